import gzip
from datetime import datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st

import weather
from tests.helpers import QUICK
from tests.weather.layouts import LAYOUTS
from weather import Source, WeatherError

TIME = pd.date_range("2020-03-12 20:00", periods=30, freq="h")
WIND, LWC = np.round(8 + 5 * np.sin(np.arange(30)), 2), np.round(np.arange(30) % 7 * 0.05, 2)
HEADER = "time,wind_speed_m_s,lwc_g_m3"


def text(header=HEADER, stamp="%Y-%m-%d %H:%M", separator=",", mark=".", wind=WIND, lwc=LWC, time=TIME, end="\n"):
    stamps = [stamp(each) if callable(stamp) else each.strftime(stamp) for each in time]
    numbers = ([f"{value:.8g}".replace(".", mark) for value in column] for column in (wind, lwc))
    return end.join([header, *map(separator.join, zip(stamps, *numbers, strict=False))]) + end


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        (tmp_path / "mast").write_bytes(content.encode() if isinstance(content, str) else content)
        return weather.read(Source(files=(str(tmp_path / "mast"),), **options))

    return read


def is_clean(record):
    np.testing.assert_array_equal(record["time"].values, TIME.values)
    np.testing.assert_allclose(record["wind_speed_m_s"].values.ravel(), WIND, rtol=1e-6)
    np.testing.assert_allclose(record["lwc_g_m3"].values.ravel(), LWC, rtol=1e-6)
    return True


def hour_24(time):
    return f"{time - pd.Timedelta('1h'):%Y-%m-%d} {time.hour or 24:02d}:00"


SAVED = {
    "clean": text(),
    "utf-8 with a mark": text().encode("utf-8-sig"),
    "utf-16 with tabs": text(HEADER.replace(",", "\t"), separator="\t", end="\r\n").encode("utf-16"),
    "windows-1252": text("Mât Nº 2\nTime,Wind (m/s),LWC (g/m³)").encode("cp1252"),
    "old mac line ends": text(end="\r"),
    "semicolons and commas": text("Zeit;Wind [m/s];LWC [g/m3]", "%d.%m.%Y %H:%M", ";", ","),
    "declared separator": text("sep=|\n" + HEADER.replace(",", "|"), separator="|"),
    "spaces": text("time   wind_m_s  lwc", separator="   "),
    "capitals and blanks": text(" TIME , WIND_SPEED_M_S , LWC_G_M3 ", separator=" , "),
    "title, empty rows and a footer": text("Mast 2, wind, export\n\n,,\n" + HEADER + "\n", end="\n\n")
    + "Total,240,4\n",
    "units row": text("time,wind,lwc\nUTC,knots,mg/m3", wind=WIND * 3600 / 1852, lwc=1000 * LWC),
    "campbell logger": text(
        '"TOA5","Mast","CR1000"\n"TIMESTAMP","WS_ms_Avg","LWC_Avg"\n"TS","meters/second","g/m^3"\n"","Avg","Avg"',
        '"%Y-%m-%d %H:%M:%S"',
    ),
    "km/h": text("time,wind_speed (km/h),lwc", wind=WIND * 3.6),
    "mph": text("time,WindSpeed_mph,LWC", wind=WIND / 0.44704),
    "unnamed index": text(",wind_ms,lwc"),
    "header again": text(time=TIME[:10]) + text(time=TIME[10:], wind=WIND[10:], lwc=LWC[10:]),
    "newest first": text(time=TIME[::-1], wind=WIND[::-1], lwc=LWC[::-1]),
    "no last line end": text().rstrip(),
    "cut off": text() + "2020-03-14 02:00,5",
    "american": text(stamp="%m/%d/%Y %I:%M:%S %p"),
    "short year": text(stamp="%d/%m/%y %H.%M"),
    "month by name": text(stamp="%d-%b-%Y %H:%M"),
    "month first by name": text(stamp='"%a, %B %d, %Y %I:%M %p"'),
    "german month": text(stamp="%d. März %Y %H:%M"),
    "offset": text(stamp=lambda time: time.tz_localize("UTC").tz_convert("Asia/Kolkata").isoformat()),
    "offset in the header": text("time (UTC-5),wind_m_s,lwc", time=TIME - pd.Timedelta("5h")),
    "fractions of seconds": text(stamp="%Y-%m-%dT%H:%M:%S.000Z"),
    "compact": text(stamp="%Y%m%d%H"),
    "unix": text(stamp=lambda time: str(int(time.timestamp()))),
    "spreadsheet days": text(stamp=lambda time: f"{(time - datetime(1899, 12, 30)) / pd.Timedelta('1D'):.5f}"),
    "hour 24": text(stamp=hour_24),
    "bare midnight": text(stamp=lambda time: f"{time:%Y/%m/%d %H:%M}".removesuffix(" 00:00")),
    "date and time apart": text("Date,Time,wind_m_s,lwc", "%d/%m/%Y,%H:%M"),
    "calendar parts": text("Year,Month,Day,Hour,wind_m_s,lwc", "%Y,%m,%d,%H"),
    "month and minute of one name": text("YY MM DD hh mm wind_m_s lwc", "%Y %m %d %H %M", " "),
    "day of the year": text(
        "Year,DOY,hhmm,wind_m_s,lwc", lambda time: f"{time.year},{time.day_of_year},{100 * time.hour}"
    ),
    "a clock named for its zone": text("Year,DOY,MST,wind_m_s,lwc", "%Y,%j,%H%M", time=TIME - pd.Timedelta("7h")),
    "a zone in each cell": text(stamp=lambda time: f"{time.tz_localize('UTC').tz_convert('US/Pacific'):%F %R %Z}"),
    "order in the header": text("Date (DD/MM/YY),Time,wind_m_s,lwc", "%d/%m/%y,%H:%M"),
    "local parts beside UTC": text(
        "year,month,day,hour,utc_hour,wind_m_s,lwc",
        lambda time: f"{time - pd.Timedelta('5h'):%Y,%m,%d,%H},{time:%FT%TZ}",
    ),
    "date, colon, clock": text(stamp="%Y%m%d:%H%M"),
    "spanish": text(
        "Fecha;Hora;Velocidad del viento (m/s);LWC",
        lambda time: f"{time:%d/%m/%Y;%I:%M:%S} {'ap'[time.hour > 11]}.\u00a0m.",
        ";",
        ",",
    ),
    "spanish month": text(stamp="%d de marzo de %Y a las %H:%M"),
    "portuguese": text("Data;Hora UTC;VENTO, VELOCIDADE HORARIA (m/s);LWC", "%Y/%m/%d;%H%M UTC", ";", ","),
    "hours with an h": text(stamp="%d/%m/%Y %Hh%M"),
    "a long title": text(
        "Time Zone:\tUTC-4:00\n" + "Channel:\t1\nType:\tAnalog\n" * 300 + HEADER.replace(",", "\t"),
        separator="\t",
        time=TIME - pd.Timedelta("4h"),
    ),
    "names in two rows": text(
        "\tHi\tLow\tIn\tWind\tCloud\nTime\tTemp\tTemp\tTemp\tSpeed (m/s)\tWater", "%F %R\t1\t1\t1", "\t"
    ),
    "scaled units": text("time,wind (0.1 m/s),lwc (hundredths of g/m3)", wind=10 * WIND, lwc=100 * LWC),
    "a quote left open": text(HEADER + ",note", end=",\n")
    .replace(",\n", ',"cleaned\n', 3)
    .replace('note,"cleaned', "note"),
    "a note of two lines": text("time,note," + HEADER[5:], '%F %R,"one,\ntwo"'),
    "gzipped": gzip.compress(text().encode(), mtime=0),
}


