"""The tables and plots of a plan."""

import calendar
from dataclasses import replace

import numpy as np
import pandas as pd

from airhes_model.tank import levels_m3, shortfalls_m3
from weather.hill import can_lift

from ...jobs.nets.nets import Nets
from ...jobs.plan.final_design import Design
from ...jobs.plan.hilltop import NET_HEIGHT_M
from ...jobs.plan.layouts import demand_of
from ...jobs.plan.plan import Plan
from ...jobs.plan.sampling import Swing
from .. import nets as nets_view
from ..keys import meaning
from ..months import month_names
from ..page import Section, Table
from ..plots import BLUE, DARK, ORANGE, Figure, date_axis, plot
from ..run.fleet import crew_words
from ..run.plots import cost_by_item
from ..scale_drawing import plant_drawing
from ..wording import axis, flagged, number, percent, rough_dollars
from . import next_steps, text

_BARS = 12
_MOVES = {"cloud-following": "Follows the cloud, given a perfect sounding", "cloud-seeking": "Seeks the cloud"}


def table(plan: Plan) -> Table:
    rows = []
    for name, each in plan.options.items():
        label = text.name_of(plan, name).removeprefix("a ").capitalize()
        if not each.levels_usd_m3:
            rows.append([label, "ruled out" if each.is_ruled_out else "not feasible", *[""] * 6])
            continue
        low, median, high = map(next_steps.shown_usd, each.levels_usd_m3)
        rows.append(
            [
                flagged(label, text.estimate_for(plan, name)),
                median,
                f"{low} to {high}",
                rough_dollars(each.likeliest_usd_m3),
                percent(each.chance_cheapest),
                rough_dollars(each.capital_usd) if each.capital_usd else "",
                text.tank_words(plan, each.tank_m3) if each.design else "",
                percent(each.share_of_days_served),
            ]
        )
    return Table(
        ["Option", "Per m3", "Likely range", "At defaults", "Cheapest", "To build", "Tank", "Days served"], rows
    )


def plots(plan: Plan) -> list[Section]:
    """The report's sections: first the best option in full, and then the balloon, whose question the plan answers."""
    flying, nets = (plan.options[name].design for name in ("airhes", "ground-net"))
    sections = _of_the_winner(plan)
    reasons = [
        f"{text.name_of(plan, name).capitalize()}: {each.reason}" for name, each in plan.options.items() if each.reason
    ]
    if reasons:
        sections.append(Section("What is not feasible", items=reasons))
    if plan.measured and plan.best != "ground-net":
        sections += _of_measured_nets(plan.measured)
    elif nets and plan.best != "ground-net" and ("ground-net" in plan.toss_up or not flying):
        sections += _of_a_design(plan, "ground-net", nets, "nets_")
    if flying and plan.best != "airhes":
        sections += _of_the_balloon(plan, flying)
    lists = {"What to learn first": next_steps.learn_first(plan), "What could forbid it": next_steps.obstacles(plan)}
    sections += [Section(heading, items=items) for heading, items in lists.items() if items]
    if len(plan.yields) > 1 or len(plan.hill_yields) > 1:
        caption = "What a m2 of mesh would give if it took a fifth of the water that blows through it."
        heading = flagged(
            "Where the water is", "lifted" if can_lift(plan.weather) else plan.weather.attrs.get("estimate")
        )
        sections.append(Section(heading, caption, _profile(plan), name="heights"))
    rows = [
        [
            key,
            number(each.likeliest) if each.likeliest else "",
            f"{number(each.low)} to {number(each.high)}",
            source.partition(":")[0][:40],
        ]
        for key, (each, source) in plan.ranges.items()
    ]
    known = "Set any of these that you know. It is then taken as certain."
    return [
        *sections,
        Section("What is assumed", known, tables=[Table(["Key", "Default", "Uncertainty range", "Source"], rows)]),
    ]


def _of_the_winner(plan: Plan) -> list[Section]:
    if not plan.best:
        return []
    design = plan.options[plan.best].design
    if not design:
        return [_of_a_supplier(plan, plan.best)]
    if plan.best == "airhes":
        drawing = plant_drawing(design.scenario, design.result, plan.weather)
        return [Section("", "", drawing, name="drawing", is_first=True), *_of_the_balloon(plan, design)]
    if plan.measured:
        return _of_measured_nets(plan.measured)
    on_their_ground = design.scenario.changed({"plant.mesh_height_m": NET_HEIGHT_M})
    drawing = plant_drawing(on_their_ground, design.result, plan.nets_weather)
    return [
        Section("", "", drawing, name="drawing", is_first=True),
        *_of_a_design(plan, "ground-net", design, "nets_"),
        _sensitivity(plan, "ground-net", plan.nets_swings, "nets_"),
    ]


def _of_measured_nets(nets: Nets) -> list[Section]:
    """The sections that `nets` gives."""
    sections = [
        replace(each, heading=f"The nets: {each.heading.lower()}", name=each.name and f"nets_{each.name}")
        for each in nets_view.evidence(nets)
    ]
    return [Section("The nets: sizes", nets_view.answer(nets), tables=[nets_view.table(nets)]), *sections]


