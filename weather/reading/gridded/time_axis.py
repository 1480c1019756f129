"""The time axis of a NetCDF file, in any calendar, as UTC stamps."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr

from ...dataset import Array, WeatherError, check_size
from ...questions import which_column

_NAMES = ("valid_time", "times", "time", "xtime", "t", "date")
_SECONDS = {"s": 1, "sec": 1, "second": 1, "min": 60, "minute": 60, "h": 3600, "hr": 3600, "hour": 3600, "day": 86400}


class Clock(NamedTuple):
    """The time axis of a file."""

    #: None where the file has one time and no axis for it.
    dim: str | None
    #: NaT for a stamp that is missing or has no real date. None where the file has no time at all.
    time: Array | None
    assumptions: list[str]
    #: The start and the end of the interval that each stamp stands for, on (time, 2), where the file gives them.
    bounds: Array | None = None
    warnings: tuple[str, ...] = ()


def read_clock(dataset: xr.Dataset, mapped: str | None, file: str, option: str = "weather") -> Clock:
    """Find a file's time variable, and decode it to UTC.

    Parameters
    ----------
    dataset : xarray.Dataset
        As `opened` gives it, with times as numbers.
    mapped : str or None
        The variable's name, if the user has given it.
    file : str
        The file's name, for messages.
    option : str
        The scenario table in which the user can name the variable.

    Returns
    -------
    Clock
        Times in a model's calendar, such as one of 360 days, are laid on the real one.
    """
    by_name = {str(name).lower(): str(name) for name in dataset.variables}
    names = [by_name[name] for name in (str(mapped).lower(), *_NAMES) if name in by_name]
    names += [
        str(name)
        for name, v in dataset.variables.items()
        if v.attrs.get("standard_name") == "time" or v.attrs.get("axis") == "T"
    ]
    counted = [
        str(name) for name, v in dataset.variables.items() if v.ndim == 1 and " since " in str(v.attrs.get("units"))
    ]
    names += sorted(counted, key=lambda name: name not in dataset.dims)  # ARM's older files have only a time_offset.
    names = [name for name in names if name.lower() != "t" or dataset[name].dims == (name,)]
    if not names:
        return Clock(None, None, [])
    variable = dataset.variables[names[0]]
    check_size(variable.size)
    if variable.ndim > 1:
        variable = variable.squeeze()
    if variable.ndim > 1:
        raise WeatherError(
            f"{file} holds several forecasts, with time on {variable.dims}. Save one forecast, or a reanalysis."
        )
    dim = str(variable.dims[0]) if variable.ndim else None
    try:
        time, notes = _decode(dataset, variable)
    except (ValueError, OverflowError, KeyError, TypeError) as error:
        raise WeatherError(
            f"the time in {file} ({names[0]}, in {variable.attrs.get('units', 'no unit')!r}) cannot be "
            "read. Give it CF units such as 'hours since 2020-01-01', or name the right variable with ",
            which_column(option, "time", dataset.variables),
            ".",
        ) from error
    name = str(variable.attrs.get("bounds", f"{names[0]}_bnds"))
    if name not in dataset.variables or _has_only_instants(dataset):
        return Clock(dim, time, notes)
    bounds = _bounds(dataset, variable, dataset.variables[name], time)
    if bounds is None:
        warning = f"The time bounds of {file} ({name}) do not hold its stamps, so each sample starts at its stamp."
        return Clock(dim, time, notes, warnings=(warning,))
    return Clock(dim, time, notes, bounds)


def _has_only_instants(dataset: xr.Dataset) -> bool:
    methods = " ".join(str(variable.attrs.get("cell_methods", "")) for variable in dataset.data_vars.values())
    return set(re.findall(r"time: *(?:\w+: *)*(\w+)", methods)) == {"point"}


def _bounds(dataset: xr.Dataset, stamps: xr.Variable, bounds: xr.Variable, time: Array) -> Array | None:
    """Bounds have the unit and the calendar of their stamps. None if they make no sense."""
    if bounds.size != 2 * len(time) or not set(stamps.dims) <= set(bounds.dims):
        return None
    attrs = stamps.attrs | (bounds.attrs if " since " in str(bounds.attrs.get("units")) else {})
    try:
        decoded, _ = _decode(dataset, xr.Variable("n", bounds.transpose(*stamps.dims, ...).values.ravel(), attrs))
    except (ValueError, OverflowError, KeyError, TypeError):
        return None
    pairs = np.sort(decoded.reshape(-1, 2), axis=1)
    pairs[np.isnat(time)] = np.datetime64("NaT")
    return pairs if np.all(np.isnat(time) | ((pairs[:, 0] <= time) & ~(pairs[:, 1] < time))) else None


def _decode(dataset: xr.Dataset, variable: xr.Variable) -> tuple[Array, list[str]]:
    """A time variable as datetime64[s], and notes of what had to be assumed."""
    values = np.atleast_1d(variable.values)
    unit = str(variable.attrs.get("units", "")).strip()
    if values.dtype.kind in "SUO":  # WRF writes 2005-09-21_00:00:00.
        text = np.char.replace(values.astype(str), "_", "T")
        return pd.to_datetime(text, format="ISO8601", utc=True).tz_localize(None).values.astype("datetime64[s]"), []
    known = np.isfinite(values) & (np.abs(values) < 1e19)
    time = np.full(len(values), np.datetime64("NaT"), "datetime64[s]")
    if " since " not in unit:  # ECMWF's single-column files count from their first date.
        start = np.datetime64(pd.to_datetime(str(int(np.ravel(dataset["date"].values)[0])), format="%Y%m%d"), "s")
        unit_s = _SECONDS[unit.removesuffix("s") or "s"]
        time[known] = start + np.round(values[known].astype(float) * unit_s).astype(np.int64)
        return time, [f"Time is in bare {unit}, taken to count from the first date, {start} UTC."]

    calendar = str(variable.attrs.get("calendar", "standard")).lower()
    numbers = values[known].astype(float) if values.dtype.kind == "f" else values[known]
    if calendar in ("standard", "gregorian", "proleptic_gregorian"):
        coded = xr.Dataset({"time": ("n", numbers, {"units": unit, "calendar": calendar})})
        decoded = xr.decode_cf(coded)["time"].values
        if decoded.dtype.kind == "M":
            time[known] = decoded + np.timedelta64(500, "ms")
            return time, []
    time[known] = _on_real_calendar(numbers, unit, calendar)
    return time, [f"The {calendar} calendar is laid on the real one. Days that only one of them has are left out."]


def _on_real_calendar(numbers: Array, unit: str, calendar: str) -> Array:
    """The times of a model's calendar, with NaT for a day that the real one lacks."""
    import cftime  # noqa: PLC0415 - only odd calendars need it

    dates = cftime.num2date(numbers, unit, calendar)
    year, month, day, day_of_year = (
        np.array([getattr(date, part) for date in dates]) for part in ("year", "month", "day", "dayofyr")
    )
    seconds = np.array(
        [round(date.hour * 3600 + date.minute * 60 + date.second + date.microsecond / 1e6) for date in dates]
    )
    years = (year - 1970).astype("datetime64[Y]")
    if calendar == "360_day":
        days = years.astype("datetime64[D]") + (day_of_year - 1) * 365 // 360
    else:
        months = years.astype("datetime64[M]") + (month - 1)
        days = months.astype("datetime64[D]") + (day - 1)
        days[days.astype("datetime64[M]") != months] = np.datetime64("NaT")
    return np.asarray(days.astype("datetime64[s]") + seconds)
