"""A site: the run's one SimPy environment, with the crew, the tank, and the processes of each plant."""

from collections.abc import Generator, Sequence

import simpy

from ..settings import SimulationError
from .atmosphere import Atmosphere
from .clock import WEATHER, Alarm, Chunk, Environment
from .crashes import Crashes
from .crew import CrewResource
from .gas import Gas
from .handle import PlantHandle, Process
from .ledger import close_books
from .log import Log
from .operator import Operator
from .outages import RecurringOutage, add_landing_time, no_fly, no_fly_periods_ms, schedules_of
from .state import State
from .tank import Tank, WaterMeter
from .timetable import Planner, Timetable
from .unit import Unit
from .winch import Winch


class Site:
    """Runs a fleet through one chunk of weather after another. The processes live on from chunk to chunk."""

    def __init__(self, planner: Planner, states: list[State], logs: list[Log], processes: Sequence[Process]) -> None:
        setup = planner.setup
        self.env = Environment(states[0].clock_ms)
        self.crew = CrewResource(self.env, setup.crew)
        self.plants = [
            PlantProcesses(Unit(self.env, number, setup, state, log), self.crew, planner)
            for number, (state, log) in enumerate(zip(states, logs, strict=True))
        ]
        self.planner = planner
        self.state = states[0]
        self.processes = list(processes)
        self.tank = None
        if processes and setup.supply and setup.supply.demand_m3_per_day:
            self.tank = Tank(self.env, setup.supply, [plant.meter for plant in self.plants], self.state)
        self._has_started = False

    def run(self, atmosphere: Atmosphere) -> None:
        """Let the processes run to the end of this weather, and add up what the plants did."""
        chunk = Chunk(atmosphere, self.env.now)
        self.crew.start_chunk(chunk)
        # All plants fly with the first one's gas, so they can share a timetable. Theirs leaks alike, on other dates.
        gas = self.plants[0].gas_through(chunk)
        timetable = self._policy_timetable(chunk, gas)
        for plant in self.plants:
            plant.start_chunk(chunk, gas, timetable, is_metered=bool(self.processes))
        if self.tank:
            self.tank._start_chunk(chunk)
        if not self._has_started:
            self._start()

        self.env.run(until=Alarm(self.env, chunk.end_ms, WEATHER))

        if self.tank:
            self.state.tank_m3 = self.tank.level
        for plant in self.plants:
            plant.end_chunk(chunk)

    def close(self) -> None:
        """Free the arrays at once. The processes refer to each other, so Python would keep them for a long time."""
        self.env.close()
        for plant in self.plants:
            for part in (plant.unit, plant.winch, plant.meter, *plant.started):
                vars(part).clear()

    def _policy_timetable(self, chunk: Chunk, gas: Gas) -> Timetable | None:
        """The timetable of all the plants for which no process has ordered a height, if there are any."""
        for plant in self.plants:
            if plant.unit.state.steered_m is None:
                return self.planner.timetable(chunk, slice(0, len(chunk.atmosphere)), gas, plant.unit.state, None)
        return None

    def _start(self) -> None:
        """Start the processes that need weather from their first step on."""
        self._has_started = True
        for plant in self.plants:
            plant.start()
            handle = PlantHandle(plant.unit, plant.operator, plant.winch, plant.meter, self.crew, self.tank)
            for process in self.processes:
                self._start_process(process, handle)

    def _start_process(self, process: Process, handle: PlantHandle) -> None:
        generator = process(self.env, handle)
        if not isinstance(generator, Generator):
            raise SimulationError(
                f"the process {getattr(process, '__name__', process)} has no yield. "
                "Write it as a SimPy process, which waits with `yield env.timeout(5 * sim.HOUR)`."
            )
        self.env.process(generator).callbacks.append(_raise_own_error)


def _raise_own_error(process: simpy.Event) -> None:
    """SimPy would raise a copy of a process's exception. The original has the traceback into the user's code."""
    if not process.ok:
        raise process.value  # type: ignore[misc]


class PlantProcesses:
    """The built-in processes of one plant."""

    operator: Operator

    def __init__(self, unit: Unit, crew: CrewResource, planner: Planner) -> None:
        setup = unit.setup
        state = unit.state
        if not state.stops_include_landing:
            add_landing_time(state, setup.landing_ms)
        if state.trimmed_tether_m is None:
            state.trimmed_tether_m = state.tether_m
        self.unit = unit
        self.crew = crew
        self.can_crash = planner.downscaler is not None
        self.no_fly_ms = no_fly_periods_ms(setup.outages) if setup.effects.outages else []
        self.winch = Winch(unit, planner)
        self.meter = WaterMeter(unit)
        self.water_m3 = 0.0
        self.crashes: Crashes | None = None
        self.started: list[object] = []
        self.outages = {
            cause: RecurringOutage(unit, crew, cause, schedule) for cause, schedule in schedules_of(setup).items()
        }
        for outage in self.outages.values():
            outage.store()

    def start(self) -> None:
        failure_modes = self.unit.setup.plant.rig.perils
        self.operator = Operator(self.unit, self.crew)
        self.started.append(self.operator.position)
        if self.can_crash and failure_modes:
            self.crashes = Crashes(self.unit, failure_modes.risk.loss_days)
            self.started.append(self.crashes)

    def start_chunk(self, chunk: Chunk, gas: Gas, policy_timetable: Timetable | None, is_metered: bool) -> None:
        unit = self.unit
        unit.start_history()
        self.winch.start_chunk(chunk, gas, policy_timetable)
        self.is_metered = is_metered
        if is_metered:
            self.meter.start_chunk(chunk, self.water_m3)
        for period_ms in self.no_fly_ms:
            start_ms, end_ms = chunk.clock_at(period_ms).tolist()
            if start_ms < end_ms:
                unit.env.process(no_fly(unit, start_ms, end_ms))

    def end_chunk(self, chunk: Chunk) -> None:
        """Bring the state up to date, so that a run can stop here, and write the ledger."""
        unit = self.unit
        state = unit.state
        course = unit.timetable.course
        self.operator.position.update()
        unit.leave_timetable()
        for outage in self.outages.values():
            outage.store()
        if self.crashes:
            self.crashes.store()
        state.clock_ms = chunk.end_ms
        state.gas_fraction = float(self.winch.gas.share[-1])
        state.ordered_height_m, state.winched_height_m, state.winched_tether_m = course.ends()
        self.water_m3 += close_books(unit, chunk, counts_water=self.is_metered)

    def gas_through(self, chunk: Chunk) -> Gas:
        """Top-ups keep to their calendar, so the gas is known ahead. While one is late, the plant is on the ground."""
        unit = self.unit
        if not unit.setup.effects.outages:
            return Gas.steady(chunk.edges_ms, unit.state.gas_fraction)
        if not unit.setup.plant.rig.gas_volume_m3:
            return Gas.steady(chunk.edges_ms, 1.0)
        top_ups_ms = [unit.state.topped_up_ms]
        if "gas_top_up" in self.outages:
            top_ups_ms += self.outages["gas_top_up"].planned_ends_ms(chunk.end_ms)
        return Gas.leaking(chunk.edges_ms, top_ups_ms, unit.setup.outages)
