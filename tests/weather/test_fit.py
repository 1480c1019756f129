from dataclasses import replace

import numpy as np
import pytest

import scenarios
import weather
from tests.helpers import QUICK
from weather import Climate

TRUE = replace(
    scenarios.load("temperate-storms").weather, years=20, wind_daily_pct=15, cloud_daily_pct=8, weibull_shape=2.3
)
#: The tolerances that docs/weather.md states, for 20 hourly years.
SHARES = {
    "mean_wind_m_s": 0.03,
    "weibull_shape": 0.03,
    "wind_persistence_h": 0.1,
    "cloud_persistence_h": 0.1,
    "cloud_base_m": 0.05,
    "cloud_base_spread_m": 0.1,
    "cloud_thickness_m": 0.05,
    "lwc_g_m3": 0.05,
    "air_density_kg_m3": 0.01,
}
POINTS = {
    "wind_seasonal_pct": 3,
    "wind_daily_pct": 3,
    "cloud_cover_pct": 3,
    "cloud_seasonal_pct": 3,
    "cloud_daily_pct": 3,
    "wind_peak_day": 15,
    "wind_peak_hour": 1,
    "cloud_peak_hour": 1,
    "wind_cloud_correlation": 0.05,
    "shear_exponent": 0.01,
    "lwc_rise": 0.05,
    "lwc_spread_pct": 5,
    "cloud_thickness_spread_pct": 5,
    "temperature_c": 0.5,
    "temperature_seasonal_c": 0.5,
}


@pytest.mark.parametrize("seed", [1, 2])
def test_the_parameters_of_generated_weather_are_recovered(seed):
    record = weather.generate(replace(TRUE, seed=seed))
    record = record.isel(time=np.flatnonzero(np.arange(record.sizes["time"]) % 5000 < 4800))  # With gaps.
    fitted = weather.fit(record, 1000).climate
    for name, share in SHARES.items():
        assert getattr(fitted, name) == pytest.approx(getattr(TRUE, name), rel=share), name
    for name, points in POINTS.items():
        assert getattr(fitted, name) == pytest.approx(getattr(TRUE, name), abs=points), name


def test_chance_is_seldom_taken_for_a_cycle():
    fits = [weather.fit(weather.generate(Climate(seed=seed)), 1500) for seed in range(10)]
    assert sum(name.endswith(("seasonal_pct", "daily_pct")) for fit in fits for name in fit.keys) <= 5  # Of 40.


def test_a_short_record_becomes_many_years_and_says_what_it_cannot_tell(airhes, tmp_path):
    weather.save_site(weather.generate(replace(TRUE, years=0.1)), tmp_path / "month.nc")
    fit = airhes("weather", "fit", "month.nc", "--height", 1000, "--out", "fit", "--json").json
    assert "wind_seasonal_pct" not in fit["weather"]
    assert "no seasons" in fit["cannot_tell"][0]
    assert fit["fit"]["flux_g_m2_s"] == pytest.approx(fit["record"]["flux_g_m2_s"], rel=0.1)
    assert len(airhes("run", "fit/scenario.toml", *QUICK).json["by_year"]) == 10
