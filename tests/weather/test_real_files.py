"""Real files, against the figures that an independent reader gave for them."""

import pytest

from tests.helpers import QUICK, shared


def files(names):
    return [shared(f"weather/{name}") for name in names.split()]


def as_weather(names):
    return [word for file in files(names) for word in ("--weather", file)]


@pytest.mark.parametrize(
    ("names", "place", "samples", "wind", "lwc", "ideal"),
    [
        ("profiles/papa_2014-07_era.nc", "", 120, 9.625, 0.02752, 0.02307),
        ("profiles/20190517_mace-head_ecmwf.nc", "", 25, 5.112, 0.00651, 0.00295),
        ("profiles/20200513_granada_ecmwf.nc profiles/20200514_granada_ecmwf.nc", "", 49, 7.869, 0.01842, 0.01381),
        ("profiles/wrf_d01_allvars_cropped.nc", "--lat 30.135 --lon 87.156", 4, 3.798, 0, 0),
    ],
)
def test_profiles(airhes, names, place, samples, wind, lwc, ideal):
    seen = airhes("weather", "inspect", *files(names), *place.split(), "--height", 1500, "--json").json
    assert (seen["samples"], seen["mean_wind_m_s"], seen["mean_lwc_g_m3"]) == pytest.approx(
        (samples, wind, lwc), rel=0.02
    )
    run = airhes("run", "pilot-3", "--ideal", *as_weather(names), *place.split(), *QUICK).json
    assert run["water_m3_per_h"] == pytest.approx(ideal, rel=0.02)


@pytest.mark.parametrize(
    ("names", "place", "expected"),
    [
        ("profiles/20201022_bucharest_gdas1.nc", "", {"samples": 9, "mean_lwc_g_m3": None}),
        (
            "era5/PLEV_202001.nc era5/SURF_202001.nc",
            "--lat 46.70 --lon 9.79",
            {"samples": 744, "elevation_m": 2086, "mean_lwc_g_m3": None},
        ),
        (
            "era5/walnut_gulch_pl.nc",
            "--lat 31.74 --lon -110.05 --elevation 1370",
            {"samples": 48, "mean_wind_m_s": 12.648},
        ),
        (
            "era5/walnut_gulch_pl.nc era5/walnut_gulch_sfc.nc",
            "--lat 31.74 --lon -110.05 --elevation 1370",
            {"samples": 48, "mean_wind_m_s": 12.648},
        ),
        ("era5/2020_2021.nc", "--lat 43 --lon 7", {"samples": 22, "missing_samples": 0}),
        (
            "era5/spaceport_america_single_level_reanalysis_2002_2021.nc",
            "--lat 32.99 --lon -106.97",
            {"samples": 3840, "gaps": 19},
        ),
    ],
)
def test_what_inspect_finds(airhes, names, place, expected):
    seen = airhes("weather", "inspect", *files(names), *place.split(), "--json", "--out", "seen").json
    for key, value in expected.items():
        assert seen[key] == (value and pytest.approx(value, rel=0.005)), key


@pytest.mark.parametrize(
    ("names", "place", "words"),
    [
        ("profiles/20201022_bucharest_gdas1.nc", "", "no cloud water"),
        ("era5/era_merapi_jan_2026.nc", "", "no wind in era_merapi_jan_2026.nc, only: "),
        ("era5/2020_2021.nc", "--lat 43 --lon 7", "monthly means"),
        ("era5/era5_reanalysis-2023-05-16T18_00_00.nc", "", "no wind"),
        ("era5/reanalysis-era5-single-levels-timeseries-sfcia0w92bc.csv", "", "do not match"),
        ("era5/met-ecmwf-ml.nc", "", "model levels"),
        ("era5/era5-levels-members.grib", "", "no wind"),
        ("measured/whiteface_hourly.csv", "", "weather.units.wind"),
    ],
)
def test_refusals(airhes, names, place, words):
    assert airhes("run", "pilot-3", *as_weather(names), *place.split(), *QUICK).refuses(words)


@pytest.mark.parametrize(
    ("name", "low_ceiling"),
    [
        ("CA-Arcata_Airport", 0.367),
        ("NH-Mount_Washington", 0.649),
        ("CA-San_Francisco_Intl_Ap", 0.176),
        ("AZ-Phoenix_Sky_Harbor_Intl_Ap", 0.006),
    ],
)
def test_ceilings(name, low_ceiling):
    from weather import Source
    from weather.reading.typical_year import station_column

    ceiling_m = station_column(*files(f"stations/{name}.tmy3"), "TMY3", Source()).surface["cloud_base"]
    assert (ceiling_m <= 1000).mean() == pytest.approx(low_ceiling, abs=0.0006)


