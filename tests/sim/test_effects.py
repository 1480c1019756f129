from math import gamma

import numpy as np
import pytest
import xarray as xr
from scipy import stats
from scipy.optimize import brentq

import scenarios
from sim.engine.flight import Physics
from tests.airhes_model.cable import integrated_height_m
from tests.helpers import even_weather, event_list, only

AIRBORNE = [name for name in scenarios.presets() if name[-1].isdigit() and not name.startswith("fog")]


def reached_m(preset, wind, **overrides):
    """The height at which the plant hangs on its whole tether, with a full hose in air of 1.0 kg/m3."""
    scenario = scenarios.load(preset, only("tether_sag") | overrides)
    scenario = scenario.changed({"control.height_m": scenario.plant.tether_length_m})
    return scenario.simulate(even_weather([wind])).summary["mean_height_m"]


def test_standard_air_and_a_weightless_gas_give_the_ideal_result():
    ideal, weather = scenarios.load("km2-2").ideal(), even_weather(np.linspace(0, 55, 56))
    dense = ideal.changed(only("air_density") | {"constants.gas_relative_density": 0})
    xr.testing.assert_allclose(dense.simulate(weather).series, ideal.simulate(weather).series, rtol=1e-12)


def test_denser_air_pulls_harder_and_the_gas_has_weight():
    scenario = scenarios.load("pilot-3", only("air_density"))
    tension = scenario.simulate(even_weather([0, 20], density=1.2)).series["tension_n"].values
    weight = 9.8 * (23.24 + 4.68 + 16.25)
    still = 0.93 * 1.2 * 989.16 - weight
    assert tension == pytest.approx([still, np.hypot(1.2 * (10374.34 + 1053 + 130.07), still + 1.2 * 8821.8)], rel=1e-3)


@pytest.mark.parametrize(
    ("preset", "wind", "height"),
    [("pilot-3", 6, 1688), ("pilot-3", 10, 1558), ("km2-1", 10, 1253), ("pilot-1", 6, 235)],
)
def test_sag_without_tether_drag(preset, wind, height):
    assert reached_m(preset, wind, **{"constants.tether_drag_coefficient": 0}) == pytest.approx(height, abs=0.6)


def test_sag_with_tether_drag():
    assert reached_m("pilot-3", 10) == pytest.approx(1466, abs=1)


@pytest.mark.parametrize("preset", AIRBORNE)
def test_sag_with_drag_follows_the_cable_equations(preset):
    scenario = scenarios.load(preset).ideal()
    design, length = scenario.closed_form(), scenario.plant.tether_length_m
    outer_m = (
        design["hose_diameter_mm"] + 2 * max(design["wall_for_pressure_mm"], design["wall_for_tension_mm"])
    ) / 1000
    for wind in (6.0, 10.0, scenario.control.vd_m_s):
        air = scenario.simulation().record(even_weather([wind])).atmosphere(slice(0, 1)).at(1000.0)
        force = scenario.built.respond(air, scenario.effects)
        upward = float(np.ravel(force.lift_n + force.buoyancy_n - force.weight_n)[0])
        weight = 9.8 * (design["hose_kg"] + design["water_in_hose_kg"]) / length
        expected = integrated_height_m(force.drag_n[0], upward, length, weight, 0.5 * 1.2 * outer_m * wind**2)
        assert reached_m(preset, wind) == pytest.approx(expected, rel=0.03)


def test_a_sunken_plant_meets_the_weather_of_its_height_and_that_is_its_head():
    weather = even_weather([10], np.array([[0, 0.3]]), heights=(1000, 2000))
    summary = scenarios.load("km2-1", only("tether_sag")).simulate(weather).summary
    ideal = scenarios.load("km2-1").ideal().simulate(weather).summary
    assert summary["water_m3"] == pytest.approx(ideal["water_m3"] * (summary["mean_height_m"] - 1000) / 500)
    assert summary["energy_kwh"] == pytest.approx(
        0.9 * 0.99 * 9.8 * summary["water_m3"] * summary["mean_height_m"] / 3600
    )


