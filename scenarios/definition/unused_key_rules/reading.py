"""Which of the keys that say how to read weather act on which kind of source."""

from dataclasses import fields
from pathlib import Path

from weather import Source, WeatherError
from weather.options import Dialect
from weather.prepared_site import is_site
from weather.reading import find_files, kind_of, opened, station_format

READING_KEYS = (*(each.name for each in fields(Dialect)), "member")

_ALL = frozenset(READING_KEYS)
_GRIDDED = frozenset({"names", "units", "member"})
_TYPICAL_YEAR = frozenset({"names", "units", "encoding"})
#: For each kind of file: what to call it, and the keys that its reader uses.
_USED_BY = {
    "text": ("a table in a text file", _ALL - {"sheet"}),
    "xlsx": ("a workbook", _ALL - {"encoding"}),
    "netcdf": ("a NetCDF file", _GRIDDED),
    "grib": ("a GRIB file", _GRIDDED),
    "EPW": ("an EPW file", _TYPICAL_YEAR),
    "TMY3": ("a TMY3 file", _TYPICAL_YEAR),
}
#: An archive may hold anything, and the reader of a prepared site gives this warning itself.
_OTHER = ("this weather", _ALL)


def usable_reading_keys(source: Source) -> tuple[str, frozenset[str]]:
    """What to call a source of real weather, and the reading keys that may act on it."""
    if source.is_fetched:
        return "the weather that is fetched for a place", frozenset()
    try:
        kinds = dict(_USED_BY.get(_kind(path), _OTHER) for path in find_files(source.files))
    except (WeatherError, OSError):  # A program has passed in a record of its own, and the files are not there.
        return _OTHER
    return " or ".join(kinds), frozenset().union(*kinds.values())


def _kind(path: Path) -> str:
    kind = kind_of(path)
    if kind == "text":
        return station_format(path) or kind
    if kind == "netcdf":
        with opened(path, kind) as datasets:
            if any(map(is_site, datasets)):
                return "prepared site"
    return kind
