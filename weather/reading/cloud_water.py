"""Choosing and applying an estimate of fog or cloud, by what the files hold. The physics is in `weather.estimation`.

There is an entry for each kind of record:

- `cloud_at_mast`, for a plant near the instruments;
- `add_cloud_aloft`, for a plant far above them;
- `cloud_on_levels`, for the levels of a model or a sounding.
"""

import re
from typing import NamedTuple

import numpy as np

from airhes_base.notes import Note

from ..atmosphere import air_density_kg_m3, standard_pressure_pa, standard_temperature_c
from ..dataset import Array
from ..estimation import Method, adiabatic_layer, fog_chance, fog_lwc_g_m3, in_cloud_lwc_g_m3, layer_with_top, methods
from ..estimation.cloud_from_fraction import ALL_ICE_C
from ..note_codes import NoteCode
from ..options import Estimate
from .derived import Fields, air_density, any_humidity, relative_humidity
from .join import Joined

#: Under levels that give only the cloud's fraction, the visibility gives the water up to this height.
FOG_DEPTH_M = 25.0
#: Of air on the ground, where the files give neither its density nor its pressure and temperature.
_USUAL_DENSITY_KG_M3 = 1.1
#: A top that is further above the base is that of another layer.
_DEEPEST_LAYER_M = 1500.0
#: A larger share of samples with no report of the sky gets a warning.
_MOST_UNKNOWN_SKY = 0.2
#: Names of a column that holds the cover of all clouds, however high.
_TOTAL_COVER = re.compile(r"(?i)tcc|clt|cloud_cover|.*total.*|totcld.*")


class GroundFog(NamedTuple):
    """The fog at the instruments, over time."""

    #: The mean over foggy and clear air.
    lwc_g_m3: Array
    #: The share of the time in fog, if that is known.
    fraction: Array | None = None
    #: None if the water is measured.
    method: Method | None = None
    keys: frozenset[str] = frozenset()


def cloud_at_mast(joined: Joined, estimate: Estimate) -> tuple[Array | None, Array | None]:
    """The mean LWC in g/m3 and the cloud fraction at the instruments, over time. Each is None if it is not known."""
    fog = _ground_fog(joined.surface, estimate)
    if fog is None:
        return None, None
    if fog.method:
        joined.add_estimate(fog.method, fog.keys)
    return fog.lwc_g_m3, fog.fraction


def add_cloud_aloft(joined: Joined, fields: Fields, heights_m: Array, working_m: float, estimate: Estimate) -> None:
    """Add to `fields`, which are on (time, height), the cloud that the observations on the ground tell of."""
    surface = joined.surface
    has_ceiling = "cloud_base" in surface
    is_plant_low = working_m < 2 * FOG_DEPTH_M
    uses_visibility = False
    if "lwc_g_m3" not in fields and (has_ceiling or not joined.profiles):
        fog = _ground_fog(surface, estimate)
        uses_visibility = fog is not None and fog.method is methods.FOG_FROM_VISIBILITY
        if has_ceiling:
            fields |= _layer_from_ceiling(joined, fog, heights_m, estimate)
        elif fog:
            fields |= _layer_from_fog(joined, fog, heights_m, estimate)
    elif "visibility" in surface and any("cover" in profile for profile in joined.profiles):
        uses_visibility = _put_fog_under_levels(surface, fields, heights_m, estimate)

    if uses_visibility and is_plant_low:
        joined.add_estimate(methods.FOG_FROM_VISIBILITY, methods.VISIBILITY_KEYS)
    has_ground_fog = "lwc" in surface or "visibility" in surface
    is_fog_unused = has_ground_fog and joined.profiles and not has_ceiling and not uses_visibility
    if is_fog_unused and (is_plant_low or "lwc_g_m3" not in fields):
        joined.warnings.append(
            "The files have levels, so the fog that they give on the ground is not used. For a net there, give the "
            "ground's wind and fog alone."
        )


def cloud_on_levels(
    profile: Fields, altitude_m: Array, joined: Joined, estimate: Estimate
) -> tuple[Array | None, Array | None]:
    """The mean LWC in g/m3 and the cloud fraction, on (time, level). Each is None if it is not known."""
    if "lwc" in profile:
        return profile["lwc"], profile.get("cloud_fraction")
    if "mixing_ratio" in profile:
        joined.assumptions.append("Cloud water is the model's mean over cloudy and clear air, times the air's density.")
        lwc = 1000 * profile["mixing_ratio"] * _density_on_levels(profile, altitude_m)
        return lwc, profile.get("cloud_fraction")

    if "cover" in profile:
        fraction = profile["cover"]
        method = methods.CLOUD_FROM_FRACTION
    else:
        humidity = relative_humidity(profile)
        if humidity is None:
            return None, profile.get("cloud_fraction")
        fraction = fog_chance(humidity, estimate)
        method = methods.CLOUD_FROM_HUMIDITY_ALOFT
    joined.add_estimate(method, method.keys)
    joined.assumptions.append(in_cloud_note(estimate.in_cloud_lwc_g_m3))
    return fraction * in_cloud_lwc_g_m3(profile.get("temperature", np.nan), estimate), fraction


