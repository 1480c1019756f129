"""A plant's log: its readings in order of time, and the intervals for which they hold."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from weather.form import Array

WaterForm = Literal["rate", "volume", "meter"]
#: Columns of equal length, by name.
Columns = dict[str, Array]

#: What a log may hold. `water` is in m3/h or m3, and `mode` is an index into the engine's modes.
READINGS = (
    "water",
    "mode",
    "operating_share",
    "height",
    "tension",
    "peak_tension",
    "wind",
    "lwc",
    "temperature",
)
#: A row's usual step is judged from this many steps to each side. A step this many times as long has a gap in it.
_NEIGHBOURS, _GAP_RATIO = 4, 1.5


@dataclass(frozen=True)
class Telemetry:
    #: `time_s` in seconds since 1970 (UTC), rising, and each of `READINGS`, with NaN for what was not logged.
    readings: Columns
    #: None where the log does not show whether its volumes are a meter's. They are then taken as they come.
    water_is: WaterForm | None
    stamps: Literal["start", "end"] = "start"
    source: str = ""
    #: Whether the water's unit is known. If not, its numbers are taken as m3/h.
    has_unit: bool = True
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def with_readings(self, readings: Columns) -> "Telemetry":
        return replace(self, readings=readings)

    def rows(self) -> Columns:
        """The readings from `start_s` to `end_s`, with the water as a mean rate in m3/h."""
        rows = dict(self.readings)
        if 0 < (has_water := np.isfinite(rows["water"])).sum() < len(has_water) / 2 and self.water_is != "rate":
            rows = take(rows, has_water)  # A gauge that is read less often than the other sensors.
        time_s, water = rows.pop("time_s"), rows["water"]
        if self.stamps == "end" and self.water_is != "meter":
            start_s, end_s = time_s - _lengths_s(-time_s[::-1])[::-1], time_s
        else:
            start_s, end_s = time_s, time_s + _lengths_s(time_s)
        if self.water_is == "meter":
            water = np.diff(water, append=np.nan)
            water[(water < 0) | (end_s != np.append(start_s[1:], 0)[: len(end_s)])] = np.nan  # A reset, or a gap.
        if self.water_is != "rate":
            water = water / ((end_s - start_s) / 3600)
        return rows | {"start_s": start_s, "end_s": end_s, "water": water}


def take(columns: Columns, which: Array | slice) -> Columns:
    return {name: values[which] for name, values in columns.items()}


def joined(parts: list[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def in_order(readings: Columns) -> Columns:
    """One row for each time, rising. Of repeated readings, the last that is not missing counts."""
    time_s, row = np.unique(readings["time_s"], return_inverse=True)
    ordered = {"time_s": time_s}
    for name in READINGS:
        known = np.flatnonzero(np.isfinite(readings[name]))[::-1]
        rows, last = np.unique(row[known], return_index=True)
        ordered[name] = np.full(len(time_s), np.nan)
        ordered[name][rows] = readings[name][known[last]]
    return ordered


def _lengths_s(time_s: Array) -> Array:
    """To the next stamp, or one usual step before a gap and at the end. Only the stamps nearby count."""
    if len(time_s) < 2:
        return np.full(len(time_s), 3600)
    steps = np.diff(time_s)
    around = sliding_window_view(np.pad(steps, (_NEIGHBOURS, _NEIGHBOURS + 1), "reflect"), 2 * _NEIGHBOURS + 1)
    usual = np.partition(around, 2, axis=1)[:, 2]
    steps = np.append(steps, usual[-1])
    return np.where(steps > _GAP_RATIO * usual, usual, steps)
