"""A forecast in words, a table and plots."""

from typing import Any

import numpy as np

from sim.twin.futures import DOWN_CHANCE
from weather.form import Array

from ...wording import duration, moment, number, percent, spoken
from ..page import Section, Table
from ..plots import BLUE, DARK, ORANGE, RED, date_axis, plot

Summary = dict[str, Any]
_FIGURES = {"water_m3": ("Water, m3", 1), "energy_kwh": ("Energy, kWh", 1), "peak_tension_n": ("Peak load, kN", 0.001)}
_MOST_TOLD = 3


def answer(summary: Summary) -> str:
    hours = (summary["end"] - summary["start"]) / np.timedelta64(1, "h")
    energy = f" and {_range(summary['energy_kwh'])} kWh" if summary["energy_kwh"]["high"] else ""
    text = (
        f"In the {duration(hours)} from {moment(summary['start'])} UTC, expect {_range(summary['water_m3'])} m3 of "
        f"water{energy}, with a peak load of {_range(summary['peak_tension_n'], 0.001)} kN. The ranges hold 80 %. "
    )
    if summary["chance_of_overload"]:
        text += f"The chance of an overload is {percent(summary['chance_of_overload'])}. "
    if not summary["advice"]:
        return f"{text}No descent is called for now; the chance of one is {percent(summary['chance_of_descent'])}."
    more = len(summary["advice"]) - _MOST_TOLD
    return (
        text + " ".join(map(_advised, summary["advice"][:_MOST_TOLD])) + f" {more} more descents follow." * (more > 0)
    )


def _advised(each: Summary) -> str:
    up = f"go up at {moment(each['go_up'])}" if each["go_up"] else "stay down to the end"
    if each["cause"] == "on_the_ground":
        return f"The plant is on the ground: {up}."
    return f"Come down at {moment(each['come_down'])} ({spoken(each['cause'])}, {percent(each['chance'])}), and {up}."


def _range(figure: Summary, factor: float = 1) -> str:
    return (
        f"{number(factor * figure['median'])} ({number(factor * figure['low'])} to {number(factor * figure['high'])})"
    )


def _shown(summary: Summary) -> dict[str, tuple[str, float]]:
    return {name: each for name, each in _FIGURES.items() if name != "energy_kwh" or summary[name]["high"]}


def table(summary: Summary) -> Table:
    shown = _shown(summary) | {"operating_h": ("Hours at work", 1)}
    rows = [
        [moment(day["start"]), *(_range(day[name], factor) for name, (_, factor) in shown.items())]
        for day in summary["days"]
    ]
    return Table(["Day from (UTC)", *(label for label, _ in shown.values())], rows)


def plots(summary: Summary, times: Array, chance: Array) -> list[Section]:
    edges, shown = np.array([*(day["start"] for day in summary["days"]), summary["end"]]), _shown(summary)
    with plot(1.8 * len(shown) + 0.4, len(shown), sharex=True) as (daily, panels):
        for axes, (name, (label, factor)) in zip(panels, shown.items(), strict=True):
            low, median, high = (
                factor * np.array([day[name][each] for day in [*summary["days"], summary["days"][-1]]])
                for each in ("low", "median", "high")
            )
            axes.step(edges, median, where="post", color=BLUE, label="Median")
            axes.fill_between(edges, low, high, step="post", color=BLUE, alpha=0.2, lw=0, label="80 % range")
            axes.set(ylabel=label, ylim=(0, None))
        panels[-1].axhline(summary["overload_n"] / 1000, color=RED, linestyle=":")
        panels[-1].set_ylim(0, 1.1 * max(summary["overload_n"] / 1000, high.max()))
        date_axis(panels[-1])
    with plot(2.3) as (down, axes):
        axes.fill_between([*times, summary["end"]], [*100 * chance, 0], step="post", color=ORANGE, lw=0)
        axes.axhline(100 * DOWN_CHANCE, color=DARK, linestyle="--", linewidth=0.8, label="Be down above this")
        axes.set(ylabel="Runs on the ground, %", ylim=(0, 100), xlim=edges[[0, -1]])
        date_axis(axes)
    rows = [
        [moment(each["come_down"]), moment(each["go_up"] or "later"), spoken(each["cause"]), percent(each["chance"])]
        for each in summary["advice"]
    ]
    return [
        Section("Day by day", "The dotted line is the overload.", daily),
        Section("When to be down", "", down, [Table(["Come down", "Go up", "Cause", "Chance"], rows)] * bool(rows)),
    ]
