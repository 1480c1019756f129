"""A record from near the ground: as it is for a plant near its instruments, and as an estimate for one far above."""

import re

import numpy as np

from ..atmosphere import LAPSE_K_PER_M, air_density_kg_m3, pressure_above_pa, standard_pressure_pa
from ..dataset import Array
from ..options import Estimate
from .estimates import FOG_KEYS, LAYER_KEYS, SHEAR_KEYS, density_of, fog, layer, speed, wind_aloft
from .join import Joined

Fields = dict[str, Array]
#: Under levels that tell only the cloud's fraction, the visibility gives the water up to this height.
FOG_DEPTH_M = 25.0
_LOWEST_SHEAR_TOP_M = 100.0
_MOST_UNKNOWN_SKY = 0.2
#: Names of a cover that is that of all the sky's clouds, however high.
_TOTAL_COVER = re.compile(r"(?i)tcc|clt|cloud_cover|.*total.*|totcld.*")


def reach_m(measured_m: float) -> float:
    """The highest plant for which a record can stand as it is."""
    return max(2 * measured_m, measured_m + 50)


def at_the_mast(
    joined: Joined, winds: dict[float, Array], working_m: float, is_stated: bool, estimate: Estimate
) -> tuple[Fields, Array]:
    """The fields and their heights. Only the wind may differ from one height to the next."""
    surface = joined.surface
    lowest_m = min(winds)
    top_m = max(winds)
    lwc, fraction, sign = fog(surface, estimate)
    joined.estimates += [f"cloud water is estimated from {sign}"] * bool(sign)
    joined.keys |= FOG_KEYS[sign]
    if len(winds) == 1 and (top_m <= max(2 * working_m, working_m + 10) or speed(surface) is not None):
        heights_m = np.array([top_m])
        wind = winds[top_m][:, None]
        where = (
            f"is at {top_m:g} m, and is taken"
            if is_stated
            else f"is taken to be at the working height, {top_m:g} m, and"
        )
        joined.assumptions.append(f"The record {where} to hold at every other height.")
    else:
        heights_m = np.unique([*winds, working_m, min(2.0, lowest_m), reach_m(top_m)])
        wind = wind_aloft(winds, heights_m, estimate)
        joined.assumptions.append(
            f"The wind is measured at {', '.join(f'{each:g}' for each in winds)} m. "
            "All else is taken to hold at every height."
        )
        if not lowest_m <= working_m <= top_m:
            joined.estimates.append("wind at the plant is estimated from other heights")
            joined.keys |= _shear_keys(max(working_m, top_m))
    found = {
        "lwc_g_m3": lwc,
        "cloud_fraction": fraction,
        "temperature_c": surface.get("temperature"),
        "air_density_kg_m3": density_of(surface),
    }
    fields = {
        name: np.repeat(values[:, None], len(heights_m), axis=1) for name, values in found.items() if values is not None
    }
    gust = next((key for key in surface if key.startswith("gust")), None)
    if gust:
        # It has the same ratio to the wind at every height. With no height, it is the highest wind's.
        at_m = float(gust.partition("@")[2] or top_m)
        mean = winds[at_m] if at_m in winds else wind_aloft(winds, np.array([at_m]), estimate)[:, 0]
        fields["gust_m_s"] = surface[gust][:, None] * np.divide(
            wind, mean[:, None], np.ones(wind.shape), where=mean[:, None] > 0
        )
    return {"wind_speed_m_s": wind} | fields, heights_m


def from_the_ground(
    joined: Joined,
    winds: dict[float, Array],
    fields: Fields,
    heights_m: Array,
    ground_m: float,
    working_m: float,
    estimate: Estimate,
) -> None:
    """Add to `fields` what only the surface record can tell."""
    surface = joined.surface
    if "wind_speed_m_s" not in fields:
        fields["wind_speed_m_s"] = wind_aloft(winds, heights_m, estimate)
        joined.estimates.append("wind aloft is estimated from the surface wind")
        joined.keys |= _shear_keys(max(working_m, *winds))
        joined.assumptions.append(
            f"From {max(winds):g} m, the wind grows as height to the power {estimate.shear_exponent:.3g}, up to "
            f"{estimate.shear_top_m:g} m."
            + " Gusts near the ground are not used aloft."
            * any(key.startswith("gust") for key in surface)
        )
    is_by_visibility = False
    if "lwc_g_m3" not in fields and ("cloud_base" in surface or not joined.profiles):
        _add_cloud(joined, fields, heights_m, estimate)
        is_by_visibility = "least_visibility_m" in joined.keys
    elif "visibility" in surface and any("cover" in each for each in joined.profiles):
        seen: Fields = {role: surface[role] for role in ("visibility", "humidity") if role in surface}
        lwc = fog(seen, estimate)[0]
        low = heights_m <= FOG_DEPTH_M
        assert lwc is not None
        known = np.ix_(np.isfinite(lwc), low)
        fields["lwc_g_m3"][known] = lwc[known[0]]
        fields["cloud_fraction"][known] = lwc[known[0]] > 0
        is_by_visibility = bool(len(known[0]))
    is_unused = bool(joined.profiles) and "cloud_base" not in surface and not is_by_visibility
    if (
        is_unused
        and surface.keys() & {"lwc", "visibility"}
        and ("lwc_g_m3" not in fields or working_m < 2 * FOG_DEPTH_M)
    ):
        joined.warnings.append(
            "The files have levels, so the fog that they give on the ground is not used. For a net there, give the "
            "ground's wind and fog alone."
        )
    if is_by_visibility and working_m < 2 * FOG_DEPTH_M:
        joined.estimates.append("cloud water is estimated from visibility")
        joined.keys |= FOG_KEYS["visibility"]
    if "temperature_c" not in fields and "temperature" in surface:
        temperature_c = surface["temperature"][:, None]
        pressure_pa = np.nan_to_num(
            surface.get("pressure", np.nan) * np.ones(len(joined.time)), nan=standard_pressure_pa(ground_m)
        )
        fields["temperature_c"] = temperature_c - LAPSE_K_PER_M * heights_m
        aloft_pa = pressure_above_pa(pressure_pa[:, None], temperature_c, heights_m)
        fields["air_density_kg_m3"] = air_density_kg_m3(aloft_pa, fields["temperature_c"])
        joined.assumptions.append("Temperature falls by 6.5 C per km from that at the surface, with no inversion.")


