"""From what a user calls a place to its coordinates, its ground and its time zone."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from zoneinfo import available_timezones

from ...coordinates import coordinates_in
from ...dataset import WeatherError
from ...questions import EXAMPLE_PLACE, PLACE
from ..cache import Reply, cached_reply
from .client import NoRouteError, cached_or_stale, feed_folder, get_reply
from .regions import RegionMatch, is_code, plain, region_match

_OTHERS = 5
_LOWEST_M = -500
_HIGHEST_M = 9000


@dataclass(frozen=True)
class Location:
    """A place on the ground, as `locate` finds it.

    Attributes
    ----------
    latitude_deg, longitude_deg : float
        With south and west negative.
    elevation_m : float or None
        The true ground above sea level, if the service knows it.
    name : str or None
        For a place that was given by name: that name in full.
    others : tuple of str
        The first few other places that the name may have meant.
    time_zone : str or None
        Such as ``America/Santiago``.
    """

    latitude_deg: float
    longitude_deg: float
    elevation_m: float | None = None
    name: str | None = None
    others: tuple[str, ...] = ()
    time_zone: str | None = None

    @property
    def coordinates(self) -> str:
        return f"{self.latitude_deg:.10g},{self.longitude_deg:.10g}"

    @property
    def query(self) -> dict[str, object]:
        return {"latitude": self.latitude_deg, "longitude": self.longitude_deg}


def locate(place: str, elevation_m: float | None = None) -> Location:
    """Find the place that coordinates or a name stand for. The answer is cached, so a name always means the same.

    Parameters
    ----------
    place : str
        ``"-20.3,-70.1"``, or a town with its regions after commas, as ``"Iquique, Chile"``.
    elevation_m : float, optional
        The ground above sea level. By default the service is asked.

    Returns
    -------
    Location
        Of several towns with the name, the one whose region fits best, and then the largest.

    Raises
    ------
    WeatherError
        If no such place is known. Its `question` offers the towns of that name in other regions.
    """
    given = coordinates_in(place)
    found = _geocoded(place) if given is None else Location(*given)
    found = replace(found, latitude_deg=round(found.latitude_deg, 4), longitude_deg=round(found.longitude_deg, 4))
    if elevation_m is None:
        elevation_m = _ground_m(found) if found.elevation_m is None else found.elevation_m
    return replace(found, elevation_m=elevation_m)


def time_zone_of(location: Location) -> str | None:
    """The place's zone, or None. It has a request of its own: with the weather, `timezone` would shift the times."""
    if location.time_zone:
        return location.time_zone
    with suppress(WeatherError):
        query = location.query | {"timezone": "auto", "forecast_days": 1, "hourly": "temperature_2m"}
        path = feed_folder() / location.coordinates / "zone.json.gz"
        reply = cached_reply(
            path, lambda: {"timezone": get_reply("forecast", query).get("timezone")}, lambda each: bool(_zone(each))
        )
        return _zone(reply)
    return None


def _geocoded(place: str) -> Location:
    """Of the matches in the regions after the name: an exact one, in the region that fits best, and the largest."""
    name, *regions = [part.strip() for part in place.split(",") if part.strip()]
    try:
        every = _searched(name, lambda reply: bool(_matches(reply)))
    except NoRouteError:
        raise WeatherError("this server does not look up names. Give the place as LAT,LON: ", EXAMPLE_PLACE) from None
    confirmed = _in_region(name, regions[0], every) if every and regions else []
    every += [each for each in confirmed if each not in every]
    every.sort(key=lambda each: (plain(each["name"]) != plain(name), -_number(each.get("population"), 0)))

    def fits(match: Reply) -> list[RegionMatch]:
        return [region_match(match, region, region == regions[0] and match in confirmed) for region in regions]

    fitting = [each for each in every if RegionMatch.NONE not in fits(each)]
    fitting.sort(key=lambda each: (plain(each["name"]) != plain(name), fits(each)))
    if not fitting:
        raise _unknown_place(place, every)
    best = fitting[0]
    others = [each for each in fitting + every if each is not fitting[0]]
    return Location(
        best["latitude"],
        best["longitude"],
        _on_earth(best.get("elevation")),
        _full_name(best),
        tuple(dict.fromkeys(map(_listed, others)))[:_OTHERS],
        _zone(best),
    )


