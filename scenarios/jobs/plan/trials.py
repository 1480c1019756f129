"""Trials: quick runs that give a design's yearly cost at the size that meets the demand.

A trial draws no crashes, since their luck would swamp the differences between designs. It adds up their hazard, and
charges the expected downtime and replacements. Of a fleet it runs one plant, with its share of the demand.
"""

from math import ceil
from typing import NamedTuple

import numpy as np
import xarray as xr

import sim
from airhes_model.practical import AnnualOperation, Counts, cost_items
from airhes_model.tank import days_served, smallest_sufficient
from sim.months import LEAST_HOURS, MONTH_HOURS
from sim.plants import PracticalAirHES
from sim.result import daily_water
from weather.dataset import Array
from weather.record_estimates import with_scaled_water

from ...definition.keys import Data
from ...definition.scenario import Scenario
from ..money import year_of
from ..outcome import Numbers
from .hilltop import trial_weather
from .layouts import LAYOUTS, Point, counts_at, demand_of
from .memory import remembered
from .site import halved

#: A hazard threshold that no run reaches.
_UNBREAKABLE = 4 * 10**18
#: A plant that crashes keep down for more of the time than this is not sized.
_MOSTLY_LOST = 0.9
_LIFE_DAYS = 20 * 365
#: A calendar year is drawn only if it has weather on this many days.
_LEAST_DAYS = 250
#: The golden ratio, whose multiples spread the crashes evenly over the seasons.
_GOLDEN = 0.618034
#: Several polls of a search's round share a design, such as those that differ only in their surplus.
_DESIGNS_REMEMBERED = 32


class Days(NamedTuple):
    """Each day's water, and the share of it that has weather."""

    water_m3: Array
    known: Array

    @classmethod
    def joined(cls, parts: list["Days"]) -> "Days":
        return cls(np.concatenate([part.water_m3 for part in parts]), np.concatenate([part.known for part in parts]))

    def over_a_life(self, losses_per_year: float, loss_days: float, plants: int = 1) -> "Days":
        """Repeat the days for twenty years or more, with the expected number of crashes, each `loss_days` dry.

        The rate is that of one plant. A crash in a fleet takes away only that plant's share of the water.
        """
        repeats = ceil(_LIFE_DAYS / len(self.known))
        water_m3 = np.tile(self.water_m3, repeats)
        known = np.tile(self.known, repeats)
        plants_down = np.zeros(len(known))
        crashes = plants * losses_per_year * len(known) / 365
        for number in range(ceil(crashes)):
            jitter = (number * _GOLDEN % 1 - 0.5) / 2
            start = int((number + 0.5 + jitter) / ceil(crashes) * len(known))
            share_of_a_crash = min(crashes - number, 1)
            plants_down[start : start + round(loss_days * share_of_a_crash)] += 1
        return Days(water_m3 * np.maximum(1 - plants_down / plants, 0), known)


def run_without_crashes(design: Scenario, record: xr.Dataset | None) -> sim.Result:
    """A run that adds up the hazard of a crash, but never has one."""
    return design.simulate(record, state=sim.State(luck=_UNBREAKABLE))


def days_of(result: sim.Result) -> Days:
    water_m3, hours = daily_water(result)
    return Days(water_m3, hours / 24)


def yearly_flows(result: sim.Result) -> Array:
    """The mean flow of each calendar year that can be drawn, in m3 an hour; none unless there are two.

    Each month weighs as in a year. A year that lacks a month which others have would pass for a wet or a dry one.
    """
    days = result.totals("day")
    held = [month for month in range(1, 13) if month not in result.months.missing]
    flows = []
    for _, year in days.groupby(days.index.year):
        months = year[["water_m3", "hours"]].groupby(year.index.month).sum().reindex(held, fill_value=0)
        if len(year) >= _LEAST_DAYS and held and months["hours"].min() >= LEAST_HOURS:
            flows.append(np.average(months["water_m3"] / months["hours"], weights=MONTH_HOURS[months.index - 1]))
    return np.array(flows if len(flows) > 1 else [])


def yearly_usd(design: Scenario, year: AnnualOperation, counts: Counts) -> float:
    """The levelised yearly cost of all the plants, their teams and their tank."""
    built = design.built
    assert isinstance(built, PracticalAirHES)
    items = cost_items(built.practical, built.design, year, counts).values()
    return float(sum(item.yearly_usd(design.finance.discount_rate_pct / 100) for item in items))


def growing_usd(design: Scenario, year: AnnualOperation, counts: Counts) -> float:
    """The part of the yearly cost that grows with the mesh: all but the storage and the pipe."""
    without_pipe = design.changed({"supply.pipe_length_m": 0}) if design.supply.pipe_length_m else design
    return yearly_usd(without_pipe, year._replace(tank_m3=0.0), counts)


def design_at(record: xr.Dataset, scenario: Scenario, option: str, point: Point) -> Scenario:
    """The scenario of one plant at a point, sized for a record."""
    return _design(record, scenario, LAYOUTS[option].overrides(scenario, record, point))


