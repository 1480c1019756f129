"""The coming days at a place: GFS for the cloud, and ECMWF's members for the spread of the wind."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import xarray as xr

from airhes_base.messages import stored_parts

from ...dataset import Array, WeatherError, assumptions, at_height, warnings
from ...hill import on_hill
from ...options import Estimate, Source
from ...questions import PLACE
from ...reading import Reading
from . import client
from .client import get_reply
from .columns import column, log_origin
from .geocoding import Location, locate, time_zone_of
from .replies import Hours, hours_of, is_whole, levels_hpa, query, variables

_MEMBERS_MODEL = "ecmwf_ifs025_ensemble"
_MEMBERS_HPA = (1000, 925, 850, 700)
#: The service counts today as the first.
_MOST_DAYS = 16


def live_forecast(
    source: Source, estimate: Estimate | None = None, height_m: float | None = None, days: float = 7
) -> list[xr.Dataset]:
    """Get the weather forecast for a place from Open-Meteo, with an ensemble for its wind.

    Parameters
    ----------
    source : Source
        Its `place`, and perhaps `elevation_m` and `hill_m`.
    estimate : Estimate, optional
        How cloud water is estimated from the model's cloud cover.
    height_m : float, optional
        The plant's working height above the ground.
    days : float
        How far ahead it must reach, as far as the service has a forecast. It starts at today's midnight in UTC.

    Returns
    -------
    list of xarray.Dataset
        The main forecast, then the members, each with the same cloud and a wind of its own. If the members cannot be
        had, the main one comes alone, with a warning. Each has the attributes `issued`, the time in UTC at which it was
        fetched, and `time_zone`, the place's; that is UTC, with a warning, if the service does not tell. What the
        service left null is NaN, and the rest of that hour is kept.
    """
    if not source.place:
        raise WeatherError("a live forecast needs a place. Give it with ", PLACE, ".")
    location = locate(source.place, source.elevation_m)
    ahead = {"forecast_days": min(math.ceil(days) + 1, _MOST_DAYS)}
    issued = client.now()
    hours = hours_of(get_reply("forecast", query(location, variables(levels_hpa(location))) | ahead, is_whole))
    joined = column(hours, location, is_forecast=True)
    log_origin(joined)
    at_foot = replace(source, elevation_m=location.elevation_m, hill_m=None)
    main = Reading(joined, at_foot).weather(estimate, height_m)
    notes = assumptions(main)
    cautions = warnings(main)
    zone = time_zone_of(location)
    if not zone:
        cautions.append("Open-Meteo did not tell the place's time zone.")
    try:
        winds = _members_winds(main, hours, location, ahead, cautions)
        notes.append(
            f"{len(winds)} members have the wind of ECMWF's ensemble (CC BY 4.0) on its few levels, and the shape of "
            "the main forecast's wind between them. All have the main forecast's cloud."
        )
    except WeatherError as error:
        winds = []
        cautions.append("The forecast has no members, so it does not show how unsure the wind is: " + error.message)
    main.attrs |= {"time_zone": zone or "UTC", "issued": f"{issued:%Y-%m-%dT%H:%M:%S}"}
    main.attrs |= {"assumptions": "\n".join(notes), "warnings": "\n".join(cautions)}
    note_parts = stored_parts([*notes, *cautions])
    if note_parts:
        main.attrs["note_parts"] = note_parts
    members = [main, *(_with_wind(main, wind) for wind in winds)]
    return [on_hill(member, source.hill_m or 0, estimate, height_m=height_m) for member in members]


def time_now() -> np.datetime64:
    """The present time.

    Returns
    -------
    numpy.datetime64
        In UTC, to the minute.
    """
    return np.datetime64(client.now().replace(tzinfo=None), "m")


def _members_winds(
    main: xr.Dataset, hours: Hours, location: Location, ahead: dict[str, int], cautions: list[str]
) -> list[Array]:
    """Each on (time, height): the main wind, moved to meet the member's at the levels that the members have."""
    ground_m = main.attrs["elevation_m"]
    floor_m = max(main.attrs["elevation_m"], hours.ground_m or 0)
    altitudes_m = {
        hpa: float(pd.Series(hours.members[0].get(f"altitude@{hpa}hPa"), dtype=float).median()) for hpa in _MEMBERS_HPA
    }
    aloft_m = {f"{hpa}hPa": each - ground_m for hpa, each in altitudes_m.items() if each > floor_m + 50}
    if not aloft_m:
        raise WeatherError("their levels are under this ground.")
    knots_m = {"10": floor_m - ground_m + 10} | aloft_m
    names = ["wind_speed_10m", *(f"wind_speed_{level}" for level in aloft_m)]
    ensemble = hours_of(get_reply("members", query(location, names, _MEMBERS_MODEL) | ahead, is_whole))

    time = main["time"].values
    heights_m = main["height"].values
    main_at_levels = np.column_stack([at_height(main, "wind_speed_m_s", each) for each in knots_m.values()])
    weights = np.array([np.interp(heights_m, [*knots_m.values()], row) for row in np.eye(len(knots_m))])
    members = [
        pd.DataFrame({level: member.get(f"wind@{level}", np.nan) for level in knots_m}, ensemble.time).reindex(time)
        for member in ensemble.members
    ]
    has_wind = np.array([member_at_levels[[*aloft_m]].notna().any(axis=1) for member_at_levels in members])
    if not has_wind.any():
        raise WeatherError("they came without a wind aloft.")
    is_covered = has_wind.any(axis=0)
    is_gap = ~has_wind & is_covered  # Where no member has a wind, it is as with no members: the main wind holds.
    has_any = has_wind.any(axis=1)
    count = int(np.sum(~is_covered & np.isfinite(main_at_levels[:, -1])))
    if count:
        cautions.append(f"In {count:,} hours the members have no wind, so they show no spread there.")
    count = int(is_gap[has_any].any(axis=1).sum())
    if count:
        cautions.append(f"{count:,} of the members lack some hours, which are missing in them.")
    main_wind = main["wind_speed_m_s"].values
    return [
        _member_wind(main_wind, main_at_levels, members[number].to_numpy(), weights, is_gap[number])
        for number in np.flatnonzero(has_any)
    ]


def _member_wind(
    main_wind: Array, main_at_levels: Array, member_at_levels: Array, weights: Array, is_gap: Array
) -> Array:
    """On (time, height). Winds at levels are on (time, level), and `weights` takes levels to heights."""
    departure = pd.DataFrame(member_at_levels - main_at_levels).ffill(axis=1).bfill(axis=1).fillna(0).to_numpy()
    moved = np.maximum(main_wind + departure @ weights, 0)
    # Where the main forecast has no wind to move, the member's own stands, linear between its levels.
    own = np.where(np.isnan(member_at_levels) @ weights > 0, np.nan, np.nan_to_num(member_at_levels) @ weights)
    lacks_main = np.isnan(main_wind) | (np.isnan(main_at_levels) @ weights > 0)
    return np.where(is_gap[:, None] | (lacks_main & np.isfinite(own)), own, moved).astype(np.float32)


def _with_wind(main: xr.Dataset, wind: Array) -> xr.Dataset:
    """A gust stays as far above the wind as it is in the main forecast."""
    member = main.assign(wind_speed_m_s=main["wind_speed_m_s"].copy(data=wind))
    if "gust_m_s" in main:
        member["gust_m_s"] = main["gust_m_s"].copy(data=(main["gust_m_s"] - main["wind_speed_m_s"]).values + wind)
    return member
