"""A comparison of policies in words, a table and plots."""

from typing import Any

import numpy as np

from ...files.writing import set_words
from ...wording import amount, cost_key, dollars, number, percent, product_of
from ..page import Section, Table
from ..plots import BLUE, DARK, GREY, RED, plot

Summary = dict[str, Any]


def answer(summary: Summary, key: str) -> str:
    rows = summary["policies"]
    sound = [row for row in rows if not row["overloaded"]]
    best, base = max(sound or rows, key=lambda row: row[key]), _baseline(summary)
    among = "Of the policies with no overload, " if 0 < len(sound) < len(rows) else "Of these policies, "
    text = f"{among}{best['name']} gives most: {amount(best[key], key)}."
    if len(rows) == 1:
        text = f"{best['name']} gives {amount(best[key], key)}. Add another --policy to compare it with."
    elif best is not base:
        change = best["differences"][key]
        text += f" That is {amount(abs(change['mean']), key)} {'more' if change['mean'] > 0 else 'less'} than "
        text += f"{base['name']}, which {'may be only' if change['is_noise'] else 'is more than'} noise."
    elif alike := [row["name"] for row in rows if row is not base and row["differences"][key]["is_noise"]]:
        text += f" Its lead over {', '.join(alike)} may be only noise."
    if best is not base and best["overrides"]:
        text += f" Fly it with: {set_words(best['overrides'])}"
        text += "." if summary["resized"] else " (a run sizes the hardware anew)."
    if not sound:
        return f"{text} Every policy overloads the tether in this weather."
    overloaded = [row["name"] for row in rows if row["overloaded"]]
    return text + (f" The tether is overloaded by {', '.join(overloaded)}." if overloaded else "")


def table(summary: Summary, key: str) -> Table:
    base = _baseline(summary)
    product = product_of(key, max(row[key] for row in summary["policies"]))
    has_energy = key != "power_kw" and any(row["energy_kwh"] for row in summary["policies"])
    rows = [
        [
            row["name"],
            number(row[key] * product.factor, 4),
            "baseline" if row is base else _change(row["differences"][key], product.factor),
            *([number(row["energy_kwh"])] if has_energy else []),
            number(row["peak_tension_n"] / 1000) + (" overload" if row["overloaded"] else ""),
            f"{row['descents']:,}",
            percent(1 - row["availability"]),
            dollars(row["money"][cost_key(key)]),
        ]
        for row in summary["policies"]
    ]
    header = ["Policy", product.heading, "Difference (95 %)", *["kWh"] * has_energy]
    return Table([*header, "Peak, kN", "Descents", "Downtime", f"Cost per {product.priced_by}"], rows)


def plots(summary: Summary, key: str, overload_factor: float) -> list[Section]:
    rows, product = summary["policies"], product_of(key, max(row[key] for row in summary["policies"]))
    names = [row["name"] for row in rows]
    panels = {
        key: (product.heading, product.factor),
        cost_key(key): (f"Cost, $ per {product.priced_by}", 1),
        "availability": ("Availability, points", 100),
        "descents_per_year": ("Descents a year", 1),
        "batch_peak_tension_n": ("Usual peak tension, kN", 0.001),
        **({"power_kw": ("Power, kW", 1)} if key != "power_kw" and any(row["energy_kwh"] for row in rows) else {}),
    }
    with plot(2 * (0.9 + 0.24 * len(rows)), 2, 3, sharey=True) as (paired, grid):
        for axes, (name, (label, factor)) in zip(grid.flat, panels.items(), strict=False):
            for index, change in enumerate(row["differences"][name] for row in rows):
                colour = GREY if change["is_noise"] else BLUE
                axes.plot(factor * np.array([change["low"], change["high"]]), [index, index], color=colour)
                axes.plot(factor * change["mean"], index, "o", color=colour, markersize=4)
            axes.axvline(0, color=DARK, linewidth=0.6)
            axes.set(xlabel=label, yticks=range(len(rows)), yticklabels=names, ylim=(len(rows) - 0.5, -0.5))
        grid.flat[-1].set_visible(len(panels) == 6)
    with plot(1 + 0.26 * len(rows), 1, 2, sharey=True) as (levels, (left, right)):
        colours = [RED if row["overloaded"] else BLUE for row in rows]
        left.barh(names, [row[key] * product.factor for row in rows], color=colours)
        right.barh(names, [row["lowest_safety_factor"] or 0 for row in rows], color=colours)
        right.axvline(overload_factor, color=DARK, linestyle="--", linewidth=1, label="Overload below this")
        left.set(xlabel=product.heading, ylim=(len(rows) - 0.5, -0.5))
        right.set_xlabel("Lowest safety factor")
    text = (
        "Lines are paired 95 % intervals. Grey differences may be only noise. "
        "The usual peak is the mean of the batches' peaks."
    )
    return [
        Section("Yield and load", "Red policies overload the tether.", levels),
        Section(f"Differences from {summary['baseline']}", text, paired),
    ]


def _baseline(summary: Summary) -> Summary:
    return next(row for row in summary["policies"] if row["name"] == summary["baseline"])


def _change(change: Summary, factor: float) -> str:
    if change["mean"] == 0:
        return "0"
    text = f"{'+' * (change['mean'] > 0)}{number(change['mean'] * factor)}"
    if np.isfinite(change["low"]):
        text += f" +/-{number((change['high'] - change['mean']) * factor, 2)}"
    return text + (", noise" if change["is_noise"] else "")
