"""The raw record of a run."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from weather.dataset import Array

from .causes import Causes
from .disk_list import DiskList
from .hazard import Exposure

#: The clock, what happened, its cause, and the height.
Event = tuple[int, str, str, float]


class Ledger(NamedTuple):
    """What one plant did in one chunk. Each array has a value for each part-step.

    A part-step lasts from one change of weather, outage, order or mode to the next, so all is constant through it.
    """

    #: The part-step's sample in the whole record.
    row: Array
    hours: Array
    mode: Array
    #: Why the plant is grounded; 0 in other modes.
    cause: Array
    #: The rates of the plant at work, whether or not it was.
    outputs: dict[str, Array]
    #: Heights, loads, settings and weather.
    states: dict[str, Array]
    winch_kwh: Array


@dataclass
class Log:
    """The engine's raw record of one plant's run."""

    #: The stamps of the samples that the run covers, and where the first stands in the weather.
    stamps_ms: Array
    first_row: int
    #: From the run's start to its end, with the missing time.
    elapsed_ms: int
    causes: Causes
    known_ms: int = 0
    #: One for each chunk that has known weather, and the row of the weather at which it starts.
    ledgers: list[Ledger] | DiskList[Ledger] = field(default_factory=list)
    first_rows: list[int] = field(default_factory=list)
    #: Takes each ledger in place of that list. A fleet adds its ledgers up as they come, since they are too many.
    on_ledger: Callable[[Ledger], None] | None = None
    events: list[Event] = field(default_factory=list)
    #: For each chunk: the clock and the time at its start, and after each of its gaps.
    resumptions: list[Array] = field(default_factory=list)
    vented_m3: float = 0.0
    #: Of a plant that can crash: its exposure through the first `exposure_ms`, from which the yearly peak is found.
    exposures: list[Exposure] = field(default_factory=list)
    exposure_ms: int = 0
    #: And for every chunk: the days of its clock, with the hazard of each cause of a crash.
    daily_hazards: list[tuple[Array, Array]] = field(default_factory=list)

    def stretches(self) -> Array:
        """Two rows: the clock and the time at the start of each stretch of known weather, in ms."""
        return np.concatenate([np.empty((2, 0), np.int64), *self.resumptions], axis=1)

    def times_at(self, clocks_ms: Array) -> Array:
        """The times, as datetime64, at readings of the clock. The clock stands still while weather is missing."""
        resumed_ms, times_ms = self.stretches()
        stretch = np.maximum(np.searchsorted(resumed_ms, clocks_ms, side="right") - 1, 0)
        return (clocks_ms + (times_ms - resumed_ms)[stretch]).view("datetime64[ms]")
