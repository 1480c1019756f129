"""Detectors of lasting shortfalls: of water, of tension and of height."""

from dataclasses import dataclass

import numpy as np

from .alerts import Alert, Cell, Limits
from .drift import Drift

#: One fault is named alone if the other leaves this many times its squared error.
_CLEARLY = 1.1
_NOTHING = 0.05
_RECENT_CELLS = 24


@dataclass
class Flow(Drift):
    """A torn mesh scales the catch. A blocked hose caps the flow, and leaves small flows as they were."""

    GUESS = 0.12
    catch_share: float = 1.0
    cap_m3_per_h: float | None = None

    def shortfall(self, cell: Cell) -> tuple[float, float]:
        return max(1 - cell.water / cell.expected_water, -2), cell.expected_water * cell.hours

    def tolerance(self, limits: Limits) -> float:
        return 0.11

    def under_fault(self, cell: Cell) -> float:
        most = self.catch_share * cell.expected_catch if self.cap_m3_per_h is None else self.cap_m3_per_h
        return max(1 - most / cell.expected_water, 0)

    def diagnose(self, alert: Alert) -> None:
        water, expected, catch = np.array([(c.water, c.expected_water, c.expected_catch) for c in self.evidence]).T

        def best(most: np.ndarray, tried: np.ndarray) -> tuple[float, float]:
            errors = np.sum((water - np.minimum(tried[:, None] * most, expected)) ** 2 / expected, axis=1)
            return float(tried[np.argmin(errors)]), float(errors.min())

        self.catch_share, torn = best(catch, np.geomspace(0.005, 1, 400))
        cap, blocked = best(np.ones(len(water)), np.linspace(0, expected.max(), 400))
        self.cap_m3_per_h = cap if blocked < torn else None
        is_clear = max(torn, blocked) > _CLEARLY * min(torn, blocked) + 1e-4 * expected.sum()
        alert.size, alert.measure = float(1 - water.sum() / expected.sum()), "share_of_water_lost"
        if water.sum() < _NOTHING * expected.sum():
            alert.kind, alert.cause = "no_flow", "a stuck sensor or a fully blocked hose"
        elif blocked < torn:
            alert.kind, alert.size, alert.measure = "capped_flow", cap, "cap_m3_per_h"
            alert.cause = "a blocked hose" if is_clear else "a blocked hose, or else a torn mesh"
        else:
            alert.kind, alert.cause = "yield_loss", "a torn mesh" if is_clear else "a torn mesh, or else a blocked hose"


@dataclass
class Lift(Drift):
    """The tether pulls less than it should, in winds so light that most of its tension is lift."""

    GUESS = 0.05
    MEASURE = "share_of_lift_lost"

    def shortfall(self, cell: Cell) -> tuple[float, float]:
        weight = (cell.tension_per_lift / cell.expected_tension) ** 2 * cell.hours
        return (cell.expected_tension - cell.tension) / cell.tension_per_lift, weight

    def tolerance(self, limits: Limits) -> float:
        return 0.03 + limits.gas_swing

    def under_fault(self, cell: Cell) -> float:
        return self.alert.size if self.alert else 0.0

    def lost_before_m3(self, cell: Cell) -> float:
        return cell.short_of_planned_m3

    def diagnose(self, alert: Alert) -> None:
        """A leak grows, so the size is the worst so far, and only the first and the latest evidence is kept."""
        if not alert.cause:
            is_frosty = np.mean([cell.freezing for cell in self.evidence]) > 0.7
            alert.cause = "ice" if is_frosty else "a gas leak"
        elif not any(cell.freezing for cell in self.evidence[-_RECENT_CELLS // 2 :]):
            alert.cause = "a gas leak"  # It has outlasted a thaw.
        self.evidence = self.evidence[:1] + self.evidence[1:][-_RECENT_CELLS:]
        shortfalls, weights = np.array([self.shortfall(cell) for cell in self.evidence]).T
        alert.kind, alert.measure = "lift_loss", self.MEASURE
        alert.size = max(alert.size, float(weights @ shortfalls / weights.sum()))


@dataclass
class Height(Lift):
    """The plant sinks below the height that it should hold."""

    MEASURE = "share_of_height_lost"

    def shortfall(self, cell: Cell) -> tuple[float, float]:
        return 1 - cell.height / cell.planned_height, cell.hours
