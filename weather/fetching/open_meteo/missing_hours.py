"""What Open-Meteo left null. A null is a missing value, and costs only its own hour, heights and quantity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...atmosphere import standard_altitude_m
from ...dataset import Array
from .geocoding import Location
from .replies import Hours, levels_hpa


@dataclass(frozen=True)
class Levels:
    """The main model's quantities on (time, level), from the ground up, with NaN for a null."""

    hpa: Array
    altitude_m: Array
    wind: Array
    cloud: Array
    #: `altitude_m` with its nulls estimated, so that a known wind keeps its place.
    placed_m: Array
    #: Whether a level is above the model's ground, and whether it is above the true ground too.
    is_in_air: Array
    is_aloft: Array

    @property
    def has_wind(self) -> Array:
        """Which hours tell a wind aloft."""
        return np.asarray((np.isfinite(self.wind) & self.is_aloft).any(axis=1))

    @property
    def has_weather(self) -> Array:
        """Which hours have height, wind and cloud on some level aloft."""
        return np.asarray((np.isfinite(self.altitude_m + self.wind + self.cloud) & self.is_aloft).any(axis=1))

    @property
    def wind_holes(self) -> Array:
        """Where the wind is missing. It is smooth enough for the two neighbours of a single level to stand in."""
        return _holes(self.wind, self.is_in_air) & ~_is_between_known(self.wind)

    @property
    def cloud_holes(self) -> Array:
        """Where the cloud is missing. It may be one level thick, so neighbours stand in only for a level seldom had."""
        is_seldom_had = np.isfinite(self.cloud).mean(axis=0) < 0.5
        holes = _holes(self.cloud, self.is_in_air) & ~(is_seldom_had & _is_between_known(self.cloud))
        has_no_height = np.isnan(self.altitude_m).all(axis=1, keepdims=True)
        return np.asarray(holes | (has_no_height & self.is_in_air))


def levels_of(hours: Hours, location: Location) -> Levels:
    hpa = np.array(levels_hpa(location))
    blank = np.full(len(hours.time), np.nan)

    def on_levels(role: str) -> Array:
        return np.column_stack([hours.members[0].get(f"{role}@{each}hPa", blank) for each in hpa])

    altitude_m = on_levels("altitude")
    wind = on_levels("wind")
    placed_m = _placed_m(altitude_m, hpa)
    placed_m[:, np.isnan(altitude_m).all(axis=0) & np.isnan(wind).all(axis=0)] = np.nan
    ground_m = model_ground_m(hours, location)
    floor_m = ground_m if location.elevation_m is None else max(ground_m, location.elevation_m)
    return Levels(
        hpa, altitude_m, wind, on_levels("cloud_fraction"), placed_m, placed_m >= ground_m, placed_m >= floor_m
    )


def model_ground_m(hours: Hours, location: Location) -> float:
    return (location.elevation_m or 0.0) if hours.ground_m is None else hours.ground_m


def reopen_holes(profile: dict[str, Array], levels: Levels) -> None:
    """Make missing again what a profile has filled in from too far away."""
    for role, holes in (("wind", levels.wind_holes), ("cover", levels.cloud_holes)):
        for level in np.flatnonzero(holes.any(axis=0)):
            is_there = profile["altitude"] == levels.placed_m[:, [level]]
            profile[role][is_there & holes[:, [level]]] = np.nan
    # The air under the lowest level has that level's cloud.
    lowest = np.arange(len(levels.is_in_air)), levels.is_in_air.argmax(axis=1)
    is_under = profile["altitude"] < levels.placed_m[lowest][:, None]
    profile["cover"][is_under & levels.cloud_holes[lowest][:, None]] = np.nan


def gap_warnings(levels: Levels, is_kept: Array) -> list[str]:
    """Warnings for the hours that are kept."""
    notes = []
    holes = levels.wind_holes | levels.cloud_holes
    is_missing = ((holes & levels.is_aloft).any(axis=1) | ~levels.has_weather) & is_kept
    if is_missing.any():
        notes.append(
            f"In {is_missing.sum():,} of {is_kept.sum():,} hours Open-Meteo lacks the wind or the cloud, at some "
            "heights or at all. There they are missing, which is neither calm nor dry."
        )
    is_wanted = levels.is_aloft | np.isnan(levels.placed_m)
    is_null = np.isnan(levels.altitude_m + levels.wind + levels.cloud)
    bridged = is_null & is_wanted & ~holes & (levels.has_weather & is_kept)[:, None]
    if bridged.any():
        notes.append(
            f"In {bridged.any(axis=1).sum():,} of {is_kept.sum():,} hours Open-Meteo lacks some levels "
            f"({', '.join(map(str, levels.hpa[bridged.any(axis=0)]))} hPa). The levels around them stand in, and may "
            "miss a thin cloud."
        )
    return notes


def _placed_m(altitude_m: Array, hpa: Array) -> Array:
    """A level with no height is as far from its usual one as the levels, or else the hours, around it are."""
    if np.isfinite(altitude_m).all() or np.isnan(altitude_m).all():
        return altitude_m.copy()
    standard_m = standard_altitude_m(100.0 * hpa)
    usual_m = standard_m + pd.DataFrame(altitude_m - standard_m).mean().interpolate(limit_direction="both").to_numpy()
    departure_m = altitude_m - usual_m
    for hour in np.flatnonzero(np.isnan(altitude_m).any(axis=1) & np.isfinite(altitude_m).any(axis=1)):
        is_known = np.isfinite(altitude_m[hour])
        departure_m[hour] = np.interp(standard_m, standard_m[is_known], departure_m[hour, is_known])
    estimated_m = usual_m + pd.DataFrame(departure_m).interpolate(limit_direction="both").to_numpy()
    return np.where(np.isnan(altitude_m), estimated_m, altitude_m)


def _holes(values: Array, is_in_air: Array) -> Array:
    """Nulls on the levels that the model has. One that it never has only makes the profile coarser."""
    return np.asarray(np.isnan(values) & is_in_air & np.isfinite(values).any(axis=0))


def _is_between_known(values: Array) -> Array:
    """Whether the levels below and above have values. Under the lowest, the air near the ground counts as known."""
    is_known = np.pad(np.isfinite(values), ((0, 0), (1, 1)), constant_values=((False, False), (True, False)))
    return np.asarray(is_known[:, :-2] & is_known[:, 2:])
