"""The daily water balance of a storage tank, between a plant that yields in spells and people who drink every day.

Each day adds its surplus, the yield less the demand. The tank overflows when full and runs short when empty::

    level tomorrow = clip(level + surplus, 0, capacity)

The record is taken to repeat, so the tank starts as the record leaves it. The exception is a plant that flies by the
tank's level: its run starts with a full tank, and so must its balance. A day is served if its whole demand is met, and
reliability is the share of the days that are served.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from airhes_base.keys import key

from .basics import Floats

_DEFAULT_DEMAND_SHARE = 0.5
_DEFAULT_TANK_DAYS = 7
#: A smaller shortfall is rounding error.
_NEGLIGIBLE_M3 = 1e-9


@dataclass(frozen=True, kw_only=True)
class Supply:
    """A tank and those who draw on it."""

    demand_m3_per_day: float | None = key(
        None, "Water drawn each day; the default is half the mean yield", gt=0, le=1e12
    )
    tank_m3: float | None = key(None, "Size of the tank; the default is a week's demand", ge=0, le=1e15)
    reliability_pct: float = key(95.0, "Share of days to be served, for which a tank is sized", gt=0, le=100)
    pipe_length_m: float = key(0.0, "Length of the pipe from nets on the ground to the users", ge=0, le=1e6)


@dataclass(frozen=True)
class Service:
    """How reliably a plant and a tank meet a demand.

    Attributes
    ----------
    demand_m3_per_day, tank_m3
        The demand and the tank's capacity, as given or assumed.
    demand_is_assumed
        Whether no demand was given.
    days
        The days in the balance.
    share_of_days_served
        The reliability that this tank gives, from 0 to 1.
    longest_dry_spell_days
        The longest run of days that each yield less than the demand.
    longest_shortage_days
        The longest run of days that are not served.
    reliability_pct
        The reliability that is wanted.
    tank_needed_m3
        The smallest tank that gives it; None if no tank does.
    most_demand_m3_per_day
        Where no tank does, the largest demand for which one would.
    """

    demand_m3_per_day: float
    demand_is_assumed: bool
    tank_m3: float
    days: int
    share_of_days_served: float
    longest_dry_spell_days: int
    longest_shortage_days: int
    reliability_pct: float
    tank_needed_m3: float | None
    most_demand_m3_per_day: float | None = None


def assess_supply(water_m3: Floats, hours: Floats, supply: Supply, starts_full: bool = False) -> Service | None:
    """Find how reliably a plant and its tank meet a demand, and what tank the wanted reliability takes.

    Parameters
    ----------
    water_m3
        The yield of each day. [m3]
    hours
        The hours of each day that the record covers. A day that is partly missing draws water only for those. [h]
    supply
        The demand, the tank and the wanted reliability.
    starts_full
        Whether the given tank starts full. The tank that is needed is always that of a record that repeats.

    Returns
    -------
    Service or None
        None if no demand is given and the plant yields nothing.
    """
    share_known = hours / 24
    mean_m3_per_day = float(water_m3.sum() / share_known.sum())
    demand_m3_per_day, tank_m3 = demand_and_tank(supply, mean_m3_per_day)
    if not demand_m3_per_day:
        return None
    surplus_m3 = water_m3 - demand_m3_per_day * share_known
    is_served = days_served(surplus_m3, tank_m3, starts_full)
    reliability = supply.reliability_pct / 100
    needed_m3 = tank_needed_m3(surplus_m3, reliability)
    firm_m3_per_day = _firm_yield_m3_per_day(water_m3, share_known, reliability) if needed_m3 is None else None
    return Service(
        demand_m3_per_day=demand_m3_per_day,
        demand_is_assumed=supply.demand_m3_per_day is None,
        tank_m3=tank_m3,
        days=len(is_served),
        share_of_days_served=float(is_served.mean()),
        longest_dry_spell_days=_longest_run(surplus_m3 < 0),
        longest_shortage_days=_longest_run(~is_served),
        reliability_pct=supply.reliability_pct,
        tank_needed_m3=needed_m3,
        most_demand_m3_per_day=firm_m3_per_day,
    )


def tank_if_asked_m3(supply: Supply, water_m3_per_day: float) -> float | None:
    """Give the tank of `demand_and_tank` in m3, or None if neither a demand nor a tank is given."""
    if not supply.demand_m3_per_day and supply.tank_m3 is None:
        return None
    return demand_and_tank(supply, water_m3_per_day)[1]


def demand_and_tank(supply: Supply, water_m3_per_day: float) -> tuple[float, float]:
    """Fill in a demand or a tank that is not given: half the mean yield, and a week's demand.

    Parameters
    ----------
    supply
        What is given.
    water_m3_per_day
        The plant's mean yield. [m3/day]

    Returns
    -------
    demand : float
        The daily demand. [m3/day]
    tank : float
        The tank's capacity. [m3]
    """
    demand_m3_per_day = supply.demand_m3_per_day or _DEFAULT_DEMAND_SHARE * water_m3_per_day
    tank_m3 = _DEFAULT_TANK_DAYS * demand_m3_per_day if supply.tank_m3 is None else supply.tank_m3
    return demand_m3_per_day, tank_m3


def levels_m3(surplus_m3: Floats, tank_m3: float, starts_full: bool = False) -> Floats:
    """Compute the tank's level through a record that has repeated until its end meets its start.

    Parameters
    ----------
    surplus_m3
        Each day's yield less its demand. [m3]
    tank_m3
        The tank's capacity. [m3]
    starts_full
        Go through the record once, from a full tank.

    Returns
    -------
    numpy.ndarray
        The level before the first day, and after each day. [m3]

    Notes
    -----
    Two passes are enough. A record that gains water settles at the level where a full tank ends it, and one that
    loses water at the level where an empty tank does. The second pass starts from there.
    """
    surpluses = surplus_m3.tolist()
    capacity_m3 = float(tank_m3)
    level_m3 = capacity_m3 if starts_full or surplus_m3.sum() >= 0 else 0.0
    levels = np.full(len(surpluses) + 1, np.nan).tolist()
    for _ in range(1 if starts_full else 2):
        levels[0] = level_m3
        for day, surplus in enumerate(surpluses, 1):
            level_m3 += surplus
            if level_m3 < 0.0:
                level_m3 = 0.0
            elif level_m3 > capacity_m3:
                level_m3 = capacity_m3
            if level_m3 == levels[day]:  # From here on, the second pass repeats the first.
                break
            levels[day] = level_m3
    return np.fromiter(levels, float, len(levels))


def shortfalls_m3(surplus_m3: Floats, tank_m3: float, starts_full: bool = False) -> Floats:
    """Compute each day's unmet demand in m3. The arguments are those of `levels_m3`."""
    morning_level_m3 = levels_m3(surplus_m3, tank_m3, starts_full)[:-1]
    return np.maximum(-(morning_level_m3 + surplus_m3), 0)


