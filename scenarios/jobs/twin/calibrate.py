"""Fits scenario keys to a plant's log, and scores the fit on data that it did not see.

The model and the log are compared by cell: an interval of an hour or more (see `sim.twin.replay`). The fit itself is in
`sim.twin.fitting`, and `calibrated_scenario` writes its results into the scenario.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

from airhes_model import DesignError
from sim.twin import (
    Columns,
    Estimate,
    LogSource,
    Parameter,
    Telemetry,
    fit,
    has_weather,
    onboard_weather,
    overlaid,
    read_telemetry,
    take,
)
from weather.dataset import Array
from weather.sources import reading_of

from ...definition.calibration import scales_catch
from ...definition.keys import keys_of
from ...definition.scenario import Scenario
from ...definition.uncertainty import by_key
from ...errors import ScenarioError
from ..outcome import Outcome
from .calibrated_scenario import calibrated_scenario, fit_conditions
from .comparison import as_time, cells_dataset, fetching_from, no_overlap, replay_of

_FEWEST_CELLS = 18
_NO_BOUND = 1e9
#: A log with this many times the plant's catch probably has a wrong unit.
_FAR_TOO_MUCH = 15


@dataclass(frozen=True)
class Fitted:
    """A key's value, with its 95 % interval."""

    value: float
    low: float
    high: float
    #: Its value before the fit.
    before: float


@dataclass(frozen=True)
class Skill:
    """A model's errors on the cells that were held out."""

    rmse: float
    bias_pct: float | None
    monthly_error_pct: float | None


@dataclass(frozen=True, kw_only=True)
class Calibration(Outcome):
    """The outcome of `calibrate`. Its `scenario` has the fitted values and their ranges."""

    start: Scenario
    log: Telemetry
    parameters: dict[str, Fitted]
    estimate: Estimate
    held_out_from: np.datetime64
    #: Of the `calibrated` model, the `uncalibrated` one, and the `baseline`, which is the mean of the earlier cells.
    skill: dict[str, Skill]
    fitted_rmse: float
    #: The hours and the measured and expected water of each month that was held out.
    months: pd.DataFrame
    #: The log's water over the plant's catch, where that is far too much.
    excess: float | None
    #: The plant's water over its design's, where the catch was fitted.
    share_of_design: float | None


