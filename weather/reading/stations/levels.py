"""Profiles from tables: with a row for each level, or a column for each."""

import numpy as np
import pandas as pd

from ...atmosphere import standard_altitude_m
from ...dataset import Array, check_size
from ...direction import turn_deg
from ..derived import measured_winds

Fields = dict[str, Array]
#: Levels further apart than this say nothing of what is between them.
_WIDEST_GAP_M = 2500
#: A level up to this high also stands for the air under it.
_NEAR_GROUND_M = 1000


def profiles_from_rows(time: Array, fields: Fields, vertical: str) -> tuple[Array, Fields]:
    """For a table with a row for each time and level: the times, and each quantity on (time, level).

    `vertical` is the quantity that tells the levels apart. Each time may have levels of its own, as a sounding has.
    """
    heights_m = standard_altitude_m(fields[vertical]) if vertical == "pressure" else fields[vertical]
    order = np.lexsort((heights_m, time))
    times, row = np.unique(time[order], return_inverse=True)
    level = np.arange(len(row)) - np.searchsorted(row, row)
    count = int(level.max(initial=0)) + 1
    check_size(len(times), count)

    def spread(values: Array) -> Array:
        table = np.full((len(times), count), np.nan)
        table[row, level] = values[order]
        return table

    return times, _with_gaps_filled(
        {key.partition("@")[0]: spread(values) for key, values in fields.items()}, spread(heights_m)
    )


def profiles_from_columns(fields: Fields, ground_m: float | None) -> tuple[Fields, Fields]:
    """For a table with a column for each pressure level, such as `wind@850hPa`: the surface's fields and the profile.

    The profile is on (time, level). If the ground is known, the winds measured near it are its lowest levels.
    """
    surface = {key: values for key, values in fields.items() if not key.endswith("hPa")}
    aloft = {}
    for key in fields.keys() - surface:
        role, _, level = key.partition("@")
        aloft[role, float(level.removesuffix("hPa"))] = fields[key]
    if not any(role in ("wind", "u") for role, _ in aloft):
        return surface, {}
    levels_hpa = sorted({level for _, level in aloft}, reverse=True)
    blank = np.full(len(next(iter(aloft.values()))), np.nan)
    profile = {role: np.column_stack([aloft.get((role, level), blank) for level in levels_hpa]) for role, _ in aloft}
    profile["pressure"] = 100 * np.array(levels_hpa) + np.zeros((len(blank), 1))
    if "altitude" not in profile or ground_m is None:
        return surface, _with_gaps_filled(profile, standard_altitude_m(profile["pressure"]))
    # A level keeps its place through a gap, or else the profile of those hours would end at the winds near the ground.
    profile["altitude"] = pd.DataFrame(profile["altitude"]).interpolate(limit_direction="both").to_numpy()
    near = measured_winds(surface) if "wind" in profile else {}
    under = {"altitude": ground_m + np.array([*near]) + np.zeros((len(blank), 1))}
    if near:
        under["wind"] = np.column_stack([*near.values()])
    profile = {role: np.hstack([each, under.get(role, under["altitude"] * np.nan)]) for role, each in profile.items()}
    order = np.argsort(profile["altitude"], axis=1)
    profile = {role: np.take_along_axis(values, order, axis=1) for role, values in profile.items()}
    # Levels under the ground carry made-up values, even cloud. Only their pressure and temperature mean anything.
    for role in profile.keys() - {"altitude", "pressure", "temperature"}:
        profile[role][profile["altitude"] < ground_m] = np.nan
    return surface, _with_gaps_filled(profile, profile["altitude"], ground_m)


def _with_gaps_filled(profile: Fields, heights_m: Array, ground_m: float | None = None) -> Fields:
    """A level that lacks a quantity has it from those around it, or near the ground from the one above."""
    for role, values in profile.items():
        known_m = pd.DataFrame(np.where(np.isnan(values), np.nan, heights_m))
        low_m = known_m.ffill(axis=1).to_numpy()
        high_m = known_m.bfill(axis=1).to_numpy()
        low = pd.DataFrame(values).ffill(axis=1).to_numpy()
        high = pd.DataFrame(values).bfill(axis=1).to_numpy()
        change = turn_deg(low, high) if role == "direction" else high - low
        between = low + change * (heights_m - low_m) / np.maximum(high_m - low_m, 1e-9)
        if ground_m is not None and role != "wind":
            between = np.where(np.isnan(low) & (high_m - ground_m < _NEAR_GROUND_M), high, between)
        profile[role] = np.where(np.isnan(values) & ~(high_m - low_m > _WIDEST_GAP_M), between, values)
    # In a table, cloud with no water is known by its cover.
    cover = profile.pop("cloud_fraction" if "cloud_fraction" in profile else "total_cover", None)
    if cover is not None:
        has_water = "lwc" in profile or "mixing_ratio" in profile
        profile["cloud_fraction" if has_water else "cover"] = cover
    return profile
