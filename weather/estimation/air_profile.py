"""Temperature and air density aloft, from those on the ground."""

from ..atmosphere import LAPSE_K_PER_M, air_density_kg_m3, pressure_above_pa
from ..dataset import Array


def air_aloft(surface_c: Array, surface_pa: Array, heights_m: Array) -> tuple[Array, Array]:
    """Carry the air on the ground upward at the standard lapse rate.

    Parameters
    ----------
    surface_c, surface_pa
        Temperature in C and pressure in Pa on the ground, over time.
    heights_m
        The heights wanted, in m above ground.

    Returns
    -------
    temperature_c, density_kg_m3 : numpy.ndarray
        Each on (time, height).

    Notes
    -----
    The air is dry and hydrostatic, and cools by 6.5 K per km, as in the International Standard Atmosphere. So it has
    no inversion, though a real one usually lies on top of coastal stratocumulus.
    """
    temperature_c = surface_c[:, None] - LAPSE_K_PER_M * heights_m
    pressure_pa = pressure_above_pa(surface_pa[:, None], surface_c[:, None], heights_m)
    return temperature_c, air_density_kg_m3(pressure_pa, temperature_c)
