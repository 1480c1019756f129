"""The library's functions for the digital twin, which keeps the model in step with a real plant's log."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import xarray as xr

from airhes_base.arguments import checked
from sim.twin import LogSource

from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.twin.calibrate import calibrate as calibrate_job
from ..jobs.twin.forecast import forecast as forecast_job
from ..jobs.twin.monitor import monitor as monitor_job
from ..results import Study, study_of
from ..views.twin import calibrate as calibrate_view, forecast as forecast_view, monitor as monitor_view


@checked(ScenarioError)
def calibrate(
    scenario: Scenario,
    telemetry: LogSource,
    keys: Iterable[str] | str = ("plant.efficiency_factor",),
    weather: xr.Dataset | None = None,
) -> Study:
    """Fit scenario keys to a plant's log.

    The fit uses the first two thirds of the log, and is scored on the last third.

    Parameters
    ----------
    scenario
        The plant as it was built. Its `[telemetry]` table says how to read the log.
    telemetry
        The log: a path, a glob, a list of paths, a DataFrame or a Dataset.
    keys
        The keys to fit, each as `table.key`.
    weather
        The weather during the log. By default, the scenario's own.

    Returns
    -------
    Study
        The fitted values with their ranges, and the score. Its `scenario` is the calibrated one.

    Raises
    ------
    ScenarioError
        If the log has too few readings of water, or shares no time with the weather.

    Examples
    --------
    >>> scenario = airhes.load("plant.toml")
    >>> calibrated = airhes.calibrate(scenario, "log.csv").scenario
    """
    return study_of(calibrate_job(scenario, telemetry, keys, weather), calibrate_view)


@checked(ScenarioError)
def monitor(
    scenario: Scenario,
    telemetry: LogSource | None,
    weather: xr.Dataset | None = None,
    *,
    state: str | Path | None = None,
) -> Study:
    """Find where a plant's log departs from its model, and raise alerts.

    Parameters
    ----------
    scenario
        The plant, best as `calibrate` has left it.
    telemetry
        The log: a path, a glob, a list of paths, a DataFrame or a Dataset. With None, the study tells what `state`
        holds, and leaves that as it is.
    weather
        The weather during the log. By default, the scenario's own.
    state
        A folder in which the twin keeps what it has seen, so that each call goes on from the one before.

    Returns
    -------
    Study
        Measured against expected figures, and the alerts. Its `headline` is what the operator must act on.

    Raises
    ------
    ScenarioError
        If neither a log nor a state is given, or the log shares no time with the weather.

    Examples
    --------
    >>> study = airhes.monitor(airhes.load("calibrated.toml"), "log.csv", state="twin")
    >>> print(study.headline)
    """
    outcome = monitor_job(scenario, telemetry, weather, state=state)
    return study_of(outcome, monitor_view, headline=monitor_view.headline(outcome))


@checked(ScenarioError)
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
    """Tell the operator when to fly and when to come down, and forecast water, energy and peak load.

    Act on the order only if `summary["order"]["is_current"]` is true. Where the log and the forecast are both old, the
    study is a replay of the past.

    Parameters
    ----------
    scenario
        The plant, best as `calibrate` has left it.
    members
        The weather forecast: one Dataset, several, or one with a `member` dimension. By default, the live forecast for
        the scenario's `weather.place`; without a place, simulated weather.
    telemetry
        The plant's log, which tells its present state.
    state
        The state folder of `monitor`, which tells the same.
    weather
        The weather during the log. By default, the scenario's own.
    days
        How far to look ahead. By default, as far as the forecast goes, or 5 days on simulated weather.
    runs
        The number of runs from which the ranges come.

    Returns
    -------
    Study
        The order, and the forecast figures with 80 % ranges. Its `headline` is the order in words.

    Raises
    ------
    ScenarioError
        If `days` is not above 0 and at most 366, or the forecast cannot drive this plant.

    Examples
    --------
    >>> study = airhes.forecast(airhes.load("calibrated.toml"), airhes.weather.read("forecast.csv"), state="twin")
    >>> print(study.headline)
    """
    outcome = forecast_job(scenario, members, telemetry=telemetry, state=state, weather=weather, days=days, runs=runs)
    return study_of(outcome, forecast_view, headline=forecast_view.headline(outcome))
