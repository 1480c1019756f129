"""The view of `airhes compare`: control policies side by side, with the uncertainty of their differences."""

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from math import ceil

import numpy as np

from airhes_base.messages import Message, Phrase
from airhes_base.notes import with_code
from sim.policies import PERFECT_FORECAST, UPPER_BOUND

from ..compute.json_data import Json
from ..definition.writing import proposal_of, toml_value
from ..jobs.best_policy import DELIVERED_COST, BestPolicy, best_policy, candidates, is_reliable, judged_by
from ..jobs.cases import cost_key
from ..jobs.compare import Comparison, Difference, Entry, PolicyResult
from ..jobs.standard_policies import standard_policies
from . import policy_gaps
from .kinds import has_loads, view_of
from .months import study_month_warnings
from .page import Section, Table
from .plots import BLUE, DARK, GREY, ORANGE, RED, plot
from .study import common_summary, height_warnings
from .supply import full_tank_warnings
from .wording import amount, axis, dollars, listed, number, percent, product_of, signed

COMMAND = "compare"


def summary(outcome: Comparison) -> Json:
    base = outcome.baseline.entry.name
    method = [
        "Each has its own hardware." if outcome.is_resized else "All policies have the scenario's own hardware.",
        f"Differences are from {base}. Their 95 % intervals come from {outcome.batches} paired batches of the record.",
        *map(_described, outcome.entries),
        *dict.fromkeys(row.note for row in outcome.results if row.note),
        *policy_gaps.method_notes(outcome),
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
            "is_bound": row.is_bound,
            "share_of_bound": row.gap.share if row.gap else None,
            "gap": asdict(row.gap) if row.gap else None,
            "differences": {name: asdict(each) for name, each in row.differences.items()},
        }
        for row in outcome.results
    ]
    rows = [outcome.scenario.kind.vocabulary.translated(row) for row in rows]
    warnings = short + with_code(method, PERFECT_FORECAST, UPPER_BOUND) + policy_gaps.warnings(outcome)
    own = {"baseline": base, "resized": outcome.is_resized, "judged_by": judged_by(outcome), "policies": rows}
    return own | common_summary(outcome, method, warnings + study_month_warnings(outcome) + height_warnings(outcome))


def _described(entry: Entry) -> str:
    parts = []
    if entry.policy:
        parts.append(f"a {type(entry.policy).__name__} object, which the scenario file does not hold")
    parts += [f"{key}={toml_value(value)}" for key, value in entry.overrides.items()]
    return f"{entry.name}: {', '.join(parts) or 'as it is'}."


def answer(outcome: Comparison) -> str:
    return _ranking_words(outcome) + policy_gaps.words(outcome)


def _ranking_words(outcome: Comparison) -> str:
    rows = candidates(outcome)
    best = best_policy(outcome)
    sound = [row for row in rows if not row.figures.overload_hours]
    is_of_nets = outcome.scenario.kind.name == "net"
    among = "Of these nets, " if is_of_nets else "Of these policies, "
    if 0 < len(sound) < len(rows):
        among = "Of the policies with no overload, "
    if outcome.is_by_delivery:
        text = _cheapest_delivery(outcome, best, sound or rows, among)
    else:
        text = _most_yield(outcome, best, among)
    text += _how_to_fly(outcome, best)
    if best.result.needs_sounding:
        text += f" But it needs a perfect sounding, which no plant has.{_seeking_words(outcome)}"
    if is_of_nets:
        return text + _cheapest_words(rows)
    holder = view_of(outcome.scenario).holder
    if not sound:
        return text + f" Every policy overloads the {holder} in this weather."
    overloaded = [row.entry.name for row in rows if row.figures.overload_hours]
    return text + (f" The {holder} is overloaded by {listed(overloaded)}." if overloaded else "")


def _cheapest_words(rows: list[PolicyResult]) -> str:
    """Meshes differ in price, so the one that gives most need not be the one to buy."""
    cheapest = min(rows, key=lambda row: row.money.water_cost_usd_m3 or np.inf)
    usd_m3 = cheapest.money.water_cost_usd_m3
    if len(rows) == 1 or usd_m3 is None:
        return ""
    return f" The cheapest water is that of {cheapest.entry.name}, at {dollars(usd_m3)} per m3."


