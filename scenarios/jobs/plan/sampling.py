"""The uncertainty of an option's cost: by Monte Carlo over all inputs, and by moving one input at a time.

The design is resized in each case, so that every option gives the same service in all of them and only costs differ.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from airhes_model.alternatives import Alternatives
from weather.dataset import Array
from weather.record_estimates import estimate_keys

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
from .hilltop import LIFTED_TO
from .search import Candidate
from .site import Site
from .trials import repriced, try_for_ratio, yearly_flows

_WEATHER = ("estimate.", "weather.")
_HILL = "alternatives.hill_catch_share"
_ENVELOPE_LIMIT = "risk.envelope_limit_m_s"
#: If other weather makes the plant this many times dearer, it is also tried with each of these sets of factors on its
#: design, as a builder who met that weather would adapt it.
_WORTH_ADAPTING = 1.3
_ADAPTATIONS = (
    {"plant.balloon_factor": 1.5},
    {"plant.balloon_factor": 1.3, "reefing": 1.3, "control.vd_m_s": 1.1},
    {"control.height_m": 0.55},
)


class Swing(NamedTuple):
    """A bar of a tornado chart: the least and most cost of a m3 over one input's range. Infinite if no plant works."""

    key: str
    low: float
    high: float
    #: With the input at its low end and at its high end. Both may be dearer than its default.
    at_ends: tuple[float, float]


def ranges_of(scenario: Scenario, site: Site, flying: Scenario | None) -> dict[str, SourcedRange]:
    """The uncertainty range of every input of any option. The user's ranges replace the default ones."""
    ranges = declared_ranges(scenario, [f"alternatives.{name}" for name in vars(Alternatives())])
    ranges |= weather_ranges(scenario, site.record, site.is_own)
    ranges |= declared_ranges(scenario, _lifting_keys(site))
    if flying:
        ranges |= hardware_ranges(flying)
    ranges |= hardware_ranges(scenario.changed({"plant.tether_length_m": 0}))
    own = scenario.uncertainty.spreads(keys_of(scenario.table_types))
    on_site = [key for key in own if key.startswith(_WEATHER) and key not in _lifting_keys(site)]
    check_keys_act(on_site, scenario, None if site.is_own else site.record)
    ranges = without_user_ranges(scenario, ranges)
    return ranges | {key: SourcedRange(spread, "your own") for key, spread in own.items() if key not in ranges}


def _lifting_keys(site: Site) -> list[str]:
    """The keys that act on the nets, and not on the site's own weather, because the air is lifted to their hill."""
    names = [name for name in estimate_keys(site.nets_record) if name not in estimate_keys(site.record)]
    return [f"estimate.{name}" for name in names]


