import math

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.stats import norm

import scenarios
from scenarios.statistics import quantile_interval
from scenarios.studies.ensemble import WEATHER, variance_shares
from tests.helpers import QUICK, even_weather
from tests.weather import gridded


def test_in_steady_weather_the_ensembles_quantiles_are_those_of_the_uncertain_key():
    scenario, weather = scenarios.load("pilot-3").ideal(), even_weather([8.0] * 24)
    ranges = {"uncertainty.ranges": {"plant.efficiency_factor": [0.8, 1.2], "finance.upkeep_pct_per_year": [2.9, 3.1]}}
    summary = scenarios.ensemble(scenario.changed(ranges), 300, weather).summary
    middle, found = scenario.simulate(weather).summary["water_m3_per_h"], summary["water_m3_per_h"]
    assert found["p50_low"] < middle < found["p50_high"]
    assert found["p90_low"] < middle * norm.ppf(0.1, 1, 0.2 / 1.96) < found["p90_high"]
    assert summary["water_cost_usd_m3"]["p90"] > summary["water_cost_usd_m3"]["p50"]
    shares = summary["variance_shares"]["water_cost_usd_m3"]
    assert next(iter(shares)) == "plant.efficiency_factor" and shares["plant.efficiency_factor"] > 0.98


def test_members_are_different_years_about_the_exact_integral():
    scenario = scenarios.load("pilot-3").ideal()
    study = scenarios.ensemble(scenario, 40, weather_only=True)
    assert len(set(study.dataset["water_m3_per_h"].values)) == 40
    found = study.summary["water_m3_per_h"]
    assert found["mean_low"] < scenario.built.exact_output < found["mean_high"]


def test_shares_of_the_spread_are_the_shares_of_variance():
    first, second, rest = np.random.default_rng(1).standard_normal((3, 20000))
    shares = variance_shares(3 * first + 2 * second + rest, {"second": second, "first": first})
    assert shares == pytest.approx({"first": 9 / 14, "second": 4 / 14, WEATHER: 1 / 14}, abs=0.01)


def test_a_quantiles_interval_covers_it():
    intervals = [quantile_interval(draw, 0.1) for draw in np.random.default_rng(2).random((1000, 100))]
    assert 0.94 <= np.mean([low <= 0.1 <= high for _, low, high in intervals]) <= 0.98


def test_each_point_of_a_sweep_is_a_run(airhes, tmp_path):
    grid = ("--vary", "plant.area_m2=100:200:3", "--vary", "control.policy=threshold,cloud-following")
    airhes("sweep", "trade-winds", *grid, "--json", "--out", "out")
    point = ("--set", "plant.area_m2=150", "--set", "control.policy=cloud-following")
    run = airhes("run", "trade-winds", *point, *QUICK).json
    with xr.open_dataset(tmp_path / "out/results.nc") as stored:
        found = stored["water_m3_per_h"].sel({"plant.area_m2": 150, "control.policy": "cloud-following"})
        assert (found.item(), found.units) == (run["water_m3_per_h"], "m3 h-1")
    assert len(pd.read_csv(tmp_path / "out/results.csv")) == 6


def test_the_ready_sweep_of_weibull_shape_lands_on_each_shapes_integral():
    study = scenarios.sweep(scenarios.load("pilot-3"), "weibull-shape", seeds=3)
    for case in study.summary["cases"]:
        design = scenarios.load("pilot-3", {"design.weibull_shape": case["weather.weibull_shape"]})
        assert case["water_m3_per_h"] == pytest.approx(design.built.exact_output, rel=0.025)
    assert not math.isclose(study.summary["cases"][0]["share_of_closed_form"], 1, abs_tol=0.05)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "--vary"),
        (("--vary", "plant.area=1,2"), "plant.area_m2"),
        (("--vary", "plant.area_m2=1:2"), "count"),
        (("--vary", "plant.area_m2=1,1"), "twice"),
        (("--vary", "weather.elevation_m=1,2"), "would change nothing"),
        (("--ready", "weibul"), "weibull-shape"),
    ],
)
def test_a_wrong_sweep_is_explained(airhes, arguments, words):
    assert airhes("sweep", "pilot-3", *arguments).refuses(words)


def test_each_cell_of_a_map_is_the_run_at_that_cell(airhes, tmp_path):
    levels = gridded.era5()
    levels["clwc"] = levels["clwc"] * xr.DataArray(np.arange(1, 10).reshape(3, 3) / 5, dims=("latitude", "longitude"))
    levels["clwc"].attrs = gridded.era5()["clwc"].attrs
    levels["u"][..., 0, 0] = np.nan
    levels.to_netcdf(tmp_path / "levels.nc")
    gridded.era5_ground().to_netcdf(tmp_path / "ground.nc")
    found = airhes("map", "pilot-sized", "--weather", "*.nc", "--json", "--out", "out").json
    assert (found["cells"], len(found["best"]), len(found["failed"])) == (9, 8, 1)
    assert len({site["water_m3_per_h"] for site in found["best"]}) == 8
    with xr.open_dataset(tmp_path / "out/results.nc") as stored:
        assert stored["latitude"].units == "degrees_north" and stored.Conventions.startswith("CF-")
        assert stored["water_m3_per_h"].max() == found["best"][0]["water_m3_per_h"]
        for site in found["best"][::3]:
            north, east = site["latitude_deg"], site["longitude_deg"]
            run = airhes("run", "pilot-sized", "--weather", "*.nc", "--lat", north, "--lon", east, *QUICK).json
            assert stored["water_m3_per_h"].sel(latitude=north, longitude=east) == run["water_m3_per_h"]
