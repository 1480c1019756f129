"""Each file that a release wrote opens whole, and work goes on from it."""

import hashlib
import json
import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
import sim
import weather
from scenarios.compute.checkpoint import Checkpoint

from .common import CACHED_RUN, KINDS, SHORT, STUDIES, crashing_plant, leaves, plant, printed, site, study

#: Words may be bettered, and a later release may write more files.
MAY_CHANGE = {"message", "assumptions", "warnings", "airhes_version", "format_version", "version", "files"}


def text(path):
    return Path(path).read_text("utf-8")


def needs(path):
    if not Path(path).exists():
        pytest.skip(f"this release wrote no {path}")


def assert_holds(new, old):
    """Each old value is in the new data, where it was."""
    new = dict(leaves(json.loads(json.dumps(new, default=str))))
    old = {path: value for path, value in leaves(old) if MAY_CHANGE.isdisjoint(path)}
    close = {path: pytest.approx(value, 1e-6, 1e-9) for path, value in old.items() if isinstance(value, float)}
    assert {path: new.get(path, "gone") for path in old} == old | close


@pytest.mark.parametrize(
    "file", [*(f"{kind}.toml" for kind in KINDS), "practical.toml", "init.toml", "result/scenario.toml"]
)
def test_a_scenario_keeps_every_value_and_runs(file):
    needs(file)
    scenario, stored = scenarios.load(file), tomllib.loads(text(file))
    stored.pop("base", None)
    tables = {name: table for name, table in stored.items() if isinstance(table, dict) and table}
    assert_holds({name: {key: scenario.value(f"{name}.{key}") for key in tables[name]} for name in tables}, tables)
    assert_holds(tomllib.loads(scenario.to_toml()), {name: each for name, each in stored.items() if each})
    assert scenario.changed(SHORT).simulate().summary["hours"] > 0


def test_a_result_folder_is_written_over_with_the_same_result():
    summary, series = json.loads(text("result/summary.json")), xr.load_dataset("result/series.nc")
    tables = {name: pd.read_csv(f"result/{name}.csv") for name in ("series", "events")}
    scenario = tomllib.loads(text("result/scenario.toml"))
    printed("run result/scenario.toml --out result")
    again = json.loads(text("result/summary.json"))
    # The hash shows whether the scenario.toml beside it was edited. That file gains the keys of each later release.
    assert again["scenario_sha256"] == hashlib.sha256(text("result/scenario.toml").encode()).hexdigest()
    assert_holds(again, summary | {"scenario_sha256": again["scenario_sha256"]})
    assert_holds(tomllib.loads(text("result/scenario.toml")), scenario)
    assert set(summary["files"]) <= set(again["files"]) and "left out, for its size" not in text("result/report.html")
    xr.testing.assert_allclose(xr.load_dataset("result/series.nc")[list(series)], series[list(series)])
    for name, table in tables.items():
        pd.testing.assert_frame_equal(pd.read_csv(f"result/{name}.csv")[table.columns], table)


def test_a_site_reads_back_and_runs():
    stored = xr.load_dataset("site.nc")
    xr.testing.assert_equal(site()[list(stored)], stored[list(stored)])
    assert site().attrs["source"] == stored.attrs["source"]
    assert printed("run airhes.toml --weather site.nc --no-bridge --no-findings")["hours"] == 6 * stored.sizes["time"]


def test_a_site_from_a_station_gives_what_its_table_gives():
    needs("station-site.nc")
    run = "run practical.toml --set control.height_m=700 --no-bridge --no-findings --weather"
    from_table = printed(f"{run} station.csv --set weather.table_height_m=10")
    assert printed(f"{run} station-site.nc")["water_m3"] == pytest.approx(from_table["water_m3"], 1e-4)
    assert from_table["water_m3"] > 0


def test_a_cached_year_needs_no_service(monkeypatch):
    needs("cache")
    monkeypatch.setenv("AIRHES_CACHE", "cache")
    assert_holds(printed(CACHED_RUN), json.loads(text("cached-run.json")))


@pytest.mark.parametrize(("file", "flown"), [("state.json", plant), ("practical-state.json", crashing_plant)])
def test_a_run_goes_on_from_a_state_as_if_unbroken(file, flown):
    needs(file)
    state = sim.State.from_json(text(file))
    assert_holds(json.loads(state.to_json()), json.loads(text(file)))
    stop = np.datetime64(state.time_ms, "ms")
    whole, tail = flown().simulate(site()), flown().simulate(site(), state=state)
    xr.testing.assert_allclose(tail.series, whole.series.sel(time=slice(stop, None)))
    pd.testing.assert_frame_equal(tail.events, whole.events[whole.events["time"] >= stop].reset_index(drop=True))
    assert_holds(json.loads(tail.state.to_json()), json.loads(whole.state.to_json()))


@pytest.mark.parametrize("name", STUDIES)
def test_a_checkpoint_is_kept_and_its_uncorrected_cases_are_not_mixed_in(name):
    path = f"checkpoints/{name}.jsonl"
    before, resumed = text(path), study(name, path)
    assert len(Checkpoint(Path(path)).results) == 2 * (before.count("\n") - 1) > 0 and text(path).startswith(before)
    xr.testing.assert_allclose(resumed.dataset, study(name).dataset)
    assert study(name, path).summary["resumed_cases"] == before.count("\n") - 1


def test_a_twin_keeps_its_alerts_and_totals():
    stored = json.loads(text("twin.json"))
    Path("seen.csv").write_text("".join(text("log.csv").splitlines(True)[: 2 + stored["new_rows"]]), "utf-8")
    summary = scenarios.monitor(plant(), "seen.csv", site(), state="twin").summary
    assert_holds(summary, stored | {"new_rows": 0})
    assert len(summary["alerts"]) == len(stored["alerts"]) > 0


@pytest.mark.parametrize("is_whole", [True, False], ids=["the grown log", "the new rows alone"])
def test_a_twin_takes_in_only_the_new_rows(is_whole):
    seen, lines = json.loads(text("twin.json"))["new_rows"], text("log.csv").splitlines(True)
    Path("new.csv").write_text("".join(lines[:2] + lines[2 + seen :]), "utf-8")
    kept = scenarios.monitor(plant(), "log.csv" if is_whole else "new.csv", site(), state="twin")
    fresh = scenarios.monitor(plant(), "log.csv", site(), state="fresh")
    assert kept.summary["new_rows"] == fresh.summary["new_rows"] - seen > 0
    assert kept.summary["warnings"] == fresh.summary["warnings"]  # None says that the log was gone through again.
    figures = {key: fresh.summary[key] for key in json.loads(text("twin.json")) if key != "new_rows"}
    assert_holds(kept.summary, json.loads(json.dumps(figures, default=str)))
    xr.testing.assert_allclose(kept.dataset, fresh.dataset)


@pytest.mark.parametrize(
    ("preset", "seed", "means"),
    [("coastal-desert", 1, [6.36332, 0.152017, 12.051126]), ("temperate-storms", 7, [10.237661, 0.078784, 5.858383])],
)
def test_a_seed_gives_the_weather_that_it_gave(preset, seed, means):
    """The means are those of the release's own code, at 900 m."""
    record = weather.generate(scenarios.load(preset).changed({"weather.seed": seed, "weather.years": 1}).weather)
    names = ("wind_speed_m_s", "lwc_g_m3", "temperature_c")
    assert [weather.at_height(record, name, 900).mean(dtype=float) for name in names] == pytest.approx(means, abs=2e-6)
