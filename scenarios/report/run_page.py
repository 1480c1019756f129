"""The report of a run."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

import weather

from ..wording import amount, cost_key, dollars, number, percent, product_of, spoken
from . import run_plots, run_text
from .page import Page, Section, Table
from .plots import busiest_window, wind_histogram
from .run_text import flagged

if TYPE_CHECKING:
    from ..assessment.assess import Assessment

_PICTURE_DAYS = 31


def run_page(assessment: Assessment) -> Page:
    scenario, summary = assessment.scenario, assessment.summary
    key, money = scenario.built.product, summary["money"]
    product = product_of(key, summary[key])
    tiles = [
        (number(summary[key] * product.factor), product.unit),
        (percent(summary["availability"]), "availability"),
        (number(summary["lowest_safety_factor"], 2), "lowest safety factor"),
        (dollars(money[cost_key(key)]), f"per {product.priced_by}, levelised"),
    ]
    if key != "power_kw" and summary["energy_kwh"]:
        value, _, label = amount(summary["power_kw"], "power_kw").partition(" ")
        tiles.insert(1, (value, label))
    own = scenario.kind.headlines(summary)
    return Page(
        title=scenario.name + ("" if summary["effects"] else ", ideal run"),
        subtitle=". ".join(part for part in (scenario.description, f"Weather: {summary['weather_source']}.") if part),
        answer=run_text.answer(scenario, summary),
        tiles=[(value, flagged(label, summary)) for value, label in tiles],
        cautions=run_text.cautions(summary),
        findings=summary["findings"],
        sections=[Section("In short", tables=[Table([], own)])] * bool(own)
        + _physical_sections(assessment)
        + _closing_sections(assessment),
    )


def _physical_sections(assessment: Assessment) -> list[Section]:
    scenario, summary, record, series = (
        assessment.scenario,
        assessment.summary,
        assessment.weather,
        assessment.result.series,
    )
    key, height_m = scenario.built.product, scenario.working_height_m
    wind, hours = weather.at_height(record, "wind_speed_m_s", height_m), series["hours"].values
    mean_wind = float(np.nansum(wind * hours) / hours.sum())
    curves = {
        f"Rayleigh, same mean ({mean_wind:.1f} m/s)": (mean_wind, 2.0),
        f"Design climate ({scenario.design.mean_wind_m_s:g} m/s)": (
            scenario.design.mean_wind_m_s,
            scenario.design.weibull_shape,
        ),
    }
    periods = ["season", "year"] if len(summary["by_year"]) > 1 else ["season"]
    sections = [
        Section(
            flagged("Yield by month", summary),
            figure=run_plots.monthly_yield(assessment.result.totals("month"), key, scenario.built.rated_output),
            tables=[
                run_text.period_table(summary, period, key) for period in periods if len(summary[f"by_{period}"]) <= 40
            ],
        ),
        _in_its_weather(assessment),
        Section(
            flagged("Tension", summary),
            "Gusts may pass the design tension, which alone is no failure. Passing the overload line is.",
            run_plots.tension(series, summary, scenario.operations.overload_safety_factor),
            [run_text.loads_table(scenario, summary)],
        ),
        Section(
            flagged("Downtime by cause", summary),
            "" if summary["downtime_hours"] else "The plant never stops in this record.",
            run_plots.downtime(summary["downtime_hours"], summary["hours"]) if summary["downtime_hours"] else None,
        ),
        Section(
            flagged(f"Wind at {height_m:,.0f} m", summary),
            figure=wind_histogram(np.where(hours > 0, wind, np.nan), hours, curves, scenario.control.vd_m_s),
        ),
    ]
    if summary["bridge"]:
        text = (
            "Each step removes one assumption. "
            "From the ideal run on, each figure is a run of its own, so nothing is left over."
        )
        figure, table = run_plots.waterfall(summary["bridge"], key), run_text.bridge_table(summary, key)
        sections.append(Section("From the closed form to this run", text, figure, [table]))
    return sections


def _in_its_weather(assessment: Assessment) -> Section:
    """The plant's path through the cloud or the wind, or else its yield through the day."""
    scenario, summary, series = assessment.scenario, assessment.summary, assessment.result.series
    key, tether_m, is_wet = scenario.built.product, scenario.built.rig.tether_length_m, scenario.kind.collects_water
    if not tether_m and not is_wet:
        return Section(flagged("Yield through the day", summary), figure=run_plots.through_the_day(series, key))
    window = busiest_window(series["time"].values, series[key].values + 1e-12, _PICTURE_DAYS)
    is_whole = window.stop - window.start == series.sizes["time"]
    shown = "the whole record" if is_whole else f"the {_PICTURE_DAYS} days with the highest yield"
    medium, name, label = (
        ("cloud", "lwc_g_m3", "Cloud water, g/m3") if is_wet else ("wind", "wind_speed_m_s", "Wind, m/s")
    )
    top_m = max(1.1 * tether_m, 1.5 * scenario.working_height_m, 100)
    return Section(
        flagged(f"The plant in the {medium}", summary),
        f"Its height through {shown} (UTC). Grey is missing weather.",
        run_plots.path_through_weather(
            assessment.weather.isel(time=window), series.isel(time=window), name, label, top_m
        ),
    )


def _closing_sections(assessment: Assessment) -> list[Section]:
    scenario, summary, sections = (
        assessment.scenario,
        assessment.summary,
        assessment.scenario.kind.sections(assessment.summary),
    )
    if supply := summary["supply"]:
        text = f"For a demand of {number(supply['demand_m3_per_day'])} m3 a day, with a tank that starts empty."
        if supply["demand_is_assumed"]:
            text += " That demand is half the mean yield; give your own as supply.demand_m3_per_day."
        sections.append(Section("Supply", text, tables=[run_text.supply_table(summary)]))
    prices = scenario.prices
    terms = (
        f"Over {prices.lifetime_years:g} years at a discount rate of {scenario.finance.discount_rate_pct:g} %. "
        f"The cost to build leaves out {scenario.kind.cost_leaves_out}."
    )
    off = [spoken(name) for name in scenario.kind.effects if name not in summary["effects"]]
    effects = [
        f"Effects that are on: {', '.join(map(spoken, summary['effects'])) or 'none'}."
        + (f" Off: {', '.join(off)}." if off else "")
    ]
    if summary["effects"]:
        effects.append("The defaults of those effects and of finance are this project's assumptions, not measurements.")
    return [
        *sections,
        Section("Money", terms, tables=[run_text.money_table(summary)]),
        Section("Assumptions", items=effects + summary["assumptions"] + list(scenario.kind.limits)),
        Section("The complete scenario", listing=scenario.to_toml()),
    ]
