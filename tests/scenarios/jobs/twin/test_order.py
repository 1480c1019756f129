import re
import shutil
from datetime import UTC, datetime
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import scenarios
from tests.helpers import START, even_weather
from tests.weather.open_meteo import error

from .logs import WATER, logged
from .storms import hours_to_spare

HOUR, MINUTE = np.timedelta64(3600, "s"), np.timedelta64(60, "s")
_PLAIN = scenarios.load("pilot-sized", {"effects.outages": False, "control.vd_m_s": 20})
#: Its winch takes half an hour.
WINCH = {"operations.winch_speed_m_s": _PLAIN.built.rig.tether_length_m / 1800}
SCENARIO = _PLAIN.changed(WINCH)
FAIR = even_weather([8.0] * 48)


def storm(first_h, hours=5, length_h=48):
    return even_weather([8.0] * first_h + [30.0] * hours + [8.0] * (length_h - first_h - hours))


def log_of(mode, hours):
    return pd.DataFrame({"mode": mode, WATER: 0.1}, START + HOUR * np.arange(hours))


def order(members, keys=None, mode=None, logged_h=2):
    past = {"telemetry": log_of(mode, logged_h), "weather": FAIR} if mode else {}
    return scenarios.forecast(SCENARIO.changed(keys or {}), members, runs=1, **past).summary["order"]


def test_following_the_order_has_the_plant_down_before_600_storms():
    spare_h = hours_to_spare(fronts=10, storms_each=60, members=51, pool=60)
    assert len(spare_h) == 600 and np.mean(spare_h >= 0) >= 0.95
    assert np.median(spare_h) < 12  # To come down at once would leave about 20.


@pytest.mark.parametrize(("margin_h", "by_min"), [(None, 510), (0, 570), (3, 390), (12, 0)])
def test_the_time_allows_for_the_winch_and_the_margin(margin_h, by_min):
    told = order(storm(10), {} if margin_h is None else {"order.margin_h": margin_h})
    assert (told["action"], told["by"], told["cause"]) == ("come-down", START + by_min * MINUTE, "high_wind")
    assert told["limit_at"] == START + 10 * HOUR and "over the cut-out limit of 20 m/s" in told["reason"]


def test_the_engine_lands_a_plant_that_follows_the_order_a_margin_before_the_storm():
    no_fly = {"effects.outages": True, "outages.no_fly": [[str(order(storm(10))["by"]), "2020-01-02"]]}
    events = SCENARIO.changed(no_fly).simulate(storm(10)).events
    assert START + 8 * HOUR < events["time"][events["event"] == "landed"].iloc[0] <= START + 9 * HOUR


def test_a_storm_may_begin_anywhere_between_two_coarse_samples():
    told = order(even_weather([8.0, 8.0, 8.0, 30.0, 8.0, 8.0], hours=3 * np.arange(6)))
    assert told["limit_at"] == START + 7 * HOUR


def test_one_member_of_many_is_heeded_unless_more_risk_is_accepted():
    members = [storm(10), *[FAIR] * 8]
    assert "1 of 9 members has" in order(members)["reason"]
    assert order(members, {"order.risk_pct": 20})["action"] == "stay-up"


@pytest.mark.parametrize(
    ("mode", "members", "action", "by_h", "next_h"),
    [
        ("operating", FAIR, "stay-up", None, None),
        ("operating", storm(0), "come-down", 2, None),
        ("launching", storm(3), "come-down", 2, None),
        ("grounded", FAIR, "launch", 2, None),
        ("grounded", storm(30), "launch", 2, None),
        ("grounded", storm(0), "stay-down", None, 6),
        ("grounded", storm(5), "stay-down", None, 11),
        ("grounded", even_weather([19.0] * 48), "stay-down", None, None),
    ],
)
def test_the_action_follows_from_where_the_log_leaves_the_plant(mode, members, action, by_h, next_h):
    told = order(members, mode=mode)
    assert (told["action"], told["now"]) == (action, START + 2 * HOUR)
    assert [told["by"], told["next_launch"]] == [hours and START + hours * HOUR for hours in (by_h, next_h)]


