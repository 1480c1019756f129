"""Properties of air, and the standard atmosphere that stands in where a source gives none."""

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
    """The gas law, with the virtual temperature."""
    return pressure_pa / (DRY_AIR_J_KG_K * (temperature_c + ZERO_C_IN_K) * (1 + 0.608 * specific_humidity))


def standard_temperature_c(altitude_m: Floats) -> Floats:
    return _SEA_LEVEL_K - ZERO_C_IN_K - LAPSE_K_PER_M * np.minimum(altitude_m, 11000)


def standard_pressure_pa(altitude_m: Floats) -> Floats:
    return pressure_above_pa(_SEA_LEVEL_PA, _SEA_LEVEL_K - ZERO_C_IN_K, altitude_m)


def standard_altitude_m(pressure_pa: Floats) -> Floats:
    return _SEA_LEVEL_K / LAPSE_K_PER_M * (1 - (pressure_pa / _SEA_LEVEL_PA) ** (1 / _EXPONENT))


def pressure_above_pa(pressure_pa: Floats, temperature_c: Floats, rise_m: Floats) -> Floats:
    """Pressure a given way above a point, at the standard lapse rate."""
    return pressure_pa * np.maximum(1 - LAPSE_K_PER_M * rise_m / (temperature_c + ZERO_C_IN_K), 1e-3) ** _EXPONENT
