import numpy as np
import xarray as xr

from tests.helpers import QUICK
from tests.weather import gridded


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


def test_a_map_of_nets_has_no_safety_factor(airhes, tmp_path):
    gridded.era5().to_netcdf(tmp_path / "levels.nc")
    gridded.era5_ground().to_netcdf(tmp_path / "ground.nc")
    outcome = airhes("map", "fog-net", "--weather", "*.nc", "--hill", 800, "--out", "out")
    assert outcome.code == 0 and "Of 9 cells, the best is" in outcome.out
    report = (tmp_path / "out/report.html").read_text("utf-8")
    assert "Availability" in report and "afety factor" not in report
