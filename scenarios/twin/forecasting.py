"""The coming days, from the plant's present state."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import sim
from sim.series import units_of
from sim.twin import futures
from sim.twin.reading import LogSource

from ..errors import ScenarioError
from ..files.keys import keys_of
from ..report.twin import forecast_report
from ..scenario import Scenario
from ..studies.cases import seeds_of, stale_ranges
from ..studies.runner import check_count
from ..studies.study import Study, setting
from ..wording import moment
from .beside import as_time, replay_of
from .starting import DAY, Start, present_of, simulated_members

_DEFAULT_DAYS, _MOST_DAYS = 5, 366
_FEW_MEMBERS = 9


def forecast(
    scenario: Scenario,
    members: Sequence[xr.Dataset] | xr.Dataset | None = None,
    *,
    telemetry: LogSource | None = None,
    state: str | Path | None = None,
    weather: xr.Dataset | None = None,
    days: float | None = None,
    runs: int = 100,
) -> Study:
    """Water, energy and peak load with 80 % ranges, and when to come down and go up.

    `members` is the weather forecast: one Dataset, several, or one on a `member` axis. Without it, the members are
    simulated. The present comes from a monitor's `state` folder or from `telemetry`, whose weather is `weather`.
    """
    check_count(runs, "runs")
    if isinstance(members, int | str | Path):
        raise ScenarioError("members are the weather forecast, as Datasets. To set a count, use runs=.")
    gas_leaks = bool(replay_of(scenario).gas_swing)
    if days is not None and not 0 < days <= _MOST_DAYS:
        raise ScenarioError(f"a forecast is for more than 0 and at most {_MOST_DAYS} days, not {days:g}.")
    present, warnings = present_of(scenario, telemetry, state, weather), list[str]()
    if is_simulated := members is None:
        members = simulated_members(scenario, present, weather, days or _DEFAULT_DAYS, runs, warnings)
    elif isinstance(members, xr.Dataset):
        many = members.sizes.get("member", 0)
        members = [members.isel(member=each, drop=True) for each in range(many)] or [members]
    members = [scenario.usable(member) for member in members]
    first, start, end = _span(present.state, _known_times(scenario, members), days, warnings)
    if gas_leaks:  # Midway between two top-ups.
        first.topped_up_ms = first.clock_ms - round(scenario.outages.top_up_interval_days * 43_200_000)
    edges = np.append(np.arange(start, end, DAY), end)
    method, doubts = _assumed(present, first, len(members))
    figures, spells = _runs(scenario, present, first, members, len(members) * -(-runs // len(members)), edges, method)
    summary = {
        "start": start,
        "end": end,
        "members": len(members),
        "members_are_simulated": is_simulated,
        **_summarised(scenario, figures, edges, len(members)),
        "advice": futures.advice(spells, start),
        "chance_of_descent": float(
            np.mean([any(down and cause != "on_the_ground" for _, down, cause in run) for run in spells])
        ),
    } | setting(scenario, None if is_simulated else members[0], method, [], warnings + doubts + stale_ranges(scenario))
    dataset = xr.Dataset(
        {name: (("run", "time"), values, {"units": units_of(name)}) for name, values in figures.items()},
        {"run": np.arange(len(spells)), "time": ("time", edges[:-1], {"long_name": "start of the day"})},
    )
    return Study(
        "twin forecast",
        summary,
        dataset,
        scenario,
        forecast_report.answer(summary),
        forecast_report.table(summary),
        partial(forecast_report.plots, summary, *futures.chance_down(spells, start)),
    )


def _assumed(present: Start, first: sim.State, members: int) -> tuple[list[str], list[str]]:
    """The method and the warnings, in words."""
    method = [
        f"At the start the plant is {first.mode}, as the log has it. It goes up whenever the policy allows."
        if present.state
        else "With no log and no state, the plant is taken to be at work at the start, if the weather allows."
    ]
    if present.catch_share < 1:
        method.append(
            f"The open loss of yield is taken to last: the catch is {present.catch_share:.2f} of the model's."
        )
    warnings = [
        f"The forecast leaves out an open alert, whose likely cause is {alert.cause}."
        for alert in present.open_alerts
        if alert.measure != "share_of_water_lost" or present.catch_share == 1
    ]
    if members < _FEW_MEMBERS:
        warnings.append(
            f"With {members} member{'s' * (members > 1)}, the ranges leave out most of the forecast's own error. "
            f"An 80 % range needs {_FEW_MEMBERS} or more."
        )
    return method, warnings


def _runs(
    scenario: Scenario,
    present: Start,
    first: sim.State,
    members: Sequence[xr.Dataset],
    count: int,
    edges: np.ndarray,
    method: list[str],
) -> tuple[dict[str, np.ndarray], list]:
    """Each figure on (run, day), and each run's descents and launches."""
    _, drawn = scenario.uncertainty.draws(keys_of(scenario.table_types), count, scenario.weather.seed)
    drawn = {key: values for key, values in drawn.items() if not key.startswith(("weather.", "estimate."))}
    method.append(
        f"There are {count} runs on {len(members)} members, each with its own failures"
        + (f" and its own draw of {', '.join(drawn)}." if drawn else ". Every key is taken as certain.")
    )
    if present.catch_share < 1:
        sound = drawn.get("plant.efficiency_factor", np.full(count, scenario.plant.efficiency_factor))
        drawn["plant.efficiency_factor"] = present.catch_share * sound
    daily, spells = [], []
    for run in range(count):
        changed = scenario.changed({key: float(each[run]) for key, each in drawn.items()}) if drawn else scenario
        outages = replace(changed.outages, seed=seeds_of(scenario, run)["outages.seed"])
        simulation = replace(changed.simulation(), outages=outages)
        result = simulation.run(members[run % len(members)], state=first, until=edges[-1])
        daily.append(futures.daily_figures(result, edges))
        mode = first.mode if present.state else result.series["mode"].values[0]
        spells.append(futures.down_spells(result, edges[0], edges[-1], is_down=mode in ("grounded", "descending")))
    return {name: np.array([each[name] for each in daily]) for name in daily[0]}, spells


