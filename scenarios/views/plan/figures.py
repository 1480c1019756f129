"""A plan as JSON."""

from dataclasses import replace

from ...compute.json_data import Json
from ...definition.scenario import Scenario
from ...jobs.money import counts_of
from ...jobs.plan.layouts import demand_of
from ...jobs.plan.options import Option
from ...jobs.plan.plan import Plan
from ...jobs.plan.sampling import Swing
from .. import nets as nets_view
from ..study import common_summary
from . import budget
from .hills import all_weather
from .next_steps import learn_first, obstacles
from .notes import method_notes, warnings

_NET_KEYS = (
    *("plant.facing_deg", "supply.pipe_length_m", "costs.pipe_usd_m", "costs.pipe_life_years"),
    *("costs.net_usd_m2", "costs.net_life_years", "costs.net_upkeep_pct_per_year"),
)


def summary(plan: Plan) -> Json:
    flying = plan.options["airhes"].design
    found = {
        "demand_m3_per_day": demand_of(plan.start),
        "best": plan.best,
        "toss_up": plan.toss_up,
        "missing_months": plan.months.missing,
        "options": [_option(name, each) for name, each in plan.options.items()],
        "sensitivity": [_swing(plan, each) for each in plan.swings],
        "nets_sensitivity": [_swing(plan, each) for each in plan.nets_swings],
        "break_even": [{"key": key, "value": value} for key, value in plan.break_even.items()]
        + [{"key": "alternatives.hill_m", "value": plan.hills and plan.hills.winning_m}],
        "budget": budget.summary(plan),
        "hills": plan.hills and plan.hills._asdict(),
        "share_without_sounding": plan.without_sounding or None,
        "learn_first": learn_first(plan),
        "obstacles": obstacles(plan),
        "measured_nets": plan.measured and nets_view.figures(plan.measured),
    } | common_summary(
        replace(plan, weather=all_weather(plan)),
        method_notes(plan),
        warnings(plan),
        _without_net_keys(flying.scenario if flying else plan.start),
    )
    if plan.measured and not flying:  # No figure then rests on the weather's amount of water.
        found |= {"estimate": None, "estimate_codes": []}
    return found


def _swing(plan: Plan, swing: Swing) -> Json:
    spread, source = plan.ranges[swing.key]
    return {
        "key": swing.key,
        "low": swing.low,
        "high": swing.high,
        "source": source,
        "input_range": [spread.low, spread.high],
        "at_its_ends": swing.at_ends,
    }


def _without_net_keys(scenario: Scenario) -> Scenario:
    """The keys of the nets act in a plan, so they must not be called unused because its scenario flies."""
    given = [key for key in _NET_KEYS if key.partition(".")[2] in scenario.given.get(key.partition(".")[0], {})]
    return scenario.changed(dict.fromkeys(given)) if given else scenario


def _option(name: str, option: Option) -> Json:
    found = {
        "name": name,
        "feasible": not option.reason,
        "reason": option.reason or None,
        "capital_usd": option.capital_usd,
        "tank_m3": option.tank_m3,
        "share_of_days_served": option.share_of_days_served,
        "chance_cheapest": option.chance_cheapest,
        "delivered_cost_usd_m3": dict(zip(("low", "median", "high"), option.levels_usd_m3 or [None] * 3, strict=True))
        | {"at_defaults": option.likeliest_usd_m3},
    }
    design = option.design
    if design:
        scenario = design.scenario
        keys = ["plant.collector", "plant.area_m2"]
        keys += ["plant.facing_deg"] if scenario.kind.name == "net" else ["plant.angle_deg"]
        if name == "airhes":
            keys += [f"plant.{each}" for each in ("balloon_volume_m3", "kite_area_m2", "tether_length_m")]
            keys += ["plant.tether_strength_n", "plant.hose_diameter_mm", "balloon.shape", "control.policy"]
            keys += ["control.height_m", "control.vs_m_s", "control.vd_m_s"]
        found |= {
            "plants": design.plants,
            "teams": counts_of(scenario).teams if name == "airhes" else None,
            "design": {key: scenario.value(key) for key in keys},
            "flown_height_m": design.result.figures.mean_height_m,
            "water_m3_per_day": 24 * design.result.figures.water_m3_per_h,
        }
    return found
