"""Break-even values: what would have to be different for another option to be the cheapest."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

from airhes_model.alternatives import desalination_usd, truck_usd
from weather.dataset import Array

from ...compute.runner import Runner
from ...definition.scenario import Scenario
from .hilltop import place_of_nets
from .layouts import STANDING, Point, demand_of, with_area
from .measured_nets import MeasuredNets
from .sampling import CostUncertainty
from .search import Candidate, first_point
from .site import Site
from .trials import try_for_ratio, try_point

#: The options that need no design. Each function gives the capital and the yearly cost of meeting a demand.
WATER_SUPPLIERS = {"truck": truck_usd, "desalination": desalination_usd}
CLOUD_WATER = "cloud_water_factor"
DEMAND = "supply.demand_m3_per_day"
TRUCK = "alternatives.truck_usd_m3"
#: The factors that are tried on each input: those in the balloon's favour, and those against it.
FACTORS = {
    CLOUD_WATER: ((1.4, 2, 3, 5, 10), (0.7, 0.5, 0.3, 0.1, 0.03)),
    "costs.envelope_usd_m2": ((0.7, 0.4, 0.2, 0.05, 0.001), (1.5, 3, 6, 15, 100)),
    "costs.envelope_life_years": ((1.5, 2.5, 5, 12), (0.6, 0.3, 0.1, 0.01)),
    DEMAND: ((2, 5, 15, 50, 200, 1000), (0.5, 0.2, 0.07, 0.02, 0.005)),
}
#: A net costs about a tenth as much as an airborne mesh, so this share of `plan.least_yield_l_m2_day` is enough.
NETS_SHARE = 0.1
_NETS_MESH = "raschel-double"
_SURPLUSES = (1.0, 1.5)


class Hills(NamedTuple):
    """Nets at the likeliest inputs: the lowest hill on which they are the cheapest option, and the best hill."""

    winning_m: float | None
    best_m: float
    best_usd_m3: float


def supplier_usd_m3(name: str, scenario: Scenario) -> float:
    """The levelised cost of a m3 from a truck or from desalination."""
    demand = demand_of(scenario)
    discount_rate = scenario.finance.discount_rate_pct / 100
    _, yearly_usd = WATER_SUPPLIERS[name](scenario.alternatives, demand, discount_rate)
    return yearly_usd / (365 * demand)


@dataclass(frozen=True)
class BreakEven:
    """Finds break-even values: how far one input must move to change whether the balloon is the cheapest option.

    To avoid a new Monte Carlo run at each step, it scales each option's median cost by the change in its cost at the
    default inputs.
    """

    scenario: Scenario
    uncertainties: Mapping[str, CostUncertainty]
    medians: Mapping[str, float]
    runner: Runner
    #: In place of the nets' uncertainty, where they were designed from readings.
    measured: MeasuredNets | None = None

    def values(self, span: tuple[float, float]) -> dict[str, float | None]:
        """The break-even value of each input; None if no value that was tried changes the answer."""
        balloon_usd_m3 = self.medians["airhes"]
        rivals = {name: usd for name, usd in self.medians.items() if name != "airhes"}
        cheapest_but_truck = min((usd for name, usd in rivals.items() if name != "truck"), default=inf)
        truck_decides = "truck" in rivals and balloon_usd_m3 < cheapest_but_truck
        values = {TRUCK: balloon_usd_m3 if truck_decides else None}
        if not rivals:
            return values | dict.fromkeys(FACTORS)
        is_cheapest = balloon_usd_m3 <= min(rivals.values())
        for (key, (in_favour, against)), progress in zip(
            FACTORS.items(), np.linspace(*span, len(FACTORS)), strict=True
        ):
            values[key] = self._value_of(key, against if is_cheapest else in_favour, (progress, progress))
        return values

    def _value_of(self, key: str, factors: tuple[float, ...], span: tuple[float, float]) -> float | None:
        """The break-even value of one input. That of the cloud water is a factor."""
        tried = np.array([1, *factors], float)
        costs = self._median_costs(key, tried, span)
        balloon = costs.pop("airhes")
        cheapest_rival = np.min([*costs.values()], axis=0)
        factor = _crossing(tried, np.log(balloon / cheapest_rival))
        if factor is None or key == CLOUD_WATER:
            return factor
        return factor * self.scenario.value(key)

    def _median_costs(self, key: str, factors: Array, span: tuple[float, float]) -> dict[str, Array]:
        """Each option's median cost of a m3 at each factor on an input. The first factor must be 1."""
        unchanged = np.ones_like(factors)
        costs = dict.fromkeys(self.medians, unchanged)
        if key.startswith("costs."):
            highest = 1000 if key.endswith("life_years") else inf
            values = np.minimum(factors * self.scenario.value(key), highest).tolist()
            balloon = self.uncertainties["airhes"]
            trials = balloon.tried([{key: value} for value in values], span)
            costs["airhes"] = np.array([balloon.usd_m3(trial) for trial in trials])
        else:
            demand_factors = factors if key == DEMAND else unchanged
            water_factors = unchanged if key == DEMAND else factors
            demands = demand_factors * demand_of(self.scenario)
            changed = [self.scenario.changed({DEMAND: float(demand)}) for demand in demands]
            area_factors = demand_factors / water_factors
            for name in self.medians:
                if name in WATER_SUPPLIERS:
                    costs[name] = np.array([supplier_usd_m3(name, each) for each in changed])
                elif self.measured and name == "ground-net":
                    costs[name] = self.measured.resized_usd(demand_factors) / demand_factors
                else:
                    costs[name] = self._resized_usd(name, changed, area_factors, water_factors, span) / demand_factors
        return {name: self.medians[name] * each / each[0] for name, each in costs.items()}

    def _resized_usd(
        self, name: str, changed: list[Scenario], scales: Array, waters: Array, span: tuple[float, float]
    ) -> Array:
        """The yearly cost of an option's design, with the mesh area that each case needs."""
        candidate = self.uncertainties[name].candidate
        cases = [
            (each, name, with_area(each, candidate.point, candidate.point["total_m2"] * scale), float(water))
            for each, scale, water in zip(changed, scales, waters, strict=True)
        ]
        return np.array([candidate.yearly_usd(each.result) for each in self.runner.run(try_for_ratio, cases, span)])


