"""The weather of one place, from files or from Open-Meteo."""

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
    """Read the weather of one place from files, or fetch it by the place's name.

    Parameters
    ----------
    source
        A path, a glob or several of them; or a `Source`, which can also give a place, a period, and how the files are
        written. Files may split a record by time, by variable or by level.
    estimate
        The constants for estimating what the files lack. By default they are those of ``Estimate()``, or those with
        which a prepared site was made.
    progress
        It is called from time to time with the share that is done, from 0 to 1.
    height_m
        The plant's working height, in m above ground. If a table was measured far under it, the weather aloft is
        estimated.

    Returns
    -------
    xarray.Dataset
        The record, in the form that `check_form` describes. It lacks `lwc_g_m3` and `cloud_fraction` if the files tell
        nothing of cloud. Its attribute `estimate` names what is only estimated. See also `assumptions` and `warnings`.

    Raises
    ------
    WeatherError
        If the files cannot be read, have no wind, or leave something open that only the user can tell.

    Examples
    --------
    >>> import weather
    >>> record = weather.read("mast.csv", height_m=40)  # doctest: +SKIP
    >>> record = weather.read(weather.Source(place="Iquique, Chile", start="2023"))  # doctest: +SKIP
    """
    if not isinstance(source, Source):
        source = Source(files=tuple(map(str, [source] if isinstance(source, str | PathLike) else source)))
    return reading_of(source, progress).weather(estimate, height_m)


def reading_of(source: Source, progress: Progress | None = None) -> Reading:
    """What the source says, from which weather can be made under any estimate."""
    if source.is_fetched:
        return past_reading(source, progress)
    return read_places(source, [(source.latitude_deg, source.longitude_deg)], progress)[0]
