"""What a forecast starts from: the plant's present state, and the members of the weather forecast."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

import sim
import weather as weather_package
from airhes_base.messages import Phrase
from sim.twin import Alert, LogSource, opened_store
from weather.continuation import continuations
from weather.reading import read_members

from ...definition.scenario import Scenario
from ...errors import ScenarioError
from .state_update import Twin, check_state

DAY = np.timedelta64(86400, "s")
#: A climate is fitted to past weather only if there are this many days of it.
_DAYS_FOR_CLIMATE = 60


class InitialConditions(NamedTuple):
    """What is known of the present. With no log there is no state, and the log's rows may have no weather."""

    state: sim.State | None = None
    weather: xr.Dataset | None = None
    open_alerts: Sequence[Alert] = ()
    #: The share of its catch that a torn mesh still has.
    catch_share: float = 1.0

    @property
    def log_end(self) -> np.datetime64 | None:
        if self.state is None or not self.state.time_ms:
            return None
        return np.datetime64(round(self.state.time_ms / 1000), "s")


def read_forecast(scenario: Scenario, files: Sequence[str]) -> list[xr.Dataset]:
    """The members in forecast files, read as the scenario reads its weather."""
    source = replace(scenario.weather, files=tuple(files), start=None, end=None)
    return read_members(source, scenario.estimate, scenario.working_height_m)


def present_of(
    scenario: Scenario, telemetry: LogSource | None, state: str | Path | None, weather: xr.Dataset | None
) -> InitialConditions:
    """The plant's present state, from a log, a state folder or both. A log is taken into the state."""
    if telemetry is None and state is None:
        return InitialConditions()
    if telemetry is None:
        check_state(state or "")
    with opened_store(None if state is None else Path(state), to_write=telemetry is not None) as store:
        twin = Twin(scenario, store, weather)
        if telemetry is not None:
            twin.take_in(telemetry, is_growing=state is not None)
        present = twin.monitor.present()
        watch = twin.monitor.watch()
    if present is None:
        empty = "the log has no rows" if telemetry is not None else f"the state in {state} holds no rows of a log yet"
        raise ScenarioError(
            f"{empty}, so the present is not known. ",
            Phrase.unless_on_page(
                "Give --telemetry a log that has rows, or leave out --state and --telemetry to forecast a plant that "
                "is at work.",
                "Let `airhes twin monitor` take in a log that has rows.",
            ),
        )
    # Alerts that were raised under another scenario say nothing of this one, which may have the loss in it already.
    catch_share = 1.0 if twin.is_changed and telemetry is None else watch.flow.catch_share
    open_alerts = [alert for alert in watch.alerts if alert.end_s is None]
    return InitialConditions(present.state, present.weather, open_alerts, catch_share)


def simulated_members(
    scenario: Scenario, present: InitialConditions, given: xr.Dataset | None, days: float, count: int
) -> tuple[list[xr.Dataset], bool]:
    """Simulate weather that goes on from the present. Also tells whether its climate was fitted to the past."""
    climate: weather_package.Climate = scenario.weather
    height_m = scenario.working_height_m
    now = present.weather
    if present.state and now is None:
        raise ScenarioError(
            "no row of the log has weather, from which simulated members could start. ",
            Phrase.unless_on_page(
                "Add --weather FILE, or give a forecast with --at or --forecast.",
                "Start `airhes serve` with a place or a forecast's files.",
            ),
        )
    if now is None or given is not None or scenario.weather.has_record:
        past = scenario.usable(given)
        past = past if now is None else past.sel(time=slice(now["time"].values[-1]))
        past = past.isel(time=np.isfinite(weather_package.at_height(past, "wind_speed_m_s", height_m)))
        now = past if now is None else now
        is_long = past.sizes["time"] > 0 and np.ptp(past["time"].values) >= _DAYS_FOR_CLIMATE * DAY
        if is_long and not past.attrs.get("simulated"):
            climate = replace(weather_package.fit(past, height_m).climate, seed=scenario.weather.seed, step_h=1.0)
    step = np.timedelta64(round(3600 * climate.step_h), "s")
    if present.state and present.state.time_ms:
        start = np.datetime64(present.state.time_ms // 1000, "s")
    else:
        start = now["time"].values[-1] + np.timedelta64(weather_package.durations_s(now["time"].values)[-1], "s")
    time = np.arange(start, start + days * DAY, step)
    is_fitted = climate is not scenario.weather
    return continuations(climate, now, height_m, time, count), is_fitted
