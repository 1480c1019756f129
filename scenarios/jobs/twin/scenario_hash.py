"""The hashes by which a twin's state notices that its scenario has changed.

A hash must stay the same from release to release, or every stored state would be computed again. So it always holds the
keys that are listed in `first_twin_keys.toml`, and any other key only if it is not at its default.
"""

from dataclasses import MISSING, fields, is_dataclass
from functools import cache

from ...compute.checkpoint import fingerprint
from ...definition.keys import Data
from ...definition.layers import bundled
from ...definition.scenario import Scenario

_MODEL_TABLES = ("plant", "control", "design", "constants", "estimate", "effects", "operations", "outages")
_PRACTICAL_TABLES = ("mesh", "balloon", "hose", "risk")


def model_hash(scenario: Scenario) -> str:
    """A hash of all the keys that bear on the model."""
    tables = list(_MODEL_TABLES)
    if scenario.kind.has_real_parts:
        tables += [name for name in _PRACTICAL_TABLES if name in scenario.table_types]
    return fingerprint([_hashed_keys(scenario, name) for name in tables])


def table_hash(scenario: Scenario, name: str, **instead: object) -> str:
    """A text that identifies one table, with the values in `instead` in place of its own."""
    return _text(getattr(scenario, name), _hashed_keys(scenario, name) | instead)


def _hashed_keys(scenario: Scenario, name: str) -> Data:
    """The keys of a table that count. One that the user has not set is taken to be at its default."""
    table = getattr(scenario, name)
    given = scenario.given.get(name, {})
    defaults = vars(getattr(_bare(scenario.kind.name), name))
    return _keys(table, {key: defaults[key] if given.get(key) is not None else getattr(table, key) for key in defaults})


def _keys(table: object, defaults: Data) -> Data:
    """The listed keys of a table, and then any others that are not at their defaults."""
    names = _first_keys().get(type(table).__name__, "").split()
    names += sorted(key for key in defaults if key not in names and getattr(table, key) != defaults[key])
    values = {key: getattr(table, key) for key in names}
    for key, value in values.items():
        if is_dataclass(value):
            inner = {f.name: f.default if f.default_factory is MISSING else f.default_factory() for f in fields(value)}
            values[key] = _text(value, _keys(value, inner))
    return values


def _text(table: object, values: Data) -> str:
    return f"{type(table).__name__}({', '.join(f'{key}={value!r}' for key, value in values.items())})"


@cache
def _first_keys() -> Data:
    return bundled("first_twin_keys.toml")


@cache
def _bare(kind: str) -> Scenario:
    """A scenario with every key at its default."""
    return Scenario({"plant": {"kind": kind}})
