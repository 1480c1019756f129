"""Brings a table's times to UTC, by the zone that the user, the cells or the rest of the file give."""

import re
from datetime import timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError, available_timezones

import numpy as np
import pandas as pd

from airhes_base.messages import Question

from ..coordinates import signed_longitude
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


class StatedZone(NamedTuple):
    """What a file says of its zone. A `caveat` ends the sentence that warns of a zone which is only the likeliest."""

    zone: str = ""
    caveat: str = ""


def stated_zone(
    label: str, header: Header, facts: dict[str, str], layout: Layout, longitude_deg: float | None
) -> StatedZone:
    """The label of the time's column comes first, then the title, then what is known of the layout."""
    label = re.sub("(?i)iso ?8601", "", label).strip()
    if label.upper() in ABBREVIATIONS:
        return _from_label(label)
    if label and (_is_zone(label) or not facts.keys() & {"offset_s", "zone"}):
        return StatedZone(label)
    offset_s = number_in(facts.get("offset_s"))
    if offset_s is not None:
        return StatedZone(f"UTC{offset_s / 3600:+g}")
    if _is_zone(facts.get("zone", "?")):
        return StatedZone(facts["zone"])
    if layout.zone in ("solar", "local") and longitude_deg is not None:
        caveat = "are local, and are taken as those of their longitude" if layout.zone == "local" else ""
        hours = round(signed_longitude(longitude_deg) / 15)
        return StatedZone(f"UTC{hours:+d}", caveat)
    if layout.zone == "UTC":
        return StatedZone("UTC")
    if layout.zone:
        return StatedZone("UTC", "are local, but it does not name their zone")
    title = "\n".join(map(" ".join, header.title)).replace("\u2212", "-")
    zones = [*re.findall(_IN_TITLE, title), *filter(None, map(zone_in, re.findall(_OF_THE_TIMES, title)))]
    zones = [zone for zone in zones if not zone.lower().startswith("iso")]
    return _from_label(zones[0] if zones else "")


def _from_label(label: str) -> StatedZone:
    if label.upper() in ABBREVIATIONS:
        return StatedZone(
            f"UTC{ABBREVIATIONS[label.upper()]:+d}", f"are marked {label}, which is taken as North America's"
        )
    return StatedZone(label)


def to_utc(
    stamps: Stamps, zone: str | None, stated: StatedZone, file: str, option: str
) -> tuple[Array, list[str], list[str]]:
    """The times in UTC, with notes and warnings. An offset in a cell counts first, then `zone`, then the file's."""
    time = stamps.time.copy()
    notes = list[str]()
    warnings = list[str]()
    is_local = np.isnan(stamps.offset_s)
    if stamps.abbreviation in ABBREVIATIONS and zone:  # The user's zone overrules an abbreviation.
        is_local[:] = True
    elif stamps.abbreviation in ABBREVIATIONS:
        stated = StatedZone("UTC", f"are marked {stamps.abbreviation}, which is taken as North America's")
        warnings.append(f"The times in {file} {stated.caveat}. If that is wrong, set {option}.time_zone.")
    elif stamps.abbreviation:
        stated = StatedZone(stamps.abbreviation)
    time[~is_local] -= stamps.offset_s[~is_local].astype(np.int64)
    if not is_local.any():
        return time, notes, warnings

    if zone is not None:
        if _contradicts(stated, zone):
            warnings.append(f"{file} gives its zone as {stated.zone}, but {option}.time_zone is used, which is {zone}.")
    else:
        _check_zone_is_clear(stated, time, stamps.offset_s[~is_local], file)
        if stated.caveat:
            warnings.append(
                f"The times in {file} {stated.caveat}. They are read as {stated.zone}; {option}.time_zone sets another."
            )
        elif stated.zone:
            notes.append(f"The times in {file} are in {stated.zone}.")
        else:
            notes.append(f"The times in {file} have no zone, and are taken as UTC.")
    time[is_local] = _from_local(time[is_local], zone or stated.zone or "UTC", file)
    return time, notes, warnings


def _contradicts(stated: StatedZone, zone: str) -> bool:
    """Whether the file clearly states another zone than the user's."""
    is_clear = _is_zone(stated.zone or "?") and not stated.caveat
    return is_clear and stated.zone != zone and fixed_offset_s(stated.zone) != fixed_offset_s(zone)


def _check_zone_is_clear(stated: StatedZone, time: Array, offsets_s: Array, file: str) -> None:
    """Ask for the zone, if the file names it vaguely, or names none and shows signs of local time."""
    if stated.zone:
        if not _is_zone(stated.zone):
            raise _which_zone(f"the times in {file} are marked {stated.zone!r}, which does not tell their zone")
        return
    if np.any(offsets_s):
        raise _which_zone(f"some times in {file} have an offset from UTC and others have none")
    change = _clock_change(time)
    if change:
        raise _which_zone(f"the times in {file} jump on {change}, as a clock with summer time does")


def _from_local(time: Array, zone: str, file: str) -> Array:
    offset_s = fixed_offset_s(zone)
    if np.isfinite(offset_s):
        return time - int(offset_s)
    rules = zone_of(zone)
    if rules is None:
        raise _which_zone(f"{zone!r} is neither a zone's full name nor an offset from UTC")
    local = pd.DatetimeIndex(time)
    # In the hour that comes twice, the first of each stamp is summer time.
    is_summer = ~local.duplicated(keep="first" if local[0] <= local[-1] else "last")
    zoned = local.tz_localize(rules, ambiguous=is_summer, nonexistent="NaT")
    if zoned.hasnans:
        raise _which_zone(f"{file} has the time {local[zoned.isna()][0]}, which {zone} skips, so it keeps another zone")
    return np.asarray(zoned.tz_convert(None).values)


def zone_of(text: str) -> tzinfo | None:
    """The time zone that a text names.

    Parameters
    ----------
    text : str
        A full name, such as ``America/Santiago``, or an offset from UTC, such as ``-05:00`` or ``GMT+2``.

    Returns
    -------
    tzinfo or None
        None for anything else. An abbreviation such as ``CST`` is refused, as it stands for several zones.
    """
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
    """Seconds ahead of UTC, for `UTC`, `GMT+2` or `-05:00`. NaN for a zone with summer time, and for any other text."""
    return offset_seconds(re.sub(r"(?i)^(utc|gmt|z)\s*", "", zone.strip()) or "0")


def _clock_change(time: Array) -> str | None:
    """The day on which the clock goes back an hour early on a Sunday, in a record that otherwise only goes forward."""
    back = np.flatnonzero(np.diff(time) <= np.timedelta64(0))
    days = pd.DatetimeIndex(time[back + 1])
    if len(back) and np.all((days.day_of_week == 6) & np.isin(days.hour, (1, 2)) & np.isin(days.month, (4, 10, 11))):
        return f"{days[0]:%d %B %Y}"
    return None
