"""The operator's order for a scenario: whether the forecast can be trusted, and what it calls for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from sim import State
from sim.twin import UNKNOWN, Limit, Order, Prospect, Spell, decide, known_limit, prospect
from weather import at_height

from ...definition.scenario import Scenario
from .comparison import replay_of
from .freshness import HOUR, Freshness, made_at
from .initial_conditions import DAY, InitialConditions

Distrust = Literal["simulated", "stale", "dead_log"]


@dataclass(frozen=True)
class Briefing:
    """An order, with what it rests on."""

    order: Order
    prospects: list[Prospect]
    freshness: Freshness
    #: Why the evidence is no ground for staying up, whatever the members show.
    distrust: Distrust | None
    #: Of the forecast, at the order's time.
    age_h: float = 0.0
    #: The first limit that a member is known to have after the order's time, and after the clock's.
    next_limit: Limit | None = None
    limit_still_ahead: Limit | None = None


def brief(
    scenario: Scenario,
    present: InitialConditions,
    members: Sequence[xr.Dataset],
    freshness: Freshness,
    is_simulated: bool,
) -> Briefing:
    """Give the operator's order for a forecast.

    If the members are simulated or stale, or the log has stopped, the whole of the coming day counts as unknown. A
    plant that is up is then ordered down.
    """
    now = freshness.now
    all_unknown = [[Spell(now, now + DAY, UNKNOWN)]]
    if is_simulated:
        winds = (at_height(each, "wind_speed_m_s", scenario.working_height_m) for each in members)
        prospects = [Prospect([], each["time"].values, wind) for each, wind in zip(members, winds, strict=True)]
        return Briefing(order_of(scenario, present.state, all_unknown, now), prospects, freshness, "simulated")
    replay = replay_of(scenario)
    prospects = [prospect(replay, member, present.state, now) for member in members]
    spells = [each.spells for each in prospects]
    age_h = float((now - made_at(members)) / HOUR)
    distrust: Distrust | None = None
    if age_h > scenario.order.stale_h:
        distrust = "stale"
    elif present.log_end is not None and (now - present.log_end) / HOUR > scenario.order.stale_h:
        distrust = "dead_log"
    return Briefing(
        order=order_of(scenario, present.state, all_unknown if distrust else spells, now),
        prospects=prospects,
        freshness=freshness,
        distrust=distrust,
        age_h=age_h,
        next_limit=known_limit(spells, now),
        limit_still_ahead=known_limit(spells, max(now, freshness.clock)),
    )


def order_of(scenario: Scenario, state: State | None, spells: Sequence[Sequence[Spell]], now: np.datetime64) -> Order:
    """Apply the scenario's rules and winch speed to the members' spells. With no state, the plant is up."""
    return decide(
        spells,
        now,
        scenario.order,
        is_up=state is None or state.mode in ("operating", "launching"),
        reel_in_h=scenario.built.rig.tether_length_m / scenario.operations.winch_speed_m_s / 3600,
        least_work_h=scenario.control.launch_cost_h,
    )
