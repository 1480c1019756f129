"""Water in the hose: the closed form's bore, and what a real smooth pipe passes."""

import numpy as np

from ..basics import SECONDS_PER_HOUR, WATER_KG_M3, Floats
from .spec import Constants


def section_m2(diameter_m: Floats) -> Floats:
    return np.pi / 4 * diameter_m**2


def design_bore_m(flow_m3_per_h: Floats, gradient: Floats, constants: Constants) -> Floats:
    """Bore that loses `gradient` m of head per m at this flow, by Darcy-Weisbach with a constant factor."""
    flow_m3_s = flow_m3_per_h / SECONDS_PER_HOUR
    return (8 * constants.friction_factor * flow_m3_s**2 / (np.pi**2 * constants.gravity_m_s2 * gradient)) ** 0.2


def hose_capacity_m3_per_h(bore_m: Floats, gradient: Floats, constants: Constants) -> Floats:
    """Flow at which friction uses up `gradient` m of head per m: the lower of laminar and smooth turbulent flow.

    With the gradient known, Colebrook's equation gives the velocity without iteration.
    """
    gravity = constants.gravity_m_s2
    viscosity = constants.water_viscosity_m2_s
    laminar = gravity * bore_m**2 / (32 * viscosity) * gradient
    friction_speed = np.sqrt(2 * gravity * bore_m * gradient)
    turbulent = 2 / np.log(10) * friction_speed * np.log(np.maximum(bore_m / (2.51 * viscosity) * friction_speed, 10))
    return np.minimum(laminar, turbulent) * (section_m2(bore_m) * SECONDS_PER_HOUR)


def friction_gradient(bore_m: Floats, flow_m3_per_h: Floats, constants: Constants) -> Floats:
    """Head lost per m of hose at this flow. The inverse of `hose_capacity_m3_per_h`."""
    gravity = constants.gravity_m_s2
    viscosity = constants.water_viscosity_m2_s
    speed = flow_m3_per_h / (section_m2(bore_m) * SECONDS_PER_HOUR)
    reynolds = np.maximum(speed * bore_m / viscosity, 500)
    inverse_root = 1.8 * np.log10(reynolds / 6.9)
    for _ in range(3):
        inverse_root = 2 * np.log10(reynolds / (2.51 * inverse_root))
    turbulent = (speed / inverse_root) ** 2 / (2 * gravity * bore_m)
    return np.maximum(32 * viscosity * speed / (gravity * bore_m**2), turbulent)


def hydro_power_kw(flow_m3_per_h: Floats, net_head_m: Floats, constants: Constants) -> Floats:
    """Electric power from a flow that falls through a head, after friction."""
    kw_per_flow_and_head = WATER_KG_M3 * constants.gravity_m_s2 / SECONDS_PER_HOUR / 1000
    return constants.turbine_efficiency * kw_per_flow_and_head * net_head_m * flow_m3_per_h
