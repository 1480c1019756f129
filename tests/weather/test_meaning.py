"""What the columns of a station's file mean: their units, their codes and their marks."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weather
from tests.weather.test_stations import tmy3
from weather import Source, WeatherError, at_height
from weather.reading.stations.table_column import table_column

HOURS = pd.date_range("2024-03-01", periods=24, freq="h")
NONE, NAN = np.inf, np.nan


@pytest.fixture
def column(tmp_path):
    """The quantities of a table whose rows get a time each, in the place of `@`."""

    def column(header, rows, stamp="%F %R", **options):
        lines = [row.replace("@", time.strftime(stamp)) for time, row in zip(HOURS, rows, strict=False)]
        (tmp_path / "file").write_text("\n".join([header, *lines]) + "\n", encoding="utf-8")
        return table_column(tmp_path / "file", "text", Source(**options))

    return column


def said(found, words):
    return [warning for warning in found.warnings if words in warning]


@pytest.mark.parametrize(
    ("station", "cells", "wind_m_s", "temperature_c", "base_m"),
    [
        ("USW00000001", "12.8,BKN:07 30.48,971.8,16.093,5", 5, 12.8, 3048),
        ("USW00000001", "28.00,BKN:07 30.48,,24.14,5", 5, 28, 3048),
        ("1", "12,BKN:07 30.48,971.8,8,5", 5, 12, 3048),
        ("1", "12.8,BKN:07 30.48,,8,5", 5, 12.8, 3048),
        ("USW00000001", "50,BKN:07 20,29.9,10,10", 4.4704, 10, 609.6),
        ("USW00000001", "68,BKN:07 20,,10,10", 4.4704, 20, 609.6),
        ("72000000001", "50,BKN:07 20,,10,10", 4.4704, 10, 609.6),
    ],
)
def test_the_version_of_an_lcd_file_is_told_by_its_values(station, cells, wind_m_s, temperature_c, base_m, column):
    names = ["DryBulbTemperature", "SkyConditions", "StationPressure", "Visibility", "WindSpeed"]
    found = column("STATION,DATE," + ",".join(f"Hourly{name}" for name in names), [f"{station},@,{cells}"] * 4)
    read = [found.surface[role][0] for role in ("wind", "temperature", "cloud_base")]
    assert read == pytest.approx([wind_m_s, temperature_c, base_m])


REPORTS = {
    "9999 FEW005 OVC010 16/12 Q1015": 304.8,
    "CAVOK 16/12 Q1015": NONE,
    "CAVOK 16/12 Q1015 TEMPO 3000 BKN005": NONE,
    "8000 NSC 16/12 Q1015": NONE,
    "9999 NCD 16/12 Q1015": NONE,
    "10SM SKC 16/12 A2992": NONE,
    "10SM CLR 16/12 A2992 RMK BKN010": NONE,
    "9999 16/12 Q1015": NONE,
    "9999 SCT020CB 16/12 Q1015": NONE,
    "0200 FG VV001 12/12 Q1015": 30.48,
    "9999 ////// 16/12 Q1015": NAN,
    "9999 BKN/// 16/12 Q1015": NAN,
    "4000 BR 16/15 Q1015 BECMG CAVOK": NAN,
}


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("valid,sknt,vsby,skyc1,skyl1,metar", "@,10,6.21,M,M", {}),
        ("valid,sknt,metar", "@,10", {}),
        ("DATE,HourlyWindSpeed,HourlySkyConditions,REM", "@,10,", {"time_zone": "UTC"}),
        ("DATE,wind_speed,sky_cover_1,sky_cover_baseht_1,remarks", "@,5,,", {}),
        ("DATE,WND,CIG,REM", '@,"200,1,N,0050,1","99999,9,9,N"', {}),
        ("time,wind_m_s,report", "@,5", {"names": {"cloud_base": "report"}}),
    ],
)
def test_the_raw_report_tells_the_sky_where_the_columns_do_not(header, cells, options, column):
    found = column(header, [f"{cells},XAAA 010000Z 20010KT {report}" for report in REPORTS], **options)
    np.testing.assert_allclose(found.surface["cloud_base"], [*REPORTS.values()], rtol=1e-5)


def test_without_the_report_no_sky_at_just_10_km_is_cavok(column):
    rows = ["@,10,6.21,OVC,1000", "@,10,6.21,M,M", "@,10,6.21,NSC,M", "@,10,10,M,M", "@,10,6.21,BKN,M", "@,10,2,M,M"]
    found = column("valid,sknt,vsby,skyc1,skyl1", rows)
    np.testing.assert_allclose(found.surface["cloud_base"], [304.8, NONE, NONE, NAN, NAN, NAN])


def test_a_sky_that_is_often_unknown_is_a_warning(column, tmp_path):
    column("valid,sknt,vsby,skyc1,skyl1", ["@,10,10,OVC,1000"] * 6 + ["@,10,10,M,M"] * 18)
    (warning,) = [each for each in weather.warnings(weather.read(Source(files=tmp_path / "file"))) if "sky" in each]
    assert "in 75% of the samples" in warning and "100% of the time" in warning


@pytest.mark.parametrize("family", ["sky_cover", "sky_cover_layer", "sky_cover_summation"])
def test_ghcnh_gives_its_ceiling_and_drops_what_failed_a_check(family, column):
    sky = f"{family}_1|{family}_baseht_1|{family}_2|{family}_baseht_2|{family}_baseht_2_Quality_Code"
    header = f"Station_ID|Year|Month|Day|Hour|Minute|wind_speed|wind_speed_Quality_Code|visibility|{sky}"
    rows = [
        "4.5|1|0.2|FEW:02|100|BKN:07|250|1",
        "40|3|16|CLR:00||||",
        "41|S|16|VV:09|30|||",
        "6|A|16|SCT:04|90|OVC:08|99|7",
    ]
    found = column(header, [f"X|@|{row}" for row in rows], "%Y|%m|%d|%H|%M")
    np.testing.assert_array_equal(found.time, HOURS[:4])
    np.testing.assert_allclose(found.surface["wind"], [4.5, NAN, NAN, 6])
    np.testing.assert_allclose(found.surface["cloud_base"], [250, NONE, 30, NAN])
    assert found.surface["visibility"][0] == 200 and said(found, "2 values of wind_speed")


def test_knmi_is_in_tenths_and_its_rh_is_rain(column):
    rows = [
        f"235,20240301,{hour:5},   69,   70,  -12,    {hour % 2},   97,10210,   {code}"
        for hour, code in ((1, 1), (2, 57), (24, 81))
    ]
    found = column("# STN,YYYYMMDD,   HH,   FH,   FF,    T,   RH,    U,    P,   VV\n", rows)
    assert [found.surface[role][0] for role in ("wind", "temperature", "humidity")] == pytest.approx([6.9, -1.2, 0.97])
    assert found.surface["visibility"].tolist() == [150, 7500, 37500] and "pressure" not in found.surface
    assert found.time[-1] == np.datetime64("2024-03-02T00") and not found.warnings


def test_a_legend_gives_units_and_tells_what_a_column_is(column):
    legend = "# WS = mean wind (in 0.1 m/s)\n# T = air (in 0.1 degrees Celsius)\n"
    legend += "# RH = rain (in 0.1 mm)\n# X2 = relative humidity (%)\n"
    table = (f"{legend}time,WS,T,RH,X2", ["@,69,-12,14,97"] * 3)
    found = column(*table)
    assert "humidity" not in found.surface and said(found, "RH in file is not") and said(found, "names.humidity=X2")
    found = column(*table, names={"humidity": "X2"})
    assert [found.surface[role][0] for role in ("wind", "temperature", "humidity")] == pytest.approx([6.9, -1.2, 0.97])


def test_rain_is_not_taken_for_humidity(column):
    found = column("time,wind_m_s,RH,U", ["@,5,0,97"] * 10 + ["@,5,12,99"] * 2)
    assert "humidity" not in found.surface and said(found, "as rain is") and said(found, "names.humidity=U")


def test_rp5_gives_the_middle_of_its_classes(column):
    skies = {
        "100%.;70 \u2013 80%.;300-600": (450, 0.75),
        "100%.;90  or more, but not 100%;Less than  50": (25, 0.95),
        "40%.;no clouds;2500 or more, or no clouds.": (NONE, 0),
        "no clouds;;": (NONE, NAN),
        "Sky obscured by fog and/or other meteorological phenomena.;;": (NAN, NAN),
    }
    found = column("Local time in X;T;U;Ff;N;Nh;H", [f"@;15.6;80;4;{cells}" for cells in skies])
    np.testing.assert_allclose(
        np.transpose([found.surface["cloud_base"], found.surface["cloud_fraction"]]), [*skies.values()]
    )
    skies = {
        "Few clouds (10-30%) 150 m, Broken (60-90%) 600 m": 600,
        "Overcast (100%) less than 30 m": 30,
        "Scattered clouds (40-50%) 900 m, cumulonimbus clouds": NONE,
        "No Significant Clouds": NONE,
        "Vertical visibility 60 m": 60,
        "": NAN,
    }
    found = column("Local time in X;T;U;Ff;c", [f"@;15.6;80;4;{cells}" for cells in skies])
    np.testing.assert_allclose(found.surface["cloud_base"], [*skies.values()])


def test_a_range_in_any_table_is_its_middle(column):
    found = column("time,wind_m_s,cloud base (ft)", ["@,5,1000-2000", "@,5,500", "@,5,"])
    np.testing.assert_allclose(found.surface["cloud_base"], [457.2, 152.4, NONE])


@pytest.mark.parametrize(
    ("header", "observed", "forecast"),
    [
        ("time,temp,temp_source,rhum,wspd,wspd_source", "@,5,dwd_mosmix,90,18,metar", "@,5,metar,90,72,dwd_mosmix"),
        ("time,wspd,wspd_source,rhum", "@,18,isd_lite,90", "@,72,metno_forecast,90"),
        ("time,wind (m/s),rh,source", "@,5,90,observed", "@,20,90,Forecast"),
    ],
)
def test_a_forecast_among_observations_is_missing(header, observed, forecast, column):
    found = column(header, [observed] * 3 + [forecast])
    np.testing.assert_allclose(found.surface["wind"], [5, 5, 5, NAN])
    assert said(found, "1 of the 4 values")
    found = column(header, [forecast] * 4)
    assert found.surface["wind"] == pytest.approx([20] * 4) and said(found, "none was observed")


@pytest.mark.parametrize(
    ("name", "cell", "role"),
    [
        ("U", "97", "humidity"),
        ("Luftfeuchte", "97", "humidity"),
        ("VV", "200", "visibility"),
        ("H", "300-600", "cloud_base"),
        ("Low cloud height (m)", "300", "cloud_base"),
        ("cld_base_ht", "30", "cloud_base"),
        ("obs", "SCT005 OVC008", "cloud_base"),
        ("Taupunkt", "3", "dew_point"),
        ("TT", "3", "temperature"),
        ("PVM (g/m3)", "0.2", "lwc"),
        ("Fog water density", "0.2", "lwc"),
        ("FX", "9", "gust"),
    ],
)
def test_an_unused_column_that_may_hold_a_missing_quantity_is_named(name, cell, role, column):
    found = column(f"time,wind_m_s,{name},battery (V),wind direction,note", [f"@,5,{cell},12,270,ok"] * 3)
    (warning,) = found.warnings
    assert f"has {name}, " in warning and f"names.{role}=" in warning


def test_a_key_that_overrides_the_files_unit_names_both(column, tmp_path):
    for header, cell in (("wind_speed_m_s", "9"), ("wind", "9 m/s")):
        table = (f"time,{header},lwc", [f"@,{cell},0.2"] * 3)
        found = column(*table, units={"wind": "kt"})
        (warning,) = found.warnings
        assert found.surface["wind"] == pytest.approx([4.63] * 3) and "in m/s " in warning and "in kt," in warning
        assert not column(*table, units={"wind": "m s-1"}).warnings
    (tmp_path / "year").write_text(tmy3()[:5000])
    xr.Dataset({"wind_speed": ("time", [9.0] * 3, {"units": "m/s"})}, {"time": HOURS[:3]}).to_netcdf(tmp_path / "a.nc")
    for name in ("year", "a.nc"):
        plain, keyed = (weather.read(Source(files=tmp_path / name, units=units)) for units in ({}, {"wind": "kt"}))
        knots = at_height(plain, "wind_speed_m_s", 10)
        np.testing.assert_allclose(at_height(keyed, "wind_speed_m_s", 10), knots * 1852 / 3600, rtol=1e-5)
        assert any("in m/s " in each and "in kt," in each for each in weather.warnings(keyed))


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("ZCZC 123\nSACH01 SCSC 010000\nMETAR SCDA 010000Z 20010KT CAVOK 16/12 Q1015=\nNNNN\n", "METAR"),
        (
            "\x01\r\r\n123 \r\r\nSAUS70 KWBC 010000 RRA\r\r\nMETAR\r\r\n"
            "KAAA 010000Z AUTO 20010KT 10SM\r\r\n  CLR 16/12=\r\r\n\x03",
            "METAR",
        ),
        ("SCDA,2024,03,01,00,00,METAR SCDA 010000Z 20010KT CAVOK 16/12 Q1015=\n", "METAR"),
        ("FTCH01 SCSC 010000\nTAF SCDA 010000Z 0100/0124 20010KT CAVOK=\n", "TAF"),
        ("SMCH01 SCSC 010000\nAAXX 01004\n85418 32970 82010 10160=\n", "SYNOP"),
    ],
)
def test_a_bulletin_is_named_and_leads_to_a_table_that_is_still_published(text, name, tmp_path):
    (tmp_path / "file").write_bytes(3 * text.encode())
    with pytest.raises(WeatherError, match=f"{name}.*GHCNh"):
        weather.read(Source(files=tmp_path / "file"))
