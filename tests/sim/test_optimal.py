import itertools
from dataclasses import dataclass, replace

import numpy as np
import pytest

import scenarios
import sim
from sim.engine import atmosphere
from sim.policies import Greedy
from tests.helpers import even_weather, event_list, only
from tests.sim.test_against_reference import EFFECTS, PRESETS, rough_case

CERTAIN = [name for name in EFFECTS if name not in ("outages", "uptime", "losses")]
BOLD = {"control.relaunch_hold_h": 0, "control.relaunch_margin_m_s": 0, "control.dead_band_pct": 0}
LEVELS = (300.0, 700.0, 1100.0)


@dataclass(frozen=True)
class Scripted(sim.Threshold):
    """Flies a list of heights, and is down where it is told to be, or where the limits say so."""

    heights_m: tuple = ()
    is_down: tuple = ()

    def height_m(self, outlook):
        return np.array(self.heights_m)

    def orders(self, outlook):
        orders = super().orders(outlook)
        return sim.Orders(orders.height_m, {**orders.come_down, "told": np.array(self.is_down)})


def small_case(seed, count, levels):
    """Storms, frost, and cloud from too thin to wet the mesh to thick, in uneven steps."""
    rng = np.random.default_rng(seed)
    shape = count, len(levels)
    wind = rng.uniform(3, 19, shape)
    wind[rng.random(count) < 0.25] = 25
    lwc = rng.choice([0, 0.02, 0.1, 0.3], shape) * rng.uniform(0.5, 1, shape)
    temperature = np.where(rng.random(shape) < 0.1, -2, 8)
    hours = np.cumsum(rng.choice([1, 1, 2], count))
    weather = even_weather(wind, lwc, hours=hours, heights=levels, temperature=temperature)
    preset = ["practical-pilot", "pilot-3", "practical-pilot", "kite-3"][seed % 4]
    return scenarios.load(preset, only(*CERTAIN) | {"control.height_m": 900}), weather


def most_by_brute_force(scenario, weather, levels):
    """The engine flies every series of heights, up or down in each sample."""
    count = weather.sizes["time"]
    simulation = scenario.simulation()
    most_m3 = 0.0
    for heights_m in itertools.product(levels, repeat=count):
        for is_down in itertools.product([False, True], repeat=count - 1):  # Being down at the end gains nothing.
            policy = Scripted(scenario.control, heights_m, (*is_down, False))
            most_m3 = max(most_m3, replace(simulation, policy=policy).run(weather).figures.water_m3)
    return most_m3


def water_m3(scenario, weather, policy):
    return scenario.simulate(weather, policy=policy(scenario.control)).summary["water_m3"]


@pytest.mark.parametrize("seed", range(6))
def test_it_equals_a_brute_force_search(seed):
    count, levels = (3, LEVELS) if seed < 4 else (4, LEVELS[::2])
    scenario, weather = small_case(seed, count, levels)
    found = scenario.simulate(weather, policy=sim.Optimal(scenario.control, levels)).summary["water_m3"]
    assert found == pytest.approx(most_by_brute_force(scenario, weather, levels), rel=1e-6)


