"""Confidence intervals for means, quantiles and ratios, and the batches that make a time series fit for them."""

from collections.abc import Callable

import numpy as np
import scipy

from weather.dataset import Array


def student_t(degrees_of_freedom: float, confidence: float = 0.95) -> float:
    """Half the width of a two-sided interval, in standard errors."""
    return float(scipy.special.stdtrit(degrees_of_freedom, (1 + confidence) / 2))


def mean_interval(independent: Array) -> tuple[float, float, float]:
    """The mean of independent values, and the ends of its 95 % interval. One value gives no interval."""
    count = len(independent)
    mean = float(np.mean(independent))
    half = student_t(count - 1) * float(np.std(independent, ddof=1)) / count**0.5 if count > 1 else np.nan
    return mean, mean - half, mean + half


def batches_of(hours: Array) -> Array:
    """Assign each sample, of the given length in hours, to one of several nearly independent batches.

    Batches are long compared with the weather's persistence, and each sees all seasons. A record of eight years or more
    is cut into years. A shorter one is cut into blocks of about half a month or less, which go to eight batches in
    turn. Under 24 days there is one batch, and so no interval.
    """
    clock_h = np.cumsum(hours) - hours
    total_h = float(hours.sum())
    if total_h >= 8 * 8760:
        count = int(total_h // 8760)
        return np.minimum(clock_h * count // total_h, count - 1).astype(int)
    if total_h < 24 * 24:
        return np.zeros(len(hours), int)
    blocks = 8 * max(round(total_h / (8 * 365)), 1)
    return np.minimum(clock_h * blocks // total_h, blocks - 1).astype(int) % 8


def jackknife(statistic: Callable[[Array], Array], sums: Array) -> tuple[float, float, float]:
    """Estimate a statistic of totals, and its 95 % interval, by leaving out one batch at a time.

    `sums` has a row for each total and a column for each batch. `statistic` maps each column of totals to a value.
    Returns the value and the interval's ends, which are NaN if there is only one batch.
    """
    count = sums.shape[1]
    totals = sums.sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        value = float(statistic(totals)[0])
        if count == 1:
            return value, np.nan, np.nan
        leave_one_out = statistic(totals - sums)
        half_width = student_t(count - 1) * float(np.std(leave_one_out)) * (count - 1) ** 0.5
    return value, value - half_width, value + half_width


def quantile_interval(values: Array, share: float) -> tuple[float, float, float]:
    """Estimate a quantile of independent values, with a distribution-free 95 % interval.

    The number of values below the true quantile is binomial, which tells the order statistics that enclose it. An end
    is NaN if there are too few values to have one.
    """
    ordered = np.concatenate([[np.nan], np.sort(values), [np.nan]])
    binomial_cdf = scipy.special.bdtr(np.arange(len(values)), len(values), share)
    low, high = np.searchsorted(binomial_cdf, [0.025, 0.975])
    method = "linear" if np.isfinite(values).all() else "nearest"
    quantile = np.quantile(values, share, method=method)  # type: ignore[call-overload]
    return float(quantile), float(ordered[low]), float(ordered[high + 1])
