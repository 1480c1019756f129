"""A prepared site gives what its files would under any key, or says that it cannot."""

from dataclasses import replace
from datetime import UTC, datetime

import netCDF4
import pandas as pd
import pytest
import xarray as xr

import scenarios
import weather
from scenarios.definition.default_ranges import weather_ranges
from tests.helpers import QUICK
from tests.weather.test_estimates import RANGES, table
from weather import Estimate, Source
from weather.record_estimates import estimate_keys

LOW = Estimate(**{name: ends[0] for name, ends in RANGES.items()})


def prepared(path, *arguments, name="site.nc", **options):
    weather.save_site(weather.read(path, *arguments, **options), site := path.with_name(name))
    return site


def as_released(site):
    """The releases stored the record alone."""
    xr.load_dataset(site).to_netcdf(old := site.with_name("old.nc"))
    return old


@pytest.mark.parametrize(
    "columns",
    ["wind_speed_10m ceil vis", "wind_speed_10m hum", "wind_speed_10m lwc", "wind cloud_cover vis", "wind rel"],
)
def test_a_site_gives_what_its_table_gives_under_any_estimate_and_height(columns, tmp_path):
    path = table(tmp_path, *columns.split())
    site = prepared(path, height_m=300)
    for height_m in (300, 2):
        from_site, from_table = (weather.read(each, LOW, height_m=height_m) for each in (site, path))
        xr.testing.assert_equal(from_site, from_table)
        assert from_site.attrs.items() >= from_table.attrs.items()


def test_the_shear_acts_on_a_site_that_was_cut_joined_and_saved_again(tmp_path):
    record = weather.read(table(tmp_path, "wind_speed_10m", "ceil"), height_m=300)
    weather.save_site(record.isel(time=slice(40)), tmp_path / "a.nc")
    weather.save_site(record.isel(time=slice(40, 60)), tmp_path / "b.nc")
    sites = [tmp_path / "a.nc", prepared(tmp_path / "b.nc", name="c.nc")]
    wind = weather.at_height(weather.read(sites, Estimate(shear_exponent=0.5)), "wind_speed_m_s", 250)
    assert wind == pytest.approx([5 * (3 + hour % 5) for hour in range(60)])


def test_a_table_with_no_height_follows_the_plant_and_the_ground(tmp_path):
    path = tmp_path / "plain.csv"
    rows = {"time": pd.date_range("2024-06-01", periods=9, freq="h"), "wind (m/s)": 4.0, "lwc (g/m3)": 0.2}
    pd.DataFrame(rows).to_csv(path, index=False)
    site = prepared(path)
    for keys, wind in (({}, 4), ({"weather.table_height_m": 100}, 8)):
        keys |= {"control.height_m": 400, "estimate.shear_exponent": 0.5, "weather.elevation_m": 2000}
        record = scenarios.load("practical-pilot", keys | {"weather.files": [str(site)]}).load_weather()
        assert weather.at_height(record, "wind_speed_m_s", 400) == pytest.approx(wind)
        assert weather.at_height(record, "air_density_kg_m3", 400) == pytest.approx(0.967, abs=0.002)  # ISA, 2400 m.


def test_a_run_and_an_ensemble_treat_a_site_as_its_table(airhes, tmp_path):
    path = table(tmp_path, "wind_speed_10m", "ceil")
    airhes("weather", "inspect", path, "--save", "site.nc")
    keys = ("--set", "estimate.adiabatic_fraction=0.2", "--set", "control.height_m=400", *QUICK)
    runs = [airhes("run", "practical-pilot", "--weather", each, *keys).json for each in (path, "site.nc")]
    assert runs[0]["water_m3_per_h"] == runs[1]["water_m3_per_h"] > 0
    plants = [
        scenarios.load("practical-pilot", {"weather.files": [str(tmp_path / each)]}) for each in (path, "site.nc")
    ]
    drawn = [weather_ranges(each, each.load_weather(), True) for each in plants]
    assert drawn[0] == drawn[1] and "estimate.cloud_thickness_m" in drawn[1]


def test_a_key_that_prepared_the_site_is_named_when_a_run_lacks_it(tmp_path):
    site = prepared(table(tmp_path, "wind_speed_10m", "ceil"), Estimate(cloud_thickness_m=150), height_m=300)
    assert "estimate.cloud_thickness_m=150" in weather.warnings(weather.read(site, Estimate()))[-1]
    assert "150 m thick" in weather.read(site).attrs["assumptions"]


def test_a_site_that_cannot_follow_a_key_stays_whole_and_says_so(airhes, tmp_path):
    site = prepared(table(tmp_path, "wind_speed_10m", "ceil"), height_m=300)
    record, old = weather.read(site), as_released(site)
    changed = record.assign(lwc_g_m3=2 * record["lwc_g_m3"])
    weather.save_site(changed, tmp_path / "changed.nc")
    with netCDF4.Dataset(site, "a") as file:
        file["lwc_g_m3"][:] = 2 * file["lwc_g_m3"][:]
    for path, expected in ((old, record), (tmp_path / "changed.nc", changed), (site, changed)):
        found = weather.read(path, Estimate(adiabatic_fraction=0.2), height_m=300)
        xr.testing.assert_equal(found, expected)
        assert "estimate.adiabatic_fraction changes nothing" in weather.warnings(found)[-1]
    assert weather.warnings(weather.read(old, Estimate())) == weather.warnings(record)
    sweep = airhes("sweep", "practical-pilot", "--weather", old, "--vary", "estimate.adiabatic_fraction=0.2,0.4")
    assert sweep.refuses("would change nothing")


@pytest.mark.parametrize("keys", [{"units": {"wind": "kt"}}, {"time_zone": "-05:00"}, {"member": 2}, {"station": "A"}])
def test_a_key_for_reading_files_says_that_it_does_not_act_on_a_site(keys, tmp_path):
    site = prepared(table(tmp_path, "wind_speed_10m", "lwc"), height_m=10)
    (warning,) = weather.warnings(weather.read(replace(Source(files=site), **keys)))
    assert warning.startswith(f"weather.{next(iter(keys))} changes nothing")


def test_a_site_from_the_feed_follows_the_keys_near_the_ground(feed, tmp_path):
    feed.now = lambda: datetime(2022, 1, 5, tzinfo=UTC)
    usual = feed.value
    foggy = {"visibility": 400.0, "relative_humidity_2m": 100.0}
    feed.value = lambda name, time, member: foggy.get(name, usual(name, time, member))
    weather.save_site(weather.read(Source(place="-20.3,-70.1", start="2022")), tmp_path / "site.nc")
    record = weather.read(tmp_path / "site.nc", Estimate(visibility_water_factor=3), height_m=2)
    assert weather.at_height(record, "lwc_g_m3", 2) == pytest.approx(3 * 0.0468, abs=2e-4)  # Kunkel's, at 400 m.
    assert "visibility_water_factor" in estimate_keys(record)
