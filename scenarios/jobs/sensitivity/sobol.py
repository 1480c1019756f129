"""Sobol indices by SciPy: where to evaluate a function, and the indices of its values. It knows nothing of plants."""

import warnings
from typing import NamedTuple

import numpy as np
import scipy

from weather.dataset import Array

_RESAMPLES = 999


class Indices(NamedTuple):
    """For each input, its first-order and total index, with the ends of their 95 % intervals."""

    first: Array
    first_low: Array
    first_high: Array
    total: Array
    total_low: Array
    total_high: Array


def sample_pairs(inputs: int, samples: int, seed: int) -> tuple[Array, Array]:
    """Draw the matrices A and B of Saltelli's scheme from a scrambled Sobol sequence.

    Parameters
    ----------
    inputs
        The number of inputs. The first ones are spread most evenly.
    samples
        A power of two. A larger draw starts with the smaller one.
    seed
        The seed of the scrambling.

    Returns
    -------
    a, b : numpy.ndarray
        Cumulative probabilities on (sample, input).
    """
    points = scipy.stats.qmc.Sobol(2 * inputs, bits=52, rng=np.random.default_rng([seed, 400])).random(samples)
    return points[:, 0::2], points[:, 1::2]


def indices_of(values: Array, seed: int) -> Indices:
    """Estimate a function's Sobol indices, with bias-corrected and accelerated bootstrap intervals.

    Parameters
    ----------
    values
        On (sample, 2 + input): the function at A, at B, and at A with each input in turn taken from B. There may be
        any number of samples.
    seed
        The seed of the bootstrap.

    Returns
    -------
    Indices
        All are exactly 0 for an input that never changed the value. As the true indices do, they lie between 0 and 1,
        and no first-order index is above its total.

    Notes
    -----
    The estimators are those of `scipy.stats.sobol_indices`. The intervals are made as its result's method `bootstrap`
    makes them, by a call of our own, because that method takes no seed.
    """
    estimate = _estimate(values)
    with warnings.catch_warnings(), np.errstate(divide="ignore", invalid="ignore"):
        warnings.simplefilter("ignore", scipy.stats.DegenerateDataWarning)  # Of the indices that are always 0.
        interval = scipy.stats.bootstrap(
            [np.arange(len(values))],
            lambda rows: _estimate(values[rows]),
            n_resamples=_RESAMPLES,
            rng=np.random.default_rng([seed, 401]),
        ).confidence_interval
    with_ends = np.array([estimate, np.fmin(interval.low, estimate), np.fmax(interval.high, estimate)])
    total = with_ends[:, 1].clip(0, 1)
    first = with_ends[:, 0].clip(0, total)
    return Indices(*first, *total)


def _estimate(values: Array) -> Array:
    """The first-order and the total indices, on (order, input).

    SciPy takes only a power of two of samples. So they are padded with samples whose values are all the mean. Those add
    nothing to any sum of squares or products, and an index is a ratio of two such sums.
    """
    count = 1 << (len(values) - 1).bit_length()
    padded = np.full((values.shape[1], count), values[:, :2].mean())
    padded[:, : len(values)] = values.T
    evaluations = {"f_A": padded[0], "f_B": padded[1], "f_AB": padded[2:, np.newaxis]}
    found = scipy.stats.sobol_indices(func=evaluations, n=count)
    return np.array([found.first_order, found.total_order])