@pytest.mark.parametrize("way", SAVED)
def test_a_table_as_people_save_it(way, read):
    assert is_clean(read(SAVED[way]))


def test_a_workbook(read, tmp_path):
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame({"Notes": ["Mast 2"]}).to_excel(book, sheet_name="About", index=False)
        table = pd.DataFrame({"Date": TIME.normalize(), "Time": TIME.time, "Wind (m/s)": WIND, "LWC": LWC})
        table.to_excel(book, sheet_name="Data", startrow=3, startcol=1, index=False)
    assert is_clean(read((tmp_path / "book.xlsx").read_bytes()))
    with pd.ExcelWriter(tmp_path / "book.xlsx", mode="a") as book:
        table.assign(LWC=0).to_excel(book, sheet_name="More", index=False)
    with pytest.raises(WeatherError, match=r"weather\.sheet"):
        read((tmp_path / "book.xlsx").read_bytes())
    assert is_clean(read((tmp_path / "book.xlsx").read_bytes(), sheet="Data"))


@pytest.mark.parametrize(
    ("content", "asked", "answer"),
    [
        (text("time,wind,lwc"), "weather.units.wind", {"units": {"wind": "m/s"}}),
        (text("time,tuuli,lwc"), "weather.names.wind", {"names": {"wind": "Tuuli"}, "units": {"wind": "m/s"}}),
        (
            text("time,wind_ms,wspd_ms,lwc", "%Y-%m-%d %H:%M,1"),
            "weather.names.wind",
            {"names": {"wind": "wspd_ms"}},
        ),
        (
            text("Local time,wind_m_s,lwc", time=TIME + pd.Timedelta("1h")),
            "weather.time_zone",
            {"time_zone": "Europe/Madrid"},
        ),
        (
            text(stamp="%Y-%m-%d %H:%M CST", time=TIME + pd.Timedelta("8h")),
            "weather.time_zone",
            {"time_zone": "+08:00"},
        ),
    ],
)
def test_what_is_ambiguous_is_asked_for_by_name(content, asked, answer, read):
    with pytest.raises(WeatherError, match=asked):
        read(content)
    assert is_clean(read(content, **answer))


