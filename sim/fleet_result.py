"""The result of a fleet: the results of its plants, added up."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from weather.dataset import Array

from .engine.log import Log
from .engine.setup import Setup
from .engine.state import State
from .result import Result
from .risk import CrashRisk, FleetCrashRisk
from .series import build_fleet_series
from .summary import Figures, water_by_day

#: The figures that are the sum over the plants, and those that are their mean. The rest are extremes, or are alike.
_TOTALS = (
    *("catch_m3", "water_m3", "spill_m3", "ice_m3", "energy_kwh", "water_m3_per_h", "power_kw"),
    *("winch_energy_kwh", "gas_lost_m3", "descents"),
)
_MEANS = (
    *("availability", "production_availability", "mean_height_m"),
    *("hours_above_design_tension", "overload_hours", "creep_life_used"),
)


class FleetResult(Result):
    """Water, energy, gas, descents and crashes are the fleet's totals. Hours, shares and wear are the mean plant's."""

    def __init__(self, simulation: Setup, logs: list[Log], state: State, weather_attrs: dict[str, str]) -> None:
        super().__init__(simulation, logs[0], state, weather_attrs)
        self._logs = logs

    @property
    def plants(self) -> list[Result]:
        return self._plants

    @cached_property
    def _plants(self) -> list[Result]:
        alone = replace(self.simulation, fleet=replace(self.simulation.fleet, plants=1))
        states = [replace(self.state, other_plants=[]), *self.state.other_plants]
        plants = [Result(alone, log, state, self._weather_attrs) for log, state in zip(self._logs, states, strict=True)]
        for plant in plants:
            plant.months = self.months
        return plants

    @cached_property
    def figures(self) -> Figures:
        each = [plant.figures for plant in self.plants]
        per_year = _summed([figures.per_year for figures in each])
        per_year["creep_life_used"] /= len(each)
        downtime = _summed([figures.downtime_hours for figures in each], 1 / len(each))
        most_loaded = max(each, key=lambda figures: figures.peak_tension_n)
        totals: dict[str, Any] = {name: _total([getattr(figures, name) for figures in each]) for name in _TOTALS}
        means: dict[str, Any] = {name: _mean([getattr(figures, name) for figures in each]) for name in _MEANS}
        return replace(
            most_loaded,
            **totals,
            **means,
            mode_hours=_summed([figures.mode_hours for figures in each], 1 / len(each)),
            downtime_hours=dict(Counter(downtime).most_common()),
            per_year=per_year,
            own=_summed([figures.own for figures in each]),
        )

    @cached_property
    def summary(self) -> dict[str, Any]:
        return super().summary | {"by_plant": [plant.summary for plant in self.plants]}

    @cached_property
    def risk(self) -> CrashRisk | None:
        risks = [plant.risk for plant in self.plants if plant.risk]
        return FleetCrashRisk(risks) if risks else None

    @cached_property
    def events(self) -> pd.DataFrame:
        each = [plant.events.assign(plant=number) for number, plant in enumerate(self.plants, 1)]
        with_events = [events for events in each if len(events)] or each[:1]
        return pd.concat(with_events).sort_values("time", kind="stable", ignore_index=True)

    def _build_series(self) -> xr.Dataset:
        return build_fleet_series(self._logs)

    @cached_property
    def _water_by_day(self) -> tuple[Array, Array]:
        days, waters_m3, hours = zip(*map(water_by_day, self._logs), strict=True)
        return self.months.filled_days(days[0], np.sum(waters_m3, axis=0), hours[0])


def _summed(tables: Sequence[Mapping[str, float]], factor: float = 1.0) -> dict[str, float]:
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: factor * sum(table.get(name, 0.0) for table in tables) for name in names}


def _total(values: list[Any]) -> float | None:
    """None stands for a ratio with nothing to divide by."""
    return None if values[0] is None else sum(values)


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None
