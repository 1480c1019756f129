"""How long each sample holds, and where the gaps are."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .dataset import Array

#: A step more than this many times the usual one is a gap, unless it is in a run of `_RUN` like it.
GAP_RATIO = 3
_RUN = 5
#: A record with a longer `longest_unseen_h` lacks a part of the day.
LONGEST_UNSEEN_H = 8
_LONE_SAMPLE_S = 3600


def usual_step_s(time: Array) -> int:
    """The median step; an hour for a record of one sample."""
    return _lower_median(np.diff(time.astype("datetime64[s]").view(np.int64)))


def durations_s(time: Array) -> Array:
    """Seconds for which each sample holds: to the next stamp, or for one usual step before a gap and at the end.

    A long step among others like it is no gap, so hourly and six-hourly files can share a record.
    """
    steps = np.diff(time.astype("datetime64[s]").view(np.int64))
    usual = _lower_median(steps)
    durations = np.append(steps, usual)
    suspects = np.flatnonzero(steps > GAP_RATIO * usual)
    if len(suspects):
        near = sliding_window_view(np.pad(steps, _RUN - 1), 2 * _RUN - 1)[suspects]
        around = sliding_window_view(near, _RUN, axis=1).min(axis=2).max(axis=1)
        gaps = suspects[steps[suspects] > GAP_RATIO * around]
        durations[gaps] = usual
    return durations


def moment(time: object) -> str:
    """A time in UTC, to the minute."""
    return str(time)[:16].replace("T", " ")


def _lower_median(steps: Array) -> int:
    if len(steps) == 0:
        return _LONE_SAMPLE_S
    middle = (len(steps) - 1) // 2
    is_mostly_first = 2 * np.count_nonzero(steps == steps[0]) > len(steps)
    return int(steps[0] if is_mostly_first else np.partition(steps, middle)[middle])


def longest_unseen_h(time: Array) -> int:
    """The longest step between two hours of the day that a record often has, such as a station's night."""
    by_hour = np.bincount(time.astype("datetime64[h]").view(np.int64) % 24)
    seen = np.flatnonzero(by_hour > by_hour.max() / 5)
    return int(np.diff(seen, append=seen[0] + 24).max())
