"""The operator and the winch: SimPy processes that take the plant through its modes.

They sleep until the next slot at which something changes. All that they know is in the state, so they can start
afresh with each piece of weather.
"""

from bisect import bisect_right
from math import ceil
from typing import NamedTuple

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from airhes_model.basics import WATER_KG_M3

from .course import Course
from .flight import Flight
from .sky import MS_PER_HOUR
from .slots import Causes, Slots
from .state import MODES, Mode, State

#: Slots for which an iced plant's flight is worked out at a time.
_ICE_OUTLOOK = 64


class Span(NamedTuple):
    """A time in one mode, which lasts until the next span starts. Tether and slope matter while winching."""

    start_ms: int
    mode: int
    tether_m: float
    slope: float
    ice_kg: float


class Event(NamedTuple):
    clock_ms: int
    event: str
    cause: str
    height_m: float


class Operator:
    """Runs one piece, changing the state and logging spans and events."""

    def __init__(self, course: Course, slots: Slots, causes: Causes, state: State) -> None:
        self.course, self.slots, self.causes, self.state = course, slots, causes, state
        physics, rig = course.physics, course.physics.plant.rig
        self.has_winch = physics.effects.operations and rig.tether_length_m > 0
        self.winch_m_per_ms = physics.operations.winch_speed_m_s / 1000
        self.ice_limit_kg = physics.operations.ice_limit_kg_m2 * rig.icing_area_m2
        self.env = simpy.Environment(state.clock_ms)
        self.edges_ms = slots.edges_ms.data
        self.spans: list[Span] = []
        self.events: list[Event] = []

    def run(self) -> None:
        if self.state.clock_ms == 0:
            self._start()
        self.env.run(self.env.process(self._operate()))
        self.state.clock_ms = self.edges_ms[-1]

    def _start(self) -> None:
        """A new run finds the plant at work, if it may be."""
        if self.slots.down[0]:
            self.state.mode, self.state.cause = "grounded", self.causes.names[self.slots.down[0]]
        else:
            self._stand(self.course.flight, 0)

    def _operate(self) -> ProcessGenerator:
        env, state, end_ms = self.env, self.state, self.edges_ms[-1]
        while env.now < end_ms:
            if state.mode == "operating":
                yield from self._keep_station()
            elif state.mode == "grounded":
                yield from self._wait_for_launch()
            elif self.has_winch:
                yield env.process(self._pay_out() if state.mode == "launching" else self._reel_in())
            else:  # With no winch to wait for, these take no time.
                yield from self._pay_out() if state.mode == "launching" else self._reel_in()

    def _wait_for_launch(self) -> ProcessGenerator:
        slot = self.slots.next_launch(self._slot())
        if slot == len(self.slots):
            yield self._spend(self.edges_ms[-1])
            return
        yield self._spend(max(self.edges_ms[slot], self.slots.ready_ms.item(slot), int(self.env.now)))
        self._enter("launching", "launch", "fair_weather")

    def _pay_out(self) -> ProcessGenerator:
        state, flight = self.state, self.course.flight
        while self.env.now < self.edges_ms[-1]:
            slot = self._slot()
            if self.slots.down.item(slot):
                self._come_down(self.causes.names[self.slots.down.item(slot)])
                return
            sample = self.slots.sample.item(slot)
            tether_m, paid_ms = flight.tether_m.item(sample), self._winch_ms(state.tether_m)
            left_ms = self._winch_ms(tether_m) - paid_ms
            if left_ms <= 0:
                self._stand(flight, sample)
                self._enter("operating", "on_station", "launch_complete")
                return
            state.slope = flight.height_m.item(sample) / tether_m
            step_ms = min(left_ms, self.edges_ms[slot + 1] - int(self.env.now))
            yield self._spend(int(self.env.now) + step_ms)
            self._winch_to(paid_ms + step_ms)

    def _reel_in(self) -> ProcessGenerator:
        now_ms, paid_ms = int(self.env.now), self._winch_ms(self.state.tether_m)
        if step_ms := min(paid_ms, self.edges_ms[-1] - now_ms):
            yield self._spend(now_ms + step_ms)
            self._winch_to(paid_ms - step_ms)
        if self.env.now < self.edges_ms[-1]:
            self.state.ice_kg = 0.0
            self._enter("grounded", "landed", self.state.cause)

    def _keep_station(self) -> ProcessGenerator:
        slot = self._slot()
        if self.slots.down.item(slot):
            self._come_down(self.causes.names[self.slots.down.item(slot)])
        elif self.state.ice_kg or (trouble := self.slots.next_trouble(slot)) == slot:
            yield from self._carry_ice(slot)
        else:
            yield self._spend(self.edges_ms[trouble])
            self._stand(self.course.flight, self.slots.sample.item(trouble - 1))

    def _carry_ice(self, slot: int) -> ProcessGenerator:
        """Ice changes the flight, so work that out anew each time the load changes."""
        state, now_ms = self.state, int(self.env.now)
        if state.ice_kg >= self.ice_limit_kg:
            self._come_down("icing")
            return
        coming = slice(slot, slot + _ICE_OUTLOOK)
        flight = self.course.fly(self.slots.sample[coming], state.ice_kg)
        rate = np.broadcast_to(flight.outputs["ice_m3_per_h"], len(flight.airborne))
        thaws = (flight.air.temperature_c >= 0) & (state.ice_kg > 0)
        if not flight.airborne[0]:
            self._come_down("icing")
        elif thaws[0]:
            state.ice_kg = 0.0
            self.events.append(Event(now_ms, "ice_shed", "thaw", state.height_m))
        elif rate[0] > 0:
            kg_per_ms = float(rate[0]) * WATER_KG_M3 / MS_PER_HOUR
            step_ms = ceil(min((self.ice_limit_kg - state.ice_kg) / kg_per_ms, self.edges_ms[slot + 1] - now_ms))
            yield self._spend(now_ms + step_ms)
            state.ice_kg += kg_per_ms * step_ms
            self._stand(flight, 0)
        else:
            steady = int(
                np.argmax(np.append(thaws | (rate > 0) | ~flight.airborne | (self.slots.down[coming] > 0), True))
            )
            yield self._spend(self.edges_ms[slot + steady])
            self._stand(flight, steady - 1)

    def _slot(self) -> int:
        return bisect_right(self.edges_ms, self.env.now) - 1

    def _spend(self, until_ms: int) -> simpy.Timeout:
        """Log the time until then as spent in the present mode."""
        state, now_ms = self.state, int(self.env.now)
        if until_ms > now_ms:
            self.spans.append(Span(now_ms, MODES.index(state.mode), state.tether_m, state.slope, state.ice_kg))
        return self.env.timeout(until_ms - now_ms)

    def _winch_ms(self, tether_m: float) -> int:
        return round(tether_m / self.winch_m_per_ms) if self.has_winch else 0

    def _winch_to(self, paid_ms: int) -> None:
        self.state.tether_m = paid_ms * self.winch_m_per_ms
        self.state.height_m = self.state.tether_m * self.state.slope

    def _stand(self, flight: Flight, index: int) -> None:
        state = self.state
        state.height_m, state.tether_m = flight.height_m.item(index), flight.tether_m.item(index)
        state.slope = state.height_m / state.tether_m if state.tether_m else 0.0

    def _come_down(self, cause: str) -> None:
        self.state.cause = cause
        self._enter("descending", "descend", cause)
        self._winch_to(self._winch_ms(self.state.tether_m))

    def _enter(self, mode: Mode, event: str, cause: str) -> None:
        self.state.mode = mode
        self.events.append(Event(int(self.env.now), event, cause, self.state.height_m))
