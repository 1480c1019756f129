"""Profiles from tables: with a row for each level, or a column for each."""

import numpy as np
import pandas as pd

from ...atmosphere import standard_altitude_m
from ...dataset import Array, check_size
from ..derived import measured_winds

Fields = dict[str, Array]
#: Levels further apart than the first say nothing of what is between them.
_WIDEST_GAP_M = 2500
_NEAR_GROUND_M = 1000


def by_ascent(time: Array, fields: Fields, vertical: str) -> tuple[Array, Fields]:
    """The times, and each quantity on (time, level). Each time may have levels of its own."""
    heights_m = standard_altitude_m(fields[vertical]) if vertical == "pressure" else fields[vertical]
    order = np.lexsort((heights_m, time))
    times, row = np.unique(time[order], return_inverse=True)
    level = np.arange(len(row)) - np.searchsorted(row, row)
    check_size(len(times), count := int(level.max(initial=0)) + 1)

    def spread(values: Array) -> Array:
        table = np.full((len(times), count), np.nan)
        table[row, level] = values[order]
        return table

    return times, _filled({key.partition("@")[0]: spread(values) for key, values in fields.items()}, spread(heights_m))


def by_pressure(fields: Fields, ground_m: float | None) -> tuple[Fields, Fields]:
    """The surface's fields, and those on pressure levels with the winds near the ground put under them."""
    surface = {key: values for key, values in fields.items() if not key.endswith("hPa")}
    aloft = {(key.partition("@")[0], float(key.partition("@")[2][:-3])): fields[key] for key in fields.keys() - surface}
    if not any(role in ("wind", "u") for role, _ in aloft):
        return surface, {}
    levels_hpa = sorted({level for _, level in aloft}, reverse=True)
    blank = np.full(len(next(iter(aloft.values()))), np.nan)
    profile = {role: np.column_stack([aloft.get((role, level), blank) for level in levels_hpa]) for role, _ in aloft}
    profile["pressure"] = 100 * np.array(levels_hpa) + np.zeros((len(blank), 1))
    if "altitude" not in profile or ground_m is None:
        return surface, _filled(profile, standard_altitude_m(profile["pressure"]))
    # A level keeps its place through a gap, or else the profile of those hours would end at the winds near the ground.
    profile["altitude"] = pd.DataFrame(profile["altitude"]).interpolate(limit_direction="both").to_numpy()
    near = measured_winds(surface) if "wind" in profile else {}
    under = {"altitude": ground_m + np.array([*near]) + np.zeros((len(blank), 1))}
    under |= {"wind": np.column_stack([*near.values()])} if near else {}
    profile = {role: np.hstack([each, under.get(role, under["altitude"] * np.nan)]) for role, each in profile.items()}
    order = np.argsort(profile["altitude"], axis=1)
    profile = {role: np.take_along_axis(values, order, axis=1) for role, values in profile.items()}
    # Levels under the ground carry made-up values, even cloud. Only their pressure and temperature mean anything.
    for role in profile.keys() - {"altitude", "pressure", "temperature"}:
        profile[role][profile["altitude"] < ground_m] = np.nan
    return surface, _filled(profile, profile["altitude"], ground_m)


def _filled(profile: Fields, heights_m: Array, ground_m: float | None = None) -> Fields:
    """A level that lacks a quantity has it from those around it, or near the ground from the one above."""
    for role, values in profile.items():
        known_m = pd.DataFrame(np.where(np.isnan(values), np.nan, heights_m))
        low_m = known_m.ffill(axis=1).to_numpy()
        high_m = known_m.bfill(axis=1).to_numpy()
        low = pd.DataFrame(values).ffill(axis=1).to_numpy()
        high = pd.DataFrame(values).bfill(axis=1).to_numpy()
        between = low + (high - low) * (heights_m - low_m) / np.maximum(high_m - low_m, 1e-9)
        if ground_m is not None and role != "wind":
            between = np.where(np.isnan(low) & (high_m - ground_m < _NEAR_GROUND_M), high, between)
        profile[role] = np.where(np.isnan(values) & ~(high_m - low_m > _WIDEST_GAP_M), between, values)
    # In a table, cloud with no water is known by its cover.
    cover = profile.pop("total_cover", None) if "cloud_fraction" not in profile else profile.pop("cloud_fraction")
    has_water = "lwc" in profile or "mixing_ratio" in profile
    return profile | ({} if cover is None else {"cloud_fraction" if has_water else "cover": cover})
