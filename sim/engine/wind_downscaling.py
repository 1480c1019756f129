"""Downscaling of the wind in time: the 10-minute winds that a coarser record leaves out.

A mean over 3 or 6 hours has lost the peaks that break a plant, so the risk of a crash would depend on the record's
time step. This module puts the lost variance back, by conditional simulation:

1. The wind is raised to a power that makes it nearly normal. This is the *transformed* wind.
2. The transformed wind is taken as an AR(1) process, whose mean, standard deviation and correlation time are fitted
   to the record.
3. A seeded AR(1) series with a 10-minute step is corrected, by kriging, until it agrees with each sample and with the
   sample on either side.

The series is indexed by the clock, so the winds do not depend on how a run is cut into chunks.
"""

from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from weather.dataset import Array

from .atmosphere import MS_PER_HOUR, Record

#: The time step of the downscaled wind.
STEP_MS = 600_000
#: The most steps that are put into one sample.
_MOST_STEPS = 144

#: The wind to this power is close to normal. A long record tells which of the trial powers best fits its strong winds.
_DEFAULT_POWER = 0.6
_TRIAL_POWERS = np.linspace(0.2, 1.6, 29)
#: The normal scores at which that fit is judged.
_SCORES = np.linspace(0, 3, 13)
_LONG_RECORD_H = 4000
#: The correlation time is found from samples this far apart.
_LAG_H = 6.0
#: The correlation time of a record that is too short to tell.
_DEFAULT_CORRELATION_TIME_H = 12.0
_TRIAL_CORRELATION_TIMES_H = np.geomspace(1, 200, 60)
#: The fit reads no more than this many samples from the start of the record.
_MOST_SAMPLES_FITTED = 2**17

#: The seeded series repeats after this many steps. It is a power of two, so that a bit mask wraps an index round it.
_NOISE_LENGTH = 2**14
#: Keeps its random numbers apart from the other streams of the same seed.
_NOISE_STREAM = 106


