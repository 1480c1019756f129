"""Where a plan's nets stand, and the weather that they meet there.

Where the weather has the air on the ground, that is lifted to the hill (`weather.on_hill`), and the nets' scenario has
`weather.hill_m`. Other weather, such as the simulated, is taken as the free air has it at the height of the hill.
"""

import xarray as xr

import weather
from weather.hill import can_lift

from ...definition.keys import Data
from ...definition.scenario import Scenario
from .memory import remembered

#: The middle of a net, above the ground on which it stands.
NET_HEIGHT_M = 4.0
#: The entry of a design that has the hill to which the air is lifted.
LIFTED_TO = "hill_m"


def place_of_nets(record: xr.Dataset, hill_m: float) -> Data:
    """The entries of a design that put nets on a hill, or with 0 on the ground."""
    if hill_m and can_lift(record):
        return {LIFTED_TO: hill_m, "control.height_m": NET_HEIGHT_M}
    return {"control.height_m": hill_m + NET_HEIGHT_M}


def hilltop_weather(record: xr.Dataset, scenario: Scenario, hill_m: float) -> xr.Dataset:
    """The weather of nets on a hill."""
    return _lifted(record, hill_m, scenario.alternatives.hill_m, scenario.estimate)


def trial_weather(sample: xr.Dataset, scenario: Scenario, point: Data) -> xr.Dataset:
    """The sample of the weather as a design meets it."""
    if LIFTED_TO not in point:
        return sample
    return _lifted_sample(sample, point[LIFTED_TO], scenario.alternatives.hill_m, scenario.estimate)


def _lifted(record: xr.Dataset, hill_m: float, own_hill_m: float | None, estimate: weather.Estimate) -> xr.Dataset:
    """A temperature that was measured on the user's own hill holds for no other."""
    if hill_m != own_hill_m:
        record = record.drop_vars("hill_temperature_c", errors="ignore")
    return weather.on_hill(record, hill_m, estimate, height_m=NET_HEIGHT_M)


@remembered(1)
def _lifted_sample(
    sample: xr.Dataset, hill_m: float, own_hill_m: float | None, estimate: weather.Estimate
) -> xr.Dataset:
    return without_frozen_water(_lifted(sample, hill_m, own_hill_m, estimate))


def without_frozen_water(record: xr.Dataset) -> xr.Dataset:
    """The record with no water in freezing cloud: that yields nothing, and ice is slow to simulate."""
    liquid = record["lwc_g_m3"].variable * (record["temperature_c"].variable >= 0)
    return record.assign(lwc_g_m3=record["lwc_g_m3"].copy(data=liquid.values))
