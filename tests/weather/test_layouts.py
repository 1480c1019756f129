"""Tables that need no flag, and the height at which they were measured."""

import gzip
import io
import json

import numpy as np
import pandas as pd
import pvlib
import pytest

import scenarios
import weather
from tests.helpers import QUICK
from tests.weather.layouts import DAY, KT, LAYOUTS
from weather import WeatherError, at_height

WIND, LWC = "wind_speed_m_s", "lwc_g_m3"


@pytest.fixture
def read(tmp_path):
    def read(text, height_m=None, **options):
        (tmp_path / "file").write_bytes(text.encode() if isinstance(text, str) else text)
        return weather.read(weather.Source(files=tmp_path / "file", **options), height_m=height_m)

    return read


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_needs_no_flag(name, read):
    layout = LAYOUTS[name]
    record = read(gzip.compress(layout.text().encode()), layout.height_m, table_height_m=layout.height_m)
    np.testing.assert_array_equal(record["time"], DAY["time"])
    assert at_height(record, WIND, layout.height_m) == pytest.approx(DAY["wind"], rel=1e-5)
    assert at_height(record, "temperature_c", layout.height_m) == pytest.approx(DAY["temp"], abs=0.1)
    assert (at_height(record, LWC, layout.height_m) > 0).tolist() == DAY["foggy"].tolist()
    assert (record.attrs.get("latitude_deg"), record.attrs.get("longitude_deg")) == (layout.place or (None, None))
    assert [note for note in weather.warnings(record) if "times in" not in note] == []


@pytest.mark.parametrize("name", sorted(LAYOUTS.keys() - {"toa5"}))
def test_a_layout_far_under_the_plant_is_an_estimate(name, read):
    record = read(LAYOUTS[name].text(), 1500)
    assert at_height(record, WIND, 1500) == pytest.approx(
        DAY["wind"] * (600 / LAYOUTS[name].height_m) ** (1 / 7), rel=1e-5
    )
    assert not at_height(record, LWC, 1500).any() and "wind aloft is estimated" in record.attrs["estimate"]


def test_a_layouts_height_holds_for_a_plant_at_any_height(read):
    record = read(LAYOUTS["asos"].text(), 400)
    assert at_height(record, WIND, 400) == pytest.approx(DAY["wind"] * 40 ** (1 / 7), rel=1e-5)


@pytest.mark.parametrize("name", ["asos", "isd", "lcd", "lcd 2"])
def test_the_ceiling_is_the_lowest_broken_layer(name, read):
    record = read(LAYOUTS[name].text(), 800).isel(time=-1)
    assert record["cloud_fraction"].sel(height=[600, 650, 1000, 1050]).values.tolist() == [0, 0.75, 0.75, 0]


def test_the_nsrdb_and_pvgis_agree_with_pvlib(read):
    text = LAYOUTS["nsrdb"].text().replace("Version", "Wind Speed Units")
    data, _ = pvlib.iotools.read_nsrdb_psm4(io.StringIO(text))
    months = "month,year\n" + "".join(f"{month},{2005 + month % 3}\n" for month in range(1, 13))
    hours = pd.date_range("2001", periods=8760, freq="h")
    rows = "".join(f"{2005 + time.month % 3}{time:%m%d:%H%M},5,70,{time.day}\n" for time in hours)
    typical = LAYOUTS["pvgis"].head.replace("time(", months + "time(") + "\n" + rows + "\nT2m: temperature\n"
    year, _ = pvlib.iotools.read_pvgis_tmy(io.BytesIO(typical.encode()), pvgis_format="csv")
    for record, theirs, time in ((read(text, 2), data, data.index.tz_convert(None)), (read(typical, 10), year, hours)):
        np.testing.assert_array_equal(record["time"], time)
        assert record[WIND].values.ravel().tolist() == theirs["wind_speed"].tolist()


