"""What a twin's state remembers of its scenario. A table may gain keys: at their defaults, they change no mark."""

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
    return fingerprint([_marked(scenario, name) for name in _MODEL_TABLES + _PRACTICAL_TABLES * scenario.is_practical])


def table_hash(scenario: Scenario, name: str, **instead: object) -> str:
    return _text(getattr(scenario, name), _marked(scenario, name) | instead)


def _marked(scenario: Scenario, name: str) -> Data:
    table = getattr(scenario, name)
    given = scenario.given.get(name, {})
    defaults = vars(getattr(_bare(scenario.kind.name), name))
    return _keys(table, {key: defaults[key] if given.get(key) is not None else getattr(table, key) for key in defaults})


def _keys(table: object, defaults: Data) -> Data:
    """The keys that marks have always held, and then any others that are not at their defaults."""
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
    return Scenario({"plant": {"kind": kind}})
