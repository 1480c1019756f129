"""Users' processes, and the handle that they are given."""

import traceback

import numpy as np
import pytest
import simpy
from hypothesis import given, settings

import scenarios
import sim
from tests.helpers import even_weather, event_list, only
from tests.sim.test_against_reference import cases, rough_case

HOUR = sim.HOUR
#: 1,800 m of tether take half an hour at 1 m/s.
STRAIGHT = only("operations") | {"operations.winch_speed_m_s": 1.0}


def straight(**overrides):
    scenario = scenarios.load("pilot-3", STRAIGHT | overrides)
    rig = scenario.built.rig
    return scenario, scenario.control.height_m / rig.slope / 3600


def inspection(env, plant):
    while True:
        yield env.timeout(100 * HOUR)
        with plant.grounded("inspection") as landed:
            yield landed
            yield env.timeout(5 * HOUR)


def test_an_inspection_costs_its_hours_and_the_winchs():
    scenario, winch_h = straight()
    result = scenario.simulate(even_weather([8] * 250), processes=[inspection])
    assert result.summary["downtime_hours"] == pytest.approx({"inspection": 10, "winching": 4 * winch_h}, abs=1e-5)
    times, events, causes = zip(*event_list(result)[:6], strict=True)
    assert events == ("outage_start", "descend", "landed", "outage_end", "launch", "on_station")
    assert causes[:4] == ("inspection",) * 4
    assert times == pytest.approx([100, 100, 100 + winch_h, 105 + winch_h, 105 + winch_h, 105 + 2 * winch_h], abs=1e-5)
    assert result.series["cause"].values[103] == "inspection"


def test_every_process_of_every_plant_lives_in_one_environment(monkeypatch):
    made, seen = [], []
    create = simpy.Environment.__init__
    monkeypatch.setattr(simpy.Environment, "__init__", lambda env, *start: (made.append(env), create(env, *start))[1])

    def note(env, plant):
        seen.append((env, plant.number, plant.crew))
        yield env.timeout(HOUR)

    scenarios.load("practical-pilot", {"weather.years": 1.1, "fleet.plants": 3}).simulate(processes=[note])
    [env] = made
    assert [(each, number) for each, number, _ in seen] == [(env, 1), (env, 2), (env, 3)]
    assert len({crew for _, _, crew in seen}) == 1 and isinstance(seen[0][2], simpy.Resource)


def test_a_plant_moves_at_the_winchs_speed_and_senses_the_air_that_it_passes():
    scenario, _ = straight()
    climb_m_per_h = 3600 * scenario.built.rig.slope
    weather = even_weather(np.full((6, 2), 8.0), np.tile([0.0, 0.6], (6, 1)), heights=(0, 3000))
    seen = []

    def steer(env, plant):
        yield env.timeout(1.5 * HOUR)
        plant.fly_at(500)
        seen.append(plant.time_to_arrive / HOUR)
        for _ in range(2):
            yield env.timeout(0.1 * HOUR)
            seen.append((plant.mode, plant.height_m, plant.air.lwc_g_m3))
        plant.fly_at(plant.height_m)  # Stop here.
        yield env.timeout(2 * HOUR)
        seen.append(plant.height_m)

    result = scenario.simulate(weather, processes=[steer])
    heights_m = [1500 - climb_m_per_h * hours for hours in (0.1, 0.2)]
    assert seen[0] == pytest.approx(1000 / climb_m_per_h, abs=1e-6)
    for (mode, height_m, lwc), expected_m in zip(seen[1:3], heights_m, strict=True):
        assert (mode, height_m, lwc) == ("operating", pytest.approx(expected_m, 1e-5), pytest.approx(expected_m / 5000))
    assert seen[3] == pytest.approx(heights_m[1], 1e-5) == result.series["height_m"].values[-1]
    water = result.series["water_m3_per_h"].values
    assert water[-1] / water[0] == pytest.approx(heights_m[1] / 1500, 1e-5)
    assert result.summary["winch_energy_kwh"] > 0


def test_the_thresholds_hold_at_an_ordered_height():
    scenario, _ = straight()
    weather = even_weather(np.tile([8.0, 8, 60], (6, 1)), heights=(0, 1500, 1600))

    def climb(env, plant):
        yield env.timeout(HOUR)
        plant.fly_at(1600)
        yield env.timeout(2 * HOUR)
        plant.fly_at(1000)

    result = scenario.simulate(weather, processes=[climb])
    assert [event[1:] for event in event_list(result)][:2] == [("descend", "high_wind"), ("landed", "high_wind")]
    assert event_list(result)[2][:2] == (3 + scenario.control.relaunch_hold_h, "launch")
    assert result.state.height_m == 1000


