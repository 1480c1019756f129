import numpy as np
import pytest
from scipy.stats import binom, norm

import scenarios
from scenarios.jobs.ensemble import WEATHER, variance_shares
from scenarios.jobs.statistics import quantile_interval
from tests.helpers import even_weather


def test_in_steady_weather_the_ensembles_quantiles_are_those_of_the_uncertain_key():
    scenario, weather = scenarios.load("pilot-3").ideal(), even_weather([8.0] * 24)
    ranges = {"uncertainty.ranges": {"plant.efficiency_factor": [0.8, 1.2], "finance.upkeep_pct_per_year": [2.9, 3.1]}}
    summary = scenarios.ensemble(scenario.changed(ranges), 300, weather).summary
    middle, found = scenario.simulate(weather).summary["water_m3_per_h"], summary["water_m3_per_h"]
    assert found["p50_low"] < middle < found["p50_high"]
    assert found["p90_low"] < middle * norm.ppf(0.1, 1, 0.2 / 1.96) < found["p90_high"]
    assert summary["water_cost_usd_m3"]["p90"] > summary["water_cost_usd_m3"]["p50"]
    shares = summary["variance_shares"]["water_cost_usd_m3"]
    assert next(iter(shares)) == "plant.efficiency_factor" and shares["plant.efficiency_factor"] > 0.98


def test_members_are_different_years_about_the_exact_integral():
    scenario = scenarios.load("pilot-3").ideal()
    study = scenarios.ensemble(scenario, 40, weather_only=True)
    assert len(set(study.dataset["water_m3_per_h"].values)) == 40
    found = study.summary["water_m3_per_h"]
    assert found["mean_low"] < scenario.built.exact_output < found["mean_high"]


def test_shares_of_the_spread_are_the_shares_of_variance():
    first, second, rest = np.random.default_rng(1).standard_normal((3, 20000))
    shares = variance_shares(3 * first + 2 * second + rest, {"second": second, "first": first})
    assert shares == pytest.approx({"first": 9 / 14, "second": 4 / 14, WEATHER: 1 / 14}, abs=0.01)


def test_an_input_that_does_nothing_seldom_gets_a_share():
    false_alarms = 0
    for seed in range(40):
        acting, rest, *idle = np.random.default_rng(seed).standard_normal((12, 120))
        shares = variance_shares(acting + rest, {"acting": acting} | dict(zip("abcdefghij", idle, strict=True)))
        assert shares.pop("acting") > 0.3 and shares.pop(WEATHER) > 0.3 and len(shares) == 10
        false_alarms += any(shares.values())
    assert false_alarms <= binom.ppf(0.99, 40, 0.05)


def test_a_price_has_no_share_of_the_yield_even_if_it_is_correlated_with_a_cause():
    ranges = {"plant.efficiency_factor": [0.8, 1.2], "finance.upkeep_pct_per_year": [1, 9]}
    table = {"ranges": ranges, "correlations": [[*ranges, 1.0]]}
    scenario = scenarios.load("pilot-3", {"uncertainty": table}).ideal()
    shares = scenarios.ensemble(scenario, 30, even_weather([8.0] * 24)).summary["variance_shares"]["water_m3_per_h"]
    assert shares["finance.upkeep_pct_per_year"] == 0 and shares["plant.efficiency_factor"] > 0.99


def test_a_quantiles_interval_covers_it():
    intervals = [quantile_interval(draw, 0.1) for draw in np.random.default_rng(2).random((1000, 100))]
    assert 0.94 <= np.mean([low <= 0.1 <= high for _, low, high in intervals]) <= 0.98


def test_estimated_weather_is_doubted_by_default(tmp_path):
    rows = [f"2020-01-{1 + hour // 24:02d}T{hour % 24:02d}:00Z,5,700" for hour in range(48)]
    (path := tmp_path / "station.csv").write_text("\n".join(["time,wind_speed_10m_m_s,cloud_base_m", *rows]))
    scenario, alone = scenarios.load("coastal-desert", {"weather.files": [str(path)]}), scenarios.Compute(workers=1)
    study = scenarios.ensemble(scenario.changed({"estimate.cloud_thickness_m": 500}), 12, compute=alone)
    assert "estimate.adiabatic_fraction" in study.dataset and "estimate.cloud_thickness_m" not in study.dataset
    assert any("needs --members" in note for note in study.cautions)
    water = study.dataset["water_m3_per_h"]
    assert water.max() > 2 * water.min()
    # A record that is passed in cannot be read again, so one factor stands for its keys.
    factors = scenarios.ensemble(scenario, 30, scenario.load_weather(), compute=alone).dataset[
        "plant.efficiency_factor"
    ]
    assert factors.min() < 0.6 and factors.max() > 2.5
