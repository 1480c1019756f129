import tempfile

import pandas as pd

from tests.weather import gridded

from .timing import benchmark, command_s, in_new_process


@benchmark
def command():
    yield "`airhes --help`", f"{command_s('--help'):.2f} s", "0.5 s"
    yield "`airhes run`, a year with its report", f"{command_s('run'):.1f} s", "5 s"
    yield "`airhes run pilot-3`, with findings", f"{command_s('run', 'pilot-3'):.1f} s", "5 s"


@benchmark
def reading():
    with tempfile.TemporaryDirectory() as folder:
        for month in pd.period_range("2010-01", "2019-12", freq="M"):
            time = pd.date_range(month.start_time, month.end_time, freq="h")
            gridded.era5(time).to_netcdf(f"{folder}/{month}.nc", encoding={name: {"zlib": True} for name in "uvtz"})
        for years, pattern in ((5, "201[0-4]"), (10, "201?")):
            source = f"weather.Source(files=('{folder}/{pattern}-*.nc',), latitude_deg=28.25, longitude_deg=-16.5)"
            seconds, megabytes = in_new_process("import weather", f"weather.read({source})")
            goal = "15 s, 1000 MB" if years == 10 else ""
            yield f"One site from {years} years of monthly ERA5 files", f"{seconds:.1f} s, {megabytes:.0f} MB", goal
