"""Maintenance, gas top-up, failure and other stops as SimPy processes.

They run ahead of the operator through each piece and never read the weather or the policy, so that every policy
meets the same outages.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
import simpy
from simpy.events import ProcessGenerator

from airhes_model.basics import Floats
from weather.dataset import Array

from ..settings import Effects, Operations, Outages, SimulationError
from .atmosphere import MS_PER_HOUR
from .plant import Rig
from .state import State, Timer

#: When outages overlap, the hours go to the first of these.
OUTAGE_CAUSES = ("loss", "failure", "maintenance", "gas_top_up", "no_fly", "other_stop")
#: The number of each random stream.
STREAMS = {"failure": 100, "maintenance": 101, "gas_top_up": 102, "other_stop": 104, "loss": 105}

#: Planned stops last a gamma-distributed time of this shape, so they vary by a quarter of their mean.
_PLANNED_SHAPE = 16

#: Draws the hours until the next stop, and its length.
Draw = Callable[[np.random.Generator], tuple[float, float]]


class Window(NamedTuple):
    """An outage, on the plant's clock."""

    cause: str
    start_ms: int
    end_ms: int


class Crew:
    """Keeps the calendar of outages, in the timers of the state."""

    def __init__(self, outages: Outages, effects: Effects, operations: Operations, rig: Rig, state: State) -> None:
        self.state = state
        leaks = effects.outages and rig.gas_volume_m3 > 0
        self.loss_per_ms = -np.log1p(-outages.gas_loss_pct_per_day / 100) / (24 * MS_PER_HOUR) if leaks else 0.0
        self.no_fly_ms = no_fly_periods_ms(outages) if effects.outages else []
        #: The work starts once the whole tether could have been reeled in.
        self.landing_ms = round(1000 * rig.tether_length_m / operations.winch_speed_m_s) * effects.operations
        if not state.stops_include_landing:
            for timer in state.timers.values():
                timer.end_ms += self.landing_ms
            state.topped_up_ms = min(state.topped_up_ms + self.landing_ms * bool(state.topped_up_ms), state.clock_ms)
            state.stops_include_landing = True
        self.draws: dict[str, Draw] = {}
        if effects.outages and outages.mtbf_h:
            self.draws["failure"] = _random(outages.mtbf_h, outages.mttr_h)
        if effects.outages and outages.maintenance_interval_days:
            self.draws["maintenance"] = _planned(outages.maintenance_interval_days, outages.maintenance_h)
        if outages.top_up_interval_days and self.loss_per_ms:
            self.draws["gas_top_up"] = _planned(outages.top_up_interval_days, outages.top_up_h)
        if effects.uptime and rig.perils and (risk := rig.perils.risk).uptime < 1:
            self.draws["other_stop"] = _random(risk.stop_h * risk.uptime / (1 - risk.uptime), risk.stop_h)
        self.streams = {cause: stream_of(cause, outages.seed, state) for cause in self.draws}
        self._has_outages = effects.outages
        self._filled_ms: Array = np.empty(0)
        for cause in self.draws:
            if cause not in state.timers:
                state.timers[cause] = self._next(cause, state.clock_ms, 0)

    def work(self, edges_ms: Array, stamps_ms: Array) -> tuple[list[Window], Array]:
        """The outages that touch a piece, and the share of gas left at the start of each of its samples."""
        end_ms = int(edges_ms[-1])
        topped_up_ms = self.state.topped_up_ms
        env = simpy.Environment(self.state.clock_ms)
        windows: list[Window] = []
        for cause in self.draws:
            env.process(self._recur(env, cause, end_ms, windows))
        env.run(until=end_ms)
        for cause, rng in self.streams.items():
            self.state.timers[cause].stream = position_of(rng)
        if not self._has_outages:
            return windows, np.full(len(stamps_ms), self.state.gas_fraction)

        top_ups = np.array([topped_up_ms] + [w.end_ms for w in windows if w.cause == "gas_top_up"])
        self._filled_ms = top_ups.repeat(np.diff(np.searchsorted(edges_ms, top_ups), append=len(edges_ms)))
        gas = np.exp(-self.loss_per_ms * (edges_ms - self._filled_ms))
        self.state.gas_fraction = float(gas[-1])
        for period in self.no_fly_ms:
            sample = np.maximum(np.searchsorted(stamps_ms, period, side="right") - 1, 0)
            start, end = np.clip(edges_ms[sample] + period - stamps_ms[sample], edges_ms[sample], edges_ms[sample + 1])
            if start < end:
                windows.append(Window("no_fly", int(start), int(end)))
        return windows, gas[:-1]

    def vent(self, gas: Array, room: Floats) -> tuple[Array, float]:
        """The last piece's gas if what finds no room is lost until the next top-up, and the fillings that are lost."""
        if not self._has_outages or (self.state.unvented_share == 1 and np.min(room) == 1):
            return gas, 0.0
        shares = np.minimum(room / gas, 1)
        lost = 0.0
        firsts = np.flatnonzero(np.diff(self._filled_ms)) + 1
        for first, stop in pairwise([0, *firsts, len(gas)]):
            path = np.minimum.accumulate(np.append(1.0 if first else self.state.unvented_share, shares[first:stop]))
            shares[first:stop] = path[1:]
            lost = lost - float(np.diff(path) @ gas[first:stop])
        self.state.unvented_share = float(path[-1])
        return gas * shares, lost

    def _recur(self, env: simpy.Environment, cause: str, end_ms: int, windows: list[Window]) -> ProcessGenerator:
        """Enters each stop that starts before the end, and sleeps until it is over."""
        timers = self.state.timers
        now_ms = self.state.clock_ms
        while (timer := timers[cause]).start_ms < end_ms:
            windows.append(Window(cause, timer.start_ms, timer.end_ms))
            if timer.end_ms > now_ms:
                yield simpy.Timeout(env, timer.end_ms - now_ms)
                now_ms = timer.end_ms
            if cause == "gas_top_up":
                self.state.topped_up_ms = timer.end_ms
            timers[cause] = self._next(cause, timer.end_ms, self.landing_ms)

    def _next(self, cause: str, now_ms: int, late_ms: int) -> Timer:
        """`late_ms` is the time by which landing put off the end of the last stop. It does not put off the next."""
        wait_h, length_h = self.draws[cause](self.streams[cause])
        start_ms = now_ms + max(round(wait_h * MS_PER_HOUR) - late_ms, 1)
        return Timer(start_ms, start_ms + self.landing_ms + max(round(length_h * MS_PER_HOUR), 1), "")