def _most_yield(outcome: Comparison, best: BestPolicy, among: str) -> str:
    """The words for the policy that makes most."""
    name = policy_gaps.label(best.result)
    gives = amount(best.result.figures.rate(outcome.product), outcome.product)
    if best.runner_up is None and len(outcome.results) > 1:
        return f"{name} gives {gives}."
    if best.runner_up is None:
        another = Phrase("Add another --policy", "Give another policy", "Tick another policy")
        return Message(f"{name} gives {gives}. ", another, " to compare it with.")
    return f"{among}{name} gives most: {gives}.{_margins(outcome, best, partial(amount, key=outcome.product))}"


def _cheapest_delivery(outcome: Comparison, best: BestPolicy, rows: list[PolicyResult], among: str) -> str:
    """The words for the policy with the cheapest delivered water, of those that are reliable enough if any is."""
    wanted_pct = outcome.scenario.supply.reliability_pct
    reliable = [row for row in rows if is_reliable(row, outcome)]
    cost = best.result.money.delivered_cost_usd_m3
    if cost is None:
        return f"{among}none makes any water."
    if 0 < len(reliable) < len(rows):
        among = f"{among.removesuffix(', ')} that serve {wanted_pct:g} % of days, "
    text = (
        f"{among}{best.result.entry.name} delivers the cheapest water: {dollars(cost)} per m3, "
        f"with {percent(best.result.share_of_days_served)} of days served.{_margins(outcome, best, dollars)}"
    )
    if not reliable:
        text += f" None serves the {wanted_pct:g} % that is wanted."
    return text


def _margins(outcome: Comparison, best: BestPolicy, shown: Callable[[float], str]) -> str:
    """Sentences on how the best policy differs from the runner-up, and from the baseline if that is neither."""

    def margin(change: Difference, other: str, subject: str) -> str:
        if change.mean == 0:
            return f" It ties with {other}."
        if not np.isfinite(change.mean):
            return ""
        size = f"{shown(abs(change.mean))} {'more' if change.mean > 0 else 'less'}"
        return f" {subject} is {size} than {other}, which {'may be only' if change.is_noise else 'is more than'} noise."

    if best.runner_up is None or best.lead is None:
        return ""
    text = margin(best.lead, f"the runner-up, {best.runner_up.entry.name}", "That")
    base = outcome.baseline
    if base is not best.result and base is not best.runner_up:
        text += margin(best.result.differences[judged_by(outcome)], f"the baseline, {base.entry.name}", "It")
    return text


def _how_to_fly(outcome: Comparison, best: BestPolicy) -> str:
    """The sentence with the keys that make a run give the best policy's figures, if it takes any."""
    if not best.overrides:
        return ""
    caveat = "" if best.keeps_hardware else " (a run sizes the hardware anew, so its figures will differ)"
    verb = "Run" if outcome.scenario.is_net else "Fly"
    return Message(f" {verb} it with: ", proposal_of(best.overrides), f"{caveat}.")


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
                policy_gaps.label(row),
                number(figures.water_m3_per_h * product.factor),
                number((row.delivered_m3_per_day or 0.0) / 24 * product.factor),
                percent(row.share_of_days_served),
                dollars(row.money.delivered_cost_usd_m3),
                "baseline" if row is outcome.baseline else _change(row.differences[DELIVERED_COST], 1),
                f"{peak_kn} overload" if figures.overload_hours else peak_kn,
                percent(1 - figures.availability),
            ]
        )
    header = ["Policy", "Made", "Delivered", "Days served", "Cost per m3", "Difference (95 %)", "Peak, kN", "Downtime"]
    return Table(header, rows, f"Water is in {product.unit}. The cost is that of the water delivered")


def table(outcome: Comparison) -> Table:
    return policy_gaps.with_shares(
        _delivery_table(outcome) if outcome.is_by_delivery else _yield_table(outcome), outcome
    )


def _yield_table(outcome: Comparison) -> Table:
    key = outcome.product
    product = product_of(outcome.product, float(outcome.dataset[outcome.product].max()))
    has_energy = key != "power_kw" and any(row.figures.energy_kwh for row in outcome.results)
    rows = []
    for row in outcome.results:
        figures = row.figures
        difference = "baseline" if row is outcome.baseline else _change(row.differences[key], product.factor)
        energy = [number(figures.energy_kwh)] if has_energy else []
        peak_kn = number(figures.peak_tension_n / 1000) + (" overload" if figures.overload_hours else "")
        rows.append(
            [
                policy_gaps.label(row),
                number(figures.rate(key) * product.factor),
                difference,
                *energy,
                *([peak_kn] if has_loads(outcome.scenario) else []),
                f"{figures.descents:,}",
                percent(1 - figures.availability),
                dollars(getattr(row.money, cost_key(key))),
            ]
        )
    header = ["Net" if outcome.scenario.kind.name == "net" else "Policy", product.heading, "Difference (95 %)"]
    if has_energy:
        header.append("kWh")
    if has_loads(outcome.scenario):
        header.append("Peak, kN")
    stops = f"{view_of(outcome.scenario).stop.capitalize()}s"
    return Table([*header, stops, "Downtime", f"Cost per {product.priced_by}"], rows)


