"""Gives each row its time, and leaves out the rows that have none. Other columns may tell its zone."""

import re

import numpy as np
import pandas as pd

from ..dataset import Array, WeatherError
from ..questions import which_column
from .body import NEVER_WRITTEN
from .dates import ABBREVIATIONS, Stamps, months_as_dates, read_stamps
from .errors import UnknownLayoutError
from .rows import STARTS_WITH_DIGIT
from .table import Table
from .time_columns import TimeColumns, stamp_texts
from .zones import fixed_offset_s

#: With more than this share of its rows damaged, a table is refused. A log must go on, so it may have more.
_MOST_DAMAGED = {"weather": 0.05, "telemetry": 0.5}
#: Zones differ from UTC by a whole number of these, and by no more than the other.
_QUARTER_HOUR_S = 900
_WIDEST_ZONE_S = 14 * 3600
_DAY_S = 86400


def row_stamps(table: Table, timing: TimeColumns, damaged: dict[int, str]) -> tuple[Stamps, str]:
    """The times of the rows that have one, and what is said of their zone. The others are left out, if they are few."""
    body = table.body
    order = _date_order(table, timing)
    in_order = f" in the order {order}" if order else ""
    texts = _texts(table, timing.day, timing.clock)
    if table.option == "telemetry":  # A log may have monthly sums, while monthly weather is of no use.
        texts = months_as_dates(texts)
    stamps = read_stamps(texts, order, table.file)
    if timing.other_clock:
        other = read_stamps(_texts(table, timing.day, timing.other_clock), order, table.file)
        stamps = _with_date_of_other_clock(stamps, other)
    label = timing.label
    if np.isnan(stamps.offset_s).all() and label != "UTC":
        stamps = _by_zoned_column(table, stamps, timing.zoned)
    untimed = np.isnat(stamps.time)
    if len(texts) and untimed.all():
        raise UnknownLayoutError(
            f"{texts[0][:40]!r}, on line {body.lines[0]} of {table.file}, is no date and time{in_order}. "
            "Write times as 2020-01-31 14:00, or name their column with ",
            which_column(table.option, "time", table.holds),
            f". The columns are: {', '.join(table.holds)[:400]}.",
        )
    is_broken = np.zeros(len(texts), bool)
    for row in np.flatnonzero(untimed):
        if STARTS_WITH_DIGIT(texts[row]):
            is_broken[row] = True
            damaged[body.lines[row]] = f"has {texts[row][:40]!r}, which is no time{in_order}. Mend it"
    _check_damage(table, damaged, int(np.sum(~untimed)))
    body.count("damaged", list(damaged))
    body.count("no_time", body.lines[untimed & ~is_broken])
    body.keep(~untimed)
    stamps = stamps._replace(time=stamps.time[~untimed], offset_s=stamps.offset_s[~untimed])
    if timing.zone_column is not None and np.isnan(stamps.offset_s).all() and np.isnan(fixed_offset_s(label or "?")):
        return _by_zone_column(table, stamps, timing.zone_column, label)
    return stamps, label


def _texts(table: Table, day: list[int], clock: list[int]) -> list[str]:
    cells = table.body.cells
    if len(day) == 2 and day[1] in (each.column for each in table.header.found.get("month", [])):
        return [f"{year.strip()}-{month.strip()}" for year, month in zip(cells[day[0]], cells[day[1]], strict=True)]
    return stamp_texts([cells[at] for at in day], [cells[at] for at in clock])


def _date_order(table: Table, timing: TimeColumns) -> str | None:
    """DMY, MDY or YMD, if the columns, the user or a name such as `dd/mm/yyyy` tell it."""
    if len(timing.day) > 1:
        return "YMD"
    in_name = re.search(r"(?i)(d+|m+|y+)\W(d+|m+)\W(d+|y+)", table.header.names[timing.day[0]])
    named = "".join(part[0] for part in in_name.groups()).upper() if in_name else None
    return table.dialect.date_order or (named if named in ("DMY", "MDY", "YMD") else None)


