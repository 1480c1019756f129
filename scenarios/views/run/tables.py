"""The tables of a run: its main figures, sizes, periods, loads, supply and money."""

import pandas as pd

from airhes_model.tank import Service

from ...jobs.cases import cost_key
from ...jobs.money import has_demand, uses_tank
from ...jobs.parts.margins import TetherMargin
from ...jobs.run.assess import Run
from ..kinds import has_loads, view_of
from ..margin_words import kilonewtons, margin_and_peak, margin_words, peak_words
from ..page import Table
from ..wording import (
    about_dollars,
    amount,
    count,
    digits_for,
    dollars,
    duration,
    flagged,
    in_years,
    number,
    percent,
    plural,
    product_of,
    safety,
)
from . import fleet, practical


def _flagged_rows(rows: list[list[str]], run: Run) -> list[list[str]]:
    return [[label, flagged(text, run.figures.estimate)] for label, text in rows]


def essentials(run: Run) -> Table:
    """What a reader needs beside the answer: the plant's own main figures, its safety and its price."""
    rows = view_of(run.scenario).headlines(run) + fleet.headlines(run)
    risks = []
    if run.tether:
        risks.append(margin_and_peak(run.tether))
    elif run.figures.lowest_safety_factor is not None:
        risks.append(f"lowest safety factor {safety(run.figures.lowest_safety_factor)}")
    if run.result.risk:
        risks.append(f"{number(run.result.risk.losses_per_year, 2)} crashes a year expected")
    if risks:
        rows.append(["Safety", "; ".join(risks)])
    return Table([], [*_flagged_rows(rows, run), ["Cost to build", about_dollars(run.money.total_cost_usd)]])


def main_figures(run: Run) -> Table:
    """Yield, availability, load, cost and supply, a row for each."""
    figures = run.figures
    kind = view_of(run.scenario)
    shutdowns = plural(figures.descents, kind.stop)
    tension = f"{number(figures.peak_tension_n / 1000)} kN"
    if run.tether:
        margin = margin_words(run.tether.margin, run.tether.least)
        tension = f"{peak_words(run.tether.peak)}, a margin of {margin} after splices and age"
    elif figures.lowest_safety_factor is not None:
        tension += f", a safety factor of {safety(figures.lowest_safety_factor)}"
    rows = [
        *_yield_rows(run),
        *kind.headlines(run),
        *practical.headlines(run),
        *fleet.headlines(run),
        ["Availability", f"{percent(figures.availability)}, with {shutdowns}"],
        *([[f"Peak {kind.load}", tension]] if has_loads(run.scenario) else []),
        ["Cost", f"{about_dollars(run.money.total_cost_usd)} to build; {_unit_cost_words(run)}"],
    ]
    if run.money.payback_years is not None:
        rows.append(["Payback", in_years(run.money.payback_years)])
    supply = run.supply
    if supply:
        served = f"{percent(supply.share_of_days_served)} of days, at {number(supply.demand_m3_per_day)} m3 a day"
        if supply.demand_is_assumed:
            served += " (assumed: half the yield)"
        rows.append(["Supply", f"{served} with a tank of {number(supply.tank_m3, 2)} m3"])
    return Table([], _flagged_rows(rows, run))


def _yield_rows(run: Run) -> list[list[str]]:
    figures = run.figures
    digits = digits_for(figures.estimate)
    rows = []
    if run.scenario.kind.collects_water:
        flow = figures.water_m3_per_h
        rows.append(["Water", f"{amount(flow, 'water_m3_per_h', digits)} ({number(flow, digits)} m3/h)"])
        lost_m3 = figures.spill_m3 + figures.ice_m3
        if lost_m3:
            rows.append(["Spilt or frozen", f"{percent(lost_m3 / figures.catch_m3)} of the catch"])
    made = f"{number(figures.energy_kwh, digits)} kWh made"
    if run.scenario.built.rig.tether_length_m:
        rows.append(["Energy", f"{made}, {number(figures.winch_energy_kwh, digits)} kWh for the winch"])
    elif run.product == "power_kw":
        rows.append(["Energy", made])
    return rows


def _unit_cost_words(run: Run) -> str:
    product = product_of(run.product)
    cost = getattr(run.money, cost_key(run.product))
    if cost is None:
        return f"no {product.noun} for the money"
    if has_demand(run.scenario) and run.money.delivered_cost_usd_m3:
        return f"{about_dollars(run.money.delivered_cost_usd_m3)} per m3 delivered ({about_dollars(cost)} per m3 made)"
    return f"{about_dollars(cost)} per {product.priced_by}, levelised"


