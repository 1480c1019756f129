"""A stand-in for Open-Meteo, on loopback, with the service's defaults and habits. Its weather is simulated.

In a test, it is the fixture `feed`. In a script: `with Feed().serving() as feed`, and put `feed.url` in
AIRHES_OPEN_METEO_URL. By itself: `python -m tests.weather.open_meteo [PORT]`. Always set AIRHES_CACHE too, so that
its weather never lies in the cache of the real one.
"""

import json
import re
import sys
import tempfile
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime
from urllib.parse import parse_qsl, urlsplit
from zoneinfo import ZoneInfo

import numpy as np

from tests.weather.stand_in import Replier, Server

KEY = "0123-customer-4567"
#: A key of the Standard plan, which has neither the past nor the members.
STANDARD_KEY = "0123-standard-4567"
STATES = {"ca": "California", "va": "Virginia", "sp": "São Paulo"}
IQUIQUE = {"name": "Iquique", "latitude": -20.21326, "longitude": -70.15027, "elevation": 38.0}
PLACES = [
    {"name": "Iquique", "latitude": -17.1, "longitude": -66.2, "country": "Bolivia", "country_code": "BO"},
    IQUIQUE
    | {"timezone": "America/Santiago", "population": 227499}
    | {"country": "Chile", "country_code": "CL", "admin1": "Tarapacá"},
    {"name": "Iquique Airport", "latitude": -20.53, "longitude": -70.18, "country": "Chile", "population": 300000},
]
UNITS = {"geo": "m", "clo": "%", "rel": "%", "tem": "°C", "vis": "m"}
MEMBERS = {"ecmwf_ifs025_ensemble": 51, "ncep_gefs05": 31}
FREE_LIMITS = {"Minutely": 600, "Hourly": 5000, "Daily": 10000}
FIRST = np.datetime64("2021-03-23")
HOUR = np.timedelta64(3600, "s")


def altitude_m(hpa):
    return 44330.8 * (1 - (hpa / 1013.25) ** 0.190263)


def error(status, reason):
    return status, {"error": True, "reason": reason}


def lies_in(place, region):
    """An abbreviation is a state's before it is a country's."""
    if region in STATES:
        return place.get("admin1") == STATES[region]
    return region in [place.get(name, "").casefold() for name in ("admin1", "country", "country_code")]


