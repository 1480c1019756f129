"""From joined columns to the one form, stating all that had to be assumed on the way."""

import json
from dataclasses import asdict, replace

import numpy as np
import xarray as xr

from airhes_base.messages import Message, Proposal, stored_parts

from ..atmosphere import air_density_kg_m3, standard_pressure_pa, standard_temperature_c
from ..dataset import NO_TEMPERATURE, Array, assemble, check_size
from ..options import Estimate, Source
from ..quantities import QUANTITIES
from ..timeline import LONGEST_UNSEEN_H, longest_unseen_h, usual_step_s
from .estimates import measured_winds, speed
from .height_checks import checked_heights
from .join import Joined
from .profile import HEIGHTS_M, on_heights
from .stuck_sensors import stuck_sensors
from .surface import at_the_mast, from_the_ground, reach_m

_FROST_FREE_C = 10.0
_TALLEST_MAST_M = 300.0
_STATION_MAST_M = 10.0
#: Over this long, the wind turns enough for its mean components to hide much of its speed.
_LONG_MEAN_H = 6
#: What each measure of humidity needs beside it to tell of fog.
_NEEDS = {"dew_point": "the air's temperature", "specific_humidity": "the air's temperature and pressure"}


def build(joined: Joined, source: Source, estimate: Estimate, height_m: float | None) -> xr.Dataset:
    """For a plant that works at `height_m`."""
    joined = replace(
        joined, assumptions=list(joined.assumptions), warnings=list(joined.warnings), estimates=[], keys=set()
    )
    joined.profiles = [checked_heights(each, joined, source.elevation_m, source.names) for each in joined.profiles]
    ground_m = (joined.ground_m or 0.0) if source.elevation_m is None else source.elevation_m
    working_m = height_m or source.table_height_m
    winds, is_stated = _winds(joined, source.table_height_m, working_m)
    is_near = not joined.profiles and "cloud_base" not in joined.surface and working_m <= reach_m(max(winds))
    if is_near:
        fields, heights_m = at_the_mast(joined, winds, working_m, is_stated, estimate)
    else:
        check_size(len(joined.time), len(HEIGHTS_M))
        fields = {}
        heights_m = np.union1d(HEIGHTS_M, [each for each in winds if each < HEIGHTS_M[-1]])
        if joined.profiles:
            fields, heights_m, ground_m = on_heights(joined, source.elevation_m, estimate)
            joined.assumptions.append(
                "Values are linear in height. Under the lowest level the wind falls off as a power law."
            )
        from_the_ground(joined, winds, fields, heights_m, ground_m, working_m, estimate)
    _check_gusts(joined, fields)
    _check_hours(joined)
    joined.warnings += stuck_sensors(joined)
    _check_components(joined)
    _name_idle_humidity(joined, fields)
    _fill_the_rest(joined, fields, heights_m + ground_m)
    fields |= _sunlight(joined)
    is_given = height_m is None and source.table_height_m != Source.table_height_m

    files = (
        joined.files if len(joined.files) < 4 else [joined.files[0], f"{len(joined.files) - 2} more", joined.files[-1]]
    )
    if joined.latitude_deg is not None:
        place = "station" if joined.is_station else "cell"
        joined.assumptions.insert(
            0, f"The {place} used is at latitude {joined.latitude_deg:.3f}, longitude {joined.longitude_deg:.3f}."
        )
    return assemble(
        joined.time,
        heights_m,
        {
            name: np.asfortranarray(values, float if len(heights_m) == 1 else np.float32)
            for name, values in fields.items()
        },
        ", ".join(files),
        joined.assumptions,
        warnings="\n".join(dict.fromkeys(joined.warnings)) or None,
        note_parts=stored_parts([*joined.assumptions, *joined.warnings]),
        estimate="; ".join(dict.fromkeys(joined.estimates)) or None,
        estimate_keys=" ".join(sorted(joined.keys)) or None,
        measured_at_m=max(winds) if is_near and (is_stated or is_given) else None,
        columns=json.dumps(joined.used) if joined.used else None,
        rows_read=joined.rows_read or None,
        rows_left_out=json.dumps(joined.left_out) if joined.left_out else None,
        latitude_deg=source.latitude_deg if joined.latitude_deg is None else joined.latitude_deg,
        longitude_deg=source.longitude_deg if joined.longitude_deg is None else joined.longitude_deg,
        elevation_m=ground_m,
        place=json.dumps(joined.place) if joined.place else None,
        estimated_with=json.dumps(asdict(estimate) | {"has_visibility": "visibility" in joined.surface})
        if joined.place
        else None,
    )


