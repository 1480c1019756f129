"""What a legend above a table's header says of a column, as in `FH = mean wind (in 0.1 m/s)`."""

import re

from ...quantities import Quantity
from ...tables import Table
from ...units import conversion

_OTHER_UNIT = re.compile(r"[(\[] *(in )?[\d.]* ?(mm|mm/h|cm|inch(es)?|hours?|minutes?|degrees true) *[)\]]")


def described(table: Table, name: str) -> str:
    """The legend's words for a column, if it has any."""
    entry = re.compile(rf"\W*{re.escape(name)}\s*(?:[=:]|\s-\s)\s*(.*[a-z]{{3}}.*)")
    found = (entry.fullmatch(" ".join(row)) for row in table.header.title)
    return next((each[1] for each in found if each), "")


def legend_unit(table: Table, name: str, quantity: Quantity) -> str:
    """The unit that the legend gives a column, if the quantity can have it."""
    text = described(table, name)
    for each in re.findall(r"[(\[] *(.*?) *[)\]]", text) + re.findall(r"\bin ([^(\[]+?)[ .;]*$", text):
        for unit in (each, each.removeprefix("in ")):
            if conversion(unit, quantity.units):
                return unit
    return ""


def is_something_else(table: Table, name: str, quantity: Quantity) -> bool:
    """Whether the legend gives a column the unit of something that is never read: rain, a duration or a direction."""
    return bool(_OTHER_UNIT.search(described(table, name))) and not legend_unit(table, name, quantity)
