"""A plan as JSON and in words: the verdict, the design, the costs, and the method and warnings behind them."""

from dataclasses import replace
from math import isfinite

from airhes_base.messages import Message, Proposal
from weather.hill import can_lift

from ...compute.json_data import Json
from ...definition.scenario import Scenario
from ...definition.writing import proposal_of
from ...jobs.money import counts_of
from ...jobs.plan.layouts import demand_of
from ...jobs.plan.options import Option
from ...jobs.plan.plan import Plan
from ...jobs.plan.sampling import Swing
from .. import nets as nets_view
from ..calibration_notes import fit_assumptions, fit_warnings
from ..months import month_names, month_warnings, weighing_notes
from ..run.fleet import crew_words
from ..study import common_summary
from ..wording import about_dollars, duration, number, percent, plural, price, rough_dollars, safety
from . import budget
from .hills import all_weather, hill_words
from .next_steps import learn_first, obstacles, shown_usd

NAMES = {"airhes": "a balloon", "ground-net": "nets on the ground", "truck": "a truck", "desalination": "desalination"}
_MOVES = {
    "cloud-following": " on average as it follows the cloud",
    "cloud-seeking": " on average as it seeks the cloud",
}
_NET_KEYS = (
    *("plant.facing_deg", "supply.pipe_length_m", "costs.pipe_usd_m", "costs.pipe_life_years"),
    *("costs.net_usd_m2", "costs.net_life_years", "costs.net_upkeep_pct_per_year"),
)
_SURE = 0.75
#: Less weather than this is a spell, and no climate.
_LEAST_HOURS = 28 * 24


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
        _method(plan),
        _warnings(plan),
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


def estimate_for(plan: Plan, name: str) -> str | None:
    """What is estimated in the weather of a designed option, in words."""
    if plan.measured and name == "ground-net":
        return None
    record = plan.nets_weather if name == "ground-net" else plan.weather
    return record.attrs.get("estimate") if plan.options[name].design else None


def _without_net_keys(scenario: Scenario) -> Scenario:
    """The keys of the nets act in a plan, so they must not be called unused because its scenario flies."""
    given = [key for key in _NET_KEYS if key.partition(".")[2] in scenario.given.get(key.partition(".")[0], {})]
    return scenario.changed(dict.fromkeys(given)) if given else scenario


def _pipe_words(plan: Plan) -> str:
    length_m = plan.start.supply.pipe_length_m
    if length_m:
        return f"Only the nets pay for a pipe to the users, of {number(length_m)} m from any hill."
    return "The nets pay for no pipe to the users, though it is often their largest item: set supply.pipe_length_m."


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


def headline(plan: Plan) -> str:
    """The verdict, and the months that it could not take into account."""
    verdict = f"{budget.headline(plan)} {_verdict(plan)}".lstrip()
    missing = plan.months.missing
    if not missing or not _is_designed(plan):
        return verdict
    lacking = "every month" if len(missing) == 12 else month_names(missing)
    data = "The readings are" if plan.measured and plan.measured.resource.basis == "measured" else "The weather is"
    return f"{verdict} {data} missing for {lacking}, without which the tank cannot be sized."


def _is_designed(plan: Plan) -> bool:
    return any(each.design for each in plan.options.values())


def tank_words(plan: Plan, tank_m3: float | None) -> str:
    """A tank that is sized on part of a year may be far too small."""
    return f"{number(tank_m3)} m3 or more" if plan.months.missing else f"{number(tank_m3)} m3"


def _verdict(plan: Plan) -> str:
    hours = sum(plan.months.known_h)
    first = ""
    if plan.weather.attrs.get("simulated"):
        whose = "With the balloon in" if plan.measured else "On"
        first = f"{whose} simulated weather, which is that of no real place: "
    elif hours < _LEAST_HOURS:
        first = f"On only {duration(hours)} of weather, which is too little to decide on: "
    balloon = plan.options["airhes"]
    best = plan.best and plan.options[plan.best]
    if not plan.best or not best:
        return _sentence(f"{first}no. None of the options can meet this demand here.")
    if "airhes" in plan.toss_up:
        return _sentence(f"{first}perhaps. {_toss_up_words(plan)}")
    if plan.best == "airhes":
        verdict = "yes" if balloon.chance_cheapest >= _SURE else "perhaps"
        return _sentence(f"{first}{verdict}. A balloon is the cheapest way to this water, {_offer(plan, 'airhes')}.")
    verdict = "probably not" if balloon.chance_cheapest > 0.1 else "no"
    instead = _toss_up_words(plan) or f"The cheapest is {name_of(plan, plan.best)}, {_offer(plan, plan.best)}."
    if balloon.reason:
        return _sentence(f"{first}no. {balloon.reason.partition('. ')[0].rstrip('.')}. {instead}")
    return _sentence(f"{first}{verdict}. Water from a balloon would cost {_cost(plan, 'airhes')}. {instead}")


