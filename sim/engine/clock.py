"""The run's clock, the order of what happens at one instant, and values that change with time.

The clock counts whole milliseconds of known weather. It stands still where the weather is missing.
"""

from bisect import bisect_right
from functools import cached_property
from math import inf
from typing import Any, Generic, TypeVar

import numpy as np
import simpy

from weather.dataset import Array

from .atmosphere import MS_PER_HOUR, Atmosphere

#: An hour on a run's clock, as in ``env.timeout(5 * sim.HOUR)``.
HOUR = MS_PER_HOUR

#: What falls due at one instant happens in this order. The numbers are SimPy's priorities, in which 1 is normal.
#: The operator acts once it has heard from every other process, and teams are sent once all have asked.
WEATHER, WINCH, NORMAL, OPERATOR, DISPATCH = range(-1, 4)

Value = TypeVar("Value")


class Environment(simpy.Environment):
    """SimPy's environment, with timeouts rounded to the clock's whole milliseconds."""

    now: int

    def timeout(self, delay: float = 0, value: Any = None) -> simpy.Timeout:
        if 0 < delay < inf:
            delay = max(round(delay), 1)
        return simpy.Timeout(self, delay, value)


class Alarm(simpy.Event):
    """A timeout that is set for a time, and has a place among the events of that instant."""

    def __init__(self, env: Environment, time_ms: int, priority: Any = NORMAL) -> None:
        self.env = env
        self.callbacks = []
        self._ok = True
        self._value = None
        env.schedule(self, priority, max(time_ms - env.now, 0))


class Chunk:
    """A stretch of known weather, laid on the clock."""

    def __init__(self, atmosphere: Atmosphere, start_ms: int) -> None:
        self.atmosphere = atmosphere
        #: Sample ``i`` holds from edge ``i`` to edge ``i + 1``.
        self.edges_ms = start_ms + np.append(0, np.cumsum(atmosphere.end_ms - atmosphere.start_ms))
        self.start_ms = start_ms
        self.end_ms = int(self.edges_ms[-1])
        self._edges_ms = self.edges_ms.data

    def sample_at(self, clock_ms: int) -> int:
        """The sample that holds at a reading of the clock."""
        return bisect_right(self._edges_ms, clock_ms) - 1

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


class Timeline(Generic[Value]):
    """Values, each of which holds from its start until the next starts. Of two that start at once, the later holds."""

    def __init__(self) -> None:
        self.starts_ms: list[int] = []
        self.values: list[Value] = []

    def add(self, start_ms: int, value: Value) -> None:
        self.starts_ms.append(start_ms)
        self.values.append(value)

    def at(self, clock_ms: int) -> tuple[Value, float]:
        """The value at a time, and when the next one starts."""
        following = bisect_right(self.starts_ms, clock_ms)
        until_ms = self.starts_ms[following] if following < len(self.starts_ms) else inf
        return self.values[following - 1], until_ms
