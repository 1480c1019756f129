"""The questions that readers of weather and of logs put to the user, and the phrases that name a flag.

`option` is the scenario table that takes the answer: ``weather`` or ``telemetry``.
"""

from collections.abc import Iterable, Sequence

from airhes_base.messages import Message, Phrase, Question

COORDINATES = Question(
    "coordinates", "weather.latitude_deg", more_keys=("weather.longitude_deg",), flag="--lat and --lon"
)
ELEVATION = Question("elevation", "weather.elevation_m", flag="--elevation")
HILL = Question("hill", "weather.hill_m", flag="--hill")
PLACE = Question("place", "weather.place", flag="--at")
#: Coordinates, as they are given for a place.
EXAMPLE_PLACE = Phrase("--at=-20.3,-70.1", '"-20.3,-70.1"', "-20.3,-70.1")
FETCH_ERA5 = Phrase(
    "`airhes weather fetch --lat LAT --lon LON`", "weather.fetch", "the command `airhes weather fetch` in a terminal"
)


def which_column(option: str, role: str, names: Iterable[object] = ()) -> Question:
    """Which of a file's columns or variables holds a quantity. Several may hold the time, joined by ``+``."""
    choices = tuple(dict.fromkeys(map(str, names)))
    return Question("column", f"{option}.names.{role}", choices, examples=("NAME",), is_open=role == "time")


def is_this_column(option: str, role: str, name: object) -> Question:
    """Whether this column or variable holds a quantity."""
    return Question("column", f"{option}.names.{role}", (str(name),))


def which_unit(key: str, fitting: Sequence[str]) -> Question:
    """The unit of a column, given the usual units that fit its values."""
    examples = () if len(fitting) == 1 else ("UNIT",)
    return Question("unit", key, tuple(fitting), examples=examples, is_open=True)


def which_station(option: str, stations: Iterable[str]) -> Question:
    return Question("station", f"{option}.station", tuple(stations))


def unused_column_warning(file: str, option: str, role: str, names: Sequence[str]) -> Message:
    """For columns that are not used, though their names suggest a quantity that is lacking."""
    question = is_this_column(option, role, names[0]) if len(names) == 1 else which_column(option, role, names)
    return Message(
        f"{file} has {', '.join(names[:5])}, which may be the {role.replace('_', ' ')} but is not used. If it is, add ",
        question,
    )
