"""Fits a few parameters to a log by robust least squares, with intervals that allow for persistent errors.

The optimiser works on *offsets*: each parameter's distance from its starting value, in the logit of its place between
its bounds. A weak prior on the offsets keeps a parameter that the log says nothing of near its start.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from weather.dataset import Array

from .fit_weights import LEAST_NOISE, trust_in
from .telemetry import Columns

#: The prior holds a parameter within about a factor of ten of its start.
_PRIOR_SD = np.log(10) / 2
#: The offsets of a first scan along each axis, and further starts for a parameter that has no slope.
_SCAN = np.array([0.0, -0.5, 0.5, -1.0, 1.0, -1.5, 1.5, -2.0, 2.0, -4.0, 4.0])
_FAR_STARTS = (2.0, 3.5, -2.0)
#: The step of the finite differences.
_STEP = 0.01
#: How often the robust weights are renewed.
_ROUNDS = 3
#: The fit misses the total water if it is off by this many standard errors, and by this share.
_CLEAR_MISS = 2.5
_LEAST_MISS = 0.02
#: So does a fit that is short by this share. Errors in the weather cause both that and a scatter that would hide it.
_MOST_SHORT = 0.05
#: The weight of the total's residual, once the fit is held to it.
_TOTAL_WEIGHT = 20.0
#: A fit that lacks this share of the total looks for a better start.
_FAR_SHORT = 0.9
#: The jackknife has at most this many blocks, each of at least this many informative days.
_MOST_BLOCKS = 16
_BLOCK_DAYS = 4


class Parameter(NamedTuple):
    """A value to fit, with its bounds. Far below the upper bound, its offset acts as a logarithm."""

    start: float
    low: float
    high: float

    def at(self, offset: float) -> float:
        """The value at an offset from the start."""
        span = self.high - self.low
        margin = min(span / 100, 0.1) if self.start in (self.low, self.high) else 0.0
        inside = float(np.clip(self.start, self.low + margin, self.high - margin))
        odds = (inside - self.low) / (self.high - inside) * np.exp(np.clip(offset, -30, 30))
        return float(self.low + span * odds / (1 + odds))


@dataclass(frozen=True)
class Estimate:
    """The fitted values, the ends of their 95 % intervals, and what tells how far to trust them."""

    values: list[float]
    lows: list[float]
    highs: list[float]
    correlation: Array
    #: For each parameter, whether the log says more of it than the prior does.
    acts: list[bool]
    #: The pairs of parameters that the log cannot tell apart.
    confounded: list[tuple[int, int]]
    blocks: int
    #: The share of the cells with water that were given less than half their weight.
    outlier_share: float
    #: Whether the fit is held to the total of the water.
    is_balanced: bool


def fit(compare: Callable[[list[float]], Columns], parameters: list[Parameter]) -> Estimate:
    """Fit parameters by iteratively reweighted least squares on the water and the tension.

    Extreme cells and days lose their weight. Errors in the weather make least squares fit too little water, so a fit
    that falls short of the log's total, or misses it by more than chance, is repeated and held to that total.

    Parameters
    ----------
    compare : callable
        Takes a value for each parameter, and returns the cells of `Replay.compare`.
    parameters : list of Parameter
        The starting values and bounds.

    Returns
    -------
    Estimate
        Its intervals come from a jackknife over long blocks of time, so errors may be correlated within a block.
    """
    problem = _LeastSquares(compare, parameters)
    offsets = problem.starting_offsets()
    for _ in range(_ROUNDS):
        offsets = problem.solve(offsets)
        trust = problem.reweight(offsets)
    offsets = problem.solve(offsets)

    first = problem.first
    wet = (np.fmax(first["water"], first["expected_water"]) > 0) & (problem.sure_h > 0)
    # Mistimed cloud makes extreme cells that cancel each other. So the total keeps them, and drops only extreme days.
    total_hours = trust_in(problem.cells_at(*offsets), "water", is_lenient=True) * problem.sure_h
    total = np.zeros(problem.weights.size + len(offsets))
    if _misses_total(total_hours[wet], problem.errors(offsets)[0, wet], first["water"][wet]):
        offsets, total = problem.solve_with_total(offsets, total_hours)
    outlier_share = float(np.mean(trust[0][wet] < 0.5)) if wet.any() else 0.0
    return _with_intervals(problem, offsets, total, outlier_share)


class _LeastSquares:
    """The residuals of a fit as a function of the offsets, under weights that are renewed as it goes."""

    def __init__(self, compare: Callable[[list[float]], Columns], parameters: list[Parameter]) -> None:
        self.parameters = parameters
        self.cells_at = lru_cache(4)(lambda *offsets: compare(self.values_at(offsets)))
        self.first = self.cells_at(*np.zeros(len(parameters)))
        self.channels = [name for name in ("water", "tension") if np.isfinite(self.first[name]).sum() > 10]
        #: Each cell's hours; 0 where the mode changes within it.
        self.sure_h = self.first["hours"] * (self.first["is_sure"] > 0.5)
        #: Each channel's mean size, as a column.
        self.sizes = np.array([[np.nanmean(np.abs(self.first[name])) or 1.0] for name in self.channels])
        self.weights = self.sure_h / self.sizes**2
        #: The errors' slope along each offset, and the offsets at which they were taken.
        self._slopes: list[Array] = []
        self._sloped_at = np.full(len(parameters), np.inf)

    def values_at(self, offsets: Iterable[float]) -> list[float]:
        return [parameter.at(offset) for parameter, offset in zip(self.parameters, offsets, strict=True)]

    def errors(self, offsets: Array) -> Array:
        """Measured less expected, on (channel, cell)."""
        cells = self.cells_at(*offsets)
        return np.nan_to_num([cells[name] - cells[f"expected_{name}"] for name in self.channels])

    def residuals(self, offsets: Array) -> Array:
        """The weighted errors, followed by the prior's residual for each parameter."""
        return np.append(np.sqrt(self.weights) * self.errors(offsets), offsets / _PRIOR_SD)

    def jacobian(self, offsets: Array) -> Array:
        """The residuals' slopes. The model runs again only where the offsets have left the last differences' span."""
        if np.abs(offsets - self._sloped_at).max() > _STEP / 2:
            steps = _STEP * np.eye(len(offsets))
            self._slopes = [(self.errors(offsets + step) - self.errors(offsets - step)) / (2 * _STEP) for step in steps]
            self._sloped_at = offsets.copy()
        columns = [(np.sqrt(self.weights) * slopes).ravel() for slopes in self._slopes]
        return np.vstack([np.column_stack(columns), np.eye(len(offsets)) / _PRIOR_SD])

    def starting_offsets(self) -> Array:
        """Scan each axis for a good start, and set the first weights there."""
        count = len(self.parameters)
        axes = np.eye(count)
        offsets = np.zeros(count)
        for axis in axes:
            offsets = self._best_of([offsets + step * axis for step in _SCAN])
        self.weights = self.weights / np.sqrt(1 + (self.errors(offsets) / self.sizes / 10) ** 2)
        if count == 1:
            return offsets
        # A parameter may have no effect at its start, as the friction of a hose that is never full.
        has_slope = self.jacobian(offsets)[:-count].any(axis=0)
        if has_slope.all():
            return offsets
        starts = [offsets, *(offsets + step * axis for axis in axes[~has_slope] for step in _FAR_STARTS)]
        rough_fits = [
            scipy.optimize.least_squares(self.residuals, start, self.jacobian, xtol=1e-3, max_nfev=10).x
            for start in starts
        ]
        return self._best_of(rough_fits)

    def solve(self, start: Array) -> Array:
        return scipy.optimize.least_squares(self.residuals, start, self.jacobian, xtol=1e-4, ftol=1e-7, max_nfev=25).x

    def reweight(self, offsets: Array) -> Array:
        """Weigh each cell by its robust weight over its channel's variance. Returns the robust weights."""
        trust = np.array([trust_in(self.cells_at(*offsets), name) for name in self.channels]) * (self.sure_h > 0)
        squares = np.sum(trust * self.sure_h * self.errors(offsets) ** 2, axis=1)
        variances = squares / np.maximum(trust.sum(axis=1), 1)
        self.weights = trust * self.sure_h / np.maximum(variances[:, None], (LEAST_NOISE * self.sizes) ** 2)
        return trust

    def solve_with_total(self, offsets: Array, hours: Array) -> tuple[Array, Array]:
        """Fit with one more residual, the water's error summed over these hours.

        Returns the offsets, and the row that gives this residual from the others.
        """
        water_errors = self.errors(offsets)[0]
        self.weights[0] = hours * np.count_nonzero(hours) / (hours @ water_errors**2)
        total = np.sqrt(self.weights) * (np.array(self.channels) == "water")[:, None]
        total = np.append(_TOTAL_WEIGHT * total / max(np.linalg.norm(total), 1e-30), np.zeros(len(offsets)))
        # A mesh that catches too little to drip gives no water at all, and so no slope that leads to the total.
        if hours @ water_errors > _FAR_SHORT * (hours @ np.nan_to_num(self.first["water"])):
            nearby = [offsets + step * axis for axis in np.eye(len(offsets)) for step in (*_SCAN, *_FAR_STARTS)]
            offsets = min(nearby, key=lambda at: abs(hours @ self.errors(at)[0]))

        def residuals(at: Array) -> Array:
            rows = self.residuals(at)
            return np.append(rows, total @ rows)

        def jacobian(at: Array) -> Array:
            rows = self.jacobian(at)
            return np.vstack([rows, total @ rows])

        return scipy.optimize.least_squares(residuals, offsets, jacobian, xtol=1e-4, ftol=1e-7, max_nfev=40).x, total

    def _best_of(self, tried: list[Array]) -> Array:
        """The first offsets whose robust loss is within 0.1 % of the least."""
        losses = np.array([np.sum(_pseudo_huber(self.errors(each) / self.sizes) * self.sure_h) for each in tried])
        return tried[np.argmax(losses <= losses.min() * (1 + 1e-3))]


