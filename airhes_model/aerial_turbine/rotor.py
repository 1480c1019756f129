"""The turbines in a given wind, and their mean over a Weibull one."""

import numpy as np

from ..basics import Floats
from ..wind import weibull_quadrature
from .spec import TURBINES, TurbinePlant, TurbineSpec

_CURVE_DENSITY_KG_M3 = 1.225
_BETZ = 16 / 27


def wind_power_kw(plant: TurbinePlant, wind_m_s: Floats, air_density_kg_m3: Floats) -> Floats:
    """The wind's own power through both rotors."""
    return TURBINES * 0.5 * plant.rotor_area_m2 / 1000 * air_density_kg_m3 * wind_m_s * wind_m_s * wind_m_s


def rotor_power_kw(plant: TurbinePlant, wind_m_s: Floats, air_density_kg_m3: Floats) -> Floats:
    """Power of both turbines. A user's curve is read at the wind that has the same power in standard air."""
    available_kw = wind_power_kw(plant, wind_m_s, air_density_kg_m3)
    if plant.curve_wind_m_s:
        alike_m_s = wind_m_s * np.cbrt(air_density_kg_m3 / _CURVE_DENSITY_KG_M3)
        power_kw = TURBINES * np.interp(alike_m_s, plant.curve_wind_m_s, plant.curve_power_kw, left=0)
    else:
        power_kw = np.minimum(plant.power_coefficient * available_kw, TURBINES * plant.rated_power_kw)
    runs = (wind_m_s >= plant.cut_in_m_s) & (wind_m_s <= plant.cut_out_m_s)
    return np.minimum(plant.efficiency_factor * power_kw, _BETZ * available_kw) * runs


def thrust_n(plant: TurbinePlant, wind_m_s: Floats, air_density_kg_m3: Floats, power_kw: Floats) -> Floats:
    """By momentum theory: a rotor that slows the wind by the share a has a power coefficient of 4a(1 - a)^2."""
    coefficient = power_kw / np.maximum(wind_power_kw(plant, wind_m_s, air_density_kg_m3), 1e-12)
    slowing = 2 / 3 * (1 - np.cos(np.arccos(np.maximum(1 - 2 * coefficient / _BETZ, -1)) / 3))
    return 1000 * power_kw / np.maximum(wind_m_s * (1 - slowing), 1e-12)


def mean_power_kw(spec: TurbineSpec, mean_wind_m_s: float, shape: float) -> float:
    """Of the rotors, between the control's thresholds, in the closed form's air."""
    plant = spec.plant
    density = spec.constants.air_density_kg_m3
    rated_m_s = np.cbrt(TURBINES * plant.rated_power_kw / plant.power_coefficient / wind_power_kw(plant, 1, density))
    kinks = (plant.cut_in_m_s, plant.cut_out_m_s, *(plant.curve_wind_m_s or [rated_m_s]))
    low = spec.control.vr_m_s
    high = spec.control.vd_m_s
    winds, weights = weibull_quadrature(mean_wind_m_s, shape, [low, high, *np.clip(kinks, low, high)])
    return float(np.sum(weights * rotor_power_kw(plant, winds, density)))
