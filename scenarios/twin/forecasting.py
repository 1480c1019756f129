"""The coming days, from the plant's present state."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

import sim
import weather as weather_package
from sim.series import units_of
from sim.twin import futures
from sim.twin.reading import LogSource
from sim.twin.store import STORE_FILE, opened_store
from sim.twin.watch.alerts import Alert
from weather.continuing import continuations
from weather.reading.reader import read_members

from ..errors import ScenarioError
from ..files.keys import keys_of
from ..report.twin import forecast_report
from ..scenario import Scenario
from ..studies.cases import seeds_of
from ..studies.runner import check_count
from ..studies.study import Study, setting
from ..wording import moment
from .beside import replay_of
from .monitoring import Twin

_DAY = np.timedelta64(86400, "s")
_DEFAULT_DAYS, _MOST_DAYS = 5, 366
#: A record tells its climate's persistence if it has this many days.
_DAYS_FOR_CLIMATE = 60
_FEW_MEMBERS = 9


class Start(NamedTuple):
    """What is known of the present. With no log, there is neither a state nor weather."""

    state: sim.State | None = None
    weather: xr.Dataset | None = None
    open_alerts: Sequence[Alert] = ()
    catch_share: float = 1.0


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
    gas_leaks = bool(replay_of(scenario).gas_swing)
    if days is not None and not 0 < days <= _MOST_DAYS:
        raise ScenarioError(f"a forecast is for more than 0 and at most {_MOST_DAYS} days, not {days:g}.")
    present, method, warnings = _present(scenario, telemetry, state, weather), list[str](), list[str]()
    if is_simulated := members is None:
        members = _simulated(scenario, present, weather, days or _DEFAULT_DAYS, runs, warnings)
    elif isinstance(members, xr.Dataset):
        many = members.sizes.get("member", 0)
        members = [members.isel(member=each, drop=True) for each in range(many)] or [members]
    members = [scenario.usable(member) for member in members]
    first, start, end = _span(present.state, members, days, warnings)
    if gas_leaks:  # Midway between two top-ups.
        first.topped_up_ms = first.clock_ms - round(scenario.outages.top_up_interval_days * 43_200_000)
    edges = np.append(np.arange(start, end, _DAY), end)
    method.append(
        f"At the start the plant is {first.mode}, as the log has it. It goes up whenever the policy allows."
        if present.state
        else "With no log and no state, the plant is taken to be at work at the start, if the weather allows."
    )
    if present.catch_share < 1:
        method.append(
            f"The open loss of yield is taken to last: the catch is {present.catch_share:.2f} of the model's."
        )
        scenario = scenario.changed({"plant.efficiency_factor": scenario.plant.efficiency_factor * present.catch_share})
    warnings += [
        f"The forecast leaves out an open alert, whose likely cause is {alert.cause}."
        for alert in present.open_alerts
        if alert.measure != "share_of_water_lost" or present.catch_share == 1
    ]
    if len(members) < _FEW_MEMBERS:
        warnings.append(
            f"With {len(members)} member{'s' * (len(members) > 1)}, the ranges leave out most of the forecast's own "
            f"error. An 80 % range needs {_FEW_MEMBERS} or more."
        )
    runs = len(members) * -(-runs // len(members))
    _, drawn = scenario.uncertainty.draws(keys_of(scenario.table_types), runs, scenario.weather.seed)
    drawn = {key: values for key, values in drawn.items() if not key.startswith(("weather.", "estimate."))}
    if "plant.efficiency_factor" in drawn:
        drawn["plant.efficiency_factor"] *= present.catch_share
    method.append(
        f"There are {runs} runs on {len(members)} members, each with its own failures"
        + (f" and its own draw of {', '.join(drawn)}." if drawn else ". Every key is taken as certain.")
    )
    daily, spells = [], []
    for run in range(runs):
        changes = {key: float(values[run]) for key, values in drawn.items()}
        drawn_scenario = scenario.changed(changes) if changes else scenario
        outages = replace(drawn_scenario.outages, seed=seeds_of(scenario, run)["outages.seed"])
        result = replace(drawn_scenario.simulation(), outages=outages).run(
            members[run % len(members)], state=first, until=end
        )
        daily.append(futures.daily_figures(result, edges))
        mode = first.mode if present.state else result.series["mode"].values[0]
        spells.append(futures.down_spells(result, start, is_down=mode in ("grounded", "descending")))
    figures = {name: np.array([each[name] for each in daily]) for name in daily[0]}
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
    } | setting(scenario, None if is_simulated else members[0], method, [], warnings)
    dataset = xr.Dataset(
        {name: (("run", "time"), values, {"units": units_of(name)}) for name, values in figures.items()},
        {"run": np.arange(runs), "time": ("time", edges[:-1], {"long_name": "start of the day"})},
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


def read_forecast(scenario: Scenario, files: Sequence[str]) -> list[xr.Dataset]:
    """The members in forecast files, read as the scenario reads its weather."""
    source = replace(scenario.weather, files=tuple(files), start=None, end=None)
    return read_members(source, scenario.estimate)


def _present(
    scenario: Scenario, telemetry: LogSource | None, state: str | Path | None, weather: xr.Dataset | None
) -> Start:
    if telemetry is None and state is None:
        return Start()
    if telemetry is None and not Path(state or "", STORE_FILE).is_file():
        raise ScenarioError(f"{state} holds no state. Make one with `airhes twin monitor --state {state}`.")
    with opened_store(None if state is None else Path(state)) as store:
        twin = Twin(scenario, store, weather)
        if telemetry is not None:
            twin.take_in(telemetry, is_growing=state is not None)
        present, watch = twin.monitor.present(), twin.monitor.watch()
    if present is None:
        raise ScenarioError("no row of the log has weather, so the present is not known. Add --weather FILE.")
    catch_share = 1.0 if twin.notes else watch.flow.catch_share  # Another scenario may have the loss in it already.
    open_alerts = [alert for alert in watch.alerts if alert.end_s is None]
    return Start(present.state, present.weather, open_alerts, catch_share)


def _simulated(
    scenario: Scenario, present: Start, given: xr.Dataset | None, days: float, count: int, warnings: list[str]
) -> list[xr.Dataset]:
    climate: weather_package.Climate = scenario.weather
    whose, height_m, now = "the scenario's climate", scenario.working_height_m, present.weather
    if now is None or given is not None or scenario.weather.files:
        past = scenario.usable(given)
        past = past if now is None else past.sel(time=slice(now["time"].values[-1]))
        past = past.isel(time=np.isfinite(weather_package.at_height(past, "wind_speed_m_s", height_m)))
        now = past if now is None else now
        if (
            not past.attrs.get("simulated")
            and past.sizes["time"]
            and np.ptp(past["time"].values) >= _DAYS_FOR_CLIMATE * _DAY
        ):
            climate, whose = weather_package.fit(past, height_m).climate, "a climate fitted to the past weather"
            climate = replace(climate, seed=scenario.weather.seed, step_h=1.0)
    warnings.append(
        f"There is no forecast file, so the members are simulated: they start from the present weather and drift to "
        f"{whose}. They know nothing of the weather that is on its way."
    )
    step = np.timedelta64(round(3600 * climate.step_h), "s")
    if present.state and present.state.time_ms:
        start = np.datetime64(present.state.time_ms // 1000, "s")
    else:
        start = now["time"].values[-1] + np.timedelta64(weather_package.durations_s(now["time"].values)[-1], "s")
    return continuations(climate, now, height_m, np.arange(start, start + days * _DAY, step), count)


def _span(
    state: sim.State | None, members: Sequence[xr.Dataset], days: float | None, warnings: list[str]
) -> tuple[sim.State, np.datetime64, np.datetime64]:
    """The state at the start, and the times between which every member has weather."""
    times = [member["time"].values.astype("datetime64[s]") for member in members]
    start = max(time[0] for time in times)
    end = min(time[-1] + np.timedelta64(weather_package.durations_s(time)[-1], "s") for time in times)
    if state and state.time_ms:
        now = np.datetime64(state.time_ms // 1000, "s")
        if end <= now:
            raise ScenarioError(f"the forecast ends at {moment(end)}, and the log at {moment(now)}. Give a later one.")
        if start - now > _DAY / 4:
            warnings.append(f"The log ends at {moment(now)}, and the plant is taken to be as it was then.")
        start = max(start, now)
    if end <= start:
        raise ScenarioError("the members of the forecast have no time in common. Give the files of one forecast.")
    if days and start + days * _DAY > end:
        warnings.append(f"The forecast reaches only {(end - start) / _DAY:.3g} days ahead.")
    end = min(end, start + (days or _MOST_DAYS) * _DAY)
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
