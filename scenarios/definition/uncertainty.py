"""The `[uncertainty]` table: ranges for keys whose values are not known exactly, and correlated draws from them."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, field
from typing import Literal

import numpy as np
import scipy

from airhes_base.keys import key
from weather.dataset import Array

from ..errors import ScenarioError
from .keys import SMALLEST, Data, build, keys_of, nearest

#: 95 % of a normal distribution lies within this many standard deviations of its mean.
_Z_95 = 1.959964


@dataclass(frozen=True, kw_only=True)
class Spread:
    """The distribution of an uncertain key.

    For a normal or lognormal one, `low` and `high` bound 95 % of the values; for a uniform or triangular one, all of
    them. A triangular distribution is triangular in the logarithm, unless it reaches down to 0.
    """

    low: float = field(metadata={"description": "The lower end", "ge": -1e18, "le": 1e18})
    high: float = field(metadata={"description": "The upper end", "ge": -1e18, "le": 1e18})
    distribution: Literal["normal", "lognormal", "uniform", "triangular"] = key(
        "normal", "normal, lognormal, uniform or triangular"
    )
    likeliest: float | None = key(None, "The peak of a triangular range; the default is its middle", ge=-1e18, le=1e18)

    def at(self, score: Array) -> Array:
        """The values at these standard normal scores."""
        if self.distribution == "triangular":
            return self._triangular(scipy.special.ndtr(score))
        share = scipy.special.ndtr(score) if self.distribution == "uniform" else 0.5 + score / (2 * _Z_95)
        if self.distribution == "lognormal":
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share

    def _triangular(self, chance: Array) -> Array:
        """The quantiles at these cumulative probabilities."""
        is_logarithmic = self.low > 0
        scaled = np.log if is_logarithmic else np.asarray
        low = scaled(self.low)
        high = scaled(self.high)
        peak = (low + high) / 2 if self.likeliest is None else scaled(self.likeliest)
        below_peak = low + np.sqrt(chance * (high - low) * (peak - low))
        above_peak = high - np.sqrt((1 - chance) * (high - low) * (high - peak))
        quantiles = np.where((below_peak <= peak) & (peak > low), below_peak, above_peak)
        return np.exp(quantiles) if is_logarithmic else quantiles


@dataclass(frozen=True, kw_only=True)
class Fit:
    """What the catch was calibrated on. It tells which uncertainty ranges the fitted values have absorbed."""

    keys: tuple[str, ...] = key((), "The fitted keys that scale the catch")
    estimates: tuple[str, ...] | None = key(None, "The keys of [estimate] on which the fit's weather rested")
    source: str | None = key(None, "The name of that weather")
    latitude_deg: float | None = key(None, "Its latitude", ge=-90, le=90)
    longitude_deg: float | None = key(None, "Its longitude", ge=-360, le=360)
    height_m: float | None = key(None, "The plant's working height", ge=0, le=1e6)
    collector: str | None = key(None, "The plant's collector")


@dataclass(frozen=True, kw_only=True)
class Uncertainty:
    """What `ensemble` draws at random, and what `twin calibrate` has learnt."""

    ranges: Data = field(
        default_factory=dict,
        metadata={"description": '95 % ranges: {plant.drag_factor = {low = 0.8, high = 1.2, distribution = "normal"}}'},
    )
    correlations: tuple[tuple[str, str, float], ...] = key((), 'Between those keys: [["KEY", "KEY", 0.8]]')
    known: tuple[str, ...] = key((), "In a saved file, which lists every key: those that were set to their defaults")
    fit: Fit | None = key(None, "Written by `twin calibrate`: what the catch was fitted on")

    def check(self, declared: Mapping[str, Field]) -> None:
        """Refuse a range that cannot be drawn, or a name that is no key."""
        self.spreads(declared)
        by_key(dict.fromkeys(self.known), "uncertainty.known", declared)
        if self.fit is None:
            return
        if not isinstance(self.fit, Fit) or not self.fit.keys:
            raise ScenarioError("uncertainty.fit must be the table that `twin calibrate` writes, or none.")
        by_key(dict.fromkeys(self.fit.keys), "uncertainty.fit.keys", declared)

    def names(self, name: str) -> bool:
        """Whether the table gives a key a range, or says with `none` that it has no range."""
        table, _, inner = name.partition(".")
        return name in self.ranges or inner in (self.ranges.get(table) or ())

    def spreads(self, known: Mapping[str, Field]) -> dict[str, Spread]:
        """The checked distribution of each key in `ranges`. `known` are the declarations of the scenario's keys."""
        found = {}
        for name, given in by_key(self.ranges, "uncertainty.ranges", known).items():
            where = f"uncertainty.ranges.{name}"
            if isinstance(given, list | tuple) and len(given) == 2:
                given = {"low": given[0], "high": given[1]}
            if not isinstance(given, Mapping):
                raise ScenarioError(f"{where} is {given!r}. Write it as {{low = 0.8, high = 1.2}}.")
            spread = build(Spread, where, given, keys_of({where: Spread}))
            if spread.low > spread.high or (spread.distribution == "lognormal" and spread.low <= 0):
                raise ScenarioError(f"{where} needs a low that is at most its high, and above 0 if it is lognormal.")
            if spread.likeliest is not None and not spread.low <= spread.likeliest <= spread.high:
                raise ScenarioError(f"{where} needs a likeliest value between its low and its high.")
            found[name] = spread
        return found

    def draws(
        self, known: Mapping[str, Field], count: int, seed: int, spreads: dict[str, Spread] | None = None
    ) -> tuple[Array, dict[str, Array]]:
        """Normal scores on (draw, key), and each key's values at them. The default is the table's own ranges."""
        spreads = self.spreads(known) if spreads is None else spreads
        independent = np.random.default_rng([seed, 300]).standard_normal((count, len(spreads)))
        scores = independent @ self._mixing(list(spreads))
        values = {
            name: within_bounds(spread.at(score), known[name], spread)
            for (name, spread), score in zip(spreads.items(), scores.T, strict=True)
        }
        return scores, values

    def _mixing(self, names: list[str]) -> Array:
        """The square root of the correlation matrix, which turns independent normal scores into correlated ones."""
        matrix = np.eye(len(names))
        for first, second, correlation in self.correlations:
            if first in names and second in names:
                row = names.index(first)
                column = names.index(second)
                matrix[row, column] = matrix[column, row] = correlation
            elif names and not {first, second} <= {*names, *self.ranges}:  # A range may have been set to none.
                raise ScenarioError(f"uncertainty.correlations names {first} and {second}. Give both a range.")
        values, vectors = np.linalg.eigh(matrix)
        if np.any(values < -1e-3):
            raise ScenarioError(
                "uncertainty.correlations cannot all hold at once. Each must be from -1 to 1, and they must agree."
            )
        return vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T


