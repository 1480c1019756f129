"""The log of a run, sample by sample, and its sums by period."""

import calendar
from bisect import bisect_left, bisect_right
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from airhes_base.lazy_arrays import LONG, lazy
from weather.dataset import Array

from .engine.log import Ledger, Log
from .engine.plant import RATES
from .engine.state import MODES, OPERATING
from .engine.vocabulary import Vocabulary
from .names import attributes_of
from .settings import SimulationError
from .summary import total_name

_MEANINGS = {
    "hours": "time for which the sample holds; 0 if it is missing",
    "mode": "the mode that takes most of the sample",
    "cause": "the cause of most of the sample's grounded time",
    "operating_share": "share of the sample spent operating",
    "height_m": "mean height above ground",
    "tether_m": "mean length of tether paid out",
    "wind_speed_m_s": "wind at the height where the plant works, or would work",
    "lwc_g_m3": "mean liquid water content at the height where the plant works, or would work",
    "temperature_c": "temperature at the height where the plant works, or would work",
    "tension_n": "mean tension at the top of the tether",
    "peak_tension_n": "highest tension in the sample, with gusts",
    "ice_kg": "mean load of ice",
}
_CODED = ("mode", "cause")
_RATE_ENDINGS = ("_per_h", "_kw")
SEASONS = ("DJF", "MAM", "JJA", "SON")


def build_series(log: Log) -> xr.Dataset:
    """A long series is lazy: each part of a column is worked out from the ledgers when it is read."""
    count = len(log.stamps_ms)
    columns = {}
    for name in _column_names(log):
        read = partial(_labelled_column, log, name)
        kind = object if name in _CODED else float
        columns[name] = lazy((count,), kind, read, cache=False) if count > LONG else read(range(count))
    return as_dataset(log, columns)


def in_vocabulary(series: xr.Dataset, vocabulary: Vocabulary) -> xr.Dataset:
    """A series with only the columns that the plant has, and with its names for the modes."""
    if not vocabulary.dropped and not vocabulary.renamed:
        return series
    modes = series["mode"].values.copy()
    for mode in vocabulary.renamed.keys() & MODES:
        modes[modes == mode] = vocabulary.name_of(mode)
    return series.drop_vars(vocabulary.dropped, errors="ignore").assign(mode=series["mode"].copy(data=modes))


def _column_names(log: Log) -> list[str]:
    names = [*_CODED, "hours"]
    if log.ledgers:
        first = log.ledgers[0]
        names += ["operating_share", *dict.fromkeys(RATES) | first.outputs, "winch_kw", *first.states]
    return names


def as_dataset(log: Log, columns: dict[str, Any]) -> xr.Dataset:
    """Columns with a value for each sample of a log, with their units and meanings."""
    variables = {}
    for name, values in columns.items():
        attrs = attributes_of(name)
        if name in _MEANINGS:
            attrs["comment"] = _MEANINGS[name]
        if name in _CODED:
            del attrs["units"]
        variables[name] = "time", values, attrs
    time = "time", log.stamps_ms.view("datetime64[ms]").astype("datetime64[s]"), {"standard_name": "time"}
    return xr.Dataset(variables, {"time": time})


def _labelled_column(log: Log, name: str, samples: range) -> Array:
    values = _column(log, name, samples)
    if name not in _CODED:
        return values
    labels = [*MODES, "missing"] if name == "mode" else log.causes.names
    return np.array(labels, object)[values]


def _column(log: Log, name: str, samples: range) -> Array:
    first = log.first_row + samples[0]
    stop = log.first_row + samples[-1] + 1
    if_missing = {"mode": len(MODES), "cause": 0, "hours": 0.0}.get(name, np.nan)
    values = np.full(stop - first, if_missing)
    for index in range(max(bisect_right(log.first_rows, first) - 1, 0), bisect_left(log.first_rows, stop)):
        ledger = log.ledgers[index]
        steps = slice(*ledger.row.searchsorted((first, stop)))
        rows = ledger.row[steps]
        if len(rows):
            values[rows - first] = _by_sample(ledger, name, steps)[rows - rows[0]]
    return values[:: samples.step]


def _by_sample(ledger: Ledger, name: str, steps: slice) -> Array:
    """A value for each row from the first of these part-steps to the last. That of a missing row means nothing."""
    sample = ledger.row[steps] - ledger.row[steps.start]
    hours = ledger.hours[steps]
    if name in _CODED:
        codes = getattr(ledger, name)[steps].astype(np.intp)
        counted = hours * (codes > 0) if name == "cause" else hours
        size = int(codes.max()) + 1
        return np.bincount(sample * size + codes, counted, (sample[-1] + 1) * size).reshape(-1, size).argmax(axis=1)
    if name == "peak_tension_n":
        peaks = np.zeros(sample[-1] + 1)
        np.maximum.at(peaks, sample, ledger.states[name][steps])
        return peaks
    if name == "hours":
        return np.bincount(sample, hours)
    if name == "winch_kw":
        amounts = ledger.winch_kwh[steps]
    elif name in ledger.states:
        amounts = ledger.states[name][steps] * hours
    else:
        rate = ledger.outputs[name][steps] if name in ledger.outputs else name == "operating_share"
        amounts = rate * (ledger.mode[steps] == OPERATING) * hours
    return np.bincount(sample, amounts) / np.maximum(np.bincount(sample, hours), 1e-300)


def sums_by_day(series: xr.Dataset) -> pd.DataFrame:
    """A sample counts in the UTC day in which it starts. Days with no known weather are left out."""
    hours = series["hours"].values
    day = series["time"].values.astype("datetime64[D]")
    first = day[0]
    day = (day - day[0]).view(np.int64)
    rates = [str(name) for name in series.data_vars if str(name).endswith(_RATE_ENDINGS) and name != "winch_kw"]
    names = {total_name(name): name for name in rates} | {"availability": "operating_share"}
    sums = {"hours": np.bincount(day, hours)} | {
        total: np.bincount(day, np.where(hours > 0, series[name].values * hours, 0)) for total, name in names.items()
    }
    days = (first + np.arange(day[-1] + 1)).astype("datetime64[s]")
    return pd.DataFrame(sums, pd.DatetimeIndex(days))[sums["hours"] > 0]


def totals_by(days: pd.DataFrame, by: str) -> pd.DataFrame:
    """From the sums of each day."""
    time = pd.DatetimeIndex(days.index)
    periods = {"day": time, "month": time.month, "season": time.month % 12 // 3, "year": time.year}
    if by not in list(periods):
        raise SimulationError(f"totals are by day, month, season or year, not by {by!r}.")
    table = days.groupby(periods[by].rename(by)).sum()
    table["availability"] /= table["hours"]
    table["water_m3_per_h"] = table["water_m3"] / table["hours"]
    table["power_kw"] = table["energy_kwh"] / table["hours"]
    labels = {"month": dict(enumerate(calendar.month_abbr)), "season": dict(enumerate(SEASONS))}
    return table.rename(index=labels.get(by, {}))
