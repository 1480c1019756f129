"""What a plant would meet and do in each sample, laid out so that a process can find the next change at once."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial, reduce

import numpy as np

from weather.dataset import Array

from ..settings import SimulationError
from .atmosphere import Atmosphere, Record
from .causes import RELAUNCH_WAIT, Causes
from .clock import HOUR, Chunk, sample_finder
from .course import Course
from .cumulative_hazard import Hazards, exposure_of
from .flight import Physics
from .gas import Gas, Venting
from .policy import Orders, Outlook
from .setup import Setup
from .state import State
from .wind_downscaling import WindDownscaler


class Timetable:
    """A plant's flight under one set of orders, through some samples of a chunk.

    It knows the weather and the policy, but no outage. Samples count from its own first. A search that finds nothing
    gives the timetable's end.
    """

    def __init__(self, course: Course, orders: Orders, edges_ms: Array, first: int, causes: Causes) -> None:
        flight = course.flight
        count = len(edges_ms) - 1
        self.course = course
        self.flight = flight
        #: Of a plant that can crash.
        self.hazards: Hazards | None = None
        #: None if no gas has been vented, or will be.
        self.venting: Venting | None = None
        #: Where its first sample stands in the chunk.
        self.first = first
        self.count = count
        self.end_ms = int(edges_ms[-1])
        self.sample_at = sample_finder(edges_ms)
        self.hold_ms = round(orders.hold_h * HOUR) if course.physics.effects.operations else 0

        #: For each sample: why the plant must come down, and why it is on the ground if it is there.
        self.come_down = causes.first(count, orders.come_down, {"no_lift": ~flight.airborne}, flight.limits)
        stay_down = causes.first(count, {"icing": flight.freezing}, orders.stay_down)
        reason = self.come_down + (self.come_down == 0) * stay_down
        self.stay_down = reason + (reason == 0) * np.int16(causes.code(RELAUNCH_WAIT))

        # A single number comes quicker from an array's memory than from the array.
        self.edges_ms = edges_ms.data
        self.heights_m = flight.height_m.data
        self.tethers_m = flight.tether_m.data
        self.come_down_codes = self.come_down.data

        # A sample is unfair if it forbids a launch. It has trouble if a working plant must come down or gathers ice.
        self._unfair = _searchable(reason > 0)
        gathers_ice = flight.outputs.get("ice_m3_per_h", 0.0) > 0
        self._trouble = _searchable((self.come_down > 0) | gathers_ice)
        own_reasons = [holds for cause, holds in orders.stay_down.items() if cause != RELAUNCH_WAIT]
        self._kept_down = _searchable(reduce(np.logical_or, own_reasons, np.zeros(count, bool)))
        self.keeps_down = bool(own_reasons)
        self._thaws: Array | None = None

    def next_trouble(self, sample: int) -> int:
        """The first sample from this one on that has ice, or a cause to come down."""
        return self._trouble.find(1, sample)

    def thaws_under_any_load(self, sample: int, most_ice_kg: float) -> bool:
        """Whether the plant is up and in thawing air both with no ice and with the most, just after it gathered some.

        A plant that moves out of freezing cloud meets this often, so it is worked out for all such samples at once.
        """
        if self._thaws is None:
            gathers_ice = np.broadcast_to(self.flight.outputs["ice_m3_per_h"] > 0, self.count)
            thaws = np.append(False, gathers_ice[:-1]) & self.flight.airborne & (self.flight.air.temperature_c >= 0)
            if thaws.any():
                laden = self.course.fly(np.flatnonzero(thaws), most_ice_kg)
                thaws[thaws.copy()] = laden.airborne & (laden.air.temperature_c >= 0)
            self._thaws = thaws
        return bool(self._thaws[sample])

    def next_unfair_ms(self, now_ms: int) -> int:
        """When the weather next forbids a launch."""
        return self.edges_ms[self._unfair.find(1, self.sample_at(now_ms))]

    def next_kept_down_ms(self, now_ms: int) -> int:
        """When the policy next forbids a launch for a reason of its own."""
        return self.edges_ms[self._kept_down.find(1, self.sample_at(now_ms))]

    def fair_since_ms(self, first: int, sample: int, before_ms: int) -> int:
        """The end of the last unfair sample from `first` up to `sample`; or `before_ms`, if all were fair."""
        last_unfair = self._unfair.rfind(1, first, sample)
        return self.edges_ms[last_unfair + 1] if last_unfair >= 0 else before_ms

    def next_launch_ms(self, sample: int, fair_since_ms: int) -> int:
        """From a sample on: since when the weather will have been fair for the policy's hold. That may be past."""
        unfair = self._unfair
        while sample >= 0:
            spell_end = unfair.find(1, sample)
            ready_ms = fair_since_ms + self.hold_ms
            if spell_end > sample and ready_ms < self.edges_ms[spell_end]:
                return ready_ms
            sample = unfair.find(0, spell_end)
            fair_since_ms = self.edges_ms[sample]
        return self.end_ms

    def unvented_share(self, clock_ms: int) -> float:
        """The share of the gas that this flight has not vented by a time."""
        if self.venting is None:
            return 1.0
        sample = self.sample_at(clock_ms)
        is_at_edge = self.edges_ms[sample] == clock_ms
        return float((self.venting.at_edges if is_at_edge else self.venting.in_samples)[sample])

    def vented_fillings(self, start_ms: int, end_ms: int, unvented_share: float) -> float:
        """The gas that is vented between two times, by a plant that starts with this share of its gas unvented."""
        assert self.venting
        samples = slice(self.sample_at(start_ms), bisect_left(self.edges_ms, end_ms))
        after = self.venting.in_samples[samples]
        before = np.append(unvented_share, self.venting.at_edges[samples][1:])
        return float(np.sum((before / after - 1) * self.course.physics.gas[samples]))