def _misses_total(hours: Array, errors: Array, water: Array) -> bool:
    """Whether the fit is well short of the total, or off by clearly more than the scatter between blocks of time."""
    if len(hours) < _MOST_BLOCKS:
        return False
    sums = np.array([each.sum() for each in np.array_split(hours * errors, _MOST_BLOCKS)])
    by_chance = _CLEAR_MISS * sums.std(ddof=1) * np.sqrt(_MOST_BLOCKS)
    short_m3 = sums.sum()
    total_m3 = hours @ water
    return bool(short_m3 > _MOST_SHORT * total_m3 or abs(short_m3) > max(by_chance, _LEAST_MISS * total_m3))


def _pseudo_huber(scores: Array) -> Array:
    """A loss that is quadratic for small errors and linear for large ones."""
    return np.sqrt(1 + scores**2) - 1


def _with_intervals(problem: _LeastSquares, offsets: Array, total: Array, outlier_share: float) -> Estimate:
    """Add the 95 % intervals, from a block jackknife in which each refit is one Gauss-Newton step."""
    size = len(offsets)
    start_s = problem.first["start_s"]
    jacobian = problem.jacobian(offsets)
    # With the total's row folded in, the columns are orthogonal to the residuals at the fit.
    with_total = jacobian + np.outer(total, total @ jacobian)

    # From here on the prior's rows are left out, and the axes are channel (c), cell (t) and parameter (i, j).
    jacobian = jacobian[:-size].reshape(-1, len(start_s), size)
    with_total = with_total[:-size].reshape(-1, len(start_s), size)
    residuals = problem.residuals(offsets)[:-size].reshape(-1, len(start_s))
    gradients = np.einsum("cti,ct->ti", with_total, residuals)
    hessians = np.einsum("cti,ctj->tij", with_total, jacobian)
    information = np.einsum("cti,ctj->tij", jacobian, jacobian)
    prior = np.eye(size) / _PRIOR_SD**2

    block, blocks = _jackknife_blocks(information, start_s)
    shifts = []
    for left_out in range(blocks):
        hessian = prior + hessians[block != left_out].sum(axis=0)
        shifts.append(np.linalg.solve(hessian, gradients[block == left_out].sum(axis=0)))
    all_information = information.sum(axis=0)
    inverse = np.linalg.inv(all_information + prior)
    covariance = (blocks - 1) * np.atleast_2d(np.cov(np.array(shifts).T, bias=True)) + inverse @ prior @ inverse
    standard_errors = np.sqrt(np.diag(covariance))
    half_widths = scipy.special.stdtrit(blocks - 1, 0.975) * standard_errors
    collinearity = np.abs(inverse / np.sqrt(np.outer(np.diag(inverse), np.diag(inverse))))
    return Estimate(
        values=problem.values_at(offsets),
        lows=problem.values_at(offsets - half_widths),
        highs=problem.values_at(offsets + half_widths),
        correlation=covariance / np.outer(standard_errors, standard_errors),
        acts=(np.diag(all_information) > np.diag(prior)).tolist(),
        confounded=[(int(one), int(other)) for one, other in np.argwhere(np.triu(collinearity, 1) > 0.95)],
        blocks=blocks,
        outlier_share=outlier_share,
        is_balanced=bool(total.any()),
    )


def _jackknife_blocks(information: Array, start_s: Array) -> tuple[Array, int]:
    """Each cell's block, and the number of blocks. They hold equal information, so a dry season is no evidence."""
    shares = np.einsum("tii->ti", information) / np.maximum(np.diag(information.sum(axis=0)), 1e-30)
    cumulative = np.cumsum(np.sqrt(shares).sum(axis=1))
    is_informative = np.diff(cumulative, prepend=0) > 0
    days = len(np.unique(start_s[is_informative] // 86400))
    blocks = int(np.clip(days // _BLOCK_DAYS, 3, _MOST_BLOCKS))
    return np.minimum(blocks * cumulative // max(cumulative[-1], 1e-30), blocks - 1), blocks
