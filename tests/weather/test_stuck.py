"""A stuck sensor gets a warning, and weather that rests does not."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weather

WIND = "wind_speed_m_s"


@pytest.fixture
def mast():
    """Twenty days of simulated readings."""
    random = np.random.default_rng(1)
    ranges = {WIND: (2, 9), "temperature_c": (5, 15), "humidity (%)": (60, 100), "visibility (m)": (100, 5000)}
    columns = {name: random.uniform(*bounds, 480).round(1) for name, bounds in ranges.items()}
    return pd.DataFrame(columns, pd.date_range("2024-01-05", periods=480, freq="h", name="time"))


def read(table, folder):
    table.to_csv(folder / "mast.csv")
    return weather.read(weather.Source(files=folder / "mast.csv"))


def stuck(record):
    return [each for each in weather.warnings(record) if "stuck" in each]


@pytest.mark.parametrize(
    ("name", "value", "hours"),
    [
        (WIND, 0, 168),
        (WIND, 0.4, 60),
        (WIND, 6.3, 14),
        ("temperature_c", -2.5, 30),
        ("humidity (%)", 71, 48),
        ("visibility (m)", 150, 48),
        ("lwc_g_m3", 0.31, 24),
    ],
)
def test_a_stuck_sensor_is_named_and_its_hours_are_kept(name, value, hours, mast, tmp_path):
    if name not in mast:
        mast[name] = (mast[WIND] / 10 - 0.4).clip(lower=0)
    spell = mast.index[96 : 96 + hours]
    mast.loc[spell, name] = value
    record = read(mast, tmp_path)
    (warning,) = stuck(record)
    assert f"at {value:g} " in warning and f"for {hours} h, from 2024-01-09 00:00" in warning
    assert f"{mast[name].drop(spell).mean():.4g} without" in warning
    assert record[WIND].values.ravel() == pytest.approx(mast[WIND])


def test_weather_that_rests_is_no_fault(mast, tmp_path):
    mast.loc[(mast.index.hour < 14) | (mast.index.day == 8), WIND] = 0
    mast.iloc[100:220, 2] = 100
    mast.iloc[250:450, 3] = 5000
    assert not stuck(read(mast, tmp_path))
    mast["lwc_g_m3"] = np.where(mast.index.day > 6, 0.02, mast[WIND] / 10 + 0.05)
    assert not stuck(read(mast, tmp_path))


def test_a_coarse_reading_may_repeat(mast, tmp_path):
    mast[WIND] = np.repeat(4 + np.arange(48) % 3, [8, 10, 6, 16] * 12)
    assert not stuck(read(mast, tmp_path))


def test_a_sensor_sticks_in_any_kind_of_file(mast, tmp_path):
    winds = np.column_stack([mast[WIND], mast[WIND] + 1])
    winds[100:150, 1] = 7
    dataset = xr.Dataset(
        {"wind_speed": (("time", "height"), winds, {"units": "m/s"})},
        {"time": mast.index, "height": ("height", [10.0, 80.0], {"units": "m"})},
    )
    dataset.to_netcdf(tmp_path / "mast.nc")
    (warning,) = stuck(weather.read(weather.Source(files=tmp_path / "mast.nc")))
    assert "7 m/s for 50 h" in warning
