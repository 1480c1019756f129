"""Direct sunlight and the sun's position, added to a record."""

import numpy as np
import pandas as pd
import xarray as xr

from airhes_base.arguments import checked

from .dataset import OPTIONAL_VARIABLES, VARIABLES, Array, WeatherError, assumptions
from .timeline import durations_s, usual_step_s

#: The sun's position is taken about this often within a sample.
_EVERY_S = 1200
_SOLAR_CONSTANT_W_M2 = 1361.0


@checked(WeatherError)
def with_sun(weather: xr.Dataset, latitude_deg: float, longitude_deg: float) -> xr.Dataset:
    """The record with `direct_irradiance_w_m2` on a surface that faces the sun, and the sun's elevation and azimuth.

    The sunlight is the record's own; or else from its light on level ground; or else a clear sky's, less its cloud.
    A sample whose sunlight is missing becomes missing as a whole.
    """
    import pvlib  # noqa: PLC0415 - slow to import

    time = weather["time"].values
    parts = int(np.clip(usual_step_s(time) // _EVERY_S, 1, 18)) | 1
    within = (durations_s(time)[:, None] * (np.arange(parts) + 0.5) / parts).astype("timedelta64[s]")
    moments = pd.DatetimeIndex((time[:, None] + within).ravel(), tz="UTC")
    position = pvlib.solarposition.ephemeris(moments, latitude_deg, longitude_deg)
    elevation, azimuth = (position[name].to_numpy().reshape(-1, parts) for name in ("apparent_elevation", "azimuth"))
    sunlit = np.sum(elevation > 0, axis=1)
    mean_elevation = np.where(
        sunlit, np.maximum(elevation, 0).sum(axis=1) / np.maximum(sunlit, 1), elevation.max(axis=1)
    )
    level_share = np.maximum(np.sin(np.radians(elevation)), 0).mean(axis=1)

    estimate = ""
    if "direct_irradiance_w_m2" in weather:
        direct = weather["direct_irradiance_w_m2"].values
        note = "The direct sunlight is the record's own."
    elif "direct_horizontal_w_m2" in weather:
        direct = weather["direct_horizontal_w_m2"].values / np.maximum(level_share, np.sin(np.radians(3)))
        note = "The direct sunlight is that on level ground, over the sine of the sun's elevation."
    elif "global_horizontal_w_m2" in weather:
        zenith = np.degrees(np.arccos(level_share))
        days = pd.DatetimeIndex(time).day_of_year.to_numpy()
        level = weather["global_horizontal_w_m2"].values
        direct = pvlib.irradiance.erbs(level, zenith, days)["dni"] + 0 * level
        note = "The direct share of the sunlight is by Erbs's model."
        estimate = "direct sunlight is estimated from global"
    elif "cloud_fraction" in weather:
        clear = pvlib.clearsky.simplified_solis(elevation)["dni"].mean(axis=1)
        direct = clear * (1 - weather["cloud_fraction"].max("height", skipna=False).values)
        note = "The sunlight is a clear sky's (the simplified Solis model), hidden for the share that has cloud."
        estimate = "" if weather.attrs.get("simulated") else "direct sunlight is estimated from the cloud"
    else:
        direct = np.full(len(time), np.nan)
    if np.isnan(direct).all():
        raise WeatherError(
            f"the weather ({weather.attrs.get('source', 'a Dataset')}) tells nothing of the sun. Use a TMY3 or EPW "
            "year, hourly ERA5 with fdir, or a table with a column dni_w_m2."
        )
    return _added(
        weather, np.clip(direct, 0, _SOLAR_CONSTANT_W_M2), mean_elevation, azimuth[:, parts // 2]
    ).assign_attrs(
        assumptions="\n".join(
            [*assumptions(weather), note, f"The sun is that of {latitude_deg:g}, {longitude_deg:g}."]
        ),
        estimate="; ".join(filter(None, [weather.attrs.get("estimate"), estimate])),
    )


def _added(weather: xr.Dataset, direct: Array, elevation: Array, azimuth: Array) -> xr.Dataset:
    direct = np.where(np.isnan(direct) & (elevation <= 0), 0, direct)
    fields = {"direct_irradiance_w_m2": direct, "sun_elevation_deg": elevation, "sun_azimuth_deg": azimuth}
    weather = weather.assign({name: ("time", values, OPTIONAL_VARIABLES[name]) for name, values in fields.items()})
    if np.isnan(direct).any():
        wind = weather["wind_speed_m_s"].where(weather["direct_irradiance_w_m2"].notnull())
        weather = weather.assign(wind_speed_m_s=wind.assign_attrs(VARIABLES["wind_speed_m_s"]))
    return weather
