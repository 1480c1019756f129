"""Checks a table of a scenario file against the dataclass that declares its keys, and suggests misspelt ones."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass
from difflib import SequenceMatcher
from functools import cache
from typing import Annotated, Any, TypeVar, get_args

import pydantic

from airhes_base.keys import BOUNDS, bounds_in_words
from sim.settings import SimulationError

from ..errors import ScenarioError

Table = TypeVar("Table")
#: Values of keys as a file or a user gives them, before they are checked.
Data = dict[str, Any]

#: A number nearer to 0 than this is read as 0, since products of such numbers would underflow.
SMALLEST = 1e-9


def nearest(word: str, known: Iterable[str]) -> str:
    """The known word most like this one. Leaving off a unit or a table counts for little."""

    def likeness(candidate: str) -> float:
        word_key = word.lower().rpartition(".")[2]
        key = candidate.rpartition(".")[2]
        ratios = SequenceMatcher(None, word.lower(), candidate).ratio() + SequenceMatcher(None, word_key, key).ratio()
        return ratios + 0.6 * key.startswith(word_key) + 0.6 * (key == word_key)

    return max(known, key=likeness)


def keys_of(tables: Mapping[str, type]) -> dict[str, Field]:
    """The declaration of each key of these tables, by `table.key`."""
    return {f"{name}.{field.name}": field for name, table in tables.items() for field in fields(table)}


def table_in(data: Data, name: str) -> Data:
    """A table of data that is not checked yet. It is empty if it is missing or no table, which `schema` refuses."""
    table = data.get(name)
    return table if isinstance(table, dict) else {}


def build(table: type[Table], name: str, given: Mapping[str, object], known: Iterable[str]) -> Table:
    """An instance of `table` from checked values. `known` are the keys to suggest in place of an unknown one."""
    declared = {field.name: field for field in fields(table)}  # type: ignore[arg-type]
    values: Data = {}
    for key, value in given.items():
        path = f"{name}.{key}"
        if key not in declared:
            raise ScenarioError(f"{path} is not a key. Did you mean {nearest(path, known)}?")
        inner_table = _inner_table(declared[key])
        if inner_table and isinstance(value, Mapping):
            values[key] = build(inner_table, path, value, keys_of({path: inner_table}))
        else:
            values[key] = _checked(table, declared[key], path, value)
    required = [key for key, field in declared.items() if field.default is MISSING and field.default_factory is MISSING]
    lacking = [key for key in required if key not in given]
    if lacking:
        raise ScenarioError(f"{name} lacks {', '.join(lacking)}. Add them.")
    try:
        return table(**values)
    except SimulationError as error:  # Of keys that are wrong together.
        raise ScenarioError(str(error)) from None


def _inner_table(field: Field) -> type | None:
    """The dataclass that a key may hold as a table of its own, as `plant.collector` may."""
    return next((option for option in get_args(field.type) if isinstance(option, type) and is_dataclass(option)), None)


def _checked(table: type, field: Field, key: str, value: object) -> object:
    """The value in the key's type, if it is of that type and within the key's bounds."""
    options = (field.type, *get_args(field.type))
    if str in options and type(value) in (int, float) and float not in options:
        value = str(value)  # As in weather.start = 2018.
    elif int in options and isinstance(value, float) and value.is_integer():
        value = int(value)
    elif field.type == tuple[str, ...] and isinstance(value, str):
        value = [value]
    try:
        checked = _adapter(table, field.name).validate_json(json.dumps(value, default=_plain), strict=True)
    except pydantic.ValidationError as error:
        raise ScenarioError(f"{key} is {value!r}, but {_requirement(error, field)}.") from None
    if isinstance(checked, float) and 0 < checked < field.metadata.get("least", 0):
        raise ScenarioError(f"{key} is {value!r}, but it must be {bounds_in_words(field)}.")
    if isinstance(checked, float) and checked < SMALLEST and field.metadata.get("gt") == 0:
        raise ScenarioError(f"{key} is {value!r}, but it must be at least {SMALLEST:g}.")
    return _rounded_to_zero(checked)


def _requirement(error: pydantic.ValidationError, field: Field) -> str:
    """What the value must be, in words for someone who edits a scenario file."""
    problem = error.errors()[0]
    if problem["type"].startswith(("greater", "less")):
        subject = "each" if problem["loc"] else "it"
        return f"{subject} must be {bounds_in_words(field)}"
    if problem["type"] in ("float_type", "int_type"):
        if int in (field.type, *get_args(field.type)):
            return "it must be a whole number, with no quotes or unit"
        return "it must be a number, with a decimal point and no quotes or unit"
    return problem["msg"].replace("Input should", "it must")


def _rounded_to_zero(value: object) -> object:
    if isinstance(value, tuple):
        return tuple(map(_rounded_to_zero, value))
    return 0.0 if isinstance(value, float) and 0 < abs(value) < SMALLEST else value


def _plain(value: object) -> object:
    """Dates, paths and NumPy's numbers, as JSON can hold them."""
    if hasattr(value, "isoformat"):
        return value.isoformat()
    if hasattr(value, "tolist"):
        return value.tolist()
    return str(value)


@cache
def _adapter(table: type, name: str) -> pydantic.TypeAdapter:
    """The validator of one key's type and bounds."""
    field = next(field for field in fields(table) if field.name == name)
    bounds: Data = {bound: field.metadata[bound] for bound in BOUNDS if bound in field.metadata}
    if field.type == tuple[float, ...]:  # Its bounds are those of each item.
        item: Any = Annotated[float, pydantic.Field(**bounds, allow_inf_nan=False)]
        return pydantic.TypeAdapter(tuple[item, ...])
    kind: Any = str if _inner_table(field) else field.type
    return pydantic.TypeAdapter(
        Annotated[kind, pydantic.Field(**bounds)], config=pydantic.ConfigDict(allow_inf_nan=False)
    )
