"""What to order: the size of each part, in a supplier's words."""

from collections.abc import Callable
from math import pi

from airhes_model.basics import STANDARD_GRAVITY_M_S2, WATER_KG_M3
from airhes_model.practical import gas_lift_n

from ...jobs.parts.margins import Part, spec_and_design
from ...jobs.parts.sheet import Sheet
from ..margin_words import kilonewtons
from ..wording import number

_PA_PER_BAR = 1e5


def order_of(sheet: Sheet, name: str) -> str:
    """The specification of a part, or of the gas."""
    if name == "gas":
        return _gas(sheet)
    part = next(each for each in sheet.parts if each.name == name)
    return _ORDERS[name](sheet, part)


def _tether(sheet: Sheet, part: Part) -> str:
    _, design = spec_and_design(sheet.plant)
    length_m = sheet.plant.plant.tether_length_m
    head_m = sheet.airspace.highest_m - sheet.airspace.stack_m
    blocked_bar = WATER_KG_M3 * STANDARD_GRAVITY_M_S2 * head_m / _PA_PER_BAR
    return (
        f"{number(length_m, 4)} m of load-bearing hose, {number(design.hose_diameter_mm)} mm inside and "
        f"{number(design.hose_outer_diameter_mm)} mm outside, at most {number(1000 * design.hose_kg / length_m)} g/m. "
        f"Breaking load {kilonewtons(part.new_strength_n)} when new, while it holds {number(blocked_bar, 2)} bar "
        "behind a blocked outlet."
    )


def _anchor(_: Sheet, part: Part) -> str:
    return f"Holds {kilonewtons(part.new_strength_n)} in any direction from level to straight up, in wet ground."


def _winch(sheet: Sheet, part: Part) -> str:
    _, design = spec_and_design(sheet.plant)
    operations = sheet.plant.operations
    length_m = sheet.plant.plant.tether_length_m
    power_kw = part.highest_steady_load_n * operations.winch_speed_m_s / operations.winch_efficiency / 1000
    drum_m3 = length_m * pi / 4 * (design.hose_outer_diameter_mm / 1000) ** 2
    return (
        f"Brake, drum and frame hold {kilonewtons(part.new_strength_n)}. "
        f"Hauls {kilonewtons(part.highest_steady_load_n)} at {operations.winch_speed_m_s:g} m/s, which draws "
        f"{number(power_kw, 2)} kW. Stores {number(length_m, 4)} m of hose ({number(drum_m3, 2)} m3), with a swivel "
        "for the water."
    )


def _envelope(sheet: Sheet, _: Part) -> str:
    spec, design = spec_and_design(sheet.plant)
    pressure_height_m = spec.working_height_m + spec.balloon.headroom_m
    weight_n = spec.real.constants.gravity_m_s2 * design.shell_kg
    net_lift_n = gas_lift_n(spec, design, sheet.flown.density_kg_m3) - weight_n
    return (
        f"{spec.balloon.shape.capitalize()} of {number(design.balloon_volume_m3)} m3 with a ballonet and an automatic "
        f"deflation device: {number(design.balloon_skin_m2)} m2 of fabric, at most "
        f"{number(sheet.masses_kg.get('envelope', 0.0))} kg. Survives a gust of {spec.risk.envelope_limit_m_s:g} m/s "
        f"at the end of its life. Pressure height {number(pressure_height_m)} m above the site. Its lines carry a "
        f"net lift of {kilonewtons(net_lift_n)} beside the wind's load."
    )


def _mesh_rigging(sheet: Sheet, part: Part) -> str:
    spec, _ = spec_and_design(sheet.plant)
    plant = sheet.plant.plant
    reefing_m_s = sheet.plant.control.vs_m_s
    reefing = f", reefing from {number(reefing_m_s)} m/s" if reefing_m_s else ""
    return (
        f"Spars, gutter and lines for {number(plant.area_m2)} m2 of {spec.collector or 'your own mesh'} at "
        f"{number(plant.angle_deg)} degrees{reefing}; at most {number(sheet.masses_kg.get('mesh_rigging', 0.0))} kg. "
        f"Breaking load {kilonewtons(part.new_strength_n)} when new, all lines together."
    )


def _kite_bridle(sheet: Sheet, part: Part) -> str:
    return (
        f"For a kite of {number(sheet.plant.plant.kite_area_m2)} m2. Breaking load {kilonewtons(part.new_strength_n)} "
        "when new, all lines together."
    )


def _gas(sheet: Sheet) -> str:
    assert sheet.gas
    balloon = sheet.plant.balloon
    return (
        f"{number(sheet.gas.filling_m3)} m3 of {balloon.gas} to fill, and {number(sheet.gas.yearly_m3)} m3 a year for "
        f"top-ups and one refill, measured at 15 C and 1 atm. At least {100 * balloon.purity:g} % pure in the envelope."
    )


_ORDERS: dict[str, Callable[[Sheet, Part], str]] = {
    "tether": _tether,
    "anchor": _anchor,
    "winch": _winch,
    "envelope": _envelope,
    "mesh_rigging": _mesh_rigging,
    "kite_bridle": _kite_bridle,
}
