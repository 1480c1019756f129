"""Turns the search's winner into a plant that could be ordered, with round sizes and a tank.

The search saw only a sample of the weather. Here the balance between mesh and tank is struck again on the whole record,
and the plant is then run to show that it serves the demand. Several plants are run as one fleet, with its teams.
"""

from dataclasses import dataclass
from math import ceil

import numpy as np
import xarray as xr

import sim
from airhes_model.money import Money
from airhes_model.practical import AnnualOperation
from airhes_model.tank import Service, tank_needed_m3

from ...definition.default_ranges import as_bought
from ...definition.keys import Data
from ...definition.scenario import Scenario
from ..money import counts_of, money_of, service_of, year_of
from ..rounding import rounded_up
from .layouts import LAYOUTS, Point, counts_at, demand_of, with_area
from .search import Candidate
from .site import Site, climate_at
from .teams import cheapest_teams
from .trials import Days, days_of, growing_usd, run_without_crashes, yearly_usd

#: The factors that are tried on the search's surplus, which is the mean yield over the demand.
_SURPLUSES = 1.02 ** np.arange(-12, 21)
#: The factors that are tried on the area, until the plant as built serves the demand.
_RAISES = (1.0, 1.03, 1.1, 1.3, 2.0)
#: A short record is run again with other outages, up to this many years in all or this many runs.
_YEARS = 12
_MOST_SEEDS = 6
#: The largest value of `fleet.plants`.
MOST_PLANTS = 1000


@dataclass(frozen=True)
class Design:
    """A plant or a fleet, with a run in which it serves the demand, and that run's supply and costs."""

    scenario: Scenario
    result: sim.Result
    service: Service
    money: Money
    without_crashes: sim.Result

    @property
    def plants(self) -> int:
        return self.scenario.fleet.plants


def final_design(scenario: Scenario, option: str, candidate: Candidate, site: Site) -> Design | None:
    """Size the candidate's mesh and tank on the whole record. None if no plant near it serves the demand."""
    point = candidate.point
    on_sample = stated(scenario, option, point, site.sample)
    record = site.record_for(on_sample)
    point = with_teams(point, on_sample, site)
    first = stated(scenario, option, point, record)
    seeds = range(first.outages.seed, first.outages.seed + _MOST_SEEDS)
    first_run = run_without_crashes(first, record)
    run_count = ceil(_YEARS * 8760 / (point["plants"] * first_run.figures.hours))
    more_runs = [run_without_crashes(first.changed({"outages.seed": seed}), record) for seed in seeds[1:run_count]]
    year = year_of(first, first_run)
    if not year.water_m3:
        return None
    days = Days.joined([days_of(run) for run in (first_run, *more_runs)])
    life = days.over_a_life(year.losses, first.risk.loss_days, point["plants"])
    scale = _cheapest_scale(first, candidate, year, life)
    if scale is None:
        return None

    for margin in _RAISES:
        sized = with_area(scenario, point, margin * scale * point["total_m2"])
        if sized["plants"] > MOST_PLANTS:
            break
        if sized["plants"] != point["plants"]:
            sized = with_teams(sized, stated(scenario, option, sized, site.sample), site)
        design = stated(scenario, option, sized, record)
        intact_run = run_without_crashes(design, record)
        tank_m3 = _tank_m3(design, life, intact_run.figures.water_m3_per_h / first_run.figures.water_m3_per_h)
        proven = None if tank_m3 is None else _with_its_run(design, tank_m3, seeds, record)
        if proven:
            design, result = proven
            service = service_of(design, result)
            assert service
            return Design(design, result, service, money_of(design, result), intact_run)
    return None


def with_teams(point: Point, design: Scenario, site: Site) -> Point:
    """Choose the teams of a fleet, unless the user has fixed them."""
    if point["plants"] == 1 or "crew.teams" in point:
        return point
    return point | {"teams_per_plant": cheapest_teams(design, site.sample) / point["plants"]}


def _cheapest_scale(design: Scenario, candidate: Candidate, year: AnnualOperation, life: Days) -> float | None:
    """The factor on the yield at which plant and tank together cost least. More mesh needs a smaller tank."""
    counts = counts_of(design)
    plant_usd = growing_usd(design, year, counts)
    scales = _SURPLUSES * candidate.point["surplus"] * demand_of(design) * life.known.sum() / life.water_m3.sum()
    costs = {}
    for scale in scales:
        tank_m3 = _tank_m3(design, life, scale)
        if tank_m3 is None:
            continue
        tank_usd = yearly_usd(design, year._replace(tank_m3=tank_m3), counts) - plant_usd
        costs[scale] = plant_usd * scale**candidate.elasticity + tank_usd
        if costs[scale] > 1.02 * min(costs.values()):  # Past the minimum.
            break
    return min(costs, key=costs.__getitem__, default=None)


def stated(scenario: Scenario, option: str, point: Point, record: xr.Dataset) -> Scenario:
    """The scenario for a point, with every size stated outright and rounded up."""
    overrides = LAYOUTS[option].overrides(scenario, record, point)
    rounded: Data = {
        key: _rounded_up(value) for key, value in overrides.items() if key.startswith(("plant.", "control."))
    }
    for key in ("control.height_m", "plant.tether_length_m"):  # Rounding must not pass the height that is allowed.
        if option == "airhes" and overrides[key] <= scenario.plan.highest_m:
            rounded[key] = min(rounded[key], scenario.plan.highest_m)
    design = scenario.changed(overrides | rounded)
    sizes = {key: _rounded_up(value) for key, value in as_bought(design).items() if key.startswith("plant.")}
    return design.changed(sizes | climate_at(record, design.working_height_m) | _fleet_keys(scenario, point))


def _fleet_keys(scenario: Scenario, point: Point) -> Data:
    """The keys that make a fleet of one plant with its share of the demand."""
    plants, teams = counts_at(point)
    if plants == 1:
        return {}
    return {"fleet.plants": plants, "crew.teams": teams, "supply.demand_m3_per_day": demand_of(scenario)}


def _with_its_run(
    design: Scenario, tank_m3: float, seeds: range, record: xr.Dataset
) -> tuple[Scenario, sim.Result] | None:
    """Give a design its tank, and find a seed of outages and crashes with which a run serves the demand.

    The tank is sized for the expected reliability. It is enlarged only if every seed's run needs a larger one.
    """
    tried = []
    for seed in seeds:
        run = design.changed({"outages.seed": seed}).simulate(record)
        needed_m3 = _tank_m3(design, days_of(run), 1.0)
        if needed_m3 is not None:
            tried.append((max(needed_m3, tank_m3), seed, run))
            if needed_m3 <= tank_m3:
                break
    if not tried:
        return None
    tank_m3, seed, run = min(tried)
    return design.changed({"outages.seed": seed, "supply.tank_m3": _rounded_up(tank_m3)}), run


def _tank_m3(design: Scenario, days: Days, scale: float) -> float | None:
    """The least tank that gives the wanted reliability, with the yield multiplied by `scale`."""
    return tank_needed_m3(scale * days.water_m3 - demand_of(design) * days.known, design.supply.reliability_pct / 100)


def _rounded_up(value: object) -> object:
    """Round a positive number up to three significant digits. Other values pass unchanged."""
    return rounded_up(value) if isinstance(value, float) else value
