"""Tables whose structure nobody has described: zones in names, headers in comments, signs and scales."""

import numpy as np
import pandas as pd
import pytest

import weather
from tests.weather.test_tables import LWC, TIME, WIND, is_clean, read, text  # noqa: F401 - read is a fixture
from weather import WeatherError
from weather.reading.stations.table_column import table_column

# ruff: noqa: F811
HOUR = pd.Timedelta("1h")
REST = "Wind speed (m/s),LWC (g/m3)"


@pytest.mark.parametrize(
    ("name", "ahead_h"),
    [
        ("Logged at (UTC+2)", 2),
        ("Sample time (UTC-4)", -4),
        ("Sample time (UTC\u22124)", -4),
        ('"Date Time, GMT-07:00"', -7),
        ("Messzeitpunkt [UTC +01:00]", 1),
        ("Local time (UTC+5.5)", 5.5),
        ("when (GMT+0545)", 5.75),
        ("Recorded (+02:00)", 2),
        ("time (local, UTC+2)", 2),
        ("time_utc_minus_3", -3),
        ("ObsTimeUTC+9", 9),
        ("Taken (America/Lima)", -5),
        ("Reading time (EST)", -5),
    ],
)
@pytest.mark.parametrize("is_first", [True, False])
def test_a_zone_in_the_name_of_any_column_of_times(name, ahead_h, is_first, read):
    header, stamp = (f"{name},{REST}", "%F %T") if is_first else (f"n,{name},{REST}", "7,%F %T")
    assert is_clean(read(text(header, stamp, time=TIME + ahead_h * HOUR)))


@pytest.mark.parametrize(
    "top",
    [
        "Logged (local)",
        "Zeitpunkt (MEZ)",
        "Recorded (SAST)",
        "ObsTimeLocal",
        "Ortszeit",
        "localtime",
        "Time (Berlin time)",
        "time (UTC 1)",
        "# Times are CET\ntime",
    ],
)
def test_a_zone_that_tells_too_little_is_asked_for(top, read):
    content = text(f"{top},{REST}", time=TIME + HOUR)
    with pytest.raises(WeatherError, match=r"weather\.time_zone"):
        read(content)
    assert is_clean(read(content, time_zone="+01:00"))


def clocks(form):
    """Each row's stamps, from a form that may use its local time, which is five hours behind, and its UTC."""
    return lambda utc: form.format(
        local=utc - 5 * HOUR, utc=utc, unix=int(utc.timestamp()), gust=utc + utc.hour * HOUR / 29
    )


@pytest.mark.parametrize(
    ("names", "form"),
    [
        ("ObservationTime(LST),ObservationTime(GMT)", "{local:%F %R},{utc:%F %R}"),
        ("time,obs_utc", "{local:%F %R},{utc:%d.%m.%Y %R}"),
        ("Date,Time UTC", "{local:%F %R},{utc:%F %R}"),
        ("Logged,Server (UTC-5)", "{utc:%F %R},{local:%F %R}"),
        ("Date,Time (LST),Time (UTC)", "{local:%F,%R},{utc:%R}"),
        ("Date,Time (LST),Time (UTC)", "{utc:%F},{local:%R},{utc:%R}"),
        ("Date (LST),Time (LST),Date (UTC),Time (UTC)", "{local:%F,%R},{utc:%F,%R}"),
        ("Year,Month,Day,Hour (local),Hour (UTC)", "{local:%Y,%m,%d,%H},{utc:%H}"),
        ("Obs day,Obs clock (UTC-5)", "{local:%F,%R}"),
        ("Date,epoch", "{local:%F %R},{unix}"),
        ("time,utc_offset", "{local:%F %R},-05:00"),
        ("datetime,tz_cd", "{local:%F %R},EST"),
        ("time,Time zone", "{local:%F %R},America/Lima"),
        ("time,Peak at (UTC)", "{utc:%F %R},{gust:%F %R}"),
    ],
)
def test_the_columns_that_give_utc_are_found(names, form, read):
    assert is_clean(read(text(f"{names},{REST}", clocks(form))))


NAMES = ("Date Time (yyyy-mm-ddThh:mm:ssZ)", "Wind speed (m/s)", "Liquid water (g/m3)")


def listed(form, first=1):
    return "\n".join(form.format(number, name) for number, name in enumerate(NAMES, first))


@pytest.mark.parametrize(
    ("top", "separator"),
    [
        ("# A made-up record\n" + listed("# Col. {} : {}") + "\n# 01 02 03", " "),
        (listed("% column {} = {}", 0), ","),
        ("Columns\n" + listed("{}. {}") + "\n", ";"),
        ("# Columns:\n" + listed("#  - {1}"), "\t"),
        ("# time wind_m_s lwc", " "),
        ("# time wind lwc\n# UTC m/s g/m3", " "),
        ("// Fields: time, wind speed (m/s), lwc\n// checked in May", " "),
        ("! time | wind (m/s) | lwc", ","),
        ("Sample time    Wind speed (m/s)    Liquid water (g/m3)\n-----------    ------    -----", "   "),
        ("time wind (m/s) lwc (g/m3)", " "),
        ("date time wind_m_s lwc", " "),
        ("# wind, humidity, temperature, time\ntime;wind_m_s;lwc", ";"),
    ],
)
def test_a_header_that_is_not_written_as_its_rows_are(top, separator, read):
    assert is_clean(read(text(top, separator=separator)))


