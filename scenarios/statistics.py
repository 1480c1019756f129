"""Confidence intervals."""

import numpy as np

from weather.form import Array


def student_t(degrees_of_freedom: float, confidence: float = 0.95) -> float:
    """Half the width of a two-sided interval, in standard errors."""
    from scipy.special import stdtrit

    return float(stdtrit(degrees_of_freedom, (1 + confidence) / 2))


def mean_interval(independent: Array) -> tuple[float, float, float]:
    """The mean of independent values, and the ends of its 95 % interval. One value gives no interval."""
    count, mean = len(independent), float(np.mean(independent))
    half = student_t(count - 1) * float(np.std(independent, ddof=1)) / count**0.5 if count > 1 else np.nan
    return mean, mean - half, mean + half
