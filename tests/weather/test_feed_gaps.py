"""Nulls in Open-Meteo's replies, and closed years that came short. The truth is the stand-in's own weather."""

import gzip
import json
import os
import time as clock
from datetime import UTC, datetime

import numpy as np
import pytest

import weather
from tests.weather.open_meteo import HOUR, altitude_m, error
from weather.fetching import live_forecast

HERE = "-20.3,-70.1"
START = np.datetime64("2022-01-03T06:00:00")
GAP = START + np.arange(6) * HOUR


@pytest.fixture(autouse=True)
def _three_days_into_2022(feed):
    feed.now = lambda: datetime(2022, 1, 3, 23, 30, tzinfo=UTC)


def null(feed, *words, hours=GAP, members=(None,)):
    """Leave out the variables that have one of the words in their name."""
    usual = feed.value

    def value(name, time, member):
        sound = usual(name, time, member)
        if sound is None or member not in members or not any(word in name for word in words):
            return sound
        return np.where(np.isin(time, hours), np.nan, sound)

    feed.value = value


def read(start="2022", end=None):
    return weather.read(weather.Source(place=HERE, start=start, end=end))


def gaps(record, name, height_m):
    return list(record["time"].values[np.isnan(weather.at_height(record, name, height_m))])


@pytest.mark.parametrize(
    ("words", "lacks_wind", "lacks_cloud"),
    [
        (["_", "visibility"], True, True),
        (["hPa"], True, True),
        (["cloud"], False, True),
        (["wind"], True, False),
        (["geopotential"], False, True),
        (["cloud_cover_925hPa"], False, True),
        (["wind_speed_925hPa"], False, False),
        (["wind_speed_925hPa", "wind_speed_900hPa"], True, False),
        (["geopotential_height_925hPa"], False, False),
        (["_6", "_7", "_8"], False, False),
        (["_10m", "_100m", "_2m", "visibility"], False, False),
        (["temperature"], False, False),
    ],
)
def test_a_null_costs_only_its_own_hour_height_and_quantity(feed, words, lacks_wind, lacks_cloud):
    null(feed, *words)
    record = read()
    time = record["time"].values
    wind = np.where(np.isin(time, GAP) & lacks_wind, np.nan, feed.wind(time, 838, None))
    lwc = np.where(np.isin(time, GAP) & lacks_cloud, np.nan, 0.16 * feed.cloud(time, 838) / 100)
    assert record["height"].max() >= 3000
    assert record["wind_speed_m_s"].sel(height=800).values == pytest.approx(wind, abs=0.02, nan_ok=True)
    assert record["lwc_g_m3"].sel(height=800).values == pytest.approx(lwc, nan_ok=True)
    if lacks_wind or lacks_cloud:
        assert "In 6 of 72 hours Open-Meteo lacks the wind or the cloud" in record.attrs["warnings"]


def test_null_hours_in_a_saved_reply_are_missing_too(feed, tmp_path):
    null(feed, "_")
    read()
    (tmp_path / "saved.json").write_text(json.dumps(feed.reply("past", feed.asked("past")[0])[1]))
    record = weather.read(tmp_path / "saved.json", height_m=900)
    assert record["height"].max() >= 3000 and gaps(record, "wind_speed_m_s", 900) == list(GAP)


def test_a_forecast_keeps_a_storm_whose_cloud_is_null_to_its_end(feed):
    last_hours = np.datetime64("2022-01-04T20:00:00") + np.arange(4) * HOUR
    feed.wind = lambda time, altitude_m, member: np.where(np.isin(time, last_hours), 35.0, 5.0)
    null(feed, "cloud", "geopotential", hours=last_hours)
    for each in live_forecast(weather.Source(place=HERE), days=1)[:2]:
        assert each["wind_speed_m_s"].sel(height=800, time=last_hours).values == pytest.approx(35)
        assert gaps(each, "lwc_g_m3", 800) == list(last_hours)


