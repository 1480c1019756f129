"""Finds the columns that give a table's time, and joins their cells into one timestamp for each row."""

import re
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..dataset import Array
from .header import Header
from .names import Match, words_of
from .zone_names import zone_in
from .zones import fixed_offset_s

#: A typical year is laid on the first of these, or on the second if it has a leap day.
TYPICAL_YEARS = (2001, 2004)
_ZONED = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]* ?(Z|UTC|[+-]\d\d(:?\d\d)?)")
_DATE = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d\d|\d\d?[- /][A-Za-z]{3,9}[- /]\d\d|[A-Za-z]{3,9} \d\d?,? \d{4}")
_CLOCK = re.compile(r"\d\d?:\d\d")
_MIDNIGHT = re.compile(r"[T _](0?0:00|12:00(:00)? ?[aA])")
_COUNT = re.compile(r"\d{10,14}$|[34]\d{4}\.\d+$")
_UNIX = re.compile(r"1[0-8]\d{8}(\d{3})?")
_ZONE_COLUMN = re.compile(r"tz( cd| name| offset)?|time ?zone|(utc|gmt) ?offset( h| hours)?|zeitzone|zona horaria")
_LONG_GAP = np.timedelta64(366, "D")
_VERY_LONG_GAP = np.timedelta64(3660, "D")


class TimeColumns(NamedTuple):
    """Where a table has its time, by the index of each column."""

    #: A date or a whole stamp; a year and its day or its month; or a year, a month and a day.
    day: list[int]
    #: None; a time of day; or an hour and a minute.
    clock: list[int]
    #: What their names say of the zone.
    label: str
    #: A second clock beside the one date, as local time beside UTC.
    other_clock: list[int]
    #: Other columns of whole stamps that state their zone, with what their names say of it.
    zoned: dict[int, str]
    #: A column that holds each row's zone or offset.
    zone_column: int | None

    @property
    def own(self) -> list[int]:
        return self.day + self.clock

    @property
    def all(self) -> list[int]:
        zone_columns = [] if self.zone_column is None else [self.zone_column]
        return [*self.own, *self.other_clock, *self.zoned, *zone_columns]


def with_times_by_content(header: Header) -> Header:
    """Where no name gives the date or the time of day, the columns that hold one do, whatever they are called."""
    found = dict(header.found)
    samples = _samples(header)
    forms = [_kind_of_cells(cells) for cells in samples]
    taken = {each.column for matches in found.values() for each in matches}

    def unused(form: str) -> list[Match]:
        columns = [at for at, each in enumerate(forms) if each == form and at not in taken]
        columns.sort(key=lambda at: len(set(samples[at])) == 1)
        return [Match(at, _zone_label(header, at)) for at in columns]

    has_day = found.keys() & {"date", "year", "day_of_year"}
    if not has_day and all(forms[each.column] == "clock" for each in found.get("time", [])):
        stamps = unused("stamp")
        dates = unused("date")
        if stamps and forms[0] != "count":
            found["time"] = stamps[:1]
        elif dates and forms[0] != "count":
            found["date"] = dates[:1]
        elif "time" not in found and 0 not in taken:
            found["time"] = [Match(0, _zone_label(header, 0))]  # Such as the unnamed index that pandas writes.
        elif (
            "time" not in found
        ):  # The first column is a quantity's, whose numbers could pass for a spreadsheet's days.
            others = found.get("month", []) + unused("")
            found |= {"time": others[:1]} if others else {}
    if "date" in found and not found.keys() & {"time", "hour"}:
        days = samples[found["date"][0].column]
        clocks = unused("clock") or unused("stamp")
        if clocks and len(set(days)) < len(days):
            found["time"] = sorted(clocks, key=lambda each: each.unit != "UTC")
    return replace(header, found=found)


