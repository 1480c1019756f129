"""What Open-Meteo's replies become. Its faults are in test_feed_faults.py."""

import json
from datetime import UTC, datetime

import numpy as np
import pytest
import xarray as xr

import weather
from tests.helpers import shared
from tests.weather.open_meteo import HOUR, altitude_m
from weather.coordinates import coordinates_in
from weather.dataset import place_of
from weather.fetching import locate

HERE = "-20.3,-70.1"


@pytest.fixture(autouse=True)
def _five_days_into_2022(feed):
    feed.now = lambda: datetime(2022, 1, 5, 12, 30, tzinfo=UTC)


def read(place=HERE, estimate=None, **keys):
    return weather.read(weather.Source(place=place, **{"start": "2022"} | keys), estimate)


def changing(feed, change):
    """Pass each variable through `change(name, time, values)`."""
    usual = feed.value
    feed.value = lambda name, time, member: change(name, time, usual(name, time, member))


@pytest.mark.parametrize(
    ("text", "place"),
    [
        ("-20.3,-70.1", (-20.3, -70.1)),
        (" (\u221220.3  \u221270.1) ", (-20.3, -70.1)),
        ("-20,3; -70,1", (-20.3, -70.1)),
        ("20°18'S 70°6'W", (-20.3, -70.1)),
        ("70.1W, 20.3s", (-20.3, -70.1)),
        ("50,215", (50, -145)),
        ("Iquique, Chile", None),
        ("Sens", None),
        ("東京", None),
    ],
)
def test_coordinates_as_people_write_them(text, place):
    assert coordinates_in(text) == (place and pytest.approx(place))


@pytest.mark.parametrize("text", ["", "12", "-100,20", "1,2,3", "-20N,70W", "20°70'S,1E", "a\nb", "x" * 300])
def test_what_is_no_place_is_refused_before_any_request(feed, text):
    with pytest.raises(weather.WeatherError, match="latitude first"):
        read(text)
    assert not feed.requests


def test_a_name_is_the_largest_exact_match_in_its_region(feed):
    assert (found := locate("iquique")).name == "Iquique, Tarapacá, Chile"
    assert found.others == ("Iquique, Bolivia (-17.10,-66.20)", "Iquique Airport, Chile (-20.53,-70.18)")
    assert (found.elevation_m, found.time_zone, feed.asked("ground")) == (38, "America/Santiago", [])
    assert locate("Iquique, tarapaca, Chile") == found
    feed.ground_m = 2500.0  # This match leaves out its elevation, zone and population.
    assert (locate("Iquique, BO").latitude_deg, locate("Iquique, Bolivia").elevation_m) == (-17.1, 2500)
    with pytest.raises(weather.WeatherError, match="There is Iquique, Tarapacá, Chile") as refusal:
        locate("Iquique, Peru")
    question = refusal.value.question
    assert question.key == "weather.place" and "-17.1000," in " ".join(question.choices)
    with pytest.raises(weather.WeatherError, match="no place is known as 'Atlantis'"):
        locate("Atlantis")
    assert [each["name"] for each in feed.asked("names")] == ["iquique", "Iquique, BO", "Iquique, Peru", "Atlantis"]


def test_no_default_of_the_service_reaches_the_record(feed):
    record = read("-20.3,289.9")
    (query,), time = feed.asked("past"), record["time"].values
    assert (query["models"], query["longitude"], "timezone" in query) == ("gfs_global", "-70.1", False)
    assert (str(time[0]), str(time[-1])) == ("2022-01-01T00:00:00", "2022-01-05T12:00:00")  # Later hours are forecast.
    for height_m in (152, 900, 3000):
        wind = weather.at_height(record, "wind_speed_m_s", height_m)
        assert wind == pytest.approx(feed.wind(time, 38 + height_m, None), rel=0.03 if height_m < 200 else 0.002)
    assert record["lwc_g_m3"].sel(height=800).values == pytest.approx(0.16 * feed.cloud(time, 838) / 100)
    assert record["temperature_c"].sel(height=3000).values == pytest.approx(19 - 0.005 * 3038, abs=0.02)
    place = place_of(record)
    assert (place["cell_longitude_deg"], place["model_elevation_m"], place["elevation_m"]) == (-70, 90, 38)
    assert (record.attrs["estimate"], weather.warnings(record)) == (
        "cloud water is estimated from the cloud fraction",
        [],
    )


def test_the_default_period_is_every_whole_year_asked_for_singly(feed):
    feed.now = lambda: datetime(2024, 3, 1, tzinfo=UTC)
    assert read(start=None).sizes["time"] == 2 * 8760
    spans = [(each["start_date"], each["end_date"]) for each in feed.asked("past")]
    assert spans == [("2022-01-01", "2022-12-31"), ("2023-01-01", "2023-12-31")]


