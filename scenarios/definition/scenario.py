"""A scenario: a plant, its control, its weather and the assumptions of a run."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, fields, replace
from functools import cached_property

import xarray as xr

import sim
import weather
from airhes_base.arguments import checked
from sim.simulation import Process, Time

from ..errors import ScenarioError
from . import checks, layers, tables, writing
from .keys import Data, build, keys_of
from .known_inputs import without_bookkeeping
from .policies import announce, make_policy, policy_code
from .schema import Schema

Progress = Callable[[float], None]


class Scenario(tables.Tables):
    """A plant, its control, its weather and the assumptions of a run.

    Make one with `load`, and others from it with `changed`. Each table of the scenario file is an attribute, and each
    key is an attribute of its table, as in `scenario.plant.area_m2`.

    Parameters
    ----------
    given
        The keys that are set, as a dict of tables. It is kept as the attribute `given`.
    earlier_plants
        The table `plant` as each base left it. It serves to warn when the area changes and fixed sizes do not.
    """

    _wanted = "a Scenario, as scenarios.load gives"

    def __init__(self, given: Data, earlier_plants: Sequence[object] = ()) -> None:
        plant = given.get("plant")
        self._plant_history = [*(each for each in earlier_plants if each != plant), plant]
        self.given = given
        self.name = str(given.get("name") or "scenario")
        self.description = str(given.get("description") or "")
        schema = Schema(given)
        self.kind = schema.kind
        self.table_types = schema.types
        vars(self).update(schema.build_tables())
        if self.uncertainty.ranges or self.uncertainty.known or self.uncertainty.fit is not None:
            self.uncertainty.check(keys_of(self.table_types))
        checks.check_control(self.control)
        checks.check_demand(self.control, self.supply)
        self.kind.check(self)

    @checked(ScenarioError)
    def changed(self, overrides: Mapping[str, object]) -> Scenario:
        """Make a copy with other values for some keys.

        Parameters
        ----------
        overrides
            Values by `table.key`. None returns a key to its default.

        Returns
        -------
        Scenario

        Raises
        ------
        ScenarioError
            If a key is unknown, a value is out of bounds, or keys contradict each other.

        Examples
        --------
        >>> airhes.load("pilot-sized").changed({"control.vd_m_s": 15}).control.vd_m_s
        15.0
        """
        return Scenario(layers.with_overrides(self.given, overrides), self._plant_history)

    def ideal(self) -> Scenario:
        """Make a copy with every effect off, so that a simulation shares the closed form's assumptions."""
        return self.changed({"effects": dict.fromkeys(self.kind.effects, False)})

    def check_value(self, key: str, value: object) -> None:
        """Raise a `ScenarioError` for a value that a key can never hold, whatever the other keys are.

        Parameters
        ----------
        key
            As `table.key`.
        value
            The value to check.
        """
        table, name = key.split(".")
        build(self.table_types[table], table, {name: value}, ())

    @checked(ScenarioError)
    def on_hardware_of(self, other: Scenario) -> Scenario:
        """Make a copy whose control flies the plant that is sized for another scenario.

        Parameters
        ----------
        other
            The scenario that sizes the balloon, the hose and the tether.

        Returns
        -------
        Scenario
            Those made from it with `changed` are sized anew.
        """
        flown = Scenario(self.given)
        flown.built = replace(self.built, hardware=other.built.design)  # type: ignore[type-var]
        return flown

    @cached_property
    def built(self) -> tables.Built:
        """The plant for the engine, sized by its closed form."""
        return self.kind.build(self)

    def closed_form(self) -> dict[str, float]:
        """Size the plant, and give its yield and cost in the climate of `[design]`, with no simulation.

        Returns
        -------
        dict
            The figures of `airhes design`. Units are in their names.
        """
        return asdict(self.built.design)

    def load_weather(self, progress: Progress | None = None) -> xr.Dataset:
        """Read the scenario's weather files, fetch the weather of its place, or else generate its weather.

        Parameters
        ----------
        progress
            Is told the share that is done, from 0 to 1.

        Returns
        -------
        xarray.Dataset
            The record, on time and height above ground.

        Raises
        ------
        weather.WeatherError
            If the files cannot be read, or the place cannot be fetched.
        """
        if self.weather.has_record:
            record = weather.read(self.weather, self.estimate, progress, height_m=self.working_height_m)
        else:
            record = weather.generate(self.weather)
        return self.kind.prepared(self, record)

    @checked(ScenarioError)
    def simulation(self, policy: sim.Policy | None = None) -> sim.Simulation:
        """Set up the engine for this scenario, without running it.

        Parameters
        ----------
        policy
            A control policy object, to use in place of `control.policy`.

        Returns
        -------
        sim.Simulation
        """
        checks.check_height(self.control, self.built.rig.tether_length_m)
        if self.effects.operations:
            checks.check_relaunch(self.control)
        return sim.Simulation(
            plant=self.built,
            policy=policy or make_policy(self.control),
            effects=self.effects,
            operations=self.operations,
            outages=self.outages,
            crew=self.crew,
            fleet=self.fleet,
            supply=self.supply,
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
        processes: Sequence[Process] = (),
    ) -> sim.Result:
        """Run the plant through the weather.

        Parameters
        ----------
        weather
            A record as `weather.read` gives. By default, the scenario's own weather.
        policy
            A control policy object, to use in place of `control.policy`.
        state
            The `state` of an earlier result, from which the run goes on.
        until
            The time in UTC at which to stop, such as `"2002-01-01"`. By default, the end of the weather.
        progress
            Is told the share that is done, from 0 to 1.
        processes
            SimPy processes of your own. Each is started once for each plant, as `process(env, plant)`: see
            `sim.PlantHandle`. No run can go on from the state of one that had them.

        Returns
        -------
        sim.Result
            The totals, the time series and the events.

        Raises
        ------
        ScenarioError
            If the plant cannot fly as it is set up, or the weather cannot drive it.

        Examples
        --------
        >>> result = airhes.load("pilot-sized", {"weather.years": 1}).simulate()
        >>> by_season = result.totals("season")
        """
        simulation = self.simulation(policy)
        return simulation.run(self.usable(weather), state=state, until=until, progress=progress, processes=processes)

    @checked(ScenarioError)
    def bridge(
        self, weather: xr.Dataset | None = None, *, policy: sim.Policy | None = None, progress: Progress | None = None
    ) -> list[Data]:
        """Build the loss waterfall from the paper's figure to the run's. Each effect costs a further run.

        Parameters
        ----------
        weather, policy, progress
            As for `simulate`.

        Returns
        -------
        list of dict
            For each step, its name under `step`, and the mean yield after it.
        """
        return sim.bridge(self.simulation(policy), self.usable(weather), self.control, progress)

    @checked(ScenarioError)
    def usable(self, record: xr.Dataset | None) -> xr.Dataset:
        """Check that weather can drive this plant, and add what the plant needs, such as the sun's path.

        Parameters
        ----------
        record
            The weather, or None for the scenario's own.

        Returns
        -------
        xarray.Dataset

        Raises
        ------
        ScenarioError
            If its samples are more than a day apart, or it does not reach the working height.
        """
        record = self.load_weather() if record is None else self.kind.prepared(self, self._on_own_hill(record))
        checks.check_weather(record, self.working_height_m)
        if self.is_net and self.plant.facing_deg is not None:
            checks.check_direction(record, self.plant.facing_deg)
        return record

    def _on_own_hill(self, record: xr.Dataset) -> xr.Dataset:
        """A record that a program passes in is taken to be from the foot of `weather.hill_m`, unless it says not."""
        if not self.weather.hill_m or record.attrs.get("simulated"):
            return record
        weather.check_form(record)
        return weather.on_hill(record, self.weather.hill_m, self.estimate, height_m=self.working_height_m)

    def to_toml(self) -> str:
        """Give the text of the complete scenario file, from which `load` makes this scenario again."""
        return writing.to_toml(self.name, self.description, self.tables_in_use())

    @property
    def acting_tables(self) -> list[str]:
        """The names of the tables. Those that only other hardware uses are left out, unless keys are set in them."""
        with_keys = [name for name, table in self.table_types.items() if fields(table)]
        return [name for name in with_keys if name not in self.kind.spare_tables or self.given.get(name)]

    def tables_in_use(self, finds_files: bool = True) -> dict[str, Data]:
        """Give every key that bears on a run, whether set or left at its default.

        Parameters
        ----------
        finds_files
            Replace each glob in `weather.files` by the files that it matches.

        Returns
        -------
        dict
            For each table, its values by key.
        """
        return writing.complete_tables(self, self.given, self.acting_tables, self.kind.effects, finds_files)

    def __reduce__(self) -> tuple:
        return Scenario, (self.given,)

    def __repr__(self) -> str:
        return f"<Scenario {self.name}>"

    def _repr_html_(self) -> str:
        keys = [f"{name}.{key}" for name in self.table_types for key in self.given.get(name, {})]
        return writing.to_html(self.name, self.description, {key: self.value(key) for key in keys})

    def _fingerprint_(self) -> object:
        """All that bears on a result, for the hash under which a checkpoint keeps it."""
        announce(self.control.policy)  # A study hashes its cases here, and may run them on other machines.
        return [without_bookkeeping(self.given), policy_code(self.control.policy)]
