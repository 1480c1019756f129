"""How often turbulence, a squall or lightning makes a plant crash while it is aloft.

The strongest wind in a record depends on the record's time step, so no single peak decides a crash. Instead each
10-minute wind has a hazard: the rate at which its gusts pass the one that would break the plant. In scenario keys and
results, a crash is called a loss.
"""

from typing import NamedTuple

import numpy as np

from ..basics import SECONDS_PER_HOUR, Floats
from .inputs import Risk

#: How often the turbulent wind rises through its own mean. This is assumed.
MEAN_UPCROSSING_HZ = 0.05
SECONDS_PER_YEAR = 8760 * SECONDS_PER_HOUR
#: Above this height, turbulence fades.
_SURFACE_LAYER_M = 150
#: A gust of more standard deviations than this is taken as this many, so that its rate does not underflow.
_MOST_DEVIATIONS = 30


def turbulence_m_s(wind_m_s: Floats, height_m: Floats, intensity: float) -> Floats:
    """Compute the standard deviation of the wind about its 10-minute mean.

    Parameters
    ----------
    wind_m_s
        The 10-minute mean wind U. [m/s]
    height_m
        Height z above the ground. [m]
    intensity
        The reference turbulence intensity I, at 15 m/s. [-]

    Returns
    -------
    float or numpy.ndarray
        The standard deviation. [m/s]

    Notes
    -----
    The first two factors have the form of the normal turbulence model of IEC 61400-1. The third is assumed::

        sigma = I (0.75 U + 5.6) min(1, (z / 150)^-0.2)
    """
    near_ground_m_s = intensity * (0.75 * wind_m_s + 5.6)
    height_factor = (np.maximum(height_m, _SURFACE_LAYER_M) / _SURFACE_LAYER_M) ** -0.2
    return near_ground_m_s * height_factor


def hourly_gust_m_s(wind_m_s: Floats, height_m: Floats, intensity: float) -> Floats:
    """Compute the gust that is passed once an hour, by Rice's formula.

    Parameters
    ----------
    wind_m_s, height_m, intensity
        As for `turbulence_m_s`.

    Returns
    -------
    float or numpy.ndarray
        ``U + sigma sqrt(2 ln(3600 s x 0.05 Hz))``. [m/s]
    """
    peak_factor = np.sqrt(2 * np.log(SECONDS_PER_HOUR * MEAN_UPCROSSING_HZ))
    return wind_m_s + turbulence_m_s(wind_m_s, height_m, intensity) * peak_factor


class GustLoading(NamedTuple):
    """How the tether's tension answers a gust, for a plant that is trimmed for the 10-minute wind.

    A gust is too quick for the mesh to reef, so drag and lift grow with the square of its speed u::

        tension^2 = (drag u^2)^2 + (still lift + lift u^2)^2

    Attributes
    ----------
    wind_m_s
        The 10-minute mean wind. [m/s]
    turbulence_m_s
        The standard deviation about it. [m/s]
    drag, lift
        The forces over the square of the gust's speed, with the dynamic factor. [N s2/m2]
    still_lift_n
        The net upward force in still air. [N]
    """

    wind_m_s: Floats
    turbulence_m_s: Floats
    drag: Floats
    lift: Floats
    still_lift_n: Floats

    def tension_n(self, gust_m_s: Floats) -> Floats:
        """Compute the tension, in N, in a gust of this speed."""
        level_n = self.drag * gust_m_s**2
        upward_n = self.still_lift_n + self.lift * gust_m_s**2
        return np.sqrt(level_n**2 + upward_n**2)

    def gust_m_s(self, tension_n: Floats) -> Floats:
        """Compute the gust, in m/s, that gives this tension; 0 if still air already does."""
        # In x = u^2, the tension's equation is: quadratic x^2 + 2 half_linear x = margin.
        quadratic = self.drag**2 + self.lift**2 + 1e-30
        half_linear = self.lift * self.still_lift_n
        margin = tension_n**2 - self.still_lift_n**2
        discriminant = half_linear**2 + quadratic * np.maximum(margin, 0)
        gust_squared = np.maximum(np.sqrt(discriminant) - half_linear, 0) / quadratic
        return np.sqrt(gust_squared) * (margin > 0)

    def upcrossing_rate_hz(self, gust_m_s: Floats) -> Floats:
        """Compute how often the wind rises through a speed u, by Rice's formula for a Gaussian process.

        The rate is ``0.05 Hz x exp(-(u - U)^2 / (2 sigma^2))``, and the full 0.05 Hz for any u below the mean U.
        """
        excess_m_s = np.maximum(gust_m_s - self.wind_m_s, 0)
        deviations = np.minimum(excess_m_s / self.turbulence_m_s, _MOST_DEVIATIONS)
        return MEAN_UPCROSSING_HZ * np.exp(-0.5 * deviations * deviations)


def breaking_gust_m_s(loading: GustLoading, strength_n: float, risk: Risk) -> Floats:
    """Compute the gust that breaks the tether or tears the envelope, whichever is the lower.

    Parameters
    ----------
    loading
        The plant in each 10-minute wind.
    strength_n
        The tether's breaking load when it is new and has no splice. [N]
    risk
        The share of that strength which is left, and the envelope's limit.

    Returns
    -------
    float or numpy.ndarray
        The gust's speed. [m/s]
    """
    tether_limit_m_s = loading.gust_m_s(strength_n * risk.strength_left)
    return np.minimum(tether_limit_m_s, risk.envelope_limit_m_s)


def squall_crashes_per_year(loading: GustLoading, strength_n: float, risk: Risk) -> Floats:
    """Compute the rate of crashes in squalls, which add to the wind before the mesh can reef.

    Parameters
    ----------
    loading, strength_n, risk
        As for `breaking_gust_m_s`.

    Returns
    -------
    float or numpy.ndarray
        The rate of squalls in each wind where one would reach the breaking gust, and 0 in the others. [1/year]
    """
    in_squall_m_s = loading.wind_m_s + risk.squall_m_s
    is_fatal = in_squall_m_s > breaking_gust_m_s(loading, strength_n, risk)
    return risk.squalls_per_year * is_fatal


def lightning_crashes_per_year(height_m: Floats, risk: Risk) -> Floats:
    """Compute the rate of crashes from lightning.

    Parameters
    ----------
    height_m
        The plant's height H. [m]
    risk
        The ground flash density Ng, and the shares of the strikes that are avoided and that are fatal.

    Returns
    -------
    float or numpy.ndarray
        Crashes for each year aloft. [1/year]

    Notes
    -----
    A tether is taken to draw the flashes within three times its height, so ``strikes = Ng 9 pi H^2``, with H in km.
    """
    strikes_per_year = risk.flashes_per_km2_year * 9 * np.pi * (height_m / 1000) ** 2
    return strikes_per_year * (1 - risk.lightning_avoided) * risk.lightning_fatal
