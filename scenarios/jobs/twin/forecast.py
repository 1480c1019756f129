"""Forecasts a plant's coming days from its present state.

Each member of the weather forecast is run one or more times, with its own draw of failures and uncertain inputs. The
spread of these runs gives the ranges. The operator's order comes from `operator_order`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import ceil
from pathlib import Path

import numpy as np
import xarray as xr

import sim
from sim.names import attributes_of
from sim.twin import (
    WAITING,
    Advice,
    LogSource,
    Range,
    Replay,
    advice,
    chance_down,
    daily_figures,
    down_spells,
    dry_where_unknown,
    ranges,
    with_blank_cloud,
)
from weather.fetching import live_forecast, time_now
from weather.timeline import moment

from ...compute.runner import check_count
from ...definition.keys import keys_of
from ...definition.scenario import Scenario
from ...definition.uncertainty import Spread
from ...errors import ScenarioError
from ..cases import seeds_of, stale_ranges
from ..outcome import Outcome
from .comparison import as_time, replay_of, twin_simulation
from .freshness import freshness_of
from .initial_conditions import DAY, InitialConditions, present_of, simulated_members
from .operator_order import Briefing, brief

_DEFAULT_DAYS = 5
_MOST_DAYS = 366
_DAY_MS = 86_400_000


@dataclass(frozen=True)
class Span:
    """The period of the forecast: the time in which every member has weather."""

    start: np.datetime64
    end: np.datetime64
    #: The end, if it was cut short because some members end before others.
    cut_at: np.datetime64 | None
    #: The end of the log, if that is well before the start.
    log_end: np.datetime64 | None
    #: Whether the period is shorter than was asked for.
    is_short: bool
    #: How many members have gaps in the period.
    members_with_gaps: int
    #: Whether any sample in it tells the cloud water.
    has_cloud: bool


@dataclass(frozen=True, kw_only=True)
class Forecast(Outcome):
    """The outcome of `forecast`. Its `weather` is None if the members are simulated."""

    VARIES = ("weather.files",)  # With no forecast and a short record, the climate's keys make the members.

    present: InitialConditions
    span: Span
    members: int
    #: Whether simulated members drift to a climate that is fitted to the past weather.
    is_fitted: bool
    #: The keys of which each run has its own draw.
    drawn: list[str]
    stale: dict[str, Spread]
    #: Each figure's range over the whole period, and on each day.
    whole: dict[str, Range]
    days: dict[np.datetime64, dict[str, Range]]
    overload_n: float
    chance_of_overload: float
    chance_of_descent: float
    #: Times, and the share of the runs that are down from each on.
    chance_down: tuple[np.ndarray, np.ndarray]
    advice: list[Advice]
    briefing: Briefing
    #: Whether the members differ in their cloud, and not in the wind alone.
    cloud_varies: bool


def forecast(
    scenario: Scenario,
    members: Sequence[xr.Dataset] | xr.Dataset | None = None,
    *,
    telemetry: LogSource | None = None,
    state: str | Path | None = None,
    weather: xr.Dataset | None = None,
    days: float | None = None,
    runs: int = 100,
) -> Forecast:
    """Forecast the coming days and give the operator's order, as ``airhes twin forecast`` does.

    The order is to stay up, come down, launch or stay down, and by when. Water, energy and peak load come with 80 %
    ranges. Act on the order only if its ``is_current`` is true: if the log and the forecast are both old, it is a
    replay of the past.

    Parameters
    ----------
    scenario : Scenario
        The plant, calibrated if possible. Its ``[order]`` table sets the safety margins.
    members : xarray.Dataset or list of xarray.Dataset, optional
        The weather forecast: one Dataset, several, or one with a ``member`` dimension. By default, the live forecast
        for the scenario's ``weather.place``, or else simulated weather.
    telemetry : path, list of paths, pandas.DataFrame or xarray.Dataset, optional
        The plant's log, whose end tells its present state.
    state : path, optional
        A state folder of `monitor`, which tells the present state too. With neither, the plant is taken to be up.
    weather : xarray.Dataset, optional
        The past weather of the log, in place of the scenario's own.
    days : float, optional
        How far to look ahead. By default, as far as the given members reach, or else 5 days.
    runs : int, default 100
        The number of runs, which is rounded up to a multiple of the number of members.

    Returns
    -------
    Study
        Its summary has the order and the ranges. Its dataset has each run's daily figures.

    Raises
    ------
    ScenarioError
        If the forecast has already ended or has no wind at the plant's heights, or the log has no rows.
    """
    check_count(runs, "runs")
    if scenario.kind.name == "net":
        raise ScenarioError(
            f"a forecast tells an operator when to fly, and {scenario.name} is a net on the ground. "
            "For the water of the coming days, run it with the forecast as its weather."
        )
    replay = replay_of(scenario)
    if days is not None and not 0 < days <= _MOST_DAYS:
        raise ScenarioError(f"a forecast is for more than 0 and at most {_MOST_DAYS} days, not {days:g}.")
    present = present_of(scenario, telemetry, state, weather)
    if members is None and scenario.weather.is_fetched:
        source = replace(scenario.weather, start=None, end=None)
        days_ahead = max(days or 0, _DEFAULT_DAYS)
        members = live_forecast(source, scenario.estimate, scenario.working_height_m, days_ahead)
        days = days or days_ahead
    is_simulated = members is None
    is_fitted = False
    if members is None:
        members, is_fitted = simulated_members(scenario, present, weather, days or _DEFAULT_DAYS, runs)
    given = _usable_members(scenario, members)
    is_live = scenario.weather.is_fetched
    freshness = freshness_of(
        given, present.log_end, time_now(), scenario.order, is_live=is_live, is_simulated=is_simulated
    )
    members = _flyable(scenario, given, freshness.now)
    span = _span(scenario, freshness.now, present.log_end, members, given, days)

    first = _first_state(replay, present, span.start)
    edges = np.append(np.arange(span.start, span.end, DAY), span.end)
    count = len(members) * ceil(runs / len(members))
    drawn = _drawn_inputs(scenario, count)
    figures, spells = _runs(scenario, present, first, members, dict(drawn), count, edges)

    wholes = {name: _over_all_days(name, values) for name, values in figures.items()}
    overload_n = scenario.built.rig.strength_n / scenario.operations.overload_safety_factor
    descends = [any(is_down and cause != WAITING for _, is_down, cause in run) for run in spells]
    return Forecast(
        scenario=scenario,
        dataset=_daily_dataset(figures, count, edges),
        weather=None if is_simulated else given[0],
        present=present,
        span=span,
        members=len(members),
        is_fitted=is_fitted,
        drawn=list(drawn),
        stale=stale_ranges(scenario),
        whole={name: ranges(values, len(members)) for name, values in wholes.items()},
        days={
            start: {name: ranges(values[:, day], len(members)) for name, values in figures.items()}
            for day, start in enumerate(edges[:-1])
        },
        overload_n=overload_n,
        chance_of_overload=float(np.mean(wholes["peak_tension_n"] > overload_n)),
        chance_of_descent=float(np.mean(descends)),
        chance_down=chance_down(spells, span.start),
        advice=advice(spells, span.start),
        briefing=brief(scenario, present, given, freshness, is_simulated),
        cloud_varies=any(not each["lwc_g_m3"].equals(members[0]["lwc_g_m3"]) for each in members),
    )


def _usable_members(scenario: Scenario, members: Sequence[xr.Dataset] | xr.Dataset) -> list[xr.Dataset]:
    """One checked Dataset for each member."""
    if isinstance(members, xr.Dataset):
        count = members.sizes.get("member", 0)
        members = [members.isel(member=number, drop=True) for number in range(count)] or [members]
    if not members:
        raise ScenarioError("the forecast has no members. Give some, or None to have them simulated.")
    return [scenario.usable(with_blank_cloud(member)) for member in members]


def _first_state(replay: Replay, present: InitialConditions, start: np.datetime64) -> sim.State:
    """The state from which every run starts. A plant that leaks gas is midway between two top-ups."""
    state = replace(present.state or sim.State(), time_ms=int(start.astype("datetime64[ms]").astype(np.int64)))
    if replay.gas_swing:
        state.topped_up_ms = state.clock_ms - round(replay.simulation.outages.top_up_interval_days * _DAY_MS / 2)
    return state


def _drawn_inputs(scenario: Scenario, count: int) -> dict[str, np.ndarray]:
    """Each run's draw of the uncertain keys, but for those of the weather, whose spread the members give."""
    _, drawn = scenario.uncertainty.draws(keys_of(scenario.table_types), count, scenario.weather.seed)
    return {key: values for key, values in drawn.items() if not key.startswith(("weather.", "estimate."))}


