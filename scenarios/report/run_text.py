"""A run in words and tables, for the report and the terminal alike."""

from typing import Any

from ..scenario import Scenario
from ..wording import STEPS, amount, cost_key, count, dollars, duration, number, percent, product_of
from .page import Table

Summary = dict[str, Any]


def flagged(text: str, summary: Summary) -> str:
    """Mark a figure that rests on estimated weather."""
    return f"{text} (estimate)" if summary.get("estimate") else text


def answer(scenario: Scenario, summary: Summary) -> str:
    key, rated = scenario.built.product, scenario.built.rated_output
    gives = amount(summary[key], key)
    if key != "power_kw":
        gives += f" and {amount(summary['power_kw'], 'power_kw')}" if summary["energy_kwh"] else " and no electricity"
    text = (
        f"Over {duration(summary['hours'])} of weather, the plant gives "
        f"{'an estimated ' if summary['estimate'] else ''}{gives}, "
        f"and is at work {percent(summary['availability'])} of the time."
    )
    if rated:
        text += (
            f" That is {percent(summary[key] / rated)} of the {amount(rated, key)} that "
            f"{scenario.kind.closed_form_words(scenario)}."
        )
    return text


def cautions(summary: Summary) -> list[str]:
    notes = list(summary["warnings"])
    if summary["estimate"]:
        notes.append(f"Every figure here is an estimate: {summary['estimate']}. Trust its timing more than its amount.")
    if (factor := summary["lowest_safety_factor"]) and factor < 1 and not summary["findings"]:
        notes.append(f"The safety factor falls to {factor:.2f}: the plant would break loose, though the run goes on.")
    if summary["missing_hours"]:
        notes.append(
            f"{count(summary['missing_hours'])} h of weather are missing. "
            "They are not simulated, and are left out of all rates."
        )
    if days := summary["money"]["scaled_from_days"]:
        notes.append(
            f"The record covers only {duration(24 * days)}. "
            "Yearly costs and payback are scaled up from it, and miss the seasons."
        )
    return notes + [note for note in summary["assumptions"] if "upper bound" in note]


def headline(scenario: Scenario, summary: Summary) -> Table:
    key, money = scenario.built.product, summary["money"]
    rows = []
    if scenario.kind.collects_water:
        flow = summary["water_m3_per_h"]
        rows.append(["Water", f"{amount(flow, 'water_m3_per_h')} ({number(flow)} m3/h)"])
        if summary["spill_m3"] or summary["ice_m3"]:
            rows.append(
                [
                    "Spilt or frozen",
                    f"{percent((summary['spill_m3'] + summary['ice_m3']) / summary['catch_m3'])} of the catch",
                ]
            )
    has_winch = bool(scenario.built.rig.tether_length_m)
    winch = f", {number(summary['winch_energy_kwh'])} kWh for the winch" * has_winch
    rows += [
        *[["Energy", f"{number(summary['energy_kwh'])} kWh made{winch}"]] * (has_winch or key == "power_kw"),
        *scenario.kind.headlines(summary),
        [
            "Availability",
            f"{percent(summary['availability'])}, with {summary['descents']:,} {'descents' if has_winch else 'stops'}",
        ],
        [
            "Peak tension",
            f"{number(summary['peak_tension_n'] / 1000)} kN, a safety factor of "
            f"{number(summary['lowest_safety_factor'], 2)}",
        ],
        ["Cost", f"{dollars(money['total_cost_usd'])}, or {unit_cost(key, money)}"],
    ]
    if supply := summary["supply"]:
        served = f"{percent(supply['share_of_days_served'])} of days, at {number(supply['demand_m3_per_day'])} m3 a day"
        served += " (assumed: half the yield)" * supply["demand_is_assumed"]
        rows.append(["Supply", f"{served} with a tank of {number(supply['tank_m3'])} m3"])
    return Table([], [[label, flagged(text, summary)] for label, text in rows])


