"""A robust fit of a few parameters to a log, with intervals that allow for errors that persist."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from weather.form import Array

from .telemetry import Columns

#: Residuals count in full up to the first of these many standard deviations, and not at all from the second.
_CELL_LIMITS, _DAY_LIMITS = (4.0, 8.0), (3.0, 6.0)
#: With no flow where this many standard deviations were expected, and no logged mode, the plant is taken as stopped.
_STOP_SCORE = 2.5
#: The cells this near to several stopped ones may be a part of the stop.
_STOP_REACH = 6
#: What the log cannot tell is held within about a factor of ten of where it started.
_PRIOR_SD = np.log(10) / 2
_SCAN = np.array([0.0, -0.5, 0.5, -1.0, 1.0, -1.5, 1.5, -2.0, 2.0, -4.0, 4.0])
_FAR_STARTS = (2.0, 3.5, -2.0)
_STEP = 0.01
#: No log is taken as more exact than this share of its mean.
_LEAST_NOISE = 0.01
_ROUNDS = 3
#: A total is missed if by this many standard errors. Its residual is then made this many times as large.
_CLEAR_MISS, _TOTAL_WEIGHT = 2.5, 20.0
_MOST_BLOCKS, _BLOCK_DAYS = 16, 4


class Parameter(NamedTuple):
    """It is fitted as the logit of its place between its bounds, which far from the upper one is its logarithm."""

    start: float
    low: float
    high: float

    def at(self, offset: float) -> float:
        span = self.high - self.low
        margin = min(span / 100, 0.1) if self.start in (self.low, self.high) else 0.0
        inside = float(np.clip(self.start, self.low + margin, self.high - margin))
        odds = (inside - self.low) / (self.high - inside) * np.exp(np.clip(offset, -30, 30))
        return float(self.low + span * odds / (1 + odds))


@dataclass(frozen=True)
class Estimate:
    values: list[float]
    lows: list[float]
    highs: list[float]
    correlation: Array
    #: For each parameter, whether it changes the model's figures at all, and the others that can stand in for it.
    acts: list[bool]
    confounded: list[tuple[int, int]]
    blocks: int
    #: The share of the cells with water that were given less than half their weight.
    outlier_share: float
    #: Whether the fit is held to the total of the water.
    is_balanced: bool


def fit(compare: Callable[[list[float]], Columns], parameters: list[Parameter]) -> Estimate:
    """Least squares in which wild cells and wild days lose their weight. `compare` gives the cells for some values.

    Errors in the weather make least squares fit too little water. If it misses the log's total by more than chance
    would, the fit is held to that total. The covariance is a jackknife over long blocks of time, so it holds
    whatever the errors' correlation within one.
    """
    from scipy.optimize import least_squares

    @lru_cache(4)
    def cells_at(*offsets: float) -> Columns:
        return compare([each.at(offset) for each, offset in zip(parameters, offsets, strict=True)])

    offsets = np.zeros(len(parameters))
    first = cells_at(*offsets)
    channels = [name for name in ("water", "tension") if np.isfinite(first[name]).sum() > 10]
    sure_h = first["hours"] * (first["is_sure"] > 0.5)

    def errors(offsets: Array) -> Array:
        cells = cells_at(*offsets)
        return np.nan_to_num([cells[name] - cells[f"expected_{name}"] for name in channels])

    def weighted(offsets: Array) -> Array:
        return np.append(np.sqrt(weights) * errors(offsets), offsets / _PRIOR_SD)

    def slopes(offsets: Array) -> Array:
        steps = _STEP * np.eye(len(offsets))
        return np.column_stack([weighted(offsets + step) - weighted(offsets - step) for step in steps]) / (2 * _STEP)

    sizes = np.array([[np.nanmean(np.abs(first[name])) or 1.0] for name in channels])

    def loss(offsets: Array) -> float:
        return float(np.sum(_soft(errors(offsets) / sizes) * sure_h))

    def best_of(tried: list[Array]) -> Array:
        """The first that is as good as any."""
        losses = np.array([loss(each) for each in tried])
        return tried[np.argmax(losses <= losses.min() * (1 + 1e-3))]

    axes = np.eye(len(offsets))
    for axis in axes:
        offsets = best_of([offsets + step * axis for step in _SCAN])
    weights = sure_h / sizes**2 / np.sqrt(1 + (errors(offsets) / sizes / 10) ** 2)
    # A parameter may have no effect at its start, as the friction of a hose that is never full, and so hide the truth.
    flat = axes[~slopes(offsets)[: -len(offsets)].any(axis=0)] if len(offsets) > 1 else axes[:0]
    starts = [offsets, *(offsets + step * axis for axis in flat for step in _FAR_STARTS)]
    if starts[1:]:
        offsets = best_of([least_squares(weighted, each, slopes, xtol=1e-3, max_nfev=10).x for each in starts])
    for _ in range(_ROUNDS):
        offsets = least_squares(weighted, offsets, slopes, xtol=1e-4, ftol=1e-7, max_nfev=25).x
        trust = np.array([_trust(cells_at(*offsets), name) for name in channels]) * (sure_h > 0)
        variances = np.sum(trust * sure_h * errors(offsets) ** 2, axis=1) / np.maximum(trust.sum(axis=1), 1)
        weights = trust * sure_h / np.maximum(variances[:, None], (_LEAST_NOISE * sizes) ** 2)
    offsets = least_squares(weighted, offsets, slopes, xtol=1e-4, ftol=1e-7, max_nfev=25).x
    wet = (np.fmax(first["water"], first["expected_water"]) > 0) & (sure_h > 0)
    is_balanced = _misses_total((trust[0] * sure_h)[wet], errors(offsets)[0, wet], first["water"][wet])
    # One more residual: the weighted sum of the water's errors.
    total = np.sqrt(weights) * (np.array(channels) == "water")[:, None]
    total = np.append(is_balanced * _TOTAL_WEIGHT * total / max(np.linalg.norm(total), 1e-30), np.zeros(len(offsets)))
    if is_balanced:
        offsets = least_squares(
            lambda at: np.append(each := weighted(at), total @ each),
            offsets,
            lambda at: np.vstack([each := slopes(at), total @ each]),
            xtol=1e-4,
            ftol=1e-7,
            max_nfev=40,
        ).x
    outliers = float(np.mean(trust[0][wet] < 0.5)) if wet.any() else 0.0
    return _with_intervals(parameters, offsets, slopes(offsets), weighted(offsets), total, first["start_s"], outliers)


def _misses_total(hours: Array, errors: Array, water: Array) -> bool:
    if len(hours) < _MOST_BLOCKS:
        return False
    sums = np.array([each.sum() for each in np.array_split(hours * errors, _MOST_BLOCKS)])
    by_chance = _CLEAR_MISS * sums.std(ddof=1) * np.sqrt(_MOST_BLOCKS)
    return bool(abs(sums.sum()) > max(by_chance, _LEAST_NOISE * (hours @ water)))


def _soft(scores: Array) -> Array:
    return np.sqrt(1 + scores**2) - 1


def _fading(scores: Array, limits: tuple[float, float]) -> Array:
    return np.clip((limits[1] - np.abs(scores)) / (limits[1] - limits[0]), 0, 1)


def _trust(cells: Columns, name: str) -> Array:
    """A weight from 0 to 1 for each cell. It cuts only far out, so that skewed noise does not bias the mean."""
    known = np.isfinite(cells[name] + cells[f"expected_{name}"])
    if not known.any():
        return np.zeros(len(known))
    measured, expected, hours = cells[name][known], cells[f"expected_{name}"][known], cells["hours"][known]
    scores = (measured - expected) / _spread(measured, expected)
    stopped = (measured < 0.1 * expected) & (scores < -_STOP_SCORE) & (cells["knows_mode"][known] < 0.5)
    stopped |= np.convolve(stopped, np.ones(_STOP_REACH * 2 + 1))[_STOP_REACH:-_STOP_REACH] >= 3
    weight = _fading(scores, _CELL_LIMITS) * ~stopped
    day = np.unique(cells["start_s"][known] // 86400, return_inverse=True)[1]
    by_day = [np.bincount(day, weight * hours * each) for each in (measured, expected)]
    trust = np.zeros(len(known))
    trust[known] = weight * _fading((by_day[0] - by_day[1]) / _spread(*by_day), _DAY_LIMITS)[day]
    return trust


def _spread(measured: Array, expected: Array) -> Array:
    """The errors' standard deviation as it grows with the flow, from a quantile that outliers do not move.

    Water that was not expected is judged as water that was, and failed to come.
    """
    errors, order = measured - expected, np.flatnonzero(expected > 0)
    if len(order) < 10:
        return np.full(len(errors), np.inf)
    groups = np.array_split(order[np.argsort(expected[order])], min(len(order) // 30 + 1, 6))
    spreads = np.array([np.quantile(np.abs(errors[group]), 0.7) / 1.036 for group in groups])
    middles = np.array([np.median(expected[group]) for group in groups])
    spread = np.interp(np.maximum(expected, measured), middles, spreads) * np.maximum(expected / middles[-1], 1)
    return np.maximum(spread, max(0.3 * spreads.mean(), _LEAST_NOISE * middles.mean()))


def _with_intervals(
    parameters: list[Parameter],
    offsets: Array,
    slopes: Array,
    residuals: Array,
    total: Array,
    start_s: Array,
    outliers: float,
) -> Estimate:
    from scipy.special import stdtrit

    size = len(parameters)
    levers = slopes + np.outer(total, total @ slopes)  # At the fit, these are square to the residuals.
    slopes, levers = (each[:-size].reshape(-1, len(start_s), size) for each in (slopes, levers))
    pulls = np.einsum("cti,ct->ti", levers, residuals[:-size].reshape(-1, len(start_s)))
    information, stiffness = (np.einsum("cti,ctj->tij", each, slopes) for each in (slopes, levers))
    prior, whole = np.eye(size) / _PRIOR_SD**2, information.sum(axis=0)
    # Blocks hold equal shares of what the log tells, so that a dry season does not count as evidence.
    told = np.cumsum(np.sqrt(np.einsum("tii->ti", information) / np.maximum(np.diag(whole), 1e-30)).sum(axis=1))
    days = len(np.unique(start_s[np.diff(told, prepend=0) > 0] // 86400))
    blocks = int(np.clip(days // _BLOCK_DAYS, 3, _MOST_BLOCKS))
    block = np.minimum(blocks * told // max(told[-1], 1e-30), blocks - 1)
    shifts = np.array(
        [
            np.linalg.solve(prior + stiffness[block != each].sum(axis=0), pulls[block == each].sum(axis=0))
            for each in range(blocks)
        ]
    )
    inverse = np.linalg.inv(whole + prior)
    covariance = (blocks - 1) * np.atleast_2d(np.cov(shifts.T, bias=True)) + inverse @ prior @ inverse
    spread = np.sqrt(np.diag(covariance))
    half = stdtrit(blocks - 1, 0.975) * spread
    alike = np.abs(inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse))))
    at = [[each.at(value) for each, value in zip(parameters, offsets + way * half, strict=True)] for way in (0, -1, 1)]
    return Estimate(
        values=at[0],
        lows=at[1],
        highs=at[2],
        correlation=covariance / np.outer(spread, spread),
        acts=(np.diag(whole) > np.diag(prior)).tolist(),
        confounded=[(int(one), int(other)) for one, other in np.argwhere(np.triu(alike, 1) > 0.95)],
        blocks=blocks,
        outlier_share=outliers,
        is_balanced=bool(total.any()),
    )