def calibrate(
    scenario: Scenario,
    telemetry: LogSource,
    keys: Iterable[str] | str = ("plant.efficiency_factor",),
    weather: xr.Dataset | None = None,
) -> Calibration:
    """Fit scenario keys to a plant's log, as ``airhes twin calibrate`` does.

    The keys are fitted by robust least squares on the first two thirds of the log. The last third is held out, and
    shows how well the model predicts before and after the fit.

    Parameters
    ----------
    scenario : Scenario
        The plant as designed. Its ``[telemetry]`` table says how the log is written.
    telemetry : path, list of paths, pandas.DataFrame or xarray.Dataset
        The log. It needs a time and the water; mode, height, tension and on-board weather are used if present.
    keys : str or list of str, default ``plant.efficiency_factor``
        The keys to fit.
    weather : xarray.Dataset, optional
        The weather of the log's time, in place of the scenario's own.

    Returns
    -------
    Study
        Its ``scenario`` has the fitted values, with their 95 % intervals as uncertainty ranges. Its dataset has the
        measured and the expected water.

    Raises
    ------
    ScenarioError
        If a key cannot be fitted, or too little of the log has both water and weather.
    """
    keys = list(dict.fromkeys([keys] if isinstance(keys, str) else keys))
    replay = replay_of(scenario)
    parameters = _parameters(scenario, keys)
    log = read_telemetry(telemetry, scenario.telemetry).for_mesh_of(scenario.plant.area_m2)
    rows = log.rows()
    if not np.isfinite(rows["water"]).any():
        raise ScenarioError(f"{log.source} has no reading of water. Give a log that has rows.")
    weather_of = _weather_source(scenario, rows, keys, weather)
    record = weather_of(scenario)
    before = replay.compare(record, rows)
    scored = np.flatnonzero(np.isfinite(before["water"]))
    if not len(scored):
        raise no_overlap(log, record)
    if len(scored) < _FEWEST_CELLS:
        raise ScenarioError(f"{log.source} has water and weather for only {len(scored)} intervals. Give a longer log.")
    excess = _excess(scenario, log, take(before, scored))
    held_out_from_s = before["start_s"][scored[2 * len(scored) // 3]]
    early = take(rows, rows["water_from_s"] < held_out_from_s)
    first, last = record["time"].values.searchsorted([as_time(rows["start_s"][0]), as_time(held_out_from_s)])
    period = slice(max(first - 1, 0), last + 1)

    def compare(values: list[float]) -> Columns:
        try:
            tried = scenario.changed(dict(zip(keys, values, strict=True)))
            return replay_of(tried).compare(weather_of(tried).isel(time=period), early)
        except (ScenarioError, DesignError):  # Such as a height beyond the tether: worse than any that can be flown.
            cells = replay.compare(record.isel(time=period), early)
            return cells | {"expected_water": cells["water"] + 10 * np.nanmax(np.abs(cells["water"]))}

    estimate = fit(compare, parameters)
    catch_keys = [key for key, acts in zip(keys, estimate.acts, strict=True) if acts and scales_catch(key)]
    fitted_on = fit_conditions(scenario, catch_keys, record, early)
    calibrated = calibrated_scenario(scenario, keys, estimate, log.source, fitted_on)
    after = replay_of(calibrated).compare(weather_of(calibrated), rows)
    is_held_out = before["start_s"] >= held_out_from_s
    fitted = map(Fitted, estimate.values, estimate.lows, estimate.highs, (each.start for each in parameters))
    skill, fitted_rmse, months = _skill(take(after, scored), before["expected_water"][scored], is_held_out[scored])
    return Calibration(
        scenario=calibrated,
        dataset=cells_dataset(after, uncalibrated_water_m3_per_h=before["expected_water"], held_out=1 * is_held_out),
        weather=record,
        start=scenario,
        log=log,
        parameters=dict(zip(keys, fitted, strict=True)),
        estimate=estimate,
        held_out_from=as_time(held_out_from_s),
        skill=skill,
        fitted_rmse=fitted_rmse,
        months=months,
        excess=excess,
        share_of_design=_share_of_design(scenario, take(before, scored)) if catch_keys else None,
    )


def _parameters(scenario: Scenario, keys: list[str]) -> list[Parameter]:
    """Check that each key can be fitted, and give it its starting value and its bounds."""
    known = keys_of(scenario.table_types)
    parameters = []
    if not keys:
        raise ScenarioError("there is no key to fit. Name one, such as plant.efficiency_factor.")
    for key in keys:
        value = scenario.value(key)
        by_key({key: value}, "--fit", known)
        if key.startswith(("weather.", "outages.")):
            raise ScenarioError(f"{key} cannot be fitted to a log. Fit keys of the plant, or of the estimate.")
        if value is None:
            raise ScenarioError(f"{key} has no value to start from. Give one with --set {key}=VALUE.")
        bounds = known[key].metadata
        low = bounds.get("ge", bounds.get("gt", -_NO_BOUND))
        high = bounds.get("le", bounds.get("lt", _NO_BOUND))
        parameters.append(Parameter(value, low, high))
    return parameters


def _weather_source(
    scenario: Scenario, rows: Columns, keys: list[str], given: xr.Dataset | None
) -> Callable[[Scenario], xr.Dataset]:
    """A function that gives the weather under a trial scenario, with the log's own readings laid over it."""
    if scenario.weather.is_fetched and not scenario.weather.start:
        scenario = fetching_from(scenario, np.datetime64(int(rows["time_s"][0]), "s"))
    source = scenario.weather
    estimated = [key for key in keys if key.startswith("estimate.")]
    if estimated:
        if given is not None or not source.has_record:
            raise ScenarioError(f"{estimated[0]} acts only on weather from files. Give them with --weather FILE.")
        reading = reading_of(source)
        return lambda tried: overlaid(scenario.usable(reading.weather(tried.estimate, scenario.working_height_m)), rows)
    if given is None and not source.has_record and has_weather(rows):
        record = onboard_weather(rows, scenario.working_height_m, source.air_density_kg_m3)
    else:
        record = overlaid(scenario.usable(given), rows)
    return lambda _: record


def _excess(scenario: Scenario, log: Telemetry, cells: Columns) -> float | None:
    """The log's water over the plant's catch, if that is far too much; or else None.

    If a hose caps the model's flow, no efficiency could make up for a wrong unit, so the log is refused.
    """
    water = cells["hours"] @ np.minimum(cells["water"], np.quantile(cells["water"], 0.95))  # Without its spikes.
    catch = cells["hours"] @ cells["expected_catch"]
    if not water > _FAR_TOO_MUCH * catch > 0:
        return None
    if scenario.effects.hose_capacity and scenario.built.rig.tether_length_m:
        raise too_much_water(log, water / catch)
    return water / catch


def too_much_water(log: Telemetry, times: float) -> ScenarioError:
    """The error for a log whose water is far more than the plant could catch."""
    return ScenarioError(
        f"{log.source} has {times:,.0f} times the water that this plant would catch"
        f"{'' if log.has_unit else ', and no unit'}. Give its true unit, as --set telemetry.units.water=L/h, or "
        "check the plant's area and the weather."
    )


def _share_of_design(scenario: Scenario, cells: Columns) -> float | None:
    """The log's water over what the design gives with an efficiency factor of 1.

    A wrong unit shows here at its true size, even where a fitted key stops at its bound or the mesh never drips.
    """

    def total_m3(water: Array) -> float:
        wet = water[water > 0]
        return float(cells["hours"] @ np.clip(water, 0, np.quantile(wet, 0.95))) if len(wet) else 0.0  # No spikes.

    designed_m3 = total_m3(cells["expected_water"])
    return scenario.plant.efficiency_factor * total_m3(cells["water"]) / designed_m3 if designed_m3 else None


def _skill(cells: Columns, uncalibrated: Array, is_held_out: Array) -> tuple[dict[str, Skill], float, pd.DataFrame]:
    """Each model's errors on the held-out cells, the fit's RMSE on its own cells, and the held-out months."""
    water = cells["water"]
    hours = cells["hours"]
    names, month = np.unique(as_time(cells["start_s"][is_held_out]).astype("datetime64[M]"), return_inverse=True)

    def by_month(rate: Array | float) -> Array:
        return np.bincount(month, (rate * hours)[is_held_out])

    def rmse(expected: Array, where: Array) -> float:
        return float(np.sqrt(np.average((water - expected)[where] ** 2, weights=hours[where])))

    def skill(expected: Array) -> Skill:
        errors_m3 = by_month(expected) - by_month(water)
        total_m3 = by_month(water).sum()
        if not total_m3:
            return Skill(rmse(expected, is_held_out), None, None)
        bias_pct = float(100 * errors_m3.sum() / total_m3)
        monthly_error_pct = float(100 * np.abs(errors_m3).sum() / total_m3)
        return Skill(rmse(expected, is_held_out), bias_pct, monthly_error_pct)

    expected = cells["expected_water"]
    mean = np.full(len(water), np.average(water[~is_held_out], weights=hours[~is_held_out]))
    months = {"hours": by_month(1.0), "water_m3": by_month(water), "expected_water_m3": by_month(expected)}
    skills = {"calibrated": skill(expected), "uncalibrated": skill(uncalibrated), "baseline": skill(mean)}
    return skills, rmse(expected, ~is_held_out), pd.DataFrame({"month": names.astype(str), **months})
