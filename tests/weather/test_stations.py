import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import weather
from tests.weather.test_tables import DAMAGE, damaged
from weather import Source, WeatherError
from weather.reading.column import Used
from weather.reading.typical_year import station_column, station_format

TMY3_HEADER = (
    "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),DNI (W/m^2),OpqCld (tenths),Dry-bulb (C),RHum (%),Pressure (mbar),"
    "Wspd (m/s),Hvis (m),CeilHgt (m)"
)


def hours(leap_day=False, ceilings=(77777, 22000, 88888, 600)):
    """Each month is from another year, February from a leap year. Wind and sun tell the stamp's hour."""
    for start in pd.date_range("2004" if leap_day else "2001", periods=8760 + 24 * leap_day, freq="h"):
        yield 1980 + 2 * start.month, start.month, start.day, start.hour + 1, ceilings[start.hour % 4]


def tmy3(**options):
    rows = (
        f"{m:02d}/{d:02d}/{y},{h:02d}:00,0,{10 * h},10,13.9,90,1000,{h / 2},16000,{c}"
        for y, m, d, h, c in hours(**options)
    )
    return "\n".join(['1,"A STATION, CA",CA,-8.0,40.0,-124.0,60', TMY3_HEADER, *rows]) + "\n"


def epw(**options):
    head = ["LOCATION,A station,CA,USA,TMY3,1,40.0,-124.0,-8.0,60", "DESIGN CONDITIONS,0", *["COMMENTS,"] * 6]
    rows = (
        f"{y},{m},{d},{h},0,?,13.9,9,90,100000,0,0,0,0,{10 * h},0,0,0,0,0,0,{h / 2},10,10,16.0,{c},9,9,0,0,0,0,0,0,0"
        for y, m, d, h, c in hours(**options)
    )
    return "\r\n".join([*head, *rows]) + "\r\n"


def read(folder, content):
    (folder / "year").write_bytes(content.encode() if isinstance(content, str) else content)
    return weather.read(Source(files=(str(folder / "year"),)))


@pytest.mark.parametrize("leap_day", [False, True])
@pytest.mark.parametrize("written", [tmy3, epw, lambda **options: epw(**options).replace(",", ";").replace(".", ",")])
def test_a_typical_year_is_one_unbroken_year_in_utc(written, leap_day, tmp_path):
    record = read(tmp_path, written(leap_day=leap_day))
    time = pd.DatetimeIndex(record["time"].values)
    assert (
        time.tolist() == pd.date_range("2004" if leap_day else "2001", periods=8760 + 24 * leap_day, freq="h").tolist()
    )
    local_hour = (time.hour - 8) % 24
    np.testing.assert_allclose(weather.at_height(record, "wind_speed_m_s", 10), ((local_hour - 1) % 24 + 1) / 2)
    # The sun of the hour from 11:00 is in the row of 12:00.
    np.testing.assert_allclose(record["direct_irradiance_w_m2"], 10 * (local_hour + 1))
    # One hour in four has a ceiling, at 600 m and 10 C. 200 m above it there is 0.77 of 2.1 g/m3 per km.
    np.testing.assert_allclose(weather.at_height(record, "lwc_g_m3", 800), 0.3234 * (local_hour % 4 == 0), rtol=1e-3)
    assert (record.attrs["elevation_m"], weather.warnings(record)) == (60, [])


def column(folder, lines, **options):
    (path := folder / "year").write_text("\n".join(lines))
    return station_column(path, station_format(path), Source(**options))


