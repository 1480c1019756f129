"""A plant, a policy and the assumptions of a run, ready to be driven through weather."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import date
from functools import cache, partial
from math import nan

import numpy as np
import xarray as xr

from airhes_base.arguments import checked
from airhes_base.lazy_arrays import LONG
from weather import WeatherError

from .engine.atmosphere import MS_PER_HOUR, Atmosphere, Record
from .engine.course import Course
from .engine.disk_list import DiskList
from .engine.flight import Physics
from .engine.hazard import exposure_of
from .engine.ledger import write_ledger
from .engine.log import Log, Setup
from .engine.losses import Fate
from .engine.operator import Event, Operator
from .engine.outages import Crew, Window
from .engine.policy import Orders, Outlook
from .engine.slots import Causes, Slots
from .engine.state import State
from .engine.wind_downscaling import WindDownscaler
from .months import Months
from .result import Result
from .settings import SimulationError

Time = str | date | np.datetime64
#: The yearly peak is found from at most this many chunks: a century of hourly weather.
_MOST_EXPOSURES = 18


@checked(SimulationError)
@dataclass(frozen=True)
class Simulation(Setup):
    """A plant and a policy, with the effects, operations and outages of a run."""

    @checked(SimulationError)
    def run(
        self,
        weather: xr.Dataset,
        *,
        state: State | None = None,
        until: Time | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> Result:
        """Simulate the samples that start before `until`, going on from `state` if there is one.

        `progress` is told the share that is done.
        """
        record = self.record(weather)
        state = state.copy() if state else State()
        first = 0 if state.time_ms is None else int(np.searchsorted(record.end_ms, state.time_ms, side="right"))
        stop = len(record.start_ms)
        if until is not None:
            stop = int(np.searchsorted(record.start_ms, _time_ms(until)))
        if first >= stop:
            raise SimulationError("the weather has no sample between the state's time and the end. Give later weather.")
        began_ms = int(record.start_ms[first]) if state.time_ms is None else state.time_ms
        record.start_ms[first] = max(record.start_ms[first], began_ms)

        log = Log(record.start_ms[first:stop], first, int(record.end_ms[stop - 1]) - began_ms, Causes())
        if stop - first > LONG:
            log.ledgers = DiskList()
        crew = Crew(self.outages, self.effects, self.operations, self.plant.rig, state)
        perils = self.plant.rig.perils
        is_at_risk = perils and self.effects.losses
        downscaler = (
            WindDownscaler.fitted(record, perils.working_height_m, self.outages.seed) if perils and is_at_risk else None
        )
        if state.trimmed_tether_m is None:
            state.trimmed_tether_m = state.tether_m
        _keep_freed_memory()
        for chunk in record.chunks(first, stop):
            atmosphere = record.atmosphere(chunk)
            if len(atmosphere):
                self._run_piece(record, atmosphere, crew, downscaler, state, log)
            state.time_ms = int(record.end_ms[chunk.stop - 1])
            if progress:
                progress((chunk.stop - first) / (stop - first))
        if not log.ledgers and state.clock_ms == 0:
            raise WeatherError(
                "every sample of the weather is missing at the plant's heights. Check the file and place."
            )
        return Result(self, log, state, dict(weather.attrs))

    def record(self, weather: xr.Dataset) -> Record:
        """The weather at the heights that this plant can reach."""
        rig = self.plant.rig
        return Record(weather, rig.standing_height_m or rig.tether_length_m)

    def months(self, weather: xr.Dataset) -> Months:
        """The calendar months that a run on this weather would meet, without the run."""
        record = self.record(weather)
        rows = np.concatenate([record.atmosphere(chunk).rows for chunk in record.chunks(0, len(record.start_ms))])
        known_from_ms = record.start_ms[rows]
        return Months.of(record.start_ms, int(record.end_ms[-1]), known_from_ms, record.end_ms[rows] - known_from_ms)

    def _run_piece(
        self,
        record: Record,
        atmosphere: Atmosphere,
        crew: Crew,
        downscaler: WindDownscaler | None,
        state: State,
        log: Log,
    ) -> None:
        edges_ms = state.clock_ms + np.append(0, np.cumsum(atmosphere.end_ms - atmosphere.start_ms))
        windows, gas = crew.work(edges_ms, atmosphere.start_ms)
        physics = Physics(self.plant, self.effects, self.operations, atmosphere, gas)
        ahead = partial(self._physics_ahead, record, atmosphere) if getattr(self.policy, "horizon_h", 0) else None
        outlook = Outlook(physics, state.copy(), ahead)
        orders = self.policy.orders(outlook)
        if not isinstance(orders, Orders):
            raise SimulationError(f"the policy's orders() gave {type(orders).__name__}. Return a sim.Orders.")
        course = self._vented(outlook._course_to(orders.height_m), orders, crew, state, log)

        hold_ms = round(orders.hold_h * MS_PER_HOUR) if self.effects.operations else 0
        timetable = partial(Slots, edges_ms, orders, course.flight, hold_ms, state.fair_since_ms, log.causes)
        slots = timetable(windows)
        losses = []
        if downscaler and (fate := self._fate(record, course, slots, downscaler, state, log)).windows:
            windows = windows + fate.windows
            losses = fate.events
            slots = timetable(windows)
        operator = Operator(course, slots, log.causes, state)
        operator.run()
        state.fair_since_ms = slots.fair_since_ms
        state.ordered_height_m = float(np.ravel(course.ordered_m)[-1])
        state.winched_height_m = float(np.ravel(course.height_m)[-1])
        state.winched_tether_m = float(course.flight.tether_m[-1])

        log.first_rows.append(int(atmosphere.rows[0]))
        log.ledgers.append(write_ledger(course, slots, operator.spans, state))
        log.events += losses + _outage_events(windows, int(edges_ms[0]), int(edges_ms[-1])) + operator.events
        log.known_ms += int(edges_ms[-1] - edges_ms[0])
        resumed = np.append(0, np.flatnonzero(atmosphere.start_ms[1:] != atmosphere.end_ms[:-1]) + 1)
        log.resumptions.append(np.array([edges_ms[resumed], atmosphere.start_ms[resumed]]))

    def _vented(self, course: Course, orders: Orders, crew: Crew, state: State, log: Log) -> Course:
        """The same course without the gas that it vents, which the policy did not foresee."""
        physics = course.physics
        rig = self.plant.rig
        if not rig.is_practical:
            return course
        room = physics.room_for_gas(course.flight.height_m)
        if np.ndim(room):
            is_down = Causes().first(len(physics.atmosphere), orders.come_down, course.flight.limits) > 0
            room = np.where(is_down | ~course.flight.airborne, 1.0, room)
        gas, fillings = crew.vent(physics.gas, room)
        log.vented_m3 += fillings * rig.gas_volume_m3
        return course if gas is physics.gas else Course(replace(physics, gas=gas), course.ordered_m, state)

    def _fate(
        self, record: Record, course: Course, slots: Slots, downscaler: WindDownscaler, state: State, log: Log
    ) -> Fate:
        perils = self.plant.rig.perils
        strength_n = self.plant.rig.strength_n
        assert perils
        exposure, hazards = exposure_of(
            perils, strength_n, downscaler, record, course.physics.atmosphere, course.flight, slots, log.causes
        )
        days = slots.edges_ms[:-1] // (24 * MS_PER_HOUR)
        firsts = np.flatnonzero(np.diff(days, prepend=-1))
        if len(log.exposures) < _MOST_EXPOSURES:
            log.exposures.append(exposure)
        log.daily_hazards.append((days[firsts], np.add.reduceat(hazards, firsts, axis=1)))
        return Fate(slots.edges_ms, hazards, perils.risk.loss_days, self.outages.seed, state)

    def _physics_ahead(self, record: Record, atmosphere: Atmosphere) -> Physics:
        horizon_ms = getattr(self.policy, "horizon_h", 0) * MS_PER_HOUR
        stop = int(np.searchsorted(record.start_ms, atmosphere.start_ms[-1] + horizon_ms, side="right"))
        longer = record.atmosphere(slice(int(atmosphere.rows[0]), stop))
        return Physics(self.plant, self.effects, self.operations, longer, np.ones(len(longer)))


@cache
def _keep_freed_memory() -> None:
    """glibc hands freed memory back, and each chunk would fetch it anew, until it has seen one large block freed."""
    np.empty(31 * 2**20, np.uint8)


def _time_ms(time: Time) -> int:
    try:
        return int(np.array(time, "datetime64[ms]").astype(np.int64))
    except ValueError:
        raise SimulationError(f"until is {time!r}. Write the time in UTC, as 2001-06-01T12:00.") from None


def _outage_events(windows: list[Window], start_ms: int, end_ms: int) -> list[Event]:
    return [
        (clock_ms, event, window.cause, nan)
        for window in windows
        for event, clock_ms in (("outage_start", window.start_ms), ("outage_end", window.end_ms))
        if window.cause != "no_fly" and start_ms <= clock_ms < end_ms
    ]
