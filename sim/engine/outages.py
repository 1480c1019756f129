"""Failures, maintenance, gas top-ups, other stops and no-fly periods, each as a process.

Each kind draws from a random stream of its own and never reads the weather or the policy. So with no limit on the crew,
every policy meets the same outages.
"""

from copy import deepcopy
from typing import NamedTuple

import numpy as np
import pandas as pd
from simpy.events import ProcessGenerator

from weather.dataset import Array

from ..settings import Outages, SimulationError
from .causes import OUTAGE_CAUSES
from .clock import HOUR, Alarm
from .crew import JOB, UNDER_WAY, CrewResource
from .setup import Setup
from .state import State, Timer
from .unit import Hold, Unit

#: The number of each random stream.
STREAMS = {"failure": 100, "maintenance": 101, "gas_top_up": 102, "other_stop": 104, "loss": 105}

#: Planned stops last a gamma-distributed time of this shape, so they vary by a quarter of their mean.
_PLANNED_SHAPE = 16


class Schedule(NamedTuple):
    """How one kind of outage recurs: the mean time from the end of one stop to the next, and the mean length."""

    mean_wait_h: float
    mean_length_h: float
    #: A planned stop comes at fixed intervals, however late the crew was for the last. The others come at random.
    is_planned: bool
    needs_team: bool = True

    def draw(self, rng: np.random.Generator) -> tuple[float, float]:
        """The hours until the next stop, and its length."""
        if self.is_planned:
            return self.mean_wait_h, rng.gamma(_PLANNED_SHAPE, self.mean_length_h / _PLANNED_SHAPE)
        return rng.exponential(self.mean_wait_h), rng.exponential(self.mean_length_h)


def schedules_of(setup: Setup) -> dict[str, Schedule]:
    """The recurring outages of a run, by cause."""
    outages = setup.outages
    rig = setup.plant.rig
    schedules = {}
    if setup.effects.outages and outages.mtbf_h:
        schedules["failure"] = Schedule(outages.mtbf_h, outages.mttr_h, is_planned=False)
    if setup.effects.outages and outages.maintenance_interval_days:
        interval_h = 24 * outages.maintenance_interval_days
        schedules["maintenance"] = Schedule(interval_h, outages.maintenance_h, is_planned=True)
    if setup.effects.outages and rig.gas_volume_m3 and outages.gas_loss_pct_per_day and outages.top_up_interval_days:
        schedules["gas_top_up"] = Schedule(24 * outages.top_up_interval_days, outages.top_up_h, is_planned=True)
    if setup.effects.uptime and rig.perils and rig.perils.risk.uptime < 1:
        risk = rig.perils.risk
        between_h = risk.stop_h * risk.uptime / (1 - risk.uptime)
        schedules["other_stop"] = Schedule(between_h, risk.stop_h, is_planned=False, needs_team=False)
    return schedules


