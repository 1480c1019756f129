"""What the page is made of, without a browser."""

import sys
import threading
import tomllib
from pathlib import Path
from queue import Queue
from types import SimpleNamespace

import numpy as np
import pytest

import scenarios
import weather
from scenarios.app.background_jobs import JobSlot
from scenarios.app.fields import MAIN, Fields, Sliders
from scenarios.app.inputs import Inputs, Start, settings_between
from scenarios.app.links import inputs_of, link_of
from scenarios.app.uploads import Uploads
from scenarios.app.weather_choice import WeatherChoice
from scenarios.definition.layers import parse_settings
from scenarios.jobs.run.assess import assess
from scenarios.views.questions import for_page, prompts_of, proposals_of
from scenarios.views.run.timeline import STATES, Timeline
from scenarios.views.seasons import monthly_means
from sim.twin import opened_store
from tests.helpers import ROOT, START, even_weather
from tests.scenarios.jobs.twin.logs import logged
from tests.weather.test_accounts import HINTS, rows

BRIEF = {"report.bridge": False, "report.findings": False}
HOUR_MS = 3_600_000


def test_without_the_extra_the_command_says_how_to_get_it(airhes, monkeypatch):
    monkeypatch.setattr("scenarios.cli.serve.find_spec", lambda _: None)
    assert airhes("serve").refuses("make app", f'{sys.executable} -m pip install "airhes[app]"')


def test_the_extra_installs_the_reader_of_grib_which_the_page_offers():
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
    assert "airhes[grib]" in extras["app"]


def test_a_result_that_is_on_its_way_never_replaces_a_newer_one():
    ticks, shown, is_free = Queue(), [], threading.Event()
    slot = JobSlot(SimpleNamespace(add_next_tick_callback=ticks.put), lambda *_: None)

    def slow(job):
        job.then(shown.append, "old, already sent")
        is_free.wait(30)
        job.then(shown.append, "old, late")

    before = set(threading.enumerate())
    slot.start(slow, shown.append)
    sent = ticks.get(timeout=30)
    slot.start(lambda job: job.then(shown.append, "new"), shown.append)
    ticks.get(timeout=30)()
    is_free.set()
    for thread in set(threading.enumerate()) - before:
        thread.join(30)
    sent()
    while not ticks.empty():
        ticks.get()()
    assert shown == ["new"] and slot.job is None


@pytest.mark.parametrize("preset", ["practical-pilot", "km2-1", "kite-1", "fog-1", "pilot-27kw", "solar-balloon"])
def test_every_field_holds_its_keys_value_and_every_slider_reaches_it(preset):
    scenario = scenarios.load(preset)
    of = Fields(scenario, {})
    fields = [each for table in scenario.acting_tables for each in of.table(table)]
    entered = scenario.changed(parse_settings(f"{each.name}={each.value or 'none'}" for each in fields))
    tables = entered.tables_in_use()
    known = tables["uncertainty"].pop("known", [])  # A value that is entered is known, though it is the default.
    assert len(fields) > 60 and tables == scenario.tables_in_use()
    assert set(known) <= {each.name for each in fields}
    for slider in Sliders(MAIN, scenario).fields(of):
        least, most, step, at = slider.scale
        assert least <= at <= most and 15 < (most - least) / step < 300, slider


def test_a_climate_is_the_same_whatever_the_plant():
    inputs = Inputs.first(Start.of("practical-pilot", None, None, [])).with_settings({"control.height_m": "400"})
    moved = inputs.with_weather(WeatherChoice("climate", "trade-winds")).scenario()
    assert moved.load_weather().equals(scenarios.load("trade-winds", {"weather.years": 10}).load_weather())


def test_a_link_holds_all_that_was_entered_and_can_name_no_other_file(tmp_path):
    start = Start.of("practical-pilot", None, None, [])
    uploads = Uploads(tmp_path)
    first, second = (uploads.path_of(f"{'a' * 16}/{name}") for name in ("a&b=c #1.csv", "Año 50%.csv"))
    inputs = Inputs.first(start).with_settings({"plant.area_m2": "200", "weather.years": "2"})
    inputs = inputs.with_weather(WeatherChoice("place", "São Paulo, Brazil")).with_settings({"estimate.x": "1+1"})
    inputs = inputs.with_weather(WeatherChoice("files", files=(first,))).with_settings({"weather.station": '"1.10"'})
    inputs = inputs.with_weather(inputs.weather.with_files([second])).with_plant("solar-balloon")
    inputs = inputs.with_form("compare", {"own": "vd_m_s=18; a:b", "resize": ""})
    assert inputs.set_aside == {"plant.area_m2": "200"} and inputs.weather.unconfirmed == (second,)
    assert inputs_of(link_of(inputs, uploads), start, uploads) == inputs

    assert uploads.path_of(f"{'a' * 16}/../../secret.csv").parent == first.parent
    for link in ("v=1&dropped=../plant.toml", "v=1&preset=plant.toml", "v=1&given=other", "v=2&preset=pilot-4", "v="):
        with pytest.raises(scenarios.ScenarioError, match="not opened"):
            inputs_of(link, start, uploads)
    with pytest.raises(scenarios.ScenarioError, match=r"Drop a&b=c #1\.csv, Año 50%\.csv again"):
        inputs.scenario()


