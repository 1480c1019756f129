"""A run as JSON, in words and in tables."""

from dataclasses import asdict
from itertools import pairwise
from typing import Literal

import pandas as pd

import weather
from airhes_base.messages import paragraph
from airhes_model.tank import Service
from weather.dataset import place_of

from ...compute.json_data import Json
from ...definition.policies import code_notes
from ...definition.unused_keys import fixed_size_warnings, read_by_other_commands, unused_estimates, unused_key_warnings
from ...jobs.cases import cost_key
from ...jobs.money import has_demand
from ...jobs.run.assess import Run
from ..kinds import view_of
from ..months import month_warnings, weighing_notes
from ..page import Table
from ..wording import (
    STEPS,
    amount,
    count,
    dollars,
    duration,
    estimate_advice,
    flagged,
    in_years,
    number,
    percent,
    product_of,
    safety,
)
from . import practical
from .findings import cloud_following, findings, following_words
from .height import missed_cloud_words

#: Steps that restate the closed form, and are no effect of weather.
_RESTATEMENTS = ("integration", "as_flown", "daylight", "sunlight")
_BY_CHANCE = "it moves the plant's stops to times of little yield, which is chance"
_PERIODS: tuple[Literal["month", "season", "year"], ...] = ("month", "season", "year")


def summary(run: Run) -> Json:
    extras = asdict(run.extras)
    periods = [run.result.totals(by) for by in _PERIODS]
    return {
        "scenario": run.scenario.name,
        "weather_source": run.weather.attrs.get("source"),
        "place": place_of(run.weather),
        **run.result.summary,
        f"closed_form_{run.product}": run.scenario.built.rated_output,
        "bridge": [{"step": step, run.product: rate} for step, rate in run.bridge.items()],
        "findings": findings(run),
        "cloud_following": cloud_following(run),
        **{name: extras[name] for name in view_of(run.scenario).extras},
        "missed_cloud": asdict(run.missed_cloud) if run.missed_cloud else None,
        "supply": asdict(run.supply) if run.supply else None,
        "money": run.money.summary(),
        **(_practical(run) if run.scenario.is_practical else {}),
        **{f"by_{each.index.name}": each.reset_index().to_dict("records") for each in periods},
        "effects": run.scenario.effects.active,
        "assumptions": assumptions(run),
        "warnings": _warnings(run),
    }


def _practical(run: Run) -> Json:
    nothing = {
        "losses": 0,
        "losses_per_year": 0.0,
        "losses_per_year_as_run": 0.0,
        "by_cause": {},
        "yearly_peak_tension_n": None,
    }
    paper = run.paper and {
        "water_m3_per_h": run.paper.figures.water_m3_per_h,
        "water_cost_usd_m3": run.paper.money.water_cost_usd_m3,
    }
    return {
        "cost_bridge": [{"step": step, "water_cost_usd_m3": usd} for step, usd in run.cost_bridge.items()],
        "risk": run.result.risk.summary() if run.result.risk else nothing,
        "long_run": run.long_run._asdict() if run.long_run else None,
        "paper_hardware": paper,
    }


def assumptions(run: Run) -> list[str]:
    policy = run.result.simulation.policy
    passed = f"The policy was passed in as a {type(policy).__name__} object, which the scenario file does not hold."
    return [
        *weather.assumptions(run.weather),
        *weighing_notes(run.result.months),
        *read_by_other_commands(run.scenario),
        *([] if run.has_other_policy else code_notes(run.scenario.control.policy)),
        *filter(None, [getattr(policy, "note", ""), passed * run.has_other_policy]),
    ]


def _warnings(run: Run) -> list[str]:
    return [
        *weather.warnings(run.weather),
        *view_of(run.scenario).run_warnings(run),
        *month_warnings(run.result.months, has_tank=run.supply is not None),
        *practical.warnings(run),
        *unused_key_warnings(run.scenario),
        *unused_estimates(run.scenario, run.weather),
        *fixed_size_warnings(run.scenario),
        *_unused_place(run),
    ]


