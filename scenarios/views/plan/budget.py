"""What a plan says of a budget, and of the margins of the plant that it designs."""

from ...compute.json_data import Json
from ...jobs.plan.layouts import demand_of
from ...jobs.plan.plan import Plan
from ..margin_words import kilonewtons, margin_words, peak_words
from ..wording import about_dollars, number, percent, rough_dollars, spoken

#: Nets are worth telling of if the same money would serve this many times the demand.
_NOTABLY_MORE = 1.2


def summary(plan: Plan) -> Json | None:
    budget = plan.budget
    if budget is None:
        return None
    return {
        "usd": budget.usd,
        "chance_over_to_build": budget.chance_over,
        "capital_usd": budget.capital and budget.capital._asdict(),
        "first_year_usd": budget.first_year and budget.first_year._asdict(),
    }


def headline(plan: Plan) -> str:
    """What the money buys. Empty for a plan without a budget."""
    budget = plan.budget
    if budget is None:
        return ""
    money = f"${budget.usd:,.0f}"
    design = plan.options["airhes"].design
    if not design:
        return f"{money} builds no balloon here."
    estimated = "an estimated " if plan.weather.attrs.get("estimate") else ""
    return (
        f"{money} builds {'balloons that serve' if design.plants > 1 else 'a balloon that serves'} {estimated}"
        f"{number(demand_of(plan.start))} m3 a day, from a mean yield of "
        f"{number(24 * design.result.figures.water_m3_per_h)}. Is that the best way to this water?"
    )


def answer(plan: Plan) -> str:
    """The chance that the budget is not enough, what it leaves out, and what else it would buy."""
    budget = plan.budget
    if budget is None:
        return ""
    sentences = []
    demand = demand_of(plan.start)
    if budget.capital and budget.first_year:
        sentences.append(
            "The budget holds at the default prices. Over their ranges, building likely costs "
            f"{rough_dollars(budget.capital.low)} to {rough_dollars(budget.capital.high)}, and the chance of exceeding "
            f"the budget is {percent(budget.chance_over)}. "
            f"Running the first year adds {about_dollars(budget.first_year.median)}."
        )
        if budget.wanted_m3_per_day:
            share = percent(demand / budget.wanted_m3_per_day)
            sentences.append(
                f"It serves {share} of the {number(budget.wanted_m3_per_day)} m3 a day that you asked for."
            )
    elif not budget.wanted_m3_per_day:
        sentences.append(f"The other options are compared at {number(demand)} m3 a day; give your own demand.")
    nets_usd = plan.options["ground-net"].capital_usd
    if nets_usd and budget.usd > _NOTABLY_MORE * nets_usd:
        more = number(demand * budget.usd / nets_usd, 2)
        sentences.append(f"Spent on nets, the same money would serve roughly {more} m3 a day.")
    return " ".join(sentences)


def margin_warnings(plan: Plan) -> list[str]:
    """For each part of the design that `airhes parts` would call too weak."""
    least = plan.start.operations.overload_safety_factor
    why = "No design that was tried does better" if plan.budget else "The cheapest design accepts that risk"
    if plan.parts and plan.parts[0].peak.is_outlier:
        why = "That peak comes from one sample of the weather, which `airhes parts` names"
    return [
        f"The {spoken(part.name)}'s margin is {margin_words(part.margin, least)}, where `airhes parts` asks for "
        f"{least:g}: it holds {kilonewtons(part.strength_n)} against a peak of {peak_words(part.peak)}. {why}."
        for part in plan.parts
        if part.margin < least
    ]


def method(plan: Plan) -> list[str]:
    if plan.budget is None:
        return []
    return [
        "For a budget, the balloon is the one that serves the greatest demand, of those that cost no more to build at "
        "the default prices and have the margins of `airhes parts`. The other options are designed for that demand."
    ]