@dataclass(frozen=True)
class CostUncertainty:
    """Costs one designed option under other inputs.

    A full run for each case would be too slow. So each case is a trial on a sample of the weather, and the design's own
    cost is scaled by the ratio of that trial's cost to the cost of the central trial, which has the default inputs.
    """

    option: str
    design: Design
    candidate: Candidate
    site: Site
    ranges: dict[str, SourcedRange]
    runner: Runner

    def swings(self, span: tuple[float, float]) -> list[Swing]:
        """Move each input alone to both ends of its range. The widest swing is first."""
        trials = self.tried([{key: end} for key in self._plant_keys for end in self._ends(key)], span)
        low_and_high = zip(trials[::2], trials[1::2], strict=True)
        trials_by_key = dict(zip(self._plant_keys, low_and_high, strict=True)) | self._in_other_weather
        central = self.usd_m3(self._central)
        swings = []
        for key, (at_low, at_high) in trials_by_key.items():
            at_ends = self.usd_m3(at_low), self.usd_m3(at_high)
            swings.append(Swing(key, min(central, *at_ends), max(central, *at_ends), at_ends))
        return sorted(swings, key=lambda each: each.low - each.high)

    def draws(self, drawn: dict[str, Array], year_picks: Array, span: tuple[float, float]) -> tuple[Array, Array]:
        """For each draw, the cost of a m3 delivered, and the mesh area that is needed over the design's.

        `year_picks` has a row of uniform random numbers for each draw, with which the record's years are resampled.
        """
        changes = [{key: float(drawn[key][draw]) for key in self._plant_keys} for draw in range(len(year_picks))]
        trials = self.tried(changes, span)
        mesh_factors = np.array([self._mesh_factor(trial) for trial in trials])
        usd_m3 = np.array([self.usd_m3(trial) for trial in trials])
        for key in self._in_other_weather:
            mesh_factors /= self._weather_gain(key, drawn[key], self._mesh_factor)
            usd_m3 /= self._weather_gain(key, drawn[key], self.usd_m3)
        years = self.yearly_water
        if len(years):  # A bootstrap, since a few years give an uncertain long-term mean.
            picked = (year_picks[:, : len(years)] * len(years)).astype(int)
            more_mesh = years.mean() / np.maximum(years[picked].mean(axis=1), 1e-12)
            mesh_factors = mesh_factors * more_mesh
            usd_m3 = usd_m3 * self.candidate.yearly_usd(self._central, more_mesh) / self._central_usd
        return usd_m3, mesh_factors

    def _weather_gain(self, key: str, values: Array, figure: Callable[[Numbers | None], float]) -> Array:
        """By what factor a cost or an area falls at these values of a weather key.

        Yield is about linear in such a key, so the figure's inverse is interpolated between three trials.
        """
        low, high = self._ends(key)
        at_low, at_high = self._in_other_weather[key]
        knots = np.array([low, self.site.scenario.value(key), high])
        gains = np.array([figure(self._central) / figure(trial) for trial in (at_low, self._central, at_high)])
        order = np.argsort(knots)
        return np.maximum(np.interp(values, knots[order], gains[order]), 1e-6)

    def tried(self, changes: list[Data], span: tuple[float, float]) -> list[Numbers | None]:
        """A trial for each set of changed keys. One that changes only prices reuses the central trial's run."""
        scenarios = [self.site.scenario.changed(each) for each in changes]
        to_run = [row for row, keys in enumerate(changes) if not all(key.startswith("costs.") for key in keys)]
        cases = [(scenarios[row], self.option, self._point_for(scenarios[row])) for row in to_run]
        attempts = dict(zip(to_run, self.runner.run(try_for_ratio, cases, span), strict=True))
        trials = []
        for row, scenario in enumerate(scenarios):
            if row in attempts:
                trials.append(attempts[row].result)
            else:
                trials.append(repriced(self.site.sample, scenario, self.option, self.candidate.point, self._central))
        return trials

    def usd_m3(self, trial: Numbers | None) -> float:
        """The design's cost of a m3 delivered, scaled to a trial."""
        design_usd_m3 = self.design.money.delivered_cost_usd_m3 or np.inf
        return design_usd_m3 * self.candidate.yearly_usd(trial) / self._central_usd

    @cached_property
    def yearly_water(self) -> Array:
        """The mean flow in each full calendar year of the record."""
        return yearly_flows(self.design.without_crashes)

    def _mesh_factor(self, found: Numbers | None) -> float:
        return found["scale"] / self._central["scale"] if found else np.inf

    def _point_for(self, changed: Scenario) -> Data:
        """The design for a case. A weaker envelope lowers the cut-out speed in proportion."""
        point = self.candidate.point
        if "control.vd_m_s" not in point:
            return point
        strength_share = changed.value(_ENVELOPE_LIMIT) / self.site.scenario.value(_ENVELOPE_LIMIT)
        return point | {"control.vd_m_s": point["control.vd_m_s"] * min(strength_share, 1)}

    @cached_property
    def _keys(self) -> list[str]:
        """The uncertain keys that act on this option."""
        unused = unused_keys(self.design.scenario)
        record = self.site.nets_record if self.option == "ground-net" else self.site.record

        def acts(key: str) -> bool:
            if key.startswith("alternatives."):
                return key == _HILL and self.option == "ground-net"
            if key.startswith("estimate."):
                return key.removeprefix("estimate.") in estimate_keys(record)
            return True

        return [key for key in self.ranges if key not in unused and acts(key)]

    @cached_property
    def _plant_keys(self) -> list[str]:
        """The keys that leave the weather as it is."""
        return [key for key in self._keys if not key.startswith(_WEATHER)]

    @cached_property
    def _central(self) -> Numbers:
        """The trial at the default inputs."""
        return try_for_ratio(self.site.sample, self.site.scenario, self.option, self.candidate.point)

    @property
    def _central_usd(self) -> float:
        return self.candidate.yearly_usd(self._central)

    @cached_property
    def _in_other_weather(self) -> dict[str, tuple[Numbers | None, Numbers | None]]:
        """For each key of the weather, the trials at the two ends of its range."""
        trials = {}
        for key in self._keys:
            if key.startswith(_WEATHER):
                low, high = self._ends(key)
                trials[key] = self._best_in_weather(key, low), self._best_in_weather(key, high)
        return trials

    def _best_in_weather(self, key: str, value: float) -> Numbers | None:
        """The cheapest trial under another value of a weather key: the design itself, or an adaptation of it."""
        record = self.site.sample_under(key, value)
        point = self.candidate.point
        scenario = self.site.scenario.changed({key: value}) if LIFTED_TO in point else self.site.scenario
        trials = [attempt(try_for_ratio, record, (scenario, self.option, point)).result]
        if self.option == "airhes" and self.candidate.yearly_usd(trials[0]) > _WORTH_ADAPTING * self._central_usd:
            for factors in _ADAPTATIONS:
                if factors.keys().isdisjoint(scenario.plan.fix):
                    adapted = point | {name: factor * point[name] for name, factor in factors.items()}
                    trials.append(attempt(try_for_ratio, record, (scenario, self.option, adapted)).result)
        return min(trials, key=self.candidate.yearly_usd)

    def _ends(self, key: str) -> tuple[float, float]:
        return self.ranges[key].spread.low, self.ranges[key].spread.high
