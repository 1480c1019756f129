"""Confidence intervals."""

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
    """For each sample, its batch. Batches are long beside the weather's persistence, and each sees all seasons.

    Eight years or more are cut into years. Less is cut into blocks of up to half a month, dealt out to eight batches
    in turn. Under 24 days there is one batch, and so no interval.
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
    """A statistic of totals and the ends of its 95 % interval, from those totals on (total, batch)."""
    count = sums.shape[1]
    whole = sums.sum(axis=1, keepdims=True)
    with np.errstate(divide="ignore", invalid="ignore"):
        value = float(statistic(whole)[0])
        half = (
            student_t(count - 1) * float(np.std(statistic(whole - sums))) * (count - 1) ** 0.5 if count > 1 else np.nan
        )
    return value, value - half, value + half


def quantile_interval(values: Array, share: float) -> tuple[float, float, float]:
    """A quantile of independent values, and the order statistics that hold it with 95 % confidence, if any do."""
    ordered = np.concatenate([[np.nan], np.sort(values), [np.nan]])
    low, high = np.searchsorted(scipy.special.bdtr(np.arange(len(values)), len(values), share), [0.025, 0.975])
    method = "linear" if np.isfinite(values).all() else "nearest"
    return float(np.quantile(values, share, method=method)), float(ordered[low]), float(ordered[high + 1])  # type: ignore[call-overload]