def _of_a_supplier(plan: Plan, name: str) -> Section:
    """A truck or desalination: what it costs, and the keys from which that follows."""
    keys = [f"alternatives.{key}" for key in vars(plan.start.alternatives) if key.startswith(f"{name}_")]
    rows = [[meaning(key, plan.start), number(plan.start.value(key)), key] for key in keys]
    heading = f"{name.capitalize()}: the cheapest option"
    return Section(heading, text.winner_words(plan), tables=[Table(["Input", "Value", "Key"], rows)])


def _of_the_balloon(plan: Plan, design: Design) -> list[Section]:
    sections = _of_a_design(plan, "airhes", design, "")
    if plan.best not in ("airhes", "ground-net"):
        drawing = plant_drawing(design.scenario, design.result, plan.weather)
        sections.insert(0, Section("The balloon, which is not the cheapest", "", drawing, name="drawing"))
    change = "cease" if plan.best == "airhes" else "come"
    break_even = Section(
        flagged("Break-even: what would change the answer", text.estimate_for(plan, "airhes")),
        f"The value of one input at which the balloon would {change} to be the cheapest.",
        tables=[Table(["Input", "Now", "Break-even"], next_steps.break_even_rows(plan))],
    )
    return [*sections, _sensitivity(plan, "airhes", plan.swings, ""), break_even]


def _sensitivity(plan: Plan, name: str, swings: list[Swing], prefix: str) -> Section:
    whose = "nets'" if prefix else "balloon's"
    return Section(
        flagged(f"What the {whose} cost depends on", text.estimate_for(plan, name)),
        f"The cost of the {whose} water with one input at each end of its range, and all others at their defaults.",
        _tornado(plan, name, swings[:_BARS]),
        name=f"{prefix}tornado",
    )


def _of_a_design(plan: Plan, name: str, design: Design, prefix: str) -> list[Section]:
    whose = "The nets" if prefix else "The balloon"
    estimate = text.estimate_for(plan, name)
    days = design.result.totals("day")
    demand = demand_of(plan.start)
    days = pd.DataFrame({"water": days["water_m3"], "wanted": demand * days["hours"] / 24})
    surplus_m3 = (days["water"] - days["wanted"]).to_numpy()
    tank_m3 = design.service.tank_m3
    days["short"] = shortfalls_m3(surplus_m3, tank_m3)
    days["level"] = levels_m3(surplus_m3, tank_m3)[1:]
    items = design.money.usd_per_year_by_item or {}
    per_m3 = rough_dollars(design.money.delivered_cost_usd_m3)
    total = (
        f"About {rough_dollars(sum(items.values()))} a year, or {per_m3} for each m3 delivered, "
        "with every input at its default. Each part is paid off over its own life."
    )
    served = f"It serves {percent(design.service.share_of_days_served)} of days in full"
    if design.service.longest_shortage_days:
        served += f", and is empty for at most {design.service.longest_shortage_days} days in a row"
    served += "."
    if plan.weather_months.missing:
        served += f" That leaves out {month_names(plan.weather_months.missing)}, for which there is no weather."
    if not design.result.months.is_even:
        served += " The plot has the record's own days; the tank is sized with the gaps filled from the same months."
    return [
        Section(f"{whose}: sizes", _sizes_note(plan, name), tables=[_sizes(plan, design)]),
        Section(
            flagged(f"{whose}: water and demand", estimate),
            _worst_periods(days),
            _by_month(days, demand),
            name=f"{prefix}months",
        ),
        Section(flagged(f"{whose}: the tank", estimate), served, _tank(days, tank_m3), name=f"{prefix}tank"),
        Section(flagged(f"{whose}: cost by item", estimate), total, cost_by_item(items), name=f"{prefix}items"),
    ]


def _sizes_note(plan: Plan, name: str) -> str:
    low, _, high = (
        number(each, 2) if np.isfinite(each) else "very many" for each in plan.options[name].levels_of_mesh or ()
    )
    return f"These sizes are for the default inputs. Over their ranges, it would take {low} to {high} times this mesh."


def _sizes(plan: Plan, design: Design) -> Table:
    scenario = design.scenario
    plant = design.scenario.plant
    control = design.scenario.control
    rows = [["Equal plants, each as below", f"{design.plants:,}"]] if design.plants > 1 else []
    rows.append(["Mesh", f"{number(plant.area_m2)} m2 of {plant.collector}, at {number(plant.angle_deg, 2)} degrees"])
    if plant.tether_length_m:
        flown = number(design.result.figures.mean_height_m)
        losses = design.result.risk and design.result.risk.losses_per_year
        hose = f"{number(plant.tether_length_m)} m, {number(plant.hose_diameter_mm)} mm inside"
        rows += [
            ["Balloon", f"{number(plant.balloon_volume_m3)} m3 of {scenario.balloon.gas}, {scenario.balloon.shape}"],
            ["Kite", f"{number(plant.kite_area_m2)} m2" if plant.kite_area_m2 else "none"],
            ["Hose and tether", f"{hose}, breaking at {number(design.scenario.built.rig.strength_n / 1000)} kN"],
            ["Height", _MOVES.get(control.policy, f"Sent to {number(control.height_m)} m")],
            ["Height flown, on average", f"{flown} m"],
            ["Wind", f"Reefs above {number(control.vs_m_s)} m/s; cut-out at {number(control.vd_m_s)} m/s"],
            ["Expected crashes", f"{number((losses or 0.0) / design.plants, 2)} a year"],
        ]
    if design.plants > 1:
        rows.append(["Crew, for all", crew_words(scenario)])
    return Table(
        [], [*rows, ["Tank, for all" if design.plants > 1 else "Tank", text.tank_words(plan, design.service.tank_m3)]]
    )


