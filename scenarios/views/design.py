"""The view of `airhes design`: a plant's closed form as JSON, in words and in tables."""

import math

from airhes_base.messages import paragraph
from sim.names import label_and_unit

from ..compute.json_data import Json
from ..definition.scenario import Scenario
from ..definition.unused_keys import fixed_size_warnings, unused_by_closed_form, unused_key_warnings
from ..jobs.cases import cost_key
from ..jobs.corrected_form import ClosedForms, has_corrected_form
from ..jobs.parts.margins import TetherMargin
from . import corrected_form
from .kinds import view_of
from .margin_words import PEAK_METHODS, margin_words, stronger_tether, tether_summary, tether_words
from .page import Table
from .wording import about_dollars, amount, number, product_of

#: What tells figures of one name apart.
_NOUNS = {"N/m2": " per m2", "kg/m2": " per m2"}
#: The units of each group of figures.
_GROUPS = {
    "Sizes": ("m", "mm", "m2", "m3", "degrees"),
    "Masses": ("kg", "kg/m2"),
    "Forces": ("N", "N/m2", "N/m", "Pa"),
    "Money": ("$", "$/m3", "$/kW", "$/kWh", "$/m2", "$ a year", "years"),
}
_FIRST = (
    "water_m3_per_h",
    "yield_l_m2_day",
    "power_kw",
    "total_cost_usd",
    "payback_years",
    "head_m",
    "hose_diameter_mm",
    "balloon_volume_m3",
    "design_tension_n",
)


def summary(scenario: Scenario, tether: TetherMargin | None = None, forms: ClosedForms | None = None) -> Json:
    head: Json = {
        "scenario": scenario.name,
        "kind": scenario.kind.name,
        "method": getattr(scenario.design, "method", "paper"),
    }
    warnings = (
        view_of(scenario).design_warnings(scenario) + unused_key_warnings(scenario) + fixed_size_warnings(scenario)
    )
    warnings += unused_by_closed_form(scenario)
    warnings += one_plant_warnings(scenario, "`airhes run` simulates and prices the fleet.")
    head |= {"tether": tether_summary(tether)} if tether else {}
    corrected: Json = {}
    if has_corrected_form(scenario):
        corrected["corrected_water_m3_per_h"] = forms and forms.corrected_m3_per_h
        corrected["corrected_leaves_out"] = forms and forms.left_out
    if corrected and not forms:
        warnings.append("The corrected closed form needs a climate fitted to the weather. `airhes run` reports it.")
    return head | scenario.closed_form() | corrected | {"warnings": warnings}


def one_plant_warnings(scenario: Scenario, advice: str) -> list[str]:
    """For a fleet, of which the closed form knows nothing."""
    plants = scenario.fleet.plants
    if plants == 1:
        return []
    return [f"These figures are of one plant on its own, and not of the fleet of {plants}. {advice}"]


def answer(scenario: Scenario, tether: TetherMargin | None = None, forms: ClosedForms | None = None) -> str:
    built = scenario.built
    method = getattr(scenario.design, "method", "paper")
    whose = "the paper's" if method == "paper" else "the exact"
    gives = amount(built.rated_output, built.product)
    text = f"{scenario.name} gives {gives} in its design climate, by {whose} closed form."
    cost = scenario.closed_form().get(cost_key(built.product))
    if cost and math.isfinite(cost):
        text += f" A {product_of(built.product).priced_by} costs {about_dollars(cost)}."
    if forms:
        text += f" {corrected_form.sentence(forms)}"
    if not tether:
        return f"{text} `airhes run` takes it through weather. {view_of(scenario).price_note}".strip()
    margin = tether_words(tether)
    sentences = [margin, stronger_tether(scenario, tether.peak), text] if tether.is_too_small else [text, margin]
    more = "`airhes run` takes it through weather, and `airhes parts` lists what to order."
    return paragraph([*sentences, more, view_of(scenario).price_note])


def main_figures(figures: dict[str, float]) -> list[str]:
    return [key for key in _FIRST if key in figures]


def tables(scenario: Scenario, tether: TetherMargin | None = None) -> list[Table]:
    """The main figures, and then the rest by kind. Those that do not apply to this plant are left out."""
    own_labels = view_of(scenario).design_labels
    figures = {key: value for key, value in scenario.closed_form().items() if own_labels.get(key) != ""}
    main = main_figures(figures)
    groups = {name: list[list[str]]() for name in ("In short", *_GROUPS, "Other figures")}
    if tether:
        main.remove("design_tension_n")
        groups["In short"] += [
            ["Tether's margin, after splices and age", margin_words(tether.margin, tether.least), ""],
            [f"Peak tension ({PEAK_METHODS[tether.peak.method]})", number(tether.peak.load_n), "N"],
        ]
    for key in dict.fromkeys([*main, *figures]):
        value = figures[key]
        if isinstance(value, float | int) and abs(value) > 1e-9 and math.isfinite(value):
            label, unit = label_and_unit(key)
            label = own_labels.get(key, label) + _NOUNS.get(unit, "")
            if "income" in key:
                label += " over the life"
            group = "In short" if key in main else _group_of(key, unit)
            groups[group].append([label, number(value), unit])
    return [Table([name, "Value", "Unit"], rows) for name, rows in groups.items() if rows]


def _group_of(key: str, unit: str) -> str:
    if key.startswith("roi"):
        return "Money"
    return next((name for name, units in _GROUPS.items() if unit in units), "Other figures")
