"""The HTML report of a run: its tiles, and its sections in order."""

import numpy as np

import weather

from ...definition.loading import presets
from ...jobs.cases import cost_key
from ...jobs.money import has_demand, uses_tank
from ...jobs.run.assess import Run
from .. import corrected_form
from ..kinds import has_loads, view_of
from ..margin_words import kilonewtons, margin_words
from ..page import Page, Section, Table
from ..plots import busiest_window, wind_histogram
from ..wording import amount, axis_of, digits_for, flagged, number, percent, product_of, rough_dollars, safety
from . import fleet, plots, practical, tables, text, waterfall
from .findings import findings

_PICTURE_DAYS = 31
_MOST_YEARS = 40


def page(run: Run, sections: list[Section]) -> Page:
    scenario = run.scenario
    figures = run.figures
    key = run.product
    product = product_of(key, figures.rate(key))
    source = f"Weather: {run.weather.attrs.get('source')}."
    tiles = [
        (number(figures.rate(key) * product.factor, digits_for(figures.estimate)), product.unit),
        (percent(figures.availability), "availability"),
        _own_tile(run),
        _cost_tile(getattr(run.money, cost_key(key)), f"per {product.priced_by}, levelised", product.noun),
    ]
    if run.tether:
        tiles.insert(-1, (kilonewtons(run.tether.peak.load_n), "peak tension"))
    if has_demand(scenario) and run.supply:
        tiles[-1:] = []
        tiles[:0] = [
            (percent(run.supply.share_of_days_served), "of days served"),
            _cost_tile(run.money.delivered_cost_usd_m3, "per m3 delivered", "water"),
        ]
    # A preset's description speaks of its own climate.
    is_elsewhere = not run.weather.attrs.get("simulated") and scenario.description in presets().values()
    if key != "power_kw" and figures.energy_kwh:
        value, _, label = amount(figures.power_kw, "power_kw", digits_for(figures.estimate)).partition(" ")
        tiles.insert(1, (value, label))
    return Page(
        title=scenario.name + ("" if scenario.effects.active else ", ideal run"),
        subtitle=". ".join(filter(None, ("" if is_elsewhere else scenario.description, source))),
        answer=text.answer(run),
        tiles=[(value, flagged(label, figures.estimate)) for value, label in tiles],
        cautions=text.cautions(run),
        findings=findings(run),
        sections=sections,
    )


def _own_tile(run: Run) -> tuple[str, str]:
    """The yield of each m2 of a net, or else how safe the plant is."""
    if run.extras.yield_l_m2_day is not None:
        return number(run.extras.yield_l_m2_day, digits_for(run.figures.estimate)), "L/m2 a day"
    if run.tether:
        return margin_words(run.tether.margin, run.tether.least), "tether's margin, after splices and age"
    factor = run.figures.lowest_safety_factor
    return (safety(factor), "lowest safety factor") if factor else ("No load", "it never operates")


def _cost_tile(usd: float | None, label: str, noun: str) -> tuple[str, str]:
    return (f"No {noun}", "for the money") if usd is None else (rough_dollars(usd), label)


def glance(run: Run) -> Page:
    """The top of the report, with tiles for the outlay and the risk, which a report tells further down."""
    top = page(run, [Section("", tables=[tables.main_figures(run)])])
    top.tiles.append((rough_dollars(run.money.total_cost_usd), "to build"))
    risk = run.result.risk
    if risk:
        top.tiles.append((number(risk.losses_per_year, 2), flagged("crashes a year", run.figures.estimate)))
    return top


def sections(run: Run) -> list[Section]:
    own = view_of(run.scenario).headlines(run) + practical.headlines(run) + fleet.headlines(run)
    physical = _physical_sections(run)
    for section in physical:
        section.heading = flagged(section.heading, run.figures.estimate)
    short = [Section("In short", tables=[Table([], own)])] if own else []
    plant = Section("The plant", tables=[tables.sizes_table(run)])
    return [*short, plant, *physical, *fleet.sections(run), *_closing_sections(run)]


def _physical_sections(run: Run) -> list[Section]:
    scenario = run.scenario
    figures = run.figures
    series = run.result.series
    design = run.scenario.design
    wind = weather.at_height(run.weather, "wind_speed_m_s", scenario.working_height_m)
    hours = series["hours"].values
    mean_wind = float(np.nansum(wind * hours) / hours.sum())
    curves = {
        f"Rayleigh, same mean ({mean_wind:.1f} m/s)": (mean_wind, 2.0),
        f"Design climate ({design.mean_wind_m_s:g} m/s)": (design.mean_wind_m_s, design.weibull_shape),
    }
    periods = [run.result.totals("season")]
    years = run.result.totals("year")
    if 1 < len(years) <= _MOST_YEARS:
        periods.append(years)
    if figures.downtime_hours:
        by_cause = plots.downtime(figures.downtime_hours, figures.hours)
        whose = "The hours are the mean of the plants." if scenario.fleet.plants > 1 else ""
        downtime = Section("Downtime by cause", whose, by_cause, name="downtime")
    else:
        downtime = Section("Downtime by cause", "The plant has no downtime in this record.")
    return [
        Section(
            "Yield by month",
            figure=plots.monthly_yield(run.result.totals("month"), run.product, run.closed_form_rate),
            tables=[tables.period_table(run, each) for each in periods],
            name="yield",
        ),
        _in_its_weather(run),
        *([_loads(run)] if has_loads(scenario) else []),
        downtime,
        Section(
            f"Wind at {scenario.working_height_m:,.0f} m",
            figure=wind_histogram(np.where(hours > 0, wind, np.nan), hours, curves, scenario.control.vd_m_s),
            name="wind",
        ),
    ]


