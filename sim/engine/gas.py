"""The gas in the envelope. It leaks, is vented above the pressure height, and is topped up by the calendar."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from airhes_model.basics import Floats
from weather.dataset import Array

from ..settings import Outages
from .clock import HOUR


class Gas(NamedTuple):
    """At each edge of some samples: the share of a full filling that leaks have left, and the time of that filling."""

    share: Array
    filled_ms: Array

    @classmethod
    def leaking(cls, edges_ms: Array, top_ups_ms: list[int], outages: Outages) -> "Gas":
        """The gas between top-ups that end at these times. The first is the latest before the samples."""
        first_edges = np.searchsorted(edges_ms, top_ups_ms)
        filled_ms = np.repeat(top_ups_ms, np.diff(first_edges, append=len(edges_ms)))
        leak_per_ms = leak_per_h(outages) / HOUR
        return cls(np.exp(-leak_per_ms * (edges_ms - filled_ms)), filled_ms)

    @classmethod
    def steady(cls, edges_ms: Array, share: float) -> "Gas":
        return cls(np.full(len(edges_ms), share), np.zeros(len(edges_ms), np.int64))

    def part(self, first: int, stop: int) -> "Gas":
        return Gas(self.share[first : stop + 1], self.filled_ms[first : stop + 1])


class Venting(NamedTuple):
    """Of the gas that leaks leave, the share that has not been vented: at each edge, and through each sample."""

    at_edges: Array
    in_samples: Array

    @classmethod
    def of(cls, gas: Gas, room: Floats, unvented_share: float) -> "Venting":
        """Gas for which the envelope has no `room` is lost until the next top-up."""
        count = len(gas.share) - 1
        fitting = np.minimum(room / gas.share[:-1], 1)
        at_edges = np.ones(count + 1)
        in_samples = np.empty(count)
        at_edges[0] = unvented_share
        refills = np.flatnonzero(np.diff(gas.filled_ms)) + 1
        for first, stop in pairwise([0, *refills, count]):
            in_samples[first:stop] = np.minimum(np.minimum.accumulate(fitting[first:stop]), at_edges[first])
        at_edges[1:] = in_samples
        at_edges[refills] = 1.0
        return cls(at_edges, in_samples)


def leak_per_h(outages: Outages) -> float:
    """The rate of the gas's exponential decay."""
    return -np.log1p(-outages.gas_loss_pct_per_day / 100) / 24
