"""Fog on a hill, from the air at its foot.

Wind drives moist air up the slope. The air cools as it rises, and above its lifting condensation level it is cloud.
But a coastal hill often stands above the temperature inversion, in warm and dry air that has not come from below. So
the estimate has two parts: the water of the lifted air, and the chance that this air is what reaches the hill.
"""

from typing import NamedTuple

import numpy as np

from ..atmosphere import DRY_AIR_J_KG_K, GRAVITY_M_S2, ZERO_C_IN_K, air_density_kg_m3, pressure_above_pa
from ..dataset import Array, Floats
from ..options import Estimate
from .humidity import saturation_pressure_pa

#: Espy's rule: the base of lifted air is this high for each K by which the dew point is under the temperature.
_BASE_M_PER_K = 125.0
_HEAT_CAPACITY_J_KG_K = 1005.0
_LATENT_HEAT_J_KG = 2.5e6
#: The molar mass of water over that of dry air.
_EPSILON = 0.622
_DRY_LAPSE_K_PER_M = GRAVITY_M_S2 / _HEAT_CAPACITY_J_KG_K


class LiftedAir(NamedTuple):
    """Air that has been lifted from the ground. Each is on (time, height)."""

    temperature_c: Array
    #: The height above its cloud base, in m. It is negative under the base.
    above_base_m: Array
    #: The liquid water content (LWC), which is 0 under the base.
    lwc_g_m3: Array


def lifted_air(
    temperature_c: Array, dew_point_c: Array, pressure_pa: Floats, heights_m: Array, estimate: Estimate
) -> LiftedAir:
    """Lift the air on the ground to some heights.

    Parameters
    ----------
    temperature_c, dew_point_c, pressure_pa
        On the ground, over time, in C and Pa.
    heights_m
        How far the air is lifted, in m.
    estimate
        Gives `dilution_depth_m`.

    Returns
    -------
    LiftedAir

    Notes
    -----
    The base is 125 m up for each K of dew-point depression. The air cools at the dry adiabatic rate up to there, and
    above at the moist rate that it has at the base. Its water is that of `diluted_lwc_g_m3`.
    """
    base_m = _BASE_M_PER_K * np.maximum(temperature_c - dew_point_c, 0)
    base_c = temperature_c - _DRY_LAPSE_K_PER_M * base_m
    base_pa = pressure_above_pa(pressure_pa, temperature_c, base_m)
    above_base_m = heights_m - base_m[:, None]
    lapse_k_per_m = np.where(above_base_m > 0, moist_lapse_k_per_m(base_c, base_pa)[:, None], _DRY_LAPSE_K_PER_M)
    return LiftedAir(
        temperature_c=base_c[:, None] - lapse_k_per_m * above_base_m,
        above_base_m=above_base_m,
        lwc_g_m3=diluted_lwc_g_m3(np.maximum(above_base_m, 0), base_c[:, None], base_pa[:, None], estimate),
    )


def diluted_lwc_g_m3(above_base_m: Floats, base_c: Floats, base_pa: Floats, estimate: Estimate) -> Floats:
    """The liquid water content (LWC) inside a layer of cloud.

    Parameters
    ----------
    above_base_m
        `h`, the height above the base in m.
    base_c, base_pa
        Temperature and pressure at the base, in C and Pa.
    estimate
        Gives `dilution_depth_m`, which is `D`.

    Returns
    -------
    float or numpy.ndarray
        In g/m3.

    Notes
    -----
    ``LWC = G h D / (D + h)``. The adiabatic gradient is ``G = density * cp / L * (dry lapse - moist lapse)``. The last
    factor stands for the mixing with dry air and the drizzle, which take a greater share of a deeper cloud's water.
    """
    latent_warming_k_per_m = _DRY_LAPSE_K_PER_M - moist_lapse_k_per_m(base_c, base_pa)
    condensed_per_m = latent_warming_k_per_m * _HEAT_CAPACITY_J_KG_K / _LATENT_HEAT_J_KG
    gradient_g_m3_per_m = 1000 * air_density_kg_m3(base_pa, base_c) * condensed_per_m
    depth_m = estimate.dilution_depth_m
    return gradient_g_m3_per_m * above_base_m * depth_m / (depth_m + above_base_m)


def moist_lapse_k_per_m(temperature_c: Floats, pressure_pa: Floats) -> Floats:
    """The rate at which saturated air cools as it rises.

    Parameters
    ----------
    temperature_c, pressure_pa
        In C and Pa.

    Returns
    -------
    float or numpy.ndarray
        In K/m: ``g (1 + L r / (R T)) / (cp + 0.622 L**2 r / (R T**2))``, with the saturation mixing ratio `r`.
    """
    vapour_pa = saturation_pressure_pa(temperature_c)
    mixing_ratio = _EPSILON * vapour_pa / (pressure_pa - vapour_pa)
    kelvin = temperature_c + ZERO_C_IN_K
    latent_share = _LATENT_HEAT_J_KG * mixing_ratio / (DRY_AIR_J_KG_K * kelvin)
    moist_heat_capacity = _HEAT_CAPACITY_J_KG_K + _EPSILON * _LATENT_HEAT_J_KG * latent_share / kelvin
    return GRAVITY_M_S2 * (1 + latent_share) / moist_heat_capacity


def inversion_gate(air_c: Floats, lifted_c: Floats, estimate: Estimate) -> Floats:
    """The chance that a hill is under the inversion, from the temperature there.

    Parameters
    ----------
    air_c
        The temperature at the hill, in C.
    lifted_c
        That of air which is lifted to it from the ground, in C.
    estimate
        Gives `inversion_warming_c`.

    Returns
    -------
    float or numpy.ndarray
        1 where the hill is no warmer than the lifted air. It falls linearly to 0 at `inversion_warming_c` warmer.
    """
    return np.clip(1 - (air_c - lifted_c) / estimate.inversion_warming_c, 0, 1)


def chance_under_top(rise_m: Floats, estimate: Estimate) -> Floats:
    """The chance that cloud reaches this much higher, where no temperature shows the inversion.

    Parameters
    ----------
    rise_m
        The height in m above a point that is in cloud, such as the base.
    estimate
        Gives `cloud_thickness_m`.

    Returns
    -------
    float or numpy.ndarray
        ``exp(-rise / cloud_thickness_m)``, as if the thickness were exponentially distributed. This is our assumption.
        It keeps the mean water of a high hill within reason, but cannot tell on which days the hill is in fog.
    """
    return np.exp(-np.maximum(rise_m, 0) / estimate.cloud_thickness_m)
