"""Finds the header row of a table, under any title, and the separator that goes with it.

Each separator, or each sheet of a workbook, splits the file into rows differently. The top rows of every split are
ranked by how much they look like a header, and the best one wins.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from airhes_base.messages import Question

from .errors import AmbiguityError, UnknownLayoutError
from .names import Match
from .rows import HEAD_ROWS, Row, Rows

#: Given names and the rows under them, gives the columns that may hold each quantity and each part of the time.
Matcher = Callable[[Row, list[Row]], dict[str, list[Match]]]
#: A title may have these too, so they do not show which row is the header.
_LABELS = {"latitude", "longitude", "ground", "altitude", "height", "station"}
_COMMENT_MARKS = ("#", "##", "%", ";", "!", "*", "//")
_UNIT_WITH_DIGITS = re.compile(r"1|0 ?- ?(1|8|10|100)|(0[.,]0*1|1/10+) ?[^\d\s:].*|10+s? ?(of )?(ft|feet|m|Pa)")
_SAMPLE_ROWS = 30


@dataclass(frozen=True)
class Header:
    """A table's header row, what stands around it, and the columns that its names were matched to."""

    rows: Rows
    #: The number of rows before the data.
    depth: int
    names: list[str]
    #: The rows above the names, and those under them, which hold units or how a logger averaged.
    title: list[Row]
    below: list[Row]
    #: For each quantity and each part of the time, the columns that may hold it, best first.
    found: dict[str, list[Match]]

    def stated(self, column: int) -> list[str]:
        """What the rows under the names say of a column, such as its unit."""
        return [row[column] for row in self.below if column < len(row) and row[column]]

    def first_rows(self) -> list[Row]:
        """Some rows of data from the top."""
        return _data_rows(self.rows.head(self.depth + _SAMPLE_ROWS)[self.depth :])


class _Rank(NamedTuple):
    """How much a row looks like the header. What comes first counts most."""

    #: It knows several names, and has one for each cell of the data.
    is_sound: bool
    known_names: int
    #: Rows of data follow it, and most of those have as many cells as it has.
    leads_data: bool
    fits: bool
    #: Its separator is not the space, which splits any sentence.
    is_unspaced: bool
    #: How many cells are filled, counted up to three.
    cells: int


def find_header(splits: list[Rows], matcher: Matcher, file: str, rebuilt: Callable[[], list[Rows]] = list) -> Header:
    """Of the top rows of all `splits`, the one that fits the data under it and has the most known names.

    `rebuilt` gives further splits, whose header is put together from comments. They are tried if no other is sound.
    """
    best = _candidates(splits, [rows.head() for rows in splits], matcher)
    if not any(rank.known_names > 1 and rank.leads_data for rank, _ in best):
        best = _candidates(splits, [rows.head(HEAD_ROWS) for rows in splits], matcher)
    if not any(rank.is_sound for rank, _ in best):
        others = rebuilt()
        found = _candidates(others, [rows.head(HEAD_ROWS) for rows in others], matcher)
        best += [(rank, header) for rank, header in found if rank.fits and rank.known_names]
    if any(rank.fits and rank.leads_data for rank, _ in best):  # Spaces find known words in any sentence.
        best = [(rank, header) for rank, header in best if rank.fits or rank.is_unspaced]
    if not best:
        raise UnknownLayoutError(f"{file} has no header row. Add a first row that names its columns, such as time.")
    top, header = max(best, key=lambda pair: pair[0])
    enough = min(top.known_names, 3)
    sheets = [other.rows.sheet for rank, other in best if other.rows.sheet and rank.known_names >= enough]
    if enough > 1 and len(sheets) > 1:
        raise AmbiguityError(
            f"{file} has data on the sheets {', '.join(map(repr, sheets))}", Question("sheet", "sheet", tuple(sheets))
        )
    return header


