"""The plain statistics of a record at one height."""

import json
from typing import Any

import numpy as np
import xarray as xr

from airhes_base.arguments import checked

from ..dataset import Array, Floats, WeatherError, assumptions, at_height, place_of, warnings
from ..record_estimates import estimate_codes
from ..timeline import durations_s, usual_step_s
from .weibull import weibull_shape

_LOWEST_FLIGHT_M = 50.0


@checked(WeatherError)
def describe(weather: xr.Dataset, height_m: float) -> dict[str, Any]:
    """Summarise a record at one height, as `airhes weather inspect` does.

    Parameters
    ----------
    weather
        A weather record. It may lack cloud water.
    height_m
        In m above ground. Above the record's top, the figures are for that top, with a warning.

    Returns
    -------
    dict
        Means are over time, and leave out missing samples. A figure that the record cannot give is None.

        - Where it is from: `source`, `place`, `latitude_deg`, `longitude_deg`, `elevation_m`.
        - Its extent: `start`, `end`, `samples`, `step_h`, `hours`, `missing_samples`, `gaps`, `missing_hours`,
          `variables`, `top_m`.
        - At `height_m`: `mean_wind_m_s`, `highest_wind_m_s`, `weibull_shape`, `mean_lwc_g_m3`, `cloud_fraction`,
          `frost_share`, and `flux_g_m2_s`, which is the mean of wind times LWC.
        - By height: `profile`, and `best_height_m`, which has the most flux above 0 C (`best_liquid_flux_g_m2_s`).
        - How it was read: `columns`, `rows_read`, `rows_left_out`, `estimate`, `estimate_codes`, `assumptions`,
          `warnings`.

    Raises
    ------
    WeatherError
        If the record has no samples.
    """
    time = weather["time"].values
    levels = weather["height"].values
    if not len(time):
        raise WeatherError("the weather has no samples. Check the period that was asked for.")
    notes = warnings(weather)
    if len(levels) > 1 and height_m > levels[-1]:
        notes.append(f"The weather reaches only {levels[-1]:g} m above ground, so the figures are for that height.")
        height_m = float(levels[-1])
    if "lwc_g_m3" not in weather:
        notes.append("There is no cloud water, so these files cannot drive a run of a cloud-water plant.")
    if usual_step_s(time) > 86400:
        notes.append("The samples are more than a day apart, as monthly means are, so they cannot drive a run.")

    hours = durations_s(time) / 3600
    is_known = np.isfinite(at_height(weather, "wind_speed_m_s", height_m))
    if "lwc_g_m3" in weather:
        is_known &= np.isfinite(at_height(weather, "lwc_g_m3", height_m))
    return {
        "source": weather.attrs.get("source"),
        **{name: weather.attrs.get(name) for name in ("latitude_deg", "longitude_deg", "elevation_m")},
        "place": place_of(weather),
        **_extent(time, hours, is_known),
        "variables": [str(name) for name in weather.data_vars],
        "top_m": float(levels[-1]),
        "height_m": height_m,
        **_at_one_height(weather, height_m, hours, is_known),
        **_by_height(weather, hours),
        **_how_it_was_read(weather),
        "warnings": notes,
    }


def _extent(time: Array, hours: Array, is_known: Array) -> dict[str, Any]:
    span_h = (time[-1] - time[0]) / np.timedelta64(1, "h") + hours[-1]
    steps_h = np.diff(time) / np.timedelta64(1, "h")
    known_h = hours[is_known].sum()
    return {
        "samples": len(time),
        "missing_samples": int(np.sum(~is_known)),
        "start": time[0],
        "end": time[-1],
        "step_h": usual_step_s(time) / 3600,
        "hours": float(known_h),
        "gaps": int(np.sum(steps_h > hours[:-1] + 1e-6)),
        "missing_hours": float(span_h - known_h),
    }


def _at_one_height(weather: xr.Dataset, height_m: float, hours: Array, is_known: Array) -> dict[str, float | None]:
    wind = at_height(weather, "wind_speed_m_s", height_m)
    figures = {
        "mean_wind_m_s": _mean(wind, hours, is_known),
        "highest_wind_m_s": float(wind[is_known].max()) if is_known.any() else None,
        "weibull_shape": weibull_shape(wind[is_known], hours[is_known]),
        "mean_lwc_g_m3": None,
        "cloud_fraction": None,
        "flux_g_m2_s": None,
        "frost_share": _mean(at_height(weather, "temperature_c", height_m) < 0, hours, is_known),
    }
    if "lwc_g_m3" in weather:
        lwc = at_height(weather, "lwc_g_m3", height_m)
        figures["mean_lwc_g_m3"] = _mean(lwc, hours, is_known)
        figures["cloud_fraction"] = _mean(at_height(weather, "cloud_fraction", height_m), hours, is_known)
        figures["flux_g_m2_s"] = _mean(wind * lwc, hours, is_known)
    return figures


def _by_height(weather: xr.Dataset, hours: Array) -> dict[str, Any]:
    profile = [_means_at(weather, height_m, hours) for height_m in weather["height"].values.tolist()]
    flyable = [row for row in profile if row["height_m"] >= _LOWEST_FLIGHT_M and (row["liquid_flux_g_m2_s"] or 0) > 0]
    best = max(flyable, key=lambda row: row["liquid_flux_g_m2_s"]) if len(profile) > 1 and flyable else {}
    return {
        "best_height_m": best.get("height_m"),
        "best_liquid_flux_g_m2_s": best.get("liquid_flux_g_m2_s"),
        "profile": profile,
    }


def _means_at(weather: xr.Dataset, height_m: float, hours: Array) -> dict[str, Floats]:
    """One row of the profile. The flux is wind times LWC; the liquid flux leaves out what would freeze."""
    wind = at_height(weather, "wind_speed_m_s", height_m)
    lwc = at_height(weather, "lwc_g_m3", height_m) if "lwc_g_m3" in weather else np.full(len(hours), np.nan)
    is_liquid = at_height(weather, "temperature_c", height_m) >= 0
    flux = wind * lwc
    series = {"wind_m_s": wind, "lwc_g_m3": lwc, "flux_g_m2_s": flux, "liquid_flux_g_m2_s": flux * is_liquid}
    return {"height_m": height_m} | {name: _mean(values, hours, np.isfinite(values)) for name, values in series.items()}


def _how_it_was_read(weather: xr.Dataset) -> dict[str, Any]:
    columns = json.loads(weather.attrs.get("columns", "[]"))
    return {
        "columns": [{"name": name, "quantity": quantity, "unit": unit} for name, quantity, unit in columns],
        "rows_read": int(weather.attrs["rows_read"]) if "rows_read" in weather.attrs else None,
        "rows_left_out": json.loads(weather.attrs.get("rows_left_out", "{}")),
        "estimate": weather.attrs.get("estimate"),
        "estimate_codes": estimate_codes(weather),
        "assumptions": assumptions(weather),
    }


def _mean(values: Array, hours: Array, is_known: Array) -> float | None:
    return float(np.average(values[is_known], weights=hours[is_known])) if is_known.any() else None
