"""The hazard of a crash in one chunk of weather, for each failure mode.

The equations are in `airhes_model.practical.hazard`. This module applies them to a run's own weather and heights, and
to the 10-minute winds within each sample. It only gives rates: a SimPy process draws the crashes from them.
"""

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

from .plant import FailureModes
from .wind_downscaling import WindDownscaler

#: The failure modes that destroy a plant, in the order of the rows of a hazard.
CRASH_CAUSES = ("turbulence", "squall", "lightning", "mishap")
#: Gusts that break a plant less often than this, three times in a million years, are not counted.
_NEGLIGIBLE_HZ = 1e-13
#: A crash that comes faster than this comes at once, for all that a run can tell.
_AT_ONCE_HZ = 1e-3
#: The winds in which the worst case is tried, to find those that are too light to matter.
_SCREENING_STEP_M_S = 0.25
_SCREENING_WINDS_M_S = np.linspace(_SCREENING_STEP_M_S, 100, 400)


@dataclass(frozen=True)
class Exposure:
    """An operating plant in each sample of weather, and the time for which it is at risk there.

    A sample above the cut-out wind speed is exposed too, since some of its 10-minute winds may lie below that speed.
    Each array has a value for each sample.
    """

    failure_modes: FailureModes
    #: The tether's breaking load when new.
    strength_n: float
    downscaler: WindDownscaler
    start_ms: Array
    end_ms: Array
    wind_m_s: Array
    #: As `WindDownscaler.neighbour_rises` gives them.
    neighbour_rises: Array
    height_m: Array
    density_kg_m3: Array
    still_lift_n: Array
    exposed_s: Array
    #: Above this wind the plant is taken to be down. It is infinite where a policy keeps the plant up beyond it.
    cut_out_m_s: Array

    def ten_minute_winds(self, samples: Array, least_m_s: float = 0.0) -> tuple[Array, GustLoading, Array]:
        """Draw the 10-minute winds of some samples, up to the cut-out speed.

        Parameters
        ----------
        samples
            The samples' indices.
        least_m_s
            Lighter winds are left out. [m/s]

        Returns
        -------
        sample : numpy.ndarray
            For each 10-minute wind, the index of the sample that it lies in.
        loading : GustLoading
            The plant, trimmed for that wind.
        share : numpy.ndarray
            The wind's share of the sample's time. [-]
        """
        place, wind_m_s, share = self.downscaler.downscale(
            self.wind_m_s[samples],
            self.neighbour_rises[:, samples],
            self.start_ms[samples],
            self.end_ms[samples],
            least_m_s,
        )
        sample = samples[place]
        flying = np.flatnonzero(wind_m_s <= self.cut_out_m_s[sample] + 1e-9)
        sample = sample[flying]
        return sample, self._loading_in_samples(wind_m_s[flying], sample), share[flying]

    def hazards_hz(self) -> Array:
        """Compute the crashes per second aloft, with a row each for turbulence, squalls and lightning."""
        # The worst case in each wind tells which samples need a closer look.
        worst_case = self._loading(
            _SCREENING_WINDS_M_S, self.height_m.min(), self.density_kg_m3.max(), self.still_lift_n.max()
        )
        is_aloft = self.wind_m_s <= self.cut_out_m_s
        turbulence_hz = self._turbulence_hazard_hz(worst_case)
        squall_hz = self._squall_hazard_hz(worst_case, is_aloft)
        lightning_hz = is_aloft * lightning_crashes_per_year(self.height_m, self.failure_modes.risk) / SECONDS_PER_YEAR
        return np.minimum(np.array([turbulence_hz, squall_hz, lightning_hz], float), _AT_ONCE_HZ)

    def _turbulence_hazard_hz(self, worst_case: GustLoading) -> Array:
        """The rate at which gusts pass the breaking one, averaged over each sample's 10-minute winds."""
        least_m_s = _lightest_wind_m_s(self._breaking_rate_hz(worst_case) > _NEGLIGIBLE_HZ / 100)
        is_at_risk = (self.cut_out_m_s >= least_m_s) & (self.exposed_s > 0)
        if is_at_risk.any():
            longest_ms = int((self.end_ms - self.start_ms).max())
            is_at_risk &= self.downscaler.may_reach(least_m_s, self.wind_m_s, self.neighbour_rises, longest_ms)
        if not is_at_risk.any():
            return np.zeros(len(self.wind_m_s))
        sample, loading, share = self.ten_minute_winds(np.flatnonzero(is_at_risk), least_m_s)
        rate_hz = self._breaking_rate_hz(loading)
        is_counted = rate_hz > _NEGLIGIBLE_HZ
        return np.bincount(sample, weights=share * rate_hz * is_counted, minlength=len(self.wind_m_s))

    def _squall_hazard_hz(self, worst_case: GustLoading, is_aloft: Array) -> Array:
        """The rate of squalls, in the samples where one would break the plant."""
        risk = self.failure_modes.risk
        least_m_s = _lightest_wind_m_s(squall_crashes_per_year(worst_case, self.strength_n, risk) > 0)
        at_risk = np.flatnonzero(is_aloft & (self.wind_m_s >= least_m_s))
        hazard_hz = np.zeros(len(self.wind_m_s))
        if len(at_risk):
            loading = self._loading_in_samples(np.maximum(self.wind_m_s[at_risk], 0.01), at_risk)
            hazard_hz[at_risk] = squall_crashes_per_year(loading, self.strength_n, risk) / SECONDS_PER_YEAR
        return hazard_hz

    def _breaking_rate_hz(self, loading: GustLoading) -> Array:
        return loading.upcrossing_rate_hz(breaking_gust_m_s(loading, self.strength_n, self.failure_modes.risk))

    def _loading_in_samples(self, wind_m_s: Array, sample: Array) -> GustLoading:
        return self._loading(wind_m_s, self.height_m[sample], self.density_kg_m3[sample], self.still_lift_n[sample])

    def _loading(self, wind_m_s: Array, height_m: Array, density_kg_m3: Array, still_lift_n: Array) -> GustLoading:
        risk = self.failure_modes.risk
        drag_n, lift_n = self.failure_modes.forces_n(wind_m_s, density_kg_m3)
        return GustLoading(
            wind_m_s=wind_m_s,
            turbulence_m_s=turbulence_m_s(wind_m_s, height_m, risk.turbulence),
            drag=drag_n * risk.dynamic_factor / wind_m_s**2,
            lift=lift_n * risk.dynamic_factor / wind_m_s**2,
            still_lift_n=still_lift_n,
        )


def _lightest_wind_m_s(is_dangerous: Array) -> float:
    """A wind below all the screening winds that are dangerous; the strongest of them if none is."""
    if not is_dangerous.any():
        return float(_SCREENING_WINDS_M_S[-1])
    return float(_SCREENING_WINDS_M_S[np.argmax(is_dangerous)] - _SCREENING_STEP_M_S)
