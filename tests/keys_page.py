"""Writes docs/scenario-keys.md from the fields that declare the keys. Run as `python -m tests.keys_page`."""

from dataclasses import MISSING, fields

from scenarios.files.keys import bounds_in_words
from scenarios.files.writing import toml_value
from scenarios.scenario import TABLES
from tests.helpers import ROOT

PAGE = ROOT / "docs/scenario-keys.md"
INTRODUCTION = """# Scenario keys

A scenario is a TOML file of at most 1 MiB. `base` names a preset or another file to start from, `name` and
`description` label the report, and `format_version` is 1. Paths count from the file. An unknown key or an impossible
value is an error. The value `"none"` takes away what a base has set. Setting `vm_m_s` makes the angle regulated.
"""
FOLLOWS = {
    "weather.reference_height_m": "the working height",
    "weather.table_height_m": "the working height",
    "weather.cloud_base_m": "200 m under the reference height",
    "weather.air_density_kg_m3": "as in `constants`",
    "outages.seed": "`weather.seed`",
} | {f"weather.{key}": "as in `design`" for key in ("mean_wind_m_s", "weibull_shape", "lwc_g_m3", "cloud_cover_pct")}


def section(heading, name, table):
    lines = [
        f"\n## {heading}\n",
        table.__doc__.split("\n")[0],
        "\n| Key | Default | Range | Meaning |\n|---|---|---|---|",
    ]
    for field in fields(table):
        default = (
            FOLLOWS.get(f"{name}.{field.name}") or f"`{toml_value({} if field.default is MISSING else field.default)}`"
        )
        lines.append(f"| `{field.name}` | {default} | {bounds_in_words(field)} | {field.metadata['description']} |")
    return "\n".join(lines) + "\n"


def page():
    return INTRODUCTION + "".join(section(f"`[{name}]`", name, table) for name, table in TABLES.items())


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