class RecurringOutage:
    """One kind of stop of one plant. A stop lasts for the landing, any wait for the crew, and the work."""

    def __init__(self, unit: Unit, crew: CrewResource, cause: str, schedule: Schedule) -> None:
        self.unit = unit
        self.crew = crew
        self.cause = cause
        self.schedule = schedule
        self.env = unit.env
        self.timers = unit.state.timers
        self.landing_ms = unit.setup.landing_ms
        self.rng = stream_of(cause, unit)
        if cause not in self.timers:
            self.timers[cause] = self._first_stop()
        self.env.process(self.run())

    def run(self) -> ProcessGenerator:
        """Stop the plant, have the work done, and draw the next stop."""
        env = self.env
        hold = Hold(self.unit, self.cause)
        needs_team = self.schedule.needs_team and self.crew.is_limited
        while True:
            timer = self.timers[self.cause]
            if timer.start_ms >= env.now:
                yield Alarm(env, timer.start_ms)
                self.unit.log_event("outage_start", self.cause)
            with hold:
                if needs_team or timer.work_left_ms is not None:
                    yield from self.have_a_team_do(timer, hold)
                else:
                    yield Alarm(env, max(timer.end_ms, env.now))
            self.unit.log_event("outage_end", self.cause)
            self._plan_next_stop(timer)

    def have_a_team_do(self, timer: Timer, hold: Hold) -> ProcessGenerator:
        """Queue once the plant is down. The team stays on the job until it is done, shift after shift."""
        env = self.env
        asked_ms = timer.start_ms + self.landing_ms
        if asked_ms > env.now:
            yield Alarm(env, asked_ms)
        if timer.work_left_ms is None:
            timer.work_left_ms = max(timer.end_ms - env.now, 0)
        if not timer.work_left_ms:
            return
        order = self.unit.number * len(OUTAGE_CAUSES) + hold.rank
        priority = UNDER_WAY if timer.has_team else JOB
        team = self.crew.call(priority, asked_ms, order, hold.wait_for_crew)
        yield team
        timer.has_team = True
        while timer.work_left_ms:
            is_on_shift, until_ms = self.crew.shift_now()
            hold.wait_for_crew(not is_on_shift)
            if is_on_shift:
                until_ms = min(until_ms, env.now + timer.work_left_ms)
                timer.work_left_ms -= until_ms - env.now
            yield Alarm(env, until_ms)
        self.crew.dismiss(team)

    def planned_ends_ms(self, until_ms: int) -> list[int]:
        """The calendar: when each stop that starts before a time will end, if the crew is on time."""
        rng = deepcopy(self.rng)
        timer = self.timers[self.cause]
        ends_ms = []
        while timer.start_ms < until_ms:
            ends_ms.append(timer.end_ms)
            timer = self._stop_after(timer.end_ms, rng)
        return ends_ms

    def store(self) -> None:
        """Put the random stream's position into the state."""
        self.timers[self.cause].stream = position_of(self.rng)

    def _first_stop(self) -> Timer:
        """The planned stops of a fleet are spread evenly over their interval."""
        wait_h, length_h = self.schedule.draw(self.rng)
        if self.schedule.is_planned:
            wait_h *= 1 - self.unit.number / self.unit.setup.fleet.plants
        start_ms = self.env.now + max(round(wait_h * HOUR), 1)
        return Timer(start_ms, start_ms + self.landing_ms + max(round(length_h * HOUR), 1), "")

    def _plan_next_stop(self, timer: Timer) -> None:
        """Planned stops that fell due while the plant waited for the crew are done with this one."""
        now_ms = self.env.now
        end_ms = timer.end_ms if self.schedule.is_planned else now_ms
        following = self._stop_after(end_ms, self.rng)
        while following.end_ms <= now_ms:
            end_ms = following.end_ms
            following = self._stop_after(end_ms, self.rng)
        if following.start_ms < now_ms:
            following.start_ms = now_ms
        self.timers[self.cause] = following
        if self.cause == "gas_top_up":
            self.unit.state.topped_up_ms = end_ms

    def _stop_after(self, end_ms: int, rng: np.random.Generator) -> Timer:
        """The time that the last stop spent on landing does not put off the next."""
        wait_h, length_h = self.schedule.draw(rng)
        start_ms = end_ms + max(round(wait_h * HOUR) - self.landing_ms, 1)
        return Timer(start_ms, start_ms + self.landing_ms + max(round(length_h * HOUR), 1), "")


def no_fly(unit: Unit, start_ms: int, end_ms: int) -> ProcessGenerator:
    """Keep the plant on the ground through one period."""
    yield Alarm(unit.env, start_ms)
    with Hold(unit, "no_fly"):
        yield Alarm(unit.env, end_ms)


def add_landing_time(state: State, landing_ms: int) -> None:
    """Migrate a state of version 1, whose stops leave no time for landing."""
    for timer in state.timers.values():
        timer.end_ms += landing_ms
    if state.topped_up_ms:
        state.topped_up_ms = min(state.topped_up_ms + landing_ms, state.clock_ms)
    state.stops_include_landing = True


def stream_of(cause: str, unit: Unit) -> np.random.Generator:
    """A plant's own random stream for a cause, as far as its state has got with it.

    The first plant of a fleet has the streams of a plant that stands alone.
    """
    seed = [unit.setup.outages.seed, STREAMS[cause]]
    if unit.number:
        seed.append(unit.number)
    rng = np.random.default_rng(seed)
    timer = unit.state.timers.get(cause)
    if timer:
        stored = rng.bit_generator.state
        rng.bit_generator.state = {**stored, "state": {**stored["state"], "state": int(timer.stream, 16)}}
    return rng


def position_of(rng: np.random.Generator) -> str:
    """How far a stream has got, as text."""
    return hex(rng.bit_generator.state["state"]["state"])


def no_fly_periods_ms(outages: Outages) -> list[Array]:
    """Each period's start and end, in ms since 1970."""
    periods = []
    for period in outages.no_fly:
        try:
            start, end = (_time_ms(stamp) for stamp in period)
        except ValueError:
            raise SimulationError(f"outages.no_fly has {list(period)}. Write each time as 2001-03-04T12:00.") from None
        if start >= end:
            raise SimulationError(f"outages.no_fly has {list(period)}, which ends before it starts. Swap the two.")
        periods.append(np.array([start, end]))
    return periods


def _time_ms(stamp: str) -> int:
    return round(pd.to_datetime(stamp, format="ISO8601", utc=True).timestamp() * 1000)
