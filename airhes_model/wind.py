"""The Weibull distribution of wind speed, and the quadrature with which the closed forms average over it."""

from collections.abc import Sequence
from math import gamma

import numpy as np

from .basics import Floats

#: Each interval of wind speed is cut into this many panels, with four Gauss-Legendre nodes in each.
_PANELS = 24
_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(4)
#: The nodes and weights of all the panels together, for an interval from 0 to 1.
_UNIT_NODES = ((np.arange(_PANELS)[:, None] + (_GAUSS_NODES + 1) / 2) / _PANELS).ravel()
_UNIT_WEIGHTS = np.tile(_GAUSS_WEIGHTS / 2 / _PANELS, _PANELS)
#: Winds that are exceeded for less than exp(-30) of the time are left out.
_TAIL_EXPONENT = 30


def weibull_scale_m_s(mean_wind_m_s: Floats, shape: Floats) -> Floats:
    """Compute the Weibull scale that gives a mean wind: ``c = mean / Gamma(1 + 1/k)``.

    Parameters
    ----------
    mean_wind_m_s
        Mean wind speed. [m/s]
    shape
        The Weibull shape k; 2 is the Rayleigh distribution. [-]

    Returns
    -------
    float or numpy.ndarray
        The scale c. [m/s]
    """
    return mean_wind_m_s / np.vectorize(gamma)(1 + 1 / shape)


def weibull_density(wind_m_s: Floats, scale_m_s: Floats, shape: Floats = 2.0) -> Floats:
    """Compute the Weibull probability density: ``p(v) = (k/c) (v/c)^(k-1) exp(-(v/c)^k)``.

    Parameters
    ----------
    wind_m_s
        Wind speed v. [m/s]
    scale_m_s
        The scale c. [m/s]
    shape
        The shape k; 2 is the Rayleigh distribution. [-]

    Returns
    -------
    float or numpy.ndarray
        Probability per m/s of wind speed. [s/m]
    """
    relative_wind = wind_m_s / scale_m_s
    return shape / scale_m_s * relative_wind ** (shape - 1) * np.exp(-(relative_wind**shape))


def weibull_quadrature(mean_wind_m_s: Floats, shape: Floats, edges_m_s: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Give wind speeds and weights with which ``sum(weights * f(winds))`` is the mean of f over a Weibull wind.

    Parameters
    ----------
    mean_wind_m_s
        Mean wind speed. [m/s]
    shape
        Weibull shape. [-]
    edges_m_s
        Wind speeds, in any order. The integral runs from the lowest to the highest, such as from cut-in to cut-out.
        The others are the speeds at which f has a kink, so that no panel spans one. [m/s]

    Returns
    -------
    winds : numpy.ndarray
        Wind speeds along a new first axis. Any other axes are those of a population of designs. [m/s]
    weights : numpy.ndarray
        The probability that each wind stands for. [-]
    """
    scale_m_s = weibull_scale_m_s(mean_wind_m_s, shape)
    tail_m_s = scale_m_s * _TAIL_EXPONENT ** (1 / shape)
    capped_edges = [np.minimum(edge, tail_m_s) for edge in edges_m_s]
    edges = np.sort(np.broadcast_arrays(*capped_edges), axis=0)
    population_shape = edges.shape[1:]

    # The axes from here on are: interval, node, and then those of the population.
    population_axes = tuple(range(1, edges.ndim))
    unit_nodes = np.expand_dims(_UNIT_NODES, population_axes)
    unit_weights = np.expand_dims(_UNIT_WEIGHTS, population_axes)
    starts = edges[:-1, None]
    widths = np.diff(edges, axis=0)[:, None]
    winds = starts + widths * unit_nodes
    weights = widths * unit_weights * weibull_density(winds, scale_m_s, shape)
    return winds.reshape(-1, *population_shape), weights.reshape(-1, *population_shape)


def share_across(direction_deg: Floats, facing_deg: float) -> Floats:
    """Compute the share of the wind's speed that is across a fixed, upright net: ``|cos(direction - facing)|``.

    Parameters
    ----------
    direction_deg
        Where the wind comes from, clockwise from north. NaN, as for a variable wind, stands for all directions alike,
        over which the mean is ``2 / pi``. [degrees]
    facing_deg
        Where either side of the net looks, clockwise from north. [degrees]

    Returns
    -------
    float or numpy.ndarray
        1 for a wind from the front or the back, and 0 for one along the net. [-]

    Examples
    --------
    >>> share_across(np.array([270.0, 330.0, 90.0]), facing_deg=270).round(2)
    array([1. , 0.5, 1. ])
    """
    return np.nan_to_num(np.abs(np.cos(np.radians(direction_deg - facing_deg))), nan=2 / np.pi)
