"""What an option would cost if its inputs proved different: each alone, and all together in draws.

The design is sized anew for each case, so that all options give the same service in all of them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from airhes_model.alternatives import Alternatives
from weather.dataset import Array

from ...compute.pools import attempt
from ...compute.runner import Runner
from ...definition.default_ranges import (
    SourcedRange,
    declared_ranges,
    hardware_ranges,
    weather_ranges,
    without_user_ranges,
)
from ...definition.keys import Data, keys_of
from ...definition.scenario import Scenario
from ...definition.unused_keys import unused_keys
from ..cases import check_keys_act
from ..outcome import Numbers
from .final_design import Design
from .search import Candidate
from .site import Site
from .trials import repriced, try_point, yearly_flows

_WEATHER = ("estimate.", "weather.")
_HILL = "alternatives.hill_catch_share"
_ENVELOPE_LIMIT = "risk.envelope_limit_m_s"
#: Where other weather makes the plant so many times dearer, it is also tried with its choices times these factors.
_WORTH_ADAPTING = 1.3
_ADAPTATIONS = (
    {"plant.balloon_factor": 1.5},
    {"plant.balloon_factor": 1.3, "reefing": 1.3, "control.vd_m_s": 1.1},
    {"control.height_m": 0.55},
)


class Swing(NamedTuple):
    """The least and the most that a m3 delivered costs over one input's range; infinite where no plant would do."""

    key: str
    low: float
    high: float
    #: With the input at its low end and at its high end. Both may be dearer than its default.
    at_ends: tuple[float, float]


def ranges_of(scenario: Scenario, site: Site, flying: Scenario | None) -> dict[str, SourcedRange]:
    """Every input that has a range, for all options."""
    ranges = declared_ranges(scenario, [f"alternatives.{name}" for name in vars(Alternatives())])
    ranges |= weather_ranges(scenario, site.record, site.is_own)
    ranges |= (hardware_ranges(flying) if flying else {}) | hardware_ranges(
        scenario.changed({"plant.tether_length_m": 0})
    )
    own = scenario.uncertainty.spreads(keys_of(scenario.table_types))
    check_keys_act([key for key in own if key.startswith(_WEATHER)], scenario, None if site.is_own else site.record)
    ranges = without_user_ranges(scenario, ranges)
    return ranges | {key: SourcedRange(spread, "your own") for key, spread in own.items() if key not in ranges}