def _loads(run: Run) -> Section:
    load = view_of(run.scenario).load
    least = run.scenario.operations.overload_safety_factor
    caption = f"Gusts may pass the design {load}, which alone is no failure. Passing the overload line is."
    lines_n = {f"Design {load}": run.figures.design_tension_n, "Overload": run.figures.tether_strength_n / least}
    if run.tether:
        caption = "Size the anchor and the winch on the peak, not on the steady wind. `airhes parts` lists every part."
        lines_n = {"Limit for the margin": run.tether.strength_n / least, "Aged strength": run.tether.strength_n}
    figure = plots.tension(run.result.series, lines_n, load)
    return Section(load.capitalize(), caption, figure, [tables.loads_table(run)], name="tension")


def _in_its_weather(run: Run) -> Section:
    """The plant's path through the cloud or the wind, or else its yield through the day."""
    scenario = run.scenario
    series = run.result.series
    tether_m = scenario.built.rig.tether_length_m
    is_wet = scenario.kind.collects_water
    if not tether_m and not is_wet:
        return Section("Yield through the day", figure=plots.through_the_day(series, run.product), name="day")
    window = busiest_window(series["time"].values, series[run.product].values + 1e-12, _PICTURE_DAYS)
    is_whole = window.stop - window.start == series.sizes["time"]
    shown = "the whole record" if is_whole else f"the {_PICTURE_DAYS} days with the highest yield"
    if scenario.is_net:
        figure = plots.fog_and_yield(series.isel(time=window), run.product)
        return Section("The fog at the net", f"Through {shown} (UTC).", figure, name="height")
    medium = "cloud" if is_wet else "wind"
    name = "lwc_g_m3" if is_wet else "wind_speed_m_s"
    top_m = max(1.1 * tether_m, 1.5 * scenario.working_height_m, 100)
    figure = plots.path_through_weather(
        run.weather.isel(time=window), series.isel(time=window), name, axis_of(name), top_m
    )
    whose = "The plants' mean height" if scenario.fleet.plants > 1 else "Its height"
    caption = f"{whose} through {shown} (UTC). Grey is missing weather."
    return Section(f"The plant in the {medium}", caption, figure, name="height")


def _closing_sections(run: Run) -> list[Section]:
    scenario = run.scenario
    kind = view_of(run.scenario)
    sections = []
    if run.bridge:
        sections.append(
            Section(
                "Loss waterfall (bridge): from the closed form to this run",
                "Each step drops one assumption of the closed form. Each effect is measured by a run of its own, so "
                "the steps add up to this run's yield.",
                plots.waterfall(run.bridge, run.product),
                [waterfall.full_table(run)],
                waterfall.remarks(run),
                name="bridge",
            )
        )
        if run.closed_forms:
            simulated = run.figures.water_m3_per_h
            sections.append(corrected_form.section(run.closed_forms, simulated, scenario.fleet.plants))
    sections += practical.sections(run) if scenario.kind.has_real_parts else kind.sections(run)
    supply = run.supply
    if supply:
        balance = "from a full tank" if uses_tank(run.result) else "on the record as if it repeated"
        demand = f"For a demand of {number(supply.demand_m3_per_day)} m3 a day, {balance}."
        if not run.result.months.is_even:
            demand += " A day that the record lacks is taken from the same calendar month, where it has that month."
        if supply.demand_is_assumed:
            demand += " That demand is half the mean yield; give your own as supply.demand_m3_per_day."
        sections.append(Section("Supply", demand, tables=[tables.supply_table(run, supply)]))
    life = "each part's own life" if scenario.kind.has_real_parts else f"{scenario.prices.lifetime_years:g} years"
    terms = (
        f"Over {life} at a discount rate of {scenario.finance.discount_rate_pct:g} %. "
        f"The cost to build leaves out {kind.cost_leaves_out}."
    )
    effects = [kind.effects_words(scenario, with_off=True)]
    if scenario.effects.active:
        effects.append("The defaults of those effects and of finance are this project's assumptions, not measurements.")
    return [
        *sections,
        Section("Money", terms, tables=[tables.money_table(run)]),
        Section("Assumptions", items=[*effects, *text.assumptions(run), *kind.limits]),
        Section("The complete scenario", listing=scenario.to_toml()),
    ]
