"""The library as a researcher meets it."""

import threading
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import airhes_model
import scenarios
import sim
import weather
from scenarios import Compute, ScenarioError
from tests.helpers import even_weather

SCENARIO = scenarios.load("pilot-sized", {"weather.years": 0.1, "report.findings": False})


def policy_for(first_hour):
    """Of a class that no other process can import, as in a notebook."""

    class Curfew(sim.Threshold):
        def orders(self, outlook):
            orders, hour = super().orders(outlook), pd.DatetimeIndex(outlook.time).hour.to_numpy()
            return replace(orders, come_down={**orders.come_down, "curfew": hour >= first_hour})

    return Curfew(SCENARIO.control)


def waters(study):
    return dict(study.to_frame()[["policy", "water_m3_per_h"]].to_numpy())


def water(scenario=SCENARIO, **more):
    return scenario.simulate(**more).summary["water_m3_per_h"]


def test_what_is_shown_is_short_and_users_text_stays_text():
    scenario = SCENARIO.changed({"name": "<script>x</script>", "description": "<img src=x>"})
    assessment = scenarios.assess(scenario, even_weather([8.0] * 48).assign_attrs(source="<script>", estimate="all"))
    for each in (scenario, assessment, assessment.result, scenarios.ensemble(scenario, 3)):
        assert len(repr(each)) < 330 and "0x" not in repr(each)
        assert "&lt;script&gt;" in (html := each._repr_html_()) and "<script" not in html and "<img" not in html
    assert all("estimate" in repr(each) for each in (assessment, assessment.result))
    assert any("An estimate: all" in text.get_text() for text in assessment.plot().texts)


def test_plots_and_frames_hold_the_figures_under_plain_labels():
    study = scenarios.sweep(SCENARIO, {"plant.area_m2": np.array([100, 200])})
    (axes,) = study.plot().axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("Area (m²)", "Water (m³/h)")
    runs = [water(SCENARIO.changed({"plant.area_m2": area})) for area in (100, 200)]
    assert axes.lines[0].get_ydata().tolist() == study.to_frame()["water_m3_per_h"].tolist() == runs
    assert study.dataset["water_m3_per_h"].long_name == "Water"
    assessment = scenarios.assess(SCENARIO)
    frame = assessment.to_frame()
    assert frame["water_m3_per_h"] @ frame["hours"] == pytest.approx(assessment.summary["water_m3"])
    assert assessment.plot("tension").axes[0].get_ylabel() == "Tension (kN)"
    with pytest.raises(ScenarioError, match=r"Did you mean bridge\? There are yield, height"):
        assessment.plot("brige")


def test_an_assessment_that_is_put_together_by_hand_is_saved(tmp_path):
    made = scenarios.assess(SCENARIO)
    scenarios.Assessment(made.scenario, made.weather, made.result, made.summary | {"mine": 1}).save(tmp_path)
    assert '"mine": 1' in (tmp_path / "summary.json").read_text()


@pytest.mark.parametrize("workers", [1, 2])
def test_policy_objects_are_compared_as_they_run_alone(workers):
    early, late = policy_for(12), policy_for(20)
    study = scenarios.compare(SCENARIO, ["scenario", early, late], compute=Compute(workers=workers))
    assert waters(study) == {"scenario": water(), "Curfew": water(policy=early), "Curfew (2)": water(policy=late)}
    assert water(policy=early) < water(policy=late) < water()


def test_a_policy_objects_own_thresholds_reef_the_plant():
    reefing = sim.Threshold(replace(SCENARIO.control, vs_m_s=3))
    found = waters(scenarios.compare(SCENARIO, {"own": "scenario", "object": reefing, "keys": {"control.vs_m_s": 3}}))
    assert found["object"] == found["keys"] != found["own"]


def test_a_checkpoint_tells_a_redefined_policy_from_the_earlier_one(tmp_path):
    compute = Compute(checkpoint=tmp_path / "cases.jsonl")
    for hour in (12, 20):
        assert waters(scenarios.compare(SCENARIO, policy_for(hour), compute=compute)) == {
            "Curfew": water(policy=policy_for(hour))
        }


def test_a_policy_that_cannot_be_sent_runs_here():
    vars(policy := policy_for(12))["lock"] = threading.Lock()
    assert waters(scenarios.compare(SCENARIO, [policy], compute=Compute(workers=2))) == {"Curfew": water(policy=policy)}


