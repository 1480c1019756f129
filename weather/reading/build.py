"""From what the files hold to a weather record, with a note of all that had to be assumed on the way."""

import json
from dataclasses import asdict

import numpy as np
import xarray as xr

from airhes_base.messages import Message, Proposal, stored_parts
from airhes_base.notes import Note

from ..atmosphere import air_density_kg_m3, standard_pressure_pa, standard_temperature_c
from ..dataset import Array, assemble, check_size
from ..note_codes import NOTE_CODES, NoteCode, encode_codes
from ..options import Estimate, Source
from ..quantities import QUANTITIES
from ..record_estimates import estimate_attrs
from ..timeline import LONGEST_UNSEEN_H, longest_unseen_h, usual_step_s
from .cloud_water import add_cloud_aloft
from .derived import Fields, measured_winds, wind_direction, wind_speed
from .height_checks import checked_heights
from .hill_inputs import hill_inputs
from .hygrometer_drift import without_drift
from .join import Joined
from .profile import HEIGHTS_M, on_heights
from .stuck_sensors import stuck_sensors
from .surface import estimated_air, estimated_wind, fields_at_mast, reach_m

_FROST_FREE_C = 10.0
_TALLEST_MAST_M = 300.0
_STATION_MAST_M = 10.0
_VANE_DEPTH_M = 25.0
#: Over this long, the wind turns enough for its mean components to hide much of its speed.
_LONG_MEAN_H = 6
#: What each measure of humidity needs beside it to tell of fog.
_NEEDS = {"dew_point": "the air's temperature", "specific_humidity": "the air's temperature and pressure"}


def build(joined: Joined, source: Source, estimate: Estimate, height_m: float | None) -> xr.Dataset:
    """The record for a plant that works at `height_m`. `joined` is left as it was, so it can be built again."""
    joined = joined.fresh_copy()
    if source.hygrometer_drift:
        joined = without_drift(joined)
    joined.profiles = [checked_heights(each, joined, source.elevation_m, source.names) for each in joined.profiles]
    ground_m = (joined.ground_m or 0.0) if source.elevation_m is None else source.elevation_m
    working_m = height_m or source.table_height_m
    is_under_hill = source.hill_m and source.table_height_m == Source.table_height_m  # The default is a balloon's.
    winds, is_height_stated = _winds(joined, working_m if is_under_hill else source.table_height_m, working_m)
    is_at_mast = not joined.profiles and "cloud_base" not in joined.surface and working_m <= reach_m(max(winds))
    if is_at_mast:
        fields, heights_m = fields_at_mast(joined, winds, working_m, is_height_stated, estimate)
    else:
        fields, heights_m, ground_m = _fields_aloft(joined, winds, ground_m, working_m, source, estimate)

    _drop_low_gusts(joined, fields)
    _warn_of_missing_nights(joined)
    joined.warnings += stuck_sensors(joined)
    _warn_of_mean_components(joined)
    _warn_of_unused_humidity(joined, fields)
    _fill_the_rest(joined, fields, heights_m + ground_m)
    _add_direction(joined, fields, heights_m)
    for_hills, surface_height_m = hill_inputs(joined, source, ground_m)
    fields |= _sunlight(joined) | for_hills
    _note_location(joined)

    is_height_given = height_m is None and source.table_height_m != Source.table_height_m
    measured_at_m = max(winds) if is_at_mast and (is_height_stated or is_height_given) else None
    dtype = float if len(heights_m) == 1 else np.float32
    fields = {name: np.asfortranarray(values, dtype) for name, values in fields.items()}
    attrs = _attrs(joined, source, estimate) | {"measured_at_m": measured_at_m, "elevation_m": ground_m}
    attrs["surface_height_m"] = surface_height_m
    return assemble(joined.time, heights_m, fields, _named_files(joined.files), joined.assumptions, **attrs)


def _fields_aloft(
    joined: Joined, winds: dict[float, Array], ground_m: float, working_m: float, source: Source, estimate: Estimate
) -> tuple[Fields, Array, float]:
    """The variables on (time, height), the heights and the ground: from any levels, and estimated where those lack."""
    check_size(len(joined.time), len(HEIGHTS_M))
    if joined.profiles:
        fields, heights_m, ground_m = on_heights(joined, source.elevation_m, estimate)
        joined.assumptions.append(
            "Values are linear in height. Under the lowest level the wind falls off as a power law."
        )
    else:
        fields = {}
        heights_m = np.union1d(HEIGHTS_M, [each for each in winds if each < HEIGHTS_M[-1]])
    if "wind_speed_m_s" not in fields:
        fields["wind_speed_m_s"] = estimated_wind(joined, winds, heights_m, working_m, estimate)
    add_cloud_aloft(joined, fields, heights_m, working_m, estimate)
    if "temperature_c" not in fields and "temperature" in joined.surface:
        fields |= estimated_air(joined, heights_m, ground_m)
    return fields, heights_m, ground_m