def _searchable(holds: Array) -> bytes:
    """A byte for each sample and a 1 at the end. Python finds the next 1 in bytes at the speed of C."""
    return holds.tobytes() + b"\1"


@dataclass(frozen=True)
class Planner:
    """Makes the timetables of a run: it asks the policy for its orders, and flies them."""

    setup: Setup
    record: Record
    causes: Causes
    #: None unless the plant can crash.
    downscaler: WindDownscaler | None

    def timetable(self, chunk: Chunk, samples: slice, gas: Gas, state: State, height_m: float | None) -> Timetable:
        """The timetable for some samples, at the policy's own heights unless a process has ordered `height_m`."""
        setup = self.setup
        atmosphere = chunk.atmosphere.part(samples)
        gas = gas.part(samples.start, samples.stop)
        physics = Physics(setup.plant, setup.effects, setup.operations, atmosphere, gas.share[:-1])
        outlook = Outlook(physics, state.copy(), self._ahead(atmosphere), height_m)
        orders = setup.policy.orders(outlook)
        if not isinstance(orders, Orders):
            raise SimulationError(f"the policy's orders() gave {type(orders).__name__}. Return a sim.Orders.")
        course = outlook._course_to(orders.height_m)

        venting = self._venting(course, orders, gas, state.unvented_share)
        if venting:  # The policy has not foreseen this.
            course = course.with_physics(replace(physics, gas=physics.gas * venting.in_samples))
        edges_ms = chunk.edges_ms[samples.start : samples.stop + 1]
        timetable = Timetable(course, orders, edges_ms, samples.start, self.causes)
        timetable.venting = venting
        if self.downscaler:
            is_stormy = timetable.come_down == self.causes.code("high_wind")
            exposure = exposure_of(course, timetable.come_down == 0, is_stormy, self.downscaler, self.record)
            timetable.hazards = Hazards(exposure, edges_ms, timetable.sample_at)
        return timetable

    def _venting(self, course: Course, orders: Orders, gas: Gas, unvented_share: float) -> Venting | None:
        if not (self.setup.plant.rig.is_practical and self.setup.effects.outages):
            return None
        flight = course.flight
        room = course.physics.room_for_gas(flight.height_m)
        if np.ndim(room):
            is_down = Causes().first(len(flight.airborne), orders.come_down, flight.limits) > 0
            room = np.where(is_down | ~flight.airborne, 1.0, room)
        if unvented_share == 1 and np.min(room) == 1:
            return None
        return Venting.of(gas, room, unvented_share)

    def _ahead(self, atmosphere: Atmosphere) -> Callable[[], Physics] | None:
        """For a policy that reads the future: how to get the physics of these samples and those that follow."""
        horizon_h = getattr(self.setup.policy, "horizon_h", 0)
        return partial(self._physics_ahead, atmosphere, horizon_h) if horizon_h else None

    def _physics_ahead(self, atmosphere: Atmosphere, horizon_h: float) -> Physics:
        setup = self.setup
        stop = int(np.searchsorted(self.record.start_ms, atmosphere.start_ms[-1] + horizon_h * HOUR, side="right"))
        longer = self.record.atmosphere(slice(int(atmosphere.rows[0]), stop))
        return Physics(setup.plant, setup.effects, setup.operations, longer, np.ones(len(longer)))
