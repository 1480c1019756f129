"""The corrected closed form, against integrals, a hand calculation and long simulations."""

import numpy as np
import pytest
from scipy import integrate, stats

import scenarios
from airhes_model.corrected import FlowCurve, Outage, WindAndCloud, bin_edges_m_s, corrected_flow_m3_per_h
from scenarios.jobs.corrected_form import closed_forms
from tests.helpers import only


@pytest.mark.parametrize("preset", ["pilot-3", "km2-4", "kite-1", "fog-4"])
def test_on_the_papers_assumptions_it_is_the_papers_integral(preset):
    scenario = scenarios.load(preset).ideal()
    forms = closed_forms(scenario)
    assert forms.corrected_m3_per_h == pytest.approx(scenario.built.exact_output, rel=2e-3)
    assert forms.rayleigh_m3_per_h == pytest.approx(forms.corrected_m3_per_h)


def test_with_a_wind_that_has_no_memory_it_is_a_hand_calculation():
    """Each hour is fair, marginal or stormy by itself. With no hold, a plant is up in a marginal hour if the last hour
    that was not marginal was fair."""
    wind = stats.weibull_min(1.5, scale=10)
    edges = bin_edges_m_s(10, 1.5, [12, 18])
    middles = (edges[:-1] + edges[1:]) / 2
    curve = FlowCurve(edges, middles, middles > 18, middles < 12, np.zeros(len(middles)))
    climate = WindAndCloud(np.array([10.0]), np.array([0.4]), np.ones(1), 1.5, 0.6, persistence_h=0, step_h=1)

    def flow(speed):
        cloud = stats.norm.cdf((stats.norm.ppf(0.4) + 0.6 * stats.norm.ppf(wind.cdf(speed))) / 0.8)
        return speed * cloud * wind.pdf(speed)

    up_in_marginal = wind.cdf(12) / (wind.cdf(12) + wind.sf(18))
    expected = integrate.quad(flow, 0, 12)[0] + up_in_marginal * integrate.quad(flow, 12, 18)[0]
    assert corrected_flow_m3_per_h(curve, climate, 0, []) == pytest.approx(expected, rel=2e-3)
    assert corrected_flow_m3_per_h(curve, climate, 0, [Outage(1e6, 1e5)]) == pytest.approx(0.9 * expected, rel=2e-3)


@pytest.mark.parametrize(
    ("preset", "shape", "correlation", "persistence_h", "hold_h"),
    [
        ("pilot-sized", 1.25, -0.8, 12, 12),
        ("pilot-3", 3, 0.8, 3, 24),
        ("km2-4", 1.5, 0.5, 48, 2.5),
        ("km2-1", 2, 0, 12, 1),
        ("kite-1", 1.6, -0.4, 6, 6),
        ("kite-4", 2.5, 0.3, 24, 0),
    ],
)
def test_it_is_within_3_percent_of_a_long_simulation(preset, shape, correlation, persistence_h, hold_h):
    climate = {"weibull_shape": shape, "wind_cloud_correlation": correlation, "wind_persistence_h": persistence_h}
    scenario = scenarios.load(preset, {"weather": climate | {"years": 50}, "control.relaunch_hold_h": hold_h})
    simulated = scenario.simulate().summary["water_m3_per_h"]
    assert closed_forms(scenario).corrected_m3_per_h == pytest.approx(simulated, rel=0.03)


def test_design_gives_it_and_says_what_it_leaves_out(airhes):
    told = airhes("design", "practical-pilot", "--set", "crew.teams=1", "--json").json
    assert told["corrected_leaves_out"] == ["hold_up", "losses", "crew"]
    without = scenarios.load(
        "practical-pilot", {"effects.hold_up": False, "effects.losses": False, "weather.years": 30}
    )
    assert told["corrected_water_m3_per_h"] == pytest.approx(without.simulate().summary["water_m3_per_h"], rel=0.03)
    assert "It leaves out the water that wets the mesh and crashes." in " ".join(
        airhes("design", "practical-pilot").out.split()
    )


def test_for_a_record_it_uses_the_fitted_climate_and_the_report_has_all_three(airhes, tmp_path):
    climate = {"weibull_shape": 1.4, "wind_cloud_correlation": -0.5, "mean_wind_m_s": 12, "years": 6}
    record = scenarios.load("pilot-sized", {"weather": climate}).load_weather()
    assessment = scenarios.assess(
        scenarios.load("pilot-sized", only("operations") | {"report.findings": False}), record
    )
    forms = assessment._run.closed_forms
    simulated = assessment.summary["water_m3_per_h"]
    assert forms.is_fitted and forms.corrected_m3_per_h == pytest.approx(simulated, rel=0.05)
    assert forms.rayleigh_m3_per_h > 1.1 * simulated
    assert airhes("run", "pilot-3", "--no-findings", "--out", "out").code == 0
    assert "Rayleigh, corrected and simulated" in (tmp_path / "out" / "report.html").read_text("utf-8")
