"""Weather that was measured on the plant itself."""

import numpy as np
import xarray as xr

from weather import durations_s
from weather.dataset import Array, assemble

from .telemetry import Columns

_FIELDS = {"wind": "wind_speed_m_s", "lwc": "lwc_g_m3", "temperature": "temperature_c"}
_FROST_FREE_C = 10.0


def has_weather(readings: Columns) -> bool:
    """Whether a log has both its own wind and its own cloud water."""
    return bool(np.isfinite(readings["wind"]).any() and np.isfinite(readings["lwc"]).any())


def onboard_weather(rows: Columns, height_m: float, air_density_kg_m3: float) -> xr.Dataset:
    """The log's own wind and cloud water as a record."""
    start_s, end_s = _wind_intervals(rows)
    wind, lwc, temperature = (sample_means(rows, rows[name], start_s, end_s) for name in _FIELDS)
    lwc = np.maximum(lwc, 0)
    fields = {
        "wind_speed_m_s": wind,
        "lwc_g_m3": lwc,
        "cloud_fraction": 1.0 * (lwc > 0),
        "temperature_c": np.nan_to_num(temperature, nan=_FROST_FREE_C),
        "air_density_kg_m3": np.full(len(lwc), air_density_kg_m3),
    }
    note = (
        "The weather is the log's own. It is taken to hold at every height, with an air density of "
        f"{air_density_kg_m3:g} kg/m3 (weather.air_density_kg_m3)."
    )
    on_one_level = {name: values[:, None] for name, values in fields.items()}
    time = start_s.view("datetime64[s]")
    return assemble(time, np.array([height_m]), on_one_level, "the weather in the log", [note])


def _wind_intervals(rows: Columns) -> tuple[Array, Array]:
    """The start and the end of each wind reading."""
    windy = np.flatnonzero(np.isfinite(rows["wind"]))
    firsts = np.flatnonzero(np.diff(rows["wind_from_s"][windy], prepend=-np.inf))
    return rows["start_s"][windy[firsts]], rows["end_s"][windy[np.append(firsts[1:], 0) - 1]]


def overlaid(record: xr.Dataset, rows: Columns) -> xr.Dataset:
    """A record in which what the plant measured takes the place of the same quantity, at every height."""
    if not any(np.isfinite(rows[name]).any() for name in _FIELDS):
        return record
    start_s = record["time"].values.astype("datetime64[s]").view(np.int64)
    end_s = start_s + durations_s(record["time"].values)
    from_s, to_s = _wind_intervals(rows) if np.isfinite(rows["wind"]).any() else (rows["start_s"], rows["end_s"])
    if np.median(to_s - from_s) > np.median(end_s - start_s):
        return record  # Its means would hide what the record resolves.
    changed = {}
    for name, field in _FIELDS.items():
        measured = xr.DataArray(sample_means(rows, rows[name], start_s, end_s), dims="time")
        changed[field] = record[field].where(measured.isnull(), measured.clip(0) if name == "lwc" else measured)
    fraction = record["cloud_fraction"]
    return record.assign(changed | {"cloud_fraction": fraction.where(fraction > 0, 1.0 * (changed["lwc_g_m3"] > 0))})


def integrals(start_s: Array, end_s: Array, values: Array, from_s: Array, to_s: Array) -> Array:
    """Integrate values that hold from `start_s` to `end_s` over the intervals `from_s` to `to_s`, in value-hours."""
    if not len(values):
        return np.zeros(len(from_s))
    totals = np.append(0, np.cumsum(values * ((end_s - start_s) / 3600)))
    knots = np.column_stack([start_s, end_s]).ravel()
    totals_at_knots = np.column_stack([totals[:-1], totals[1:]]).ravel()
    return np.interp(to_s, knots, totals_at_knots) - np.interp(from_s, knots, totals_at_knots)


def sample_means(rows: Columns, values: Array, start_s: Array, end_s: Array) -> Array:
    """The mean of a log's values over each sample of weather; NaN where it has none."""
    known = np.isfinite(values)
    held = rows["start_s"][known], rows["end_s"][known]
    hours = integrals(*held, np.ones(known.sum()), start_s, end_s)
    means = integrals(*held, values[known], start_s, end_s) / np.where(hours > 1e-6, hours, np.nan)
    return means.astype(np.float32).astype(float)  # Rounds away the noise of long running sums.
