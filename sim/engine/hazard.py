"""The hazard that a plant meets in one chunk of weather, by peril."""

from dataclasses import dataclass

import numpy as np

from airhes_model.practical import (
    SECONDS_PER_YEAR,
    GustLoading,
    breaking_gust_m_s,
    lightning_crashes_per_year,
    squall_crashes_per_year,
    turbulence_m_s,
)
from weather.dataset import Array

from .atmosphere import Atmosphere, Record
from .flight import Flight
from .plant import FailureModes
from .slots import Causes, Slots
from .wind_downscaling import WindDownscaler

CRASH_CAUSES = ("turbulence", "squall", "lightning", "mishap")
#: Gusts that break a plant less often than this, three times in a million years, are not counted.
_NEGLIGIBLE_HZ = 1e-13
#: A loss that comes faster than this comes at once, for all that a run can tell.
_AT_ONCE_HZ = 1e-3
_WINDS_M_S = np.linspace(0.25, 100, 400)


@dataclass(frozen=True)
class Exposure:
    """A plant at work in each sample, and the time for which it is exposed there.

    A sample above the limit for flight is exposed too, since some of its 10-minute winds may lie below that.
    """

    perils: FailureModes
    strength_n: float
    downscaler: WindDownscaler
    start_ms: Array
    end_ms: Array
    wind_m_s: Array
    #: Of the samples before and after, as the downscaler takes them.
    around: Array
    height_m: Array
    density_kg_m3: Array
    still_lift_n: Array
    exposed_s: Array
    #: The wind above which the plant is taken to be down. There is none if a policy keeps it up beyond its limit.
    cut_out_m_s: Array

    def ten_minute_winds(self, samples: Array, least_m_s: float = 0.0) -> tuple[Array, GustLoading, Array]:
        """The 10-minute winds in which it flies: the sample of each, the plant set for it, and its share."""
        place, wind, share = self.downscaler.fill(
            self.wind_m_s[samples], self.around[:, samples], self.start_ms[samples], self.end_ms[samples], least_m_s
        )
        flies = np.flatnonzero(wind <= self.cut_out_m_s[samples][place] + 1e-9)
        sample = samples[place[flies]]
        return sample, self._set_for(wind[flies], sample), share[flies]

    def hazards_hz(self) -> Array:
        """From turbulence, squalls and lightning, in each sample."""
        risk = self.perils.risk
        count = len(self.wind_m_s)
        # The worst case in each wind tells which samples need a closer look.
        worst = self._loading(_WINDS_M_S, self.height_m.min(), self.density_kg_m3.max(), self.still_lift_n.max())
        breaks = worst.upcrossing_rate_hz(breaking_gust_m_s(worst, self.strength_n, risk)) > _NEGLIGIBLE_HZ / 100
        least_m_s = _least(breaks)
        longest_ms = int((self.end_ms - self.start_ms).max())
        is_near = (self.cut_out_m_s >= least_m_s) & (self.exposed_s > 0)
        if is_near.any():
            is_near &= self.downscaler.may_reach(least_m_s, self.wind_m_s, self.around, longest_ms)
        turbulence, squalls, lightning = hazards = np.zeros((3, count))
        near = np.flatnonzero(is_near)
        if len(near):
            sample, loading, share = self.ten_minute_winds(near, least_m_s)
            rate = loading.upcrossing_rate_hz(breaking_gust_m_s(loading, self.strength_n, risk))
            turbulence += np.bincount(sample, share * rate * (rate > _NEGLIGIBLE_HZ), count)
        is_up = self.wind_m_s <= self.cut_out_m_s
        least_m_s = _least(squall_crashes_per_year(worst, self.strength_n, risk) > 0)
        near = np.flatnonzero(is_up & (self.wind_m_s >= least_m_s))
        if len(near):
            loading = self._set_for(np.maximum(self.wind_m_s[near], 0.01), near)
            squalls[near] = squall_crashes_per_year(loading, self.strength_n, risk) / SECONDS_PER_YEAR
        lightning += is_up * lightning_crashes_per_year(self.height_m, risk) / SECONDS_PER_YEAR
        return np.minimum(hazards, _AT_ONCE_HZ, out=hazards)

    def _set_for(self, wind_m_s: Array, sample: Array) -> GustLoading:
        return self._loading(wind_m_s, self.height_m[sample], self.density_kg_m3[sample], self.still_lift_n[sample])

    def _loading(self, wind_m_s: Array, height_m: Array, density_kg_m3: Array, still_lift_n: Array) -> GustLoading:
        risk = self.perils.risk
        drag, lift = (
            force * risk.dynamic_factor / wind_m_s**2 for force in self.perils.forces_n(wind_m_s, density_kg_m3)
        )
        return GustLoading(wind_m_s, turbulence_m_s(wind_m_s, height_m, risk.turbulence), drag, lift, still_lift_n)


def exposure_of(
    perils: FailureModes,
    strength_n: float,
    downscaler: WindDownscaler,
    record: Record,
    atmosphere: Atmosphere,
    flight: Flight,
    slots: Slots,
    causes: Causes,
) -> tuple[Exposure, Array]:
    """The exposure, and for each slot the hazard of each of the `CRASH_CAUSES`."""
    wind = flight.air.wind_speed_m_s
    seconds = np.diff(slots.edges_ms) / 1000
    is_over = (wind > perils.cut_out_m_s)[slots.sample]
    may_fly = slots.down == 0
    exposed_s = seconds * (may_fly | (is_over & (slots.down == causes.code("high_wind"))))
    cut_out_m_s = np.full(len(atmosphere), float(perils.cut_out_m_s))
    cut_out_m_s[slots.sample[may_fly & is_over]] = np.inf
    exposure = Exposure(
        perils,
        strength_n,
        downscaler,
        atmosphere.start_ms,
        atmosphere.end_ms,
        wind,
        downscaler.around(record, atmosphere.rows),
        flight.height_m,
        np.broadcast_to(flight.air_density_kg_m3, len(atmosphere)),
        flight.still_lift_n,
        np.bincount(slots.sample, exposed_s, len(atmosphere)),
        cut_out_m_s,
    )
    aloft = [rate_hz[slots.sample] * exposed_s for rate_hz in exposure.hazards_hz()]
    return exposure, np.array([*aloft, seconds * (perils.risk.mishaps_per_year / SECONDS_PER_YEAR)])


def _least(holds: Array) -> float:
    """A wind below all those of the table in which something holds."""
    return float(_WINDS_M_S[np.argmax(holds)] - 0.25) if holds.any() else float(_WINDS_M_S[-1])