def days_served(surplus_m3: Floats, tank_m3: float, starts_full: bool = False) -> Floats:
    """Tell whether each day's demand is met in full. The arguments are those of `levels_m3`."""
    return shortfalls_m3(surplus_m3, tank_m3, starts_full) <= _NEGLIGIBLE_M3


def delivered_m3(water_m3: Floats, hours: Floats, supply: Supply, starts_full: bool = False) -> float:
    """Compute the water that is drawn over the whole record; the rest overflows.

    Parameters
    ----------
    water_m3, hours, supply, starts_full
        As for `assess_supply`.

    Returns
    -------
    float
        The demand less the shortfalls. [m3]
    """
    mean_m3_per_day = 24 * float(water_m3.sum() / hours.sum())
    demand_m3_per_day, tank_m3 = demand_and_tank(supply, mean_m3_per_day)
    if not water_m3.any():
        return 0.0
    demand_m3 = demand_m3_per_day * hours / 24
    unmet_m3 = shortfalls_m3(water_m3 - demand_m3, tank_m3, starts_full)
    return float(np.sum(demand_m3 - unmet_m3))


def tank_needed_m3(surplus_m3: Floats, reliability: float) -> float | None:
    """Find the smallest tank that gives a reliability.

    Parameters
    ----------
    surplus_m3
        Each day's yield less its demand. [m3]
    reliability
        The share of the days to be served, from 0 to 1. [-]

    Returns
    -------
    float or None
        The capacity, to a part in a thousand; None if no tank is enough. [m3]
    """

    def is_enough(tank_m3: float) -> bool:
        return days_served(surplus_m3, tank_m3).mean() >= reliability

    all_surpluses_m3 = float(np.maximum(surplus_m3, 0).sum())
    return smallest_sufficient(is_enough, all_surpluses_m3)


def smallest_sufficient(is_enough: Callable[[float], bool], largest: float) -> float | None:
    """Find by bisection the smallest size, from 0 to `largest`, that is enough; None if even the largest is not."""
    if is_enough(0.0):
        return 0.0
    if not is_enough(largest):
        return None
    return _bisect(is_enough, passing=largest, failing=0.0)


def _firm_yield_m3_per_day(water_m3: Floats, share_known: Floats, reliability: float) -> float:
    """The largest demand that a tank of any size serves with this reliability."""
    mean_m3_per_day = float(water_m3.sum() / share_known.sum())
    unlimited_tank_m3 = float(water_m3.sum())

    def is_served(demand_m3_per_day: float) -> bool:
        surplus_m3 = water_m3 - demand_m3_per_day * share_known
        return days_served(surplus_m3, unlimited_tank_m3).mean() >= reliability

    return _bisect(is_served, passing=mean_m3_per_day, failing=mean_m3_per_day / reliability)


def _bisect(passes: Callable[[float], bool], passing: float, failing: float) -> float:
    """The last value that passes, on the way from one that does to one that fails, to a part in a thousand."""
    while abs(passing - failing) > 1e-3 * passing:
        middle = (passing + failing) / 2
        if passes(middle):
            passing = middle
        else:
            failing = middle
    return passing


def _longest_run(flags: Floats) -> int:
    """The most true values in a row."""
    changes = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0))
    starts = changes[::2]
    ends = changes[1::2]
    return int(np.max(ends - starts, initial=0))