@pytest.mark.parametrize(
    ("members", "keys", "cause"),
    [
        (even_weather([8.0] * 48, temperature=[5.0] * 10 + [-5.0] * 38), {}, "icing"),
        (even_weather([8.0] * 10 + [1.0] * 38), {"control.vr_m_s": 3}, "low_wind"),
        (even_weather([8.0] * 48, gust_m_s=[9.0] * 10 + [40.0] * 38), {}, "overload"),
        (FAIR, {"effects.outages": True, "outages.no_fly": [["2020-01-01T10:00", "2020-01-02"]]}, "no_fly"),
        (storm(10), {"control.policy": "look-ahead"}, "high_wind"),
    ],
)
def test_every_limit_calls_the_plant_down(members, keys, cause):
    told = order(members, keys)
    assert (told["action"], told["by"], told["cause"]) == ("come-down", START + 510 * MINUTE, cause)


@pytest.mark.parametrize(("mode", "action"), [("operating", "come-down"), ("grounded", "stay-down")])
@pytest.mark.parametrize(
    ("members", "logged_h", "words"),
    [
        (FAIR, 30, "stale"),
        (FAIR.isel(time=slice(8)), 2, "does not cover"),
        (FAIR.isel(time=slice(10, None)), 2, "does not cover"),
        (FAIR.where((FAIR["time"] < START + 6 * HOUR) | (FAIR["time"] > START + 9 * HOUR)), 2, "does not cover"),
        ([FAIR, FAIR.isel(time=slice(8))], 2, "does not cover"),
        (None, 2, "no weather forecast"),
    ],
)
def test_a_forecast_that_is_stale_or_short_never_has_the_plant_up(members, logged_h, words, mode, action):
    told = order(members, mode=mode, logged_h=logged_h)
    assert told["action"] == action and words in told["reason"]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "08:30 (UTC)"),
        ({"order.time_zone": "Asia/Kolkata"}, "14:00 (Asia/Kolkata, UTC+05:30)"),
        ({"telemetry.time_zone": "-05:00"}, "03:30 (UTC-05:00)"),
    ],
)
def test_times_are_told_in_the_plants_zone_and_stored_in_utc(keys, words):
    told = order(storm(10), keys)
    assert f"Come down by 2020-01-01 {words}." in told["message"] and told["by"] == START + 510 * MINUTE


def test_a_zone_that_does_not_exist_is_refused(airhes):
    assert airhes("twin", "forecast", "pilot-sized", "--set", "order.time_zone=Mars/Olympus").refuses("order.time_zone")


def test_one_member_claims_no_range():
    study = scenarios.forecast(SCENARIO, FAIR, runs=2)
    labels = study.plot("days").axes[0].get_legend_handles_labels()[1]
    assert "80 %" not in study.answer + str(labels) and study.summary["ranges_hold_pct"] is None


def test_an_empty_state_is_blamed_and_not_the_weather(airhes):
    Path("log.csv").write_text("time,water_m3_per_h\n")
    watched = airhes("twin", "monitor", "pilot-sized", "--telemetry", "log.csv", "--state", "state")
    assert watched.out.startswith("Check the log: it has no rows")
    refusal = airhes("twin", "forecast", "pilot-sized", "--state", "state")
    assert refusal.refuses("holds no rows") and "weather" not in refusal.err


def test_a_log_that_has_run_past_its_weather_still_tells_the_time_and_the_mode():
    log = pd.concat([log_of("operating", 4), log_of("grounded", 10)[4:]])
    told = scenarios.forecast(SCENARIO, FAIR, telemetry=log, weather=FAIR.isel(time=slice(4)), runs=1).summary["order"]
    assert (told["action"], told["by"]) == ("launch", START + 10 * HOUR)


def test_the_monitor_leads_with_all_is_well_or_what_to_check_and_the_order_names_the_alert(tmp_path):
    scenario = SCENARIO.changed({"weather.years": 0.2})
    record, log = logged(scenario, 1, {"plant.efficiency_factor": 0.5})
    sound, dry = log[:600], log[:600].assign(**{WATER: log[WATER][:500]})
    assert "All is well, up to 2001-01-26 00:00" in scenarios.monitor(scenario, sound, record).headline
    assert "Check the weather" in scenarios.monitor(scenario, sound, record.isel(time=slice(500))).headline
    assert "Check the water meter" in scenarios.monitor(scenario, dry, record).headline
    assert "Check the mesh" in scenarios.monitor(scenario, log[:-48], record, state=tmp_path).headline
    study = scenarios.forecast(scenario, record.isel(time=slice(-48, None)), state=tmp_path, runs=1)
    assert "Open alert: loss of yield" in study.summary["order"]["reason"]


