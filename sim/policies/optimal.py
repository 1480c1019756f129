"""The bound on any policy: the best flight for one who knows all the weather."""

from dataclasses import dataclass, replace

import numpy as np

from airhes_base.notes import Note
from airhes_model.basics import Floats
from weather.dataset import Array

from ..engine.flight import Physics
from ..engine.policy import Orders, Outlook, Rules
from ..engine.state import State
from ..settings import SimulationError
from .best_flight import Choices, best_flight
from .height_table import HeightTable, height_table, hours_of, winch_m_per_h
from .threshold import Threshold

#: The code of the note which says that a result is a bound, and not that of a policy that could be flown.
UPPER_BOUND = "upper_bound"


@dataclass(frozen=True)
class Optimal:
    """Fly the heights, launches and descents that give the most product, knowing all the weather in advance.

    No operator knows that much, so this is an upper bound: it tells how much a better policy could still gain. The
    flight is found by dynamic programming, and the engine then flies it like any other. It keeps to the cut-in and
    cut-out winds, frost, the plant's lift and the winch's speed, but has no relaunch margin or hold. It does not
    foresee outages or crashes, nor the gas that it vents.

    Parameters
    ----------
    rules : Rules
        The ``[control]`` table.
    heights_m : tuple of float, optional
        The only heights that it may order, in m. By default it has the weather's levels, every 100 m from the working
        height, and each sample's best height to within 3 m.

    Examples
    --------
    >>> import scenarios
    >>> scenario = scenarios.load("practical-pilot", {"weather.years": 0.1})
    >>> bound = scenario.simulate(policy=Optimal(scenario.control))
    >>> bound.summary["water_m3"] > scenario.simulate().summary["water_m3"]
    True
    """

    rules: Rules
    heights_m: tuple[float, ...] = ()

    #: Its result is a bound, so it is never recommended, and the twin refuses it.
    is_bound = True
    #: Each chunk of weather is planned with this much of what follows. Later weather hardly bears on a choice.
    horizon_h = 240.0
    #: What the report says of it.
    note = Note(
        "The policy optimal knows all the weather in advance, so its result is an upper bound, which no real plant "
        "can reach.",
        UPPER_BOUND,
    )

    def __post_init__(self) -> None:
        if not all(height_m > 0 for height_m in self.heights_m):
            raise SimulationError(f"heights_m is {self.heights_m}. Give heights above 0.")

    def orders(self, outlook: Outlook) -> Orders:
        """The best flight through a stretch of weather.

        Parameters
        ----------
        outlook : Outlook
            The weather, and the plant's state at its start.
        """
        if outlook._steered_m:
            return _within_limits(self.rules, outlook, outlook._steered_m)
        count = len(outlook)
        physics = outlook.ahead()._physics
        gas = np.pad(outlook._physics.gas, (0, len(physics.gas) - count), mode="edge")
        physics = replace(physics, gas=gas)
        table = height_table(physics, self.rules, tuple(self.heights_m))
        choices = _choices(physics, self.rules, table, outlook.state)
        plan = best_flight(choices, starts_aloft=outlook.state.mode == "operating")
        orders = _within_limits(self.rules, outlook, plan.height_m[:count])
        return replace(orders, come_down={**orders.come_down, "planned_stop": plan.is_down[:count]})


@dataclass(frozen=True)
class Greedy:
    """Go to the height that gives most now, with the choices and limits of `Optimal` but none of its foresight.

    What `Optimal` makes beyond this is the worth of knowing the future.
    """

    rules: Rules

    def orders(self, outlook: Outlook) -> Orders:
        table = height_table(outlook._physics, self.rules)
        rates = table.fair_rate
        are_best = rates == rates.max(axis=1, keepdims=True)
        heights_m = np.empty(len(outlook))
        height_m = outlook.state.ordered_height_m or self.rules.height_m
        for sample, (ordered_m, is_best) in enumerate(zip(table.ordered_m, are_best, strict=True)):
            best_m = ordered_m[is_best]
            height_m = heights_m[sample] = best_m[np.abs(best_m - height_m).argmin()]
        return _within_limits(self.rules, outlook, heights_m)


@dataclass(frozen=True)
class _AtHeights(Threshold):
    heights_m: Floats

    def height_m(self, outlook: Outlook) -> Floats:
        return self.heights_m


