import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

import weather
from tests.weather.test_tables import DAMAGE, damaged
from weather import Source, WeatherError

TMY3_HEADER = (
    "Date (MM/DD/YYYY),Time (HH:MM),ETR (W/m^2),DNI (W/m^2),OpqCld (tenths),Dry-bulb (C),RHum (%),Pressure (mbar),"
    "Wspd (m/s),Hvis (m),CeilHgt (m)"
)


def hours(leap_day=False, ceilings=(77777, 22000, 88888, 600)):
    """Each month is from another year, February from a leap year. The wind tells the hour of the day."""
    for start in pd.date_range("2004" if leap_day else "2001", periods=8760 + 24 * leap_day, freq="h"):
        yield 1980 + 2 * start.month, start.month, start.day, start.hour + 1, ceilings[start.hour % 4]


def tmy3(**options):
    rows = (
        f"{m:02d}/{d:02d}/{y},{h:02d}:00,0,500,10,13.9,90,1000,{h / 2},16000,{c}" for y, m, d, h, c in hours(**options)
    )
    return "\n".join(['1,"A STATION, CA",CA,-8.0,40.0,-124.0,60', TMY3_HEADER, *rows]) + "\n"


def epw(**options):
    head = ["LOCATION,A station,CA,USA,TMY3,1,40.0,-124.0,-8.0,60", "DESIGN CONDITIONS,0", *["COMMENTS,"] * 6]
    rows = (
        f"{y},{m},{d},{h},0,?,13.9,9,90,100000,0,0,0,0,500,0,0,0,0,0,0,{h / 2},10,10,16.0,{c},9,9,0,0,0,0,0,0,0"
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
    np.testing.assert_allclose(weather.at_height(record, "wind_speed_m_s", 10), (local_hour + 1) / 2)
    # One hour in four has a ceiling, at 600 m and 10 C. 200 m above it there is 0.77 of 2.1 g/m3 per km.
    np.testing.assert_allclose(weather.at_height(record, "lwc_g_m3", 800), 0.3234 * (local_hour % 4 == 3), rtol=1e-3)
    assert (record.attrs["elevation_m"], weather.warnings(record)) == (60, [])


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
