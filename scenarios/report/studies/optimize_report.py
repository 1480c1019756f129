"""A search in words, a table and plots."""

from typing import Any

import numpy as np
import xarray as xr

from ...scenario import Scenario
from ...wording import amount, cost_key, number
from ..design_text import label_and_unit, labelled_unit, main_figures
from ..page import Section, Table
from ..plots import BLUE, GREY, plot

Summary = dict[str, Any]
CLOSED_FORM_ONLY = (
    "The closed form leaves out the effects of a run, such as gusts and stops. "
    "Run the winner, or search with --simulate, before you build it."
)
_SIMULATED = (
    "water_m3_per_h",
    "power_kw",
    "total_cost_usd",
    "water_cost_usd_m3",
    "power_cost_usd_kwh",
    "availability",
    "lowest_safety_factor",
    "overload_hours",
)


def family_name(overrides: dict[str, Any]) -> str:
    reefing = [] if "control.vs_m_s" not in overrides else ["reefing" if overrides["control.vs_m_s"] else "no reefing"]
    return ", ".join([overrides[key] for key in overrides if isinstance(overrides[key], str)] + reefing) or "all"


def answer(summary: Summary, product: str) -> str:
    scores = summary.get("scores")
    best, before = (scores["unseen"], scores["before"]) if scores else (summary, summary["before"])
    # The yearly cost of plants that give different amounts says little, so speak of the cost of what they give.
    name = cost_key(product) if summary["objective"] == "levelised_usd_per_year" else summary["objective"]
    label, unit = label_and_unit(name)

    def shown(figures: Summary) -> str:
        return f"{number(figures[name], 4)} {unit}".strip()

    where = "on weather that the search never saw" if scores else "by the closed form"
    return (
        f"{label}, {where}: {shown(best)} for the best design, against {shown(before)} before. "
        + (f"On the search's own weather it has {shown(scores['search'])}. " if scores else "")
        + f"It gives {amount(best[product], product)}, against {amount(before[product], product)}."
    )


def table(summary: Summary, before: Scenario) -> Table:
    def shown(value: Any) -> str:
        return value if isinstance(value, str) else "none" if value is None else number(value, 4)

    scores = summary.get("scores")
    columns = [scores[name] for name in ("before", "unseen", "search")] if scores else [summary["before"], summary]
    names = dict.fromkeys([summary["objective"], *(_SIMULATED if scores else main_figures(summary["before"]))])
    rows = [
        [labelled_unit(name), *(shown(each[name]) for each in columns)]
        for name in names
        if any(each.get(name) for each in columns)
    ]
    for key, value in summary["overrides"].items():
        was = before.value(key) or before.closed_form().get(key.partition(".")[2]) if value else before.value(key)
        if value != was:
            rows.append([key, shown(was), shown(value), *[""] * bool(scores)])
    return Table(
        ["", "Before, unseen", "Best, unseen", "Best, in the search"] if scores else ["", "Before", "Best"], rows
    )


def plots(summary: Summary, dataset: xr.Dataset, histories: list[list[float]]) -> list[Section]:
    name, sections = summary["objective"], []
    if "family" in dataset.dims and dataset.sizes["family"] > 1:
        with plot(0.9 + 0.24 * dataset.sizes["family"]) as (figure, axes):
            bars = axes.barh(
                dataset["family"].values,
                np.nan_to_num(dataset[name].values),
                color=[BLUE] + [GREY] * (dataset.sizes["family"] - 1),
            )
            axes.bar_label(bars, [number(value, 4) for value in dataset[name].values], padding=3)
            axes.invert_yaxis()
            axes.margins(x=0.1)
            axes.set_xlabel(labelled_unit(name))
        sections.append(
            Section(
                "The best of each family",
                "Only the leading ones had a long search. The others may miss a limit.",
                figure,
            )
        )
    with plot() as (figure, axes):
        axes.plot(
            np.arange(1, len(histories[0]) + 1),
            100 * np.expm1(np.minimum(np.array(histories[0]) - histories[0][-1], 5)),
        )
        axes.set(xlabel="Generation", ylabel="Worse than the winner, %", yscale="symlog", ylim=(0, None))
        axes.yaxis.set_major_formatter("{x:g}")
    return [
        *sections,
        Section("The course of the search", "A curve that still falls at its end calls for more generations.", figure),
    ]
