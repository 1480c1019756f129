import json
import shlex

import pandas as pd
import pytest
import xarray as xr

import scenarios
from scenarios.views import result_folder
from tests.helpers import QUICK, even_weather, shared

SHORT = ("--set", "weather.years=0.1")
FILES = {"summary.json", "series.nc", "series.csv", "events.csv", "scenario.toml", "report.html"}


def contents(path):
    return {file.name: file.read_bytes() for file in path.iterdir()}


def test_the_first_run_shows_a_sound_plant_and_names_its_report(airhes, tmp_path):
    outcome = airhes("run")
    report = tmp_path / outcome.out.split("Report: ")[1].strip()
    summary = json.loads(report.with_name("summary.json").read_text())
    assert {file.name for file in report.parent.iterdir()} == FILES
    assert summary["overload_hours"] == 0
    assert summary["findings"] == []
    assert summary["spill_m3"] < 0.02 * summary["catch_m3"]
    assert summary["bridge"][-1]["water_m3_per_h"] == summary["water_m3_per_h"]
    html = report.read_text()
    assert html.count("<img") == 6
    assert "http" not in html.replace("base64,", " ").split("<img")[0]
    assert html.index("litres a day") < html.index("<img")
    assert "Illustrative" in html


def test_json_is_one_object_with_the_fixed_keys_and_writes_nothing(airhes, tmp_path):
    keys = {
        "hours",
        "missing_hours",
        "water_m3",
        "water_m3_per_h",
        "spill_m3",
        "energy_kwh",
        "availability",
        "descents",
        "peak_tension_n",
        "downtime_hours",
        "bridge",
    }
    assert keys <= airhes("run", "km2-7", "--json", *SHORT).json.keys()
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("preset", scenarios.presets())
def test_every_preset_runs_and_its_complete_file_is_the_same_scenario(preset, tmp_path):
    scenario = scenarios.load(preset, {"weather.years": 0.1})
    (tmp_path / "again.toml").write_text(scenario.to_toml())
    again = scenarios.load(tmp_path / "again.toml")
    assert again.to_toml() == scenario.to_toml()
    assert again.simulate().summary == scenario.simulate().summary


def test_the_scenario_in_a_result_reproduces_it_and_the_logs_rebuild_its_figures(airhes, tmp_path):
    first = airhes(
        "run",
        "temperate-storms",
        *SHORT,
        "--set",
        "control.vm_m_s=8",
        "--set",
        "control.vs_m_s=none",
        "--out",
        "a",
        "--json",
    ).json
    assert airhes("run", "a/scenario.toml", "--json").json == first
    table = pd.read_csv("a/series.csv")
    assert (table["water_m3_per_h"] * table["hours"]).sum() == pytest.approx(first["water_m3"])
    assert (pd.read_csv("a/events.csv")["event"] == "descend").sum() == first["descents"] > 0
    with xr.open_dataset(tmp_path / "a/series.nc") as series:
        assert float(series["operating_share"].mean()) == pytest.approx(first["availability"])
        assert (series.attrs["airhes_format_version"], series["water_m3_per_h"].attrs["units"]) == (1, "m3 h-1")


def test_a_failed_run_leaves_earlier_results_whole(airhes, tmp_path, monkeypatch):
    airhes("run", *SHORT, *QUICK, "--out", "out")
    (tmp_path / "out/notes.txt").write_text("mine")
    before = contents(tmp_path / "out")
    assert airhes("run", "--set", "plant.area_m2=-1", "--out", "out").code == 2

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(result_folder, "write_netcdf", full_disk)
        assert airhes("run", "pilot-3", *SHORT, *QUICK, "--out", "out").refuses("No space")
    assert contents(tmp_path / "out") == before
    assert airhes("run", "pilot-3", *SHORT, *QUICK, "--out", "out").code == 0
    assert contents(tmp_path / "out")["notes.txt"] == b"mine"


def test_a_users_own_file_is_never_overwritten(airhes, tmp_path):
    airhes("init")
    before = contents(tmp_path)
    assert airhes("run", "scenario.toml", "--out", ".").refuses("scenario.toml", "left alone")
    assert airhes("init").refuses("exists")
    assert contents(tmp_path) == before


def test_users_text_stays_text(airhes, tmp_path):
    (tmp_path / "mine.py").write_text(
        "import sim\nclass Mine(sim.Threshold):\n    def orders(self, outlook):\n"
        "        return sim.Orders(900, {'=1+$x_{$<i>': outlook.air(900).wind_speed_m_s > 7})\n"
    )
    (tmp_path / "s.toml").write_text(
        'name = "<script>[/b]"\n[control]\npolicy = "mine.py:Mine"\n[weather]\nyears = 0.05'
    )
    outcome = airhes("run", "s.toml", "--out", "out")
    assert "<script>[/b]" in outcome.out
    assert "<script>" not in (tmp_path / "out/report.html").read_text()
    assert "'=1+$x_{$<i>" in set(pd.read_csv("out/events.csv")["cause"])


@pytest.mark.parametrize(("preset", "topic"), [("pilot-3", "hose_capacity"), ("pilot-1", "tether_sag")])
def test_the_first_finding_names_the_largest_loss_and_keeps_its_promise(airhes, preset, topic):
    before = airhes("run", preset, "--json").json
    assert before["findings"][0]["topic"] == topic
    for finding in (finding for finding in before["findings"] if finding["change"]):
        change = finding["change"]
        after = airhes("run", preset, *QUICK, *shlex.split(change["set"])).json
        assert (
            after["water_m3_per_h"]
            == change["water_m3_per_h"]
            == pytest.approx(change["gain"] * before["water_m3_per_h"])
        )
        assert after["money"]["total_cost_usd"] - before["money"]["total_cost_usd"] == change["extra_cost_usd"]
        assert after["overload_hours"] == change["overload_hours"]
    assert before["findings"][0]["change"]["gain"] > 3


def test_a_finding_sifted_on_two_years_is_confirmed_on_the_whole_record():
    scenario = scenarios.load("temperate-storms", {"weather.years": 3})
    change = scenarios.assess(scenario).summary["findings"][0]["change"]
    assert scenario.changed(change["overrides"]).simulate().summary["water_m3_per_h"] == change["water_m3_per_h"]


@pytest.mark.parametrize(("files", "ideal"), [("papa*", 0.02307), ("*mace-head*", 0.00295), ("*granada*", 0.01381)])
def test_real_columns(airhes, tmp_path, files, ideal):
    command = ("run", "pilot-3", "--weather", shared("weather/profiles") / files, "--json")
    assert airhes(*command, "--ideal").json["water_m3_per_h"] == pytest.approx(ideal, rel=0.02)
    summary = airhes(*command, "--out", "out").json
    assert "scaled up" in (tmp_path / "out/report.html").read_text()
    assert airhes("run", "out/scenario.toml", "--json").json == summary


def test_a_dry_record_gives_a_report_of_nothing(tmp_path):
    assessment = scenarios.assess(scenarios.load("pilot-3"), even_weather([0.0] * 30, 0.0))
    assessment.save(tmp_path)
    assert (assessment.summary["supply"], assessment.summary["money"]["water_cost_usd_m3"]) == (None, None)
