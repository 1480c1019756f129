"""The closed form of the aerial turbine: its sizes as the paper has them, and with its equations converged.

References
----------
Martinez, McIsaac and Thayer, "Aerial Wind Turbine".
"""

from dataclasses import dataclass, replace
from functools import partial
from math import cos, pi
from typing import NamedTuple

from .parts import Parts, fixed_point
from .rotor import mean_power_kw
from .spec import TURBINES, TurbineSpec


@dataclass(frozen=True)
class TurbineDesign:
    """A sized and priced aerial turbine. Each attribute has its unit in its name.

    The figures that start with ``paper_`` keep the first guesses of the paper's Appendix A. The others are the
    fixed point of its equations. Forces are those at the cut-out wind speed.
    """

    power_kw: float
    capacity_factor_pct: float
    rated_power_kw: float
    #: The envelope that is flown: the converged one times the balloon factor.
    balloon_volume_m3: float
    converged_volume_m3: float
    envelope_radius_m: float
    envelope_length_m: float
    envelope_m2: float
    rotor_radius_m: float
    rotor_drag_n: float
    total_drag_n: float
    design_tension_n: float
    #: What a straight tether at its angle would carry, which is less.
    straight_tension_n: float
    tether_strength_n: float
    tether_length_m: float
    tether_radius_m: float
    tether_width_m: float
    power_line_diameter_mm: float
    power_line_ohm: float
    wing_span_m: float
    wing_chord_m: float
    wing_lift_n: float
    wing_drag_n: float
    #: The drag that comes with the lift of so short a wing. The paper leaves it out, and a run has it.
    wing_induced_drag_n: float
    beam_tube_diameter_mm: float
    support_length_m: float
    support_section_m2: float
    cables_length_m: float
    turbines_kg: float
    envelope_kg: float
    tether_kg: float
    power_line_kg: float
    wing_kg: float
    beam_kg: float
    supports_kg: float
    cables_kg: float
    #: With the spare lift, as the paper counts it, under the converged envelope.
    total_mass_kg: float
    paper_first_volume_m3: float
    paper_envelope_m2: float
    paper_total_drag_n: float
    paper_tether_radius_m: float
    paper_wing_chord_m: float
    paper_support_length_m: float
    paper_support_section_m2: float
    paper_total_mass_kg: float
    paper_volume_m3: float
    total_cost_usd: float
    payback_years: float


def size_turbine(spec: TurbineSpec) -> TurbineDesign:
    """Size and price an aerial turbine, with the envelope that just lifts all the parts that it needs.

    Parameters
    ----------
    spec
        The plant.

    Returns
    -------
    TurbineDesign
        Its output, sizes, masses, loads and cost.

    Raises
    ------
    DesignError
        If a part grows without end, no wing can hold the tether, or the nacelles do not fit.

    References
    ----------
    Martinez, McIsaac and Thayer, "Aerial Wind Turbine", Appendix A.
    """
    plant = spec.plant
    paper = _as_in_the_paper(spec)
    converged_m3 = fixed_point(partial(_needed_volume_m3, spec), paper["paper_volume_m3"], "envelope")
    frame = _size_airframe(spec, converged_m3)
    parts = frame.parts
    flown = Parts(spec, plant.balloon_factor * converged_m3)
    flown_masses_kg = frame.masses_kg | {"envelope": flown.envelope_m2 * spec.constants.fabric_kg_m2}
    wing_drag_n = parts.wing_drag_n(frame.chord_m)
    wing_lift_n = parts.pressure_pa * parts.wing_lift_m2(frame.chord_m)
    cost_usd = _capital_cost_usd(spec, frame.masses_kg, flown)
    power_kw = mean_power_kw(spec, spec.basis.mean_wind_m_s, spec.basis.weibull_shape)
    return TurbineDesign(
        power_kw=power_kw,
        capacity_factor_pct=100 * power_kw / (TURBINES * plant.rated_power_kw),
        rated_power_kw=TURBINES * plant.rated_power_kw,
        balloon_volume_m3=flown.volume_m3,
        converged_volume_m3=converged_m3,
        envelope_radius_m=flown.radius_m,
        envelope_length_m=2 * flown.half_length_m,
        envelope_m2=flown.envelope_m2,
        rotor_radius_m=parts.blade_m,
        rotor_drag_n=parts.rotor_drag_n,
        total_drag_n=frame.drag_n,
        design_tension_n=parts.tether_force_n(frame.tether_radius_m, wing_drag_n),
        straight_tension_n=frame.drag_n / cos(parts.tether_angle_rad),
        tether_strength_n=pi * frame.tether_radius_m**2 * parts.cable_material.strength_pa,
        tether_length_m=parts.tether_m,
        tether_radius_m=frame.tether_radius_m,
        tether_width_m=parts.tether_width_m(frame.tether_radius_m),
        power_line_diameter_mm=1000 * parts.wire_m,
        power_line_ohm=parts.line_ohm,
        wing_span_m=parts.span_m,
        wing_chord_m=frame.chord_m,
        wing_lift_n=wing_lift_n,
        wing_drag_n=wing_drag_n,
        wing_induced_drag_n=wing_lift_n**2 / (parts.pressure_pa * pi * parts.span_m**2),
        beam_tube_diameter_mm=1000 * frame.beam_tube_m,
        support_length_m=parts.support_m,
        support_section_m2=parts.support_section_m2(),
        cables_length_m=2 * parts.cables_m(),
        **{f"{name}_kg": kg for name, kg in flown_masses_kg.items()},
        total_mass_kg=frame.total_kg,
        **paper,
        total_cost_usd=cost_usd,
        payback_years=spec.prices.payback_years(cost_usd, power_kw),
    )