def test_a_stated_height_counts_however_it_is_stated(read, airhes, tmp_path):
    rows = "".join(f"2023-03-14 {hour}:00,5,200\n" for hour in range(8))
    for name, keys in (
        ("wind_speed_10m (m/s)", {}),
        ("Wind (m/s) at 33 ft", {}),
        ("wind (m/s)", {"table_height_m": 10}),
    ):
        record = read(f"time,{name},visibility (m)\n{rows}", 1500, **keys)
        assert at_height(record, WIND, 1500) == pytest.approx(5 * 60 ** (1 / 7), rel=1e-3)
        assert at_height(record, LWC, 1500).max() == 0 < at_height(record, LWC, 100).min()
    assert read(f"time,wind (m/s),visibility (m)\n{rows}", 1500)[WIND].max() == 5
    near = read(f"time,wind_10m (m/s),visibility (m)\n{rows}", 4)
    assert near[WIND].max() == 5 and "wind" not in near.attrs["estimate"]
    with pytest.raises(scenarios.ScenarioError, match="height_m=1500"):
        scenarios.load("pilot-3").simulate(near)
    assert "wind aloft" in airhes("run", "pilot-3", "--weather", "file", *QUICK).json["estimate"]


def test_a_storm_at_10_m_brings_the_plant_down(airhes, tmp_path):
    rows = "".join(f"2001-08-31T{hour:02}:00,97,{56 if hour > 9 else 14}\n" for hour in range(24))
    (tmp_path / "storm.csv").write_text(f"time,relative_humidity_2m (%),wind_speed_10m (km/h)\n{rows}")
    (advice,) = airhes("twin", "forecast", "coastal-desert", "--forecast", "storm.csv", "--runs", 5, "--json").json[
        "advice"
    ]
    assert (advice["come_down"], advice["cause"]) == ("2001-08-31T10:00:00Z", "high_wind")


def test_winds_at_several_heights_are_a_profile(read):
    record = read("time,wind_40m_m_s,gust_40m_m_s,wind_120m_m_s,lwc\n2023-03-14 00:00,5,7.5,9,0.2\n", 100)
    assert [at_height(record, WIND, height)[0] for height in (40, 120)] == pytest.approx([5, 9])
    assert 8 < at_height(record, WIND, 100)[0] < 9 and "estimate" not in record.attrs
    assert at_height(record, "gust_m_s", 120) == pytest.approx(13.5)


def test_a_cover_is_the_low_one_and_never_overcast_for_want_of_one(read):
    rows = "2023-03-14 00:00,5,500,2,6\n2023-03-14 01:00,5,500,,6\n2023-03-14 02:00,5,500,,\n2023-03-14 03:00,5,,0,0\n"
    record = read(f"time,wind_m_s,ceiling_m,low_oktas,total_oktas\n{rows}")
    assert at_height(record, "cloud_fraction", 700) == pytest.approx([0.25, 0.75, 0.8, 0])
    assert ["total cover" in each for each in weather.warnings(record)] == [True, False]


def wyoming(form):
    levels = [
        (1000, 60),
        (990, 140, 15, 80, 4),
        (930, 640, 12, 100, 14),
        (900, 940, 10, 100, None),
        (850, 1440, 7, 40, 30),
    ]
    text = ""
    for hour in (0, 12):
        if form == "list":
            text += f"99999 XXX Somewhere Observations at {hour:02}Z 14 Mar 2023\n\n{'-' * 35}\n   PRES   HGHT   TEMP   RELH   SKNT\n    hPa      m      C      %   knot\n"
            text += "".join("".join(f"{'' if each is None else each:>7}" for each in row) + "\n" for row in levels)
        elif form == "blocks":
            text += f"20230314_{hour:02}\nPRES [hPa],HGHT [m],TEMP [C],RELH [%],SKNT [knot]\n"
            text += "".join(",".join(str(each or "NaN") for each in row) + "\n" for row in levels)
        else:
            text = text or "time,pressure_hPa,geopotential height_m,temperature_C,relative humidity_%,wind speed_m/s\n"
            text += "".join(
                f"2023-03-14 {hour}:0{at}:00,{p},{z},{t},{rh},{KT * kt if kt else ''}\n"
                for at, (p, z, t, rh, kt) in enumerate([*levels[1:], (700, 3000, 0, 9, 9), (600, 4200, -9, 9, 9)])
            )
    return text


