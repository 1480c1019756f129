"""A plant's log: its readings in order of time, and the intervals for which they hold."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from weather.dataset import Array

from .meter import Steps, meter_steps

WaterForm = Literal["rate", "volume", "meter", "can"]
#: Columns of equal length, by name.
Columns = dict[str, Array]

#: What a log may hold. `water` is in m3/h or m3, and `mode` is an index into the engine's modes.
READINGS = ("water", "mode", "operating_share", "height", "tension", "peak_tension", "wind", "lwc", "temperature")
#: A row's usual step is judged from this many steps to each side. A step this many times as long has a gap in it.
_NEIGHBOURS = 4
_GAP_RATIO = 1.5
#: Volumes must change this often to show whether they are a meter's.
_TELLING_CHANGES = 20


@dataclass(frozen=True)
class Telemetry:
    """A plant's log as it was read, with the notes that reading it gave."""

    #: `time_s` in seconds since 1970 (UTC), rising, and each of `READINGS`, with NaN for what was not logged.
    readings: Columns
    water_is: WaterForm
    stamps: Literal["start", "end"] = "start"
    source: str = ""
    #: Whether `water_is` rests on the column's name alone, since the log is too short to show it.
    is_guessed: bool = False
    #: Whether the water's unit is known. If not, its numbers are taken as m3/h.
    has_unit: bool = True
    #: Whether the water is for each m2 of mesh, as in L/m2 or mm.
    is_per_m2: bool = False
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def for_mesh_of(self, area_m2: float) -> "Telemetry":
        """The log with the water of a whole mesh, if it gives that of each m2."""
        if not self.is_per_m2:
            return self
        note = f"The water in {self.source} is for each m2, and is multiplied by the mesh's {area_m2:g} m2."
        readings = self.readings | {"water": self.readings["water"] * area_m2}
        return replace(self, readings=readings, is_per_m2=False, assumptions=[*self.assumptions, note])

    def rows(self) -> Columns:
        """Stretches from `start_s` to `end_s` in which no reading changes, with the water as a mean rate in m3/h.

        Each sensor keeps its own time step. `water_from_s` and `wind_from_s` say when those readings began to hold.
        """
        intervals = {name: self._intervals(name) for name in READINGS if np.isfinite(self.readings[name]).any()}
        times_s = [np.empty(0, np.int64)]
        for from_s, to_s, _ in intervals.values():
            times_s += [from_s, to_s]
        edges = np.unique(np.concatenate(times_s))
        start_s = edges[:-1]
        rows = {name: np.full(len(start_s), np.nan) for name in (*READINGS, "water_from_s", "wind_from_s")}
        for name, (from_s, to_s, values) in intervals.items():
            index = np.searchsorted(from_s, start_s, side="right") - 1
            holds = (index >= 0) & (start_s < to_s[index])
            rows[name] = np.where(holds, values[index], np.nan)
            if name in ("water", "wind"):
                rows[f"{name}_from_s"] = np.where(holds, from_s[index], np.nan)
        rows["water_from_s"] = np.where(np.isnan(rows["water"]), start_s, rows["water_from_s"])
        has_any = np.any([np.isfinite(rows[name]) for name in READINGS], axis=0)
        return take(rows | {"start_s": start_s, "end_s": edges[1:]}, has_any)

    def _intervals(self, name: str) -> tuple[Array, Array, Array]:
        """From when and until when each reading of a sensor holds, and its value."""
        known = np.isfinite(self.readings[name])
        time_s = self.readings["time_s"][known]
        values = self.readings[name][known]
        form = self.water_is if name == "water" else "rate"
        if form == "can" and len(time_s) > 1:  # When the can was set out before its first reading is not known.
            return time_s[:-1], time_s[1:], values[1:] / (np.diff(time_s) / 3600)
        if self.stamps == "end" and form != "meter":
            from_s = time_s - lengths_s(-time_s[::-1])[::-1]
            to_s = time_s
            by_gap = np.append(False, from_s[1:] != to_s[:-1])
        else:
            from_s = time_s
            to_s = time_s + lengths_s(time_s)
            by_gap = np.append(from_s[1:] != to_s[:-1], False)
        if form != "rate":  # A volume beside a gap may or may not hold the gap's water too.
            volumes = np.append(steps_of_meter(self.readings).water_m3, np.nan) if form == "meter" else values
            values = np.where(by_gap, np.nan, volumes) / ((to_s - from_s) / 3600)
        return from_s, to_s, values


def form_of_volumes(volumes: Array) -> WaterForm | None:
    """Tell a meter's running total from volumes by interval. None if the readings do not show which they are.

    A meter nearly always rises, while volumes by interval fall as often as they rise.
    """
    changes = np.diff(volumes[np.isfinite(volumes)])
    changes = changes[changes != 0]
    if len(changes) < _TELLING_CHANGES:
        return None
    rising = np.mean(changes > 0)
    if rising > 0.8:
        return "meter"
    return "volume" if rising < 0.65 else None


def steps_of_meter(readings: Columns) -> Steps:
    """The water between a meter's readings, with its faults mended."""
    return meter_steps(readings["time_s"], readings["water"], readings["wind"] * readings["lwc"])


def take(columns: Columns, which: Array | slice) -> Columns:
    """Select rows."""
    return {name: values[which] for name, values in columns.items()}


def joined(parts: list[Columns]) -> Columns:
    """Concatenate rows."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def same(one: Columns, other: Columns) -> bool:
    """Whether two sets of columns are equal, NaN included."""
    return one.keys() == other.keys() and all(np.array_equal(one[name], other[name], equal_nan=True) for name in one)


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


def lengths_s(time_s: Array) -> Array:
    """How long each reading holds: until the next, or for one usual step before a gap and at the end."""
    if len(time_s) < 2:
        return np.full(len(time_s), 3600)
    steps = np.diff(time_s)
    around = sliding_window_view(np.pad(steps, (_NEIGHBOURS, _NEIGHBOURS + 1), "reflect"), 2 * _NEIGHBOURS + 1)
    usual = np.partition(around, 2, axis=1)[:, 2]
    steps = np.append(steps, usual[-1])
    return np.where(steps > _GAP_RATIO * usual, usual, steps)
