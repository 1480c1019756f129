"""The plain statistics of a record at one height."""

import json
from math import gamma
from typing import Any

import numpy as np
import scipy
import xarray as xr

from airhes_base.arguments import checked

from ..dataset import Array, Floats, WeatherError, assumptions, at_height, place_of, warnings
from ..record_estimates import estimate_codes
from ..timeline import durations_s, usual_step_s

_LOWEST_FLIGHT_M = 50.0


@checked(WeatherError)
def describe(weather: xr.Dataset, height_m: float) -> dict[str, Any]:
    """What a record holds at a height. Means are over time, and leave out what is missing."""
    time = weather["time"].values
    levels = weather["height"].values
    if not len(time):
        raise WeatherError("the weather has no samples. Check the period that was asked for.")
    hours = durations_s(time) / 3600
    notes = warnings(weather)
    if len(levels) > 1 and height_m > levels[-1]:
        notes.append(f"The weather reaches only {levels[-1]:g} m above ground, so the figures are for that height.")
        height_m = float(levels[-1])
    wind = at_height(weather, "wind_speed_m_s", height_m)
    lwc = at_height(weather, "lwc_g_m3", height_m) if "lwc_g_m3" in weather else None
    known = np.isfinite(wind if lwc is None else wind + lwc)
    if lwc is None:
        notes.append("There is no cloud water, so these files cannot drive a run of a cloud-water plant.")
    span_h = (time[-1] - time[0]) / np.timedelta64(1, "h") + hours[-1]
    if usual_step_s(time) > 86400:
        notes.append("The samples are more than a day apart, as monthly means are, so they cannot drive a run.")

    def mean(values: Array | None) -> float | None:
        return float(np.average(values[known], weights=hours[known])) if values is not None and known.any() else None

    profile = _profile(weather, hours)
    flyable = [row for row in profile if row["height_m"] >= _LOWEST_FLIGHT_M and (row["liquid_flux_g_m2_s"] or 0) > 0]
    best = max(flyable, key=lambda row: row["liquid_flux_g_m2_s"]) if len(levels) > 1 and flyable else {}
    return {
        "source": weather.attrs.get("source"),
        **{name: weather.attrs.get(name) for name in ("latitude_deg", "longitude_deg", "elevation_m")},
        "place": place_of(weather),
        "samples": len(time),
        "missing_samples": int(np.sum(~known)),
        "start": time[0],
        "end": time[-1],
        "step_h": usual_step_s(time) / 3600,
        "hours": float(hours[known].sum()),
        "gaps": int(np.sum(np.diff(time) / np.timedelta64(1, "h") > hours[:-1] + 1e-6)),
        "missing_hours": float(span_h - hours[known].sum()),
        "variables": [str(name) for name in weather.data_vars],
        "top_m": float(levels[-1]),
        "height_m": height_m,
        "mean_wind_m_s": mean(wind),
        "highest_wind_m_s": float(wind[known].max()) if known.any() else None,
        "weibull_shape": weibull_shape(wind[known], hours[known]),
        "mean_lwc_g_m3": mean(lwc),
        "cloud_fraction": mean(None if lwc is None else at_height(weather, "cloud_fraction", height_m)),
        "flux_g_m2_s": mean(None if lwc is None else wind * lwc),
        "frost_share": mean(at_height(weather, "temperature_c", height_m) < 0),
        "best_height_m": best.get("height_m"),
        "best_liquid_flux_g_m2_s": best.get("liquid_flux_g_m2_s"),
        "profile": profile,
        "columns": [
            dict(zip(("name", "quantity", "unit"), each, strict=True))
            for each in json.loads(weather.attrs.get("columns", "[]"))
        ],
        "rows_read": int(weather.attrs["rows_read"]) if "rows_read" in weather.attrs else None,
        "rows_left_out": json.loads(weather.attrs.get("rows_left_out", "{}")),
        "estimate": weather.attrs.get("estimate"),
        "estimate_codes": estimate_codes(weather),
        "assumptions": assumptions(weather),
        "warnings": notes,
    }


def weibull_shape(wind: Array, weights: Array) -> float | None:
    """The shape that has this wind's mean and variance. Unlike the likelihood, these are not upset by calms."""
    if len(wind) < 3 or np.ptp(wind) == 0:
        return None
    return shape_for(np.average(wind**2, weights=weights) / np.average(wind, weights=weights) ** 2)


def shape_for(ratio: float) -> float | None:
    """The Weibull shape at which the mean square is this many times the squared mean."""

    def excess(shape: float) -> float:
        return gamma(1 + 2 / shape) / gamma(1 + 1 / shape) ** 2 - ratio

    return float(scipy.optimize.brentq(excess, 0.2, 200)) if excess(0.2) > 0 > excess(200) else None


def _profile(weather: xr.Dataset, hours: Array) -> list[dict[str, Floats]]:
    """Means at each height. The flux is wind times LWC; the liquid flux leaves out what would freeze."""
    rows = []
    for height_m in weather["height"].values.tolist():
        wind, temperature = (at_height(weather, name, height_m) for name in ("wind_speed_m_s", "temperature_c"))
        lwc = at_height(weather, "lwc_g_m3", height_m) if "lwc_g_m3" in weather else np.full(len(hours), np.nan)
        row: dict[str, Floats] = {"height_m": height_m}
        for name, values in (
            ("wind_m_s", wind),
            ("lwc_g_m3", lwc),
            ("flux_g_m2_s", wind * lwc),
            ("liquid_flux_g_m2_s", wind * lwc * (temperature >= 0)),
        ):
            known = np.isfinite(values)
            row[name] = float(np.average(values[known], weights=hours[known])) if known.any() else None
        rows.append(row)
    return rows