def _offer(plan: Plan, name: str) -> str:
    condition = ", if there is sea water" if name == "desalination" else ""
    return f"at {_cost(plan, name)}{condition}"


def _toss_up_words(plan: Plan) -> str:
    if not plan.toss_up:
        return ""
    *others, last = (f"{name_of(plan, name)}, {_offer(plan, name)}" for name in plan.toss_up)
    return f"It is a toss-up between {'; '.join(others)}; and {last}."


def answer(plan: Plan) -> str:
    demand = demand_of(plan.start)
    reliability = plan.start.supply.reliability_pct
    text = f"The demand is {number(demand)} m3 a day, on {reliability:g} % of days."
    balloon = plan.options["airhes"]
    design = balloon.design
    if plan.best and plan.best != "airhes":
        text += f" {winner_words(plan)}"
    if design:
        plant = design.scenario.plant
        flown_m = design.result.figures.mean_height_m
        each = f"{design.plants:,} balloons, each" if design.plants > 1 else "a balloon"
        takes = "That takes" if plan.best in ("airhes", None) else "In the air, it would take"
        follows = _MOVES.get(design.scenario.control.policy, "")
        text += (
            f" {takes} {each} of {number(plant.balloon_volume_m3)} m3 with {number(plant.area_m2)} m2 of mesh, "
            f"flying at {number(flown_m)} m{follows}, and {tank_words(plan, balloon.tank_m3)} of storage: "
            f"{about_dollars(balloon.capital_usd)} to build."
        )
        if design.plants > 1:
            text += f" They share {crew_words(design.scenario)}."
    of_nets = hill_words(plan)
    if plan.measured:
        of_nets = f"The nets rest on the collector's readings. {nets_view.headline(plan.measured)}"
    sentences = [_close_words(plan), text, budget.answer(plan), of_nets, "No price here is a quote."]
    return " ".join(filter(None, sentences))


def winner_words(plan: Plan) -> str:
    """What the best option takes, where that is not the balloon."""
    assert plan.best
    option = plan.options[plan.best]
    if option.design:
        nets = f"{number(option.design.scenario.plant.area_m2)} m2 of nets"
        if plan.measured and plan.measured.design:
            layout = plan.measured.design.layout
            nets = f"{plural(layout.nets, 'net')} of {layout.net_area_m2:g} m2"
        return (
            f"That takes {nets} and "
            f"{tank_words(plan, option.tank_m3)} of storage: {about_dollars(option.capital_usd)} to build."
        )
    yearly = about_dollars(365 * demand_of(plan.start) * (option.likeliest_usd_m3 or 0.0))
    if plan.best == "truck":
        return f"By truck, that costs {yearly} a year, with nothing to build."
    return f"Desalination for it costs {about_dollars(option.capital_usd)} to build, and {yearly} a year in all."


def _close_words(plan: Plan) -> str:
    """The chances of the two leading options, where neither is clearly the cheapest."""
    if not plan.best:
        return ""
    chance = plan.options[plan.best].chance_cheapest
    if chance >= _SURE:
        return ""
    rival = max((name for name in plan.options if name != plan.best), key=lambda n: plan.options[n].chance_cheapest)
    return (
        f"Which is cheapest is not sure: the chance is {percent(chance)} for {name_of(plan, plan.best)}, and "
        f"{percent(plan.options[rival].chance_cheapest)} for {name_of(plan, rival)}."
    )


def name_of(plan: Plan, name: str) -> str:
    hill_m = plan.start.alternatives.hill_m
    return f"nets on the hill of {hill_m:,.0f} m" if name == "ground-net" and hill_m else NAMES[name]


def _cost(plan: Plan, name: str) -> str:
    option = plan.options[name]
    assert option.levels_usd_m3
    low, median, high = option.levels_usd_m3
    if not isfinite(median):
        return "more than any price in most draws"
    if low == high and not option.design:  # A price that the user gave.
        return f"{price(median)} per m3"
    is_estimated = estimate_for(plan, name)
    cost = f"an estimated {rough_dollars(median)}" if is_estimated else about_dollars(median)
    likely = f" (likely {rough_dollars(low)} to {shown_usd(high)})" if low < high else ""
    return f"{cost} per m3{likely}"


