"""Limits, threads, and the NetCDF that is written."""

import subprocess
import sys
import tracemalloc

import netCDF4
import numpy as np
import pytest
import xarray as xr

import weather
from sim.twin.reading import LogFormat, read_telemetry
from tests.helpers import ROOT, even_weather
from tests.weather import gridded
from weather import WeatherError
from weather.netcdf import write_netcdf


def sparse(path, times, heights, **attrs):
    """A few kB on disk, whatever its dimensions."""
    with netCDF4.Dataset(path, "w") as file:
        file.setncatts(attrs)
        for name, size, unit in (("time", times, "hours since 2000-01-01"), ("height", heights, "m")):
            file.createDimension(name, size)
            axis = file.createVariable(name, "f8", (name,), chunksizes=(10,), zlib=True)
            axis.units = unit
            axis[: min(size, 20_000)] = np.arange(min(size, 20_000))
        file.createVariable("wind_speed", "f4", ("time", "height"), chunksizes=(10, 10)).units = "m s-1"
    return path


@pytest.mark.parametrize("attrs", [{}, {"airhes_format": "airhes-site"}])
@pytest.mark.parametrize(
    ("times", "heights", "limit"), [(2 * 10**9, 10, "10,000,000"), (20_000, 20_000, "250,000,000")]
)
def test_a_file_past_a_limit_is_refused_from_its_dimensions(times, heights, limit, attrs, tmp_path):
    file = sparse(tmp_path / "big.nc", times, heights, **attrs)
    weather.read  # noqa: B018 - imported before memory is counted
    tracemalloc.start()
    try:
        with pytest.raises(WeatherError, match=f"limit.* {limit}"):
            weather.read(file)
        assert tracemalloc.get_traced_memory()[1] < 50e6
    finally:
        tracemalloc.stop()


def test_telemetry_past_the_limit_is_refused_and_not_written_over(tmp_path):
    file = sparse(tmp_path / "log.nc", 2 * 10**9, 10)
    with pytest.raises(WeatherError, match=r"limit.* 10,000,000"):
        read_telemetry(file, LogFormat())
    with pytest.raises(WeatherError, match="left alone"):
        weather.save_site(even_weather([5]), file)


THREADS = """
import sys, weather
from concurrent.futures import ThreadPoolExecutor

def work(number):
    record = weather.read(sys.argv[1])
    weather.save_site(record, f"{number % 3}.nc")
    return weather.read(f"{number % 3}.nc").equals(record)

sys.setswitchinterval(1e-4)
with ThreadPoolExecutor(4) as pool:
    print(sum(pool.map(work, range(16))))
"""


def test_threads_can_read_and_write_at_once(tmp_path, monkeypatch):
    """In a process of its own, since the fault is a crash."""
    (file,) = gridded.cloudnet(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    done = subprocess.run([sys.executable, "-c", THREADS, file], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stdout.strip()) == (0, "16"), done.stderr


@pytest.mark.parametrize("attrs", [{}, {"title": "Teide", "history": "Measured"}])
def test_a_site_has_bounds_a_title_and_a_history_and_reads_back_as_it_was(attrs, tmp_path):
    record = even_weather([5, 6, 7, 8, 9], hours=[0, 1, 2, 50, 51]).assign_attrs(attrs)
    weather.save_site(record, tmp_path / "site.nc")
    with netCDF4.Dataset(tmp_path / "site.nc") as file:
        hours = (file[file["time"].bounds][:] - file["time"][0]) / 3600
        assert hours.tolist() == [[0, 1], [1, 2], [2, 3], [50, 51], [51, 52]]
        assert file.title and file.history and str(tmp_path) not in file.history
    marked = record.assign_attrs(airhes_format="airhes-site", airhes_format_version=1)
    xr.testing.assert_identical(weather.read(tmp_path / "site.nc"), marked)
    assert "bounds" not in record["time"].attrs


@pytest.mark.parametrize("times", [None, 0, 1])
def test_any_result_can_be_written(times, tmp_path):
    data = even_weather([5, 6]).isel(time=0 if times is None else slice(times))
    write_netcdf(data, tmp_path / "out.nc")
    stored = xr.load_dataset(tmp_path / "out.nc", decode_times=xr.coders.CFDatetimeCoder(time_unit="s"))
    assert ("time_bnds" in stored.coords) == (times is not None) and {"title", "history"} < stored.attrs.keys()
    xr.testing.assert_equal(stored[list(data)], data)
