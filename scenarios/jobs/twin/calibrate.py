"""Fitting scenario keys to a plant's log."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations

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

from ...definition.calibration import EFFICIENCY, MESH_CATCH, estimates_in, scales_catch
from ...definition.keys import SMALLEST, Data, keys_of
from ...definition.known_inputs import ranged_defaults
from ...definition.scenario import Scenario
from ...definition.uncertainty import by_key
from ...errors import ScenarioError
from ..outcome import Outcome
from .comparison import as_time, cells_dataset, fetching_from, no_overlap, replay_of

_FEWEST_CELLS = 18
_NO_BOUND = 1e9
_FAR_TOO_MUCH = 15


@dataclass(frozen=True)
class Fitted:
    """A key's value, with its 95 % interval."""

    value: float
    low: float
    high: float
    before: float


@dataclass(frozen=True)
class Skill:
    """A model's errors on the cells that were held out."""

    rmse: float
    bias_pct: float | None
    monthly_error_pct: float | None


@dataclass(frozen=True, kw_only=True)
class Calibration(Outcome):
    """Its scenario is calibrated."""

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
    """Fit keys on the first two thirds of a log, and score them on the last. The study's `scenario` is calibrated."""
    keys = list(dict.fromkeys([keys] if isinstance(keys, str) else keys))
    replay = replay_of(scenario)
    parameters = _parameters(scenario, keys)
    log = read_telemetry(telemetry, scenario.telemetry)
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
    held_from_s = before["start_s"][scored[2 * len(scored) // 3]]
    early = take(rows, rows["water_from_s"] < held_from_s)
    first, last = record["time"].values.searchsorted([*map(as_time, (rows["start_s"][0], held_from_s))])
    period = slice(max(first - 1, 0), last + 1)

    def compare(values: list[float]) -> Columns:
        try:
            tried = scenario.changed(dict(zip(keys, values, strict=True)))
            return replay_of(tried).compare(weather_of(tried).isel(time=period), early)
        except (ScenarioError, DesignError):  # Such as a height beyond the tether: worse than any that can be flown.
            cells = replay.compare(record.isel(time=period), early)
            return cells | {"expected_water": cells["water"] + 10 * np.nanmax(np.abs(cells["water"]))}

    estimate = fit(compare, parameters)
    scaling = [key for key, acts in zip(keys, estimate.acts, strict=True) if acts and scales_catch(key)]
    fitted_on = _fit_record(scenario, scaling, record, early)
    calibrated = _calibrated(scenario, keys, estimate, log.source, fitted_on)
    after = replay_of(calibrated).compare(weather_of(calibrated), rows)
    is_held = before["start_s"] >= held_from_s
    fitted = map(Fitted, estimate.values, estimate.lows, estimate.highs, (each.start for each in parameters))
    skill, fitted_rmse, months = _skill(take(after, scored), before["expected_water"][scored], is_held[scored])
    return Calibration(
        scenario=calibrated,
        dataset=cells_dataset(after, uncalibrated_water_m3_per_h=before["expected_water"], held_out=1 * is_held),
        weather=record,
        start=scenario,
        log=log,
        parameters=dict(zip(keys, fitted, strict=True)),
        estimate=estimate,
        held_out_from=as_time(held_from_s),
        skill=skill,
        fitted_rmse=fitted_rmse,
        months=months,
        excess=excess,
        share_of_design=_share_of_design(scenario, take(before, scored)) if scaling else None,
    )


def _parameters(scenario: Scenario, keys: list[str]) -> list[Parameter]:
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
    """The weather under a scenario that is being tried. The files are read once."""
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
    """Far too much water is refused where a hose would cap the model, as the efficiency cannot then make up a unit."""
    water = cells["hours"] @ np.minimum(cells["water"], np.quantile(cells["water"], 0.95))  # Without its spikes.
    catch = cells["hours"] @ cells["expected_catch"]
    if not water > _FAR_TOO_MUCH * catch > 0:
        return None
    if scenario.effects.hose_capacity and scenario.built.rig.tether_length_m:
        raise too_much_water(log, water / catch)
    return water / catch


def too_much_water(log: Telemetry, times: float) -> ScenarioError:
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


def _fit_record(scenario: Scenario, keys: list[str], record: xr.Dataset, rows: Columns) -> Data:
    """The table `uncertainty.fit`. What the log measured has taken the place of its estimate, and absorbs none."""
    estimates = estimates_in(record)
    is_overlaid = overlaid(record, rows) is not record
    has_water = np.isfinite(rows["water"])

    def is_measured(name: str) -> bool:
        return is_overlaid and bool(np.isfinite(rows[name][has_water]).mean() > 0.5)

    wind = [] if is_measured("wind") else estimates.wind
    water = [] if is_measured("lwc") else estimates.water
    where = {name: float(record.attrs[name]) for name in ("latitude_deg", "longitude_deg") if name in record.attrs}
    collector = getattr(scenario.plant, "collector", None)
    return where | {
        "keys": keys,
        "estimates": wind + water,
        "source": record.attrs.get("source"),
        "height_m": scenario.working_height_m,
        "collector": collector if isinstance(collector, str) else None,
    }


def _calibrated(scenario: Scenario, keys: list[str], estimate: Estimate, source: str, fitted_on: Data) -> Scenario:
    """With the fitted values. Their ranges and correlations replace those of these keys, and of what they absorb."""
    declared = keys_of(scenario.table_types)
    told = _told(keys, estimate)
    replaced = set(told)
    if fitted_on["keys"]:
        replaced |= {EFFICIENCY, *MESH_CATCH, *fitted_on["estimates"]}
    earlier = by_key(scenario.uncertainty.ranges, "uncertainty.ranges", declared)
    ranges: Data = {key: earlier.get(key) for key in declared if scenario.uncertainty.names(key)}
    ranges = {key: ends for key, ends in ranges.items() if key not in replaced}
    ranges |= {
        key: _range(low, high)
        for key, low, high in zip(keys, estimate.lows, estimate.highs, strict=True)
        if key in told
    }
    correlations = [list(each) for each in scenario.uncertainty.correlations if replaced.isdisjoint(each[:2])] + [
        [keys[one], keys[other], float(np.clip(estimate.correlation[one, other], -1, 1))]
        for one, other in combinations(range(len(keys)), 2)
        if keys[one] in told and keys[other] in told
    ]
    name = scenario.name.removesuffix("-calibrated")
    values = {key: value for key, value in zip(keys, estimate.values, strict=True) if key in told}
    changed = scenario.changed(
        values | {"name": f"{name}-calibrated", "description": f"{name}, calibrated on {source}"}
    )
    table = changed.given.get("uncertainty", {}) | {"ranges": ranges, "correlations": correlations}
    if fitted_on["keys"]:
        table["fit"] = fitted_on
    return Scenario(changed.given | {"uncertainty": table})


def _range(low: float, high: float) -> Data:
    if low <= 0:
        return {"low": low, "high": high, "distribution": "normal"}
    # A scenario takes a smaller number for 0, which no lognormal range can reach.
    return {"low": max(low, SMALLEST), "high": max(high, SMALLEST), "distribution": "lognormal"}


def _told(keys: list[str], estimate: Estimate) -> list[str]:
    """The keys that take the fit's range. One that the log says nothing of keeps any range of this project's."""
    has_range = ranged_defaults().keys() - {EFFICIENCY, "plant.drag_factor"}
    return [key for key, acts in zip(keys, estimate.acts, strict=True) if acts or key not in has_range]


def _skill(cells: Columns, uncalibrated: Array, is_held: Array) -> tuple[dict[str, Skill], float, pd.DataFrame]:
    water = cells["water"]
    hours = cells["hours"]
    names, month = np.unique(as_time(cells["start_s"][is_held]).astype("datetime64[M]"), return_inverse=True)

    def by_month(rate: Array | float) -> Array:
        return np.bincount(month, (rate * hours)[is_held])

    def rmse(expected: Array, where: Array) -> float:
        return float(np.sqrt(np.average((water - expected)[where] ** 2, weights=hours[where])))

    def skill(expected: Array) -> Skill:
        errors_m3 = by_month(expected) - by_month(water)
        total_m3 = by_month(water).sum()
        shares = (float(100 * each.sum() / total_m3) if total_m3 else None for each in (errors_m3, np.abs(errors_m3)))
        return Skill(rmse(expected, is_held), *shares)

    expected = cells["expected_water"]
    mean = np.full(len(water), np.average(water[~is_held], weights=hours[~is_held]))
    months = {"hours": by_month(1.0), "water_m3": by_month(water), "expected_water_m3": by_month(expected)}
    skills = {"calibrated": skill(expected), "uncalibrated": skill(uncalibrated), "baseline": skill(mean)}
    return skills, rmse(expected, ~is_held), pd.DataFrame({"month": names.astype(str), **months})
