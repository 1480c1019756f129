"""Running the model beside a plant's log, and raising alerts."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from sim.twin.reading import LogSource
from sim.twin.store import opened_store
from sim.twin.watch.alerts import MEASURES, Alert

from ..errors import ScenarioError
from ..report.twin import monitor_report
from ..scenario import Scenario
from ..studies.study import Study
from .beside import as_time, cells_dataset, log_setting, no_overlap
from .keeping import Twin

#: With a state folder, the report shows this many blocks: about the last four months.
_SHOWN_BLOCKS = 4


def monitor(
    scenario: Scenario, telemetry: LogSource, weather: xr.Dataset | None = None, *, state: str | Path | None = None
) -> Study:
    """Find where a plant departs from its model. With a `state` folder, go on from the rows that came before."""
    with opened_store(None if state is None else Path(state)) as store:
        twin = Twin(scenario, store, weather)
        log = twin.take_in(telemetry, is_growing=state is not None)
        watch, cells = twin.monitor.watch(), twin.monitor.cells(_SHOWN_BLOCKS if state else 0)
        about = twin.about_the_weather()
        waiting_h = sum(store.get("waiting", block) for block in store.blocks("waiting"))
    if state is None and not watch.hours + watch.impossible_h:
        if twin.record is None or not np.isfinite(log.readings["water"]).any():
            raise ScenarioError(f"{log.source} has no row with both water and weather. Give a log that has rows.")
        raise no_overlap(log, twin.record)
    hours_and_words = (
        (waiting_h, "of the log have no weather, and are not judged."),
        (watch.impossible_h, "have far more water than this plant can give, and are left out. Check the log's unit."),
        (watch.overload.foreseen_h, "had an overload, and the model expects that too. `airhes run` tries cures."),
    )
    warnings = twin.notes + [f"{hours:,.0f} h {words}" for hours, words in hours_and_words if hours >= 0.5]
    summary = {
        "alerts": [_described(alert) for alert in watch.alerts],
        "new_rows": twin.new_rows,
        "end": as_time(watch.last.end_s) if watch.last else None,
        "hours": watch.hours,
        "water_m3": watch.water_m3,
        "expected_water_m3": watch.expected_m3,
        "noise_pct": 100 * watch.flow.noise.variance(watch.flow.GUESS, []) ** 0.5,
    } | log_setting(scenario, log, about, [], warnings)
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
