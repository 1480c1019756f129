"""All the detectors together, as one value that can be stored and resumed."""

import json
from dataclasses import asdict, dataclass, field
from functools import cache
from math import isnan, nan

import pydantic

from weather.dataset import Floats

from ..telemetry import Columns
from .alerts import MEASURES, Alert, Cell, Limits
from .episodes import Overload, Stop, Stuck
from .shortfalls import Flow, Height, Lift

#: Flow under this share of the expected is none. Lift is judged where it makes this share of the tension.
_DRY = 0.1
_LIGHT_WIND = 0.4
#: The water of a plant that has lost lift and sunk to this share of its height is put down to that.
_SUNK = 0.95
_OFFSET_TRICKLES = 3
#: A flow of this many trickles (100 times the rated flow) that is 20 times the expected one is a faulty reading.
_IMPOSSIBLE_TRICKLES = 5000
_IMPOSSIBLE_TIMES = 20


@dataclass
class Watch:
    """The detectors, the alerts that have ended, and the totals over the log so far."""

    flow: Flow = field(default_factory=Flow)
    lift: Lift = field(default_factory=Lift)
    height: Height = field(default_factory=Height)
    stop: Stop = field(default_factory=Stop)
    overload: Overload = field(default_factory=Overload)
    stuck_water: Stuck = field(default_factory=lambda: Stuck("water", "water_m3_per_h"))
    stuck_tension: Stuck = field(default_factory=lambda: Stuck("tension", "tension_n"))
    stuck_wind: Stuck = field(default_factory=lambda: Stuck("wind", "wind_speed_m_s"))
    ended: list[Alert] = field(default_factory=list)
    last: Cell | None = None
    #: Totals over the cells that have water.
    hours: float = 0.0
    water_m3: float = 0.0
    expected_m3: float = 0.0
    planned_m3: float = 0.0
    impossible_h: float = 0.0

    @property
    def alerts(self) -> list[Alert]:
        """All alerts, by their start. A loss of height that the tension shows too is listed once."""
        alerts = self.ended + [each.alert for each in vars(self).values() if getattr(each, "alert", None)]
        by_tension = [alert for alert in alerts if alert.measure == Lift.MEASURE]

        def is_duplicate(alert: Alert) -> bool:
            return alert.measure == Height.MEASURE and any(
                other.start_s < (alert.end_s or 1e18) and alert.start_s < (other.end_s or 1e18) for other in by_tension
            )

        return sorted(
            (alert for alert in alerts if not is_duplicate(alert)), key=lambda alert: (alert.start_s, alert.kind)
        )

    def see(self, cells: Columns, limits: Limits) -> None:
        """Pass cells through all the detectors, in order."""
        for values in zip(*(cells[name].astype(float).tolist() for name in MEASURES), strict=True):
            cell = self._with_totals(Cell(*values))
            if is_impossible(cell.water, cell.expected_water, limits):
                cell = cell._replace(water=nan, expected_water=nan)
                self.impossible_h += cell.hours
            ended = [
                self.overload.see(cell, limits),
                self.stuck_wind.see(cell, cell.wind, None),
                *self._see_water(cell, limits),
                *self._see_lift(cell, limits),
            ]
            self.ended += filter(None, ended)
            self.last = cell
            if not isnan(cell.water):
                self.hours += cell.hours
                self.water_m3 += cell.water * cell.hours
                self.expected_m3 += cell.expected_water * cell.hours
                self.planned_m3 += cell.planned_water * cell.hours
        if self.last:
            for drift in (self.flow, self.lift, self.height):
                drift.count_loss(self._with_totals(self.last))

    def to_json(self) -> str:
        return json.dumps(asdict(self))

    @staticmethod
    def from_json(text: str) -> "Watch":
        return _adapter().validate_python(json.loads(text))

    def _with_totals(self, cell: Cell) -> Cell:
        return cell._replace(
            short_of_expected_m3=self.expected_m3 - self.water_m3, short_of_planned_m3=self.planned_m3 - self.water_m3
        )

    def _see_water(self, cell: Cell, limits: Limits) -> list[Alert | None]:
        # A sensor may read a little when all is dry, and that is no more stuck than reading nothing.
        reading = 0.0 if cell.water < _OFFSET_TRICKLES * limits.trickle_m3_per_h else cell.water
        ended = [self.stuck_water.see(cell, reading, cell.expected_water)]
        if _is_blind(self.stuck_water, self.flow) or self.stuck_wind.alert:
            return ended
        is_sinking = (self.lift.alert or self.height.alert) and cell.height < _SUNK * cell.planned_height
        if cell.is_sure > 0.5 and not is_sinking and cell.expected_water > limits.trickle_m3_per_h:
            may_be_down = cell.knows_mode < 0.5 and cell.water < _DRY * cell.expected_water
            ended.append(self.stop.see(cell, may_be_down, limits))
            if not may_be_down:
                ended.append(self.flow.see(cell, limits))
        return ended

    def _see_lift(self, cell: Cell, limits: Limits) -> list[Alert | None]:
        ended = [self.stuck_tension.see(cell, cell.tension, cell.expected_tension)]
        is_telling = cell.tension_per_lift > _LIGHT_WIND * cell.expected_tension and not self.stuck_wind.alert
        is_down = cell.knows_mode < 0.5 and cell.tension < _DRY * cell.expected_tension
        if not _is_blind(self.stuck_tension, self.lift) and is_telling and not is_down:
            ended.append(self.lift.see(cell, limits))
        is_held = self.last is not None and abs(cell.height - self.last.height) < 1e-6
        if cell.height > 0:  # A height that the winch holds is one that was chosen, however low.
            ended.append(self.height.see(cell._replace(planned_height=cell.height) if is_held else cell, limits))
        return ended


def is_impossible(water: Floats, expected_water: Floats, limits: Limits) -> Floats:
    """Whether a flow is so far beyond the plant's that it is a faulty reading."""
    is_huge = water > _IMPOSSIBLE_TRICKLES * limits.trickle_m3_per_h
    return is_huge & (water > _IMPOSSIBLE_TIMES * expected_water)


def _is_blind(stuck: Stuck, drift: Flow | Lift) -> bool:
    """Whether a sensor is stuck. What its detector has made of the stuck readings is then withdrawn."""
    if stuck.alert and (drift.alert is None or drift.alert.raised_s > stuck.alert.start_s):
        drift.forget()
    return stuck.alert is not None


@cache
def _adapter() -> pydantic.TypeAdapter:
    return pydantic.TypeAdapter(Watch)
