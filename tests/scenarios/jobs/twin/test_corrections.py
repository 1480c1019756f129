"""After its log or its weather is corrected, a state gives what a fresh one gives."""

import os
import shutil
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
import sim
from scenarios.definition.schema import TABLES
from scenarios.jobs.twin import scenario_hash
from sim.twin import opened_store
from tests.helpers import ROOT, shared

from .logs import WATER

#: The rows span three of the state's blocks.
TIME = pd.date_range("2024-06-10", periods=200, freq="6h", name="time")
_RNG = np.random.default_rng(1)
WEATHER = pd.DataFrame({"wind_speed_m_s": _RNG.uniform(5, 10, 200), "lwc_g_m3": _RNG.uniform(0.1, 0.3, 200)}, TIME)
LOG = pd.DataFrame({WATER: 0.05 * WEATHER.prod(axis=1) * _RNG.uniform(0.9, 1.1, 200)})
_FRESH = count()


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    WEATHER.to_csv("weather.csv")


def feed(log, name="log.csv", state="state", **overrides):
    if name:
        log.to_csv(name)
    scenario = scenarios.load("fog-1", {"weather.files": ["weather.csv"]} | overrides)
    return scenarios.monitor(scenario, name or log, state=state)


def assert_same(kept, fresh):
    keys = ("alerts", "hours", "water_m3", "expected_water_m3", "noise_pct", "end")
    assert {key: kept.summary[key] for key in keys} == {key: fresh.summary[key] for key in keys}
    xr.testing.assert_equal(kept.dataset, fresh.dataset)


def fresh(log, **overrides):
    return feed(log, "fresh.csv", f"fresh-{next(_FRESH)}", **overrides)


def blanked(table, rows):
    table = table.copy()
    table.iloc[rows] = np.nan
    return table


