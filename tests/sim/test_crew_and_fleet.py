from dataclasses import dataclass, replace
from math import perm

import numpy as np
import pytest
import xarray as xr

import scenarios
import sim
from tests.helpers import even_weather, event_list, only

NO_STOPS = {"outages": {"mtbf_h": 0, "maintenance_interval_days": 0, "top_up_interval_days": 0}}


def test_ten_plants_and_one_team_are_the_machine_repair_queue():
    """M/M/1//N: the chance that n of N machines are down goes as N! / (N - n)! times (repair / life) ** n."""
    plants, life_h, repair_h = 10, 200, 20
    weights = [perm(plants, down) * (repair_h / life_h) ** down for down in range(plants + 1)]
    mean_down = np.average(range(plants + 1), weights=weights)
    outages = {"mtbf_h": life_h, "mttr_h": repair_h, "maintenance_interval_days": 0}
    scenario = scenarios.load("fog-4", {"outages": outages, "fleet.plants": plants, "crew.teams": 1})
    days = 365 * 40
    summary = scenario.simulate(even_weather([5] * days, hours=24 * np.arange(days))).summary
    assert summary["availability"] == pytest.approx(1 - mean_down / plants, rel=0.02)
    under_repair = 1 - weights[0] / sum(weights)
    waiting_share = summary["downtime_hours"]["crew_wait"] / summary["hours"]
    assert waiting_share == pytest.approx((mean_down - under_repair) / plants, rel=0.06)


def test_after_a_storm_the_plants_go_up_one_by_one():
    overrides = only("operations") | {"fleet.plants": 3, "crew.teams": 1, "control.relaunch_hold_h": 0}
    scenario = scenarios.load("pilot-3", overrides)
    winch_h = 1500 / scenario.built.rig.slope / scenario.operations.winch_speed_m_s / 3600
    result = scenario.simulate(even_weather([8, 40, 40] + [8] * 7))
    events = [(*event, plant) for event, plant in zip(event_list(result), result.events["plant"], strict=True)]
    assert [hours for hours, event, *_ in events if event == "descend"] == [1, 1, 1]
    launches = [(hours, plant) for hours, event, _, plant in events if event == "launch"]
    assert launches == [(pytest.approx(3 + place * winch_h, abs=1e-5), place + 1) for place in range(3)]
    waits_h = [plant["downtime_hours"].get("crew_wait", 0) for plant in result.summary["by_plant"]]
    assert waits_h == pytest.approx([0, winch_h, 2 * winch_h], abs=1e-5)
    assert result.summary["downtime_hours"]["crew_wait"] == pytest.approx(winch_h, abs=1e-5)
    steps = {step["step"]: step["water_m3_per_h"] for step in scenario.bridge(even_weather([8, 40, 40] + [8] * 7))}
    working = result.series["water_m3_per_h"].values[0]
    assert steps["operations"] - steps["crew_wait"] == pytest.approx(working * winch_h / 10, rel=1e-4)


@pytest.mark.parametrize(("zone", "ahead_h"), [(None, 0), ("America/Santiago", -3), ("+05:30", 5.5)])
def test_a_job_that_outlasts_the_shift_goes_on_in_the_next(zone, ahead_h):
    outages = {"mtbf_h": 0, "maintenance_interval_days": 4, "maintenance_h": 25}
    scenario = scenarios.load("fog-4", {"outages": outages})
    weather = even_weather([5] * 190)
    work_h = scenario.simulate(weather).summary["downtime_hours"]["maintenance"]
    result = scenario.changed({"crew": {"shift": [8, 18], "time_zone": zone}}).simulate(weather)
    whole_shifts, rest_h = divmod(work_h, 10)
    done_h = 96 + 8 - ahead_h + 24 * whole_shifts + rest_h
    assert whole_shifts >= 1 and (pytest.approx(done_h), "outage_end", "maintenance") in event_list(result)
    assert result.summary["downtime_hours"] == pytest.approx({"maintenance": work_h, "crew_wait": done_h - 96 - work_h})


