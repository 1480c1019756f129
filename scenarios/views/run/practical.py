"""What a run reports only for practical hardware: crashes, cost items, the cost waterfall and assumed inputs."""

from ...definition.default_ranges import hardware_ranges
from ...jobs.run.assess import Run
from ..page import Section, Table
from ..steps import cost_step_label
from ..wording import about_dollars, amount, dollars, flagged, number, percent, rough_dollars, signed
from . import plots

_CRASH_CAUSES = {"turbulence": "A gust", "squall": "A squall", "lightning": "Lightning", "mishap": "A mishap"}
#: The long run's cost is told where it differs from the run's by more than this share.
_NOTABLE_COST = 0.05
#: A step of the cost waterfall is listed if it changes the cost by this share.
_LISTED_COST = 0.0005
#: A warning is given if the share of time lost to crashes is this far from its expected value.
_NOTABLE_LUCK = 0.05


def headlines(run: Run) -> list[list[str]]:
    rows = []
    risk = run.result.risk
    if risk:
        rows.append(["Crashes", f"{number(risk.losses_per_year, 2)} a year expected; {risk.losses} in this run"])
    paper = run.paper
    if paper:
        gives = amount(paper.figures.water_m3_per_h, run.product)
        usd_m3 = paper.money.water_cost_usd_m3
        if usd_m3:
            gives += f", at {about_dollars(usd_m3)} per m3"
        rows.append(["With the paper's hardware", gives])
    return rows


def cost_words(run: Run) -> str:
    """What a m3 costs in this run, and in the long run if the crashes that were drawn make that differ."""
    usd_m3 = run.money.water_cost_usd_m3
    if not usd_m3:
        return ""
    long_usd_m3 = run.long_run.water_cost_usd_m3 if run.long_run else None
    if not long_usd_m3 or abs(long_usd_m3 / usd_m3 - 1) < _NOTABLE_COST:
        return f"A m3 costs {about_dollars(usd_m3)}."
    return (
        f"A m3 costs {about_dollars(usd_m3)} in this run, and {rough_dollars(long_usd_m3)} over many years, with the "
        "expected downtime after crashes."
    )


def warnings(run: Run) -> list[str]:
    risk = run.result.risk
    if not risk:
        return []
    scenario = run.scenario
    notes = []
    if "risk.flashes_per_km2_year" in hardware_ranges(scenario):
        flashes = scenario.risk.flashes_per_km2_year
        in_all = " in the fleet" if scenario.fleet.plants > 1 else ""
        notes.append(
            f"Lightning is taken as on a desert coast: {flashes:g} flashes per km2 a year. Most land has 0.5 to 5, and "
            f"1 would mean {number(risk.by_cause['lightning'] / flashes, 2)} crashes a year{in_all}. "
            "Set risk.flashes_per_km2_year."
        )
    paper = run.paper
    if paper and paper.figures.water_m3_per_h < run.figures.water_m3_per_h / 2:
        notes.append(
            "This design does not suit the paper's hardware, which would give under half of its water. So the figures "
            "for that hardware, and the steps of the waterfalls that follow from them, are no guide."
        )
    drawn = run.figures.downtime_hours.get("loss", 0.0) / run.figures.hours
    expected = run.long_run.share_down if run.long_run else drawn
    if abs(drawn - expected) > _NOTABLE_LUCK:
        notes.append(
            f"By chance, crashes ground the plant for {percent(drawn)} of this run, where {percent(expected)} is to be "
            "expected. That affects its water and its cost per m3. A longer run or an ensemble evens it out."
        )
    return notes


def cost_waterfall_table(run: Run) -> Table:
    """The cost of a m3 after each step that changes it."""
    rows = []
    before = None
    for step, usd in run.cost_bridge.items():
        if not usd:
            rows.append([cost_step_label(step), "no water", ""])
        elif not before:
            rows.append([cost_step_label(step), dollars(usd), ""])
        elif abs(usd / before - 1) >= _LISTED_COST:
            rows.append([cost_step_label(step), dollars(usd), signed(usd - before, rough_dollars)])
        before = usd
    return Table(["Cost waterfall", flagged("Per m3", run.figures.estimate), "Change"], rows)


def items_table(run: Run) -> Table:
    money = run.money
    quotes = vars(run.scenario.quotes)
    yearly = money.usd_per_year_by_item or {}
    capital = money.capital_usd_by_item or {}
    rows = []
    for name, usd in yearly.items():
        is_quoted = any(quotes.get(name + unit) is not None for unit in ("_usd", "_usd_per_year"))
        to_build = dollars(capital[name]) if name in capital else ""
        rows.append([name.capitalize(), to_build, dollars(usd), "your quote" if is_quoted else "assumed"])
    total = ["Total", dollars(money.total_cost_usd), dollars(money.levelised_usd_per_year), ""]
    return Table(["Item", "To build", "A year", "Price"], [*rows, total])


def sections(run: Run) -> list[Section]:
    found = []
    estimate = run.figures.estimate
    risk = run.result.risk
    if risk:
        rows = [[_CRASH_CAUSES[cause], number(rate, 2)] for cause, rate in risk.by_cause.items()]
        left_n = run.figures.tether_strength_n * run.scenario.risk.strength_left
        text = (
            f"Once a year, gusts pull {number(risk.yearly_peak_tension_n / 1000)} kN. Splices and age leave the tether "
            f"{number(left_n / 1000)} kN. A crash grounds the plant for {run.scenario.risk.loss_days:g} days, and "
            "destroys all that flies. The cost of water counts the crashes expected in this run's time in service, "
            f"{number(risk.losses_per_year_as_run, 2)} a year, and not those that were drawn at random."
        )
        table = Table(["Cause", "Crashes a year"], [*rows, ["All", number(risk.losses_per_year, 2)]])
        found.append(Section(flagged("Risk of a crash", estimate), text, tables=[table]))
    items = run.money.usd_per_year_by_item
    if items:
        text = "No price is a quote unless it is marked as yours. Each part is paid off over its own life."
        found.append(Section("Cost by item", text, plots.cost_by_item(items), [items_table(run)], name="items"))
    if run.cost_bridge and all(run.cost_bridge.values()):
        text = "First each item is added, for the paper's water. Then each effect takes its share of the water."
        figure = plots.cost_waterfall({cost_step_label(step): usd or 0.0 for step, usd in run.cost_bridge.items()})
        heading = flagged("Cost waterfall: from the paper's cost to this one", estimate)
        found.append(Section(heading, text, figure, [cost_waterfall_table(run)], name="cost_bridge"))
    rows = [
        [key, number(each.likeliest), f"{number(each.low)} to {number(each.high)}", source]
        for key, (each, source) in hardware_ranges(run.scenario).items()
    ]
    text = "These inputs are assumed. `airhes ensemble` samples their uncertainty ranges; set any that you know."
    return [
        *found,
        Section("What is assumed", text, tables=[Table(["Key", "Value", "Uncertainty range", "Source"], rows)]),
    ]
