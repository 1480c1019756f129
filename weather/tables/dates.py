"""Parses dates and times as people write them: in any order, with months as words, or as a spreadsheet's numbers."""

import re
import unicodedata
from datetime import date
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from airhes_base.messages import Question

from ..dataset import Array
from .errors import AmbiguityError

#: How the name of each month starts, in English and the larger languages of western Europe.
_MONTHS = (
    "jan|ene|gen feb|fev mar|mrz|maer apr|avr|abr may|mai|mag jun|juin|giu "
    "jul|juil|lug aug|aou|ago sep|set oct|okt|ott|out nov dec|dez|dic"
)
#: Groups: the hour; minutes and seconds after colons; minutes and seconds after points.
_CLOCK = (
    r"(\d\d?)(?:[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?|\.(\d\d)(?:\.(\d\d))?|(?=\s*[ap]\.?m)|(?<=t\d\d)|(?<=\d{4} \d\d))"
)
#: Groups: 1 the date; 2 to 6 the clock; 7 am or pm; 8 a zone's abbreviation; 9 an offset from UTC.
_STAMP = re.compile(
    rf"(.+?)(?:(?:[\s_,t]+|\s+(?:at|a las|[a\u00e0]s|-)\s+){_CLOCK}\s*([ap](?:\.?m\.?)?)?)?"
    r"\s*((?<=[\dm.])z|(?<![a-z])(?:utc|gmt)|(?<=\s)[a-z]{1,3}t)??"
    r"\s*((?<=[\sct])[+-]\d\d?(?::?\d\d)?|(?<=:\d\d)[+-]\d\d(?::?\d\d)?|(?<=\d)[+-]\d\d:\d\d)?"
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d)?Z?")
_COMPACT = re.compile(r"((?:19|20)\d\d)(0[1-9]|1[0-2])([0-3]\d)(?:[t_ :]?([0-2]\d)([0-5]\d)?([0-5]\d)?)?(z?)")
#: The ends of `1:00 p. m.` and `13:00 hrs`.
_TIDY = re.compile(r"([ap])\.? m\.?$|(?<=:\d\d) ?(?:h|hr?s|horas)\.?$")
_MOST_MONTHS = 1200
_EXCEL_DAY_0 = np.datetime64("1899-12-30", "s")
#: The zones whose abbreviation means one offset in weather records, in hours.
#: CST, IST and the like mean several.
ABBREVIATIONS = {"EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7, "AKST": -9, "HST": -10}
#: For each order, where the year, the month and the day stand.
_ORDERS = {"YMD": (0, 1, 2), "DMY": (2, 1, 0), "MDY": (2, 0, 1)}


class Stamps(NamedTuple):
    """A column of times as the file has them, before they are brought to UTC."""

    #: As written. NaT for a cell that is no time.
    time: Array
    #: Seconds ahead of UTC, where the cell says so; else NaN.
    offset_s: Array
    #: A zone's abbreviation in the cells. Unless it is one of `ABBREVIATIONS`, it tells too little.
    abbreviation: str = ""


def read_stamps(cells: list[str], order: str | None, file: str) -> Stamps:
    """Parse a column of times. `order` is DMY, MDY or YMD; with None, the dates themselves must show it."""
    is_iso = np.fromiter(map(_ISO.fullmatch, cells), bool, len(cells))
    if is_iso.sum() > 0.9 * len(cells):  # These are read at once, and only the others one by one.
        plain = [cell.rstrip("Z") if iso else "" for cell, iso in zip(cells, is_iso, strict=True)]
        time = pd.to_datetime(plain, format="ISO8601", errors="coerce").values.astype("datetime64[s]")
        offset_s = np.array([0.0 if cell[-1:] == "Z" else np.nan for cell in cells])
        rest = np.isnat(time)
        others = _parse_each([cells[row] for row in np.flatnonzero(rest)], order, file)
        time[rest] = others.time
        offset_s[rest] = others.offset_s
        return Stamps(time, offset_s, others.abbreviation)
    return _parse_each(cells, order, file)


def months_as_dates(cells: list[str]) -> list[str]:
    """A column of months, such as `2021-01`, `01/2021` or `Jan-21`, as their first days. Any other stays as it is."""
    if len(cells) > _MOST_MONTHS:
        return cells
    firsts = [_first_of_month(_tidied(cell)) for cell in cells]
    months = [first.month for first in firsts if first]
    changes = sum(one != other for one, other in pairwise(months))
    if changes < max(len(cells) / 2, 1):  # Days with no year, such as `Jan 21`, stay in their month.
        return cells
    return [str(first or cell) for first, cell in zip(firsts, cells, strict=True)]


def _first_of_month(text: str) -> date | None:
    numbers, month = _date_fields(text)
    if month and len(numbers) == 1:
        return _date((["1", *numbers], month), "DMY")
    if not month and len(numbers) == 2 and re.fullmatch(r"\d{4}[-/]\d\d?|\d\d?[-/.]\d{4}", text):
        return _date((["1", *sorted(numbers, key=len)], None), "DMY")
    return None


def _parse_each(cells: list[str], order: str | None, file: str) -> Stamps:
    texts = [_tidied(cell) for cell in cells]
    serial = _serial_times(texts)
    if serial is not None:
        return serial
    days = []
    seconds = np.zeros(len(cells), np.int64)
    offset_s = np.full(len(cells), np.nan)
    abbreviation = ""
    for row, text in enumerate(texts):
        compact = _COMPACT.fullmatch(text)
        if compact:
            text = "{}-{}-{} {}:{}:{}{}".format(*(part or "00" for part in compact.groups()[:6]), compact[7])
        match = _STAMP.fullmatch(text[:80])
        clock_s = _clock_s(match) if match else None
        if not match or clock_s is None:
            days.append("")
            continue
        days.append(match[1])
        seconds[row] = clock_s
        zone = match[8]
        offset = match[9]
        if offset or zone in ("z", "utc", "gmt"):
            offset_s[row] = offset_seconds(offset or "+0")
        elif zone:
            abbreviation = zone.upper()
            offset_s[row] = 3600 * ABBREVIATIONS.get(abbreviation, np.nan)
    codes, distinct = pd.factorize(np.array(days, object))
    return Stamps(_dates(list(distinct), order, file)[codes] + seconds, offset_s, abbreviation)


def _tidied(cell: str) -> str:
    """In lower case, with no quotes, and with `p. m.` as `pm` and `13:00 hrs` as `13:00`."""
    text = unicodedata.normalize("NFKC", cell).lower().strip(" '=\"")
    if text[-1:] not in "m.sh":
        return text
    return _TIDY.sub(lambda found: f"{found[1]}m" if found[1] else "", text)


def offset_seconds(text: str) -> float:
    """From +1, -05:00, +0530 or +5.5. NaN for anything else."""
    match = re.fullmatch(r"([+-]?)(\d\d?(?:\.\d+)?)(?::?([0-5]\d))?", text.replace(" ", ""))
    if not match:
        return np.nan
    sign = -1 if match[1] == "-" else 1
    seconds = sign * (3600 * float(match[2]) + 60 * int(match[3] or 0))
    return seconds if abs(seconds) <= 14 * 3600 else np.nan


def _clock_s(match: re.Match) -> int | None:
    """The seconds since midnight in a match of `_STAMP`; None for a time of day that cannot be."""
    hour = int(match[2] or 0)
    minute = int(match[3] or match[5] or 0)
    second = float((match[4] or match[6] or "0").replace(",", "."))
    if match[7]:
        if hour > 12:
            return None
        hour = hour % 12 + 12 * match[7].startswith("p")
    seconds = 3600 * hour + 60 * minute + round(second)
    return seconds if minute < 60 and second <= 60 and seconds <= 86400 else None


def _serial_times(texts: list[str]) -> Stamps | None:
    """Times that are plain numbers: a spreadsheet's days, or Unix seconds or milliseconds."""
    numbers = pd.to_numeric(np.array([text.replace(",", ".") for text in texts], object), errors="coerce").astype(float)
    known = np.isfinite(numbers)
    if known.sum() <= len(texts) / 2 or sum(bool(_COMPACT.fullmatch(text)) for text in texts) >= 0.9 * known.sum():
        return None
    middle = np.median(numbers[known])
    for low, high, unit_s in ((1e4, 8e4, 86400), (3e8, 5e9, 1), (3e11, 5e12, 0.001)):
        if low < middle < high:
            known &= (numbers > low) & (numbers < high)
            time = np.full(len(texts), np.datetime64("NaT"), "datetime64[s]")
            seconds = np.round(numbers[known] * unit_s).astype(np.int64)
            if unit_s < 86400:
                time[known] = seconds
                return Stamps(time, np.zeros(len(texts)))
            minutes = (seconds + 30) // 60 * 60  # Days are often saved with too few digits for a second.
            time[known] = _EXCEL_DAY_0 + (minutes if np.abs(seconds - minutes).max() <= 5 else seconds)
            return Stamps(time, np.full(len(texts), np.nan))
    return None


def _dates(texts: list[str], order: str | None, file: str) -> Array:
    """Each order is tried on all the dates. It must be the only one that fits, or give the same as the others."""
    fields = [_date_fields(text) for text in texts]
    readings = {name: [_date(each, name) for each in fields] for name in ([order] if order else _ORDERS)}
    most = max(sum(map(bool, dates)) for dates in readings.values())
    readings = {name: dates for name, dates in readings.items() if sum(map(bool, dates)) == most}
    readings = {name: dates for name, dates in readings.items() if _days_outrun_years(dates)} or readings
    first, *others = readings.values()
    for row, text in enumerate(texts):
        if any(other[row] != first[row] for other in others):
            meanings = " or ".join(f"{dates[row]:%d %B %Y}" for dates in readings.values() if dates[row])
            raise AmbiguityError(
                f"in {file}, the date {text} may be {meanings}", Question("date_order", "date_order", tuple(readings))
            )
    return np.array([day or "NaT" for day in first], "datetime64[D]").astype("datetime64[s]")


def _date_fields(text: str) -> tuple[list[str], int | None]:
    """The numbers of a date, and its month if that is a word."""
    words = re.findall(r"[a-z]{3,}", unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode())
    months = [n for word in words for n, starts in enumerate(_MONTHS.split(), 1) if re.match(starts, word)]
    numbers = re.findall(r"\d+", text, re.ASCII)
    compact = _COMPACT.fullmatch(numbers[0]) if len(numbers) == 1 else None
    if compact and not compact[4]:
        numbers = list(compact.groups()[:3])
    return numbers, months[-1] if months else None


def _date(fields: tuple[list[str], int | None], order: str) -> date | None:
    """The date that the fields give in this order; None if they give none."""
    numbers, month = fields
    if len(numbers) != (2 if month else 3):
        return None
    if len(numbers[0]) == 4:
        order = "YMD"
    elif order == "YMD" and (month or len(numbers[-1]) == 4):
        return None
    if month:
        numbers = [numbers[0], str(month), numbers[1]]
        order = "YMD" if order == "YMD" else "DMY"
    year, month_text, day = (numbers[index] for index in _ORDERS[order])
    if len(year) not in (2, 4):
        return None
    century = 0
    if len(year) == 2:
        century = 2000 if int(year) < 69 else 1900  # As POSIX reads two digits.
    try:
        return date(century + int(year), int(month_text), int(day))
    except (ValueError, OverflowError):
        return None


def _days_outrun_years(dates: list[date | None]) -> bool:
    """Whether the day changes at least as often as the year, as it does if the order is the right one."""
    steps = list(pairwise(day for day in dates if day))
    return sum(a.year != b.year for a, b in steps) <= sum((a.month, a.day) != (b.month, b.day) for a, b in steps)
