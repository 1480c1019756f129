"""A prepared site under other settings than it was prepared with: it follows them, or says that it does not."""

import json
from dataclasses import asdict

import numpy as np
import xarray as xr

from ..dataset import warnings
from ..options import Estimate
from .profile import in_cloud_note
from .surface import FOG_DEPTH_M

#: The other keys that bear on weather from the feed.
_NEAR_GROUND = ("shear_exponent", "fog_visibility_m", "least_visibility_m", "visibility_water_factor")


def reestimated(site: xr.Dataset, estimate: Estimate | None, elevation_m: float | None = None) -> xr.Dataset:
    """In weather from the feed, water is in proportion to the in-cloud content, except where the visibility gave it."""
    was = asdict(estimate or Estimate()) | json.loads(site.attrs.get("estimated_with", "{}"))
    wanted = asdict(estimate) if estimate else was
    before = was["in_cloud_lwc_g_m3"]
    after = wanted["in_cloud_lwc_g_m3"]
    if before != after:
        lwc = site["lwc_g_m3"]
        factor = np.where((site["height"] <= FOG_DEPTH_M) & was["has_visibility"], 1, after / before).astype(lwc.dtype)
        site = site.assign(lwc_g_m3=lwc.copy(data=lwc.values * factor)).assign_attrs(
            assumptions=site.attrs["assumptions"].replace(in_cloud_note(before), in_cloud_note(after)),
            estimated_with=json.dumps(was | {"in_cloud_lwc_g_m3": after}),
        )
    notes = [
        f"The prepared site keeps the estimate.{key} of {was[key]:g} that it was made with, near the ground."
        for key in _NEAR_GROUND
        if was[key] != wanted[key]
    ]
    if elevation_m is not None and abs(elevation_m - (ground_m := site.attrs.get("elevation_m", elevation_m))) > 0.5:
        notes.append(f"The prepared site keeps its ground, at {ground_m:g} m. For {elevation_m:g} m, prepare it again.")
    return site.assign_attrs(warnings="\n".join(dict.fromkeys(warnings(site) + notes))) if notes else site
