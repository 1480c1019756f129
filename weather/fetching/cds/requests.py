"""Plans a download of ERA5: which requests to send to the Climate Data Store, given what the cache already has."""

import os
import re
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta
from itertools import pairwise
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
        (
            "10m_u_component_of_wind",
            "10m_v_component_of_wind",
            "2m_temperature",
            "2m_dewpoint_temperature",
            "geopotential",
        ),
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
class Chunk:
    """What one request asks for: consecutive days within one month, of the `ground` or of the `levels`."""

    part: str
    days: tuple[date, ...]

    @property
    def dataset(self) -> str:
        return _PARTS[self.part][0]

    @property
    def file(self) -> str:
        return f"{self.part}_{self.days[0]}_{self.days[-1]}.nc"

    @property
    def job_file(self) -> str:
        """The file that holds the id of its job while that is under way."""
        return self.file.replace(".nc", ".job")

    def split(self, count: int) -> list["Chunk"]:
        """Into chunks as nearly equal as can be."""
        edges = [ceil(len(self.days) * number / count) for number in range(count + 1)]
        return [replace(self, days=self.days[first:stop]) for first, stop in pairwise(edges)]


def default_cache() -> Path:
    """The folder for ERA5 downloads.

    Returns
    -------
    Path
        ``era5`` in airhes's cache. Downloads in ``~/.cache`` stay in use on a system whose cache is elsewhere.
    """
    plain = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "airhes", "era5")
    return plain if plain.is_dir() and not os.environ.get("AIRHES_CACHE") else cache_folder() / "era5"


def duration_words(seconds: float) -> str:
    return f"{max(seconds / 60, 1):.0f} min" if seconds < 5400 else f"{seconds / 3600:,.0f} h"


def _runs_within_months(days: list[date]) -> list[list[date]]:
    """Sorted days, cut at each gap and at the start of each month."""
    runs: list[list[date]] = []
    for day in days:
        if runs and day.day > 1 and day - runs[-1][-1] == timedelta(days=1):
            runs[-1].append(day)
        else:
            runs.append([day])
    return runs


class DownloadPlan:
    """The requests that fetch ERA5 for one cell of its grid, each small enough for the Climate Data Store.

    Parameters
    ----------
    latitude_deg, longitude_deg : float
        The site. It is moved to the nearest point of the 0.25 degree grid.
    years : list of int
        From 1940 on. The present year ends six days ago.
    elevation_m : float or None
        The ground above sea level. Levels reach 3500 m above it; with None it is taken as 2000 m.
    step_h : int
        Hours between samples: 1, 2, 3, 4 or 6.
    cache : Path
        The folder that holds the downloads of all sites.

    Raises
    ------
    WeatherError
        If an argument is outside these limits.
    """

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

    def cached(self) -> list[Chunk]:
        """The whole chunks in the cache that lie in the period."""
        return self._on_disk("*.nc")

    def _on_disk(self, pattern: str) -> list[Chunk]:
        """The chunks in the period that have a file of this pattern."""
        chunks = []
        wanted = set(self.days)
        for path in sorted(self.folder.glob(pattern)):
            match = re.fullmatch(r"(ground|levels)_(\d{4}-\d\d-\d\d)_(\d{4}-\d\d-\d\d)", path.stem)
            if match:
                first, last = map(date.fromisoformat, match.groups()[1:])
                if first in wanted:
                    chunks.append(Chunk(match[1], tuple(first + timedelta(n) for n in range((last - first).days + 1))))
        return chunks

    def lacking(self) -> list[Chunk]:
        """The chunks still to get, month by month. One whose job is under way keeps its days."""
        have = {(chunk.part, day) for chunk in self.cached() for day in chunk.days}
        chunks = [chunk for chunk in self._on_disk("*.job") if (chunk.part, chunk.days[0]) not in have]
        have |= {(chunk.part, day) for chunk in chunks for day in chunk.days}
        for part in _PARTS:
            most_days = _MOST_FIELDS // self._field_count(Chunk(part, (self.days[0],)))
            days = [day for day in self.days if (part, day) not in have]
            for run in _runs_within_months(days):
                chunk = Chunk(part, tuple(run))
                chunks += chunk.split(ceil(len(chunk.days) / most_days))
        return sorted(chunks, key=lambda chunk: (chunk.days[0], chunk.part))

    def likely_s(self, chunk: Chunk) -> float:
        """The seconds that the store is likely to work on a chunk, without its wait in the queue."""
        return self._field_count(chunk) / _FIELDS_PER_S

    def _field_count(self, chunk: Chunk) -> int:
        request = self.request(chunk)
        return prod(len(request.get(axis, [0])) for axis in ("variable", "pressure_level", "day", "time"))

    def outlook(self) -> str:
        """How long what is lacking may take."""
        seconds = [self.likely_s(chunk) for chunk in self.lacking()]
        in_all = duration_words(sum(seconds))
        longest = duration_words(max(seconds, default=0))
        return (
            f"{len(seconds)} requests to the Climate Data Store are likely to take {in_all} in all, "
            f"and up to {longest} each, at the {_FIELDS_PER_S} fields a second that one user measured. "
            "A busy queue adds to that. After a stop, the same command goes on where it was."
        )

    def request(self, chunk: Chunk) -> dict[str, Any]:
        """The chunk's request, as cdsapi takes it."""
        margin = 0.1  # Less than half a cell, so that the area holds just one point.
        north = self.latitude_deg
        east = self.longitude_deg
        area = (min(north + margin, 90), max(east - margin, -180), max(north - margin, -90), east + margin)
        return {
            "product_type": ["reanalysis"],
            "variable": list(_PARTS[chunk.part][1]),
            "year": [str(chunk.days[0].year)],
            "month": [f"{chunk.days[0].month:02d}"],
            "day": [f"{day.day:02d}" for day in chunk.days],
            "time": [f"{hour:02d}:00" for hour in range(0, 24, self.step_h)],
            **({"pressure_level": [str(hpa) for hpa in self.levels_hpa]} if chunk.part == "levels" else {}),
            "area": [round(edge, 2) for edge in area],
            "data_format": "netcdf",
            "download_format": "unarchived",
        }
