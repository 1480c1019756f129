"""How series hang together in time. Gaps and uneven steps are allowed for."""

from collections.abc import Callable

import numpy as np

from ..dataset import Array
from ..timeline import durations_s

_FEWEST_PAIRS = 20


def pairs(time: Array, lag_s: int) -> tuple[Array, Array]:
    """Each sample that has a known one this long after it, and that one."""
    seconds = time.astype("datetime64[s]").view(np.int64)
    later = np.searchsorted(seconds, seconds + lag_s, side="right") - 1
    known = np.flatnonzero((seconds + lag_s < (seconds + durations_s(time))[later]) & (later > np.arange(len(time))))
    return known, later[known]


def autocorrelation(time: Array, values: Array, lag_s: int) -> float:
    first, second = pairs(time, lag_s)
    if len(first) < _FEWEST_PAIRS or not values[first].std() * values[second].std():
        return np.nan
    return float(np.corrcoef(values[first], values[second])[0, 1])


def memory_meter(time: Array, lags_s: Array, cycles: Array) -> Callable[[Array], Array]:
    """What gives the autocorrelation of a series at these lags, less all that the columns of `cycles` explain."""
    inverse = np.linalg.pinv(cycles.T @ cycles, rcond=1e-9)
    paired = [pairs(time, lag_s) for lag_s in lags_s]

    def measure(values: Array) -> Array:
        rest = values - cycles @ (inverse @ (cycles.T @ values))
        products = [np.mean(rest[one] * rest[other]) if len(one) >= _FEWEST_PAIRS else np.nan for one, other in paired]
        return np.array(products) / max(rest.var(), 1e-12)

    return measure


def decay_h(correlation: Callable[[int], float], step_s: int) -> float:
    """The time constant of the exponential that meets a correlation where that has fallen to a half."""
    lag_s = step_s
    found_h = 0.0
    while lag_s < 8760 * 3600 and np.isfinite(value := correlation(lag_s)):
        if value > 0.02:
            found_h = -lag_s / 3600 / np.log(min(value, 0.9999))
        if value < 0.5:
            break
        lag_s += step_s * max(lag_s // step_s // 2, 1)
    return float(min(found_h, 8760))


def spells_h(time: Array, happens: Array) -> Array:
    """The length of each unbroken run of samples in which something happens."""
    durations = durations_s(time)
    goes_on = happens[:-1] & (np.diff(time.astype("datetime64[s]").view(np.int64)) == durations[:-1])
    starts = happens & ~np.append(False, goes_on)
    return np.bincount(np.cumsum(starts)[happens], durations[happens] / 3600)[1:]
