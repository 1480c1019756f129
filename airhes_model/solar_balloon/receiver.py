"""The receiver, a coil of tubing on the balloon's axis: the heat that it gives, and the coolant that carries it.

References
----------
Hall, "More on design of linear solar energy collectors having spherical reflectors".
"""

from math import log10, pi, sqrt
from typing import NamedTuple

import numpy as np

from ..basics import WATER_KG_M3, Floats
from .spec import SolarConstants

NAK_KG_M3 = 750.0
HOT_K = 717.0
_TABLE_AIR_K = 300.0
#: Water warms by 100 K at 2 m/s. The same tube then carries 7.378 times its mass of sodium-potassium alloy.
_WATER_KG_PER_KJ = 0.00239
_WATER_M_S = 2.0
_NAK_PER_WATER = 7.378
_WATER_PA_S = 0.00113
_NAK_PA_S = 0.0002083
_ROUGHNESS_M = 4.6e-5
_PUMP_EFFICIENCY = 0.75
_THINNEST_WALL_M = 0.000889
_WALL_PER_BORE = 0.0075


class Coolant(NamedTuple):
    """The flow of one coolant through the coil, and the pump that it takes."""

    flow_kg_s: float
    speed_m_s: float
    reynolds: float
    friction_factor: float
    pressure_loss_pa: float
    pump_kw: float


class Coil(NamedTuple):
    """The coil's tube, and its flow with water or with sodium-potassium alloy (NaK)."""

    bore_m: float
    length_m: float
    wall_m: float
    water: Coolant
    nak: Coolant


def useful_heat_kw(constants: SolarConstants, reaching_kw: Floats, loss_kw: Floats) -> Floats:
    """Compute the heat that the coolant carries off.

    Parameters
    ----------
    constants
        Holds the share that is left after the poor angles at the rim.
    reaching_kw
        The sunlight that reaches the receiver. [kW]
    loss_kw
        The heat that the receiver loses at its working temperature. [kW]

    Returns
    -------
    float or numpy.ndarray
        ``rim efficiency x (sunlight - loss)``. In light too dim to cover the loss, it is 0. [kW]
    """
    return constants.rim_efficiency * np.maximum(reaching_kw - loss_kw, 0)


def hot_loss_kw_m2(constants: SolarConstants, air_k: Floats) -> Floats:
    """Compute the receiver's heat loss at 717 K.

    Parameters
    ----------
    constants
        Holds the paper's loss, which is taken as radiation to surroundings at 300 K.
    air_k
        The air's temperature T. [K]

    Returns
    -------
    float or numpy.ndarray
        That loss times ``(717^4 - T^4) / (717^4 - 300^4)``, by the Stefan-Boltzmann law. [kW/m2]
    """
    return constants.loss_at_717k_kw_m2 * (HOT_K**4 - (air_k * air_k) ** 2) / (HOT_K**4 - _TABLE_AIR_K**4)


def size_coil(reaching_kw: float, surface_m2: float, headers_m: float) -> Coil:
    """Size the coil as the paper does: one tube, wound turn against turn, in which water warms by 100 K at 2 m/s.

    Parameters
    ----------
    reaching_kw
        The sunlight that reaches the receiver. [kW]
    surface_m2
        The receiver's surface. [m2]
    headers_m
        The tube that leads to and from it. [m]

    Returns
    -------
    Coil
        The tube's size, and the flow of each coolant through it.
    """
    water_kg_s = _WATER_KG_PER_KJ * reaching_kw
    bore_m = sqrt(4 / pi * water_kg_s / WATER_KG_M3 / _WATER_M_S)
    length_m = surface_m2 / bore_m + headers_m
    return Coil(
        bore_m=bore_m,
        length_m=length_m,
        wall_m=max(_THINNEST_WALL_M, _WALL_PER_BORE * bore_m),
        water=_coolant(bore_m, length_m, water_kg_s, WATER_KG_M3, _WATER_PA_S),
        nak=_coolant(bore_m, length_m, _NAK_PER_WATER * water_kg_s, NAK_KG_M3, _NAK_PA_S),
    )


def _coolant(bore_m: float, length_m: float, flow_kg_s: float, density_kg_m3: float, viscosity_pa_s: float) -> Coolant:
    """Friction by Darcy-Weisbach. Swamee and Jain's form of Colebrook's equation replaces the paper's chart."""
    speed_m_s = flow_kg_s / density_kg_m3 / (pi / 4 * bore_m**2)
    reynolds = density_kg_m3 * speed_m_s * bore_m / viscosity_pa_s
    laminar_factor = 64 / reynolds
    turbulent_factor = 0.25 / log10(_ROUGHNESS_M / (3.7 * bore_m) + 5.74 / max(reynolds, 2000) ** 0.9) ** 2
    friction_factor = max(laminar_factor, turbulent_factor)
    loss_pa = friction_factor * length_m / bore_m * density_kg_m3 * speed_m_s**2 / 2
    pump_kw = loss_pa * flow_kg_s / density_kg_m3 / _PUMP_EFFICIENCY / 1000
    return Coolant(flow_kg_s, speed_m_s, reynolds, friction_factor, loss_pa, pump_kw)
