"""A record as it would be in another climate: with more or less cloud water, cloud, wind, or steadiness of wind."""

import numpy as np
import xarray as xr

from .dataset import Array
from .timeline import durations_s

#: A height has its cover once it lacks less than this share of the time.
_NEAR_ENOUGH = 1e-6


def scaled(
    record: xr.Dataset,
    *,
    cloud_water: float = 1.0,
    cover: float = 1.0,
    mean_wind: float = 1.0,
    weibull_shape: float = 1.0,
) -> xr.Dataset:
    """Multiply four statistics of a record by factors, at each height. Each factor leaves the other three as they are.

    Parameters
    ----------
    record
        Weather on time and height. Its missing samples stay missing.
    cloud_water
        The factor on the liquid water content in cloud.
    cover
        The factor on the share of the time in cloud. Each sample's cloud fraction is scaled, and what would pass 1
        lengthens the cloudy spells. So the cloud keeps its seasons and its hours.
    mean_wind
        The factor on the mean wind.
    weibull_shape
        The factor ``f`` on the wind's Weibull shape. If ``v`` is Weibull with the shape ``k``, then ``v ** (1 / f)`` is
        Weibull with the shape ``f k``. Gusts keep their ratio to the wind.

    Returns
    -------
    xarray.Dataset
    """
    hours = durations_s(record["time"].values) / 3600
    fields = _scaled_wind(record, hours, mean_wind, weibull_shape)
    if (cloud_water, cover) != (1, 1):
        fields |= _scaled_cloud(record, hours, cloud_water, cover)
    changed = {
        name: (("time", "height"), values.astype(record[name].dtype), record[name].attrs)
        for name, values in fields.items()
    }
    return record.assign(changed)


def cloud_cover(record: xr.Dataset) -> Array:
    """The share of the time in liquid cloud, at each height."""
    return _mean(_wet_fraction(record), durations_s(record["time"].values) / 3600)


def _scaled_wind(record: xr.Dataset, hours: Array, mean_factor: float, shape_factor: float) -> dict[str, Array]:
    wind = _field(record, "wind_speed_m_s")
    reshaped = wind ** (1 / shape_factor)
    new_wind = reshaped * mean_factor * _ratio(_mean(wind, hours), _mean(reshaped, hours))
    if "gust_m_s" not in record:
        return {"wind_speed_m_s": new_wind}
    gust = _field(record, "gust_m_s") * _ratio(new_wind, wind, otherwise=mean_factor)
    return {"wind_speed_m_s": new_wind, "gust_m_s": gust}


def _scaled_cloud(record: xr.Dataset, hours: Array, water_factor: float, cover_factor: float) -> dict[str, Array]:
    lwc = _field(record, "lwc_g_m3")
    all_cloud = _field(record, "cloud_fraction")
    if cover_factor <= 1:
        return {"lwc_g_m3": lwc * water_factor * cover_factor, "cloud_fraction": all_cloud * cover_factor}

    fraction = _wet_fraction(record)
    cover = _mean(fraction, hours)
    new_fraction = np.minimum(fraction * cover_factor, 1)
    new_lwc = lwc * _ratio(new_fraction, fraction, otherwise=cover_factor)
    for level, wanted in enumerate(cover * cover_factor):
        new_fraction[:, level], new_lwc[:, level] = _lengthened(
            new_fraction[:, level], new_lwc[:, level], hours, wanted
        )
    # The edges of spells are thinner than their middles, so the mean water in cloud is put back.
    wanted_lwc = _mean(lwc, hours) * _ratio(_mean(new_fraction, hours), cover)
    new_lwc *= water_factor * _ratio(wanted_lwc, _mean(new_lwc, hours))
    return {"lwc_g_m3": new_lwc, "cloud_fraction": np.where(new_fraction > 0, new_fraction, all_cloud)}


def _lengthened(fraction: Array, lwc: Array, hours: Array, wanted_cover: float) -> tuple[Array, Array]:
    """One height's cloud, spread into neighbouring samples until it has the wanted cover or can spread no further."""
    known = np.flatnonzero(np.isfinite(fraction))
    if not len(known):
        return fraction, lwc
    weights = hours[known] / hours[known].sum()
    cloud = fraction[known]
    water = lwc[known]
    before = np.maximum(np.arange(len(known)) - 1, 0)
    after = np.minimum(np.arange(len(known)) + 1, len(known) - 1)
    lacking = wanted_cover - weights @ cloud
    while lacking > _NEAR_ENOUGH:
        neighbour = np.where(cloud[before] >= cloud[after], before, after)
        gain = np.maximum(cloud[neighbour] - cloud, 0)
        gained = weights @ gain
        if not gained:
            break
        gain *= min(lacking / gained, 1)
        water = water + gain * _ratio(water, cloud)[neighbour]
        cloud = cloud + gain
        lacking -= gained
    fraction = fraction.copy()
    lwc = lwc.copy()
    fraction[known] = cloud
    lwc[known] = water
    return fraction, lwc


def _field(record: xr.Dataset, name: str) -> Array:
    return record[name].transpose("time", "height").values.astype(float)


def _wet_fraction(record: xr.Dataset) -> Array:
    """The cloud fraction where the cloud has liquid water, and 0 elsewhere."""
    return _field(record, "cloud_fraction") * np.sign(_field(record, "lwc_g_m3"))


def _mean(values: Array, hours: Array) -> Array:
    """The mean over time at each height, of the samples that are known."""
    is_known = np.isfinite(values)
    return _ratio(hours @ np.where(is_known, values, 0), hours @ is_known, otherwise=0)


def _ratio(above: Array, below: Array, otherwise: float = 1.0) -> Array:
    return np.divide(above, below, out=np.full_like(above, otherwise), where=below > 0)
