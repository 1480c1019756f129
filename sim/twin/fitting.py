"""A robust fit of a few parameters to a log, with intervals that allow for errors that persist."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from weather.dataset import Array

from .fit_weights import LEAST_NOISE, trust_in
from .telemetry import Columns

#: What the log cannot tell is held within about a factor of ten of where it started.
_PRIOR_SD = np.log(10) / 2
_SCAN = np.array([0.0, -0.5, 0.5, -1.0, 1.0, -1.5, 1.5, -2.0, 2.0, -4.0, 4.0])
_FAR_STARTS = (2.0, 3.5, -2.0)
_STEP = 0.01
_ROUNDS = 3
#: A total is missed if by this many standard errors and this share. Its residual is then made this many times as large.
_CLEAR_MISS = 2.5
_LEAST_MISS = 0.02
_TOTAL_WEIGHT = 20.0
#: A fit that lacks this share of the total looks about for a better start.
_FAR_SHORT = 0.9
_MOST_BLOCKS = 16
_BLOCK_DAYS = 4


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
        offsets = best_of(
            [scipy.optimize.least_squares(weighted, each, slopes, xtol=1e-3, max_nfev=10).x for each in starts]
        )
    for _ in range(_ROUNDS):
        offsets = scipy.optimize.least_squares(weighted, offsets, slopes, xtol=1e-4, ftol=1e-7, max_nfev=25).x
        trust = np.array([trust_in(cells_at(*offsets), name) for name in channels]) * (sure_h > 0)
        variances = np.sum(trust * sure_h * errors(offsets) ** 2, axis=1) / np.maximum(trust.sum(axis=1), 1)
        weights = trust * sure_h / np.maximum(variances[:, None], (LEAST_NOISE * sizes) ** 2)
    offsets = scipy.optimize.least_squares(weighted, offsets, slopes, xtol=1e-4, ftol=1e-7, max_nfev=25).x
    wet = (np.fmax(first["water"], first["expected_water"]) > 0) & (sure_h > 0)
    # Cloud that the weather mistimes makes wild cells, which cancel. So the total keeps them, and drops only wild days.
    lenient = trust_in(cells_at(*offsets), "water", is_lenient=True) * sure_h
    is_balanced = _misses_total(lenient[wet], errors(offsets)[0, wet], first["water"][wet])
    if is_balanced:
        weights[0] = lenient * np.count_nonzero(lenient) / (lenient @ errors(offsets)[0] ** 2)
    # One more residual: the weighted sum of the water's errors.
    total = np.sqrt(weights) * (np.array(channels) == "water")[:, None]
    total = np.append(is_balanced * _TOTAL_WEIGHT * total / max(np.linalg.norm(total), 1e-30), np.zeros(len(offsets)))
    if is_balanced:
        # A mesh that catches too little to drip gives no water at all, and so no slope that leads to the total.
        if lenient @ errors(offsets)[0] > _FAR_SHORT * (lenient @ np.nan_to_num(first["water"])):
            nearby = [offsets + step * axis for axis in axes for step in (*_SCAN, *_FAR_STARTS)]
            offsets = min(nearby, key=lambda at: abs(lenient @ errors(at)[0]))
        offsets = scipy.optimize.least_squares(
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
    return bool(abs(sums.sum()) > max(by_chance, _LEAST_MISS * (hours @ water)))


def _soft(scores: Array) -> Array:
    return np.sqrt(1 + scores**2) - 1


def _with_intervals(
    parameters: list[Parameter],
    offsets: Array,
    slopes: Array,
    residuals: Array,
    total: Array,
    start_s: Array,
    outliers: float,
) -> Estimate:
    size = len(parameters)
    levers = slopes + np.outer(total, total @ slopes)  # At the fit, these are square to the residuals.
    slopes, levers = (each[:-size].reshape(-1, len(start_s), size) for each in (slopes, levers))
    pulls = np.einsum("cti,ct->ti", levers, residuals[:-size].reshape(-1, len(start_s)))
    information, stiffness = (np.einsum("cti,ctj->tij", each, slopes) for each in (slopes, levers))
    prior = np.eye(size) / _PRIOR_SD**2
    whole = information.sum(axis=0)
    # Blocks hold equal shares of what the log tells, so that a dry season does not count as evidence.
    told = np.cumsum(np.sqrt(np.einsum("tii->ti", information) / np.maximum(np.diag(whole), 1e-30)).sum(axis=1))
    days = len(np.unique(start_s[np.diff(told, prepend=0) > 0] // 86400))
    blocks = int(np.clip(days // _BLOCK_DAYS, 3, _MOST_BLOCKS))
    block = np.minimum(blocks * told // max(told[-1], 1e-30), blocks - 1)
    rest = [(prior + stiffness[block != each].sum(axis=0), pulls[block == each].sum(axis=0)) for each in range(blocks)]
    shifts = np.array([np.linalg.solve(*each) for each in rest])
    inverse = np.linalg.inv(whole + prior)
    covariance = (blocks - 1) * np.atleast_2d(np.cov(shifts.T, bias=True)) + inverse @ prior @ inverse
    spread = np.sqrt(np.diag(covariance))
    half = scipy.special.stdtrit(blocks - 1, 0.975) * spread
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
