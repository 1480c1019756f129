"""How often turbulence, a squall or lightning destroys a plant that is aloft."""

from typing import NamedTuple

import numpy as np

from ..basics import Floats
from .inputs import Risk

#: How often turbulence rises through its mean.
CROSSINGS_HZ = 0.05
SECONDS_PER_YEAR = 8760 * 3600.0


def turbulence_m_s(wind_m_s: Floats, height_m: Floats, intensity: float) -> Floats:
    """The standard deviation about a 10-minute wind. Above 150 m, it fades with height."""
    return intensity * (0.75 * wind_m_s + 5.6) * (np.maximum(height_m, 150) / 150) ** -0.2


def hourly_gust_m_s(wind_m_s: Floats, height_m: Floats, intensity: float) -> Floats:
    """The gust that is passed once an hour."""
    return wind_m_s + turbulence_m_s(wind_m_s, height_m, intensity) * np.sqrt(2 * np.log(3600 * CROSSINGS_HZ))


class GustLoading(NamedTuple):
    """A plant that is set for a 10-minute wind. Its drag and lift are per (m/s)^2 of gust, with the dynamic factor."""

    wind_m_s: Floats
    turbulence_m_s: Floats
    drag: Floats
    lift: Floats
    still_lift_n: Floats

    def tension_n(self, gust_m_s: Floats) -> Floats:
        return np.sqrt((self.drag * gust_m_s**2) ** 2 + (self.still_lift_n + self.lift * gust_m_s**2) ** 2)

    def gust_m_s(self, tension_n: Floats) -> Floats:
        """The gust at which the tension is reached; 0 if still air passes it."""
        square = self.drag**2 + self.lift**2 + 1e-30
        along = self.lift * self.still_lift_n
        spare = tension_n**2 - self.still_lift_n**2
        return np.sqrt(np.maximum(np.sqrt(along**2 + square * np.maximum(spare, 0)) - along, 0) / square) * (spare > 0)

    def upcrossing_rate_hz(self, gust_m_s: Floats) -> Floats:
        """How often the wind rises through a gust, by Rice's formula."""
        score = np.minimum(np.maximum(gust_m_s - self.wind_m_s, 0) / self.turbulence_m_s, 30)
        return CROSSINGS_HZ * np.exp(-0.5 * score * score)


def breaking_gust_m_s(loading: GustLoading, strength_n: float, risk: Risk) -> Floats:
    """The gust that breaks the tether or the envelope."""
    return np.minimum(loading.gust_m_s(strength_n * risk.strength_left), risk.envelope_limit_m_s)


def squall_crashes_per_year(loading: GustLoading, strength_n: float, risk: Risk) -> Floats:
    return risk.squalls_per_year * (loading.wind_m_s + risk.squall_m_s > breaking_gust_m_s(loading, strength_n, risk))


def lightning_crashes_per_year(height_m: Floats, risk: Risk) -> Floats:
    """A tether draws the flashes within three times its height."""
    strikes = risk.flashes_per_km2_year * 9 * np.pi * (height_m / 1000) ** 2
    return strikes * (1 - risk.lightning_avoided) * risk.lightning_fatal