def by_key(tables: Data, where: str, known: Mapping[str, Field]) -> Data:
    """Entries for keys that hold real numbers, whether written as `"table.key"` or as a table with a key."""
    found: Data = {}
    for name, value in tables.items():
        is_table = "." not in name and isinstance(value, Mapping) and not {"low", "high"} & value.keys()
        if is_table:
            found |= {f"{name}.{inner}": each for inner, each in value.items()}
        else:
            found[name] = value
    for name in found:
        if name not in known or "float" not in str(known[name].type):
            numeric = [each for each, declared in known.items() if "float" in str(declared.type)]
            raise ScenarioError(
                f"{where} has {name}, which is no key for a number. Did you mean {nearest(name, numeric)}?"
            )
    return {name: value for name, value in found.items() if value is not None}


def within_bounds(values: Array, declared: Field, spread: Spread) -> Array:
    """Clip to what the key may hold. A key that is either 0 or at least `least` is 0 only if its range reaches 0."""
    bounds = declared.metadata
    low = bounds.get("ge", bounds.get("gt", -np.inf) + SMALLEST)
    high = bounds.get("le", bounds.get("lt", np.inf) - SMALLEST)
    if "least" in bounds:
        values = np.where((values > 0) | (spread.low > 0), np.maximum(values, bounds["least"]), 0)
    return np.clip(values, low, high)
