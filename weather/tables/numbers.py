"""Parses numbers as people write them: with either decimal mark, a unit in the cell, or a word such as `calm`."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import pandas as pd

from airhes_base.messages import Question

from ..dataset import Array
from .errors import AmbiguityError

_BLANKS = re.compile(r"(?i)|[-?*/.\u2013\u2014]+|#?n\.?/?[adv]\.?|[+-]?(nan|inf)|null|none|nil|m|mm|missing|no ?data")
#: Groups: the digits with their marks; an exponent; a unit.
_NUMBER = re.compile(r"([+-]?(?:\d[\d.,]*|[.,]\d+))([eE][+-]?\d+)?(%|[a-zA-Z\u00b0][a-zA-Z\u00b0/\d\u00b3]*)?")
#: 1,234 is a thousand and more to some, and one and a bit to others.
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_MARK = {".": ",", ",": "."}
_MINUS_SIGNS = "\u2010\u2011\u2012\u2013\u2014\u2212\u207b\ufe63\uff0d"
#: Digits and marks as Chinese and Japanese keyboards type them.
_FULL_WIDTH = {chr(ord(each) + 0xFEE0): each for each in "0123456789.,+"}
_IGNORED = " \u00a0\u202f\u2009'\u2019=\""
_TIDY = str.maketrans(dict.fromkeys(_MINUS_SIGNS, "-") | dict.fromkeys(_IGNORED) | _FULL_WIDTH)
#: Negatives as ledgers write them, (0.8) and 0.8-, perhaps with a unit.
_IN_BRACKETS = re.compile(r"\(([.,]?\d[^()]*)\)([^\d()]*)")
_MINUS_AFTER = re.compile(r"([.,]?\d[^-]*)-([^\d-]*)")
#: A negative number that is no code for a missing value.
_REAL_NEGATIVE = re.compile(rf"\s*[-{_MINUS_SIGNS}](?!99)[.,]?\d")
#: What loggers write for a missing value, with either sign.
_CODES = (99, 99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 8888, 9999, 9999.9, 9999.99, 99999, 999999, 32767, 32768)


#: Words that stand for a value, by quantity. Infinity is more than can be measured.
_WORDS = {
    "wind": (r"calm[ao]?|calmaria|calme|still", 0.0),
    "visibility": (r"cavok|unl\w*|clear", np.inf),
    "cloud_base": (r"cavok|unl\w*|clear|clr|skc|nsc|ncd|none|no (ceiling|clouds?)", np.inf),
}
#: What marks a limit of the instrument, as in `M1/4`, `>10` and `10.0 and more`. The limit is taken as the value.
_LIMIT = re.compile(
    r"(?i)^([<>\u2264\u2265]=?|(less|more|greater) than|over|under) *|( +(and|or) (more|less|above|over)|\+)$"
)
_FRACTION = re.compile(r"(?:(\d{1,3}) +)?(\d\d?)/([1-9]\d?) ?([a-zA-Z]*)")


class Numbers(NamedTuple):
    values: Array
    #: For each row, whether its cell is neither a number nor a sign for a missing one.
    unread: Array
    #: For each row, what follows the number in its cell, as in `95 %`.
    suffixes: Array


def decimal_mark(columns: Iterable[Array], separator: str | None, file: str) -> str:
    """The decimal mark that the cells prove. A cell such as 1,234 proves nothing; if all are so, the user is asked."""
    proved = set()
    ambiguous = []
    for cell in {cell for column in columns for cell in pd.unique(column)}:
        match = _NUMBER.fullmatch(_signed(cell))
        if not match or match[2]:  # A number with an exponent has no mark of thousands.
            continue
        digits = match[1]
        marks = re.findall("[.,]", digits)
        if _AMBIGUOUS.fullmatch(digits):
            ambiguous.append(digits)
        elif marks:
            is_repeated = marks.count(marks[-1]) > 1
            proved.add(_OTHER_MARK[marks[-1]] if is_repeated else marks[-1])
    if len(proved) == 1 or not ambiguous:
        return "," if proved == {","} else "."
    example = max(ambiguous, key=lambda text: ("," in text, text))
    if separator == "," and "," not in example and not proved:
        return "."
    question = Question("decimal_mark", "decimal_mark", (",", "."))
    raise AmbiguityError(f"in {file}, the mark in {example} may be for decimals or thousands", question)


def read_numbers(cells: Array, mark: str, role: str) -> Numbers:
    """Parse a column with this decimal mark. The `role` tells which words stand for a value."""
    codes, distinct = pd.factorize(cells)
    values = np.full(len(distinct), np.nan)
    unread = np.zeros(len(distinct), bool)
    suffixes = np.full(len(distinct), "", object)
    words, meaning = _WORDS.get(role, ("(?!)", 0))
    # Beside real minus signs, brackets mean something else, such as a doubtful value.
    has_minus = any(map(_REAL_NEGATIVE.match, distinct))
    for index, cell in enumerate(distinct):
        if has_minus and cell.lstrip().startswith("("):
            unread[index] = True
            continue
        found = _number(cell, mark) or _number(_without_limit_sign(cell.strip(), role), mark)
        if found:
            values[index], suffixes[index] = found
        elif re.fullmatch(words, cell.strip(" .").lower()):
            values[index] = meaning
        else:
            unread[index] = not _BLANKS.fullmatch(cell.strip())
    return Numbers(values[codes], unread[codes], suffixes[codes])


def _signed(cell: str) -> str:
    """With no spaces, and with a plain minus in front however the cell writes its sign."""
    text = cell.strip().translate(_TIDY)
    negative = _IN_BRACKETS.fullmatch(text) or _MINUS_AFTER.fullmatch(text)
    return f"-{negative[1]}{negative[2]}" if negative else text


def _number(cell: str, mark: str) -> tuple[float, str] | None:
    """The number in a cell and what follows it; None if there is none."""
    match = _NUMBER.fullmatch(_signed(cell))
    if not match or cell.lower().endswith(("more", "less", "above", "over")):
        return None
    exponent = match[2] or ""
    digits = _with_point(match[1], "" if exponent else mark)
    if not digits:
        return None
    value = float(digits + exponent)
    return (value, match[3] or "") if np.isfinite(value) else None


def _without_limit_sign(cell: str, role: str) -> str:
    """The cell without the signs of an instrument's limit, and with an airport's M and fractions as plain numbers."""
    cell = _LIMIT.sub("", cell)
    if role in ("temperature", "dew_point"):
        return re.sub(r"^M(?=\d)", "-", cell)  # As airport reports write frost.
    if role != "visibility":
        return cell
    cell = re.sub(r"^[MP](?=\d)", "", cell)
    part = _FRACTION.fullmatch(cell)
    return f"{int(part[1] or 0) + int(part[2]) / int(part[3]):e}{part[4]}" if part else cell


def without_codes(values: Array, real_up_to: float) -> tuple[Array, int]:
    """NaN in place of codes such as -9999. A positive one counts only if it stands far above all other values."""
    coded = np.isin(np.abs(values), _CODES)
    others = values[~coded & np.isfinite(values)]
    is_far_below = values < min(0, 1.5 * others.min(initial=0))
    is_far_above = values > max(real_up_to, 1.5 * others.max(initial=0))
    coded &= is_far_below | is_far_above
    return np.where(coded, np.nan, values), int(coded.sum())


def _with_point(digits: str, mark: str) -> str | None:
    """The digits with a decimal point and no mark of thousands. `mark` counts only if they are ambiguous."""
    marks = re.findall("[.,]", digits)
    if len(marks) == 1 and not (mark and _AMBIGUOUS.fullmatch(digits)):
        return digits.replace(",", ".")
    if len(set(marks)) == 2:
        mark = marks[-1]
    elif len(marks) > 1:
        mark = _OTHER_MARK[marks[0]]
    whole, _, part = digits.partition(mark or ".")
    if not re.fullmatch(r"[+-]?(\d*|\d{1,3}([.,]\d{3})+)", whole) or not re.fullmatch(r"\d*", part):
        return None
    return f"{re.sub('[.,]', '', whole)}.{part}"
