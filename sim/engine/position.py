"""A plant's height, tether and ice between two steps of the operator."""

from typing import NamedTuple

from .flight import Flight
from .state import DESCENDING, LAUNCHING, OPERATING
from .timetable import Timetable
from .unit import Unit


class Icing(NamedTuple):
    """The flight of an iced plant from a sample of its timetable on, with its load and the rate at which that grows."""

    flight: Flight
    first: int
    ice_kg: float
    kg_per_ms: float


class Position:
    """Logs each span that the operator begins, and works out from it where the plant is at any later time."""

    def __init__(self, unit: Unit) -> None:
        self.unit = unit
        self.env = unit.env
        self.state = unit.state
        self.m_per_ms = unit.setup.operations.winch_speed_m_s / 1000
        self._since_ms = self.env.now
        #: The tether at the span's start, as the winch's time for it. So no rounding depends on how a run is cut up.
        self._tether_ms = 0
        self._timetable = unit.timetable
        self._icing: Icing | None = None

    def pay_out_to(self, height_m: float, tether_m: float) -> int:
        """Begin to pay out towards a station. Gives the time that this takes, which is 0 or less if it is done."""
        state = self.state
        paid_ms = round(state.tether_m / self.m_per_ms)
        left_ms = round(tether_m / self.m_per_ms) - paid_ms
        if left_ms > 0:
            state.slope = height_m / tether_m
            self._since_ms = self.env.now
            self._tether_ms = paid_ms
            self.unit.spans.append((self._since_ms, LAUNCHING, state.tether_m, state.slope, state.ice_kg))
        return left_ms

    def hold_station(self, timetable: Timetable, icing: Icing | None = None) -> None:
        """Begin to fly as the timetable has it, or as an iced plant does."""
        self._since_ms = self.env.now
        self._timetable = timetable
        self._icing = icing
        self.unit.spans.append((self._since_ms, OPERATING, 0.0, 0.0, self.state.ice_kg))

    def reel_in_ms(self) -> int:
        """The time that a descent from here takes."""
        return round(self.state.tether_m / self.m_per_ms)

    def reel_in(self, landing_ms: int) -> None:
        """Begin to reel in, so as to land at a time."""
        state = self.state
        self._since_ms = self.env.now
        self._tether_ms = landing_ms - self._since_ms
        tether_m = self._tether_ms * self.m_per_ms
        self.unit.spans.append((self._since_ms, DESCENDING, tether_m, state.slope, state.ice_kg))

    def update(self) -> None:
        """Bring the state's height, tether and ice up to the present. Calling it more often changes nothing."""
        state = self.state
        now_ms = self.env.now
        elapsed_ms = now_ms - self._since_ms
        if not elapsed_ms or state.mode == "grounded":
            return
        if state.mode != "operating":
            winched_ms = elapsed_ms if state.mode == "launching" else -elapsed_ms
            state.tether_m = (self._tether_ms + winched_ms) * self.m_per_ms
            state.height_m = state.tether_m * state.slope
            return
        timetable = self._timetable
        sample = timetable.sample_at(now_ms - 1)
        if self._icing is None:
            self.stand(timetable.heights_m[sample], timetable.tethers_m[sample])
        else:
            flight, first, ice_kg, kg_per_ms = self._icing
            state.ice_kg = ice_kg + kg_per_ms * elapsed_ms
            self.stand(flight.height_m.item(sample - first), flight.tether_m.item(sample - first))

    def stand(self, height_m: float, tether_m: float) -> None:
        state = self.state
        state.height_m = height_m
        state.tether_m = tether_m
        state.slope = height_m / tether_m if tether_m else 0.0
