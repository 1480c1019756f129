"""Puts a header row together where a file has none that is written as its data are.

The names may stand in a comment, in a list with one to a line, or in a row with another separator.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import chain, islice

from .rows import HEAD_ROWS, Row, Rows, text_rows

_COMMENT_MARK = re.compile(r"\s*(?:[#%;!*]+|//|/\*)\s*")
_LEAD_IN = re.compile(r"(?i)(?:\w+ )?(?:columns?|fields?|variables?|header|format|units?)(?: \w+)?\s*[:=]\s*")
_NUMBERED = re.compile(r"(?i)(?:col\w*|field|var\w*|spalte|campo)?[ .#(\[]*(\d{1,3})(?:\s*[:=.)\],;|-]+\s*|\s+)(\S.*)")
_HAS_TIME = re.compile(r"\d[-/.]\w+[-/.]\d|\b(?:19|20)\d\d|\d{9}").search
#: A word with the brackets that follow it.
_NAME = re.compile(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*|\S+")
#: In a cell, this shows that the rows are parted by something else.
_UNCUT = re.compile(r"[;|\t]|,.*,|[:.]\d+,")
_SEPARATORS = (",", ";", r"\|", r"\t+|\s{2,}")
#: This many lines of data in a row show where the data start.
_RUN = 3


def splits_with_rebuilt_header(text: str, file: str) -> list[Rows]:
    """The text with its top cut anew, in each way that gives a name for each cell. Lines keep their numbers."""
    lines = text.split("\n", HEAD_ROWS)
    depth = _data_start(lines[:HEAD_ROWS])
    if not depth:
        return []
    data = "\n" * depth + "\n".join(lines[depth:])
    splits = text_rows(data, file)
    splits += [split for split in text_rows(data, file, joins_clock=False) if split.separator == " "]
    rebuilt = []
    for split in splits:
        rows = [row for row in split.head(depth + 20)[depth:] if any(row)]
        widths = Counter(len(row) for row in rows)
        width = max(widths, key=widths.__getitem__, default=0)
        is_uncut = any(_UNCUT.search(cell) for row in rows[:1] for cell in row)
        if width > 1 and not is_uncut:
            tops = _possible_tops(lines[:depth], width)
            rebuilt += [replace(split, read=partial(_with_top, top, split)) for top in tops]
    return rebuilt


def _with_top(top: list[Row], split: Rows) -> Iterator[Row]:
    """The rows of a split, with its first ones replaced by `top`."""
    return chain(top, islice(split.read(), len(top), None))


def _data_start(lines: list[str]) -> int:
    """The index of the first line of data; 0 if none is found."""
    filled = [at for at, line in enumerate(lines) if line.strip()]
    is_data = [_is_data(lines[at]) for at in filled]
    return next((at for index, at in enumerate(filled) if all(is_data[index : index + _RUN])), 0)


def _is_data(line: str) -> bool:
    is_numeric = sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))
    return is_numeric and bool(_HAS_TIME(line)) and not _COMMENT_MARK.match(line)


def _possible_tops(lines: list[str], width: int) -> Iterator[list[Row]]:
    """The ways to see these lines as a title and a header of this width."""
    texts = [_uncommented(line) for line in lines]
    title = [[f"# {text}"] if text else [] for text in texts]
    for listed in (_numbered_names(texts, width), _listed_names(texts, width)):
        if listed:
            others = [row for at, row in enumerate(title) if at not in listed]
            blank_rows: list[Row] = [[] for _ in range(width - 1)]  # So that later lines keep their numbers.
            yield [*others, *blank_rows, list(listed.values())]
    for separator in (*_SEPARATORS, None):
        rows = [_names_in(text, separator) for text in texts]
        if any(len(row) == width for row in rows):
            yield [row if len(row) == width else whole for row, whole in zip(rows, title, strict=True)]


def _uncommented(line: str) -> str:
    """Without its comment mark. Nothing is left of a line that only counts or underlines the columns."""
    mark = _COMMENT_MARK.match(line)
    text = line[mark.end() if mark else 0 :].strip().removesuffix("*/").strip()
    return text if any(map(str.isalpha, text)) else ""


def _names_in(text: str, separator: str | None) -> Row:
    lead_in = _LEAD_IN.match(text)
    if lead_in:
        text = text[lead_in.end() :]
    names = re.split(separator, text) if separator else _NAME.findall(text)
    return [name.strip(" \t\"'") for name in names]


def _numbered_names(texts: list[str], width: int) -> dict[int, str]:
    """By their line, the names in a list such as `Col. 1: time`, which counts from 0 or 1."""
    matches = map(_NUMBERED.fullmatch, texts)
    items = [(at, item) for at, item in enumerate(matches) if item]
    numbers = [int(item[1]) for _, item in items]
    for start, first in reversed(list(enumerate(numbers))):
        is_whole = numbers[start + width : start + width + 1] != [first + width]
        is_start = first == 0 or (first == 1 and numbers[start - 1 : start] != [0])
        if is_start and is_whole and numbers[start : start + width] == list(range(first, first + width)):
            return {at: item[2] for at, item in items[start : start + width]}
    return {}


def _listed_names(texts: list[str], width: int) -> dict[int, str]:
    """By their line, the names that stand one to a line under `Columns:`."""
    for at, text in enumerate(texts):
        names = texts[at + 1 : at + 1 + width]
        is_whole = not any(texts[at + 1 + width : at + 2 + width])
        if _LEAD_IN.fullmatch(text) and is_whole and len(names) == width and all(names):
            return {line: name.lstrip("- ") for line, name in enumerate(names, at + 1)}
    return {}
