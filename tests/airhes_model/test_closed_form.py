from dataclasses import asdict, replace
from math import gamma

import numpy as np
import pytest
from scipy import integrate, stats

import scenarios
from airhes_model import (
    COLLECTORS,
    Basis,
    Collector,
    Control,
    DesignError,
    Plant,
    Spec,
    catch_m3_per_h,
    closed_form,
    mean_flow_m3_per_h,
    trim,
)
from tests.helpers import even_weather


def spec_of(preset, **overrides):
    return scenarios.load(preset, overrides).built.spec


@pytest.mark.parametrize(("preset", "expected"), [("pilot-3", 0.16499), ("kite-3", 0.15869), ("km2-7", 463.8)])
def test_the_exact_integral(preset, expected):
    assert closed_form(spec_of(preset, **{"design.method": "exact"})).water_m3_per_h == pytest.approx(
        expected, rel=1e-4
    )


@pytest.mark.parametrize("preset", ["km2-1", "km2-2", "pilot-9", "kite-2", "fog-3"])
@pytest.mark.parametrize("shape", [1.3, 2, 3.5])
def test_the_integral_equals_a_fine_trapezoid_sum(preset, shape):
    spec = spec_of(preset, **{"design.method": "exact", "design.weibull_shape": shape})
    wind = stats.weibull_min(shape, scale=spec.basis.mean_wind_m_s / gamma(1 + 1 / shape))
    speeds = np.linspace(spec.control.vr_m_s, spec.control.vd_m_s, 200_001)
    flow = catch_m3_per_h(spec, speeds, 0.3 * 0.67, *trim(spec, speeds, 1.0)[:2])
    assert mean_flow_m3_per_h(spec) == pytest.approx(integrate.trapezoid(flow * wind.pdf(speeds), speeds), rel=1e-4)


BUMPY = Collector(
    (0, 20, 40, 60, 90), (0.1, 0.5, 0.3, 0.3, 0.8), (0.0, 0.2, 0.1, 0.1, 0.0), (40, 35, 30, 20, 5), 0.1, 1
)


@pytest.mark.parametrize(
    ("collector", "set_angle"),
    [("raschel-single", 44), ("raschel-double", 80), ("kite-fabric", 28), (BUMPY, 75), (BUMPY, 30)],
)
def test_the_regulated_angle_is_the_largest_that_holds_the_force(collector, set_angle):
    spec = Spec(Plant(collector=collector, angle_deg=set_angle), Control(angle="regulated", vm_m_s=9, vd_m_s=50))
    angles = np.linspace(0, set_angle, 20_001)
    coefficient = np.hypot(spec.plant.material.drag(angles), spec.plant.material.lift(angles))
    winds = np.linspace(0, 50, 301)
    searched = [angles[coefficient * wind**2 <= coefficient[-1] * 81 * (1 + 1e-9)].max(initial=0) for wind in winds]
    assert trim(spec, winds, 1.0).angle_deg == pytest.approx(searched, abs=0.005)


def test_a_free_hanging_mesh_balances_weight_and_drag():
    spec = spec_of("pilot-5")
    setting = trim(spec, np.array([1.0, 4.0, 12.0, 30.0]), 1.15)
    assert np.tan(np.radians(setting.angle_deg)) == pytest.approx(0.05 * 8.1 * 9.8 / setting.drag_n_m2, rel=1e-4)


def test_reefing_holds_the_force_at_its_value_at_vs():
    spec = Spec(control=Control(vs_m_s=8, vd_m_s=40))
    setting = trim(spec, np.array([0.0, 4, 8, 16, 32]), 1.0)
    assert setting.open_fraction == pytest.approx([1, 1, 1, 1 / 4, 1 / 16])
    assert setting.drag_n_m2[2:] == pytest.approx((0.00117 * 44 + 0.261) * 32)


@pytest.mark.parametrize("preset", ["km2-1", "pilot-1", "pilot-10", "kite-2"])
def test_the_exact_design_wind_bears_the_highest_load(preset):
    scenario = scenarios.load(preset, {"design.method": "exact"}).ideal()
    tension = scenario.simulate(
        even_weather(np.linspace(scenario.control.vr_m_s, scenario.control.vd_m_s, 401))
    ).summary
    assert tension["peak_tension_n"] == pytest.approx(scenario.closed_form()["final_force_n"], rel=1e-3)


@pytest.mark.parametrize("method", ["paper", "exact"])
def test_a_population_equals_its_members(method):
    base = replace(spec_of("km2-4"), basis=Basis(method=method))
    areas, descents, lengths = np.array([1e4, 1e5, 1e6]), np.array([12.0, 20, 31]), np.array([1600, 2500, 1e6])

    def spec(area, vd, length):
        return replace(
            base,
            plant=replace(base.plant, area_m2=area, tether_length_m=length),
            control=replace(base.control, vd_m_s=vd),
        )

    population = asdict(closed_form(spec(areas, descents, lengths)))
    for member in (0, 1):
        alone = asdict(closed_form(spec(areas[member], descents[member], lengths[member])))
        assert {name: values[member] for name, values in population.items()} == pytest.approx(alone)
    assert np.isnan(population["total_cost_usd"][2])


def test_a_table_of_the_users_own_stands_in_for_a_built_in_collector():
    own = scenarios.load(
        "kite-3", {"plant.collector": asdict(COLLECTORS["kite-fabric"]) | {"price_usd_m2": 2}}
    ).closed_form()
    published = scenarios.load("kite-3").closed_form()
    assert own["water_m3_per_h"] == published["water_m3_per_h"]
    assert own["total_cost_usd"] - published["total_cost_usd"] == pytest.approx(2 * 297)


def test_given_hardware_reproduces_the_derived_design():
    derived = scenarios.load("pilot-3").closed_form()
    keys = ("hose_diameter_mm", "balloon_volume_m3", "tether_strength_n")
    for given in (*([key] for key in keys), keys):
        assert scenarios.load(
            "pilot-3", {f"plant.{key}": derived[key] for key in given}
        ).closed_form() == pytest.approx(derived)


def test_a_wider_hose_holds_more_water():
    assert scenarios.load("pilot-3", {"plant.hose_diameter_mm": 9}).closed_form()["water_in_hose_kg"] == pytest.approx(
        153, abs=0.5
    )


def test_the_efficiency_factor_scales_the_water_and_leaves_the_hardware():
    whole, half = (scenarios.load("km2-7", {"plant.efficiency_factor": factor}).closed_form() for factor in (1, 0.5))
    assert (half["water_m3_per_h"], half["total_cost_usd"]) == pytest.approx(
        (whole["water_m3_per_h"] / 2, whole["total_cost_usd"])
    )


@pytest.mark.parametrize(
    ("plant", "cause"),
    [
        (Plant(tether_length_m=130_000), "too long to carry itself"),
        (Plant(balloon_factor=0, kite_area_m2=0), "cannot lift itself"),
    ],
)
def test_a_plant_that_cannot_be_built_says_why(plant, cause):
    with pytest.raises(DesignError, match=cause):
        closed_form(Spec(plant))
