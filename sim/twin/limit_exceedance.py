"""Finds when one member of a forecast has the plant past a limit, such as its cut-out wind or its tether's load.

The member is run through the engine, so the limits are those of the plant's own policy, whatever the plant.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import xarray as xr

from weather import at_height
from weather.dataset import Array

from ..engine.outages import no_fly_periods_ms
from ..engine.state import State
from ..policies.look_ahead import LookAhead
from ..policies.threshold import Threshold
from ..result import Result
from .forecast_gaps import at_its_worst, known_times
from .forecast_spread import down_spells
from .replay import Replay

#: A sample is trusted for this long. What the next one shows may have begun at any time after that.
_TRUSTED = np.timedelta64(3600, "s")
#: No weather forecast reaches further.
_REACH = 16 * 24 * _TRUSTED
#: The causes that are not the policy's: no weather, too much load, and a plant that is down and may not yet go up.
UNKNOWN = "unknown"
OVERLOAD = "overload"
WAITING = "on_the_ground"


class Spell(NamedTuple):
    """A time in which the plant should not be up."""

    start: np.datetime64
    end: np.datetime64
    cause: str


@dataclass(frozen=True)
class Prospect:
    """What one member of a forecast means for the plant."""

    #: In the order of their starts. The last is the unknown time after the member's end.
    spells: list[Spell]
    #: The start of each sample, and the wind where the plant works or would work.
    time: Array
    wind_m_s: Array


def prospect(replay: Replay, member: xr.Dataset, state: State | None, now: np.datetime64) -> Prospect:
    """Fly a member from `now`, with no random stops. With no state, the plant is taken to be up."""
    engine = replay.engine
    state = state or replay.state_aloft()
    if isinstance(engine.policy, LookAhead):  # Its own forecast would be laid on the real one.
        engine = replace(engine, policy=Threshold(engine.policy.rules))
    last = now + _REACH
    starts, ends = known_times(member, replay.working_height_m)
    first = member["time"].values[0].astype("M8[s]")
    unknown = _unknown(starts, ends, first, now, last)
    flown = at_its_worst(member, engine.operations.gust_factor)
    now_ms = int(now.astype("M8[ms]").astype(np.int64))
    if engine.record(flown).end_ms[-1] <= now_ms or first >= last:
        return Prospect(unknown, member["time"].values, at_height(member, "wind_speed_m_s", replay.working_height_m))
    result = engine.run(flown, state=replace(state, time_ms=now_ms), until=last)
    limit_n = engine.plant.rig.strength_n / engine.operations.overload_safety_factor
    spells = [
        each._replace(start=_earliest(each.start, starts, now))
        for each in (*_descents(result, state, now, last), *_overloads(result, limit_n))
    ]
    if replay.simulation.effects.outages:
        for period_ms in no_fly_periods_ms(engine.outages):
            start, end = period_ms.view("M8[ms]").astype("M8[s]")
            spells.append(Spell(start, end, "no_fly"))
    ahead = [each._replace(start=max(each.start, now)) for each in spells + unknown if each.end > now]
    time = result.series["time"].values
    has_wind = np.isfinite(at_height(member, "wind_speed_m_s", replay.working_height_m))
    sample = np.searchsorted(member["time"].values, time, side="right") - 1
    wind_m_s = np.where(has_wind[sample], result.series["wind_speed_m_s"].values, np.nan)
    return Prospect(sorted(ahead, key=lambda each: each.start), time, wind_m_s)


def _descents(result: Result, state: State, now: np.datetime64, last: np.datetime64) -> list[Spell]:
    """From each descent to the next launch. A plant that may go up with the first sample is not waiting."""
    changes = down_spells(result, now, last, is_down=state.mode in ("grounded", "descending"))
    series = result.series.isel(time=result.series["hours"].values > 0)
    first = max([now, *series["time"].values[:1]])
    ends = [*(time for time, _, _ in changes[1:]), last]
    # The series tells what keeps a plant on the ground.
    waits_for = next((each for each in series["cause"].values[:1] if each not in ("", "relaunch_wait")), WAITING)
    return [
        Spell(start, end, waits_for if cause == WAITING else cause)
        for (start, is_down, cause), end in zip(changes, ends, strict=False)
        if is_down and end > first
    ]


def _overloads(result: Result, limit_n: float) -> list[Spell]:
    """The samples whose peak tension is over the limit."""
    series = result.series
    over = series["peak_tension_n"].values > limit_n
    starts = series["time"].values[over]
    lengths = np.round(3600 * series["hours"].values[over]).astype("m8[s]")
    return [Spell(start, start + length, OVERLOAD) for start, length in zip(starts, lengths, strict=True)]


def _earliest(seen: np.datetime64, stamps: Array, now: np.datetime64) -> np.datetime64:
    """When something may have begun that the samples first show at this time."""
    before = stamps[stamps < seen]
    return min(seen, before[-1] + _TRUSTED) if len(before) else now


def _unknown(starts: Array, ends: Array, first: np.datetime64, now: np.datetime64, last: np.datetime64) -> list[Spell]:
    """The gaps of an hour or more, and all that follows the member's end.

    `first` is the time of its first row, which may be up to an hour from now.
    """
    known_to = np.append(first if first <= now + _TRUSTED else now, ends)
    gaps = [Spell(start, end, UNKNOWN) for start, end in zip(known_to, starts, strict=False)]
    after = Spell(min(max(known_to[-1], now), last), last + _REACH, UNKNOWN)
    return [*(each for each in gaps if each.end - each.start >= _TRUSTED and each.start < last), after]
