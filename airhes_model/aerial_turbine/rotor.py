"""The turbines' power and thrust in a given wind, and their mean power over a Weibull distribution."""

import numpy as np

from ..basics import Floats
from ..wind import weibull_quadrature
from .spec import TURBINES, TurbinePlant, TurbineSpec

#: The air density for which a power curve is stated.
_STANDARD_DENSITY_KG_M3 = 1.225
#: The greatest share of the wind's power that a rotor can take.
_BETZ_LIMIT = 16 / 27


def wind_power_kw(plant: TurbinePlant, wind_m_s: Floats, air_density_kg_m3: Floats) -> Floats:
    """Compute the wind's own power through both rotors, in kW: ``rho A v^3 / 2`` for each."""
    return TURBINES * 0.5 * plant.rotor_area_m2 / 1000 * air_density_kg_m3 * wind_m_s * wind_m_s * wind_m_s


def rotor_power_kw(plant: TurbinePlant, wind_m_s: Floats, air_density_kg_m3: Floats) -> Floats:
    """Compute the power of both turbines.

    Parameters
    ----------
    plant
        The turbines, with a power coefficient or with the user's own power curve.
    wind_m_s
        Wind speed at the hubs. [m/s]
    air_density_kg_m3
        Air density at the hubs. [kg/m3]

    Returns
    -------
    float or numpy.ndarray
        The power. It is 0 below cut-in and above cut-out, and never beyond the Betz limit. [kW]

    Notes
    -----
    With no curve, the power is the power coefficient times the wind's, up to the rating. A curve is read at the wind
    that has the same power in standard air, ``v (rho / 1.225)^(1/3)``.
    """
    available_kw = wind_power_kw(plant, wind_m_s, air_density_kg_m3)
    if plant.curve_wind_m_s:
        density_corrected_m_s = wind_m_s * np.cbrt(air_density_kg_m3 / _STANDARD_DENSITY_KG_M3)
        power_kw = TURBINES * np.interp(density_corrected_m_s, plant.curve_wind_m_s, plant.curve_power_kw, left=0)
    else:
        power_kw = np.minimum(plant.power_coefficient * available_kw, TURBINES * plant.rated_power_kw)
    is_running = (wind_m_s >= plant.cut_in_m_s) & (wind_m_s <= plant.cut_out_m_s)
    return np.minimum(plant.efficiency_factor * power_kw, _BETZ_LIMIT * available_kw) * is_running


def thrust_n(plant: TurbinePlant, wind_m_s: Floats, air_density_kg_m3: Floats, power_kw: Floats) -> Floats:
    """Compute the thrust on both rotors, by one-dimensional momentum theory.

    Parameters
    ----------
    plant, wind_m_s, air_density_kg_m3
        As for `rotor_power_kw`.
    power_kw
        The power P that the rotors take. [kW]

    Returns
    -------
    float or numpy.ndarray
        The thrust. [N]

    Notes
    -----
    The axial induction factor a is the root of ``Cp = 4 a (1 - a)^2`` from 0 to 1/3, here in the cubic's trigonometric
    form. The thrust is then ``P / (v (1 - a))``.
    """
    available_kw = np.maximum(wind_power_kw(plant, wind_m_s, air_density_kg_m3), 1e-12)
    power_coefficient = power_kw / available_kw
    angle_rad = np.arccos(np.maximum(1 - 2 * power_coefficient / _BETZ_LIMIT, -1))
    induction = 2 / 3 * (1 - np.cos(angle_rad / 3))
    at_rotor_m_s = np.maximum(wind_m_s * (1 - induction), 1e-12)
    return 1000 * power_kw / at_rotor_m_s


def mean_power_kw(spec: TurbineSpec, mean_wind_m_s: float, shape: float) -> float:
    """Average `rotor_power_kw` over a Weibull wind, between the winds in which the plant flies.

    Parameters
    ----------
    spec
        The plant, with the closed form's air density.
    mean_wind_m_s
        Mean wind speed. [m/s]
    shape
        Weibull shape. [-]

    Returns
    -------
    float
        The mean power of both rotors. [kW]
    """
    plant = spec.plant
    control = spec.control
    density = spec.constants.air_density_kg_m3
    wind_power_at_rating_kw = TURBINES * plant.rated_power_kw / plant.power_coefficient
    rated_m_s = np.cbrt(wind_power_at_rating_kw / wind_power_kw(plant, 1, density))
    curve_kinks_m_s = plant.curve_wind_m_s or (rated_m_s,)
    kinks_m_s = np.clip((plant.cut_in_m_s, plant.cut_out_m_s, *curve_kinks_m_s), control.vr_m_s, control.vd_m_s)
    winds, weights = weibull_quadrature(mean_wind_m_s, shape, [control.vr_m_s, control.vd_m_s, *kinks_m_s])
    return float(np.sum(weights * rotor_power_kw(plant, winds, density)))