@pytest.mark.parametrize(("written", "head"), [(tmy3, 2), (epw, 8)])
def test_every_row_is_read_or_counted_with_its_line(written, head, tmp_path):
    lines = written().splitlines()[: head + 24 * 40]
    lines[19] = lines[19][:25]
    lines[29] = lines[29][:25] + lines[29]
    lines[39] = lines[39].replace("13.9", "1#.9")
    lines[49] = "33" + lines[49]
    lines[59] = lines[59].replace("13.9", '"13.9')  # It swallows nothing.
    lines[69] = lines[68].replace("13.9", "20")
    lines[-1] = lines[-1][:30]
    found = column(tmp_path, lines, end="2001-01")
    # January has 744 hours in UTC, of which the first 9 come before the file's first stamp.
    assert found.left_out == {"damaged": 4, "repeated": 1, "cut_off": 1, "outside_period": 960 - 735 - 1}
    assert found.rows_read == len(found.time) == 735 - 5
    said = " ".join(found.warnings)
    assert all(words in said for words in ("lines 20, 30, 40, 50.", "Line 70 ", f"Line {len(lines)} of year is cut"))
    assert set(found.surface["temperature"]) == {13.9}
    np.testing.assert_allclose(found.surface["wind10"] % 12, (pd.DatetimeIndex(found.time).hour - 8) % 24 / 2)
    assert np.isnan(found.surface["dni"]).sum() == 5  # The hours whose sun was in a row that is lost.


def test_every_column_of_a_year_is_accounted_for(tmp_path):
    used = column(tmp_path, tmy3().splitlines()[:50]).used
    assert [each.name for each in used] == TMY3_HEADER.split(",")[2:]
    assert {Used("ETR (W/m^2)"), Used("Wspd (m/s)", "wind10", "m/s"), Used("Hvis (m)", "visibility", "m")} < set(used)
    found = column(tmp_path, epw().replace("13.9", "99.9").replace(",10,10,", ",10,99,").splitlines()[:50])
    assert {Used("temp_air"), Used("total_sky_cover", "cloud_fraction", "tenths")} < set(found.used)
    assert "temp_air in year has no values" in " ".join(found.warnings)


def test_an_epw_with_several_rows_to_the_hour_keeps_its_minutes(tmp_path):
    lines = epw().splitlines()
    rows = [row.replace(",0,?", f",{minute},?") for row in lines[8:12] for minute in (20, 40, 60)]
    found = column(tmp_path, lines[:8] + rows[:4] + rows[5:])
    assert found.time.tolist() == pd.date_range("1982-01-01 08:20", periods=12, freq="20min").delete(4).tolist()


def test_a_station_at_a_place_that_cannot_be_has_none(tmp_path):
    found = column(tmp_path, tmy3().replace("40.0,-124.0,60", "4000.5,-124.0,-9999").splitlines()[:50])
    assert found.latitude_deg is found.longitude_deg is None and "ground" not in found.surface
    assert "latitude 4000.5" in found.warnings[-1] and "-9999 m" in found.warnings[-2]


def test_an_unknown_ceiling_is_missing_and_not_clear(tmp_path):
    record = read(tmp_path, epw(ceilings=(600, 600, 600, 99999)))
    assert weather.describe(record, 800)["missing_samples"] == 8760 / 4


def test_a_year_that_is_cut_off_says_so(tmp_path):
    assert "cut off" in weather.warnings(read(tmp_path, tmy3()[:200_000]))[0]


@pytest.mark.parametrize("written", [tmy3, epw])
def test_a_damaged_year_gives_a_result_or_a_message(written, tmp_path):
    whole = written()[:2500]

    @settings(max_examples=60)
    @given(DAMAGE)
    def check(damage):
        try:
            assert read(tmp_path, damaged(whole, damage)).sizes["time"] > 0
        except WeatherError as error:
            assert "year" in str(error)

    check()


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: text.replace(",", ";").replace(".", ",").replace("77777", "77.777").replace("16000", "16.000"),
        lambda text: text.replace(",", "\t").replace("77777", "77,777").replace("16000", "16\u00a0000"),
        lambda text: text.replace("77777", '"77,777"'),
        lambda text: text.replace("\n", "\r"),
        lambda text: "sep=,\n" + text.upper().replace("),", "), "),
        lambda text: text.replace("ETR (W/m^2),", "").replace(":00,0,", ":00,"),
    ],
)
def test_a_year_that_a_spreadsheet_saved_gives_the_same_weather(saved, tmp_path):
    text = "\n".join(tmy3().split("\n")[:50]) + "\n"
    assert read(tmp_path, saved(text)).equals(read(tmp_path, text))
