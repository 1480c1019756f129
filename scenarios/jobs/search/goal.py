"""The objective of an optimisation and its constraints, as one score to minimise."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from airhes_model.basics import Floats

from ...definition.keys import nearest
from ...errors import ScenarioError

#: Missing a limit at all counts as being 5 % worse, and missing it by a tenth as being worse by a factor of e.
_ANY_MISS = 0.05
_PENALTY = 10.0
#: Worse than any design that can be built.
WORST = 1e6


class Limit(NamedTuple):
    """A constraint: a figure must be at least a value if `is_least`, or else at most that value."""

    figure: str
    is_least: bool
    value: float

    def shortfall(self, figures: Mapping[str, Floats], margin: float = 0.0) -> Floats:
        """By what share the limit is missed. A figure that does not exist, such as a payback of never, is infinite."""
        excess = (_figure(figures, self.figure) - self.value) / (abs(self.value) or 1)
        miss = -excess if self.is_least else excess
        if self.value:  # A limit of zero has no relative margin.
            miss = miss + margin
        return np.maximum(miss, 0)

    def __str__(self) -> str:
        return f"{self.figure}{'>=' if self.is_least else '<='}{self.value:.6g}"


@dataclass(frozen=True)
class Goal:
    """The figure to minimise or maximise, and the limits that a design must meet."""

    figure: str
    is_maximum: bool
    limits: tuple[Limit, ...]

    def score(self, figures: Mapping[str, Floats], margin: float = 1e-4) -> Floats:
        """Score designs: the objective on a logarithmic scale, plus penalties for missed limits. Lower is better.

        The margin keeps the limits met when the winner's values are rounded.
        """
        with np.errstate(invalid="ignore"):
            # arcsinh is a logarithm that also takes zero and negative values.
            objective = np.arcsinh(1e6 * _figure(figures, self.figure))
            score = -objective if self.is_maximum else objective
            missed = sum(np.log1p(limit.shortfall(figures, margin)) for limit in self.limits)
            score = score + _ANY_MISS * (missed > 0) + _PENALTY * missed
        return np.where(np.isfinite(score), score, WORST)

    def missed(self, figures: Mapping[str, Floats]) -> list[Limit]:
        return [limit for limit in self.limits if limit.shortfall(figures) > 0]

    def check(self, known: Iterable[str]) -> None:
        """Refuse a goal that names a figure which is not `known`."""
        for name in (self.figure, *(limit.figure for limit in self.limits)):
            if name not in known:
                raise ScenarioError(f"{name} is no figure that this search has. Did you mean {nearest(name, known)}?")


def parse_limit(text: str) -> Limit:
    """Read a limit such as `head_m>=1500`."""
    match = re.fullmatch(r"\s*(\w+)\s*([<>])=?\s*(-?(?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)\s*", text)
    if not match:
        raise ScenarioError(f"the limit {text!r} needs the form 'head_m>=1500' or 'total_cost_usd<=5000', in quotes.")
    return Limit(match[1], match[2] == ">", float(match[3]))


def _figure(figures: Mapping[str, Floats], name: str) -> Floats:
    return np.inf if figures[name] is None else figures[name]
