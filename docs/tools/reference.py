"""The parts of the reference that are made from the code: the API, the commands and the presets."""

import inspect
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass
from functools import reduce
from importlib import import_module
from typing import Any

import typer.main

import scenarios
from scenarios.cli import app


def api(module_name: str) -> str:
    """A table of a module's public names, and then the docstring of each."""
    package, *attributes = module_name.split(".")
    module = reduce(getattr, attributes, import_module(package))
    members = {name: getattr(module, name) for name in module.__all__}
    members = {name: each for name, each in members.items() if not inspect.ismodule(each)}
    functions = [name for name, each in members.items() if inspect.isfunction(each)]
    classes = [name for name, each in members.items() if inspect.isclass(each)]
    constants = [name for name in members if name not in functions + classes]

    text = ""
    for heading, names in (("Functions", functions), ("Classes", classes), ("Constants", constants)):
        if not names:
            continue
        lines = [f".. currentmodule:: {module_name}", ""]
        if names is not constants:
            lines += [".. autosummary::", "   :nosignatures:", "", *(f"   {name}" for name in names), ""]
        for name in names:
            lines += [*_entry(name, members[name]), ""]
        text += "\n".join([f"## {heading}", "", "```{eval-rst}", *lines, "```", "", ""])
    return text


def _entry(name: str, member: object) -> list[str]:
    """The directive that documents one public name."""
    if inspect.isfunction(member):
        return [f".. autofunction:: {name}"]
    if inspect.isclass(member):
        return [f".. autoclass:: {name}", "   :members:"]
    if isinstance(member, dict):
        return [f".. py:data:: {name}", "", "   Its keys are " + ", ".join(f"``{key}``" for key in member) + "."]
    return [f".. py:data:: {name}", f"   :value: {member!r}"]


def describe_keys(app: object, what: str, name: str, member: Any, options: object, lines: list[str]) -> None:
    """Add to the docstring of a class of scenario keys what each key means, unless it says so itself."""
    if what != "class" or not is_dataclass(member):
        return
    docstring = "\n".join(lines)
    for field in fields(member):
        if "description" in field.metadata and f" {field.name}:" not in docstring:
            lines.append(f":param {field.name}: {field.metadata['description']}")
    lines.append("")


def commands() -> str:
    """A table of the commands, and then each with its arguments and flags."""
    found = dict(_leaves("airhes", typer.main.get_command(app)))
    rows = [
        (f"[`{name}`](#{name.replace(' ', '-')})", _plain(command.get_short_help_str(limit=200)))
        for name, command in found.items()
    ]
    sections = [_command(name, command) for name, command in found.items()]
    return "\n\n".join([_table(["Command", "What it does"], rows), *sections])


def _leaves(name: str, command: Any) -> Iterator[tuple[str, Any]]:
    """Each command that can be run, with the words that start it."""
    if not hasattr(command, "commands"):
        yield name, command
        return
    for word, subcommand in command.commands.items():
        if not subcommand.hidden:
            yield from _leaves(f"{name} {word}", subcommand)


def _command(name: str, command: Any) -> str:
    context = typer.Context(command, info_name=name)
    usage = " ".join([name, *command.collect_usage_pieces(context)])
    records = [parameter.get_help_record(context) for parameter in command.params]
    rows = [(f"`{words}`", _plain(meaning)) for words, meaning in filter(None, records)]
    parts = [f"## {name}", _plain(inspect.cleandoc(command.help)), f"```text\n{usage}\n```"]
    if rows:
        parts.append(_table(["Argument or flag", "Meaning"], rows))
    return "\n\n".join(parts)


#: The heading of each column of the presets' table, and its scenario key.
_PRESET_COLUMNS = {"Mesh, m²": "plant.area_m2", "Height, m": "control.height_m", "Cut-out, m/s": "control.vd_m_s"}


def presets() -> str:
    """A table of the presets, with the size of those that collect cloud water."""
    rows = []
    for name, description in scenarios.presets().items():
        scenario = scenarios.load(name)
        has_mesh = scenario.plant.kind == "airhes"
        sizes = [f"{scenario.value(key):,.0f}" if has_mesh else "" for key in _PRESET_COLUMNS.values()]
        rows.append([f"`{name}`", _plain(description), *sizes])
    return _table(["Preset", "What it is", *_PRESET_COLUMNS], rows)


def _plain(text: str) -> str:
    """Text for a terminal, as Markdown that shows the same."""
    pieces = text.split("`")
    for index in range(0, len(pieces), 2):  # The odd pieces are code.
        for mark in "*<$":
            pieces[index] = pieces[index].replace(mark, f"\\{mark}")
    return "`".join(pieces)


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = []
    for row in [header, ["---"] * len(header), *rows]:
        cells = [" ".join(cell.split()).replace("|", r"\|") for cell in row]
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)
