"""The view of `airhes compare`: control policies side by side, with the uncertainty of their differences."""

from dataclasses import asdict
from functools import partial

import numpy as np

from airhes_base.messages import Message
from airhes_base.notes import with_code
from sim.policies import PERFECT_FORECAST

from ..compute.json_data import Json
from ..definition.writing import proposal_of, toml_value
from ..jobs.cases import cost_key
from ..jobs.compare import Comparison, Difference, Entry, PolicyResult, standard_policies
from .months import study_month_warnings
from .page import Section, Table
from .plots import BLUE, DARK, GREY, ORANGE, RED, plot
from .study import common_summary, height_warnings
from .supply import full_tank_warnings
from .wording import amount, axis, dollars, listed, number, percent, product_of, signed

COMMAND = "compare"
_DELIVERED_COST = "delivered_cost_usd_m3"


def summary(outcome: Comparison) -> Json:
    base = outcome.baseline.entry.name
    method = [
        "The hardware is sized for each policy."
        if outcome.is_resized
        else "All policies fly the scenario's own hardware.",
        f"Differences are from {base}. Their 95 % intervals come from {outcome.batches} paired batches of the record.",
        *map(_described, outcome.entries),
        *dict.fromkeys(row.note for row in outcome.results if row.note),
    ]
    if outcome.is_by_delivery:
        method.append("Policies are judged by the cost of the water delivered. For each, the tank starts full.")
    if any(row.needs_sounding for row in outcome.results):
        method.append("Cloud-following is given a perfect sounding at every moment, so its gain is an upper bound.")
    short = full_tank_warnings(outcome.scenario, outcome.baseline.figures, outcome.is_by_delivery)
    if outcome.batches < 2:
        short.append("The record is too short to tell a difference from noise. Give 24 days or more.")
    rows = [
        {
            "name": row.entry.name,
            "overrides": row.entry.overrides,
            **row.figures.summary(),
            "bridge": row.bridge,
            "money": asdict(row.money),
            "delivered_m3_per_day": row.delivered_m3_per_day,
            "share_of_days_served": row.share_of_days_served,
            "overloaded": row.figures.overload_hours > 0,
            "differences": {name: asdict(each) for name, each in row.differences.items()},
        }
        for row in outcome.results
    ]
    warnings = short + with_code(method, PERFECT_FORECAST)
    judged_by = _DELIVERED_COST if outcome.is_by_delivery else outcome.product
    return {"baseline": base, "resized": outcome.is_resized, "judged_by": judged_by, "policies": rows} | common_summary(
        outcome, method, warnings + study_month_warnings(outcome) + height_warnings(outcome)
    )


def _described(entry: Entry) -> str:
    parts = []
    if entry.policy:
        parts.append(f"a {type(entry.policy).__name__} object, which the scenario file does not hold")
    parts += [f"{key}={toml_value(value)}" for key, value in entry.overrides.items()]
    return f"{entry.name}: {', '.join(parts) or 'as it is'}."


def answer(outcome: Comparison) -> str:
    rows = outcome.results
    sound = [row for row in rows if not row.figures.overload_hours]
    among = "Of the policies with no overload, " if 0 < len(sound) < len(rows) else "Of these policies, "
    judge = _cheapest_delivery if outcome.is_by_delivery else _most_yield
    best, text = judge(outcome, sound or rows, among)
    if best is not outcome.baseline and best.entry.overrides and not best.entry.policy:
        text += Message(" Fly it with: ", proposal_of(best.entry.overrides))
        text += "." if outcome.is_resized else " (a run sizes the hardware anew)."
    if best.needs_sounding:
        text += f" But it needs a perfect sounding, which no plant has.{_seeking_words(outcome)}"
    if not sound:
        return text + " Every policy overloads the tether in this weather."
    overloaded = [row.entry.name for row in rows if row.figures.overload_hours]
    return text + (f" The tether is overloaded by {listed(overloaded)}." if overloaded else "")


