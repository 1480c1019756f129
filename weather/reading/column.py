"""What one file says about one place, before it is joined to others."""

from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..dataset import Array, WeatherError
from ..options import Source


class Used(NamedTuple):
    """What became of a column or a variable of a file. One that was not used has neither quantity nor unit."""

    name: str
    quantity: str | None = None
    unit: str | None = None


@dataclass
class Column:
    """Quantities by their names in `QUANTITIES`, in their own units. A wind at a stated height is as `wind@40`."""

    file: str
    #: UTC, in datetime64[s]. None for a file of fields that never change.
    time: Array | None
    #: On (time, level).
    profile: dict[str, Array] = field(default_factory=dict)
    #: On time.
    surface: dict[str, Array] = field(default_factory=dict)
    #: The pressure of each level in Pa, where the levels are pressure levels.
    levels_pa: Array | None = None
    #: Which samples are preliminary, and so give way to final ones.
    preliminary: Array | bool = False
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    #: Whether that is where instruments stand, and not a model's cell.
    is_station: bool = False
    #: How far another file's cell may lie from this one and still be the same place.
    cell_km: float = 50.0
    #: The names of all that the file holds, for messages.
    holds: list[str] = field(default_factory=list)
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    used: list[Used] = field(default_factory=list)
    #: For a file of rows: how many were read, and how many were left out, by reason.
    rows_read: int = 0
    left_out: dict[str, int] = field(default_factory=dict)
    #: The stations that a table names.
    stations: list[str] = field(default_factory=list)
    #: The height of its wind by what is known of its layout, where the wind's name has none.
    usual_height_m: float | None = None
    #: What the file says that its wind components are in time, in CF's words: "mean" or "point".
    wind_methods: list[str] = field(default_factory=list)


def in_period(time: Array, source: Source) -> Array:
    """Which stamps lie in the period asked for. The end is inclusive: 2019 means up to that year's last moment."""
    inside = np.ones(len(time), bool)
    if source.start is not None:
        inside &= time >= _stamp(source.start, "weather.start")
    if source.end is not None:
        inside &= time < _stamp(source.end, "weather.end") + 1  # One more of its own unit: a year, a month, a minute.
    return inside


def _stamp(text: str, key: str) -> np.datetime64:
    """A time in UTC, in the unit to which it is written."""
    with suppress(ValueError):
        return np.datetime64(text.strip().removesuffix("Z"))
    try:
        return pd.to_datetime(text, format="ISO8601", utc=True).tz_localize(None).to_datetime64()
    except ValueError:
        raise WeatherError(f"{key} is {text!r}. Write it as 2019, 2019-06 or 2019-06-30T12:00.") from None