def _unknown_place(place: str, namesakes: list[Reply]) -> WeatherError:
    """It asks which place is meant, if there are towns of that name in other regions."""
    advice = "Write a town, a comma and its country in English, or give coordinates"
    if not namesakes:
        return WeatherError(f"no place is known as {place!r}. {advice}: ", EXAMPLE_PLACE)
    labels = {f"{each['latitude']:.4f},{each['longitude']:.4f}": _listed(each) for each in namesakes}
    question = replace(
        PLACE,
        choices=tuple(labels),
        labels=tuple(labels.values()),
        examples=("-20.3,-70.1",),
        flag=EXAMPLE_PLACE.terminal,
    )
    first_few = "; ".join(map(_listed, namesakes[:_OTHERS]))
    return WeatherError(f"no place is known as {place!r}. There is {first_few}. {advice}, with ", question)


def _in_region(name: str, region: str, every: list[Reply]) -> list[Reply]:
    """What the service finds as "Town, Region". It knows more abbreviations, and towns too small to be in `every`."""
    has_match = any(
        plain(each["name"]) == plain(name) and region_match(each, region) != RegionMatch.NONE for each in every
    )
    if not has_match:
        return _searched(f"{name}, {region}", lambda reply: bool(_matches(reply)))
    if is_code(region) and all(region_match(each, region) != RegionMatch.STATE_CODE for each in every):
        with suppress(WeatherError):  # Offline, the code is the country's.
            return _searched(f"{name}, {region}", lambda reply: reply.get("results", []) == _matches(reply))
    return []


def _searched(text: str, is_valid: Callable[[Reply], bool]) -> list[Reply]:
    digest = hashlib.sha256(text.casefold().encode(errors="replace")).hexdigest()[:24]
    path = feed_folder() / "names" / f"{digest}.json.gz"
    return _matches(cached_reply(path, lambda: get_reply("names", {"name": text, "count": 100}), is_valid))


def _matches(reply: Reply) -> list[Reply]:
    results = reply.get("results")
    return [
        each
        for each in (results if isinstance(results, list) else [])
        if isinstance(each, dict) and each.get("name")
        if abs(_number(each.get("latitude"), 999)) <= 90 and abs(_number(each.get("longitude"), 999)) <= 180
    ]


def _full_name(match: Reply) -> str:
    parts = [" ".join(str(match[name]).split()) for name in ("name", "admin1", "country") if match.get(name)]
    return ", ".join(dict.fromkeys(parts))


def _listed(match: Reply) -> str:
    return f"{_full_name(match)} ({match['latitude']:.2f},{match['longitude']:.2f})"


def _ground_m(location: Location) -> float | None:
    def is_valid(reply: Reply) -> bool:
        return isinstance(reply.get("elevation"), list)

    def is_known(reply: Reply) -> bool:
        return any(_on_earth(each) is not None for each in reply["elevation"][:1])

    def get() -> Reply:
        with suppress(NoRouteError):
            return get_reply("ground", location.query, is_valid)
        return {"elevation": []}

    reply = cached_or_stale(feed_folder() / location.coordinates / "ground.json.gz", get, is_valid, is_known)
    return _on_earth(next(iter(reply["elevation"]), None))


def _on_earth(elevation_m: object) -> float | None:
    """GeoNames has 9999 and -9999 for a ground that it does not know."""
    value = _number(elevation_m, 9999)
    return value if _LOWEST_M <= value <= _HIGHEST_M else None


def _number(value: object, instead: float) -> float:
    return float(value) if isinstance(value, int | float) else instead


def _zone(reply: Reply) -> str | None:
    zone = str(reply.get("timezone"))
    return zone if zone in available_timezones() else None