def stream_of(cause: str, seed: int, state: State) -> np.random.Generator:
    """The cause's own random stream, as far as the state has got with it."""
    rng = np.random.default_rng([seed, STREAMS[cause]])
    timer = state.timers.get(cause)
    if timer:
        stored = rng.bit_generator.state
        rng.bit_generator.state = {**stored, "state": {**stored["state"], "state": int(timer.stream, 16)}}
    return rng


def position_of(rng: np.random.Generator) -> str:
    return hex(rng.bit_generator.state["state"]["state"])


def _random(between_h: float, mean_h: float) -> Draw:
    return lambda rng: (rng.exponential(between_h), rng.exponential(mean_h))


def _planned(interval_days: float, mean_h: float) -> Draw:
    return lambda rng: (24 * interval_days, rng.gamma(_PLANNED_SHAPE, mean_h / _PLANNED_SHAPE))


def no_fly_periods_ms(outages: Outages) -> list[Array]:
    """Each period's start and end, in ms since 1970."""
    periods = []
    for period in outages.no_fly:
        try:
            start, end = (
                round(pd.to_datetime(stamp, format="ISO8601", utc=True).timestamp() * 1000) for stamp in period
            )
        except ValueError:
            raise SimulationError(f"outages.no_fly has {list(period)}. Write each time as 2001-03-04T12:00.") from None
        if start >= end:
            raise SimulationError(f"outages.no_fly has {list(period)}, which ends before it starts. Swap the two.")
        periods.append(np.array([start, end]))
    return periods