def test_numpy_stands_for_python(tmp_path):
    plain = {
        "plant.area_m2": 120.3,
        "weather.seed": 3,
        "effects.icing": False,
        "uncertainty.ranges.plant.drag_factor": [0.5, 2.0],
    }
    kinds = (np.float32, np.int64, np.bool_, np.array)
    given = {key: kind(value) for (key, value), kind in zip(plain.items(), kinds, strict=True)}
    assert SCENARIO.changed(given).to_toml() == SCENARIO.changed(plain).to_toml()
    studies = [
        scenarios.ensemble(
            SCENARIO,
            np.float64(3),
            uncertain={"plant.drag_factor": np.array([0.5, 2])},
            compute=Compute(workers=np.int64(1)),
        ),
        scenarios.ensemble(SCENARIO.changed({"uncertainty.ranges.plant.drag_factor": [0.5, 2]}), 3),
    ]
    assert studies[0].dataset.equals(studies[1].dataset) and "plant.drag_factor" in studies[0].dataset
    scenarios.sweep(SCENARIO, {"weather.seed": np.arange(2), "plant.area_m2": pd.Series([90.0])}).save(tmp_path)
    bounded = SCENARIO.changed(
        {"optimize.fix": np.array(["plant", "control"]), "optimize.bounds.design.lwc_g_m3": np.array([0.2, 0.4])}
    )
    assert scenarios.optimize(bounded).scenario.design.lwc_g_m3 == 0.4


def test_weather_is_read_from_a_path(tmp_path):
    weather.save_site(record := even_weather([3.0, 4.0]), path := tmp_path / "site.nc")
    for source in (path, str(path), [path], tmp_path / "*.nc", weather.Source(files=[path])):
        assert weather.read(source).equals(record)


@pytest.mark.parametrize(
    ("call", "error", "words"),
    [
        (lambda: scenarios.assess("pilot-3"), ScenarioError, "a Scenario, as scenarios.load gives"),
        (lambda: scenarios.load({"plant.area_m2": 3}), ScenarioError, "text or a path"),
        (lambda: scenarios.load("pilot-3", ["plant.area_m2=3"]), ScenarioError, "a dict"),
        (lambda: SCENARIO.simulate("site.nc"), ScenarioError, "Dataset, as weather.read gives"),
        (lambda: SCENARIO.simulate(policy=sim.Threshold), ScenarioError, "a policy object"),
        (lambda: SCENARIO.simulate(state="state.json"), ScenarioError, "a State"),
        (lambda: SCENARIO.simulate(until="soon"), sim.SimulationError, "2001-06-01"),
        (lambda: SCENARIO.simulate().totals("week"), sim.SimulationError, "day, month"),
        (lambda: scenarios.compare(SCENARIO, [sim.LookAhead]), ScenarioError, "a policy object"),
        (lambda: scenarios.compare(SCENARIO, (each for each in [3])), ScenarioError, "policy"),
        (lambda: scenarios.ensemble(SCENARIO, 2.5), ScenarioError, "a whole number"),
        (lambda: scenarios.ensemble(SCENARIO, uncertain={"plant.area": (1, 2)}), ScenarioError, "plant.area_m2"),
        (lambda: scenarios.ensemble(SCENARIO, compute=2), ScenarioError, "a Compute"),
        (
            lambda: scenarios.sweep(SCENARIO, {"plant.area_m2": 100}),
            ScenarioError,
            "holds 100, where sweep wants a list",
        ),
        (lambda: scenarios.forecast(SCENARIO, 20), ScenarioError, "Dataset"),
        (lambda: scenarios.monitor(SCENARIO, 5), ScenarioError, "a DataFrame"),
        (lambda: Compute(workers="2"), ScenarioError, "a whole number"),
        (lambda: weather.read(5), weather.WeatherError, "a Source or text or a path"),
        (lambda: weather.describe(pd.DataFrame(), 100), weather.WeatherError, "is a DataFrame"),
        (lambda: weather.generate(weather.Climate(years="2")), weather.WeatherError, "a number"),
        (lambda: sim.Simulation(SCENARIO.built, "threshold"), sim.SimulationError, "a policy object"),
        (lambda: airhes_model.closed_form(SCENARIO), airhes_model.DesignError, "a Spec"),
    ],
)
def test_a_wrong_type_is_told_what_is_wanted(call, error, words):
    with pytest.raises(error, match=words):
        call()
