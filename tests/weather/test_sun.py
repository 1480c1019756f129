import numpy as np
import pandas as pd
import pvlib
import pytest
import xarray as xr

import weather
from tests.helpers import even_weather

TIME = pd.date_range("2020-03-20", periods=48, freq="h")


def test_the_sun_stands_where_it_should_at_the_equinox():
    record = even_weather([5.0] * 48, 0.0).assign_coords(time=(TIME - pd.Timedelta(minutes=30)).to_numpy())
    sun = weather.with_sun(record, 50, 0).isel(time=slice(24))
    assert sun["sun_elevation_deg"].argmax("time") == 12 and sun["sun_elevation_deg"].max() == pytest.approx(
        40, abs=0.5
    )
    assert sun["sun_azimuth_deg"][12] == pytest.approx(180, abs=3) and (sun["sun_elevation_deg"] > 0).sum() == 13
    assert 800 < sun["direct_irradiance_w_m2"][12] < 1000 and sun["direct_irradiance_w_m2"][0] == 0


def test_cloud_hides_a_clear_sky_and_real_cloud_makes_it_an_estimate():
    clear, half = (weather.with_sun(even_weather([5.0] * 24, 0.1, fraction=share), 0, 0) for share in (0.0, 0.5))
    assert half["direct_irradiance_w_m2"].values == pytest.approx(clear["direct_irradiance_w_m2"].values / 2)
    assert "estimated from the cloud" in half.attrs["estimate"]


def test_era5s_hourly_sum_on_level_ground_gives_the_beam_again(tmp_path):
    minutes = pd.date_range(TIME[0] - pd.Timedelta(hours=1), periods=48 * 60, freq="min", tz="UTC") + pd.Timedelta(
        "30s"
    )
    height = pvlib.solarposition.get_solarposition(minutes, 30, 10)["apparent_elevation"].clip(lower=0)
    joules = (700 * 60 * np.sin(np.radians(height))).to_numpy().reshape(48, 60).sum(axis=1)
    fields = {"fdir": (joules, "J m**-2"), "u10": (np.full(48, 3.0), "m s**-1"), "v10": (np.zeros(48), "m s**-1")}
    xr.Dataset(
        {
            name: (("valid_time", "latitude", "longitude"), values[:, None, None], {"units": unit})
            for name, (values, unit) in fields.items()
        },
        {"valid_time": TIME, "latitude": [30.0], "longitude": [10.0]},
    ).to_netcdf(tmp_path / "era5.nc")
    sun = weather.with_sun(weather.read(weather.Source(files=(str(tmp_path / "era5.nc"),))), 30, 10)
    beam = sun["direct_irradiance_w_m2"].values[sun["sun_elevation_deg"] > 8]
    assert len(beam) >= 20 and beam == pytest.approx(700, rel=0.01)


def test_a_tables_own_sunlight_is_kept_and_its_gaps_by_day_are_missing(tmp_path):
    table = pd.DataFrame({"wind_m_s": 4.0, "DNI (W/m2)": 600.0}, TIME.rename("time"))
    table.iloc[[0, 12], 1] = np.nan
    table.to_csv(tmp_path / "mast.csv")
    sun = weather.with_sun(weather.read(weather.Source(files=(str(tmp_path / "mast.csv"),))), 30, 0)
    assert sun["direct_irradiance_w_m2"].values[[0, 11]].tolist() == [0, 600]
    assert np.flatnonzero(sun["wind_speed_m_s"].isnull()).tolist() == [12]
