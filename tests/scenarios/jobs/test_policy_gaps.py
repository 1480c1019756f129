import pytest

import scenarios
import sim
from sim.policies import Greedy
from tests.helpers import QUICK, even_weather, only

SHORT = {"weather.years": 0.05, "report.bridge": False}
ALONE = scenarios.Compute(workers=1)


def rows_of(study):
    return {row["name"]: row for row in study.summary["policies"]}


def test_each_part_of_the_gap_is_the_difference_of_two_runs():
    scenario = scenarios.load("temperate-storms", SHORT)
    study = scenarios.compare(scenario, ["scenario", "optimal"], compute=ALONE)
    bold = scenario.changed({"control.relaunch_margin_m_s": 0, "control.relaunch_hold_h": 0})
    policies = sim.Threshold(scenario.control), sim.Threshold(bold.control), Greedy(scenario.control)
    own, no_caution, greedy = (scenario.simulate(policy=each).summary["water_m3_per_h"] for each in policies)
    rows = rows_of(study)
    bound = rows["optimal"]["water_m3_per_h"]
    assert own < no_caution < greedy < bound
    assert rows["scenario"]["gap"] == pytest.approx(
        {
            "bound": bound,
            "share": own / bound,
            "caution": (no_caution - own) / bound,
            "knowing_profile": (greedy - no_caution) / bound,
            "knowing_future": (bound - greedy) / bound,
        }
    )
    assert study.dataset["share_of_bound"].values == pytest.approx([own / bound, 1])
    assert study.plot("bound").axes


def test_a_cloud_at_another_height_is_all_profile_and_a_hold_is_all_caution():
    scenario = scenarios.load("pilot-3", SHORT | only("operations"))
    low_cloud = even_weather([8] * 4, [[0.3, 0]] * 4, heights=(500, 1500))
    gap = rows_of(scenarios.compare(scenario, ["scenario", "optimal"], low_cloud, compute=ALONE))["scenario"]["gap"]
    assert gap["knowing_profile"] == pytest.approx(1)

    fast = scenario.changed({"operations.winch_speed_m_s": 100, "control.relaunch_hold_h": 2})
    storm = even_weather([8, 30, 8, 8, 8])
    gap = rows_of(scenarios.compare(fast, ["scenario", "optimal"], storm, compute=ALONE))["scenario"]["gap"]
    assert (gap["share"], gap["caution"]) == pytest.approx((0.5, 0.5), abs=0.003)


def test_a_policy_has_the_bound_for_its_own_limits_and_an_object_that_of_its_rules():
    scenario = scenarios.load("pilot-3", SHORT | {"control.vd_m_s": 6})
    wide = scenario.changed({"control.vd_m_s": 11})
    policies = {"keys": {"control.vd_m_s": 11}, "object": sim.Threshold(wide.control), "bound": "optimal"}
    rows = rows_of(scenarios.compare(scenario, policies, compute=ALONE))
    assert rows["keys"]["water_m3"] > rows["bound"]["water_m3"] and rows["keys"]["share_of_bound"] < 1
    assert rows["keys"]["gap"]["caution"] > 0 and rows["object"]["gap"] == pytest.approx(rows["keys"]["gap"])


def test_a_crash_does_not_count_in_a_share():
    safe = scenarios.load("practical-pilot", SHORT | {"effects.losses": False})
    risky = safe.changed({"effects.losses": True, "risk.mishaps_per_year": 60, "risk.loss_days": 2})
    without, crashed = (
        rows_of(scenarios.compare(each, ["scenario", "optimal"], compute=ALONE))["scenario"] for each in (safe, risky)
    )
    assert crashed["downtime_hours"]["loss"] > 0
    assert crashed["gap"] == pytest.approx(without["gap"], abs=0.02)


def test_weather_with_no_cloud_gives_no_share():
    scenario = scenarios.load("pilot-3", SHORT)
    study = scenarios.compare(scenario, ["scenario", "optimal"], even_weather([8] * 4, 0), compute=ALONE)
    assert rows_of(study)["scenario"]["share_of_bound"] is None and "bound" not in study.answer


@pytest.mark.parametrize("policies", [["optimal", "threshold", "look-ahead"], ["threshold", "optimal"], ["optimal"]])
def test_the_bound_is_never_recommended(policies):
    study = scenarios.compare(scenarios.load("coastal-desert", SHORT), policies, compute=ALONE)
    assert "optimal gives" not in study.answer and "policy=optimal" not in study.answer
    assert any("upper bound" in warning for warning in study.summary["warnings"])


def test_a_run_and_a_study_call_it_a_bound(airhes):
    settings = "--set", "control.policy=optimal", "--set", "weather.years=0.02"
    assert any("upper bound" in note for note in airhes("run", "pilot-3", *QUICK, *settings).json["assumptions"])
    scenario = scenarios.load("pilot-3", SHORT | {"control.policy": "optimal"})
    swept = scenarios.sweep(scenario, {"control.vd_m_s": [15]}, compute=ALONE)
    assert any("upper bound" in warning for warning in swept.summary["warnings"])


def test_the_twin_and_the_plan_refuse_it():
    scenario = scenarios.load("practical-pilot", SHORT | {"control.policy": "optimal"})
    with pytest.raises(scenarios.ScenarioError, match="upper bound"):
        scenarios.forecast(scenario, [even_weather([8] * 24)])
    with pytest.raises(scenarios.ScenarioError, match="upper bound"):
        scenarios.plan(scenario.changed({"plan.fix": ["control.policy"]}), demand=1)