@pytest.mark.parametrize("cover_pct", [0, 5, 33, 70, 99.9, 100])
def test_any_cloud_cover_can_be_set_over_a_climate_that_swings(cover_pct):
    scenario = scenarios.load("practical-pilot", {"weather.cloud_cover_pct": cover_pct, "weather.years": 1})
    is_cloudy = (scenario.load_weather()["lwc_g_m3"] > 0).any("height")
    assert 100 * float(is_cloudy.mean()) == pytest.approx(cover_pct, abs=7)  # A year has about 300 spells of cloud.


ODD_NAMES = "time,station,wind_m_s,lwc\n" + rows("or,4,0.2") + rows("L'Aquila or,5,0.2")
LIKE_NUMBERS = "time,station,wind_m_s,lwc\n" + rows("1.10,4,0.2") + rows("1.1,5,0.2")


@pytest.mark.parametrize(
    ("table", "typed"), [*HINTS.values(), (ODD_NAMES, ""), (LIKE_NUMBERS, "")], ids=[*HINTS, "odd names", "numbers"]
)
def test_each_question_of_the_reader_has_answers_that_lead_on(table, typed, airhes):
    Path("mast.csv").write_text(table)
    try:
        message = weather.warnings(weather.read("mast.csv"))[0]
    except weather.WeatherError as error:
        message = error.message
    (prompt,) = prompts_of(message)
    assert "--" not in for_page(message)
    assert prompt.takes_text or any(choice.startswith(typed) for choice in prompt.choices)
    for choice in [typed] if typed else list(prompt.choices)[:2]:
        after = airhes("weather", "inspect", "mast.csv", "--json", "--set", f"{prompt.key}={choice}")
        assert after.code == 0 and "--set" not in after.err


def test_a_design_that_was_found_becomes_settings():
    inputs = Inputs.first(Start.of("practical-pilot", None, None, [])).with_settings({"control.vm_m_s": "7"})
    keys = {"control.angle": "fixed", "plant.tether_strength_n": None, "plant.area_m2": np.float64(567.5)}
    found = inputs.scenario().changed(keys | {"alternatives.truck": False})
    assert inputs.with_settings(settings_between(inputs.scenario(), found)).scenario().to_toml() == found.to_toml()
    assert inputs.applying({"control.angle": "fixed"}).scenario().control.vm_m_s is None


def test_a_caution_that_names_its_cure_can_be_applied():
    scenario = scenarios.load("practical-pilot", {"plant.area_m2": 300, "weather.years": 0.05} | BRIEF)
    warnings = scenarios.assess(scenario).summary["warnings"]
    (cure,) = [each for warning in warnings for each in proposals_of(warning)]
    assert cure == {f"plant.{name}": "none" for name in ("hose_diameter_mm", "balloon_volume_m3", "tether_strength_n")}


def test_the_time_plot_keeps_peaks_totals_and_gaps_at_any_zoom():
    wind, hours = np.full(6000, 6.0), np.arange(6000) + 500 * (np.arange(6000) >= 1000)
    wind[4000:4003] = 31
    run = assess(scenarios.load("pilot-sized", BRIEF), even_weather(wind, hours=hours))
    timeline, first_ms = Timeline(run), START.astype("datetime64[ms]").astype(float)
    whole, storm = timeline.stretch(timeline.whole), timeline.stretch(timeline.storm)
    length_h = (whole.steps["end"] - whole.steps["start"]) / HOUR_MS
    assert len(length_h) <= 720 and length_h.sum() == 6000 and whole.steps["wind"].max() == 31
    assert whole.steps["yield"] @ length_h / 24000 == pytest.approx(run.figures.water_m3)
    assert whole.steps["Operating"] @ length_h == pytest.approx(run.figures.mode_hours["operating"])
    assert sum(whole.steps[state] for state in STATES) == pytest.approx(1)
    assert np.isnan(whole.lines["wind"]).sum() == 1
    assert np.isnan(whole.picture).mean() == pytest.approx(500 / 6500, abs=0.003)
    down_h = (storm.steps["start"][storm.steps["Down for high wind"] > 0.99] - first_ms) / HOUR_MS
    assert down_h.tolist() == [4501, 4502] and storm.steps["height"].min() == 0


def test_monthly_means_weigh_each_sample_by_its_time():
    record = even_weather([2, 2, 8, 8, np.nan], hours=[738, 740, 742, 743, 744])
    assert monthly_means(record, "wind_speed_m_s")[10].tolist()[:2] == pytest.approx([4, np.nan], nan_ok=True)


def test_a_state_tells_what_it_holds_and_its_scenario_but_never_brings_code(airhes, tmp_path):
    scenario, state = scenarios.load("pilot-sized", {"weather.years": 0.2}), tmp_path / "state"
    fed = scenarios.monitor(scenario, logged(scenario, 1, {"plant.efficiency_factor": 0.5})[1], state=state).summary
    stored = (state / "twin.sqlite").read_bytes()
    told = scenarios.monitor(Start.of(None, None, state, []).scenario, None, state=state).summary
    assert told["alerts"] == fed["alerts"] != [] and told["water_m3"] == fed["water_m3"]
    assert (state / "twin.sqlite").read_bytes() == stored
    assert airhes("twin", "monitor", "pilot-3", "--state", state).refuses("not made with this scenario")
    assert airhes("twin", "monitor", "pilot-3").refuses("--telemetry")
    assert airhes("serve", "--state", "nothing").refuses("holds no state")
    for given, words in ((None, "does not tell"), ({"control": {"policy": "os:getcwd"}}, "runs code")):
        with opened_store(state) as store:
            store.put("scenario", given)
        assert airhes("serve", "--state", state).refuses(words, "serve SCENARIO")
