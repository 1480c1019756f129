"""Robust weights for a fit, so that spikes, unlogged stops and days with wrong weather do not pull it.

A weight is 1 for an ordinary residual and fades to 0 for an extreme one, first cell by cell and then day by day.
"""

import numpy as np

from weather.dataset import Array

from .telemetry import Columns

#: Residuals count in full up to the first of these many standard deviations, and not at all from the second.
_CELL_LIMITS = (4.0, 8.0)
_DAY_LIMITS = (3.0, 6.0)
#: With no flow where this many standard deviations were expected, and no logged mode, the plant is taken as stopped.
_STOP_SCORE = 2.5
#: The cells this near to several stopped ones may be a part of the stop.
_STOP_REACH = 6
#: A flow of more than this many times the largest expected one is not plausible.
_WILD = 1.5
#: The size of a typical good flow is this quantile of the flows above zero. Spikes are too few to move it.
_GOOD_FLOW = 0.75
#: The model has rounding errors below this where the mesh does not drip.
_ROUNDING_M3_PER_H = 1e-12
#: Fewer flows than this tell neither their size nor their spread.
_FEWEST_FLOWS = 10
#: The weather mistimes the cloud if more than this share of the water comes at the wrong time.
_MISTIMED_SHARE = 0.03
#: No log is taken as more exact than this share of its mean.
LEAST_NOISE = 0.01


def _fading(scores: Array, limits: tuple[float, float]) -> Array:
    """A weight that falls from 1 to 0 between two limits of a score's size."""
    return np.clip((limits[1] - np.abs(scores)) / (limits[1] - limits[0]), 0, 1)


def trust_in(cells: Columns, name: str, is_lenient: bool = False) -> Array:
    """Weigh each cell from 0 to 1 for one sensor. Only extreme cells are cut, so skewed noise does not bias the fit.

    With `is_lenient`, cells keep their weight if they are extreme only because the weather mistimes the cloud, or
    because the fit is too low.
    """
    known = np.isfinite(cells[name] + cells[f"expected_{name}"])
    if not known.any():
        return np.zeros(len(known))
    measured = cells[name][known]
    expected = cells[f"expected_{name}"][known]
    hours = cells["hours"][known]
    if is_lenient:
        expected = _raised_to(measured, expected)
    scores = (measured - expected) / _spread(measured, expected)
    stopped = (measured < 0.1 * expected) & (scores < -_STOP_SCORE) & (cells["knows_mode"][known] < 0.5)
    stopped |= np.convolve(stopped, np.ones(_STOP_REACH * 2 + 1))[_STOP_REACH:-_STOP_REACH] >= 3
    weight = _fading(scores, _CELL_LIMITS) * ~stopped
    plausible = np.abs(measured) <= _WILD * np.max(expected)
    if is_lenient and _is_mistimed(measured[plausible], expected[plausible]):
        weight = plausible
    day = np.unique(cells["start_s"][known] // 86400, return_inverse=True)[1]
    daily_measured = np.bincount(day, weight * hours * measured)
    daily_expected = np.bincount(day, weight * hours * expected)
    daily_scores = (daily_measured - daily_expected) / _spread(daily_measured, daily_expected)
    trust = np.zeros(len(known))
    trust[known] = weight * _fading(daily_scores, _DAY_LIMITS)[day]
    return trust


def _raised_to(measured: Array, expected: Array) -> Array:
    """The expected flows, scaled up to the measured ones. Beside a low fit, real water would look like spikes.

    Where either has too few flows to tell their size, nothing is expected, and so no flow is extreme.
    """
    measured_flows = measured[measured > _ROUNDING_M3_PER_H]
    is_flow = expected > _ROUNDING_M3_PER_H
    if min(len(measured_flows), is_flow.sum()) < _FEWEST_FLOWS:
        return np.zeros(len(expected))
    ratio = np.quantile(measured_flows, _GOOD_FLOW) / np.quantile(expected[is_flow], _GOOD_FLOW)
    return np.where(is_flow, expected * max(ratio, 1), 0)


def _is_mistimed(measured: Array, expected: Array) -> bool:
    """Whether much water comes unexpected, and about as much fails to come. Spikes and stops do not pair so."""
    ample = np.mean(expected[expected > 0]) / 2 if np.any(expected > 0) else np.inf
    unexpected = measured[(measured > ample) & (expected < 0.1 * measured)].sum()
    failed = expected[(expected > ample) & (measured < 0.1 * expected)].sum()
    return bool(min(unexpected, failed) > max(_MISTIMED_SHARE * expected.sum(), max(unexpected, failed) / 3))


def _spread(measured: Array, expected: Array) -> Array:
    """The errors' standard deviation as it grows with the flow, from a quantile that outliers do not move.

    Water that was not expected is judged as water that was, and failed to come.
    """
    errors = measured - expected
    order = np.flatnonzero(expected > 0)
    if len(order) < _FEWEST_FLOWS:
        return np.full(len(errors), np.inf)
    groups = np.array_split(order[np.argsort(expected[order])], min(len(order) // 30 + 1, 6))
    # For normal errors, the 70th percentile of their size is 1.036 standard deviations.
    spreads = np.array([np.quantile(np.abs(errors[group]), 0.7) / 1.036 for group in groups])
    middles = np.array([np.median(expected[group]) for group in groups])
    spread = np.interp(np.maximum(expected, measured), middles, spreads) * np.maximum(expected / middles[-1], 1)
    return np.maximum(spread, max(0.3 * spreads.mean(), LEAST_NOISE * middles.mean()))
