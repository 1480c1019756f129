"""Sensors that give one value for longer than the weather would. Their hours are kept, and get a warning."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from airhes_base.notes import with_code

from ..dataset import Array
from ..note_codes import NoteCode
from ..timeline import durations_s, moment
from .derived import wind_speed
from .join import Joined


class _Sensor(NamedTuple):
    name: str
    #: From the quantity's own unit to the one shown.
    unit: str
    factor: float
    #: A spell of one value is suspect from this many hours on.
    hours: float
    #: At or beyond these values the weather itself may rest for long: in a calm, or in fog.
    rests_below: float = -np.inf
    rests_above: float = np.inf
    #: A spell at rest is suspect from this many hours on.
    resting_hours: float = np.inf
    #: At or beyond these values the air is clear, which it may be for any time.
    clear_below: float = -np.inf
    clear_above: float = np.inf


#: The limits are our assumptions.
_SENSORS = {
    "wind": _Sensor("wind", "m/s", 1, 6, rests_below=0.5, resting_hours=48),
    "gust": _Sensor("gust", "m/s", 1, 12, rests_below=0.5),
    "temperature": _Sensor("temperature", "C", 1, 24),
    "dew_point": _Sensor("dew point", "C", 1, 48),
    "humidity": _Sensor("humidity", "%", 100, 24, rests_above=0.945, resting_hours=21 * 24),
    "pressure": _Sensor("pressure", "hPa", 0.01, 48),
    "lwc": _Sensor("LWC", "g/m3", 1, 12, clear_below=0.01),
    "visibility": _Sensor("visibility", "m", 1, 24, rests_below=100, resting_hours=14 * 24, clear_above=9000),
    "cloud_base": _Sensor("cloud base", "m", 1, 48, rests_below=30, resting_hours=14 * 24, clear_above=2500),
}
#: These instruments read the end of their range whenever the air is clear, wherever that end is.
_CLEAR_END = {"lwc": np.min, "visibility": np.max, "cloud_base": np.max}
_FEWEST_SAMPLES = 12
#: A spell is a fault if the rest of the record makes one so long less likely than this, or if it lasts a week.
_CHANCE = 1e-4
_WEEK_H = 168
#: Spells that add up to less than both of these change no figure.
_NEGLIGIBLE_H = 24
_NEGLIGIBLE_SHARE = 0.01


def stuck_sensors(joined: Joined) -> list[str]:
    """A warning for each sensor that sticks. Of a quantity on several levels, only the first that does is named."""
    if len(joined.time) < _FEWEST_SAMPLES:
        return []
    hours = durations_s(joined.time) / 3600
    warnings: dict[str, str] = {}
    is_wind_assumed = bool(with_code(joined.warnings, NoteCode.ASSUMED_WIND))
    for role, place, values in _series(joined):
        if role == "wind" and is_wind_assumed:
            continue
        is_known = ~np.isnan(values)
        if role + place in warnings or is_known.sum() < _FEWEST_SAMPLES:
            continue
        known = values[is_known]
        known_h = hours[is_known]
        spells = _stuck_spells(role, known, known_h)
        if spells:
            warnings[role + place] = _warning(_SENSORS[role], place, spells, joined.time[is_known], known, known_h)
    return list(warnings.values())


def _series(joined: Joined) -> Iterator[tuple[str, str, Array]]:
    """Each sensor's quantity, its place in words, and its values."""
    for key, values in joined.surface.items():
        name, _, height = key.partition("@")
        role = name.rstrip("01")
        place = f" at {height} m" if height else ""
        if role in _SENSORS:
            yield role, place, values
        elif role == "u" and f"wind{key[1:]}" not in joined.surface:
            wind = wind_speed(joined.surface, key[1:])
            if wind is not None:
                yield "wind", place, wind
    for profile in joined.profiles:
        levels = {"wind": wind_speed(profile), "temperature": profile.get("temperature"), "lwc": profile.get("lwc")}
        for role, field in levels.items():
            if field is not None:
                yield from ((role, " on one of the levels", values) for values in field.T if np.ptp(values) != 0)


def _stuck_spells(role: str, values: Array, hours: Array) -> list[slice]:
    """The runs of one value that are both long for this sensor and unlikely by chance (a persistence test)."""
    sensor = _SENSORS[role]
    if role == "wind":  # A frozen cup may flicker about zero.
        values = np.where(values <= sensor.rests_below, 0, values)
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    counts = np.diff(starts, append=len(values))
    if counts.max() < _FEWEST_SAMPLES:
        return []
    spell_h = np.add.reduceat(hours, starts)
    held = values[starts]
    is_resting = (held <= sensor.rests_below) | (held >= sensor.rests_above)
    is_clear = (held <= sensor.clear_below) | (held >= sensor.clear_above)
    if role in _CLEAR_END:
        is_clear |= held == _CLEAR_END[role](held[np.isfinite(held)], initial=held[0])
    is_long = (counts >= _FEWEST_SAMPLES) & (spell_h >= np.where(is_resting, sensor.resting_hours, sensor.hours))
    if len(np.unique(held)) <= 2 and role != "wind":  # A stated constant or a flag, and no measurement.
        return []
    spells = []
    for at in np.flatnonzero(is_long & ~is_clear):
        is_same_value = ~is_long & (held == held[at])
        repeats = max(_share_repeated(counts[~is_long]), _share_repeated(counts[is_same_value]))
        expected_by_chance = len(held) * repeats ** (counts[at] - 1)
        is_unlikely = len(held) > _FEWEST_SAMPLES and expected_by_chance < _CHANCE
        if is_unlikely or spell_h[at] >= _WEEK_H:
            spells.append(slice(starts[at], starts[at] + counts[at]))
    stuck_h = sum(hours[spell].sum() for spell in spells)
    return spells if stuck_h >= min(_NEGLIGIBLE_H, _NEGLIGIBLE_SHARE * hours.sum()) else []


def _share_repeated(counts: Array) -> float:
    """The chance that a sample repeats the one before, from the lengths of spells. Coarse readings often do."""
    return float((counts.sum() - len(counts) + 1) / (counts.sum() + 2))


def _warning(sensor: _Sensor, place: str, spells: list[slice], time: Array, values: Array, hours: Array) -> str:
    longest = max(spells, key=lambda spell: hours[spell].sum())
    is_good = np.isfinite(values)
    for spell in spells:
        is_good[spell] = False
    text = (
        f"The {sensor.name}{place} stays at {_rounded(sensor.factor * np.median(values[longest]))} {sensor.unit} for "
        f"{hours[longest].sum():,.0f} h, from {moment(time[longest][0])} to {moment(time[longest][-1])} UTC, "
        "as a stuck sensor would."
    )
    if len(spells) > 1:
        text += f" There are {len(spells):,} such spells, of {sum(hours[each].sum() for each in spells):,.0f} h in all."
    text += " Those hours are kept."
    if is_good.any() and np.isfinite(values).all():
        mean = sensor.factor * np.average(values, weights=hours)
        good_mean = sensor.factor * np.average(values[is_good], weights=hours[is_good])
        text += f" The mean is {_rounded(mean)} {sensor.unit} with them, and {_rounded(good_mean)} without."
    return f"{text} If the sensor was at fault, delete them from the file."


def _rounded(value: float) -> str:
    return np.format_float_positional(value, precision=4, fractional=False, trim="-")
