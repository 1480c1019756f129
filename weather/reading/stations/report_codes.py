"""The coded cells of airport and station reports, as plain ones. An empty cell is missing."""

import re
from collections.abc import Callable

#: ISD's marks for a value that is suspect or wrong.
FAILED = ("2", "3", "6", "7")


def isd(part: int) -> Callable[[str], str]:
    """One value of a group of the Integrated Surface Database. Its mark of quality follows it."""

    def decode(cell: str) -> str:
        parts = [each.strip() for each in cell.split(",")] + [""] * 5
        if part == 3 and parts[2] == "C":
            return "calm"
        is_missing = re.fullmatch(r"\+?9+", parts[part]) or parts[part + 1] in FAILED
        return "" if is_missing else parts[part]

    return decode


def knmi_direction(cell: str) -> str:
    """0 is a calm, and 990 a variable wind."""
    return "" if cell.strip() in ("0", "990") else cell


def isd_cover(*layers: str) -> str:
    """In oktas, of the lowest layer that makes a ceiling. 9 and 10 are a sky that fog hides."""
    oktas = [int(each[:2]) for each in layers if each[:2].isdecimal()]
    return next((str(min(each, 8)) for each in oktas if 5 <= each <= 10), "")


def synop_visibility_m(cell: str) -> str:
    """The middle of a class of the synoptic code: steps of 100 m up to 49, of 1 km up to 79, and then of 5 km."""
    if not cell.strip().isdecimal() or int(cell) > 89:
        return ""
    code = int(cell)
    if code < 50:
        return str(100 * code + 50)
    if code < 80:
        return str(1000 * max(code - 50, 5) + 500)
    return str(5000 * (code - 74) + 2500)


def limit(cell: str) -> str:
    """The number in a limit such as `less than 0.05`, in any language."""
    found = re.search(r"\d+([.,]\d+)?", cell)
    return found[0] if found else cell


def unflagged(cell: str) -> str:
    """Without the letters that mark a value as suspect or variable."""
    return re.sub(r"(?<=\d)[sV]+$", "", cell.strip())


def unless(code: str) -> Callable[[str], str]:
    """For a column with its own code for a missing value."""
    return lambda cell: "" if cell.strip() in (code, code.removesuffix(".0")) else cell
