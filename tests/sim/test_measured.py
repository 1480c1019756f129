"""The model against measurements, to which nothing was tuned. See docs/explanation/validation.md."""

import pandas as pd
import pytest
from pytest import approx

import scenarios
from airhes_model.practical import Risk, hourly_gust_m_s, turbulence_m_s
from tests.helpers import shared


def measured(name):
    return pd.read_csv(shared("weather/measured") / name)


def test_the_gust_factor_at_40_m():
    mast = measured("mast_40m_gusts.csv.gz")
    mast.index = pd.to_datetime(mast["date_time"], format="%d.%m.%Y %H:%M")
    hours = mast.resample("h").agg(
        mean=("v1_40m_avg", "mean"), top=("v1_40m_max", "max"), count=("v1_40m_avg", "count")
    )
    hours = hours.query("count == 6 and mean >= 10")
    seen = (hours["top"] / hours["mean"]).median()
    assert seen == approx(1.51, abs=0.005)
    assert (hourly_gust_m_s(hours["mean"], 40, Risk().turbulence) / hours["mean"]).median() == approx(seen, rel=0.03)


def test_the_turbulence_at_130_m():
    mast = measured("mast_130m_turbulence.csv.gz").query("10 <= wind_130m_m_s <= 14")
    modelled = 100 * turbulence_m_s(mast["wind_130m_m_s"], 130, Risk().turbulence) / mast["wind_130m_m_s"]
    assert mast["ti_130m_pct"].median() == approx(15.4)
    assert modelled.median() == approx(15.4, rel=0.05)


@pytest.mark.parametrize(
    ("column", "hardware", "share"),
    [
        ("visibility_m", "paper", 0.08),
        ("visibility_m", "practical", 0.06),
        ("relative_humidity_pct", "paper", 0.26),
        ("relative_humidity_pct", "practical", 0.41),
    ],
)
def test_the_model_misses_most_of_the_water_of_two_atacama_nights(tmp_path, column, hardware, share):
    nights = measured("oyarbide_nights_10min.csv").groupby("night").filter(lambda night: not night["suspect"].any())
    nights[["time", "wind_speed_m_s", column]].to_csv(tmp_path / "nights.csv", index=False)
    net = scenarios.load("fog-4", {"weather.files": [str(tmp_path / "nights.csv")], "plant.hardware": hardware})
    caught_l_m2 = nights["fog_ml_m2"].sum() / 1000
    assert caught_l_m2 == approx(14.1, abs=0.05)
    assert 1000 * net.simulate().summary["water_m3"] / net.plant.area_m2 / caught_l_m2 == approx(share, abs=0.01)
