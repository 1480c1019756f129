"""The operator and the winch: a SimPy process that takes the plant through its modes.

It sleeps until the next slot at which something changes. All that it knows is in the state, so it can start afresh
with each piece of weather.
"""

from bisect import bisect_right
from collections.abc import Generator
from math import ceil

import numpy as np
import simpy
from simpy.events import ProcessGenerator, Timeout

from airhes_model.basics import WATER_KG_M3

from .atmosphere import MS_PER_HOUR
from .course import Course
from .flight import Flight
from .slots import Causes, Slots
from .state import MODES, State

#: Slots for which an iced plant's flight is worked out at a time.
_ICE_OUTLOOK = 64


#: A time in one mode, which lasts until the next starts. A list of spans has these numbers of each, in one row.
SPAN = ("start_ms", "mode", "tether_m", "slope", "ice_kg")
#: The clock, what happened, its cause, and the height.
Event = tuple[int, str, str, float]
GROUNDED, LAUNCHING, OPERATING, DESCENDING = range(len(MODES))


class Operator:
    """Runs one piece, changing the state and logging spans and events."""

    def __init__(self, course: Course, slots: Slots, causes: Causes, state: State) -> None:
        self.course = course
        self.slots = slots
        self.causes = causes
        self.state = state
        physics = course.physics
        rig = course.physics.plant.rig
        self.m_per_ms = physics.operations.winch_speed_m_s / 1000
        self.has_winch = physics.effects.operations and rig.tether_length_m > 0
        self.ice_limit_kg = physics.operations.ice_limit_kg_m2 * rig.icing_area_m2
        self.env = simpy.Environment(state.clock_ms)
        self.spans: list[float] = []
        self.events: list[Event] = []

    def run(self) -> None:
        state = self.state
        slots = self.slots
        if state.clock_ms == 0 and slots.down[0]:
            state.mode = "grounded"
            state.cause = self.causes.names[slots.down[0]]
        elif state.clock_ms == 0:  # A new run finds the plant at work, if it may be.
            self._stand(self.course.flight, 0)
        self.env.run(self.env.process(self._operate()))
        state.clock_ms = int(slots.edges_ms[-1])

    def _operate(self) -> ProcessGenerator:
        """One round of the loop is one flight. This is a quarter of a run's time, so it calls as little as it can."""
        env = self.env
        state = self.state
        spans = self.spans
        events = self.events
        names = self.causes.names
        slots = self.slots
        flight = self.course.flight
        m_per_ms = self.m_per_ms
        has_winch = self.has_winch
        # Single numbers come quicker from an array's memory than from the array.
        edges_ms = slots.edges_ms.data
        ready_ms = slots.ready_ms.data
        down = slots.down.data
        samples = slots.sample.data
        heights_m = flight.height_m.data
        tethers_m = flight.tether_m.data
        now_ms = state.clock_ms
        slot = 0
        end_ms = edges_ms[-1]
        while now_ms < end_ms:
            if state.mode == "grounded":
                slot = slots.can_launch.find(1, slot)
                until_ms = ready_ms[slot]
                if until_ms > now_ms:
                    spans += now_ms, GROUNDED, 0.0, 0.0, state.ice_kg
                    yield Timeout(env, until_ms - now_ms)
                    now_ms = until_ms
                    if now_ms == end_ms:
                        return
                state.mode = "launching"
                events.append((now_ms, "launch", "fair_weather", state.height_m))

            while state.mode == "launching" and now_ms < end_ms and not down[slot]:
                height_m = heights_m[samples[slot]]
                tether_m = tethers_m[samples[slot]]
                paid_ms = round(state.tether_m / m_per_ms) if state.tether_m else 0
                if has_winch and (until_ms := now_ms + round(tether_m / m_per_ms) - paid_ms) > now_ms:
                    state.slope = height_m / tether_m
                    spans += now_ms, LAUNCHING, state.tether_m, state.slope, state.ice_kg
                    if until_ms >= edges_ms[slot + 1]:
                        yield Timeout(env, (step_ms := edges_ms[slot + 1] - now_ms))
                        now_ms = now_ms + step_ms
                        slot = slot + 1
                        state.tether_m = (paid_ms + step_ms) * m_per_ms
                        state.height_m = state.tether_m * state.slope
                        continue
                    yield Timeout(env, until_ms - now_ms)
                    now_ms = until_ms
                state.height_m = height_m
                state.tether_m = tether_m
                state.slope = tether_m and height_m / tether_m
                state.mode = "operating"
                events.append((now_ms, "on_station", "launch_complete", height_m))

            cause = ""
            while state.mode == "operating" and now_ms < end_ms and not down[slot] and not cause:
                if state.ice_kg or (trouble := slots.has_trouble.find(1, slot)) == slot:
                    cause = yield from self._carry_ice(slot)
                    now_ms = int(env.now)
                    slot = bisect_right(edges_ms, now_ms, slot) - 1
                    continue
                spans += now_ms, OPERATING, 0.0, 0.0, 0.0
                yield Timeout(env, edges_ms[trouble] - now_ms)
                now_ms = edges_ms[trouble]
                slot = trouble
                sample = samples[trouble - 1]
                state.height_m, state.tether_m = height_m, tether_m = heights_m[sample], tethers_m[sample]
                state.slope = tether_m and height_m / tether_m
            if now_ms == end_ms:
                return

            if state.mode != "descending":
                state.mode = "descending"
                state.cause = cause or names[down[slot]]
                if state.cause == "loss":  # Nothing is left to reel in.
                    events.append((now_ms, "fell", "loss", state.height_m))
                    state.mode = "grounded"
                    state.height_m = 0.0
                    state.tether_m = 0.0
                    state.ice_kg = 0.0
                    continue
                events.append((now_ms, "descend", state.cause, state.height_m))
            landed_ms = now_ms + round(state.tether_m / m_per_ms) if has_winch else now_ms
            if landed_ms > now_ms:
                spans += now_ms, DESCENDING, (landed_ms - now_ms) * m_per_ms, state.slope, state.ice_kg
                if landed_ms >= end_ms:
                    yield Timeout(env, end_ms - now_ms)
                    state.tether_m = (landed_ms - end_ms) * m_per_ms
                    state.height_m = state.tether_m * state.slope
                    return
                yield Timeout(env, landed_ms - now_ms)
                now_ms = landed_ms
                while edges_ms[slot + 1] <= now_ms:
                    slot += 1
            state.mode = "grounded"
            state.height_m = 0.0
            state.tether_m = 0.0
            state.ice_kg = 0.0
            events.append((now_ms, "landed", state.cause, 0.0))

    def _carry_ice(self, slot: int) -> Generator[simpy.Event, None, str]:
        """Ice changes the flight, so work that out anew each time the load changes. Gives any cause to come down."""
        state = self.state
        now_ms = int(self.env.now)
        edges_ms = self.slots.edges_ms
        if state.ice_kg >= self.ice_limit_kg:
            return "icing"
        coming = slice(slot, slot + _ICE_OUTLOOK)
        flight = self.course.fly(self.slots.sample[coming], state.ice_kg)
        rate = np.broadcast_to(flight.outputs["ice_m3_per_h"], len(flight.airborne))
        thaws = (flight.air.temperature_c >= 0) & (state.ice_kg > 0)
        if not flight.airborne[0]:
            return "icing"
        if thaws[0]:
            state.ice_kg = 0.0
            self.events.append((now_ms, "ice_shed", "thaw", state.height_m))
            return ""
        self.spans += now_ms, OPERATING, 0.0, 0.0, state.ice_kg
        if rate[0] > 0:
            kg_per_ms = float(rate[0]) * WATER_KG_M3 / MS_PER_HOUR
            step_ms = ceil(min((self.ice_limit_kg - state.ice_kg) / kg_per_ms, edges_ms.item(slot + 1) - now_ms))
            yield Timeout(self.env, step_ms)
            state.ice_kg += kg_per_ms * step_ms
            self._stand(flight, 0)
        else:
            steady = int(
                np.argmax(np.append(thaws | (rate > 0) | ~flight.airborne | (self.slots.down[coming] > 0), True))
            )
            yield Timeout(self.env, edges_ms.item(slot + steady) - now_ms)
            self._stand(flight, steady - 1)
        return ""

    def _stand(self, flight: Flight, index: int) -> None:
        state = self.state
        state.height_m = flight.height_m.item(index)
        state.tether_m = flight.tether_m.item(index)
        state.slope = state.tether_m and state.height_m / state.tether_m