def _daily_means(days: pd.DataFrame, by: object, demand: float = 1.0) -> pd.DataFrame:
    """The means of each group of days: in m3 a day if `demand` is given, and else as shares of the demand."""
    sums = days.groupby(by).sum()
    return sums.div(sums["wanted"] / demand, axis=0).assign(wanted=sums["wanted"])


def _worst_periods(days: pd.DataFrame) -> str:
    months = _daily_means(days, days.index.month)
    years = _daily_means(days, days.index.year)
    month = months["water"].idxmin()
    years = years[years["wanted"] >= 0.7 * years["wanted"].max()]
    words = f"The worst month is {calendar.month_name[month]}, with {percent(months['water'][month])} of the demand."
    if len(years) < 2:
        return f"{words} The record has too few years to name a worst one."
    year = years["water"].idxmin()
    return f"{words} The worst year is {year}, with {percent(years['water'][year])}."


def _by_month(days: pd.DataFrame, demand: float) -> Figure:
    months = _daily_means(days, days.index.month, demand)
    with plot(2.5) as (figure, axes):
        names = [calendar.month_abbr[month] for month in months.index]
        axes.bar(names, months["water"], 0.7, color=BLUE, label="Collected")
        axes.axhline(demand, color=DARK, linestyle="--", label="Demand")
        axes.plot(names, demand - months["short"], "o", color=ORANGE, label="Delivered, with the tank")
        axes.set_ylabel(axis("Water", "m3 a day"))
    return figure


def _tank(days: pd.DataFrame, tank_m3: float) -> Figure:
    with plot(2.3) as (figure, axes):
        level = days["level"].asfreq("D")
        axes.fill_between(level.index, level, color="#b9d3e8", label="In the tank")
        axes.axhline(tank_m3, color=DARK, linestyle="--", label="Full")
        short = days.index[days["short"] > 1e-9]
        if len(short):
            axes.plot(short, np.zeros(len(short)), "|", color=ORANGE, clip_on=False, label="A day not served in full")
        axes.set(ylabel=axis("Water", "m3"), ylim=(0, 1.08 * tank_m3 or 1))
        axes.margins(x=0)
        date_axis(axes)
    return figure


def _tornado(plan: Plan, name: str, swings: list[Swing]) -> Figure:
    middle = plan.options[name].likeliest_usd_m3 or 0.0
    costs = np.array([each.at_ends for each in swings]).reshape(-1, 2)
    top = max(1.15 * costs[np.isfinite(costs)].max(initial=0), 1.5 * middle)
    with plot(1 + 0.3 * len(swings)) as (figure, axes):
        for end, (colour, label) in enumerate(((BLUE, "Input at its low end"), (ORANGE, "At its high end"))):
            widths = np.minimum(costs[:, end], top) - middle
            bars = axes.barh(
                np.arange(len(swings)) + 0.34 * end - 0.17, widths, 0.34, middle, color=colour, label=label
            )
            values = [
                number(plan.ranges[each.key].spread.high if end else plan.ranges[each.key].spread.low)
                for each in swings
            ]
            axes.bar_label(bars, values, padding=3, fontsize=7.5)
        axes.axvline(middle, color=DARK, linewidth=1)
        axes.set_yticks(range(len(swings)), [meaning(each.key, plan.start) for each in swings])
        axes.invert_yaxis()
        axes.set(xlabel=axis("Cost of water delivered", "$/m3"), xlim=(0, 1.05 * top))
    return figure


def _profile(plan: Plan) -> Figure:
    with plot(2.6) as (figure, axes):
        if len(plan.yields) > 1:
            axes.fill_betweenx([*plan.yields], [*plan.yields.values()], color="#b9d3e8", label="In free air")
        if plan.hill_yields and can_lift(plan.weather):
            axes.plot([*plan.hill_yields.values()], [*plan.hill_yields], ".-", color=BLUE, label="On a hill")
        hill_m = plan.start.alternatives.hill_m
        if hill_m:
            axes.axhline(hill_m, color=ORANGE, label="The hill")
        design = plan.options["airhes"].design
        if design:
            axes.axhline(
                design.result.figures.mean_height_m, color=DARK, linestyle="--", label="The balloon, on average"
            )
        if plan.start.plan.highest_m < max(plan.yields):
            axes.axhline(plan.start.plan.highest_m, color=DARK, linestyle=":", label="The balloon's limit")
        axes.set(xlabel="Water (litres a day from a m²)", ylabel="Height (m)", xlim=(0, None), ylim=(0, None))
    return figure