def _unused_place(run: Run) -> list[str]:
    source = run.scenario.weather
    uses_place = run.has_other_weather or source.has_record or "sun_elevation_deg" in run.weather
    if uses_place or source.latitude_deg is None:
        return []
    return ["The place is not used: simulated weather knows nothing of it. Give it as --at, or add --weather."]


def answer(run: Run) -> str:
    key = run.product
    rated = run.scenario.built.rated_output
    figures = run.figures
    gives = "an estimated " * bool(figures.estimate) + amount(figures.rate(key), key)
    if key != "power_kw":
        gives += f" and {amount(figures.power_kw, 'power_kw')}" if figures.energy_kwh else " and no electricity"
    text = (
        f"Over {duration(figures.hours)} of weather, the plant gives {gives}, "
        f"and is at work {percent(figures.availability)} of the time."
    )
    if run.scenario.is_practical:
        text += practical.cost_words(run)
        paper = run.paper
        if paper and paper.money.water_cost_usd_m3:
            text += (
                f" With the inventor's hardware and prices it would give {amount(paper.figures.water_m3_per_h, key)}, "
                f"at {dollars(paper.money.water_cost_usd_m3)}."
            )
    elif rated:
        whose = view_of(run.scenario).closed_form_words(run.scenario)
        text += f" That is {percent(figures.rate(key) / rated)} of the {amount(rated, key)} that {whose}."
    missed = missed_cloud_words(run.missed_cloud, run.scenario, run.weather) if run.missed_cloud else None
    sentences = [_demand_answer(run), text, missed, *_alarms(run), _payback_words(run), following_words(run)]
    return paragraph([*sentences, view_of(run.scenario).whose_figures])


def _demand_answer(run: Run) -> str:
    supply = run.supply
    if not supply or supply.demand_is_assumed:
        return ""
    cost = run.money.delivered_cost_usd_m3
    text = (
        f"With a tank of {number(supply.tank_m3)} m3, a demand of {number(supply.demand_m3_per_day)} m3 a day is "
        f"served on {'an estimated ' * bool(run.figures.estimate)}{percent(supply.share_of_days_served)} of days"
        + (f", at {dollars(cost)} per m3 delivered." if cost else ".")
    )
    if 100 * supply.share_of_days_served >= supply.reliability_pct:
        return text
    if supply.tank_needed_m3 is not None:
        return f"{text} To serve {supply.reliability_pct:g} % takes a tank of {number(supply.tank_needed_m3)} m3."
    most = f"; the most that one could serve is {number(supply.most_demand_m3_per_day)} m3 a day"
    return f"{text} No tank would serve {supply.reliability_pct:g} %{most * bool(supply.most_demand_m3_per_day)}."


def _alarms(run: Run) -> list[str]:
    """What a reader must not miss."""
    notes = []
    factor = run.figures.lowest_safety_factor
    if factor and factor < 1:
        flies_on = "" if run.result.risk else ", though the run goes on"
        notes.append(f"The safety factor falls to {safety(factor)}: the plant would break loose{flies_on}.")
    return notes


def _payback_words(run: Run) -> str:
    prices = run.scenario.prices
    years = run.money.payback_years
    sells_water = run.scenario.kind.name == "airhes"
    subject = f"With water worth {dollars(prices.water_usd_m3)} per m3, it" if sells_water else "It"
    if years is None:
        return f"{subject} never pays back."
    if years > prices.lifetime_years:
        return f"Its payback of {in_years(years)} is longer than its life of {prices.lifetime_years:g}."
    return f"{subject} pays back in {in_years(years)}."


def cautions(run: Run) -> list[str]:
    notes = _warnings(run)
    figures = run.figures
    if figures.estimate:
        notes.append(f"Every figure here is an estimate: {figures.estimate}. {estimate_advice(figures.estimate)}")
    notes += [note for note in gains(run) if "sinks" in note]
    if figures.missing_hours:
        missing = f"{count(figures.missing_hours)} h of weather are missing."
        notes.append(f"{missing} They are not simulated, and are left out of all rates.")
    if run.money.scaled_from_days and figures.missing_months:
        short = f"The record covers only {duration(figures.hours)}."
        notes.append(f"{short} Yearly costs and payback are scaled up from it, and miss the seasons.")
    notes += weighing_notes(run.result.months)
    return notes + [note for note in assumptions(run) if "upper bound" in note]


