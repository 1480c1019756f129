"""Coordinates as users write them, and finding a place in a file's grid."""

import re
from typing import NamedTuple

import numpy as np
import xarray as xr

from airhes_base.messages import Message, Question

from .dataset import Floats, WeatherError
from .netcdf import check_values
from .questions import COORDINATES, EXAMPLE_PLACE

_EARTH_KM = 6371.0
#: A single column stands for places up to this far from it.
_COLUMN_KM = 50.0
_NAMES = {
    "latitude": ("latitude", "lat", "xlat", "nav_lat"),
    "longitude": ("longitude", "lon", "xlong", "long", "nav_lon"),
}
#: Degrees with a sign or a side, and perhaps minutes and seconds.
_ANGLE = r"""([+-]?)(\d+(?:\.\d*)?|\.\d+)\s*(?:[°º]\s*(?:([\d.]+)['\u2032]\s*(?:([\d.]+)["\u2033])?)?)?\s*([NSEW]?)"""
_PAIR = re.compile(rf"\(?{_ANGLE}(?:\s*[,;]\s*|\s+){_ANGLE}\)?")
_LONGEST_PLACE = 200

Place = tuple[float | None, float | None]


class PlaceError(WeatherError):
    """The place is not given, or is not in the file."""


class Cell(NamedTuple):
    """One cell of a file's grid. `indexers` selects it, and `size_km` is the distance to its neighbours."""

    indexers: dict[str, int]
    latitude_deg: float | None
    longitude_deg: float | None
    size_km: float


def distance_km(latitude: Floats, longitude: Floats, other_latitude: Floats, other_longitude: Floats) -> Floats:
    """The great-circle distance between places given in degrees, by the haversine formula."""
    north = np.radians(other_latitude - latitude)
    east = np.radians(other_longitude - longitude)
    cosines = np.cos(np.radians(latitude)) * np.cos(np.radians(other_latitude))
    haversine = np.sin(north / 2) ** 2 + cosines * np.sin(east / 2) ** 2
    return 2 * _EARTH_KM * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def signed_longitude(longitude: Floats) -> Floats:
    """The same longitude, within -180 to 180."""
    return (longitude + 180) % 360 - 180


def is_place(latitude: Floats, longitude: Floats) -> Floats:
    """Whether these can be coordinates at all, and are no code for a missing value."""
    return (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)


def coordinates_in(place: str) -> tuple[float, float] | None:
    """The latitude and longitude in `-20.3,-70.1` or `20°18'S 70°6'W`; None for a name."""
    how = Message(
        "Write the latitude first, with south and west negative, as ",
        EXAMPLE_PLACE,
        ', or a name, as "Iquique, Chile".',
    )
    if not isinstance(place, str) or len(place) > _LONGEST_PLACE or not place.isprintable():
        raise PlaceError("the place must be one short line of text. ", how)
    text = re.sub("[\u2212\u2013]", "-", place.strip().upper())
    found = _PAIR.fullmatch(text.replace(",", ".") if ";" in text else text)
    if not found:
        if re.search(r"[^\W\d_NSEWº]|[NSEW]{2}", text):
            return None
        raise PlaceError(f"the place {place!r} is neither a name nor two coordinates. ", how)
    first = found.groups()[:5]
    second = found.groups()[5:]
    is_longitude_first = first[-1] in ("E", "W") and second[-1] in ("N", "S")
    latitude = _degrees("NS", *(second if is_longitude_first else first))
    longitude = _degrees("EW", *(first if is_longitude_first else second))
    if not (abs(latitude) <= 90 and -180 <= longitude <= 360):
        raise PlaceError(f"the place {place!r} is not on Earth. ", how)
    return latitude, longitude - 360 if longitude > 180 else longitude


def _degrees(sides: str, sign: str, whole: str, minutes: str | None, seconds: str | None, side: str) -> float:
    """NaN for an angle that contradicts itself."""
    try:
        parts = [float(each or 0) for each in (whole, minutes, seconds)]
    except ValueError:
        return np.nan
    if side not in sides or (sign == "-" and side == sides[0]) or max(parts[1:]) >= 60:
        return np.nan
    degrees = parts[0] + parts[1] / 60 + parts[2] / 3600
    is_negative = sign == "-" or side == sides[1]
    return -degrees if is_negative and degrees else degrees


def no_place(file: str, latitude: float, longitude: float) -> str:
    """The warning for a file whose coordinates are impossible."""
    return f"{file} gives latitude {latitude:g} and longitude {longitude:g}, which cannot be, so it has no place."