def _within_limits(rules: Rules, outlook: Outlook, height_m: Floats) -> Orders:
    """Orders for these heights. The limits are checked on the flight itself, so they hold whatever was planned."""
    return Orders(height_m, _AtHeights(rules, height_m).orders(outlook).come_down)


def _choices(physics: Physics, rules: Rules, table: HeightTable, state: State) -> Choices:
    """The problem for `best_flight`, from where the plant is."""
    plant = physics.plant
    hours = hours_of(physics)
    rated = plant.rated_output or 1.0
    tether_m_per_h = winch_m_per_h(physics)
    climb_m_per_h = plant.rig.slope * tether_m_per_h
    ice_limit_kg = physics.operations.ice_limit_kg_m2 * plant.rig.icing_area_m2

    from_m, from_rate, from_ice_kg_per_h = _before_moves(physics, rules, table, state)
    # A move out of freezing cloud gathers ice for half its time, which must not bring the plant to its limit.
    ice_limit_h = np.full(from_m.shape, np.inf)
    np.divide(2 * ice_limit_kg, from_ice_kg_per_h, out=ice_limit_h, where=from_ice_kg_per_h > 0)
    longest_move_m = climb_m_per_h * np.minimum(hours[:, None], ice_limit_h)
    if state.winched_height_m is None:  # A new run finds the plant at its first height.
        longest_move_m[0] = 0.0

    launch_h = table.tether_m / tether_m_per_h
    paid_out_h = state.tether_m / tether_m_per_h
    launch_delay_h = np.zeros(len(hours))
    if state.mode == "launching":
        launch_delay_h[0] = -paid_out_h
    elif state.mode == "descending":
        launch_delay_h = np.maximum(paid_out_h - (np.cumsum(hours) - hours), 0)

    wetting = None
    if plant.rig.hold_up_m3 and physics.effects.hold_up:
        wetting = plant.rig.hold_up_m3 * table.delivered_share / rated
        wetting[0] *= 1 - state.held_m3 / plant.rig.hold_up_m3

    may_stay = table.is_fair
    if not rules.avoid_frost:
        may_stay |= table.is_within_limits & (_ice_of_cold_spell_kg(table, hours) < ice_limit_kg)
    return Choices(
        hours=hours,
        launch_delay_h=launch_delay_h,
        height_m=table.ordered_m,
        rate=table.rate / rated,
        may_stay=may_stay,
        may_launch=table.is_fair,
        launch_h=launch_h,
        wetting=wetting,
        from_m=from_m,
        from_rate=from_rate / rated,
        longest_move_m=longest_move_m,
        descent_h=np.vstack([np.full(launch_h.shape[1], paid_out_h), launch_h[:-1]]),
        climb_m_per_h=climb_m_per_h,
    )


def _before_moves(physics: Physics, rules: Rules, table: HeightTable, state: State) -> tuple[Array, Array, Array]:
    """The heights of the sample before, and the rates of product and of ice at them in this one."""
    from_m = np.vstack([table.ordered_m[:1], table.ordered_m[:-1]])
    if state.winched_height_m is not None:
        from_m[0] = state.winched_height_m
    rate = table.rate.copy()
    ice_kg_per_h = table.ice_kg_per_h.copy()
    samples, choices = np.nonzero(from_m != table.ordered_m)
    if len(samples):
        left = HeightTable.at(physics, rules, from_m[samples, choices], samples)
        rate[samples, choices] = left.rate
        ice_kg_per_h[samples, choices] = left.ice_kg_per_h
    return from_m, rate, ice_kg_per_h


def _ice_of_cold_spell_kg(table: HeightTable, hours: Array) -> Array:
    """The ice that a plant would gather by keeping to a choice from the last thaw to the next."""
    total_kg = np.cumsum(table.ice_kg_per_h * hours[:, None], axis=0)
    at_last_thaw_kg = np.maximum.accumulate(np.where(table.is_cold, 0.0, total_kg))
    at_next_thaw_kg = np.minimum.accumulate(np.where(table.is_cold, total_kg[-1], total_kg)[::-1])[::-1]
    return at_next_thaw_kg - at_last_thaw_kg
