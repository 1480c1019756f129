"""The hazard that a plant bears between two times, and the time by which it has borne a given amount."""

from bisect import bisect_right
from collections.abc import Callable

import numpy as np

from airhes_model.practical import SECONDS_PER_YEAR
from weather.dataset import Array

from .atmosphere import Record
from .course import Course
from .hazard import Exposure
from .wind_downscaling import WindDownscaler

#: Hazard is summed in whole parts of this, so that no rounding depends on how a run is cut into chunks.
PARTS = 10**12
#: No plant survives this much hazard, and more could overflow the sum.
_CERTAIN = 150.0


def exposure_of(
    course: Course, may_fly: Array, is_stormy: Array, downscaler: WindDownscaler, record: Record
) -> Exposure:
    """A plant's exposure if no outage stops it: wherever it may fly, and where it is down only for its cut-out wind."""
    rig = course.physics.plant.rig
    assert rig.perils
    atmosphere = course.physics.atmosphere
    flight = course.flight
    wind_m_s = flight.air.wind_speed_m_s
    is_above_cut_out = wind_m_s > rig.perils.cut_out_m_s
    is_exposed = may_fly | (is_stormy & is_above_cut_out)
    cut_out_m_s = np.full(len(atmosphere), float(rig.perils.cut_out_m_s))
    cut_out_m_s[may_fly & is_above_cut_out] = np.inf  # The policy keeps it up.
    return Exposure(
        failure_modes=rig.perils,
        strength_n=rig.strength_n,
        downscaler=downscaler,
        start_ms=atmosphere.start_ms,
        end_ms=atmosphere.end_ms,
        wind_m_s=wind_m_s,
        neighbour_rises=downscaler.neighbour_rises(record, atmosphere.rows),
        height_m=flight.height_m,
        density_kg_m3=np.broadcast_to(flight.air_density_kg_m3, len(atmosphere)),
        still_lift_n=flight.still_lift_n,
        exposed_s=(atmosphere.end_ms - atmosphere.start_ms) / 1000 * is_exposed,
        cut_out_m_s=cut_out_m_s,
    )


class Hazards:
    """The hazard of a crash along a timetable, in `PARTS`. A sheltered plant bears only that of mishaps."""

    def __init__(self, exposure: Exposure, edges_ms: Array, sample_at: Callable[[int], int]) -> None:
        self._sample_at = sample_at
        self.exposure = exposure
        self._edges_ms = edges_ms.data
        self.end_ms = int(edges_ms[-1])
        #: Of turbulence, squalls and lightning, on (cause, sample).
        self._flight_hz = exposure.hazards_hz()
        self._flight_hz *= exposure.exposed_s > 0
        self._mishap_hz = exposure.failure_modes.risk.mishaps_per_year / SECONDS_PER_YEAR
        total_hz = self._flight_hz.sum(axis=0) + self._mishap_hz
        self._total_hz = total_hz.data
        seconds = np.diff(edges_ms) / 1000
        #: The hazard from the timetable's start to each edge.
        self._exposed_sums = _running_total(total_hz * seconds)
        self._sheltered_sums = _running_total(self._mishap_hz * seconds)
        #: The most that the plant can bear along it.
        self.total = self._exposed_sums[-1]

    def by_cause(self, exposed_s: Array, all_s: Array, firsts: Array) -> Array:
        """The expected crashes on (cause, period), for so many seconds of each sample in flight and in all.

        The periods start with the samples `firsts`.
        """
        in_flight = [np.add.reduceat(rate_hz * exposed_s, firsts) for rate_hz in self._flight_hz]
        return np.array([*in_flight, np.add.reduceat(all_s, firsts) * self._mishap_hz])

    def between(self, start_ms: int, end_ms: int, is_sheltered: bool) -> int:
        """The hazard between two times."""
        if end_ms <= start_ms:
            return 0
        first = self._sample_at(start_ms)
        last = self._sample_at(end_ms - 1)
        if first == last:
            return self._in_sample(first, end_ms - start_ms, is_sheltered)
        sums = self._sheltered_sums if is_sheltered else self._exposed_sums
        head = self._in_sample(first, self._edges_ms[first + 1] - start_ms, is_sheltered)
        tail = self._in_sample(last, end_ms - self._edges_ms[last], is_sheltered)
        return head + sums[last] - sums[first + 1] + tail

    def borne_within(self, start_ms: int, end_ms: int, is_sheltered: bool) -> int:
        """As `between`, but rounded as if the sample in which it ends went on uncut."""
        sample = self._sample_at(end_ms)
        from_ms = max(self._edges_ms[sample], start_ms)
        length_ms = self._edges_ms[sample + 1] - from_ms
        in_sample = self._in_sample(sample, length_ms, is_sheltered) * (end_ms - from_ms) // length_ms
        return self.between(start_ms, from_ms, is_sheltered) + in_sample

    def reached_ms(self, start_ms: int, amount: int, is_sheltered: bool) -> int:
        """When the hazard since a time passes an amount. A time after the timetable's end, if it does not."""
        edges_ms = self._edges_ms
        if amount < 0:
            return start_ms
        sample = self._sample_at(start_ms)
        in_sample = self._in_sample(sample, edges_ms[sample + 1] - start_ms, is_sheltered)
        if amount >= in_sample:
            sums = self._sheltered_sums if is_sheltered else self._exposed_sums
            total = sums[sample + 1] + amount - in_sample
            if total >= sums[-1]:
                return edges_ms[-1] + 1
            sample = bisect_right(sums, total) - 1
            start_ms = edges_ms[sample]
            amount = total - sums[sample]
            in_sample = sums[sample + 1] - sums[sample]
        return start_ms + (edges_ms[sample + 1] - start_ms) * amount // in_sample

    def cause_at(self, clock_ms: int, is_sheltered: bool, chance: float) -> int:
        """The cause of a crash at a time, drawn with a `chance` from 0 to 1, in proportion to the causes' hazards."""
        flight_hz = self._flight_hz[:, self._sample_at(clock_ms)] * (not is_sheltered)
        shares = np.cumsum([*flight_hz, self._mishap_hz])
        return int(np.searchsorted(shares, chance * shares[-1]))

    def _in_sample(self, sample: int, length_ms: int, is_sheltered: bool) -> int:
        rate_hz = self._mishap_hz if is_sheltered else self._total_hz[sample]
        hazard = rate_hz * (length_ms / 1000)
        return int((hazard if hazard < _CERTAIN else _CERTAIN) * PARTS)


def _running_total(hazards: Array) -> memoryview:
    sums = np.zeros(len(hazards) + 1, np.int64)
    np.cumsum((np.minimum(hazards, _CERTAIN) * PARTS).astype(np.int64), out=sums[1:])
    return sums.data