def test_the_few_rounds_of_refinement_find_what_a_solver_finds():
    scenario = scenarios.load(
        "pilot-1",
        {
            "weather.cloud_base_m": 400,
            "weather.cloud_base_spread_m": 150,
            "weather.shear_exponent": 0.2,
            "weather.years": 0.02,
        },
    )
    simulation = scenario.simulation()
    sky = simulation.record(scenario.load_weather()).atmosphere(slice(0, 150))
    physics = Physics(simulation.plant, simulation.effects, simulation.operations, sky, np.ones(150))
    heights = physics.fly(1500.0).height_m
    assert np.sum(heights < 1400) > 100
    for sample in np.flatnonzero(heights < 1400):
        below = sky.levels_m[sky.levels_m <= heights[sample]][-1]
        above = sky.levels_m[sky.levels_m > heights[sample]][0]
        root = brentq(lambda height, at=sample: physics.spare_reach_m(height, np.array([at]))[0], below, above)
        assert heights[sample] == pytest.approx(root, abs=3)


def test_a_kite_that_cannot_stay_up_lands():
    result = scenarios.load("kite-3", only("tether_sag") | {"control.vr_m_s": 0}).simulate(even_weather([8, 1, 8]))
    assert result.summary["downtime_hours"] == {"no_lift": 1}


def rayleigh_hours(count=4000):
    return stats.weibull_min(2, scale=10 / gamma(1.5)).ppf((np.arange(count) + 0.5) / count)


@pytest.mark.parametrize(
    ("preset", "bore_mm", "passed"),
    [
        ("pilot-3", None, 0.22),
        ("pilot-10", None, 0.29),
        ("km2-1", None, 1.0),
        ("pilot-3", 8, 0.90),
        ("pilot-3", 9, 0.99),
    ],
)
def test_the_share_of_the_catch_that_a_hose_passes(preset, bore_mm, passed):
    # The published balloon, so that the gradient stays the published head over the length.
    hardware = {
        "hose_diameter_mm": bore_mm,
        "balloon_volume_m3": scenarios.load(preset).closed_form()["balloon_volume_m3"],
    }
    scenario = scenarios.load(preset, only("hose_capacity") | {"plant": hardware})
    summary = scenario.simulate(even_weather(rayleigh_hours(), 0.3 * 0.67, fraction=0.67)).summary
    assert summary["water_m3"] / summary["catch_m3"] == pytest.approx(passed, abs=0.0055)


def test_a_mean_over_cloudy_and_clear_air_equals_the_spells_that_it_averages():
    scenario = scenarios.load("km2-4", only("hose_capacity"))
    spells = scenario.simulate(even_weather([9] * 4, [0.4, 0, 0, 0])).summary
    mean = scenario.simulate(even_weather([9] * 4, 0.1, fraction=0.25)).summary
    assert spells["spill_m3"] > 0
    assert [mean[name] for name in ("catch_m3", "water_m3")] == pytest.approx(
        [spells[name] for name in ("catch_m3", "water_m3")]
    )


def test_friction_at_the_present_flow_comes_off_the_head():
    scenario = scenarios.load("km2-7", only("hose_capacity"))
    summary, design = scenario.simulate(even_weather([10])).summary, scenario.closed_form()
    bore = design["hose_diameter_mm"] / 1000
    speed = summary["water_m3"] / 3600 / (np.pi / 4 * bore**2)
    darcy = brentq(lambda f: f**-0.5 + 2 * np.log10(2.51 * 1.306e-6 / (speed * bore * f**0.5)), 0.001, 0.1)
    head = design["head_m"] - darcy * 2291 / bore * speed**2 / 19.6
    assert summary["energy_kwh"] == pytest.approx(0.9 * 9.8 * summary["water_m3"] * head / 3600, rel=1e-5)


def test_water_weighs_a_water_only_hose_down_but_a_power_hose_is_always_full():
    def heights(preset):
        scenario = scenarios.load(preset, only("tether_sag", "hose_capacity"))
        return scenario.simulate(even_weather([8, 8], [0, 0.3])).series["height_m"].values

    assert heights("pilot-1")[0] > 1.5 * heights("pilot-1")[1]
    assert heights("km2-1")[0] == heights("km2-1")[1]


