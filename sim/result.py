"""What a run gives: a summary, a series, events, and totals by period."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from weather.form import Array

from .engine.ledger import Ledger
from .engine.operator import Event
from .engine.slots import Causes
from .engine.state import State
from .series import build_series, totals_by
from .summary import summarise

if TYPE_CHECKING:
    from .simulation import Simulation


@dataclass
class Log:
    """The engine's raw record of a run."""

    #: The stamps of the samples that the run covers, and where the first stands in the weather.
    stamps_ms: Array
    first_row: int
    #: From the run's start to its end, with the missing time.
    elapsed_ms: int
    causes: Causes
    known_ms: int = 0
    ledgers: list[Ledger] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)
    event_times_ms: list[Array] = field(default_factory=list)


class Result:
    """The outcome of a run. Each part is worked out when it is first read."""

    def __init__(self, simulation: Simulation, log: Log, state: State, weather_attrs: dict[str, Any]) -> None:
        self.simulation, self._log, self._weather_attrs = simulation, log, weather_attrs
        #: The state at the end, from which another run can go on.
        self.state = state

    @cached_property
    def summary(self) -> dict[str, Any]:
        """Totals and rates. Rates are per hour of known weather."""
        summary = summarise(self.simulation, self._log)
        return summary | {"estimate": self._weather_attrs.get("estimate") or None}

    @cached_property
    def series(self) -> xr.Dataset:
        """One row for each weather sample, with means over the time for which it holds."""
        series = build_series(self._log)
        return series.assign_attrs(
            {key: self._weather_attrs[key] for key in ("source", "estimate") if self._weather_attrs.get(key)}
        )

    @cached_property
    def events(self) -> pd.DataFrame:
        """Every change of mode and every outage, with its time and cause."""
        events = pd.DataFrame(self._log.events, columns=["clock", "event", "cause", "height_m"]).drop(columns="clock")
        events.insert(
            0, "time", np.concatenate([np.empty(0, np.int64), *self._log.event_times_ms]).view("datetime64[ms]")
        )
        return events.sort_values("time", kind="stable", ignore_index=True)

    def totals(self, by: Literal["day", "month", "season", "year"]) -> pd.DataFrame:
        """Sums over UTC days or years, or over each calendar month or season of all years together."""
        return totals_by(self.series, by)