def _note_location(joined: Joined) -> None:
    if joined.latitude_deg is None or joined.longitude_deg is None:
        return
    place = "station" if joined.is_station else "cell"
    text = f"The {place} used is at latitude {joined.latitude_deg:.3f}, longitude {joined.longitude_deg:.3f}."
    where = {"latitude_deg": float(joined.latitude_deg), "longitude_deg": float(joined.longitude_deg)}
    joined.assumptions.insert(0, Note(text, NoteCode.LOCATION, **where))


def _named_files(files: list[str]) -> str:
    return ", ".join(files if len(files) < 4 else [files[0], f"{len(files) - 2} more", files[-1]])


def _attrs(joined: Joined, source: Source, estimate: Estimate) -> dict[str, object]:
    """What the record says of itself. None stands for an attribute that it does not have."""
    attrs: dict[str, object] = {
        "warnings": "\n".join(dict.fromkeys(joined.warnings)) or None,
        "note_parts": stored_parts(joined.assumptions + joined.warnings),
        NOTE_CODES: encode_codes(joined.assumptions + joined.warnings),
        **estimate_attrs(joined.estimates),
        "estimate_keys": " ".join(sorted(joined.estimate_keys)) or None,
        "columns": json.dumps(joined.used) if joined.used else None,
        "rows_read": joined.rows_read or None,
        "rows_left_out": json.dumps(joined.left_out) if joined.left_out else None,
        "latitude_deg": source.latitude_deg if joined.latitude_deg is None else joined.latitude_deg,
        "longitude_deg": source.longitude_deg if joined.longitude_deg is None else joined.longitude_deg,
    }
    if joined.place:
        attrs["place"] = json.dumps(joined.place)
        attrs["estimated_with"] = json.dumps(asdict(estimate) | {"has_visibility": "visibility" in joined.surface})
    return attrs


def _winds(joined: Joined, table_height_m: float, working_m: float) -> tuple[dict[float, Array], bool]:
    """The winds near the ground by their height, and whether that is stated. If not, it is the working height."""
    winds = measured_winds(joined.surface)
    unplaced = wind_speed(joined.surface)  # A wind whose name gives no height.
    stated_m = table_height_m if table_height_m != working_m else joined.usual_height_m
    if table_height_m == Source.table_height_m:  # The default says less than a layout does.
        stated_m = joined.usual_height_m or stated_m
    if unplaced is None:
        return winds, True
    if winds and not stated_m:  # Such as two files, of which only one says.
        lowest_m = min(winds)
        joined.warnings.append(f"A wind with no height is taken to be at {lowest_m:g} m, as another is.")
        stated_m = lowest_m
    if stated_m and stated_m > _TALLEST_MAST_M and "cloud_base" in joined.surface:
        joined.warnings.append(
            f"The wind is taken as measured at {stated_m:g} m, though the table has a station's cloud base. If it is "
            + Message("the wind near the ground, add ", Proposal({"weather.table_height_m": "10"}), ".")
        )
    at_m = stated_m or (_STATION_MAST_M if "cloud_base" in joined.surface or joined.profiles else working_m)
    winds[at_m] = np.where(np.isnan(winds[at_m]), unplaced, winds[at_m]) if at_m in winds else unplaced
    return dict(sorted(winds.items())), stated_m is not None


def _warn_of_missing_nights(joined: Joined) -> None:
    time = joined.time
    if len(time) <= 100 or usual_step_s(time) > 6 * 3600:
        return
    unseen_h = longest_unseen_h(time)
    if unseen_h > LONGEST_UNSEEN_H:
        joined.warnings.append(
            f"The record has no nights, or lacks another part of the day: {unseen_h} hours lie between two of its "
            "usual times. The hours that it has stand for the whole day, though fog and wind often differ at night."
        )


def _warn_of_mean_components(joined: Joined) -> None:
    """A speed from time-averaged components is too low. Samples a day or more apart are taken to be such means."""
    step_h = usual_step_s(joined.time) / 3600 if len(joined.time) > 1 else 0
    suspect_from_h = _LONG_MEAN_H if "mean" in joined.wind_methods else 24
    if "point" in joined.wind_methods or step_h < suspect_from_h:
        return
    holders = [each for each in joined.profiles if each.keys() & {"u", "wind"}] or [joined.surface]
    has_speed = any(role.startswith("wind") for each in holders for role in each)
    was_given = any((each.quantity or "").startswith("wind") for each in joined.used)
    if not (has_speed and was_given):
        which = "are" if "mean" in joined.wind_methods else "may be"
        joined.warnings.append(
            f"The wind's components {which} means over {step_h:g} h. The speed from mean components is too low, by "
            "half or more where the wind turns as a sea breeze does, and so are the catch and the storms. Use hourly "
            "data, or a mean of the speed itself."
        )


