"""The operator: the process that launches a plant, flies it and brings it down."""

from math import ceil

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from airhes_model.basics import WATER_KG_M3

from .causes import CRASH
from .clock import HOUR, OPERATOR, Alarm
from .crew import LAUNCH, UNDER_WAY, CrewResource, TeamRequest
from .flight import Flight
from .state import DESCENDING, GROUNDED, LAUNCHING, OPERATING, LaunchRequest
from .unit import Unit

#: The samples for which an iced plant's flight is worked out at a time.
_ICE_OUTLOOK = 64


class Operator:
    """Takes a plant through its modes.

    It sleeps until the next change that the timetable shows, or until it is interrupted: by an outage, a new order or
    a team that has come. Then it looks again. All that it knows is in the state, so it can take over in any mode.
    """

    def __init__(self, unit: Unit, crew: CrewResource) -> None:
        setup = unit.setup
        self.unit = unit
        self.crew = crew
        self.env = unit.env
        self.state = unit.state
        self.has_winch = setup.has_winch
        self.m_per_ms = setup.operations.winch_speed_m_s / 1000
        self.ice_limit_kg = setup.operations.ice_limit_kg_m2 * setup.plant.rig.icing_area_m2
        self.needs_team = crew.is_limited and setup.has_winch
        #: Succeeds at the next landing, if any process has asked for it.
        self._landing: simpy.Event | None = None
        self._team: TeamRequest | None = None
        self._is_asleep = False
        #: The present span: its start, the tether then, and for a working plant its flight and the rate of icing.
        self._since_ms = self.env.now
        self._tether_ms = 0
        self._flight: tuple[Flight, int] | None = None
        self._icing = (0.0, 0.0)
        self._timetable = unit.timetable

        if self.needs_team and self.state.mode == "launching":
            self._team = crew.call(UNDER_WAY, self.env.now, unit.number)
        unit.interrupt_operator = self._interrupt
        self.process = self.env.process(self.run())

    def run(self) -> ProcessGenerator:
        """The operator's day."""
        state = self.state
        yield Alarm(self.env, self.env.now, OPERATOR)
        if self.env.now == 0:
            self.take_up_position()
        while True:
            if state.mode == "grounded":
                yield from self.wait_for_weather_and_team()
            if state.mode == "launching":
                yield from self.launch()
            if state.mode == "operating":
                yield from self.work()
            if state.mode == "descending":
                yield from self.descend()

    def wait_for_weather_and_team(self) -> ProcessGenerator:
        """Stay on the ground until nothing holds the plant, the weather has been fair for long enough, and a team has
        come. If the weather turns first, give up the place in the queue."""
        unit = self.unit
        while True:
            now_ms = self.env.now
            timetable = unit.timetable
            sample = timetable.sample_at(now_ms)
            self._begin(GROUNDED, 0.0, 0.0)
            if unit.holds:
                until_ms = timetable.end_ms
            else:
                until_ms = timetable.next_launch_ms(sample, now_ms, unit.fair_since_ms(sample))
            if until_ms > now_ms:
                self._dismiss_team()
            elif self._has_team():
                break
            else:
                until_ms = timetable.next_unfair_ms(sample)
            yield from self._sleep_until(min(until_ms, self._park_if_kept_down(sample)))
        unit.park(False)
        self.state.mode = "launching"
        unit.log_event("launch", "fair_weather", self.state.height_m)

    def launch(self) -> ProcessGenerator:
        """Pay out the tether that the wind of the moment asks for, unless the plant is called down on the way."""
        state = self.state
        while True:
            now_ms = self.env.now
            timetable = self.unit.timetable
            sample = timetable.sample_at(now_ms)
            if self._is_called_down(sample):
                break
            tether_m = timetable.tethers_m[sample]
            paid_ms = round(state.tether_m / self.m_per_ms)
            left_ms = round(tether_m / self.m_per_ms) - paid_ms if self.has_winch else 0
            if left_ms <= 0:
                self._stand(timetable.heights_m[sample], tether_m)
                state.mode = "operating"
                self.unit.log_event("on_station", "launch_complete", state.height_m)
                break
            state.slope = timetable.heights_m[sample] / tether_m
            self._tether_ms = paid_ms
            self._begin(LAUNCHING, state.tether_m, state.slope)
            yield from self._sleep_until(min(now_ms + left_ms, timetable.edges_ms[sample + 1]))
        self._dismiss_team()

    def work(self) -> ProcessGenerator:
        """Stay on station until the weather, an outage or ice calls the plant down."""
        state = self.state
        while state.mode == "operating":
            timetable = self.unit.timetable
            sample = timetable.sample_at(self.env.now)
            if self._is_called_down(sample):
                return
            trouble = timetable.next_trouble(sample)
            if state.ice_kg or trouble == sample:
                yield from self.carry_ice(sample)
            else:
                self._begin(OPERATING, 0.0, 0.0)
                yield from self._sleep_until(timetable.edges_ms[trouble])

    def carry_ice(self, sample: int) -> ProcessGenerator:
        """Work on until the load of ice changes. Its weight changes the flight, which is worked out anew."""
        state = self.state
        timetable = self.unit.timetable
        coming = np.arange(sample, min(sample + _ICE_OUTLOOK, timetable.count))
        flight = timetable.course.fly(coming, state.ice_kg)
        if state.ice_kg >= self.ice_limit_kg or not flight.airborne[0]:
            self._call_down("icing")
            return
        thaws = (flight.air.temperature_c >= 0) & (state.ice_kg > 0)
        if thaws[0]:
            state.ice_kg = 0.0
            self.unit.log_event("ice_shed", "thaw", state.height_m)
            return

        ice_m3_per_h = np.broadcast_to(flight.outputs["ice_m3_per_h"], len(coming))
        kg_per_ms = float(ice_m3_per_h[0]) * WATER_KG_M3 / HOUR
        if kg_per_ms > 0:
            to_limit_ms = (self.ice_limit_kg - state.ice_kg) / kg_per_ms
            until_ms = self.env.now + ceil(min(to_limit_ms, timetable.edges_ms[sample + 1] - self.env.now))
        else:
            changes = thaws | (ice_m3_per_h > 0) | ~flight.airborne | (timetable.come_down[coming] > 0)
            until_ms = timetable.edges_ms[sample + int(np.argmax(np.append(changes, True)))]
        self._begin(OPERATING, 0.0, 0.0)
        self._flight = flight, sample
        self._icing = state.ice_kg, kg_per_ms
        yield from self._sleep_until(until_ms)

    def descend(self) -> ProcessGenerator:
        """Reel in. Nothing stops a descent, and it waits for no team."""
        state = self.state
        env = self.env
        landing_ms = env.now + round(state.tether_m / self.m_per_ms) if self.has_winch else env.now
        while env.now < landing_ms:
            self._tether_ms = landing_ms - env.now
            self._begin(DESCENDING, self._tether_ms * self.m_per_ms, state.slope)
            yield Alarm(env, min(landing_ms, self.unit.timetable.end_ms), OPERATOR)
        self._land("landed")

    def take_up_position(self) -> None:
        """A new run finds the plant at work, if it may be."""
        timetable = self.unit.timetable
        cause = self._cause_to_come_down(0)
        if cause:
            self.state.cause = cause
            self._land(None)
        elif self.state.mode == "operating":
            self._stand(timetable.heights_m[0], timetable.tethers_m[0])

    def update_position(self) -> None:
        """Bring the state's height, tether and ice up to the present, from the span that the plant is in."""
        state = self.state
        elapsed_ms = self.env.now - self._since_ms
        if not elapsed_ms or state.mode == "grounded":
            return
        if state.mode != "operating":
            winched_ms = elapsed_ms if state.mode == "launching" else -elapsed_ms
            state.tether_m = (self._tether_ms + winched_ms) * self.m_per_ms
            state.height_m = state.tether_m * state.slope
            return
        sample = self._timetable.sample_at(self.env.now - 1)
        if self._flight is None:
            self._stand(self._timetable.heights_m[sample], self._timetable.tethers_m[sample])
            return
        flight, first = self._flight
        ice_kg, kg_per_ms = self._icing
        state.ice_kg = ice_kg + kg_per_ms * elapsed_ms
        self._stand(flight.height_m.item(sample - first), flight.tether_m.item(sample - first))

    def landed(self) -> simpy.Event:
        """An event that succeeds once the plant is on the ground."""
        if self.state.mode == "grounded":
            return self.env.event().succeed()
        self._landing = self._landing or self.env.event()
        return self._landing

    def _begin(self, mode: int, tether_m: float, slope: float) -> None:
        """Log the start of a span."""
        self._since_ms = self.env.now
        self._timetable = self.unit.timetable
        self._flight = None
        self.unit.spans.add(self._since_ms, (mode, tether_m, slope, self.state.ice_kg))

    def _sleep_until(self, until_ms: int) -> ProcessGenerator:
        self._is_asleep = True
        try:
            yield Alarm(self.env, until_ms, OPERATOR)
        except simpy.Interrupt:  # Hear of all that happens at this instant before acting.
            yield Alarm(self.env, self.env.now, OPERATOR)
        self._is_asleep = False
        self.update_position()

    def _interrupt(self, _: object = None) -> None:
        if self._is_asleep:
            self._is_asleep = False
            self.process.interrupt()

    def _cause_to_come_down(self, sample: int) -> str:
        unit = self.unit
        if unit.holds:
            return unit.holds[0].cause
        return unit.log.causes.names[unit.timetable.come_down_codes[sample]]

    def _is_called_down(self, sample: int) -> bool:
        """Start down if there is a cause to."""
        cause = self._cause_to_come_down(sample)
        if cause:
            self._call_down(cause)
        return bool(cause)

    def _call_down(self, cause: str) -> None:
        self.state.cause = cause
        if cause == CRASH:  # Nothing is left to reel in.
            self.unit.log_event("fell", cause, self.state.height_m)
            self._land(None)
        else:
            self.state.mode = "descending"
            self.unit.log_event("descend", cause, self.state.height_m)

    def _land(self, event: str | None) -> None:
        state = self.state
        state.mode = "grounded"
        state.height_m = 0.0
        state.tether_m = 0.0
        state.ice_kg = 0.0
        if event:
            self.unit.log_event(event, state.cause, 0.0)
        if self._landing:
            self._landing.succeed()
            self._landing = None

    def _stand(self, height_m: float, tether_m: float) -> None:
        self.state.height_m = height_m
        self.state.tether_m = tether_m
        self.state.slope = height_m / tether_m if tether_m else 0.0

    def _park_if_kept_down(self, sample: int) -> int:
        """Park the plant if a process or the policy keeps it down. Gives the time at which to look again."""
        unit = self.unit
        timetable = unit.timetable
        if self.state.is_parked:
            return timetable.end_ms
        kept_down_ms = timetable.next_kept_down_ms(sample) if timetable.keeps_down else timetable.end_ms
        if kept_down_ms <= self.env.now or any(hold.parks for hold in unit.holds):
            unit.park(True)
            return timetable.end_ms
        return kept_down_ms

    def _has_team(self) -> bool:
        """Whether a team is here for the launch. If none has been asked for, ask."""
        if not self.needs_team:
            return True
        if self._team is None:
            request = self.state.launch_request or LaunchRequest(self.env.now)
            self.state.launch_request = request
            self._team = self.crew.call(LAUNCH, request.asked_ms, self.unit.number, self._wait_for_team)
            self._team.callbacks.append(self._interrupt)
        if self._team.triggered:
            self._end_wait_for_team()
        return self._team.triggered

    def _wait_for_team(self) -> None:
        self.unit.launch_waits_for_crew = True
        self.unit.note_stop()
        self.unit.park(True)

    def _end_wait_for_team(self) -> None:
        self.state.launch_request = None
        if self.unit.launch_waits_for_crew:
            self.unit.launch_waits_for_crew = False
            self.unit.note_stop()

    def _dismiss_team(self) -> None:
        """Let the team go, or leave the queue for it."""
        self._end_wait_for_team()
        if self._team is not None:
            self.crew.dismiss(self._team)
            self._team = None
