"""Using a record from Open-Meteo under other settings than it was made with, when its source data is not at hand."""

import json
from dataclasses import asdict
from typing import Any

import numpy as np
import xarray as xr

from ..dataset import warnings
from ..options import Estimate
from ..record_notes import with_assumption_replaced
from .cloud_water import FOG_DEPTH_M, in_cloud_note

#: The keys that act on such a record only near the ground. They cannot be changed afterwards.
_NEAR_GROUND_KEYS = ("shear_exponent", "fog_visibility_m", "least_visibility_m", "visibility_water_factor")


def reestimated(site: xr.Dataset, estimate: Estimate | None, elevation_m: float | None = None) -> xr.Dataset:
    """The record under another `estimate.in_cloud_lwc_g_m3`, with a warning for each setting that it cannot follow."""
    stored = asdict(estimate or Estimate()) | json.loads(site.attrs.get("estimated_with", "{}"))
    wanted = asdict(estimate) if estimate else stored
    if wanted["in_cloud_lwc_g_m3"] != stored["in_cloud_lwc_g_m3"]:
        site = _with_in_cloud_water(site, stored, wanted["in_cloud_lwc_g_m3"])
    notes = [
        f"The prepared site keeps the estimate.{key} of {stored[key]:g} that it was made with, near the ground."
        for key in _NEAR_GROUND_KEYS
        if stored[key] != wanted[key]
    ]
    ground_m = site.attrs.get("elevation_m")
    if ground_m is not None:
        ground_m -= site.attrs.get("hill_m", 0)
    if elevation_m is not None and ground_m is not None and abs(elevation_m - ground_m) > 0.5:
        notes.append(f"The prepared site keeps its ground, at {ground_m:g} m. For {elevation_m:g} m, prepare it again.")
    return site.assign_attrs(warnings="\n".join(dict.fromkeys(warnings(site) + notes))) if notes else site


def _with_in_cloud_water(site: xr.Dataset, stored: dict[str, Any], in_cloud_g_m3: float) -> xr.Dataset:
    """The water is in proportion to the in-cloud content, except near the ground if the visibility gave it."""
    lwc = site["lwc_g_m3"]
    is_from_visibility = (site["height"] <= FOG_DEPTH_M) & stored["has_visibility"]
    factor = np.where(is_from_visibility, 1, in_cloud_g_m3 / stored["in_cloud_lwc_g_m3"]).astype(lwc.dtype)
    site = site.assign(lwc_g_m3=lwc.copy(data=lwc.values * factor))
    site = site.assign_attrs(estimated_with=json.dumps(stored | {"in_cloud_lwc_g_m3": in_cloud_g_m3}))
    return with_assumption_replaced(site, in_cloud_note(in_cloud_g_m3))