def _most_yield(outcome: Comparison, candidates: list[PolicyResult], among: str) -> tuple[PolicyResult, str]:
    """The policy that makes most, and the words for it."""
    rows = outcome.results
    base = outcome.baseline
    key = outcome.product
    best = max(candidates, key=lambda row: row.figures.rate(key))
    alike = [row.entry.name for row in rows if row is not base and row.differences[key].is_noise]
    text = f"{among}{best.entry.name} gives most: {amount(best.figures.rate(key), key)}."
    if len(rows) == 1:
        text = (
            f"{best.entry.name} gives {amount(best.figures.rate(key), key)}. Add another --policy to compare it with."
        )
    elif best is not base:
        change = best.differences[key]
        text += f" That is {amount(abs(change.mean), key)} {'more' if change.mean > 0 else 'less'} than "
        text += f"{base.entry.name}, which {'may be only' if change.is_noise else 'is more than'} noise."
    elif alike:
        text += f" Its difference from {listed(alike)} may be only noise."
    return best, text


def _cheapest_delivery(outcome: Comparison, candidates: list[PolicyResult], among: str) -> tuple[PolicyResult, str]:
    """The policy with the cheapest delivered water, of those that are reliable enough if any is; and its words."""
    base = outcome.baseline
    wanted_pct = outcome.scenario.supply.reliability_pct
    reliable = [row for row in candidates if 100 * (row.share_of_days_served or 0) >= wanted_pct]
    best = min(reliable or candidates, key=lambda row: row.money.delivered_cost_usd_m3 or np.inf)
    cost = best.money.delivered_cost_usd_m3
    if cost is None:
        return base, f"{among}none makes any water."
    if 0 < len(reliable) < len(candidates):
        among = f"{among.removesuffix(', ')} that serve {wanted_pct:g} % of days, "
    text = (
        f"{among}{best.entry.name} delivers the cheapest water: {dollars(cost)} per m3, "
        f"with {percent(best.share_of_days_served)} of days served."
    )
    change = best.differences[_DELIVERED_COST]
    if best is not base and np.isfinite(change.mean):
        text += f" That is {dollars(abs(change.mean))} {'more' if change.mean > 0 else 'less'} than "
        text += f"{base.entry.name}, which {'may be only' if change.is_noise else 'is more than'} noise."
    if not reliable:
        text += f" None serves the {wanted_pct:g} % that is wanted."
    return best, text


def _seeking_words(outcome: Comparison) -> str:
    """What the policy that needs no sounding gives."""
    if "cloud-seeking" not in standard_policies(outcome.scenario):
        return ""
    seeking = next((row for row in outcome.results if row.entry.name == "cloud-seeking"), None)
    if not seeking:
        return " Compare cloud-seeking too, which a real plant could fly."
    key = outcome.product
    gives = amount(seeking.figures.rate(key), key)
    base_rate = outcome.baseline.figures.rate(key)
    if base_rate and seeking is not outcome.baseline:
        gain = seeking.figures.rate(key) / base_rate - 1
        gives += f", {percent(abs(gain))} {'more' if gain > 0 else 'less'} than {outcome.baseline.entry.name}"
    return f" A real plant could fly cloud-seeking, which makes {gives}."


def _delivery_table(outcome: Comparison) -> Table:
    product = product_of(outcome.product, float(outcome.dataset[outcome.product].max()))
    rows = []
    for row in outcome.results:
        figures = row.figures
        peak_kn = number(figures.peak_tension_n / 1000)
        rows.append(
            [
                row.entry.name,
                number(figures.water_m3_per_h * product.factor),
                number((row.delivered_m3_per_day or 0.0) / 24 * product.factor),
                percent(row.share_of_days_served),
                dollars(row.money.delivered_cost_usd_m3),
                "baseline" if row is outcome.baseline else _change(row.differences[_DELIVERED_COST], 1),
                f"{peak_kn} overload" if figures.overload_hours else peak_kn,
                percent(1 - figures.availability),
            ]
        )
    header = ["Policy", "Made", "Delivered", "Days served", "Cost per m3", "Difference (95 %)", "Peak, kN", "Downtime"]
    return Table(header, rows, f"Water is in {product.unit}. The cost is that of the water delivered")