def in_cloud_note(lwc_g_m3: float) -> Note:
    """The assumption behind cloud water that is estimated on levels."""
    text = f"Cloud holds {lwc_g_m3:g} g/m3 of water, tapering to none at {ALL_ICE_C:g} C."
    return Note(text, NoteCode.IN_CLOUD_WATER, lwc_g_m3=float(lwc_g_m3))


def _ground_fog(surface: Fields, estimate: Estimate) -> GroundFog | None:
    """From the best evidence that there is: measured water, then visibility, then humidity."""
    if "lwc" in surface:
        return GroundFog(np.maximum(surface["lwc"], 0), surface.get("cloud_fraction"))
    if "mixing_ratio" in surface:
        density = air_density(surface)
        lwc = 1000 * surface["mixing_ratio"] * (_USUAL_DENSITY_KG_M3 if density is None else density)
        return GroundFog(np.maximum(lwc, 0), surface.get("cloud_fraction"))

    humidity = any_humidity(surface)
    if "visibility" in surface:
        lwc = fog_lwc_g_m3(surface["visibility"], humidity, estimate)
        return GroundFog(lwc, None, methods.FOG_FROM_VISIBILITY, methods.VISIBILITY_KEYS)
    if humidity is not None:
        chance = fog_chance(humidity, estimate)
        return GroundFog(estimate.fog_lwc_g_m3 * chance, chance, methods.FOG_FROM_HUMIDITY, methods.HUMIDITY_KEYS)
    return None


def _layer_from_ceiling(joined: Joined, fog: GroundFog | None, heights_m: Array, estimate: Estimate) -> Fields:
    """One layer from the ceiling up, or from the ground while there is fog."""
    text = (
        "Cloud is counted only where there is a base. Stations report a ceiling only above half cover, so "
        "scattered low cloud gives no water."
    )
    joined.assumptions.append(Note(text, NoteCode.CEILING_ONLY))
    if fog is None or fog.method is methods.FOG_FROM_HUMIDITY:  # A ceiling says more than the humidity does.
        fog = GroundFog(np.zeros(len(joined.time)))
    fog_g_m3 = np.nan_to_num(fog.lwc_g_m3)
    is_foggy = fog_g_m3 > 0
    base_m = np.where(is_foggy, 0.0, joined.surface["cloud_base"])
    _warn_of_unknown_sky(joined, base_m)
    cover = np.where(is_foggy, 1.0, _ceiling_cover(joined, estimate))
    joined.add_estimate(methods.CLOUD_FROM_CEILING, fog.keys)

    top_m = joined.surface.get("cloud_top", np.full(len(base_m), np.nan))
    has_top = (top_m > base_m) & (top_m <= base_m + _DEEPEST_LAYER_M)
    if has_top.any() and not np.any(np.isfinite(base_m) & ~has_top):
        clear = np.where(np.isnan(base_m), np.nan, 0.0)[:, None] + np.zeros(len(heights_m))
        fields = {"lwc_g_m3": clear, "cloud_fraction": clear.copy()}
    else:
        fields = _layer(joined, base_m, cover, fog_g_m3, heights_m, estimate)
        joined.estimate_keys |= methods.LAYER_KEYS
        _note_wet_default(joined, estimate)
    if has_top.any():
        surface_c = joined.surface.get("temperature", np.full(len(base_m), np.nan))[has_top]
        gained_g_m3, is_inside = layer_with_top(
            base_m[has_top], top_m[has_top], surface_c, joined.ground_m or 0.0, heights_m, estimate
        )
        fraction = cover[has_top, None] * is_inside
        fields["cloud_fraction"][has_top] = fraction
        fields["lwc_g_m3"][has_top] = fraction * (fog_g_m3[has_top, None] + gained_g_m3)
        joined.estimate_keys.add("dilution_depth_m")
    if "cloud_top" in joined.surface:
        text = (
            f"The cloud ends at its given top in {has_top.sum():,} of the {np.isfinite(base_m).sum():,} samples with a "
            f"base. A top counts from the ground, and only if it is within {_DEEPEST_LAYER_M:,.0f} m above the base."
        )
        (joined.assumptions if has_top.any() else joined.warnings).append(Note(text, NoteCode.CEILING_DEPTH))
    return fields


def _note_wet_default(joined: Joined, estimate: Estimate) -> None:
    if all(getattr(estimate, key) == getattr(Estimate, key) for key in methods.LAYER_KEYS):
        text = (
            "Such a layer has 1.7 times the water that aircraft found in marine stratocumulus, which the uncertainty "
            "ranges allow for. Give a column cloud_top, or the local estimate.cloud_thickness_m, if you know it."
        )
        joined.assumptions.append(Note(text, NoteCode.CEILING_DEPTH))


