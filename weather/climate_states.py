"""A climate as a few weighted states, over which a mean can be taken with no random number."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from .dataset import Array
from .synthetic import (
    DAYS_PER_YEAR,
    Climate,
    Drivers,
    cloud_chance,
    fields_of,
    heights_m,
    lognormal,
    lwc_at_g_m3,
    seasonal,
    wind_scale_m_s,
)

#: The quantiles that are taken of the layer's base, its thickness and its water.
_QUANTILES = (60, 9, 9)
#: The layers that stand for those which reach the plant's height, and for those which miss it.
_REACHING = 12
_MISSING = 3
_TIMES_OF_YEAR = 12
_TIMES_OF_DAY = 8
#: The states are all this warm at least. `CyclePoints.liquid_chance` accounts for frost.
_THAWED_C = 5.0


class CyclePoints(NamedTuple):
    """The climate at evenly spread times of the year and the day."""

    weibull_scale_m_s: Array
    cloud_chance: Array
    #: The chance that the air at the plant's height is above freezing.
    liquid_chance: Array


class CloudLayers(NamedTuple):
    """A few cloud layers that stand for all of a climate's."""

    drivers: Drivers
    #: Each one's share of the time that has a layer.
    weights: Array


def cycle_points(climate: Climate, height_m: float) -> CyclePoints:
    """Sample the seasonal and daily cycles, for a plant at a height."""
    days = np.round((np.arange(_TIMES_OF_YEAR) + 0.5) * DAYS_PER_YEAR / _TIMES_OF_YEAR)
    hours = 24 * days[:, None] + np.arange(0, 24, 24 // _TIMES_OF_DAY)
    time = np.datetime64("2001-01-01T00") + hours.ravel().astype("timedelta64[h]")
    seasonal_c = climate.temperature_seasonal_c * seasonal(time, climate.temperature_peak_day)
    mean_c = _mean_temperature_c(climate, height_m) + seasonal_c
    return CyclePoints(
        weibull_scale_m_s=np.broadcast_to(wind_scale_m_s(climate, time), len(time)),
        cloud_chance=np.clip(np.broadcast_to(cloud_chance(climate, time), len(time)), 0, 1),
        liquid_chance=ndtr(mean_c / climate.temperature_spread_c) if climate.temperature_spread_c else mean_c >= 0,
    )


def cloudy_weather(climate: Climate, winds_m_s: Array, layers: CloudLayers) -> tuple[Array, dict[str, Array]]:
    """Pair each wind at the reference height with each layer; the layers change fastest.

    Gives the levels, and each variable of a record on (level, pair).
    """
    drivers = layers.drivers._replace(
        wind_m_s=winds_m_s.repeat(len(layers.weights)),
        base_m=np.tile(layers.drivers.base_m, len(winds_m_s)),
        thickness_m=np.tile(layers.drivers.thickness_m, len(winds_m_s)),
        lwc_g_m3=np.tile(layers.drivers.lwc_g_m3, len(winds_m_s)),
    )
    levels_m = heights_m(climate)
    return levels_m, fields_of(climate, drivers, levels_m)


def cloud_layers(climate: Climate, height_m: float) -> CloudLayers:
    """Of a fine grid of layers, keep those at even quantiles of the water that they have at a plant's height."""
    warming_c = max(_THAWED_C - _mean_temperature_c(climate, height_m), 0)
    spreads = climate.cloud_base_spread_m, climate.cloud_thickness_spread_pct, climate.lwc_spread_pct
    counts = [count if spread else 1 for count, spread in zip(_QUANTILES, spreads, strict=True)]
    base, thickness, water = (each.ravel() for each in np.meshgrid(*map(_even_scores, counts)))
    water_factor = lognormal(water, climate.lwc_spread_pct)
    grid = Drivers(
        wind_m_s=0.0,
        is_cloudy=np.True_,
        base_m=np.maximum(climate.cloud_base_m + climate.cloud_base_spread_m * base, 0),
        thickness_m=climate.cloud_thickness_m * lognormal(thickness, climate.cloud_thickness_spread_pct),
        lwc_g_m3=climate.lwc_g_m3 * water_factor / water_factor.mean(),
        temperature_c=climate.temperature_c + warming_c,
    )
    lwc_g_m3 = lwc_at_g_m3(climate, grid, height_m)
    by_water = np.lexsort([grid.base_m, lwc_g_m3])
    groups = []
    for members, count in (
        (by_water[lwc_g_m3[by_water] > 0], _REACHING),
        (by_water[lwc_g_m3[by_water] == 0], _MISSING),
    ):
        groups += [group for group in np.array_split(members, count) if len(group)]
    chosen = np.array([group[len(group) // 2] for group in groups])
    # Each stands for its group, so it is given the group's mean water.
    to_mean = [lwc_g_m3[group].mean() / (lwc_g_m3[one] or 1) or 1 for group, one in zip(groups, chosen, strict=True)]
    layers = grid._replace(
        base_m=grid.base_m[chosen], thickness_m=grid.thickness_m[chosen], lwc_g_m3=grid.lwc_g_m3[chosen] * to_mean
    )
    return CloudLayers(layers, np.array([len(group) for group in groups]) / len(by_water))


def _even_scores(count: int) -> Array:
    """Normal scores at evenly spaced quantiles."""
    return ndtri((np.arange(count) + 0.5) / count)


def _mean_temperature_c(climate: Climate, height_m: float) -> float:
    return climate.temperature_c - climate.lapse_c_per_km * (height_m - climate.reference_height_m) / 1000
