"""Running the model beside a plant's log, and raising alerts."""

from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sim.twin.growing import Bookmark, read_new_rows
from sim.twin.monitor import Monitor
from sim.twin.onboard import has_weather
from sim.twin.reading import LogSource, read_telemetry
from sim.twin.store import Store, opened_store
from sim.twin.telemetry import Telemetry
from sim.twin.watch.alerts import MEASURES, Alert
from weather import WeatherError
from weather.reading.files import find_files

from ..errors import ScenarioError
from ..report.twin import monitor_report
from ..scenario import Scenario
from ..studies.checkpoint import fingerprint
from ..studies.study import Study
from .beside import as_time, cells_dataset, log_setting, no_overlap, replay_of

#: With a state folder, the report shows this many blocks: about the last four months.
_SHOWN_BLOCKS = 4
_MODEL_TABLES = ("plant", "control", "design", "constants", "estimate", "effects", "operations", "outages")


def monitor(
    scenario: Scenario, telemetry: LogSource, weather: xr.Dataset | None = None, *, state: str | Path | None = None
) -> Study:
    """Find where a plant departs from its model. With a `state` folder, go on from the rows that came before."""
    with opened_store(None if state is None else Path(state)) as store:
        twin = Twin(scenario, store, weather)
        log = twin.take_in(telemetry, is_growing=state is not None)
        watch, cells = twin.monitor.watch(), twin.monitor.cells(_SHOWN_BLOCKS if state else 0)
        waiting_h = sum(store.get("waiting", block) for block in store.blocks("waiting"))
    if state is None and not watch.hours:
        if twin.record is None or not np.isfinite(log.readings["water"]).any():
            raise ScenarioError(f"{log.source} has no row with both water and weather. Give a log that has rows.")
        raise no_overlap(log, twin.record)
    warnings = twin.notes + [f"{waiting_h:,.0f} hours of the log have no weather, and are not judged."] * (
        waiting_h >= 1
    )
    if watch.overload.foreseen_h:
        warnings.append(
            f"The tether was overloaded for {watch.overload.foreseen_h:,.0f} hours in which the model expects that "
            "too. "
            "This is no fault but the design: `airhes run` tries cures."
        )
    summary = {
        "alerts": [_described(alert) for alert in watch.alerts],
        "new_rows": twin.new_rows,
        "end": as_time(watch.last.end_s) if watch.last else None,
        "hours": watch.hours,
        "water_m3": watch.water_m3,
        "expected_water_m3": watch.expected_m3,
        "noise_pct": 100 * watch.flow.noise.variance(watch.flow.GUESS, []) ** 0.5,
    } | log_setting(scenario, log, twin.record, [], warnings)
    dataset = cells_dataset(cells or {name: np.empty(0) for name in MEASURES})
    return Study(
        "twin monitor",
        summary,
        dataset,
        scenario,
        monitor_report.answer(summary),
        monitor_report.table(summary),
        partial(monitor_report.plots, summary, dataset),
    )


class Twin:
    """A scenario's monitor on an open store, and what one call has brought to it."""

    def __init__(self, scenario: Scenario, store: Store, weather: xr.Dataset | None) -> None:
        self.scenario, self.store, self._given = scenario, store, weather
        tables = scenario.tables_in_use()
        model = fingerprint(
            [{key: repr(value) for key, value in tables.get(name, {}).items()} for name in _MODEL_TABLES]
        )
        has_record = weather is not None or bool(scenario.weather.files)
        self.monitor = Monitor(
            replay_of(scenario), store, model, None if has_record else scenario.weather.air_density_kg_m3
        )
        earlier = store.get("setting")
        self.notes = ["The scenario is not the state's, so the whole log was gone through again."] * bool(
            earlier and earlier["model"] != model
        )
        self.new_rows = 0
        #: The weather that was read for this call, if any was needed.
        self.record: xr.Dataset | None = None

    def take_in(self, telemetry: LogSource, is_growing: bool) -> Telemetry:
        form, paths = self.scenario.telemetry, []
        if is_growing and isinstance(telemetry, str | Path | list):
            paths = find_files(telemetry if isinstance(telemetry, list) else [str(telemetry)])
        if len(paths) == 1:
            mark = self.store.get("bookmark") or {}
            log, following = read_new_rows(
                paths[0], form, Bookmark(**mark["at"]) if mark.get("form") == repr(form) else Bookmark()
            )
            self.store.put("bookmark", {"form": repr(form), "at": asdict(following)})
        else:
            log = read_telemetry(telemetry, form, is_growing)
        self.new_rows = self.monitor.take_in(log, partial(self._weather_from, log))
        return log

    def _weather_from(self, log: Telemetry, start: np.datetime64) -> xr.Dataset | None:
        scenario, record = self.scenario, self._given
        if record is None and not scenario.weather.files and has_weather(log.readings):
            return None
        if record is None and scenario.weather.files and not scenario.weather.start:
            with suppress(WeatherError):  # Reading all of it says what is wrong.
                record = scenario.changed({"weather.start": str(start)}).load_weather()
        self.record = scenario.usable(record)
        return self.record


def _described(alert: Alert) -> dict[str, Any]:
    described = {
        "start": as_time(alert.start_s),
        "raised": as_time(alert.raised_s),
        "end": None if alert.end_s is None else as_time(alert.end_s),
        "kind": alert.kind,
        "cause": alert.cause,
        "size": alert.size,
        "measure": alert.measure,
        "water_lost_m3": alert.water_lost_m3,
    }
    return described | {"message": monitor_report.message(described)}
