"""What to ask the Climate Data Store for, and what the cache already has."""

import os
import re
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from itertools import groupby, pairwise
from math import ceil, prod
from pathlib import Path
from typing import Any

from ...atmosphere import standard_altitude_m
from ...coordinates import signed_longitude
from ...dataset import WeatherError
from ..cache import cache_folder

FIRST_YEAR = 1940
#: ERA5 comes out about five days late.
_DELAY = timedelta(days=6)
_CELL_DEG = 0.25
#: As one user measured it. A field is one variable on one level at one time.
_FIELDS_PER_S = 28
#: The most fields in one request. The store's limit for NetCDF is reported to be near 7,500.
_MOST_FIELDS = 7400
_LEVELS_HPA = (*range(1000, 749, -25), *range(700, 249, -50))
#: Levels reach this far above the ground. Where that is not known, it is taken to be under 2000 m.
_REACH_M = 3500
_UNKNOWN_GROUND_M = 2000
#: For each part of the download: its dataset and its variables.
_PARTS = {
    "ground": (
        "reanalysis-era5-single-levels",
        ("10m_u_component_of_wind", "10m_v_component_of_wind", "geopotential"),
    ),
    "levels": (
        "reanalysis-era5-pressure-levels",
        (
            "u_component_of_wind",
            "v_component_of_wind",
            "specific_cloud_liquid_water_content",
            "fraction_of_cloud_cover",
            "temperature",
            "geopotential",
        ),
    ),
}


@dataclass(frozen=True)
class Piece:
    """Days in a row, within one month, of one part."""

    part: str
    days: tuple[date, ...]

    @property
    def dataset(self) -> str:
        return _PARTS[self.part][0]

    @property
    def file(self) -> str:
        return f"{self.part}_{self.days[0]}_{self.days[-1]}.nc"

    @property
    def ticket(self) -> str:
        """The file that holds the id of its job while that is under way."""
        return self.file.replace(".nc", ".job")

    def split(self, count: int) -> list["Piece"]:
        """Into pieces as nearly equal as can be."""
        edges = [ceil(len(self.days) * number / count) for number in range(count + 1)]
        return [replace(self, days=self.days[first:stop]) for first, stop in pairwise(edges)]


def default_cache() -> Path:
    """Downloads in ~/.cache stay in use on a system whose cache is elsewhere."""
    plain = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "airhes", "era5")
    return plain if plain.is_dir() and not os.environ.get("AIRHES_CACHE") else cache_folder() / "era5"


def spoken_time(seconds: float) -> str:
    return f"{max(seconds / 60, 1):.0f} min" if seconds < 5400 else f"{seconds / 3600:,.0f} h"


