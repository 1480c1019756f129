"""What the detectors see, and what they raise."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

Kind = Literal["yield_loss", "capped_flow", "no_flow", "lift_loss", "overload", "stuck_sensor"]


class Cell(NamedTuple):
    """One cell of a comparison. Water is in m3/h and tension in N. What the log lacks is NaN."""

    start_s: float
    hours: float
    water: float
    expected_water: float
    expected_catch: float
    planned_water: float
    tension: float
    expected_tension: float
    #: The tension that would go with the whole lift, were it lost.
    tension_per_lift: float
    height: float
    planned_height: float
    peak_tension: float
    planned_peak_tension: float
    wind: float
    freezing: float
    knows_mode: float
    is_sure: float
    #: Running totals of the water short of the expected and of the planned, up to the cell's start.
    short_of_expected_m3: float = 0.0
    short_of_planned_m3: float = 0.0

    @property
    def end_s(self) -> float:
        return self.start_s + 3600 * self.hours


#: The columns of a comparison.
MEASURES = Cell._fields[:-2]


@dataclass
class Alert:
    """A fault that a detector has found. It is open while `end_s` is None."""

    kind: Kind
    #: When the fault began, when the log first showed it beyond doubt, and when it ended.
    start_s: float
    raised_s: float
    end_s: float | None = None
    #: The likely cause, in words for the operator.
    cause: str = ""
    #: The fault's size, and the name of the quantity that this measures, such as `cap_m3_per_h`.
    size: float = 0.0
    measure: str = ""
    water_lost_m3: float = 0.0


@dataclass(frozen=True)
class Limits:
    """What the detectors must know of the plant."""

    #: Less water than this is too little to judge by.
    trickle_m3_per_h: float
    overload_n: float
    #: The share of its gas by which a sound plant is above or below the mean between two top-ups.
    gas_swing: float
    #: Where the log has no mode, a shorter time with no flow is taken as a repair.
    longest_stop_h: float
