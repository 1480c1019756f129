import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.integrate import quad

import scenarios
from scenarios.compute.checkpoint import Checkpoint
from scenarios.definition.layers import parse_settings
from scenarios.jobs.paired_differences import batch_sums, differences
from tests.helpers import QUICK

NO_BRIDGE = {"report.bridge": False}


def test_a_policy_differs_from_itself_by_exactly_zero():
    scenario = scenarios.load("temperate-storms", NO_BRIDGE)
    first, second = scenarios.compare(scenario, ["look-ahead", "look-ahead"]).summary["policies"]
    assert first["water_m3"] == second["water_m3"] > 0
    for name in ("water_m3_per_h", "availability", "descents_per_year", "batch_peak_tension_n", "water_cost_usd_m3"):
        assert second["differences"][name] == {"mean": 0, "low": 0, "high": 0, "is_noise": True}


def test_the_paired_interval_covers_the_true_difference_95_times_in_100():
    """Raising Vd adds the catch between the two limits, which is linear in the wind: an integral known apart."""
    low = scenarios.load("pilot-3", {"control.vd_m_s": 12, "control.vs_m_s": None}).ideal()
    high = low.changed({"control.vd_m_s": 16})
    true = high.built.exact_output - low.built.exact_output

    def moment(first, last):
        return quad(lambda wind: wind**2 * np.exp(-np.pi / 4 * (wind / 10) ** 2), first, last)[0]

    assert true / low.built.exact_output == pytest.approx(moment(12, 16) / moment(0, 12), rel=1e-3)
    covered = []
    for seed in range(200):
        weather = low.changed({"weather.seed": seed}).load_weather()
        found = differences(*(batch_sums(each.simulate(weather), 1.0) for each in (high, low)))["water_m3_per_h"]
        covered.append(found.low <= true <= found.high)
    assert 0.915 <= np.mean(covered) <= 0.985  # Binomial: 0.95, give or take 2.3 standard errors.


def test_the_standard_set_flies_one_plant_and_each_row_is_a_run(airhes, tmp_path):
    found = airhes("compare", "pilot-sized", "--no-bridge", "--json", "--out", "out").json
    rows = {row["name"]: row for row in found["policies"]}
    assert [*rows] == [
        "descent-only",
        "angle-reduction",
        "reefing",
        "angle-and-reefing",
        "free-hanging",
        "cloud-following",
        "cloud-seeking",
        "look-ahead",
        "optimal",
    ]
    run = airhes("run", "pilot-sized", *QUICK).json
    for key in ("hours", "water_m3", "availability", "descents", "peak_tension_n", "downtime_hours"):
        assert rows["reefing"][key] == run[key]
    assert len({row["tether_strength_n"] for row in rows.values()}) == 1
    assert rows["descent-only"]["overloaded"] and not rows["reefing"]["overloaded"]
    with xr.open_dataset(tmp_path / "out/results.nc") as stored:
        assert stored["water_m3_per_h"].sel(policy="reefing") == run["water_m3_per_h"]
    assert list(pd.read_csv(tmp_path / "out/results.csv")["policy"]) == [*rows]


def test_resizing_gives_each_policy_its_own_plant(airhes):
    asked = ("--policy", "reefing", "--policy", "vs_m_s=15", "--resize", "--no-bridge", "--json")
    _, later = airhes("compare", "pilot-sized", *asked).json["policies"]
    run = airhes("run", "pilot-sized", "--set", "control.vs_m_s=15", *QUICK).json
    assert (later["tether_strength_n"], later["water_m3"]) == (run["tether_strength_n"], run["water_m3"])


def test_a_small_difference_is_called_noise_and_a_large_one_is_not():
    scenario = scenarios.load("temperate-storms", NO_BRIDGE)
    policies = {"a": {"control.policy": "look-ahead"}, "c": {"control.vd_m_s": 10}}
    policies["b"] = policies["a"] | {"control.forecast_seed": 2}
    _, large, small = scenarios.compare(scenario, policies).summary["policies"]
    assert small["differences"]["water_m3_per_h"]["mean"] != 0
    assert small["differences"]["water_m3_per_h"]["is_noise"]
    assert not large["differences"]["water_m3_per_h"]["is_noise"]


@pytest.mark.parametrize(
    ("policy", "words"),
    [("refing", "reefing"), ("weather.seed=2", "same weather"), ("plant.area_m2=9", "--resize"), ("vd=3", "vd_m_s")],
)
def test_a_wrong_policy_is_explained(airhes, policy, words):
    assert airhes("compare", "pilot-3", "--policy", policy).refuses(words)


@pytest.mark.parametrize("has_code", [True, False])
def test_a_perfect_forecast_is_warned_of_from_a_checkpoint_too(tmp_path, has_code):
    perfect = {"control.forecast_error_pct": 0, "control.forecast_error_c": 0}
    scenario = scenarios.load("pilot-3", perfect | {"weather.years": 0.1, "report.bridge": False})
    path = tmp_path / "checkpoint.jsonl"
    compute = scenarios.Compute(workers=1, checkpoint=path)
    scenarios.compare(scenario, ["look-ahead"], compute=compute)
    if not has_code:
        stored = Checkpoint(path).results
        path.unlink()
        for case, result in stored.items():
            del result["note_code"]
            Checkpoint(path).add(case, result)
    summary = scenarios.compare(scenario, ["look-ahead"], compute=compute).summary
    assert summary["resumed_cases"] == 1
    assert any("upper bound" in warning for warning in summary["warnings"])


@pytest.mark.parametrize(
    ("preset", "policies", "resize"),
    [
        ("pilot-4", ["scenario", "reefing"], False),
        ("pilot-4", ["vd_m_s=5", "vs_m_s=12"], True),
        ("pilot-4", ["vd_m_s=5", "height_m=1300,vd_m_s=12"], False),
        ("kite-1", ["descent-only", "reefing"], False),
    ],
)
def test_the_settings_for_the_best_policy_give_its_figures(preset, policies, resize):
    scenario = scenarios.load(preset, {"weather.years": 0.1, "report.bridge": False})
    study = scenarios.compare(scenario, policies, resize=resize)
    proposal = study.answer.proposals[0]
    flown = scenario.changed(parse_settings(f"{key}={text}" for key, text in proposal.settings.items()))
    (promised,) = [row for row in study.summary["policies"] if f"{row['name']} gives most" in study.answer]
    figures = flown.simulate().summary
    for name in ("water_m3_per_h", "lowest_safety_factor", "overload_hours"):
        assert figures[name] == pytest.approx(promised[name], rel=1e-3)


def test_the_lead_is_judged_against_the_runner_up():
    scenario = scenarios.load("practical-pilot", {"weather.years": 0.3, "report.bridge": False})
    answer = scenarios.compare(scenario, ["vd_m_s=9", "scenario", "threshold"]).answer
    assert "It ties with the runner-up, threshold." in answer and "the baseline, vd_m_s=9" in answer