class Plan:
    """The download for one cell of the grid."""

    def __init__(
        self,
        latitude_deg: float,
        longitude_deg: float,
        years: list[int],
        elevation_m: float | None,
        step_h: int,
        cache: Path,
    ) -> None:
        if not (abs(latitude_deg) <= 90 and -180 <= longitude_deg <= 360):
            raise WeatherError("the place must have a latitude from -90 to 90 and a longitude from -180 to 360.")
        if step_h not in (1, 2, 3, 4, 6):
            raise WeatherError(f"a step of {step_h} h is not offered. Choose 1, 2, 3, 4 or 6.")
        if not -500 <= (elevation_m or 0) <= 9000:
            raise WeatherError(f"an elevation of {elevation_m:g} m is not on Earth. Give it in m above sea level.")
        last = datetime.now(UTC).date() - _DELAY
        if not years or min(years) < FIRST_YEAR or max(years) > last.year:
            raise WeatherError(f"ERA5 covers {FIRST_YEAR} to {last}. Choose years within that.")
        self.latitude_deg = round(latitude_deg / _CELL_DEG) * _CELL_DEG
        self.longitude_deg = signed_longitude(round(longitude_deg / _CELL_DEG) * _CELL_DEG)
        self.step_h = step_h
        top_m = (_UNKNOWN_GROUND_M if elevation_m is None else elevation_m) + _REACH_M
        self.levels_hpa = _LEVELS_HPA[: 1 + sum(standard_altitude_m(100.0 * hpa) < top_m for hpa in _LEVELS_HPA)]
        days = (date(year, 1, 1) + timedelta(days=n) for year in sorted(set(years)) for n in range(366))
        self.days = sorted({day for day in days if day.year in years and day <= last})
        self.folder = cache / f"{self.latitude_deg:+.2f}_{self.longitude_deg:+.2f}_{self.levels_hpa[-1]}hPa_{step_h}h"

    def cached(self) -> list[Piece]:
        """The whole pieces in the cache that lie in the period."""
        return self._named("*.nc")

    def _named(self, pattern: str) -> list[Piece]:
        pieces = []
        wanted = set(self.days)
        for path in sorted(self.folder.glob(pattern)):
            match = re.fullmatch(r"(ground|levels)_(\d{4}-\d\d-\d\d)_(\d{4}-\d\d-\d\d)", path.stem)
            if match:
                first, last = map(date.fromisoformat, match.groups()[1:])
                if first in wanted:
                    pieces.append(Piece(match[1], tuple(first + timedelta(n) for n in range((last - first).days + 1))))
        return pieces

    def lacking(self) -> list[Piece]:
        """The pieces still to get, month by month. One whose job is under way keeps its days."""
        have = {(piece.part, day) for piece in self.cached() for day in piece.days}
        pieces = [piece for piece in self._named("*.job") if (piece.part, piece.days[0]) not in have]
        have |= {(piece.part, day) for piece in pieces for day in piece.days}
        for part in _PARTS:
            most_days = _MOST_FIELDS // self._fields(Piece(part, (self.days[0],)))
            days = [day for day in self.days if (part, day) not in have]
            for _, run in groupby(enumerate(days), lambda pair: (pair[1].month, pair[1].toordinal() - pair[0])):
                piece = Piece(part, tuple(day for _, day in run))
                pieces += piece.split(ceil(len(piece.days) / most_days))
        return sorted(pieces, key=lambda piece: (piece.days[0], piece.part))

    def likely_s(self, piece: Piece) -> float:
        return self._fields(piece) / _FIELDS_PER_S

    def _fields(self, piece: Piece) -> int:
        request = self.request(piece)
        return prod(len(request.get(axis, [0])) for axis in ("variable", "pressure_level", "day", "time"))

    def outlook(self) -> str:
        """How long what is lacking may take."""
        seconds = [self.likely_s(piece) for piece in self.lacking()]
        return (
            f"{len(seconds)} requests to the Climate Data Store are likely to take {spoken_time(sum(seconds))} in all, "
            f"and up to {spoken_time(max(seconds, default=0))} each, at the {_FIELDS_PER_S} fields a second that one "
            "user measured. A busy queue adds to that. After a stop, the same command goes on where it was."
        )

    def request(self, piece: Piece) -> dict[str, Any]:
        margin = 0.1  # Less than half a cell, so that the area holds just one point.
        north = self.latitude_deg
        east = self.longitude_deg
        area = (min(north + margin, 90), max(east - margin, -180), max(north - margin, -90), east + margin)
        return {
            "product_type": ["reanalysis"],
            "variable": list(_PARTS[piece.part][1]),
            "year": [str(piece.days[0].year)],
            "month": [f"{piece.days[0].month:02d}"],
            "day": [f"{day.day:02d}" for day in piece.days],
            "time": [f"{hour:02d}:00" for hour in range(0, 24, self.step_h)],
            **({"pressure_level": [str(hpa) for hpa in self.levels_hpa]} if piece.part == "levels" else {}),
            "area": [round(edge, 2) for edge in area],
            "data_format": "netcdf",
            "download_format": "unarchived",
        }