def test_by_default_the_plant_stays_out_of_freezing_cloud_but_not_out_of_cold_clear_air():
    summary = (
        scenarios.load("pilot-3", only("icing"))
        .simulate(even_weather([10] * 3, [0, 0.3, 0.3], temperature=[-5, -5, 1]))
        .summary
    )
    assert (summary["downtime_hours"], summary["ice_m3"]) == ({"icing": 1}, 0)


def test_ice_grows_pulls_the_plant_down_and_thaws():
    scenario = scenarios.load("pilot-3", only("icing", "tether_sag") | {"control.avoid_frost": False})
    result = scenario.simulate(even_weather([10] * 5, [0, 0.05, 0, 0, 0], temperature=[-5, -5, -5, -5, 2]))
    heights, ice_kg = result.series["height_m"].values, result.series["ice_kg"].values
    assert result.summary["water_m3"] == 0
    assert ice_kg == pytest.approx(np.array([0, 0, 1, 1, 0]) * 1000 * result.summary["catch_m3"])
    assert heights[2] < heights[0] - 100
    assert heights[4] == heights[0]
    assert event_list(result) == [(4.0, "ice_shed", "thaw")]


def test_the_plant_comes_down_at_its_limit_of_ice():
    scenario = scenarios.load("pilot-3", only("icing") | {"control.avoid_frost": False})
    result = scenario.simulate(even_weather([10] * 3, temperature=[5, -5, -5]))
    assert result.summary["ice_m3"] == pytest.approx(0.5 * 166 / 1000, rel=1e-5)
    assert [event[1:] for event in event_list(result)] == [("descend", "icing"), ("landed", "icing")]


def test_long_run_availability_is_mtbf_over_mtbf_plus_mttr():
    outages = {"mtbf_h": 200, "mttr_h": 50, "maintenance_interval_days": 0, "top_up_interval_days": 0}
    summary = (
        scenarios.load("pilot-3", only("outages") | {"outages": outages})
        .simulate(even_weather([10] * 40_000, hours=np.arange(40_000) * 24))
        .summary
    )
    # 3,840 cycles give a standard error of 0.8 x 0.2 x sqrt(2 / 3840) = 0.0037.
    assert summary["availability"] == pytest.approx(200 / 250, abs=0.011)


def test_gas_leaks_until_it_is_topped_up():
    gas = (
        scenarios.load("pilot-3", only("outages") | {"outages.mtbf_h": 0})
        .simulate(even_weather([10] * 400))
        .series["gas_fraction"]
        .values
    )
    assert gas[240] == pytest.approx(0.995**10)
    assert gas[345] > 0.998


def test_a_no_fly_period_grounds_the_plant():
    scenario = scenarios.load(
        "pilot-3", only("outages") | {"outages.no_fly": [["2020-01-01T02:30", "2020-01-01T06:00+01:00"]]}
    )
    assert scenario.simulate(even_weather([10] * 8)).summary["downtime_hours"] == {"no_fly": 2.5}


def test_policies_meet_the_same_outages_and_each_process_has_its_own_stream():
    def outages(overrides, cause):
        events = scenarios.load("temperate-storms", {"outages.mtbf_h": 500} | overrides).simulate().events
        return events[(events["event"] == "outage_end") & (events["cause"] == cause)]["time"].tolist()

    failures = outages({}, "failure")
    assert len(failures) > 5
    assert outages({"control.policy": "cloud-following", "outages.maintenance_interval_days": 3}, "failure") == failures
    assert outages({"outages.seed": 2}, "failure") != failures


def test_wear_and_overload():
    scenario = scenarios.load("pilot-3", only() | {"plant.tether_strength_n": 18000})
    summary = scenario.simulate(even_weather([20] * 3 + [25] * 2)).summary
    stress_gpa = 2.4 * summary["peak_tension_n"] / 18000
    assert (summary["overload_hours"], summary["lowest_safety_factor"]) == pytest.approx((3, 2.4 / stress_gpa))
    assert summary["creep_life_used"] == pytest.approx(3 / 8760 / 10 ** np.polyval([-2.4, 8.3, -11.2, 5.2], stress_gpa))
