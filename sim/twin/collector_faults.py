"""Faults in a collector's readings: noise, codes and slips of the pen, a wrong unit, and times that repeat."""

from dataclasses import replace

import numpy as np

from airhes_base.notes import Note
from weather import WeatherError
from weather.dataset import Array
from weather.tables import Table

from .telemetry import Telemetry

#: A negative reading of less than this share of the largest one is noise.
_JITTER = 0.02
#: No collector catches this much in a day, in L/m2. More in one reading is a fault.
_MOST_L_M2_DAY = 5000.0
#: A mean above this is ten times that of a very good site.
_DOUBTFUL_L_M2_DAY = 100.0
#: Among this many wet readings, some that are this many times all the rest are codes such as 999, or slips.
_TELLING_WET_READINGS = 10
_SPIKE_RATIO = 10
#: A log is refused if over this share of its wet rows would be lost to other rows of the same time.
_MOST_REPEATED = 0.1


def without_jitter(water_m3: Array) -> Array:
    """A small negative reading is noise. It is taken off the next rise, so that the sum stays right."""
    is_sound = water_m3 >= -_JITTER * np.nanmax(water_m3, initial=0)
    if not np.any(water_m3[is_sound] < 0):
        return water_m3
    total_m3 = np.maximum.accumulate(np.append(0, np.cumsum(water_m3[is_sound])))
    mended_m3 = water_m3.copy()
    mended_m3[is_sound] = np.diff(total_m3)
    return mended_m3


def without_impossible(catch_l_m2: Array, days: Array, source: str) -> tuple[Array, list[str]]:
    """The catch of intervals of these lengths, with NaN for what no collector gives; and warnings of it."""
    is_impossible = (catch_l_m2 < 0) | (catch_l_m2 > _MOST_L_M2_DAY * np.maximum(days, 1))
    catch_l_m2 = np.where(is_impossible, np.nan, catch_l_m2)
    is_spike = _spikes(catch_l_m2, days)
    notes: list[str] = []
    if is_impossible.any():
        text = (
            f"{is_impossible.sum():,} readings in {source} are negative, or far more than any collector catches, "
            "and are left out."
        )
        notes.append(Note(text, "impossible_catch", readings=int(is_impossible.sum())))
    if is_spike.any():
        text = (
            f"{is_spike.sum():,} readings in {source}, of up to {catch_l_m2[is_spike].max():,.4g} L/m2, are over "
            f"{_SPIKE_RATIO} times all the others. They are taken for codes or slips, and are left out."
        )
        notes.append(Note(text, "spike_in_catch", readings=int(is_spike.sum())))
    catch_l_m2 = np.where(is_spike, np.nan, catch_l_m2)
    known_days = days[np.isfinite(catch_l_m2)].sum()
    mean_l_m2_day = float(np.nansum(catch_l_m2) / max(known_days, 1))
    if mean_l_m2_day > _DOUBTFUL_L_M2_DAY:
        text = (
            f"The mean catch in {source} is {mean_l_m2_day:,.0f} L/m2 a day, where working nets give 3 to 10. Check "
            "its unit and the collector's area, and whether it is a running total."
        )
        notes.append(Note(text, "doubtful_catch", mean_l_m2_day=mean_l_m2_day))
    return catch_l_m2, notes


def _spikes(catch_l_m2: Array, days: Array) -> Array:
    """Which readings stand far above all others, both as amounts and as rates. They are the fewer of the wet ones."""

    def stand_out(values: Array) -> Array:
        wet = np.sort(values[values > 0])
        upper = wet[max(len(wet) * 3 // 4, _TELLING_WET_READINGS - 1) :]
        jumps = np.flatnonzero(upper[1:] > _SPIKE_RATIO * upper[:-1])
        return values > (upper[jumps[0]] if len(jumps) else np.inf)

    return stand_out(catch_l_m2) & stand_out(catch_l_m2 / days)


def with_repeated_times(log: Telemetry, tables: list[Table]) -> Telemetry:
    """Count every tip of a log that lists each in a row of its own, though several have the same time.

    Raises
    ------
    WeatherError
        If many rows of another log share their time, and differ in their water.
    """
    with_water = [table for table in tables if "water" in table]
    if log.water_is == "meter" or len(with_water) > 1:
        return log
    (table,) = with_water
    values = table.numbers("water", np.inf)
    is_wet = values > 0
    time_s = table.time.astype("datetime64[s]").view(np.int64)
    repeats = np.append(False, np.diff(time_s) == 0)
    if len(np.unique(values[np.isfinite(values)])) == 1:
        further_tips = np.bincount(np.searchsorted(log.readings["time_s"], time_s), repeats & is_wet)
        return replace(log, readings=log.readings | {"water": log.readings["water"] * (1 + further_tips)})
    is_lost = is_wet[:-1] & repeats[1:] & (np.abs(np.diff(values)) > 0)
    if is_lost.sum() > max(_MOST_REPEATED * is_wet.sum(), 2):
        raise WeatherError(
            f"{is_lost.sum():,} rows of {table.file} have the same time as the next row but other water, the first on "
            f"line {table.lines[:-1][is_lost][0]}. If the can was read several times a day, add the time of day. If "
            "the rows are of several collectors, keep one."
        )
    return log
