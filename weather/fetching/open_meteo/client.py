"""Sends requests to Open-Meteo: its addresses, the customer's key, its rate limits, and retries after a fault."""

import json
import logging
import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from time import sleep
from typing import Literal
from urllib.parse import urlsplit

from airhes_base.messages import Phrase

from ...dataset import WeatherError
from ..cache import Reply, cache_folder, cached_reply, exclusive_lock, read_reply

Route = Literal["past", "forecast", "members", "ground", "names"]

URL_VARIABLE = "AIRHES_OPEN_METEO_URL"
KEY_VARIABLE = "AIRHES_OPEN_METEO_KEY"
#: For each route: its host, its path, and the seconds for which it may be silent.
_ROUTES = {
    "past": ("historical-forecast-api", "/v1/forecast", 90),
    "forecast": ("api", "/v1/forecast", 20),
    "members": ("ensemble-api", "/v1/ensemble", 30),
    "ground": ("api", "/v1/elevation", 6),
    "names": ("geocoding-api", "/v1/search", 6),
}
_CONNECT_S = 3
#: The waits before each further try after a passing fault, and how many times a minute's limit is waited out.
_RETRY_WAITS_S = (1, 3, 9)
_MINUTES = 3
_MOST_BYTES = 64 * 2**20
_PLAN = "the past weather and a forecast's members need the Professional plan or a larger one"
_LICENCE = (
    "Weather for a place comes from Open-Meteo.com, under CC BY 4.0: credit Open-Meteo and NOAA, ECMWF for a "
    "forecast's members, GeoNames for names, and Copernicus for the ground. Its free service is for non-commercial use "
    f"only. A customer puts the key in {KEY_VARIABLE}; {_PLAN}."
)
_RUN_AGAIN = "What came so far is kept, so run this again"

log = logging.getLogger("weather")


class UnavailableError(WeatherError):
    """The service cannot be had for now, though the request is sound."""


class NoRouteError(WeatherError):
    """A server of one's own may lack the routes for names and the ground."""


def now() -> datetime:
    return datetime.now(UTC)


def feed_folder() -> Path:
    """The last part is the version of what is kept there."""
    return cache_folder() / "open-meteo" / "v1"


def address(route: Route) -> str:
    """The URL of a route: at Open-Meteo, or at the server that AIRHES_OPEN_METEO_URL names."""
    host, path, _ = _ROUTES[route]
    base = os.environ.get(URL_VARIABLE, "").strip()
    if not base:
        prefix = "customer-" if _key() else ""
        return f"https://{prefix}{host}.open-meteo.com{path}"
    with suppress(ValueError):
        parts = urlsplit(base)
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            return base.rstrip("/").removesuffix("/v1") + path
    raise WeatherError(f"{URL_VARIABLE} is not an address. Write it as http://HOST:PORT, or unset it.")


def get_reply(route: Route, query: Mapping[str, object], is_whole: Callable[[Reply], bool] = lambda _: True) -> Reply:
    """Send a request until its reply `is_whole`. Passing faults and the limit for a minute are waited out."""
    _state_licence()
    waits = list(_RETRY_WAITS_S)
    minutes = _MINUTES
    while True:
        with exclusive_lock(feed_folder() / ".asking"):  # An address may have one request under way.
            status, reply = _request(route, query)
        if status == 200 and reply is not None and not reply.get("error") and is_whole(reply):
            return reply
        reason = _reason(status, reply)
        if status == 429 and "minutely" in reason.lower() and minutes:
            wait_s = 62 - now().second
            minutes = minutes - 1
        else:
            _raise_if_permanent(route, status, reason)
            if not waits:
                raise UnavailableError(
                    f"Open-Meteo failed {len(_RETRY_WAITS_S) + 1} times: {reason}. {_RUN_AGAIN} later."
                )
            wait_s = waits.pop(0)
        log.info("Open-Meteo: %s. Trying again in %d s.", reason, wait_s)
        sleep(wait_s)


def cached_or_stale(
    path: Path, get: Callable[[], Reply], is_valid: Callable[[Reply], bool], is_fresh: Callable[[Reply], bool]
) -> Reply:
    """As `cached_reply`, but while the service gives nothing new, what it last gave will do."""
    try:
        return cached_reply(path, get, is_valid, is_fresh)
    except WeatherError as error:
        reply = read_reply(path, is_valid)
        if reply is None:
            raise
        log.warning("What Open-Meteo last gave is used: %s", error)
        return reply


