"""Turns a run into costs and a supply record, for the paper's hardware and for practical hardware.

The formulas are in `airhes_model.money`, `airhes_model.practical` and `airhes_model.tank`. This module gives them a
run's yearly amounts. A "loss" here is a crash, in which the plant must be replaced, and not lost yield.

A fleet pays for each plant, for one tank, and for its teams. The paper's hardware has no price for a tank or a crew.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import xarray as xr

import sim
from airhes_model import net
from airhes_model.money import Money, Outlay, appraise, single_life_outlay
from airhes_model.practical import AnnualOperation, CostItem, Counts, cost_items, running_usd, stored_m3
from airhes_model.tank import Service, assess_supply, delivered_m3
from sim.plants import Net, PracticalAirHES
from sim.result import daily_water
from sim.simulation import Process
from sim.summary import HOURS_PER_YEAR

from ..definition.scenario import Scenario


def has_demand(scenario: Scenario) -> bool:
    """Whether the scenario states a daily demand for water."""
    return bool(scenario.supply and scenario.supply.demand_m3_per_day)


def uses_tank(result: sim.Result) -> bool:
    """Whether the run's policy flies by the tank's level. The tank is then part of the run, and starts full."""
    return getattr(result.simulation.policy, "uses_tank", False)


def counts_of(scenario: Scenario) -> Counts:
    """The plants and the teams that are paid for. With no limit on the teams, there is one for each plant."""
    return Counts(scenario.fleet.plants, scenario.crew.teams or scenario.fleet.plants)


def service_of(
    scenario: Scenario, result: sim.Result, record: xr.Dataset | None = None, processes: Sequence[Process] = ()
) -> Service | None:
    """How well the run's daily water serves the demand through a tank. None for a plant with no water.

    A plant that flies by the tank's level would make other water with another tank. So the tank that it needs, and its
    dry spells, are those of a plant that flies whenever it can in the weather `record`.
    """
    if not scenario.supply:
        return None
    service = assess_supply(*daily_water(result), scenario.supply, uses_tank(result))
    if not service or not uses_tank(result):
        return service
    run = scenario.simulate(record, policy=sim.Threshold(scenario.control), processes=processes)
    always_flying = service_of(scenario, run)
    assert always_flying
    return replace(
        always_flying,
        share_of_days_served=service.share_of_days_served,
        longest_shortage_days=service.longest_shortage_days,
    )


def money_of(scenario: Scenario, result: sim.Result, starts_full: bool = False) -> Money:
    """The capital, running and levelised costs of a run, and its payback, from its amounts scaled to a year.

    With `starts_full`, the delivered water is that of a tank that starts full, whatever the policy.
    """
    prices = scenario.prices
    built = scenario.built
    hours = result.figures.hours
    year = _yearly_amounts(scenario, result)
    outputs = {
        "water_m3": year["water_m3"],
        "delivered_m3": year["water_m3"] * _share_delivered(scenario, result, starts_full or uses_tank(result)),
        "energy_kwh": year["energy_kwh"],
    }
    if not scenario.kind.has_real_parts:
        capital_usd = scenario.fleet.plants * built.design.total_cost_usd
        outlay = single_life_outlay(
            capital_usd, prices, scenario.finance, year["gas_lost_m3"], year["winch_energy_kwh"]
        )
        return appraise(outlay, prices, hours, **outputs)

    items = _cost_items(scenario, result)
    discount_rate = scenario.finance.discount_rate_pct / 100
    yearly = {name: float(item.yearly_usd(discount_rate)) for name, item in items.items()}
    capital = {name: float(item.capital_usd) for name, item in items.items() if item.capital_usd}

    def running(name: str) -> float:
        return float(items.get(name, CostItem()).running_usd)

    outlay = Outlay(
        capital_usd=sum(capital.values()),
        upkeep_usd=running("upkeep"),
        gas_usd=running("gas"),
        winch_usd=running("electricity"),
        running_usd=float(running_usd(items, prices.lifetime_years)),
        levelised_usd=sum(yearly.values()),
    )
    money = appraise(outlay, prices, hours, **outputs)
    return replace(money, usd_per_year_by_item=yearly, capital_usd_by_item=capital)


def _cost_items(scenario: Scenario, result: sim.Result) -> dict[str, CostItem]:
    """The bill of a plant that is priced item by item."""
    built = scenario.built
    if isinstance(built, Net):
        return net.cost_items(built.spec, 24 * result.figures.water_m3_per_h, scenario.fleet.plants)
    assert isinstance(built, PracticalAirHES)
    crashes_per_year = result.risk.losses_per_year_as_run if result.risk else 0.0
    plant_year = year_of(scenario, result)._replace(losses=crashes_per_year / scenario.fleet.plants)
    return cost_items(built.practical, built.design, plant_year, counts_of(scenario))


class LongRun(NamedTuple):
    """A plant's long-term average, in which it crashes as often as is to be expected."""

    #: The share of the time in which it waits to be replaced.
    share_down: float
    water_cost_usd_m3: float | None


