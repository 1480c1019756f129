"""Direct sunlight and the sun's position, added to a record."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from airhes_base.arguments import checked

from .dataset import OPTIONAL_VARIABLES, VARIABLES, Array, WeatherError, assumptions
from .estimation import Method, methods
from .record_estimates import with_estimate
from .timeline import durations_s, usual_step_s

#: The sun's position is taken about this often within a sample.
_EVERY_S = 1200
_SOLAR_CONSTANT_W_M2 = 1361.0
#: Light on level ground is never divided by the sine of a lower elevation than this.
_LOWEST_SUN_DEG = 3


class _DirectLight(NamedTuple):
    irradiance_w_m2: Array
    assumption: str
    #: None if it is no estimate.
    method: Method | None = None


@checked(WeatherError)
def with_sun(weather: xr.Dataset, latitude_deg: float, longitude_deg: float) -> xr.Dataset:
    """Add the direct sunlight and the sun's position to a record, as the solar balloon needs them.

    Parameters
    ----------
    weather
        A weather record.
    latitude_deg, longitude_deg
        The site. North and east are positive.

    Returns
    -------
    xarray.Dataset
        The record with three more variables on time: `direct_irradiance_w_m2` (direct normal irradiance, DNI),
        `sun_elevation_deg` (its mean over the sunlit part of a sample) and `sun_azimuth_deg`. A daytime sample whose
        sunlight is missing becomes missing as a whole.

    Raises
    ------
    WeatherError
        If the record has neither sunlight nor cloud.

    Notes
    -----
    The DNI comes from the first of these that the record has:

    1. its own DNI;
    2. direct light on level ground, over the sine of the sun's elevation;
    3. global light on level ground, by Erbs's model (`pvlib.irradiance.erbs`);
    4. its cloud fraction, which hides that share of a clear sky's light (`pvlib.clearsky.simplified_solis`).
    """
    elevation_deg, azimuth_deg = _sun_path(weather["time"].values, latitude_deg, longitude_deg)
    light = _direct_light(weather, elevation_deg)
    if light is None or np.isnan(light.irradiance_w_m2).all():
        raise WeatherError(
            f"the weather ({weather.attrs.get('source', 'a Dataset')}) tells nothing of the sun. Use a TMY3 or EPW "
            "year, hourly ERA5 with fdir, or a table with a column dni_w_m2."
        )
    direct = np.clip(light.irradiance_w_m2, 0, _SOLAR_CONSTANT_W_M2)
    middle = azimuth_deg.shape[1] // 2
    record = _added(weather, direct, _sunlit_mean(elevation_deg), azimuth_deg[:, middle])
    notes = [*assumptions(weather), light.assumption, f"The sun is that of {latitude_deg:g}, {longitude_deg:g}."]
    record = record.assign_attrs(assumptions="\n".join(notes), estimate=weather.attrs.get("estimate") or "")
    return with_estimate(record, light.method) if light.method else record


def _sun_path(time: Array, latitude_deg: float, longitude_deg: float) -> tuple[Array, Array]:
    """Elevation and azimuth in degrees, on (sample, moment). The moments are an odd number, so one is the middle."""
    import pvlib  # noqa: PLC0415 - slow to import

    count = int(np.clip(usual_step_s(time) // _EVERY_S, 1, 18))
    if count % 2 == 0:
        count += 1
    offsets = (durations_s(time)[:, None] * (np.arange(count) + 0.5) / count).astype("timedelta64[s]")
    moments = pd.DatetimeIndex((time[:, None] + offsets).ravel(), tz="UTC")
    position = pvlib.solarposition.ephemeris(moments, latitude_deg, longitude_deg)
    elevation_deg = position["apparent_elevation"].to_numpy().reshape(-1, count)
    return elevation_deg, position["azimuth"].to_numpy().reshape(-1, count)


def _sunlit_mean(elevation_deg: Array) -> Array:
    """Each sample's mean elevation while the sun is up, or its highest if the sun stays down."""
    sunlit_count = np.sum(elevation_deg > 0, axis=1)
    mean_deg = np.maximum(elevation_deg, 0).sum(axis=1) / np.maximum(sunlit_count, 1)
    return np.where(sunlit_count, mean_deg, elevation_deg.max(axis=1))


def _direct_light(weather: xr.Dataset, elevation_deg: Array) -> _DirectLight | None:
    import pvlib  # noqa: PLC0415 - slow to import

    if "direct_irradiance_w_m2" in weather:
        return _DirectLight(weather["direct_irradiance_w_m2"].values, "The direct sunlight is the record's own.")
    mean_sine = np.maximum(np.sin(np.radians(elevation_deg)), 0).mean(axis=1)
    if "direct_horizontal_w_m2" in weather:
        direct = weather["direct_horizontal_w_m2"].values / np.maximum(mean_sine, np.sin(np.radians(_LOWEST_SUN_DEG)))
        note = "The direct sunlight is that on level ground, over the sine of the sun's elevation."
        return _DirectLight(direct, note)
    if "global_horizontal_w_m2" in weather:
        global_w_m2 = weather["global_horizontal_w_m2"].values
        days = pd.DatetimeIndex(weather["time"].values).day_of_year.to_numpy()
        direct = pvlib.irradiance.erbs(global_w_m2, np.degrees(np.arccos(mean_sine)), days)["dni"]
        direct = np.where(np.isfinite(global_w_m2), direct, np.nan)
        return _DirectLight(direct, "The direct share of the sunlight is by Erbs's model.", methods.SUN_FROM_GLOBAL)
    if "cloud_fraction" in weather:
        clear_sky = pvlib.clearsky.simplified_solis(elevation_deg)["dni"].mean(axis=1)
        direct = clear_sky * (1 - weather["cloud_fraction"].max("height", skipna=False).values)
        note = "The sunlight is a clear sky's (the simplified Solis model), hidden for the share that has cloud."
        return _DirectLight(direct, note, None if weather.attrs.get("simulated") else methods.SUN_FROM_CLOUD)
    return None


def _added(weather: xr.Dataset, direct: Array, elevation: Array, azimuth: Array) -> xr.Dataset:
    """Missing sunlight is 0 at night. By day it blanks the wind, which marks the sample as missing."""
    direct = np.where(np.isnan(direct) & (elevation <= 0), 0, direct)
    fields = {"direct_irradiance_w_m2": direct, "sun_elevation_deg": elevation, "sun_azimuth_deg": azimuth}
    weather = weather.assign({name: ("time", values, OPTIONAL_VARIABLES[name]) for name, values in fields.items()})
    if np.isnan(direct).any():
        wind = weather["wind_speed_m_s"].where(weather["direct_irradiance_w_m2"].notnull())
        weather = weather.assign(wind_speed_m_s=wind.assign_attrs(VARIABLES["wind_speed_m_s"]))
    return weather
