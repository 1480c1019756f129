"""Tells from its rows how a collector's log was kept, and so which interval each reading's water belongs to."""

from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from airhes_base.messages import Message, Proposal
from airhes_base.notes import Note
from weather.dataset import Array
from weather.tables import zone_of

from .reading import LogFormat
from .telemetry import Telemetry, WaterForm, form_of_volumes, lengths_s, steps_of_meter

_DAY_S = 86400
#: Readings this far apart may have been taken by hand.
_BY_HAND_S = 6 * 3600
#: A log has even steps if this share of them are within a tenth of the median step.
_EVEN_SHARE = 0.6
#: A can that has stood for this many usual steps, and for over a week, is taken to have been out of use.
_ABANDONED_STEPS = 4
#: This many gaps, or readings, are needed to show how a log was kept.
_TELLING_GAPS = 5
_TELLING_READINGS = 6
#: Readings that never fall are a running total after this many rises, and may be one after the second number.
_TELLING_RISES = 4
_SUSPECT_RISES = 2
#: In a log that leaves out its dry days, a longer gap than this is a break in the measuring.
_LONGEST_DRY_S = 30 * _DAY_S


class Keeping(NamedTuple):
    """How a log was kept, and the intervals that follow from it."""

    water_is: WaterForm
    stamps: Literal["start", "end"]
    start_s: Array
    end_s: Array
    #: NaN where it is not known.
    water_m3: Array
    warnings: list[str]


def kept_as(log: Telemetry, form: LogFormat) -> Keeping:
    """The intervals of a log that has two readings or more. What `form` leaves open is told from the rows."""
    has_reading = np.isfinite(log.readings["water"])
    time_s = log.readings["time_s"][has_reading]
    values = log.readings["water"][has_reading]
    time = pd.to_datetime(time_s, unit="s", utc=True).tz_convert(zone_of(form.time_zone or "UTC"))
    has_bare_dates = bool(np.all(time == time.normalize()))
    is_monthly = has_bare_dates and bool(time.is_month_start.all() or time.is_month_end.all())
    water_is = form.water_is or _water_form(log, time_s, values, has_bare_dates, is_monthly)
    warnings = _rising_notes(log, values, water_is)
    if is_monthly and water_is in ("volume", "rate"):
        return _by_month(time, values, water_is, form.stamps)._replace(warnings=warnings)

    omits_dry_days = not form.water_is and water_is in ("volume", "can") and _omits_dry_days(time_s, values)
    if omits_dry_days:
        water_m3 = np.where(np.diff(time_s) > _LONGEST_DRY_S, np.nan, values[1:])
        return Keeping("can", "end", time_s[:-1], time_s[1:], water_m3, [*warnings, _no_zero_note(log.source)])
    stamps = "end" if water_is in ("can", "meter") else form.stamps
    intervals = _intervals(replace(log, water_is=water_is), time_s, is_stated=bool(form.water_is))
    return Keeping(water_is, stamps, *intervals, warnings)


def is_running_total(values: Array) -> bool:
    """Whether these readings are of a meter. A short run of them shows it by rising and hardly ever falling."""
    changes = np.diff(values)
    changes = changes[changes != 0]
    shown = form_of_volumes(values)
    if shown:
        return shown == "meter"
    return len(changes) >= _TELLING_RISES and bool(np.mean(changes > 0) > 0.9)


def _water_form(log: Telemetry, time_s: Array, water_m3: Array, has_bare_dates: bool, is_monthly: bool) -> WaterForm:
    """Tell a can from a logger's volumes by the times of the readings, and a short run of totals by its rising."""
    if log.water_is == "rate":
        return "rate"
    is_meter = log.water_is == "meter"
    if log.is_guessed:  # Months may well rise for half a year, as the fog's season comes on.
        only_rises = is_running_total(water_m3) and (not is_monthly or is_meter or len(water_m3) > 8)
        is_meter = only_rises or (is_meter and int(np.count_nonzero(np.diff(water_m3))) < _TELLING_READINGS)
    if is_meter:
        return "meter"
    if is_monthly:
        return "volume"

    steps_s = np.diff(time_s)
    usual_s = np.median(steps_s)
    if not _has_even_steps(time_s):
        return "can"
    is_gap = steps_s > 1.5 * usual_s
    if usual_s < _BY_HAND_S:
        lists_only_wet_rows = water_m3.min() > 0 and steps_s[is_gap].sum() > steps_s.sum() / 2
        return "can" if lists_only_wet_rows else "volume"
    has_hours_of_visits = usual_s > 0.9 * _DAY_S and not has_bare_dates
    return "can" if has_hours_of_visits or _gaps_hold_their_water(steps_s, water_m3[1:], is_gap) else "volume"


