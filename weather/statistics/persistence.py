"""Persistence in time: autocorrelation, decorrelation time and spells. Gaps and uneven steps are allowed for."""

from collections.abc import Callable

import numpy as np

from ..dataset import Array
from ..timeline import durations_s

_FEWEST_PAIRS = 20
_YEAR_H = 8760
#: A smaller correlation is too near to noise to give a time constant.
_LEAST_CORRELATION = 0.02


def autocorrelation(time: Array, values: Array, lag_s: int) -> float:
    """The Pearson correlation of a series with itself some time later.

    Parameters
    ----------
    time
        The stamps, as rising datetime64.
    values
        One for each stamp, with none missing.
    lag_s
        The lag, in seconds.

    Returns
    -------
    float
        From -1 to 1. NaN for a constant series, or if under 20 pairs of samples lie that far apart.
    """
    earlier, later = _lagged_pairs(time, lag_s)
    if len(earlier) < _FEWEST_PAIRS or values[earlier].std() * values[later].std() == 0:
        return np.nan
    return float(np.corrcoef(values[earlier], values[later])[0, 1])


def residual_autocorrelation(time: Array, lags_s: Array, harmonics: Array) -> Callable[[Array], Array]:
    """Prepare to find the autocorrelation of many series on the same stamps, each with its cycles taken out.

    Parameters
    ----------
    time
        The stamps, as rising datetime64.
    lags_s
        The lags, in seconds.
    harmonics
        On (time, harmonic). What these explain of a series, by least squares, is taken out.

    Returns
    -------
    callable
        It takes a series, and gives its autocorrelation at each lag: NaN where there are under 20 pairs.
    """
    inverse = np.linalg.pinv(harmonics.T @ harmonics, rcond=1e-9)
    pairs_by_lag = [_lagged_pairs(time, lag_s) for lag_s in lags_s]

    def measure(values: Array) -> Array:
        residual = values - harmonics @ (inverse @ (harmonics.T @ values))
        covariances = [
            np.mean(residual[earlier] * residual[later]) if len(earlier) >= _FEWEST_PAIRS else np.nan
            for earlier, later in pairs_by_lag
        ]
        return np.array(covariances) / max(residual.var(), 1e-12)

    return measure


def decorrelation_time_h(time: Array, values: Array, step_s: int) -> float:
    """The time in which the autocorrelation of a series falls to 1/e, if it falls exponentially.

    Parameters
    ----------
    time, values
        As for `autocorrelation`.
    step_s
        The usual step between stamps, in seconds. It is the first lag tried.

    Returns
    -------
    float
        In hours, at most a year. 0 if even neighbouring samples are uncorrelated.

    Notes
    -----
    The lag grows until the autocorrelation `r` falls under 0.5. The result is ``-lag / ln(r)`` there, which is exact
    for a first-order autoregressive series.
    """
    lag_s = step_s
    time_h = 0.0
    while lag_s < _YEAR_H * 3600:
        correlation = autocorrelation(time, values, lag_s)
        if not np.isfinite(correlation):
            break
        if correlation > _LEAST_CORRELATION:
            time_h = -lag_s / 3600 / np.log(min(correlation, 0.9999))
        if correlation < 0.5:
            break
        lag_s += step_s * max(lag_s // step_s // 2, 1)  # By about half, in whole steps.
    return float(min(time_h, _YEAR_H))


def spells_h(time: Array, happens: Array) -> Array:
    """The length of each spell: an unbroken run of samples in which something happens.

    Parameters
    ----------
    time
        The stamps, as rising datetime64. A gap in them ends a spell.
    happens
        True or false for each stamp.

    Returns
    -------
    numpy.ndarray
        In hours, in the order in which the spells came.
    """
    durations = durations_s(time)
    has_no_gap_after = np.diff(time.astype("datetime64[s]").view(np.int64)) == durations[:-1]
    follows_spell = np.append(False, happens[:-1] & has_no_gap_after)
    spell_number = np.cumsum(happens & ~follows_spell)
    return np.bincount(spell_number[happens], durations[happens] / 3600)[1:]


def _lagged_pairs(time: Array, lag_s: int) -> tuple[Array, Array]:
    """The index of each sample that has another one holding this long after it, and the index of that one."""
    seconds = time.astype("datetime64[s]").view(np.int64)
    ends = seconds + durations_s(time)
    later = np.searchsorted(seconds, seconds + lag_s, side="right") - 1
    is_outside_gaps = seconds + lag_s < ends[later]
    is_another_sample = later > np.arange(len(time))
    earlier = np.flatnonzero(is_outside_gaps & is_another_sample)
    return earlier, later[earlier]