EDITS = {
    "blanked to its end": lambda table: blanked(table, slice(120, None)),
    "a whole block deleted": lambda table: table.drop(TIME[15:170]),
    "its end deleted": lambda table: table[:40],
    "a few deleted": lambda table: table.drop(TIME[50:60]),
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_an_edited_log_and_edited_weather(edit):
    assert feed(LOG).summary["hours"] == 1200
    assert_same(kept := feed(edit(LOG)), fresh(edit(LOG)))
    assert kept.summary["hours"] < 1200 and kept.summary["new_rows"] == 0
    assert feed(LOG).summary["hours"] == 1200
    edit(WEATHER).to_csv("weather.csv")
    assert_same(kept := feed(LOG), fresh(LOG))
    assert kept.summary["hours"] < 1200


@pytest.mark.parametrize("name", ["mended.csv", None], ids=["another file", "in memory"])
def test_a_correction_under_another_name(name):
    feed(LOG)
    mended = blanked(LOG, slice(150, None)).drop(TIME[50:60])
    assert_same(feed(mended, name), fresh(mended))


def test_weather_that_was_corrected_as_it_grew_or_kept_its_size_and_time():
    (2 * WEATHER[:150]).to_csv("weather.csv")
    assert feed(LOG).summary["alerts"]
    WEATHER.to_csv(path := Path("weather.csv"))
    assert_same(mended := feed(LOG), fresh(LOG))
    assert mended.summary["alerts"] == []
    before = path.stat()
    path.write_text(path.read_text().replace(",0.1", ",0.3"))
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert feed(LOG).summary["expected_water_m3"] > 1.2 * mended.summary["expected_water_m3"]


def test_weather_on_other_heights_takes_the_place_of_the_simulated():
    scenario = scenarios.load("pilot-sized", {"weather.years": 0.6, "weather.start_year": 2024, "weather.step_h": 6})
    real = scenario.changed({"weather.cloud_base_m": 1420, "weather.years": 0.5}).load_weather()
    scenarios.monitor(scenario, LOG, state="state")
    assert_same(*(scenarios.monitor(scenario, LOG, real, state=state) for state in ("state", "fresh")))


@pytest.mark.parametrize("start", [100, 60], ids=["rotated", "a rolling window"])
def test_rotated_files_keep_their_history(start):
    whole = fresh(mended := blanked(LOG, slice(80, 90)) if start < 80 else LOG)
    WEATHER[:100].to_csv("weather.csv")
    feed(LOG[:100])
    feed(LOG[:0])
    WEATHER[start:].to_csv("weather.csv")
    assert_same(feed(mended[start:]), whole)


def test_rows_that_go_from_the_start_are_kept_with_a_warning():
    feed(LOG)
    summary = feed(LOG[20:]).summary
    assert summary["hours"] == 1200 and "20 rows are gone from the start" in " ".join(summary["warnings"])


def test_late_rows_from_another_file_stay_and_take_nothing_away():
    late = TIME[[30, 31, 170]]
    feed(LOG.drop(late))
    feed(LOG.loc[late[[0, 2]]], "late.csv")
    feed(LOG.loc[late[[1]]], "late.csv")
    assert_same(feed(LOG.drop(late)), fresh(LOG))


def test_a_file_that_goes_from_among_others_takes_its_rows_along():
    for first in range(0, 200, 50):
        LOG[first : first + 50].to_csv(f"part-{first:03}.csv")
    scenario = scenarios.load("fog-1", {"weather.files": ["weather.csv"]})
    scenarios.monitor(scenario, "part-*.csv", state="state")
    Path("part-050.csv").unlink()
    assert_same(scenarios.monitor(scenario, "part-*.csv", state="state"), fresh(LOG.drop(TIME[50:100])))


def test_an_edited_policy_is_gone_through_again():
    code = "import sim\nclass P(sim.Threshold):\n    def orders(self, outlook):\n        return sim.Orders(4, {%s})\n"
    Path("mine.py").write_text(code % "")
    assert feed(LOG, **{"control.policy": "mine.py:P"}).summary["expected_water_m3"] > 0
    Path("mine.py").write_text(code % "'rest': outlook.hours > 0")
    assert feed(LOG, **{"control.policy": "mine.py:P"}).summary["expected_water_m3"] == 0


@pytest.mark.parametrize(
    "edit", [lambda log: blanked(log, slice(100, 160)), lambda log: log[:300]], ids=["blank", "cut"]
)
def test_a_state_of_the_release_follows_too(edit):
    shutil.copytree(ROOT / "tests/release/cdeda32", "release")
    edit(pd.read_csv("release/log.csv", comment="#", index_col=0)).to_csv("log.csv", float_format="%.3g")
    scenario = scenarios.load("release/airhes.toml", {"weather.files": ["release/site.nc"]})
    kept, anew = (scenarios.monitor(scenario, "log.csv", state=state) for state in ("release/twin", "fresh"))
    assert kept.summary["hours"] == anew.summary["hours"] and kept.summary["warnings"] == anew.summary["warnings"]
    xr.testing.assert_allclose(kept.dataset, anew.dataset)


def test_a_key_that_a_table_gains_changes_the_marks_only_if_it_is_off_its_default(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class Outages(sim.Outages):
        crew: int = 2

    shutil.copytree(ROOT / "tests/release/cdeda32", "release")
    monkeypatch.setitem(TABLES["airhes"], "outages", Outages)
    monkeypatch.setattr(scenario_hash, "_bare", scenario_hash._bare.__wrapped__)
    with opened_store(Path("release/twin")) as store:
        stored = store.get("setting")["model"], store.get("bookmark")["form"], store.get("source")["keys"]
    plain, same, other = (scenarios.load("release/airhes.toml", {"outages.crew": crew}) for crew in (None, 2, 3))
    assert (
        scenario_hash.model_hash(plain)
        == scenario_hash.model_hash(same)
        == stored[0]
        != scenario_hash.model_hash(other)
    )
    assert (
        scenario_hash.table_hash(plain, "telemetry"),
        scenario_hash.table_hash(plain, "weather", files=()),
    ) == stored[1:]


@pytest.mark.parametrize(
    ("weathers", "logs", "hours", "expected_m3"),
    [
        (("weather-wrong", "weather-mended"), ("log", "log"), 100, 7.618),
        (("weather-mended", "weather-mended"), ("log-zeros", "log-zeros-blanked"), 60, 4.596),
    ],
)
def test_the_reference_cases(airhes, weathers, logs, hours, expected_m3):
    for weather, log in zip(weathers, logs, strict=True):
        shutil.copy(shared(f"cases/{weather}.csv"), "w.csv"), shutil.copy(shared(f"cases/{log}.csv"), "l.csv")
        done = airhes("twin", "monitor", "fog-1", "--weather=w.csv", "--telemetry=l.csv", "--state=s", "--json").json
    assert (done["hours"], done["expected_water_m3"], done["alerts"]) == (hours, pytest.approx(expected_m3, 1e-3), [])