def _known_times(scenario: Scenario, members: Sequence[xr.Dataset]) -> list[tuple[np.ndarray, np.ndarray]]:
    """For each member, when the samples that are not missing start and end."""
    found = []
    for record in (scenario.simulation().record(member) for member in members):
        if not len(sky := record.sky(slice(0, len(record.start_ms)))):
            raise ScenarioError("a member of the forecast has no weather at the plant's heights. Leave it out.")
        found.append((as_time(sky.start_ms / 1000), as_time(sky.end_ms / 1000)))
    return found


def _span(
    state: sim.State | None, known: list[tuple[np.ndarray, np.ndarray]], days: float | None, warnings: list[str]
) -> tuple[sim.State, np.datetime64, np.datetime64]:
    """The state at the start, and the times between which every member has weather."""
    start, end = max(starts[0] for starts, _ in known), min(ends[-1] for _, ends in known)
    if not days and end < max(ends[-1] for _, ends in known):
        warnings.append(f"Some members end at {moment(end)}, and so does the forecast.")
    if state and state.time_ms:
        now = np.datetime64(state.time_ms // 1000, "s")
        if end <= now:
            raise ScenarioError(f"the forecast ends at {moment(end)}, and the log at {moment(now)}. Give a later one.")
        if start - now > DAY / 4:
            warnings.append(f"The log ends at {moment(now)}, and the plant is taken to be as it was then.")
        start = max(start, now)
    if end <= start:
        raise ScenarioError("the members of the forecast have no time in common. Give the files of one forecast.")
    if days and start + days * DAY > end:
        warnings.append(f"The forecast reaches only {(end - start) / DAY:.3g} days ahead.")
    end = min(end, start + (days or _MOST_DAYS) * DAY)
    if gappy := sum(
        np.any((starts[1:] > ends[:-1]) & (starts[1:] > start) & (ends[:-1] < end)) for starts, ends in known
    ):
        warnings.append(f"{gappy} of the members have gaps, which give no water. The ranges are too low by that.")
    state = replace(state or sim.State(), time_ms=int(start.astype("datetime64[ms]").astype(np.int64)))
    return state, start, end


def _summarised(scenario: Scenario, figures: dict[str, np.ndarray], edges: np.ndarray, members: int) -> dict[str, Any]:
    wholes = {name: (np.max if name == "peak_tension_n" else np.sum)(each, axis=1) for name, each in figures.items()}
    overload_n = scenario.built.rig.strength_n / scenario.operations.overload_safety_factor
    return {
        **{name: futures.ranges(values, members) for name, values in wholes.items()},
        "overload_n": overload_n,
        "chance_of_overload": float(np.mean(wholes["peak_tension_n"] > overload_n)),
        "days": [
            {"start": start, **{name: futures.ranges(values[:, day], members) for name, values in figures.items()}}
            for day, start in enumerate(edges[:-1])
        ],
    }
