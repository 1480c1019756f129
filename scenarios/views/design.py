"""A closed-form design in words and tables."""

import math

from sim.names import label_and_unit

from ..compute.json_data import Json
from ..definition.scenario import Scenario
from ..definition.unused_keys import fixed_size_warnings, unused_by_closed_form, unused_key_warnings
from .kinds import view_of
from .page import Table
from .wording import amount, number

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
    "power_kw",
    "total_cost_usd",
    "payback_years",
    "head_m",
    "hose_diameter_mm",
    "balloon_volume_m3",
    "design_tension_n",
)


def summary(scenario: Scenario) -> Json:
    head = {
        "scenario": scenario.name,
        "kind": scenario.kind.name,
        "method": getattr(scenario.design, "method", "paper"),
    }
    warnings = (
        view_of(scenario).design_warnings(scenario) + unused_key_warnings(scenario) + fixed_size_warnings(scenario)
    )
    warnings += unused_by_closed_form(scenario)
    return head | scenario.closed_form() | {"warnings": warnings}


def answer(scenario: Scenario) -> str:
    return (
        f"{scenario.name} gives {amount(scenario.built.rated_output, scenario.built.product)} in its design "
        f"climate, by the closed form ({summary(scenario)['method']} method). `airhes run` takes it through weather. "
        f"{view_of(scenario).whose_figures}"
    ).strip()


def main_figures(figures: dict[str, float]) -> list[str]:
    return [key for key in _FIRST if key in figures]


def tables(figures: dict[str, float]) -> list[Table]:
    """The main figures, and then the rest by kind. Those that do not apply to this plant are left out."""
    main = main_figures(figures)
    groups = {name: list[list[str]]() for name in ("In short", *_GROUPS, "Other figures")}
    for key in dict.fromkeys([*main, *figures]):
        value = figures[key]
        if isinstance(value, float | int) and abs(value) > 1e-9 and math.isfinite(value):
            label, unit = label_and_unit(key)
            group = next((name for name, units in _GROUPS.items() if unit in units), "Other figures")
            label += _NOUNS.get(unit, "") + " over the life" * ("income" in key)
            group = "In short" if key in main else "Money" if key.startswith("roi") else group
            groups[group].append([label, number(value, 4), unit])
    return [Table([name, "Value", "Unit"], rows) for name, rows in groups.items() if rows]
