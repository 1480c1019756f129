"""Scenario files as text: the complete one that a result carries, and the commented one that `init` writes."""

from collections.abc import Container, Mapping
from dataclasses import asdict, fields, is_dataclass

import tomli_w

from airhes_base.messages import Proposal
from airhes_base.shell import shell_word as shell_word  # The web page takes it from here.

from .keys import Data
from .known_inputs import known_keys, ranged_defaults
from .layers import SCENARIO_VERSION, UNSET
from .tables import Tables

_FIRST_TABLES = ("plant", "control", "design", "weather")


def to_toml(name: str, description: str, tables: Mapping[str, Data]) -> str:
    """Every key that bears on a run, so that the file means the same under other defaults."""
    data: Data = {"format_version": SCENARIO_VERSION, "name": name, "description": description}
    for heading, table in tables.items():
        data[heading] = {key: _plain(value) for key, value in table.items() if value not in (None, {})}
    return tomli_w.dumps({heading: table for heading, table in data.items() if table})


def template(scenario: Tables, given: Data, tables: list[str], effects: Container[str], base: str) -> str:
    """A file that starts from `base`. The main keys are set, and the rest are shown as comments."""
    lines = [
        "# An airhes scenario. Run it with: airhes run FILE",
        "# A key that is commented out shows the value that it has now. Units are in the keys' names.",
        f"format_version = {SCENARIO_VERSION}",
        f"base = {toml_value(base)}",
    ]
    assumed = ranged_defaults().keys() - known_keys(given)  # Written out, they would count as known.
    for name in tables:
        table = getattr(scenario, name)
        lines += ["", f"[{name}]"]
        for field in fields(table):
            if name == "effects" and field.name not in effects:
                continue
            value = getattr(table, field.name)
            live = name in _FIRST_TABLES[:3] and given.get(name, {}).get(field.name) is not None
            live = live and f"{name}.{field.name}" not in assumed
            live = live or (name == "weather" and field.name in ("years", "seed"))
            setting = f"{'' if live else '# '}{field.name} = {toml_value(value)}"
            lines.append(f"{setting:<42} # {field.metadata['description']}")
    return "\n".join(lines) + "\n"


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
    value = _plain(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + "}"
    if isinstance(value, tuple | list):
        return "[" + ", ".join(map(toml_value, value)) + "]"
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    return tomli_w.dumps({"v": "none" if value is None else value})[4:].strip()


def _plain(value: object) -> object:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items() if item is not None}
    return _plain(asdict(value)) if is_dataclass(value) and not isinstance(value, type) else value
