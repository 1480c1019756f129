"""What the files say of the air on the ground and on a hill. From these, `weather.on_hill` estimates a hill's fog."""

import numpy as np

from airhes_base.messages import Message
from airhes_base.notes import Note

from ..dataset import Array
from ..estimation import dew_point_from_humidity
from ..note_codes import NoteCode
from ..options import Source
from ..questions import HILL
from .derived import Fields, any_humidity
from .join import Joined
from .profile import FAR_M, files_ground_m

#: A level up to this high above the ground stands for the air on it, in a file that has nothing lower.
_LOWEST_LEVEL_M = 300.0


def hill_inputs(joined: Joined, source: Source, ground_m: float) -> tuple[Fields, float | None]:
    """The variables on time alone, and the height of their air above the record's ground, unless that is 0."""
    fields = {}
    if "hill_temperature" in joined.surface:
        fields["hill_temperature_c"] = joined.surface["hill_temperature"]
        text = Message("The hill's temperature is used only with ", HILL, ", the hill's height above this record.")
        joined.warnings.append(Note(text, NoteCode.UNUSED_HILL_TEMPERATURE))
    _warn_of_other_elevation(joined, source)

    own_ground_m = files_ground_m(joined) if joined.profiles else None
    height_m = 0.0 if own_ground_m is None else own_ground_m - ground_m
    air = joined.surface
    if _dew_point_c(air) is None:
        air, height_m = _lowest_level(joined, ground_m, max(height_m, 0.0))
    dew_point_c = _dew_point_c(air)
    if dew_point_c is None:
        return fields, None
    return fields | {"surface_temperature_c": air["temperature"], "surface_dew_point_c": dew_point_c}, height_m or None


def _dew_point_c(air: Fields) -> Array | None:
    humidity = any_humidity(air)
    if humidity is None or "temperature" not in air:
        return None
    dew_point_c = dew_point_from_humidity(humidity, air["temperature"])
    return dew_point_c if np.isfinite(dew_point_c).any() else None


def _lowest_level(joined: Joined, ground_m: float, floor_m: float) -> tuple[Fields, float]:
    """The quantities on the lowest level above the floor, over time, and its usual height above the ground."""
    for profile in joined.profiles:
        if "temperature" not in profile or not profile.keys() & {"height", "altitude"}:
            continue
        heights_m = profile["height"] if "height" in profile else profile["altitude"] - ground_m
        heights_m = np.where((heights_m >= floor_m - 1) & np.isfinite(profile["temperature"]), heights_m, np.inf)
        lowest = np.arange(len(heights_m)), heights_m.argmin(axis=1)
        is_low = heights_m[lowest] <= floor_m + _LOWEST_LEVEL_M
        if is_low.any():
            air = {role: np.where(is_low, values[lowest], np.nan) for role, values in profile.items()}
            return air, float(np.median(heights_m[lowest][is_low]))
    return {}, 0.0


def _warn_of_other_elevation(joined: Joined, source: Source) -> None:
    """A station's weather does not become a hilltop's by being given the hill's elevation."""
    if joined.profiles or joined.ground_m is None or source.elevation_m is None:
        return
    rise_m = source.elevation_m - joined.ground_m
    if rise_m > FAR_M:
        joined.warnings.append(
            Message(
                f"The elevation that is given is {rise_m:,.0f} m above the station, but it changes only the air's "
                "density. For the fog on a hill above the station, give that difference with ",
                HILL,
                " instead.",
            )
        )
