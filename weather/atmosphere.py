"""Properties of air, and the standard atmosphere that stands in where a source gives none.

That is the troposphere of the International Standard Atmosphere: 15 C and 1013.25 hPa at sea level, cooling by 6.5 K
per km. Arguments are numbers or arrays, which broadcast against each other.
"""

import numpy as np

from .dataset import Floats

GRAVITY_M_S2 = 9.80665
DRY_AIR_J_KG_K = 287.05
ZERO_C_IN_K = 273.15
LAPSE_K_PER_M = 0.0065
_SEA_LEVEL_K = 288.15
_SEA_LEVEL_PA = 101325.0
_EXPONENT = GRAVITY_M_S2 / (DRY_AIR_J_KG_K * LAPSE_K_PER_M)


def air_density_kg_m3(pressure_pa: Floats, temperature_c: Floats, specific_humidity: Floats = 0.0) -> Floats:
    """The density of moist air, by the ideal gas law with the virtual temperature: ``p / (R T (1 + 0.608 q))``.

    Parameters
    ----------
    pressure_pa, temperature_c
        `p` in Pa, and `T` in C.
    specific_humidity
        `q`, in kg of vapour per kg of moist air.

    Returns
    -------
    float or numpy.ndarray
        In kg/m3.
    """
    return pressure_pa / (DRY_AIR_J_KG_K * (temperature_c + ZERO_C_IN_K) * (1 + 0.608 * specific_humidity))


def standard_temperature_c(altitude_m: Floats) -> Floats:
    """The standard atmosphere's temperature in C, at an altitude in m above sea level. It is constant above 11 km."""
    return _SEA_LEVEL_K - ZERO_C_IN_K - LAPSE_K_PER_M * np.minimum(altitude_m, 11000)


def standard_pressure_pa(altitude_m: Floats) -> Floats:
    """The standard atmosphere's pressure in Pa, at an altitude in m above sea level."""
    return pressure_above_pa(_SEA_LEVEL_PA, _SEA_LEVEL_K - ZERO_C_IN_K, altitude_m)


def standard_altitude_m(pressure_pa: Floats) -> Floats:
    """The pressure altitude: the altitude in m at which the standard atmosphere has this pressure in Pa."""
    return _SEA_LEVEL_K / LAPSE_K_PER_M * (1 - (pressure_pa / _SEA_LEVEL_PA) ** (1 / _EXPONENT))


def pressure_above_pa(pressure_pa: Floats, temperature_c: Floats, rise_m: Floats) -> Floats:
    """The pressure above a point, by the barometric formula: ``p (1 - L z / T) ** (g / (R L))``.

    It holds for dry air in hydrostatic balance, at the standard lapse rate `L`.

    Parameters
    ----------
    pressure_pa, temperature_c
        `p` in Pa and `T` in C, at the point.
    rise_m
        `z`, the height above the point in m.

    Returns
    -------
    float or numpy.ndarray
        In Pa.
    """
    temperature_ratio = 1 - LAPSE_K_PER_M * rise_m / (temperature_c + ZERO_C_IN_K)
    return pressure_pa * np.maximum(temperature_ratio, 1e-3) ** _EXPONENT
