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
    file: str
    #: The line on which each row stands, and the cells of the wanted columns.
    lines: Array
    cells: dict[int, Array]
    left_out: dict[str, int] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def count(self, reason: str, lines: Array | list[int]) -> None:
        if len(lines):
            self.left_out[reason] = self.left_out.get(reason, 0) + len(lines)
            why = REASONS[reason]
            if why:
                where = f"The first is line {min(lines)}" if len(lines) > 1 else f"That is line {lines[0]}"
                self.warnings.append(f"Rows of {self.file} that {why} are left out: {len(lines):,}. {where}.")

    def leave_out(self, reason: str, rows: Array) -> None:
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
            self.lines, self.cells = self.lines[rows], {at: cells[rows] for at, cells in self.cells.items()}


def read_body(header: Header, wanted: list[int], matcher: Matcher, file: str) -> tuple[Body, dict[int, str]]:
    """The rows that may hold data, and by their line what is wrong with those that are damaged.

    The first of the `wanted` columns is one of the time's.
    """
    width = len(header.names)
    pick = itemgetter(*wanted, wanted[0])
    is_spaced = header.rows.separator == " "
    lines = []
    rows = []
    texts = list[int]()
    damaged = {}
    short = 0
    for line, row in enumerate(islice(header.rows.read(), header.depth, None), header.depth + 1):
        if len(row) != width or header.rows.has_damage or not row[wanted[0]][:1].isdigit() or row[0][:1] == "#":
            whole = "".join(row).strip()
            if not whole:
                continue
            row, cells = row + [""] * (width - len(row)), len(row)
            if whole.startswith("#") or not (
                STARTS_WITH_DIGIT(row[wanted[0]]) or any(_IS_NUMBER(row[at]) for at in wanted)
            ):
                if _is_other_header(row, header, wanted, matcher, follows_text=texts[-1:] == [line - 1]):
                    raise WeatherError(
                        f"line {line} of {file} is another header, with other names or units. Save each part as a file "
                        "of its own, and give them all."
                    )
                texts.append(line)
                continue
            if DAMAGE in whole:
                damaged[line] = NEVER_WRITTEN
            elif header.rows.separator and "".join(row[width:]).strip() and STARTS_WITH_DIGIT(row[wanted[0]]):
                damaged[line] = (
                    f"has {cells} cells, and the header has {width}. Where decimals or dates have a comma, put them "
                    "in quotes or separate the cells with semicolons"
                )
            elif is_spaced and cells < width and STARTS_WITH_DIGIT(row[wanted[0]]):
                damaged[line] = "lacks a cell, and spaces do not show which. Write NaN for it"
            short = line if cells < width else short
            if line in damaged:
                continue
        lines.append(line)
        rows.append(pick(row))
        if not len(rows) % 100_000:
            check_size(len(rows))
    table = np.array(rows, object).reshape(len(rows), len(wanted) + 1)
    body = Body(file, np.array(lines, int), {at: table[:, index] for index, at in enumerate(wanted)})
    body.count("text", texts)
    if header.rows.is_open_ended and short and short == line:
        body.count("cut_off", [short] * bool(damaged.pop(short, None)))
        body.leave_out("cut_off", body.lines == short)
    return body, damaged


def _is_other_header(row: Row, header: Header, wanted: list[int], matcher: Matcher, follows_text: bool) -> bool:
    """Whether a row of words names the columns or their units anew, and not as the header does."""

    def plain(cells: Row) -> list[str]:
        return [squashed(folded(cells[at].replace("%", "pct"))) if at < len(cells) else "" for at in wanted]

    own = plain(row)
    if own in map(plain, [header.names, *header.below, *header.title]) or (
        not all(own[1:]) and sum(map(bool, own)) < 2
    ):
        return False
    names = [cell.lstrip("#").strip() for cell in row]
    if sum(map(bool, names)) < 0.5 * len(header.names):
        return False
    restated = matcher(header.names, [names])
    units = {each.column: each.unit for found in header.found.values() for each in found}
    is_units = follows_text and any(row_below and own[0] == plain(row_below)[0] for row_below in header.below)
    changes = any(
        each.unit != units.get(each.column) for found in restated.values() for each in found if each.column in wanted
    )
    return (
        own[0] == plain(header.names)[0] != ""
        or len(matcher(names, []).keys() & header.found.keys()) > 1
        or (is_units and changes)
    )
