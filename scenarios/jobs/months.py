"""The calendar months that a job's weather holds."""

import xarray as xr

from sim.months import Months

from ..definition.scenario import Scenario


def months_of(scenario: Scenario, record: xr.Dataset | None) -> Months:
    """The months in which the weather is known at the plant's heights. With no record, those of the scenario's own."""
    if record is None and not scenario.weather.has_record and scenario.weather.years > 1:
        scenario = scenario.changed({"weather.years": 1})  # Simulated weather has no gaps.
    return scenario.simulation().months(scenario.usable(record))
