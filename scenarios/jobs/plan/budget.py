"""Designs the airborne plant that serves the greatest demand for a budget, with the margins of the parts sheet.

It is the search of `search.py` with another aim: after each trial the mesh is resized to spend the budget, and the
score is the demand that the plant and its tank then serve. The budget is the cost to build, at the default prices.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from math import inf, log

import numpy as np
import xarray as xr

import sim
from airhes_model.practical import AnnualOperation, Counts, cost_items, steady_load_n, turbulence_m_s
from airhes_model.tank import days_served

from ...compute.runner import Runner
from ...definition.scenario import Scenario
from ..money import counts_of, money_of, service_of, year_of
from ..outcome import Numbers
from ..parts.costs import CostRange, draw_costs
from ..parts.margins import spec_and_design, up_to_cut_out
from ..parts.sheet import margins_in, one_plant
from ..rounding import rounded_down
from .final_design import MOST_PLANTS, Design, stated, with_teams
from .layouts import FLYING, SAFETY_FACTOR, Point, counts_at, demand_of, with_area
from .search import GROWTH, Candidate, Search, with_elasticity
from .site import Site
from .trials import Days, days_of, design_at, run_without_crashes, try_point

_CUT_OUT = "control.vd_m_s"
#: A trial is too short to show the peaks, so it takes them as gusts of so many standard deviations. The design's own
#: run then corrects that.
_TETHER_DEVIATIONS = 5.0
_ENVELOPE_DEVIATIONS = 6.0
_USUAL_SAFETY_FACTOR = 4.5
#: The cost to build grows about as the water to this power, and a first guess takes this much mesh for each dollar.
_FIRST_ELASTICITY = 0.4
_FIRST_M2_PER_USD = 1e-3
_LEAST_M2 = 1.0
#: A margin that falls short is mended with this much to spare, in at most so many runs.
_SPARE = 1.04
_MOST_RUNS = 5
#: The cut-out is lowered for the envelope's sake at most so often. A wind that jumps past it is not cured that way.
_MOST_LOWERINGS = 2


@dataclass(frozen=True)
class Affordable:
    """What a budget buys: a design with the demand that it serves, or else the cost of the smallest plant."""

    design: Design | None = None
    candidate: Candidate | None = None
    least_usd: float | None = None


@dataclass(frozen=True)
class Budget:
    """A budget, and how sure the design is to keep to it. Without a design, it has no costs."""

    usd: float
    #: The demand that the user gave as well, if any.
    wanted_m3_per_day: float | None
    capital: CostRange | None = None
    first_year: CostRange | None = None
    #: The chance that building costs more, over the ranges of the prices.
    chance_over: float | None = None


def budget_of(usd: float, wanted_m3_per_day: float | None, design: Design | None) -> Budget:
    if design is None:
        return Budget(usd, wanted_m3_per_day)
    costs = draw_costs(design.scenario, design.result)
    to_build, _ = costs.chances_over(usd)
    return Budget(usd, wanted_m3_per_day, costs.capital, costs.first_year, to_build)


@dataclass(frozen=True)
class _BudgetCandidate(Candidate):
    """In its trials, `plant_usd` is the cost to build over the budget."""

    def yearly_usd(self, trial: Numbers | None, more: float = 1.0) -> float:
        """In place of a cost: the inverse of the demand that is served once the plant is resized to the budget."""
        return trial["scale"] * trial["plant_usd"] ** (1 / self.elasticity) if trial else inf


class BudgetSearch(Search):
    """The search for the most water. With one variable fewer and the cost held, half the usual rounds do."""

    def __init__(
        self, scenario: Scenario, budget_usd: float, site: Site, runner: Runner, span: tuple[float, float]
    ) -> None:
        brief = scenario.changed({"plan.effort": max(scenario.plan.effort / 2, 0.1)})
        super().__init__(brief, "airhes", site, runner, span)
        self.budget_usd = budget_usd
        del self.axes["risk.design_breaks_per_year"]  # The margin sets the tether's strength.

    def affordable(self, heights_m: list[float]) -> Affordable:
        """Search from these heights, and size the winner on the whole record."""
        best = self.best(heights_m)
        if best is None:
            return Affordable()
        point = _with_margins(self.scenario, self.site.sample, best.point)
        trial = try_point(self.site.sample, self.scenario, "airhes", point)
        if not trial:
            return Affordable()
        tank_m3_per_m2 = point["plants"] * trial["tank_m3"] / (trial["scale"] * point["total_m2"])
        return _Sizing(self.scenario, self.budget_usd, self.site, point, tank_m3_per_m2).affordable()

    def _starts(self, heights_m: list[float]) -> Iterator[Candidate]:
        for start in super()._starts(heights_m):
            point = with_area(self.scenario, start.point, _FIRST_M2_PER_USD * self.budget_usd)
            yield _BudgetCandidate(point, start.steps, _FIRST_ELASTICITY)

    def _moved(self, candidate: Candidate, point: Point, found: Numbers | None) -> Candidate:
        """The candidate at a point that was tried, with its area adjusted to spend the budget."""
        if found:
            factor = float(np.clip(found["plant_usd"] ** (-1 / candidate.elasticity), 0.2, 5))
            point = with_area(self.scenario, point, max(factor * point["total_m2"], _LEAST_M2))
        return replace(candidate, point=point, score=candidate.score_of(found))

    def _cases(self, points: list[Point]) -> tuple[Callable, list[tuple]]:
        return try_on_budget, [(self.scenario, point, self.budget_usd) for point in points]


def try_on_budget(record: xr.Dataset | None, scenario: Scenario, point: Point, budget_usd: float) -> Numbers:
    """Run a trial of a design with its margins, and price it with the tank that its own yield needs."""
    assert record is not None
    point = _with_margins(scenario, record, point)
    found = try_point(record, scenario, "airhes", point)
    if not found:
        return {}
    design = design_at(record, scenario, "airhes", point)
    capital_usd = _capital_usd(design, point["plants"] * found["tank_m3"] / found["scale"], counts_at(point))
    return found | {"plant_usd": capital_usd / budget_usd}


def _with_margins(scenario: Scenario, record: xr.Dataset, point: Point) -> Point:
    """The point with a cut-out that spares the envelope, and a tether that has the margin in the design climate."""
    risk = scenario.risk
    least = scenario.operations.overload_safety_factor
    if _CUT_OUT not in scenario.plan.fix:
        winds = np.linspace(0, risk.envelope_limit_m_s, 50)
        gusts = winds + _ENVELOPE_DEVIATIONS * turbulence_m_s(winds, point["control.height_m"], risk.turbulence)
        highest_m_s = float(np.interp(risk.envelope_limit_m_s / least**0.5, gusts, winds))
        point = point | {_CUT_OUT: min(point[_CUT_OUT], max(highest_m_s, FLYING.axes[_CUT_OUT].low))}
    usual = design_at(record, scenario, "airhes", point | {SAFETY_FACTOR: _USUAL_SAFETY_FACTOR})
    tether = up_to_cut_out(usual, usual.constants.air_density_kg_m3)["tether"]
    peak_n = tether.tension_n(tether.wind_m_s + _TETHER_DEVIATIONS * tether.turbulence_m_s).max()
    over_steady = peak_n / steady_load_n(tether, risk.dynamic_factor).max()
    return point | {SAFETY_FACTOR: _safety_factor(least / risk.strength_left * over_steady)}


def _safety_factor(wanted: float) -> float:
    """Within the bounds of its key."""
    return round(float(np.clip(wanted, 1, 100)), 2)


def _capital_usd(design: Scenario, tank_m3: float, counts: Counts) -> float:
    items = cost_items(*spec_and_design(design), AnnualOperation(water_m3=0.0, tank_m3=tank_m3), counts)
    return float(sum(item.capital_usd for item in items.values()))


class _Sizing:
    """Fits the search's winner to the budget and to the whole record's storms."""

    def __init__(self, scenario: Scenario, budget_usd: float, site: Site, point: Point, tank_m3_per_m2: float) -> None:
        self.scenario = scenario
        self.budget_usd = budget_usd
        self.site = site
        self.point = point
        self.tank_m3_per_m2 = tank_m3_per_m2
        self.record = site.record_for(stated(scenario, "airhes", point, site.sample))

    def affordable(self) -> Affordable:
        point = self.point
        lowerings = _MOST_LOWERINGS if _CUT_OUT in self.scenario.plan.fix else 0
        for _ in range(_MOST_RUNS):
            least_usd = self._cost_usd(point, _LEAST_M2)
            if least_usd > self.budget_usd:
                return Affordable(least_usd=least_usd)
            sized = self._spending_the_budget(point)
            design = stated(self.scenario, "airhes", sized, self.record)
            plant = one_plant(design)
            run = run_without_crashes(plant, self.record)
            shortfalls = _shortfalls(plant, run, self.record)
            if "envelope" in shortfalls and lowerings < _MOST_LOWERINGS:
                lowerings += 1
                lower_m_s = point[_CUT_OUT] / (_SPARE * shortfalls["envelope"]) ** 0.5
                point = point | {_CUT_OUT: max(lower_m_s, FLYING.axes[_CUT_OUT].low)}
            elif "tether" in shortfalls:
                point = point | {SAFETY_FACTOR: _safety_factor(_SPARE * shortfalls["tether"] * point[SAFETY_FACTOR])}
            else:
                break
        if sized["plants"] > 1:
            sized = with_teams(sized, stated(self.scenario, "airhes", sized, self.site.sample), self.site)
            design = stated(self.scenario, "airhes", sized, self.record)
        intact_run = run if plant is design else run_without_crashes(design, self.record)
        found = self._with_tank_and_demand(design, intact_run, sized)
        return Affordable(found, self._candidate(found, sized)) if found else Affordable()

    def _cost_usd(self, point: Point, total_m2: float) -> float:
        """Infinite for a plant that cannot be built."""
        point = with_area(self.scenario, point, total_m2)
        if point["plants"] > MOST_PLANTS:
            return inf
        try:
            design = stated(self.scenario, "airhes", point, self.record)
        except ValueError:
            return inf
        return _capital_usd(design, self.tank_m3_per_m2 * total_m2, counts_at(point))

    def _spending_the_budget(self, point: Point) -> Point:
        def is_affordable(total_m2: float) -> bool:
            return self._cost_usd(point, total_m2) <= self.budget_usd

        return with_area(self.scenario, point, _largest(is_affordable, _LEAST_M2, 3 * point["total_m2"]))

    def _with_tank_and_demand(self, design: Scenario, intact_run: sim.Result, point: Point) -> Design | None:
        """Spend the rest on the tank, and find the demand that is served both over a life and in the design's run."""
        counts = counts_of(design)
        planned_m3 = self.tank_m3_per_m2 * point["total_m2"]
        tank_m3 = _largest(
            lambda m3: _capital_usd(design, m3, counts) <= self.budget_usd, planned_m3 / 2, 2 * planned_m3
        )
        tank_m3 = rounded_down(tank_m3)
        life = days_of(intact_run).over_a_life(year_of(design, intact_run).losses, design.risk.loss_days, counts.plants)
        result = design.simulate(self.record)
        reliability = design.supply.reliability_pct / 100
        demand = min(_firm_demand(days, tank_m3, reliability) for days in (life, days_of(result)))
        if not demand:
            return None
        design = design.changed({"supply.tank_m3": tank_m3, "supply.demand_m3_per_day": demand})
        service = service_of(design, result)
        assert service
        return Design(design, result, service, money_of(design, result), intact_run)

    def _candidate(self, design: Design, point: Point) -> Candidate:
        """The design as a candidate for its own demand, from which the plan's uncertainty is found."""
        scenario = self.scenario.changed({"supply.demand_m3_per_day": demand_of(design.scenario)})
        points = point, point | {"total_m2": GROWTH * point["total_m2"]}
        here, larger = (try_point(self.site.sample, scenario, "airhes", each) for each in points)
        return with_elasticity(Candidate(point, {}, _FIRST_ELASTICITY), here, larger)