def _rising_notes(log: Telemetry, values: Array, water_is: WaterForm) -> list[str]:
    """Tell of a short log that never falls, which may be a running total or a run of ever wetter intervals."""
    changes = np.diff(values)
    if not log.is_guessed or log.water_is == "meter" or np.any(changes < 0) or np.sum(changes > 0) < _SUSPECT_RISES:
        return []
    taken, other = ("a running total", "volume") if water_is == "meter" else ("the water of each interval", "meter")
    text = Message(
        f"The readings in {log.source} only rise, and are too few to show why. They are taken as {taken}. If that is "
        "wrong, add ",
        Proposal({"telemetry.water_is": other}),
        ".",
    )
    return [Note(text, "rising_readings", water_is=water_is)]


def _by_month(time: pd.DatetimeIndex, values: Array, water_is: WaterForm, stamps: Literal["start", "end"]) -> Keeping:
    """Rows that are dated on the first or the last day of a month hold calendar months."""
    month = pd.offsets.MonthBegin()
    if time.is_month_end.all():
        stamps = "end"
        time = time + month
    starts, ends = (time - month, time) if stamps == "end" else (time, time + month)
    start_s, end_s = (each.as_unit("s").asi8 for each in (starts, ends))
    water_m3 = values * (end_s - start_s) / 3600 if water_is == "rate" else values
    return Keeping(water_is, stamps, start_s, end_s, water_m3, [])


def _omits_dry_days(time_s: Array, water_m3: Array) -> bool:
    """Whether a daily log has many gaps and never a zero, as when only the days with water are written down."""
    days = np.round(np.diff(time_s) / _DAY_S)
    is_daily = np.mean(days == 1) >= 0.25 and np.median(days) >= 1
    return bool(is_daily and water_m3[1:].min() > 0 and np.sum(days > 1) >= _TELLING_GAPS)


def _no_zero_note(source: str) -> Note:
    text = Message(
        f"{source} never has a zero, so its days with no reading are taken to have been dry, or to be in the next "
        "reading. If their water was lost instead, add ",
        Proposal({"telemetry.water_is": "volume"}),
        ".",
    )
    return Note(text, "dry_days_left_out")


def _has_even_steps(time_s: Array) -> bool:
    steps_s = np.diff(time_s)
    return bool(np.mean(np.abs(steps_s / np.median(steps_s) - 1) <= 0.1) >= _EVEN_SHARE)


def _gaps_hold_their_water(steps_s: Array, water_m3: Array, is_gap: Array) -> bool:
    """Whether the readings after gaps are larger to match, as that of a Monday is after a weekend."""
    is_short_gap = is_gap & (steps_s <= _ABANDONED_STEPS * np.median(steps_s))
    if is_short_gap.sum() < _TELLING_GAPS:
        return False
    stretch = steps_s[is_short_gap].mean() / steps_s[~is_gap].mean()
    return bool(water_m3[is_short_gap].mean() > np.sqrt(stretch) * water_m3[~is_gap].mean())


def _intervals(log: Telemetry, time_s: Array, is_stated: bool) -> tuple[Array, Array, Array]:
    """The start and the end of each interval, and its water in m3, which is NaN if it is not known."""
    values = log.readings["water"][np.isfinite(log.readings["water"])]
    steps_s = np.diff(time_s)
    usual_s = np.median(steps_s)
    is_by_hand = usual_s >= _BY_HAND_S
    is_gap = steps_s > lengths_s(time_s)[:-1]

    if log.water_is == "meter":
        # A logger that is off counts nothing, while a meter that is read by hand counts on between the visits.
        was_off = is_gap & (not is_by_hand and _has_even_steps(time_s))
        return time_s[:-1], time_s[1:], np.where(was_off, np.nan, steps_of_meter(log.readings).water_m3)
    if log.water_is == "can":
        is_abandoned = (steps_s > max(_ABANDONED_STEPS * usual_s, 7 * _DAY_S)) & (is_by_hand and not is_stated)
        has_lost_reading = np.diff(np.flatnonzero(np.isfinite(log.readings["water"]))) > 1
        if has_lost_reading.mean() > 0.5:  # Those rows are another sensor's, as of rain that is read every day.
            has_lost_reading[:] = False
        return time_s[:-1], time_s[1:], np.where(is_abandoned | has_lost_reading, np.nan, values[1:])

    if log.stamps == "end":
        start_s = time_s - lengths_s(-time_s[::-1])[::-1]
        end_s = time_s
    else:
        start_s = time_s
        end_s = time_s + lengths_s(time_s)
    if log.water_is == "rate":
        return start_s, end_s, values * (end_s - start_s) / 3600
    may_hold_a_gap = np.append(False, is_gap) & (is_by_hand and not is_stated)
    return start_s, end_s, np.where(may_hold_a_gap, np.nan, values)
