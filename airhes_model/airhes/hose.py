"""Hydraulics of the hose: the bore that the paper chooses, the flow that a real pipe passes, and hydro power."""

import numpy as np

from ..basics import SECONDS_PER_HOUR, WATER_KG_M3, Floats
from .spec import Constants


def section_m2(diameter_m: Floats) -> Floats:
    """Compute the area of a circle, in m2, from its diameter in m."""
    return np.pi / 4 * diameter_m**2


def design_bore_m(flow_m3_per_h: Floats, gradient: Floats, constants: Constants) -> Floats:
    """Size the hose as the paper does, by the Darcy-Weisbach equation with a constant friction factor f.

    Parameters
    ----------
    flow_m3_per_h
        The mean flow Q. [m3/h]
    gradient
        The head S that friction may take, per metre of hose. [m/m]
    constants
        Holds f and gravity.

    Returns
    -------
    float or numpy.ndarray
        The bore, ``D = (8 f Q^2 / (pi^2 g S))^(1/5)``. [m]

    References
    ----------
    Kazantsev, "Complex model of AirHES".
    """
    flow_m3_s = flow_m3_per_h / SECONDS_PER_HOUR
    return (8 * constants.friction_factor * flow_m3_s**2 / (np.pi**2 * constants.gravity_m_s2 * gradient)) ** 0.2


def hose_capacity_m3_per_h(bore_m: Floats, gradient: Floats, constants: Constants) -> Floats:
    r"""Compute the greatest flow that gravity drives through a smooth hose.

    Parameters
    ----------
    bore_m
        Inner diameter :math:`D`. [m]
    gradient
        Hydraulic gradient :math:`S`: the head that is available per metre of hose. [m/m]
    constants
        Holds gravity :math:`g` and the water's kinematic viscosity :math:`\nu`.

    Returns
    -------
    float or numpy.ndarray
        The flow at which friction takes the whole head. [m3/h]

    Notes
    -----
    The water's speed is the lower of that in laminar flow (Hagen-Poiseuille) and that by Colebrook's equation for a
    smooth pipe, which needs no iteration when the gradient is known:

    .. math::

        u = \min\left(\frac{g D^2 S}{32 \nu},\; 2 r \log_{10} \frac{D r}{2.51 \nu}\right), \quad r = \sqrt{2 g D S}
    """
    gravity = constants.gravity_m_s2
    viscosity = constants.water_viscosity_m2_s
    laminar_m_s = gravity * bore_m**2 / (32 * viscosity) * gradient
    friction_speed_m_s = np.sqrt(2 * gravity * bore_m * gradient)
    # The floor keeps the logarithm positive in a trickle, where the laminar speed is the lower anyway.
    colebrook_term = np.maximum(bore_m / (2.51 * viscosity) * friction_speed_m_s, 10)
    turbulent_m_s = 2 / np.log(10) * friction_speed_m_s * np.log(colebrook_term)
    speed_m_s = np.minimum(laminar_m_s, turbulent_m_s)
    return speed_m_s * (section_m2(bore_m) * SECONDS_PER_HOUR)


def friction_gradient(bore_m: Floats, flow_m3_per_h: Floats, constants: Constants) -> Floats:
    """Compute the head that friction takes in a smooth hose. This is the inverse of `hose_capacity_m3_per_h`.

    Parameters
    ----------
    bore_m
        Inner diameter. [m]
    flow_m3_per_h
        The flow. [m3/h]
    constants
        Holds gravity and the water's viscosity.

    Returns
    -------
    float or numpy.ndarray
        Head lost per metre of hose: the greater of the laminar and the turbulent loss. [m/m]

    Notes
    -----
    The Darcy factor f of turbulent flow solves Colebrook's equation, ``1/sqrt(f) = 2 log10(Re sqrt(f) / 2.51)``. Three
    rounds of substitution from an explicit estimate are enough.
    """
    gravity = constants.gravity_m_s2
    viscosity = constants.water_viscosity_m2_s
    speed_m_s = flow_m3_per_h / (section_m2(bore_m) * SECONDS_PER_HOUR)
    reynolds = np.maximum(speed_m_s * bore_m / viscosity, 500)  # Below this floor the laminar loss is the greater.
    inverse_root_f = 1.8 * np.log10(reynolds / 6.9)
    for _ in range(3):
        inverse_root_f = 2 * np.log10(reynolds / (2.51 * inverse_root_f))
    turbulent = (speed_m_s / inverse_root_f) ** 2 / (2 * gravity * bore_m)
    laminar = 32 * viscosity * speed_m_s / (gravity * bore_m**2)
    return np.maximum(laminar, turbulent)


def hydro_power_kw(flow_m3_per_h: Floats, net_head_m: Floats, constants: Constants) -> Floats:
    """Compute the electric power of falling water: ``efficiency x density x g x flow x head``.

    Parameters
    ----------
    flow_m3_per_h
        Flow through the turbine. [m3/h]
    net_head_m
        The head that friction leaves. [m]
    constants
        Holds gravity, and the efficiency of turbine and generator.

    Returns
    -------
    float or numpy.ndarray
        Electric power. [kW]
    """
    kw_per_flow_and_head = WATER_KG_M3 * constants.gravity_m_s2 / SECONDS_PER_HOUR / 1000
    return constants.turbine_efficiency * kw_per_flow_and_head * net_head_m * flow_m3_per_h
