"""Wind directions that are written as points of the compass."""

import re

_POINTS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()  # noqa: SIM905 - it reads as the compass does
_WORDS = {
    "N": "north|norte|nord|nor",
    "S": "south|sur|sud|sul",
    "W": "west|oeste|ouest",
    "E": "east|leste|este|est",
}
_WORD = re.compile("|".join(f"(?P<{letter}>{words})" for letter, words in _WORDS.items()))
_NO_DIRECTION = re.compile(r"calm.*|still|vrb|var|variab.*|---")
#: How rp5 words a direction.
_PREAMBLE = "wind blowing from the"


def in_degrees(cell: str) -> str:
    """A point such as `NNW`, `SO` or `north-west` in degrees, and a calm or variable wind as an empty cell.

    Any other cell stays as it is. O is west, as in Spanish, French and Portuguese.
    """
    text = cell.strip().casefold().removeprefix(_PREAMBLE)
    if _NO_DIRECTION.fullmatch(text):
        return ""
    letters = _WORD.sub(lambda word: str(word.lastgroup), text)
    point = re.sub(r"[\s.-]", "", letters).upper().replace("O", "W")
    return f"{22.5 * _POINTS.index(point):e}" if point in _POINTS else cell


def has_east_as_o(cells: list[str]) -> bool:
    """Whether O is east, as in German and Dutch. Beside it, these write west as W."""
    points = [cell.strip().upper() for cell in cells if re.fullmatch(r"(?i)\s*[NOSWZ]{1,3}\s*", cell)]
    return any("O" in point for point in points) and any("W" in point for point in points)


def points_in_degrees(cells: list[str]) -> dict[str, str]:
    """For each of a column's distinct cells that is no number yet, the cell in degrees."""
    letters = str.maketrans("OoZz", "EeSs") if has_east_as_o(cells) else {}
    plain = {cell: in_degrees(cell.translate(letters) if len(cell.strip()) <= 3 else cell) for cell in cells}
    return {cell: degrees for cell, degrees in plain.items() if degrees != cell}
