"""Tables and logs that hold several stations or plants."""

import numpy as np
import pandas as pd
import pytest

import weather
from sim.twin.reading import LogFormat, read_telemetry
from weather import Source, WeatherError

TIME = pd.date_range("2024-10-28", periods=24, freq="h")


def plant(label, litres_h, column="asset_id", time=TIME, **more):
    return pd.DataFrame({"time": time, column: label, "flow (L/h)": litres_h, **more})


def saved(tmp_path, *parts, name="log.csv", in_order=True):
    table = pd.concat(parts)
    (table.sort_values("time", kind="stable") if in_order else table).to_csv(tmp_path / name, index=False)
    return tmp_path / name


def flows(path, **form):
    return (1000 * read_telemetry(path, LogFormat(**form)).readings["water"]).round(6).tolist()


@pytest.mark.parametrize("in_order", [True, False])
@pytest.mark.parametrize(
    ("column", "first", "second", "late_by"),
    [
        ("asset_id", "A", "B", "0s"),
        ("Anlage", "Nord", "Süd", "0s"),
        ("k", "1", "2", "0s"),
        ("", "A", "B", "0s"),
        ("DeviceID", "17", "18", "30min"),
        ("Anlage", "Nord", "Süd", "7s"),
    ],
)
def test_two_plants_in_one_log(column, first, second, late_by, in_order, tmp_path):
    one = plant(first, 100, column, battery=12 + np.arange(24) / 100)
    other = plant(second, 40, column, TIME + pd.Timedelta(late_by), battery=13 + np.arange(24) / 100)
    path = saved(tmp_path, one, other, in_order=in_order)
    with pytest.raises(WeatherError, match=rf"2 plants.*telemetry\.station={first} or '?{second}"):
        flows(path)
    assert flows(path, station=first) == [100] * 24
    assert flows(path, station=second) == [40] * 24
    with pytest.raises(WeatherError, match="has only"):
        flows(path, station="Z")


def test_a_second_plant_that_joins_late_at_the_same_site(tmp_path):
    path = saved(tmp_path, plant("x", 100, "rig", site="Hill"), plant("y", 40, "rig", TIME[-4:], site="Hill"))
    with pytest.raises(WeatherError, match="station=x or y"):
        flows(path)
    assert flows(path, station="y") == [40] * 4


def test_plants_at_several_sites(tmp_path):
    parts = [plant("x", 1, "rig", site="Hill"), plant("y", 2, "rig", site="Hill"), plant("x", 3, "rig", site="Bay")]
    assert flows(saved(tmp_path, *parts), station="Hill/y") == [2] * 24


def test_a_file_for_each_plant(tmp_path):
    paths = [saved(tmp_path, plant("A", 100), name="a.csv"), saved(tmp_path, plant("B", 40), name="b.csv")]
    with pytest.raises(WeatherError, match="station=A or B"):
        flows(paths)
    assert flows(paths, station="A") == [100] * 24


def test_sensors_that_write_rows_of_their_own_are_one_plant(tmp_path):
    mast = pd.DataFrame({"time": TIME, "device": "mast", "wind_m_s": 5.0})
    assert flows(saved(tmp_path, plant("meter", 100, "device"), mast)) == [100] * 24


def test_a_logger_that_is_replaced_is_one_plant(tmp_path):
    path = saved(tmp_path, plant("old", 100, "device", TIME[:12]), plant("new", 40, "device", TIME[12:]))
    assert flows(path) == [100] * 12 + [40] * 12


def test_a_station_that_chooses_nothing_says_so(tmp_path):
    log = read_telemetry(saved(tmp_path, plant(12.5, 100, "battery")), LogFormat(station="A"))
    assert "telemetry.station is not used" in log.warnings[0]


def test_two_masts_in_one_table(tmp_path):
    north = pd.DataFrame({"time": TIME, "Messpunkt": "Nord", "wind_m_s": 4, "lwc": 0.2, "pressure_hPa": 1000})
    south = north.assign(Messpunkt="Sued", wind_m_s=7, pressure_hPa=920)
    path = saved(tmp_path, north, south)
    with pytest.raises(WeatherError, match=r"weather\.station=Nord or Sued"):
        weather.read(Source(files=(path,)))
    assert weather.read(Source(files=(path,), station="Sued"))["wind_speed_m_s"].values.ravel().tolist() == [7] * 24


def test_the_levels_of_one_mast_are_no_stations(tmp_path):
    low = pd.DataFrame({"time": TIME, "boom": "low", "height_m": 100, "wind_m_s": 4, "lwc": 0.2})
    record = weather.read(Source(files=(saved(tmp_path, low, low.assign(boom="top", height_m=200, wind_m_s=8)),)))
    assert weather.at_height(record, "wind_speed_m_s", 150) == pytest.approx(6)


def test_a_name_and_a_number_mean_the_same_however_a_keyboard_encodes_them(tmp_path):
    path = tmp_path / "mast.csv"
    lines = ["time,station,wind_m_s", "2023-03-14 00:00,Pen\u0303a,\uff18\uff0e\uff15", "2023-03-14 01:00,Pe\u00f1a,6"]
    path.write_text("\n".join(lines) + "\n", "utf-8")
    assert weather.read(path)["wind_speed_m_s"].values.ravel().tolist() == [8.5, 6]