def _daily_dataset(figures: dict[str, np.ndarray], count: int, edges: np.ndarray) -> xr.Dataset:
    variables = {name: (("run", "time"), values, attributes_of(name)) for name, values in figures.items()}
    days = ("time", edges[:-1], {"long_name": "start of the day"})
    return xr.Dataset(variables, {"run": np.arange(count), "time": days})


def _over_all_days(name: str, daily: np.ndarray) -> np.ndarray:
    """Each run's figure for the whole period: the highest of the peaks, or else the sum."""
    return daily.max(axis=1) if name == "peak_tension_n" else daily.sum(axis=1)


def _runs(
    scenario: Scenario,
    present: InitialConditions,
    first: sim.State,
    members: Sequence[xr.Dataset],
    drawn: dict[str, np.ndarray],
    count: int,
    edges: np.ndarray,
) -> tuple[dict[str, np.ndarray], list]:
    """Each figure on (run, day), and each run's descents and launches."""
    if present.catch_share < 1:  # The monitor has found a torn mesh.
        sound = drawn.get("plant.efficiency_factor", np.full(count, scenario.plant.efficiency_factor))
        drawn["plant.efficiency_factor"] = present.catch_share * sound
    daily = []
    spells = []
    for run in range(count):
        changed = scenario.changed({key: float(each[run]) for key, each in drawn.items()}) if drawn else scenario
        outages = replace(changed.outages, seed=seeds_of(scenario, run)["outages.seed"])
        simulation = replace(twin_simulation(changed), outages=outages)
        result = simulation.run(members[run % len(members)], state=first, until=edges[-1])
        daily.append(daily_figures(result, edges))
        mode = first.mode if present.state else result.series["mode"].values[0]
        spells.append(down_spells(result, edges[0], edges[-1], is_down=mode in ("grounded", "descending")))
    return {name: np.array([each[name] for each in daily]) for name in daily[0]}, spells


