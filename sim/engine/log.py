"""What goes into a run, and its raw record."""

from dataclasses import dataclass, field

import numpy as np

from weather.dataset import Array

from ..settings import Effects, Operations, Outages
from .disk_list import DiskList
from .hazard import Exposure
from .ledger import Ledger
from .operator import Event
from .plant import Plant
from .policy import Policy
from .slots import Causes


@dataclass(frozen=True)
class Setup:
    plant: Plant
    policy: Policy
    effects: Effects = field(default_factory=Effects)
    operations: Operations = field(default_factory=Operations)
    outages: Outages = field(default_factory=Outages)


@dataclass
class Log:
    """The engine's raw record of a run."""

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
    events: list[Event] = field(default_factory=list)
    #: For each chunk: the clock and the time at its start, and after each of its gaps.
    resumptions: list[Array] = field(default_factory=list)
    vented_m3: float = 0.0
    #: Of a plant that can be lost: its exposure in each of the first chunks, from which the yearly peak is found.
    exposures: list[Exposure] = field(default_factory=list)
    #: And for every chunk, the days of its clock, with each peril's hazard.
    daily_hazards: list[tuple[Array, Array]] = field(default_factory=list)

    def stretches(self) -> Array:
        """Two rows: the clock and the time at the start of each stretch of known weather, in ms."""
        return np.concatenate([np.empty((2, 0), np.int64), *self.resumptions], axis=1)

    def times_at(self, clocks_ms: Array) -> Array:
        """The times, as datetime64, at readings of the clock. The clock stands still while weather is missing."""
        resumed_ms, times_ms = self.stretches()
        stretch = np.maximum(np.searchsorted(resumed_ms, clocks_ms, side="right") - 1, 0)
        return (clocks_ms + (times_ms - resumed_ms)[stretch]).view("datetime64[ms]")
