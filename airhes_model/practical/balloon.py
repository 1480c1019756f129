"""A real balloon: the lift of its gas, and the area and mass of its envelope.

It has a ballonet, an inner bag of air that keeps the envelope taut as the gas swells and shrinks. So it holds a fixed
mass of gas and has the same lift at every height up to its pressure height, where the gas fills it. Above that, gas is
vented.
"""

import numpy as np

from ..basics import Floats
from .inputs import GASES, SHAPES, Balloon

#: The air's density falls by a factor of e over this height, in the lowest kilometres.
_SCALE_HEIGHT_M = 10_400.0
#: Room that is left for the gas to swell in the sun.
_SUPERHEAT = 1.035
#: Above this volume the envelope needs a heavier fabric.
_LIGHT_FABRIC_LIMIT_M3 = 2000.0


def density_ratio(rise_m: Floats) -> Floats:
    """Compute the air's density after a climb of so many metres, over that before: ``exp(-rise / 10,400 m)``."""
    return np.exp(-rise_m / _SCALE_HEIGHT_M)


def gas_lift_kg_m3(balloon: Balloon, working_density_kg_m3: Floats) -> Floats:
    """Compute the gross lift of a freshly filled balloon, per m3 of its envelope.

    Parameters
    ----------
    balloon
        The gas, its purity, and the headroom from the working height to the pressure height.
    working_density_kg_m3
        Air density at the working height. [kg/m3]

    Returns
    -------
    float or numpy.ndarray
        The lift at any height up to the pressure height. [kg/m3]

    Notes
    -----
    By Archimedes' principle, with room for the sun's heat::

        lift = air density at the pressure height x purity x (1 - the gas's relative density) / 1.035
    """
    return filled_density_kg_m3(balloon, working_density_kg_m3) * balloon.purity * (1 - GASES[balloon.gas])


def filled_density_kg_m3(balloon: Balloon, working_density_kg_m3: Floats) -> Floats:
    """Compute the mass of air that a fresh filling displaces, in kg for each m3 of the envelope."""
    return working_density_kg_m3 * density_ratio(balloon.headroom_m) / _SUPERHEAT


def fabric_mass_factor(volume_m3: float) -> float:
    """Compute the fabric's mass per m2 over that of a small balloon.

    The stress in an envelope grows with its radius, so above 2,000 m3 the fabric is assumed to grow as ``V^(1/3)``.
    """
    return max(volume_m3 / _LIGHT_FABRIC_LIMIT_M3, 1) ** (1 / 3)


def skin_m2(balloon: Balloon, volume_m3: float) -> float:
    """Compute the envelope's area in m2: the shape's factor times ``V^(2/3)``."""
    return SHAPES[balloon.shape].skin * volume_m3 ** (2 / 3)


def skin_kg(balloon: Balloon, volume_m3: float) -> float:
    """Compute the envelope's mass in kg, with the water that clings to it."""
    fabric_kg_m2 = balloon.fabric_kg_m2 * fabric_mass_factor(volume_m3)
    return skin_m2(balloon, volume_m3) * (fabric_kg_m2 + balloon.wet_kg_m2)
