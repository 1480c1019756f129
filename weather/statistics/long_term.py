"""The long-term mean of something that was measured for one season: wind energy's measure-correlate-predict.

A long *reference* record gives an *index* that rises and falls with the measurement, such as wind times cloud water for
a fog collector. The index says how usual the measured season was, and the season's mean is scaled by that.
"""

from dataclasses import dataclass

import numpy as np
import scipy

from ..dataset import Array

#: 80 % of a normal distribution lies within this many standard deviations of its mean.
Z_80 = 1.2815516
#: The reference is used if its correlation with the measurements reaches this, and is unlikely to be chance.
LEAST_CORRELATION = 0.5
_SIGNIFICANCE = 0.05
FEWEST_PERIODS = 6
#: Measurements can speak against a reference if this share of their time has any amount.
_TELLING_WET_SHARE = 0.15
#: The index gets an offset, so that a season which it calls dry cannot be scaled up without bound. The offset is this
#: share of its long-term mean, and falls to nothing as the correlation goes from `_CLOSE_CORRELATION` to 1.
_OFFSET = 0.1
_CLOSE_CORRELATION = 0.95
#: Weather that lies further apart than this is taken as independent.
_BLOCK_DAYS = 7
#: The standard deviation, in the logarithm, of what no sample of one season shows: that other seasons differ in ways
#: which the index misses. The second is for an index of measured quantities that follows the measurements exactly.
SEASON_SIGMA = 0.4
_CLOSE_SEASON_SIGMA = 0.1
_SEASON_DAYS = 90
#: With fewer days than this a calendar month counts as not held.
LEAST_MONTH_DAYS = 3


@dataclass(frozen=True)
class Periods:
    """Measurements by day, or by reading where those are further apart."""

    #: The middle of each period, in datetime64.
    time: Array
    #: How much of each period was measured.
    days: Array
    #: The sums over that time. The index is NaN where the reference does not cover it.
    measured: Array
    index: Array

    def only(self, which: Array) -> "Periods":
        """Select periods."""
        return Periods(*(values[which] for values in vars(self).values()))

    @property
    def concurrent(self) -> "Periods":
        """The periods that the reference covers."""
        return self.only(np.isfinite(self.index))


@dataclass(frozen=True)
class Reference:
    """What is known of a reference record as a whole."""

    #: The long-term mean of its index, for a day.
    mean: float
    years: float
    #: Whether its index is of measured quantities, and rests on no estimate.
    is_measured: bool = False


@dataclass(frozen=True)
class LongTerm:
    """A long-term daily mean and its uncertainty, which is lognormal to each side of the median."""

    median: float
    #: The standard deviations of the logarithm, below and above the median.
    sigma_below: float
    sigma_above: float

    def at(self, score: Array | float) -> Array:
        """The values at these standard normal scores."""
        return self.median * np.exp(score * np.where(np.less(score, 0), self.sigma_below, self.sigma_above))

    @property
    def low(self) -> float:
        """The lower end of the 80 % range."""
        return float(self.at(-Z_80))

    @property
    def high(self) -> float:
        """The upper end of the 80 % range."""
        return float(self.at(Z_80))

    def p90(self, year_sigma: float) -> float:
        """What one year passes nine times in ten, given this uncertainty and that from year to year."""
        return float(self.median * np.exp(-Z_80 * np.hypot(self.sigma_below, year_sigma)))


@dataclass(frozen=True)
class Prediction:
    """The long-term mean, and how it came about."""

    long_term: LongTerm
    #: The measurements' own daily mean.
    season_mean: float
    #: Of the index with the measurements. None if there is no reference, or too little to correlate.
    correlation: float | None = None
    #: The index's mean in the measured periods, over its long-term mean.
    season_ratio: float | None = None
    uses_reference: bool = False