def sizes_table(run: Run) -> Table:
    """The parts that this plant has."""
    scenario = run.scenario
    rig = scenario.built.rig
    plant = scenario.plant
    flown_m = run.figures.mean_height_m
    kite_m2 = getattr(plant, "kite_area_m2", 0)
    bore_mm = getattr(scenario.built.design, "hose_diameter_mm", 0)
    rows = []
    if scenario.fleet.plants > 1:
        rows.append(["Equal plants, each as below", f"{scenario.fleet.plants:,}"])
    if scenario.kind.name in ("airhes", "net"):
        mesh = plant.collector if isinstance(plant.collector, str) else "your own"
        angle = f"at {number(plant.angle_deg)} degrees" if hasattr(plant, "angle_deg") else "upright"
        rows.append(["Mesh", f"{number(plant.area_m2)} m2 of {mesh}, {angle}"])
    rows.append(["Working height", f"{number(scenario.working_height_m)} m"])
    rows += view_of(scenario).parts(scenario)
    if rig.tether_length_m:
        rows.append(["Height flown, on average", f"{number(flown_m)} m" if flown_m else "it never flies"])
        if rig.gas_volume_m3:
            rows.append(["Balloon", f"{number(rig.gas_volume_m3)} m3"])
        if kite_m2:
            rows.append(["Kite", f"{number(kite_m2)} m2"])
        rows.append(["Tether", f"{number(rig.tether_length_m)} m, breaking at {number(rig.strength_n / 1000)} kN"])
        if bore_mm:
            rows.append(["Bore of the hose", f"{number(bore_mm)} mm"])
    rows.append(["Cut-out wind speed (Vd)", f"{number(scenario.control.vd_m_s)} m/s"])
    return Table([], rows)


def period_table(run: Run, periods: pd.DataFrame) -> Table:
    figures = run.figures
    totals = {"Water, m3": "water_m3"} if run.product == "water_m3_per_h" or figures.water_m3 else {}
    totals |= {"Spill, m3": "spill_m3"} if figures.spill_m3 else {}
    totals |= {"Energy, kWh": "energy_kwh"} if figures.energy_kwh or run.product == "power_kw" else {}
    rows = [
        [
            str(period),
            count(row["hours"]),
            *(number(row[name]) for name in totals.values()),
            percent(row["availability"]),
        ]
        for period, row in periods.iterrows()
    ]
    labels = [flagged(label, figures.estimate) for label in totals]
    return Table([str(periods.index.name).capitalize(), "Hours", *labels, "Availability"], rows)


def loads_table(run: Run) -> Table:
    figures = run.figures
    least = run.scenario.operations.overload_safety_factor
    load = view_of(run.scenario).load
    rows = [
        [f"Peak {load}", f"{number(figures.peak_tension_n / 1000)} kN"],
        [f"Time above the design {load}", f"{count(figures.hours_above_design_tension)} h"],
        [f"Time in overload (a safety factor below {least:g})", f"{count(figures.overload_hours)} h"],
        ["Lowest safety factor", safety(figures.lowest_safety_factor)],
    ]
    if run.tether:
        rows = _aged_load_rows(run, run.tether)
    if run.scenario.built.rig.fibre_section_m2:
        rows.append(["Creep life used in this record", percent(figures.creep_life_used)])
    return Table([], _flagged_rows(rows, run))


def _aged_load_rows(run: Run, tether: TetherMargin) -> list[list[str]]:
    """The aged margin first. The figures of a new tether and of a steady wind say what they leave out."""
    figures = run.figures
    steady = kilonewtons(figures.design_tension_n)
    return [
        ["Peak tension", peak_words(tether.peak)],
        ["Strength after splices and age", kilonewtons(tether.strength_n)],
        [f"Margin ({tether.least:g} is required)", margin_words(tether.margin, tether.least)],
        ["Lowest safety factor, without splices or age", safety(figures.lowest_safety_factor)],
        [f"Time in overload (that factor below {tether.least:g})", f"{count(figures.overload_hours)} h"],
        [f"Time above the design tension ({steady}, without gusts)", f"{count(figures.hours_above_design_tension)} h"],
    ]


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
    caption = ""
    if uses_tank(run.result):
        caption = "The dry spell and the tank needed are those of a plant that flies whenever it can"
    return Table([], _flagged_rows(rows, run), caption)


def money_table(run: Run) -> Table:
    money = run.money
    running = {"Upkeep": money.upkeep_usd_per_year, "Gas": money.gas_usd_per_year, "Winch": money.winch_usd_per_year}
    rows = [
        ["Income a year", dollars(money.income_usd_per_year)],
        *([f"{name} a year", dollars(usd)] for name, usd in running.items() if usd),
        ["Payback", "never" if money.payback_years is None else in_years(money.payback_years)],
    ]
    if money.water_cost_usd_m3 is not None:
        rows.append(["Levelised cost of water", f"{dollars(money.water_cost_usd_m3)} per m3"])
    if run.long_run and run.long_run.water_cost_usd_m3:
        label = "The same, with the expected downtime after crashes"
        rows.append([label, f"{dollars(run.long_run.water_cost_usd_m3)} per m3"])
    if money.power_cost_usd_kwh is not None:
        rows.append(["Levelised cost of power", f"{dollars(money.power_cost_usd_kwh)} per kWh"])
    if has_demand(run.scenario) and money.delivered_cost_usd_m3 is not None:
        rows.append(["Cost of the water that is delivered", f"{dollars(money.delivered_cost_usd_m3)} per m3"])
    scaled = f"Scaled to a year from {duration(24 * money.scaled_from_days)}" if money.scaled_from_days else ""
    return Table([], [["Cost to build", dollars(money.total_cost_usd)], *_flagged_rows(rows, run)], scaled)
