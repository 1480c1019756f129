"""A plan in words: the verdict, the design and the costs."""

from math import isfinite

from ...jobs.plan.layouts import demand_of
from ...jobs.plan.plan import Plan
from .. import nets as nets_view
from ..months import month_names
from ..run.fleet import crew_words
from ..wording import about_dollars, duration, number, percent, plural, price, rough_dollars
from . import budget
from .hills import hill_words
from .next_steps import shown_usd

NAMES = {"airhes": "a balloon", "ground-net": "nets on the ground", "truck": "a truck", "desalination": "desalination"}
_MOVES = {
    "cloud-following": " on average as it follows the cloud",
    "cloud-seeking": " on average as it seeks the cloud",
}
_SURE = 0.75
#: Less weather than this is a spell, and no climate.
_LEAST_HOURS = 28 * 24


def estimate_for(plan: Plan, name: str) -> str | None:
    """What is estimated in the weather of a designed option, in words."""
    if plan.measured and name == "ground-net":
        return None
    record = plan.nets_weather if name == "ground-net" else plan.weather
    return record.attrs.get("estimate") if plan.options[name].design else None


def headline(plan: Plan) -> str:
    """The verdict, and the months that it could not take into account."""
    verdict = f"{budget.headline(plan)} {_verdict(plan)}".lstrip()
    if not plan.months.missing or not plan.has_design:
        return verdict
    return f"{verdict} {missing_months_words(plan)}"


def missing_months_words(plan: Plan) -> str:
    """The months that the weather lacks, or those that the readings lack if they are more."""
    missing = plan.months.missing
    lacking = "every month" if len(missing) == 12 else month_names(missing)
    nets = plan.measured
    are_of_readings = nets and nets.resource.basis == "measured" and nets.missing_months == missing
    data = "The readings are" if are_of_readings else "The weather is"
    return f"{data} missing for {lacking}, without which the tank cannot be sized."


def tank_words(plan: Plan, tank_m3: float | None) -> str:
    """A tank that is sized on part of a year may be far too small."""
    return f"{number(tank_m3)} m3 or more" if plan.months.missing else f"{number(tank_m3)} m3"


def _verdict(plan: Plan) -> str:
    hours = sum(plan.weather_months.known_h)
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