def test_members_keep_their_wind_in_the_main_forecasts_gap_and_their_own_gaps_are_missing(feed):
    null(feed, "_")
    null(feed, "wind", hours=GAP + 12 * HOUR, members=[3])
    main, *members = live_forecast(weather.Source(place=HERE), days=1)
    assert main["height"].max() >= 3000 and gaps(main, "wind_speed_m_s", 800) == list(GAP)
    wind = members[2]["wind_speed_m_s"].sel(height=800, time=GAP).values
    assert wind == pytest.approx(feed.wind(GAP, 838, 2), abs=0.02)
    assert gaps(members[3], "wind_speed_m_s", altitude_m(850)) == list(GAP + 12 * HOUR)
    assert "1 of the members lack some hours" in main.attrs["warnings"]


class TestAClosedYear:
    HOLE = np.datetime64("2021-12-30T00:00:00") + np.arange(5) * HOUR

    @pytest.fixture(autouse=True)
    def _few_variables(self, feed, monkeypatch):
        """So that a year is quick."""
        feed.now = lambda: datetime(2022, 2, 1, tzinfo=UTC)
        names = [f"{name}_925hPa" for name in ("geopotential_height", "wind_speed", "cloud_cover")]
        monkeypatch.setattr("weather.fetching.open_meteo.archive.variables", lambda _: [*names, "wind_speed_10m"])

    def missing_after(self, tmp_path, hours):
        for path in tmp_path.glob("cache/**/gfs_*"):
            os.utime(path, (clock.time() - 3600 * hours,) * 2)
        return len(gaps(read("2021-12-29", "2021"), "lwc_g_m3", 600))

    def test_that_came_short_is_asked_for_ever_more_seldom_until_it_is_whole(self, feed, tmp_path):
        sound = feed.value
        null(feed, "cloud", hours=self.HOLE)
        for hours, asked in ((0, 1), (0.9, 1), (1.1, 2), (1.9, 2), (2.1, 3)):
            assert (self.missing_after(tmp_path, hours), len(feed.asked("past"))) == (5, asked)
        feed.value = sound
        assert [self.missing_after(tmp_path, hours) for hours in (4.1, 9000)] == [0, 0]
        assert len(feed.asked("past")) == 4

    def test_is_not_lost_to_a_refusal_or_to_a_worse_reply(self, feed, tmp_path):
        null(feed, "cloud", hours=self.HOLE)
        self.missing_after(tmp_path, 0)
        for refusal in (error(503, "Overloaded"), error(403, "No")):
            feed.fault = lambda *_, refusal=refusal: refusal
            assert self.missing_after(tmp_path, 2) == 5
        feed.fault = lambda *_: None
        null(feed, "cloud", hours=self.HOLE + 24 * HOUR)
        assert self.missing_after(tmp_path, 2) == 5

    def test_whose_reply_ended_early_is_asked_for_again(self, feed, tmp_path):
        def cut(route, query, reply):
            return route == "past" and feed.reply(route, query | {"end_date": "2021-12-30"})

        feed.fault = cut
        assert read("2021-12-29", "2021").sizes["time"] == 48
        feed.fault = lambda *_: None
        self.missing_after(tmp_path, 2)
        assert read("2021-12-29", "2021").sizes["time"] == 72


DAMAGE = {
    "a list": lambda reply: [1],
    "an empty object": lambda reply: {},
    "numbers for all": lambda reply: dict.fromkeys(reply, 7),
    "text for all": lambda reply: dict.fromkeys(reply, "x"),
    "lists of text": lambda reply: {name: ["x"] for name in reply},
    "text for its time": lambda reply: reply | {"asked_s": "noon"},
    "other units": lambda reply: reply | {"hourly_units": dict.fromkeys(reply.get("hourly_units", []), "?")},
}


@pytest.mark.parametrize("damage", DAMAGE.values(), ids=DAMAGE)
def test_a_cache_file_of_the_wrong_shape_is_fetched_again(feed, tmp_path, damage):
    source = weather.Source(place="Iquique, Bolivia", start="2022")  # Its ground is asked for apart.
    before = weather.read(source)
    for path in tmp_path.glob("cache/**/*.json.gz"):
        reply = json.loads(gzip.decompress(path.read_bytes()))
        path.write_bytes(gzip.compress(json.dumps(damage(reply)).encode()))
    assert weather.read(source).identical(before) and len(feed.asked("past")) == 2
