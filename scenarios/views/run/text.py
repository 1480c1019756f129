"""A run as JSON and in words: its summary, its answer, and the cautions that go with them."""

from dataclasses import asdict
from typing import Literal

import weather
from airhes_base.messages import Message, Phrase, paragraph
from airhes_base.notes import with_code
from sim.policies import PERFECT_FORECAST, UPPER_BOUND
from weather.dataset import place_of
from weather.record_estimates import estimate_codes

from ...compute.json_data import Json
from ...definition.policies import code_notes
from ...definition.unused_keys import fixed_size_warnings, read_by_other_commands, unused_key_warnings, unused_on_record
from ...jobs.cases import cost_key
from ...jobs.money import uses_tank
from ...jobs.run.assess import Run
from ..kinds import view_of
from ..margin_words import stronger_tether, tether_summary, tether_words
from ..months import month_warnings, weighing_notes
from ..supply import full_tank_warnings
from ..wording import (
    about_dollars,
    amount,
    count,
    digits_for,
    duration,
    estimate_advice,
    in_years,
    number,
    percent,
    price,
    product_of,
    safety,
)
from . import fleet, practical, waterfall
from .findings import cloud_following, cloud_seeking, findings, following_words
from .height import missed_cloud_words

_PERIODS: tuple[Literal["month", "season", "year"], ...] = ("month", "season", "year")


def summary(run: Run) -> Json:
    extras = asdict(run.extras)
    periods = [run.result.totals(by) for by in _PERIODS]
    return {
        "scenario": run.scenario.name,
        "weather_source": run.weather.attrs.get("source"),
        "place": place_of(run.weather),
        **run.result.summary,
        f"closed_form_{run.product}": run.closed_form_rate,
        "bridge": [{"step": step, run.product: rate} for step, rate in run.bridge.items()],
        "findings": findings(run),
        "cloud_following": cloud_following(run),
        "cloud_seeking": cloud_seeking(run),
        **{name: extras[name] for name in view_of(run.scenario).extras},
        "missed_cloud": asdict(run.missed_cloud) if run.missed_cloud else None,
        "supply": asdict(run.supply) if run.supply else None,
        "money": run.scenario.kind.vocabulary.translated(run.money.summary()),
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
        "tether": run.tether and tether_summary(run.tether),
        "long_run": run.long_run._asdict() if run.long_run else None,
        "paper_hardware": paper,
    }


def assumptions(run: Run) -> list[str]:
    policy = run.result.simulation.policy
    passed = ""
    if run.has_other_policy:
        passed = f"The policy was passed in as a {type(policy).__name__} object, which the scenario file does not hold."
    return [
        *weather.assumptions(run.weather),
        *weighing_notes(run.result.months),
        *fleet.assumptions(run),
        *_process_notes(run),
        *read_by_other_commands(run.scenario),
        *([] if run.has_other_policy else code_notes(run.scenario.control.policy)),
        *filter(None, [getattr(policy, "note", ""), passed]),
    ]


def _process_notes(run: Run) -> list[str]:
    if not run.processes:
        return []
    names = ", ".join(getattr(process, "__name__", type(process).__name__) for process in run.processes)
    return [f"These processes were passed in, and the scenario file does not hold them: {names}."]


def _warnings(run: Run) -> list[str]:
    return [
        *weather.warnings(run.weather),
        *view_of(run.scenario).run_warnings(run),
        *month_warnings(run.result.months, has_tank=run.supply is not None),
        *practical.warnings(run),
        *fleet.warnings(run),
        *full_tank_warnings(run.scenario, run.figures, uses_tank(run.result)),
        *unused_key_warnings(run.scenario),
        *unused_on_record(run.scenario, run.weather),
        *fixed_size_warnings(run.scenario),
        *_unused_place(run),
    ]


def _unused_place(run: Run) -> list[str]:
    source = run.scenario.weather
    uses_place = run.has_other_weather or source.has_record or "sun_elevation_deg" in run.weather
    if uses_place or source.latitude_deg is None:
        return []
    how = Phrase(
        "as --at, or add --weather", "as weather.place, or add weather.files", "in Site, or drop weather files"
    )
    return [Message("The place is not used: simulated weather knows nothing of it. Give it ", how, ".")]


def answer(run: Run) -> str:
    """The result in a few sentences. The terminal, the report and the web page all start with it."""
    missed = missed_cloud_words(run.missed_cloud, run.scenario, run.weather) if run.missed_cloud else None
    sentences = [
        _weak_tether_words(run),
        _demand_answer(run),
        _yield_words(run),
        practical.cost_words(run) if run.scenario.kind.has_real_parts else _against_closed_form(run),
        missed,
        *_alarms(run),
        _payback_words(run),
        following_words(run),
        view_of(run.scenario).price_note,
    ]
    return paragraph(filter(None, sentences))