def _flagged_rows(rows: list[list[str]], run: Run) -> list[list[str]]:
    return [[label, flagged(text, run.figures.estimate)] for label, text in rows]


def headline(run: Run) -> Table:
    figures = run.figures
    has_winch = bool(run.scenario.built.rig.tether_length_m)
    rows = []
    if run.scenario.kind.collects_water:
        flow = figures.water_m3_per_h
        rows.append(["Water", f"{amount(flow, 'water_m3_per_h')} ({number(flow)} m3/h)"])
        lost_m3 = figures.spill_m3 + figures.ice_m3
        if lost_m3:
            rows.append(["Spilt or frozen", f"{percent(lost_m3 / figures.catch_m3)} of the catch"])
    winch = f", {number(figures.winch_energy_kwh)} kWh for the winch" * has_winch
    stops = f"{figures.descents:,} {'descents' if has_winch else 'stops'}"
    cost = getattr(run.money, cost_key(run.product))
    product = product_of(run.product)
    unit = f"no {product.noun} for the money" if cost is None else f"{dollars(cost)} per {product.priced_by} levelised"
    if has_demand(run.scenario) and cost:
        unit = f"{dollars(run.money.delivered_cost_usd_m3)} per m3 delivered ({dollars(cost)} per m3 made)"
    tension = f"{number(figures.peak_tension_n / 1000)} kN"
    if figures.lowest_safety_factor is not None:
        tension += f", a safety factor of {safety(figures.lowest_safety_factor)}"
    rows += [
        *[["Energy", f"{number(figures.energy_kwh)} kWh made{winch}"]] * (has_winch or run.product == "power_kw"),
        *view_of(run.scenario).headlines(run),
        *practical.headlines(run),
        ["Availability", f"{percent(figures.availability)}, with {stops}"],
        ["Peak tension", tension],
        ["Cost", f"{dollars(run.money.total_cost_usd)}, or {unit}"],
    ]
    if run.money.payback_years is not None:
        rows.append(["Payback", in_years(run.money.payback_years)])
    supply = run.supply
    if supply:
        served = f"{percent(supply.share_of_days_served)} of days, at {number(supply.demand_m3_per_day)} m3 a day"
        served += " (assumed: half the yield)" * supply.demand_is_assumed
        rows.append(["Supply", f"{served} with a tank of {number(supply.tank_m3)} m3"])
    return Table([], _flagged_rows(rows, run))


def bridge_table(run: Run) -> Table:
    product = product_of(run.product, max(run.bridge.values()))
    rows = []
    before = None
    for step, rate in run.bridge.items():
        change = f"{100 * (rate / before - 1):+z.1f} %" if before else ""
        rows.append([STEPS[step].label, step, number(rate * product.factor), change])
        before = rate
    return Table(["Bridge", "Step", flagged(product.heading, run.figures.estimate), "Change"], rows)


def gains(run: Run) -> list[str]:
    """Why each step of the bridge that gives more does so."""
    return [
        f"{STEPS[step].label} adds {percent(after / before - 1)}: {STEPS[step].gain or _BY_CHANCE}."
        for (_, before), (step, after) in pairwise(run.bridge.items())
        if before and after > 1.005 * before and step not in _RESTATEMENTS
    ]


def sizes_table(run: Run) -> Table:
    scenario = run.scenario
    rig = run.scenario.built.rig
    plant = scenario.plant
    design = vars(scenario.built.design)
    collector = getattr(plant, "collector", None)
    name = collector if isinstance(collector, str) else "your own"
    flown = f"{number(run.figures.mean_height_m)} m" if run.figures.mean_height_m else "it never flies"
    rows = [
        ["Mesh", f"{number(plant.area_m2)} m2 of {name}, at {number(plant.angle_deg)} degrees"]
        if scenario.kind.name == "airhes"
        else [],
        ["Working height", f"{number(scenario.working_height_m)} m"],
        ["Height flown, on average", flown] * bool(rig.tether_length_m),
        ["Balloon", f"{number(rig.gas_volume_m3)} m3"] * bool(rig.gas_volume_m3 and rig.tether_length_m),
        ["Kite", f"{number(kite_m2 := getattr(plant, 'kite_area_m2', 0))} m2"] * bool(kite_m2),
        ["Tether", f"{number(rig.tether_length_m)} m, breaking at {number(rig.strength_n / 1000)} kN"]
        * bool(rig.tether_length_m),
        ["Bore of the hose", f"{number(bore_mm := design.get('hose_diameter_mm'))} mm"]
        * bool(bore_mm and rig.tether_length_m),
        ["Stops in a wind above", f"{number(scenario.control.vd_m_s)} m/s"],
    ]
    return Table([], [row for row in rows if row])


