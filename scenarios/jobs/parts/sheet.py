"""Draws up the parts sheet of one practical plant, as ``airhes parts`` does."""

from dataclasses import dataclass
from math import hypot, isfinite
from typing import NamedTuple

import xarray as xr

import sim
from airhes_base.messages import Message, Phrase, Proposal
from airhes_model.practical import (
    HOSE_ITEMS,
    WATER_ITEMS,
    Balance,
    balance,
    filled_density_kg_m3,
    gas_lift_n,
    masses_kg,
)
from sim.engine import CRASH

from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..outcome import Outcome, labelled
from .airspace import Airspace, airspace_of
from .costs import CostDraws, draw_costs
from .flown import Flown, flown_in
from .margins import Part, TetherMargin, is_flying_practical, parts_of, spec_and_design, tether_margin

#: The air at sea level and 15 C, in which suppliers measure their gas.
_STANDARD_AIR_KG_M3 = 1.225
#: A plant that is being replaced for over this share of its run flies too little to show its loads and its airspace.
_MOST_CRASHED_SHARE = 0.25


class Gas(NamedTuple):
    """The lifting gas, and whether it holds the plant up with no wind to help."""

    #: One filling, and a year's top-ups with one refill, in m3 at sea level and 15 C.
    filling_m3: float
    yearly_m3: float
    #: The weight of the plant at its working height in calm air: dry, and wet with its hose full.
    dry_weight_n: float
    wet_weight_n: float
    #: Just before a top-up.
    lift_n: float
    #: The height that the wet plant then holds.
    calm_height_m: float

    @property
    def margin(self) -> float:
        return self.lift_n / self.wet_weight_n


@dataclass(frozen=True, kw_only=True)
class Sheet(Outcome):
    """The outcome of `parts`. Its dataset has a row for each part."""

    weather: xr.Dataset
    #: The plant that the sheet is of: one of the scenario's, on its own and with every effect on.
    plant: Scenario
    result: sim.Result
    flown: Flown
    parts: list[Part]
    #: None for a kite.
    gas: Gas | None
    masses_kg: dict[str, float]
    #: Dry and wet, in calm air and in the working wind.
    balances: list[Balance]
    costs: CostDraws
    budget_usd: float | None
    airspace: Airspace
    #: Whether crashes take so much of the run that `flown` is from another, which has none.
    is_flown_without_crashes: bool

    @property
    def least_margin(self) -> float:
        return self.plant.operations.overload_safety_factor

    @property
    def too_weak(self) -> list[Part]:
        """The parts whose margin is too small, the weakest first."""
        return sorted((part for part in self.parts if part.margin < self.least_margin), key=lambda part: part.margin)


def parts(scenario: Scenario, weather: xr.Dataset | None = None, *, budget: float | None = None) -> Sheet:
    """Simulate one plant, and list what to order, what it weighs and costs, and the airspace that it needs.

    Parameters
    ----------
    scenario : Scenario
        A flying plant of practical hardware.
    weather : xarray.Dataset, optional
        Weather to use in place of the scenario's own.
    budget : float, optional
        The money at hand for one plant, in USD.

    Returns
    -------
    Sheet

    Raises
    ------
    ScenarioError
        If the plant does not fly, is not of practical hardware, or the budget is no positive sum.
    """
    _check_plant(scenario)
    if budget is not None:
        check_budget(budget)
    plant = one_plant(scenario)
    record = plant.usable(weather)
    result = plant.simulate(record)
    is_mostly_crashed = result.figures.downtime_hours.get(CRASH, 0.0) > _MOST_CRASHED_SHARE * result.figures.hours
    flight = plant.changed({"effects.losses": False}).simulate(record) if is_mostly_crashed else result
    flown = flown_in(plant, flight, record)
    loaded = _loaded_parts(plant, result, flown)
    return Sheet(
        scenario=scenario,
        dataset=labelled([figures_of(part) for part in loaded], {"part": [part.name for part in loaded]}),
        weather=record,
        plant=plant,
        result=result,
        flown=flown,
        parts=loaded,
        gas=_gas(plant, result, flown),
        masses_kg=masses_kg(*spec_and_design(plant)),
        balances=_balances(plant, flown),
        costs=draw_costs(plant, result),
        budget_usd=budget,
        airspace=airspace_of(plant, flight, record, flown),
        is_flown_without_crashes=is_mostly_crashed,
    )


def designed_margin(scenario: Scenario) -> TetherMargin | None:
    """The tether's margin for `design`, as the sheet has it. None for a plant that has no sheet.

    The closed form needs no weather, so none is fetched for it and none is insisted on: the design gust then stands in.
    """
    if not is_flying_practical(scenario):
        return None
    plant = one_plant(scenario)
    try:
        result = None if plant.weather.place else plant.simulate()
    except (ValueError, OSError):
        result = None
    return tether_margin(plant, result)