def test_the_two_san_francisco_files_agree(airhes):
    tmy3, epw = (
        airhes("run", *as_weather(f"stations/{name}"), *QUICK).json
        for name in ("CA-San_Francisco_Intl_Ap.tmy3", "USA_CA_San.Francisco.Intl.AP.724940_TMY3.epw")
    )
    assert tmy3["water_m3"] == pytest.approx(epw["water_m3"], rel=0.01)
    assert tmy3["hours"] == pytest.approx(8760)


@pytest.mark.parametrize("name", ["CA-Arcata_Airport", "NH-Mount_Washington"])
def test_a_seasonal_report_from_a_typical_year(airhes, tmp_path, name):
    summary = airhes("run", *as_weather(f"stations/{name}.tmy3"), "--no-findings", "--json", "--out", "out").json
    assert (len(summary["by_month"]), len(summary["by_season"]), len(summary["by_year"])) == (12, 4, 1)
    assert summary["water_m3"] > 0
    assert "Yield by month (estimate)" in (tmp_path / "out/report.html").read_text()


def test_a_ground_collector_on_measured_cloud_water(airhes):
    import pandas as pd

    settings = [f"--set=weather.{setting}" for setting in ("units.wind=m/s", "start=2018", "end=2019")]
    seen = airhes("weather", "inspect", *files("measured/whiteface_hourly.csv"), *settings, "--json").json
    table = pd.read_csv(*files("measured/whiteface_hourly.csv"), usecols=["Year", "WSP", "LWC"])
    table = table[table["Year"].isin([2018, 2019])].dropna()
    assert seen["flux_g_m2_s"] == pytest.approx((table["WSP"] * table["LWC"].clip(0)).mean(), rel=0.002)
    run = airhes("run", "fog-1", *as_weather("measured/whiteface_hourly.csv"), *settings, "--json", "--out", "out").json
    assert ([year["year"] for year in run["by_year"]], run["estimate"]) == ([2018, 2019], None)
    assert run["hours"] == pytest.approx(len(table), abs=20)


@pytest.mark.parametrize(
    ("name", "height_m", "expected"),
    [
        ("weather/profiles/open_meteo_piancavallo.json", 900, {"mean_wind_m_s": 3.306, "cloud_fraction": 0.059}),
        ("weather/profiles/san_diego_soundings_2014-07.csv", 1500, {"samples": 62, "mean_wind_m_s": 3.82}),
        ("weather/stations/santo_domingo_2000-2019.csv.gz", 1500, {"samples": 32556}),
        ("cases/ground_fog_aloft.csv", 1500, {"mean_wind_m_s": 8.97, "mean_lwc_g_m3": 0}),
        ("cases/asos_units.csv", 10, {"mean_wind_m_s": 5.144, "frost_share": 0.5}),
        ("cases/meteostat.csv", 10, {"mean_lwc_g_m3": 0.05, "frost_share": 0.5}),
        ("cases/toa5_shortcut.dat", 10, {"frost_share": 0.489}),
        ("cases/ndbc_minutes.txt", 10, {"samples": 144, "mean_wind_m_s": 6.5}),
        ("cases/calm_word.csv", 10, {"mean_wind_m_s": 3.75, "missing_samples": 0}),
        ("cases/vis_words.csv", 10, {"mean_lwc_g_m3": 0.0186, "missing_samples": 0}),
        ("cases/lcd_suffix.csv", 10, {"mean_wind_m_s": 4.470}),
        ("cases/sounding.csv", 850, {"samples": 30, "mean_wind_m_s": 9.18}),
        ("cases/open-quote.csv", 10, {"samples": 120}),
        ("cases/power_lst.csv", 50, {"start": "2023-03-14T05:00:00Z"}),
        ("cases/utc_column_ignored.csv", 10, {"start": "2023-03-14T05:00:00Z"}),
        ("cases/openmeteo_zone.csv", 10, {"start": "2023-03-14T03:00:00Z", "latitude_deg": -20.5, "elevation_m": 900}),
        *(
            (f"cases/{name}", 10, {"samples": 48, "mean_wind_m_s": 5, "start": "2023-03-14T00:00:00Z"})
            for name in (
                "isd_global_hourly.csv",
                "pvgis_stamp.csv",
                "inmet_stamp.csv",
                "spanish_pm.csv",
                "rp5_u_is_humidity.csv",
                "ndbc_vis_empty.txt",
            )
        ),
    ],
)
def test_a_table_with_no_flag(name, height_m, expected, airhes):
    found = airhes("weather", "inspect", shared(name), "--height", height_m, "--json").json
    for key, value in expected.items():
        assert found[key] == (value if key == "start" else pytest.approx(value, rel=0.006))
