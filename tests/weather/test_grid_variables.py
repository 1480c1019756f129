"""What a gridded file says of itself: its variables, their heights, its place, its ground and its time bounds."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weather
from tests.helpers import shared
from tests.weather import gridded
from tests.weather.gridded import LATITUDE, LONGITUDE, TIME, era5, era5_ground, save
from tests.weather.test_gridded import read
from weather import Source, WeatherError
from weather.reading import kind_of, opened
from weather.reading.column import Used
from weather.reading.gridded.grid import Grid


def columns(path, **options):
    with opened(path, kind_of(path)) as datasets:
        return [Grid(each, path.name, Source(**options)).columns([(LATITUDE, LONGITUDE)])[0] for each in datasets]


def series(value, unit="m s-1", **attrs):
    return ("time", value * np.ones(len(TIME)), {"units": unit} | attrs)


def mast(**more):
    return xr.Dataset({"wind_speed": series(5), "lwc": series(0.2, "g m-3")} | more, {"time": TIME})


def height(metres, dims=(), unit="m"):
    return (dims, np.reshape(metres, [1] * len(dims)), {"units": unit, "standard_name": "height"})


@pytest.mark.parametrize(
    ("variables", "coords", "expected"),
    [
        ({"wind_speed": series(5)}, {}, {"wind": 5}),
        ({"wind_speed": series(5)}, {"height": height(10)}, {"wind10": 5}),
        ({"wind_speed": series(5)}, {"level": height(0.08, unit="km")}, {"wind@80": 5}),
        ({"u": series(3), "v": series(4)}, {"height": height(100)}, {"wind@100": 5}),
        ({"ua": series(3)}, {"height": height(100)}, {"u100": 3}),
        ({"ws": (("time", "z"), np.full((48, 1), 5), {"units": "m/s"})}, {"z": height(2.5, ["z"])}, {"wind@2.5": 5}),
        ({"U50M": series(3), "V50M": series(4), "U850": series(9)}, {}, {"wind@50": 5}),
        ({"wind_speed_10m": series(5), "ws80": series(7)}, {"height": height(2)}, {"wind10": 5, "wind@80": 7}),
        ({"a": series(5, standard_name="wind_speed", long_name="Wind speed at 30 m")}, {}, {"wind@30": 5}),
        ({"wind": series(5, long_name="Near-Surface Wind Speed")}, {}, {"wind10": 5}),
        ({"wspd": series(5, height="3 m")}, {}, {"wind@3": 5}),
        ({"10m_u_component_of_wind": series(3), "10m_wind_gust": series(9)}, {}, {"u10": 3, "gust@10": 9}),
    ],
)
def test_a_wind_on_one_level_keeps_its_own_height(variables, coords, expected, tmp_path):
    (column,) = columns(*save(tmp_path, xr.Dataset(variables, {"time": TIME} | coords)))
    speeds = {role: values[0] for role, values in column.surface.items() if role != "direction"}
    assert (speeds, column.profile) == (expected, {})


def test_a_wind_at_10_m_is_not_the_wind_aloft(tmp_path):
    data = xr.Dataset({"wind_speed": series(5)}, {"time": TIME}).expand_dims(height=[10.0])
    data["height"].attrs["units"] = "m"
    record = read(save(tmp_path, data))
    assert weather.at_height(record, "wind_speed_m_s", 900) == pytest.approx(5 * 60 ** (1 / 7))
    assert "estimated" in record.attrs["estimate"]


def test_one_pressure_level_is_aloft_and_its_ground_is_not(tmp_path):
    data = era5().sel(pressure_level=850).assign(orog=era5_ground()["z"])
    record = read(save(tmp_path, data))
    assert record.attrs["elevation_m"] == pytest.approx(300)
    assert weather.at_height(record, "wind_speed_m_s", 1200) == pytest.approx(np.hypot(data["u"], data["v"])[:, 1, 1])


def test_the_ground_counts_though_its_stamp_is_outside_the_period(tmp_path):
    files = save(tmp_path, era5(), era5_ground(pd.DatetimeIndex(["1979-01-01"])))
    record = read(files, start="2020-01-02")
    assert (record.attrs["elevation_m"], record.sizes["time"]) == (pytest.approx(300), 24)


def test_every_variable_is_accounted_for(tmp_path):
    (column,) = columns(*save(tmp_path, era5().assign(w=lambda data: data["u"])), units={"u": "kt"})
    assert column.used == [
        Used("u", "u", "kt"),
        Used("v", "v", "m s**-1"),
        Used("clwc", "mixing_ratio", "kg kg**-1"),
        Used("cc", "cloud_fraction", "(0 - 1)"),
        Used("t", "temperature", "K"),
        Used("z", "altitude", "m**2 s**-2"),
        Used("w"),
        Used("pressure_level", "pressure", "hPa"),
    ]
    (column,) = columns(*gridded.wrf(tmp_path))
    assert {Used("PHB", "altitude", "m2/s2"), Used("HGT", "ground", "m"), Used("XLAT")} < set(column.used)


def test_low_cover_comes_before_total_cover_and_lakes_are_neither(tmp_path):
    covers = {"cl": series(0, "1"), "total_cloud_cover": series(0.9, "1"), "low_cloud_cover": series(0.2, "1")}
    (column,) = columns(*save(tmp_path, mast(**covers)))
    assert column.used[2:] == [Used("cl"), Used("total_cloud_cover"), Used("low_cloud_cover", "cloud_fraction", "1")]


@pytest.mark.parametrize(
    ("variable", "flag", "options"),
    [
        ({"temperature": series(268.15, "")}, "weather.units.temperature", {"units": {"temperature": "K"}}),
        ({"hmp_temp": series(-5, "degC")}, "names.temperature=hmp_temp", {"names": {"temperature": "hmp_temp"}}),
    ],
)
def test_a_temperature_that_is_not_used_is_a_warning_with_its_cure(variable, flag, options, tmp_path):
    files = save(tmp_path, mast(soil_temp=series(3, "degC"), **variable))
    (warning,) = weather.warnings(read(files))
    assert flag in warning
    cured = read(files, **options)
    assert (float(cured["temperature_c"].mean()), weather.warnings(cured)) == (pytest.approx(-5), [])


@pytest.mark.parametrize("place", [(2815.0, -1630.0), (np.nan, 3.0), (28.0, -9999.0)])
def test_a_place_that_cannot_be_is_none(place, tmp_path):
    record = weather.read(save(tmp_path, mast(lat=place[0], lon=place[1])))
    assert "latitude_deg" not in record.attrs and "no place" in weather.warnings(record)[0]


def test_cells_that_cannot_be_are_never_chosen(tmp_path):
    with pytest.raises(WeatherError, match="no cell"):
        read(save(tmp_path, era5().assign_coords(latitude=[2830, 2815, 2800])))
    record = read(save(tmp_path, era5().assign_coords(latitude=[LATITUDE + 0.25, LATITUDE, -9999])))
    assert record.attrs["latitude_deg"] == LATITUDE


@pytest.mark.parametrize("layout", ["axis", "on time"])
def test_preliminary_data_is_named_with_its_start(layout, tmp_path):
    data = era5().assign_coords(expver=("valid_time", ["0001"] * 30 + ["0005"] * 18))
    files = gridded.with_expver(tmp_path) if layout == "axis" else save(tmp_path, data)
    assert "preliminary from 2020-01-02 06:00Z, in 18 of" in read(files).attrs["assumptions"]
    assert "preliminary" not in read(files, end="2020-01-02T05:00").attrs["assumptions"]


def test_final_data_in_a_later_file_beats_the_preliminary_half_of_an_axis(tmp_path):
    final = era5().assign(u=lambda data: 0 * data["u"], v=lambda data: 0 * data["v"])
    wind = weather.at_height(read(gridded.with_expver(tmp_path) + save(tmp_path, final)), "wind_speed_m_s", 900)
    assert (wind > 0).tolist() == [True] * 30 + [False] * 18


def bounded(at, length=1.0, calendar="standard", method="mean"):
    """Means over `length` from each full hour, stamped `at` after it."""
    start = np.arange(48.0)
    data = mast(wind_speed=series(start / 4, cell_methods=f"time: {method}"))
    attrs = {"units": "hours since 2020-01-01", "calendar": calendar, "bounds": "edges"}
    return data.assign(time=("time", start + at, attrs), edges=(("time", "nv"), np.c_[start, start + length]))


@pytest.mark.parametrize(("at", "calendar"), [(0, "standard"), (0.5, "standard"), (1, "standard"), (0.5, "noleap")])
def test_a_mean_holds_over_its_bounds(at, calendar, tmp_path):
    record = read(save(tmp_path, bounded(at, calendar=calendar)), start="2020-01-02")
    assert record["time"].values.tolist() == TIME[24:].tolist()
    assert record["wind_speed_m_s"].values.ravel().tolist() == [hour / 4 for hour in range(24, 48)]


def test_a_mean_holds_no_longer_than_its_bounds(tmp_path):
    record = read(save(tmp_path, bounded(0.5).drop_isel(time=5)))
    assert weather.durations_s(record["time"].values)[record["wind_speed_m_s"].notnull()[:, 0]].sum() == 47 * 3600


def test_a_sum_of_sunlight_is_not_moved_twice_by_its_bounds(tmp_path):
    data = bounded(1).assign(fdir=series(3600 * np.arange(48), "J m-2"))
    assert read(save(tmp_path, data))["direct_horizontal_w_m2"].values[:47] == pytest.approx(np.arange(47))


def test_instants_and_bounds_that_miss_their_stamps_move_nothing(tmp_path):
    assert read(save(tmp_path, bounded(1, method="point")))["time"].values[0] == TIME[1]
    record = read(save(tmp_path, bounded(3)))
    assert record["time"].values[0] == TIME[3] and "time bounds" in weather.warnings(record)[0]


def ascent(dim="time", **attrs):
    """The variables of ARM's sondewnpn."""
    rise = np.linspace(0, 1, 48)
    fields = {
        "alt": (315 + 9000 * rise, "m"),
        "pres": (980 - 680 * rise, "hPa"),
        "wspd": (5 + 30 * rise, "m/s"),
        "rh": (99 - 50 * rise, "%"),
        "lat": (LATITUDE + rise / 10, "degree_N"),
        "lon": (LONGITUDE + rise / 10, "degree_E"),
    }
    variables = {name: (dim, values, {"units": unit}) for name, (values, unit) in fields.items()}
    time = pd.date_range("2020-01-01", periods=48, freq="40s") if dim == "time" else TIME[0]
    return xr.Dataset(variables, {"time": time}, attrs)


