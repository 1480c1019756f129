"""From a model's levels to fixed heights above the ground."""

import numpy as np

from airhes_base.messages import Message

from ..atmosphere import (
    LAPSE_K_PER_M,
    ZERO_C_IN_K,
    air_density_kg_m3,
    standard_altitude_m,
    standard_pressure_pa,
    standard_temperature_c,
)
from ..dataset import Array, WeatherError
from ..options import Estimate
from ..questions import ELEVATION, which_column
from .estimates import CHANCE_KEYS, density_of, fog_chance, humidity_of, in_cloud_lwc_g_m3, measured_winds, speed
from .join import Joined

#: The heights of a record made from files, in m above ground.
HEIGHTS_M = np.array([2, 10, 25, *range(50, 2001, 50), *range(2100, 4001, 100)], float)
#: A model's ground further than this from the site's earns a warning.
FAR_M = 150.0
#: The top level is taken to hold this far above itself.
_TOP_SLACK_M = 200.0


def on_heights(joined: Joined, elevation_m: float | None, estimate: Estimate) -> tuple[dict[str, Array], Array, float]:
    """Wind, cloud water, temperature and density on (time, height), as far as the files have them; the heights; the
    ground.
    """
    model_ground_m = _model_ground_m(joined)
    ground_m = _ground_m(joined, model_ground_m, elevation_m)
    fields: dict[str, Array] = {}
    ceiling_m = np.inf
    for profile in joined.profiles:
        height = _heights_m(profile, joined, ground_m, model_ground_m)
        quantities = _quantities(profile, height + ground_m, joined, estimate)
        if not quantities:
            continue
        # Levels under the ground hold made-up values or none at all.
        floor_m = 0.0 if "height" in profile else max((model_ground_m or ground_m) - ground_m, 0.0)
        has_value = np.isfinite(next(iter(quantities.values())))
        if not has_value.any():
            raise WeatherError(
                f"every value of {next(iter(quantities))} on the levels of {joined.files[0]} is missing. "
                "Get the file again."
            )
        lowest_m = np.where(has_value, height, np.inf).min(
            axis=1, keepdims=True, initial=np.inf, where=np.isfinite(height)
        )
        unfilled = (height < lowest_m) & (lowest_m < floor_m + 600 if model_ground_m is not None else True)
        height = np.where((height >= floor_m - 1) & ~unfilled, height, np.nan)
        if not np.isfinite(height).any():
            raise WeatherError(
                f"no level of {joined.files[0]} has weather above the ground, at {ground_m:.0f} m. Check ",
                ELEVATION,
                ", or get higher levels.",
            )
        regridded, top_m = _interpolate(height, quantities, measured_winds(joined.surface).get(10), estimate)
        ceiling_m = min(ceiling_m, top_m)
        for name, values in regridded.items():
            fields[name] = np.where(np.isnan(fields[name]), values, fields[name]) if name in fields else values
    count = max(int(np.searchsorted(HEIGHTS_M, ceiling_m + _TOP_SLACK_M, side="right")), 2)
    return {name: values[:, :count] for name, values in fields.items()}, HEIGHTS_M[:count], ground_m


def _model_ground_m(joined: Joined) -> float | None:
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
        joined.assumptions.append(f"The ground is that of the files, {model_ground_m:.0f} m above sea level.")
    elif from_sea_level:
        joined.warnings.append(
            Message("The files do not give the ground, so it is taken as sea level. On land, give ", ELEVATION, ".")
        )
    return model_ground_m or 0.0


def _heights_m(profile: dict[str, Array], joined: Joined, ground_m: float, model_ground_m: float | None) -> Array:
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


