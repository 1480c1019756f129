"""Which tables a scenario has, and building each from what was given."""

import pickle
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

import sim
import weather
from airhes_model.money import Finance

from ..errors import ScenarioError
from . import tables
from .keys import Data, build, keys_of, nearest
from .kinds import KINDS, PRACTICAL, Kind
from .uncertainty import Uncertainty

#: The tables of a scenario file, in their order. Those that are None follow the plant's kind, which may not have them.
_TABLES: dict[str, type | None] = {
    "plant": None,
    "control": None,
    "design": None,
    **dict.fromkeys(("mesh", "balloon", "hose", "risk")),
    "weather": tables.Weather,
    "estimate": weather.Estimate,
    "effects": sim.Effects,
    "operations": sim.Operations,
    "outages": sim.Outages,
    "store": None,
    "supply": None,
    "finance": Finance,
    **dict.fromkeys(("prices", "costs", "quotes")),
    "constants": None,
    "report": tables.Report,
    "uncertainty": Uncertainty,
    "optimize": tables.Optimize,
    "alternatives": None,
    "plan": None,
    "telemetry": None,
    "order": None,
}
TABLES = {
    kind.name: {name: table for name, shared in _TABLES.items() if (table := shared or kind.tables.get(name))}
    for kind in KINDS.values()
}
#: Tables by all that went into them. Both are pickled, so that no two scenarios share a dict.
_LATELY: dict[bytes, bytes] = {}
_MOST_KEPT = 1024


class Schema:
    """The given data, held against the tables of its plant's kind."""

    def __init__(self, given: Data) -> None:
        self.given = given
        self.kind = self._kind()
        self.types = TABLES[self.kind.name]
        self._check_tables()

    def _kind(self) -> Kind:
        plant = self.given.get("plant")
        name = (plant.get("kind") if isinstance(plant, dict) else None) or "airhes"
        if not isinstance(name, str) or name not in KINDS:
            raise ScenarioError(
                f"plant.kind is {name!r}. Did you mean {nearest(str(name), KINDS)}? There are {', '.join(KINDS)}."
            )
        is_practical = name == PRACTICAL.name and isinstance(plant, dict) and plant.get("hardware") == "practical"
        return PRACTICAL if is_practical else KINDS[name]

    def _check_applies(self, name: str, keys: Iterable[str] = ()) -> None:
        """Refuse a table or keys that only other kinds of plant have."""
        for key in [f"{name}.{each}" for each in keys] or [name]:
            owners = [kind for kind, types in TABLES.items() if key in types or key in keys_of(types)]
            if owners:
                raise ScenarioError(
                    f"{key} is for a plant of the kind {' or '.join(owners)}, and this one is {self.kind.name}. "
                    "`airhes init --base PRESET` shows the keys that a plant has."
                )

    def _check_tables(self) -> None:
        for name, table in self.given.items():
            if name in ("name", "description"):
                continue
            if name not in self.types:
                self._check_applies(name)
                options = [*self.types] if isinstance(table, dict) else [*keys_of(self.types), "base"]
                raise ScenarioError(
                    f"{name} is not a {'table' if isinstance(table, dict) else 'key'}. "
                    f"Did you mean {nearest(name, options)}?"
                )
            if not isinstance(table, dict):
                raise ScenarioError(
                    f"{name} is a table, so it cannot be {table!r}. Set one of its keys, as {name}.KEY."
                )

    def table(self, name: str, **defaults: object) -> Any:
        """A study changes a few keys many times, so a table that was checked lately is used again."""
        table = self.types.get(name)
        if table is None:
            return None
        try:
            inputs = pickle.dumps((table, name, self.given.get(name), defaults, self.kind.defaults.get(name)))
        except (pickle.PicklingError, TypeError, AttributeError):
            return self._build(table, name, defaults)
        stored = _LATELY.get(inputs)
        if stored:
            return pickle.loads(stored)
        if len(_LATELY) >= _MOST_KEPT:
            _LATELY.clear()
        built = self._build(table, name, defaults)
        _LATELY[inputs] = pickle.dumps(built)
        return built

    def _build(self, table: type, name: str, defaults: Data) -> Any:
        declared = {field.name for field in fields(table)}
        given = {
            key: value for key, value in self.given.get(name, {}).items() if value is not None or key not in declared
        }
        unknown = sorted(given.keys() - declared)
        if unknown:
            self._check_applies(name, unknown)
        built: Any = build(table, name, given, keys_of(self.types) if unknown else ())
        defaults |= self.kind.defaults.get(name, {})
        unset = {key: value for key, value in defaults.items() if key not in given}
        return replace(built, **unset) if unset else built