class Feed(Server):
    """Tests may replace each attribute, and `wind`, `cloud` and `value`. Altitudes are above the sea."""

    def __init__(self, port=0):
        super().__init__(Handler, port)
        self.url = f"http://127.0.0.1:{self.server_port}"
        #: The route (past, forecast, members, ground or names), the query and the key of each request.
        self.requests = []
        self.places, self.zone, self.ground_m, self.model_ground_m = PLACES, "America/Santiago", 38.0, 90.0
        self.now = lambda: datetime.now(UTC)
        #: Given a route, a query and the sound reply, gives a status and a reply or bytes to send instead, or None.
        #: With no status, the bytes are all that is sent before it hangs up.
        self.fault = lambda route, query, reply: None
        #: The units that may be spent in each period; the free service's are FREE_LIMITS.
        self.limits, self.spent = {}, Counter()

    def asked(self, route):
        return [query for each, query, _ in self.requests if each == route]

    def wind(self, time, altitude_m, member):
        """In m/s. The main model's member is None."""
        hours = time.astype("datetime64[h]").astype(float)
        swing = 1 + 0.4 * np.sin(hours / 17) + 0.2 * np.sin(hours * np.pi / 12)
        return (4 + altitude_m / 400) * swing * (1 if member is None else 1 + 0.2 * np.sin(member))

    def direction(self, time, altitude_m):
        """In degrees: from the north-west on the ground, and veering through north with height."""
        return np.full(len(time), (320 + altitude_m / 20) % 360)

    def cloud(self, time, altitude_m):
        """In percent: a deck from 600 to 1100 m, on two days of three."""
        return 90.0 * (600 < altitude_m < 1100) * (time.astype("datetime64[D]").astype(int) % 3 > 0)

    def value(self, name, time, member):
        """A variable of the service, in m/s for a wind; None if the model lacks it."""
        kind, level, unit = re.fullmatch(r"([a-z_]+?)(?:_(\d+)(hPa|m))?", name).groups()
        at_m = altitude_m(int(level)) if unit == "hPa" else self.model_ground_m + int(level or 0)
        if member is not None and unit == "hPa" and int(level) not in (1000, 925, 850, 700):
            return None
        if kind == "wind_direction":
            return self.direction(time, at_m)
        if kind.startswith("wind"):
            return self.wind(time, at_m, member) * (1.6 if kind == "wind_gusts" else 1)
        if kind == "cloud_cover":
            return 100.0 if at_m < self.model_ground_m else self.cloud(time, at_m)
        plain = {"geopotential_height": at_m, "temperature": 19 - 0.005 * at_m, "relative_humidity": 70}
        return (plain | {"visibility": 24140}).get(kind)

    def reply(self, route, query):
        if route == "names":
            name, *regions = [part.strip().casefold() for part in query["name"].split(",")]
            found = [each for each in self.places if each["name"].casefold().startswith(name)]
            found = [each for each in found if not regions or lies_in(each, regions[0])]
            return 200, {"generationtime_ms": 0.5} | (
                {"results": found[: int(query.get("count", 10))]} if found else {}
            )
        if abs(float(query["latitude"])) > 90 or abs(float(query["longitude"])) > 180:
            return error(400, "Latitude must be in range of -90 to 90°, and longitude of -180 to 180°.")
        return (200, {"elevation": [self.ground_m]}) if route == "ground" else self.weather(route, query)

    def charge(self, units):
        """A request is charged after it ran, and the clock clears the counts."""
        if units > 5000:
            return error(400, "Your API call requests too much data.")
        periods = {"Daily": f"{self.now():%F}", "Hourly": f"{self.now():%F %H}", "Minutely": f"{self.now():%F %R}"}
        for name, period in periods.items():
            if self.spent[period] >= self.limits.get(name, np.inf):
                return error(429, f"{name} API request limit exceeded.")
        self.spent.update(dict.fromkeys(periods.values(), max(1, units)))
        return None

    def weather(self, route, query):
        today, names = np.datetime64(self.now().date()), query["hourly"].split(",")
        first = np.datetime64(query.get("start_date", today))
        last = np.datetime64(query.get("end_date", today + int(query.get("forecast_days", 7)) - 1))
        members = range(MEMBERS[query["models"]]) if route == "members" else [None]
        if last > today + 15 or last < first:
            return error(400, "Parameter 'end_date' is out of allowed range")
        if refusal := self.charge(len(names) * len(members) / 10 * max(1, (last + 1 - first).astype(int) / 14)):
            return refusal
        zone = self.zone if query.get("timezone") == "auto" else query.get("timezone", "GMT")
        offset_s = int(self.now().astimezone(ZoneInfo(zone)).utcoffset().total_seconds())
        local = np.arange(first.astype("datetime64[s]"), last + 1, HOUR)
        time, is_unix = local - np.timedelta64(offset_s, "s"), query.get("timeformat") == "unixtime"
        hourly = {"time": time.astype(int).tolist() if is_unix else np.datetime_as_string(local, "m").tolist()}
        units = {"time": "unixtime" if is_unix else "iso8601"}
        speed = ("m/s", 1) if query.get("wind_speed_unit") == "ms" else ("km/h", 3.6)
        for name in names:
            unit, factor = speed if name.startswith("wind") else (UNITS.get(name[:3]), 1)
            if name.startswith("wind_direction"):
                unit, factor = "°", 1
            for member in members:
                label, values = name + (f"_member{member:02d}" if member else ""), self.value(name, time, member)
                units[label] = "undefined" if values is None else unit
                values = np.where(time < FIRST, np.nan, np.nan if values is None else np.round(factor * values, 2))
                hourly[label] = np.where(np.isnan(values), None, values).tolist()
        inland = 0.25 * (query.get("cell_selection") != "nearest")
        return 200, {
            "latitude": round(float(query["latitude"]) * 4) / 4,
            "longitude": round(float(query["longitude"]) * 4) / 4 + inland,
            "utc_offset_seconds": offset_s,
            "timezone": zone,
            "elevation": self.model_ground_m if query.get("elevation") == "nan" else self.ground_m,
            "hourly_units": units,
            "hourly": hourly,
        }


class Handler(Replier):
    def do_GET(self):
        feed, url = self.server, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        routes = {"/v1/forecast": "past" if "start_date" in query else "forecast", "/v1/ensemble": "members"}
        route = (routes | {"/v1/elevation": "ground", "/v1/search": "names"}).get(url.path)
        feed.requests.append((route, query, key := self.headers["X-Api-Key"]))
        if route is None:
            status, reply = error(404, "Not Found")
        elif key not in (None, KEY, STANDARD_KEY):
            status, reply = error(400, "The supplied API key is invalid.")
        elif key == STANDARD_KEY and route in ("past", "members"):
            status, reply = error(403, "This API endpoint requires the API Professional or Enterprise plan")
        else:
            status, reply = feed.reply(route, query)
            status, reply = feed.fault(route, query, reply) or (status, reply)
        body = reply if isinstance(reply, bytes) else json.dumps(reply, ensure_ascii=False).encode()
        with suppress(ConnectionError):  # The client was killed, or gave up.
            self.answer(body, status) if status else self.wfile.write(body)


if __name__ == "__main__":
    with Feed(*map(int, sys.argv[1:])) as feed, tempfile.TemporaryDirectory() as cache:
        print(f"export AIRHES_OPEN_METEO_URL={feed.url} AIRHES_CACHE={cache}", flush=True)
        feed.serve_forever()
