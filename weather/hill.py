"""The weather on a hill, from a record of the weather at its foot.

The physics is in `estimation.fog_on_hill`. This module chooses what to use of the record, and says what it assumed.
"""

from collections.abc import Set

import numpy as np
import xarray as xr

from airhes_base.arguments import checked
from airhes_base.notes import Note

from .atmosphere import LAPSE_K_PER_M, air_density_kg_m3, standard_pressure_pa
from .dataset import Array, WeatherError, assemble, at_height, axis_of
from .estimation import Method, chance_under_top, inversion_gate, lifted_air, methods, wind_aloft_m_s
from .estimation.fog_on_hill import LiftedAir
from .note_codes import NoteCode
from .options import Estimate
from .record_estimates import estimate_attrs, estimate_keys, estimates_of, is_estimated
from .record_notes import find_notes, with_notes

Fields = dict[str, Array]

#: The heights of a hill's record, in m above its top.
HEIGHTS_M = np.array([2, 4, 10, 25, *range(50, 2001, 50), *range(2100, 3001, 100)], float)
#: A plant up to this high is a net, which needs no weather far above it.
_TALLEST_NET_M = 25.0
#: The height of a station's anemometer, where the record does not state it.
_MAST_M = 10.0
_TALLEST_MAST_M = 300.0
#: A station whose air is this near to saturation, in this share of its samples, is often in the fog itself.
_SATURATED_K = 0.1
_MOST_SATURATED = 0.25
_SURFACE_AIR = ("surface_temperature_c", "surface_dew_point_c")
_ATTRS_OF_THE_FOOT = ("measured_at_m", "surface_height_m", "estimated_with", "estimate", "estimate_codes")
#: Notes on how the record's own cloud and air were carried upward, which a hill's record does anew.
_OF_THE_FOOT = (
    NoteCode.CEILING_ONLY,
    NoteCode.CEILING_COVER,
    NoteCode.CEILING_DEPTH,
    NoteCode.CLOUD_LAYER,
    NoteCode.NO_CLOUD_ALOFT,
    NoteCode.NO_CLOUD_FRACTION,
    NoteCode.STANDARD_LAPSE,
)


@checked(WeatherError)
def on_hill(
    weather: xr.Dataset, hill_m: float, estimate: Estimate | None = None, *, height_m: float | None = None
) -> xr.Dataset:
    """Estimate the weather on a hill from that at its foot. `read` does this for a `Source` with `hill_m`.

    The air on the ground is lifted to the hill, and its fog counts where the hill is under the inversion. That shows
    in the hill's temperature: the record's `hill_temperature_c`, or else that of its levels. With neither, the
    estimate has little skill, and warns of it. Levels also have cloud of their own, which is mixed with the lifted fog.

    Parameters
    ----------
    weather
        A record, as `read` gives it. Lifting needs its `surface_temperature_c` and `surface_dew_point_c`.
    hill_m
        The hilltop's height above the record's ground, in m.
    estimate
        The constants of the estimate. By default they are those of ``Estimate()``.
    height_m
        The plant's working height above the hilltop, in m. For a net, only the lowest heights are worked out.

    Returns
    -------
    xarray.Dataset
        A record whose heights count from the hilltop. It has the attribute `hill_m`.

    Raises
    ------
    WeatherError
        If the record tells nothing of that height, or is already that of another hill.

    Examples
    --------
    >>> import weather
    >>> ridge = weather.on_hill(weather.read("airport.csv"), 1150)  # doctest: +SKIP
    """
    if hill_m == weather.attrs.get("hill_m", 0):
        return weather
    _check(weather, hill_m)
    estimate = estimate or Estimate()
    hill = _Hill(weather, hill_m, _heights_m(weather, hill_m, height_m), estimate)
    fields = hill.fields()
    fields = {name: np.asfortranarray(values, np.float32) for name, values in fields.items()}
    record = assemble(axis_of(weather, "time"), hill.heights_m, fields, "", [])
    kept = [name for name in weather.data_vars if weather[name].dims == ("time",) and name not in _SURFACE_AIR]
    attrs = {name: value for name, value in weather.attrs.items() if name not in _ATTRS_OF_THE_FOOT}
    attrs |= estimate_attrs(hill.estimates)
    attrs |= {"estimate_keys": " ".join(sorted(hill.keys)), "hill_m": float(hill_m), "elevation_m": hill.top_m}
    record = record.assign({name: weather[name] for name in kept}).assign_attrs(attrs)
    return with_notes(record, hill.assumptions, hill.warnings, without=hill.outdated)


