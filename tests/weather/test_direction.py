"""The wind's direction, from each kind of source."""

import gzip
import json
from datetime import UTC, datetime

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from pytest import approx

import weather
from tests.helpers import shared
from weather import Source

NAN = np.nan


def directions(record, height_m=10):
    return weather.at_height(record, "wind_direction_deg", height_m)


def read(folder, text, **source):
    (folder / "table.csv").write_text(text, "utf-8")
    return weather.read(Source(files=folder / "table.csv", **source), height_m=10)


@pytest.mark.parametrize(
    ("name", "cells", "expected"),
    [
        ("wind_direction_deg", "0|10|360", [0, 10, 0]),
        ("WindDir", "270|-9999|45", [270, NAN, 45]),
        ("Wind direction (°)", "350|VRB|20", [350, NAN, 20]),
        ("wdir (rad)", "3.14159|1.5708|0", [180, 90, 0]),
        ("Dirección del viento", "NO|SSO|E", [315, 202.5, 90]),
        ("Windrichtung", "NO|W|SO", [45, 270, 135]),
        ("direction", "north-west|Calm|nne", [315, NAN, 22.5]),
    ],
)
def test_a_column_as_people_write_it(tmp_path, name, cells, expected):
    rows = [f"2024-06-01 0{hour}:00,5,0.1,{cell}\n" for hour, cell in enumerate(cells.split("|"))]
    record = read(tmp_path, "".join([f"time,wind_speed_m_s,lwc_g_m3,{name}\n", *rows]))
    assert directions(record) == approx(expected, nan_ok=True, abs=0.01)
    assert not weather.warnings(record)


def test_a_direction_that_may_be_in_tens_of_degrees_is_asked_about(tmp_path):
    text = "time,wind_speed_m_s,wdir\n2024-06-01 00:00,5,27\n2024-06-01 01:00,5,36\n"
    assert "weather.units.direction" in weather.warnings(read(tmp_path, text))[0]
    assert directions(read(tmp_path, text, units={"direction": "10deg"})) == approx([270, 0])


@pytest.mark.parametrize(
    "text",
    [
        "station,valid,drct,sknt\nSFO,2024-06-01 00:00,290.00,10\nSFO,2024-06-01 01:00,M,3\n",
        'DATE,WND\n2024-06-01T00:00:00,"290,1,N,0051,1"\n2024-06-01T01:00:00,"999,9,V,0015,1"\n',
        "DATE,HourlyWindDirection,HourlyWindSpeed\n2024-06-01T00:00:00,290s,10\n2024-06-01T01:00:00,VRB,3\n",
        "# STN,YYYYMMDD,HH,DD,FH\n260,20240601,1,290,50\n260,20240601,2,990,10\n",
        "#YY  MM DD hh mm WDIR WSPD\n2024 06 01 00 00  290  5.0\n2024 06 01 01 00  999  1.0\n",
        '"Local time";"T";"U";"DD";"Ff"\n"21.06.2024 00:00";"9";"90";"Wind blowing from the west-northwest";"5"\n'
        '"21.06.2024 01:00";"9";"90";"Calm, no wind";"0"\n',
    ],
    ids=["ASOS", "ISD", "LCD", "KNMI", "NDBC", "rp5"],
)
def test_the_reports_of_stations(tmp_path, text):
    assert directions(read(tmp_path, text)) == approx([290, NAN], nan_ok=True, abs=2.6)


def test_a_typical_year_has_it_in_both_formats():
    path = shared("weather/stations/CA-San_Francisco_Intl_Ap.tmy3")
    in_file = np.sort(pd.read_csv(path, skiprows=1)["Wdir (degrees)"] % 360)
    for each in (path, shared("weather/stations/*San.Francisco*.epw")):
        assert np.sort(directions(weather.read(each))) == approx(in_file)


def test_between_a_grids_levels_it_turns_through_north_and_a_prepared_site_keeps_it(tmp_path):
    def on_levels(low, high, unit):
        return ("time", "height"), [[low, high]] * 2, {"units": unit}

    axes = {"time": pd.date_range("2024-06-01", periods=2, freq="h"), "height": ("height", [100, 500], {"units": "m"})}
    variables = {"u": on_levels(5, -5, "m/s"), "v": on_levels(-5, -5, "m/s"), "lwc": on_levels(0.1, 0.1, "g/m3")}
    xr.Dataset(variables, axes).to_netcdf(tmp_path / "grid.nc")
    weather.save_site(weather.read(tmp_path / "grid.nc"), tmp_path / "site.nc")
    site = weather.read(tmp_path / "site.nc")
    assert [directions(site, each)[0] for each in (100, 275, 500)] == approx([315, 354.375, 45], abs=0.01)


def test_a_place_has_it_and_a_cache_without_it_still_opens(feed, tmp_path):
    feed.now = lambda: datetime(2022, 1, 6, tzinfo=UTC)
    source = Source(place="-20.3,-70.1", start="2022")
    record = weather.read(source)
    assert directions(record, 1000) == approx((320 + 1038 / 20) % 360, abs=0.1)

    (path,) = tmp_path.rglob("gfs_*.json.gz")
    reply = json.loads(gzip.decompress(path.read_bytes()))
    reply["hourly"] = {name: values for name, values in reply["hourly"].items() if "direction" not in name}
    path.write_bytes(gzip.compress(json.dumps(reply).encode()))
    cached = weather.read(source)
    assert cached.equals(record.drop_vars("wind_direction_deg")) and len(feed.asked("past")) == 1
    assert any("no wind direction" in each for each in weather.assumptions(cached))
