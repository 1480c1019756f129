"""What a run gives: a summary, a series, events, and totals by period."""

from functools import cached_property
from html import escape
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from weather.dataset import Array

from .engine.log import Log
from .engine.setup import Setup
from .engine.state import State
from .months import Months
from .risk import CrashRisk
from .series import build_series, in_vocabulary, sums_by_day, totals_by
from .summary import Figures, months_of, summarise, water_by_day


def daily_water(result: "Result") -> tuple[Array, Array]:
    """The water and the hours of each day that a tank meets.

    They are those of `result.totals("day")`, unless the record is uneven: see `Months.filled_days`.
    """
    return result._water_by_day


def engine_series(result: "Result") -> xr.Dataset:
    """A run's series with every column of the engine, whichever the plant has."""
    return result._build_series()


class Days(NamedTuple):
    """The UTC days of a run that have weather, with the water and the known hours of each."""

    date: Array
    water_m3: Array
    hours: Array


def days_of(result: "Result") -> Days:
    """The days of one plant's run as they were, with nothing filled in."""
    return Days(*water_by_day(result._log))


class Result:
    """The outcome of a run, as `Simulation.run` gives. Each part is worked out when it is first read.

    Parameters
    ----------
    simulation
        The plant, policy and settings that were run.
    log
        The engine's record of the run.
    state
        The state at the end, from which another run can go on.
    weather_attrs
        The weather's attributes, which name its source and its estimates.
    """

    def __init__(self, simulation: Setup, log: Log, state: State, weather_attrs: dict[str, str]) -> None:
        self.simulation = simulation
        self._log = log
        self._weather_attrs = weather_attrs
        #: The state at the end, from which another run can go on.
        self.state = state

    @cached_property
    def months(self) -> Months:
        """How much the weather has of each calendar month, how they weigh in a year, and which are missing."""
        return months_of(self._log)

    @cached_property
    def figures(self) -> Figures:
        """The summary, with an attribute for each figure."""
        return summarise(self.simulation, self._log, self.months, self._weather_attrs.get("estimate") or None)

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Totals of the record, and rates in which each calendar month weighs as it does in a year."""
        return self.simulation.plant.rig.vocabulary.translated(self.figures.summary())

    @cached_property
    def risk(self) -> CrashRisk | None:
        """Losses and extreme loads. None unless the plant is of practical hardware, flies, and can be lost."""
        perils = self.simulation.plant.rig.perils
        return CrashRisk(self._log, self.months, perils.risk.loss_days) if perils and self._log.daily_hazards else None

    @cached_property
    def series(self) -> xr.Dataset:
        """One row for each weather sample, with means over the time for which it holds."""
        series = in_vocabulary(self._build_series(), self.simulation.plant.rig.vocabulary)
        return series.assign_attrs(
            {key: self._weather_attrs[key] for key in ("source", "estimate") if self._weather_attrs.get(key)}
        )

    @cached_property
    def events(self) -> pd.DataFrame:
        """Every change of mode and every outage, with its time and cause."""
        words = self.simulation.plant.rig.vocabulary
        rows = [(clock, words.name_of(event), *rest) for clock, event, *rest in self._log.events if words.has(event)]
        events = pd.DataFrame(rows, columns=["clock", "event", "cause", "height_m"])
        events = events.filter(list(filter(words.has, events.columns)))
        clocks_ms = events.pop("clock").to_numpy(np.int64)
        events.insert(0, "time", self._log.times_at(clocks_ms))
        return events.sort_values("time", kind="stable", ignore_index=True)

    def _build_series(self) -> xr.Dataset:
        return build_series(self._log)

    @cached_property
    def _water_by_day(self) -> tuple[Array, Array]:
        return self.months.filled_days(*water_by_day(self._log))

    @cached_property
    def _sums_by_day(self) -> pd.DataFrame:
        return sums_by_day(self.series)

    def totals(self, by: Literal["day", "month", "season", "year"]) -> pd.DataFrame:
        """Sum the run over periods.

        Parameters
        ----------
        by
            `day` or `year`, in UTC; or `month` or `season`, each of which sums all years together.

        Returns
        -------
        pandas.DataFrame
            One row for each period.
        """
        return totals_by(self._sums_by_day, by)

    def __repr__(self) -> str:
        return f"<Result: {', '.join(f'{label.lower()} {text}' for label, text in self._main_figures().items())}>"

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{label}</th><td>{text}</td></tr>" for label, text in self._main_figures().items())
        source = escape(str(self._weather_attrs.get("source") or "a Dataset"))
        more = "More is in <code>.summary</code>, <code>.series</code>, <code>.events</code> and <code>.totals</code>."
        return f"<p><b>A run</b> on {source}</p><table>{rows}</table><p>{more}</p>"

    def _main_figures(self) -> dict[str, str]:
        run = self.figures
        mark = " (estimate)" if self.figures.estimate else ""
        when_new = " when new" if self.simulation.plant.rig.perils else ""
        shown = {
            "Water": (run.water_m3_per_h if run.water_m3 or not run.energy_kwh else None, 1, " m³/h"),
            "Power": (run.power_kw or None, 1, " kW"),
            "Availability": (run.availability, 100, " %"),
            f"Lowest safety factor{when_new}": (run.lowest_safety_factor, 1, ""),
        }
        return {"Weather": f"{run.hours:,.0f} h"} | {
            label: f"{float(f'{factor * value:.3g}'):,g}{unit}{mark}"
            for label, (value, factor, unit) in shown.items()
            if value is not None
        }
