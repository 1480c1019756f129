"""From a model's levels to fixed heights above the ground."""

import numpy as np

from airhes_base.messages import Message
from airhes_base.notes import Note

from ..atmosphere import LAPSE_K_PER_M, ZERO_C_IN_K, standard_altitude_m, standard_temperature_c
from ..dataset import Array, WeatherError
from ..direction import turn_deg
from ..estimation import wind_share_under_level
from ..note_codes import NoteCode
from ..options import Estimate
from ..questions import ELEVATION, which_column
from .cloud_water import cloud_on_levels
from .derived import Fields, air_density, measured_winds, wind_direction, wind_speed
from .join import Joined

#: The heights of a record made from files, in m above ground.
HEIGHTS_M = np.array([2, 10, 25, *range(50, 2001, 50), *range(2100, 4001, 100)], float)
#: A model's ground further than this from the site's earns a warning.
FAR_M = 150.0
#: The top level is taken to hold this far above itself.
_TOP_SLACK_M = 200.0
#: Blank levels up to this height above a known ground are masked terrain. Blanks that reach higher are missing data.
_DEEPEST_MASK_M = 600


def on_heights(joined: Joined, elevation_m: float | None, estimate: Estimate) -> tuple[Fields, Array, float]:
    """Bring the files' levels to `HEIGHTS_M`, as far up as all sets of levels reach.

    Returns the variables that the levels have, on (time, height); the heights; and the ground in m above sea level.
    """
    model_ground_m = files_ground_m(joined)
    ground_m = _ground_m(joined, model_ground_m, elevation_m)
    fields: Fields = {}
    common_top_m = np.inf
    for profile in joined.profiles:
        height = _heights_m(profile, joined, ground_m, model_ground_m)
        variables = _variables(profile, height + ground_m, joined, estimate)
        if not variables:
            continue
        floor_m = 0.0 if "height" in profile else max((model_ground_m or ground_m) - ground_m, 0.0)
        height = _above_ground(height, variables, floor_m, model_ground_m is not None, joined.files[0])
        if not np.isfinite(height).any():
            raise WeatherError(
                f"no level of {joined.files[0]} has weather above the ground, at {ground_m:.0f} m. Check ",
                ELEVATION,
                ", or get higher levels.",
            )
        regridded, top_m = _interpolate(height, variables, measured_winds(joined.surface).get(10), estimate)
        common_top_m = min(common_top_m, top_m)
        for name, values in regridded.items():
            fields[name] = np.where(np.isnan(fields[name]), values, fields[name]) if name in fields else values
    count = max(int(np.searchsorted(HEIGHTS_M, common_top_m + _TOP_SLACK_M, side="right")), 2)
    return {name: values[:, :count] for name, values in fields.items()}, HEIGHTS_M[:count], ground_m


def _above_ground(height: Array, variables: Fields, floor_m: float, is_ground_known: bool, file: str) -> Array:
    """The levels' heights, with NaN for those under the ground, where models give made-up values or none at all."""
    name, values = next(iter(variables.items()))
    has_value = np.isfinite(values)
    if not has_value.any():
        raise WeatherError(f"every value of {name} on the levels of {file} is missing. Get the file again.")
    with_value_m = np.where(has_value, height, np.inf)
    lowest_m = with_value_m.min(axis=1, keepdims=True, initial=np.inf, where=np.isfinite(height))
    is_masked = height < lowest_m
    if is_ground_known:
        is_masked &= lowest_m < floor_m + _DEEPEST_MASK_M
    return np.where((height >= floor_m - 1) & ~is_masked, height, np.nan)


def files_ground_m(joined: Joined) -> float | None:
    """The ground that the files give, or else the altitude at which their levels have the surface pressure."""
    surface_pa = joined.surface.get("pressure")
    if joined.ground_m is not None or surface_pa is None:
        return joined.ground_m
    for profile in joined.profiles:
        if "altitude" in profile and "pressure" in profile:
            rows = np.flatnonzero(np.isfinite(surface_pa) & np.isfinite(profile["altitude"]).any(axis=1))[:100]
            if len(rows):
                pressure = profile["pressure"][rows].astype(float)
                altitude = profile["altitude"][rows]
                gap = np.where(np.isfinite(altitude), np.abs(pressure - surface_pa[rows, None]), np.inf)
                nearest = (np.arange(len(rows)), gap.argmin(axis=1))
                offset_m = standard_altitude_m(surface_pa[rows]) - standard_altitude_m(pressure[nearest])
                return float(np.median(altitude[nearest] + offset_m))
    return None


