"""The calendar months that a job's weather holds."""

from collections.abc import Iterable

import xarray as xr

from sim.months import Months

from ..compute.json_data import Json
from ..definition.scenario import Scenario


def months_of(scenario: Scenario, record: xr.Dataset | None) -> Months:
    """The months in which the weather is known at the plant's heights. With no record, those of the scenario's own."""
    if record is None and not scenario.weather.has_record and scenario.weather.years > 1:
        scenario = scenario.changed({"weather.years": 1})  # Simulated weather has no gaps.
    return scenario.simulation().months(scenario.usable(record))


def missing_in_any(cases: Iterable[Json | None]) -> list[int]:
    """The months that the weather of any case lacks. A case that failed is None."""
    return sorted({month for case in cases if case for month in case["missing_months"]})
