import gc

import numpy as np
import pytest
import simpy

import scenarios
from sim.engine.flight import Flight
from tests.helpers import even_weather, event_list, only


def half_hour_winch(preset="pilot-3", **overrides):
    """Operations alone, with a winch that needs half an hour for the working height."""
    scenario = scenarios.load(preset, only("operations") | overrides)
    tether_m = 1500 * scenario.plant.tether_length_m / scenario.closed_form()["head_m"]
    return scenario.changed({"operations.winch_speed_m_s": tether_m / 1800})


def test_a_storm_brings_the_plant_down_until_the_wind_has_held_inside_the_margin():
    result = half_hour_winch().simulate(even_weather([10, 25, 25, 19, 17, 17, 10, 10]))
    assert event_list(result) == [
        (1.0, "descend", "high_wind"),
        (1.5, "landed", "high_wind"),
        (5.0, "launch", "fair_weather"),
        (5.5, "on_station", "launch_complete"),
    ]
    assert result.summary["downtime_hours"] == pytest.approx({"high_wind": 1.5, "relaunch_wait": 2, "winching": 1})
    per_m_s = 0.3e-6 * 3600 * 166 * np.sin(np.radians(44)) * (0.398 - 0.00406 * 44)
    assert result.summary["water_m3"] == pytest.approx(per_m_s * (10 + 17 / 2 + 10 + 10))


def test_a_storm_during_the_launch_turns_it_back():
    weather = even_weather([25, 10, 25, 25, 25], hours=np.arange(5) / 4)
    assert event_list(half_hour_winch(**{"control.relaunch_hold_h": 0}).simulate(weather)) == [
        (0.25, "launch", "fair_weather"),
        (0.5, "descend", "high_wind"),
        (0.75, "landed", "high_wind"),
    ]


def test_in_an_ideal_run_control_acts_at_once():
    result = scenarios.load("kite-3").ideal().simulate(even_weather([10, 16, 16.1, 15.9, 4, 3.9]))
    assert result.series["mode"].values.tolist() == [
        "operating",
        "operating",
        "grounded",
        "operating",
        "operating",
        "grounded",
    ]
    assert result.summary["downtime_hours"] == {"high_wind": 1, "low_wind": 1}


def test_the_wind_loads_the_plant_on_its_way_down():
    weather = even_weather([20, 25])
    ideal = scenarios.load("pilot-3").ideal().simulate(weather).summary
    real = half_hour_winch(**{"operations.gust_factor": 1}).simulate(weather).summary
    assert ideal["peak_tension_n"] == pytest.approx(14883.63, rel=1e-4)  # The paper's final force.
    assert real["peak_tension_n"] == pytest.approx(ideal["peak_tension_n"] * (25 / 20) ** 2, rel=0.02)


def test_gusts_act_on_loads_and_not_on_water():
    steady, gusty = (half_hour_winch(**{"operations.gust_factor": factor}) for factor in (1, 1.2))
    at_15, at_18 = (steady.simulate(even_weather([wind])).summary for wind in (15, 18))
    for summary in (
        gusty.simulate(even_weather([15])).summary,
        steady.simulate(even_weather([15], gust_m_s=[18])).summary,
    ):
        assert (summary["water_m3"], summary["peak_tension_n"]) == pytest.approx(
            (at_15["water_m3"], at_18["peak_tension_n"])
        )


def test_the_winch_does_the_work_of_tension_over_length():
    scenario = half_hour_winch(**{"operations.gust_factor": 1})
    summary = scenario.simulate(even_weather([10, 21, 21])).summary
    length_m = scenario.operations.winch_speed_m_s * 1800
    assert summary["winch_energy_kwh"] == pytest.approx(summary["peak_tension_n"] * length_m / 0.8 / 3.6e6)


@pytest.mark.parametrize("preset", ["pilot-2", "kite-3"])
def test_thresholds_with_no_margin_give_more_descents(preset):
    for seed in range(5):
        scenario = scenarios.load(preset, only("operations") | {"weather.seed": seed, "weather.years": 0.25})
        eager = scenario.changed({"control.relaunch_margin_m_s": 0, "control.relaunch_hold_h": 0})
        assert eager.simulate().summary["descents"] > scenario.simulate().summary["descents"]


def test_missing_weather_is_neither_calm_nor_downtime():
    weather = even_weather(
        [10, np.nan, 10, 10, 10, 10, 10], [0.3, 0.3, np.nan, 0.3, 0.3, 0.3, 0.3], hours=[0, 1, 2, 3, 4, 100, 101]
    )
    scenario = scenarios.load("kite-3", only("operations"))
    result = scenario.simulate(weather)
    summary = result.summary
    assert (summary["hours"], summary["missing_hours"], summary["availability"], summary["descents"]) == (5, 97, 1, 0)
    assert summary["water_m3_per_h"] == pytest.approx(scenario.simulate(even_weather([10])).summary["water_m3_per_h"])
    assert result.series["mode"].values.tolist()[:4] == ["operating", "missing", "missing", "operating"]


def test_a_ground_collector_has_no_winch_sag_or_hose_limit():
    summary = scenarios.load("fog-2", {"effects.outages": False}).simulate(even_weather([15, 25, 5, 5], 2.0)).summary
    assert (summary["spill_m3"], summary["winch_energy_kwh"], summary["mean_height_m"]) == (0, 0, 4)
    assert summary["downtime_hours"] == {"high_wind": 1}


def test_simpy_sleeps_through_steady_weather(monkeypatch):
    steps, step = [], simpy.Environment.step
    monkeypatch.setattr(simpy.Environment, "step", lambda env: (steps.append(1), step(env)))
    scenarios.load("pilot-3", {"effects.outages": False}).simulate(even_weather(np.linspace(5, 15, 5000)))
    assert 0 < len(steps) < 10


@pytest.mark.parametrize("policy", ["threshold", "cloud-seeking", "on-demand"])
def test_a_run_lets_go_of_its_arrays_without_the_garbage_collector(policy):
    """A study makes thousands of runs, and the command seldom collects garbage."""
    scenario = scenarios.load("practical-pilot", {"control.policy": policy, "supply.demand_m3_per_day": 1})
    weather = even_weather([8] * 500)
    gc.collect()
    gc.disable()
    try:
        before = sum(isinstance(each, Flight) for each in gc.get_objects())
        scenario.changed({"fleet.plants": 2, "crew.teams": 1}).simulate(weather)
        assert sum(isinstance(each, Flight) for each in gc.get_objects()) == before
    finally:
        gc.enable()
