"""From a table's own clock to UTC."""

import re
from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd

from airhes_base.messages import Question

from ..dataset import Array
from .dates import ABBREVIATIONS, Stamps, offset_seconds
from .errors import AmbiguityError
from .header import Header
from .layout import Layout
from .title import number_in
from .zone_names import zone_in

_IN_TITLE = r"(?i)\b(?:utc|gmt)\s*[+-]\s*\d\d?(?::?\d\d)?|\blocal (?:standard )?time\b|\btime ?zone\b(?!\W*(?:utc|gmt))"
#: What follows this in a title is about the clock, as in `All times are CET`.
_OF_THE_TIMES = r"(?i)\b(?:time ?stamps?|times?)(?: are| is)?(?: given)?(?::| in| are| is) (.{1,40})"


class Said(NamedTuple):
    """What a file says of its zone. With a `doubt`, that is only the best that can be made of it."""

    zone: str = ""
    doubt: str = ""


def zone_said(label: str, header: Header, facts: dict[str, str], layout: Layout, longitude_deg: float | None) -> Said:
    """The label of the time's column comes first, then the title, then what is known of the layout."""
    label = re.sub("(?i)iso ?8601", "", label).strip()
    if label.upper() in ABBREVIATIONS:
        return _marked(label)
    if label and (_is_zone(label) or not facts.keys() & {"offset_s", "zone"}):
        return Said(label)
    offset_s = number_in(facts.get("offset_s"))
    if offset_s is not None:
        return Said(f"UTC{offset_s / 3600:+g}")
    if _is_zone(facts.get("zone", "?")):
        return Said(facts["zone"])
    if layout.zone in ("solar", "local") and longitude_deg is not None:
        doubt = "are local, and are taken as those of their longitude" * (layout.zone == "local")
        return Said(f"UTC{round(((longitude_deg + 180) % 360 - 180) / 15):+d}", doubt)
    if layout.zone:
        return Said("UTC", "are local, but it does not name their zone" * (layout.zone != "UTC"))
    title = "\n".join(map(" ".join, header.title)).replace("\u2212", "-")
    zones = [*re.findall(_IN_TITLE, title), *filter(None, map(zone_in, re.findall(_OF_THE_TIMES, title)))]
    zones = [zone for zone in zones if not zone.lower().startswith("iso")]
    return _marked(zones[0] if zones else "")


def _marked(label: str) -> Said:
    if label.upper() in ABBREVIATIONS:
        return Said(f"UTC{ABBREVIATIONS[label.upper()]:+d}", f"are marked {label}, which is taken as North America's")
    return Said(label)


def to_utc(stamps: Stamps, zone: str | None, said: Said, file: str, option: str) -> tuple[Array, list[str], list[str]]:
    """An offset in a cell comes first, then the user's zone, then the file's. Gives the times, notes and warnings."""
    time = stamps.time.copy()
    bare = np.isnan(stamps.offset_s)
    notes = list[str]()
    warnings = list[str]()
    time[~bare] -= stamps.offset_s[~bare].astype(np.int64)
    if stamps.abbreviation in ABBREVIATIONS:
        if zone:
            time, bare = stamps.time.copy(), np.ones(len(time), bool)
        else:
            said = Said("UTC", f"are marked {stamps.abbreviation}, which is taken as North America's")
            warnings.append(f"The times in {file} {said.doubt}. If that is wrong, set {option}.time_zone.")
    elif stamps.abbreviation:
        said = Said(stamps.abbreviation)
    if not bare.any():
        return time, notes, warnings
    if zone is not None:
        if (
            _is_zone(said.zone or "?")
            and not said.doubt
            and fixed_offset_s(said.zone) != fixed_offset_s(zone)
            and said.zone != zone
        ):
            warnings.append(f"{file} gives its zone as {said.zone}, but {option}.time_zone is used, which is {zone}.")
    elif said.zone and not _is_zone(said.zone):
        raise _which_zone(f"the times in {file} are marked {said.zone!r}, which does not tell their zone")
    elif not said.zone and np.any(stamps.offset_s[~bare]):
        raise _which_zone(f"some times in {file} have an offset from UTC and others have none")
    elif not said.zone and (change := _clock_change(time)):
        raise _which_zone(f"the times in {file} jump on {change}, as a clock with summer time does")
    elif said.doubt:
        warnings.append(
            f"The times in {file} {said.doubt}. They are read as {said.zone}; {option}.time_zone sets another."
        )
    else:
        notes.append(
            f"The times in {file} " + (f"are in {said.zone}." if said.zone else "have no zone, and are taken as UTC.")
        )
    zone = zone or said.zone or "UTC"
    offset_s = fixed_offset_s(zone)
    if np.isfinite(offset_s):
        time[bare] -= int(offset_s)
        return time, notes, warnings
    rules = zone_of(zone)
    if rules is None:
        raise _which_zone(f"{zone!r} is neither a zone's full name nor an offset from UTC")
    local = pd.DatetimeIndex(time[bare])
    # In the hour that comes twice, the first of each stamp is summer time.
    is_summer = ~local.duplicated(keep="first" if local[0] <= local[-1] else "last")
    zoned = local.tz_localize(rules, ambiguous=is_summer, nonexistent="NaT")
    if zoned.hasnans:
        raise _which_zone(f"{file} has the time {local[zoned.isna()][0]}, which {zone} skips, so it keeps another zone")
    time[bare] = zoned.tz_convert(None).values
    return time, notes, warnings


def zone_of(text: str) -> tzinfo | None:
    """The zone of a full name or an offset from UTC; None for anything else."""
    offset_s = fixed_offset_s(text)
    if np.isfinite(offset_s):
        return timezone(timedelta(seconds=offset_s))
    try:
        return ZoneInfo(text if "/" in text else "")
    except (ZoneInfoNotFoundError, ValueError, OSError):
        return None


def _is_zone(text: str) -> bool:
    return bool(np.isfinite(fixed_offset_s(text)) or re.fullmatch(r"[A-Za-z]+/[\w/+-]+", text))


def _which_zone(problem: str) -> AmbiguityError:
    offsets = [f"{hours:+03d}:00" for hours in range(-12, 15) if hours]
    names = sorted(name for name in available_timezones() if "/" in name)
    examples = ("UTC", "-05:00", "Europe/Madrid")
    question = Question("time_zone", "time_zone", ("UTC", *offsets, *names), examples=examples, is_open=True)
    return AmbiguityError(problem, question)


def fixed_offset_s(zone: str) -> float:
    """Of `UTC`, `GMT+2` or `-05:00`. NaN for a zone with rules, and for anything else."""
    return offset_seconds(re.sub(r"(?i)^(utc|gmt|z)\s*", "", zone.strip()) or "0")


def _clock_change(time: Array) -> str | None:
    """The day on which the clock goes back an hour early on a Sunday, in a record that otherwise only goes forward."""
    back = np.flatnonzero(np.diff(time) <= np.timedelta64(0))
    days = pd.DatetimeIndex(time[back + 1])
    if len(back) and np.all((days.day_of_week == 6) & np.isin(days.hour, (1, 2)) & np.isin(days.month, (4, 10, 11))):
        return f"{days[0]:%d %B %Y}"
    return None
