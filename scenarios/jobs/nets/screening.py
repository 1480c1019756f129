"""Finds the readings that do not measure fog: those taken in rain, and those of a gauge that was dead or stuck.

Such readings are left out, and are not counted as dry.
"""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from sim.twin import CollectorLog
from weather.dataset import Array
from weather.statistics import LEAST_CORRELATION, Periods, correlation_of

from .reference import FogIndex, periods_of
from .series import DAY_S, Days, Intervals

#: Fog alone drips this much into a rain gauge in a day.
_TRACE_MM = 0.25
#: A wet mesh drains for this long after rain.
_DRAINING_S = 3600
#: If readings with rain hold more than this share of the time, the rain is subtracted and they are kept.
_MOST_RAINY_SHARE = 0.5
#: A spell with no catch is taken for a dead gauge if it lasts this long, and is less likely than this.
_SHORTEST_DEAD_DAYS = 4
_DEAD_CHANCE = 0.01
#: Foggy days come in spells, so this many of them count as one trial.
_DAYS_PER_TRIAL = 2
#: Another spell is named if it lasts this long and this many times the next, unless the reference makes it this likely.
_SUSPECT_DAYS = 14
_SUSPECT_RATIO = 2
_SUSPECT_CHANCE = 0.2
#: A gauge is stuck if one reading above zero repeats this often and this long, in a log of this many distinct values.
_STUCK_READINGS = 7
_STUCK_DAYS = 2
_STUCK_DISTINCT = 20
#: The times of readings at least this far apart are moved by one step if that raises the correlation by this much.
_COARSE_S = 3 * 3600
_CLEAR_GAIN = 0.1


class Spell(NamedTuple):
    """A stretch of readings in doubt. One that is only `suspect` is kept, and counts as dry."""

    cause: Literal["dead", "stuck", "suspect"]
    start_s: int
    end_s: int

    @property
    def days(self) -> float:
        return (self.end_s - self.start_s) / DAY_S


@dataclass(frozen=True)
class Screened:
    """The readings of fog, and what was done to the others."""

    log: CollectorLog
    #: The log as it was read.
    raw: CollectorLog
    #: The time of the readings that had rain, and the water that was not counted because of it.
    rainy_days: float
    rain_l_m2: float
    is_rain_subtracted: bool
    spells: list[Spell]
    #: Whether the rows' times were moved to the other end of their intervals, to agree with the reference.
    is_shifted: bool

    @property
    def days(self) -> Days:
        """The catch by day. A reading of several days is spread evenly over them."""
        return Intervals(self.log.start_s, self.log.end_s, self.log.catch_l_m2).by_day()


def screen(raw: CollectorLog, index: FogIndex | None, rain_catch_ratio: float, may_shift: bool) -> Screened:
    """Leave out what is not fog. `rain_catch_ratio` is the L/m2 that the collector takes from a mm of rain."""
    has_rain = _has_rain(raw)
    rainy_days = float(raw.days[has_rain].sum())
    is_subtracted = rainy_days > _MOST_RAINY_SHARE * raw.days.sum()
    if is_subtracted:
        fog_l_m2 = np.maximum(raw.catch_l_m2 - rain_catch_ratio * np.nan_to_num(raw.rain_mm), 0)
        log = replace(raw, catch_l_m2=fog_l_m2)
    else:
        log = raw.only(~has_rain)
    rain_l_m2 = float(raw.catch_l_m2.sum() - log.catch_l_m2.sum())

    shifted = _better_timed(log, index) if index and may_shift else None
    log = shifted or log
    spells = _stuck_spells(log) + _dry_spells(log, index)
    for spell in spells:
        if spell.cause != "suspect":
            log = log.only((log.end_s <= spell.start_s) | (log.start_s >= spell.end_s))
    return Screened(log, raw, rainy_days, rain_l_m2, is_subtracted, spells, is_shifted=shifted is not None)


def _has_rain(log: CollectorLog) -> Array:
    """Whether it rained in each interval or just before it, by more than a trace in the day around."""
    rain_mm = np.nan_to_num(log.rain_mm)
    rain = Intervals(log.start_s, log.end_s, rain_mm)
    margin_s = np.maximum(DAY_S - (log.end_s - log.start_s), 0) / 2
    around_mm, _ = rain.within(log.start_s - margin_s, log.end_s + margin_s)
    is_raining = (rain_mm > 0) & (around_mm > _TRACE_MM * np.maximum(log.days, 1))
    last_rain_s = np.maximum.accumulate(np.where(is_raining, log.end_s, -np.inf))
    return log.end_s <= last_rain_s + _DRAINING_S