@remembered(_DESIGNS_REMEMBERED)
def _design(_record: xr.Dataset, scenario: Scenario, overrides: Data) -> Scenario:
    """A scenario keeps its plant once that is sized."""
    return scenario.changed(overrides)


@remembered(_DESIGNS_REMEMBERED)
def _operated(record: xr.Dataset, design: Scenario) -> tuple[AnnualOperation, Days, float]:
    """A design's year, its days and its mean height in m, from a run without crashes."""
    result = run_without_crashes(design, record)
    year = year_of(design, result)
    if result.risk:  # A short record may have none of its climate's storms, which a search would exploit.
        year = year._replace(losses=max(year.losses, design.built.design.losses_per_year))
    return year, days_of(result), result.figures.mean_height_m or 0.0


def try_point(record: xr.Dataset | None, scenario: Scenario, option: str, point: Point, water: float = 1.0) -> Numbers:
    """Run a trial of a design, with the cloud water multiplied by `water`.

    Returns the fields of a `AnnualOperation` for one plant, and:

    - `scale`: the factor on the mesh area that would give the point's surplus. The tank is sized for that area.
    - `sinking`: the share of its working height by which the plant flies too low, on average.
    - `plant_usd` and `tank_usd`: the yearly costs of all plants together.

    The result is empty if the design cannot serve the demand.
    """
    assert record is not None
    record = with_scaled_water(trial_weather(record, scenario, point), water)
    design = design_at(record, scenario, option, point)
    year, days, flown_m = _operated(record, design)
    demand = demand_of(design)
    share_down = year.losses * design.risk.loss_days / 365
    if not days.water_m3.any() or share_down > _MOSTLY_LOST:
        return {}
    # Where the surplus is too small for any tank, a larger one does.
    for surplus in (point["surplus"], max(point["surplus"], 1.02), 2 * point["surplus"]):
        scale = surplus * demand * days.known.sum() / days.water_m3.sum()
        tank_m3 = _tank_m3(design, scale * days.water_m3 - demand * days.known, share_down)
        if tank_m3 is not None:
            break
    else:
        return {}
    sinking = 1 - flown_m / design.working_height_m if design.control.policy == "threshold" else 0.0
    found = year._replace(tank_m3=tank_m3)._asdict() | {"scale": float(scale / (1 - share_down)), "sinking": sinking}
    return _priced(design, point, found)


def sample_for_ratios(sample: xr.Dataset, option: str) -> xr.Dataset:
    """The weather of trials that are only set against each other. Those of nets are quick, and take it whole."""
    return halved(sample) if option == "airhes" else sample


def try_for_ratio(
    sample: xr.Dataset | None, scenario: Scenario, option: str, point: Point, water: float = 1.0
) -> Numbers:
    """As `try_point`, on the `sample_for_ratios`."""
    assert sample is not None
    return try_point(sample_for_ratios(sample, option), scenario, option, point, water)


def _tank_m3(design: Scenario, surplus_m3: Array, share_down: float) -> float | None:
    """The least tank that gives the wanted reliability, counting the days after a crash that it cannot bridge."""
    demand = demand_of(design)

    def is_enough(tank_m3: float) -> bool:
        unserved = share_down * max(1 - tank_m3 / (demand * design.risk.loss_days), 0)
        return days_served(surplus_m3, tank_m3).mean() - unserved >= design.supply.reliability_pct / 100

    return smallest_sufficient(is_enough, max(np.maximum(surplus_m3, 0).sum(), demand * design.risk.loss_days))


def repriced(sample: xr.Dataset, scenario: Scenario, option: str, point: Point, found: Numbers) -> Numbers:
    """The figures from `try_for_ratio`, under the prices of another scenario."""
    record = trial_weather(sample_for_ratios(sample, option), scenario, point)
    return _priced(design_at(record, scenario, option, point), point, found)


def _priced(design: Scenario, point: Point, found: Numbers) -> Numbers:
    """Add the yearly costs of the plants and of their tank and any pipe, to a trial's figures."""
    year = AnnualOperation(*(found[name] for name in AnnualOperation._fields))
    counts = counts_at(point)
    bare_usd = growing_usd(design, year, counts)
    whole_usd = yearly_usd(design, year._replace(tank_m3=counts.plants * found["tank_m3"]), counts)
    return found | {"plant_usd": bare_usd, "tank_usd": whole_usd - bare_usd}


def without_sounding(design: Scenario, sample: xr.Dataset) -> Numbers:
    """The share of a cloud-following design's water that it gives under each policy that needs no sounding."""
    if design.control.policy != "cloud-following":
        return {}
    one_plant = design.changed({"fleet.plants": 1})
    record = halved(sample)
    flows = {
        policy: run_without_crashes(one_plant.changed({"control.policy": policy}), record).figures.water_m3_per_h
        for policy in ("cloud-following", "cloud-seeking", "threshold")
    }
    following = flows.pop("cloud-following")
    return {policy: flow / following for policy, flow in flows.items()} if following else {}