def _shortfalls(plant: Scenario, run: sim.Result, record: xr.Dataset) -> dict[str, float]:
    """For each part whose margin is too small, the factor by which it falls short.

    No budget is spent on a peak that is an outlier, and may be a false reading. The plan warns of it instead.
    """
    least = plant.operations.overload_safety_factor
    parts = margins_in(plant, run, record)
    is_outlier = parts[0].peak.is_outlier
    shortfalls = {
        part.name: least * (part.peak.expected_n if is_outlier else part.peak.load_n) / part.strength_n
        for part in parts
        if part.strength_n
    }
    return {name: factor for name, factor in shortfalls.items() if factor > 1}


def _firm_demand(days: Days, tank_m3: float, reliability: float) -> float:
    """The greatest demand up to the mean yield, in m3 a day, that these days serve through this tank; or 0."""
    mean_m3_per_day = float(days.water_m3.sum() / days.known.sum())

    def is_served(demand: float) -> bool:
        return days_served(days.water_m3 - demand * days.known, tank_m3).mean() >= reliability

    least = 1e-3 * mean_m3_per_day
    return rounded_down(_largest(is_served, least, mean_m3_per_day)) if least and is_served(least) else 0.0


def _largest(passes: Callable[[float], bool], passing: float, highest: float) -> float:
    """The largest value up to `highest` that passes, to three parts in a thousand, by bisection in the logarithm."""
    failing = highest
    while passing and log(failing / passing) > 3e-3:
        middle = (passing * failing) ** 0.5
        if passes(middle):
            passing = middle
        else:
            failing = middle
    return passing