def _quantities(profile: dict[str, Array], altitude_m: Array, joined: Joined, estimate: Estimate) -> dict[str, Array]:
    """The record's variables, on the model's levels."""
    temperature = profile.get("temperature")
    density = density_of(profile)
    fraction = profile.get("cloud_fraction")
    lwc = profile.get("lwc")
    if lwc is None and "mixing_ratio" in profile:
        pressure = profile["pressure"] if "pressure" in profile else standard_pressure_pa(altitude_m)
        standard = air_density_kg_m3(pressure, standard_temperature_c(altitude_m))
        air = standard if density is None else np.where(np.isnan(density), standard, density)
        lwc = 1000 * profile["mixing_ratio"] * air
        joined.assumptions.append("Cloud water is the model's mean over cloudy and clear air, times the air's density.")
    elif lwc is None and ("cover" in profile or (humidity := humidity_of(profile)) is not None):
        fraction = profile["cover"] if "cover" in profile else fog_chance(humidity, estimate)  # type: ignore[arg-type]
        lwc = fraction * in_cloud_lwc_g_m3(np.nan if temperature is None else temperature, estimate)
        joined.estimates.append(
            f"cloud water is estimated from {'the cloud fraction' if 'cover' in profile else 'humidity aloft'}"
        )
        joined.keys |= {"in_cloud_lwc_g_m3", *(() if "cover" in profile else CHANCE_KEYS)}
        joined.assumptions.append(in_cloud_note(estimate.in_cloud_lwc_g_m3))
    found = {
        "wind_speed_m_s": speed(profile),
        "lwc_g_m3": None if lwc is None else np.maximum(lwc, 0),
        "cloud_fraction": fraction,
        "temperature_c": temperature,
        "air_density_kg_m3": density,
        "gust_m_s": profile.get("gust"),
    }
    return {name: values for name, values in found.items() if values is not None}


def in_cloud_note(lwc_g_m3: float) -> str:
    return f"Cloud holds {lwc_g_m3:g} g/m3 of water, tapering to none at -23 C."


def _interpolate(
    height: Array, quantities: dict[str, Array], wind_10_m: Array | None, estimate: Estimate
) -> tuple[dict[str, Array], float]:
    """Linear between the levels that have a height, and the height that the top level usually reaches."""
    order = np.argsort(height, axis=1)
    height = np.take_along_axis(height, order, axis=1).astype(np.float32)
    used = int(np.sum(height <= HEIGHTS_M[-1], axis=1).max()) + 1
    order = order[:, :used]
    height = height[:, :used]
    last = np.maximum(np.isfinite(height).sum(axis=1) - 1, 0)[:, None]
    top_m = np.take_along_axis(height, last, axis=1)
    targets = HEIGHTS_M.astype(np.float32)
    passed = np.zeros((len(height), len(targets)), np.int16)
    for level in height.T:
        passed += level[:, None] <= targets
    below = np.clip(passed - 1, 0, last)
    above = np.minimum(passed, last)
    low_m = np.take_along_axis(height, below, axis=1)
    high_m = np.take_along_axis(height, above, axis=1)
    share = np.clip((targets - low_m) / np.maximum(high_m - low_m, 1e-3), 0, 1)
    share[~(targets <= top_m + 1.5 * _TOP_SLACK_M)] = np.nan
    fields = {}
    for name, values in quantities.items():
        values = np.take_along_axis(values, order, axis=1).astype(np.float32)
        low = np.take_along_axis(values, below, axis=1)
        fields[name] = low + share * (np.take_along_axis(values, above, axis=1) - low)

    under = np.minimum(targets / np.maximum(height[:, :1], 1), 1)
    if "temperature_c" in fields:
        fields["temperature_c"] += LAPSE_K_PER_M * np.maximum(height[:, :1] - targets, 0)
    if "wind_speed_m_s" in fields:
        # Below the lowest level the wind follows a power law, through the 10 m wind where there is one.
        exponent = np.full((len(height), 1), estimate.shear_exponent, np.float32)
        if wind_10_m is not None:
            ratio = np.maximum(fields["wind_speed_m_s"][:, :1], 0.1) / np.maximum(wind_10_m[:, None], 0.1)
            measured = np.clip(np.log(ratio) / np.log(np.maximum(height[:, :1], 20) / 10), -0.5, 1)
            exponent = np.where(np.isfinite(measured) & (height[:, :1] > 20), measured, exponent).astype(np.float32)
        fields["wind_speed_m_s"] *= under**exponent
    return fields, float(np.nanpercentile(top_m, 1))
