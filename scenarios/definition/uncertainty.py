"""Scenario keys whose values are not known exactly."""

from collections.abc import Mapping
from dataclasses import Field, dataclass, field
from typing import Literal

import numpy as np
import scipy

from airhes_base.keys import key
from weather.dataset import Array

from ..errors import ScenarioError
from .keys import SMALLEST, Data, build, keys_of, nearest

_Z_95 = 1.959964


@dataclass(frozen=True, kw_only=True)
class Spread:
    """A range that holds the value with a chance of 95 %, or for certain if it is uniform or triangular.

    A triangular one is so in the logarithm, unless it reaches down to 0.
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
        there, back = (np.log, np.exp) if self.low > 0 else (np.asarray, np.asarray)
        low = there(self.low)
        high = there(self.high)
        peak = (low + high) / 2 if self.likeliest is None else there(self.likeliest)
        rise = np.sqrt(chance * (high - low) * (peak - low))
        fall = np.sqrt((1 - chance) * (high - low) * (high - peak))
        return back(np.where(low + rise <= peak, np.where(peak > low, low + rise, high - fall), high - fall))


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
        found = {}
        for name, given in by_key(self.ranges, "uncertainty.ranges", known).items():
            where = f"uncertainty.ranges.{name}"
            if isinstance(given, list | tuple) and len(given) == 2:
                given = {"low": given[0], "high": given[1]}
            if not isinstance(given, Mapping):
                raise ScenarioError(f"{where} is {given!r}. Write it as {{low = 0.8, high = 1.2}}.")
            spread = found[name] = build(Spread, where, given, keys_of({where: Spread}))
            if spread.low > spread.high or (spread.distribution == "lognormal" and spread.low <= 0):
                raise ScenarioError(f"{where} needs a low that is at most its high, and above 0 if it is lognormal.")
            if spread.likeliest is not None and not spread.low <= spread.likeliest <= spread.high:
                raise ScenarioError(f"{where} needs a likeliest value between its low and its high.")
        return found

    def draws(
        self, known: Mapping[str, Field], count: int, seed: int, spreads: dict[str, Spread] | None = None
    ) -> tuple[Array, dict[str, Array]]:
        """Normal scores on (draw, key), and each key's values at them. The default is the table's own ranges."""
        spreads = self.spreads(known) if spreads is None else spreads
        scores = np.random.default_rng([seed, 300]).standard_normal((count, len(spreads))) @ self._mixing(list(spreads))
        return scores, {
            name: _within_bounds(each.at(score), known[name], each)
            for (name, each), score in zip(spreads.items(), scores.T, strict=True)
        }

    def _mixing(self, names: list[str]) -> Array:
        """The matrix that gives independent scores these correlations."""
        matrix = np.eye(len(names))
        for first, second, correlation in self.correlations:
            if first in names and second in names:
                pair = [names.index(first), names.index(second)]
                matrix[pair, pair[::-1]] = correlation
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
        found |= {f"{name}.{inner}": each for inner, each in value.items()} if is_table else {name: value}
    for name in found:
        if name not in known or "float" not in str(known[name].type):
            numeric = [each for each, declared in known.items() if "float" in str(declared.type)]
            raise ScenarioError(
                f"{where} has {name}, which is no key for a number. Did you mean {nearest(name, numeric)}?"
            )
    return {name: value for name, value in found.items() if value is not None}


def _within_bounds(values: Array, declared: Field, spread: Spread) -> Array:
    """Clip to what the key may hold. Where 0 has a meaning of its own, only a range that has it draws it."""
    bounds = declared.metadata
    low = bounds.get("ge", bounds.get("gt", -np.inf) + SMALLEST)
    high = bounds.get("le", bounds.get("lt", np.inf) - SMALLEST)
    if "least" in bounds:
        values = np.where((values > 0) | (spread.low > 0), np.maximum(values, bounds["least"]), 0)
    return np.clip(values, low, high)
