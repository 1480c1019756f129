from dataclasses import replace
from math import gamma

import numpy as np
import pytest
import xarray as xr
from scipy import stats

from weather import Climate, WeatherError, at_height, durations_s, generate

LONG = Climate(years=20)


def series(climate, name, height=1500):
    return at_height(generate(climate), name, height)


@pytest.mark.parametrize("shape", [1.4, 2, 3.5])
def test_the_wind_is_weibull_from_the_first_sample_on(shape):
    expected = stats.weibull_min(shape, scale=7 / gamma(1 + 1 / shape)).cdf
    climate = replace(LONG, weibull_shape=shape, mean_wind_m_s=7)
    assert stats.kstest(series(climate, "wind_speed_m_s")[::100], expected).pvalue > 0.01
    firsts = [series(replace(climate, years=1e-4, seed=seed), "wind_speed_m_s")[0] for seed in range(150)]
    assert stats.kstest(firsts, expected).pvalue > 0.01


@pytest.mark.parametrize("step_h", [0.5, 3])
def test_persistence_is_the_time_in_which_correlation_falls_to_1_over_e(step_h):
    wind = series(replace(LONG, step_h=step_h, wind_persistence_h=6), "wind_speed_m_s")
    normal, lag = stats.norm.ppf(stats.rankdata(wind) / (len(wind) + 1)), round(6 / step_h)
    assert np.corrcoef(normal[lag:], normal[:-lag])[0, 1] == pytest.approx(np.exp(-1), abs=0.02)


def test_the_design_climate_is_what_the_closed_form_assumes():
    weather = generate(LONG).sel(height=1500)
    assert np.unique(weather["lwc_g_m3"]) == pytest.approx([0, 0.3])
    assert float(weather["cloud_fraction"].mean()) == pytest.approx(0.67, abs=0.015)
    assert abs(np.corrcoef(weather["wind_speed_m_s"], weather["lwc_g_m3"])[0, 1]) < 0.03
    assert np.unique(weather["air_density_kg_m3"]) == pytest.approx([1])
    whole = generate(Climate())
    assert whole["temperature_c"].min() > 0
    assert whole["lwc_g_m3"].sel(height=slice(0, 1299)).max() == 0 < whole["lwc_g_m3"].sel(height=1300).max()


def test_shear_and_cycles():
    climate = replace(
        LONG,
        shear_exponent=0.2,
        wind_seasonal_pct=30,
        wind_peak_day=196,
        wind_daily_pct=20,
        wind_peak_hour=15,
        temperature_seasonal_c=8,
        cloud_seasonal_pct=25,
    )
    weather = generate(climate)
    wind = weather["wind_speed_m_s"].sel(height=1500)
    assert (weather["wind_speed_m_s"].sel(height=100) / wind).values == pytest.approx((1 / 15) ** 0.2, rel=1e-5)
    assert wind.groupby("time.month").mean().sel(month=[1, 7]).values == pytest.approx([7, 13], rel=0.05)
    assert wind.groupby("time.hour").mean().sel(hour=[3, 15]).values == pytest.approx([8, 12], rel=0.03)
    monthly = weather.sel(height=1500).groupby("time.month").mean().sel(month=[1, 7])
    assert monthly["temperature_c"].values == pytest.approx([7, 23], abs=0.3)
    assert monthly["cloud_fraction"].values == pytest.approx([0.92, 0.42], abs=0.05)


def test_cloud_comes_in_spells_and_can_follow_the_wind():
    weather = generate(replace(LONG, cloud_cover_pct=50, wind_cloud_correlation=0.6)).sel(height=1500)
    cloudy, windy = (
        weather["cloud_fraction"].values > 0,
        (weather["wind_speed_m_s"] > weather["wind_speed_m_s"].median()).values,
    )
    # Sheppard's formula for the orthant of two correlated normals.
    assert np.mean(cloudy & windy) == pytest.approx(0.25 + np.arcsin(0.6) / (2 * np.pi), abs=0.012)
    assert np.mean(cloudy[1:] != cloudy[:-1]) == pytest.approx(np.arccos(np.exp(-1 / 12)) / np.pi, rel=0.04)


def test_a_varying_cloud_holds_the_water_that_its_means_say():
    climate = replace(
        LONG,
        cloud_base_m=900,
        cloud_base_spread_m=150,
        cloud_thickness_m=600,
        cloud_thickness_spread_pct=25,
        lwc_spread_pct=50,
        lwc_rise=1,
    )
    path_g_m2 = generate(climate)["lwc_g_m3"].integrate("height").mean()
    assert float(path_g_m2) == pytest.approx(0.67 * 0.3 * 600, rel=0.04)


def test_a_seed_gives_one_weather_however_long():
    year = generate(Climate(seed=5))
    assert year.sizes["time"] == 8760
    xr.testing.assert_allclose(generate(Climate(seed=5, years=2)).isel(time=slice(8760)), year)
    assert not generate(Climate(seed=6)).equals(year)


def test_a_record_that_is_too_large_is_refused_before_it_is_made():
    with pytest.raises(WeatherError, match="more than a record may hold"):
        generate(Climate(years=1000, step_h=1 / 60))


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        ([0], [1]),
        ([0, 1, 3, 4, 5], [1, 2, 1, 1, 1]),
        ([0, 1, 2, 50, 51], [1, 1, 1, 1, 1]),
        ([0, 1, 2, 50, 100, 101, 102], [1] * 7),
        ([*range(12), *range(12, 60, 6)], [1] * 12 + [6] * 7 + [1]),
    ],
)
def test_a_long_gap_is_not_a_long_step(hours, expected):
    assert (durations_s(np.datetime64("2020-01-01T00") + np.array(hours)) / 3600).tolist() == expected