def plots(outcome: Comparison) -> list[Section]:
    return [_levels(outcome), _differences(outcome), *policy_gaps.sections(outcome)]


def _levels(outcome: Comparison) -> Section:
    """The yield of each policy, and its lowest safety factor where the plant has one."""
    key = outcome.product
    product = product_of(key, float(outcome.dataset[key].max()))
    rows = outcome.results
    names = [policy_gaps.label(row) for row in rows]
    colours = [RED if row.figures.overload_hours else BLUE for row in rows]
    is_loaded = has_loads(outcome.scenario)
    with plot(1 + 0.26 * len(rows), 1, 2 if is_loaded else 1, sharey=True) as (figure, grid):
        left, *others = np.ravel(grid)
        left.barh(names, [row.figures.rate(key) * product.factor for row in rows], color=colours)
        if outcome.is_by_delivery:
            delivered = [(row.delivered_m3_per_day or 0.0) / 24 * product.factor for row in rows]
            left.plot(delivered, names, "o", color=ORANGE, label="Delivered")
        left.set(xlabel=product.axis, ylim=(len(rows) - 0.5, -0.5))
        for right in others:
            right.barh(names, [row.figures.lowest_safety_factor or 0 for row in rows], color=colours)
            least = outcome.scenario.operations.overload_safety_factor
            right.axvline(least, color=DARK, linestyle="--", linewidth=1, label="Overload below this")
            right.set_xlabel("Lowest safety factor")
    if not is_loaded:
        return Section("Yield", figure=figure, name="yield")
    text = f"Red policies overload the {view_of(outcome.scenario).holder}."
    return Section("Yield and load", text, figure, name="yield")


def _differences(outcome: Comparison) -> Section:
    """Each figure's difference from the baseline, with its interval."""
    key = outcome.product
    product = product_of(key, float(outcome.dataset[key].max()))
    kind = view_of(outcome.scenario)
    rows = outcome.results
    names = [policy_gaps.label(row) for row in rows]
    text = "Lines are paired 95 % intervals. Grey differences may be only noise."
    panels = {
        key: (product.axis, product.factor),
        cost_key(key): (axis("Cost", f"$/{product.priced_by}"), 1),
        "availability": ("Availability (points)", 100),
        "descents_per_year": (f"{kind.stop.capitalize()}s (a year)", 1),
    }
    if has_loads(outcome.scenario):
        panels["batch_peak_tension_n"] = (f"Usual peak {kind.load} (kN)", 0.001)
        text += f" The usual peak is the mean of the highest {kind.load} in each batch of the record."
    if key != "power_kw" and any(row.figures.energy_kwh for row in rows):
        panels["power_kw"] = ("Power (kW)", 1)
    if outcome.is_by_delivery:
        del panels[cost_key(key)]
        panels.pop("power_kw", None)
        panels = {
            "delivered_m3_per_day": (f"Delivered ({product.unit})", product.factor / 24),
            DELIVERED_COST: (axis("Cost, delivered", "$/m3"), 1),
        } | panels
    with plot(2 * (0.9 + 0.24 * len(rows)), 2, ceil(len(panels) / 2), sharey=True) as (figure, grid):
        for axes, (name, (label, factor)) in zip(grid.flat, panels.items(), strict=False):
            for index, change in enumerate(row.differences[name] for row in rows):
                colour = GREY if change.is_noise else BLUE
                axes.plot(factor * np.array([change.low, change.high]), [index, index], color=colour)
                axes.plot(factor * change.mean, index, "o", color=colour, markersize=4)
            axes.axvline(0, color=DARK, linewidth=0.6)
            axes.set(xlabel=label, yticks=range(len(rows)), yticklabels=names, ylim=(len(rows) - 0.5, -0.5))
        grid.flat[-1].set_visible(len(panels) == grid.size)
    return Section(f"Differences from {outcome.baseline.entry.name}", text, figure, name="differences")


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
