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
    """Find how long each sample of a record holds. These are the weights for a mean or a sum over time.

    Parameters
    ----------
    time
        The stamps, as rising datetime64: ``record["time"].values``.

    Returns
    -------
    numpy.ndarray
        Whole seconds for each stamp. A sample holds until the next stamp. Before a gap, and at the end, it holds for
        the usual (median) step.

    Notes
    -----
    A gap is a step of over three times the usual one. A run of five or more steps of about that length is no gap, so
    hourly and six-hourly files can share a record.
    """
    steps = np.diff(time.astype("datetime64[s]").view(np.int64))
    usual = _lower_median(steps)
    durations = np.append(steps, usual)
    suspects = np.flatnonzero(steps > GAP_RATIO * usual)
    if len(suspects):
        neighbours = sliding_window_view(np.pad(steps, _RUN - 1), 2 * _RUN - 1)[suspects]
        shortest_of_each_run = sliding_window_view(neighbours, _RUN, axis=1).min(axis=2)
        local_step = shortest_of_each_run.max(axis=1)
        gaps = suspects[steps[suspects] > GAP_RATIO * local_step]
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
    samples_by_hour = np.bincount(time.astype("datetime64[h]").view(np.int64) % 24)
    usual_hours = np.flatnonzero(samples_by_hour > samples_by_hour.max() / 5)
    return int(np.diff(usual_hours, append=usual_hours[0] + 24).max())
