"""Detects a lasting shortfall with a cumulative sum over batches of hours (CUSUM, or Page's test).

Each batch adds its shortfall, less a tolerance, to a sum that never falls below zero. An alert is raised when the sum
passes a threshold that is set from the log's own noise. A second sum, of evidence for recovery, ends it.

The fields of these classes are stored in the twin's state, so their names are part of its format.
"""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from .alerts import Alert, Cell, Limits

BATCH_H = 6.0
_FEWEST_BATCHES = 3
#: The log of the odds at which a shortfall, or its end, is taken as real.
_CERTAINTY = 6.0
#: The most cells that are kept as evidence.
_MOST_CELLS = 240
#: The first guess of the noise counts as this many batches, with this correlation from one to the next.
_GUESS_BATCHES = 6
_GUESS_CORRELATION = 0.3


@dataclass
class Noise:
    """The scatter of sound batches, learnt as they come."""

    count: int = 0
    total: float = 0.0
    squares: float = 0.0
    products: float = 0.0
    last: float = 0.0

    def add(self, value: float) -> None:
        self.count += 1
        self.total += value
        self.squares += value**2
        self.products += value * self.last
        self.last = value

    def variance(self, guess: float, doubtful: list[float]) -> float:
        """The variance that one batch adds to a long sum, allowing for the correlation between neighbours.

        `guess` is the prior standard deviation. The `doubtful` batches may hold a fault, so only their differences from
        one to the next count.
        """
        level = self.total**2 / max(self.count, 1)
        squares = _GUESS_BATCHES * guess**2 + self.squares - level
        products = _GUESS_BATCHES * guess**2 * _GUESS_CORRELATION + self.products - level
        correlation = min(max(products / squares, 0.0), 0.85)
        scatter = float(np.sum(np.diff(doubtful) ** 2)) / 2
        count = _GUESS_BATCHES + self.count + max(len(doubtful) - 1, 0)
        return (squares + scatter) / count * (1 + correlation) / (1 - correlation)


