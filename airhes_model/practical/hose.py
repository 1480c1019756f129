"""A real hose, which is also the tether: a plastic liner, a braid of fibre that bears the load, and a jacket."""

from typing import NamedTuple

import numpy as np

from ..basics import STANDARD_GRAVITY_M_S2, WATER_KG_M3
from .inputs import Hose

#: Above this bore the liner thickens, as the root of the bore.
_THIN_LINER_LIMIT_MM = 11.0
_PLASTIC_KG_M3 = 950.0
_PACKED_FIBRE_KG_M3 = 700.0
#: The breaking load of a braid, for each kg/m of its fibre.
_TENACITY_N_M_KG = 1.9e6
#: A circle's area in m2, over the square of its diameter in mm.
_CIRCLE_M2_PER_MM2 = np.pi / 4e6


class HoseSection(NamedTuple):
    """The masses of one metre of hose, and its outer diameter."""

    fibre_kg_m: float
    plastic_kg_m: float
    outer_mm: float


def hose_section(hose: Hose, bore_mm: float, strength_n: float, head_m: float) -> HoseSection:
    """Build up the hose's wall, from the liner outwards.

    Parameters
    ----------
    hose
        The thicknesses of liner and jacket.
    bore_mm
        Inner diameter D. [mm]
    strength_n
        The breaking load that the tether must have. [N]
    head_m
        The height H of the water that stands in it behind a blocked outlet. [m]

    Returns
    -------
    HoseSection
        Fibre and plastic [kg/m], and the outer diameter [mm].

    Notes
    -----
    The fibre for the tension and that for the pressure add up. The braid's tenacity is assumed::

        fibre in kg/m = (strength + 1000 g H pi D^2) / 1.9e6
    """
    pressure_pa = WATER_KG_M3 * STANDARD_GRAVITY_M_S2 * head_m
    pressure_load_n = pressure_pa * np.pi * (bore_mm / 1000) ** 2
    fibre_kg_m = (strength_n + pressure_load_n) / _TENACITY_N_M_KG

    liner_mm = hose.liner_mm * max(bore_mm / _THIN_LINER_LIMIT_MM, 1) ** 0.5
    over_liner_mm = bore_mm + 2 * liner_mm
    braid_mm2 = 4e6 / np.pi * fibre_kg_m / _PACKED_FIBRE_KG_M3  # What the braid adds to the square of the diameter.
    over_braid_mm = (over_liner_mm**2 + braid_mm2) ** 0.5
    outer_mm = over_braid_mm + 2 * hose.jacket_mm

    plastic_m2 = _CIRCLE_M2_PER_MM2 * (over_liner_mm**2 - bore_mm**2 + outer_mm**2 - over_braid_mm**2)
    return HoseSection(fibre_kg_m, plastic_m2 * _PLASTIC_KG_M3, outer_mm)
