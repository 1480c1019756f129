"""Finding a table's header."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

from ..form import WeatherError
from ..shell import set_value
from .names import TIME_PARTS, Match
from .questions import Ambiguity
from .rows import HEAD_ROWS, Row, Rows

#: Given names and the rows under them, gives the columns that may hold each quantity and each part of the time.
Matcher = Callable[[Row, list[Row]], dict[str, list[Match]]]
#: A title may have these too, so they do not show which row is the header.
_LABELS = {"latitude", "longitude", "ground", "altitude", "height", "station"}
_SAMPLE_ROWS = 30


@dataclass(frozen=True)
class Header:
    rows: Rows
    #: The number of rows before the data.
    depth: int
    names: list[str]
    #: The rows above the names, and those under them, which hold units or how a logger averaged.
    title: list[Row]
    below: list[Row]
    found: dict[str, list[Match]]

    def stated(self, column: int) -> list[str]:
        return [row[column] for row in self.below if column < len(row) and row[column]]

    def first_rows(self) -> list[Row]:
        """Some rows of data from the top."""
        rows = self.rows.head(self.depth + _SAMPLE_ROWS)[self.depth :]
        return [row for row in rows if _has_values(row) and not row[0].startswith("#")]


def find_header(ways: list[Rows], matcher: Matcher, file: str) -> Header:
    """Of all the ways to cut the file and all its top rows, the one in which most names are known."""
    best = _candidates(ways, [rows.head() for rows in ways], matcher)
    if not any(score[0] > 1 and score[1] for score, _ in best):
        best = _candidates(ways, [rows.head(HEAD_ROWS) for rows in ways], matcher)
    if not best:
        raise WeatherError(f"{file} has no header. Add a first row that names its columns, such as time.")
    score, header = max(best, key=lambda pair: (*pair[0][:2], pair[1].rows.separator != " ", pair[0][2]))
    sheets = [other.rows.sheet for rank, other in best if other.rows.sheet and rank[0] >= min(score[0], 3) > 1]
    if len(sheets) > 1:
        raise Ambiguity(
            f"{file} has data on the sheets {', '.join(map(repr, sheets))}", "sheet", *map(set_value, sheets)
        )
    return header


def _candidates(ways: list[Rows], heads: list[list[Row]], matcher: Matcher) -> list[tuple[tuple[int, ...], Header]]:
    best: list[tuple[tuple[int, ...], Header]] = []
    for rows, head in zip(ways, heads, strict=True):
        is_named = [sum(map(_is_word, row)) > sum(map(_is_value, row)) and not _is_dated(row) for row in head]
        scored, seen = [], set()
        for index, row in enumerate(head):
            if is_named[index] and (*row, leads := _leads_data(head, index)) not in seen:
                seen.add((*row, leads))
                score = len(matcher(row, []).keys() - _LABELS) if leads or index < 200 else 0
                is_last = not any(map(any, head[index + 1 :]))
                scored.append(((score * (leads or is_last or score > 3), leads, min(sum(map(bool, row)), 3)), index))
        if scored:
            rank, index = max(scored, key=lambda pair: pair[0])
            best.append((rank, _header_at(rows, head, index, matcher)))
    return best


def _leads_data(head: list[Row], index: int) -> bool:
    """Whether a row with several values follows, with nothing but words between."""
    following = next((row for row in head[index + 1 : index + 30] if _has_values(row)), [])
    return sum(map(_is_value, following)) > 1 or _is_dated(following)


def _header_at(rows: Rows, head: list[Row], index: int, matcher: Matcher) -> Header:
    depth = next((at for at in range(index + 1, len(head)) if _has_values(head[at])), len(head))
    names, below, title = [name.lstrip("#").strip() for name in head[index]], head[index + 1 : depth], head[:index]
    if title and len(set(names)) < len(names) - 1 and not _has_values(title[-1]):  # Names may stand in two rows.
        stacked = [" ".join(filter(None, pair)) for pair in zip_longest(title[-1], names, fillvalue="")]
        if len(set(stacked)) > len(set(names)) and len(matcher(stacked, [])) >= len(matcher(names, [])):
            names, title = stacked, title[:-1]
    found = matcher(names, below)
    if not found.keys() & TIME_PARTS.keys() - {"hour", "minute", "month", "day"} and all(
        each.column for matches in found.values() for each in matches
    ):
        found["time"] = [Match(0)]  # Such as the unnamed index that pandas writes.
    return Header(rows, depth, names, title, below, found)


def _has_values(row: Row) -> bool:
    """A unit may look like a value, as `1`, `0-100` and `0.1 m/s` do."""
    return any(
        _is_value(cell) and not re.fullmatch(r"1|0 ?- ?(1|8|10|100)|(0[.,]0*1|1/10) ?[^\d\s:].*", cell) for cell in row
    )


def _is_dated(row: Row) -> bool:
    return any(re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d\d", cell) for cell in row[:3])


def _is_value(cell: str) -> bool:
    return bool(re.match(r"""[-+\u2212='"]*[.,]?\d(?!\d* ?m\b)|[A-Za-z]{3,9}[ .,-]+\d\d?[ ,/-]+\d\d""", cell))


def _is_word(cell: str) -> bool:
    return bool(cell) and not _is_value(cell)
