"""The catch by the direction of the wind, and the way that fixed nets should face."""

from dataclasses import dataclass

import numpy as np

from sim.twin import CollectorLog
from weather.dataset import Array

from .reference import FogIndex

SECTORS = 16
#: A reading has one direction only if it is this short.
_LONGEST_READING_S = 6 * 3600
#: The direction must be known for this share of the water.
_LEAST_KNOWN = 0.5
_FACINGS_DEG = np.arange(0, 360, 5)


@dataclass(frozen=True)
class Rose:
    """Where the wind came from that brought the water."""

    #: The share of the water in each sector, from north on, clockwise.
    shares: Array
    #: Where the net's wetter side should face, clockwise from north.
    facing_deg: float
    #: The wind across a net that faces so, over the whole wind, weighted by the water.
    share_across: float
    #: Whether it is of the readings, and not of the reference's index.
    is_measured: bool


def rose_of(log: CollectorLog | None, index: FogIndex | None) -> Rose | None:
    """The rose of the readings if they are short enough, or else of the index. None if no direction is known."""
    if log:
        direction_deg = log.wind_direction_deg
        if index and np.isfinite(index.direction_deg).any():
            direction_deg = np.where(np.isnan(direction_deg), _direction_beside(log, index), direction_deg)
            direction_deg[log.end_s - log.start_s > _LONGEST_READING_S] = np.nan
        measured = _rose(direction_deg, log.catch_l_m2, is_measured=True)
        if measured:
            return measured
    return _rose(index.direction_deg, index.flux.amount, is_measured=False) if index else None


def _direction_beside(log: CollectorLog, index: FogIndex) -> Array:
    """The reference's direction at the middle of each reading."""
    middle_s = (log.start_s + log.end_s) / 2
    sample = np.searchsorted(index.flux.start_s, middle_s, side="right") - 1
    is_covered = (sample >= 0) & (middle_s < index.flux.end_s[sample])
    return np.where(is_covered, index.direction_deg[sample], np.nan)


def _rose(direction_deg: Array, water: Array, is_measured: bool) -> Rose | None:
    known = np.isfinite(direction_deg)
    if water[known].sum() <= _LEAST_KNOWN * water.sum():
        return None
    weights = water[known] / water[known].sum()
    sector = np.round(direction_deg[known] * SECTORS / 360).astype(int) % SECTORS
    by_degree = np.bincount(np.round(direction_deg[known]).astype(int) % 360, weights, 360)
    cosines = np.cos(np.radians(np.arange(360) - _FACINGS_DEG[:, None]))
    across = np.abs(cosines) @ by_degree
    from_the_front = np.maximum(cosines, 0) @ by_degree
    # A net catches from both sides. Of the two ways to name the best line, that of the wetter side is taken.
    best = np.argmax(np.where(across >= across.max() - 1e-9, from_the_front, -1))
    return Rose(np.bincount(sector, weights, SECTORS), float(_FACINGS_DEG[best]), float(across[best]), is_measured)