def _sentence(text: str) -> str:
    return text[0].upper() + text[1:]


def _warnings(plan: Plan) -> list[str]:
    is_designed = _is_designed(plan)
    is_told_for_nets = plan.measured and plan.measured.missing_months == plan.months.missing
    notes = [] if is_told_for_nets else month_warnings(plan.months, has_tank=is_designed)
    hours = sum(plan.months.known_h)
    if not is_told_for_nets and hours < 0.7 * 8760 and plan.months.missing:
        harm = "the tank may be far too small" if is_designed else "it may miss the cloud"
        notes.append(f"The record covers only {duration(hours)}. It misses the seasons, so {harm}. Give a whole year.")
    elif is_designed and not plan.years and (not plan.measured or plan.options["airhes"].design):
        notes.append("The record has under two full years, so the ranges and the tank leave out how years differ.")
    flying = plan.options["airhes"].design
    factor = flying.result.figures.lowest_safety_factor if flying else None
    if factor and factor < 1:
        notes.append(
            f"A new tether's safety factor falls to {safety(factor)} in this record. A wind that jumps past the limit "
            "is a false reading or a squall. The plan assumes that the balloon is down by then, and counts squalls "
            "only through risk.squalls_per_year."
        )
    notes += budget.margin_warnings(plan) + _sounding_warnings(plan)
    if plan.measured:
        notes += nets_view.warnings(plan.measured)
    elif len(plan.yields) == 1 and plan.nets_weather is plan.weather:
        notes.append(
            "The weather has one height, and is taken to hold for the balloon and the nets alike. "
            "It cannot tell how high to fly, or whether the nets would stand in cloud."
        )
    if "desalination" in (plan.best, *plan.toss_up):
        notes.append(
            Message(
                "Desalination needs sea water. If there is none, add ",
                Proposal({"alternatives.desalination": "false"}),
                ".",
            )
        )
    return notes + fit_warnings(flying.scenario if flying else plan.start, plan.weather, plan.ranges)


def _sounding_warnings(plan: Plan) -> list[str]:
    """What a design that follows the cloud would give in the hands of a real operator."""
    shares = plan.without_sounding
    if not shares:
        return []
    text = (
        "The balloon follows the cloud, which needs a perfect sounding that no plant has. With cloud-seeking, which "
        f"needs only a sensor on the plant, it gives {percent(shares['cloud-seeking'])} of this water; at a fixed "
        f"height, {percent(shares['threshold'])}. To plan for cloud-seeking, which takes much longer, add "
    )
    fixed = [*dict.fromkeys([*plan.start.plan.fix, "control.policy"])]
    return [Message(text, proposal_of({"control.policy": "cloud-seeking", "plan.fix": fixed}), ".")]


def _method(plan: Plan) -> list[str]:
    draws = plan.start.plan.draws
    years = f", and the record's {plan.years} years" if plan.years else ""
    on_hills = "Nets meet the weather of free air at their height."
    if can_lift(plan.weather):
        on_hills = "The fog of nets on a hill is estimated by lifting the air from the site."
    if plan.measured:
        on_hills = (
            "The nets are sized from the readings for a dry year, and their mesh is resized in each draw for a yield "
            "from the readings' range. The readings do not change the balloon."
        )
    return [
        *budget.method(plan),
        "Each design is the cheapest that a search found with every input at its default. Its cost includes the "
        "expected crashes, and its tank covers their downtime. The search tries a fixed height and following the "
        "cloud.",
        f"A cost is the median of {draws} draws over {len(plan.ranges)} uncertainty ranges{years}. Its likely range "
        "holds eight draws in ten. All options use the same draws, and mesh and tank are sized anew for each, as they "
        "would be once the inputs are known. Most ranges are skewed to higher costs, so the median lies above the "
        "cost at the defaults.",
        "To rank the inputs and find the break-even values, one input changes at a time. The design is resized, and "
        "not searched for again.",
        f"{on_hills} {_pipe_words(plan)} No option pays for land. The truck "
        "and desalination are taken to serve every day with no tank.",
        "Several balloons are run as one fleet, which shares a tank and the number of teams that makes its water "
        "cheapest. Each has its own permit, and none shelters another.",
        *(nets_view.method_notes(plan.measured) if plan.measured else []),
        *weighing_notes(plan.months),
        *fit_assumptions(plan.start, plan.weather),
    ]
