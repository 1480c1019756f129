"""Scenarios as text: the complete file that a result carries, the commented one that `init` writes, and flags."""

from collections.abc import Container, Iterable, Mapping
from dataclasses import asdict, fields, is_dataclass
from html import escape

import tomli_w

import weather
from airhes_base.messages import Proposal
from airhes_base.shell import shell_word as shell_word  # The web page takes it from here.
from weather.reading import find_files

from .keys import Data
from .known_inputs import known_keys, ranged_defaults
from .layers import SCENARIO_VERSION, UNSET
from .tables import Tables

_MAIN_TABLES = ("plant", "control", "design")


def to_toml(name: str, description: str, tables: Mapping[str, Data]) -> str:
    """Every key that bears on a run, so that the file means the same under other defaults."""
    data: Data = {"format_version": SCENARIO_VERSION, "name": name, "description": description}
    for heading, table in tables.items():
        data[heading] = {key: _plain(value) for key, value in table.items() if value not in (None, {})}
    return tomli_w.dumps({heading: table for heading, table in data.items() if table})


def complete_tables(
    scenario: Tables, given: Data, tables: list[str], effects: Iterable[str], finds_files: bool
) -> dict[str, Data]:
    """The values of these tables, without the weather keys and the effects that cannot bear on the scenario."""
    complete = {name: dict(vars(getattr(scenario, name))) for name in tables}
    complete["weather"] = _saved_weather(scenario, given, finds_files)
    complete["effects"] = {name: complete["effects"][name] for name in effects}
    complete["uncertainty"] = _saved_uncertainty(scenario, given)
    if not scenario.weather.has_record:
        del complete["estimate"]
    return complete


def _saved_weather(scenario: Tables, given: Data, finds_files: bool) -> Data:
    """Either the keys of a record's source, or those of the simulated climate."""
    has_record = scenario.weather.has_record
    half_in_use: type = weather.Source if has_record else weather.Climate
    names = [*(field.name for field in fields(half_in_use)), "latitude_deg", "longitude_deg"]
    table = {name: getattr(scenario.weather, name) for name in names}
    if given.get("weather", {}).get("table_height_m") is None:
        table.pop("table_height_m", None)  # Unless it is written out, it follows the working height.
    if has_record and finds_files:
        table["files"] = [str(path) for path in find_files(scenario.weather.files)]
    return table


def _saved_uncertainty(scenario: Tables, given: Data) -> Data:
    """The table with what a list of every key would lose: keys set to their defaults, and ranges or a fit removed."""
    table = dict(vars(scenario.uncertainty))
    table["ranges"] = with_unset_words(table["ranges"])
    listed = scenario.uncertainty.known
    known = [key for key in known_keys(given) if key in listed or scenario.value(key) == ranged_defaults()[key]]
    table["known"] = sorted(known) or None
    if table["fit"] is None and "fit" in given.get("uncertainty", {}):
        table["fit"] = UNSET
    return {key: value for key, value in table.items() if value is not None}


def template(scenario: Tables, given: Data, tables: list[str], effects: Container[str], base: str) -> str:
    """A file that starts from `base`. The main keys are set, and the rest are shown as comments."""
    lines = [
        "# An airhes scenario. Run it with: airhes run FILE",
        "# A key that is commented out shows the value that it has now. Units are in the keys' names.",
        f"format_version = {SCENARIO_VERSION}",
        f"base = {toml_value(base)}",
    ]
    main_keys = _main_keys(given)
    for name in tables:
        table = getattr(scenario, name)
        lines += ["", f"[{name}]"]
        for field in fields(table):
            if name == "effects" and field.name not in effects:
                continue
            setting = f"{field.name} = {toml_value(getattr(table, field.name))}"
            if f"{name}.{field.name}" not in main_keys:
                setting = f"# {setting}"
            lines.append(f"{setting:<42} # {field.metadata['description']}")
    return "\n".join(lines) + "\n"


def _main_keys(given: Data) -> set[str]:
    """The keys that an example file sets. An uncertain key is left out, since setting it would take its range away."""
    uncertain = ranged_defaults().keys() - known_keys(given)
    set_by_base = {
        f"{table}.{name}" for table in _MAIN_TABLES for name, value in given.get(table, {}).items() if value is not None
    }
    return (set_by_base - uncertain) | {"weather.years", "weather.seed"}


def to_html(name: str, description: str, values: Data) -> str:
    """What a notebook shows for a scenario."""
    rows = "".join(f"<tr><th>{key}</th><td>{escape(toml_value(value))}</td></tr>" for key, value in values.items())
    return (
        f"<p><b>{escape(name)}</b> {escape(description)}</p>"
        f"<details><summary>The keys that are set</summary><table>{rows}</table></details>"
    )


def with_unset_words(table: Data) -> Data:
    """A table in which each None is the word that a file has for it."""
    worded = {key: UNSET if value is None else value for key, value in table.items()}
    return {key: with_unset_words(value) if isinstance(value, dict) else value for key, value in worded.items()}


def set_words(overrides: Mapping[str, object]) -> str:
    """The flags that apply these overrides."""
    return proposal_of(overrides).worded("terminal")


def proposal_of(overrides: Mapping[str, object]) -> Proposal:
    """The part of a message that advises these overrides."""
    return Proposal({key: as_typed(value) for key, value in overrides.items()})


def as_typed(value: object) -> str:
    """A value as it stands after `--set key=`."""
    return value if isinstance(value, str) else toml_value(value).strip('"')


def toml_value(value: object) -> str:
    """A value as TOML on one line."""
    value = _plain(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    line = tomli_w.dumps({"value": UNSET if value is None else value})
    return line.removeprefix("value = ").strip()


def _plain(value: object) -> object:
    """With dataclasses as dicts, and without the None that TOML cannot hold."""
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    return _plain(asdict(value)) if is_dataclass(value) and not isinstance(value, type) else value
