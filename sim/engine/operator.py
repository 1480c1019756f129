"""The operator: the process that launches a plant, flies it and brings it down."""

from math import ceil

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from airhes_model.basics import WATER_KG_M3

from .causes import CRASH
from .clock import HOUR, OPERATOR, Alarm
from .crew import CrewResource, LaunchTeam
from .flight import Flight
from .position import Icing, Position
from .state import GROUNDED
from .unit import Unit

#: The samples for which an iced plant's flight is worked out at a time.
_ICE_OUTLOOK = 64


class Operator:
    """Takes a plant through its modes.

    It sleeps until the next change that the timetable shows. An outage interrupts it, and it is woken when the plant
    is released, a team comes or a new height is ordered. All that it knows is in the state, so it can take over in any
    mode.
    """

    def __init__(self, unit: Unit, crew: CrewResource) -> None:
        setup = unit.setup
        self.unit = unit
        self.env = unit.env
        self.state = unit.state
        self.sleep = unit.operator_sleep
        self.position = Position(unit)
        self.has_winch = setup.has_winch
        self.ice_limit_kg = setup.operations.ice_limit_kg_m2 * setup.plant.rig.icing_area_m2
        #: None if no launch can have to wait.
        self.team = LaunchTeam(unit, crew) if crew.is_limited and setup.has_winch else None
        #: Succeeds at the next landing, if any process has asked for it.
        self._landing: simpy.Event | None = None
        unit.interrupt_operator = self._interrupt
        self.process = self.env.process(self.run())

    def run(self) -> ProcessGenerator:
        """Wait, launch, work and descend, over and over. Each step sets the next mode, and may skip to the descent."""
        env = self.env
        state = self.state
        yield Alarm(env, env.now, OPERATOR)  # Let the other processes start first: one may hold the plant down.
        if env.now == 0:
            self._take_up_position()
        while True:
            try:
                if state.mode == "grounded":
                    yield from self.wait_for_weather_and_team()
                if state.mode == "launching":
                    yield from self.launch()
                if state.mode == "operating":
                    yield from self.work()
            except simpy.Interrupt:
                if env.peek() == env.now:  # Hear of all that happens at this instant before acting.
                    yield Alarm(env, env.now, OPERATOR)
                self.position.update()
                self._come_down_if_called()
            if state.mode == "descending":
                yield from self.descend()

    def wait_for_weather_and_team(self) -> ProcessGenerator:
        """Stay down until nothing holds the plant, the weather has been fair for long enough, and a team has come."""
        unit = self.unit
        while True:
            now_ms = self.env.now
            timetable = unit.timetable
            if not unit.spans or unit.spans[-1][1] != GROUNDED:
                unit.spans.append((now_ms, GROUNDED, 0.0, 0.0, self.state.ice_kg))
            until_ms = timetable.end_ms if unit.holds else unit.next_launch_ms()
            if until_ms <= now_ms:
                if not self.team or self.team.is_here():
                    break
                until_ms = timetable.next_unfair_ms(now_ms)
            elif self.team:  # Give up any place in the queue.
                self.team.dismiss()
            if timetable.keeps_down or self.state.grounded_for:
                until_ms = min(until_ms, self._park_if_kept_down())
            yield self.sleep.until(until_ms, timetable.end_ms)
        if self.state.is_parked:
            unit.park(False)
        self.state.mode = "launching"
        unit.log_event("launch", "fair_weather", self.state.height_m)

    def launch(self) -> ProcessGenerator:
        """Pay out the tether that the wind of the moment asks for, unless the plant is called down on the way."""
        unit = self.unit
        while True:
            now_ms = self.env.now
            timetable = unit.timetable
            sample = timetable.sample_at(now_ms)
            if unit.holds or timetable.come_down_codes[sample]:
                self._come_down_if_called()
                return
            height_m = timetable.heights_m[sample]
            tether_m = timetable.tethers_m[sample]
            left_ms = self.position.pay_out_to(height_m, tether_m) if self.has_winch else 0
            if left_ms <= 0:
                break
            yield self.sleep.until(min(now_ms + left_ms, timetable.edges_ms[sample + 1]), timetable.end_ms)
            self.position.update()
        if self.team:
            self.team.dismiss()
        self.position.stand(height_m, tether_m)
        self.state.mode = "operating"
        unit.log_event("on_station", "launch_complete", height_m)

    def work(self) -> ProcessGenerator:
        """Stay on station until the weather, an outage or ice calls the plant down."""
        unit = self.unit
        state = self.state
        while state.mode == "operating":
            timetable = unit.timetable
            sample = timetable.sample_at(self.env.now)
            trouble = timetable.next_trouble(sample)
            if unit.holds or timetable.come_down_codes[sample]:
                self._come_down_if_called()
            elif state.ice_kg or trouble == sample:
                yield from self.carry_ice(sample)
            else:
                self.position.hold_station(timetable)
                yield self.sleep.until(timetable.edges_ms[trouble], timetable.end_ms)
                self.position.update()

    def carry_ice(self, sample: int) -> ProcessGenerator:
        """Work on until the load of ice changes. Its weight changes the flight, which is worked out anew."""
        state = self.state
        timetable = self.unit.timetable
        if not state.ice_kg:
            yield from self._gather_ice(timetable.flight, 0, sample)
            return
        if state.ice_kg < self.ice_limit_kg and timetable.thaws_under_any_load(sample, self.ice_limit_kg):
            self._shed_ice()
            return
        coming = np.arange(sample, min(sample + _ICE_OUTLOOK, timetable.count))
        flight = timetable.course.fly(coming, state.ice_kg)
        thaws = flight.air.temperature_c >= 0
        gathers_ice = np.broadcast_to(flight.outputs["ice_m3_per_h"] > 0, len(coming))
        if state.ice_kg >= self.ice_limit_kg or not flight.airborne[0]:
            self._come_down("icing")
        elif thaws[0]:
            self._shed_ice()
        elif gathers_ice[0]:
            yield from self._gather_ice(flight, sample, sample)
        else:
            changes = thaws | gathers_ice | ~flight.airborne | (timetable.come_down[coming] > 0)
            until_ms = timetable.edges_ms[sample + int(np.argmax(np.append(changes, True)))]
            yield from self._work_iced(Icing(flight, sample, state.ice_kg, 0.0), until_ms)

    def _gather_ice(self, flight: Flight, first: int, sample: int) -> ProcessGenerator:
        """Work to the end of a sample, or to the limit of ice. The flight starts at the sample `first`."""
        now_ms = self.env.now
        ice_kg = self.state.ice_kg
        ice_m3_per_h = np.broadcast_to(flight.outputs["ice_m3_per_h"], len(flight.airborne))[sample - first]
        kg_per_ms = float(ice_m3_per_h) * WATER_KG_M3 / HOUR
        to_limit_ms = (self.ice_limit_kg - ice_kg) / kg_per_ms
        until_ms = now_ms + ceil(min(to_limit_ms, self.unit.timetable.edges_ms[sample + 1] - now_ms))
        yield from self._work_iced(Icing(flight, first, ice_kg, kg_per_ms), until_ms)

    def _work_iced(self, icing: Icing, until_ms: int) -> ProcessGenerator:
        timetable = self.unit.timetable
        self.position.hold_station(timetable, icing)
        yield self.sleep.until(until_ms, timetable.end_ms)
        self.position.update()

    def _shed_ice(self) -> None:
        self.state.ice_kg = 0.0
        self.unit.log_event("ice_shed", "thaw", self.state.height_m)

    def descend(self) -> ProcessGenerator:
        """Reel in. Nothing stops a descent, and it waits for no team."""
        env = self.env
        landing_ms = env.now + self.position.reel_in_ms() if self.has_winch else env.now
        while env.now < landing_ms:
            self.position.reel_in(landing_ms)
            yield Alarm(env, min(landing_ms, self.unit.timetable.end_ms), OPERATOR)
        self._land()
        self.unit.log_event("landed", self.state.cause, 0.0)

    def landed(self) -> simpy.Event:
        """An event that succeeds once the plant is on the ground."""
        if self.state.mode == "grounded":
            return self.env.event().succeed()
        self._landing = self._landing or self.env.event()
        return self._landing

    def _interrupt(self) -> None:
        """A hold has been put on the plant. On the ground, it may end the wait for a team, or park the plant."""
        if self.state.mode == "grounded":
            if self.state.launch_asked_ms is not None or self.state.grounded_for:
                self.sleep.wake()
        elif self.state.mode != "descending" and self.sleep.event is not None:
            self.sleep.event = None  # The operator is about to wake, so a second hold need not interrupt it.
            self.process.interrupt()

    def _take_up_position(self) -> None:
        """A new run finds the plant at work, if it may be."""
        cause = self._cause_to_come_down()
        if cause:
            self.state.cause = cause
            self._land()
        elif self.state.mode == "operating":
            self.position.stand(self.unit.timetable.heights_m[0], self.unit.timetable.tethers_m[0])

    def _cause_to_come_down(self) -> str:
        unit = self.unit
        if unit.holds:
            return unit.holds[0].cause
        return unit.log.causes.names[unit.timetable.come_down_codes[unit.timetable.sample_at(self.env.now)]]

    def _come_down_if_called(self) -> None:
        cause = self._cause_to_come_down()
        if cause:
            self._come_down(cause)

    def _come_down(self, cause: str) -> None:
        if self.team:
            self.team.dismiss()
        self.state.cause = cause
        if cause == CRASH:  # Nothing is left to reel in.
            self.unit.log_event("fell", cause, self.state.height_m)
            self._land()
        else:
            self.state.mode = "descending"
            self.unit.log_event("descend", cause, self.state.height_m)

    def _land(self) -> None:
        state = self.state
        state.mode = "grounded"
        state.height_m = 0.0
        state.tether_m = 0.0
        state.ice_kg = 0.0
        if self._landing:
            self._landing.succeed()
            self._landing = None

    def _park_if_kept_down(self) -> int:
        """Park the plant if a process or the policy keeps it down. Gives the time at which to look again."""
        unit = self.unit
        kept_down_ms = unit.timetable.next_kept_down_ms(self.env.now)
        if self.state.grounded_for or kept_down_ms <= self.env.now:
            unit.park(True)
        return unit.timetable.end_ms if self.state.is_parked else kept_down_ms
