import numpy as np
import pytest
from scipy import stats

import weather
from tests.helpers import even_weather
from weather.scaling import scaled

RECORD = weather.generate(weather.Climate(weibull_shape=2, cloud_cover_pct=50, lwc_spread_pct=40, wind_persistence_h=1))


def statistics_of(record):
    at = record.sel(height=1500)
    wind = at["wind_speed_m_s"].values
    cover = float(at["cloud_fraction"].mean())
    return {
        "cloud_water": float(at["lwc_g_m3"].mean()) / cover,
        "cover": cover,
        "mean_wind": wind.mean(),
        "weibull_shape": stats.weibull_min.fit(wind, floc=0)[0],
    }


@pytest.mark.parametrize("factor", [0.75, 1.25])
@pytest.mark.parametrize("name", ["cloud_water", "cover", "mean_wind", "weibull_shape"])
def test_a_factor_changes_its_own_statistic_and_no_other(name, factor):
    expected = statistics_of(RECORD)
    expected[name] *= factor
    changed = scaled(RECORD, **{name: factor})
    assert statistics_of(changed) == pytest.approx(expected, rel=1e-3)
    assert changed["cloud_fraction"].max() <= 1


def test_more_cover_lengthens_the_spells_and_fills_no_gap():
    lwc = np.array([0, 0, 0, 0.3, 0.3, 0.3, 0.3, 0, 0, np.nan])
    record = even_weather([5.0] * 10, lwc, fraction=np.sign(lwc))
    changed = scaled(record, cover=1.25).isel(height=0)
    np.testing.assert_allclose(changed["cloud_fraction"], [0, 0, 0.5, 1, 1, 1, 1, 0.5, 0, np.nan], atol=1e-6)
    np.testing.assert_allclose(changed["lwc_g_m3"], 0.3 * changed["cloud_fraction"], atol=1e-6)


def test_gusts_keep_their_ratio_to_the_wind():
    record = RECORD.assign(gust_m_s=1.5 * RECORD["wind_speed_m_s"])
    changed = scaled(record, mean_wind=1.2, weibull_shape=0.8)
    np.testing.assert_allclose(changed["gust_m_s"], 1.5 * changed["wind_speed_m_s"], rtol=1e-5)
