"""The Weibull shape of a wind, by the method of moments."""

from math import gamma

import numpy as np
import scipy

from ..dataset import Array

_LEAST_SHAPE = 0.2
_GREATEST_SHAPE = 200


def weibull_shape(wind_m_s: Array, weights: Array) -> float | None:
    """The shape of the Weibull distribution that has a wind's mean and variance.

    Unlike maximum likelihood, the method of moments is not upset by calms, which stations report as exactly 0.

    Parameters
    ----------
    wind_m_s
        Wind speeds, with none missing.
    weights
        How long each of them holds, in any unit.

    Returns
    -------
    float or None
        The shape `k`; 2 is a Rayleigh distribution. None for a constant wind, or under three samples.
    """
    if len(wind_m_s) < 3 or np.ptp(wind_m_s) == 0:
        return None
    mean_square = np.average(wind_m_s**2, weights=weights)
    return shape_from_moments(mean_square / np.average(wind_m_s, weights=weights) ** 2)


def shape_from_moments(ratio: float) -> float | None:
    """Solve ``gamma(1 + 2/k) / gamma(1 + 1/k) ** 2 = ratio`` for the Weibull shape `k`.

    Parameters
    ----------
    ratio
        The mean square of the wind over the square of its mean.

    Returns
    -------
    float or None
        None if no shape from 0.2 to 200 has that ratio.
    """

    def excess(shape: float) -> float:
        return gamma(1 + 2 / shape) / gamma(1 + 1 / shape) ** 2 - ratio

    if not excess(_LEAST_SHAPE) > 0 > excess(_GREATEST_SHAPE):
        return None
    return float(scipy.optimize.brentq(excess, _LEAST_SHAPE, _GREATEST_SHAPE))
