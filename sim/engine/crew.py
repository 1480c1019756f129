"""The crew: a SimPy resource whose teams work in shifts."""

from bisect import bisect_right
from collections.abc import Callable
from math import inf
from typing import Any

import numpy as np
import pandas as pd
import simpy
from simpy.resources.resource import Request

from weather.dataset import Array

from ..settings import Crew
from .clock import DISPATCH, HOUR, Alarm, Chunk, Environment
from .unit import Unit

#: The priorities of requests, which are served in this order and then by their age. A launch is short and earns water
#: at once, so it goes before other jobs. Work that is under way when a run goes on from a state has its team back.
UNDER_WAY, LAUNCH, JOB = range(-2, 1)

_DAY_MS = 24 * HOUR


class TeamRequest(Request):
    """A built-in process's request for a team. `on_wait` is called if no team can come at once."""

    def __init__(self, crew: "CrewResource", key: tuple[int, int, int], on_wait: Callable[[], None] | None) -> None:
        self.priority = key[0]
        self.key = key
        self.on_wait = on_wait
        super().__init__(crew)


class TeamAtHand(simpy.Event):
    """A request that was granted as it was made. A process that yields it goes straight on."""

    _ok = True
    _value = None
    callbacks = None  # type: ignore[assignment]

    def __init__(self, env: Environment) -> None:
        self.env = env


class CrewResource(simpy.PriorityResource):
    """The teams. ``with crew.request() as team: yield team`` waits until one is free and on shift.

    A team is never taken off a job. Teams are sent out last of all that happens at an instant, so that the order of
    the queue decides and not the order in which the processes woke.
    """

    def __init__(self, env: Environment, settings: Crew) -> None:
        super().__init__(env, settings.teams or inf)  # type: ignore[arg-type]
        self.env = env
        self.settings = settings
        self.is_limited = settings.is_limited
        #: The start and the end of each shift in this chunk, one after another; and then the chunk's end.
        self._shift_edges_ms: list[int] = []
        self._new_requests: list[Any] = []
        self._dispatch_is_due = False
        self._next_shift_ms = -1

    def start_chunk(self, chunk: Chunk) -> None:
        """Lay the shifts on the clock of a new chunk of weather."""
        shifts_ms = np.array([[chunk.start_ms, chunk.end_ms]])
        if self.settings.has_shift:
            shifts_ms = chunk.clock_at(_shifts_ms(self.settings, chunk))
        self._shift_edges_ms = [*shifts_ms.ravel().tolist(), chunk.end_ms]
        if self.put_queue:
            self._dispatch_soon()

    def shift_now(self) -> tuple[bool, int]:
        """Whether the teams are on shift, and until when that stays so. That is never beyond this chunk."""
        following = bisect_right(self._shift_edges_ms, self.env.now)
        return following % 2 == 1, self._shift_edges_ms[following]

    def call(self, priority: int, asked_ms: int, order: int, on_wait: Callable[[], None] | None = None) -> simpy.Event:
        """Join the queue. Of requests with one priority and age, the one with the lowest `order` is served first."""
        env = self.env
        is_alone = not self.put_queue and env.peek() > env.now  # Nobody else has asked, or will at this instant.
        if is_alone and len(self.users) < self.capacity and self.shift_now()[0]:
            team: Any = TeamAtHand(env)
            self.users.append(team)
            return team
        request = TeamRequest(self, (priority, asked_ms, order), on_wait)
        if on_wait:
            self._new_requests.append(request)
        return request

    def dismiss(self, request: Any) -> None:
        """Let a team go, or leave the queue."""
        request.on_wait = None
        if request.triggered:
            self.users.remove(request)
            self._trigger_put(None)
        else:
            request.cancel()

    def _trigger_put(self, _: object) -> None:
        """SimPy calls this when a request comes in or a team is released."""
        if self.put_queue:
            self._dispatch_soon()

    def _dispatch_soon(self, _: object = None) -> None:
        if not self._dispatch_is_due:
            self._dispatch_is_due = True
            Alarm(self.env, self.env.now, DISPATCH).callbacks.append(self._dispatch)

    def _dispatch(self, _: object) -> None:
        """Send the free teams to the head of the queue."""
        self._dispatch_is_due = False
        queue: Any = self.put_queue
        is_on_shift, until_ms = self.shift_now()
        while queue and (queue[0].priority == UNDER_WAY or (is_on_shift and len(self.users) < self.capacity)):
            request = queue.pop(0)
            request.usage_since = self.env.now
            self.users.append(request)
            request.succeed()
        if queue and not is_on_shift and self._next_shift_ms != until_ms:
            self._next_shift_ms = until_ms
            Alarm(self.env, until_ms).callbacks.append(self._dispatch_soon)
        for request in self._new_requests:
            if request.on_wait and not request.triggered:
                request.on_wait()
        self._new_requests.clear()


class LaunchTeam:
    """The team for one plant's launches. It stays until the plant is on station, even beyond its shift."""

    def __init__(self, unit: Unit, crew: CrewResource) -> None:
        self.unit = unit
        self.crew = crew
        self._request: simpy.Event | None = None
        if unit.state.mode == "launching":
            self._request = crew.call(UNDER_WAY, unit.env.now, unit.number)

    def is_here(self) -> bool:
        """Whether the team has come. If none has been asked for, ask, and have the operator woken when it comes."""
        unit = self.unit
        if self._request is None:
            if unit.state.launch_asked_ms is None:
                unit.state.launch_asked_ms = unit.env.now
            self._request = self.crew.call(LAUNCH, unit.state.launch_asked_ms, unit.number, self._wait)
            if not self._request.triggered:
                self._request.callbacks.append(unit.operator_sleep.wake)
        if not self._request.triggered:
            return False
        self._end_wait()
        return True

    def dismiss(self) -> None:
        """Let the team go, or leave the queue for it."""
        if self.unit.state.launch_asked_ms is not None:
            self._end_wait()
        if self._request is not None:
            self.crew.dismiss(self._request)
            self._request = None

    def _wait(self) -> None:
        self.unit.launch_waits_for_crew = True
        self.unit.note_stop()
        self.unit.park(True)

    def _end_wait(self) -> None:
        self.unit.state.launch_asked_ms = None
        if self.unit.launch_waits_for_crew:
            self.unit.launch_waits_for_crew = False
            self.unit.note_stop()


def _shifts_ms(settings: Crew, chunk: Chunk) -> Array:
    """The start and end of each day's shift around a chunk, in ms since 1970. They follow the zone's summer time."""
    start_h, end_h = settings.shift
    if end_h < start_h:  # A night shift.
        end_h += 24
    first_day = chunk.atmosphere.start_ms[0] // _DAY_MS - 2
    last_day = chunk.atmosphere.end_ms[-1] // _DAY_MS + 1
    midnights_ms = np.arange(first_day, last_day + 1) * _DAY_MS
    local_ms = midnights_ms[:, None] + [round(start_h * HOUR), round(end_h * HOUR)]
    local = pd.DatetimeIndex(local_ms.ravel().astype("datetime64[ms]"))
    in_summer_time = np.ones(len(local), bool)  # Of an hour that comes twice, take the first.
    zoned = local.tz_localize(settings.zone, ambiguous=in_summer_time, nonexistent="shift_forward")
    return zoned.as_unit("ms").asi8.reshape(-1, 2)
