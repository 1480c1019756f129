"""Reading a set of files, whatever their kinds."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import xarray as xr

from airhes_base.notes import Note, with_code

from ..coordinates import Place, PlaceError, distance_km
from ..dataset import Array, WeatherError
from ..note_codes import NoteCode
from ..options import Estimate, Source
from ..prepared_site import check_sites, is_site
from ..quantities import AXES, QUANTITIES, check_mapped
from ..questions import COORDINATES, which_column, which_station
from .column import Column
from .files import Kind, find_files, unpacked
from .gridded.grid import Grid
from .gridded.opening import opened
from .join import Joined, join
from .prepared import Prepared, open_prepared, weather_of
from .provenance import Origin
from .stations.table_column import table_column, table_members
from .typical_year import station_column, station_format

Progress = Callable[[float], None]


def _has_wind(roles: Collection[str]) -> bool:
    """Whether there is a wind speed, or both components at one height."""
    has_components = any(role.startswith("u") and f"v{role[1:]}" in roles for role in roles)
    return has_components or any(role.startswith("wind") for role in roles)


def _assume_wind(joined: Joined, wind_m_s: float) -> None:
    """Give a record that has no wind a steady one."""
    if any(map(_has_wind, (joined.surface, *joined.profiles))):
        joined.warnings.append("weather.assumed_wind_m_s does not act, since the weather has a wind of its own.")
        return
    joined.surface["wind"] = np.full(len(joined.time), float(wind_m_s))
    text = f"The weather has no wind, so a steady {wind_m_s:g} m/s is assumed (weather.assumed_wind_m_s)."
    joined.warnings.append(Note(text, NoteCode.ASSUMED_WIND, wind_m_s=float(wind_m_s)))


class Reading:
    """What the files say of one place. Turning it into weather is cheap, so an estimate can be tried many times."""

    def __init__(self, content: Joined | list[Prepared], source: Source) -> None:
        self._content = content
        self._source = source

    def weather(self, estimate: Estimate | None = None, height_m: float | None = None) -> xr.Dataset:
        """The record for a plant at this height, under these constants."""
        if isinstance(self._content, list):
            return weather_of(self._content, self._source, estimate, height_m)
        return Origin(self._content, self._source, estimate or Estimate(), height_m).record()


def _read(source: Source, estimate: Estimate, height_m: float) -> xr.Dataset:
    return read_places(source, [(source.latitude_deg, source.longitude_deg)])[0].weather(estimate, height_m)


def read_places(source: Source, places: Sequence[Place], progress: Progress | None = None) -> list[Reading]:
    """Read for several places at once. Each file is opened once, and the block that holds them all is loaded."""
    check_mapped(source.names, [*AXES, *QUANTITIES], "weather.names")
    check_mapped(source.units, list(QUANTITIES), "weather.units")
    if any((latitude is None) != (longitude is None) for latitude, longitude in places):
        raise WeatherError("a place needs both ", COORDINATES, ".")
    file_set = _FileSet(source, places)
    paths = find_files(source.files)
    for done, given in enumerate(paths, 1):
        for path, kind in unpacked([given]):
            file_set.add(path, kind)
        if progress:
            progress(done / len(paths))
    return file_set.readings(paths)


def grid_places(source: Source) -> tuple[Array, Array]:
    """Latitude and longitude of each cell of the first gridded file, as two arrays of one shape."""
    for grid in _grids(source):
        return grid.map.places()
    raise WeatherError("none of the weather files is gridded. Give NetCDF or GRIB files with latitude and longitude.")


def read_members(source: Source, estimate: Estimate, height_m: float) -> list[xr.Dataset]:
    """Each member of an ensemble: along a grid's axis, by a table's column, or from tables for the same times."""
    paths = find_files(source.files)
    tables = [
        table_members(path, kind, source)
        for path, kind in unpacked(paths)
        if kind in ("text", "xlsx") and not station_format(path)
    ]
    counts = [grid.members for grid in _grids(source)] + tables
    count = max(counts, default=1)
    if source.member is None and count > 1:
        return [_read(replace(source, member=member), estimate, height_m) for member in range(count)]
    if len(tables) == len(paths) > 1:
        with suppress(WeatherError):  # Each may hold only a part of what is needed.
            alone = [_read(replace(source, files=(str(path),)), estimate, height_m) for path in paths]
            if all("lwc_g_m3" in each and each["time"][0] == alone[0]["time"][0] for each in alone):
                return alone
    return [_read(source, estimate, height_m)]


def _grids(source: Source) -> Iterator[Grid]:
    for path, kind in unpacked(find_files(source.files)):
        if kind in ("netcdf", "grib"):
            with opened(path, kind) as datasets:
                yield from (Grid(dataset, path.name, source) for dataset in datasets)


def _check_place(column: Column, place: Place) -> None:
    if column.latitude_deg is not None and None not in place:
        away_km = distance_km(column.latitude_deg, column.longitude_deg, *place)
        if away_km > column.cell_km:
            raise WeatherError(
                f"{column.file} is for latitude {column.latitude_deg:g}, longitude {column.longitude_deg:g}, which is "
                f"{away_km:,.0f} km away. Leave out ",
                COORDINATES,
                " to use it all the same.",
            )


class _FileSet:
    """The files that are read so far: their columns for each place, and what a message needs to know of them."""

    def __init__(self, source: Source, places: Sequence[Place]) -> None:
        self.source = source
        self.places = places
        self.columns: list[list[Column]] = [[] for _ in places]
        self.sites: list[Prepared] = []
        self.quantities: set[str] = set()
        self.named: set[str] = set()
        self.holds: list[str] = []
        #: What is said of the variables of grids that could be the wind.
        self.wind_hints: list[str] = []
        #: Held back, because a file with no wind is no use at any place, and that is the first thing to say.
        self.place_error: PlaceError | None = None

    def add(self, path: Path, kind: Kind) -> None:
        if kind in ("text", "xlsx"):
            station = kind == "text" and station_format(path)
            column = station_column(path, station, self.source) if station else table_column(path, kind, self.source)
            _check_place(column, self.places[0])
            self.quantities |= {*column.surface, *column.profile}
            self.named |= {each.name for each in column.used} | {each.quantity or "" for each in column.used}
            self.holds += column.holds
            for columns in self.columns:
                columns.append(column)
            return
        with opened(path, kind) as datasets:
            for dataset in datasets:
                if is_site(dataset):
                    self.sites.append(open_prepared(dataset, path.name))
                    continue
                grid = Grid(dataset, path.name, self.source)
                self.quantities |= set(grid.candidates)
                self.holds += grid.holds
                self.wind_hints += grid.hints(["wind"])
                try:
                    for columns, column in zip(self.columns, grid.columns(self.places), strict=True):
                        columns.append(column)
                except PlaceError as error:
                    self.place_error = self.place_error or error

    def _check_stations(self) -> None:
        """Each file may be of one station, and yet the files of several."""
        stations = list(dict.fromkeys(each for column in self.columns[0] for each in column.stations))
        wanted = self.source.station
        question = which_station("weather", stations)
        if wanted is None and len(stations) > 1:
            raise WeatherError(f"the weather files are of {len(stations):,} stations. Say which, with ", question)
        if wanted and stations and not any(column.used for column in self.columns[0] if column.stations):
            raise WeatherError(f"weather.station is {wanted!r}, which has no rows. Choose another, with ", question)

    def readings(self, paths: list[Path]) -> list[Reading]:
        source = self.source
        if self.sites:
            if self.holds:
                raise WeatherError("a prepared site cannot be joined to other kinds of file. Prepare them together.")
            check_sites([each.site for each in self.sites], self.places[0])
            return [Reading(self.sites, source) for _ in self.places]
        self._check_stations()
        files = paths[0].name if len(paths) == 1 else "the weather files"
        self._check_names(files)
        if not source.assumed_wind_m_s:
            self._check_wind(files)
        if self.place_error:
            raise self.place_error
        joined = [join(columns) for columns in self.columns]
        if source.assumed_wind_m_s:
            for each in joined:
                _assume_wind(each, source.assumed_wind_m_s)
        if not any(map(_has_wind, (joined[0].surface, *joined[0].profiles))):
            raise WeatherError(
                f"the wind in {files} is not on the same times and levels as the rest. Check the period of each file."
            )
        return [Reading(each, source) for each in joined]

    def _check_names(self, files: str) -> None:
        """Each name that the user gave for a quantity must have been found."""
        for role, name in self.source.names.items():
            is_found = role in self.quantities or role in self.named or name in self.named
            has_other_form_of_water = {role, *self.quantities} >= {"lwc", "mixing_ratio"}
            if role in QUANTITIES and not is_found and not has_other_form_of_water:
                raise WeatherError(
                    f"weather.names.{role} is {name!r}, which is not in {files}. There is: {self._contents()}. "
                    "Choose one with ",
                    which_column("weather", role, self.holds),
                    ".",
                )

    def _check_wind(self, files: str) -> None:
        if _has_wind(self.quantities):
            return
        components = sorted(self.quantities & {"u", "v", "u10", "v10", "u100", "v100"})
        if components:
            raise WeatherError(
                f"the wind components in {files} do not match: there is {' and '.join(components)}. "
                "Download the eastward and the northward wind for the same height."
            )
        warnings = [note for column in self.columns[0] for note in column.warnings]
        clues = [*with_code(warnings, NoteCode.EMPTY_COLUMN), *self.wind_hints[:1]]
        raise WeatherError(
            f"there is no wind in {files}, only: {self._contents()}. ",
            *(clue + " " for clue in clues),
            "Add a file with the wind (in ERA5: u and v), or name it with ",
            which_column("weather", "wind", self.holds),
            ".",
        )

    def _contents(self) -> str:
        return ", ".join(list(dict.fromkeys(self.holds))[:40]) or "nothing"
