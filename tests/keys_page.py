"""Writes docs/reference/scenario-keys.md from the fields that declare the keys. Run as `python -m tests.keys_page`."""

from dataclasses import MISSING, fields

from scenarios.definition.keys import bounds_in_words
from scenarios.definition.kinds import KINDS
from scenarios.definition.schema import TABLES
from scenarios.definition.writing import toml_value
from tests.helpers import ROOT

PAGE = ROOT / "docs/reference/scenario-keys.md"
INTRODUCTION = """# Scenario keys

A scenario is a TOML file of at most 1 MiB. `base` names a preset or another file to start from, `name` and
`description` label the report, and `format_version` is 1. Paths count from the file. An unknown key or an impossible
value is an error. The value `"none"` takes away what a base has set. Setting `vm_m_s` makes the angle regulated.

A default that is only a best guess is followed by its likely range and its source: *read* in a work that
[the model](../explanation/model.md) names, *recalled* and not verified, or *assumed*.

The first tables are for `plant.kind = "airhes"`. The [other kinds](../explanation/related-plants.md) follow, where
they differ.
"""
FOLLOWS = {
    "weather.reference_height_m": "the working height",
    "weather.table_height_m": "the working height",
    "weather.cloud_base_m": "200 m under the reference height",
    "weather.air_density_kg_m3": "as in `constants`",
    "outages.seed": "`weather.seed`",
} | {f"weather.{key}": "as in `design`" for key in ("mean_wind_m_s", "weibull_shape", "lwc_g_m3", "cloud_cover_pct")}


def rows(name, table, kind):
    for field in fields(table):
        value = KINDS[kind].defaults.get(name, {}).get(field.name, {} if field.default is MISSING else field.default)
        default = (kind == "airhes" and FOLLOWS.get(f"{name}.{field.name}")) or f"`{toml_value(value)}`"
        if doubt := field.metadata.get("uncertainty"):
            default += f" ({doubt[0]:g} to {doubt[1]:g}, {doubt[2]})"
        yield f"| `{field.name}` | {default} | {bounds_in_words(field)} | {field.metadata['description']} |\n"


def section(heading, table, lines):
    summary = table.__doc__.split("\n")[0]
    return f"\n{heading}\n\n{summary}\n\n| Key | Default | Range | Meaning |\n|---|---|---|---|\n{''.join(lines)}"


def page():
    first = TABLES["airhes"]
    text = INTRODUCTION + "".join(
        section(f"## `[{name}]`", each, rows(name, each, "airhes")) for name, each in first.items()
    )
    for kind, tables in list(TABLES.items())[1:]:
        defaults = [
            f"`{name}.{key} = {value:.4g}`"
            for name, each in KINDS[kind].defaults.items()
            for key, value in each.items()
        ]
        text += f"\n## Kind `{kind}`\n\n"
        if kind == "net":
            text += "[Nets on the ground](../explanation/nets.md) have no `[balloon]`, `[hose]`, `[risk]` or "
            text += "`[operations]`,\nand their only effects are `icing`, `outages` and `hold_up`."
        else:
            text += f"Its defaults have {', '.join(defaults)}."
        if not KINDS[kind].collects_water:
            text += "\nIt has no `[supply]`, `[telemetry]` or `[order]`, "
            text += "and no `angle`, `vm_m_s` or `vs_m_s` in `[control]`."
        text += "\nThese tables are its own.\n"
        for name, table in tables.items():
            if (name != "control" or kind == "net") and fields(table) and table is not first.get(name):
                text += section(f"### `[{name}]`", table, rows(name, table, kind))
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