def can_lift(record: xr.Dataset) -> bool:
    """Whether a record has the air on the ground, from which fog on a hill is estimated."""
    return all(name in record for name in _SURFACE_AIR)


def has_levels(record: xr.Dataset) -> bool:
    """Whether a record's weather aloft is a model's or a sounding's, and not carried up from the ground."""
    is_from_ground = is_estimated(record, "wind") or "measured_at_m" in record.attrs
    return record.sizes["height"] > 1 and not is_from_ground


def _check(record: xr.Dataset, hill_m: float) -> None:
    if "hill_m" in record.attrs:
        raise WeatherError(
            f"this weather is already that of a hill of {record.attrs['hill_m']:,.0f} m. For one of {hill_m:,.0f} m, "
            "give the weather at its foot."
        )
    if not hill_m > 0:
        raise WeatherError(f"hill_m is {hill_m:g}, but a hill must be above the record's ground.")
    heights_m = axis_of(record, "height")
    is_near_ground = len(heights_m) == 1 or "measured_at_m" in record.attrs
    if not can_lift(record) and (is_near_ground or "lwc_g_m3" not in record):
        raise WeatherError(
            "fog on a hill is estimated from the air at its foot, which needs the temperature and the dew point or "
            "the humidity. This weather lacks them. If it was measured on the hill itself, give no hill."
        )
    if not is_near_ground and hill_m + HEIGHTS_M[1] > heights_m[-1]:
        raise WeatherError(
            f"the weather reaches {heights_m[-1]:,.0f} m, and tells nothing of a hill of {hill_m:,.0f} m. "
            "Give the hill's height above the record's ground, not above the sea."
        )


def _heights_m(record: xr.Dataset, hill_m: float, working_m: float | None) -> Array:
    """The heights above the hilltop: those that a net needs, or else all that the record reaches."""
    if working_m and working_m <= _TALLEST_NET_M:
        return HEIGHTS_M[: np.searchsorted(HEIGHTS_M, max(working_m, _MAST_M)) + 1]
    uses_own_heights = has_levels(record) or not can_lift(record)
    top_m = axis_of(record, "height")[-1] - hill_m if uses_own_heights else np.inf
    return HEIGHTS_M[: np.searchsorted(HEIGHTS_M, top_m, side="right")]


