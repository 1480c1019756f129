"""Lists the tables that a scenario has for each kind of plant, and builds them from the merged layers."""

import pickle
from collections.abc import Iterable
from dataclasses import fields, replace
from typing import Any

import sim
import weather
from airhes_base.messages import Phrase
from airhes_model.money import Finance

from ..errors import ScenarioError
from . import tables
from .keys import Data, build, keys_of, nearest
from .kinds import KINDS, PRACTICAL, Kind
from .uncertainty import Uncertainty

#: The tables of a scenario file, in their order, each with the dataclass that declares its keys. None means that the
#: class depends on the kind of plant (see `kinds/`), and that some kinds have no such table. A kind
#: may also put a class with fewer keys in place of a shared one.
_TABLES: dict[str, type | None] = {
    "plant": None,
    "control": None,
    "design": None,
    "mesh": None,
    "balloon": None,
    "hose": None,
    "risk": None,
    "weather": tables.Weather,
    "estimate": weather.Estimate,
    "effects": sim.Effects,
    "operations": sim.Operations,
    "outages": sim.Outages,
    "crew": sim.Crew,
    "fleet": sim.Fleet,
    "store": None,
    "supply": None,
    "finance": Finance,
    "prices": None,
    "costs": None,
    "quotes": None,
    "constants": None,
    "report": tables.Report,
    "uncertainty": Uncertainty,
    "optimize": tables.Optimize,
    "alternatives": None,
    "plan": None,
    "nets": None,
    "parts": None,
    "telemetry": None,
    "order": None,
}


def _tables_of(kind: Kind) -> dict[str, type]:
    classes = {name: kind.tables.get(name, shared) for name, shared in _TABLES.items()}
    return {name: table for name, table in classes.items() if table}


#: For each kind of plant, the class of each of its tables.
TABLES = {kind.name: _tables_of(kind) for kind in KINDS.values()}

#: The keys of `[design]` that simulated weather follows.
_DESIGN_CLIMATE = ("mean_wind_m_s", "weibull_shape", "lwc_g_m3", "cloud_cover_pct")
#: The design climate's cloud base is this far under the working height.
_CLOUD_BELOW_M = 200.0
#: A study changes a few keys many times, so checked tables are cached by all that went into them. They are stored
#: pickled, so that no two scenarios share a dict.
_CACHE: dict[bytes, bytes] = {}
_CACHE_SIZE = 1024


class Schema:
    """Checks a scenario's data against the tables of its kind of plant, and builds those tables."""

    def __init__(self, given: Data) -> None:
        self.given = given
        self.kind = self._kind()
        self.types = TABLES[self.kind.name]
        self._check_tables()

    def build_tables(self) -> Data:
        """Each table by its name, or None where this kind of plant has no such table."""
        built = {name: self._table(name) for name in _TABLES if name not in ("weather", "effects", "outages")}
        built["weather"] = self._weather(built)
        built["effects"] = self._effects()
        built["outages"] = self._table("outages", seed=built["weather"].seed)
        return built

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
                    f"{key} is for a plant of the kind {' or '.join(owners)}, and this one is {self.kind.name}. ",
                    Phrase.unless_on_page("`airhes init --base PRESET` shows", "Simulate lists"),
                    " the keys that a plant has.",
                )

    def _check_tables(self) -> None:
        """Refuse anything at the top level that is not one of this kind's tables."""
        for name, table in self.given.items():
            if name in ("name", "description"):
                continue
            if name not in self.types:
                self._check_applies(name)
                if isinstance(table, dict):
                    raise ScenarioError(f"{name} is not a table. Did you mean {nearest(name, self.types)}?")
                raise ScenarioError(
                    f"{name} is not a key. Did you mean {nearest(name, [*keys_of(self.types), 'base'])}?"
                )
            if not isinstance(table, dict):
                raise ScenarioError(
                    f"{name} is a table, so it cannot be {table!r}. Set one of its keys, as {name}.KEY."
                )

    def _weather(self, built: Data) -> tables.Weather:
        """Simulated weather has the design climate at the working height, except in the keys that are set."""
        height_m = built["plant"].standing_height_m or built["control"].height_m
        reference_m = self._table("weather", reference_height_m=height_m).reference_height_m
        design_climate = {name: value for name, value in vars(built["design"]).items() if name in _DESIGN_CLIMATE}
        return self._table(
            "weather",
            reference_height_m=reference_m,
            table_height_m=height_m,
            cloud_base_m=max(reference_m - _CLOUD_BELOW_M, 0.0),
            air_density_kg_m3=built["constants"].air_density_kg_m3,
            **design_climate,
        )

    def _effects(self) -> sim.Effects:
        """By default, the effects that act on this kind of plant are on."""
        acting = self.kind.effects
        effects = self._table("effects", **{name: name in acting for name in vars(sim.Effects())})
        foreign = [name for name in effects.active if name not in acting]
        if self.kind.spare_tables:  # A file saved for the other hardware lists that hardware's effects, and must open.
            return replace(effects, **dict.fromkeys(foreign, False))
        if foreign:
            raise ScenarioError(
                f"effects.{foreign[0]} does not act on a plant of the kind {self.kind.name}. "
                f"Its effects are {', '.join(acting)}."
            )
        return effects

    def _table(self, name: str, **defaults: object) -> Any:
        """One table, from the cache if it is there. `defaults` replace those that its class declares."""
        table = self.types.get(name)
        if table is None:
            return None
        try:
            inputs = pickle.dumps((table, name, self.given.get(name), defaults, self.kind.defaults.get(name)))
        except (pickle.PicklingError, TypeError, AttributeError):
            return self._build(table, name, defaults)
        stored = _CACHE.get(inputs)
        if stored:
            return pickle.loads(stored)
        if len(_CACHE) >= _CACHE_SIZE:
            _CACHE.clear()
        built = self._build(table, name, defaults)
        _CACHE[inputs] = pickle.dumps(built)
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
