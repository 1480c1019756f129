"""The result of a fleet: the results of its plants, added up."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from weather.dataset import Array

from .engine.log import Log
from .engine.setup import Setup
from .engine.state import State
from .fleet_books import FleetBooks
from .result import Result
from .risk import CrashRisk, FleetCrashRisk
from .series import as_dataset, sums_by_day
from .summary import Figures, figures_of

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

    def __init__(
        self, simulation: Setup, logs: list[Log], books: FleetBooks, state: State, weather_attrs: dict[str, str]
    ) -> None:
        super().__init__(simulation, logs[0], state, weather_attrs)
        self._books = books
        self.months = books.months
        estimate = weather_attrs.get("estimate") or None
        #: Of each plant's result, the summary, the events and the risk are whole. It has no series.
        self._plants = [Result(simulation, log, state, weather_attrs) for log in logs]
        for plant, log, totals in zip(self._plants, logs, books.totals, strict=True):
            log.on_ledger = None
            plant.months = books.months
            plant.figures = figures_of(totals, log, estimate)

    @cached_property
    def figures(self) -> Figures:
        each = [plant.figures for plant in self._plants]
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
        return super().summary | {"by_plant": [plant.summary for plant in self._plants]}

    @cached_property
    def risk(self) -> CrashRisk | None:
        risks = [plant.risk for plant in self._plants if plant.risk]
        return FleetCrashRisk(risks) if risks else None

    @cached_property
    def events(self) -> pd.DataFrame:
        each = [plant.events.assign(plant=number) for number, plant in enumerate(self._plants, 1)]
        with_events = [events for events in each if len(events)] or each[:1]
        return pd.concat(with_events).sort_values("time", kind="stable", ignore_index=True)

    def _build_series(self) -> xr.Dataset:
        return as_dataset(self._log, self._books.columns())

    @cached_property
    def _water_by_day(self) -> tuple[Array, Array]:
        days = sums_by_day(self._build_series())
        dates = days.index.to_numpy("datetime64[D]")
        return self.months.filled_days(dates, days["water_m3"].to_numpy(), days["hours"].to_numpy())


def plants_of(result: Result) -> list[Result]:
    """The result of each plant. Those of a fleet have their summary, events and risk, and no series."""
    return result._plants if isinstance(result, FleetResult) else [result]


def _summed(tables: Sequence[Mapping[str, float]], factor: float = 1.0) -> dict[str, float]:
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: factor * sum(table.get(name, 0.0) for table in tables) for name in names}


def _total(values: list[Any]) -> float | None:
    """None stands for a ratio with nothing to divide by."""
    return None if values[0] is None else sum(values)


def _mean(values: list[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return sum(known) / len(known) if known else None
