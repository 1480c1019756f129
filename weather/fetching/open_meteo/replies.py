"""What to ask Open-Meteo for at a place, and its replies as numbers."""

import re
from dataclasses import dataclass

import numpy as np

from ...atmosphere import standard_altitude_m
from ...coordinates import is_place
from ...dataset import Array, WeatherError
from ..cache import Reply
from .geocoding import Location

_LEVELS_HPA = range(1000, 199, -25)
#: Levels reach this far above the ground. Weather moves a level by about the slack.
_REACH_M = 3000
_SLACK_M = 200
#: Where the ground is not known, it is taken to lie between the sea and this.
_UNKNOWN_GROUND_M = 5000
_SPEEDS = {"m/s": 1, "km/h": 1 / 3.6, "kn": 1852 / 3600, "mp/h": 0.44704}
#: For the start of a variable's name: its quantity, the factor of each unit, and the least and most that can be.
_VARIABLES: dict[str, tuple[str, dict[str, float], float, float]] = {
    "geopotential_height": ("altitude", {"m": 1}, -1500, 20000),
    "wind_speed": ("wind", _SPEEDS, 0, 150),
    "wind_gusts": ("gust", _SPEEDS, 0, 150),
    "wind_direction": ("direction", {"°": 1}, 0, 360),
    "cloud_cover": ("cloud_fraction", {"%": 0.01}, 0, 1),
    "temperature": ("temperature", {"°C": 1}, -100, 65),
    "relative_humidity": ("humidity", {"%": 0.01}, 0, 1.1),
    "visibility": ("visibility", {"m": 1, "ft": 0.3048}, 0, 1e7),
}
_NEAR_GROUND = (
    "temperature_2m",
    "relative_humidity_2m",
    "wind_speed_10m",
    "wind_speed_100m",
    "wind_gusts_10m",
    "wind_direction_10m",
)
#: The inversion over a coast lies within this many of the lowest levels, which span about 1500 m.
_INVERSION_LEVELS = 8
_NAME = re.compile(rf"({'|'.join(_VARIABLES)})(?:_(\d+)(m|hPa))?(?:_member(\d+))?")


@dataclass(frozen=True)
class Hours:
    """The cell and the model's ground, and each member's quantities by role, as `wind@10` or `wind@850hPa`."""

    latitude_deg: float
    longitude_deg: float
    ground_m: float | None
    time: Array
    members: list[dict[str, Array]]


def levels_hpa(location: Location) -> list[int]:
    """The pressure levels that span the air from the ground to 3000 m above it."""
    ground_m = location.elevation_m
    low_m, high_m = (0, _UNKNOWN_GROUND_M) if ground_m is None else (ground_m, ground_m)
    altitudes_m = standard_altitude_m(100.0 * np.array(_LEVELS_HPA))
    first, last = np.searchsorted(altitudes_m, [low_m - _SLACK_M, high_m + _REACH_M + _SLACK_M])
    return list(_LEVELS_HPA[max(first - 1, 0) : last + 1])


def variables(levels: list[int]) -> list[str]:
    """The names to ask for. Every third level will do for direction, and for temperature above the inversion."""
    names = [f"{name}_{hpa}hPa" for hpa in levels for name in ("geopotential_height", "wind_speed", "cloud_cover")]
    some_levels = {*levels[::3], levels[-1]}
    names += [f"temperature_{hpa}hPa" for hpa in levels if hpa in some_levels or hpa in levels[:_INVERSION_LEVELS]]
    names += [f"wind_direction_{hpa}hPa" for hpa in levels if hpa in some_levels]
    return [*names, *_NEAR_GROUND, "visibility"]


def query(location: Location, names: list[str], model: str = "gfs_global") -> dict[str, object]:
    """Each setting overrides a default that would mislead: mixed models, km/h, a cell inland, a shifted ground."""
    settings = {"wind_speed_unit": "ms", "timeformat": "unixtime", "cell_selection": "nearest", "elevation": "nan"}
    return location.query | {"models": model, "hourly": ",".join(names), **settings}


def is_whole(reply: Reply) -> bool:
    """Whether a reply has the form that was asked for."""
    try:
        hours_of(reply)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        if isinstance(error, WeatherError):
            raise
        return False
    return True


def hours_of(reply: Reply) -> Hours:
    """A reply as arrays. A null, an impossible value and a variable that the model lacks are all NaN."""
    time = np.array(reply["hourly"]["time"], np.int64).astype("datetime64[s]")
    if time.ndim != 1 or not len(time) or np.any(time[1:] <= time[:-1]):
        raise ValueError("the times do not rise")
    members: dict[int, dict[str, Array]] = {0: {}}
    for name, listed in reply["hourly"].items():
        found = _NAME.fullmatch(name)
        if found:
            role, factors, least, most = _VARIABLES[found[1]]
            unit = reply["hourly_units"][name]
            if unit not in (*factors, "undefined"):
                raise WeatherError(f"Open-Meteo gives {name} in {str(unit)[:20]!r}, which airhes does not know.")
            values = np.array(listed, float).reshape(len(time)) * factors.get(unit, np.nan)
            if found[3] == "hPa":
                role += f"@{found[2]}hPa"
            elif role == "wind":
                role += f"@{found[2]}"
            member = members.setdefault(int(found[4] or 0), {})
            member[role] = np.where((values >= least) & (values <= most), values, np.nan)
    ground_m = float(np.array(reply.get("elevation"), float))
    place = float(reply["latitude"]), float(reply["longitude"]), ground_m if np.isfinite(ground_m) else None
    if not is_place(*place[:2]):
        raise ValueError("the cell is not on Earth")
    return Hours(*place, time, [members[each] for each in sorted(members)])