def _candidates(splits: list[Rows], heads: list[list[Row]], matcher: Matcher) -> list[tuple[_Rank, Header]]:
    """The likeliest header in each split."""
    best = []
    for rows, head in zip(splits, heads, strict=True):
        ranks: dict[int, _Rank] = {}
        seen = set()
        for index, row in enumerate(head):
            if sum(map(_is_word, row)) <= sum(map(_is_value, row)) or _is_dated(row):
                continue
            leads = _leads_data(head, index)
            if (*row, leads) not in seen:
                seen.add((*row, leads))
                ranks[index] = _rank(head, index, leads, rows.separator, matcher)
        if ranks:
            index = max(ranks, key=ranks.__getitem__)
            best.append((ranks[index], _header_at(rows, head, index, matcher)))
    return best


def _rank(head: list[Row], index: int, leads: bool, separator: str | None, matcher: Matcher) -> _Rank:
    row = head[index]
    known = len(matcher(row, []).keys() - _LABELS) if leads or index < 200 else 0
    is_last = not any(map(any, head[index + 1 :]))
    if not (leads or is_last or known > 3):
        known = 0
    fits = leads and _fits(row, _data_rows(head[index + 1 : index + 2 * _SAMPLE_ROWS]), separator)
    return _Rank(fits and known > 1, known, leads, fits, separator != " ", min(sum(map(bool, row)), 3))


def _fits(names: Row, data: list[Row], separator: str | None) -> bool:
    """Whether most rows have a name for each cell. Where spaces part them, none may lack a cell either."""
    if separator is None:
        return True
    if separator == " ":
        fitting = [row for row in data if len(row) == len(names) > 1 and names[0] not in _COMMENT_MARKS]
    else:
        fitting = [row for row in data if len(row) > 1 and not any(row[len(names) :])]
    return len(fitting) > len(data) / 2


def _data_rows(rows: list[Row]) -> list[Row]:
    return [row for row in rows if _has_values(row) and not row[0].startswith("#")]


def _leads_data(head: list[Row], index: int) -> bool:
    """Whether a row with several values follows, with nothing but words between."""
    following = next((row for row in head[index + 1 : index + 30] if _has_values(row)), [])
    return sum(map(_is_value, following)) > 1 or _is_dated(following)


def _header_at(rows: Rows, head: list[Row], index: int, matcher: Matcher) -> Header:
    """The header whose names are in row `index`. Rows of words under it are its units."""
    depth = next((at for at in range(index + 1, len(head)) if _has_values(head[at])), len(head))
    names = [name.lstrip("#").strip() for name in head[index]]
    below = head[index + 1 : depth]
    title = head[:index]
    if rows.separator in (",", ";") and all(len(row) < len(names) for row in _data_rows(head[depth:])):
        names = _with_whole_brackets(names, rows.separator)
    if title and len(set(names)) < len(names) - 1 and not _has_values(title[-1]):  # Names may stand in two rows.
        stacked = [" ".join(filter(None, pair)) for pair in zip_longest(title[-1], names, fillvalue="")]
        if len(set(stacked)) > len(set(names)) and len(matcher(stacked, [])) >= len(matcher(names, [])):
            names = stacked
            title = title[:-1]
    return Header(rows, depth, names, title, below, matcher(names, below))


def _with_whole_brackets(names: Row, separator: str) -> Row:
    """A name such as `wind (m/s, mean)` that was saved with no quotes is cut in two, and would shift the others."""
    whole: Row = []
    for name in names:
        if whole and re.search(r"[(\[][^)\]]*$", whole[-1]) and re.match(r"[^(\[]*[)\]]", name):
            whole[-1] += f"{separator} {name}"
        else:
            whole.append(name)
    return whole


def _has_values(row: Row) -> bool:
    """A unit may look like a value, as `1`, `0-100` and `0.1 m/s` do."""
    return any(_is_value(cell) and not _UNIT_WITH_DIGITS.fullmatch(cell) for cell in row)


def _is_dated(row: Row) -> bool:
    return any(re.match(r"\d{1,4}[-/.]\d\d?[-/.]\d\d", cell) for cell in row[:3])


def _is_value(cell: str) -> bool:
    """Whether a cell starts as a number or a date does. A sensor's height, such as `10 m`, is no value."""
    return bool(re.match(r"""[-+\u2212='"]*[.,]?\d(?!\d* ?m\b)|[A-Za-z]{3,9}[ .,-]+\d\d?[ ,/-]+\d\d""", cell))


def _is_word(cell: str) -> bool:
    return bool(cell) and not _is_value(cell)
