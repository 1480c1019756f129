import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
import weather
from sim.twin.forecast_spread import ranges
from tests.helpers import START, even_weather, only
from tests.weather import gridded
from weather.continuation import continuations

from .logs import WATER, forecast_hits, logged

SCENARIO = scenarios.load("pilot-sized", {"effects.outages": False})
HOUR = np.timedelta64(3600, "s")


def test_the_80_percent_range_holds_about_80_percent_of_outcomes():
    for hits in forecast_hits(range(50), runs=19):
        assert 33 <= hits.sum() <= 46  # A count outside this has a chance of 1 %.


@pytest.mark.parametrize("members", [9, 20])
def test_ranges_allow_for_few_members(members):
    *drawn, outcome = np.random.default_rng(1).random((members + 1, 20000))
    told = ranges(np.array(drawn), members)
    assert np.mean((told.low < outcome) & (outcome < told.high)) == pytest.approx(0.8, abs=0.01)


def test_simulated_members_start_from_the_present_and_forget_it():
    time = START + HOUR * np.arange(1, 100)
    members = xr.concat(continuations(weather.Climate(), even_weather([18.0], 0.0), 1500, time, 200), "member")
    there = members.sel(height=1500).mean("member")
    assert 16.5 < there["wind_speed_m_s"][0] < 18 and there["cloud_fraction"][0] < 0.3
    assert there["wind_speed_m_s"][-1] == pytest.approx(10, abs=1) and there["cloud_fraction"][-1] > 0.57


def test_one_member_gives_the_runs_own_figures_and_times():
    storm = even_weather([8.0] * 10 + [30.0] * 5 + [8.0] * 33)
    summary = scenarios.forecast(SCENARIO, storm, runs=1).summary
    run = SCENARIO.simulate(storm).summary
    for name in ("water_m3", "peak_tension_n"):
        assert summary[name]["median"] == pytest.approx(run[name])
    assert summary["advice"] == [
        {"come_down": START + 10 * HOUR, "go_up": START + 16 * HOUR, "cause": "high_wind", "chance": 1.0}
    ]
    assert len(summary["days"]) == 2 and "forecast's own error" in summary["warnings"][0]


@pytest.mark.parametrize(("mode", "hours_at_work"), [("operating", 24), ("grounded", 23.4)])
def test_the_forecast_starts_from_the_logged_mode(mode, hours_at_work):
    record = even_weather([8.0] * 48)
    log = pd.DataFrame({"mode": mode, WATER: 0.1}, record["time"].values[:24])
    summary = scenarios.forecast(SCENARIO, record, telemetry=log, weather=record, runs=1).summary
    assert summary["start"] == START + 24 * HOUR
    assert summary["operating_h"]["median"] == pytest.approx(hours_at_work, abs=0.1)


def test_a_torn_mesh_and_a_calibrations_range_are_carried_forward(tmp_path):
    scenario = SCENARIO.changed({"weather.years": 0.2} | only())
    record, log = logged(scenario, 1, {"plant.efficiency_factor": 0.5})
    scenarios.monitor(scenario, log[:-48], record, state=tmp_path)
    torn = scenarios.forecast(scenario, record, state=tmp_path, runs=1).summary["water_m3"]["median"]
    sound = scenarios.forecast(scenario, record.isel(time=slice(-48, None)), runs=1).summary["water_m3"]["median"]
    assert torn / sound == pytest.approx(0.5, abs=0.03)
    unsure = scenario.changed({"uncertainty.ranges.plant.efficiency_factor": [0.804, 1.196]})
    told = scenarios.forecast(unsure, record.isel(time=slice(-48, None)), runs=150).summary["water_m3"]
    assert (told["low"] / sound, told["high"] / sound) == pytest.approx((0.872, 1.128), abs=0.03)


def test_members_come_from_a_column_from_files_or_from_a_grid(airhes):
    time = pd.date_range("2020", periods=24, freq="h", name="time")
    members = [pd.DataFrame({"wind_speed_m_s": wind, "lwc_g_m3": 0.2}, time) for wind in (4.0, 6.0, 8.0)]
    pd.concat(members, keys=list("abc"), names=["member"]).to_csv("all.csv")
    for number, member in enumerate(members):
        member.to_csv(f"member-{number}.csv")
    command = ("twin", "forecast", "pilot-3", "--ideal", "--runs", 3, "--json")
    one, other = (airhes(*command, "--forecast", name).json for name in ("all.csv", "member-*.csv"))
    assert one["members"] == 3 and one["water_m3"] == other["water_m3"]
    assert one["water_m3"]["high"] == pytest.approx(2 * one["water_m3"]["low"])
    xr.concat([gridded.era5().drop_vars("number", errors="ignore")] * 2, "number").to_netcdf("grid.nc")
    assert airhes(*command, "--weather", "grid.nc", "--lat", 28.25, "--lon", -16.5).json["members"] == 2


def test_with_no_forecast_file_it_says_that_the_members_are_simulated(airhes):
    outcome = airhes("twin", "forecast", "pilot-sized", "--runs", 10, "--days", 2, "--json")
    assert outcome.json["members_are_simulated"] and "members are simulated" in outcome.err


def test_a_forecast_of_the_past_and_a_missing_state_are_refused(airhes):
    record = even_weather([8.0] * 48)
    with pytest.raises(scenarios.ScenarioError, match="later one"):
        scenarios.forecast(SCENARIO, record, telemetry=SCENARIO.simulate(record).series)
    assert airhes("twin", "forecast", "pilot-3", "--state", "nowhere").refuses("holds no state")


def test_long_samples_are_cut_at_the_days_and_the_forecast_ends_with_its_shortest_member():
    daily = even_weather([8.0] * 4, hours=[0, 24, 48, 72])
    short = daily.where(daily["time"] < START + 72 * HOUR)
    log = pd.DataFrame({WATER: 0.1}, START + HOUR * np.arange(3))
    told = scenarios.forecast(SCENARIO, [daily, short], telemetry=log, weather=even_weather([8.0] * 3), runs=2).summary
    rate = SCENARIO.simulate(daily).summary[WATER]
    assert [day["water_m3"]["low"] for day in told["days"]] == pytest.approx([24 * rate, 24 * rate, 21 * rate])


def test_a_range_that_no_longer_holds_its_key_is_pointed_out():
    stale = SCENARIO.changed({"uncertainty.ranges.plant.efficiency_factor": [0.7, 0.9], "plant.efficiency_factor": 0.4})
    assert "come from its range" in " ".join(scenarios.forecast(stale, even_weather([8.0] * 3), runs=1).cautions)