def _winds(joined: Joined, table_height_m: float, working_m: float) -> tuple[dict[float, Array], bool]:
    """The winds near the ground by their height, and whether that is stated. If not, it is the working height."""
    winds = measured_winds(joined.surface)
    plain = speed(joined.surface)
    stated_m = table_height_m if table_height_m != working_m else joined.usual_height_m
    if table_height_m == Source.table_height_m:  # The default says less than a layout does.
        stated_m = joined.usual_height_m or stated_m
    if plain is None:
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
    winds[at_m] = np.where(np.isnan(winds[at_m]), plain, winds[at_m]) if at_m in winds else plain
    return dict(sorted(winds.items())), stated_m is not None


def _check_hours(joined: Joined) -> None:
    time = joined.time
    if len(time) > 100 and usual_step_s(time) <= 6 * 3600 and (unseen_h := longest_unseen_h(time)) > LONGEST_UNSEEN_H:
        joined.warnings.append(
            f"The record has no nights, or lacks another part of the day: {unseen_h} hours lie between two of its "
            "usual times. The hours that it has stand for the whole day, though fog and wind often differ at night."
        )


def _check_components(joined: Joined) -> None:
    """Samples a day or more apart are most often means, though their file may not say so."""
    step_h = usual_step_s(joined.time) / 3600 if len(joined.time) > 1 else 0
    if "point" in joined.wind_methods or step_h < (_LONG_MEAN_H if "mean" in joined.wind_methods else 24):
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


def _name_idle_humidity(joined: Joined, fields: dict[str, Array]) -> None:
    if "lwc_g_m3" not in fields and not joined.profiles:
        joined.warnings += [
            f"{each.name} could tell of fog, but only with {_NEEDS[each.quantity]}."
            for each in joined.used
            if each.quantity in _NEEDS
        ]


def _check_gusts(joined: Joined, fields: dict[str, Array]) -> None:
    if "gust_m_s" in fields:
        gust = fields["gust_m_s"]
        wind = fields["wind_speed_m_s"]
        is_low = (gust < wind * (1 - 1e-6)) | ((gust == 0) & (np.nanmax(gust, initial=0) == 0))
        fields["gust_m_s"] = np.where(is_low, np.nan, gust)
        count = int(is_low.any(axis=1).sum())
        if count:
            joined.warnings.append(f"In {count:,} samples the gust is below the mean wind, and is taken as missing.")


def _sunlight(joined: Joined) -> dict[str, Array]:
    """A sum over the hour before a stamp belongs to the sample before it, if that is the same hour."""
    surface = joined.surface
    is_hour = np.diff(joined.time) == np.timedelta64(1, "h")
    found = {
        name: np.append(np.where(is_hour, surface[role][1:], np.nan), np.nan)
        for role, name in (("direct_sum", "direct_horizontal_w_m2"), ("global_sum", "global_horizontal_w_m2"))
        if role in surface and is_hour.any() and not np.any(surface[role] > QUANTITIES["ghi"].high)
    }
    given = (("dni", "direct_irradiance_w_m2"), ("ghi", "global_horizontal_w_m2"))
    return found | {name: surface[role] for role, name in given if role in surface}


def _fill_the_rest(joined: Joined, fields: dict[str, Array], altitudes_m: Array) -> None:
    """Only wind and cloud water can make a sample missing. The other variables are filled in, with a note."""
    shape = fields["wind_speed_m_s"].shape
    known = np.isfinite(fields["wind_speed_m_s"] + fields.get("lwc_g_m3", 0))

    def fill(name: str, stand_in: Array | float, note: str) -> None:
        values = fields.get(name, np.full(shape, np.nan, np.float32))
        lacking = int(np.sum((np.isnan(values) & known).any(axis=1)))
        if lacking:
            joined.assumptions.append(
                note if name not in fields else f"In {lacking:,} samples: {note[0].lower()}{note[1:]}"
            )
        fields[name] = np.where(np.isnan(values), np.asarray(stand_in, values.dtype), values)

    temperature = fields.get("temperature_c", np.full(shape, np.nan))
    if np.isfinite(temperature).any():
        last_known = np.maximum.accumulate(np.where(np.isfinite(temperature), np.arange(shape[0])[:, None], 0), axis=0)
        if np.isnan(temperature).any():
            fill(
                "temperature_c",
                np.take_along_axis(temperature, last_known, axis=0),
                "No temperature is given, so the last one holds.",
            )
        air_c = np.where(
            np.isnan(fields["temperature_c"]), standard_temperature_c(altitudes_m), fields["temperature_c"]
        )
    else:
        air_c = standard_temperature_c(altitudes_m)
    fill("temperature_c", _FROST_FREE_C, NO_TEMPERATURE)
    density = air_density_kg_m3(standard_pressure_pa(altitudes_m), air_c)
    fill("air_density_kg_m3", density, "Air density takes the pressure of the standard atmosphere.")
    if "lwc_g_m3" in fields:
        fill(
            "cloud_fraction",
            fields["lwc_g_m3"] > 0,
            "No cloud fraction is given, so cloud water is taken as even through each sample.",
        )
        fields["cloud_fraction"] = np.clip(fields["cloud_fraction"], 0, 1)
    else:
        fields.pop("cloud_fraction", None)
