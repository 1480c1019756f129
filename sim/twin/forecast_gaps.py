"""A member of a forecast whose rows lack some values. What a row does have still counts.

The engine skips a sample that lacks anything, so a storm with no cloud water would go unseen. These functions fill
the blanks so that it can be flown, and tell apart the time in which a limit could hide.
"""

import numpy as np
import pandas as pd
import xarray as xr

from weather import at_height, durations_s
from weather.atmosphere import air_density_kg_m3, standard_pressure_pa
from weather.dataset import VARIABLES, Array

#: The water of a common stratus. Any amount would do to show frost.
_SOME_CLOUD_G_M3 = 0.3
#: Enough wind to bring cloud to the mesh.
_BREEZE_M_S = 1.0
_FROST_FREE_C = 10.0
#: A sample that holds for longer than this can hide a whole storm, so the rest of it counts as unknown.
_LONGEST_SAMPLE_S = 6 * 3600
_WIND = "wind_speed_m_s"
_LWC = "lwc_g_m3"
_TEMPERATURE = "temperature_c"


def with_blank_cloud(member: xr.Dataset) -> xr.Dataset:
    """A forecast of the wind alone, as one whose cloud is missing in every row."""
    if _LWC in member or _WIND not in member:
        return member
    blank = xr.full_like(member[_WIND], np.nan, float)
    return member.assign({_LWC: blank, "cloud_fraction": blank})


def at_its_worst(member: xr.Dataset, gust_factor: float) -> xr.Dataset:
    """Fill a member's blanks with the worst case, for finding limits.

    Unknown cloud is taken to be there, so that a known frost means icing. A sample with no wind gets the last known
    wind, or the wind that its gust implies if that is more.
    """
    if _is_whole(member):
        return member
    known = _between_levels(member, _WIND)
    stand_in = pd.DataFrame(known).ffill().fillna(_BREEZE_M_S).clip(lower=_BREEZE_M_S).to_numpy()
    if "gust_m_s" in member:
        stand_in = np.fmax(stand_in, _between_levels(member, "gust_m_s") / gust_factor)
    return _filled(member, np.where(np.isnan(known), stand_in, known), _SOME_CLOUD_G_M3)


def dry_where_unknown(member: xr.Dataset) -> xr.Dataset:
    """Fill a member's blanks for yield and load: unknown cloud gives no water. Unknown wind stays missing."""
    return member if _is_whole(member) else _filled(member, _between_levels(member, _WIND), 0.0)


def known_times(member: xr.Dataset, height_m: float) -> tuple[Array, Array]:
    """The starts and ends of the samples that have a wind and a temperature at a height.

    A step that is longer than those on both sides of it has rows left out, and its sample does not stand for them.
    """
    starts = member["time"].values.astype("M8[s]")
    steps_s = durations_s(starts)
    beside_s = np.pad(steps_s, 1, "reflect")
    holds_s = np.minimum(steps_s, np.maximum(beside_s[:-2], beside_s[2:]))
    ends = starts + np.minimum(holds_s, _LONGEST_SAMPLE_S).astype("m8[s]")
    is_known = np.isfinite(at_height(member, _WIND, height_m) + at_height(member, _TEMPERATURE, height_m))
    return starts[is_known], ends[is_known]


def _is_whole(member: xr.Dataset) -> bool:
    return all(np.isfinite(member.variables[name].values).all() for name in VARIABLES)


def _values(member: xr.Dataset, name: str) -> Array:
    values = member.variables[name].transpose("time", "height").values.astype(float)
    return np.where(np.isfinite(values), values, np.nan)


def _between_levels(member: xr.Dataset, name: str) -> Array:
    """On (time, height). A level that lacks a value has it from the other levels of its sample."""
    values = _values(member, name)
    heights_m = member["height"].values
    known = np.isfinite(values)
    for row in np.flatnonzero(known.any(axis=1) & ~known.all(axis=1)):
        values[row] = np.interp(heights_m, heights_m[known[row]], values[row, known[row]])
    return values


def _filled(member: xr.Dataset, wind_m_s: Array, lwc_g_m3: float) -> xr.Dataset:
    """The member with this wind, this cloud water where it has none, and plain values in its other blanks."""
    lwc = _values(member, _LWC)
    fraction = np.where(np.isnan(lwc), np.nan, _values(member, "cloud_fraction"))
    lwc = np.nan_to_num(lwc, nan=lwc_g_m3)
    temperature = pd.DataFrame(_between_levels(member, _TEMPERATURE)).ffill().fillna(_FROST_FREE_C).to_numpy()
    density = _values(member, "air_density_kg_m3")
    altitudes_m = member["height"].values + member.attrs.get("elevation_m", 0.0)
    standard = air_density_kg_m3(standard_pressure_pa(altitudes_m), temperature)
    fields = {
        _WIND: wind_m_s,
        _LWC: lwc,
        "cloud_fraction": np.where(np.isnan(fraction), lwc > 0, fraction),
        _TEMPERATURE: temperature,
        "air_density_kg_m3": np.where(np.isnan(density), standard, density),
    }
    return member.assign({name: (("time", "height"), values, VARIABLES[name]) for name, values in fields.items()})
