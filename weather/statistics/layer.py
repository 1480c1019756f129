"""The cloud of a record, seen as the one layer that the generator has."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import xarray as xr

from ..dataset import Array
from ..synthetic import Climate
from .bounds import within_bounds

#: Models leave traces of water everywhere. Less than this is no cloud.
CLOUD_G_M3 = 0.005
_HIGHEST_M = 3500
_REACHES_M = (2000, 1400, 1000, 700, 500, 350, 200, 100, 25)


def one_layer(weather: xr.Dataset, height_m: float) -> Array:
    """On (time, height), each sample's unbroken cloud around the working height, or else around its wettest level."""
    levels = weather["height"].values
    lwc = np.nan_to_num(weather["lwc_g_m3"].transpose("time", "height").values)
    lwc = lwc * (levels <= max(_HIGHEST_M, levels[0], height_m))
    most = lwc.max(axis=1, keepdims=True)
    working = np.abs(levels - height_m).argmin()
    is_wet = (lwc > 0.02 * most) & (most >= CLOUD_G_M3)
    layer = np.cumsum(~is_wet, axis=1, dtype=np.int16)
    chosen = np.where(is_wet[:, working] & (lwc[:, working] >= CLOUD_G_M3), working, lwc.argmax(axis=1))
    return is_wet & (layer == np.take_along_axis(layer, chosen[:, None], axis=1))


def nearer_layers(levels: Array, inside: Array, height_m: float) -> Iterator[tuple[float, Array]]:
    """All the layers, then those ever nearer to a height. Each set comes with the distance that it keeps to."""
    away_m = np.where(inside, np.abs(levels - height_m), np.inf).min(axis=1)
    yield np.inf, inside
    for reach_m in _REACHES_M:
        if (away_m <= reach_m).any():
            yield reach_m, inside & (away_m <= reach_m)[:, None]


def layer_keys(weather: xr.Dataset, inside: Array, height_m: float) -> dict[str, float]:
    """Base, thickness and water content. An edge lies half-way between a cloudy level and a clear one."""
    levels = weather["height"].values
    cloudy = inside.any(axis=1)
    inside = inside[cloudy]
    lwc = np.nan_to_num(weather["lwc_g_m3"].transpose("time", "height").values[cloudy])
    if len(levels) == 1:
        base_m = np.array([max(height_m - 200, 0.0)])
        thickness_m = np.array([Climate.cloud_thickness_m])
        rise = 0.0
        water = lwc[:, 0]
    else:
        edges = np.concatenate([[0 if levels[0] <= 10 else levels[0]], (levels[1:] + levels[:-1]) / 2, levels[-1:]])
        base_m = edges[inside.argmax(axis=1)]
        thickness_m = np.maximum(inside @ np.diff(edges), 1)
        water = (inside * lwc) @ np.diff(edges) / thickness_m
        upness = inside * (2 * (levels - base_m[:, None]) / thickness_m[:, None] - 1)
        deep = inside.sum(axis=1) >= 3
        rise = np.sum(upness[deep] * (lwc[deep] / water[deep, None] - 1)) / (np.sum(upness[deep] ** 2) or 1)
    return {
        "cloud_base_m": base_m.mean(),
        "cloud_base_spread_m": base_m.std() * (base_m.std() > 1),
        "cloud_thickness_m": thickness_m.mean(),
        "cloud_thickness_spread_pct": np.round(100 * thickness_m.std() / thickness_m.mean()),
        "lwc_g_m3": water.mean(),
        "lwc_spread_pct": np.round(100 * water.std() / water.mean()),
        "lwc_rise": np.round(rise, 2),
    }


def at_reference(climate: Climate) -> tuple[float, float]:
    """Of the time with a layer: the share in which the reference height is wet, and its mean LWC over `lwc_g_m3`."""
    rng = np.random.default_rng(0)
    variance = np.log1p((climate.cloud_thickness_spread_pct / 100) ** 2)
    base_m = np.maximum(rng.normal(climate.cloud_base_m, climate.cloud_base_spread_m, 200_000), 0)
    thickness_m = climate.cloud_thickness_m * rng.lognormal(-variance / 2, np.sqrt(variance), len(base_m))
    depth = (climate.reference_height_m - base_m) / thickness_m
    is_inside = (depth >= 0) & (depth <= 1)
    return float(is_inside.mean()), float(np.mean(is_inside * (1 + climate.lwc_rise * (2 * depth - 1))))


def with_mean_lwc(climate: Climate, mean_g_m3: float) -> Climate:
    """Scale the water content so that its mean at the reference height is the record's, within a factor of three."""
    expected = climate.cloud_cover_pct / 100 * climate.lwc_g_m3 * at_reference(climate)[1]
    if not expected:
        return climate
    scaled = within_bounds({"lwc_g_m3": climate.lwc_g_m3 * np.clip(mean_g_m3 / expected, 1 / 3, 3)})
    return replace(climate, lwc_g_m3=scaled["lwc_g_m3"])