@pytest.mark.parametrize(
    "data",
    [
        ascent(),
        ascent().drop_vars("alt"),
        ascent().drop_vars("pres"),
        ascent("level"),
        ascent(datastream="sgpsondewnpnC1.b1")[["wspd", "rh"]],
        xr.concat([ascent("level", title="Integrated Global Radiosonde Archive")] * 2, "time", data_vars="all"),
        ascent("level", title="Radiosonde").expand_dims(sounding=2).assign(time=lambda d: 0 * d["alt"]),
    ],
)
def test_an_ascent_is_refused_by_name_with_what_to_use(data, tmp_path):
    with pytest.raises(WeatherError, match=r"radiosonde NetCDF.*Wyoming.*a row for each time and height"):
        read(save(tmp_path, data))


def test_soundings_on_fixed_heights_and_a_mast_with_a_barometer_are_read(tmp_path):
    (file,) = gridded.cf_names(tmp_path)
    data = xr.load_dataset(file).drop_vars("a1").assign_attrs(title="Interpolated radiosondes")
    assert read(save(tmp_path, data)).sizes["time"] == 48
    assert read(save(tmp_path, mast(pres=series(np.linspace(950, 1040, 48), "hPa")))).sizes["time"] == 48


@pytest.mark.parametrize(
    ("name", "place", "height_m", "wind", "lwc"),
    [
        ("gfs_extra_levels.grib2", {"latitude_deg": 45, "longitude_deg": -30}, 900, 10.0, 0.224),
        ("era5_long_names.nc", {"elevation_m": 0}, 1500, 10.6, 0.21),
    ],
)
def test_the_reference_cases(name, place, height_m, wind, lwc):
    record = weather.read(Source(files=(str(shared(f"cases/{name}")),), **place))
    means = [weather.at_height(record, each, height_m).mean() for each in ("wind_speed_m_s", "lwc_g_m3")]
    assert means == pytest.approx([wind, lwc], rel=0.02)
