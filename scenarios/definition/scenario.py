"""A scenario: a plant, its control, its weather and the assumptions of a run."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from functools import cached_property
from html import escape
from pathlib import Path

import numpy as np
import xarray as xr

import sim
import weather
from airhes_base.arguments import checked
from sim.simulation import Time
from weather.dataset import axis_of
from weather.reading import find_files, reach_m
from weather.timeline import usual_step_s

from ..errors import ScenarioError
from . import DEFAULT_PRESET, checks, layers, tables
from .hardware import PRACTICAL_TABLES
from .keys import Data, build, keys_of
from .known_inputs import known_keys, ranged_defaults
from .policies import announce, make_policy, policy_code
from .schema import Schema
from .writing import template, to_toml, toml_value, with_unset_words

Progress = Callable[[float], None]

#: The design climate's cloud starts this far under the working height.
_CLOUD_BELOW_M = 200.0
_FROM_DESIGN = ("mean_wind_m_s", "weibull_shape", "lwc_g_m3", "cloud_cover_pct")
_LONGEST_STEP_H = 24


@checked(ScenarioError)
def load(name: str | Path = DEFAULT_PRESET, overrides: Mapping[str, object] | None = None) -> Scenario:
    """A scenario from a preset's name or a file, with overrides such as `{"weather.years": 30}`."""
    below = layers.read_layers(name)
    return Scenario(_overridden(below[-1], overrides or {}), [each.get("plant") for each in below])


def presets() -> dict[str, str]:
    """The name and description of each preset."""
    return {name: data["description"] for name, data in layers.preset_data().items()}


def _overridden(given: Data, overrides: Mapping[str, object]) -> Data:
    layers.check_size(overrides, "the overrides")
    return layers.merge(given, layers.with_paths_from(Path(), layers.nested(overrides)))


def _without_bookkeeping(given: Data) -> Data:
    """`uncertainty.known` and `uncertainty.fit` choose what is drawn. They change the result of no case."""
    table = given.get("uncertainty", {})
    kept = {key: value for key, value in table.items() if key not in ("known", "fit")}
    if len(kept) == len(table):
        return given
    return {name: kept if name == "uncertainty" else each for name, each in given.items() if kept or each is not table}


