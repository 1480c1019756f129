"""An order is never more assuring than its evidence. The winch takes 30 min and the margin is an hour."""

import re
import shlex
from datetime import UTC, datetime
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import scenarios
from scenarios.app.region import part
from tests.helpers import START, even_weather
from tests.weather.open_meteo import error

from .logs import WATER
from .test_order import FAIR, HOUR, MINUTE, SCENARIO, WINCH, log_of, order, storm

LEAD = 90 * MINUTE
KEYS = {"effects.outages": "false", "control.vd_m_s": 20} | WINCH
FORECAST = ["twin", "forecast", "pilot-sized", "--runs", 1, *(f"--set={key}={value}" for key, value in KEYS.items())]


@pytest.fixture
def clock(monkeypatch):
    """Sets the clock to some hours after `START`."""

    def set_to(hours):
        time = pd.Timestamp(START + round(60 * hours) * MINUTE, tz="UTC").to_pydatetime()
        monkeypatch.setattr("weather.fetching.open_meteo.client.now", lambda: time)

    return set_to


def blanked(record, hours, *names):
    is_kept = ~record["time"].isin(START + HOUR * np.array(hours))
    return record.assign({name: record[name].where(is_kept) for name in names})


def later(record, hours):
    return record.assign_coords(time=record["time"] + hours * HOUR)


def at_hour_20(usual, then):
    return [usual] * 20 + [then] + [usual] * 27


@pytest.mark.parametrize(
    ("member", "lacks", "cause"),
    [
        (storm(20, 1), ["lwc_g_m3"], "high_wind"),
        (storm(20, 1), ["cloud_fraction"], "high_wind"),
        (storm(20, 1), ["lwc_g_m3", "cloud_fraction", "temperature_c", "air_density_kg_m3"], "high_wind"),
        (storm(20, 1, length_h=21), ["lwc_g_m3"], "high_wind"),
        (even_weather([8.0] * 48, gust_m_s=at_hour_20(9.0, 40.0)), ["lwc_g_m3"], "overload"),
        (even_weather([8.0] * 48, gust_m_s=at_hour_20(9.0, 50.0)), ["wind_speed_m_s"], "high_wind"),
        (even_weather([8.0] * 48, temperature=at_hour_20(5.0, -5.0)), ["wind_speed_m_s"], "icing"),
        (even_weather([8.0] * 48, temperature=at_hour_20(5.0, -5.0)), ["lwc_g_m3"], "icing"),
    ],
)
def test_a_known_limit_counts_in_any_member_whatever_its_row_lacks(member, lacks, cause):
    told = order([FAIR, blanked(member, [20], *lacks)])
    assert (told["action"], told["by"], told["cause"]) == ("come-down", START + 20 * HOUR - LEAD, cause)


def test_a_storm_counts_if_another_level_is_missing_and_its_load_is_in_the_ranges():
    member = even_weather(at_hour_20(8.0, 30.0), heights=(10, 500, 3000))
    member["wind_speed_m_s"][20, 0] = np.nan
    assert order(member)["limit_at"] == START + 20 * HOUR
    strong = even_weather(at_hour_20(8.0, 18.0))
    peak_n = scenarios.forecast(SCENARIO, blanked(strong, [20], "lwc_g_m3"), runs=1).summary["peak_tension_n"]
    assert peak_n["median"] == pytest.approx(SCENARIO.simulate(strong).summary["peak_tension_n"], rel=0.05)


@pytest.mark.parametrize("row", ["35,,8", "35,-9999,8", "35,NaN,", "35,n/a,-9999", "35,,"])
def test_a_storm_in_a_file_counts_whatever_its_row_lacks(airhes, row):
    rows = [f"{START + hour * HOUR},{each}" for hour, each in enumerate(at_hour_20("8,0.3,8", row))]
    Path("ahead.csv").write_text("\n".join(["time,wind_speed_m_s,lwc_g_m3,temperature_c", *rows, ""]))
    told = airhes(*FORECAST, "--forecast", "ahead.csv", "--json").json["order"]
    assert (told["action"], told["by"][:16]) == ("come-down", "2020-01-01T18:30")


def test_a_forecast_of_the_wind_alone_gives_an_order_and_no_yield(airhes):
    pd.DataFrame({"wind_speed_m_s": at_hour_20(8, 35), "lwc_g_m3": np.nan}, FAIR.indexes["time"]).to_csv("ahead.csv")
    out = airhes(*FORECAST, "--forecast", "ahead.csv", "--out", "out").out
    assert "Come down by 2020-01-01 18:30" in out and "nothing of the yield" in out and "Water, m3" not in out


