"""Describes a known kind of table, such as a weather service's export: how to recognise it, and its columns."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

_BETWEEN_CELLS = r"""["']?[ ]*[,;\t |]\s*["']?"""


class Field(NamedTuple):
    """A column that a layout knows. With no role, it is known not to be what its name suggests."""

    #: A pattern for its whole name, in any case.
    name: str
    #: The quantity or the part of the time that it holds.
    role: str | None
    #: The unit to take if the file states none.
    unit: str = ""
    #: From the cells of all the columns of that name, in the order of their names, to one plain cell.
    decode: Callable[..., str] | None = None
    #: In its place, where the columns must be told apart: from their cells by their names in lower case.
    decode_row: Callable[[Mapping[str, str]], str] | None = None

    def decoder(self, names: Sequence[str]) -> Callable[..., str] | None:
        """From the cells of the columns with these names to one plain cell."""
        decode_row = self.decode_row
        if decode_row is None:
            return self.decode
        keys = [name.lower() for name in names]
        return lambda *cells: decode_row(dict(zip(keys, map(str.strip, cells), strict=True)))


@dataclass(frozen=True)
class Layout:
    """A kind of table whose names, units and zone are known beforehand, so that the user need not give them."""

    name: str
    #: A pattern that is found near the top of such a file. In it, `~` stands for whatever parts two cells.
    signature: str
    fields: tuple[Field, ...] = ()
    #: Of the wind, unless its column's name has one.
    height_m: float | None = None
    #: `solar` is the hour nearest to the longitude's, and `local` is a zone that the file does not name.
    zone: Literal["UTC", "solar", "local"] | None = None
    #: Cells that stand for a missing value, beside the usual ones.
    missing: str = ""
    #: A column and a pattern, for rows that sum up others.
    summaries: tuple[str, str] | None = None
    #: Whether its months may come from different years.
    may_be_typical: bool = False
    #: Whether its place is a cell of a model, and not a station.
    is_model: bool = False
    #: From a text that is no plain table to one, line for line where it has lines.
    rewrite: Callable[[str], str] | None = None
    #: For a kind that is not read: the nearest export that is.
    instead: str = ""

    def fits(self, top: str) -> bool:
        """Whether the top of a file has this layout's signature."""
        pattern = self.signature.replace("~", _BETWEEN_CELLS)
        return bool(re.search(pattern, top, re.MULTILINE | re.IGNORECASE))


def naming(*names: str) -> str:
    """The signature of a line that has these columns, in any order."""
    return "^" + "".join(rf"""(?=(.*[,;\t |])?["'#]?({name})["']?([,;\t |]|$))""" for name in names)


#: For a table of no known kind.
PLAIN = Layout("", "")