def _warn_of_unused_humidity(joined: Joined, fields: Fields) -> None:
    if "lwc_g_m3" not in fields and not joined.profiles:
        joined.warnings += [
            f"{each.name} could tell of fog, but only with {_NEEDS[each.quantity]}."
            for each in joined.used
            if each.quantity in _NEEDS
        ]


def _drop_low_gusts(joined: Joined, fields: Fields) -> None:
    """A gust under the mean wind is a fault, and so is a column of nothing but zeros."""
    if "gust_m_s" not in fields:
        return
    gust = fields["gust_m_s"]
    is_low = gust < fields["wind_speed_m_s"] * (1 - 1e-6)
    if np.nanmax(gust, initial=0) == 0:
        is_low |= gust == 0
    fields["gust_m_s"] = np.where(is_low, np.nan, gust)
    count = int(is_low.any(axis=1).sum())
    if count:
        joined.warnings.append(f"In {count:,} samples the gust is below the mean wind, and is taken as missing.")


def _add_direction(joined: Joined, fields: Fields, heights_m: Array) -> None:
    """A vane's direction holds near the ground, and at all heights where no level gives one."""
    at_vane = wind_direction(joined.surface)
    if at_vane is None:
        return
    at_vane = np.broadcast_to(at_vane[:, None], fields["wind_speed_m_s"].shape)
    on_levels = fields.get("wind_direction_deg")
    if on_levels is None:
        fields["wind_direction_deg"] = at_vane
    else:
        takes_vane = np.isnan(on_levels) | ((heights_m <= _VANE_DEPTH_M) & np.isfinite(at_vane))
        fields["wind_direction_deg"] = np.where(takes_vane, at_vane, on_levels)


def _sunlight(joined: Joined) -> Fields:
    """The sunlight over time. A sum over the hour before a stamp is moved to the sample that covers that hour."""
    surface = joined.surface
    is_hour = np.diff(joined.time) == np.timedelta64(1, "h")
    fields = {}
    for role, name in (("direct_sum", "direct_horizontal_w_m2"), ("global_sum", "global_horizontal_w_m2")):
        if role in surface and is_hour.any() and not np.any(surface[role] > QUANTITIES["ghi"].high):
            fields[name] = np.append(np.where(is_hour, surface[role][1:], np.nan), np.nan)
    for role, name in (("dni", "direct_irradiance_w_m2"), ("ghi", "global_horizontal_w_m2")):
        if role in surface:
            fields[name] = surface[role]
    return fields


def _fill_the_rest(joined: Joined, fields: Fields, altitudes_m: Array) -> None:
    """Only wind and cloud water can make a sample missing. The other variables are filled in, with a note."""
    shape = fields["wind_speed_m_s"].shape
    is_usable = np.isfinite(fields["wind_speed_m_s"] + fields.get("lwc_g_m3", 0))

    def fill(name: str, stand_in: Array | float, note: str) -> None:
        values = fields.get(name, np.full(shape, np.nan, np.float32))
        lacking = int(np.sum((np.isnan(values) & is_usable).any(axis=1)))
        if lacking and name in fields:
            joined.assumptions.append(f"In {lacking:,} samples: {note[0].lower()}{note[1:]}")
        elif lacking:
            joined.assumptions.append(note)
        fields[name] = np.where(np.isnan(values), np.asarray(stand_in, values.dtype), values)

    air_c = standard_temperature_c(altitudes_m)
    temperature = fields.get("temperature_c", np.full(shape, np.nan))
    if np.isfinite(temperature).any():
        if np.isnan(temperature).any():
            fill("temperature_c", _last_known(temperature), "No temperature is given, so the last one holds.")
        air_c = np.where(np.isnan(fields["temperature_c"]), air_c, fields["temperature_c"])
    no_frost = Note("No temperature is given, so there is taken to be no frost.", NoteCode.NO_TEMPERATURE)
    fill("temperature_c", _FROST_FREE_C, no_frost)

    density = air_density_kg_m3(standard_pressure_pa(altitudes_m), air_c)
    fill("air_density_kg_m3", density, "Air density takes the pressure of the standard atmosphere.")

    if "lwc_g_m3" in fields:
        text = "No cloud fraction is given, so cloud water is taken as even through each sample."
        fill("cloud_fraction", fields["lwc_g_m3"] > 0, Note(text, NoteCode.NO_CLOUD_FRACTION))
        fields["cloud_fraction"] = np.clip(fields["cloud_fraction"], 0, 1)
    else:
        fields.pop("cloud_fraction", None)


def _last_known(values: Array) -> Array:
    """On (time, height), with each missing value replaced by the latest one before it."""
    own_row = np.where(np.isfinite(values), np.arange(len(values))[:, None], 0)
    return np.take_along_axis(values, np.maximum.accumulate(own_row, axis=0), axis=0)