def _shear_keys(top_m: float) -> set[str]:
    """The height at which the wind stops growing is never so low as to matter to a net on the ground."""
    return SHEAR_KEYS if top_m > _LOWEST_SHEAR_TOP_M else {"shear_exponent"}


def _add_cloud(joined: Joined, fields: Fields, heights_m: Array, estimate: Estimate) -> None:
    """One layer from the ceiling up. Fog is a layer that starts on the ground, with the water that it has there."""
    surface = joined.surface
    has_ceiling = "cloud_base" in joined.surface
    lwc, chance, sign = fog(surface, estimate)
    joined.keys |= FOG_KEYS["" if has_ceiling and sign == "humidity" else sign]
    if has_ceiling:  # A ceiling says more than the humidity does.
        joined.assumptions.append(
            "Cloud is counted only where there is a base. Stations report a ceiling only above half cover, so "
            "scattered low cloud gives no water."
        )
        lwc = np.nan_to_num(lwc) if lwc is not None and sign != "humidity" else np.zeros(len(joined.time))
        _check_unknown_sky(joined, lwc > 0)
        base_m = np.where(lwc > 0, 0.0, surface["cloud_base"])
        cover = np.where(lwc > 0, 1.0, _cover(joined, estimate))
        sign = "the cloud base"
    elif lwc is None:
        return
    else:
        cover = np.where(lwc > 0, chance if sign == "humidity" else 1.0, 0.0)  # type: ignore[arg-type]
        base_m = np.where(lwc > 0, 0.0, np.where(np.isnan(lwc), np.nan, np.inf))
        lwc = lwc / np.maximum(cover, 1e-9)
        joined.warnings.append(
            f"The files tell of fog on the ground, but not of cloud aloft, so there is no water above "
            f"{estimate.cloud_thickness_m:g} m. A record with a ceiling, or with levels, would tell more."
        )
    fields["lwc_g_m3"], fields["cloud_fraction"] = layer(
        base_m, cover, lwc, surface.get("temperature", np.nan), heights_m, estimate
    )
    joined.keys |= LAYER_KEYS
    joined.estimates.append(f"cloud water is estimated from {sign or 'that near the ground'}")
    joined.assumptions.append(
        f"Cloud is one layer, {estimate.cloud_thickness_m:g} m thick, with {estimate.adiabatic_fraction:g} of the "
        "adiabatic water."
    )


def _check_unknown_sky(joined: Joined, is_foggy: Array) -> None:
    """A station that leaves a clear sky empty would seem to be under cloud all the time."""
    base_m = np.where(is_foggy, 0.0, joined.surface["cloud_base"])
    is_unknown = np.isnan(base_m)
    if _MOST_UNKNOWN_SKY < is_unknown.mean() < 1:
        joined.warnings.append(
            f"The sky is not reported in {is_unknown.mean():.0%} of the samples, which are missing. The others have a "
            f"cloud base {np.isfinite(base_m[~is_unknown]).mean():.0%} of the time. If the station says nothing of a "
            "clear sky, that overstates the water."
        )


def _cover(joined: Joined, estimate: Estimate) -> Array:
    """Of the layer at the ceiling: the low cover, or else the total, or else the assumed one."""
    surface = joined.surface
    names = [each.name for each in joined.used if each.quantity == "cloud_fraction"]
    cover = surface.get("cloud_fraction", np.full(len(joined.time), np.nan))
    has_cloud = np.isfinite(surface["cloud_base"])
    by_total = has_cloud & np.isnan(cover) & np.isfinite(total := surface.get("total_cover", cover))
    count = int(has_cloud.sum() if names and _TOTAL_COVER.fullmatch(names[0]) else by_total.sum())
    if count:
        joined.warnings.append(
            f"In {count:,} samples the low cloud's cover is not given, so the total cover is used. "
            "That overstates the catch."
        )
    cover = np.where(by_total, total, cover)
    count = int(np.sum(has_cloud & np.isnan(cover)))
    if count:
        joined.keys.add("ceiling_cover_pct")
        joined.warnings.append(
            f"In {count:,} samples there is a cloud base but no cover, which is taken as "
            f"{estimate.ceiling_cover_pct:g} % (estimate.ceiling_cover_pct)."
        )
    return np.clip(np.nan_to_num(cover, nan=estimate.ceiling_cover_pct / 100), 0, 1)