class Map:
    """The latitudes and longitudes of a file: two axes, two fields, a list of stations, one column, or nothing."""

    def __init__(self, dataset: xr.Dataset, time_dim: str | None, names: dict[str, str], file: str) -> None:
        self.file = file
        found = [_axis(dataset, axis, time_dim, names, file) for axis in _NAMES]
        self.axes = [axis for axis in found if axis is not None] if all(axis is not None for axis in found) else []
        self.sizes = {str(dim): size for axis in self.axes for dim, size in axis.sizes.items()}
        self.warnings: list[str] = []
        if self.axes:
            latitude, longitude = self.axes
            is_latitude = is_place(latitude.values, 0)
            is_longitude = is_place(0, longitude.values)
            if is_latitude.any() and is_longitude.any():
                self.axes = [
                    latitude.copy(data=np.where(is_latitude, latitude.values, np.nan)),
                    longitude.copy(data=np.where(is_longitude, longitude.values, np.nan)),
                ]
            elif latitude.size == longitude.size == 1:
                self.axes = []
                self.sizes = {}
                self.warnings.append(no_place(file, latitude.values.item(), longitude.values.item()))
            else:
                raise WeatherError(
                    f"no cell of {file} has a latitude and a longitude that can be. If other variables hold them in "
                    "degrees, name those with ",
                    Question(
                        "axes", "weather.names.latitude", examples=("NAME",), more_keys=("weather.names.longitude",)
                    ),
                    ".",
                )

    def places(self) -> tuple[Floats, Floats]:
        """Latitude and longitude of every cell, as two arrays of one shape."""
        if not self.axes:
            raise WeatherError(f"{self.file} has no latitude and longitude. Use a gridded file.")
        latitude, longitude = (axis.set_dims(self.sizes).values for axis in self.axes)
        return latitude, longitude

    def cell(self, place: Place) -> Cell:
        """The cell nearest to a place. A file of one cell needs no place."""
        if not self.axes:
            return Cell({}, None, None, _COLUMN_KM)
        latitudes, longitudes = self.places()
        covers = (
            f"latitude {np.nanmin(self.axes[0].values):g} to {np.nanmax(self.axes[0].values):g} and "
            f"longitude {np.nanmin(self.axes[1].values):g} to {np.nanmax(self.axes[1].values):g}"
        )
        latitude, longitude = place
        if latitude is None or longitude is None:
            if latitudes.size > 1:
                raise PlaceError(
                    f"{self.file} has {latitudes.size:,} cells, over {covers}. Choose one with ", COORDINATES, "."
                )
            latitude = latitudes.item()
            longitude = longitudes.item()
        if len(self.sizes) == 2 and self.axes[0].ndim == self.axes[1].ndim == 1:
            offsets = (self.axes[0].values - latitude, signed_longitude(self.axes[1].values - longitude))
            index = tuple(int(np.nanargmin(np.abs(offset))) for offset in offsets)
        else:
            distances = np.nan_to_num(distance_km(latitude, longitude, latitudes, longitudes), nan=np.inf)
            index = tuple(int(i) for i in np.unravel_index(np.argmin(distances), latitudes.shape))
        here = float(latitudes[index]), float(longitudes[index])

        size_km = _cell_size_km(latitudes, longitudes, index)
        away_km = distance_km(latitude, longitude, *here)
        if away_km > size_km:
            raise PlaceError(
                f"latitude {latitude:g}, longitude {longitude:g} is outside the grid of {self.file}, "
                f"{away_km:,.0f} km from "
                f"its nearest cell. It covers {covers}. Check ",
                COORDINATES,
                " (south and west are negative).",
            )
        return Cell(dict(zip(self.sizes, index, strict=True)), here[0], signed_longitude(here[1]), size_km)


def _cell_size_km(latitudes: Floats, longitudes: Floats, index: tuple[int, ...]) -> float:
    """The larger of the distances to a neighbour along each axis of a grid."""
    if latitudes.ndim != 2 or latitudes.size == 1:
        return _COLUMN_KM
    row, column = index
    neighbours = []
    if latitudes.shape[0] > 1:
        neighbours.append((abs(row - 1), column))
    if latitudes.shape[1] > 1:
        neighbours.append((row, abs(column - 1)))
    here = float(latitudes[index]), float(longitudes[index])
    return max(float(distance_km(*here, latitudes[each], longitudes[each])) for each in neighbours)


def _axis(dataset: xr.Dataset, axis: str, time_dim: str | None, names: dict[str, str], file: str) -> xr.Variable | None:
    """The variable that holds the latitude or the longitude: by its name, or else by its CF attributes."""
    by_name = {str(name).lower(): variable for name, variable in dataset.variables.items()}
    wanted = [names.get(axis, "").lower(), *_NAMES[axis]]
    units = ("degrees_north", "degree_north") if axis == "latitude" else ("degrees_east", "degree_east")
    candidates = [by_name[name] for name in wanted if name in by_name]
    candidates += [v for v in by_name.values() if v.attrs.get("standard_name") == axis or v.attrs.get("units") in units]
    if not candidates or not candidates[0].size:
        return None
    variable = candidates[0].isel({time_dim: 0}) if time_dim in candidates[0].dims else candidates[0]
    check_values(variable, axis, file)
    return xr.Variable(variable.dims, np.round(variable.values.astype(float), 5))
