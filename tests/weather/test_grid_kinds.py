"""NetCDF as it comes: heights from the sea, odd attributes, mean components, and the names of stations."""

import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weather
from tests.weather.gridded import TIME, pressure_pa, save
from tests.weather.test_grid_variables import mast, series
from weather import Source, WeatherError

ABOVE_GROUND_M = np.array([10.0, 50, 100, 200, 400, 700, 1000, 1500, 2200])


def column(name, ground_m, counted_from_m, signs, weather_pa=0, **attrs):
    """The wind is 4 m/s at the ground, and 8 m/s at 1000 m above it."""

    def on_levels(values, unit, **more):
        return (("time", "nlev"), values * np.ones((len(TIME), 1)), {"units": unit} | more)

    known = {
        "pressure": on_levels(pressure_pa(ground_m + ABOVE_GROUND_M) + weather_pa, "Pa"),
        "ps": series(pressure_pa(ground_m) + weather_pa, "Pa"),
        "orog": series(ground_m, "m"),
    }
    variables = {
        name: on_levels(ABOVE_GROUND_M + ground_m - counted_from_m, "m", **attrs),
        "wind_speed": on_levels(4 + ABOVE_GROUND_M / 250, "m/s"),
    }
    return xr.Dataset(variables | {sign: known[sign] for sign in signs.split()}, {"time": TIME})


def wind_at_1000_m(files, **options):
    record = weather.read(Source(files=files, **options))
    return weather.at_height(record, "wind_speed_m_s", 1000).mean(), weather.warnings(record)


@pytest.mark.parametrize("name", ["height", "altitude"])
@pytest.mark.parametrize("is_from_sea", [True, False])
@pytest.mark.parametrize(
    ("ground_m", "signs", "weather_pa"),
    [(80, "pressure ps orog", -2000), (500, "pressure ps orog", 2000), (2400, "pressure orog", 1500)],
)
def test_ground_and_pressure_tell_what_heights_count_from(name, is_from_sea, ground_m, signs, weather_pa, tmp_path):
    data = column(name, ground_m, 0 if is_from_sea else ground_m, signs, weather_pa)
    wind, warnings = wind_at_1000_m(save(tmp_path, data))
    assert wind == pytest.approx(8)
    assert len(warnings) == (is_from_sea != (name == "altitude"))


@pytest.mark.parametrize(
    ("ground_m", "signs", "attrs", "options"),
    [
        (500, "pressure ps", {}, {}),
        (500, "orog", {}, {}),
        (150, "pressure orog", {}, {}),
        (500, "pressure", {}, {"elevation_m": 500}),
        (60, "orog", {"long_name": "Height above mean sea level"}, {}),
    ],
)
def test_fewer_signs_tell_of_heights_above_the_sea(ground_m, signs, attrs, options, tmp_path):
    files = save(tmp_path, column("height", ground_m, 0, signs, **attrs))
    assert wind_at_1000_m(files, **options)[0] == pytest.approx(8)


@pytest.mark.parametrize(
    ("ground_m", "signs", "options"), [(100, "orog", {}), (500, "pressure ps orog", {"names": {"height": "height"}})]
)
def test_a_weak_sign_or_the_word_of_the_user_leaves_the_heights_with_a_warning(ground_m, signs, options, tmp_path):
    files = save(tmp_path, column("height", ground_m, 0, signs))
    wind, (warning,) = wind_at_1000_m(files, **options)
    assert wind == pytest.approx(8 - ground_m / 250) and "weather.names.altitude=height" in warning
    assert wind_at_1000_m(files, names={"altitude": "height"}) == (pytest.approx(8), [])


def test_heights_that_fit_neither_the_ground_nor_the_sea_get_a_warning(tmp_path):
    (warning,) = wind_at_1000_m(save(tmp_path, column("height", 200, -700, "pressure ps orog")))[1]
    assert "does not fit the ground and the pressures" in warning


ATTRIBUTES = (
    "units standard_name long_name short_name axis calendar cell_methods bounds coordinates formula_terms height dtype "
    "scale_factor add_offset missing_value valid_range _Unsigned _Encoding airhes_format featureType title"
)


@pytest.mark.parametrize("odd", [np.array([1, 2]), 3, np.nan, "", "none", ["a", "b"], np.array([], "f4")], ids=repr)
def test_odd_attributes_of_what_is_not_used_do_no_harm(odd, tmp_path):
    (file,) = save(tmp_path, mast(spare=series(1), label=("time", ["a"] * len(TIME))))
    with netCDF4.Dataset(file, "a") as handle:
        for holder in (handle, handle["spare"], handle["label"]):
            holder.setncatts(dict.fromkeys(ATTRIBUTES.split(), odd))
        handle["wind_speed"].setncatts(dict.fromkeys(["standard_name", "coordinates", "axis", "cell_methods"], odd))
    assert weather.read(file)["wind_speed_m_s"].mean() == 5


def test_packing_that_is_written_as_text_is_undone_or_refused(tmp_path):
    (file,) = save(tmp_path, mast(wind_speed=("time", np.resize([50, -99], len(TIME)), {"units": "m/s"})))
    with netCDF4.Dataset(file, "a") as handle:
        handle["wind_speed"].setncatts({"scale_factor": "0.1f", "missing_value": "-99"})
    record = weather.read(file)
    assert (record["wind_speed_m_s"].mean(), weather.warnings(record)) == (pytest.approx(5), [])
    with netCDF4.Dataset(file, "a") as handle:
        handle["wind_speed"].setncattr("scale_factor", "see the manual")
    with pytest.raises(WeatherError, match="scale_factor see the manual"):
        weather.read(file)


