"""What would have to be different for the answer to turn."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from airhes_model.alternatives import desalination_usd, truck_usd
from weather.dataset import Array

from ...compute.runner import Runner
from ...definition.scenario import Scenario
from .layouts import STANDING, Point, demand_of, with_area
from .sampling import CostUncertainty
from .search import Candidate, first_point
from .site import NET_HEIGHT_M, Site
from .trials import try_point

WATER_SUPPLIERS = {"truck": truck_usd, "desalination": desalination_usd}
CLOUD_WATER = "cloud_water_factor"
DEMAND = "supply.demand_m3_per_day"
TRUCK = "alternatives.truck_usd_m3"
#: The factors on each input that are tried: first in the balloon's favour, and then against it.
FACTORS = {
    CLOUD_WATER: ((1.4, 2, 3, 5, 10), (0.7, 0.5, 0.3, 0.1, 0.03)),
    "costs.envelope_usd_m2": ((0.7, 0.4, 0.2, 0.05, 0.001), (1.5, 3, 6, 15, 100)),
    "costs.envelope_life_years": ((1.5, 2.5, 5, 12), (0.6, 0.3, 0.1, 0.01)),
    DEMAND: ((2, 5, 15, 50, 200, 1000), (0.5, 0.2, 0.07, 0.02, 0.005)),
}
#: A net costs about a tenth of what flies, so it is worth designing for this share of the least yield.
NETS_SHARE = 0.1
_NETS_MESH = "raschel-double"


class Hills(NamedTuple):
    """Nets at the likeliest inputs: the lowest hill on which they are the cheapest option, and the best hill."""

    winning_m: float | None
    best_m: float
    best_usd_m3: float


def bought_usd_m3(name: str, scenario: Scenario) -> float:
    demand = demand_of(scenario)
    rate = scenario.finance.discount_rate_pct / 100
    return WATER_SUPPLIERS[name](scenario.alternatives, demand, rate)[1] / (365 * demand)


@dataclass(frozen=True)
class BreakEven:
    """Each option's median is scaled as its cost at the likeliest inputs changes."""

    scenario: Scenario
    doubted: Mapping[str, CostUncertainty]
    medians: Mapping[str, float]
    runner: Runner

    def values(self, span: tuple[float, float]) -> dict[str, float | None]:
        """Where the balloon would begin to be the cheapest, or cease to be; None where no value that was tried does."""
        own = self.medians["airhes"]
        rivals = {name: usd for name, usd in self.medians.items() if name != "airhes"}
        others = [usd for name, usd in rivals.items() if name != "truck"]
        values = {TRUCK: own if "truck" in rivals and own < min(others, default=inf) else None}
        for (key, factors), share in zip(FACTORS.items(), np.linspace(*span, len(FACTORS)), strict=True):
            values[key] = None
            if rivals:
                tried = np.array([1, *factors[own <= min(rivals.values())]], float)
                costs = self._costs(key, tried, (share, share))
                margins = np.log(costs.pop("airhes") / np.min([*costs.values()], axis=0))
                factor = _crossing(tried, margins)
                if factor is not None:
                    values[key] = factor * (1 if key == CLOUD_WATER else self.scenario.value(key))
        return values

    def _costs(self, key: str, factors: Array, span: tuple[float, float]) -> dict[str, Array]:
        costs = {name: np.ones(len(factors)) for name in self.medians}
        if key.startswith("costs."):
            values = np.minimum(factors * self.scenario.value(key), 1000 if "life" in key else inf).tolist()
            balloon = self.doubted["airhes"]
            costs["airhes"] = np.array([*map(balloon.usd_m3, balloon.tried([{key: x} for x in values], span))])
        else:
            demands, waters = (factors, factors**0) if key == DEMAND else (factors**0, factors)
            changed = [self.scenario.changed({DEMAND: float(each * demand_of(self.scenario))}) for each in demands]
            for name in self.medians:
                if name in WATER_SUPPLIERS:
                    costs[name] = np.array([bought_usd_m3(name, each) for each in changed])
                else:
                    costs[name] = self._resized_usd(name, changed, demands / waters, waters, span) / demands
        return {name: self.medians[name] * each / each[0] for name, each in costs.items()}

    def _resized_usd(
        self, name: str, changed: list[Scenario], scales: Array, waters: Array, span: tuple[float, float]
    ) -> Array:
        """The same design at the size that each case needs."""
        candidate = self.doubted[name].candidate
        cases = [
            (each, name, with_area(each, candidate.point, candidate.point["total_m2"] * scale), float(water))
            for each, scale, water in zip(changed, scales, waters, strict=True)
        ]
        return np.array([candidate.yearly_usd(each.result) for each in self.runner.run(try_point, cases, span)])


def hills(
    scenario: Scenario, site: Site, rival_usd_m3: float, runner: Runner, span: tuple[float, float]
) -> Hills | None:
    """None if nets would work on no hill."""
    least = NETS_SHARE * scenario.plan.least_yield_l_m2_day
    points: list[Point] = [
        first_point(scenario, STANDING, max(height_m, NET_HEIGHT_M), water, surplus) | {"plant.collector": _NETS_MESH}
        for height_m, water in site.hill_yields.items()
        if water >= least
        for surplus in (1.0, 1.5)
    ]
    costs: dict[float, float] = {}
    for point, (found, _) in zip(
        points, runner.run(try_point, [(scenario, "ground-net", p) for p in points], span), strict=True
    ):
        usd_m3 = Candidate(point, {}, 1.0).yearly_usd(found) / (365 * demand_of(scenario))
        hill_m = point["control.height_m"]
        hill_m = 0.0 if hill_m <= NET_HEIGHT_M else hill_m
        costs[hill_m] = min(usd_m3, costs.get(hill_m, inf))
    if not costs or (best_usd := min(costs.values())) == inf:
        return None
    winning_m = next((hill_m for hill_m, usd in costs.items() if usd < rival_usd_m3), None)
    return Hills(winning_m, min(costs, key=costs.__getitem__), best_usd)


def _crossing(factors: Array, margins: Array) -> float | None:
    """The first factor at which the margin changes its sign, between two that were tried."""
    crossed = np.flatnonzero((margins > 0) != (margins[0] > 0))
    if not len(crossed):
        return None
    (before, after) = margins[crossed[0] - 1 : crossed[0] + 1]
    (first, second) = factors[crossed[0] - 1 : crossed[0] + 1]
    return float(first * (second / first) ** (before / (before - after)))