def test_day_and_month_are_never_guessed(read):
    content = text(stamp="%d/%m/%Y %H:%M", time=TIME - pd.Timedelta("8D"))
    with pytest.raises(WeatherError, match=r"04 March 2020 or 03 April 2020.*weather\.date_order"):
        read(content)
    assert read(content, date_order="DMY")["time"][0] == np.datetime64("2020-03-04T20")


def test_a_mark_that_may_be_of_thousands_is_never_guessed(read):
    content = "time;wind_m_s;visibility_m\n2020-01-01 00:00;5;1,200\n2020-01-01 01:00;6;900\n"
    with pytest.raises(WeatherError, match=r"1,200.*weather\.decimal_mark"):
        read(content)
    assert read(content, decimal_mark=".")["lwc_g_m3"][0] == 0


def test_a_clock_with_summer_time(read):
    utc = pd.date_range("2020-10-24 20:00", periods=30, freq="h")
    content = text(time=utc.tz_localize("UTC").tz_convert("Europe/Madrid"))
    with pytest.raises(WeatherError, match=r"summer time.*weather\.time_zone"):
        read(content)
    record = read(content, time_zone="Europe/Madrid")
    assert (record["time"].values.tolist(), record["wind_speed_m_s"].values.ravel().tolist()) == (
        utc.tolist(),
        WIND.tolist(),
    )


def test_bare_decimal_commas_between_commas_are_refused(read):
    with pytest.raises(WeatherError, match="line 3 of mast has 5 cells"):
        read(text(mark=","))


@pytest.mark.parametrize("code", ["-9999", "-999.0", "9999", "99.9", "NaN", "#N/A", "", "--", "err"])
def test_a_code_is_missing_and_not_calm(code, read):
    wind = read(text().replace(f",{WIND[3]},", f",{code},"))["wind_speed_m_s"].values.ravel()
    np.testing.assert_array_equal(wind, np.where(np.arange(30) == 3, np.nan, WIND))


def test_fog_from_visibility_follows_kunkel(read):
    record = read(text("time,wind_m_s,Visibility (km)", lwc=[0.1, 9.999]))
    extinction_per_km = 3.912 / 0.1
    assert 144.7 * record["lwc_g_m3"].values.ravel() ** 0.88 == pytest.approx([extinction_per_km, 0], rel=1e-3)
    assert "visibility" in record.attrs["estimate"]


@pytest.mark.parametrize("humidity", [[50, 95, 100], [0.5, 0.95, 1.04]])
def test_fog_from_humidity(humidity, read):
    record = read(text("time,wind_m_s,RH", lwc=humidity))
    assert record["lwc_g_m3"].values.ravel() == pytest.approx([0, 0.1, 0.2])
    assert "humidity" in record.attrs["estimate"]


def test_a_temperature_with_no_unit_is_left_out_and_asked_for(read):
    content = text("time,temp,wind_m_s,lwc", "%Y-%m-%d %H:%M,23")
    assert "weather.units.temperature" in weather.warnings(read(content))[0]
    assert read(content, units={"temperature": "F"})["temperature_c"].values == pytest.approx(-5)


def test_a_row_for_each_time_and_height(read):
    rows = [f"2020-01-01 0{hour}:00,{height},{height / 100 + hour},0.1" for hour in range(3) for height in (500, 1000)]
    record = read("\n".join(["time,height_m,wind_m_s,lwc", *rows]))
    assert weather.at_height(record, "wind_speed_m_s", 700) == pytest.approx([7, 8, 9])


def test_too_many_rows_are_refused(read, monkeypatch):
    monkeypatch.setattr("weather.dataset.MAX_SAMPLES", 20)
    with pytest.raises(WeatherError, match="more than a record may hold"):
        read(text())


DAMAGE = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 30),
        st.binary(max_size=4) | st.text(',;"\n\t.-:9e/ T+', max_size=6).map(str.encode),
    ),
    min_size=1,
    max_size=4,
)


def damaged(content, damage):
    content = content.encode() if isinstance(content, str) else content
    for share, length, insert in damage:
        at = int(share * len(content))
        content = content[:at] + insert + content[at + length :]
    return content


def test_a_damaged_table_gives_a_result_or_a_message(airhes, tmp_path):
    files = SAVED | {name: layout.text() for name, layout in LAYOUTS.items()}

    @settings(max_examples=150)
    @given(st.sampled_from(list(files)), DAMAGE)
    def check(way, damage):
        (tmp_path / "mast.csv").write_bytes(damaged(files[way], damage))
        assert airhes("run", "fog-1", "--weather", "mast.csv", *QUICK).code in (0, 2)

    check()
