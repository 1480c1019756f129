"""A closed-form design in words and tables."""

import math
from collections import Counter
from typing import Any

from ..wording import number, spoken
from .page import Table

_UNITS = {
    "_m3_per_h": "m3/h",
    "_usd_per_year": "$ a year",
    "_hours": "h",
    "_usd_kwh": "$/kWh",
    "_usd_m3": "$/m3",
    "_usd_kw": "$/kW",
    "_n_m2": "N/m2",
    "_m_s": "m/s",
    "_kw_m2": "kW/m2",
    "_kg_s": "kg/s",
    "_n_m": "N/m",
    "_per_m": "per m",
    "_pa": "Pa",
    "_ohm": "ohm",
    "_k": "K",
    "_usd": "$",
    "_pct": "%",
    "_deg": "degrees",
    "_years": "years",
    "_kwh": "kWh",
    "_kw": "kW",
    "_mm": "mm",
    "_m3": "m3",
    "_m2": "m2",
    "_kg": "kg",
    "_m": "m",
    "_n": "N",
    "_h": "h",
}
#: What tells figures of one name apart.
_NOUNS = {"kg": ": mass", "$": ": cost", "m2": ": area"}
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


def label_and_unit(key: str) -> tuple[str, str]:
    suffix = next((suffix for suffix in _UNITS if key.endswith(suffix)), "")
    words = spoken(key.removesuffix(suffix)).replace("roi", "return over the life").replace(" vr", " Vr")
    words = words.replace("levelised", "levelised cost").replace("00k", "00 K").replace("717k", "717 K")
    words = words.replace("nak ", "NaK ").replace("reynolds", "Reynolds number").replace("paper ", "In the paper: ")
    return words[0].upper() + words[1:], _UNITS.get(suffix, "")


def labelled_unit(key: str) -> str:
    return ", ".join(filter(None, label_and_unit(key)))


def main_figures(figures: dict[str, Any]) -> list[str]:
    return [key for key in _FIRST if key in figures]


def design_table(figures: dict[str, Any]) -> Table:
    """The main figures first. Those that do not apply to this plant are left out."""
    keys = dict.fromkeys([*main_figures(figures), *figures])
    shown = [
        key for key in keys if isinstance(figures[key], float | int) and figures[key] and math.isfinite(figures[key])
    ]
    labels = Counter(label_and_unit(key)[0] for key in shown)
    rows = []
    for key in shown:
        label, unit = label_and_unit(key)
        label += _NOUNS.get(unit, "") * (labels[label] > 1) + " over the life" * ("income" in key)
        rows.append([label, number(figures[key], 4), unit])
    return Table(["Figure", "Value", "Unit"], rows)
