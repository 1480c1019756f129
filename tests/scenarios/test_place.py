"""--at, from the command to the result folder."""

import gzip
import shutil
from datetime import UTC, datetime

import pytest

import scenarios
from scenarios.jobs.cases import weather_for
from tests.helpers import QUICK
from tests.weather.open_meteo import KEY, error

AT = ("--at", "Iquique, Chile", "--set", "weather.start=2022")


@pytest.fixture(autouse=True)
def _ten_days_into_2022(feed):
    feed.now = lambda: datetime(2022, 1, 10, 23, 30, tzinfo=UTC)


def test_from_a_name_to_a_report_that_runs_again_anywhere(airhes, feed, tmp_path, monkeypatch):
    monkeypatch.setenv("AIRHES_OPEN_METEO_KEY", KEY)
    outcome = airhes("run", *AT, *QUICK, "--out", "here")
    first, report = outcome.json, (tmp_path / "here/report.html").read_text("utf-8")
    told = ("Iquique, Tarapacá, Chile", "Iquique, Bolivia", "longitude -70.250", "at 90 m", "at 38 m", "CC BY 4.0")
    assert [words for words in told if words not in outcome.err or words not in report] == []
    assert "non-commercial" in outcome.err and "Getting the weather of 2022" in outcome.err
    assert "Copernicus" in report and "Copernicus" in outcome.err and "Professional plan" in outcome.err
    assert "GeoNames" in report and "NOAA" in report and "litres a day (estimate)" in report
    assert (first["hours"], first["missed_cloud"], "cloud fraction" in first["estimate"]) == (240, None, True)

    assert {key for *_, key in feed.requests} == {KEY} and KEY not in outcome.out + outcome.err
    for path in filter(lambda each: each.is_file(), tmp_path.rglob("*")):
        assert KEY.encode() not in (gzip.decompress if path.suffix == ".gz" else bytes)(path.read_bytes())

    feed.requests.clear()
    assert "non-commercial" not in airhes("run", *AT, *QUICK).err
    shutil.rmtree(tmp_path / "cache")
    (tmp_path / "here").rename(tmp_path / "there")
    again = airhes("run", "there/scenario.toml", *QUICK).json
    same = ("water_m3", "peak_tension_n", "estimate", "place", "weather_source", "assumptions")
    assert ([again[key] for key in same], feed.requests) == ([first[key] for key in same], [])
    cut = airhes("run", "there/scenario.toml", *QUICK, "--set", "weather.end=2022-01-02").json
    assert cut["weather_source"].endswith("cut to 2022-01-01 to 2022-01-02")
    assert airhes("run", "there/scenario.toml", *QUICK, "--at=10,10").json["place"]["latitude_deg"] == 10


def test_a_height_that_misses_the_cloud_is_told_with_the_best_one(airhes):
    """The stand-in's cloud is on the levels at 762 and 989 m, and the wind grows with height. The ground is at 38 m."""
    outcome = airhes("run", "pilot-sized", *AT, *QUICK[1:])
    assert "1,500 m misses this place's cloud: the best height is 950 m" in " ".join(outcome.out.split())
    assert airhes("run", "pilot-sized", *AT, *QUICK, "--set", "control.height_m=950").json["missed_cloud"] is None
    for study in (("ensemble", "--members", 2), ("compare",)):
        summary = airhes(*study, "pilot-sized", *AT, "--workers", 1, "--json").json
        assert "the best height is 950 m" in " ".join(summary["warnings"]) and summary["estimate"]


def test_a_place_with_no_cloud_says_so(airhes, feed):
    feed.cloud = lambda time, altitude_m: 0.0
    assert "no height helps" in " ".join(airhes("run", *AT, *QUICK[1:]).out.split())


def test_a_study_keeps_its_site_and_its_cases_need_no_service(airhes, feed, tmp_path):
    vary = ("--vary", "estimate.in_cloud_lwc_g_m3=0.08,0.16", "--ideal", "--workers", 1)
    assert airhes("sweep", "coastal-desert", *AT, *vary, "--out", "study").code == 0
    assert "CC BY 4.0" in (tmp_path / "study/report.html").read_text("utf-8")
    scenario = scenarios.load("coastal-desert", {"weather.place": "Iquique", "weather.start": "2022"})
    record = scenario.load_weather()
    shutil.rmtree(tmp_path / "cache")
    feed.fault = lambda *_: error(400, "Gone")
    doubled = weather_for(scenario, {"estimate.in_cloud_lwc_g_m3": 0.32}, record)
    assert doubled["lwc_g_m3"].max() == pytest.approx(0.9 * 0.32)
    study = scenarios.sweep(
        scenarios.load("study/scenario.toml"),
        {"estimate.in_cloud_lwc_g_m3": [0.08, 0.16]},
        compute=scenarios.Compute(workers=1),
    )
    drier, wetter = study.dataset["water_m3_per_h"].values
    assert wetter == pytest.approx(2 * drier, rel=1e-3) and drier > 0


def test_fetch_keeps_a_site_that_is_the_places_weather(airhes):
    assert airhes("weather", "fetch", "--at=-20.3,-70.1", "--years", 2022, "--out", "kept").code == 0
    from_file = airhes("weather", "inspect", "kept/site.nc", "--height", 900, "--json").json
    from_feed = airhes("weather", "inspect", "--at=-20.3,-70.1", *AT[2:], "--height", 900, "--json").json
    assert from_file == from_feed and from_file["estimate"]


def test_a_name_from_the_service_stays_text(airhes, feed, tmp_path):
    feed.places = [{"name": "Iquique <b>$x^$</b>\x1b[2J", "latitude": -20.2, "longitude": -70.1, "country": "Chile"}]
    outcome = airhes("weather", "inspect", *AT, "--out", "page")
    assert (outcome.code, "\x1b" in outcome.out + outcome.err) == (0, False)
    assert (
        "Iquique &lt;b&gt;" in (report := (tmp_path / "page/report.html").read_text("utf-8")) and "<b>$x" not in report
    )


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("run --at Iquique --weather a.csv", "Give one of the two"),
        ("run --at Iquique --lat 1 --lon 2", "give the place alone"),
        ("optimize pilot-3 --at Iquique", "Add --simulate"),
        ("map pilot-3 --at Iquique", "--at"),
        ("map pilot-3 --set weather.place=Iquique", "needs gridded weather"),
        ("weather inspect", "or a place"),
        ("weather fetch --lat 1", "say what to fetch"),
        ("weather fetch --at Iquique --step 3", "are for ERA5"),
        ("weather fetch --at Iquique --years 2020-2021", "from 2021-03-23"),
    ],
)
def test_mistakes_are_refused_before_any_request(airhes, feed, command, words):
    assert airhes(*command.split()).refuses(words) and not feed.requests