class _Airframe(NamedTuple):
    """Wing, tether and beam under one envelope, each sized for the others."""

    parts: Parts
    chord_m: float
    tether_radius_m: float
    drag_n: float
    beam_tube_m: float
    masses_kg: dict[str, float]

    @property
    def total_kg(self) -> float:
        """With the spare lift, as the paper counts it."""
        return sum(self.masses_kg.values()) + self.parts.spec.constants.spare_lift_kg


def _size_airframe(spec: TurbineSpec, volume_m3: float) -> _Airframe:
    """A larger wing needs a thicker tether, whose drag needs a larger wing."""
    parts = Parts(spec, volume_m3)

    def needed_chord_m(chord_m: float) -> float:
        return parts.chord_m(parts.tether_radius_m(parts.wing_drag_n(chord_m)))

    chord_m = fixed_point(needed_chord_m, 0.0, "wing")
    wing_drag_n = parts.wing_drag_n(chord_m)
    tether_radius_m = parts.tether_radius_m(wing_drag_n)
    drag_n = parts.drag_n(tether_radius_m, wing_drag_n)
    beam_tube_m = parts.beam_tube_m(drag_n)
    masses_kg = parts.masses_kg(chord_m, beam_tube_m, parts.support_section_m2())
    return _Airframe(parts, chord_m, tether_radius_m, drag_n, beam_tube_m, masses_kg)


def _needed_volume_m3(spec: TurbineSpec, volume_m3: float) -> float:
    """The gas that would lift the parts which an envelope of this volume needs."""
    frame = _size_airframe(spec, volume_m3)
    return frame.total_kg / frame.parts.lift_kg_m3


def _capital_cost_usd(spec: TurbineSpec, masses_kg: dict[str, float], flown: Parts) -> float:
    """The paper has no prices, so all are assumed."""
    prices = spec.prices
    lines_usd_kg = prices.composite_usd_kg if spec.plant.material == "composite" else prices.metal_usd_kg
    turbines_usd = TURBINES * spec.plant.rated_power_kw * prices.turbine_usd_kw
    lines_usd = (masses_kg["tether"] + masses_kg["cables"]) * lines_usd_kg
    metal_usd = sum(masses_kg[name] for name in ("power_line", "wing", "beam", "supports")) * prices.metal_usd_kg
    envelope_usd = flown.envelope_m2 * prices.envelope_usd_m2
    gas_usd = flown.volume_m3 * prices.gas_usd_m3
    return turbines_usd + lines_usd + metal_usd + envelope_usd + gas_usd


def _as_in_the_paper(spec: TurbineSpec) -> dict[str, float]:
    """The paper's own figures, which are not converged.

    It sizes everything for a first volume: the hydrogen that lifts the turbines with the safety factor. To find the
    final volume, it then updates only the masses that follow the envelope.
    """
    constants = spec.constants
    with_hydrogen = replace(spec, plant=replace(spec.plant, gas="hydrogen"))
    first_kg = TURBINES * spec.plant.turbine_kg * constants.safety_factor
    first = Parts(with_hydrogen, first_kg / Parts(with_hydrogen, 1.0).lift_kg_m3)
    guessed_drag_n = first.drag_n(constants.guessed_tether_radius_m, constants.guessed_wing_drag_n)
    tube_m = first.beam_tube_m(guessed_drag_n)
    support_m2 = first.support_section_m2()

    def total_kg(volume_m3: float) -> float:
        parts = Parts(with_hydrogen, volume_m3)
        chord_m = parts.chord_m(constants.guessed_tether_radius_m)
        return sum(parts.masses_kg(chord_m, tube_m, support_m2).values()) + constants.spare_lift_kg

    lift_kg_m3 = Parts(spec, 1.0).lift_kg_m3
    return {
        "paper_first_volume_m3": first.volume_m3,
        "paper_envelope_m2": first.envelope_m2,
        "paper_total_drag_n": guessed_drag_n,
        "paper_tether_radius_m": first.tether_radius_m(constants.guessed_wing_drag_n),
        "paper_wing_chord_m": first.chord_m(constants.guessed_tether_radius_m),
        "paper_support_length_m": first.support_m,
        "paper_support_section_m2": support_m2,
        "paper_total_mass_kg": total_kg(first.volume_m3),
        "paper_volume_m3": fixed_point(lambda volume_m3: total_kg(volume_m3) / lift_kg_m3, first.volume_m3, "envelope"),
    }
