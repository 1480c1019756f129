"""Weather from instruments near the ground: as measured for a plant near them, and estimated for one far above."""

from collections.abc import Set

import numpy as np

from airhes_base.notes import Note

from ..atmosphere import standard_pressure_pa
from ..dataset import Array
from ..estimation import air_aloft, methods, wind_aloft_m_s
from ..note_codes import NoteCode
from ..options import Estimate
from .cloud_water import cloud_at_mast
from .derived import Fields, air_density, wind_speed
from .join import Joined

#: The least value that `estimate.shear_top_m` may have.
_LOWEST_SHEAR_TOP_M = 100.0


def reach_m(measured_m: float) -> float:
    """The highest plant that can use a record as it was measured at this height, with no estimate of the air aloft."""
    return max(2 * measured_m, measured_m + 50)


def fields_at_mast(
    joined: Joined, winds: dict[float, Array], working_m: float, is_height_stated: bool, estimate: Estimate
) -> tuple[Fields, Array]:
    """For a plant near the instruments: the variables on (time, height), and the heights. Only the wind has shear."""
    surface = joined.surface
    lwc, fraction = cloud_at_mast(joined, estimate)
    wind, heights_m = _wind_at_mast(joined, winds, working_m, is_height_stated, estimate)
    same_at_all_heights = {
        "lwc_g_m3": lwc,
        "cloud_fraction": fraction,
        "temperature_c": surface.get("temperature"),
        "air_density_kg_m3": air_density(surface),
    }
    fields = {"wind_speed_m_s": wind}
    for name, values in same_at_all_heights.items():
        if values is not None:
            fields[name] = np.repeat(values[:, None], len(heights_m), axis=1)
    gust_role = _gust_role(surface)
    if gust_role:
        # The gust factor is the same at every height. A gust with no height belongs to the highest wind.
        gust_m = float(gust_role.partition("@")[2] or max(winds))
        mean = winds[gust_m] if gust_m in winds else wind_aloft_m_s(winds, np.array([gust_m]), estimate)[:, 0]
        shear = np.divide(wind, mean[:, None], np.ones(wind.shape), where=mean[:, None] > 0)
        fields["gust_m_s"] = surface[gust_role][:, None] * shear
    return fields, heights_m


def estimated_wind(
    joined: Joined, winds: dict[float, Array], heights_m: Array, working_m: float, estimate: Estimate
) -> Array:
    """For a plant far above the instruments: the wind on (time, height)."""
    joined.add_estimate(methods.WIND_FROM_SURFACE, _shear_keys(max(working_m, *winds)))
    note = (
        f"From {max(winds):g} m, the wind grows as height to the power {estimate.shear_exponent:.3g}, up to "
        f"{estimate.shear_top_m:g} m."
    )
    if _gust_role(joined.surface):
        note += " Gusts near the ground are not used aloft."
    joined.assumptions.append(note)
    return wind_aloft_m_s(winds, heights_m, estimate)


def estimated_air(joined: Joined, heights_m: Array, ground_m: float) -> Fields:
    """For a plant far above the instruments: temperature and air density on (time, height)."""
    measured_pa = joined.surface.get("pressure", np.nan) * np.ones(len(joined.time))
    surface_pa = np.nan_to_num(measured_pa, nan=standard_pressure_pa(ground_m))
    temperature_c, density = air_aloft(joined.surface["temperature"], surface_pa, heights_m)
    text = "Temperature falls by 6.5 C per km from that at the surface, with no inversion."
    joined.assumptions.append(Note(text, NoteCode.STANDARD_LAPSE))
    return {"temperature_c": temperature_c, "air_density_kg_m3": density}


def _wind_at_mast(
    joined: Joined, winds: dict[float, Array], working_m: float, is_height_stated: bool, estimate: Estimate
) -> tuple[Array, Array]:
    """The wind on (time, height), and the heights."""
    lowest_m = min(winds)
    top_m = max(winds)
    is_near_plant = top_m <= max(2 * working_m, working_m + 10)
    is_named_without_height = wind_speed(joined.surface) is not None
    if len(winds) == 1 and (is_near_plant or is_named_without_height):
        if is_height_stated:
            note = f"The record is at {top_m:g} m, and is taken to hold at every other height."
        else:
            note = f"The record is taken to be at the working height, {top_m:g} m, and to hold at every other height."
        joined.assumptions.append(Note(note, NoteCode.SAME_AT_ALL_HEIGHTS))
        return winds[top_m][:, None], np.array([top_m])

    measured = ", ".join(f"{each:g}" for each in winds)
    note = f"The wind is measured at {measured} m. All else is taken to hold at every height."
    joined.assumptions.append(Note(note, NoteCode.SAME_AT_ALL_HEIGHTS))
    if not lowest_m <= working_m <= top_m:
        joined.add_estimate(methods.WIND_FROM_MAST, _shear_keys(max(working_m, top_m)))
    heights_m = np.unique([*winds, working_m, min(2.0, lowest_m), reach_m(top_m)])
    return wind_aloft_m_s(winds, heights_m, estimate), heights_m


def _gust_role(surface: Fields) -> str | None:
    return next((role for role in surface if role.startswith("gust")), None)


def _shear_keys(top_m: float) -> Set[str]:
    """The keys that act on the wind up to a height. `shear_top_m` is never so low as to matter near the ground."""
    return methods.SHEAR_KEYS if top_m > _LOWEST_SHEAR_TOP_M else {"shear_exponent"}