@pytest.mark.parametrize(
    "member",
    [
        blanked(FAIR, [6], "wind_speed_m_s"),
        blanked(FAIR, [6, 7, 8], "temperature_c"),
        FAIR.drop_isel(time=[6, 7]),
    ],
)
def test_hours_that_are_unknown_are_not_fair(member):
    told = order([FAIR, member])
    assert (told["action"], told["by"], told["cause"]) == ("come-down", START + 6 * HOUR - LEAD, "unknown")


def test_missing_hours_do_not_prevent_an_order_or_hide_a_storm_after_them():
    far = order(blanked(FAIR, [30, 31, 32], "wind_speed_m_s"))
    assert far["action"] == "stay-up" and "up to 2020-01-02 06:00" in far["reason"]
    assert order(blanked(FAIR, [3, 4, 5], "lwc_g_m3"))["action"] == "stay-up"
    assert order([FAIR, blanked(FAIR, range(48), "wind_speed_m_s")])["action"] == "come-down"
    near = order(blanked(storm(20), [6, 7, 8], "wind_speed_m_s"))
    assert "limit of 20 m/s from as early as 2020-01-01 20:00" in near["reason"]


@pytest.mark.parametrize(
    ("nulls", "stormy"),
    [("cloud_cover", None), ("geopotential|cloud|temperature", None), (".", 3)],
    ids=["no cloud", "only the wind", "only a member"],
)
def test_a_storm_in_the_feed_counts_whatever_its_hour_lacks(airhes, feed, nulls, stormy):
    gale = np.datetime64("2026-07-02T10:00")
    feed.now = lambda: datetime(2026, 7, 1, 12, tzinfo=UTC)
    feed.wind = lambda time, altitude_m, member: np.where((time == gale) & (member == stormy), 35.0, 6.0)

    def with_nulls(route, query, reply):
        if route == "forecast":
            hour = reply["hourly"]["time"].index(gale.astype("M8[s]").astype(int))
            for name, values in reply["hourly"].items():
                if name != "time" and re.match(nulls, name):
                    values[hour] = None
        return error(400, "No members.") if route == "members" and not stormy else None

    feed.fault = with_nulls
    told = airhes(*FORECAST, "--at=-20.3,-70.1", "--days", 2, "--json").json["order"]
    assert (told["action"], told["by"][:16], told["cause"]) == ("come-down", "2026-07-02T08:30", "high_wind")
    assert told["is_current"]


def test_a_fresh_order_is_current_and_for_the_clocks_time(clock):
    clock(4.5)
    told = order(FAIR, mode="grounded")
    assert (told["is_current"], told["now"]) == (True, START + 270 * MINUTE)
    assert told["message"].startswith("Launch now") and "Launch now" in part("order", order=told, at="")
    assert order(storm(5), mode="operating")["message"].startswith("Come down now, at 2020-01-01 04:30")


@pytest.mark.parametrize(("mode", "action"), [("grounded", "launch"), ("operating", "stay-up")])
def test_an_old_order_says_so_first_and_the_page_gives_no_go_ahead(clock, mode, action):
    clock(74)
    told = order(FAIR, mode=mode)
    assert (told["action"], told["is_current"], told["age_h"]) == (action, False, {"log": 72, "forecast": 74})
    assert told["message"].startswith("Not current: the log ended 3 days ago") and "replay" in told["message"]
    page = part("order", order=told, at="")
    assert "3 days ago" in page and not re.search("launch|stay.up|allows", page, re.IGNORECASE)


def test_an_old_forecast_tells_a_storm_that_is_still_ahead(clock):
    clock(74)
    told = order(even_weather([8.0] * 10 + [30.0] * 2 + [8.0] * 78 + [30.0] * 30), mode="operating")
    assert "limit of 20 m/s from as early as 2020-01-04 18:00" in told["notice"]


@pytest.mark.parametrize(("mode", "action"), [("grounded", "stay-down"), ("operating", "come-down")])
def test_a_dead_log_is_named_as_the_cause_and_the_storm_is_told(clock, mode, action):
    clock(74)
    told = order(later(storm(20), 72), mode=mode)
    assert (told["action"], told["cause"], told["is_current"]) == (action, "dead_log", False)
    assert (
        told["message"].startswith("Not current: the log ended 3 days ago") and "forecast began" not in told["notice"]
    )
    assert "limit of 20 m/s from as early as 2020-01-04 20:00" in part("order", order=told, at="")
    clock(9000)
    replayed = order(later(storm(20), 72), mode=mode)["reason"]
    assert "The log stopped 70 hours before" in replayed and "2020-01-04 20:00" in replayed


