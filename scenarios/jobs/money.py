"""What a run costs, for either hardware, and how it serves a demand."""

from dataclasses import replace
from typing import NamedTuple

import xarray as xr

import sim
from airhes_model.money import Money, Outlay, appraise, single_life_outlay
from airhes_model.practical import AnnualOperation, CostItem, cost_items, running_usd, stored_m3
from airhes_model.tank import Service, assess_supply, delivered_m3
from sim.plants import PracticalAirHES
from sim.result import daily_water
from sim.summary import HOURS_PER_YEAR

from ..definition.scenario import Scenario


def has_demand(scenario: Scenario) -> bool:
    return bool(scenario.supply and scenario.supply.demand_m3_per_day)


def service_of(scenario: Scenario, result: sim.Result) -> Service | None:
    return assess_supply(*daily_water(result), scenario.supply) if scenario.supply else None


def money_of(scenario: Scenario, result: sim.Result) -> Money:
    prices = scenario.prices
    built = scenario.built
    hours = result.figures.hours
    year = _in_a_year(scenario, result)
    gave = {
        "water_m3": year["water_m3"],
        "delivered_m3": year["water_m3"] * _share_delivered(scenario, result),
        "energy_kwh": year["energy_kwh"],
    }
    if not isinstance(built, PracticalAirHES):
        used = year["gas_lost_m3"], year["winch_energy_kwh"]
        return appraise(
            single_life_outlay(built.design.total_cost_usd, prices, scenario.finance, *used), prices, hours, **gave
        )
    losses = result.risk.losses_per_year_as_run if result.risk else 0.0
    items = cost_items(built.practical, built.design, year_of(scenario, result)._replace(losses=losses))
    yearly = {name: float(item.yearly_usd(scenario.finance.discount_rate_pct / 100)) for name, item in items.items()}
    capital = {name: float(item.capital_usd) for name, item in items.items() if item.capital_usd}
    upkeep, gas, winch = (float(items.get(name, CostItem()).running_usd) for name in ("upkeep", "gas", "electricity"))
    paid_out = float(running_usd(items, prices.lifetime_years))
    outlay = Outlay(sum(capital.values()), upkeep, gas, winch, paid_out, sum(yearly.values()))
    return replace(appraise(outlay, prices, hours, **gave), usd_per_year_by_item=yearly, capital_usd_by_item=capital)


class LongRun(NamedTuple):
    """A plant over many years, in which it is lost as often as is to be expected."""

    #: The share of the time in which it waits to be replaced.
    share_down: float
    water_cost_usd_m3: float | None


def long_run_of(scenario: Scenario, result: sim.Result, record: xr.Dataset) -> LongRun | None:
    """Take the luck of its own losses out of a run on this record. None for a plant that cannot be lost.

    With r losses for each year that there is a plant, and d years to replace one, there is a plant for 1 / (1 + r d)
    of the time.
    """
    built = scenario.built
    if not result.risk or not isinstance(built, PracticalAirHES):
        return None
    rate = result.risk.losses_per_year_whole
    share_whole = 1 / (1 + rate * scenario.risk.loss_days / 365)
    if result.risk.losses:
        simulation = sim.Simulation(**vars(result.simulation))
        result = replace(simulation, effects=replace(simulation.effects, losses=False)).run(record)
    year = year_of(scenario, result)
    if not year.water_m3:
        return LongRun(1 - share_whole, None)
    year = year._replace(water_m3=year.water_m3 * share_whole, losses=rate * share_whole)
    items = cost_items(built.practical, built.design, year).values()
    yearly_usd = sum(item.yearly_usd(scenario.finance.discount_rate_pct / 100) for item in items)
    return LongRun(1 - share_whole, float(yearly_usd / year.water_m3))


def year_of(scenario: Scenario, result: sim.Result) -> AnnualOperation:
    """What a year of a practical plant's work takes. Its losses are those to be expected, not those that were drawn."""
    built = scenario.built
    assert isinstance(built, PracticalAirHES)
    year = _in_a_year(scenario, result)
    return AnnualOperation(
        water_m3=year["water_m3"],
        tank_m3=stored_m3(built.practical, 24 * result.figures.water_m3_per_h),
        gas_m3=year["gas_lost_m3"],
        electricity_usd=year["winch_energy_kwh"] * scenario.prices.electricity_usd_kwh,
        losses=result.risk.losses_per_year if result.risk else 0.0,
        creep_used=year["creep_life_used"],
    )


def _in_a_year(scenario: Scenario, result: sim.Result) -> dict[str, float]:
    """The run's yearly amounts, for the hours in the scenario's year of income."""
    share = scenario.prices.hours_per_year / HOURS_PER_YEAR
    return {name: amount * share for name, amount in result.figures.per_year.items()}


def _share_delivered(scenario: Scenario, result: sim.Result) -> float:
    """The share of the water that is drawn. With no demand given, all of it is."""
    if not has_demand(scenario) or not result.figures.water_m3:
        return 1.0
    water_m3, hours = daily_water(result)
    return delivered_m3(water_m3, hours, scenario.supply) / float(water_m3.sum())
