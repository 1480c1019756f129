"""Detectors of lasting shortfalls: of water, of tension and of height."""

from dataclasses import dataclass
from enum import StrEnum

import numpy as np

from weather.dataset import Array

from .alerts import Alert, Cell, Limits
from .drift import BATCH_H, Drift

#: One fault is named alone if each other leaves this many times its squared error.
_CLEARLY = 1.1
#: Less than this share of the expected water counts as no flow.
_NOTHING = 0.05
_RECENT_CELLS = 24


class FlowFault(StrEnum):
    """Why water is missing. The values are stored in twins' states, so they must stay; `_CAUSES` has the words."""

    TORN = "a torn mesh"
    LEAKING = "a leak on the way down"
    BLOCKED = "a blocked hose"


_CAUSES = {
    FlowFault.TORN: "a torn mesh",
    FlowFault.LEAKING: "a leak on the way down",
    FlowFault.BLOCKED: "a blocked hose",
}


@dataclass
class Flow(Drift):
    """Detects missing water, and tells three faults apart by how the shortfall depends on the flow.

    A torn mesh scales the catch, a leak scales what the hose passes, and a blocked hose caps the flow.
    """

    GUESS = 0.12
    fault: FlowFault = FlowFault.TORN
    #: The share of the catch or of the flow that is left, or the cap in m3/h.
    left: float = 1.0
    #: Totals over the cells that were judged.
    judged_h: float = 0.0
    judged_m3: float = 0.0

    @property
    def catch_share(self) -> float:
        return self.left if self.alert and self.fault == FlowFault.TORN else 1.0

    def shortfall(self, cell: Cell) -> tuple[float, float]:
        return 1 - cell.water / cell.expected_water, cell.expected_water * cell.hours

    def see(self, cell: Cell, limits: Limits) -> Alert | None:
        self.judged_h += cell.hours
        self.judged_m3 += cell.hours * cell.expected_water
        return super().see(cell, limits)

    def is_full(self) -> bool:
        """Hours at the edge of a cloud say little, so a batch also needs half the usual water."""
        expected_m3 = sum(cell.expected_water * cell.hours for cell in self.batch)
        return super().is_full() and expected_m3 >= BATCH_H / 2 * self.judged_m3 / self.judged_h

    def tolerance(self, limits: Limits) -> float:
        return 0.11

    def under_fault(self, cell: Cell) -> float:
        scaled = {FlowFault.TORN: cell.expected_catch, FlowFault.LEAKING: cell.expected_water, FlowFault.BLOCKED: 1.0}[
            self.fault
        ]
        return max(1 - self.left * scaled / cell.expected_water, 0)

    def diagnose(self, alert: Alert) -> None:
        """Fit each fault to the evidence, and name those that explain it about equally well."""
        water, expected, catch = np.array([(c.water, c.expected_water, c.expected_catch) for c in self.evidence]).T

        def best(scaled: Array, tried: Array) -> tuple[float, float]:
            """The least squared error among the factors that are tried, and that factor."""
            errors = np.sum((water - np.minimum(tried[:, None] * scaled, expected)) ** 2 / expected, axis=1)
            return float(errors.min()), float(tried[np.argmin(errors)])

        shares = np.geomspace(0.005, 1, 400)
        caps = np.linspace(0, expected.max(), 400)
        fits = {
            FlowFault.TORN: best(catch, shares),
            FlowFault.LEAKING: best(expected, shares),
            FlowFault.BLOCKED: best(np.ones(len(water)), caps),
        }
        plausible = _CLEARLY * min(fits.values())[0] + 1e-4 * expected.sum()
        faults = sorted((name for name in fits if fits[name][0] <= plausible), key=lambda name: fits[name])
        if FlowFault.TORN in faults and FlowFault.LEAKING in faults:  # While the hose has room, the two look the same.
            faults = list(dict.fromkeys(FlowFault.TORN if name == FlowFault.LEAKING else name for name in faults))
        self.fault = faults[0]
        self.left = fits[faults[0]][1]
        alert.kind = "yield_loss"
        alert.cause = ", or else ".join(_CAUSES[fault] for fault in faults)
        alert.size = float(1 - water.sum() / expected.sum())
        alert.measure = "share_of_water_lost"
        if water.sum() < _NOTHING * expected.sum():
            alert.kind = "no_flow"
            alert.cause = "a stuck sensor or a fully blocked hose"
        elif self.fault == FlowFault.BLOCKED:
            alert.kind = "capped_flow"
            alert.size = self.left
            alert.measure = "cap_m3_per_h"


@dataclass
class Lift(Drift):
    """Detects lost lift from too little tension, in winds so light that most of the tension is lift."""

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
        alert.kind = "lift_loss"
        alert.measure = self.MEASURE
        alert.size = max(alert.size, float(weights @ shortfalls / weights.sum()))


@dataclass
class Height(Lift):
    """Detects lost lift from a plant that sinks below the height that it should hold."""

    MEASURE = "share_of_height_lost"

    def shortfall(self, cell: Cell) -> tuple[float, float]:
        return 1 - cell.height / cell.planned_height, cell.hours