def hills(
    scenario: Scenario, site: Site, rival_usd_m3: float, runner: Runner, span: tuple[float, float]
) -> Hills | None:
    """Cost nets on a hill of each height, against the cheapest other option. None if nets work on no hill."""
    least = NETS_SHARE * scenario.plan.least_yield_l_m2_day
    points: list[tuple[float, Point]] = []
    for hill_m, water in site.hill_yields.items():
        if water >= least:
            fixed = place_of_nets(site.record, hill_m) | {"plant.collector": _NETS_MESH}
            points += [(hill_m, first_point(scenario, STANDING, hill_m, water, each) | fixed) for each in _SURPLUSES]
    costs: dict[float, float] = {}
    attempts = runner.run(try_point, [(scenario, "ground-net", point) for _, point in points], span)
    for (hill_m, point), (found, _) in zip(points, attempts, strict=True):
        usd_m3 = Candidate(point, steps={}, elasticity=1.0).yearly_usd(found) / (365 * demand_of(scenario))
        costs[hill_m] = min(usd_m3, costs.get(hill_m, inf))
    best_usd = min(costs.values(), default=inf)
    if best_usd == inf:
        return None
    winning_m = next((hill_m for hill_m, usd in costs.items() if usd < rival_usd_m3), None)
    return Hills(winning_m, min(costs, key=costs.__getitem__), best_usd)


def _crossing(factors: Array, margins: Array) -> float | None:
    """The first factor at which the margin changes sign, interpolated in the factor's logarithm."""
    crossed = np.flatnonzero((margins > 0) != (margins[0] > 0))
    if not len(crossed):
        return None
    (before, after) = margins[crossed[0] - 1 : crossed[0] + 1]
    (first, second) = factors[crossed[0] - 1 : crossed[0] + 1]
    return float(first * (second / first) ** (before / (before - after)))
