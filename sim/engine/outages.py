"""Maintenance, gas top-up and failure as SimPy processes.

They run ahead of the operator through each piece and never read the weather or the policy, so that every policy
meets the same outages.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd
import simpy
from simpy.events import ProcessGenerator

from weather.form import Array

from ..settings import Outages, SimulationError
from .sky import MS_PER_HOUR
from .state import State, Timer

#: When outages overlap, the hours go to the first of these.
OUTAGE_CAUSES = ("failure", "maintenance", "gas_top_up", "no_fly")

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

    def __init__(self, outages: Outages, has_gas: bool, state: State) -> None:
        self.outages, self.state = outages, state
        self.loss_per_ms = -np.log1p(-outages.gas_loss_pct_per_day / 100) / (24 * MS_PER_HOUR) if has_gas else 0.0
        self.no_fly_ms = no_fly_periods_ms(outages)
        self.draws: dict[str, Draw] = {}
        if outages.mtbf_h:
            self.draws["failure"] = lambda rng: (rng.exponential(outages.mtbf_h), rng.exponential(outages.mttr_h))
        if outages.maintenance_interval_days:
            self.draws["maintenance"] = _planned(outages.maintenance_interval_days, outages.maintenance_h)
        if outages.top_up_interval_days and self.loss_per_ms:
            self.draws["gas_top_up"] = _planned(outages.top_up_interval_days, outages.top_up_h)
        self.streams = {cause: self._stream(cause) for cause in self.draws}
        for cause in self.draws:
            if cause not in state.timers:
                state.timers[cause] = self._next(cause, state.clock_ms)

    def work(self, edges_ms: Array, stamps_ms: Array) -> tuple[list[Window], Array]:
        """The outages that touch a piece, and the share of gas left at the start of each of its samples."""
        end_ms, topped_up_ms = int(edges_ms[-1]), self.state.topped_up_ms
        env = simpy.Environment(self.state.clock_ms)
        windows: list[Window] = []
        for cause in self.draws:
            env.process(self._recur(env, cause, windows))
        env.run(until=end_ms)
        for cause, rng in self.streams.items():
            self.state.timers[cause].stream = hex(rng.bit_generator.state["state"]["state"])

        top_ups = np.array([topped_up_ms] + [w.end_ms for w in windows if w.cause == "gas_top_up"])
        since_ms = edges_ms - top_ups.repeat(np.diff(np.searchsorted(edges_ms, top_ups), append=len(edges_ms)))
        gas = np.exp(-self.loss_per_ms * since_ms)
        self.state.gas_fraction = float(gas[-1])
        for period in self.no_fly_ms:
            sample = np.maximum(np.searchsorted(stamps_ms, period, side="right") - 1, 0)
            start, end = np.clip(edges_ms[sample] + period - stamps_ms[sample], edges_ms[sample], edges_ms[sample + 1])
            if start < end:
                windows.append(Window("no_fly", int(start), int(end)))
        return windows, gas[:-1]

    def _recur(self, env: simpy.Environment, cause: str, windows: list[Window]) -> ProcessGenerator:
        timers = self.state.timers
        while True:
            timer = timers[cause]
            if timer.start_ms > env.now:
                yield env.timeout(timer.start_ms - env.now)
            windows.append(Window(cause, timer.start_ms, timer.end_ms))
            yield env.timeout(max(timer.end_ms - env.now, 0))
            if cause == "gas_top_up":
                self.state.topped_up_ms = timer.end_ms
            timers[cause] = self._next(cause, timer.end_ms)

    def _stream(self, cause: str) -> np.random.Generator:
        """The cause's own random stream, as far as the state has got with it."""
        rng = np.random.default_rng([self.outages.seed, 100 + OUTAGE_CAUSES.index(cause)])
        if timer := self.state.timers.get(cause):
            stored = rng.bit_generator.state
            rng.bit_generator.state = {**stored, "state": {**stored["state"], "state": int(timer.stream, 16)}}
        return rng

    def _next(self, cause: str, now_ms: int) -> Timer:
        wait_h, length_h = self.draws[cause](self.streams[cause])
        start_ms = now_ms + max(round(wait_h * MS_PER_HOUR), 1)
        return Timer(start_ms, start_ms + max(round(length_h * MS_PER_HOUR), 1), "")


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
