"""Open-Meteo's limits and faults over real HTTP, and the cache."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

import weather
from tests.helpers import ROOT
from tests.weather.open_meteo import FREE_LIMITS, KEY, STANDARD_KEY, error
from weather.fetching import live_forecast, locate
from weather.fetching.open_meteo import client

NOW = datetime(2022, 1, 5, 12, 30, 20, tzinfo=UTC)
FETCH = ("weather", "fetch", "--at", "Iquique, Chile", "--out", "site", "--years")
#: The hours of 2022 so far.
SAMPLES = 4 * 24 + 13


@pytest.fixture(autouse=True)
def _a_clock_that_waits_move(feed):
    feed.now = lambda: NOW + timedelta(seconds=sum(feed.waits))


@pytest.fixture
def unplug(monkeypatch):
    with socket.socket() as dead:
        dead.bind(("127.0.0.1", 0))
        yield lambda: monkeypatch.setenv("AIRHES_OPEN_METEO_URL", f"http://127.0.0.1:{dead.getsockname()[1]}")


def read(place="Iquique"):
    return weather.read(weather.Source(place=place, start="2022"))


def years_asked(feed):
    return [int(each["start_date"][:4]) for each in feed.asked("past")]


def kept_years(tmp_path):
    return sorted(path.name.split("_")[2].split(".")[0] for path in tmp_path.glob("cache/**/gfs_*"))


def without(reply, name):
    return {key: value for key, value in reply.items() if key != name}


PASSING = {
    "overloaded": lambda reply: error(503, "The service is overloaded"),
    "concurrent": lambda reply: error(429, "Too many concurrent requests"),
    "a gateway's page": lambda reply: (502, b"<html>Bad Gateway</html>"),
    "cut off with text": lambda reply: (200, json.dumps(reply).encode()[:5000] + b"Unexpected error while streaming"),
    "cut off in the body": lambda reply: (None, b'HTTP/1.0 200 OK\r\nContent-Length: 900\r\n\r\n{"latitude"'),
    "hung up": lambda reply: (None, b""),
    "an error with status 200": lambda reply: error(200, "Timeout reached"),
    "no object": lambda reply: (200, b"[]"),
    "no hours": lambda reply: (200, without(reply, "hourly")),
    "a short list": lambda reply: (200, reply | {"hourly": reply["hourly"] | {"wind_speed_10m": [1.0]}}),
}


@pytest.mark.parametrize("fault", PASSING.values(), ids=PASSING)
def test_a_passing_fault_is_tried_again_and_never_kept(feed, tmp_path, fault):
    feed.fault = lambda route, query, reply: route == "past" and len(feed.asked("past")) <= 5 and fault(reply)
    with pytest.raises(weather.WeatherError, match=r"failed 4 times: .* run this again later"):
        read()
    assert (feed.waits, kept_years(tmp_path)) == ([1, 3, 9], [])
    assert (read().sizes["time"], len(feed.asked("past"))) == (SAMPLES, 6)


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        (error(400, "Latitude must be in range"), "refuses the request: Latitude must be in range"),
        (error(401, "No key"), "wants a key"),
        (error(403, "Commercial use"), "Put one in AIRHES_OPEN_METEO_KEY"),
        (error(404, "Not Found"), "does not serve /v1/forecast"),
        (error(429, "Hourly API request limit exceeded."), "after the next full hour"),
        (error(429, "Daily API request limit exceeded."), "after midnight UTC"),
        ((None, b"HTTP/1.0 302 Found\r\nLocation: /v1/search?name=x\r\n\r\n"), "Check AIRHES_OPEN_METEO_URL"),
    ],
)
def test_a_lasting_fault_stops_at_once_with_its_cure(airhes, feed, tmp_path, fault, words):
    feed.fault = lambda route, query, reply: route == "past" and fault
    assert airhes(*FETCH, 2022).refuses(words)
    assert (len(feed.requests), feed.waits, (tmp_path / "site").exists()) == (2, [], False)


def test_an_unknown_unit_is_refused(feed):
    def in_beaufort(route, query, reply):
        return route == "past" and (200, reply | {"hourly_units": reply["hourly_units"] | {"wind_speed_10m": "bft"}})

    feed.fault = in_beaufort
    with pytest.raises(weather.WeatherError, match="wind_speed_10m in 'bft'"):
        read()


def test_a_minutes_limit_is_waited_out_but_not_for_ever(airhes, feed):
    feed.limits, feed.spent["2022-01-05 12:30"] = FREE_LIMITS, 600
    outcome = airhes(*FETCH, 2022)
    assert (outcome.code, feed.waits, "Minutely" in outcome.err) == (0, [42], True)
    feed.limits = {"Minutely": 0}
    with pytest.raises(weather.WeatherError, match="Minutely"):
        read("10,10")


def test_after_an_hours_limit_the_same_command_goes_on_and_then_works_offline(airhes, feed, tmp_path, unplug):
    feed.limits, feed.spent["2022-01-05 12"] = FREE_LIMITS, 4990
    assert airhes(*FETCH, "2021-2022").refuses("hourly limit", "What came so far is kept")
    feed.waits.append(1800)
    online = airhes(*FETCH, "2021-2022", "--json").json
    assert (years_asked(feed), kept_years(tmp_path)) == ([2021, 2022, 2022], ["2021", "2022-so-far"])
    assert online["start"].startswith("2021-03-23") and "only from 2021-03-23" in online["warnings"][0]
    unplug()
    for path in tmp_path.glob("cache/**/gfs_*"):
        os.utime(path, (0, 0))
    closed, opened = (airhes(*FETCH, year) for year in (2021, 2022))
    assert (closed.code, "cannot be reached" in closed.err) == (0, False)
    assert (opened.code, "What Open-Meteo last gave is used" in opened.err) == (0, True)


def test_the_year_under_way_grows_and_a_damaged_file_is_fetched_again(feed, tmp_path):
    read()
    (path,) = tmp_path.glob("cache/**/gfs_*")
    feed.waits.append(86400)
    assert read().sizes["time"] == SAMPLES  # What was then a forecast does not become the past.
    os.utime(path, (0, 0))
    assert read().sizes["time"] == SAMPLES + 24
    path.write_bytes(path.read_bytes()[:200])
    assert (read().sizes["time"], len(feed.asked("past"))) == (SAMPLES + 24, 3)


def test_a_killed_fetch_goes_on(airhes, feed, tmp_path):
    reached, killed = threading.Event(), threading.Event()

    def stall(route, query, reply):
        if query.get("start_date") == "2022-01-01":
            reached.set()
            killed.wait(60)

    feed.fault, feed.now = stall, lambda: datetime(2023, 2, 1, tzinfo=UTC)
    command = [sys.executable, "-m", "scenarios", *FETCH, "2021-2022"]
    path = os.pathsep.join([str(ROOT), os.environ.get("PYTHONPATH", "")])
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}, stderr=subprocess.DEVNULL) as process:
        reached.wait(60)
        process.kill()
    killed.set()
    assert kept_years(tmp_path) == ["2021"]
    assert airhes(*FETCH, "2021-2022", "--json").json["samples"] == 24 * (284 + 365)
    assert years_asked(feed) == [2021, 2022, 2022]


def test_one_request_is_under_way_at_a_time_and_none_is_sent_twice(feed):
    busy = threading.Lock()

    def one_at_a_time(route, query, reply):
        if not busy.acquire(blocking=False):
            return error(429, "Too many concurrent requests")
        time.sleep(0.05)
        return busy.release()

    feed.fault = one_at_a_time
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(locate, ["1,1", "2,2", "3,3", "1,1"]))
    assert (len(feed.requests), feed.waits) == (3, [])


def test_with_no_network_it_fails_at_once_and_says_what_works(airhes, feed, unplug):
    unplug()
    assert airhes(*FETCH, 2022).refuses("cannot be reached", "Offline, you can use", "--weather")
    assert feed.waits == []


def test_a_silent_server_is_given_up(feed, monkeypatch):
    monkeypatch.setitem(client._ROUTES, "names", ("", "/v1/search", 0.05))
    feed.fault = lambda *_: time.sleep(0.5)
    with pytest.raises(weather.WeatherError, match=r"does not answer.*Offline"):
        read()


def test_a_server_of_ones_own_may_lack_names_and_grounds(feed):
    def weather_only(route, query, reply):
        unknown = json.dumps(reply, separators=(",", ":")).replace('"elevation":90.0', '"elevation":nan')
        return (200, unknown.encode()) if route == "past" else error(404, "Not Found")

    feed.fault = weather_only
    with pytest.raises(weather.WeatherError, match="does not look up names"):
        read()
    assert "the true ground is not known. Give that with --elevation." in read("1,1").attrs["assumptions"]


def test_the_addresses(monkeypatch):
    monkeypatch.setenv("AIRHES_OPEN_METEO_URL", "localhost:8080")
    with pytest.raises(weather.WeatherError, match="not an address"):
        client.address("past")
    monkeypatch.delenv("AIRHES_OPEN_METEO_URL")  # Nothing is sent from here on.
    assert [client.address(route) for route in ("past", "forecast", "members", "ground", "names")] == [
        "https://historical-forecast-api.open-meteo.com/v1/forecast",
        "https://api.open-meteo.com/v1/forecast",
        "https://ensemble-api.open-meteo.com/v1/ensemble",
        "https://api.open-meteo.com/v1/elevation",
        "https://geocoding-api.open-meteo.com/v1/search",
    ]
    monkeypatch.setenv("AIRHES_OPEN_METEO_KEY", KEY)
    assert client.address("forecast") == "https://customer-api.open-meteo.com/v1/forecast"


@pytest.mark.parametrize(
    ("key", "words"), [("a-wrong-key", "does not accept the key"), ("two\nlines", "Copy it again")]
)
def test_a_bad_key_is_explained_and_never_shown(airhes, monkeypatch, key, words):
    monkeypatch.setenv("AIRHES_OPEN_METEO_KEY", key)
    outcome = airhes(*FETCH, 2022)
    assert outcome.refuses(words) and key not in outcome.err


def test_a_plan_that_is_too_small_is_named_and_still_gives_a_forecast(airhes, monkeypatch):
    monkeypatch.setenv("AIRHES_OPEN_METEO_KEY", STANDARD_KEY)
    outcome = airhes(*FETCH, 2022)
    assert outcome.refuses("plan at Open-Meteo is too small", "need the Professional plan")
    assert "does not accept the key" not in outcome.err
    (main,) = live_forecast(weather.Source(place="Iquique"), days=1)
    assert "Professional plan" in main.attrs["warnings"]