@pytest.mark.parametrize(
    ("step", "method", "names", "is_warned"),
    [
        ("24h", "time: mean", "ua va", True),
        ("6h", "area: time: mean", "U50M V50M", True),
        ("24h", "", "uas vas", True),
        ("24h", "time: point", "ua va", False),
        ("1h", "time: mean", "ua va", False),
        ("6h", "", "ua va", False),
        ("24h", "time: mean", "uas vas sfcWind", False),
    ],
)
def test_a_speed_from_long_means_of_components_gets_a_warning(step, method, names, is_warned, tmp_path):
    winds = {name: series(3 + np.arange(len(TIME)) % 5, cell_methods=method) for name in names.split()}
    data = xr.Dataset(winds, {"time": pd.date_range("2020", periods=len(TIME), freq=step)})
    warnings = weather.warnings(weather.read(save(tmp_path, data), height_m=10))
    assert ["mean components is too low" in each for each in warnings] == [True] * is_warned


@pytest.mark.parametrize(
    ("wind", "temperature", "visibility"),
    [
        ({"wspd_arith_mean": ""}, {"temp_mean": ""}, {"pwd_mean_vis_1min": "PWD 1 minute mean visibility"}),
        ({"WS_10m_Avg": ""}, {"air_temp_2m_avg": ""}, {"vis_10min": ""}),
        ({"a": "Mean horizontal wind speed"}, {"b": "Ambient air temperature"}, {"c": "Meteorological optical range"}),
    ],
)
def test_a_station_is_read_by_the_words_of_its_names(wind, temperature, visibility, tmp_path):
    variables = {
        "wspd_vec_mean": series(1, long_name="Wind speed vector mean"),
        "wspd_max": series(20, long_name="Wind speed"),
        "logger_temp": series(30, "degC", long_name="Temperature"),
        "temp": series(9, "degC", standard_name="sea_water_temperature"),
        "vv": series(30, "m", long_name="Vertical visibility"),
    }
    for names, value, unit in ((wind, 5, "m/s"), (temperature, -2, "degC"), (visibility, 0.4, "km")):
        variables |= {name: series(value, unit, long_name=long_name) for name, long_name in names.items()}
    offset = ("time", 3600.0 * np.arange(len(TIME)), {"units": "seconds since 2020-01-01 00:00:00 0:00"})
    record = weather.read(
        Source(files=save(tmp_path, xr.Dataset(variables | {"time_offset": offset})), table_height_m=10)
    )
    means = [float(record[name].mean()) for name in ("wind_speed_m_s", "temperature_c", "lwc_g_m3")]
    assert means == pytest.approx([5, -2, 0.0468], abs=1e-4)  # Kunkel: (3.912 / 0.4 / 144.7) ** (1 / 0.88).
    assert record["time"].values.tolist() == TIME.tolist()


@pytest.mark.parametrize(
    "humidity",
    [
        {"T2MDEW": series(282.385, "K")},
        {"x": series(9.235, "degC", long_name="2 metre dewpoint temperature")},
        {"RH2M": series(95, "%")},
        {"QV2M": series(0.007287, "kg kg-1"), "PS": series(1e5, "Pa")},
    ],
)
def test_any_measure_of_humidity_tells_of_fog(humidity, tmp_path):
    """Each is 95 % at 10 C, where saturation is 1,228 Pa. That is half way from the onset of fog, of 0.2 g/m3."""
    data = xr.Dataset({"U50M": series(3), "V50M": series(4), "T2M": series(283.15, "K")} | humidity, {"time": TIME})
    assert weather.read(save(tmp_path, data), height_m=50)["lwc_g_m3"].mean() == pytest.approx(0.1, abs=0.005)


@pytest.mark.parametrize(
    ("variables", "words"),
    [
        ({"sonic_wind": series(5)}, "weather.names.wind=sonic_wind"),
        ({"wspd": series(5), "hmp_rh": series(99, "%")}, "weather.names.humidity=hmp_rh"),
        ({"wspd": series(5), "first_cbh": series(300, "m")}, "weather.names.cloud_base=first_cbh"),
        ({"wspd": series(5), "fd12_vis": series(300, "")}, "weather.names.visibility=fd12_vis"),
        ({"wspd": series(5), "d2m": series(280, "K")}, "d2m could tell of fog, but only with the air's temperature"),
    ],
)
def test_the_refusal_names_a_variable_that_could_be_what_is_missing(variables, words, tmp_path):
    with pytest.raises(WeatherError, match=words):
        weather.check_form(weather.read(save(tmp_path, xr.Dataset(variables, {"time": TIME}))))


def test_a_gust_is_at_its_own_height(tmp_path):
    gust = series(8, long_name="Instantaneous 10 metre wind gust")
    data = xr.Dataset({"ws10": series(4), "ws100": series(6), "i10fg": gust}, {"time": TIME})
    assert weather.at_height(weather.read(save(tmp_path, data), height_m=100), "gust_m_s", 100) == pytest.approx(12)