def predict(periods: Periods, reference: Reference | None, year_sigma: float) -> Prediction:
    """Predict the long-term daily mean of a measurement.

    Parameters
    ----------
    periods
        The measurements, with the reference's index beside them.
    reference
        The reference record, or None.
    year_sigma
        The standard deviation of the logarithm of a year's mean, which makes a short reference uncertain itself.

    Returns
    -------
    Prediction
        If the reference is of no use, its median is the measurements' own mean.

    Notes
    -----
    This is the method of ratios. With sums over the concurrent periods, and the index's long-term mean M::

        long term = sum(measured) / sum(index + 0.1 M days) x 1.1 M

    The uncertainty has two parts, which add in quadrature in the logarithm. One is the ratio's sampling error, from the
    scatter between blocks of 7 days. That alone covers far too seldom, so the other is 0.4 for one season. It falls
    with the root of the years that were measured, and for a measured index that follows the measurements closely. The
    manual's page on the validation of nets has the scores.
    """
    season_mean = mean_of_months(periods.time, periods.measured, periods.days, is_even=False)
    concurrent = periods.concurrent
    if reference is None or not reference.mean or not len(concurrent.days):
        return Prediction(_own_mean(periods, season_mean), season_mean)
    correlation = correlation_of(concurrent)
    season_ratio = float(concurrent.index.sum() / concurrent.days.sum() / reference.mean)
    if correlation is None or correlation < _needed_correlation(len(concurrent.days)):
        # A season with hardly any catch cannot show whether the reference is right, and so does not speak against it.
        is_telling = np.average(concurrent.measured > 0, weights=concurrent.days) >= _TELLING_WET_SHARE
        credence = np.clip((correlation or 0) / LEAST_CORRELATION, 0, 1) if is_telling else 1
        doubt = credence * np.log((1 + _OFFSET) / (season_ratio + _OFFSET))
        return Prediction(_own_mean(periods, season_mean, doubt), season_mean, correlation, season_ratio)

    offset = _OFFSET * min((1 - correlation) / (1 - _CLOSE_CORRELATION), 1)
    index = concurrent.index + offset * reference.mean * concurrent.days
    median = concurrent.measured.sum() / index.sum() * (1 + offset) * reference.mean
    season_sigma = _season_sigma(concurrent)
    if reference.is_measured:
        unexplained = np.sqrt(max(1 - correlation**2, 0) / (1 - LEAST_CORRELATION**2))
        season_sigma *= max(unexplained, _CLOSE_SEASON_SIGMA / SEASON_SIGMA)
    reference_sigma = year_sigma / np.sqrt(max(reference.years, 1))
    sigma = float(np.hypot(_sampling_sigma(concurrent, index), max(season_sigma, reference_sigma)))
    return Prediction(LongTerm(float(median), sigma, sigma), season_mean, correlation, season_ratio, True)


def correlation_of(periods: Periods) -> float | None:
    """Pearson's correlation of the measured and the index's rates, weighted by time. None if it is not defined."""
    if len(periods.days) < FEWEST_PERIODS:
        return None
    rates = np.array([periods.measured, periods.index]) / periods.days
    if np.any(np.ptp(rates, axis=1) <= 1e-9 * rates.max(axis=1)):
        return None
    covariance = np.cov(rates, aweights=periods.days)
    return float(min(covariance[0, 1] / np.sqrt(covariance[0, 0] * covariance[1, 1]), 1))


def month_days(time: Array, days: Array) -> Array:
    """How many days there are of each calendar month, from January on."""
    return np.bincount(_month(time), days, 12)


def mean_of_months(time: Array, amounts: Array, days: Array, is_even: bool = True) -> float:
    """The daily mean of some amounts, in which each calendar month that is held counts equally.

    Unless `is_even`, a month of which there are under 30 days counts only by those. That suits noisy measurements.
    """
    held_days = month_days(time, days)
    means = np.bincount(_month(time), amounts, 12) / np.maximum(held_days, 1e-9)
    weights = np.minimum(held_days, 30)
    if is_even and held_days.max() >= LEAST_MONTH_DAYS:
        weights = held_days >= LEAST_MONTH_DAYS
    return float(np.average(means, weights=weights))


def _month(time: Array) -> Array:
    return time.astype("datetime64[M]").astype(np.int64) % 12


def _needed_correlation(count: int) -> float:
    """A few readings reach a high correlation by chance, so they need more (a one-sided t-test)."""
    t = scipy.special.stdtrit(count - 2, 1 - _SIGNIFICANCE)
    return max(LEAST_CORRELATION, float(t / np.sqrt(count - 2 + t**2)))


def _own_mean(periods: Periods, mean: float, doubt: float = 0.0) -> LongTerm:
    """The measurements' mean. Its range reaches out by `doubt`, the logarithm of a correction that was not made."""
    sigma = np.hypot(_sampling_sigma(periods, periods.days), _season_sigma(periods))
    lean = doubt / Z_80
    return LongTerm(mean, float(np.hypot(sigma, min(lean, 0))), float(np.hypot(sigma, max(lean, 0))))


def _season_sigma(periods: Periods) -> float:
    """It is less for several years' seasons, and more for less than one season."""
    span_days = _days_since_first(periods.time)
    years = min(len(np.unique(span_days // 365)), max(periods.days.sum() / (2 * _SEASON_DAYS), 1))
    shortness = max(_SEASON_DAYS / (span_days[-1] + periods.days[-1]), 1) ** 0.25
    return float(SEASON_SIGMA * shortness / np.sqrt(years))


def _sampling_sigma(periods: Periods, index: Array) -> float:
    """The standard error of the logarithm of sum(measured) / sum(index), with the blocks as independent clusters."""
    _, block = np.unique(_days_since_first(periods.time) // _BLOCK_DAYS, return_inverse=True)
    count = block.max() + 1
    total = periods.measured.sum()
    relative_variance = 1.0
    if count > 1 and total:
        residuals = np.bincount(block, periods.measured / total - index / index.sum())
        relative_variance = count / (count - 1) * np.sum(residuals**2)
    return float(np.sqrt(np.log1p(relative_variance)))


def _days_since_first(time: Array) -> Array:
    return (time - time[0]) / np.timedelta64(1, "D")
