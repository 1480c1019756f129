"""What the twin's jobs share: the model of a scenario beside a log, and its cells as a Dataset."""

from typing import Any

import numpy as np
import xarray as xr

from sim.series import units_of
from sim.twin.replay import Replay
from sim.twin.telemetry import Columns, Telemetry
from weather.form import Array

from ..errors import ScenarioError
from ..scenario import Scenario
from ..studies.study import setting
from ..wording import moment

_STORED = {
    "hours": "hours",
    "water": "water_m3_per_h",
    "expected_water": "expected_water_m3_per_h",
    "tension": "tension_n",
    "expected_tension": "expected_tension_n",
    "height": "height_m",
    "planned_height": "expected_height_m",
}
_FOLLOWING = (
    "The model follows the log's mode and height where it has them, and else the policy. It has no random outages, "
    "and its gas stands at the mean between two top-ups."
)


def replay_of(scenario: Scenario) -> Replay:
    if not scenario.kind.collects_water:
        raise ScenarioError(f"the twin works on a log of water, and {scenario.name} collects none.")
    return Replay(scenario.simulation(), scenario.working_height_m, scenario.built.design.water_m3_per_h)


def as_time(seconds: Any) -> Any:
    return np.round(seconds).astype(np.int64).astype("datetime64[s]")


def cells_dataset(cells: Columns, **more: Array) -> xr.Dataset:
    """The columns that the log has something for."""
    columns = {name: cells[column] for column, name in _STORED.items()} | more
    return xr.Dataset(
        {
            name: ("time", values, {"long_name": name.replace("_", " "), "units": units_of(name)})
            for name, values in columns.items()
            if "water" in name or np.isfinite(values).any()
        },
        {"time": ("time", as_time(cells["start_s"]), {"standard_name": "time"})},
    )


def no_overlap(log: Telemetry, record: xr.Dataset) -> ScenarioError:
    ours, theirs = as_time(log.readings["time_s"]), record["time"].values
    return ScenarioError(
        f"no row of {log.source} has both water and weather. The log runs from {moment(ours[0])} to "
        f"{moment(ours[-1])}, and the weather ({record.attrs.get('source')}) from {moment(theirs[0])} to "
        f"{moment(theirs[-1])}. Give the weather of the log's time with --weather FILE."
        + "".join(f" {note}" for note in log.warnings if "is not used" in note)
    )


def log_setting(
    scenario: Scenario, log: Telemetry, record: xr.Dataset, method: list[str], warnings: list[str]
) -> dict[str, Any]:
    if record.attrs.get("simulated"):
        warnings = [*warnings, "The weather is simulated, so this holds only for a log simulated in the same weather."]
    held = {"rate": "a rate", "volume": "the volume in each interval", "meter": "a running meter"}[log.water_is]
    stamps = "" if log.water_is == "meter" else f" A row's time is its interval's {log.stamps} (telemetry.stamps)."
    method = [*method, _FOLLOWING, *log.assumptions, f"The water is taken as {held} (telemetry.water_is).{stamps}"]
    followed = scenario.changed({"effects.outages": False})
    return {"telemetry": log.source} | setting(followed, record, method, [], log.warnings + warnings)