def _ground_m(joined: Joined, model_ground_m: float | None, elevation_m: float | None) -> float:
    """The site's ground above sea level: the user's, or else the files', or else 0."""
    from_sea_level = any("height" not in profile for profile in joined.profiles)
    if elevation_m is not None:
        if model_ground_m is not None and abs(model_ground_m - elevation_m) > FAR_M:
            source = "station" if joined.is_station else "model"
            joined.warnings.append(
                f"The {source}'s ground, at {model_ground_m:.0f} m, is far from the site's, at {elevation_m:.0f} m. "
                f"Heights count from the {'site' if from_sea_level else source}'s, but the {source} does not see the "
                "local terrain."
            )
        return elevation_m
    if model_ground_m is not None:
        text = f"The ground is that of the files, {model_ground_m:.0f} m above sea level."
        joined.assumptions.append(Note(text, NoteCode.GROUND, elevation_m=float(model_ground_m)))
    elif from_sea_level:
        joined.warnings.append(
            Message("The files do not give the ground, so it is taken as sea level. On land, give ", ELEVATION, ".")
        )
    return model_ground_m or 0.0


def _heights_m(profile: Fields, joined: Joined, ground_m: float, model_ground_m: float | None) -> Array:
    """The levels' heights above the site's ground, on (time, level)."""
    if "height" in profile:
        return profile["height"]
    if "altitude" in profile:
        return profile["altitude"] - ground_m
    if "pressure" not in profile:
        raise WeatherError(
            f"{joined.files[0]} is on model levels with neither heights nor pressures. Use pressure levels with "
            "geopotential, or name the heights with ",
            which_column("weather", "height"),
            ".",
        )
    joined.warnings.append("Some levels have no heights, so those come from their pressure and may be off by 100 m.")
    altitude = standard_altitude_m(profile["pressure"].astype(float))
    if "pressure" not in joined.surface:
        return altitude - ground_m
    rise = altitude - standard_altitude_m(joined.surface["pressure"])[:, None]
    if "temperature" in profile:
        rise *= (profile["temperature"] + ZERO_C_IN_K) / (standard_temperature_c(altitude) + ZERO_C_IN_K)
    return rise + (ground_m if model_ground_m is None else model_ground_m) - ground_m


def _variables(profile: Fields, altitude_m: Array, joined: Joined, estimate: Estimate) -> Fields:
    """The record's variables, still on the model's levels."""
    lwc, cloud_fraction = cloud_on_levels(profile, altitude_m, joined, estimate)
    found = {
        "wind_speed_m_s": wind_speed(profile),
        "lwc_g_m3": None if lwc is None else np.maximum(lwc, 0),
        "cloud_fraction": cloud_fraction,
        "temperature_c": profile.get("temperature"),
        "air_density_kg_m3": air_density(profile),
        "gust_m_s": profile.get("gust"),
        "wind_direction_deg": wind_direction(profile),
    }
    return {name: values for name, values in found.items() if values is not None}


def _interpolate(
    height: Array, variables: Fields, wind_10_m_s: Array | None, estimate: Estimate
) -> tuple[Fields, float]:
    """The variables on `HEIGHTS_M`, linear between levels; and the height that the top level nearly always reaches."""
    order = np.argsort(height, axis=1)  # Levels with no height come last.
    height = np.take_along_axis(height, order, axis=1).astype(np.float32)
    needed = int(np.sum(height <= HEIGHTS_M[-1], axis=1).max()) + 1
    order = order[:, :needed]
    height = height[:, :needed]
    top_level = np.maximum(np.isfinite(height).sum(axis=1) - 1, 0)[:, None]
    top_m = np.take_along_axis(height, top_level, axis=1)

    targets_m = HEIGHTS_M.astype(np.float32)
    levels_under = np.zeros((len(height), len(targets_m)), np.int16)
    for level_m in height.T:
        levels_under += level_m[:, None] <= targets_m
    below = np.clip(levels_under - 1, 0, top_level)
    above = np.minimum(levels_under, top_level)
    below_m = np.take_along_axis(height, below, axis=1)
    above_m = np.take_along_axis(height, above, axis=1)
    weight = np.clip((targets_m - below_m) / np.maximum(above_m - below_m, 1e-3), 0, 1)
    is_reached = targets_m <= top_m + 1.5 * _TOP_SLACK_M
    weight[~is_reached] = np.nan

    fields = {}
    for name, values in variables.items():
        values = np.take_along_axis(values, order, axis=1).astype(np.float32)
        value_below = np.take_along_axis(values, below, axis=1)
        value_above = np.take_along_axis(values, above, axis=1)
        if name == "wind_direction_deg":
            fields[name] = (value_below + weight * turn_deg(value_below, value_above)) % 360
        else:
            fields[name] = value_below + weight * (value_above - value_below)

    # So far, the heights under the lowest level have its values.
    lowest_m = height[:, :1]
    if "temperature_c" in fields:
        fields["temperature_c"] += LAPSE_K_PER_M * np.maximum(lowest_m - targets_m, 0)
    if "wind_speed_m_s" in fields:
        lowest_wind = fields["wind_speed_m_s"][:, :1]
        fields["wind_speed_m_s"] *= wind_share_under_level(targets_m, lowest_m, lowest_wind, wind_10_m_s, estimate)
    return fields, float(np.nanpercentile(top_m, 1))
