"""The view of `airhes optimize`: the best design beside the one that the search started from."""

import numpy as np

from sim.names import label_and_unit

from ..compute.json_data import Json
from ..jobs.cases import SUPPLY_FIGURES, cost_key
from ..jobs.money import has_demand
from ..jobs.outcome import Numbers
from ..jobs.search.optimize import SIZING_YEARS, UNSEEN_YEARS, Search
from .design import main_figures, one_plant_warnings
from .kinds import view_of
from .months import month_names, month_warnings, weighing_notes
from .page import Section, Table
from .plots import BLUE, GREY, plot
from .study import common_summary
from .wording import amount, axis_of, labelled_unit, number, percent

COMMAND = "optimize"
_CLOSED_FORM_ONLY = (
    "The closed form leaves out the effects of a run, such as {left_out}. "
    "Run the winner, or search with --simulate, before you build it."
)
_SIMULATED = (
    "water_m3_per_h",
    "power_kw",
    "total_cost_usd",
    "water_cost_usd_m3",
    "power_cost_usd_kwh",
    "availability",
    "mean_height_m",
    "lowest_safety_factor",
    "overload_hours",
    "losses_per_year",
    *SUPPLY_FIGURES,
)


def summary(outcome: Search) -> Json:
    goal = outcome.goal
    scores = outcome.scores
    limits = [str(limit) for limit in outcome.goal.limits]
    bounds = "; ".join(f"{key} {each.low:.4g} to {each.high:.4g}" for key, each in outcome.ranges.items())
    held = f", with {' and '.join(limits)}" if limits else ""
    method = [
        f"The goal is the {'most' if goal.is_maximum else 'least'} {goal.figure}{held}.",
        f"The method is differential evolution, within these bounds: {bounds.replace('kite_share', 'the kite')}.",
    ]
    head: Json = {
        "objective": goal.figure,
        "maximized": goal.is_maximum,
        "limits": limits,
        "overrides": outcome.overrides,
    }
    head = outcome.scenario.closed_form() | head
    if not scores:
        fleet = one_plant_warnings(
            outcome.start, "So are the goal and its limits. To search on the fleet, add --simulate."
        )
        caution = _CLOSED_FORM_ONLY.format(left_out=view_of(outcome.start).closed_form_leaves_out)
        head |= {"before": outcome.start.closed_form()}
        head |= common_summary(outcome, [], [caution, *fleet], outcome.start)
        return head | {"weather_source": "the design climate, in the closed form", "assumptions": method}
    warnings = _misses(outcome, "search", "the search's") + _misses(outcome, "unseen", "unseen")
    if scores["unseen"].get("water_m3_per_h", 0) < scores["before"].get("water_m3_per_h", 0) / 2:
        warnings.append("The winner gives much less water. To keep a yield, set optimize.least_water_m3_per_day.")
    split = f"The plant is sized on {SIZING_YEARS} simulated years, and the winner is scored on {UNSEEN_YEARS} others."
    if outcome.is_split:
        split = "The winner is scored on every third block of the record, from all seasons, and found on the rest."
    if outcome.sampled:
        split += (
            f" The search itself runs on stretches from each month of the rest, {outcome.sampled:,} samples in all."
        )
    method.append(split)
    if outcome.start.fleet.plants > 1:
        method.append("Sizes are those of each plant. Yields, costs and their limits are those of the whole fleet.")
    if outcome.months:
        warnings += month_warnings(outcome.months, has_tank=has_demand(outcome.start))
        method += weighing_notes(outcome.months)
    head |= {"scores": scores, "missing_months": outcome.months.missing if outcome.months else []}
    return head | common_summary(outcome, method, warnings, outcome.start)


def _misses(outcome: Search, which: str, weather: str) -> list[str]:
    found = (outcome.scores or {})[which]
    return [
        f"On {weather} weather the winner misses {limit}: it has {number(found[limit.figure], 4)}."
        for limit in outcome.goal.missed(found)
    ]