@pytest.mark.parametrize("seed", [37, 44, 47])
def test_no_series_of_levels_beats_it_where_the_winch_is_too_slow_for_a_step(seed):
    scenario, weather = small_case(seed, 4, LEVELS[::2])
    time = weather["time"].values
    weather = weather.assign_coords(time=time[0] + (time - time[0]) // 4)
    assert water_m3(scenario, weather, sim.Optimal) >= most_by_brute_force(scenario, weather, LEVELS[::2]) > 0


@pytest.mark.parametrize("seed", range(30))
def test_no_built_in_policy_beats_it(seed):
    rng = np.random.default_rng(seed)
    effects = [name for name in CERTAIN if seed % 2 or rng.random() < 0.6]
    scenario, weather, _ = rough_case(PRESETS[seed % len(PRESETS)], seed, effects)
    if seed % 3 == 0:
        scenario = scenario.changed(BOLD)
    bound_m3 = water_m3(scenario, weather, sim.Optimal)
    for policy in (sim.Threshold, sim.CloudFollowing, sim.CloudSeeking, sim.LookAhead):
        assert water_m3(scenario, weather, policy) <= 1.002 * bound_m3


def test_it_finds_the_height_between_two_levels_at_which_frost_begins():
    weather = even_weather([8, 8], [[0, 0.4]] * 2, heights=(500, 1500), temperature=[[4.3, -5.7]] * 2)
    result = scenarios.load("pilot-3", only("icing") | {"control.policy": "optimal"}).simulate(weather)
    assert np.all((result.series["height_m"] > 930 - 3.2) & (result.series["height_m"] <= 930))


def test_it_climbs_before_the_cloud_comes_and_greedy_does_not():
    lwc = [[0, 0]] * 8 + [[0, 0.3]] * 2
    weather = even_weather([8] * 10, [[0.01, 0], *lwc[1:]], heights=(200, 1500), hours=np.arange(10) / 6)
    scenario = scenarios.load("pilot-3", only("operations"))
    optimal, greedy = (scenario.simulate(weather, policy=each(scenario.control)) for each in (sim.Optimal, Greedy))
    assert optimal.series["height_m"].values[7] >= 1500 and greedy.series["height_m"].values[7] <= 200
    assert np.abs(np.diff(optimal.series["height_m"])).max() <= 0.83 * 600 * scenario.built.rig.slope + 1e-6


def test_it_relaunches_with_no_margin_or_hold():
    scenario = scenarios.load("pilot-3", only("operations") | {"control.policy": "optimal"})
    events = event_list(scenario.simulate(even_weather([10, 25, 19.9, 19.9])))
    assert (1.0, "descend", "high_wind") in events and (2.0, "launch", "fair_weather") in events


def test_it_rides_out_a_light_frost_only_if_the_rules_allow_it():
    weather = even_weather([8] * 3, [0.3, 0.01, 0.3], temperature=[5, -1, 5])
    scenario = scenarios.load("pilot-3", only("operations", "icing") | {"control.policy": "optimal"})
    assert scenario.simulate(weather).summary["descents"] == 1
    assert scenario.changed({"control.avoid_frost": False}).simulate(weather).summary["descents"] == 0


@pytest.mark.parametrize("preset", ["practical-pilot", "temperate-storms", "kite-1"])
def test_chunks_and_a_stored_state_change_it_by_a_trifle(preset, monkeypatch):
    scenario = scenarios.load(preset, {"control.policy": "optimal", "weather.years": 0.06})
    weather = scenario.load_weather()
    whole_m3 = scenario.simulate(weather).summary["water_m3"]
    first = scenario.simulate(weather, until=weather["time"].values[200])
    rest = scenario.simulate(weather, state=sim.State.from_json(first.state.to_json()))
    assert first.summary["water_m3"] + rest.summary["water_m3"] == pytest.approx(whole_m3, rel=2e-4)
    monkeypatch.setattr(atmosphere, "CHUNK_SAMPLES", 61)
    assert scenario.simulate(weather).summary["water_m3"] == pytest.approx(whole_m3, rel=2e-4)


def test_three_years_of_the_practical_pilot_give_more_than_a_greedy_choice_of_level():
    scenario = scenarios.load("practical-pilot", {"control.policy": "optimal", "weather.years": 3})
    assert 24_000 * scenario.simulate().summary["water_m3_per_h"] >= 2350


def test_steps_too_short_for_the_winch_are_refused():
    scenario = scenarios.load("pilot-3", {"control.policy": "optimal", "operations.winch_speed_m_s": 0.001})
    with pytest.raises(sim.SimulationError, match="longer steps"):
        scenario.simulate(even_weather([8, 8]))