LIVE = ("twin", "forecast", "pilot-sized", "--at=-20.3,-70.1", "--runs", 1, "--set", "control.vd_m_s=20")


@pytest.fixture
def noon(feed):
    """The stand-in at noon UTC in Chile's winter, in a fair wind, with no members."""
    feed.now = lambda: datetime(2026, 7, 1, 12, tzinfo=UTC)
    feed.wind = lambda time, altitude_m, member: np.full(len(time), 6.0)
    feed.fault = lambda route, query, reply: error(400, "No members.") * (route == "members")
    return feed


def test_a_storm_in_the_live_members_leads_the_terminal_and_the_report(airhes, noon):
    begins, noon.fault = np.datetime64("2026-07-01T22:00"), lambda *_: None
    noon.wind = lambda time, altitude_m, member: np.where((time >= begins) & (member in (3, 4, 5)), 28.0, 6.0)
    ((key, speed),) = WINCH.items()
    first = airhes(*LIVE, "--set", f"{key}={speed}", "--out", "out").out.splitlines()[0]
    assert first.startswith("Come down by 2026-07-01 16:30 (America/Santiago, UTC-04:00). 3 of 52 members have wind")
    page = Path("out/report.html").read_text("utf-8")
    assert unescape(re.search(r"<body>\s*<p[^>]*>(.*?)</p>", page)[1]) == first
    assert "The wind aloft against the limits" in page and "Open-Meteo" in page


def test_the_plot_has_the_wind_the_limit_and_the_time_to_start_down():
    lines = {line.get_label(): line for line in scenarios.forecast(SCENARIO, storm(10), runs=1).plot().axes[0].lines}
    assert max(lines["Forecast"].get_ydata()) == 30 and lines["Cut-out (Vd), 20 m/s"].get_ydata()[0] == 20
    assert lines["Start down"].get_xdata()[0] == START + 510 * MINUTE


def test_with_a_place_now_is_the_clock_and_a_storm_that_has_passed_is_no_cause(airhes, noon):
    noon.wind = lambda time, altitude_m, member: np.where(time < np.datetime64("2026-07-01T06:00"), 28.0, 6.0)
    told = airhes(*LIVE, "--json").json["order"]
    assert (told["action"], told["by"], told["now"][:16]) == ("stay-up", None, "2026-07-01T12:00")


def test_a_live_forecast_that_is_days_old_is_stale(airhes, noon):
    def old(route, query, reply):
        if route == "forecast":
            reply["hourly"]["time"] = [each - 3 * 86400 for each in reply["hourly"]["time"]]
        return error(400, "No members.") * (route == "members")

    noon.fault = old
    told = airhes(*LIVE, "--json").json["order"]
    assert (told["action"], told["cause"]) == ("come-down", "stale")


def test_a_growing_log_of_this_year_gets_its_weather_from_the_place(airhes, noon):
    watch = ("twin", "monitor", "pilot-sized", "--at=-20.3,-70.1", "--telemetry", "log.csv", "--state", "state")
    for day in (1, 2):
        noon.now = lambda day=day: datetime(2026, 7, day, 12, tzinfo=UTC)
        time = pd.date_range("2026-06-30", f"2026-07-{day} 11:00", freq="h", name="time")
        pd.DataFrame({"mode": "grounded", WATER: 0.0}, time).to_csv("log.csv")
        assert airhes(*watch).out.startswith(f"All is well, up to 2026-07-0{day} 12:00 (UTC)")
        shutil.rmtree("cache")
    assert {each["start_date"] for each in noon.asked("past")} == {"2026-01-01"}
    noon.now = lambda: datetime(2026, 7, 3, 12, tzinfo=UTC)
    told = airhes(*LIVE, "--state", "state", "--json").json["order"]
    assert told["action"] == "launch" and "taken to be down" in told["reason"]