def _weak_tether_words(run: Run) -> str:
    """With its cure, unless the findings have tried one."""
    tether = run.tether
    if not tether or not tether.is_too_small:
        return ""
    has_finding = any(finding.topic in ("overload", "breaks") for finding in run.findings)
    return paragraph([tether_words(tether), "" if has_finding else stronger_tether(run.scenario, tether.peak)])


def _yield_words(run: Run) -> str:
    figures = run.figures
    digits = digits_for(figures.estimate)
    gives = amount(figures.rate(run.product), run.product, digits)
    if figures.estimate:
        gives = f"an estimated {gives}"
    if run.product != "power_kw" and figures.energy_kwh:
        gives += f" and {amount(figures.power_kw, 'power_kw', digits)}"
    text = (
        f"Over {duration(figures.hours)} of weather, {fleet.subject(run.scenario)} gives {gives}, "
        f"and operates {percent(figures.availability)} of the time."
    )
    if getattr(run.result.simulation.policy, "is_bound", False):
        text += " This is an upper bound, since the policy knows all the weather in advance."
    return text


def _against_closed_form(run: Run) -> str:
    """The yield as a share of the closed form's, and its cost."""
    rated = run.closed_form_rate
    cost = getattr(run.money, cost_key(run.product))
    sentences = []
    if rated:
        share = percent(run.figures.rate(run.product) / rated)
        whose = view_of(run.scenario).closed_form_words(run.scenario)
        sentences.append(f"That is {share} of the {amount(rated, run.product)} that {whose}.")
    if cost:
        sentences.append(f"A {product_of(run.product).priced_by} costs {about_dollars(cost)}.")
    return " ".join(sentences)


def _demand_answer(run: Run) -> str:
    supply = run.supply
    if not supply or supply.demand_is_assumed:
        return ""
    served = percent(supply.share_of_days_served)
    if run.figures.estimate:
        served = f"an estimated {served}"
    text = (
        f"With a tank of {number(supply.tank_m3)} m3, a demand of {number(supply.demand_m3_per_day)} m3 a day is "
        f"served on {served} of days"
    )
    cost = run.money.delivered_cost_usd_m3
    text += f", at {about_dollars(cost)} per m3 delivered." if cost else "."
    if 100 * supply.share_of_days_served >= supply.reliability_pct:
        return text
    if uses_tank(run.result) and supply.tank_needed_m3 is not None:
        needed = f"{supply.reliability_pct:g} % with a tank of {number(supply.tank_needed_m3)} m3"
        return f"{text} A plant that flew whenever it could would serve {needed}."
    if supply.tank_needed_m3 is not None:
        return f"{text} To serve {supply.reliability_pct:g} % takes a tank of {number(supply.tank_needed_m3)} m3."
    text += f" No tank would serve {supply.reliability_pct:g} %"
    if supply.most_demand_m3_per_day:
        text += f"; the most that one could serve is {number(supply.most_demand_m3_per_day)} m3 a day"
    return f"{text}."


def _alarms(run: Run) -> list[str]:
    """What a reader must not miss."""
    notes = []
    factor = run.figures.lowest_safety_factor
    if factor and factor < 1:
        flies_on = "" if run.result.risk else ", though the run goes on"
        subject = "Even a new tether's" if run.tether else "The"
        notes.append(f"{subject} safety factor falls to {safety(factor)}: the plant would break loose{flies_on}.")
    return notes


def _payback_words(run: Run) -> str:
    prices = run.scenario.prices
    years = run.money.payback_years
    sells_water = hasattr(prices, "water_usd_m3")
    subject = f"With water worth {price(prices.water_usd_m3)} per m3, it" if sells_water else "It"
    if years is None:
        return f"{subject} never pays back."
    if years > prices.lifetime_years:
        return f"Its payback of {in_years(years)} is longer than its life of {in_years(prices.lifetime_years)}."
    return f"{subject} pays back in {in_years(years)}."


def cautions(run: Run) -> list[str]:
    notes = _warnings(run)
    figures = run.figures
    if figures.estimate:
        advice = estimate_advice(estimate_codes(run.weather))
        notes.append(f"Every figure here is an estimate: {figures.estimate}. {advice}")
    notes += waterfall.sinking_warnings(run)
    if figures.missing_hours:
        missing = f"{count(figures.missing_hours)} h of weather are missing."
        notes.append(f"{missing} They are not simulated, and are left out of all rates.")
    if run.money.scaled_from_days and figures.missing_months:
        short = f"The record covers only {duration(figures.hours)}."
        notes.append(f"{short} Yearly costs and payback are scaled up from it, and miss the seasons.")
    notes += weighing_notes(run.result.months)
    return notes + with_code(assumptions(run), PERFECT_FORECAST, UPPER_BOUND)