def _columns(outcome: Search) -> list[Numbers]:
    """The figures of the starting design and of the best one; for a search on weather, also its own score."""
    if outcome.scores:
        return [outcome.scores[name] for name in ("before", "unseen", "search")]
    return [outcome.start.closed_form(), outcome.scenario.closed_form()]


def answer(outcome: Search) -> str:
    scores = outcome.scores
    product = outcome.product
    before, best, *_ = _columns(outcome)
    # The yearly cost of plants that give different amounts says little, so speak of the cost of what they give.
    name = cost_key(product) if outcome.goal.figure == "levelised_usd_per_year" else outcome.goal.figure
    label, unit = label_and_unit(name)

    def shown(figures: Numbers) -> str:
        return f"{number(figures[name])} {unit}".strip()

    where = "on weather that the search never saw" if scores else "by the closed form"
    missed = _misses(outcome, "unseen", "unseen") if scores else []
    served = best.get("share_of_days_served")
    if served is not None:
        wanted = outcome.start.supply.reliability_pct
        short = ""
        if 100 * served < wanted:
            short = f", short of the {wanted:g} % that is wanted. `airhes plan` designs for a demand"
        missed.append(f"The winner serves the demand on {percent(served)} of days{short}.")
    if outcome.months and outcome.months.missing:
        missed.append(f"These figures leave out {month_names(outcome.months.missing)}, which the weather lacks.")
    return "".join(f"{each} " for each in missed) + (
        f"{label}, {where}: {shown(best)} for the best design, against {shown(before)} before. "
        + (f"On the search's own weather it has {shown(scores['search'])}. " if scores else "")
        + f"It gives {amount(best[product], product)}, against {amount(before[product], product)}."
    )


def table(outcome: Search) -> Table:
    def shown(value: str | float | None) -> str:
        return value if isinstance(value, str) else number(value)

    scores = outcome.scores
    before = outcome.start
    columns = _columns(outcome)
    names = dict.fromkeys([outcome.goal.figure, *(_SIMULATED if scores else main_figures(columns[0]))])
    rows = [
        [labelled_unit(name), *(shown(each[name]) for each in columns)]
        for name in names
        if any(each.get(name) for each in columns)
    ]
    for key, value in outcome.overrides.items():
        name = key.partition(".")[2]
        was = before.value(key)
        if value and not was:  # A size that the design had worked out.
            was = before.closed_form().get(name)
        if value != was:
            is_derived = value is None and name in columns[1]
            padding = [""] if scores else []
            rows.append([key, shown(was), "derived" if is_derived else shown(value), *padding])
    return Table(
        ["", "Before, unseen", "Best, unseen", "Best, in the search"] if scores else ["", "Before", "Best"], rows
    )


def plots(outcome: Search) -> list[Section]:
    name = outcome.goal.figure
    dataset = outcome.dataset
    history = np.array(outcome.history)
    sections = []
    families = dataset.sizes.get("family", 0)
    if families > 1:
        with plot(0.9 + 0.24 * families) as (figure, axes):
            values = dataset[name].values
            colours = [GREY if rank else BLUE for rank in range(families)]
            bars = axes.barh(dataset["family"].values, np.nan_to_num(values), color=colours)
            axes.bar_label(bars, [number(value) for value in values], padding=3)
            axes.invert_yaxis()
            axes.margins(x=0.1)
            axes.set_xlabel(axis_of(name))
        text = "Only the leading ones had a long search. The others may miss a limit."
        sections.append(Section("The best of each family", text, figure, name="families"))
    with plot() as (figure, axes):
        axes.plot(np.arange(1, len(history) + 1), 100 * np.expm1(np.minimum(history - history[-1], 5)))
        axes.set(xlabel="Generation", ylabel="Worse than the winner (%)", yscale="symlog", ylim=(0, None))
        axes.yaxis.set_major_formatter("{x:g}")
    text = "A curve that still falls at its end calls for more generations."
    return [*sections, Section("The course of the search", text, figure, name="course")]