def long_run_of(
    scenario: Scenario, result: sim.Result, record: xr.Dataset, processes: Sequence[Process] = ()
) -> LongRun | None:
    """Replace the crashes that a run happened to draw by their expected rate. None for a plant that cannot crash.

    The yield of a run without crashes is scaled by the share of the time in which the plant is intact. That share is 1
    / (1 + r d), with r crashes in each intact year and d years to replace the plant.
    """
    if not result.risk or not isinstance(scenario.built, PracticalAirHES):
        return None
    crashes_per_intact_year = result.risk.losses_per_year_whole
    if result.risk.losses:
        simulation = sim.Simulation(**vars(result.simulation))
        without_crashes = replace(simulation, effects=replace(simulation.effects, losses=False))
        result = without_crashes.run(record, processes=processes)
    return long_run_from(scenario, result, crashes_per_intact_year)


def long_run_from(scenario: Scenario, intact: sim.Result, crashes_per_intact_year: float) -> LongRun:
    """The long-term average at a scenario's prices, from a run without crashes and the whole fleet's crash rate."""
    built = scenario.built
    assert isinstance(built, PracticalAirHES)
    plants = scenario.fleet.plants
    rate = crashes_per_intact_year / plants
    share_intact = 1 / (1 + rate * scenario.risk.loss_days / 365)
    year = year_of(scenario, intact)
    if not year.water_m3:
        return LongRun(1 - share_intact, None)
    year = year._replace(water_m3=year.water_m3 * share_intact, losses=rate * share_intact)
    items = cost_items(built.practical, built.design, year, counts_of(scenario)).values()
    yearly_usd = sum(item.yearly_usd(scenario.finance.discount_rate_pct / 100) for item in items)
    return LongRun(1 - share_intact, float(yearly_usd / (plants * year.water_m3)))


def year_of(scenario: Scenario, result: sim.Result) -> AnnualOperation:
    """The yearly amounts that a practical plant's costs depend on, with crashes at their expected rate.

    For a fleet they are those of the mean plant, with the tank that all share.
    """
    plants = scenario.fleet.plants
    built = scenario.built
    assert isinstance(built, PracticalAirHES)
    year = _yearly_amounts(scenario, result)
    return AnnualOperation(
        water_m3=year["water_m3"] / plants,
        tank_m3=stored_m3(built.practical, 24 * result.figures.water_m3_per_h),
        gas_m3=year["gas_lost_m3"] / plants,
        electricity_usd=year["winch_energy_kwh"] * scenario.prices.electricity_usd_kwh / plants,
        losses=result.risk.losses_per_year / plants if result.risk else 0.0,
        creep_used=year["creep_life_used"],
    )


def _yearly_amounts(scenario: Scenario, result: sim.Result) -> dict[str, float]:
    """The run's yearly amounts, scaled to the scenario's `prices.hours_per_year`."""
    share = scenario.prices.hours_per_year / HOURS_PER_YEAR
    return {name: amount * share for name, amount in result.figures.per_year.items()}


def _share_delivered(scenario: Scenario, result: sim.Result, starts_full: bool) -> float:
    """The share of the water that meets the demand and does not overflow the tank; 1 with no demand."""
    if not has_demand(scenario) or not result.figures.water_m3:
        return 1.0
    water_m3, hours = daily_water(result)
    return delivered_m3(water_m3, hours, scenario.supply, starts_full) / float(water_m3.sum())
