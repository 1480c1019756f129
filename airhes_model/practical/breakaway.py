"""What a plant does when its tether breaks: how it climbs, how far it drifts as it falls, and where it would float.

These are estimates for choosing a site and for telling the aviation authority. Climb and fall are at terminal speed,
and the plant drifts with the wind throughout. Gliding is left out.
"""

from typing import NamedTuple

import numpy as np

from .design import PracticalDesign
from .inputs import GASES
from .part_keys import Parts
from .part_loads import HOSE_ITEMS, WATER_ITEMS, gas_lift_n, masses_kg
from .spec import PracticalSpec

#: The drag coefficient of spread cloth, and of a balloon that climbs broadside, on the area that each shows.
_BROADSIDE_DRAG = 1.0
#: A convex body shows a quarter of its surface, on average over all directions.
_SHOWN_SHARE_OF_SKIN = 1 / 4
#: The standard atmosphere: the air at sea level, the troposphere's power law, and the scale height above it.
_SEA_LEVEL_KG_M3 = 1.225
_TROPOSPHERE_SCALE_M = 44_331.0
_TROPOSPHERE_EXPONENT = 4.256
_TROPOPAUSE_KG_M3 = 0.3639
_STRATOSPHERE_SCALE_M = 6342.0
#: The lines between mesh, kite and balloon add this share to their height. This is assumed.
_LINES_SHARE = 0.25


class Escape(NamedTuple):
    """A dry plant whose tether has broken at the top: the lightest case, which goes furthest."""

    climb_m_s: float
    #: The height above the ground at which the deflation device has let out the lift.
    top_m: float
    fall_m_s: float
    #: How far the wind carries it from the break to the ground.
    drift_m: float
    #: The height above the ground at which it floats if the device fails; None if it cannot lift itself.
    float_m: float | None


def escape(
    spec: PracticalSpec, design: PracticalDesign, parts: Parts, height_m: float, wind_m_s: float, density_kg_m3: float
) -> Escape:
    """Follow a plant from a break to the ground.

    Parameters
    ----------
    spec, design
        The plant, and its sizes.
    parts
        The time that deflation takes, and the share of the cloth that stays spread.
    height_m
        The height of the break. [m]
    wind_m_s
        The wind, the same at every height. [m/s]
    density_kg_m3
        Air density at the plant. [kg/m3]

    Returns
    -------
    Escape

    Notes
    -----
    A net force F on a drag area A gives the terminal speed ``sqrt(2 F / (density A))``. Then::

        drift = wind x (deflation time + (height + climb speed x deflation time) / fall speed)

    A balloon that does not deflate vents gas as it climbs, and floats where a full envelope just lifts it.
    """
    plant = spec.real.plant
    dry_kg = sum(kg for name, kg in masses_kg(spec, design).items() if name not in (*WATER_ITEMS, *HOSE_ITEMS))
    weight_n = spec.real.constants.gravity_m_s2 * dry_kg
    free_lift_n = max(gas_lift_n(spec, design, density_kg_m3) - weight_n, 0.0)
    hull_m2 = _SHOWN_SHARE_OF_SKIN * design.balloon_skin_m2
    cloth_m2 = plant.area_m2 * plant.material.drag(90.0) + _BROADSIDE_DRAG * plant.kite_area_m2
    climbing_m2 = _BROADSIDE_DRAG * hull_m2 + parts.open_cloth_share * cloth_m2
    falling_m2 = parts.open_cloth_share * (_BROADSIDE_DRAG * hull_m2 + cloth_m2)
    climb_m_s = float(np.sqrt(2 * free_lift_n / (density_kg_m3 * climbing_m2)))
    fall_m_s = float(np.sqrt(2 * weight_n / (density_kg_m3 * falling_m2)))
    if not free_lift_n:
        return Escape(0.0, height_m, fall_m_s, wind_m_s * height_m / fall_m_s, None)

    displaced_m3 = design.balloon_volume_m3 * spec.balloon.purity * (1 - GASES[spec.balloon.gas])
    rise_m = _standard_altitude_m(dry_kg / displaced_m3) - _standard_altitude_m(density_kg_m3)
    float_m = max(spec.working_height_m + rise_m, height_m)
    top_m = min(height_m + climb_m_s * parts.deflation_s, float_m)
    return Escape(climb_m_s, top_m, fall_m_s, wind_m_s * (parts.deflation_s + top_m / fall_m_s), float_m)


def stack_height_m(spec: PracticalSpec, design: PracticalDesign) -> float:
    """Estimate the height, in m, from the top of the tether to the top of the plant.

    A square mesh, a square kite and a spherical balloon stand one above another, with a quarter more for their lines.
    """
    plant = spec.real.plant
    return (1 + _LINES_SHARE) * (plant.area_m2**0.5 + plant.kite_area_m2**0.5 + 2 * design.balloon_radius_m)


def _standard_altitude_m(density_kg_m3: float) -> float:
    """The altitude at which the standard atmosphere has this density."""
    below_kg_m3 = max(density_kg_m3, _TROPOPAUSE_KG_M3)
    in_troposphere_m = _TROPOSPHERE_SCALE_M * (1 - (below_kg_m3 / _SEA_LEVEL_KG_M3) ** (1 / _TROPOSPHERE_EXPONENT))
    return in_troposphere_m + _STRATOSPHERE_SCALE_M * float(np.log(below_kg_m3 / density_kg_m3))
