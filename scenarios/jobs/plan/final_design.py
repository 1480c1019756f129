"""From the search's point to a plant with stated sizes and a tank, on the whole record."""

from dataclasses import dataclass
from math import ceil, floor, log10

import numpy as np
import xarray as xr

import sim
from airhes_model.money import Money
from airhes_model.tank import Service, tank_needed_m3

from ...definition.default_ranges import as_bought
from ...definition.keys import Data
from ...definition.scenario import Scenario
from ..money import money_of, service_of, year_of
from .layouts import LAYOUTS, Point, demand_of, with_area
from .search import Candidate
from .site import Site, climate_at
from .trials import Days, days_of, unbroken, yearly_usd

#: The mean yields that are tried, over the demand and over the search's. Its sample is not quite the record.
_SURPLUSES = 1.02 ** np.arange(-12, 21)
#: And by how much the area is raised if the plant, once built, falls short.
_RAISES = (1.0, 1.03, 1.1, 1.3, 2.0)
#: Stops are drawn anew until they have had this many years, or this many draws.
_YEARS = 12
_MOST_SEEDS = 6


@dataclass(frozen=True)
class Design:
    """One of `plants` equal plants, and its run. That has the first draw of failures in which it serves the demand."""

    scenario: Scenario
    plants: int
    result: sim.Result
    service: Service
    money: Money
    #: A run in which no loss is drawn.
    unbroken: sim.Result


def settle(scenario: Scenario, option: str, candidate: Candidate, site: Site) -> Design | None:
    """None if no plant near the search's serves the demand."""
    point = candidate.point
    record = site.record_for(_stated(scenario, option, point, site.sample))
    first = _stated(scenario, option, point, record)
    runs = [unbroken(first, record)]
    seeds = range(first.outages.seed, first.outages.seed + _MOST_SEEDS)
    runs += [
        unbroken(first.changed({"outages.seed": seed}), record)
        for seed in seeds[1 : ceil(_YEARS * 8760 / runs[0].figures.hours)]
    ]
    days = Days(*map(np.concatenate, zip(*map(days_of, runs), strict=True)))
    year = year_of(first, runs[0])
    if not year.water_m3:
        return None
    life = days.over_a_life(year.losses, first.risk.loss_days)
    bare_usd = yearly_usd(first, year._replace(tank_m3=0.0))
    costs = {}
    for scale in _SURPLUSES * point["surplus"] * demand_of(first) * life.known.sum() / life.water_m3.sum():
        tank_m3 = _tank_m3(first, life, scale)
        if tank_m3 is not None:
            tank_usd = yearly_usd(first, year._replace(tank_m3=tank_m3)) - bare_usd
            costs[scale] = bare_usd * scale**candidate.elasticity + tank_usd
            if costs[scale] > 1.02 * min(costs.values()):
                break
    for more in _RAISES if costs else ():
        sized = with_area(scenario, point, more * min(costs, key=costs.__getitem__) * point["total_m2"])
        design = _stated(scenario, option, sized, record)
        whole = unbroken(design, record)
        tank_m3 = _tank_m3(design, life, whole.figures.water_m3_per_h / runs[0].figures.water_m3_per_h)
        if tank_m3 is not None and (found := _with_its_run(design, tank_m3, seeds, record)):
            service = service_of(*found)
            assert service
            return Design(found[0], sized["plants"], found[1], service, money_of(*found), whole)
    return None


def _stated(scenario: Scenario, option: str, point: Point, record: xr.Dataset) -> Scenario:
    """With round figures, and the sizes stated outright."""
    overrides = LAYOUTS[option].overrides(scenario, record, point)
    rounded: Data = {
        key: _rounded_up(value) for key, value in overrides.items() if key.startswith(("plant.", "control."))
    }
    for key in ("control.height_m", "plant.tether_length_m"):  # Rounding must not pass the height that is allowed.
        if option == "airhes" and overrides[key] <= scenario.plan.highest_m:
            rounded[key] = min(rounded[key], scenario.plan.highest_m)
    design = scenario.changed(overrides | rounded)
    sizes = {key: _rounded_up(value) for key, value in as_bought(design).items() if key.startswith("plant.")}
    return design.changed(sizes | climate_at(record, design.working_height_m))


def _with_its_run(
    design: Scenario, tank_m3: float, seeds: range, record: xr.Dataset
) -> tuple[Scenario, sim.Result] | None:
    """The tank serves the share of days that is to be expected. It grows if no run of these has that much luck."""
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
    return tank_needed_m3(scale * days.water_m3 - demand_of(design) * days.known, design.supply.reliability_pct / 100)


def _rounded_up(value: object) -> object:
    """To three digits."""
    if not isinstance(value, float) or value <= 0:
        return value
    unit = 10.0 ** (floor(log10(value)) - 2)
    return float(f"{ceil(value / unit - 1e-9) * unit:.3g}")
