import numpy as np
import pytest

import scenarios
from tests.helpers import even_weather, only

EFFECTS = ["operations", "air_density", "tether_sag", "hose_capacity", "icing", "outages"]


def figures(scenario, weather=None):
    return {step["step"]: step["water_m3_per_h"] for step in scenario.bridge(weather)}


def test_each_step_from_the_ideal_run_on_is_a_run_of_its_own():
    site = scenarios.load("temperate-storms", {"control.policy": "cloud-following"})
    steps = figures(site)
    assert list(steps) == [
        "paper",
        "integration",
        "site_means",
        "wind_distribution",
        "wind_cloud_dependence",
        "height_policy",
        *EFFECTS,
    ]
    runs = {"wind_cloud_dependence": only() | {"control.policy": "threshold"}, "height_policy": only()}
    runs |= {effect: only(*EFFECTS[: count + 1]) for count, effect in enumerate(EFFECTS)}
    assert {step: steps[step] for step in runs} == {
        step: site.changed(keys).simulate().summary["water_m3_per_h"] for step, keys in runs.items()
    }
    assert len(set(steps.values())) > 9


def test_the_bridge_starts_at_the_paper_and_leaves_out_what_is_off():
    steps = figures(scenarios.load("km2-7", only("icing") | {"weather.years": 0.1}))
    assert list(steps)[4:] == ["wind_cloud_dependence", "icing"]
    assert (steps["paper"], steps["integration"]) == pytest.approx((498.35, 463.8), rel=1e-4)


def test_the_steps_before_the_ideal_run_by_hand():
    weather = even_weather([4, 16, 25, np.nan], [0.6, 0.0, 0.3, 5.0])
    steps = figures(scenarios.load("pilot-3").ideal(), weather)
    same_means = scenarios.load("pilot-3", {"design": {"method": "exact", "mean_wind_m_s": 15, "cloud_cover_pct": 100}})
    per_flux = 1e-6 * 3600 * 166 * np.sin(np.radians(44)) * (0.398 - 0.00406 * 44)
    assert steps["site_means"] == pytest.approx(same_means.closed_form()["water_m3_per_h"])
    assert steps["wind_distribution"] == pytest.approx(per_flux * 0.3 * (4 + 16) / 3)
    assert steps["wind_cloud_dependence"] == pytest.approx(per_flux * 4 * 0.6 / 3)
