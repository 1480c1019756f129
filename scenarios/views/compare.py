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
from ..jobs.compare import Comparison, Difference, Entry
from .months import study_month_warnings
from .page import Section, Table
from .plots import BLUE, DARK, GREY, RED, plot
from .study import common_summary, height_warnings
from .wording import amount, axis, dollars, listed, number, percent, product_of, signed

COMMAND = "compare"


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
    short = []
    if outcome.batches < 2:
        short.append("The record is too short to tell a difference from noise. Give 24 days or more.")
    rows = [
        {
            "name": row.entry.name,
            "overrides": row.entry.overrides,
            **row.figures.summary(),
            "bridge": row.bridge,
            "money": asdict(row.money),
            "overloaded": row.figures.overload_hours > 0,
            "differences": {name: asdict(each) for name, each in row.differences.items()},
        }
        for row in outcome.results
    ]
    warnings = short + with_code(method, PERFECT_FORECAST)
    return {"baseline": base, "resized": outcome.is_resized, "policies": rows} | common_summary(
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
    base = outcome.baseline
    key = outcome.product
    sound = [row for row in rows if not row.figures.overload_hours]
    best = max(sound or rows, key=lambda row: row.figures.rate(key))
    alike = [row.entry.name for row in rows if row is not base and row.differences[key].is_noise]
    among = "Of the policies with no overload, " if 0 < len(sound) < len(rows) else "Of these policies, "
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
    if best is not base and best.entry.overrides and not best.entry.policy:
        text += Message(" Fly it with: ", proposal_of(best.entry.overrides))
        text += "." if outcome.is_resized else " (a run sizes the hardware anew)."
    if not sound:
        return text + " Every policy overloads the tether in this weather."
    overloaded = [row.entry.name for row in rows if row.figures.overload_hours]
    return text + (f" The tether is overloaded by {listed(overloaded)}." if overloaded else "")


def table(outcome: Comparison) -> Table:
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
    text = signed(change.mean * factor, partial(number, digits=2))
    if np.isfinite(change.low):
        text += f" +/-{number((change.high - change.mean) * factor, 2)}"
    return text + (", noise" if change.is_noise else "")
