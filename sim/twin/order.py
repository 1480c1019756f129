"""Turns the members of a forecast into the operator's order: stay up, come down, launch or stay down, and by when."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from airhes_base.keys import key
from weather.tables import zone_of

from ..settings import SimulationError
from .limit_exceedance import UNKNOWN, WAITING, Spell

Action = Literal["stay-up", "come-down", "launch", "stay-down"]


@dataclass(frozen=True, kw_only=True)
class OrderRules:
    """How `twin forecast` turns a forecast into the operator's order."""

    margin_h: float = key(1.0, "Be on the ground this long before a limit", ge=0, le=72)
    risk_pct: float = key(2.0, "The chance that is accepted of a limit coming before the order expects it", ge=0, le=50)
    horizon_h: float = key(12.0, "To stay up or launch, the forecast must cover this long", ge=1, le=240)
    stale_h: float = key(24.0, "A forecast that began longer ago than this is stale", gt=0, le=8760)
    log_stale_h: float = key(6.0, "A log that ended longer ago than this does not tell the present", gt=0, le=8760)
    time_zone: str | None = key(
        None, "The plant's zone, as America/Lima or -05:00; the default is the place's, the log's or the weather's"
    )

    def __post_init__(self) -> None:
        if self.time_zone is not None and zone_of(self.time_zone) is None:
            raise SimulationError(
                f"order.time_zone is {self.time_zone!r}. Give a full name, as America/Lima, or an offset, as -05:00."
            )


@dataclass(frozen=True)
class Limit:
    """The time at which too many members have met a limit, their commonest cause, and how many meet one that day."""

    time: np.datetime64
    cause: str
    members: int


@dataclass(frozen=True, kw_only=True)
class Order:
    """What the operator is to do, as of `now`."""

    action: Action
    now: np.datetime64
    #: When to start the winch. None for a plant that stays as it is.
    by: np.datetime64 | None = None
    #: The first limit. Where the forecast has none, that is the time from which it says nothing.
    limit: Limit
    #: The last time at which a descent may start, if a limit calls for one. It may have passed.
    start_down: np.datetime64 | None = None
    #: For a plant that stays down, the first time at which it could go up, if the forecast has one.
    next_launch: np.datetime64 | None = None
    reel_in_h: float


def decide(
    members: Sequence[Sequence[Spell]],
    now: np.datetime64,
    rules: OrderRules,
    *,
    is_up: bool,
    reel_in_h: float,
    least_work_h: float = 0.0,
) -> Order:
    """Give the order that has the plant on the ground before a limit, at no more than the accepted risk.

    Parameters
    ----------
    members
        For each member of the forecast, the spells in which the plant should be down, in order.
    now
        The time of the order.
    rules
        The margin, the accepted risk and the horizon.
    is_up
        Whether the plant is aloft.
    reel_in_h
        The hours that the winch takes for the whole tether.
    least_work_h
        A launch must leave this many hours between paying out and the next descent.
    """
    lead = _duration(reel_in_h + rules.margin_h)
    horizon = _duration(rules.horizon_h)
    # The weather comes before the k-th earliest of n members with a chance of k / (n + 1).
    rank = max(int(rules.risk_pct / 100 * (len(members) + 1) + 1e-9), 1)

    def outlook(start: np.datetime64) -> tuple[Limit, np.datetime64 | None]:
        """The first limit after a time, and when to start down for it. Unknown weather counts within the horizon."""
        near = start + max(horizon, lead)
        counted = [[s for s in spells if s.cause != UNKNOWN or s.start < near] for spells in members]
        limit = _first_limit(counted, start, rank)
        if limit:
            return limit, (limit.time - lead).astype("M8[m]").astype("M8[s]")
        unknown = [[each for each in spells if each.cause == UNKNOWN] for spells in members]
        return _first_limit(unknown, start, rank) or Limit(start, UNKNOWN, len(members)), None

    def may_launch(start: np.datetime64) -> bool:
        limit, start_down = outlook(start)
        if start_down is None:
            return bool(limit.time > start)
        return limit.cause != UNKNOWN and bool(start_down > start + _duration(reel_in_h + least_work_h))

    limit, start_down = outlook(now)
    order = Order(action="stay-up", now=now, limit=limit, start_down=start_down, reel_in_h=reel_in_h)
    if is_up:
        return order if start_down is None else replace(order, action="come-down", by=max(start_down, now))
    if may_launch(now):
        return replace(order, action="launch", by=now)
    ends = sorted({each.end for spells in members for each in spells})
    return replace(order, action="stay-down", next_launch=next(filter(may_launch, ends), None))


def known_limit(members: Sequence[Sequence[Spell]], start: np.datetime64) -> Limit | None:
    """The first limit that any member is known to have from a time on, whatever is unknown before it."""
    known = [[each for each in spells if each.cause not in (UNKNOWN, WAITING)] for spells in members]
    return _first_limit(known, start, rank=1)


def _first_limit(members: Sequence[Sequence[Spell]], start: np.datetime64, rank: int) -> Limit | None:
    """The first time from `start` on by which `rank` members have met a limit."""
    onsets = []
    for spells in members:
        spell = next((each for each in spells if each.end > start), None)
        if spell:
            onsets.append((max(spell.start, start), spell.cause))
    onsets.sort(key=lambda onset: onset[0])
    if len(onsets) < rank:
        return None
    time = onsets[rank - 1][0]
    commonest = Counter(cause for onset, cause in onsets if onset <= time).most_common(1)[0][0]
    within_a_day = [cause for onset, cause in onsets if onset <= time + _duration(24)]
    return Limit(time, commonest, within_a_day.count(commonest))


def _duration(hours: float) -> np.timedelta64:
    return np.timedelta64(round(3600 * hours), "s")