@settings(max_examples=25)
@given(cases)
def test_the_water_so_far_is_the_ledgers_whatever_a_process_does(case):
    scenario, weather, _ = rough_case(*case)
    rng = np.random.default_rng(case[1])
    readings = []

    def meddle(env, plant):
        while True:
            yield env.timeout(rng.exponential(2) * HOUR)
            if rng.random() < 0.2:
                with plant.grounded("visit"):
                    yield env.timeout(rng.exponential(0.5) * HOUR)
            elif not plant.rig.standing_height_m:
                plant.fly_at(rng.choice([250, 800, 1500, 2300]))

    def read(env, plant):
        for hours in known_h:
            readings.append(plant.water_m3)
            yield env.timeout(hours * HOUR)

    known_h = scenario.simulate(weather).series["hours"].values
    known_h = known_h[known_h > 0]
    series = scenario.simulate(weather, processes=[meddle, read]).series.dropna("time")
    made_m3 = np.cumsum(series["water_m3_per_h"] * series["hours"]).values
    assert readings == pytest.approx([0, *made_m3[:-1]], rel=1e-7, abs=1e-9)


def test_the_tank_starts_full_is_drawn_on_and_is_filled_by_all_plants():
    scenario, _ = straight(supply={"demand_m3_per_day": 0.24, "tank_m3": 1}, fleet={"plants": 2})
    weather = even_weather([8] * 30, [0] * 20 + [0.001] * 10)
    levels = []

    def gauge(env, plant):
        while plant.number == 1:
            levels.append(plant.tank.level / plant.tank.capacity)
            yield env.timeout(12.5 * HOUR)

    inflow = scenario.simulate(weather, processes=[gauge]).series["water_m3_per_h"].values[-1]
    assert 0 < inflow < 0.05 and levels == pytest.approx([1, 1 - 0.125, 1 - 0.25 + 5 * inflow])


def test_a_process_that_takes_the_only_team_holds_up_the_launch():
    scenario, winch_h = straight(crew={"teams": 1})

    def errand(env, plant):
        with plant.crew.request() as team:
            yield team
            yield env.timeout(10 * HOUR)

    result = scenario.simulate(even_weather([8, 40, 40] + [8] * 12), processes=[errand])
    assert result.summary["downtime_hours"]["crew_wait"] == pytest.approx(10 - 3 - scenario.control.relaunch_hold_h)
    assert event_list(result)[1][0] == pytest.approx(1 + winch_h, abs=1e-5)  # The descent did not wait.


def test_an_error_in_a_process_comes_with_its_own_traceback():
    class Jammed(Exception):
        def __init__(self, *, part):
            super().__init__(part)

    def faulty(env, plant):
        yield env.timeout(HOUR)
        with plant.grounded("check"):
            raise Jammed(part="winch")

    with pytest.raises(Jammed, match="winch") as caught:
        straight()[0].simulate(even_weather([8] * 5), processes=[faulty])
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "faulty"


def test_a_run_that_had_processes_cannot_go_on_but_one_that_had_none_can_gain_them():
    scenario, _ = straight()
    weather = even_weather([8] * 250)
    stored = scenario.simulate(weather, until="2020-01-02", processes=[inspection]).state.to_json()
    with pytest.raises(sim.SimulationError, match="processes of your own"):
        scenario.simulate(weather, state=sim.State.from_json(stored))
    state = scenario.simulate(weather, until="2020-01-02").state
    assert event_list(scenario.simulate(weather, state=state, processes=[inspection]))[0][0] == 124


def doing(order):
    def process(env, plant):
        yield env.timeout(HOUR)
        order(plant)

    return process


@pytest.mark.parametrize(
    ("process", "words"),
    [
        (lambda env, plant: None, "has no yield"),
        (doing(lambda plant: plant.fly_at(0)), "above 0"),
        (doing(lambda plant: plant.fly_at(float("nan"))), "above 0"),
        (doing(lambda plant: plant.fly_at(1700)), "reaches only 1600 m"),
        (doing(lambda plant: plant.grounded("winching").__enter__()), "name of your own"),
        (doing(lambda plant: plant.air.at(100)), "only the air that it is in"),
    ],
)
def test_a_wrong_use_of_the_handle_is_named(process, words):
    with pytest.raises(sim.SimulationError, match=words):
        straight()[0].simulate(even_weather([8] * 5, heights=(10, 1600)), processes=[process])
