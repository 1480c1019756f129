"""The 10-minute winds that a coarser record leaves out, so that risk does not depend on the record's step.

A power of the wind is taken as a normal AR(1) process. A seeded series of that kind is bent, by kriging, until it
agrees with a sample and with its two neighbours.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from weather.dataset import Array

from .atmosphere import MS_PER_HOUR, Record

STEP_MS = 600_000
#: The wind to the first power is close to normal. A long record tells which of the others fits its strong winds.
_USUAL_POWER = 0.6
_POWERS = np.linspace(0.2, 1.6, 29)
#: The normal scores at which that is judged, and the hours that make a record long.
_SCORES = np.linspace(0, 3, 13)
_LONG_H = 4000
#: The persistence is found from samples this far apart, and is taken as this where the record is too short to tell.
_LAG_H = 6.0
_USUAL_PERSISTENCE_H = 12.0
_PERSISTENCES_H = np.geomspace(1, 200, 60)
#: The most samples that are read for the wind's habits, and the most winds that are put into one.
_READ = 2**17
_MOST_PARTS = 144
#: A power of two, so that a mask wraps an index round it.
_BANK = 2**14


@dataclass(frozen=True)
class WindDownscaler:
    """The habits of a power of the wind at one level of a record, as of 10-minute winds."""

    level: int
    seed: int
    #: Whether each sample is the wind at an instant, rather than the mean over its time.
    has_instants: bool
    power: float = _USUAL_POWER
    mean: float = 0.0
    deviation: float = 0.0
    persistence_h: float = _USUAL_PERSISTENCE_H

    @classmethod
    def fitted(cls, record: Record, height_m: float, seed: int) -> "WindDownscaler":
        level = min(int(np.searchsorted(record.levels_m, height_m)), len(record.levels_m) - 1)
        wind = np.asarray(record.variables["wind_speed_m_s"][level, :_READ], float)
        read = (each.tobytes() for each in (wind, record.start_ms[:_READ], record.end_ms[:_READ]))
        return replace(cls._of(level, record.instants_s, *read), seed=seed)

    @classmethod
    @lru_cache(8)
    def _of(cls, level: int, instants_s: int | None, winds: bytes, starts: bytes, ends: bytes) -> "WindDownscaler":
        """The arrays come as bytes, so that the many runs of a study on one record find their fit again."""
        wind = np.frombuffer(winds)
        start_ms = np.frombuffer(starts, np.int64)
        seed = 0
        step_h = float(np.median(np.frombuffer(ends, np.int64) - start_ms)) / MS_PER_HOUR
        has_instants = instants_s == round(3600 * step_h)
        known = np.isfinite(wind)
        if known.sum() < 2 or not np.ptp(wind[known]):
            return cls(level, seed, has_instants)
        is_long = bool(known.sum() * step_h >= _LONG_H)
        power, mean, deviation = _normal_form(wind[known], is_long)
        swings = wind**power - np.nanmean(wind**power)
        whole = np.nanstd(swings)
        if is_long:  # The daily cycle is smooth, and would pass for a short persistence.
            hour = start_ms // MS_PER_HOUR % 24
            swings -= (np.bincount(hour[known], swings[known], 24) / np.bincount(hour[known], None, 24).clip(1))[hour]
        spread = np.nanstd(swings) + 1e-30
        span_h = 1e-3 if has_instants else step_h
        persistence_h = _persistence_h(swings / spread, step_h, span_h)
        deviation *= float(spread / whole / _kept(span_h / persistence_h) ** 0.5)
        return cls(level, seed, has_instants, power, mean, deviation, persistence_h)

    def around(self, record: Record, rows: Array) -> Array:
        """How far the wind's power lies above that of each row, in the sample before and in that after."""
        first = max(int(rows[0]) - 1, 0)
        near = slice(first, int(rows[-1]) + 2)
        power = _roughly(record.variables["wind_speed_m_s"][self.level, near], self.power)
        rises = np.zeros(len(power) + 1, np.float32)
        np.copyto(rises[1:-1], np.diff(power), where=record.start_ms[near][1:] == record.end_ms[near][:-1])
        rises[np.isnan(rises)] = 0
        return np.array([-rises[rows - first], rises[1:][rows - first]])

    def may_reach(self, least_m_s: float, wind_m_s: Array, around: Array, longest_ms: int) -> Array:
        """Whether any of the winds that are put into a sample could be this strong."""
        parts = int(_parts(np.array(longest_ms)))
        if parts == 1:
            return wind_m_s >= least_m_s
        swing = np.maximum(*np.abs(around)) + 4 * self.deviation * (1 - self._alike**parts) ** 0.5
        return _roughly(wind_m_s, self.power) + swing >= least_m_s**self.power

    def fill(
        self, wind_m_s: Array, around: Array, start_ms: Array, end_ms: Array, least_m_s: float = 0.0
    ) -> tuple[Array, Array, Array]:
        """10-minute winds, from some speed up: the sample that each lies in, its speed, and its share of that sample.

        They do not depend on how a run is cut up.
        """
        parts = _parts(end_ms - start_ms)
        swing = wind_m_s**self.power - self.mean
        firsts = np.cumsum(parts) - parts
        filled = np.empty(parts.sum())
        for count in np.flatnonzero(np.bincount(parts)).tolist():
            chosen = np.flatnonzero(parts == count)
            weights = _kriging(self._alike, count, self.has_instants)[1]
            step = start_ms[chosen] // STEP_MS
            samples = _sampled_bank(self.seed, self._alike, count, self.has_instants)
            missed = [
                (swing + rise)[chosen] - self.deviation * samples[(step + shift) & (_BANK - 1)]
                for shift, rise in zip((-count, 0, count), (around[0], 0.0, around[1]), strict=True)
            ]
            steps = np.arange(count)[:, None]
            power = self.mean + self.deviation * _bank(self.seed, self._alike)[(step + steps) & (_BANK - 1)]
            for miss, weight in zip(missed, weights, strict=True):
                power += weight[:, None] * miss
            filled[firsts[chosen] + steps] = power
        filled = np.maximum(filled, 0.01)
        strong = np.flatnonzero(filled >= least_m_s**self.power)
        sample = np.repeat(np.arange(len(parts)), parts)[strong]
        return sample, filled[strong] ** (1 / self.power), 1 / parts[sample]

    @property
    def _alike(self) -> float:
        return float(np.exp(-STEP_MS / MS_PER_HOUR / self.persistence_h))


