"""Cloud water by height, in one layer above a known base."""

import numpy as np

from ..atmosphere import LAPSE_K_PER_M, standard_pressure_pa
from ..dataset import Array, Floats
from ..options import Estimate
from .fog_on_hill import diluted_lwc_g_m3

#: The LWC that a lifted parcel of saturated air gains in each m at 10 C, and the change in that for each K warmer.
_ADIABATIC_G_M3_PER_M = 2.1e-3
_REFERENCE_C = 10.0
_CHANGE_PER_K = 0.024
#: It stands for the infinite base of a clear sky, and keeps the arithmetic finite.
_NO_BASE_M = 1e5


def adiabatic_layer(
    base_m: Array, cover: Array, base_lwc_g_m3: Array, surface_c: Floats, heights_m: Array, estimate: Estimate
) -> tuple[Array, Array]:
    """One layer of stratiform cloud, whose liquid water content (LWC) grows from its base up.

    Parameters
    ----------
    base_m
        The base over time, in m above ground: 0 in fog, infinite under a clear sky, NaN if it is not known.
    cover
        The share of the sky that the layer covers, over time.
    base_lwc_g_m3
        The LWC at the base, over time. It is 0 unless the layer is fog.
    surface_c
        The temperature on the ground, in C. Where it is NaN, the base is taken to be at 10 C.
    heights_m
        The heights wanted, in m above ground.
    estimate
        Gives `cloud_thickness_m` and `adiabatic_fraction`.

    Returns
    -------
    lwc_g_m3 : numpy.ndarray
        The mean LWC over cloudy and clear air, on (time, height).
    cloud_fraction : numpy.ndarray
        The cover inside the layer and 0 outside it, on (time, height).

    Notes
    -----
    In the adiabatic parcel model, ``LWC = base LWC + adiabatic_fraction * G * (height - base)``. The gradient `G` is
    2.1 g/m3 per km at 10 C, and is taken to change by 2.4 % for each K at the base, within 0.15 to 1.4 times that.
    Real cloud holds less than a parcel, as it mixes with dry air and loses drizzle.
    """
    base_m = np.minimum(base_m, _NO_BASE_M)
    base_c = np.nan_to_num(surface_c - LAPSE_K_PER_M * base_m, nan=_REFERENCE_C)
    temperature_factor = np.clip(1 + _CHANGE_PER_K * (base_c - _REFERENCE_C), 0.15, 1.4)
    gradient_g_m3_per_m = _ADIABATIC_G_M3_PER_M * temperature_factor * estimate.adiabatic_fraction

    above_base_m = heights_m - base_m[:, None]
    is_inside = (above_base_m >= 0) & (above_base_m <= estimate.cloud_thickness_m)
    cloud_fraction = cover[:, None] * is_inside
    in_cloud_g_m3 = base_lwc_g_m3[:, None] + gradient_g_m3_per_m[:, None] * above_base_m
    return np.abs(cloud_fraction * in_cloud_g_m3), cloud_fraction  # Under the base the product would be -0.0.


def layer_with_top(
    base_m: Array, top_m: Array, surface_c: Floats, ground_m: float, heights_m: Array, estimate: Estimate
) -> tuple[Array, Array]:
    """One layer of stratiform cloud whose top is known too, so that its thickness need not be assumed.

    Parameters
    ----------
    base_m, top_m
        Over time, in m above ground.
    surface_c
        The temperature on the ground, in C. Where it is NaN, the base is taken to be at 10 C.
    ground_m
        The ground, in m above sea level.
    heights_m
        The heights wanted, in m above ground.
    estimate
        Gives `dilution_depth_m`.

    Returns
    -------
    lwc_g_m3 : numpy.ndarray
        The LWC that the cloud has gained above its base, by `diluted_lwc_g_m3`, on (time, height).
    is_inside : numpy.ndarray
        Whether each height is in the layer.
    """
    base_c = np.nan_to_num(surface_c - LAPSE_K_PER_M * base_m, nan=_REFERENCE_C)
    base_pa = standard_pressure_pa(ground_m + base_m)
    above_base_m = heights_m - base_m[:, None]
    is_inside = (above_base_m >= 0) & (heights_m <= top_m[:, None])
    return diluted_lwc_g_m3(above_base_m * is_inside, base_c[:, None], base_pa[:, None], estimate), is_inside
