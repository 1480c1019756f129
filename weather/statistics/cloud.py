"""Fitting the generator's cloud to a record."""

from dataclasses import replace
from functools import cache

import numpy as np
import scipy
import xarray as xr

from ..dataset import Array, at_height
from ..synthetic import Climate, Noise, cloud_chance, realise, wind_scale_m_s
from .bounds import climate_of
from .cycles import Cycles, cycle_keys
from .layer import CLOUD_G_M3, at_reference, layer_keys, nearer_layers, one_layer, with_mean_lwc
from .persistence import memory_meter

_FEWEST_WET = 24
_WET_SHARE_SLACK = 0.15
_WEAK_LINK = 0.5
_MEMORY_H = 72
_LONGEST_PERSISTENCE_H = 720
_TRIAL_SAMPLES = 175_000


def fit_cloud(keys: dict[str, float], cycles: Cycles, weather: xr.Dataset, wind: Array, height_m: float) -> list[str]:
    """First the layer, then its cycles, then its link with the wind. Only what those leave is persistence."""
    inside = one_layer(weather, height_m)
    if not inside.any():
        keys["cloud_cover_pct"] = 0
        return ["The record has no cloud at all, so it tells nothing of what cloud is like here."]
    # All is fitted to the water at the working height, where there is enough.
    lwc = at_height(weather, "lwc_g_m3", height_m)
    notes = []
    is_wet = lwc >= CLOUD_G_M3
    wet_share = float(np.average(is_wet, weights=cycles.hours))
    is_enough = wet_share > 0.02 or is_wet.sum() >= _FEWEST_WET
    if is_enough:
        reach_m, inside, layer = _fit_layer(keys, cycles, weather, inside, wet_share)
        if np.isfinite(reach_m):
            notes.append(
                f"One layer cannot hold all of the record's cloud. Cloud over {reach_m:g} m from the working height "
                "is left out. For a plant at another height, fit again."
            )
    else:
        layer = _layer(cycles, weather, inside, height_m)
        notes.append("The record has hardly any cloud at the working height, so the cloud is that of other heights.")
    keys |= layer
    happens = is_wet if is_enough else np.asarray(inside.any(axis=1))
    wetness = lwc if is_enough else happens.astype(float)
    cover = keys["cloud_cover_pct"] / 100
    mean, found, _ = cycles.fit(wetness)
    scale = cover / max(mean, wetness.mean() / 2)
    room = 0.99 * min(cover, 1 - cover) / (sum(size for size, _ in found.values()) or 1e-9)
    keys |= cycle_keys("cloud", found, 100 * min(scale, room))
    keys["lwc_g_m3"] = with_mean_lwc(climate_of(keys), float(np.average(lwc, weights=cycles.hours))).lwc_g_m3
    if cover < 1:
        threshold = scipy.special.ndtri(
            np.clip(cloud_chance(climate_of(keys), cycles.time) * np.ones(len(lwc)), 1e-4, 1 - 1e-4)
        )
        windier = np.average(wind, weights=wetness * cycles.hours) / np.average(wind, weights=cycles.hours)
        keys["wind_cloud_correlation"] = _link(climate_of(keys), cycles.time, threshold, windier)
    if not happens.all():
        keys |= _persistence(climate_of(keys), cycles, happens, is_enough)
    fraction = weather["cloud_fraction"].transpose("time", "height").values[inside]
    if np.nanmean(fraction) < 0.9:
        notes.append(
            "The record's cloud is broken within samples and the generator's is not, so it will show less spill."
        )
    return notes


def _layer(cycles: Cycles, weather: xr.Dataset, inside: Array, height_m: float) -> dict[str, float]:
    cover = np.clip(cycles.fit(inside.any(axis=1).astype(float))[0], 1e-3, 1)
    return {"cloud_cover_pct": round(100 * cover, 6)} | layer_keys(weather, inside, height_m)


