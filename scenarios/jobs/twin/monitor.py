"""Running the model beside a plant's log, and raising alerts."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from sim.twin import MEASURES, LogSource, Telemetry, Watch, opened_store
from weather.fetching import time_now

from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..outcome import Outcome
from .comparison import as_time, cells_dataset, no_overlap
from .freshness import Age, log_age
from .log_coverage import Coverage, coverage_of
from .state_update import Twin, check_state

#: With a state folder, the report shows this many blocks: about the last four months.
_SHOWN_BLOCKS = 4


@dataclass(frozen=True, kw_only=True)
class Monitoring(Outcome):
    """The outcome of `monitor`."""

    log: Telemetry
    #: The alerts, and the totals over the whole log.
    watch: Watch
    new_rows: int
    #: Hours of the log that have no weather.
    waiting_h: float
    #: Whether the whole log was gone through again, as the scenario is not the state's.
    is_redone: bool
    #: None for a log with no rows.
    log_end_s: float | None
    #: None if no reading of water was held against the model.
    coverage: Coverage | None
    #: The log's age, if by the clock it does not tell the present.
    too_old: Age | None

    @property
    def noise(self) -> float:
        """The relative scatter of the water from batch to batch while the plant is sound."""
        return self.watch.flow.noise.variance(self.watch.flow.GUESS, []) ** 0.5


def monitor(
    scenario: Scenario,
    telemetry: LogSource | None,
    weather: xr.Dataset | None = None,
    *,
    state: str | Path | None = None,
) -> Monitoring:
    """Compare a plant's log with its model and raise alerts, as ``airhes twin monitor`` does.

    The alerts are for lost yield, a capped or stopped flow, lost lift, overload and stuck sensors. Each has its start,
    its size, its likely cause and the water that it has cost.

    Parameters
    ----------
    scenario : Scenario
        The plant, calibrated if possible. Its ``[telemetry]`` table says how the log is written.
    telemetry : path, list of paths, pandas.DataFrame, xarray.Dataset or None
        The log. With None, report what `state` holds, and leave it unchanged.
    weather : xarray.Dataset, optional
        The weather of the log's time, in place of the scenario's own.
    state : path, optional
        A folder in which to keep the log and the detectors between calls. A later call then only has to work through
        new and corrected rows.

    Returns
    -------
    Study
        Its summary has the alerts. Its dataset has the measured and the expected figures.

    Raises
    ------
    ScenarioError
        If there is no `state`, and no row of the log has both water and weather.
    """
    if telemetry is None:
        if state is None:
            raise ScenarioError("give the plant's log with --telemetry, or --state to see what the twin has seen.")
        check_state(state)
    with opened_store(None if state is None else Path(state), to_write=telemetry is not None) as store:
        twin = Twin(scenario, store, weather)
        log = twin.stored_log() if telemetry is None else twin.take_in(telemetry, is_growing=state is not None)
        watch = twin.monitor.watch()
        cells = twin.monitor.cells(_SHOWN_BLOCKS if state else 0)
        log_start_s = twin.monitor.log_start_s()
        log_end_s = twin.monitor.log_end_s()
        about = twin.about_the_weather()
        waiting_h = sum(store.get("waiting", block) for block in store.blocks("waiting"))
    if state is None and not watch.hours + watch.impossible_h:
        if twin.record is None or not np.isfinite(log.readings["water"]).any():
            raise ScenarioError(f"{log.source} has no row with both water and weather. Give a log that has rows.")
        raise no_overlap(log, twin.record)
    coverage = None
    if cells and log_start_s is not None and log_end_s is not None:
        coverage = coverage_of(cells, watch, twin.monitor.limits, log_start_s, log_end_s)
    log_end = None if log_end_s is None else as_time(log_end_s)
    return Monitoring(
        scenario=scenario,
        dataset=cells_dataset(cells or {name: np.empty(0) for name in MEASURES}),
        weather=about,
        log=log,
        watch=watch,
        new_rows=twin.new_rows,
        waiting_h=waiting_h,
        is_redone=twin.is_changed,
        log_end_s=log_end_s,
        coverage=coverage,
        too_old=log_age(log_end, time_now(), scenario.order),
    )