def test_the_first_plant_of_a_fleet_is_the_lone_plant_and_the_others_have_their_own_failures():
    scenario = scenarios.load("practical-pilot", {"weather.years": 1, "risk.mishaps_per_year": 2})
    weather = scenario.load_weather()
    alone = scenario.simulate(weather)
    fleet = scenario.changed({"fleet.plants": 3, "crew.teams": 50}).simulate(weather)
    first, *others = fleet.summary["by_plant"]
    assert first["downtime_hours"] == pytest.approx(alone.summary["downtime_hours"])
    assert len({plant["downtime_hours"]["other_stop"] for plant in (first, *others)}) == 3
    assert fleet.summary["water_m3"] == pytest.approx(sum(plant["water_m3"] for plant in (first, *others)))
    assert fleet.summary["availability"] == pytest.approx(np.mean([p["availability"] for p in (first, *others)]))
    assert fleet.risk.losses_per_year == pytest.approx(3 * alone.risk.losses_per_year, rel=0.05)
    assert fleet.risk.yearly_peak_tension_n == alone.risk.yearly_peak_tension_n


def test_the_series_of_equal_plants_has_their_total_rates_and_their_common_states():
    scenario = scenarios.load("temperate-storms", {"weather.years": 0.2, "effects.outages": False})
    alone = scenario.simulate().series
    rates = [name for name in alone.data_vars if name.endswith(("_per_h", "_kw"))]
    fleet = scenario.changed({"fleet.plants": 4}).simulate().series
    xr.testing.assert_allclose(fleet, alone.assign({name: 4 * alone[name] for name in rates}))


@dataclass(frozen=True)
class Idle(sim.Threshold):
    """Never launches."""

    def orders(self, outlook):
        return replace(super().orders(outlook), stay_down={"idle": np.True_})


def rest(env, plant):
    with plant.grounded("rest"):
        yield env.event()


def keep_the_team(env, plant):
    yield plant.crew.request()


@pytest.mark.parametrize("way", ["process", "crew", "policy", "tank"])
def test_time_on_the_ground_carries_no_risk_of_flight(way):
    """After a storm in the first hour, the plant stays down through 20 days of lightning and of gales."""
    risk = {"flashes_per_km2_year": 100, "mishaps_per_year": 0, "uptime": 1, "squalls_per_year": 100}
    scenario = scenarios.load("practical-pilot", NO_STOPS | {"risk": risk, "crew.teams": 1})
    weather = even_weather([60] + [6, 6, 6, 15, 16.5] * 96)
    assert scenario.simulate(weather).risk.losses_per_year > 1
    how = {"process": {"processes": [rest]}, "crew": {"processes": [keep_the_team]}, "tank": {}}
    how["policy"] = {"policy": Idle(scenario.control)}
    if way == "tank":
        supply = {"demand_m3_per_day": 0.001, "tank_m3": 1}
        scenario = scenario.changed({"control.policy": "on-demand", "supply": supply})
    result = scenario.changed({"control.relaunch_hold_h": 0}).simulate(weather, **how[way])
    assert result.summary["availability"] == 0
    assert result.risk.losses_per_year == pytest.approx(0, abs=1e-9) and result.risk.losses == 0


def test_a_state_goes_on_only_with_a_fleet_of_its_size():
    scenario = scenarios.load("pilot-3", {"fleet.plants": 2})
    weather = even_weather([8] * 48)
    state = scenario.simulate(weather, until="2020-01-02").state
    with pytest.raises(sim.SimulationError, match=r"fleet\.plants is 3, and the state is from a run with 2"):
        scenario.changed({"fleet.plants": 3}).simulate(weather, state=state)


@pytest.mark.parametrize(
    "crew", [{"shift": [8]}, {"shift": [8, 8]}, {"shift": [8, 25]}, {"shift": [24, 0]}, {"time_zone": "CST"}]
)
def test_a_shift_that_is_none_is_refused(crew):
    with pytest.raises(scenarios.ScenarioError, match=f"crew.{next(iter(crew))} is"):
        scenarios.load("pilot-3", {"crew": crew})