def time_columns(header: Header, is_mapped: bool, has_zone: bool) -> TimeColumns:
    """Choose the time's columns. Where the user has named them or given their zone, no other column is consulted."""
    found = {part: [each.column for each in matches] for part, matches in header.found.items()}
    samples = _samples(header)
    forms = [_kind_of_cells(cells) for cells in samples]
    day, clock = _as_mapped(found.get("time", [0])) if is_mapped else _day_and_clock(found, forms)
    labels = [
        each.unit
        for part in ("time", "date", "hour")
        for each in header.found.get(part, [])
        if each.column in day + clock
    ]
    label = max(labels, key=len, default="")
    if is_mapped:
        return TimeColumns(day, clock, label, [], {}, None)
    rivals = next((found[part] for part in ("time", "hour") if clock and clock[0] in found.get(part, [])), [])
    rivals = [at for at in rivals if at not in clock and forms[at] == forms[clock[0]]]
    other_clock = [rivals[0], *clock[1:]] if rivals else []
    if other_clock:  # The date's own name may speak of the other clock.
        label = _zone_label(header, clock[0]) or label
    if has_zone:
        return TimeColumns(day, clock, label, other_clock, {}, None)
    zoned = {
        at: _zone_label(header, at)
        for at, cells in enumerate(samples)
        if at not in day + clock
        and cells
        and _states_zone(cells[0], _zone_label(header, at), at in found.get("time", []))
    }
    zone_column = next((at for at, name in enumerate(header.names) if _ZONE_COLUMN.fullmatch(words_of(name))), None)
    return TimeColumns(day, clock, label, other_clock, zoned, zone_column)


def _as_mapped(columns: list[int]) -> tuple[list[int], list[int]]:
    """Split the columns that the user has named into those of the day and those of the clock."""
    if len(columns) > 3:
        return columns[:3], columns[3:5]
    if len(columns) == 1:
        return columns, []
    return columns[:-1], columns[-1:]


def _day_and_clock(found: dict[str, list[int]], forms: list[str]) -> tuple[list[int], list[int]]:
    """The columns of the day and those of the clock, by their names and what their cells look like."""
    times = found.get("time", [])
    hour_and_minute = found["hour"][:1] + found.get("minute", [])[:1] if "hour" in found else []
    clock = [at for at in times if forms[at] != "count"][:1] or hour_and_minute
    calendar = [found[part][0] for part in ("year", "month", "day") if part in found]
    if "date" in found and forms[found["date"][0]] == "stamp":
        return found["date"][:1], []
    if "date" in found:
        return (times[:1], []) if times and not clock else (found["date"][:1], clock)
    if len(calendar) == 3:
        return calendar, hour_and_minute or clock
    day_of_year = found.get("day_of_year") or found.get("day")
    if "year" in found and day_of_year:
        return [found["year"][0], day_of_year[0]], clock
    if "year" in found and "month" in found and not times:
        return calendar, []
    dated = [at for at in times if forms[at] != "clock"]
    return (dated or times or [0])[:1], []


def _samples(header: Header) -> list[list[str]]:
    """For each column, the cells at its top that are not empty."""
    rows = header.first_rows()
    return [[row[at] for row in rows if at < len(row) and row[at]] for at in range(len(header.names))]


def _kind_of_cells(cells: list[str]) -> str:
    """What most cells are: a whole stamp, a date, a clock, a long count such as Unix time, or none of them."""

    def most(pattern: re.Pattern) -> bool:
        return sum(bool(pattern.match(cell)) for cell in cells) > len(cells) / 2

    if most(_DATE):
        has_clock = any(re.search(r"\d:\d\d", cell) and not _MIDNIGHT.search(cell) for cell in cells)
        return "stamp" if has_clock else "date"
    if most(_CLOCK):
        return "clock"
    return "count" if most(_COUNT) else ""


def _zone_label(header: Header, column: int) -> str:
    """What a column's name, or the rows under it, say of its zone."""
    return zone_in(" ".join([header.names[column], *header.stated(column)]))