@dataclass(frozen=True)
class WindDownscaler:
    """The statistics of a record's 10-minute winds at one level, and the means to draw such winds.

    Attributes
    ----------
    level
        The index of the record's level to which it is fitted.
    seed
        Seeds the AR(1) series.
    has_instants
        Whether each sample is the wind at an instant, rather than the mean over its time step.
    power
        The exponent that transforms the wind.
    mean, deviation
        The mean and the standard deviation of the transformed 10-minute wind.
    correlation_time_h
        The lag at which its autocorrelation has fallen to 1/e. [h]
    """

    level: int
    seed: int
    has_instants: bool
    power: float = _DEFAULT_POWER
    mean: float = 0.0
    deviation: float = 0.0
    correlation_time_h: float = _DEFAULT_CORRELATION_TIME_H

    @classmethod
    def fitted(cls, record: Record, height_m: float, seed: int) -> "WindDownscaler":
        """Fit the statistics to a record, at its first level from `height_m` up, or else at its highest."""
        level = min(int(np.searchsorted(record.levels_m, height_m)), len(record.levels_m) - 1)
        samples = slice(_MOST_SAMPLES_FITTED)
        wind_m_s = np.asarray(record.variables["wind_speed_m_s"][level, samples], float)
        start_ms = record.start_ms[samples]
        end_ms = record.end_ms[samples]
        unseeded = _fit(level, record.instants_s, wind_m_s.tobytes(), start_ms.tobytes(), end_ms.tobytes())
        return replace(unseeded, seed=seed)

    def neighbour_rises(self, record: Record, rows: Array) -> Array:
        """Compute how far the transformed wind of the samples before and after each row lies above that row's.

        Returns
        -------
        numpy.ndarray
            Two rows: before, and after. A neighbour that is missing, or beyond a gap in time, counts as equal.
        """
        first = max(int(rows[0]) - 1, 0)
        window = slice(first, int(rows[-1]) + 2)
        transformed = _fast_power(record.variables["wind_speed_m_s"][self.level, window], self.power)
        is_contiguous = record.start_ms[window][1:] == record.end_ms[window][:-1]
        # Element i is the rise from sample i - 1 of the window to sample i.
        rises = np.zeros(len(transformed) + 1, np.float32)
        np.copyto(rises[1:-1], np.diff(transformed), where=is_contiguous)
        rises[np.isnan(rises)] = 0
        in_window = rows - first
        return np.array([-rises[in_window], rises[in_window + 1]])

    def may_reach(self, least_m_s: float, wind_m_s: Array, neighbour_rises: Array, longest_ms: int) -> Array:
        """Tell cheaply whether any 10-minute wind in each sample could be as strong as `least_m_s`."""
        steps = int(_steps_in(np.array(longest_ms)))
        if steps == 1:
            return wind_m_s >= least_m_s
        trend = np.maximum(*np.abs(neighbour_rises))
        four_deviations = 4 * self.deviation * (1 - self._step_correlation**steps) ** 0.5
        return _fast_power(wind_m_s, self.power) + (trend + four_deviations) >= least_m_s**self.power

    def downscale(
        self, wind_m_s: Array, neighbour_rises: Array, start_ms: Array, end_ms: Array, least_m_s: float = 0.0
    ) -> tuple[Array, Array, Array]:
        """Draw the 10-minute winds within some samples.

        Parameters
        ----------
        wind_m_s
            Each sample's wind. [m/s]
        neighbour_rises
            As the method of that name gives them.
        start_ms, end_ms
            Each sample's start and end on the clock. [ms]
        least_m_s
            Lighter winds are left out. [m/s]

        Returns
        -------
        sample : numpy.ndarray
            For each 10-minute wind, the index of the sample that it lies in.
        wind : numpy.ndarray
            Its speed. [m/s]
        share : numpy.ndarray
            Its share of that sample's time. [-]
        """
        steps = _steps_in(end_ms - start_ms)
        first_places = np.cumsum(steps) - steps
        anomaly = wind_m_s**self.power - self.mean
        before, after = neighbour_rises
        anomalies = np.array([anomaly + before, anomaly, anomaly + after])

        transformed = np.empty(steps.sum())
        for count in np.flatnonzero(np.bincount(steps)).tolist():  # Samples of one length are drawn together.
            chosen = np.flatnonzero(steps == count)
            places = first_places[chosen] + np.arange(count)[:, None]
            transformed[places] = self._conditioned(anomalies[:, chosen], start_ms[chosen] // STEP_MS, count)
        transformed = np.maximum(transformed, 0.01)

        kept = np.flatnonzero(transformed >= least_m_s**self.power)
        sample = np.repeat(np.arange(len(steps)), steps)[kept]
        return sample, transformed[kept] ** (1 / self.power), 1 / steps[sample]

    def _conditioned(self, anomalies: Array, first_step: Array, count: int) -> Array:
        """The transformed wind by step and sample: the seeded series, plus the kriged error of its own samples.

        The three rows of `anomalies` are those of the sample before, the sample itself and the sample after.
        """
        correlation = self._step_correlation
        noise = _noise(self.seed, correlation)
        noise_samples = _noise_samples(self.seed, correlation, count, self.has_instants)
        weights = _kriging_weights(correlation, count, self.has_instants)
        wrap = _NOISE_LENGTH - 1

        transformed = self.mean + self.deviation * noise[(first_step + np.arange(count)[:, None]) & wrap]
        for anomaly, shift, weight in zip(anomalies, (-count, 0, count), weights, strict=True):
            error = anomaly - self.deviation * noise_samples[(first_step + shift) & wrap]
            transformed += weight[:, None] * error
        return transformed

    @property
    def _step_correlation(self) -> float:
        """The autocorrelation from one 10-minute step to the next."""
        return float(np.exp(-STEP_MS / MS_PER_HOUR / self.correlation_time_h))


@lru_cache(8)
def _fit(level: int, instants_s: int | None, winds: bytes, starts: bytes, ends: bytes) -> WindDownscaler:
    """The fit, with no seed. The arrays come as bytes, so that the many runs of a study find it in the cache."""
    wind_m_s = np.frombuffer(winds)
    start_ms = np.frombuffer(starts, np.int64)
    end_ms = np.frombuffer(ends, np.int64)
    step_h = float(np.median(end_ms - start_ms)) / MS_PER_HOUR
    has_instants = instants_s == round(3600 * step_h)
    is_known = np.isfinite(wind_m_s)
    if is_known.sum() < 2 or not np.ptp(wind_m_s[is_known]):
        return WindDownscaler(level, 0, has_instants)

    is_long = bool(is_known.sum() * step_h >= _LONG_RECORD_H)
    power, mean, deviation = _fit_normal_transform(wind_m_s[is_known], is_long)
    anomalies = wind_m_s**power - np.nanmean(wind_m_s**power)
    total_spread = np.nanstd(anomalies)
    if is_long:  # The daily cycle is smooth, and would pass for a short correlation time.
        anomalies -= _daily_cycle(anomalies, start_ms, is_known)
    random_spread = np.nanstd(anomalies) + 1e-30

    averaging_h = 1e-3 if has_instants else step_h
    correlation_time_h = _fit_correlation_time_h(anomalies / random_spread, step_h, averaging_h)
    variance_kept = _variance_kept(averaging_h / correlation_time_h)
    deviation *= float(random_spread / total_spread / variance_kept**0.5)
    return WindDownscaler(level, 0, has_instants, power, mean, deviation, correlation_time_h)


def _fit_normal_transform(wind_m_s: Array, is_long: bool) -> tuple[float, float, float]:
    """A power of the wind, and the mean and deviation of the normal distribution that its upper half follows.

    The best power is the one with the straightest normal probability plot. One power for all climates would put too
    much into the storms of a steady one, and nearly double its crashes.
    """
    quantiles = np.quantile(wind_m_s, [NormalDist().cdf(score) for score in _SCORES])
    if not is_long or not np.ptp(quantiles):
        transformed = wind_m_s**_DEFAULT_POWER
        return _DEFAULT_POWER, float(np.mean(transformed)), float(np.std(transformed))
    straightness = np.corrcoef(_SCORES, quantiles ** _TRIAL_POWERS[:, None])[0, 1:]
    power = float(_TRIAL_POWERS[np.argmax(straightness)])
    deviation, mean = np.polyfit(_SCORES, quantiles**power, 1)
    return power, float(mean), float(deviation)


def _daily_cycle(values: Array, start_ms: Array, is_known: Array) -> Array:
    """For each sample, the mean of all those at its hour of the day."""
    hour = start_ms // MS_PER_HOUR % 24
    sums = np.bincount(hour[is_known], weights=values[is_known], minlength=24)
    counts = np.bincount(hour[is_known], minlength=24)
    return (sums / counts.clip(1))[hour]


def _fit_correlation_time_h(scores: Array, step_h: float, averaging_h: float) -> float:
    """The correlation time of the AR(1) process whose means over `averaging_h` have these scores' autocorrelation."""
    lag = max(round(_LAG_H / step_h), 1)
    products = scores[lag:] * scores[:-lag]
    if np.isfinite(products).sum() < 20 * lag:
        return _DEFAULT_CORRELATION_TIME_H
    half_span = np.minimum(averaging_h / _TRIAL_CORRELATION_TIMES_H / 2, 100)
    of_instants = np.exp(-lag * step_h / _TRIAL_CORRELATION_TIMES_H)
    of_means = of_instants * (np.sinh(half_span) / half_span) ** 2 / _variance_kept(2 * half_span)
    return float(np.interp(np.nanmean(products), of_means, _TRIAL_CORRELATION_TIMES_H))


def _variance_kept(span: Array | float) -> Array:
    """The share of an AR(1) process's variance in its means over x correlation times: (2/x) (1 - (1 - e^-x) / x)."""
    return 2 / span * (1 + np.expm1(-span) / span)


def _sampling_weights(steps: int, is_instant: bool) -> Array:
    """How a sample is made of its steps: it is the middle one, or the mean of them all."""
    return np.eye(steps)[steps // 2] if is_instant else np.full(steps, 1 / steps)


@lru_cache(32)
def _kriging_weights(correlation: float, steps: int, is_instant: bool) -> Array:
    """The weights of three samples in a row in the best linear estimate of each step of the middle one."""
    all_steps = np.arange(3 * steps)
    step_covariance = correlation ** np.abs(all_steps[:, None] - all_steps)
    sampling = np.kron(np.eye(3), _sampling_weights(steps, is_instant))
    cross_covariance = sampling @ step_covariance
    sample_covariance = cross_covariance @ sampling.T
    return np.linalg.solve(sample_covariance, cross_covariance[:, steps : 2 * steps])


@lru_cache(8)
def _noise(seed: int, correlation: float) -> Array:
    """An AR(1) series of unit variance. It is filtered in the frequency domain, so that its end joins its start."""
    white = np.random.default_rng([seed, _NOISE_STREAM]).standard_normal(_NOISE_LENGTH)
    one_step_delay = np.exp(-2j * np.pi * np.fft.rfftfreq(_NOISE_LENGTH))
    spectrum = np.fft.rfft(white) * (1 - correlation**2) ** 0.5 / (1 - correlation * one_step_delay)
    return np.fft.irfft(spectrum)


@lru_cache(8)
def _noise_samples(seed: int, correlation: float, steps: int, is_instant: bool) -> Array:
    """What a record of that series would show, for a sample that starts at each of its steps."""
    noise = _noise(seed, correlation)
    wrapped = np.append(noise, noise[: steps - 1])
    return np.correlate(wrapped, _sampling_weights(steps, is_instant))


def _fast_power(wind_m_s: Array, power: float) -> Array:
    """A power in the single precision that weather comes in, which takes a fifth of the time."""
    return np.exp(np.log(np.maximum(np.asarray(wind_m_s, np.float32), 1e-30)) * power)


def _steps_in(duration_ms: Array) -> Array:
    """The nearest whole number of 10-minute steps, and at least one."""
    return np.clip((duration_ms + STEP_MS // 2) // STEP_MS, 1, _MOST_STEPS)
