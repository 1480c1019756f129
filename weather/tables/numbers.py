"""Numbers as they are written in tables."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..form import Array
from .header import Ambiguity

_BLANKS = re.compile(r"(?i)|[-?*/.\u2013\u2014]+|#?n\.?/?[adv]\.?|[+-]?(nan|inf)|null|none|nil|m|mm|missing|no ?data")
_NUMBER = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+))([eE][+-]?\d+)?(%|[a-zA-Z\u00b0][a-zA-Z\u00b0/\d\u00b3]*)?")
#: 1,234 is a thousand and more to some, and one and a bit to others.
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_TIDY = str.maketrans({"\u2212": "-", "\u2013": "-"} | dict.fromkeys(" \u00a0\u202f\u2009'\u2019=\""))
_CODES = (99, 99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 8888, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768)


class Numbers(NamedTuple):
    values: Array
    #: The rows whose cell is neither a number nor a sign for a missing one.
    unread: Array
    #: The units written in the cells themselves, as in `95 %`.
    units: set[str]


def decimal_mark(columns: Iterable[list[str]], separator: str | None, file: str) -> str:
    """The mark that the cells prove. One that could as well be a mark of thousands proves nothing."""
    proved, doubtful = set(), ""
    for cell in {cell for column in columns for cell in column}:
        if (match := _NUMBER.fullmatch(cell.strip().translate(_TIDY))) and (marks := re.findall("[.,]", match[1])):
            if match[2]:
                continue
            if _EITHER.fullmatch(match[1]):
                doubtful = max(doubtful, match[1], key=lambda text: ("," in text, text))
            else:
                proved.add(marks[-1] if marks.count(marks[-1]) == 1 else ".,".replace(marks[-1], ""))
    if len(proved) == 1 or not doubtful:
        return "," if proved == {","} else "."
    if separator == "," and "," not in doubtful and not proved:
        return "."
    raise Ambiguity(f"in {file}, the mark in {doubtful} may be for decimals or thousands", "decimal_mark", ",", ".")


def read_numbers(cells: list[str], mark: str) -> Numbers:
    codes, distinct = pd.factorize(np.array(cells, object))
    values, unread, units = np.full(len(distinct), np.nan), np.zeros(len(distinct), bool), set()
    for index, cell in enumerate(distinct):
        match = _NUMBER.fullmatch(cell.strip().translate(_TIDY))
        if match and (digits := _with_point(match[1], "" if match[2] else mark)):
            values[index] = float(digits + (match[2] or ""))
            units.add(match[3])
        else:
            unread[index] = not _BLANKS.fullmatch(cell.strip())
    return Numbers(values[codes], np.flatnonzero(unread[codes]), units - {None})


def without_codes(values: Array, real_up_to: float) -> tuple[Array, int]:
    """NaN in place of codes such as -9999. A positive one counts only if it stands far above all other values."""
    coded = np.isin(np.abs(values), _CODES)
    others = values[~coded & np.isfinite(values)]
    coded &= (values < min(0, 1.5 * others.min(initial=0))) | (values > max(real_up_to, 1.5 * others.max(initial=0)))
    return np.where(coded, np.nan, values), int(coded.sum())


def _with_point(digits: str, mark: str) -> str | None:
    """A cell that can be read in only one way is read so, whatever the table's mark."""
    marks = re.findall("[.,]", digits)
    if len(marks) == 1 and not (mark and _EITHER.fullmatch(digits)):
        return digits.replace(",", ".")
    if len(set(marks)) == 2:
        mark = marks[-1]
    elif len(marks) > 1:
        mark = ".,".replace(marks[0], "")
    whole, _, part = digits.partition(mark or ".")
    if not re.fullmatch(r"[+-]?(\d*|\d{1,3}([.,]\d{3})+)", whole) or not re.fullmatch(r"\d*", part):
        return None
    return f"{re.sub('[.,]', '', whole)}.{part}"
