"""The promised error against a real catch. `python -m tests.scenarios.jobs.campaign.scores` prints the table."""

import numpy as np
import pandas as pd

import scenarios
from scenarios.jobs.campaign.campaign import campaign
from tests.scenarios.jobs.nets.scores import REFERENCES, SITES, record_mean, reference_of, rows_of

SITE = "Boutmezguida"
LENGTHS_DAYS = (30, 90, 180, 365)


def errors_pct(plan, days):
    """The real and the promised error of a campaign from the first of each month, if it has half of its rows."""
    catch = rows_of(SITE)["catch"].dropna()
    rows_per_day = SITES[SITE][1]
    found = []
    for start in pd.date_range(catch.index[0], catch.index[-1] - pd.Timedelta(days=days), freq="MS", normalize=True):
        season = catch[(catch.index >= start) & (catch.index < start + pd.Timedelta(days=days))]
        if len(season) >= days * rows_per_day / 2:
            estimate = rows_per_day * season.sum() / plan.seasonal_shape[season.index.month - 1].sum()
            promised = plan.error_pct_by_month[start.month - 1, days - 1]
            found.append([100 * abs(estimate / record_mean(SITE) - 1), promised])
    return np.transpose(found)


def table():
    lines = ["| Weather | Days | Campaigns | Promised error (median) | It holds |", "|---|---|---|---|---|"]
    for reference in filter(REFERENCES.get, REFERENCES):
        _, record = reference_of(SITE, reference)
        plan = campaign(scenarios.load("standard-collector"), 30, record, compute=scenarios.Compute(workers=1))
        for days in LENGTHS_DAYS:
            real, promised = errors_pct(plan, days)
            holds = 100 * np.mean(real <= promised)
            lines.append(f"| {reference} | {days} | {len(real)} | {np.median(promised):.0f} % | {holds:.0f} % |")
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())