@pytest.mark.parametrize("period", [{"start": "2019"}, {"start": "2030"}, {"start": None, "end": "2021-02"}])
def test_a_period_that_the_service_lacks_is_refused(feed, period):
    with pytest.raises(weather.WeatherError, match="from 2021-03-23 to today"):
        read(**period)
    assert not feed.requests


def test_levels_under_the_ground_give_no_cloud(feed):
    feed.ground_m, feed.model_ground_m = 1900.0, 2060.0
    record = read()
    assert (
        feed.value("cloud_cover_800hPa", None, None) == 100 and "cloud_cover_800hPa" in feed.asked("past")[0]["hourly"]
    )
    assert (record["lwc_g_m3"].max(), record["height"].max() >= 3000) == (0, True)


def test_a_hill_that_the_model_does_not_see_stands_in_the_cloud(feed):
    record = read(elevation_m=800)
    assert record["lwc_g_m3"].sel(height=10).values == pytest.approx(
        0.16 * feed.cloud(record["time"].values, 810) / 100
    )
    assert "at 90 m, is far from the site's, at 800 m" in record.attrs["warnings"]


def test_fog_on_the_ground_comes_from_the_visibility(feed):
    changing(feed, lambda name, time, value: {"visibility": 100.0, "relative_humidity_2m": 100.0}.get(name, value))
    lwc = read()["lwc_g_m3"]
    assert lwc.sel(height=10).values == pytest.approx((-np.log(0.02) / 0.1 / 144.7) ** (1 / 0.88), rel=0.01)  # Kunkel
    assert lwc.sel(height=200).max() == 0


def test_frost_takes_the_water_out_of_the_cloud(feed):
    changing(feed, lambda name, time, value: -11.5 if name.startswith("temperature") else value)
    assert read()["lwc_g_m3"].max() == pytest.approx(0.9 * 0.16 / 2)


def test_a_gust_belongs_to_the_hour_before_its_stamp_and_to_the_ground(feed):
    stamp = np.datetime64("2022-01-02T10:00:00")
    changing(feed, lambda name, time, value: np.where(time == stamp, 40, value) if "gust" in name else value)
    gust = read(elevation_m=90)["gust_m_s"]
    assert list(gust["time"].values[gust.sel(height=10) == 40]) == [stamp - HOUR]
    assert gust.sel(height=900).isnull().all()


def test_nulls_are_missing_and_the_span_that_came_is_told(feed):
    def holed(name, time, value):
        is_null = (time < np.datetime64("2022-01-02")) | (time.astype("datetime64[D]") == np.datetime64("2022-01-03"))
        return np.where(is_null & name.startswith("cloud"), np.nan, value)

    changing(feed, holed)
    record = read()
    assert weather.describe(record, 900)["missing_samples"] == 24
    assert "only from 2022-01-02 00:00" in record.attrs["warnings"] and "2022-01-02 to" in record.attrs["source"]


def test_a_level_or_a_variable_that_the_model_lacks(feed):
    changing(feed, lambda name, time, value: None if name.endswith(("875hPa", "100m", "visibility")) else value)
    record = read()
    wind = weather.at_height(record, "wind_speed_m_s", altitude_m(875) - 38)
    assert wind == pytest.approx(feed.wind(record["time"].values, altitude_m(875), None), abs=0.01)
    assert "lacks some levels (875 hPa)" in record.attrs["warnings"]


def test_no_cloud_at_all_is_an_error_and_never_a_dry_site(feed):
    changing(feed, lambda name, time, value: None if name.startswith("cloud") else value)
    with pytest.raises(weather.WeatherError, match="has no cloud cover aloft"):
        read()


def test_a_reply_is_read_by_its_own_units(feed):
    def in_km_h(route, query, reply):
        return feed.reply(route, query | {"wind_speed_unit": "kmh"})

    feed.fault = in_km_h
    record = read()
    assert record["wind_speed_m_s"].sel(height=900).values == pytest.approx(
        feed.wind(record["time"].values, 938, None), abs=0.01
    )


@pytest.mark.parametrize("elevation_m", [None, 800])
def test_a_prepared_site_follows_the_in_cloud_content_as_the_feed_does(tmp_path, feed, elevation_m):
    changing(feed, lambda name, time, value: {"visibility": 100.0, "relative_humidity_2m": 100.0}.get(name, value))
    weather.save_site(read(elevation_m=elevation_m), tmp_path / "site.nc")
    wetter = weather.Estimate(in_cloud_lwc_g_m3=0.3)
    site, fetched = weather.read(tmp_path / "site.nc", wetter), read(estimate=wetter, elevation_m=elevation_m)
    xr.testing.assert_allclose(site["lwc_g_m3"], fetched["lwc_g_m3"])
    assert weather.assumptions(site) == weather.assumptions(fetched)


