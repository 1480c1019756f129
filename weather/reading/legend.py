"""What a legend above a table's header says of a column, as in `FH = mean wind (in 0.1 m/s)`."""

import re

from ..quantities import Quantity
from ..tables import Table
from ..units import conversion


def described(table: Table, name: str) -> str:
    """The legend's words for a column, if it has any."""
    entry = re.compile(rf"\W*{re.escape(name)}\s*(?:[=:]|\s-\s)\s*(.*[a-z]{{3}}.*)")
    found = (entry.fullmatch(" ".join(row)) for row in table.header.title)
    return next((each[1] for each in found if each), "")


def legend_unit(table: Table, name: str, quantity: Quantity) -> str:
    """The unit that the legend gives. One that the quantity cannot have shows that the column is something else."""
    text = described(table, name)
    brackets = [each.strip() for each in re.findall(r"[(\[](.*?)[)\]]", text)]
    for each in [*brackets, *re.findall(r"\bin ([^(\[]+?)[ .;]*$", text)]:
        for unit in (each, each.removeprefix("in ")):
            if conversion(unit, quantity.units):
                return unit
    return next((each.removeprefix("in ") for each in brackets if re.match(r"in \S|[\d. ]*mm$", each)), "")
