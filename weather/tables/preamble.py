"""Headers that are not written as the rows are: names in comments, in a list, or parted in another way."""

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
_PARTINGS = (",", ";", r"\|", r"\t+|\s{2,}")
#: This many lines of data in a row show where the data start.
_RUN = 3


def rebuilt_ways(text: str, file: str) -> list[Rows]:
    """The text with its top cut anew, in each way that gives a name for each cell. Lines keep their numbers."""
    lines = text.split("\n", HEAD_ROWS)
    depth = _data_start(lines[:HEAD_ROWS])
    if not depth:
        return []
    data = "\n" * depth + "\n".join(lines[depth:])
    ways = text_rows(data, file)
    ways += [way for way in text_rows(data, file, joins_clock=False) if way.separator == " "]
    rebuilt = []
    for way in ways:
        rows = [row for row in way.head(depth + 20)[depth:] if any(row)]
        widths = Counter(len(row) for row in rows).most_common(1)
        is_uncut = any(_UNCUT.search(cell) for row in rows[:1] for cell in row)
        if widths and widths[0][0] > 1 and not is_uncut:
            tops = _tops(lines[:depth], widths[0][0])
            rebuilt += [replace(way, read=partial(_under, top, way)) for top in tops]
    return rebuilt


def _under(top: list[Row], way: Rows) -> Iterator[Row]:
    return chain(top, islice(way.read(), len(top), None))


def _data_start(lines: list[str]) -> int:
    filled = [at for at, line in enumerate(lines) if line.strip()]
    is_data = [_is_data(lines[at]) for at in filled]
    return next((at for index, at in enumerate(filled) if all(is_data[index : index + _RUN])), 0)


def _is_data(line: str) -> bool:
    is_numeric = sum(map(str.isdigit, line)) > sum(map(str.isalpha, line))
    return is_numeric and bool(_HAS_TIME(line)) and not _COMMENT_MARK.match(line)


def _tops(lines: list[str], width: int) -> Iterator[list[Row]]:
    """The ways to see these lines as a title and a header of this width."""
    texts = [_bare(line) for line in lines]
    title = [[f"# {text}"] if text else [] for text in texts]
    for listed in (_numbered_names(texts, width), _listed_names(texts, width)):
        if listed:
            others = [row for at, row in enumerate(title) if at not in listed]
            yield [*others, *[[]] * (width - 1), list(listed.values())]
    for parting in (*_PARTINGS, None):
        rows = [_names_in(text, parting) for text in texts]
        if any(len(row) == width for row in rows):
            yield [row if len(row) == width else whole for row, whole in zip(rows, title, strict=True)]


def _bare(line: str) -> str:
    """Without its comment mark. Nothing is left of a line that only counts or underlines the columns."""
    mark = _COMMENT_MARK.match(line)
    text = line[mark.end() if mark else 0 :].strip().removesuffix("*/").strip()
    return text if any(map(str.isalpha, text)) else ""


def _names_in(text: str, parting: str | None) -> Row:
    lead_in = _LEAD_IN.match(text)
    if lead_in:
        text = text[lead_in.end() :]
    names = re.split(parting, text) if parting else _NAME.findall(text)
    return [name.strip(" \t\"'") for name in names]


def _numbered_names(texts: list[str], width: int) -> dict[int, str]:
    """By their line, the names in a list such as `Col. 1: time`, which counts from 0 or 1."""
    items = [(at, item) for at, text in enumerate(texts) if (item := _NUMBERED.fullmatch(text))]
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
