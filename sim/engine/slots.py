"""Orders and outages, merged into one timetable on which the operator can find the next change."""

from collections.abc import Mapping

import numpy as np

from weather.dataset import Array

from ..settings import SimulationError
from .flight import Flight
from .outages import OUTAGE_CAUSES, Window
from .policy import Orders

_RANKS = {cause: rank for rank, cause in enumerate(OUTAGE_CAUSES)}


class Causes:
    """Small numbers for the names of causes. 0 is no cause."""

    def __init__(self) -> None:
        self.names = [""]

    def code(self, name: str) -> int:
        if name not in self.names:
            self.names.append(name)
        return self.names.index(name)

    def first(self, count: int, *groups: Mapping[str, Array]) -> Array:
        """For each sample, the first cause that holds."""
        codes = np.zeros(count, np.int16)
        for name, holds in reversed([item for group in groups for item in group.items()]):
            if np.asarray(holds).dtype != bool or np.shape(holds) not in ((), (count,)) or not name:
                raise SimulationError(f"the policy's cause {name!r} needs a name, and True or False for each sample.")
            np.copyto(codes, self.code(name), where=holds)
        return codes


def split(edges_ms: Array, cuts_ms: Array) -> tuple[Array, Array]:
    """Cut intervals at further times. Gives the new edges, and for each new interval the old one that it lies in."""
    cuts_ms = np.sort(cuts_ms[(cuts_ms > edges_ms[0]) & (cuts_ms < edges_ms[-1])])
    after = edges_ms.searchsorted(cuts_ms)
    new = edges_ms[after] != cuts_ms
    new[1:] &= cuts_ms[1:] != cuts_ms[:-1]
    after = after[new]
    cuts_ms = cuts_ms[new]
    places = after + np.arange(len(after))
    # Each edge lies as many places on as there are cuts before it.
    lengths = np.append(places, len(edges_ms) + len(places))
    lengths[1:] -= places
    old = np.arange(len(edges_ms) + len(places)) - np.arange(len(lengths)).repeat(lengths)
    edges_ms = edges_ms.take(old)
    edges_ms[places] = cuts_ms
    return edges_ms, old[:-1]


class Slots:
    """The samples of a piece, cut where an outage starts or ends, so that nothing changes within a slot."""

    def __init__(
        self,
        edges_ms: Array,
        orders: Orders,
        flight: Flight,
        hold_ms: int,
        fair_since_ms: int,
        causes: Causes,
        windows: list[Window],
    ) -> None:
        count = len(edges_ms) - 1
        down = causes.first(count, orders.come_down, {"no_lift": ~flight.airborne}, flight.limits)
        wait = down + (down == 0) * causes.first(count, {"icing": flight.freezing}, orders.stay_down)
        unfair = np.flatnonzero(wait > 0)
        lengths = np.append(unfair, count)
        lengths[1:] -= unfair
        since_ms = np.append(fair_since_ms, edges_ms[1:][unfair]).repeat(lengths)
        self.fair_since_ms = int(since_ms[-1])

        windows = sorted(windows, key=lambda window: _RANKS[window[0]], reverse=True)
        cuts_ms = np.array([window[end] for end in (1, 2) for window in windows], np.int64)
        self.edges_ms, self.sample = split(edges_ms, cuts_ms)
        outage = np.zeros(len(self.sample), np.int16)
        codes = {cause: causes.code(cause) for cause in dict.fromkeys(window[0] for window in windows)}
        for window, first, stop in zip(
            windows, *self.edges_ms.searchsorted(cuts_ms).reshape(2, -1).tolist(), strict=True
        ):
            outage[first:stop] = codes[window[0]]
        #: Why the plant must come down, and why it is on the ground if it is.
        self.down, wait = (outage + (outage == 0) * each.take(self.sample) for each in (down, wait))
        self.wait = wait + (wait == 0) * np.int16(causes.code("relaunch_wait"))
        #: The first time in each slot at which the weather has been fair for long enough; and then the end.
        self.ready_ms = self.edges_ms.copy()
        np.maximum(since_ms[self.sample] + hold_ms, self.edges_ms[:-1], out=self.ready_ms[:-1])

        icing = np.broadcast_to(flight.outputs.get("ice_m3_per_h", 0.0) > 0, count)[self.sample]
        #: A byte for each slot, to search for the next 1, and a 1 at the end. Trouble is ice or a cause to come down.
        self.can_launch = ((wait == 0) & (self.ready_ms[:-1] < self.edges_ms[1:])).tobytes() + b"\1"
        self.has_trouble = ((self.down > 0) | icing).tobytes() + b"\1"
