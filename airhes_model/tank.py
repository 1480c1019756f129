"""A tank between a plant that yields in spells and people who drink every day."""

from collections.abc import Callable
from dataclasses import dataclass
from math import nan

import numpy as np

from airhes_base.keys import key

from .basics import Floats

_DEFAULT_DEMAND_SHARE = 0.5
_DEFAULT_TANK_DAYS = 7


@dataclass(frozen=True, kw_only=True)
class Supply:
    """A tank and those who draw on it."""

    demand_m3_per_day: float | None = key(
        None, "Water drawn each day; the default is half the mean yield", gt=0, le=1e12
    )
    tank_m3: float | None = key(None, "Size of the tank; the default is a week's demand", ge=0, le=1e15)
    reliability_pct: float = key(95.0, "Share of days to be served, for which a tank is sized", gt=0, le=100)


@dataclass(frozen=True)
class Service:
    """How well a plant and a tank meet a demand."""

    demand_m3_per_day: float
    demand_is_assumed: bool
    tank_m3: float
    days: int
    share_of_days_served: float
    longest_dry_spell_days: int
    longest_shortage_days: int
    reliability_pct: float
    tank_needed_m3: float | None
    #: Where no tank would do: the largest demand for which one would.
    most_demand_m3_per_day: float | None = None


def demand_and_tank(supply: Supply, water_m3_per_day: float) -> tuple[float, float]:
    """The daily demand and the tank: as given, or else as assumed for this mean yield."""
    demand = supply.demand_m3_per_day or _DEFAULT_DEMAND_SHARE * water_m3_per_day
    return demand, _DEFAULT_TANK_DAYS * demand if supply.tank_m3 is None else supply.tank_m3


def levels_m3(surplus_m3: Floats, tank_m3: float) -> Floats:
    """The tank's level before the first day and after each, once the record has repeated often enough to settle.

    A record that gains water settles where a full tank ends it, and one that loses where an empty one does.
    """
    surpluses = surplus_m3.tolist()
    level_m3 = float(tank_m3) if surplus_m3.sum() >= 0 else 0.0
    levels = [nan] * (len(surpluses) + 1)
    tank_m3 = float(tank_m3)
    for _ in range(2):
        levels[0] = level_m3
        for day, surplus in enumerate(surpluses, 1):
            level_m3 += surplus
            level_m3 = 0.0 if level_m3 < 0.0 else tank_m3 if level_m3 > tank_m3 else level_m3
            if level_m3 == levels[day]:  # From here on, it goes as it did the first time.
                break
            levels[day] = level_m3
    return np.fromiter(levels, float, len(levels))


def shortfalls_m3(surplus_m3: Floats, tank_m3: float) -> Floats:
    """What each day lacks, after its own water and the tank's."""
    return np.maximum(-(levels_m3(surplus_m3, tank_m3)[:-1] + surplus_m3), 0)


def delivered_m3(water_m3: Floats, hours: Floats, supply: Supply) -> float:
    """Of each day's water, all that is drawn. The rest overflows."""
    demand, tank_m3 = demand_and_tank(supply, 24 * float(water_m3.sum() / hours.sum()))
    wanted_m3 = demand * hours / 24
    return float(np.sum(wanted_m3 - shortfalls_m3(water_m3 - wanted_m3, tank_m3))) if water_m3.any() else 0.0


def days_served(surplus_m3: Floats, tank_m3: float) -> Floats:
    """Whether each day's demand is met in full."""
    return shortfalls_m3(surplus_m3, tank_m3) <= 1e-9


def tank_needed_m3(surplus_m3: Floats, reliability: float) -> float | None:
    """The smallest tank that serves this share of the days; None if no tank does."""
    return smallest_sufficient(
        lambda tank_m3: days_served(surplus_m3, tank_m3).mean() >= reliability, float(np.maximum(surplus_m3, 0).sum())
    )


def smallest_sufficient(holds: Callable[[float], bool], most: float) -> float | None:
    """From 0 up to the most; None if even that does not hold."""
    if holds(0.0):
        return 0.0
    return _edge(holds, most, 0.0) if holds(most) else None


def most_demand_m3_per_day(water_m3: Floats, share_known: Floats, reliability: float) -> float:
    """The largest demand that some tank serves on this share of the days."""
    mean_m3 = float(water_m3.sum() / share_known.sum())
    boundless_m3 = float(water_m3.sum())

    def is_served(demand: float) -> bool:
        return days_served(water_m3 - demand * share_known, boundless_m3).mean() >= reliability

    return _edge(is_served, mean_m3, mean_m3 / reliability)


def _edge(holds: Callable[[float], bool], good: float, bad: float) -> float:
    """The last value on the way from `good` to `bad` that holds, to a part in a thousand."""
    while abs(good - bad) > 1e-3 * good:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good


def longest_run(holds: Floats) -> int:
    edges = np.flatnonzero(np.diff(holds.astype(int), prepend=0, append=0))
    return int(np.max(edges[1::2] - edges[::2], initial=0))


def assess_supply(water_m3: Floats, hours: Floats, supply: Supply) -> Service | None:
    """From each day's water and known hours. A day that is partly missing draws water only for those."""
    share_known = hours / 24
    demand, tank_m3 = demand_and_tank(supply, float(water_m3.sum() / share_known.sum()))
    if not demand:
        return None
    surplus_m3 = water_m3 - demand * share_known
    served = days_served(surplus_m3, tank_m3)
    reliability = supply.reliability_pct / 100
    needed_m3 = tank_needed_m3(surplus_m3, reliability)
    return Service(
        demand_m3_per_day=demand,
        demand_is_assumed=supply.demand_m3_per_day is None,
        tank_m3=tank_m3,
        days=len(served),
        share_of_days_served=float(served.mean()),
        longest_dry_spell_days=longest_run(surplus_m3 < 0),
        longest_shortage_days=longest_run(~served),
        reliability_pct=supply.reliability_pct,
        tank_needed_m3=needed_m3,
        most_demand_m3_per_day=None
        if needed_m3 is not None
        else most_demand_m3_per_day(water_m3, share_known, reliability),
    )
