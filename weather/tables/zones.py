"""From a table's own clock to UTC."""

import re
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from ..form import Array
from .dates import Stamps, offset_seconds
from .header import Ambiguity

_IN_TITLE = r"(?i)\b(?:utc|gmt)\s*[+-]\s*\d\d?(?::?\d\d)?|\blocal (?:standard )?time\b|\btime ?zone\b(?!\W*(?:utc|gmt))"


def to_utc(stamps: Stamps, zone: str | None, label: str, title: str, file: str) -> tuple[Array, list[str]]:
    """An offset in a cell comes first, then the user's zone, then the header's. Gives the times, and notes."""
    time, bare = stamps.time.copy(), np.isnan(stamps.offset_s)
    time[~bare] -= stamps.offset_s[~bare].astype(np.int64)
    if not bare.any():
        return time, []
    notes = []
    if zone is None:
        said = (
            stamps.abbreviation
            or re.sub("(?i)iso ?8601", "", label).strip()
            or "".join(re.findall(_IN_TITLE, title)[:1])
        )
        if said and not np.isfinite(_fixed_offset_s(said)):
            raise _which_zone(f"the times in {file} are marked {said!r}, which does not tell their zone")
        if not said and np.any(stamps.offset_s[~bare]):
            raise _which_zone(f"some times in {file} have an offset from UTC and others have none")
        if not said and (change := _clock_change(time)):
            raise _which_zone(f"the times in {file} jump on {change}, as a clock with summer time does")
        zone, notes = said or "UTC", [] if said else [f"The times in {file} have no zone, and are taken as UTC."]
    if np.isfinite(offset_s := _fixed_offset_s(zone)):
        time[bare] -= int(offset_s)
        return time, notes
    try:
        rules = ZoneInfo(zone if "/" in zone else "")
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise _which_zone(f"{zone!r} is neither a zone's full name nor an offset from UTC") from None
    local = pd.DatetimeIndex(time[bare])
    # In the hour that comes twice, the first of each stamp is summer time.
    is_summer = ~local.duplicated(keep="first" if local[0] <= local[-1] else "last")
    zoned = local.tz_localize(rules, ambiguous=is_summer, nonexistent="NaT")
    if zoned.hasnans:
        raise _which_zone(f"{file} has the time {local[zoned.isna()][0]}, which {zone} skips, so it keeps another zone")
    time[bare] = zoned.tz_convert(None).values
    return time, notes


def _which_zone(problem: str) -> Ambiguity:
    return Ambiguity(problem, "time_zone", "UTC", "-05:00", "Europe/Madrid")


def _fixed_offset_s(zone: str) -> float:
    return offset_seconds(re.sub(r"(?i)^(utc|gmt|z)\s*", "", zone.strip()) or "0")


def _clock_change(time: Array) -> str | None:
    """The day on which the clock goes back an hour early on a Sunday, in a record that otherwise only goes forward."""
    back = np.flatnonzero(np.diff(time) <= np.timedelta64(0))
    days = pd.DatetimeIndex(time[back + 1])
    if len(back) and np.all((days.day_of_week == 6) & np.isin(days.hour, (1, 2)) & np.isin(days.month, (4, 10, 11))):
        return f"{days[0]:%d %B %Y}"
    return None