def _states_zone(cell: str, label: str, is_named_time: bool) -> bool:
    """Whether a column holds whole timestamps whose offset from UTC is known."""
    if _ZONED.fullmatch(cell) or (is_named_time and _UNIX.fullmatch(cell)):
        return True
    is_whole = (_DATE.match(cell) and ":" in cell) or _COUNT.match(cell)
    return bool(is_whole and np.isfinite(fixed_offset_s(label or "?")))


def stamp_texts(day: list[Array], clock: list[Array]) -> list[str]:
    """One text for each row, such as `2020-01-31 14:00`, from the cells of the columns of a `TimeColumns`."""
    days = [[cell.strip() for cell in column] for column in day]
    clocks = [[cell.strip() for cell in column] for column in clock]
    if len(days) == 3:
        days = [["-".join(map(_as_integer, parts)) if parts[0] else "" for parts in zip(*days, strict=True)]]
    elif len(days) == 2:
        days = [list(map(_from_day_of_year, *days))]
    if len(clocks) == 2:
        clocks = [[f"{_as_integer(hour)}:{_as_integer(minute):0>2}" for hour, minute in zip(*clocks, strict=True)]]
    if not clocks:
        return days[0]
    digits = [re.sub(r"(?i)^(\d{1,4})(\.0+| ?(utc|z))$", r"\1", each) for each in clocks[0]]
    # Most clocks in hhmm are no hour. A few such cells among hours are damage, or a row of totals.
    is_no_hour = [len(each) > 2 or int(each) > 24 for each in digits if each.isdecimal()]
    hours_only = sum(is_no_hour) <= len(is_no_hour) / 4

    def joined(day: str, clock: str) -> str:
        day = re.sub(r"[T ]00:00(:00)?$", "", day)
        if re.match(r"\d+[-/.]\d+[-/.]\d+[T _]", clock) or ":" in day:  # One of the two is a whole stamp already.
            return day if ":" in day else clock
        if clock.isdecimal():
            clock = f"{clock}:00" if hours_only else f"{clock[:-2] or 0}:{clock[-2:]:0>2}"
        return f"{day} {clock}" if day and clock else ""

    return list(map(joined, days[0], digits))


def strays(time: Array) -> Array:
    """Which rows lie far from all the rest, as a slip in a year or a clock that was reset leaves a few."""
    order = np.argsort(time, kind="stable")
    few = max(3, len(time) // 1000)
    steps = np.diff(time[order])
    is_stray = np.zeros(len(time), bool)
    if len(time) <= 4 * few:
        return is_stray
    for gap in np.flatnonzero(steps > _LONG_GAP):
        rows = min(order[: gap + 1], order[gap + 1 :], key=len)
        is_in_order = rows.max() < len(rows) or rows.min() >= len(time) - len(rows)
        if len(rows) <= few and (steps[gap] > _VERY_LONG_GAP or not is_in_order):
            is_stray[rows] = True
    return is_stray


def on_one_year(time: Array) -> Array | None:
    """The stamps of a typical year, whose months come from different years, on one. None for any other record."""
    stamps = pd.DatetimeIndex(time)
    if not np.any(np.abs(np.diff(time)) > np.timedelta64(300, "D")) or not stamps.month.is_monotonic_increasing:
        return None
    common_year, leap_year = TYPICAL_YEARS
    has_leap_day = np.any((stamps.month == 2) & (stamps.day == 29))
    january = np.datetime64(str(leap_year if has_leap_day else common_year), "M")
    month_starts = (january + (stamps.month.to_numpy() - 1)).astype("datetime64[s]")
    return month_starts + (time - time.astype("datetime64[M]"))


def _as_integer(cell: str) -> str:
    return cell.removesuffix(".0")


def _from_day_of_year(year: str, day: str) -> str:
    try:
        found = date(int(_as_integer(year)), 1, 1) + timedelta(int(_as_integer(day)) - 1)
    except (ValueError, OverflowError):
        return f"{year} {day}".strip()
    return str(found) if found.year == int(_as_integer(year)) > 99 else f"{year} {day}"
