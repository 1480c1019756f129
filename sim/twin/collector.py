"""The readings of a fog collector, as people keep them, turned into the catch of each interval in L/m2.

A logger writes a row at even steps. A person empties a can once a day or a week, at whatever time they get there, and
the reading is all that fell since the last visit. A meter or a counter of tips gives a running total.
"""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from airhes_base.messages import Message, Question
from airhes_base.notes import Note
from weather import WeatherError
from weather.dataset import Array
from weather.note_codes import unreadable_column_note
from weather.quantities import QUANTITIES, Quantity
from weather.reading import points_to_degrees
from weather.tables import Table, zone_of
from weather.units import units

from .reading import LogFormat, LogSource, log_tables, merged_telemetry
from .telemetry import Telemetry, WaterForm, form_of_volumes, lengths_s, steps_of_meter
from .water_column import WATER, WHICH_UNIT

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
#: A negative reading of less than this share of the largest one is noise.
_JITTER = 0.02
#: No collector catches this much in a day, in L/m2. More in one reading is a fault or a code such as 9999.
_MOST_L_M2_DAY = 5000.0

_FOG_NAMES = "fog collected collection collector harvest amount can niebla agua agua_niebla captacion neblina"
_QUANTITIES = {
    "water": replace(WATER, in_tables=f"{WATER.last_resort} {_FOG_NAMES}"),
    "rain": Quantity(
        units(("mm,L/m2,L m-2,kg/m2", 1), ("cm", 10), ("in,inch,inches", 25.4)),
        0,
        1e5,
        aliases="rain rainfall precipitation precip prcp rain_gauge rain_total rain_tot",
        in_tables="lluvia precipitacion chuva pluie",
        choices="mm in",
        looks_like="rain|precip|lluvia|pluvi",
    ),
    "direction": QUANTITIES["direction"],
}
#: The unit of a column that states none.
_USUAL_UNITS = {"rain": "mm", "direction": "deg"}


@dataclass(frozen=True)
class CollectorLog:
    """A collector's catch in intervals that do not overlap, in order of time.

    Attributes
    ----------
    start_s, end_s
        In seconds since 1970, UTC.
    catch_l_m2
        The water of each interval, for each m2 of mesh.
    rain_mm
        The rain in each interval; NaN where the log tells of none.
    wind_direction_deg
        Where the wind came from; NaN where the log does not say.
    water_is, stamps
        How the readings were taken, as the keys of ``[telemetry]`` put it.
    """

    start_s: Array
    end_s: Array
    catch_l_m2: Array
    rain_mm: Array
    wind_direction_deg: Array
    water_is: WaterForm
    stamps: Literal["start", "end"]
    source: str
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def days(self) -> Array:
        """The length of each interval, in days."""
        return (self.end_s - self.start_s) / _DAY_S

    def only(self, which: Array) -> "CollectorLog":
        """The log with only these intervals."""
        columns = {name: values[which] for name, values in vars(self).items() if isinstance(values, np.ndarray)}
        return replace(self, **columns)  # type: ignore[arg-type]


def read_collector(source: LogSource, form: LogFormat, area_m2: float) -> CollectorLog:
    """Read a fog collector's log.

    Parameters
    ----------
    source
        Files, or a table in memory. It needs a time and the catch, and may have the rain and the wind's direction.
    form
        How the log is written, where it does not show that itself.
    area_m2
        The collector's area, for a catch in mL, L or tips. [m2]

    Returns
    -------
    CollectorLog
        Only the intervals whose catch is known.

    Raises
    ------
    WeatherError
        If the log cannot be read, its catch has no unit, or it has under two readings.
    """
    tables = log_tables(source, form, _QUANTITIES)
    log = merged_telemetry(tables, form)
    if not log.has_unit:
        unit = replace(WHICH_UNIT, examples=("L/m2",))
        raise WeatherError(f"the catch in {log.source} has no unit, so no net can be sized. Give it with ", unit, ".")
    has_reading = np.isfinite(log.readings["water"])
    time_s = log.readings["time_s"][has_reading]
    if len(time_s) < 2:
        raise WeatherError(f"{log.source} has under two readings of the catch, so their intervals are not known.")

    water_m3 = log.readings["water"][has_reading]
    water_is = form.water_is or _how_it_was_kept(log, time_s, water_m3, _has_bare_dates(time_s, form))
    stamps = "end" if water_is in ("can", "meter") else form.stamps
    start_s, end_s, water_m3 = _intervals(replace(log, water_is=water_is), time_s, is_stated=bool(form.water_is))
    catch_l_m2 = 1000 * _without_jitter(water_m3) / (1.0 if log.is_per_m2 else area_m2)
    rain_mm, direction_deg = (_by_interval(tables, role, start_s, end_s, stamps) for role in _USUAL_UNITS)

    is_impossible = (catch_l_m2 < 0) | (catch_l_m2 > _MOST_L_M2_DAY * np.maximum((end_s - start_s) / _DAY_S, 1))
    warnings = [*log.warnings, *(note for table in tables for note in table.warnings)]
    if is_impossible.any():
        text = (
            f"{is_impossible.sum():,} readings in {log.source} are negative, or far more than any collector catches, "
            "and are left out."
        )
        warnings.append(Note(text, "impossible_catch", readings=int(is_impossible.sum())))
    assumptions = list(log.assumptions)
    if not log.is_per_m2:
        assumptions.append(_area_note(area_m2))
    is_known = np.isfinite(catch_l_m2) & ~is_impossible
    if not is_known.any():
        raise WeatherError(f"{log.source} has no interval whose catch is known. Check its unit and its times.")
    columns = (start_s, end_s, catch_l_m2, rain_mm, direction_deg)
    return CollectorLog(*columns, water_is, stamps, log.source, assumptions, [*dict.fromkeys(warnings)]).only(is_known)