class _Hill:
    """Works out a hill's variables, each on (time, height), and gathers the notes and estimates that they rest on."""

    def __init__(self, foot: xr.Dataset, hill_m: float, heights_m: Array, estimate: Estimate) -> None:
        self.foot = foot
        self.hill_m = hill_m
        self.heights_m = heights_m
        self.estimate = estimate
        self.has_levels = has_levels(foot)
        self.ground_m = float(foot.attrs.get("elevation_m", 0.0))
        self.top_m = self.ground_m + hill_m
        self.estimates = estimates_of(foot)
        self.keys = set(estimate_keys(foot))
        text = f"The plant is on a hill, {hill_m:,.0f} m above the record's ground. Heights count from its top."
        self.assumptions: list[str] = [Note(text, NoteCode.HILL, hill_m=float(hill_m))]
        self.warnings: list[str] = []
        #: The codes of the foot's notes that do not hold on the hill.
        self.outdated = [NoteCode.SAME_AT_ALL_HEIGHTS, NoteCode.UNUSED_HILL_TEMPERATURE]

    def fields(self) -> Fields:
        fields = self._air()
        fields |= self._lifted_cloud() if can_lift(self.foot) else self._own_cloud_alone()
        fields["wind_speed_m_s"] = self._wind_m_s()
        if "wind_direction_deg" in self.foot:
            fields["wind_direction_deg"] = self._own("wind_direction_deg")
        return fields

    def _own(self, name: str) -> Array:
        """A variable as the record has it, at the heights of the hill."""
        return np.column_stack([at_height(self.foot, name, self.hill_m + each) for each in self.heights_m])

    def _add_estimate(self, method: Method, keys: Set[str]) -> None:
        self.estimates.append(method)
        self.keys |= keys

    def _wind_m_s(self) -> Array:
        """The free air's wind at the hill's height, which falls off in the last 10 m above the hilltop."""
        self.assumptions.append(
            "The wind on the hill is that of the free air at its height. A ridge may speed it up, or shelter the site."
        )
        self.keys.add("shear_exponent")
        near_ground = np.minimum(self.heights_m / _MAST_M, 1) ** self.estimate.shear_exponent
        foot_heights_m = axis_of(self.foot, "height")
        stated_m = self.foot.attrs.get("measured_at_m")
        if len(foot_heights_m) > 1 and stated_m is None:
            return self._own("wind_speed_m_s") * near_ground
        mast_m = float(stated_m) if stated_m and stated_m <= _TALLEST_MAST_M else _MAST_M
        self.assumptions.append(
            f"From {mast_m:g} m, the wind grows as height to the power {self.estimate.shear_exponent:.3g}, up to "
            f"{self.estimate.shear_top_m:g} m."
        )
        self.estimates = [each for each in self.estimates if each.quantity != "wind"]
        self._add_estimate(methods.WIND_FROM_SURFACE, methods.SHEAR_KEYS)
        at_mast = {mast_m: at_height(self.foot, "wind_speed_m_s", mast_m)}
        return wind_aloft_m_s(at_mast, self.hill_m + self.heights_m, self.estimate) * near_ground

    def _air(self) -> Fields:
        """Temperature and density. A temperature that is measured on the hill comes first."""
        if self.has_levels or not can_lift(self.foot):
            temperature_c = self._own("temperature_c")
        else:
            lowest_m = axis_of(self.foot, "height")[0]
            ground_c = at_height(self.foot, "temperature_c", lowest_m)
            temperature_c = ground_c[:, None] - LAPSE_K_PER_M * (self.hill_m + self.heights_m)
        correction_k = np.nan_to_num(self._measured_c() - temperature_c[:, 0])
        temperature_c = temperature_c + correction_k[:, None]
        pressure_pa = standard_pressure_pa(self.top_m + self.heights_m)
        return {"temperature_c": temperature_c, "air_density_kg_m3": air_density_kg_m3(pressure_pa, temperature_c)}

    def _measured_c(self) -> Array:
        if "hill_temperature_c" in self.foot:
            return self.foot["hill_temperature_c"].values
        return np.full(self.foot.sizes["time"], np.nan)

    def _own_cloud(self) -> Fields:
        return {name: self._own(name) for name in ("lwc_g_m3", "cloud_fraction")}

    def _own_cloud_alone(self) -> Fields:
        if not self.foot.attrs.get("simulated"):
            self.warnings.append(
                Note(
                    "The weather has no temperature and humidity near the ground, so its air cannot be lifted to the "
                    "hill. The fog there is only the record's cloud at that height, and may be far too little.",
                    NoteCode.HILL_NOT_LIFTED,
                )
            )
        return self._own_cloud()

    def _lifted_cloud(self) -> Fields:
        temperature_c = self.foot["surface_temperature_c"].values
        dew_point_c = self.foot["surface_dew_point_c"].values
        start_m = float(self.foot.attrs.get("surface_height_m", 0.0))
        rise_m = self.hill_m + self.heights_m - start_m
        start_pa = standard_pressure_pa(self.ground_m + start_m)
        lifted = lifted_air(temperature_c, dew_point_c, start_pa, rise_m, self.estimate)
        self._warn_of_foggy_foot(temperature_c - dew_point_c)
        has_own_cloud = self._has_own_cloud()
        if has_own_cloud and self.has_levels:  # The fog at the foot does not reach the hill.
            self.estimates = [each for each in self.estimates if each is not methods.FOG_FROM_VISIBILITY]
            self.keys -= methods.VISIBILITY_KEYS
        if not has_own_cloud:
            self.estimates = [each for each in self.estimates if each.quantity != "cloud_water"]
            self.keys &= methods.SHEAR_KEYS
            self.outdated += _OF_THE_FOOT
        chance = self._chance_of_lifted_air(lifted)
        cloud = {
            "lwc_g_m3": self.estimate.hill_water_factor * chance * lifted.lwc_g_m3,
            "cloud_fraction": np.where(np.isnan(lifted.lwc_g_m3), np.nan, chance * (lifted.above_base_m > 0)),
        }
        return self._mixed_with_own(cloud) if has_own_cloud else cloud

    def _has_own_cloud(self) -> bool:
        """Levels give a second estimate. So does a ceiling, which is worth having only with no temperature."""
        if self.has_levels:
            return "lwc_g_m3" in self.foot
        has_ceiling = methods.CLOUD_FROM_CEILING in self.estimates
        return has_ceiling and not np.isfinite(self._measured_c()).any()

    def _chance_of_lifted_air(self, lifted: LiftedAir) -> Array:
        """By the best temperature that each sample has: the hill's own, that of the levels, or none."""
        estimate = self.estimate
        gate = inversion_gate(self._measured_c(), lifted.temperature_c[:, 0], estimate)
        chance = gate[:, None] * chance_under_top(self.heights_m - self.heights_m[0], estimate)
        source = "measured there" if np.isfinite(chance).any() else ""
        if self.has_levels and not find_notes(self.foot, NoteCode.NO_TEMPERATURE, NoteCode.STANDARD_LAPSE):
            by_levels = inversion_gate(self._own("temperature_c"), lifted.temperature_c, estimate)
            chance = np.where(np.isnan(chance), by_levels, chance)
            source = source or "that of the record's levels"
        is_blind = np.isnan(chance[:, 0]) & np.isfinite(lifted.lwc_g_m3[:, 0])

        if source:
            self.assumptions.append(
                "Fog on the hill is the water of air that is lifted from the ground, unless the hill is warmer than "
                f"that air, and so above the inversion. The hill's temperature is {source}."
            )
            self._add_estimate(methods.FOG_FROM_LIFTING, methods.LIFTING_KEYS | {"inversion_warming_c"})
        if np.isfinite(gate).any() and self.heights_m[-1] > _TALLEST_NET_M:
            self.keys.add("cloud_thickness_m")
        if is_blind.any():
            self._note_no_temperature(int(is_blind.sum()), is_throughout=not source)
        return np.where(np.isnan(chance), chance_under_top(lifted.above_base_m, estimate), chance)

    def _note_no_temperature(self, count: int, is_throughout: bool) -> None:
        when = "There is" if is_throughout else f"In {count:,} of {self.foot.sizes['time']:,} samples there is"
        text = (
            f"{when} no temperature at the hill, so the estimate of its fog has little skill: it cannot tell when the "
            "hill is above the inversion, in dry air. Add a column hill_temperature_c from a thermometer on the hill, "
            "or use weather with levels, such as that of a place."
        )
        note = Note(text, NoteCode.HILL_LITTLE_SKILL, samples=count)
        if is_throughout or count > self.foot.sizes["time"] / 10:
            self.warnings.append(note)
            self._add_estimate(methods.FOG_FROM_LIFTING_ALONE, methods.FOG_FROM_LIFTING_ALONE.keys)
        else:
            self.assumptions.append(note)

    def _mixed_with_own(self, lifted: Fields) -> Fields:
        """The lifted fog and the record's own cloud, by their shares. Where one of them is missing, the other."""
        share = self.estimate.lifted_share
        own = self._own_cloud()
        is_paired = np.isfinite(lifted["lwc_g_m3"][:, 0] + own["lwc_g_m3"][:, 0])
        lifted_g_m3, own_g_m3 = (
            float(each["lwc_g_m3"][is_paired, 0].sum() / max(is_paired.sum(), 1)) for each in (lifted, own)
        )
        text = (
            f"On the hill, the lifted air holds {lifted_g_m3:.2g} g/m3 on average, and the record's own cloud "
            f"{own_g_m3:.2g} g/m3. The first counts for {share:.0%} (estimate.lifted_share), and its range spans both."
        )
        self.assumptions.append(Note(text, NoteCode.HILL_TWO_ESTIMATES, lifted_g_m3=lifted_g_m3, own_g_m3=own_g_m3))
        self._add_estimate(methods.FOG_FROM_LIFTING_AND_LEVELS, methods.FOG_FROM_LIFTING_AND_LEVELS.keys)
        mixed = {name: share * values + (1 - share) * own[name] for name, values in lifted.items()}
        return {
            name: np.where(np.isnan(values), np.fmax(lifted[name], own[name]), values) for name, values in mixed.items()
        }

    def _warn_of_foggy_foot(self, depression_k: Array) -> None:
        known_k = depression_k[np.isfinite(depression_k)]
        share = float(np.mean(known_k < _SATURATED_K)) if len(known_k) else 0.0
        if share > _MOST_SATURATED:
            text = (
                f"The air at the hill's foot is saturated {share:.0%} of the time. Lifting fails from a station that "
                "is itself in the fog, or whose hygrometer sticks. Use one on the coast, under the cloud."
            )
            self.warnings.append(Note(text, NoteCode.HILL_FOGGY_FOOT, share=share))
