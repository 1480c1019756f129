"""The cheapest nets and tank that meet a demand in a dry year, and what they cost."""

from dataclasses import dataclass, replace
from math import ceil, floor, log10

import numpy as np

from airhes_model.net import NetSpec, cost_items
from airhes_model.practical import CostItem
from airhes_model.tank import days_served, levels_m3, shortfalls_m3, tank_needed_m3
from sim.months import month_of
from weather.dataset import Array

from ...definition.scenario import Scenario
from .resource import Resource
from .series import Days

#: The mesh is tried from just enough for the demand up to many times that, in steps of this ratio.
_STEP = 1.06
_MOST_SURPLUS = 100
#: The search ends once the cost is this far past its minimum.
_PAST_MINIMUM = 1.15
#: A year of the series is scaled to the dry year's yield if it has this share of the days of the fullest.
_LEAST_YEAR_SHARE = 0.9


@dataclass(frozen=True)
class Layout:
    """Equal nets and a tank, with their cost."""

    nets: int
    net_area_m2: float
    tank_m3: float
    items: dict[str, CostItem]
    #: The levelised cost of a year.
    yearly_usd: float

    @property
    def area_m2(self) -> float:
        return self.nets * self.net_area_m2

    @property
    def capital_usd(self) -> float:
        return sum(item.capital_usd for item in self.items.values())


@dataclass(frozen=True)
class Balance:
    """The daily water balance of a layout."""

    date: Array
    #: At the end of each day.
    level_m3: Array
    share_of_days_served: float
    delivered_m3_per_day: float


@dataclass(frozen=True)
class Sizer:
    """Sizes nets for the demand of a scenario whose plant is one net."""

    scenario: Scenario
    resource: Resource

    @property
    def demand_m3_per_day(self) -> float:
        assert self.scenario.supply.demand_m3_per_day
        return self.scenario.supply.demand_m3_per_day

    def layouts(self, yield_l_m2_day: float) -> list[Layout]:
        """Layouts that serve the demand if every year has this yield, from the fewest nets on. More need less tank."""
        if yield_l_m2_day <= 0:
            return []
        net_m3 = self._net_m3(self._each_year_at(yield_l_m2_day))
        fewest = self.demand_m3_per_day / (yield_l_m2_day * self._m3_per_l_m2)
        counts = np.unique(np.ceil(fewest * _STEP ** np.arange(np.log(_MOST_SURPLUS) / np.log(_STEP)) - 1e-9))
        largest_m3 = self.scenario.nets.largest_tank_m3
        found: list[Layout] = []
        for nets in counts.tolist():
            tank_m3 = tank_needed_m3(nets * net_m3 - self.demand_m3_per_day, self.scenario.supply.reliability_pct / 100)
            if tank_m3 is None:
                continue
            # A weekly reading hides the dry days within its week, which the tank must also bridge.
            tank_m3 += (round(self.resource.resolution_days) - 1) * self.demand_m3_per_day
            if largest_m3 is not None and tank_m3 > largest_m3:
                continue
            # Fog comes by night and people draw by day, so the tank holds a day's water at the least.
            tank_m3 = _rounded_up(max(tank_m3, self.demand_m3_per_day))
            found.append(self.priced(int(nets), tank_m3 if largest_m3 is None else min(tank_m3, largest_m3)))
            if found[-1].yearly_usd > _PAST_MINIMUM * min(each.yearly_usd for each in found):
                break
        return found

    def cheapest(self, yield_l_m2_day: float) -> Layout | None:
        """The layout of least levelised cost. None if none serves the demand."""
        return min(self.layouts(yield_l_m2_day), key=lambda each: each.yearly_usd, default=None)

    def priced(self, nets: int, tank_m3: float) -> Layout:
        """A layout with its cost at the scenario's prices."""
        net_area_m2 = self.scenario.plant.area_m2
        items = self.items(nets * net_area_m2, tank_m3)
        return Layout(nets, net_area_m2, tank_m3, items, self.yearly_usd(items))

    def items(self, area_m2: float, tank_m3: float, prices: dict[str, float] | None = None) -> dict[str, CostItem]:
        """The cost items of some mesh and a tank. `prices` are other values for keys of ``[costs]``."""
        spec: NetSpec = self.scenario.built.spec
        costs = {key.removeprefix("costs."): value for key, value in (prices or {}).items()}
        sized = replace(
            spec,
            plant=replace(spec.plant, area_m2=area_m2),
            supply=replace(spec.supply, tank_m3=tank_m3),
            costs=replace(spec.costs, **costs),
            quotes=replace(spec.quotes, mesh_usd=mesh_quote_usd(self.scenario, area_m2)),
        )
        return cost_items(sized, self.demand_m3_per_day)

    def yearly_usd(self, items: dict[str, CostItem]) -> float:
        """The levelised cost of some items."""
        return float(sum(item.yearly_usd(self.scenario.finance.discount_rate_pct / 100) for item in items.values()))

    def balance(self, layout: Layout, yield_l_m2_day: float | None = None) -> Balance:
        """The tank through the long series: as that is, or with every year at a given yield."""
        days = self.resource.days.filled() if yield_l_m2_day is None else self._each_year_at(yield_l_m2_day)
        surplus_m3 = layout.nets * self._net_m3(days) - self.demand_m3_per_day
        return Balance(
            date=days.date,
            level_m3=levels_m3(surplus_m3, layout.tank_m3)[1:],
            share_of_days_served=float(days_served(surplus_m3, layout.tank_m3).mean()),
            delivered_m3_per_day=self.demand_m3_per_day - float(shortfalls_m3(surplus_m3, layout.tank_m3).mean()),
        )

    @property
    def _m3_per_l_m2(self) -> float:
        """The water of one net for each L/m2 of the collector."""
        return self.scenario.plant.area_m2 * self.scenario.nets.net_share / 1000

    def _net_m3(self, days: Days) -> Array:
        return days.amount * self._m3_per_l_m2

    def _each_year_at(self, yield_l_m2_day: float) -> Days:
        """The series with each year's own pattern, but one yield, so that no wet year fills the tank for a dry one."""
        days = self.resource.days.filled()
        usual = np.nan_to_num(days.by_month, nan=days.mean)[month_of(days.date)]
        count, actual, expected = (np.bincount(days.year, each) for each in (days.known, days.amount, usual))
        is_whole = (count >= _LEAST_YEAR_SHARE * count.max()) & (actual > 0)
        factors = np.ones(len(count))
        factors[is_whole] = expected[is_whole] / actual[is_whole]
        return Days(days.date, days.amount * factors[days.year], days.known).with_mean(yield_l_m2_day)


def mesh_quote_usd(scenario: Scenario, area_m2: float) -> float | None:
    """The user's quote for the plant's mesh, in proportion for another area."""
    quote_usd = scenario.quotes.mesh_usd
    return None if quote_usd is None else quote_usd * area_m2 / scenario.plant.area_m2


def _rounded_up(value: float) -> float:
    """To two significant digits."""
    unit = 10.0 ** (floor(log10(value)) - 1)
    return float(f"{ceil(value / unit - 1e-9) * unit:.2g}")