def _better_timed(log: CollectorLog, index: FogIndex) -> CollectorLog | None:
    """The log with each row's time at the other end of its interval, if the reference shows that to be meant."""
    step_s = int(np.median(log.end_s - log.start_s))
    is_even = np.mean(log.end_s - log.start_s == step_s) > 0.5
    if log.water_is == "meter" or step_s < _COARSE_S or not is_even:
        return None
    shift_s = step_s if log.stamps == "end" else -step_s
    shifted = replace(
        log,
        start_s=log.start_s + shift_s,
        end_s=log.end_s + shift_s,
        water_is="volume" if log.water_is == "can" else log.water_is,
        stamps="start" if log.stamps == "end" else "end",
    )
    before, after = (correlation_of(periods_of(each, index).concurrent) or 0.0 for each in (log, shifted))
    return shifted if after >= max(before + _CLEAR_GAIN, LEAST_CORRELATION) else None


def _runs(log: CollectorLog) -> tuple[Array, Array]:
    """The first and the last interval of each run of equal readings."""
    firsts = np.flatnonzero(np.diff(log.catch_l_m2, prepend=-1))
    return firsts, np.append(firsts[1:], len(log.catch_l_m2)) - 1


def _stuck_spells(log: CollectorLog) -> list[Spell]:
    if len(np.unique(log.catch_l_m2)) < _STUCK_DISTINCT:
        return []
    firsts, lasts = _runs(log)
    is_long = log.end_s[lasts] - log.start_s[firsts] >= _STUCK_DAYS * DAY_S
    is_stuck = is_long & (lasts - firsts + 1 >= _STUCK_READINGS) & (log.catch_l_m2[firsts] > log.catch_l_m2.min())
    ends_s = zip(log.start_s[firsts[is_stuck]].tolist(), log.end_s[lasts[is_stuck]].tolist(), strict=True)
    return [Spell("stuck", *each) for each in ends_s]


def _dry_spells(log: CollectorLog, index: FogIndex | None) -> list[Spell]:
    """The spells with no catch that the reference shows to be a dead gauge's, and any other of a suspect length."""
    if not log.catch_l_m2.any():
        return []
    firsts, lasts = _runs(log)
    measured_days = np.add.reduceat(log.days, firsts)
    dry = np.flatnonzero(log.catch_l_m2[firsts] == 0)
    dry = dry[np.argsort(-measured_days[dry])]
    periods = periods_of(log, index).concurrent
    spells = []
    for rank, run in enumerate(dry):
        if measured_days[run] < _SHORTEST_DEAD_DAYS:
            break
        spell = Spell("dead", int(log.start_s[firsts[run]]), int(log.end_s[lasts[run]]))
        next_days = measured_days[dry[rank + 1 : rank + 2]].sum()
        time_s = periods.time.view(np.int64)
        is_inside = (time_s >= spell.start_s) & (time_s <= spell.end_s) & (periods.measured == 0)
        chance = _chance_of_being_dry(periods, is_inside)
        is_long = measured_days[run] >= max(_SUSPECT_DAYS, _SUSPECT_RATIO * next_days)
        if chance is not None and chance < _DEAD_CHANCE:
            spells.append(spell)
            periods = periods.only(~is_inside)
        elif is_long and (chance is None or chance < _SUSPECT_CHANCE):
            spells.append(spell._replace(cause="suspect"))
    return sorted(spells, key=lambda each: each.start_s)


def _chance_of_being_dry(periods: Periods, is_inside: Array) -> float | None:
    """That a sound gauge would catch nothing on the spell's foggy days. None if the reference cannot tell."""
    others = periods.only(~is_inside)
    if not is_inside.any() or (correlation_of(others) or 0.0) < LEAST_CORRELATION:
        return None
    rate = periods.index / periods.days
    is_foggy = rate > np.average(rate[~is_inside], weights=others.days)
    foggy_elsewhere = is_foggy & ~is_inside
    chance_of_no_catch = (np.sum(periods.measured[foggy_elsewhere] == 0) + 0.5) / (foggy_elsewhere.sum() + 1)
    trials = np.minimum(np.maximum(periods.days, 1) / _DAYS_PER_TRIAL, 1)[is_foggy & is_inside].sum()
    return float(chance_of_no_catch**trials)