@dataclass(frozen=True)
class CostUncertainty:
    """Trials on the site's sample tell by how much the cost of the design's own run would change."""

    option: str
    design: Design
    candidate: Candidate
    site: Site
    ranges: dict[str, SourcedRange]
    runner: Runner

    def swings(self, span: tuple[float, float]) -> list[Swing]:
        """Largest first."""
        found = self.tried([{key: end} for key in self._plain_keys for end in self._ends(key)], span)
        pairs = dict(zip(self._plain_keys, zip(found[::2], found[1::2], strict=True), strict=True))
        central = self.usd_m3(self._central)
        ends = {
            key: (self.usd_m3(low), self.usd_m3(high)) for key, (low, high) in (pairs | self._in_other_weather).items()
        }
        swings = [Swing(key, min(central, *each), max(central, *each), each) for key, each in ends.items()]
        return sorted(swings, key=lambda each: each.low - each.high)

    def draws(self, drawn: dict[str, Array], picks: Array, span: tuple[float, float]) -> tuple[Array, Array]:
        """The cost of a m3 delivered, and the mesh that is needed over the design's. `picks` choose the years."""
        found = self.tried([{key: float(drawn[key][at]) for key in self._plain_keys} for at in range(len(picks))], span)
        scales = np.array([self._scale(each) for each in found])
        usd_m3 = np.array([self.usd_m3(each) for each in found])
        for key, ends in self._in_other_weather.items():
            # Each key of the weather acts by itself, and water changes about in proportion to it.
            values = np.array([self._ends(key)[0], self.site.scenario.value(key), self._ends(key)[1]])
            order = np.argsort(values)
            cases = (ends[0], self._central, ends[1])
            for figures, of in ((scales, self._scale), (usd_m3, self.usd_m3)):
                inverses = np.array([of(self._central) / of(each) for each in cases])
                figures /= np.maximum(np.interp(drawn[key], values[order], inverses[order]), 1e-6)
        years = self.yearly_water
        if len(years):
            more = years.mean() / np.maximum(
                years[(picks[:, : len(years)] * len(years)).astype(int)].mean(axis=1), 1e-12
            )
            scales = scales * more
            usd_m3 = usd_m3 * self.candidate.yearly_usd(self._central, more) / self._central_usd
        return usd_m3, scales

    def tried(self, changes: list[Data], span: tuple[float, float]) -> list[Numbers | None]:
        """A change of prices alone needs no run."""
        scenarios = [self.site.scenario.changed(each) for each in changes]
        runs = [at for at, each in enumerate(changes) if not all(key.startswith("costs.") for key in each)]
        cases = [(scenarios[at], self.option, self._point_for(scenarios[at])) for at in runs]
        found = {at: each.result for at, each in zip(runs, self.runner.run(try_point, cases, span), strict=True)}
        return [
            found[at]
            if at in found
            else repriced(self.site.sample, each, self.option, self.candidate.point, self._central)
            for at, each in enumerate(scenarios)
        ]

    def usd_m3(self, found: Numbers | None) -> float:
        return (
            (self.design.money.delivered_cost_usd_m3 or np.inf) * self.candidate.yearly_usd(found) / self._central_usd
        )

    @cached_property
    def yearly_water(self) -> Array:
        return yearly_flows(self.design.unbroken)

    def _scale(self, found: Numbers | None) -> float:
        return found["scale"] / self._central["scale"] if found else np.inf

    def _point_for(self, changed: Scenario) -> Data:
        """A weaker balloon would be brought down sooner."""
        point = self.candidate.point
        share = changed.value(_ENVELOPE_LIMIT) / self.site.scenario.value(_ENVELOPE_LIMIT)
        return (
            point | {"control.vd_m_s": point["control.vd_m_s"] * min(share, 1)} if "control.vd_m_s" in point else point
        )

    @cached_property
    def _keys(self) -> list[str]:
        """Those that act on it."""
        idle = unused_keys(self.design.scenario)
        own = [_HILL] * (self.option == "ground-net")
        return [key for key in self.ranges if key not in idle and (key in own or not key.startswith("alternatives."))]

    @cached_property
    def _plain_keys(self) -> list[str]:
        return [key for key in self._keys if not key.startswith(_WEATHER)]

    @cached_property
    def _central(self) -> Numbers:
        return try_point(self.site.sample, self.site.scenario, self.option, self.candidate.point)

    @property
    def _central_usd(self) -> float:
        return self.candidate.yearly_usd(self._central)

    @cached_property
    def _in_other_weather(self) -> dict[str, tuple[Numbers | None, Numbers | None]]:
        """For each key of the weather, the trials at its two ends."""

        def at(key: str, end: float) -> Numbers | None:
            record = self.site.sample_under(key, end)
            scenario = self.site.scenario
            point = self.candidate.point
            found = [attempt(try_point, record, (scenario, self.option, point)).result]
            if self.option == "airhes" and self.candidate.yearly_usd(found[0]) > _WORTH_ADAPTING * self._central_usd:
                for factors in (each for each in _ADAPTATIONS if each.keys().isdisjoint(scenario.plan.fix)):
                    adapted = point | {name: factor * point[name] for name, factor in factors.items()}
                    found.append(attempt(try_point, record, (scenario, self.option, adapted)).result)
            return min(found, key=self.candidate.yearly_usd)

        weathers = ((key, *self._ends(key)) for key in self._keys if key.startswith(_WEATHER))
        return {key: (at(key, low), at(key, high)) for key, low, high in weathers}

    def _ends(self, key: str) -> tuple[float, float]:
        return self.ranges[key].spread.low, self.ranges[key].spread.high
