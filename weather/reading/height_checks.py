"""Checking the heights of levels against the ground and the pressures: their unit, and what they count from."""

from collections.abc import Collection

import numpy as np

from airhes_base.messages import Message

from ..atmosphere import standard_altitude_m, standard_pressure_pa
from ..dataset import Array, WeatherError
from ..questions import is_this_column, which_unit
from .join import Joined

Profile = dict[str, Array]
#: The usual errors of unit: the true unit, and how many times too large the heights then seem.
_UNIT_ERRORS = (("m", 1 / 9.81), ("m", 0.3048), ("m2/s2", 9.81), ("ft", 3.28), ("km", 0.001), ("m", 1000))
#: The error of a height that comes from pressures. Without the surface pressure, 30 hPa of weather is added to it.
_SLACK_M = 15.0
_WEATHER_SLACK_M = 250.0
#: Air that is warmer or colder than the standard atmosphere adds more: a share of the height above the ground, for
#: 35 K; and a share of the ground's altitude, for 15 K.
_SLACK_SHARE = 0.12
_GROUND_SHARE = 0.05
#: A lowest level is usually within this of the ground.
_FIRST_LEVEL_M = 150.0
_TALLEST_MAST_M = 300.0
#: Over lower ground than this, levels that start at its altitude are no sign of anything.
_LOW_GROUND_M = 50.0
_OTHER_DATUM = {"height": "altitude", "altitude": "height"}
_DATUM_WORDS = {"height": "above the ground", "altitude": "above sea level"}


