"""Gives the uncertainty ranges that Monte Carlo studies draw from by default, each with its source.

An input has a default range if its declaration gives one, it acts on this plant, the user has not set it, and no
calibration has absorbed it. The user's own ranges are in `uncertainty`.
"""

from typing import Any, NamedTuple

import xarray as xr

from airhes_base.keys import Range
from airhes_model.practical import SHAPES, through_flow, weave_of
from weather.record_estimates import estimate_keys, estimates_of, has_fixed_estimates, water_range

from .calibration import EFFICIENCY, MESH_CATCH, Estimates, absorbed_estimates, fit_of
from .hardware import PRACTICAL_TABLES
from .keys import Data, keys_of
from .known_inputs import known_keys
from .scenario import Scenario
from .uncertainty import Spread
from .unused_keys import unused_keys

#: Keys that the paper's hardware has too, and takes as known.
_PRACTICAL_ONLY_RANGES = {"outages.gas_loss_pct_per_day": Range(0.2, 1.5, "recalled")}
_IN_CLOUD = "estimate.in_cloud_lwc_g_m3"
_SCREEN = "mesh.screen_share"
_DRAG = "plant.drag_factor"
_PRICE_TABLES = ("costs.", "quotes.", "prices.", "finance.")


class SourcedRange(NamedTuple):
    """The distribution of an input, and where its range comes from."""

    spread: Spread
    source: str


def _triangular(ends: Range, likeliest: float) -> SourcedRange:
    spread = Spread(low=ends.low, high=ends.high, distribution="triangular", likeliest=likeliest)
    return SourcedRange(spread, ends.source)


def is_known(scenario: Scenario, key: str) -> bool:
    """Whether the user has set a key, even if to its default."""
    return key in known_keys(scenario.given)


def only_prices(key: str) -> bool:
    """Whether a key changes what a run costs, and nothing in the run itself."""
    return key.startswith(_PRICE_TABLES)


def hardware_ranges(scenario: Scenario) -> dict[str, SourcedRange]:
    """The practical inputs that act on this plant, and that neither the user has set nor a fit has absorbed."""
    found = _uncalibrated_ranges(scenario)
    if not fit_of(scenario, scenario.given):
        return found
    kept = {key: each for key, each in found.items() if key not in MESH_CATCH}
    if _SCREEN in found:
        kept |= _drag_range(scenario, found[_SCREEN].spread)
    return kept


def _uncalibrated_ranges(scenario: Scenario) -> dict[str, SourcedRange]:
    if not scenario.kind.has_real_parts:
        return {}
    declared: dict[str, tuple[Range, Any]] = {}
    for key, field in keys_of(scenario.table_types).items():
        if key in _PRACTICAL_ONLY_RANGES:
            declared[key] = _PRACTICAL_ONLY_RANGES[key], field.default
        elif key.partition(".")[0] in PRACTICAL_TABLES and "uncertainty" in field.metadata:
            declared[key] = field.metadata["uncertainty"], field.default
    if scenario.balloon:
        shape = SHAPES[scenario.balloon.shape]
        declared["balloon.drag_coefficient"] = shape.drag_range, shape.drag_coefficient
        declared["balloon.lift_coefficient"] = shape.lift_range, shape.lift_coefficient
    certain = known_keys(scenario.given) | unused_keys(scenario).keys()
    return {
        key: _triangular(ends, likeliest)
        for key, (ends, likeliest) in declared.items()
        if key not in certain and ends.low < ends.high
    }


def _drag_range(scenario: Scenario, screen: Spread) -> dict[str, SourcedRange]:
    """The flow through a mesh sets its drag as well as its catch, and a fit of the water tells nothing of the drag."""
    weave = weave_of(scenario.plant.collector, scenario.mesh)
    if weave is None or scenario.is_net or is_known(scenario, _DRAG):
        return {}
    _, usual = through_flow(weave, scenario.mesh.screen_share)
    low, high = sorted(through_flow(weave, end)[1] / usual for end in (screen.low, screen.high))
    return {_DRAG: _triangular(Range(low, high, f"it stands for what {_SCREEN} does to the drag"), 1.0)}


def declared_ranges(scenario: Scenario, keys: list[str]) -> dict[str, SourcedRange]:
    """Those of these keys that have a range and that the user has not set."""
    declared = keys_of(scenario.table_types)
    known = known_keys(scenario.given)
    return {
        key: _triangular(declared[key].metadata["uncertainty"], scenario.value(key))
        for key in keys
        if "uncertainty" in declared[key].metadata and key not in known
    }


def weather_ranges(scenario: Scenario, record: xr.Dataset, is_own: bool) -> dict[str, SourcedRange]:
    """The keys on which estimated weather rests. Where they cannot be changed, the efficiency stands for them all.

    Those that a fit has absorbed are left out. `is_own` says that the record is the one that the scenario names.
    """
    fit = fit_of(scenario, scenario.given)
    absorbed = absorbed_estimates(fit, scenario, record, is_own) if fit else Estimates([], [])
    keys = [f"estimate.{name}" for name in estimate_keys(record)]
    free = [key for key in keys if key not in absorbed.wind + absorbed.water]
    if is_own and "estimated_with" in record.attrs and _IN_CLOUD in keys:  # From the feed: no other key acts aloft.
        return declared_ranges(scenario, [key for key in free if key == _IN_CLOUD])
    if is_own and scenario.weather.has_record and not has_fixed_estimates(record):
        return declared_ranges(scenario, free)
    ends = water_range(estimates_of(record))
    if not ends or absorbed.water or not scenario.kind.collects_water:
        return {}
    low, high = ends
    if fit and EFFICIENCY in fit.keys:
        fitted = scenario.uncertainty.spreads(keys_of(scenario.table_types)).get(EFFICIENCY)
        if fitted is None:
            return {}
        likeliest = min(max(scenario.plant.efficiency_factor, fitted.low), fitted.high)
        source = "the fitted range, widened for the estimate of the cloud water"
        return {EFFICIENCY: _triangular(Range(low * fitted.low, high * fitted.high, source), likeliest)}
    if is_known(scenario, EFFICIENCY):
        return {}
    return {EFFICIENCY: _triangular(Range(low, high, "it stands for the estimate of the cloud water"), 1.0)}


def without_user_ranges(scenario: Scenario, defaults: dict[str, SourcedRange]) -> dict[str, SourcedRange]:
    """Without the keys that `[uncertainty]` gives a range, or none. One that widens a fitted range stays."""
    fit = fit_of(scenario, scenario.given)
    widened = fit.keys if fit else ()
    return {key: each for key, each in defaults.items() if key in widened or not scenario.uncertainty.names(key)}


def as_bought(scenario: Scenario) -> Data:
    """Overrides that keep a practical plant's sizes, so that an input which proves different does not resize it."""
    if not scenario.is_practical or scenario.is_net:
        return {}
    design = scenario.built.design
    sizes = {
        f"plant.{name}": getattr(design, name)
        for name in ("hose_diameter_mm", "balloon_volume_m3", "tether_strength_n")
    }
    return sizes | {"hose.turbine_kw": design.turbine_kw}
