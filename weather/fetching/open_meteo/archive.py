"""The past weather of a place from Open-Meteo, a year at a time, by way of the cache."""

from collections.abc import Callable, Collection
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from ...dataset import Array, WeatherError
from ...options import Source
from ...questions import FETCH_ERA5
from ...reading import Reading
from ...reading.column import in_period
from ...reading.join import Joined
from ...timeline import moment
from ..cache import Reply, age_s, read_reply
from . import client
from .client import cached_or_stale, feed_folder, get_reply, log
from .columns import column, log_origin
from .geocoding import Location, locate
from .missing_hours import levels_of
from .replies import Hours, hours_of, is_whole, levels_hpa, query, variables

FIRST_DAY = date(2021, 3, 23)
#: A year is closed once its last runs have had this long to reach the archive.
_ARCHIVE_DELAY = timedelta(days=2)
#: After this long, the year that is under way, or a closed one that came short, is asked for again.
_FRESH_S = 3600
#: Some gaps are for good. So the wait for a closed year doubles with each try, this many times: to three weeks.
_MOST_DOUBLINGS = 9
_HOUR = np.timedelta64(3600, "s")

#: The column that was last made, by its `_memo_key`. A study makes weather from it again and again.
_memo: dict[object, Joined] = {}


def past_reading(
    source: Source, progress: Callable[[float], None] | None = None, years: Collection[int] | None = None
) -> Reading:
    """Get the past weather of a place from Open-Meteo's archive of NOAA's GFS, or from the cache.

    Parameters
    ----------
    source : Source
        Its `place`, and perhaps `elevation_m`, `start` and `end`.
    progress : callable, optional
        Is called with the share of the years that is done.
    years : collection of int, optional
        Only these. With no years, start or end, every whole year that the archive has.

    Returns
    -------
    Reading
        Hourly, on the model's pressure levels.

    Raises
    ------
    WeatherError
        If the place is unknown, the period is outside the archive, or the service cannot be reached.
    """
    wanted = _wanted_hours(source, years)
    location = locate(source.place or "", source.elevation_m)
    paths = {year: _path(location, year) for year in np.unique(_years(wanted)).tolist()}
    joined = _memo.get(_memo_key(location, wanted, paths))
    if not joined:
        parts = []
        for year, path in paths.items():
            parts.append(_year_hours(location, year, path))
            if progress:
                progress(len(parts) / len(paths))
        joined = column(_within(parts, wanted), location)
        if wanted[0] < joined.time[0] or joined.time[-1] < wanted[-1] - _HOUR:
            joined.warnings.append(
                f"Open-Meteo has this place only from {moment(joined.time[0])} to {moment(joined.time[-1])} UTC, of "
                f"the {moment(wanted[0])[:10]} to {moment(wanted[-1])[:10]} asked for. A season may be missing."
            )
        lacking = [str(year) for year, part in zip(paths, parts, strict=True) if "direction" not in part.members[0]]
        if lacking:
            joined.assumptions.append(
                f"The cached weather of {', '.join(lacking)} has no wind direction. To fetch it again with one, delete "
                f"the folder {location.coordinates} in the cache."
            )
        _memo.clear()
        _memo[_memo_key(location, wanted, paths)] = joined
    log_origin(joined)
    return Reading(joined, replace(source, elevation_m=location.elevation_m))


def _wanted_hours(source: Source, years: Collection[int] | None = None) -> Array:
    """The hours of the period that have passed. A year that the service has in part counts from its first day."""
    now = client.now()
    hours = np.arange(np.datetime64(str(FIRST_DAY.year), "s"), np.datetime64(now.replace(tzinfo=None), "s"), _HOUR)
    if years is None and source.start is None and source.end is None:
        years = range(FIRST_DAY.year + 1, (now - _ARCHIVE_DELAY).year)
    inside = in_period(hours, source) & (years is None or np.isin(_years(hours), list(years)))
    is_early = source.start is not None and in_period(hours[:1] - _HOUR, source)[0]
    if (
        not inside[hours >= np.datetime64(FIRST_DAY)].any()
        or is_early
        or not {*(years or ())} <= {*_years(hours[::24])}
    ):
        raise WeatherError(
            f"Open-Meteo has weather aloft from {FIRST_DAY} to today. Choose years within that, or get earlier ones "
            "from ERA5, with ",
            FETCH_ERA5,
            ".",
        )
    return hours[inside]