@dataclass
class Drift:
    """The base of the CUSUM detectors. A subclass measures a cell's shortfall and names the fault."""

    #: The standard deviation of a batch, until the log has shown its own.
    GUESS: ClassVar[float]

    noise: Noise = field(default_factory=Noise)
    batch: list[Cell] = field(default_factory=list)
    #: The cumulative sum, and the cells and batches since it was last zero.
    excess: float = 0.0
    suspects: list[Cell] = field(default_factory=list)
    doubtful: list[float] = field(default_factory=list)
    alert: Alert | None = None
    evidence: list[Cell] = field(default_factory=list)
    #: The log of the odds that the fault is over, the batches that say so, and the first cell of those.
    recovery: float = 0.0
    recovering: int = 0
    recovered_at: Cell | None = None

    def shortfall(self, cell: Cell) -> tuple[float, float]:
        """The share that is missing, and the weight of the cell."""
        raise NotImplementedError

    def tolerance(self, limits: Limits) -> float:
        """Half the shortfall that is to be found."""
        raise NotImplementedError

    def diagnose(self, alert: Alert) -> None:
        """Name and size the fault from the evidence."""
        raise NotImplementedError

    def under_fault(self, cell: Cell) -> float:
        """The shortfall that the diagnosed fault would give."""
        raise NotImplementedError

    def is_full(self) -> bool:
        """Whether the batch is complete."""
        return sum(cell.hours for cell in self.batch) >= BATCH_H

    def lost_before_m3(self, cell: Cell) -> float:
        """The running total of lost water against which this detector counts."""
        return cell.short_of_expected_m3

    def see(self, cell: Cell, limits: Limits) -> Alert | None:
        """Take in a cell that can be judged. Gives an alert that has just ended."""
        self.batch.append(cell)
        if not self.is_full():
            return None
        batch = self.batch
        self.batch = []
        tolerance = self.tolerance(limits)
        shortfalls, weights = np.array([self.shortfall(each) for each in batch]).T
        mean = float(np.clip(weights @ shortfalls / weights.sum(), -4, 1))
        if self.alert is None:
            return self._suspect(batch, mean, tolerance)
        explained = float(weights @ [self.under_fault(each) for each in batch] / weights.sum())
        ended = self._recover(batch, mean, explained, tolerance)
        if ended:
            return ended
        if len(self.evidence) < _MOST_CELLS:
            if not self.recovering:
                self.evidence += batch
                self.diagnose(self.alert)
            return None
        return self._suspect(batch, mean - explained, tolerance)  # A second fault may come on top of the first.

    def count_loss(self, now: Cell) -> None:
        """Update the water that the open alert has cost."""
        if self.alert:
            self.alert.water_lost_m3 = max(self.lost_before_m3(now) - self.lost_before_m3(self.evidence[0]), 0.0)

    def forget(self) -> None:
        """Drop the alert and all evidence, but keep what was learnt of the noise."""
        self.batch = []
        self.excess = 0.0
        self.suspects = []
        self.doubtful = []
        self.alert = None
        self.evidence = []
        self.recovery = 0.0
        self.recovering = 0
        self.recovered_at = None

    def _suspect(self, batch: list[Cell], mean: float, tolerance: float) -> Alert | None:
        """Add a batch to the sum, and raise an alert if it passes the threshold. Returns any alert that this ends."""
        self.excess += mean - tolerance
        self.suspects = (self.suspects + batch)[-4 * _MOST_CELLS :]
        self.doubtful = [*self.doubtful, mean]
        if self.excess <= 0:
            if self.alert is None:
                for value in self.doubtful:
                    self.noise.add(value)
            self.excess = 0.0
            self.suspects = []
            self.doubtful = []
        needed = _CERTAINTY * self.noise.variance(self.GUESS, self.doubtful) / (2 * tolerance)
        if len(self.doubtful) < _FEWEST_BATCHES or self.excess < max(needed, 2 * tolerance):
            return None
        evidence = self._since_the_change()
        shortfalls, weights = np.array([self.shortfall(each) for each in evidence]).T
        if weights @ shortfalls < tolerance * weights.sum():
            return None
        ended = self._end(evidence[0])
        self.alert = Alert("yield_loss", evidence[0].start_s, batch[-1].end_s)
        self.evidence = evidence
        self.diagnose(self.alert)
        return ended

    def _since_the_change(self) -> list[Cell]:
        """The suspects from the likeliest start of the shortfall on."""
        shortfalls, weights = np.array([self.shortfall(cell) for cell in self.suspects]).T
        if self.alert:
            shortfalls -= [self.under_fault(cell) for cell in self.suspects]
        # The z-score of the mean shortfall over the last 1, 2, 3, ... cells, up to a constant.
        sums = np.cumsum((weights * np.clip(shortfalls, -4, 1))[::-1])
        scores = sums / np.sqrt(np.cumsum(weights[::-1]))
        count = int(np.argmax(scores)) + 1
        return self.suspects[-count:]

    def _recover(self, batch: list[Cell], mean: float, explained: float, tolerance: float) -> Alert | None:
        """Add a batch to the evidence that the fault is over. Returns the alert if that ends it."""
        if explained > tolerance:
            variance = max(self.noise.variance(self.GUESS, []), (tolerance / 2) ** 2)
            self.recovery = max(self.recovery + explained * (min(explained / 2, tolerance) - mean) / variance, 0.0)
            self.recovering = self.recovering + 1 if self.recovery else 0
            self.recovered_at = (self.recovered_at or batch[0]) if self.recovery else None
        if self.recovered_at and self.recovery > _CERTAINTY and self.recovering >= _FEWEST_BATCHES:
            return self._end(self.recovered_at)
        return None

    def _end(self, cell: Cell) -> Alert | None:
        self.count_loss(cell)
        ended = self.alert
        if ended:
            ended.end_s = cell.start_s
        self.forget()
        return ended