def _fit_layer(
    keys: dict[str, float], cycles: Cycles, weather: xr.Dataset, inside: Array, wet_share: float
) -> tuple[float, Array, dict[str, float]]:
    """The most cloud with which the working height is wet about as often as in the record; or else the closest.

    Real bases are not normal: a few high ones would spread the low cloud over all heights.
    """
    tried = []
    height_m = keys["reference_height_m"]
    for reach_m, near in nearer_layers(weather["height"].values, inside, height_m):
        layer = _layer(cycles, weather, near, height_m)
        ratio = max(layer["cloud_cover_pct"] / 100 * at_reference(climate_of(keys | layer))[0] / wet_share, 1e-9)
        if abs(np.log(ratio)) < _WET_SHARE_SLACK:
            return reach_m, near, layer
        layer["cloud_cover_pct"] = min(layer["cloud_cover_pct"] / ratio, 100)
        tried.append((abs(np.log(ratio)), (reach_m, near, layer)))
    return min(tried, key=lambda each: each[0])[1]


def _persistence(climate: Climate, cycles: Cycles, happens: Array, is_at_height: bool) -> dict[str, float]:
    """The persistence at which simulated cloud has the record's memory: its autocorrelation, summed over three days.

    That sum decides how much weeks, months and years differ. A strong link with a wind that is soon forgotten may put
    it out of reach, and is then weakened.
    """
    step_s = max(cycles.step_s, 900)
    lags_s = step_s * np.unique(np.geomspace(1, max(_MEMORY_H * 3600 / step_s, 2), 14).round()).astype(int)
    wanted = memory_meter(cycles.time, lags_s, cycles.every_wave(cycles.time))(happens.astype(float))
    if not np.isfinite(wanted).any():
        return {}
    lags_s = lags_s[np.isfinite(wanted)]
    wanted = wanted[np.isfinite(wanted)]
    time = cycles.time[0] + np.arange(_TRIAL_SAMPLES) * np.timedelta64(step_s, "s")
    measure = memory_meter(time, lags_s, cycles.every_wave(time))
    noise = Noise(0, len(time), step_s / 3600)
    climate = replace(climate, lwc_spread_pct=0, lwc_rise=0, temperature_spread_c=0, temperature_seasonal_c=0)
    if not is_at_height:  # Then any layer counts.
        climate = replace(climate, cloud_base_m=0, cloud_base_spread_m=0, cloud_thickness_m=1e4)

    @cache
    def excess(log_h: float, link: float) -> float:
        tried = replace(climate, cloud_persistence_h=np.exp(log_h), wind_cloud_correlation=link)
        is_wet = realise(tried, time, np.array([climate.reference_height_m]), noise)["cloud_fraction"].values[:, 0]
        return float((measure(is_wet.astype(float)) - wanted) @ np.diff(lags_s, prepend=0))

    link = climate.wind_cloud_correlation
    low = np.log(step_s / 36000)
    high = np.log(_LONGEST_PERSISTENCE_H)
    while abs(link) > _WEAK_LINK and excess(np.log(2 * _MEMORY_H), link) < 0:
        link *= 0.85
    if excess(low, link) >= 0 or excess(high, link) <= 0:
        log_h = low if excess(low, link) >= 0 else high
    else:
        log_h = scipy.optimize.brentq(excess, low, high, args=(link,), xtol=0.01)
    return {"cloud_persistence_h": float(np.exp(log_h))} | ({"wind_cloud_correlation": link} if link else {})


def _link(climate: Climate, time: Array, threshold: Array, windier: float) -> float:
    """The correlation at which the wind in cloud is this many times the mean wind."""
    some = np.random.default_rng(0).integers(len(time), size=2000)
    windiness, weights = np.polynomial.hermite_e.hermegauss(40)
    scale = wind_scale_m_s(climate, time[some]) * np.ones(len(some))
    wind = scale[:, None] * (-scipy.special.log_ndtr(-windiness)) ** (1 / climate.weibull_shape)
    links = np.linspace(-0.95, 0.95, 39)
    chances = (
        weights * scipy.special.ndtr((threshold[some, None] + link * windiness) / np.sqrt(1 - link**2))
        for link in links
    )
    ratios = [np.average(wind, weights=chance) / np.mean(wind @ weights / weights.sum()) for chance in chances]
    return round(float(np.interp(windier, ratios, links)), 3)