def test_lines_keep_their_numbers_under_a_list_of_columns(read):
    content = text(listed("# {}: {}"), separator=" ").replace(f" {WIND[1]} ", " err ")
    assert "'err' on line 5" in weather.warnings(read(content))[0]


def test_a_header_of_long_names_with_commas_in_them(read):
    top = "ZONA:;S\nDATA DE FUNDACAO (YYYY-MM-DD):;2003-01-28\n"
    top += "DATA (YYYY-MM-DD);HORA (UTC);TEMPERATURA MAX. NA HORA ANT. (AUT);VENTO, VELOCIDADE HORARIA (m/s);LWC;"
    assert is_clean(read(text(top, "%F;%R;17,6", ";", ",", end=";\n")))


@pytest.mark.parametrize(
    ("content", "said"),
    [
        (text("# A made-up record\n# from the mast by the old barn", separator=" "), "no header row"),
        (text("# 1: time\n# 2: wind (m/s)", separator=" "), "no header row"),
        (text("time,wind_m_s", "%F %R,1"), "line 2 of mast has 4 cells.*not understood"),
        ("Dear Ana,\nthe mast is up again.\nIt was the fuse.\nThe data follow.\nYours\n", "no header row"),
        (
            "".join(
                f"\x01\n{n:03}\nSAUS70 KWBC 12{n:02}00\nMETAR\nKACV 12{n:02}53Z 31008KT 10SM OVC008=\n\x03"
                for n in range(9)
            ),
            "raw METAR",
        ),
        ("".join(f"SCEL,2024,05,20,{n:02},00,METAR SCEL 20{n:02}00Z 18005KT CAVOK=\n" for n in range(9)), "raw METAR"),
        ("time,report\n2020-03-12 20:53,KACV 122053Z AUTO 31008KT 10SM\n", "raw METAR"),
        ("SMCH01 SCSC 200000\nAAXX 20001\n" + "85574 32970 01805 10123 20051=\n" * 9, "raw SYNOP"),
        ('<?xml version="1.0"?>\n<rows>\n' + '<row time="2024-05-20" wind="5"/>\n' * 9 + "</rows>\n", "XML"),
    ],
    ids=range(9),
)
def test_what_is_not_understood_is_not_called_damaged(content, said, read):
    with pytest.raises(WeatherError, match=said) as refusal:
        read(content)
    assert "damaged" not in str(refusal.value)


def temperatures(read, *cells):
    rows = [f"{time};5;0;{cell}" for time, cell in zip(TIME, cells, strict=False)]
    return read("\n".join(["time;wind_m_s;lwc;temperature_c", *rows, ""]))


@pytest.mark.parametrize(
    "cell",
    ["(0.8)", "( 0,8 )", "0.8-", "0,8 -", "\u22120.8", "\u20140.8", "\uff0d0.8", "0.8\u2212", "(0.8 °C)", "M0.8"],
)
def test_a_negative_number_however_it_is_written(cell, read):
    assert temperatures(read, cell, 2, 3)["temperature_c"].values.ravel() == pytest.approx([-0.8, 2, 3])


def test_brackets_beside_minus_signs_are_not_taken_for_one(read):
    record = temperatures(read, -1, "(4)", 3)
    assert -4 not in record["temperature_c"].values
    assert "'(4)' on line 3" in weather.warnings(record)[0]


@pytest.mark.parametrize(
    ("top", "metres"),
    [
        ("Cloud base height (10m)", 10),
        ("Ceiling [100 ft]", 30.48),
        ("Cloud base (30 m)", 30),
        ("Cloud base (x10 m)", 10),
        ("Cloud base (in units of 100 m)", 100),
        ("Cloud base\nUTC,m/s,100 ft", 30.48),
    ],
)
def test_a_scaled_unit_of_length_is_no_height(top, metres, tmp_path):
    (tmp_path / "mast.csv").write_text(text(f"time,wind (m/s),{top}", lwc=[20, 35]))
    column = table_column(tmp_path / "mast.csv", "text", weather.Source())
    assert column.surface["cloud_base"] == pytest.approx([20 * metres, 35 * metres])


def test_what_may_be_a_scale_or_a_height_is_asked_for(read):
    content = text("time,wind (m/s),Visibility (10m)", lwc=[10, 900])
    with pytest.raises(WeatherError, match=r"weather\.units\.visibility=10m or m or"):
        read(content)
    in_metres = read(text("time,wind (m/s),Visibility at 10 m (m)", lwc=[100, 9000]))["lwc_g_m3"].values
    assert in_metres[0] > 0
    np.testing.assert_allclose(read(content, units={"visibility": "10m"})["lwc_g_m3"].values, in_metres)


def test_a_scale_after_a_word(read):
    assert is_clean(read(text("time,wind (in 0.1 m/s),lwc (x0.01 g/m3)", wind=10 * WIND, lwc=100 * LWC)))
