"""A real balloon and a real hose: what they lift and weigh."""

from typing import NamedTuple

import numpy as np

from ..basics import STANDARD_GRAVITY_M_S2, WATER_KG_M3, Floats
from .inputs import GASES, SHAPES, Balloon, Hose

#: The air's density falls by a factor of e over this height, in the lowest kilometres.
_SCALE_HEIGHT_M = 10_400.0
#: Room that is left for the gas to swell in the sun.
_SUPERHEAT = 1.035
_LARGE_M3 = 2000.0
_THIN_BORE_MM = 11.0
_PLASTIC_KG_M3 = 950.0
_PACKED_FIBRE_KG_M3 = 700.0
#: The breaking load of a braid, for each kg/m of its fibre.
_TENACITY_N_M_KG = 1.9e6


def density_ratio(rise_m: Floats) -> Floats:
    """The air's density after a climb, over that before."""
    return np.exp(-rise_m / _SCALE_HEIGHT_M)


def gas_lift_kg_m3(balloon: Balloon, working_density_kg_m3: Floats) -> Floats:
    """Lift of a balloon that is full at its pressure height. It is the same at every height below."""
    full_kg_m3 = working_density_kg_m3 * density_ratio(balloon.headroom_m)
    return full_kg_m3 * balloon.purity * (1 - GASES[balloon.gas]) / _SUPERHEAT


def heaviness(volume_m3: float) -> float:
    """The fabric's mass per m2 over that of a small balloon, whose skin bears less stress."""
    return max(volume_m3 / _LARGE_M3, 1) ** (1 / 3)


def skin_m2(balloon: Balloon, volume_m3: float) -> float:
    return SHAPES[balloon.shape].skin * volume_m3 ** (2 / 3)


def skin_kg(balloon: Balloon, volume_m3: float) -> float:
    """With the water on it."""
    return skin_m2(balloon, volume_m3) * (balloon.fabric_kg_m2 * heaviness(volume_m3) + balloon.wet_kg_m2)


class Section(NamedTuple):
    """A metre of hose."""

    fibre_kg_m: float
    plastic_kg_m: float
    outer_mm: float


def hose_section(hose: Hose, bore_mm: float, strength_n: float, head_m: float) -> Section:
    """Fibre for the tension and for the pressure behind a blocked outlet add up."""
    burst_n = WATER_KG_M3 * STANDARD_GRAVITY_M_S2 * head_m * np.pi * (bore_mm / 1000) ** 2
    fibre_kg_m = (strength_n + burst_n) / _TENACITY_N_M_KG
    lined_mm = bore_mm + 2 * hose.liner_mm * max(bore_mm / _THIN_BORE_MM, 1) ** 0.5
    braided_mm = (lined_mm**2 + 4e6 / np.pi * fibre_kg_m / _PACKED_FIBRE_KG_M3) ** 0.5
    outer_mm = braided_mm + 2 * hose.jacket_mm
    plastic_m2 = np.pi / 4e6 * (lined_mm**2 - bore_mm**2 + outer_mm**2 - braided_mm**2)
    return Section(fibre_kg_m, plastic_m2 * _PLASTIC_KG_M3, outer_mm)
