"""Detectors of what needs no statistics: an overload, a reading that stands still, and a long stop."""

from dataclasses import dataclass
from math import isnan

from .alerts import Alert, Cell, Limits

_DAY_S = 86400
#: A load is unforeseen if it is this many times the model's peak, which has the gusts in it.
_UNFORESEEN = 1.25
#: A reading is stuck after this many hours and cells, in some of which it should have been a third lower or higher.
_STUCK_H = 12.0
_STUCK_CELLS = 4
_AT_ODDS_CELLS = 3
#: With nothing to compare a reading with, it must have changed this often before, and stand still for this long.
_LIVELY_CHANGES = 48
_STUCK_ALONE_H = 36.0
#: A stop must span this many hours in which water was expected.
_DRY_H = 18.0


@dataclass
class Overload:
    """Detects overloads. Those within a day are one alert, and those that the model foresees are only counted."""

    alert: Alert | None = None
    last_s: float = 0.0
    foreseen_h: float = 0.0

    def see(self, cell: Cell, limits: Limits) -> Alert | None:
        ended = None
        if self.alert and cell.start_s > self.last_s + _DAY_S:
            ended = self.alert
            self.alert.end_s = self.last_s
            self.alert = None
        if cell.peak_tension > max(limits.overload_n, _UNFORESEEN * cell.planned_peak_tension):
            cause = "a gust or a storm that the plant was not set for"
            self.alert = self.alert or Alert("overload", cell.start_s, cell.end_s, None, cause, 0.0, "peak_tension_n")
            self.alert.size = max(self.alert.size, cell.peak_tension)
            self.last_s = cell.end_s
        elif cell.peak_tension > limits.overload_n:
            self.foreseen_h += cell.hours
        return ended


@dataclass
class Stuck:
    """Detects a reading that keeps exactly the same value while the model's moves away from it."""

    sensor: str
    measure: str
    value: float = 0.0
    since_s: float = 0.0
    hours: float = 0.0
    cells: int = 0
    at_odds: int = 0
    changes: int = 0
    alert: Alert | None = None

    def see(self, cell: Cell, value: float, expected: float | None) -> Alert | None:
        if isnan(value):
            return None
        if abs(value - self.value) > 1e-9 * abs(value):
            ended = self.alert
            if ended:
                ended.end_s = cell.start_s
            self.value = value
            self.since_s = cell.start_s
            self.hours = cell.hours
            self.cells = 1
            self.at_odds = 0
            self.changes += 1
            self.alert = None
            return ended
        self.hours += cell.hours
        self.cells += 1
        if expected is None:
            is_stuck = self.changes >= _LIVELY_CHANGES and self.hours >= _STUCK_ALONE_H
        else:
            # A steady flow under the expected one may be a blocked hose's, and none at all may be a stop.
            is_water = self.sensor == "water"
            if expected < 2 / 3 * value or (not is_water and expected > 4 / 3 * value):
                self.at_odds += 1
            is_stuck = self.at_odds >= _AT_ODDS_CELLS and self.hours >= _STUCK_H
        if is_stuck and self.cells >= _STUCK_CELLS and not self.alert:
            cause = f"a stuck {self.sensor} sensor"
            self.alert = Alert("stuck_sensor", self.since_s, cell.end_s, None, cause, value, self.measure)
        return None


@dataclass
class Stop:
    """Detects a long time with no flow, in a log that does not say whether the plant is up."""

    first: Cell | None = None
    hours: float = 0.0
    alert: Alert | None = None

    def see(self, cell: Cell, is_dry: bool, limits: Limits) -> Alert | None:
        if self.alert and self.first:
            self.alert.water_lost_m3 = cell.short_of_expected_m3 - self.first.short_of_expected_m3
        if not is_dry:
            ended = self.alert
            if ended:
                ended.end_s = cell.start_s
            self.first = None
            self.hours = 0.0
            self.alert = None
            return ended
        self.first = self.first or cell
        self.hours += cell.hours
        if self.hours >= _DRY_H and cell.end_s - self.first.start_s > 3600 * limits.longest_stop_h and not self.alert:
            cause = "a stuck sensor, a fully blocked hose or a long stop"
            self.alert = Alert("no_flow", self.first.start_s, cell.end_s, None, cause, 1.0, "share_of_water_lost")
        return None
