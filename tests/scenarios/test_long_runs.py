"""A long run is not held in memory. It must give what it would if it were."""

import copy
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
import sim.engine.atmosphere
import sim.series
import sim.simulation
import weather.netcdf
import weather.synthetic
from airhes_base.lazy_arrays import is_lazy
from scenarios.views import spreadsheet

SHORT = {"weather.years": 0.3, "plant.hardware": "practical", "report.findings": False}


@pytest.fixture
def make_long(monkeypatch):
    """From the call on, a thousand samples count as long."""
    monkeypatch.setattr(sim.engine.atmosphere, "CHUNK_SAMPLES", 500)
    monkeypatch.setattr(weather.netcdf, "_CHUNK", 700)
    monkeypatch.setattr(spreadsheet, "_ROWS_AT_ONCE", 900)
    modules = weather.synthetic, sim.simulation, sim.series
    return lambda: [monkeypatch.setattr(module, "LONG", 1000) for module in modules]


def test_long_weather_is_the_same_however_it_is_read(make_long):
    scenario = scenarios.load("temperate-storms", SHORT)
    held = scenario.load_weather()
    make_long()
    long = scenario.load_weather()
    for picks in (
        {"time": slice(2000, 30, -7)},
        {"time": [5, 3, 1900], "height": -2},
        {"time": -1, "height": slice(2, 9, 3)},
        {"time": slice(9, 9)},
    ):
        xr.testing.assert_identical(long.isel(picks), held.isel(picks))
    assert is_lazy(long.variables["lwc_g_m3"])
    xr.testing.assert_identical(pickle.loads(pickle.dumps(long)), held)
    long["lwc_g_m3"].values[:] = 0
    assert scenario.simulate(long).summary["water_m3"] == 0


def test_a_long_run_writes_the_same_folder(make_long, tmp_path):
    scenario = scenarios.load("temperate-storms", SHORT | {"report.bridge": False})
    scenarios.assess(scenario).save(tmp_path / "held")
    make_long()
    (long := scenarios.assess(scenario)).save(tmp_path / "long")
    assert is_lazy(long.weather.variables["wind_speed_m_s"]) and is_lazy(long.result.series.variables["height_m"])
    for name in ("series.csv", "events.csv", "summary.json"):
        assert (tmp_path / "long" / name).read_bytes() == (tmp_path / "held" / name).read_bytes()
    xr.testing.assert_identical(*(xr.load_dataset(tmp_path / each / "series.nc") for each in ("long", "held")))


def test_a_long_series_keeps_its_gaps_and_can_be_copied(make_long):
    scenario = scenarios.load("temperate-storms", SHORT)
    record = scenario.load_weather()
    record["wind_speed_m_s"][np.r_[:520, 990:1600, 2000]] = np.nan
    held = scenario.simulate(record).series
    make_long()
    result = scenario.simulate(record)
    for time in (slice(None), slice(100), slice(980, 1700, 3), 2000):
        xr.testing.assert_identical(result.series.isel(time=time), held.isel(time=time))
    xr.testing.assert_identical(copy.deepcopy(scenario.simulate(record)).series, held)


def test_a_table_is_written_as_pandas_would(tmp_path):
    table = pd.DataFrame(
        {
            "a, b": [1 / 3, np.nan, -np.inf],
            "same": 1e-7,
            "wide": [1e22, -0.5, 123456789.0],
            "count": [1, 20, 10**12],
            "is": [True, False, True],
            "text": ['say "5 %s"', None, "two\nlines, maintenance"],
        }
    )
    spreadsheet.write_csv({name: column.to_numpy() for name, column in table.items()}, tmp_path / "table.csv")
    expected = table.to_csv(index=False, float_format="%.8g", lineterminator="\n")
    assert (tmp_path / "table.csv").read_text() == expected
