"""The sizing of Martinez, McIsaac and Thayer, "Aerial Wind Turbine": as their paper has it, and converged."""

from dataclasses import dataclass, replace
from math import cos, pi

from .parts import Parts, fixed_point
from .rotor import mean_power_kw
from .spec import TURBINES, TurbineSpec


@dataclass(frozen=True)
class TurbineDesign:
    """`paper_` figures keep the first guesses of its Appendix A. The others are its equations' fixed point.

    Forces are those at the cut-out wind.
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
    plant = spec.plant
    constants = spec.constants
    prices = spec.prices
    paper = _as_in_the_paper(spec)

    def sized(volume_m3: float) -> tuple[Parts, float, float, float, dict[str, float]]:
        parts = Parts(spec, volume_m3)
        chord_m = fixed_point(lambda m: parts.chord_m(parts.tether_radius_m(parts.wing_drag_n(m))), 0.0, "wing")
        radius_m = parts.tether_radius_m(parts.wing_drag_n(chord_m))
        tube_m = parts.beam_tube_m(parts.drag_n(radius_m, parts.wing_drag_n(chord_m)))
        return parts, chord_m, radius_m, tube_m, parts.masses_kg(chord_m, tube_m, parts.support_section_m2())

    def needed_m3(volume_m3: float) -> float:
        parts, *_, masses = sized(volume_m3)
        return (sum(masses.values()) + constants.spare_lift_kg) / parts.lift_kg_m3

    converged_m3 = fixed_point(needed_m3, paper["paper_volume_m3"], "envelope")
    parts, chord_m, radius_m, tube_m, masses = sized(converged_m3)
    flown = Parts(spec, plant.balloon_factor * converged_m3)
    wing_drag_n = parts.wing_drag_n(chord_m)
    wing_lift_n = parts.pressure_pa * parts.wing_lift_m2(chord_m)
    drag_n = parts.drag_n(radius_m, wing_drag_n)
    lines_kg = masses["tether"] + masses["cables"]
    cost_usd = (
        TURBINES * plant.rated_power_kw * prices.turbine_usd_kw
        + lines_kg * (prices.composite_usd_kg if plant.material == "composite" else prices.metal_usd_kg)
        + sum(masses[name] for name in ("power_line", "wing", "beam", "supports")) * prices.metal_usd_kg
        + flown.envelope_m2 * prices.envelope_usd_m2
        + flown.volume_m3 * prices.gas_usd_m3
    )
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
        total_drag_n=drag_n,
        design_tension_n=parts.tether_force_n(radius_m, wing_drag_n),
        straight_tension_n=drag_n / cos(parts.angle),
        tether_strength_n=pi * radius_m**2 * parts.cable.strength_pa,
        tether_length_m=parts.tether_m,
        tether_radius_m=radius_m,
        tether_width_m=parts.tether_width_m(radius_m),
        power_line_diameter_mm=1000 * parts.wire_m,
        power_line_ohm=parts.line_ohm,
        wing_span_m=parts.span_m,
        wing_chord_m=chord_m,
        wing_lift_n=wing_lift_n,
        wing_drag_n=wing_drag_n,
        wing_induced_drag_n=wing_lift_n**2 / (parts.pressure_pa * pi * parts.span_m**2),
        beam_tube_diameter_mm=1000 * tube_m,
        support_length_m=parts.support_m,
        support_section_m2=parts.support_section_m2(),
        cables_length_m=2 * parts.cables_m(),
        **{
            f"{name}_kg": kg for name, kg in (masses | {"envelope": flown.envelope_m2 * constants.fabric_kg_m2}).items()
        },
        total_mass_kg=sum(masses.values()) + constants.spare_lift_kg,
        **paper,
        total_cost_usd=cost_usd,
        payback_years=prices.payback_years(cost_usd, power_kw),
    )


def _as_in_the_paper(spec: TurbineSpec) -> dict[str, float]:
    """All is sized for a first volume, of hydrogen that lifts the turbines with the safety factor.

    Only the masses that follow the envelope are then taken anew, to find the volume.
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
