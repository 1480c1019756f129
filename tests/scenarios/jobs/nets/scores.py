"""The long term from a season, against real records. `python -m tests.scenarios.jobs.nets.scores` prints the tables."""

import tempfile
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd

import scenarios
from scenarios.jobs.nets.reference import index_for, load_reference
from scenarios.jobs.nets.resource import measured_resource
from scenarios.jobs.nets.screening import screen
from sim.twin import LogFormat, read_collector
from tests.helpers import shared

#: Each site's file, and its rows in a day.
SITES = {"Boutmezguida": ("hill_boutmezguida_agadir.csv", 12), "Santa Cruz Island": ("long_sauces_valley.csv.gz", 24)}
ON_THE_HILL = {"hill_temperature_c": "temperature_c", "hill_humidity_pct": "rh (%)", "hill_wind_m_s": "wind_m_s"}
BELOW = {"low_temperature_c": "temperature_c", "low_dew_point_c": "dew_point_c", "low_wind_m_s": "wind_m_s"}
REFERENCES = {
    "The hill's humidity": ON_THE_HILL,
    "Air lifted from the station": BELOW | {"hill_temperature_c": "hill_temperature_c"},
    "None": None,
}
CAMPAIGN_DAYS = 90
EVERY_DAYS = 14
HALF_YEARS = ["2013-11-23", "2014-05-23", "2014-11-23", "2015-05-23"]


@cache
def rows_of(site):
    return pd.read_csv(shared("weather/measured") / SITES[site][0], parse_dates=["time"], index_col="time")


def record_mean(site):
    """The daily catch, with each calendar month counting equally."""
    catch = rows_of(site)["catch"]
    return SITES[site][1] * catch.groupby(catch.index.month).mean().mean()


@cache
def log_of(site):
    return read_collector(rows_of(site)["catch"].to_frame("catch (L/m2)"), LogFormat(), 1)


@cache
def reference_of(site, reference):
    columns = REFERENCES[reference]
    if columns is None:
        return None, None
    rows = rows_of(site)
    keys = {}
    if columns is not ON_THE_HILL:
        low_m, hill_m = rows[["low_elevation_m", "hill_elevation_m"]].iloc[0]
        keys = {"weather.elevation_m": low_m, "weather.hill_m": hill_m - low_m}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "reference.csv")
        rows.filter(columns).rename(columns=columns).to_csv(path)
        scenario, record = load_reference(scenarios.load("fog-net", keys | {"weather.files": path}))
    return scenario, record


def predicted(site, reference, start, end):
    """As `nets` finds it from the readings between two times."""
    log = log_of(site)
    log = log.only((log.start_s >= pd.Timestamp(start).timestamp()) & (log.start_s < pd.Timestamp(end).timestamp()))
    scenario, record = reference_of(site, reference)
    index = index_for(log, scenario, record) if scenario else None
    return measured_resource(screen(log, index, 1, may_shift=True), index, record, 25).long_term


@dataclass
class Score:
    campaigns: int
    #: The root mean square of ln(predicted / real), and the same for the season's plain mean.
    error: float
    own_error: float
    coverage: float
    widths: np.ndarray


@cache
def score(site, reference):
    """Over every campaign in which at least half of the rows are there."""
    catch = rows_of(site)["catch"]
    rows_per_day = SITES[site][1]
    real = record_mean(site)
    found = []
    for start in pd.date_range(catch.index[0], catch.index[-1], freq=f"{EVERY_DAYS}D"):
        end = start + pd.Timedelta(days=CAMPAIGN_DAYS)
        season = catch[(catch.index >= start) & (catch.index < end)]
        if season.count() >= CAMPAIGN_DAYS * rows_per_day / 2:
            long_term = predicted(site, reference, start, end)
            found.append([long_term.low, long_term.median, long_term.high, rows_per_day * season.mean()])
    low, median, high, own = np.transpose(found)
    error, own_error = np.sqrt(np.mean(np.log([median / real, own / real]) ** 2, axis=1))
    return Score(len(found), error, own_error, np.mean((low <= real) & (real <= high)), high / low)


def campaigns_table():
    lines = [
        "| Site | Reference | Campaigns | Error | Error of the plain mean | Ranges that hold | High over low |",
        "|---|---|---|---|---|---|---|",
    ]
    for site in SITES:
        for reference in REFERENCES:
            each = score(site, reference)
            lines.append(
                f"| {site} | {reference} | {each.campaigns} | {each.error:.2f} | {each.own_error:.2f} | "
                f"{100 * each.coverage:.0f} % | {np.median(each.widths):.1f} (at most {each.widths.max():.1f}) |"
            )
    return "\n".join(lines) + "\n"


def half_years(reference):
    return [predicted("Boutmezguida", reference, *ends) for ends in pairwise(HALF_YEARS)]


def half_years_table():
    lines = ["| Reference | " + " | ".join(f"From {start}" for start in HALF_YEARS[:-1]) + " |", "|---|---|---|---|"]
    for reference in REFERENCES:
        cells = [f"{each.median:.1f} ({each.low:.1f} to {each.high:.1f})" for each in half_years(reference)]
        lines.append(f"| {reference} | " + " | ".join(cells) + " |")
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    print(campaigns_table(), half_years_table(), f"Boutmezguida's mean: {record_mean('Boutmezguida'):.1f}", sep="\n")
