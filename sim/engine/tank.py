"""The water so far, and the tank that it fills. Both are worked out only when a process reads them."""

from bisect import bisect_right
from math import inf
from operator import itemgetter
from typing import TypeVar

import numpy as np

from airhes_model.tank import Supply, demand_and_tank

from .clock import HOUR, Chunk, Environment
from .state import OPERATING, State
from .timetable import Timetable
from .unit import Unit

Entry = TypeVar("Entry", bound=tuple)


def _entry_at(history: list[Entry], clock_ms: int) -> tuple[Entry, float]:
    """The entry that holds at a time, and when the next one starts."""
    if history[-1][0] <= clock_ms:
        return history[-1], inf
    following = bisect_right(history, clock_ms, key=itemgetter(0))
    return history[following - 1], history[following][0]


class WaterMeter:
    """Follows a plant's history up to the present, one part-step after another. The ledger does the same on arrays."""

    def __init__(self, unit: Unit) -> None:
        setup = unit.setup
        self.unit = unit
        self.hold_up_m3 = setup.plant.rig.hold_up_m3 if setup.effects.hold_up else 0.0
        self.total_m3 = 0.0

    def start_chunk(self, chunk: Chunk, total_m3: float) -> None:
        """Go on from the ledger's total, and its water on the mesh."""
        self.total_m3 = total_m3
        self.by_sample_m3 = [0.0] * len(chunk.atmosphere)
        self._read_ms = chunk.start_ms
        self._held_m3 = self.unit.state.held_m3

    def read_m3(self) -> float:
        """The water that has reached the ground since the run began."""
        unit = self.unit
        now_ms = unit.env.now
        while self._read_ms < now_ms:
            start_ms = self._read_ms
            (_, mode, _, _, ice_kg), span_end_ms = _entry_at(unit.spans, start_ms)
            if mode != OPERATING:
                self._read_ms = int(min(span_end_ms, now_ms))
                self._held_m3 = 0.0
                continue
            (_, timetable, _), leg_end_ms = _entry_at(unit.legs, start_ms)
            sample = timetable.sample_at(start_ms)
            self._read_ms = int(min(span_end_ms, leg_end_ms, timetable.edges_ms[sample + 1], now_ms))
            water_m3 = self._water_m3(timetable, sample, ice_kg, (self._read_ms - start_ms) / HOUR)
            self.by_sample_m3[timetable.first + sample] += water_m3
            self.total_m3 += water_m3
        return self.total_m3

    def _water_m3(self, timetable: Timetable, sample: int, ice_kg: float, hours: float) -> float:
        """The water of one part-step at work. Each entry into cloud first wets the mesh."""
        outputs = timetable.flight.outputs
        if ice_kg:
            outputs = timetable.course.fly(np.array([sample]), ice_kg).outputs
            sample = 0

        def amount_m3(name: str) -> float:
            rate = outputs.get(name, 0.0)
            return (rate.item(sample) if isinstance(rate, np.ndarray) and rate.ndim else float(rate)) * hours

        if not self.hold_up_m3:
            return amount_m3("water_m3_per_h")
        inflow_m3 = amount_m3("catch_m3_per_h") - amount_m3("ice_m3_per_h")
        if inflow_m3 <= 0:
            self._held_m3 = 0.0
            return 0.0
        wetting_m3 = min(inflow_m3, self.hold_up_m3 - self._held_m3)
        self._held_m3 += wetting_m3
        return amount_m3("water_m3_per_h") * (1 - wetting_m3 / inflow_m3)


class Tank:
    """The tank that all the plants fill, and from which the demand is drawn at a steady rate. It starts full.

    Attributes
    ----------
    capacity : float
        Its size in m3: ``supply.tank_m3``, or else a week's demand.
    """

    def __init__(self, env: Environment, supply: Supply, meters: list[WaterMeter], state: State) -> None:
        demand_m3_per_day, self.capacity = demand_and_tank(supply, 0.0)
        self._env = env
        self._meters = meters
        self._demand_m3_per_ms = demand_m3_per_day / (24 * HOUR)
        #: The level at the start of the first sample that is not over.
        self._level_m3 = self.capacity if state.tank_m3 is None else min(state.tank_m3, self.capacity)

    @property
    def level(self) -> float:
        """The water in it now, in m3."""
        now_ms = self._env.now
        for meter in self._meters:
            meter.read_m3()
        while self._sample + 1 < len(self._edges_ms) and self._edges_ms[self._sample + 1] <= now_ms:
            self._level_m3 = self._level_at(self._edges_ms[self._sample + 1])
            self._sample += 1
        return self._level_m3 if self._edges_ms[self._sample] == now_ms else self._level_at(now_ms)

    def _start_chunk(self, chunk: Chunk) -> None:
        self._edges_ms = chunk.edges_ms.data
        self._sample = 0

    def _level_at(self, clock_ms: int) -> float:
        """Within the first sample that is not over. What does not fit overflows."""
        inflow_m3 = sum([meter.by_sample_m3[self._sample] for meter in self._meters])
        drawn_m3 = self._demand_m3_per_ms * (clock_ms - self._edges_ms[self._sample])
        return min(max(self._level_m3 + inflow_m3 - drawn_m3, 0.0), self.capacity)

    def __repr__(self) -> str:
        return f"<Tank: {self.level:.3g} of {self.capacity:.3g} m3>"
