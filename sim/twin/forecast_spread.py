"""Summarises the runs of a forecast: ranges of yield and load, and the chance that the plant is down."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from weather.dataset import Array

from ..result import Result
from .onboard import integrals

#: The plant is advised to be down while this share of the runs have it down.
DOWN_CHANCE = 0.3
#: Times to be down that are closer together than this are joined.
_JOINED_S = 3600


@dataclass(frozen=True)
class Range:
    """The mean, the median and the 80 % range."""

    mean: float
    median: float
    low: float
    high: float


@dataclass(frozen=True)
class Advice:
    """A time to be on the ground, with its commonest cause and the highest share of the runs that are down."""

    come_down: np.datetime64
    #: None if that lies beyond the forecast.
    go_up: np.datetime64 | None
    cause: str
    chance: float


def daily_figures(result: Result, edges: Array) -> dict[str, Array]:
    """Water, energy, peak tension and the share of the time at work, between each two edges."""
    series = result.series
    series = series.isel(time=series["hours"].values > 0)
    start_s, edges_s = (each.astype("datetime64[s]").view(np.int64) for each in (series["time"].values, edges))
    end_s = start_s + np.round(3600 * series["hours"].values)
    rates = {"water_m3": "water_m3_per_h", "energy_kwh": "power_kw", "operating_h": "operating_share"}
    sums = {
        name: integrals(start_s, end_s, series[rate].values, edges_s[:-1], edges_s[1:]) for name, rate in rates.items()
    }
    touches = (start_s < edges_s[1:, None]) & (end_s > edges_s[:-1, None])
    return sums | {"peak_tension_n": np.max(touches * series["peak_tension_n"].values, axis=1, initial=0)}


def ranges(values: Array, members: int) -> Range:
    """Summarise the runs' values, which come from this many members of the weather.

    A new outcome falls below the k-th of n members with a chance of k / (n + 1). With few members, the quantiles are
    therefore widened so that the range still covers 80 %.
    """
    tail = max((0.1 * (members + 1) - 0.5) / members, 0) if members > 1 else 0.1
    low, median, high = np.quantile(values, (tail, 0.5, 1 - tail), axis=0, method="hazen")
    return Range(values.mean(axis=0), median, low, high)


def down_spells(
    result: Result, start: np.datetime64, end: np.datetime64, is_down: bool
) -> list[tuple[np.datetime64, bool, str]]:
    """Each time at which a run starts down or up, with the cause of a descent."""
    events = result.events
    changes = [(start, True, "on_the_ground")] if is_down else []
    for time, event, cause in zip(events["time"].to_numpy(), events["event"], events["cause"], strict=True):
        if event in ("descend", "fell", "launch") and time < end:
            changes.append((time.astype("datetime64[s]"), event != "launch", cause))
    return changes


def chance_down(runs: list[list[tuple[np.datetime64, bool, str]]], start: np.datetime64) -> tuple[Array, Array]:
    """The times at which the share of the runs that are down changes, and that share from each on."""
    steps = Counter({start: 0})
    for run in runs:
        was_down = False
        for time, is_down, _ in run:
            steps[time] += is_down - was_down
            was_down = is_down
    times = np.array(sorted(steps), "datetime64[s]")
    return times, np.cumsum([steps[time] for time in times]) / len(runs)


def advice(runs: list[list[tuple[np.datetime64, bool, str]]], start: np.datetime64) -> list[Advice]:
    """When to start down and when to go up again."""
    times, chance = chance_down(runs, start)
    spans: list[list[int]] = []
    crossings = np.flatnonzero(np.diff(chance >= DOWN_CHANCE, prepend=False, append=False))
    for first, stop in crossings.reshape(-1, 2):
        if spans and times[first] - times[spans[-1][1]] < np.timedelta64(_JOINED_S, "s"):
            spans[-1][1] = stop
        else:
            spans.append([first, stop])
    advised = []
    for first, stop in spans:
        peak = first + np.argmax(chance[first:stop])
        cause = _commonest_cause(runs, times[peak])
        go_up = times[stop] if stop < len(times) else None
        advised.append(Advice(times[first], go_up, cause, float(chance[peak])))
    return advised


def _commonest_cause(runs: list[list[tuple[np.datetime64, bool, str]]], at: np.datetime64) -> str:
    """Why most of the runs that are down at a time came down."""
    causes = Counter[str]()
    for run in runs:
        so_far = [(is_down, cause) for time, is_down, cause in run if time <= at]
        if so_far:
            is_down, cause = so_far[-1]
            if is_down:
                causes[cause] += 1
    return causes.most_common(1)[0][0]
