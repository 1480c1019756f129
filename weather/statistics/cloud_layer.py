"""The cloud of a record, reduced to the one layer that the generator has."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..dataset import Array
from ..synthetic import Climate
from .bounds import within_bounds

#: Models leave traces of water everywhere. An LWC under this is no cloud.
CLOUD_G_M3 = 0.005
#: A level belongs to a layer if it has more than this share of the column's highest LWC.
_EDGE_SHARE = 0.02
_HIGHEST_M = 3500
_DISTANCES_M = (2000, 1400, 1000, 700, 500, 350, 200, 100, 25)
_DRAWS = 200_000


class Exposure(NamedTuple):
    """What the reference height meets, in the time that has a layer."""

    #: The share of that time for which it is inside the layer.
    in_cloud_share: float
    #: Its mean LWC, over `Climate.lwc_g_m3`.
    relative_lwc: float


def main_layer(weather: xr.Dataset, height_m: float) -> Array:
    """Pick one layer in each sample: the unbroken cloud around the working height, or else around the wettest level.

    Parameters
    ----------
    weather
        A record with cloud water.
    height_m
        The working height, in m above ground.

    Returns
    -------
    numpy.ndarray
        On (time, height), true inside the layer.
    """
    levels_m = weather["height"].values
    is_in_reach = levels_m <= max(_HIGHEST_M, levels_m[0], height_m)
    lwc = np.where(is_in_reach, _lwc_g_m3(weather), 0)
    peak = lwc.max(axis=1, keepdims=True)
    is_cloudy = (lwc > _EDGE_SHARE * peak) & (peak >= CLOUD_G_M3)
    layer_number = np.cumsum(~is_cloudy, axis=1, dtype=np.int16)  # Each clear level starts a new number.

    working = np.abs(levels_m - height_m).argmin()
    is_working_in_cloud = is_cloudy[:, working] & (lwc[:, working] >= CLOUD_G_M3)
    chosen_level = np.where(is_working_in_cloud, working, lwc.argmax(axis=1))
    return is_cloudy & (layer_number == np.take_along_axis(layer_number, chosen_level[:, None], axis=1))


def nearer_layers(levels_m: Array, in_layer: Array, height_m: float) -> Iterator[tuple[float, Array]]:
    """All the samples' layers, then only those within ever smaller distances of a height. Each comes with that in m."""
    away_m = np.where(in_layer, np.abs(levels_m - height_m), np.inf).min(axis=1)
    yield np.inf, in_layer
    for distance_m in _DISTANCES_M:
        is_near = away_m <= distance_m
        if is_near.any():
            yield distance_m, in_layer & is_near[:, None]


def layer_keys(weather: xr.Dataset, in_layer: Array, height_m: float) -> dict[str, float]:
    """The mean and the spread of the layer's base, thickness and water content.

    Parameters
    ----------
    weather, height_m
        As for `main_layer`.
    in_layer
        What `main_layer` gives.

    Returns
    -------
    dict
        Keys of `Climate`.

    Notes
    -----
    An edge of the layer lies half-way between a cloudy level and a clear one. `lwc_rise` is the least-squares slope of
    the relative LWC against the position in the layer, from -1 at the base to 1 at the top, in layers of three levels
    or more. A record with one height tells only the water content; its base is put 200 m under the working height.
    """
    levels_m = weather["height"].values
    has_layer = in_layer.any(axis=1)
    in_layer = in_layer[has_layer]
    lwc = _lwc_g_m3(weather)[has_layer]
    if len(levels_m) == 1:
        base_m = np.array([max(height_m - 200, 0.0)])
        thickness_m = np.array([Climate.cloud_thickness_m])
        mean_lwc = lwc[:, 0]
        rise = 0.0
    else:
        bottom_m = 0 if levels_m[0] <= 10 else levels_m[0]
        edges_m = np.concatenate([[bottom_m], (levels_m[1:] + levels_m[:-1]) / 2, levels_m[-1:]])
        base_m = edges_m[in_layer.argmax(axis=1)]
        thickness_m = np.maximum(in_layer @ np.diff(edges_m), 1)
        mean_lwc = (in_layer * lwc) @ np.diff(edges_m) / thickness_m
        is_deep = in_layer.sum(axis=1) >= 3
        position = (in_layer * (2 * (levels_m - base_m[:, None]) / thickness_m[:, None] - 1))[is_deep]
        relative_excess = lwc[is_deep] / mean_lwc[is_deep, None] - 1
        rise = np.sum(position * relative_excess) / (np.sum(position**2) or 1)
    return {
        "cloud_base_m": base_m.mean(),
        "cloud_base_spread_m": base_m.std() if base_m.std() > 1 else 0.0,
        "cloud_thickness_m": thickness_m.mean(),
        "cloud_thickness_spread_pct": np.round(100 * thickness_m.std() / thickness_m.mean()),
        "lwc_g_m3": mean_lwc.mean(),
        "lwc_spread_pct": np.round(100 * mean_lwc.std() / mean_lwc.mean()),
        "lwc_rise": np.round(rise, 2),
    }


def exposure(climate: Climate) -> Exposure:
    """What a climate's layer gives at its reference height, from seeded draws of the base and the thickness."""
    rng = np.random.default_rng(0)
    log_variance = np.log1p((climate.cloud_thickness_spread_pct / 100) ** 2)
    base_m = np.maximum(rng.normal(climate.cloud_base_m, climate.cloud_base_spread_m, _DRAWS), 0)
    thickness_m = climate.cloud_thickness_m * rng.lognormal(-log_variance / 2, np.sqrt(log_variance), _DRAWS)
    depth = (climate.reference_height_m - base_m) / thickness_m
    is_inside = (depth >= 0) & (depth <= 1)
    relative_lwc = is_inside * (1 + climate.lwc_rise * (2 * depth - 1))
    return Exposure(float(is_inside.mean()), float(relative_lwc.mean()))


def with_mean_lwc(climate: Climate, mean_g_m3: float) -> Climate:
    """Scale the water content, by a factor of three at most, so that its mean at the reference height is this."""
    expected_g_m3 = climate.cloud_cover_pct / 100 * climate.lwc_g_m3 * exposure(climate).relative_lwc
    if not expected_g_m3:
        return climate
    scaled = within_bounds({"lwc_g_m3": climate.lwc_g_m3 * np.clip(mean_g_m3 / expected_g_m3, 1 / 3, 3)})
    return replace(climate, lwc_g_m3=scaled["lwc_g_m3"])


def _lwc_g_m3(weather: xr.Dataset) -> Array:
    """On (time, height), with 0 where it is missing."""
    return np.nan_to_num(weather["lwc_g_m3"].transpose("time", "height").values)