def checked_heights(profile: Profile, joined: Joined, elevation_m: float | None, named: Collection[str]) -> Profile:
    """The profile, with its heights as `height` if they count from the ground, and as `altitude` if from the sea.

    A name such as "height" does not say which. What the user has `named` stays as it is.
    """
    role = next((role for role in _OTHER_DATUM if role in profile), None)
    if role is None or joined.place or not np.isfinite(profile[role]).any():
        return profile
    rows = np.flatnonzero(np.isfinite(profile[role]).any(axis=1))
    rows = rows[:: max(len(rows) // 200, 1)]
    given_m = profile[role][rows].astype(float)
    pressure_pa = profile["pressure"][rows].astype(float) if "pressure" in profile else given_m * np.nan
    _check_unit(given_m, pressure_pa, role, joined.files[0])

    ground_m = elevation_m if joined.ground_m is None else joined.ground_m
    surface_pa = joined.surface.get("pressure", np.full(len(joined.time), np.nan))[rows]
    found, is_sure = _datum(role, given_m, pressure_pa, surface_pa, ground_m, joined.ground_m is not None)
    if found == role:
        return profile
    name = next((each.name for each in joined.used if each.quantity == role), role)
    start = f"The levels of {joined.files[0]} start at {_lowest_m(given_m):,.0f} m"
    if found is None:
        joined.warnings.append(
            f"{start}, and are taken to be {_DATUM_WORDS[role]}, but that does not fit the ground and the pressures. "
            "Check the unit of each."
        )
        return profile
    if not is_sure or role in named:
        joined.warnings.append(
            f"{start}, and are taken to be {_DATUM_WORDS[role]}. If they are {_DATUM_WORDS[found]}, add "
            + Message(is_this_column("weather", found, name))
        )
        return profile
    joined.warnings.append(
        f"{start}. By the ground and any pressures, {name} is {_DATUM_WORDS[found]}, and it is taken so. If it is "
        + Message(f"{_DATUM_WORDS[role]}, add ", is_this_column("weather", role, name))
    )
    joined.used = [each._replace(quantity=found) if each.quantity == role else each for each in joined.used]
    return {each: values for each, values in profile.items() if each != role} | {found: profile[role]}


def _datum(
    role: str, given_m: Array, pressure_pa: Array, surface_pa: Array, ground_m: float | None, is_own_ground: bool
) -> tuple[str | None, bool]:
    """Find what the heights count from: `height` for the ground, `altitude` for the sea, or None if neither fits.

    The second result says whether the evidence is strong enough to overrule the file's name for them. The best evidence
    is the surface pressure. Next come the levels' pressures with the ground's altitude, and last the height at
    which the levels start.
    """
    if np.isfinite(given_m + pressure_pa + surface_pa[:, None]).any():
        return _by_surface_pressure(role, given_m, pressure_pa, surface_pa, ground_m if is_own_ground else None), True
    lowest_m = _lowest_m(given_m)
    has_pressures = np.isfinite(given_m + pressure_pa).any()
    if ground_m is None:
        starts_high = has_pressures and lowest_m > _TALLEST_MAST_M
        return ("altitude" if starts_high else role), False
    starts_at_ground = ground_m > _LOW_GROUND_M and -5 <= lowest_m - ground_m <= _FIRST_LEVEL_M
    if not has_pressures:
        starts_deep = is_own_ground and 0 <= lowest_m <= _FIRST_LEVEL_M < ground_m - lowest_m
        if role == "altitude" and starts_deep:
            return "height", False
        return ("altitude" if starts_at_ground else role), lowest_m > _TALLEST_MAST_M

    at_ground_m, slack_m = _at_ground_m(given_m, pressure_pa, np.full(len(given_m), standard_pressure_pa(ground_m)))
    slack_m += _WEATHER_SLACK_M + _GROUND_SHARE * abs(ground_m)
    misfit_m = {"height": abs(at_ground_m), "altitude": abs(at_ground_m - ground_m)}
    if misfit_m[role] <= misfit_m[_OTHER_DATUM[role]] or misfit_m[_OTHER_DATUM[role]] > slack_m:
        return role, True
    if misfit_m[role] > slack_m + _LOW_GROUND_M or (role == "height" and starts_at_ground):
        return _OTHER_DATUM[role], True
    return ("altitude" if min(lowest_m, ground_m) > _LOW_GROUND_M else role), False


def _by_surface_pressure(
    role: str, given_m: Array, pressure_pa: Array, surface_pa: Array, ground_m: float | None
) -> str | None:
    """Where the levels have the surface pressure, heights are zero, and altitudes are the ground's."""
    at_ground_m, slack_m = _at_ground_m(given_m, pressure_pa, surface_pa)
    fits_ground = abs(at_ground_m) <= slack_m
    if ground_m is None:
        ground_m = float(np.nanmedian(standard_altitude_m(surface_pa)))
        slack_m += 2 * _WEATHER_SLACK_M
    elif role == "altitude" and fits_ground:
        return "height" if abs(ground_m) > 3 * slack_m else role
    else:
        slack_m += _FIRST_LEVEL_M
    off_sea_m = abs(at_ground_m - ground_m)
    fits = {"height": fits_ground, "altitude": off_sea_m <= slack_m}
    if fits[role] or (role == "height" and abs(at_ground_m) < min(off_sea_m, _FIRST_LEVEL_M)):
        return role
    return _OTHER_DATUM[role] if fits[_OTHER_DATUM[role]] else None


def _lowest_m(given_m: Array) -> float:
    return float(np.median(np.nanmin(given_m, axis=1)))


def _at_ground_m(given_m: Array, pressure_pa: Array, surface_pa: Array) -> tuple[float, float]:
    """What the heights read at the surface pressure, by the level nearest to it; and how far that may be off."""
    rise_m = standard_altitude_m(pressure_pa) - standard_altitude_m(surface_pa)[:, None]
    distance_m = np.where(np.isfinite(rise_m + given_m), np.abs(rise_m), np.inf)
    rows = np.flatnonzero(np.isfinite(distance_m).any(axis=1))
    nearest = (rows, distance_m[rows].argmin(axis=1))
    slack_m = _SLACK_M + _SLACK_SHARE * float(np.median(distance_m[nearest]))
    return float(np.median((given_m - rise_m)[nearest])), slack_m


def _check_unit(given_m: Array, pressure_pa: Array, role: str, file: str) -> None:
    """Heights must rise about as their pressures say. In the wrong unit they do not."""
    known = np.isfinite(given_m) & (pressure_pa > 20000)
    given = given_m[known]
    expected = standard_altitude_m(pressure_pa[known])
    if known.sum() < 2:
        return
    is_deep = np.ptp(expected) > 500
    has_several_levels = known.sum(axis=1).max() > 1
    is_high = role == "altitude" and expected.min() > 900
    if not (is_deep and has_several_levels) and not is_high:
        return
    ratio = given.std() / expected.std() if is_deep else np.median(given / expected)
    if not 0.6 < ratio < 1.5:
        fitting = [unit for unit, times in _UNIT_ERRORS if 0.8 < ratio / times < 1.25]
        cure = (
            Message(
                f"They fit {fitting[0]}: if that is their unit, add ", which_unit(f"weather.units.{role}", fitting[:1])
            )
            if fitting
            else "Check the units of both."
        )
        raise WeatherError(
            f"the heights in {file} contradict its pressures: they are {ratio:.2g} times what those give. ", cure
        )
