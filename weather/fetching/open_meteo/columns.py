"""Makes a column of weather from Open-Meteo's hours, with notes on its place, its gaps and its credit."""

from dataclasses import asdict

import numpy as np

from airhes_base.messages import Message

from ...coordinates import distance_km
from ...dataset import WeatherError
from ...questions import ELEVATION, FETCH_ERA5
from ...reading.join import Joined
from ...reading.profile import FAR_M
from ...reading.stations.levels import profiles_from_columns
from ...timeline import moment
from .client import log
from .geocoding import Location
from .missing_hours import Levels, gap_warnings, levels_of, model_ground_m, reopen_holes
from .replies import Hours

#: The gust at 10 m is taken to hold up to the higher of the two winds near the ground.
_GUST_DEPTH_M = 100.5
_HOUR = np.timedelta64(3600, "s")


def column(hours: Hours, location: Location, is_forecast: bool = False) -> Joined:
    """A record runs from its first hour with weather aloft to its last. A forecast runs on for as long as its wind."""
    levels = levels_of(hours, location)
    has_data = levels.has_wind if is_forecast else levels.has_weather
    if not has_data.any():
        raise _nothing_aloft(hours, location, levels)
    first = 0 if is_forecast else int(has_data.argmax())
    last = int(np.flatnonzero(has_data)[-1])
    is_kept = (hours.time >= hours.time[first]) & (hours.time <= hours.time[last])

    fields = dict(hours.members[0])
    for level, hpa in enumerate(levels.hpa):
        if np.isfinite(levels.placed_m[:, level]).any():
            fields[f"altitude@{hpa}hPa"] = levels.placed_m[:, level]
            fields[f"cloud_fraction@{hpa}hPa"] = levels.cloud[:, level]
    # A gust is the highest of the hour before its stamp, and a sample holds from its stamp on.
    gust = fields.pop("gust", np.full(len(hours.time), np.nan))
    fields["gust"] = np.append(np.where(np.diff(hours.time) == _HOUR, gust[1:], np.nan), np.nan)
    ground_m = model_ground_m(hours, location)
    surface, profile = profiles_from_columns(fields, ground_m)
    reopen_holes(profile, levels)
    surface = {role: values[is_kept] for role, values in surface.items()}
    profile = {role: values[is_kept] for role, values in profile.items()}
    gust = surface.pop("gust")[:, None]
    if np.isnan(surface.get("visibility", np.nan)).all():
        surface.pop("visibility", None)
    if location.elevation_m is not None and abs(location.elevation_m - ground_m) > FAR_M:
        surface.pop("visibility", None)  # It tells of fog at another altitude.
    elif np.isfinite(gust).any():
        is_low = profile["altitude"] - ground_m <= _GUST_DEPTH_M
        profile["gust"] = np.where(is_low & np.isfinite(gust), np.fmax(gust, profile["wind"]), np.nan)

    time = hours.time[is_kept]
    what = "the forecast" if is_forecast else "the record"
    span = f"{moment(time[0])[:10]} to {moment(time[-1])[:10]}"
    return Joined(
        time=time,
        profiles=[{role: values.astype(np.float32) for role, values in profile.items()}],
        surface=surface,
        ground_m=ground_m,
        latitude_deg=hours.latitude_deg,
        longitude_deg=hours.longitude_deg,
        files=[f"{what} of {span} for {location.name or location.coordinates} (NOAA GFS, by Open-Meteo.com)"],
        assumptions=[*_about_the_place(hours, location), _credit(location)],
        warnings=gap_warnings(levels, is_kept),
        place=asdict(location)
        | {"cell_latitude_deg": hours.latitude_deg, "cell_longitude_deg": hours.longitude_deg}
        | {"model_elevation_m": hours.ground_m},
    )


def log_origin(joined: Joined) -> None:
    """Say where the weather is from, before anything is made of it."""
    for note in joined.assumptions[:2]:
        log.info(note)


def _about_the_place(hours: Hours, location: Location) -> list[str]:
    at = f"latitude {location.latitude_deg:g}, longitude {location.longitude_deg:g}"
    named = f"The place is taken to be {location.name}, at {at}." if location.name else f"The place is at {at}."
    if location.others:
        named += f" Other matches: {'; '.join(location.others)}."
    away_km = distance_km(location.latitude_deg, location.longitude_deg, hours.latitude_deg, hours.longitude_deg)
    model, true = (
        "not known" if each is None else f"at {each:,.0f} m" for each in (hours.ground_m, location.elevation_m)
    )
    cell = f"The model's cell is {away_km:.0f} km away. Its ground is {model}, and the true ground is {true}."
    if location.elevation_m is None:
        cell += Message(" Give that with ", ELEVATION, ".")
    return [named, cell]


def _credit(location: Location) -> str:
    names = " The place's name is from GeoNames." if location.name else ""
    return (
        "Weather data by Open-Meteo.com (https://open-meteo.com, CC BY 4.0), from NOAA's GFS model. Open-Meteo's "
        f"ground heights are from the Copernicus DEM.{names}"
    )


def _nothing_aloft(hours: Hours, location: Location, levels: Levels) -> WeatherError:
    needed = {"height": levels.altitude_m, "wind": levels.wind, "cloud cover": levels.cloud}
    lacking = [word for word, values in needed.items() if np.isnan(values).all()]
    return WeatherError(
        f"Open-Meteo has no {' or '.join(lacking) or 'weather'} aloft for {location.name or location.coordinates} "
        f"from {moment(hours.time[0])[:10]} to {moment(hours.time[-1])[:10]}. Choose another period, or get ERA5 "
        "with ",
        FETCH_ERA5,
        ".",
    )