def _known_times(scenario: Scenario, member: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """When the samples that are not missing start and end."""
    record = scenario.simulation().record(member)
    atmosphere = record.atmosphere(slice(0, len(record.start_ms)))
    return as_time(atmosphere.start_ms / 1000), as_time(atmosphere.end_ms / 1000)


def _flyable(scenario: Scenario, members: Sequence[xr.Dataset], now: np.datetime64) -> list[xr.Dataset]:
    """The members for the ranges: those that have a wind from now on, or else those that ever have one."""
    filled = [dry_where_unknown(member) for member in members]
    ends = [_known_times(scenario, member)[1] for member in filled]
    windy = [member for member, end in zip(filled, ends, strict=True) if len(end)]
    if not windy:
        raise ScenarioError("the forecast has no wind at the plant's heights. It is no ground for staying up.")
    return [member for member, end in zip(filled, ends, strict=True) if np.any(end > now)] or windy


def _span(
    scenario: Scenario,
    now: np.datetime64,
    log_end: np.datetime64 | None,
    members: Sequence[xr.Dataset],
    given: Sequence[xr.Dataset],
    days: float | None,
) -> Span:
    """The period that the `members` to be run have in common. Gaps are counted in them as they were `given`."""
    known = [_known_times(scenario, member) for member in members]
    start = max(starts[0] for starts, _ in known)
    end = min(ends[-1] for _, ends in known)
    cut_at = end if not days and end < max(ends[-1] for _, ends in known) else None
    if end <= now:
        raise ScenarioError(
            f"the forecast ends at {moment(end)} UTC, and {'the log at' if now == log_end else 'it is now'} "
            f"{moment(now)}. It is no ground for staying up. Give a later one."
        )
    start = max(start, now)
    log_end = log_end if log_end is not None and start - log_end > DAY / 4 else None
    if end <= start:
        raise ScenarioError("the members of the forecast have no time in common. Give the files of one forecast.")
    is_short = bool(days and start + days * DAY > end)
    end = min(end, start + (days or _MOST_DAYS) * DAY)
    whole = [_known_times(scenario, member) for member in given]
    covered = [np.sum(ends.clip(start, end) - starts.clip(start, end)) for starts, ends in whole]
    members_with_gaps = sum(each < end - start for each in covered)
    return Span(start, end, cut_at, log_end, is_short, int(members_with_gaps), has_cloud=any(covered))
