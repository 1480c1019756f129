"""Tells which uncertainty ranges a calibration has absorbed, so that Monte Carlo studies leave them out.

A fit to a log's water fixes the product of all that scales the catch: the mesh's inputs, and the estimates in the
weather that it was made on. Drawing those again, on top of the fitted value, would count their errors twice.
"""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import scipy
import xarray as xr

from weather.estimation import SHEAR_KEYS
from weather.record_estimates import estimate_keys

from .keys import Data, keys_of, table_in
from .schema import TABLES
from .tables import Tables
from .uncertainty import Fit

EFFICIENCY = "plant.efficiency_factor"
#: The mesh's inputs with a range that act on the catch. Its lift and its rigging act on the flight alone.
MESH_CATCH = (
    "mesh.screen_share",
    "mesh.droplets_per_cm3",
    "mesh.tilt_gain",
    "mesh.gutter_share",
    "mesh.blow_off_m_s",
    "mesh.hold_up_kg_m2",
)
_SCALING = (EFFICIENCY, "plant.area_m2", "mesh.shade", "mesh.fibre_mm", *MESH_CATCH)
#: Records that lie nearer than this, about 5 km, are of one site.
_SAME_SITE_DEG = 0.05


class Estimates(NamedTuple):
    """Keys of `[estimate]`, by the quantity that rests on them."""

    wind: list[str]
    water: list[str]


def scales_catch(key: str) -> bool:
    """Whether fitting this key makes the model's water match the log's."""
    return key in _SCALING or key.startswith("estimate.")


def estimates_in(record: xr.Dataset) -> Estimates:
    """The keys on which a record rests."""
    names = estimate_keys(record)
    return Estimates(
        wind=[f"estimate.{name}" for name in names if name in SHEAR_KEYS],
        water=[f"estimate.{name}" for name in names if name not in SHEAR_KEYS],
    )


def fit_of(scenario: Tables, given: Data) -> Fit | None:
    """The scenario's fit, unless a fitted value has since been taken away."""
    fit = scenario.uncertainty.fit
    return fit if fit and all(_value(given, key) is not None for key in fit.keys) else None


def absorbed_estimates(fit: Fit, scenario: Tables, record: xr.Dataset, is_own: bool) -> Estimates:
    """The estimates of a record whose errors the fit holds: those made in the same way, for the same site.

    `is_own` says that the record is the one that the scenario names.
    """
    if not _is_same_site(fit, scenario, record, is_own):
        return Estimates([], [])
    if fit.estimates is None:
        return estimates_in(record)
    fitted_on = set(fit.estimates)

    def if_mostly_shared(keys: list[str]) -> list[str]:
        return keys if len(fitted_on.intersection(keys)) > len(keys) / 2 else []

    estimates = estimates_in(record)
    return Estimates(wind=if_mostly_shared(estimates.wind), water=if_mostly_shared(estimates.water))


def _is_same_site(fit: Fit, scenario: Tables, record: xr.Dataset, is_own: bool) -> bool:
    """By latitude and longitude where both sides have them, and otherwise by the name of the weather."""
    here = [record.attrs.get("latitude_deg"), record.attrs.get("longitude_deg")]
    if None in here and is_own:
        here = [scenario.weather.latitude_deg, scenario.weather.longitude_deg]
    there = [fit.latitude_deg, fit.longitude_deg]
    if None not in here + there:
        apart_deg = (np.array(here, float) - np.array(there, float) + 180) % 360 - 180
        return bool(np.abs(apart_deg).max() <= _SAME_SITE_DEG)
    own = _source_name(vars(scenario.weather)) if is_own else None
    return fit.source is not None and fit.source in (record.attrs.get("source"), own)


def with_earlier_fit(given: Data) -> Data:
    """Migrate a calibrated file that lacks `uncertainty.fit`, by inferring that table from its ranges and weather."""
    uncertainty = given.get("uncertainty")
    if not isinstance(uncertainty, dict) or "fit" in uncertainty or not isinstance(uncertainty.get("ranges"), dict):
        return given
    keys = [key for key, ends in uncertainty["ranges"].items() if scales_catch(key) and _is_fitted(given, key, ends)]
    if not keys:
        return given
    source = given.get("weather")
    fit = {"keys": keys, "source": _source_name(source) if isinstance(source, dict) else None}
    return given | {"uncertainty": uncertainty | {"fit": fit}}


def _is_fitted(given: Data, key: str, ends: object) -> bool:
    """Whether a key's value and range were written by a calibration.

    The fit works on the logit of a value's position between the key's bounds, so on that scale it leaves the value
    exactly in the middle of its range. If the figures have been rounded by hand, the scenario's name decides.
    """
    declared = keys_of(TABLES["airhes"]).get(key)
    if declared is None or not isinstance(ends, dict) or "distribution" not in ends:
        return False
    figures = [ends.get("low"), _value(given, key), ends.get("high")]
    if not all(isinstance(each, float) for each in figures):
        return False
    least = declared.metadata.get("ge", 0)
    positions = (np.array(figures) - least) / (declared.metadata["le"] - least)
    low, middle, high = scipy.special.logit(positions)
    is_central = bool(np.isfinite([low, high]).all() and low < high and abs((low + high) / 2 - middle) < 1e-10)
    is_typed = all(each == round(each, 6) for each in np.array(figures))
    return (is_central and not is_typed) or str(given.get("name")).endswith("-calibrated")


def _source_name(source: Data) -> str | None:
    """The first file of a table `weather`, or else its place."""
    files = source.get("files")
    if files and isinstance(files, list | tuple):
        return Path(str(files[0])).name
    return str(source["place"]) if source.get("place") else None


def _value(given: Data, key: str) -> object:
    table, _, name = key.partition(".")
    return table_in(given, table).get(name)