def unit_cost(key: str, money: Summary) -> str:
    cost, unit = money[cost_key(key)], product_of(key).priced_by
    return f"no {product_of(key).noun} for the money" if cost is None else f"{dollars(cost)} per {unit} levelised"


def bridge_table(summary: Summary, key: str) -> Table:
    product = product_of(key, max(step[key] for step in summary["bridge"]))
    rows, before = [], None
    for step in summary["bridge"]:
        change = f"{100 * (step[key] / before - 1):+.1f} %" if before else ""
        rows.append([STEPS[step["step"]].label, step["step"], number(step[key] * product.factor, 4), change])
        before = step[key]
    return Table(["Bridge", "Step", flagged(product.heading, summary), "Change"], rows)


def period_table(summary: Summary, period: str, key: str) -> Table:
    totals = {"Water, m3": "water_m3"} if key == "water_m3_per_h" or summary["water_m3"] else {}
    totals |= {"Spill, m3": "spill_m3"} if summary["spill_m3"] else {}
    totals |= {"Energy, kWh": "energy_kwh"} if summary["energy_kwh"] or key == "power_kw" else {}
    rows = [
        [
            str(row[period]),
            count(row["hours"]),
            *(number(row[name], 4) for name in totals.values()),
            percent(row["availability"]),
        ]
        for row in summary[f"by_{period}"]
    ]
    return Table([period.capitalize(), "Hours", *(flagged(label, summary) for label in totals), "Availability"], rows)


def loads_table(scenario: Scenario, summary: Summary) -> Table:
    rows = [
        ["Peak tension", f"{number(summary['peak_tension_n'] / 1000)} kN"],
        ["Time above the design tension", f"{count(summary['hours_above_design_tension'])} h"],
        [
            f"Time in overload (a safety factor below {scenario.operations.overload_safety_factor:g})",
            f"{count(summary['overload_hours'])} h",
        ],
        ["Lowest safety factor", number(summary["lowest_safety_factor"], 3)],
    ]
    if scenario.built.rig.fibre_section_m2:
        rows.append(["Creep life used in this record", percent(summary["creep_life_used"])])
    return Table([], [[label, flagged(text, summary)] for label, text in rows])


def supply_table(summary: Summary) -> Table:
    supply = summary["supply"]
    needed = "none would do" if supply["tank_needed_m3"] is None else f"{number(supply['tank_needed_m3'])} m3"
    rows = [
        [f"Days served in full with a tank of {number(supply['tank_m3'])} m3", percent(supply["share_of_days_served"])],
        ["Longest dry spell (days that each yield less than the demand)", f"{supply['longest_dry_spell_days']} d"],
        ["Longest shortage (days in a row not served)", f"{supply['longest_shortage_days']} d"],
        [f"Tank needed to serve {supply['reliability_pct']:g} % of days", needed],
    ]
    return Table([], [[label, flagged(text, summary)] for label, text in rows])


def money_table(summary: Summary) -> Table:
    money = summary["money"]
    rows = [
        ["Cost to build", dollars(money["total_cost_usd"])],
        ["Income a year", dollars(money["income_usd_per_year"])],
        *(
            [f"{name.capitalize()} a year", dollars(usd)]
            for name in ("upkeep", "gas", "winch")
            if (usd := money[f"{name}_usd_per_year"])
        ),
        ["Payback", f"{number(money['payback_years'], 2)} years" if money["payback_years"] else "never"],
    ]
    for label, name, unit in (("water", "water_cost_usd_m3", "m3"), ("power", "power_cost_usd_kwh", "kWh")):
        if money[name] is not None:
            rows.append([f"Levelised cost of {label}", f"{dollars(money[name])} per {unit}"])
    scaled = f"Scaled to a year from {duration(24 * money['scaled_from_days'])}" if money["scaled_from_days"] else ""
    return Table([], rows[:1] + [[label, flagged(text, summary)] for label, text in rows[1:]], scaled)