def _request(route: Route, query: Mapping[str, object]) -> tuple[int, Reply | None]:
    """The status, and the JSON object if one came whole."""
    import requests  # noqa: PLC0415 - slow to import

    url = address(route)
    body = bytearray()
    try:
        response = requests.get(
            url,
            {name: str(value) for name, value in query.items()},
            headers={"User-Agent": "airhes"} | ({"X-Api-Key": _key()} if _key() else {}),
            timeout=(_CONNECT_S, _ROUTES[route][2]),
            allow_redirects=False,  # The key would go along.
            stream=True,
        )
    except requests.RequestException as error:
        if "Connection aborted" in str(error):
            return 200, None
        causes = {requests.exceptions.SSLError: "has no valid certificate", requests.ReadTimeout: "does not answer"}
        raise UnavailableError(
            f"Open-Meteo ({urlsplit(url).hostname}) {causes.get(type(error), 'cannot be reached')}. Check the network. "
            "Offline, you can use a place and years that were fetched before, a result folder's scenario.toml, ",
            Phrase("a file with --weather", "a file in weather.files", "a weather file"),
            ", or the simulated weather of a preset.",
        ) from None
    with response, suppress(requests.RequestException, ValueError, RecursionError):
        for chunk in response.iter_content(2**16):
            body += chunk
            if len(body) > _MOST_BYTES:
                break
        reply = json.loads(re.sub(rb"(?<=[\[:,])nan(?=[\],}])", b"null", body))  # It writes an unknown ground as nan.
        return response.status_code, reply if isinstance(reply, dict) else None
    return response.status_code, None


def _reason(status: int, reply: Reply | None) -> str:
    usual = "its reply was cut off, or is not what was asked for" if status == 200 else f"status {status}"
    reason = str((reply or {}).get("reason") or usual)
    return " ".join((reason.replace(_key(), "[key]") if _key() else reason).split())[:300].rstrip(".")


def _raise_if_permanent(route: Route, status: int, reason: str) -> None:
    """Raise for a fault that another try would not mend."""
    limit = re.search("(?i)hourly|daily", reason)
    if status == 429 and limit:
        when = "after the next full hour" if limit[0].lower() == "hourly" else "after midnight UTC"
        raise UnavailableError(
            f"this address has used up Open-Meteo's {limit[0].lower()} limit. {_RUN_AGAIN} {when}. "
            f"A customer's key in {KEY_VARIABLE} lifts the limit; {_PLAN}."
        )
    names_key = bool(re.search(r"(?i)api.?key", reason))  # An invalid key has status 400, as a bad place has.
    if status == 403 and _key() and (not names_key or "plan" in reason.lower()):
        raise WeatherError(
            f"the key's plan at Open-Meteo is too small: {reason}. For customers, {_PLAN}. Change the plan, or for "
            f"non-commercial use unset {KEY_VARIABLE}."
        )
    if status in (401, 403) or (status == 400 and names_key):
        cure = f"Check {KEY_VARIABLE}, or unset it for the free service." if _key() else f"Put one in {KEY_VARIABLE}."
        raise WeatherError(f"Open-Meteo {'does not accept the' if _key() else 'wants a'} key: {reason}. {cure}")
    if status == 404 or status in range(300, 400):
        parts = urlsplit(address(route))
        raise NoRouteError(f"{parts.hostname} does not serve {_ROUTES[route][1]} ({reason}). Check {URL_VARIABLE}.")
    if status in range(400, 500) and status not in (408, 429):
        raise WeatherError(f"Open-Meteo refuses the request: {reason}. Check the place and the period.")


def _key() -> str:
    key = os.environ.get(KEY_VARIABLE, "").strip()
    if not re.fullmatch("[!-~]*", key):
        raise WeatherError(f"{KEY_VARIABLE} has a space or a character that no key has. Copy it again.")
    return key


def _state_licence() -> None:
    """Show the service's terms, the first time that it is used and whenever their wording has changed."""
    path = feed_folder() / "LICENCE.txt"
    if not path.exists() or path.read_text("utf-8", "replace").strip() != _LICENCE:
        log.warning(_LICENCE)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(_LICENCE + "\n", "utf-8")
