from dataclasses import replace

import numpy as np
import pytest

import scenarios
import weather
from tests.helpers import QUICK, even_weather, shared
from weather import Climate
from weather.statistics.dry_spells import supply_statistics

TRUE = replace(
    scenarios.load("temperate-storms").weather, years=20, wind_daily_pct=15, cloud_daily_pct=8, weibull_shape=2.3
)
#: The tolerances that docs/how-to/weather-simulated.md states, for 20 hourly years.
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


@pytest.mark.parametrize("height_m", [350, 400])
def test_twelve_years_fitted_to_arcata_are_alike_and_have_its_dry_spells(airhes, height_m):
    file = shared("weather/stations/CA-Arcata_Airport.tmy3")
    fit = airhes("weather", "fit", file, "--height", height_m, "--out", "fit", "--json").json
    assert [each["low"] <= each["record"] <= each["high"] for each in fit["checks"].values()] == [True] * 3
    run = airhes("run", "fit/scenario.toml", "--set", "weather.years=12", *QUICK).json
    years = [each["water_m3"] for each in run["by_year"]]
    assert len(years) == 12 and max(years) < 2 * min(years) and run["estimate"] == fit["estimate"]


def test_dry_spells_and_monthly_spread_are_those_worked_out_by_hand():
    time = np.arange("2021-01", "2021-07", dtype="datetime64[h]")
    lwc = np.ones(len(time))
    lwc[:10] = lwc[20:50] = 0
    wind = np.where(time < np.datetime64("2021-04"), 1.0, 3.0)
    wind[:744] *= 744 / 704  # Which makes up for January's dry hours.
    expected = {"usual_dry_spell_h": (10 * 10 + 30 * 30) / 40, "longest_dry_spell_h": 30, "monthly_spread_pct": 50}
    assert supply_statistics(time, wind, lwc) == pytest.approx(expected)
    assert (
        supply_statistics(*(np.delete(each, range(30, 35)) for each in (time, wind, lwc)))["longest_dry_spell_h"] == 15
    )


def test_a_drought_that_the_generator_cannot_make_is_a_warning(airhes, tmp_path):
    rng = np.random.default_rng(0)
    lwc = 0.3 * (rng.random(8760) < 0.5)
    lwc[2000:4900] = 0
    weather.save_site(even_weather(rng.weibull(2, 8760) * 8, lwc), tmp_path / "drought.nc")
    fit = airhes("weather", "fit", "drought.nc", "--height", 300, "--out", "fit", "--json")
    assert not fit.json["checks"]["longest_dry_spell_h"]["is_met"]
    assert "Size a tank on the record" in " ".join(fit.err.split())
    assert "The fit is unlike the record" in (tmp_path / "fit/report.html").read_text("utf-8")


def test_a_record_by_day_only_gets_no_made_up_nights():
    hours = np.flatnonzero(np.arange(2400) % 24 >= 13)
    wind = 5 + 3 * np.sin(np.pi * (hours % 24 - 13) / 10) + np.random.default_rng(0).random(len(hours))
    fit = weather.fit(even_weather(wind, hours=hours), 300)
    assert fit.climate.mean_wind_m_s == pytest.approx(wind.mean(), rel=0.01)
    assert any("lacks part of each day" in note for note in fit.cannot_tell)