def period_table(run: Run, periods: pd.DataFrame) -> Table:
    figures = run.figures
    totals = {"Water, m3": "water_m3"} if run.product == "water_m3_per_h" or figures.water_m3 else {}
    totals |= {"Spill, m3": "spill_m3"} if figures.spill_m3 else {}
    totals |= {"Energy, kWh": "energy_kwh"} if figures.energy_kwh or run.product == "power_kw" else {}
    rows = [
        [
            str(period),
            count(row["hours"]),
            *(number(row[name], 4) for name in totals.values()),
            percent(row["availability"]),
        ]
        for period, row in periods.iterrows()
    ]
    labels = [flagged(label, figures.estimate) for label in totals]
    return Table([str(periods.index.name).capitalize(), "Hours", *labels, "Availability"], rows)


def loads_table(run: Run) -> Table:
    figures = run.figures
    least = run.scenario.operations.overload_safety_factor
    rows = [
        ["Peak tension", f"{number(figures.peak_tension_n / 1000)} kN"],
        ["Time above the design tension", f"{count(figures.hours_above_design_tension)} h"],
        [f"Time in overload (a safety factor below {least:g})", f"{count(figures.overload_hours)} h"],
        ["Lowest safety factor", safety(figures.lowest_safety_factor)],
    ]
    if run.scenario.built.rig.fibre_section_m2:
        rows.append(["Creep life used in this record", percent(figures.creep_life_used)])
    return Table([], _flagged_rows(rows, run))


def supply_table(run: Run, supply: Service) -> Table:
    needed = "none would do" if supply.tank_needed_m3 is None else f"{number(supply.tank_needed_m3)} m3"
    if supply.most_demand_m3_per_day:
        needed += f"; one could serve up to {number(supply.most_demand_m3_per_day)} m3 a day"
    rows = [
        [f"Days served in full with a tank of {number(supply.tank_m3)} m3", percent(supply.share_of_days_served)],
        ["Longest dry spell (days that each yield less than the demand)", f"{supply.longest_dry_spell_days} d"],
        ["Longest shortage (days in a row not served)", f"{supply.longest_shortage_days} d"],
        [f"Tank needed to serve {supply.reliability_pct:g} % of days", needed],
    ]
    return Table([], _flagged_rows(rows, run))


def money_table(run: Run) -> Table:
    money = run.money
    running = {"Upkeep": money.upkeep_usd_per_year, "Gas": money.gas_usd_per_year, "Winch": money.winch_usd_per_year}
    rows = [
        ["Income a year", dollars(money.income_usd_per_year)],
        *([f"{name} a year", dollars(usd)] for name, usd in running.items() if usd),
        ["Payback", "never" if money.payback_years is None else in_years(money.payback_years)],
    ]
    for label, usd, unit in (("water", money.water_cost_usd_m3, "m3"), ("power", money.power_cost_usd_kwh, "kWh")):
        rows += [[f"Levelised cost of {label}", f"{dollars(usd)} per {unit}"]] * (usd is not None)
    if has_demand(run.scenario) and money.delivered_cost_usd_m3 is not None:
        rows.append(["Cost of the water that is delivered", f"{dollars(money.delivered_cost_usd_m3)} per m3"])
    scaled = f"Scaled to a year from {duration(24 * money.scaled_from_days)}" if money.scaled_from_days else ""
    return Table([], [["Cost to build", dollars(money.total_cost_usd)], *_flagged_rows(rows, run)], scaled)