def table(outcome: Comparison) -> Table:
    if outcome.is_by_delivery:
        return _delivery_table(outcome)
    key = outcome.product
    product = product_of(outcome.product, float(outcome.dataset[outcome.product].max()))
    has_energy = key != "power_kw" and any(row.figures.energy_kwh for row in outcome.results)
    rows = []
    for row in outcome.results:
        figures = row.figures
        difference = "baseline" if row is outcome.baseline else _change(row.differences[key], product.factor)
        energy = [number(figures.energy_kwh)] if has_energy else []
        peak_kn = number(figures.peak_tension_n / 1000)
        rows.append(
            [
                row.entry.name,
                number(figures.rate(key) * product.factor),
                difference,
                *energy,
                f"{peak_kn} overload" if figures.overload_hours else peak_kn,
                f"{figures.descents:,}",
                percent(1 - figures.availability),
                dollars(getattr(row.money, cost_key(key))),
            ]
        )
    header = ["Policy", product.heading, "Difference (95 %)"]
    if has_energy:
        header.append("kWh")
    return Table([*header, "Peak, kN", "Descents", "Downtime", f"Cost per {product.priced_by}"], rows)


def plots(outcome: Comparison) -> list[Section]:
    key = outcome.product
    product = product_of(outcome.product, float(outcome.dataset[outcome.product].max()))
    rows = outcome.results
    names = [row.entry.name for row in outcome.results]
    panels = {
        key: (product.axis, product.factor),
        cost_key(key): (axis("Cost", f"$/{product.priced_by}"), 1),
        "availability": ("Availability (points)", 100),
        "descents_per_year": ("Descents (a year)", 1),
        "batch_peak_tension_n": ("Usual peak tension (kN)", 0.001),
    } | ({"power_kw": ("Power (kW)", 1)} if key != "power_kw" and any(row.figures.energy_kwh for row in rows) else {})
    if outcome.is_by_delivery:
        del panels[cost_key(key)]
        panels.pop("power_kw", None)
        panels = {
            "delivered_m3_per_day": (f"Delivered ({product.unit})", product.factor / 24),
            _DELIVERED_COST: (axis("Cost, delivered", "$/m3"), 1),
        } | panels
    with plot(2 * (0.9 + 0.24 * len(rows)), 2, 3, sharey=True) as (paired, grid):
        for axes, (name, (label, factor)) in zip(grid.flat, panels.items(), strict=False):
            for index, change in enumerate(row.differences[name] for row in rows):
                colour = GREY if change.is_noise else BLUE
                axes.plot(factor * np.array([change.low, change.high]), [index, index], color=colour)
                axes.plot(factor * change.mean, index, "o", color=colour, markersize=4)
            axes.axvline(0, color=DARK, linewidth=0.6)
            axes.set(xlabel=label, yticks=range(len(rows)), yticklabels=names, ylim=(len(rows) - 0.5, -0.5))
        grid.flat[-1].set_visible(len(panels) == 6)
    with plot(1 + 0.26 * len(rows), 1, 2, sharey=True) as (levels, (left, right)):
        colours = [RED if row.figures.overload_hours else BLUE for row in rows]
        left.barh(names, [row.figures.rate(key) * product.factor for row in rows], color=colours)
        right.barh(names, [row.figures.lowest_safety_factor or 0 for row in rows], color=colours)
        if outcome.is_by_delivery:
            delivered = [(row.delivered_m3_per_day or 0.0) / 24 * product.factor for row in rows]
            left.plot(delivered, names, "o", color=ORANGE, label="Delivered")
        least = outcome.scenario.operations.overload_safety_factor
        right.axvline(least, color=DARK, linestyle="--", linewidth=1, label="Overload below this")
        left.set(xlabel=product.axis, ylim=(len(rows) - 0.5, -0.5))
        right.set_xlabel("Lowest safety factor")
    text = (
        "Lines are paired 95 % intervals. Grey differences may be only noise. "
        "The usual peak is the mean of the highest tension in each batch of the record."
    )
    return [
        Section("Yield and load", "Red policies overload the tether.", levels, name="yield"),
        Section(f"Differences from {outcome.baseline.entry.name}", text, paired, name="differences"),
    ]


def _change(change: Difference, factor: float) -> str:
    """A difference with half the width of its 95 % interval."""
    if change.mean == 0:
        return "0"
    if not np.isfinite(change.mean):
        return ""
    text = signed(change.mean * factor, partial(number, digits=2))
    if np.isfinite(change.low):
        text += f" +/-{number((change.high - change.mean) * factor, 2)}"
    return text + (", noise" if change.is_noise else "")
