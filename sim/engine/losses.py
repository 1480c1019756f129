"""The loss of a plant, as a SimPy process: it comes when the hazard borne reaches a random amount."""

from math import nan

import numpy as np
import simpy
from simpy.events import ProcessGenerator

from weather.dataset import Array

from .atmosphere import MS_PER_HOUR
from .hazard import CRASH_CAUSES
from .operator import Event
from .outages import Window, position_of, stream_of
from .state import State, Timer

#: Hazard is summed in whole parts of this, so that no rounding depends on how a run is cut up.
_PARTS = 10**12
#: No plant survives this much hazard, and more could overflow the sum.
_CERTAIN = 150.0


class Fate:
    """Draws the losses of one piece from the hazard of each peril in each of its slots."""

    def __init__(self, edges_ms: Array, hazards: Array, loss_days: float, seed: int, state: State) -> None:
        self.edges_ms = edges_ms
        self.hazards = hazards
        self.state = state
        self.rebuild_ms = round(loss_days * 24 * MS_PER_HOUR)
        self.rng = stream_of("loss", seed, state)
        self.borne = np.append(0, np.cumsum((np.minimum(hazards.sum(axis=0), _CERTAIN) * _PARTS).astype(np.int64)))
        self.windows: list[Window] = []
        self.events: list[Event] = []
        env = simpy.Environment(int(edges_ms[0]))
        env.run(env.process(self._strike(env)))

    def _strike(self, env: simpy.Environment) -> ProcessGenerator:
        state = self.state
        end_ms = int(self.edges_ms[-1])
        last = state.timers.setdefault("loss", Timer(-1, -1, ""))
        luck = self._draw_luck() if state.luck is None else state.luck
        while True:
            if last.end_ms >= env.now:
                self.windows.append(Window("loss", last.start_ms, last.end_ms))
                yield env.timeout(min(last.end_ms, end_ms) - env.now)
            fatal = self._borne_by(int(env.now)) + luck
            if fatal >= self.borne[-1]:
                break
            slot = int(np.searchsorted(self.borne, fatal, side="right")) - 1
            (start_ms, stop_ms), (before, after) = self._ends(slot)
            struck_ms = max(start_ms + (stop_ms - start_ms) * (fatal - before) // (after - before), int(env.now))
            yield env.timeout(struck_ms - env.now)
            shares = np.cumsum(self.hazards[:, slot])
            self.events.append(
                (struck_ms, "loss", CRASH_CAUSES[np.searchsorted(shares, self.rng.random() * shares[-1])], nan)
            )
            last.start_ms = struck_ms
            last.end_ms = struck_ms + self.rebuild_ms
            luck = self._draw_luck()
        state.luck = fatal - int(self.borne[-1])
        last.stream = position_of(self.rng)

    def _draw_luck(self) -> int:
        return int(self.rng.exponential() * _PARTS)

    def _ends(self, slot: int) -> tuple[list[int], list[int]]:
        return self.edges_ms[slot : slot + 2].tolist(), self.borne[slot : slot + 2].tolist()

    def _borne_by(self, clock_ms: int) -> int:
        slot = min(int(np.searchsorted(self.edges_ms, clock_ms, side="right")), len(self.edges_ms) - 1) - 1
        (start_ms, stop_ms), (before, after) = self._ends(slot)
        return before + (after - before) * (clock_ms - start_ms) // (stop_ms - start_ms)
