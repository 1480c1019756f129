"""The weather of one place, from files or from the feed."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import xarray as xr

from airhes_base.arguments import checked

from .dataset import WeatherError
from .fetching import past_reading
from .options import Estimate, Source
from .reading.reader import Progress, Reading, read_places


@checked(WeatherError)
def read(
    source: Source | str | Path | Iterable[str | Path],
    estimate: Estimate | None = None,
    progress: Progress | None = None,
    *,
    height_m: float | None = None,
) -> xr.Dataset:
    """The weather of one place, from a path, a glob, several, or a `Source` that says more about them or names a place.

    `height_m` is the plant's: a table from far under it gives an estimate of the weather aloft. The record lacks
    `lwc_g_m3` if the files have no cloud water.
    """
    if not isinstance(source, Source):
        source = Source(files=tuple(map(str, [source] if isinstance(source, str | PathLike) else source)))
    return reading_of(source, progress).weather(estimate, height_m)


def reading_of(source: Source, progress: Progress | None = None) -> Reading:
    """What the source says, from which weather can be made under any estimate."""
    if source.is_fetched:
        return past_reading(source, progress)
    return read_places(source, [(source.latitude_deg, source.longitude_deg)], progress)[0]
