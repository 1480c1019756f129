"""The run's clock, the order of what happens at one instant, and how a process sleeps.

The clock counts whole milliseconds of known weather. It stands still where the weather is missing.
"""

from bisect import bisect_right
from collections.abc import Callable
from functools import cached_property
from math import inf
from operator import attrgetter
from typing import Any
from weakref import WeakSet

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from weather.dataset import Array

from .atmosphere import MS_PER_HOUR, Atmosphere

#: An hour on a run's clock, as in ``env.timeout(5 * sim.HOUR)``.
HOUR = MS_PER_HOUR

#: What falls due at one instant happens in this order. The numbers are SimPy's priorities, in which 1 is normal.
#: The operator acts once it has heard from every other process, and teams are sent once all have asked.
WEATHER, WINCH, NORMAL, OPERATOR, DISPATCH = range(-1, 4)


class Environment(simpy.Environment):
    """SimPy's environment, with timeouts rounded to the clock's whole milliseconds."""

    now: int = property(attrgetter("_now"))  # type: ignore[assignment]  # As SimPy's, but twice as quick.

    def __init__(self, initial_time: int) -> None:
        super().__init__(initial_time)
        self._generators = WeakSet[ProcessGenerator]()

    def process(self, generator: ProcessGenerator) -> simpy.Process:
        process = simpy.Process(self, generator)
        self._generators.add(generator)
        return process

    def close(self) -> None:
        """End every process, so that it lets go of what it holds."""
        for generator in list(self._generators):
            generator.close()

    def timeout(self, delay: float = 0, value: Any = None) -> simpy.Timeout:
        if 0 < delay < inf:
            delay = max(round(delay), 1)
        return simpy.Timeout(self, delay, value)


class Alarm(simpy.Event):
    """A timeout that is set for a time, and has a place among the events of that instant."""

    # Like SimPy's own Timeout, it has its outcome from the start.
    _ok = True
    _value = None

    def __init__(self, env: Environment, time_ms: int, priority: Any = NORMAL) -> None:
        self.env = env
        self.callbacks = []
        env.schedule(self, priority, time_ms - env.now)


class Sleep:
    """Lets a process sleep until a time, and lets others wake it sooner so that it looks again."""

    def __init__(self, env: Environment, priority: int) -> None:
        self.env = env
        self.priority = priority
        #: What the process waits for; None if it is awake, or about to wake.
        self.event: simpy.Event | None = None
        #: The alarm that is set furthest ahead. After an outage, the operator waits for the same storm again.
        self._furthest = simpy.Event(env)
        self._furthest_ms = -1

    def until(self, time_ms: int, horizon_ms: int) -> simpy.Event:
        """The event to yield. It comes at `time_ms`, or sooner if `wake` is called.

        `horizon_ms` is the end of the timetable. No alarm is set from there on: the next one wakes the process.
        """
        if time_ms >= horizon_ms:
            self.event = simpy.Event(self.env)
        elif time_ms == self._furthest_ms and self._furthest.callbacks is not None:
            self.event = self._furthest
        else:
            self.event = Alarm(self.env, time_ms, self.priority)
            if time_ms > self._furthest_ms:
                self._furthest = self.event
                self._furthest_ms = time_ms
        return self.event

    def wake(self, _: object = None) -> None:
        """Wake the process at this instant, in its turn."""
        if self.event is not None and self.event.callbacks:
            Alarm(self.env, self.env.now, self.priority).callbacks = self.event.callbacks
            self.event.callbacks = []
        self.event = None


def sample_finder(edges_ms: Array) -> Callable[[int], int]:
    """A function that gives the sample which holds at a reading of the clock. At the end, it gives their number."""
    start_ms = int(edges_ms[0])
    step_ms = int(edges_ms[1]) - start_ms
    if np.all(edges_ms[1:] - edges_ms[:-1] == step_ms):
        return lambda clock_ms: (clock_ms - start_ms) // step_ms
    edges = edges_ms.data
    return lambda clock_ms: bisect_right(edges, clock_ms) - 1


class Chunk:
    """A stretch of known weather, laid on the clock."""

    def __init__(self, atmosphere: Atmosphere, start_ms: int) -> None:
        self.atmosphere = atmosphere
        #: Sample ``i`` holds from edge ``i`` to edge ``i + 1``.
        self.edges_ms = start_ms + np.append(0, np.cumsum(atmosphere.end_ms - atmosphere.start_ms))
        self.start_ms = start_ms
        self.end_ms = int(self.edges_ms[-1])
        self.sample_at = sample_finder(self.edges_ms)

    def clock_at(self, times_ms: Array) -> Array:
        """The readings of the clock at times in ms since 1970. One outside the chunk gives the nearer end."""
        stamps_ms = self.atmosphere.start_ms
        sample = np.maximum(stamps_ms.searchsorted(times_ms, side="right") - 1, 0)
        start_ms = self.edges_ms[sample]
        return np.clip(start_ms + times_ms - stamps_ms[sample], start_ms, self.edges_ms[sample + 1])

    @cached_property
    def days(self) -> Array:
        """The day of the clock on which each sample starts."""
        return self.edges_ms[:-1] // (24 * HOUR)

    @cached_property
    def resumptions(self) -> Array:
        """Two rows: the clock and the time, at the chunk's start and after each gap in it."""
        atmosphere = self.atmosphere
        after_gaps = np.flatnonzero(atmosphere.start_ms[1:] != atmosphere.end_ms[:-1]) + 1
        resumed = np.append(0, after_gaps)
        return np.array([self.edges_ms[resumed], atmosphere.start_ms[resumed]])
