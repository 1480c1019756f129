"""Splits a text file or a workbook into rows of cells, once for each separator or sheet that may hold the table."""

import csv
import io
import re
import warnings
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import islice, repeat, takewhile
from pathlib import Path

from ..dataset import WeatherError, check_size
from .decoding import DAMAGE, decode

MAX_TABLE_BYTES = 2**30
#: The header must be within this many rows of the top.
HEAD_ROWS = 3000
_TOP_ROWS = 200
#: A cell in quotes may go on for this many lines.
_LONGEST_CELL = 50
_SEPARATORS = ("\t", ";", "|", ",", " ")

Row = list[str]
STARTS_WITH_DIGIT = re.compile(r"\W*\d").match


@dataclass(frozen=True)
class Rows:
    """One split of a file into rows: by a separator, or as a sheet. `read` goes through them from the top."""

    read: Callable[[], Iterator[Row]]
    separator: str | None = None
    sheet: str | None = None
    #: Whether the last row has no line end, as when a file is cut off or is still being written.
    is_open_ended: bool = False
    #: Whether some line has bytes that were never written.
    has_damage: bool = False

    def head(self, count: int = _TOP_ROWS) -> list[Row]:
        return [[cell.strip() for cell in row] for row in islice(self.read(), count)]


def read_text(path: Path, encoding: str | None, growing: bool = False) -> tuple[str, list[str]]:
    """A file's text with plain line ends, and notes. Of a `growing` file, only the whole lines."""
    if path.stat().st_size > MAX_TABLE_BYTES:
        raise WeatherError(f"{path.name} is over 1 GiB, which is the limit for a table. Split it, or thin its rows.")
    text, notes = decode(path.read_bytes(), path.name, encoding, growing)
    text = re.sub(r"\r{1,3}\n|\r", "\n", text.rstrip("\x1a"))
    check_size(text.count("\n") - _TOP_ROWS)
    if growing:
        text = text[: text.rfind("\n") + 1]
    return text, notes


def text_rows(text: str, file: str, joins_clock: bool = True) -> list[Rows]:
    """The text as each separator would cut it, the most regular first.

    With `joins_clock`, spaces do not part a date from its time of day.
    """
    declared = re.match(r'"?sep=(.)"?[^\n]*\n', text, re.IGNORECASE)

    def split(separator: str) -> Iterator[Row]:
        lines: Iterable[str] = io.StringIO(text)
        if separator == " ":
            lines = (line.replace("\t", " ").strip() for line in lines)
            lines = (re.sub(r"(?<=\d) (?=\d\d?:\d\d)", "_", line) for line in lines) if joins_clock else lines
        try:
            lines = _whole_rows(lines, separator) if '"' in text else lines
            yield from csv.reader(lines, delimiter=separator, skipinitialspace=separator != "\t")
        except csv.Error as error:
            raise WeatherError(f"{file} is no table that can be read ({error}). Check for a lone quote.") from None

    def regularity(rows: Rows) -> int:
        widths = Counter(len(row) for row in rows.head() if len(row) > 1)
        return max(widths.values(), default=0)

    open_ended = not text.rstrip(" \t").endswith("\n")
    present = [each for each in _SEPARATORS if each in text[:100_000]]
    separators = [declared[1]] if declared else present or [","]
    splits = [Rows(partial(split, each), each, None, open_ended, DAMAGE in text) for each in separators]
    return sorted(splits, key=lambda rows: (rows.separator == " ", -regularity(rows)))


def _whole_rows(lines: Iterable[str], separator: str) -> Iterator[str]:
    """The lines, with those joined that a quoted cell runs over. Blank lines follow, so that line numbers hold.

    A quote that would take in a row of data is a stray one, and is dropped.
    """
    source = iter(lines)
    ahead = deque[str]()
    usual_separators = 1
    quoted = re.compile(rf'(?:^|(?<={re.escape(separator)})) *"(?:[^"]|"")*+(?:"|(\Z))')

    def open_quote(text: str) -> re.Match | None:
        return next((each for each in quoted.finditer(text) if each[1] is not None), None)

    def is_no_row(text: str) -> bool:
        return text.count(separator) < usual_separators or not STARTS_WITH_DIGIT(text)

    while True:
        line = ahead.popleft() if ahead else next(source, "")
        if not line:
            return
        may_be_open = line.count('"') % 2 or f'{separator}"{separator}' in line
        opening = open_quote(line) if may_be_open else None
        if not opening:
            usual_separators = max(line.count(separator), 1)
            yield line
            continue
        ahead.extend(islice(source, _LONGEST_CELL - len(ahead)))
        inside = list(takewhile(is_no_row, ahead))
        more = next((n for n in range(1, len(inside) + 1) if not open_quote(line + "".join(inside[:n]))), 0)
        if more:
            yield line + "".join(ahead.popleft() for _ in range(more))
            yield from repeat("\n", more)
        else:
            yield line[: opening.start()] + line[opening.start() :].replace('"', "")


def sheet_rows(path: Path, sheet: str | None) -> list[Rows]:
    """Each sheet of a workbook, or the one named."""
    import openpyxl  # noqa: PLC0415 - slow to import

    def damaged(error: Exception) -> WeatherError:
        return WeatherError(f"{path.name} is a workbook that cannot be read ({error}). Save it again, or as CSV.")

    try:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True, data_only=True)
        sheets = {each.title: each for each in book.worksheets}
    except Exception as error:  # The zip, XML and spreadsheet layers each have errors of their own.
        raise damaged(error) from error
    if sheet is not None and sheet not in sheets:
        raise WeatherError(f"{path.name} has no sheet {sheet!r}. It has: {', '.join(sheets)}.")

    def cells(name: str) -> Iterator[Row]:
        try:
            sheets[name].reset_dimensions()  # Some programs state a wrong size.
            for row in sheets[name].iter_rows():
                yield [_as_text(cell.value, cell.number_format) for cell in row]
        except Exception as error:
            raise damaged(error) from error

    return [Rows(partial(cells, name), sheet=name) for name in ([sheet] if sheet else sheets)]


def _as_text(value: object, number_format: str | None) -> str:
    """Numbers get an exponent, so that their point cannot be taken for a mark of thousands."""
    if isinstance(value, datetime):
        return (value + timedelta(milliseconds=500)).isoformat(timespec="seconds")
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, timedelta):
        seconds = round(value.total_seconds())
        return f"{seconds // 3600}:{seconds // 60 % 60:02d}:{seconds % 60:02d}"
    if isinstance(value, int | float) and (number_format or "").endswith("%"):
        return f"{100 * value:.15e}%"
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.16e}"
    return "" if value is None else str(value)
