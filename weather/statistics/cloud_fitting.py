"""Fitting the generator's cloud to a record."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
import scipy
import xarray as xr

from ..dataset import Array, at_height
from ..synthetic import Climate, Noise, cloud_chance, realise, weibull_wind, wind_scale_m_s
from .bounds import climate_of
from .cloud_layer import CLOUD_G_M3, exposure, layer_keys, main_layer, nearer_layers, with_mean_lwc
from .cycles import Cycles, cycle_keys
from .persistence import residual_autocorrelation

#: The working height has enough cloud to fit to if it is in cloud for this share of the time, or this many samples.
_LEAST_WET_SHARE = 0.02
_FEWEST_WET = 24
#: A layer fits if the logarithm of its time in cloud over the record's is within this.
_WET_SHARE_SLACK = 0.15
#: A correlation of wind and cloud is never weakened below this.
_WEAK_CORRELATION = 0.5
_LONGEST_LAG_H = 72
_LONGEST_PERSISTENCE_H = 720
_TRIAL_SAMPLES = 175_000


class _Layer(NamedTuple):
    keys: dict[str, float]
    #: On (time, height), the record's cloud that the keys describe.
    in_layer: Array
    #: Cloud further than this from the working height is left out.
    distance_m: float = np.inf


def fit_cloud(keys: dict[str, float], cycles: Cycles, weather: xr.Dataset, wind: Array, height_m: float) -> list[str]:
    """Add the keys of the cloud to those of a climate.

    First comes the layer, then its cycles, then its correlation with the wind. The persistence comes last, since
    cycles and the wind already explain a part of it. All are fitted to the water at the working height if that has
    enough cloud, and to the cloud at any height if not.

    Parameters
    ----------
    keys
        The keys of `Climate` that are fitted so far, with those of the wind. The cloud's are added to it.
    cycles
        The cycles that the record can show.
    weather
        A record with cloud water, and with no missing sample.
    wind
        Its wind at the working height, in m/s.
    height_m
        The working height, in m above ground.

    Returns
    -------
    list of str
        What the fit cannot tell, in words.
    """
    in_layer = main_layer(weather, height_m)
    if not in_layer.any():
        keys["cloud_cover_pct"] = 0
        return ["The record has no cloud at all, so it tells nothing of what cloud is like here."]
    notes = []
    lwc = at_height(weather, "lwc_g_m3", height_m)
    is_wet = lwc >= CLOUD_G_M3
    wet_share = float(np.average(is_wet, weights=cycles.hours))
    is_at_height = wet_share > _LEAST_WET_SHARE or is_wet.sum() >= _FEWEST_WET
    if is_at_height:
        layer = _best_layer(keys, cycles, weather, in_layer, wet_share)
        is_cloudy = is_wet
        cloudiness = lwc
    else:
        layer = _Layer(_layer_with_cover(cycles, weather, in_layer, height_m), in_layer)
        is_cloudy = np.asarray(in_layer.any(axis=1))
        cloudiness = is_cloudy.astype(float)
        notes.append("The record has hardly any cloud at the working height, so the cloud is that of other heights.")
    if np.isfinite(layer.distance_m):
        notes.append(
            f"One layer cannot hold all of the record's cloud. Cloud over {layer.distance_m:g} m from the working "
            "height is left out. For a plant at another height, fit again."
        )

    keys |= layer.keys
    keys |= _cover_cycles(cycles, cloudiness, keys["cloud_cover_pct"] / 100)
    keys["lwc_g_m3"] = with_mean_lwc(climate_of(keys), float(np.average(lwc, weights=cycles.hours))).lwc_g_m3
    if keys["cloud_cover_pct"] < 100:
        wind_ratio = np.average(wind, weights=cloudiness * cycles.hours) / np.average(wind, weights=cycles.hours)
        keys["wind_cloud_correlation"] = _wind_cloud_correlation(climate_of(keys), cycles.time, wind_ratio)
    if not is_cloudy.all():
        keys |= _persistence(climate_of(keys), cycles, is_cloudy, is_at_height)
    fraction = weather["cloud_fraction"].transpose("time", "height").values[layer.in_layer]
    if np.nanmean(fraction) < 0.9:
        notes.append(
            "The record's cloud is broken within samples and the generator's is not, so it will show less spill."
        )
    return notes


def _layer_with_cover(cycles: Cycles, weather: xr.Dataset, in_layer: Array, height_m: float) -> dict[str, float]:
    mean_cover, _ = cycles.fit(in_layer.any(axis=1).astype(float))
    cover_pct = round(100 * np.clip(mean_cover, 1e-3, 1), 6)
    return {"cloud_cover_pct": cover_pct} | layer_keys(weather, in_layer, height_m)


def _best_layer(
    keys: dict[str, float], cycles: Cycles, weather: xr.Dataset, in_layer: Array, wet_share: float
) -> _Layer:
    """The layer that keeps the most cloud, and yet wets the working height about as often as the record does.

    The generator's base is normally distributed, and real bases are not: a few high ones would spread the low cloud
    over all heights. So distant cloud is left out, step by step. If no step fits, the closest gets a corrected cover.
    """
    height_m = keys["reference_height_m"]
    misfits = []
    layers = []
    for distance_m, near in nearer_layers(weather["height"].values, in_layer, height_m):
        layer = _Layer(_layer_with_cover(cycles, weather, near, height_m), near, distance_m)
        cover_pct = layer.keys["cloud_cover_pct"]
        simulated_share = cover_pct / 100 * exposure(climate_of(keys | layer.keys)).in_cloud_share
        ratio = max(simulated_share / wet_share, 1e-9)
        misfit = abs(np.log(ratio))
        if misfit < _WET_SHARE_SLACK:
            return layer
        layer.keys["cloud_cover_pct"] = min(cover_pct / ratio, 100)
        misfits.append(misfit)
        layers.append(layer)
    return layers[np.argmin(misfits)]


def _cover_cycles(cycles: Cycles, cloudiness: Array, cover: float) -> dict[str, float]:
    """Cycles of the cover with the relative size of those of `cloudiness`, as far as 0 to 100 % leaves room."""
    mean, harmonics = cycles.fit(cloudiness)
    scale = cover / max(mean, cloudiness.mean() / 2)
    swing = sum(each.amplitude for each in harmonics.values())
    largest_scale = 0.99 * min(cover, 1 - cover) / (swing or 1e-9)
    return cycle_keys("cloud", harmonics, 100 * min(scale, largest_scale))


def _wind_cloud_correlation(climate: Climate, time: Array, wind_ratio: float) -> float:
    """The correlation of the Gaussian copula at which the mean wind in cloud is `wind_ratio` times the mean wind.

    Given the wind's normal score `z`, the chance of cloud is ``Phi((threshold + r z) / sqrt(1 - r**2))``. The means
    over `z` are by Gauss-Hermite quadrature, at 2,000 of the record's times, for each of a range of correlations `r`.
    """
    time = time[np.random.default_rng(0).integers(len(time), size=2000)]
    chance = np.broadcast_to(cloud_chance(climate, time), time.shape)
    threshold = scipy.special.ndtri(np.clip(chance, 1e-4, 1 - 1e-4))
    scores, weights = np.polynomial.hermite_e.hermegauss(40)
    scale_m_s = np.broadcast_to(wind_scale_m_s(climate, time), time.shape)
    wind = weibull_wind(scores, scale_m_s[:, None], climate.weibull_shape)
    mean_wind = np.mean(wind @ weights / weights.sum())

    correlations = np.linspace(-0.95, 0.95, 39)
    ratios = []
    for correlation in correlations:
        in_cloud = scipy.special.ndtr((threshold[:, None] + correlation * scores) / np.sqrt(1 - correlation**2))
        ratios.append(np.average(wind, weights=weights * in_cloud) / mean_wind)
    return round(float(np.interp(wind_ratio, ratios, correlations)), 3)


def _persistence(climate: Climate, cycles: Cycles, is_cloudy: Array, is_at_height: bool) -> dict[str, float]:
    """The persistence at which simulated cloud has the record's integral time scale.

    That is the autocorrelation summed over lags of up to three days. It decides how much weeks, months and years
    differ. A strong correlation with a short-lived wind may put it out of reach, and is then weakened.
    """
    step_s = max(cycles.step_s, 900)
    lag_steps = np.geomspace(1, max(_LONGEST_LAG_H * 3600 / step_s, 2), 14).round()
    lags_s = step_s * np.unique(lag_steps).astype(int)
    observed = residual_autocorrelation(cycles.time, lags_s, cycles.harmonics(cycles.time))(is_cloudy.astype(float))
    is_known = np.isfinite(observed)
    if not is_known.any():
        return {}
    lags_s = lags_s[is_known]
    observed = observed[is_known]

    time = cycles.time[0] + np.arange(_TRIAL_SAMPLES) * np.timedelta64(step_s, "s")
    measure = residual_autocorrelation(time, lags_s, cycles.harmonics(time))
    noise = Noise(0, len(time), step_s / 3600)
    climate = replace(climate, lwc_spread_pct=0, lwc_rise=0, temperature_spread_c=0, temperature_seasonal_c=0)
    if not is_at_height:  # Then a layer at any height counts.
        climate = replace(climate, cloud_base_m=0, cloud_base_spread_m=0, cloud_thickness_m=1e4)

    @cache
    def excess_s(log_persistence_h: float, correlation: float) -> float:
        trial = replace(climate, cloud_persistence_h=np.exp(log_persistence_h), wind_cloud_correlation=correlation)
        simulated = realise(trial, time, np.array([climate.reference_height_m]), noise)
        in_cloud = simulated["cloud_fraction"].values[:, 0].astype(float)
        return float((measure(in_cloud) - observed) @ np.diff(lags_s, prepend=0))

    correlation = climate.wind_cloud_correlation
    while abs(correlation) > _WEAK_CORRELATION and excess_s(np.log(2 * _LONGEST_LAG_H), correlation) < 0:
        correlation *= 0.85
    shortest = np.log(step_s / 36000)  # A tenth of a step.
    longest = np.log(_LONGEST_PERSISTENCE_H)
    if excess_s(shortest, correlation) >= 0:
        log_persistence_h = shortest
    elif excess_s(longest, correlation) <= 0:
        log_persistence_h = longest
    else:
        log_persistence_h = scipy.optimize.brentq(excess_s, shortest, longest, args=(correlation,), xtol=0.01)
    keys = {"cloud_persistence_h": float(np.exp(log_persistence_h))}
    if correlation:
        keys["wind_cloud_correlation"] = correlation
    return keys
