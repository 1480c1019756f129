import numpy as np
import pytest
import xarray as xr

import scenarios
import sim
from tests.helpers import even_weather, event_list, only, shared

LEVELS = (200, 600, 1000, 1500)
PERFECT = {"control.policy": "look-ahead", "control.forecast_error_pct": 0, "control.forecast_error_c": 0}


def following(lwc, wind=10.0, preset="pilot-3", effects=(), hours=None, **overrides):
    weather = even_weather(np.broadcast_to(wind, np.shape(lwc)), np.array(lwc), heights=LEVELS, hours=hours)
    return scenarios.load(preset, only(*effects) | {"control.policy": "cloud-following"} | overrides).simulate(weather)


def test_cloud_following_moves_only_for_more_than_the_dead_band():
    lwc = [[0, 0.2, 0, 0], [0, 0.2, 0.23, 0], [0, 0.2, 0.25, 0], [0, 0, 0, 0], [0.1, 0, 0, 0]]
    assert following(lwc).series["height_m"].values.tolist() == [600, 600, 1000, 1000, 200]


def test_cloud_following_passes_over_what_it_cannot_reach_or_survive():
    assert following([[0.1, 0, 0, 0.5]], preset="pilot-1", effects=["tether_sag"]).series[
        "height_m"
    ].values.tolist() == [200]
    assert following([[0.1, 0.2, 0.5, 0.5]], wind=[[10, 15, 22, 25]]).series["height_m"].values.tolist() == [600]


def test_cloud_following_is_no_faster_than_the_winch():
    result = following([[0, 0, 0, 0.2]] + [[0.2, 0, 0, 0]] * 6, effects=["operations"], hours=np.arange(7) / 6)
    step_m = 0.83 * 600 * 1519.79 / 2412
    assert result.series["height_m"].values == pytest.approx(np.maximum(1500 - step_m * np.arange(7), 200), rel=1e-4)
    assert result.summary["winch_energy_kwh"] > 0


def test_cloud_following_doubles_the_water_at_papa():
    scenario = scenarios.load(
        "pilot-3", {"weather.files": [shared("weather/profiles/papa_2014-07_era.nc")], "effects.hose_capacity": False}
    )
    fixed, follows = (
        scenario.changed({"control.policy": name}).simulate().summary for name in ("threshold", "cloud-following")
    )
    assert follows["water_m3"] >= 2 * fixed["water_m3"]


def test_look_ahead_is_on_the_ground_before_a_storm_or_frost():
    scenario = scenarios.load("pilot-3", only("operations", "icing") | PERFECT)
    storm = scenario.simulate(even_weather([10, 10, 10, 30, 30]))
    frost = scenario.simulate(even_weather([10] * 5, temperature=[5, 5, 5, -5, -5]))
    assert [event_list(result)[0] for result in (storm, frost)] == [
        (2.0, "descend", "storm_forecast"),
        (2.0, "descend", "frost_forecast"),
    ]
    assert storm.summary["hours_above_design_tension"] == 0


def test_look_ahead_skips_a_launch_that_would_not_pay():
    wind, scenario = [30, 10, 10, 10, 10, 30, 30], scenarios.load("pilot-3", only("operations") | PERFECT)
    assert "launch_not_worthwhile" in scenario.simulate(even_weather(wind, 0.0)).summary["downtime_hours"]
    assert event_list(scenario.simulate(even_weather(wind, 0.0))) == []
    assert event_list(scenario.simulate(even_weather(wind, 1.0)))[0] == (2.0, "launch", "fair_weather")


def test_a_better_forecast_spares_more_overload_and_a_perfect_one_is_called_an_upper_bound():
    base = scenarios.load(
        "pilot-3",
        {
            "weather.years": 3,
            "operations.overload_safety_factor": 1.3,
            "report.bridge": False,
            "report.findings": False,
        },
    )
    cases = [PERFECT, PERFECT | {"control.forecast_error_pct": 60}, {}]
    summaries = [scenarios.assess(base.changed(case)).summary for case in cases]
    assert summaries[0]["overload_hours"] < summaries[1]["overload_hours"] < summaries[2]["overload_hours"]
    assert ["upper bound" in " ".join(summary["assumptions"]) for summary in summaries] == [True, False, False]


@pytest.mark.parametrize("policy", ["threshold", "cloud-following", "look-ahead"])
def test_future_weather_changes_the_past_of_look_ahead_alone(policy):
    scenario = scenarios.load(
        "temperate-storms", {"control.policy": policy, "weather.years": 0.1, "weather.temperature_c": 9}
    )
    weather = scenario.load_weather()
    past, changed = scenario.simulate(weather).series, []
    for cut in range(100, 800, 70):
        other = weather.copy(deep=True)
        other["wind_speed_m_s"][cut:] = 45 - weather["wind_speed_m_s"][cut:].clip(max=40)
        other["lwc_g_m3"][cut:] = weather["lwc_g_m3"].values[cut:, ::-1]
        changed.append(not scenario.simulate(other).series.isel(time=slice(cut)).equals(past.isel(time=slice(cut))))
    assert any(changed) == (policy == "look-ahead")


class Answering:
    def __init__(self, answer):
        self.orders = answer


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        (lambda outlook: None, "Return a sim.Orders"),
        (lambda outlook: sim.Orders(np.nan), "height_m above 0"),
        (lambda outlook: sim.Orders(np.ones(2)), "one for each sample"),
        (lambda outlook: sim.Orders(900, {"dusk": np.ones(3)}), "True or False"),
        (lambda outlook: outlook.ahead(), "only a look-ahead policy"),
    ],
)
def test_a_faulty_policy_is_told_what_is_wrong(answer, cause):
    with pytest.raises(sim.SimulationError, match=cause):
        scenarios.load("pilot-3").simulate(even_weather([10] * 3), policy=Answering(answer))


def test_lazy_or_transposed_weather_gives_the_same_run(tmp_path):
    scenario = scenarios.load("trade-winds", {"weather.years": 0.1})
    weather = scenario.load_weather()
    weather.transpose("height", "time").to_netcdf(tmp_path / "weather.nc")
    with xr.open_dataset(tmp_path / "weather.nc") as lazy:
        assert scenario.simulate(lazy).summary == scenario.simulate(weather).summary
