import numpy as np
import pytest

import scenarios
import sim
from tests.helpers import even_weather, event_list, only


def test_on_demand_rests_until_the_tank_is_drawn_down_and_again_when_it_is_full():
    supply = {"demand_m3_per_day": 2.4, "tank_m3": 10.2}
    scenario = scenarios.load("pilot-3", only() | {"supply": supply, "control.refill_below_pct": 75})
    weather = even_weather([8] * 70)
    inflow = scenario.simulate(weather).summary["water_m3_per_h"]
    result = scenario.changed({"control.policy": "on-demand"}).simulate(weather)
    launch_h = np.ceil(0.25 * 10.2 / 0.1)  # The gauge is read on the hour.
    full_h = launch_h + np.ceil(0.1 * launch_h / (inflow - 0.1))
    flights = [event for event in event_list(result) if event[1] in ("launch", "descend")]
    assert flights[:2] == [(launch_h, "launch", "fair_weather"), (full_h, "descend", "tank_full")]


def test_on_demand_saves_flying_and_crashes_where_the_plant_is_too_large():
    scenario = scenarios.load("practical-pilot", {"weather.years": 2, "supply.demand_m3_per_day": 0.3})
    weather = scenario.load_weather()
    always = scenario.simulate(weather)
    needed = scenario.changed({"control.policy": "on-demand"}).simulate(weather)
    assert needed.summary["availability"] < 0.6 * always.summary["availability"]
    assert needed.risk.by_cause["lightning"] < 0.6 * always.risk.by_cause["lightning"]
    assert needed.summary["water_m3"] > 0.85 * 0.3 * 730


def test_cloud_seeking_finds_a_layer_and_settles_at_its_wettest_height():
    heights = np.arange(100, 2001, 100)
    lwc = np.interp(heights, [800, 1100, 1200], [0, 0.4, 0])
    weather = even_weather(np.full((8, len(heights)), 8.0), np.tile(lwc, (8, 1)), heights=heights)
    scenario = scenarios.load("pilot-3", only("operations") | {"control.search_interval_h": 24})
    assert scenario.simulate(weather).summary["water_m3"] == 0
    series = scenario.changed({"control.policy": "cloud-seeking"}).simulate(weather).series
    assert series["height_m"].values[2:] == pytest.approx(1100)


def test_cloud_seeking_gains_a_quarter_on_the_practical_pilot_but_less_than_a_perfect_sounding():
    scenario = scenarios.load("practical-pilot", {"weather.years": 1, "weather.seed": 7, "effects.losses": False})
    weather = scenario.load_weather()
    fixed, seeking, following = (
        scenario.changed({"control.policy": policy}).simulate(weather).summary["water_m3"]
        for policy in ("threshold", "cloud-seeking", "cloud-following")
    )
    assert 1.25 * fixed < seeking < following


def test_cloud_that_a_seeking_plant_never_visits_changes_nothing():
    """Each hour's cloud is changed at every level that lies beyond the heights flown in that hour."""
    scenario = scenarios.load("practical-pilot", {"weather.years": 0.05, "control.policy": "cloud-seeking"})
    weather = scenario.load_weather()
    levels_m = weather["height"].values
    is_met = np.zeros((weather.sizes["time"], len(levels_m)), bool)

    def track(env, plant):
        while True:
            height_m = plant.height_m if plant.mode == "operating" else scenario.control.height_m
            is_met[env.now // sim.HOUR] |= np.abs(levels_m - height_m) < 300
            yield env.timeout(sim.HOUR // 30)

    result = scenario.simulate(weather, processes=[track])
    changed = weather.copy(deep=True)
    for name in ("lwc_g_m3", "cloud_fraction"):
        changed[name] = changed[name].transpose("time", "height").where(is_met, 1.0)
    again = scenario.simulate(changed)
    assert again.summary["water_m3"] == result.summary["water_m3"] and again.events.equals(result.events)
    knowing = scenario.changed({"control.policy": "cloud-following"})
    assert knowing.simulate(changed).summary["water_m3"] > 2 * knowing.simulate(weather).summary["water_m3"]


def test_on_demand_refuses_a_tank_of_no_size():
    supply = {"demand_m3_per_day": 1, "tank_m3": 0}
    with pytest.raises(sim.SimulationError, match="Give the tank a size"):
        scenarios.load("pilot-3", {"control.policy": "on-demand", "supply": supply}).simulate(even_weather([8] * 3))
