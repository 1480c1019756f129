"""Wind aloft and cloud water, estimated from what is seen on the ground."""

import re

import numpy as np
import pandas as pd

from ..atmosphere import LAPSE_K_PER_M, air_density_kg_m3
from ..dataset import Array, Floats
from ..options import Estimate

#: The contrast at which things are just visible is 2 %, so extinction is ln(50) over visibility.
_LN_CONTRAST = np.log(50)
_KUNKEL_PER_KM = 144.7
_KUNKEL_EXPONENT = 0.88
#: Poor visibility in drier air than this is snow, dust or haze.
_FOG_HUMIDITY = 0.85
_ALL_ICE_C = -23.0
#: The keys that act in the wind aloft, in a layer, in the chance of cloud, and in fog by what it is estimated from.
SHEAR_KEYS = {"shear_exponent", "shear_top_m"}
LAYER_KEYS = {"cloud_thickness_m", "adiabatic_fraction"}
CHANCE_KEYS = {"fog_onset_pct", "fog_exponent"}
FOG_KEYS = {
    "visibility": {"fog_visibility_m", "least_visibility_m", "visibility_water_factor"},
    "humidity": CHANCE_KEYS | {"fog_lwc_g_m3"},
    "": set[str](),
}


def fog_lwc_g_m3(visibility_m: Array, humidity: Array | None, estimate: Estimate) -> Array:
    """Kunkel's relation between extinction and water content, where the visibility is that of fog."""
    extinction_per_km = _LN_CONTRAST / (np.maximum(visibility_m, estimate.least_visibility_m) / 1000)
    clear = visibility_m >= estimate.fog_visibility_m
    if humidity is not None:
        clear |= humidity < _FOG_HUMIDITY
    lwc = (extinction_per_km / _KUNKEL_PER_KM) ** (1 / _KUNKEL_EXPONENT)
    return np.where(clear, 0.0, estimate.visibility_water_factor * lwc)


def fog_chance(humidity: Array, estimate: Estimate) -> Array:
    """The share of the time in fog, rising from none at the onset to all at saturation."""
    onset = estimate.fog_onset_pct / 100
    return np.clip((humidity - onset) / (1 - onset), 0, 1) ** estimate.fog_exponent


def speed(fields: dict[str, Array], suffix: str = "") -> Array | None:
    """Wind speed, as given or from its components."""
    east = fields.get("u" + suffix)
    north = fields.get("v" + suffix)
    given = fields.get("wind" + suffix)
    if east is None or north is None:
        return given
    return np.hypot(east, north) if given is None else np.where(np.isnan(given), np.hypot(east, north), given)


def measured_winds(surface: dict[str, Array]) -> dict[float, Array]:
    """The winds whose height is known, by rising height."""
    suffixes = {found[1] for role in surface if (found := re.fullmatch(r"(?:wind|u)(@?\d.*)", role))}
    winds = {float(each.lstrip("@")): wind for each in sorted(suffixes) if (wind := speed(surface, each)) is not None}
    return dict(sorted(winds.items()))


def wind_aloft(winds: dict[float, Array], heights_m: Array, estimate: Estimate) -> Array:
    """A power law from the nearest measured wind. Between two, it passes from the one's law to the other's."""
    levels_m = np.array([*winds])
    heights = np.minimum(heights_m, estimate.shear_top_m)
    position = np.interp(np.log(heights_m), np.log(levels_m), np.arange(len(levels_m)))
    at_1_m = pd.DataFrame(
        np.column_stack([*winds.values()]) / np.minimum(levels_m, estimate.shear_top_m) ** estimate.shear_exponent
    )
    known = at_1_m.ffill(axis=1).bfill(axis=1).to_numpy() if len(winds) > 1 else at_1_m.to_numpy()
    below = known[:, position.astype(int)]
    above = known[:, np.ceil(position).astype(int)]
    return (below + position % 1 * (above - below)) * heights**estimate.shear_exponent


def humidity_of(fields: dict[str, Array]) -> Array | None:
    """As measured, or else from the dew point by the Magnus formula."""
    if "dew_point" not in fields or "temperature" not in fields:
        return fields.get("humidity")
    dew, air = (np.exp(17.625 * each / (243.04 + each)) for each in (fields["dew_point"], fields["temperature"]))
    given = fields.get("humidity", np.nan)
    return np.where(np.isnan(given), dew / air, given)


def _from_specific_humidity(fields: dict[str, Array]) -> Array | None:
    """The vapour's pressure over that of saturation, by the Magnus formula."""
    if not fields.keys() >= {"specific_humidity", "temperature", "pressure"}:
        return None
    specific = fields["specific_humidity"]
    temperature_c = fields["temperature"]
    vapour_pa = specific * fields["pressure"] / (0.622 + 0.378 * specific)
    return vapour_pa / (610.94 * np.exp(17.625 * temperature_c / (243.04 + temperature_c)))


def fog(surface: dict[str, Array], estimate: Estimate) -> tuple[Array | None, Array | None, str]:
    """The mean LWC at the instruments, the share of the time in fog if known, and what they are estimated from."""
    humidity = humidity_of(surface)
    if humidity is None:
        humidity = _from_specific_humidity(surface)
    if "lwc" in surface or "mixing_ratio" in surface:
        density = density_of(surface)
        lwc = (
            surface["lwc"]
            if "lwc" in surface
            else 1000 * surface["mixing_ratio"] * (1.1 if density is None else density)
        )
        return np.maximum(lwc, 0), surface.get("cloud_fraction"), ""
    if "visibility" in surface:
        return fog_lwc_g_m3(surface["visibility"], humidity, estimate), None, "visibility"
    if humidity is not None:
        return estimate.fog_lwc_g_m3 * (chance := fog_chance(humidity, estimate)), chance, "humidity"
    return None, None, ""


def density_of(fields: dict[str, Array]) -> Array | None:
    if "density" in fields or "pressure" not in fields or "temperature" not in fields:
        return fields.get("density")
    return air_density_kg_m3(
        fields["pressure"], fields["temperature"], np.nan_to_num(fields.get("specific_humidity", 0.0))
    )


def in_cloud_lwc_g_m3(temperature_c: Floats, estimate: Estimate) -> Floats:
    """Of cloud aloft whose water is not given. Below freezing, more and more of it is ice."""
    return estimate.in_cloud_lwc_g_m3 * np.clip(1 - np.nan_to_num(temperature_c) / _ALL_ICE_C, 0, 1)


def layer(
    base_m: Array, cover: Array, base_lwc_g_m3: Array, surface_c: Floats, heights_m: Array, estimate: Estimate
) -> tuple[Array, Array]:
    """Mean LWC and cloud fraction of one layer above a base, which is infinite under a clear sky.

    Water grows from the base as in a lifted parcel: 2.1 g/m3 per km at 10 C, and 2.4 % less for each degree colder.
    """
    base_m = np.minimum(base_m, 1e5)
    base_c = np.nan_to_num(surface_c - LAPSE_K_PER_M * base_m, nan=10.0)
    growth_per_m = 2.1e-3 * np.clip(1 + 0.024 * (base_c - 10), 0.15, 1.4) * estimate.adiabatic_fraction
    depth_m = heights_m - base_m[:, None]
    fraction = cover[:, None] * ((depth_m >= 0) & (depth_m <= estimate.cloud_thickness_m))
    return np.abs(fraction * (base_lwc_g_m3[:, None] + growth_per_m[:, None] * depth_m)), fraction