def _layer_from_fog(joined: Joined, fog: GroundFog, heights_m: Array, estimate: Estimate) -> Fields:
    """One layer that starts on the ground, with the water that the fog has there."""
    is_foggy = fog.lwc_g_m3 > 0
    cover = np.where(is_foggy, 1.0, 0.0)
    if fog.method and fog.fraction is not None:
        cover = np.where(is_foggy, fog.fraction, 0.0)
    base_m = np.where(is_foggy, 0.0, np.inf)
    base_m[np.isnan(fog.lwc_g_m3)] = np.nan
    in_fog_g_m3 = fog.lwc_g_m3 / np.maximum(cover, 1e-9)
    text = (
        f"The files tell of fog on the ground, but not of cloud aloft, so there is no water above "
        f"{estimate.cloud_thickness_m:g} m. A record with a ceiling, or with levels, would tell more."
    )
    joined.warnings.append(Note(text, NoteCode.NO_CLOUD_ALOFT))
    joined.add_estimate(fog.method or methods.CLOUD_FROM_GROUND_FOG, methods.LAYER_KEYS | fog.keys)
    return _layer(joined, base_m, cover, in_fog_g_m3, heights_m, estimate)


def _layer(
    joined: Joined, base_m: Array, cover: Array, base_lwc_g_m3: Array, heights_m: Array, estimate: Estimate
) -> Fields:
    thickness_m = float(estimate.cloud_thickness_m)
    share = float(estimate.adiabatic_fraction)
    text = f"Cloud is one layer, {thickness_m:g} m thick, with {share:g} of the adiabatic water."
    joined.assumptions.append(Note(text, NoteCode.CLOUD_LAYER, thickness_m=thickness_m, adiabatic_fraction=share))
    surface_c = joined.surface.get("temperature", np.nan)
    lwc, fraction = adiabatic_layer(base_m, cover, base_lwc_g_m3, surface_c, heights_m, estimate)
    return {"lwc_g_m3": lwc, "cloud_fraction": fraction}


def _put_fog_under_levels(surface: Fields, fields: Fields, heights_m: Array, estimate: Estimate) -> bool:
    """Overwrite the lowest heights with the fog that the visibility gives. Returns whether it gave any value."""
    lwc = fog_lwc_g_m3(surface["visibility"], surface.get("humidity"), estimate)
    is_known = np.isfinite(lwc)
    near_ground = np.ix_(is_known, heights_m <= FOG_DEPTH_M)
    fields["lwc_g_m3"][near_ground] = lwc[is_known, None]
    fields["cloud_fraction"][near_ground] = lwc[is_known, None] > 0
    return bool(is_known.any())


def _density_on_levels(profile: Fields, altitude_m: Array) -> Array:
    """The air's density, with the standard atmosphere's temperature where the files give too little."""
    pressure_pa = profile["pressure"] if "pressure" in profile else standard_pressure_pa(altitude_m)
    standard = air_density_kg_m3(pressure_pa, standard_temperature_c(altitude_m))
    density = air_density(profile)
    return standard if density is None else np.where(np.isnan(density), standard, density)


def _warn_of_unknown_sky(joined: Joined, base_m: Array) -> None:
    """A station that reports nothing of a clear sky would seem to be under cloud all the time."""
    is_unknown = np.isnan(base_m)
    if _MOST_UNKNOWN_SKY < is_unknown.mean() < 1:
        text = (
            f"The sky is not reported in {is_unknown.mean():.0%} of the samples, which are missing. The others have a "
            f"cloud base {np.isfinite(base_m[~is_unknown]).mean():.0%} of the time. If the station says nothing of a "
            "clear sky, that overstates the water."
        )
        joined.warnings.append(Note(text, NoteCode.CEILING_COVER))


def _ceiling_cover(joined: Joined, estimate: Estimate) -> Array:
    """The cover of the layer at the ceiling: that of low cloud, or else the total, or else the assumed one."""
    surface = joined.surface
    has_ceiling = np.isfinite(surface["cloud_base"])
    cover = surface.get("cloud_fraction", np.full(len(joined.time), np.nan))
    total_cover = surface.get("total_cover", cover)
    takes_total = has_ceiling & np.isnan(cover) & np.isfinite(total_cover)
    cover = np.where(takes_total, total_cover, cover)

    names = [each.name for each in joined.used if each.quantity == "cloud_fraction"]
    is_always_total = names and _TOTAL_COVER.fullmatch(names[0])
    total_count = int(has_ceiling.sum() if is_always_total else takes_total.sum())
    if total_count:
        text = (
            f"In {total_count:,} samples the low cloud's cover is not given, so the total cover is used. "
            "That overstates the catch."
        )
        joined.warnings.append(Note(text, NoteCode.CEILING_COVER))
    assumed_count = int(np.sum(has_ceiling & np.isnan(cover)))
    if assumed_count:
        joined.estimate_keys.add("ceiling_cover_pct")
        text = (
            f"In {assumed_count:,} samples there is a cloud base but no cover, which is taken as "
            f"{estimate.ceiling_cover_pct:g} % (estimate.ceiling_cover_pct)."
        )
        joined.warnings.append(Note(text, NoteCode.CEILING_COVER))
    return np.clip(np.nan_to_num(cover, nan=estimate.ceiling_cover_pct / 100), 0, 1)
