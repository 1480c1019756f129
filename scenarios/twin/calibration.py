"""Fitting scenario keys to a plant's log."""

from collections.abc import Callable, Iterable
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np
import xarray as xr

from airhes_model import DesignError
from sim.twin.fitting import Estimate, Parameter, fit
from sim.twin.onboard import has_weather, onboard_weather, overlaid
from sim.twin.reading import LogSource, read_telemetry
from sim.twin.telemetry import Columns, Telemetry, take
from weather.form import Array
from weather.reading.reader import read_places

from ..errors import ScenarioError
from ..files.keys import keys_of
from ..report.twin import calibration_report
from ..scenario import Scenario
from ..studies.study import Study
from ..uncertainty import by_key
from ..wording import moment
from .beside import as_time, cells_dataset, log_setting, no_overlap, replay_of

_FEWEST_CELLS = 18
_FEWEST_BLOCKS = 5
_NO_BOUND = 1e9
_FAR_TOO_MUCH = 15
_BALANCED = (
    "Least squares missed the total of the water, as it does where the weather has errors of its own. So the fit is "
    "held to that total."
)


def calibrate(
    scenario: Scenario,
    telemetry: LogSource,
    keys: Iterable[str] = ("plant.efficiency_factor",),
    weather: xr.Dataset | None = None,
) -> Study:
    """Fit keys on the first two thirds of a log, and score them on the last. The study's `scenario` is calibrated."""
    keys = list(dict.fromkeys([keys] if isinstance(keys, str) else keys))
    replay, parameters = replay_of(scenario), _parameters(scenario, keys)
    log = read_telemetry(telemetry, scenario.telemetry)
    if not np.isfinite((rows := log.rows())["water"]).any():
        raise ScenarioError(f"{log.source} has no reading of water. Give a log that has rows.")
    weather_of = _weather_source(scenario, rows, keys, weather)
    record = weather_of(scenario)
    before = replay.compare(record, rows)
    if not len(scored := np.flatnonzero(np.isfinite(before["water"]))):
        raise no_overlap(log, record)
    if len(scored) < _FEWEST_CELLS:
        raise ScenarioError(f"{log.source} has water and weather for only {len(scored)} intervals. Give a longer log.")
    doubts = _scale_doubts(scenario, log, take(before, scored))
    held_from_s = before["start_s"][scored[2 * len(scored) // 3]]
    early = take(rows, rows["water_from_s"] < held_from_s)
    first, last = np.searchsorted(record["time"].values, as_time([rows["start_s"][0], held_from_s]))
    period = slice(max(first - 1, 0), last + 1)

    def compare(values: list[float]) -> Columns:
        try:
            tried = scenario.changed(dict(zip(keys, values, strict=True)))
            return replay_of(tried).compare(weather_of(tried).isel(time=period), early)
        except (ScenarioError, DesignError):  # Such as a height beyond the tether: worse than any that can be flown.
            cells = replay.compare(record.isel(time=period), early)
            return cells | {"expected_water": cells["water"] + 10 * np.nanmax(np.abs(cells["water"]))}

    estimate = fit(compare, parameters)
    calibrated = _calibrated(scenario, keys, estimate, log.source)
    after = replay_of(calibrated).compare(weather_of(calibrated), rows)
    is_held = before["start_s"] >= held_from_s
    method = [
        f"The keys are fitted on the log before {moment(as_time(held_from_s))}, and scored on the rest.",
        "The loss is squared error, in which intervals and days that lie far out lose their weight. That was so for "
        f"{100 * estimate.outlier_share:.1f} % of the intervals with water.",
        f"The 95 % intervals come from a jackknife over {estimate.blocks} blocks of time.",
        *[_BALANCED] * estimate.is_balanced,
    ]
    summary = {
        "parameters": {
            key: {"value": value, "low": low, "high": high, "before": each.start}
            for key, each, value, low, high in zip(
                keys, parameters, estimate.values, estimate.lows, estimate.highs, strict=True
            )
        },
        "confounded": [[keys[one], keys[other]] for one, other in estimate.confounded],
        "held_out_from": as_time(held_from_s),
        "has_unit": log.has_unit,
        **_skill(take(after, scored), before["expected_water"][scored], is_held[scored]),
    }
    summary |= log_setting(scenario, log, record, method, doubts + _doubts(keys, estimate, summary))
    dataset = cells_dataset(after, uncalibrated_water_m3_per_h=before["expected_water"], held_out=1 * is_held)
    return Study(
        "twin calibrate",
        summary,
        dataset,
        calibrated,
        calibration_report.answer(summary),
        calibration_report.table(summary),
        partial(calibration_report.plots, summary, dataset),
    )


def _parameters(scenario: Scenario, keys: list[str]) -> list[Parameter]:
    known, parameters = keys_of(scenario.table_types), []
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
        low, high = bounds.get("ge", bounds.get("gt", -_NO_BOUND)), bounds.get("le", bounds.get("lt", _NO_BOUND))
        parameters.append(Parameter(value, low, high))
    return parameters


def _weather_source(
    scenario: Scenario, rows: Columns, keys: list[str], given: xr.Dataset | None
) -> Callable[[Scenario], xr.Dataset]:
    """The weather under a scenario that is being tried. The files are read once."""
    source = scenario.weather
    if estimated := [key for key in keys if key.startswith("estimate.")]:
        if given is not None or not source.files:
            raise ScenarioError(f"{estimated[0]} acts only on weather from files. Give them with --weather FILE.")
        (reading,) = read_places(source, [(source.latitude_deg, source.longitude_deg)])
        return lambda tried: overlaid(scenario.usable(reading.weather(tried.estimate)), rows)
    if given is None and not source.files and has_weather(rows):
        record = onboard_weather(rows, scenario.working_height_m, source.air_density_kg_m3)
    else:
        record = overlaid(scenario.usable(given), rows)
    return lambda _: record


def _scale_doubts(scenario: Scenario, log: Telemetry, cells: Columns) -> list[str]:
    """Far too much water is refused where a hose would cap the model, as the efficiency cannot then make up a unit."""
    water = cells["hours"] @ np.minimum(cells["water"], np.quantile(cells["water"], 0.95))  # Without its spikes.
    catch = cells["hours"] @ cells["expected_catch"]
    if not water > _FAR_TOO_MUCH * catch > 0:
        return []
    doubt = (
        f"{log.source} has {water / catch:,.0f} times the water that this plant would catch"
        f"{'' if log.has_unit else ', and no unit'}. Give its true unit, as --set telemetry.units.water=L/h, or "
        "check the plant's area and the weather."
    )
    if scenario.effects.hose_capacity and scenario.built.rig.tether_length_m:
        raise ScenarioError(doubt)
    return [doubt] * log.has_unit


def _calibrated(scenario: Scenario, keys: list[str], estimate: Estimate, source: str) -> Scenario:
    """With the fitted values, and their ranges and correlations in place of any that these keys had."""
    earlier = by_key(scenario.uncertainty.ranges, "uncertainty.ranges", keys_of(scenario.table_types))
    ranges = {
        key: {"low": low, "high": high, "distribution": "lognormal" if low > 0 else "normal"}
        for key, low, high in zip(keys, estimate.lows, estimate.highs, strict=True)
    }
    correlations = [list(each) for each in scenario.uncertainty.correlations if not set(keys) & set(each[:2])] + [
        [keys[one], keys[other], float(np.clip(estimate.correlation[one, other], -1, 1))]
        for one, other in combinations(range(len(keys)), 2)
    ]
    name = scenario.name.removesuffix("-calibrated")
    changed = scenario.changed(
        dict(zip(keys, estimate.values, strict=True))
        | {"name": f"{name}-calibrated", "description": f"{name}, calibrated on {source}"}
    )
    return Scenario(changed.given | {"uncertainty": {"ranges": earlier | ranges, "correlations": correlations}})


def _skill(cells: Columns, uncalibrated: Array, is_held: Array) -> dict[str, Any]:
    """On the cells that were held out. The baseline is the mean of the others."""
    water, hours = cells["water"], cells["hours"]
    mean = np.full(len(water), np.average(water[~is_held], weights=hours[~is_held]))
    models = {"": cells["expected_water"], "uncalibrated_": uncalibrated, "baseline_": mean}
    months, month = np.unique(as_time(cells["start_s"][is_held]).astype("datetime64[M]"), return_inverse=True)
    measured_m3, skill = np.bincount(month, (water * hours)[is_held]), dict[str, Any]()
    totals = {name: np.bincount(month, (expected * hours)[is_held]) for name, expected in models.items()}
    for name, expected in models.items():
        skill[f"{name}rmse"] = float(np.sqrt(np.average((water - expected)[is_held] ** 2, weights=hours[is_held])))
        errors_m3 = totals[name] - measured_m3
        for figure, error_m3 in (("bias_pct", errors_m3.sum()), ("monthly_error_pct", np.abs(errors_m3).sum())):
            skill[name + figure] = float(100 * error_m3 / measured_m3.sum()) if measured_m3.sum() else None
    by_month = [
        {"month": str(name), "hours": known, "water_m3": water_m3, "expected_water_m3": expected_m3}
        for name, known, water_m3, expected_m3 in zip(
            months, np.bincount(month, hours[is_held]).tolist(), measured_m3.tolist(), totals[""].tolist(), strict=True
        )
    ]
    fitted_rmse = np.sqrt(np.average((water - cells["expected_water"])[~is_held] ** 2, weights=hours[~is_held]))
    return skill | {"fitted_rmse": float(fitted_rmse), "by_month": by_month}


def _doubts(keys: list[str], estimate: Estimate, summary: dict[str, Any]) -> list[str]:
    doubts = [
        f"The log cannot tell {one} and {other} apart: a change in one can be made up by the other. Trust the two "
        "together, or fit only one."
        for one, other in summary["confounded"]
    ]
    doubts += [
        f"The log says next to nothing of {key}, so its value is a guess. It has no effect on the water or the tension "
        "that were logged."
        for key, acts in zip(keys, estimate.acts, strict=True)
        if not acts
    ]
    if estimate.blocks < _FEWEST_BLOCKS:
        doubts.append("The log is short, so the intervals leave out errors that last for weeks.")
    if summary["rmse"] > min(summary["baseline_rmse"], 1.05 * summary["uncalibrated_rmse"]) + 1e-9:
        rival = "a constant" if summary["rmse"] > summary["baseline_rmse"] else "the uncalibrated model"
        doubts.append(
            f"On the last third, the calibrated model does worse than {rival}. "
            "Check the units, the weather and the time zones, "
            "or look for a fault with `airhes twin monitor`."
        )
    return doubts
