from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import weather
from tests.helpers import QUICK, ROOT
from tests.weather import scores
from weather import Estimate
from weather.estimation import METHODS
from weather.record_estimates import estimate_keys, estimates_of, has_fixed_estimates, water_range, with_scaled_water

RANGES = {each.name: each.metadata["uncertainty"] for each in fields(Estimate)}
CYCLE = np.arange(96)
COLUMNS = {
    "wind_speed_10m (m/s)": 3.0 + CYCLE % 5,
    "visibility (m)": np.resize([10, 400, 800, 1500, 9000, 9000], 96),
    "humidity (%)": np.resize([99, 97, 95, 92, 80, 60], 96),
    "ceiling (m)": np.resize([100, 200, 250, 2000], 96),
    "lwc (g/m3)": np.resize([0.2, 0], 96),
    "cloud_cover_1000hPa (%)": np.resize([0, 50, 100], 96),
    "wind_speed_1000hPa (m/s)": 5.0,
    "cloud_cover_900hPa (%)": 50,
    "wind_speed_900hPa (m/s)": 9.0,
    "relative_humidity_1000hPa (%)": 95,
    "relative_humidity_900hPa (%)": 93,
}


def table(folder, *starts):
    chosen = {name: values for name, values in COLUMNS.items() if name.startswith(starts)}
    path = folder / "table.csv"
    pd.DataFrame({"time": pd.date_range("2024-06-01", periods=96, freq="h"), **chosen}).to_csv(path, index=False)
    return path


def test_each_range_holds_its_default_and_is_allowed():
    for name, (low, high, source) in RANGES.items():
        assert low <= getattr(Estimate(), name) <= high and low >= 0 and source
        Estimate(**{name: low}), Estimate(**{name: high})


@pytest.mark.parametrize("heading", scores.TABLES)
def test_the_ranges_cover_the_scores_that_the_manual_prints(heading):
    assert scores.table(heading) in (ROOT / "docs/explanation/validation-estimates.md").read_text("utf-8")
    for each in scores.scores(heading):
        # Granada's cloud is scattered over many layers, and the manual says that one layer's range does not hold it.
        for name, value in () if each.label == "Ceiling, Granada" else each.needs.items():
            assert RANGES[name][0] <= round(value, 1 if value > 99 else 4) <= RANGES[name][1], each.label
        if each.method:
            low, high = METHODS[each.method].water_range
            assert low <= each.real / each.estimated <= high, each.label


def test_the_scores_at_san_diego_are_those_of_an_independent_reader():
    at_600_m, at_1500_m = scores.scores(next(iter(scores.TABLES)))[1:3]
    found = [value for each in (at_600_m, at_1500_m) for value in (each.real, each.estimated, each.correlation)]
    assert found == pytest.approx([3.26, 5.61, 0.31, 4.90, 5.61, -0.08], abs=0.01)


@pytest.mark.parametrize(
    ("columns", "height_m", "water"),
    [
        ("wind_speed_10m lwc", 10, None),
        ("wind_speed_10m lwc", 300, (0.2, 11)),
        ("wind_speed_10m vis", 10, (0.5, 6)),
        ("wind_speed_10m vis", 2, (0.5, 6)),
        ("wind_speed_10m vis", 300, (0.5, 6)),
        ("wind_speed_10m hum", 10, (0.09, 4)),
        ("wind_speed_10m hum", 300, (0.09, 4)),
        ("wind_speed_10m ceil hum", 300, (0.2, 11)),
        ("wind_speed_10m ceil vis", 300, (0.2, 11)),
        ("wind cloud_cover", 600, (0.5, 2)),
        ("wind relative", 600, (0.5, 5)),
    ],
)
def test_the_keys_that_are_named_are_those_that_change_the_weather(tmp_path, columns, height_m, water):
    path = table(tmp_path, *columns.split())
    record = weather.read(path, height_m=height_m)

    def acts(name):
        others = (weather.read(path, replace(Estimate(), **{name: end}), height_m=height_m) for end in RANGES[name][:2])
        return any(not np.allclose(other.to_array(), record.to_array(), equal_nan=True) for other in others)

    assert estimate_keys(record) == [name for name in RANGES if acts(name)]
    assert water_range(estimates_of(record)) == water


def test_a_net_on_the_ground_has_the_range_of_the_visibility(tmp_path):
    path = table(tmp_path, "wind", "cloud_cover", "vis")
    assert "visibility_water_factor" in estimate_keys(low := weather.read(path, height_m=2))
    assert (water_range(estimates_of(low)), water_range(estimates_of(weather.read(path, height_m=600)))) == (
        (0.5, 6),
        (0.5, 2),
    )


def test_a_prepared_or_fitted_record_keeps_its_ranges_and_can_be_scaled(tmp_path):
    path = table(tmp_path, "wind_speed_10m", "ceil")
    record = weather.read(path, height_m=300)
    weather.save_site(record, tmp_path / "site.nc")
    site, fitted = weather.read(tmp_path / "site.nc"), weather.generate(weather.fit(record, 300).climate)
    assert [has_fixed_estimates(each) for each in (record, site, fitted)] == [False, False, True]
    assert estimate_keys(site) == estimate_keys(record) and {*estimate_keys(fitted)} >= {*estimate_keys(record)}
    assert water_range(estimates_of(site)) == water_range(estimates_of(fitted)) == (0.2, 11)
    ends = Estimate(adiabatic_fraction=0.385)
    xr.testing.assert_allclose(
        with_scaled_water(site, 0.5).sel(height=300),
        weather.read(path, ends, height_m=300).sel(height=300),
    )
    simulated = weather.generate(weather.Climate(years=0.01))
    assert (estimate_keys(simulated), water_range(estimates_of(simulated))) == ([], None)


def test_a_fitted_scenario_keeps_its_mark_and_no_one_is_told_to_trust_the_timing(airhes, tmp_path):
    airhes("weather", "fit", table(tmp_path, "wind_speed_10m", "ceil"), "--height", 300, "--out", "fit")
    run = airhes("run", "fit/scenario.toml", "--set", "weather.years=0.1", *QUICK)
    assert "from the cloud base" in run.json["estimate"]
    assert "storms may come at other times" in " ".join(run.err.split())


@pytest.mark.parametrize(
    ("top", "word"),
    [
        ("latitude,longitude,time,wind_speed_m_s,lwc_g_m3\n", "station"),
        ("latitude,longitude,valid_time,si10,lwc_g_m3\n", "cell"),
    ],
)
def test_a_station_is_not_called_a_cell(airhes, tmp_path, top, word):
    (tmp_path / "a.csv").write_text(top + "".join(f"-20.5,-70,2024-06-01 0{hour}:00,5,0.2\n" for hour in range(6)))
    assert f"The {word} used is at latitude -20.500" in airhes("run", "fog-1", "--weather", "a.csv", *QUICK).err