@pytest.mark.parametrize("form", ["list", "blocks", "csv"])
def test_a_sounding_is_a_profile_above_its_own_ground(form, read):
    record = read(wyoming(form))
    assert (record.sizes["time"], record.attrs["elevation_m"]) == (2, 140)
    assert at_height(record, WIND, 900) == pytest.approx(22 * KT)
    assert at_height(record, LWC, 600) == pytest.approx(0.16) and not at_height(record, LWC, 1300).any()
    assert "humidity" in record.attrs["estimate"]


def test_pressure_levels_under_the_ground_are_left_out(read):
    hourly = {"time": [1678752000, 1678755600], "wind_speed_10m": [2, 2]}
    for level, altitude, wind, cover, warmth in (
        (1000, 100, 50, 100, 5),
        (900, 1000, 8, 0, 0),
        (800, 2000, 12, 50, -11.5),
    ):
        names = ("geopotential_height", "wind_speed", "cloud_cover", "temperature")
        hourly |= {
            f"{name}_{level}hPa": [value] * 2
            for name, value in zip(names, (altitude, wind, cover, warmth), strict=True)
        }
    units = {name: {"g": "m", "w": "m/s", "c": "%", "t": "°C"}[name[0]] for name in hourly}
    record = read(json.dumps({"elevation": 500, "utc_offset_seconds": 7200, "hourly_units": units, "hourly": hourly}))
    assert record["time"][0] == np.datetime64("2023-03-14T00")
    assert [at_height(record, WIND, height)[0] for height in (10, 500, 1000)] == pytest.approx([2, 8, 10])
    assert [at_height(record, LWC, height)[0] for height in (100, 1500)] == pytest.approx([0, 0.5 * 0.16 / 2])


def test_davis_names_in_two_lines(read):
    text = (
        "                  Temp   Out  Wind  Wind    Hi    In\n  Date    Time     Out   Hum Speed   Dir Speed  Temp\n"
        + "-" * 52
    )
    text += "".join(f"\n{day}/03/23  12:30a    -3.0   100  18.0     W  36.0  20.0" for day in (14, 15)) + "\n"
    record = read(text, units={"wind": "km/h", "temperature": "C", "gust": "km/h"}).isel(time=0, height=0)
    assert [record[name] for name in (WIND, "gust_m_s", "temperature_c", LWC)] == pytest.approx([5, 10, -3, 0.2])
    assert record["time"] == np.datetime64("2023-03-14T00:30")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("METAR XXXX 140000Z 27010KT 9999 FEW020 10/05 Q1015=\n", "METAR.*Iowa"),
        ("0000999999999992023031400004+10000-020000FM-15+0010", "ISD.*GHCNh"),
        ("#XXM00099999 2023 03 14 00 2305    7 ncdc-nws\n", "IGRA.*Wyoming"),
        ('{"latitude": 1, "utc_offset_seconds": 0, "hourly": {"time": [1,', "Open-Meteo.*cut off"),
    ],
)
def test_what_is_not_read_is_named(text, words, read):
    with pytest.raises(WeatherError, match=words):
        read(text)


def backwards(text):
    return "\n".join(",".join(line.split(",")[::-1]) for line in text.split("\n"))


def with_sorted_keys(text):
    reply = json.loads(text)
    reply["hourly"]["cape"], reply["hourly_units"]["cape"] = ["0" * 1000] * 24, "J/kg"
    return json.dumps(reply, sort_keys=True)


@pytest.mark.parametrize(
    ("name", "saved"),
    [
        *((name, backwards) for name in ("asos", "meteostat", "pvgis")),
        ("open-meteo", lambda text: text.replace("\n", "\r")),
        ("open-meteo", lambda text: text.replace("\n\n", "\n").rpartition("time,")[0]),
        ("open-meteo json", with_sorted_keys),
    ],
)
def test_a_layout_that_was_saved_again_gives_the_same_weather(name, saved, read):
    text = LAYOUTS[name].text()
    assert read(saved(text), 10).equals(read(text, 10))