def _check_damage(table: Table, damaged: dict[int, str], sound: int) -> None:
    """Damage is a fault of some rows. What is amiss with most of them is a layout that is not understood."""
    file = table.file
    header = table.header
    is_sentence = header.rows.separator == " " and not header.names[0]
    has_names = len(header.found.keys() - {"station"}) > 1 and not is_sentence
    is_mostly_damaged = sum(why != NEVER_WRITTEN for why in damaged.values()) > sound
    is_all_text = not sound and table.body.left_out.get("text", 0) + len(header.below) > 2
    if (is_mostly_damaged or is_all_text) and not has_names:
        raise UnknownLayoutError(
            f"the layout of {file} is not understood: it has no header row that names its columns. Put one right "
            "above the data, parted as they are, such as time,wind_speed_m_s,lwc_g_m3."
        )
    if len(damaged) <= _MOST_DAMAGED[table.option] * (len(damaged) + sound):
        return
    first = f"line {min(damaged)} of {file} {damaged[min(damaged)]}."
    if len(damaged) == 1:
        raise WeatherError(first)
    if is_mostly_damaged:
        raise UnknownLayoutError(f"{first} Most of its rows are like that, so its layout is not understood.")
    raise WeatherError(f"{first} {len(damaged):,} lines are damaged.")


def _with_date_of_other_clock(stamps: Stamps, other: Stamps) -> Stamps:
    """Two clocks may share one date. It belongs to the one that does not jump by a day at midnight."""

    def jumps(time: Array) -> int:
        return int(np.sum(np.abs(np.diff(time)) > np.timedelta64(12, "h")))

    if jumps(other.time) >= jumps(stamps.time) or np.isnat(other.time).all():
        return stamps
    ahead_s = (stamps.time - other.time).astype(np.int64)
    ahead_s = (ahead_s + _DAY_S // 2) % _DAY_S - _DAY_S // 2
    return stamps._replace(time=np.where(np.isnat(stamps.time), stamps.time, other.time + ahead_s))


def _by_zoned_column(table: Table, stamps: Stamps, zoned: dict[int, str]) -> Stamps:
    """The times in UTC, if another column has the same times with their zone."""
    for column, label in zoned.items():
        cells = [cell.strip() for cell in table.body.cells[column]]
        other = read_stamps(cells, table.dialect.date_order, table.file)
        offset_s = np.where(np.isnan(other.offset_s), fixed_offset_s(label), other.offset_s)
        utc = other.time - np.nan_to_num(offset_s).astype(np.int64)
        in_both = ~np.isnat(utc) & ~np.isnat(stamps.time)
        ahead_s = (stamps.time - utc)[in_both].astype(np.int64)
        zone_s = _QUARTER_HOUR_S * np.round(ahead_s / _QUARTER_HOUR_S).astype(np.int64)
        if np.isnat(utc).all() or (in_both.any() and not _is_a_zone_apart(ahead_s, zone_s)):
            continue
        utc[in_both] = stamps.time[in_both] - zone_s
        table.time_columns = [column]
        table.assumptions.append(f"The time is that of {table.header.names[column]}, which states its zone.")
        return Stamps(utc, np.zeros(len(utc)))
    return stamps


def _is_a_zone_apart(ahead_s: Array, zone_s: Array) -> bool:
    """Whether two columns are the same times in two zones. The time of a gust or of a download is not."""
    _, counts = np.unique(zone_s[np.abs(ahead_s - zone_s) <= 60], return_counts=True)
    in_winter_or_summer = np.sort(counts)[-2:].sum()
    return bool(np.all(np.abs(zone_s) <= _WIDEST_ZONE_S) and in_winter_or_summer >= 0.9 * len(zone_s))


def _by_zone_column(table: Table, stamps: Stamps, column: int, label: str) -> tuple[Stamps, str]:
    """From a column of offsets or zones. One that tells too little becomes the label, so that the user is asked."""
    codes, cells = pd.factorize(np.char.strip(table.body.cells[column].astype(str)))
    zones = [str(cell) for cell in cells if cell]
    if not zones:
        return stamps, label
    table.assumptions.append(f"The zone is that in the column {table.header.names[column]}.")
    if all(zone in ABBREVIATIONS for zone in zones):
        offset_s = np.array([3600.0 * ABBREVIATIONS.get(cell, np.nan) for cell in cells])
        return Stamps(stamps.time, offset_s[codes], zones[0]), label
    may_be_minutes = any(re.fullmatch(r"[+-]?[1-9]\d\d", zone) for zone in zones)
    offset_s = np.array([fixed_offset_s(cell or "?") for cell in cells])
    if np.isfinite(offset_s).any() and not may_be_minutes:
        return stamps._replace(offset_s=offset_s[codes]), label
    return stamps, zones[0] if len(zones) == 1 and not may_be_minutes else f"offset {', '.join(zones[:3])}"
