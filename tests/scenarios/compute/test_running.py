"""A study's figures do not depend on where it runs, or on whether it was stopped."""

import json
import os
import subprocess
import sys
import time

import pytest
import xarray as xr

import scenarios
from scenarios import Compute
from scenarios.compute import runner
from tests.helpers import ROOT, even_weather

SCENARIO = scenarios.load("temperate-storms", {"report.bridge": False})
POLICY = """
import os, sim

class Touchy(sim.Threshold):
    def orders(self, outlook):
        if self.rules.vd_m_s == 21:
            raise KeyError("no such wind")
        if self.rules.vd_m_s == 22:
            os._exit(1)
        return super().orders(outlook)
"""


@pytest.fixture(scope="module")
def scheduler():
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **local) as cluster:
        cluster.scheduler.allowed_failures = 1  # Workers that a case may kill, less one. Each takes seconds to start.
        yield cluster.scheduler_address


@pytest.mark.parametrize(
    "study",
    [
        lambda compute: scenarios.ensemble(SCENARIO, 12, compute=compute),
        lambda compute: scenarios.compare(SCENARIO, None, SCENARIO.load_weather(), compute=compute),
    ],
    ids=["ensemble", "compare on shared weather"],
)
def test_serially_on_processes_and_on_a_cluster(study, scheduler):
    serial = study(Compute(workers=1))
    assert not serial.summary["failed"]
    for compute in (Compute(workers=2), Compute(scheduler=scheduler)):
        xr.testing.assert_identical(study(compute).dataset, serial.dataset)


@pytest.mark.parametrize(("worth_sharing_s", "cases_here"), [(60, 5), (0, 2)])
def test_by_default_work_moves_to_other_processes_once_it_is_timed_as_long(monkeypatch, worth_sharing_s, cases_here):
    monkeypatch.setattr(runner, "cpu_count", lambda: 2)
    monkeypatch.setattr(runner, "_WORTH_SHARING_S", worth_sharing_s)
    with runner.Runner(None) as cases:
        attempts = cases.run(lambda _, case: os.getpid(), [(case,) for case in range(5)])
    assert all(each.error is None for each in attempts)
    assert [each.result for each in attempts].count(os.getpid()) == cases_here


def test_a_case_that_kills_each_worker_of_a_cluster_costs_only_itself(scheduler, tmp_path):
    (policy := tmp_path / "mine.py").write_text(POLICY)
    scenario, winds = SCENARIO.changed({"control.policy": f"{policy}:Touchy"}), [22, *range(23, 35)]
    study = scenarios.sweep(
        scenario, {"control.vd_m_s": winds}, even_weather([8] * 9), compute=Compute(scheduler=scheduler)
    )
    assert study.dataset["hours"].notnull().values.tolist() == [wind != 22 for wind in winds]
    assert "died" in study.summary["failed"][0]["error"]


def test_a_killed_study_goes_on_to_the_same_figures(airhes, tmp_path):
    command = ["ensemble", "temperate-storms", "--members", "60", "--json", "--workers", "1"]
    checkpoint = tmp_path / "out/checkpoint.jsonl"
    with subprocess.Popen([sys.executable, "-m", "scenarios", *command, "--out", checkpoint.parent], cwd=ROOT) as first:
        while first.poll() is None and not (checkpoint.exists() and checkpoint.read_text().count("\n") > 5):
            time.sleep(0.01)
        first.kill()
    checkpoint.write_bytes(checkpoint.read_bytes()[:-20])
    resumed, whole = airhes(*command, "--out", "out").json, airhes(*command).json
    assert 4 <= resumed.pop("resumed_cases") < 60
    assert whole.pop("resumed_cases") == 0
    assert resumed == whole
    assert airhes(*command, "--out", "out").json["resumed_cases"] == 60


def test_a_checkpoint_from_other_inputs_is_not_used(tmp_path):
    (policy := tmp_path / "mine.py").write_text(POLICY)
    scenario = SCENARIO.changed({"control.policy": f"{policy}:Touchy"})

    def resumed(scenario, wind):
        compute = Compute(checkpoint=tmp_path / "cases.jsonl")
        study = scenarios.sweep(scenario, {"plant.area_m2": [50, 60]}, even_weather([wind] * 9), compute=compute)
        return study.summary["resumed_cases"]

    assert [resumed(scenario, 8), resumed(scenario, 8), resumed(scenario, 9)] == [0, 2, 0]
    assert resumed(scenario.changed({"outages.mttr_h": 5}), 8) == 0
    policy.write_text(POLICY.replace("21", "19"))
    assert resumed(scenario, 8) == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [("my notes", "left alone"), (json.dumps({"format": "airhes-checkpoint", "version": 9}), "Upgrade")],
)
def test_a_file_that_is_no_checkpoint_of_this_release_is_left_alone(tmp_path, text, words):
    (path := tmp_path / "cases.jsonl").write_text(text)
    with pytest.raises(scenarios.ScenarioError, match=words):
        scenarios.ensemble(SCENARIO, 2, compute=Compute(checkpoint=path))
    assert path.read_text() == text


def test_cases_that_fail_or_die_are_reported_and_the_rest_go_on(tmp_path):
    (policy := tmp_path / "mine.py").write_text(POLICY)
    scenario = SCENARIO.changed({"control.policy": f"{policy}:Touchy"})
    study = scenarios.sweep(scenario, {"control.vd_m_s": [20, 21, 22, -1, 23]}, compute=Compute(workers=2))
    assert study.dataset["hours"].notnull().values.tolist() == [True, False, False, False, True]
    for failure, words in zip(study.summary["failed"], ("no such wind", "died", "control.vd_m_s"), strict=True):
        assert words in failure["error"]
    assert "no such wind" in (study.save(tmp_path / "out") / "report.html").read_text("utf-8")


def test_a_damaged_line_is_computed_again(tmp_path):
    path = tmp_path / "cases.jsonl"

    def study():
        areas = {"plant.area_m2": list(range(50, 60))}
        return scenarios.sweep(SCENARIO, areas, even_weather([8] * 9), compute=Compute(workers=1, checkpoint=path))

    whole = study()
    header, *lines = path.read_text().splitlines()
    entries = [json.loads(line) for line in lines]
    damaged = [
        lines[0][:-30],
        lines[1].replace('"hours": 9', '"hours": 8'),
        json.dumps(entries[2] | {"result": None}),
        json.dumps(entries[3] | {"result": [1, 2]}),
        json.dumps(entries[4] | {"result": {"hours": 9.0}}),
        json.dumps(entries[5] | {"result": entries[0]["result"]}),
        json.dumps(entries[6] | {"case": [1]}),
        "[" * 100_000,
    ]
    path.write_bytes("\n".join([header, *damaged, *lines[8:]]).encode() + b"\n\xff\0")
    again = study()
    xr.testing.assert_identical(again.dataset, whole.dataset)
    assert [again.summary["resumed_cases"], study().summary["resumed_cases"]] == [2, 10]