def test_a_log_some_hours_old_and_data_ahead_of_the_clock_are_not_current(clock):
    clock(12)
    told = order(FAIR, mode="operating")
    assert not told["is_current"] and told["message"].startswith("Not current: the log ended 10 hours ago")
    assert order(FAIR, {"order.log_stale_h": 11}, mode="operating")["is_current"]
    clock(-240)
    assert order(FAIR)["message"].startswith("Not current: the forecast begins 10 days ahead of the clock")


def test_an_old_log_leads_the_monitors_headline_and_the_page_does_not_call_it_well(clock):
    log = log_of("grounded", 48).assign(**{WATER: 0.0})
    clock(49)
    assert scenarios.monitor(SCENARIO, log, FAIR).headline == "All is well, up to 2020-01-03 00:00 (UTC)."
    clock(120)
    told = scenarios.monitor(SCENARIO, log, FAIR).summary
    assert told["headline"].startswith("Not current: the log ended 3 days ago") and not told["is_current"]
    page = part("alerts", monitor=told)
    assert "3 days ago" in page and "All is well" not in page


def test_follow_tells_when_the_log_dies(airhes, clock, monkeypatch):
    log_of("grounded", 48).assign(**{WATER: 0.0, "wind_speed_m_s": 8, "lwc_g_m3": 0.3}).to_csv("log.csv")
    hours = [49, 60]

    def sleep(_):
        if len(hours) == 1:
            raise KeyboardInterrupt
        del hours[0]
        clock(hours[0])

    clock(hours[0])
    monkeypatch.setattr("scenarios.cli.twin.time", type("Time", (), {"sleep": sleep, "time": lambda: 3600 * hours[0]}))
    out = airhes("twin", "monitor", "pilot-sized", "--telemetry", "log.csv", "--follow").out
    assert out.count("Not current: the log ended 12 hours ago") == 2  # As it happens, and in the last summary.


WEEKS = even_weather(8 + np.sin(np.arange(720)))
SOUND = SCENARIO.simulate(WEEKS).series[[WATER]].to_dataframe()


@pytest.mark.parametrize(
    ("kept", "words"),
    [
        (np.r_[:624, 719], "95 of its last 168 hours could not be judged"),
        (np.r_[:700, 715:720], "15 of its last 24 hours could not be judged"),
        (np.r_[:50, 520:720], "470 of its last 720 hours could not be judged"),
        (np.r_[:100, 200:720], "All is well"),
    ],
)
def test_all_is_well_needs_most_hours_judged_and_most_of_the_latest(clock, kept, words, tmp_path):
    clock(720)
    for state in (None, tmp_path):
        assert words in scenarios.monitor(SCENARIO, SOUND.iloc[kept], WEEKS, state=state).headline


@pytest.mark.parametrize(("factor", "words"), [(1000, "Check the water meter"), (0, "Check the plant")])
def test_a_last_day_of_impossible_readings_or_of_no_water_is_not_well(clock, factor, words):
    clock(720)
    log = pd.concat([SOUND[:-24], factor * SOUND[-24:]])
    assert scenarios.monitor(SCENARIO.changed({"effects.outages": True}), log, WEEKS).headline.startswith(words)


def test_the_examples_commands_end_in_a_replayed_order_from_its_forecast(airhes):
    commands = [shlex.split(line)[1:] for line in airhes("twin", "example", "a b").out.splitlines() if "airhes" in line]
    assert [airhes(*command).code for command in commands[:-1]] == [0, 0]
    first = airhes(*commands[-1], "--runs", 1, "--out", "out").out.splitlines()[0]
    ahead = pd.read_csv("a b/simulated-forecast.csv", comment="#", parse_dates=["time"])
    gale = ahead["time"][ahead["wind_speed_m_s"] > scenarios.load("coastal-desert").control.vd_m_s].min()
    assert first.startswith("Not current") and "replay" in first and "Come down by 2001-09-0" in first
    assert "of 10 members" in first and pd.Timestamp(re.search(r"by (\S+ \S+)", first)[1], tz="UTC") < gale
    assert unescape(re.search(r"<body>\s*<p[^>]*>(.*?)</p>", Path("out/report.html").read_text("utf-8"))[1]) == first