def _year_query(location: Location, year: int) -> dict[str, object]:
    first = max(date(year, 1, 1), FIRST_DAY)
    last = min(date(year, 12, 31), client.now().date())
    return query(location, variables(levels_hpa(location))) | {"start_date": str(first), "end_date": str(last)}


def _years(time: Array) -> Array:
    return time.astype("datetime64[Y]").astype(int) + 1970


def _is_closed(year: int) -> bool:
    return year < (client.now() - _ARCHIVE_DELAY).year


def _path(location: Location, year: int) -> Path:
    levels = levels_hpa(location)
    part = "" if _is_closed(year) else "-so-far"
    return feed_folder() / location.coordinates / f"gfs_{levels[0]}-{levels[-1]}hPa_{year}{part}.json.gz"


def _memo_key(location: Location, wanted: Array, paths: dict[int, Path]) -> object:
    """It changes when the place, the period or a cached file does, and when a file is due for another request."""
    files = [(path, path.stat().st_mtime_ns, age_s(path) // _FRESH_S) for path in paths.values() if path.exists()]
    return location, wanted[0], wanted[-1], *files


def _year_hours(location: Location, year: int, path: Path) -> Hours:
    """A year's hours from the cache, or from the service if those are missing, old or incomplete."""

    def get() -> Reply:
        log.info("Getting the weather of %d from Open-Meteo.", year)
        asked_s = client.now().timestamp()
        new = get_reply("past", _year_query(location, year), is_whole) | {"asked_s": asked_s}
        old = read_reply(path, _is_valid)
        if old is None or not _is_closed(year):
            return new
        return max(new, old, key=_count_of_values) | {"retries": old.get("retries", 0) + 1}

    def is_fresh(reply: Reply) -> bool:
        if age_s(path) < _FRESH_S * 2 ** min(reply.get("retries", 0), _MOST_DOUBLINGS):
            return True
        return _is_closed(year) and _is_complete(_past_hours(reply), location, year)

    return _past_hours(cached_or_stale(path, get, _is_valid, is_fresh))


def _is_valid(reply: Reply) -> bool:
    has_counters = all(isinstance(reply.get(name, 0), int | float) for name in ("asked_s", "retries"))
    return has_counters and is_whole(reply)


def _is_complete(hours: Hours, location: Location, year: int) -> bool:
    """Whether every hour has weather aloft, and every variable that the model has at all."""
    first = np.datetime64(max(date(year, 1, 1), FIRST_DAY), "s")
    whole = _within([hours], np.arange(first, np.datetime64(str(year + 1), "s"), _HOUR))
    has_nulls = any(np.isnan(each).any() and np.isfinite(each).any() for each in whole.members[0].values())
    return not has_nulls and bool(levels_of(whole, location).has_weather.all())


def _count_of_values(reply: Reply) -> int:
    return sum(int(np.isfinite(values).sum()) for values in _past_hours(reply).members[0].values())


def _past_hours(reply: Reply) -> Hours:
    hours = hours_of(reply)
    return _select(hours, hours.time.astype(np.int64) <= reply.get("asked_s", np.inf))  # The rest is a forecast.


def _select(hours: Hours, rows: Array) -> Hours:
    return replace(hours, time=hours.time[rows], members=[{k: each[rows] for k, each in hours.members[0].items()}])


def _within(parts: list[Hours], wanted: Array) -> Hours:
    """On the hours that are wanted, with NaN for each that did not come."""
    fields: dict[str, Array] = {}
    for part in parts:
        _, theirs, ours = np.intersect1d(part.time, wanted, return_indices=True)
        for role, values in part.members[0].items():
            fields.setdefault(role, np.full(len(wanted), np.nan))[ours] = values[theirs]
    return replace(parts[-1], time=wanted, members=[fields])