class Scenario(tables.Tables):
    """Each table of the file is an attribute. Make one with `load`, and others from it with `changed`."""

    _wanted = "a Scenario, as scenarios.load gives"

    def __init__(self, given: Data, earlier_plants: Sequence[object] = ()) -> None:
        #: The table `plant` as each layer left it.
        self._plants = [*(each for each in earlier_plants if each != given.get("plant")), given.get("plant")]
        #: The keys that were set, as opposed to those left at their defaults.
        self.given = given
        self.name = str(given.get("name") or "scenario")
        self.description = str(given.get("description") or "")
        schema = Schema(given)
        self.kind = schema.kind
        self.table_types = schema.types
        self._table = schema.table
        self.plant, self.control, self.design = self._table("plant"), self._table("control"), self._table("design")
        self.constants, self.prices = self._table("constants"), self._table("prices")
        self.weather, self.estimate = self._weather_table(), self._table("estimate")
        self.effects, self.operations = self._effects_table(), self._table("operations")
        self.outages = self._table("outages", seed=self.weather.seed)
        shared = "finance", "report", "uncertainty", "optimize", "store", "supply", "telemetry", "order"
        for name in (*shared, "alternatives", "plan", *PRACTICAL_TABLES):
            setattr(self, name, self._table(name))
        if self.uncertainty.ranges or self.uncertainty.known or self.uncertainty.fit is not None:
            self.uncertainty.check(keys_of(self.table_types))
        checks.check_control(self.control)
        self.kind.check(self)

    @checked(ScenarioError)
    def changed(self, overrides: Mapping[str, object]) -> Scenario:
        """This scenario with other values for some keys. None returns a key to its default."""
        return Scenario(_overridden(self.given, overrides), self._plants)

    def ideal(self) -> Scenario:
        """This scenario with every effect off."""
        return self.changed({"effects": dict.fromkeys(self.kind.effects, False)})

    def check_value(self, key: str, value: object) -> None:
        """Refuse a value that a `table.key` can never hold, whatever the others are."""
        table, name = key.split(".")
        build(self.table_types[table], table, {name: value}, ())

    @checked(ScenarioError)
    def on_hardware_of(self, other: Scenario) -> Scenario:
        """This scenario's control, flying the plant that is sized for another. Its `changed` ones are sized anew."""
        flown = Scenario(self.given)
        flown.built = replace(self.built, hardware=other.built.design)  # type: ignore[type-var]
        return flown

    @cached_property
    def built(self) -> tables.Built:
        """The plant for the engine, sized by its closed form."""
        return self.kind.build(self)

    def closed_form(self) -> dict[str, float]:
        """Size, yield and cost in the design climate."""
        return asdict(self.built.design)

    def load_weather(self, progress: Progress | None = None) -> xr.Dataset:
        """Read the scenario's weather files, fetch the weather of its place, or else generate its weather."""
        if not self.weather.has_record:
            return self.kind.prepared(self, weather.generate(self.weather))
        return self.kind.prepared(
            self, weather.read(self.weather, self.estimate, progress, height_m=self.working_height_m)
        )

    @checked(ScenarioError)
    def simulation(self, policy: sim.Policy | None = None) -> sim.Simulation:
        checks.check_height(self.control, self.built.rig.tether_length_m)
        if self.effects.operations:
            checks.check_relaunch(self.control)
        return sim.Simulation(
            self.built, policy or make_policy(self.control), self.effects, self.operations, self.outages
        )

    @checked(ScenarioError)
    def simulate(
        self,
        weather: xr.Dataset | None = None,
        *,
        policy: sim.Policy | None = None,
        state: sim.State | None = None,
        until: Time | None = None,
        progress: Progress | None = None,
    ) -> sim.Result:
        """Run through the weather; by default, the scenario's own.

        A run can stop `until` a time and go on from a `state`.
        """
        simulation = self.simulation(policy)
        return simulation.run(self.usable(weather), state=state, until=until, progress=progress)

    @checked(ScenarioError)
    def bridge(
        self, weather: xr.Dataset | None = None, *, policy: sim.Policy | None = None, progress: Progress | None = None
    ) -> list[Data]:
        """The steps from the paper's figure to the run's."""
        return sim.bridge(self.simulation(policy), self.usable(weather), self.control, progress)

    @checked(ScenarioError)
    def usable(self, record: xr.Dataset | None) -> xr.Dataset:
        """The weather, if it can tell what this plant would do."""
        record = self.load_weather() if record is None else self.kind.prepared(self, record)
        first = axis_of(record, "time")[:1000] if "time" in record else np.empty(0)
        if first.dtype.kind == "M" and (step_h := usual_step_s(first) / 3600) > _LONGEST_STEP_H:
            raise ScenarioError(
                f"the weather has one sample in {step_h / 24:.0f} days, as monthly means do. Means hide the storms and "
                "the cloud's spells, so they cannot drive a run. Use hourly to six-hourly data."
            )
        weather.check_form(record)
        if self.working_height_m > reach_m(measured_m := record.attrs.get("measured_at_m", np.inf)):
            raise ScenarioError(
                f"the weather was read as it is at {measured_m:g} m, far under this plant. Read its files anew: "
                f"give them to --weather, or use weather.read with height_m={self.working_height_m:g}."
            )
        heights = axis_of(record, "height")
        if len(heights) > 1 and heights[-1] < self.working_height_m:
            raise ScenarioError(
                f"the weather reaches {heights[-1]:g} m above ground, and the plant works at "
                f"{self.working_height_m:g} m. "
                "Lower control.height_m, or use weather with higher levels."
            )
        return record

    def to_toml(self) -> str:
        """The complete scenario file, which gives this scenario again."""
        return to_toml(self.name, self.description, self.tables_in_use())

    @property
    def acting_tables(self) -> list[str]:
        """Those of other hardware are left out, unless keys are set in them."""
        return [name for name in self.table_types if name not in self.kind.spare_tables or self.given.get(name)]

    def tables_in_use(self, finds_files: bool = True) -> dict[str, Data]:
        """The keys that bear on a run, by default with each glob replaced by its files."""
        used = {name: dict(vars(getattr(self, name))) for name in self.acting_tables}
        kept: type = weather.Source if self.weather.has_record else weather.Climate
        names = [*(field.name for field in fields(kept)), "latitude_deg", "longitude_deg"]
        used["weather"] = {name: used["weather"][name] for name in names}
        if self.given.get("weather", {}).get("table_height_m") is None:  # Stated, it would not follow another height.
            used["weather"].pop("table_height_m", None)
        used["effects"] = {name: used["effects"][name] for name in self.kind.effects}
        used["uncertainty"] = self._saved_uncertainty()
        if not self.weather.has_record:
            del used["estimate"]
        elif finds_files:
            used["weather"]["files"] = [str(path) for path in find_files(self.weather.files)]
        return used

    def _saved_uncertainty(self) -> Data:
        """With what a list of every key would lose: the keys set to their defaults, and what was taken away."""
        table = dict(vars(self.uncertainty))
        table["ranges"] = with_unset_words(table["ranges"])
        named = set(self.uncertainty.known)
        known = [key for key in known_keys(self.given) if key in named or self.value(key) == ranged_defaults()[key]]
        table["known"] = sorted(known) or None
        if table["fit"] is None and "fit" in self.given.get("uncertainty", {}):
            table["fit"] = layers.UNSET
        return {key: value for key, value in table.items() if value is not None}

    def __reduce__(self) -> tuple:
        return Scenario, (self.given,)

    def __repr__(self) -> str:
        return f"<Scenario {self.name}>"

    def _repr_html_(self) -> str:
        keys = [f"{name}.{key}" for name in self.table_types for key in self.given.get(name, {})]
        rows = "".join(f"<tr><th>{key}</th><td>{escape(toml_value(self.value(key)))}</td></tr>" for key in keys)
        return (
            f"<p><b>{escape(self.name)}</b> {escape(self.description)}</p>"
            f"<details><summary>The keys that are set</summary><table>{rows}</table></details>"
        )

    def _fingerprint_(self) -> object:
        announce(self.control.policy)  # A study hashes its cases here, and may run them on other machines.
        return [_without_bookkeeping(self.given), policy_code(self.control.policy)]

    def _effects_table(self) -> sim.Effects:
        effects = self._table("effects", **{name: name in self.kind.effects for name in vars(sim.Effects())})
        if self.kind.spare_tables:  # A file that is complete for other hardware has its effects too.
            return replace(effects, **{name: False for name in effects.active if name not in self.kind.effects})
        idle = [name for name in effects.active if name not in self.kind.effects]
        if idle:
            raise ScenarioError(
                f"effects.{idle[0]} does not act on a plant of the kind {self.kind.name}. "
                f"Its effects are {', '.join(self.kind.effects)}."
            )
        return effects

    def _weather_table(self) -> tables.Weather:
        """Unless it says otherwise, simulated weather is the design climate."""
        design = self.design
        height_m = self.working_height_m
        reference_m = self._table("weather", reference_height_m=height_m).reference_height_m
        return self._table(
            "weather",
            reference_height_m=reference_m,
            table_height_m=height_m,
            cloud_base_m=max(reference_m - _CLOUD_BELOW_M, 0.0),
            **{name: value for name, value in vars(design).items() if name in _FROM_DESIGN},
            air_density_kg_m3=self.constants.air_density_kg_m3,
        )


def example_file(base: str) -> str:
    """A commented scenario file that starts from a preset or another file."""
    scenario = load(base)
    base = base if base in presets() else str(Path(base).resolve())
    return template(scenario, scenario.given, scenario.acting_tables, scenario.kind.effects, base)