@lru_cache(32)
def _kriging(alike: float, parts: int, is_instant: bool) -> tuple[Array, Array]:
    """What a sample sees of its steps; and what three samples in a row tell of each step of the middle one."""
    sees = np.eye(parts)[parts // 2] if is_instant else np.full(parts, 1 / parts)
    steps = np.arange(3 * parts)
    three_see = np.kron(np.eye(3), sees)
    shared = three_see @ alike ** np.abs(steps[:, None] - steps)
    return sees, np.linalg.solve(shared @ three_see.T, shared[:, parts : 2 * parts])


@lru_cache(8)
def _bank(seed: int, alike: float) -> Array:
    """A unit AR(1) series whose end joins its start."""
    white = np.fft.rfft(np.random.default_rng([seed, 106]).standard_normal(_BANK))
    turns = np.exp(-2j * np.pi * np.fft.rfftfreq(_BANK))
    return np.fft.irfft(white * (1 - alike**2) ** 0.5 / (1 - alike * turns))


@lru_cache(8)
def _sampled_bank(seed: int, alike: float, parts: int, is_instant: bool) -> Array:
    """The sample that starts at each step of that series."""
    bank = _bank(seed, alike)
    return np.correlate(np.append(bank, bank[: parts - 1]), _kriging(alike, parts, is_instant)[0])


def _normal_form(wind_m_s: Array, is_long: bool) -> tuple[float, float, float]:
    """A power of the wind, and the mean and deviation of the normal distribution that its upper half follows.

    One power for all climates would put too much into the storms of a steady one, and nearly double its losses.
    """
    quantiles = np.quantile(wind_m_s, [NormalDist().cdf(score) for score in _SCORES])
    if not is_long or not np.ptp(quantiles):
        return _USUAL_POWER, float(np.mean(wind_m_s**_USUAL_POWER)), float(np.std(wind_m_s**_USUAL_POWER))
    power = float(_POWERS[np.argmax(np.corrcoef(_SCORES, quantiles ** _POWERS[:, None])[0, 1:])])
    deviation, mean = np.polyfit(_SCORES, quantiles**power, 1)
    return power, float(mean), float(deviation)


def _persistence_h(scores: Array, step_h: float, span_h: float) -> float:
    """From samples that are each a mean over `span_h`."""
    lag = max(round(_LAG_H / step_h), 1)
    products = scores[lag:] * scores[:-lag]
    if np.isfinite(products).sum() < 20 * lag:
        return _USUAL_PERSISTENCE_H
    half = np.minimum(span_h / _PERSISTENCES_H / 2, 100)
    alike = np.exp(-lag * step_h / _PERSISTENCES_H) * (np.sinh(half) / half) ** 2 / _kept(2 * half)
    return float(np.interp(np.nanmean(products), alike, _PERSISTENCES_H))


def _roughly(wind_m_s: Array, power: float) -> Array:
    """A power in the single precision that weather comes in, which takes a fifth of the time."""
    return np.exp(np.log(np.maximum(np.asarray(wind_m_s, np.float32), 1e-30)) * power)


def _parts(duration_ms: Array) -> Array:
    return np.clip((duration_ms + STEP_MS // 2) // STEP_MS, 1, _MOST_PARTS)


def _kept(span: Array | float) -> Array:
    """The share of the variance that is left in means over so many persistences."""
    return 2 / span * (1 + np.expm1(-span) / span)