def check_budget(budget: float) -> None:
    if not (isfinite(budget) and budget > 0):
        raise ScenarioError(f"the budget is {budget:g}. Give a sum in US dollars that is above 0, such as 150000.")


def one_plant(scenario: Scenario) -> Scenario:
    """One plant of a fleet with its share of demand and tank. No effect stays off, since each may hide a load."""
    plants = scenario.fleet.plants
    off = [name for name in scenario.kind.effects if name not in scenario.effects.active]
    changes: dict[str, object] = {f"effects.{name}": True for name in off}
    if plants > 1:
        shared = {key: scenario.value(key) for key in ("supply.demand_m3_per_day", "supply.tank_m3")}
        changes |= {key: value / plants for key, value in shared.items() if value}
        changes |= {"fleet.plants": 1, "crew.teams": scenario.crew.teams and 1}
    return scenario.changed(changes) if changes else scenario


def margins_in(plant: Scenario, result: sim.Result, record: xr.Dataset) -> list[Part]:
    """The load, strength and margin of each part in a run."""
    return _loaded_parts(plant, result, flown_in(plant, result, record))


def _loaded_parts(plant: Scenario, result: sim.Result, flown: Flown) -> list[Part]:
    tether = _balance(plant, flown, flown.working_wind_m_s, is_wet=True).tether
    return parts_of(plant, result, flown, hypot(tether.foot_level_n, max(tether.foot_upward_n, 0.0)))


def _balances(plant: Scenario, flown: Flown) -> list[Balance]:
    winds = (0.0, flown.working_wind_m_s)
    return [_balance(plant, flown, wind_m_s, is_wet) for wind_m_s in winds for is_wet in (False, True)]


def figures_of(part: Part) -> dict[str, float]:
    return {
        "working_load_n": part.working_load_n,
        "highest_steady_load_n": part.highest_steady_load_n,
        "peak_load_n": part.peak.load_n,
        "new_strength_n": part.new_strength_n,
        "strength_n": part.strength_n,
        "margin": part.margin,
    }


def _balance(plant: Scenario, flown: Flown, wind_m_s: float, is_wet: bool) -> Balance:
    """At the working height, midway between two top-ups."""
    spec, design = spec_and_design(plant)
    height_m = plant.working_height_m
    days = spec.top_up_days / 2
    return balance(spec, design, wind_m_s, flown.density_kg_m3, height_m, is_wet=is_wet, leaked_days=days)


def _gas(plant: Scenario, result: sim.Result, flown: Flown) -> Gas | None:
    spec, design = spec_and_design(plant)
    if not design.balloon_volume_m3:
        return None
    gravity_m_s2 = spec.real.constants.gravity_m_s2
    share_out = min(plant.working_height_m / plant.plant.tether_length_m, 1.0)
    hanging_kg = {name: kg * (share_out if name in HOSE_ITEMS else 1) for name, kg in masses_kg(spec, design).items()}
    dry_kg = sum(kg for name, kg in hanging_kg.items() if name not in WATER_ITEMS)
    filling_m3 = (
        design.balloon_volume_m3 * filled_density_kg_m3(spec.balloon, flown.density_kg_m3) / _STANDARD_AIR_KG_M3
    )
    fillings_per_year = 1 + result.figures.per_year["gas_lost_m3"] / design.balloon_volume_m3
    calm = balance(
        spec, design, 0.0, flown.density_kg_m3, plant.working_height_m, is_wet=True, leaked_days=spec.top_up_days
    )
    return Gas(
        filling_m3=filling_m3,
        yearly_m3=filling_m3 * fillings_per_year,
        dry_weight_n=gravity_m_s2 * dry_kg,
        wet_weight_n=gravity_m_s2 * sum(hanging_kg.values()),
        lift_n=gas_lift_n(spec, design, flown.density_kg_m3, spec.top_up_days),
        calm_height_m=float(calm.tether.height_m[-1]),
    )


def _check_plant(scenario: Scenario) -> None:
    if is_flying_practical(scenario):
        return
    if scenario.kind.name not in ("airhes", "net"):
        raise ScenarioError(f"a parts sheet is for a plant of the kind airhes, and this one is {scenario.kind.name}.")
    if not scenario.built.rig.tether_length_m:
        raise ScenarioError(
            "a parts sheet is for a plant that flies, and this is a net on the ground. ",
            Phrase.unless_on_page("`airhes run`", "Simulate"),
            " lists its costs.",
        )
    raise ScenarioError(
        Message(
            "a parts sheet is for practical hardware, and this plant has the paper's, which cannot be bought. Add ",
            Proposal({"plant.hardware": "practical"}),
            ", or start from practical-pilot.",
        )
    )
