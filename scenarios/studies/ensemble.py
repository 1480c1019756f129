"""Many years of weather, each with its own draw of what is uncertain."""

from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from weather import durations_s
from weather.form import Array

from ..files.keys import keys_of
from ..report.studies import ensemble_report
from ..scenario import Scenario
from ..statistics import mean_interval, quantile_interval
from ..uncertainty import Spread, Uncertainty
from ..wording import cost_key
from .cases import check_keys_act, figures, seeds_of, shared_weather, stale_ranges, weather_for
from .runner import Compute, Runner, check_count, failures
from .study import Study, labelled, setting

WEATHER = "weather and failures"
#: Unless told otherwise, the efficiency may be off by this factor: that of a mesh, which was never measured in
#: flight, and that of any other plant.
_EFFICIENCY_DOUBT = {True: 1.5, False: 1.1}
#: A year of a record stands for a year if it has this share of the fullest one's hours.
_FULL_YEAR = 0.9


def ensemble(
    scenario: Scenario,
    members: int = 100,
    weather: xr.Dataset | None = None,
    *,
    weather_only: bool = False,
    compute: Compute | None = None,
) -> Study:
    """Run one year for each member, and give the spread of yield and cost and where it comes from."""
    check_count(members, "members")
    shared, known = shared_weather(scenario, weather), keys_of(scenario.table_types)
    uncertainty = Uncertainty() if weather_only else scenario.uncertainty
    spreads, method = uncertainty.spreads(known), []
    if not spreads and not weather_only and scenario.plant.efficiency_factor:
        low, high = scenario.plant.efficiency_factor * _EFFICIENCY_DOUBT[scenario.kind.collects_water] ** np.array(
            [-1.0, 1.0]
        )
        spreads = {"plant.efficiency_factor": Spread(low=low, high=high, distribution="lognormal")}
        method.append(
            "The scenario states no uncertainty, so the range of the efficiency is this project's assumption."
        )
    check_keys_act(spreads, scenario, shared)
    method += [
        f"{name} is {each.distribution}, from {each.low:.4g} to {each.high:.4g}." for name, each in spreads.items()
    ]
    scores, drawn = uncertainty.draws(known, members, scenario.weather.seed, spreads)
    years, warnings = _years(shared)
    cases = [
        (
            scenario,
            seeds_of(scenario, member)
            | ({} if shared is not None else {"weather.years": 1})
            | {name: float(values[member]) for name, values in drawn.items()},
            years[member % len(years)],
        )
        for member in range(members)
    ]
    with Runner(compute, shared) as runner:
        outcomes = runner.run(_run_member, cases)
    failed = failures([f"member {member}" for member in range(members)], outcomes)
    dataset = labelled([outcome.result for outcome in outcomes], {"member": np.arange(members)})
    dataset = dataset.assign(
        {name: ("member", values, {"long_name": f"the draw of {name}"}) for name, values in drawn.items()}
    )
    done, product = np.flatnonzero(dataset["hours"].notnull()), scenario.built.product
    yields, costs = dataset[product].values[done], np.nan_to_num(dataset[cost_key(product)].values[done], nan=np.inf)
    method.append(
        "P90 is the yield that 90 % of members pass, and the cost that 90 % stay under. Each member is one year."
    )
    summary = {
        "members": len(done),
        product: _spread_of(yields, 0.1)
        | dict(zip(("mean", "mean_low", "mean_high"), mean_interval(yields), strict=True)),
        cost_key(product): _spread_of(costs, 0.9),
        "availability": _spread_of(dataset["availability"].values[done], 0.1),
        "share_overloaded": float(np.mean(dataset["overload_hours"].values[done] > 0)),
        "variance_shares": {
            name: variance_shares(values, dict(zip(spreads, scores[done].T, strict=True)))
            for name, values in ((product, yields), (cost_key(product), costs))
        },
        "resumed_cases": runner.resumed,
    } | setting(scenario, shared, method, failed, warnings + stale_ranges(scenario) * (not weather_only))
    return Study(
        "ensemble",
        summary,
        dataset,
        scenario,
        ensemble_report.answer(summary, product),
        ensemble_report.table(summary, product),
        partial(ensemble_report.plots, summary, dataset, product),
    )


def variance_shares(values: Array, scores: dict[str, Array]) -> dict[str, float] | None:
    """The share of the spread that each input explains, largest first; None if there are too few members to tell.

    A parabola in each input's normal score is fitted, to the logarithm where there is one. An input's share is the
    covariance of its part with the whole, so that correlated inputs share what they explain together.
    """
    finite = np.isfinite(values)
    values = np.log(values[finite]) if np.all(values[finite] > 0) else values[finite]
    if len(values) < 5 * (1 + 2 * len(scores)) or not np.ptp(values):
        return None
    terms = {name: np.column_stack([score[finite], score[finite] ** 2]) for name, score in scores.items()}
    _, *weights = np.linalg.lstsq(np.column_stack([np.ones(len(values)), *terms.values()]), values)[0]
    parts = {name: term @ weights[2 * index : 2 * index + 2] for index, (name, term) in enumerate(terms.items())}
    shares = {name: float(np.cov(part, values)[0, 1] / values.var(ddof=1)) for name, part in parts.items()}
    return dict(sorted((shares | {WEATHER: 1 - sum(shares.values())}).items(), key=lambda item: -item[1]))


def _spread_of(values: Array, p90_share: float) -> dict[str, float]:
    return {
        name + end: value
        for name, share in (("p50", 0.5), ("p90", p90_share))
        for end, value in zip(("", "_low", "_high"), quantile_interval(values, share), strict=True)
    }


def _years(record: xr.Dataset | None) -> tuple[list[Any], list[str]]:
    """The calendar years that members take in turn, or None for all the weather. With warnings."""
    if record is None:
        return [None], []
    time = record["time"].values
    years, index = np.unique(time.astype("datetime64[Y]"), return_inverse=True)
    hours = np.bincount(index, durations_s(time))
    full = [str(year) for year in years[hours >= _FULL_YEAR * hours.max()]]
    if len(full) < 2 or time[-1] - time[0] < np.timedelta64(366, "D"):
        return [None], [
            "The record has under two full years, so every member meets all of it, and the spread leaves out how years "
            "differ. `airhes weather fit` makes more years."
        ]
    return full, [
        f"The members share the record's {len(full)} years, so the intervals leave out how other years may differ."
    ]


def _run_member(
    shared: xr.Dataset | None, scenario: Scenario, overrides: dict[str, Any], year: str | None
) -> dict[str, Any]:
    changed, record = scenario.changed(overrides), weather_for(scenario, overrides, shared)
    return figures(changed, changed.simulate(record.sel(time=year) if year else record))