def _area_note(area_m2: float) -> Note:
    text = Message(
        f"The readings are taken to be from {area_m2:g} m2 of mesh. For another size, add ",
        Question("collector_area", "nets.collector_area_m2", examples=("AREA",)),
        ".",
    )
    return Note(text, "collector_area", area_m2=area_m2)


def _how_it_was_kept(log: Telemetry, time_s: Array, water_m3: Array, has_bare_dates: bool) -> WaterForm:
    """Tell a can from a logger's volumes by the times of the readings, and a short run of totals by its rising."""
    if log.water_is == "rate":
        return "rate"
    changes = np.diff(water_m3)
    if log.is_guessed and np.count_nonzero(changes) >= _TELLING_READINGS:
        is_meter = np.mean(changes[changes != 0] > 0) > 0.9
    else:
        is_meter = log.water_is == "meter"
    if is_meter:
        return "meter"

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


def _has_bare_dates(time_s: Array, form: LogFormat) -> bool:
    """Whether every row is at midnight, on the log's own clock."""
    time = pd.to_datetime(time_s, unit="s", utc=True).tz_convert(zone_of(form.time_zone or "UTC"))
    return bool(np.all(time == time.normalize()))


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


def _without_jitter(water_m3: Array) -> Array:
    """A small negative reading is noise. It is taken off the next rise, so that the sum stays right."""
    is_sound = water_m3 >= -_JITTER * np.nanmax(water_m3, initial=0)
    if not np.any(water_m3[is_sound] < 0):
        return water_m3
    total_m3 = np.maximum.accumulate(np.append(0, np.cumsum(water_m3[is_sound])))
    mended_m3 = water_m3.copy()
    mended_m3[is_sound] = np.diff(total_m3)
    return mended_m3


def _by_interval(tables: list[Table], role: str, start_s: Array, end_s: Array, stamps: str) -> Array:
    """The rain's sum or the wind's first direction in each interval, from whichever tables have it."""
    columns = []
    for table in tables:
        if role not in table:
            table.warn_of_lookalikes([role])
            continue
        try:
            columns.append(_column(table, role))
        except WeatherError as error:
            if role == "rain":  # Rain that was passed over would count as fog.
                raise
            table.warnings.append(unreadable_column_note(table.name(role), error))
    if not columns:
        return np.full(len(start_s), np.nan)
    rows = pd.concat(columns).dropna().groupby(level=0).last()
    if role == "rain" and form_of_volumes(rows.to_numpy()) == "meter":
        rows = rows.diff().clip(lower=0).dropna()
        stamps = "end"
    time_s = rows.index.to_numpy() - (stamps == "end")
    interval = np.searchsorted(start_s, time_s, side="right") - 1
    is_inside = (interval >= 0) & (time_s < end_s[interval])
    groups = rows[is_inside].groupby(interval[is_inside])
    return (groups.sum() if role == "rain" else groups.first()).reindex(range(len(start_s))).to_numpy(float)


def _column(table: Table, role: str) -> pd.Series:
    """A column in its quantity's own unit, by the time in seconds."""
    if role == "direction":
        points_to_degrees(table, role)
    values = table.numbers(role, real_up_to=360)
    table.units[role] = table.units[role] or _USUAL_UNITS[role]
    time_s = table.time.astype("datetime64[s]").view(np.int64)
    return pd.Series(table.converted(role, values, _QUANTITIES[role]), time_s)
