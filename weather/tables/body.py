"""The rows under a table's header, and an account of those that are left out."""

import re
from dataclasses import dataclass, field
from itertools import islice
from operator import itemgetter

import numpy as np

from ..dataset import Array, WeatherError, check_size
from .decoding import DAMAGE
from .header import Header, Matcher
from .names import folded, squashed
from .rows import STARTS_WITH_DIGIT, Row

_IS_NUMBER = re.compile(r"\W*\d\S*( \S+)?\s*").fullmatch
NEVER_WRITTEN = "has bytes that were never written. Mend it"
#: Why rows are left out, and the warning where that could matter.
REASONS = {
    "text": "",
    "summary": "",
    "other_station": "",
    "other_member": "",
    "outside_period": "",
    "too_high": "",
    "repeated": "",
    "cut_off": "are cut off",
    "damaged": "are damaged",
    "no_time": "have no time",
    "no_height": "have no height",
    "stray_time": "lie years from all the others",
    "conflicting": "repeat an earlier row's time with other values",
}


@dataclass
class Body:
    """The cells under the header, as text, for the columns that are wanted."""

    file: str
    #: The line on which each row stands, and the cells of the wanted columns.
    lines: Array
    cells: dict[int, Array]
    left_out: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def count(self, reason: str, lines: Array | list[int]) -> None:
        """Record that these lines are left out, and warn if the reason calls for it."""
        if len(lines):
            self.left_out[reason] = self.left_out.get(reason, 0) + len(lines)
            why = REASONS[reason]
            if why:
                where = f"The first is line {min(lines)}" if len(lines) > 1 else f"That is line {lines[0]}"
                self.warnings.append(f"Rows of {self.file} that {why} are left out: {len(lines):,}. {where}.")

    def leave_out(self, reason: str, rows: Array) -> None:
        """Drop the rows where `rows` is true, and record why."""
        if rows.any():
            self.count(reason, self.lines[rows])
            self.keep(~rows)

    def add_columns(self, header: Header, columns: list[int]) -> None:
        """Go through the file again, for columns that were not wanted at first."""
        if not columns:
            return
        lines = set(self.lines.tolist())
        rows = [
            [row[at] if at < len(row) else "" for at in columns]
            for line, row in enumerate(header.rows.read(), 1)
            if line in lines
        ]
        table = np.array(rows, object).reshape(len(rows), len(columns))
        self.cells |= {at: table[:, index] for index, at in enumerate(columns)}

    def keep(self, rows: Array) -> None:
        if not rows.all():
            self.lines = self.lines[rows]
            self.cells = {at: cells[rows] for at, cells in self.cells.items()}


def read_body(header: Header, wanted: list[int], matcher: Matcher, file: str) -> tuple[Body, dict[int, str]]:
    """Gather the `wanted` columns, of which the first must be one of the time's.

    Returns the rows that may hold data, and for each damaged line what is wrong with it.
    """
    width = len(header.names)
    time_column = wanted[0]
    pick = itemgetter(*wanted, time_column)  # One more than is needed, so that it always gives a tuple.
    lines = []
    rows = []
    text_lines = list[int]()
    damaged = {}
    last_short_line = 0
    for line, row in enumerate(islice(header.rows.read(), header.depth, None), header.depth + 1):
        is_regular = len(row) == width and row[time_column][:1].isdigit() and row[0][:1] != "#"
        if header.rows.has_damage or not is_regular:
            if not "".join(row).strip():
                continue
            cell_count = len(row)
            row = row + [""] * (width - cell_count)
            if _is_text(row, wanted):
                if _is_other_header(row, header, wanted, matcher, follows_text=text_lines[-1:] == [line - 1]):
                    raise WeatherError(
                        f"line {line} of {file} is another header, with other names or units. Save each part as a file "
                        "of its own, and give them all."
                    )
                text_lines.append(line)
                continue
            if cell_count < width:
                last_short_line = line
            damage = _damage_in(row, cell_count, header, time_column)
            if damage:
                damaged[line] = damage
                continue
        lines.append(line)
        rows.append(pick(row))
        if len(rows) % 100_000 == 0:
            check_size(len(rows))
    table = np.array(rows, object).reshape(len(rows), len(wanted) + 1)
    body = Body(file, np.array(lines, int), {at: table[:, index] for index, at in enumerate(wanted)})
    body.count("text", text_lines)
    is_cut_off = header.rows.is_open_ended and last_short_line and last_short_line == line
    if is_cut_off:
        if damaged.pop(last_short_line, None):
            body.count("cut_off", [last_short_line])
        body.leave_out("cut_off", body.lines == last_short_line)
    return body, damaged


def _is_text(row: Row, wanted: list[int]) -> bool:
    """Whether a row is a comment, or has neither a time nor a number in the wanted columns."""
    if "".join(row).strip().startswith("#"):
        return True
    return not (STARTS_WITH_DIGIT(row[wanted[0]]) or any(_IS_NUMBER(row[at]) for at in wanted))


def _damage_in(row: Row, cell_count: int, header: Header, time_column: int) -> str:
    """What is wrong with a row that had `cell_count` cells before it was padded; empty if nothing is."""
    width = len(header.names)
    if DAMAGE in "".join(row):
        return NEVER_WRITTEN
    if not STARTS_WITH_DIGIT(row[time_column]):
        return ""
    if header.rows.separator and "".join(row[width:]).strip():
        return (
            f"has {cell_count} cells, and the header has {width}. Where decimals or dates have a comma, put them "
            "in quotes or separate the cells with semicolons"
        )
    if header.rows.separator == " " and cell_count < width:
        return "lacks a cell, and spaces do not show which. Write NaN for it"
    return ""


def _is_other_header(row: Row, header: Header, wanted: list[int], matcher: Matcher, follows_text: bool) -> bool:
    """Whether a row of words names the columns or their units anew, and not as the header does."""

    def plain(cells: Row) -> list[str]:
        return [squashed(folded(cells[at].replace("%", "pct"))) if at < len(cells) else "" for at in wanted]

    own = plain(row)
    repeats_header = own in map(plain, [header.names, *header.below, *header.title])
    is_nearly_empty = not all(own[1:]) and sum(map(bool, own)) < 2
    if repeats_header or is_nearly_empty:
        return False
    names = [cell.lstrip("#").strip() for cell in row]
    if sum(map(bool, names)) < 0.5 * len(header.names):
        return False
    restated = matcher(header.names, [names])
    units = {each.column: each.unit for found in header.found.values() for each in found}
    is_units = follows_text and any(row_below and own[0] == plain(row_below)[0] for row_below in header.below)
    changes_unit = any(
        each.unit != units.get(each.column) for found in restated.values() for each in found if each.column in wanted
    )
    names_the_time = own[0] != "" and own[0] == plain(header.names)[0]
    names_quantities = len(matcher(names, []).keys() & header.found.keys()) > 1
    return names_the_time or names_quantities or (is_units and changes_unit)
