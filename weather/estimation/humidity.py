"""Relative humidity over liquid water, from the other measures of humidity.

All the functions use the Magnus formula for the saturation vapour pressure, with `T` in C::

    e_s = 610.94 Pa * exp(17.625 * T / (243.04 + T))
"""

import numpy as np

from ..dataset import Array

_SATURATION_AT_0_C_PA = 610.94


def humidity_from_dew_point(dew_point_c: Array, temperature_c: Array) -> Array:
    """Relative humidity, as ``e_s(dew point) / e_s(temperature)``.

    Parameters
    ----------
    dew_point_c, temperature_c
        In C.

    Returns
    -------
    numpy.ndarray
        A fraction, which is 1 at saturation.
    """
    return _magnus_factor(dew_point_c) / _magnus_factor(temperature_c)


def humidity_from_specific(specific_humidity: Array, temperature_c: Array, pressure_pa: Array) -> Array:
    """Relative humidity, as the vapour pressure ``q * p / (0.622 + 0.378 * q)`` over `e_s`.

    Parameters
    ----------
    specific_humidity
        `q`, in kg of vapour per kg of moist air.
    temperature_c
        In C.
    pressure_pa
        `p`, in Pa.

    Returns
    -------
    numpy.ndarray
        A fraction, which is 1 at saturation.
    """
    vapour_pa = specific_humidity * pressure_pa / (0.622 + 0.378 * specific_humidity)
    return vapour_pa / saturation_pressure_pa(temperature_c)


def dew_point_from_humidity(humidity: Array, temperature_c: Array) -> Array:
    """The dew point: the inverse of `humidity_from_dew_point`.

    Parameters
    ----------
    humidity
        Relative humidity, as a fraction. It is kept within 0.01 and 1.
    temperature_c
        In C.

    Returns
    -------
    numpy.ndarray
        In C.
    """
    exponent = np.log(np.clip(humidity, 0.01, 1) * _magnus_factor(temperature_c))
    return 243.04 * exponent / (17.625 - exponent)


def saturation_pressure_pa(temperature_c: Array) -> Array:
    """`e_s` in Pa, at a temperature in C."""
    return _SATURATION_AT_0_C_PA * _magnus_factor(temperature_c)


def _magnus_factor(temperature_c: Array) -> Array:
    """The saturation vapour pressure over that at 0 C."""
    return np.exp(17.625 * temperature_c / (243.04 + temperature_c))