def test_a_real_reply(feed):
    """It has levels under its ground, and few of those asked for. The means are those worked out apart for the file."""
    real = json.loads(shared("weather/profiles/open_meteo_piancavallo.json").read_text("utf-8"))
    local = np.array(real["hourly"]["time"], "datetime64[s]")
    real["hourly"]["time"] = (local.astype(int) - real["utc_offset_seconds"]).tolist()
    feed.now = lambda: datetime(2026, 8, 1, tzinfo=UTC)
    feed.ground_m, feed.fault = real["elevation"], lambda route, query, reply: (200, real) * (route == "past")
    seen = weather.describe(read("46.08,12.52", start="2026-07"), 900)
    assert (seen["samples"], seen["mean_wind_m_s"], seen["cloud_fraction"]) == pytest.approx(
        (48, 3.306, 0.059), rel=0.02
    )


def test_the_papa_column_served_as_the_feed_would_gives_its_flux(feed):
    """The truth is ECMWF's own cloud water on its model levels, with no code of the product. It is laid on 2022."""
    with xr.open_dataset(shared("weather/profiles/papa_2014-07_era.nc"), decode_times=False) as file:
        papa = {
            name: file[name].values[:, ::-1]
            for name in ("pressure_f", "height_f", "u", "v", "t", "ql", "cloud_fraction")
        }
    wind, heights_m = np.hypot(papa["u"], papa["v"]), np.arange(100, 3001, 10)
    lwc = 1000 * papa["ql"] * papa["pressure_f"] / (287.05 * papa["t"])
    served = {"geo": papa["height_f"], "win": wind, "clo": 100 * papa["cloud_fraction"], "tem": papa["t"] - 273.15}

    def at(where, axis, values):
        return np.array([np.interp(where, *row) for row in zip(axis, values, strict=True)])

    def value(name, time, _):
        if name[:3] not in served or "gust" in name:
            return None
        level = name.rpartition("_")[2]
        axis = -np.log(papa["pressure_f"]) if "hPa" in level else papa["height_f"]
        where = -np.log(100 * float(level[:-3])) if "hPa" in level else float(level[:-1])
        return np.resize(np.repeat(at(where, axis, served[name[:3]]), 6), len(time))

    feed.value, feed.ground_m, feed.model_ground_m = value, 0.0, 0.0
    feed.now = lambda: datetime(2022, 2, 1, tzinfo=UTC)
    record = read("50.18,-145", end="2022-01-30").interp(height=heights_m)
    truth = at(heights_m, papa["height_f"], wind) * at(heights_m, papa["height_f"], lwc)
    ratio = float((record["wind_speed_m_s"] * record["lwc_g_m3"]).mean(skipna=False)) / truth.mean()
    assert (record.sizes["time"], ratio) == (720, pytest.approx(1, abs=0.15))


TOWNS = [
    ("Richmond", "Virginia", "United States", "US", 220000),
    ("Richmond", "British Columbia", "Canada", "CA", 180000),
    ("Richmond", "California", "United States", "US", 110000),
    ("Richmond Hill", "Ontario", "Canada", "CA", 200000),
    ("Charleston", "West Virginia", "United States", "US", 48000),
    ("Charleston", "Virginia", "United States", "US", 100),
    ("Santos", "São Paulo", "Brazil", "BR", 400000),
    ("Neustadt", "Rio de Janeiro", "Brazil", "BR", 90000),
    ("Neustadt", "Hesse", "Germany", "DE", 9000),
]


@pytest.mark.parametrize(
    ("place", "state"),
    [
        ("Richmond, CA", "California"),
        ("richmond, ca., USA", "California"),
        ("Richmond, VA", "Virginia"),
        ("Richmond, BC, CA", "British Columbia"),
        ("Richmond, Canada", "British Columbia"),
        ("Richmond Hill, CA", "Ontario"),
        ("Charleston, Virginia", "Virginia"),
        ("Santos, SP", "São Paulo"),
        ("Neustadt, DE", "Hesse"),
    ],
)
def test_an_abbreviation_is_a_state_before_it_is_a_country(feed, place, state):
    keys = ("name", "admin1", "country", "country_code", "population")
    feed.places = [
        dict(zip(keys, town, strict=True)) | {"latitude": number, "longitude": 0, "elevation": 5}
        for number, town in enumerate(TOWNS)
    ]
    assert locate(place).name.split(", ")[1] == state
    feed.requests.clear()
    assert locate(place).name.split(", ")[1] == state and not feed.requests
