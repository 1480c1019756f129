"""What the twin's jobs share: a scenario's model set up to run beside a log, and the comparison as a Dataset."""

from dataclasses import replace

import numpy as np
import xarray as xr

import sim
from airhes_base.notes import with_code
from sim.names import attributes_of
from sim.twin import Columns, Replay, Telemetry
from weather.dataset import Array, Floats
from weather.fetching import FIRST_DAY, time_now
from weather.note_codes import NoteCode
from weather.timeline import moment

from ...definition.scenario import Scenario
from ...errors import ScenarioError

#: The columns of a comparison that go into a result, with their names there.
_STORED = {
    "hours": "hours",
    "water": "water_m3_per_h",
    "expected_water": "expected_water_m3_per_h",
    "tension": "tension_n",
    "expected_tension": "expected_tension_n",
    "height": "height_m",
    "planned_height": "expected_height_m",
}


def replay_of(scenario: Scenario) -> Replay:
    """The scenario's model, ready to run beside a log."""
    if not scenario.kind.collects_water:
        raise ScenarioError(f"the twin works on a log of water, and {scenario.name} collects none.")
    return Replay(twin_simulation(scenario), scenario.working_height_m, scenario.built.design.water_m3_per_h)


def twin_simulation(scenario: Scenario) -> sim.Simulation:
    """The engine for one real plant. It has no crew, since a log does not tell where the teams are."""
    if scenario.fleet.plants > 1:
        raise ScenarioError(
            f"the twin follows one plant and its log, not a fleet, and fleet.plants is {scenario.fleet.plants}. "
            "Set it to 1, and give each plant a twin of its own."
        )
    simulation = scenario.simulation()
    if getattr(simulation.policy, "is_bound", False):
        raise ScenarioError(
            f"the twin cannot follow the policy {scenario.control.policy}, which knows all the weather in advance. It "
            "is an upper bound, and no real plant flies it. Set control.policy to threshold."
        )
    if getattr(simulation.policy, "process", None):
        raise ScenarioError(
            f"the twin cannot follow the policy {scenario.control.policy}, which reacts to what no log tells, such as "
            "the tank's level or where the plant has searched. Set control.policy to threshold: the twin then takes "
            "the plant's mode and height from the log."
        )
    return replace(simulation, crew=sim.Crew())


def as_time(seconds: Floats) -> Floats:
    """Convert seconds since 1970 to datetime64."""
    return np.round(seconds).astype(np.int64).astype("datetime64[s]")


def cells_dataset(cells: Columns, **more: Array) -> xr.Dataset:
    """A comparison's cells along `time`, without the sensors that the log lacks."""
    columns = {name: cells[column] for column, name in _STORED.items()} | more
    kept = [name for name, values in columns.items() if "water" in name or np.isfinite(values).any()]
    time = "time", as_time(cells["start_s"]), {"standard_name": "time"}
    return xr.Dataset({name: ("time", columns[name], attributes_of(name)) for name in kept}, {"time": time})


def no_overlap(log: Telemetry, record: xr.Dataset) -> ScenarioError:
    """The error for a log and weather with no time in common. A column that could not be read may be the cause."""
    log_time = as_time(log.readings["time_s"])
    weather_time = record["time"].values
    message = (
        f"no row of {log.source} has both water and weather. The log runs from {moment(log_time[0])} to "
        f"{moment(log_time[-1])}, and the weather ({record.attrs.get('source')}) from {moment(weather_time[0])} to "
        f"{moment(weather_time[-1])}. Give the weather of the log's time with --weather FILE."
    )
    return ScenarioError(" ".join([message, *with_code(log.warnings, NoteCode.UNREADABLE_COLUMN)]))


def fetching_from(scenario: Scenario, start: np.datetime64) -> Scenario:
    """Make a scenario fetch its place's weather from a log's start until now, and not only whole years."""
    first = np.clip(start, np.datetime64(FIRST_DAY, "s"), time_now() - np.timedelta64(1, "D"))
    return scenario.changed({"weather.start": str(first)})
