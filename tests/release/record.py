"""Makes a release's folder from its commit. Run as `python -m tests.release.record COMMIT`."""

import io
import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import xarray as xr

import scenarios
import weather
from tests.weather.open_meteo import Feed

from . import surface
from .common import CACHED_RUN, KINDS, STUDIES, crashing_plant, plant, printed, site, study

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]


def record(commit):
    name = _git("rev-parse", "--short=7", f"{commit}^{{commit}}").decode().strip()
    with tempfile.TemporaryDirectory() as scratch:
        tree, files = Path(scratch, "tree"), Path(scratch, "files")
        archive = _git("archive", "--format=zip", name, ":!tests", ":!docs")
        zipfile.ZipFile(io.BytesIO(archive)).extractall(tree)
        files.mkdir()
        command = [sys.executable, "-c", "from tests.release.record import write; write()"]
        subprocess.run(command, cwd=files, env=os.environ | {"PYTHONPATH": f"{tree}{os.pathsep}{ROOT}"}, check=True)
        for path in filter(Path.is_file, files.rglob("*")):
            assert not any(os.fsencode(place) in path.read_bytes() for place in (scratch, ROOT)), f"{path} holds a path"
        shutil.rmtree(HERE / name, ignore_errors=True)
        shutil.copytree(files, HERE / name)


def write():
    """Fill the present folder. This runs with the release's packages."""
    assert not Path(scenarios.__file__).is_relative_to(ROOT)
    for kind, preset in KINDS.items():
        _write(f"{kind}.toml", scenarios.load(preset).to_toml())
    printed("init init.toml")

    printed("run pilot-3 --set weather.years=0.03 --set weather.step_h=6 --set control.vd_m_s=12 --out result")
    _write("result/report.html", "<!doctype html><title>The report is left out, for its size.</title>\n")

    # Four of the twin's blocks, so that it goes on from a stored state, and not from the start.
    climate = plant({"weather.years": 0.27, "weather.step_h": 6, "weather.mean_wind_m_s": 12})
    weather.save_site(climate.load_weather().sel(height=[1000, 1500, 2400], method="nearest"), "site.nc")

    whole = plant().simulate(site()).series
    aground = whole["time"].values[1:][whole["mode"].values[:-1] == "grounded"]
    _write("state.json", plant().simulate(site(), until=aground[len(aground) // 2]).state.to_json())

    Path("checkpoints").mkdir()
    for name in STUDIES:
        study(name, f"checkpoints/{name}.jsonl")

    # The mesh tears, and is mended. Its alert is open in the state from which the twin goes on.
    sound = plant().simulate(site(), until="2001-01-28")
    torn = plant({"plant.efficiency_factor": 0.5}).simulate(site(), state=sound.state, until="2001-02-12")
    parts = [sound.series, torn.series, plant().simulate(site(), state=torn.state).series]
    log = xr.concat(parts, "time")[["mode", "water_m3_per_h"]].to_dataframe()
    log["water_m3_per_h"] *= np.random.default_rng(1).lognormal(0, 0.1, len(log))
    lines = ["# A simulated log.\n", *log.to_csv(float_format="%.3g", lineterminator="\n").splitlines(True)]
    _write("log.csv", "".join(lines[:-20]))
    summary = scenarios.monitor(plant(), "log.csv", site(), state="twin").summary
    _write("log.csv", "".join(lines))
    kept = {key: summary[key] for key in ("alerts", "new_rows", "hours", "water_m3", "expected_water_m3", "noise_pct")}
    _write("twin.json", json.dumps(kept, indent=1, default=str) + "\n")

    lines = surface.LINES
    if "practical-pilot" in scenarios.presets():
        _write_practical()
        _write_places()
        _write_forecast()
        lines = [*lines, *surface.PRACTICAL_LINES]

    files = Path.cwd()
    os.chdir(shutil.copytree(files, files.parent / "copy"))
    offered = {
        "names": surface.names(),
        "commands": surface.commands(),
        "presets": list(scenarios.presets()),
        "defaults": {kind: surface.defaults(kind) for kind in KINDS},
        "json": {line: surface.json_paths(line) for line in lines},
    }
    _write(files / "surface.json", json.dumps(offered, separators=(",", ":")) + "\n")


def _write_practical():
    """A plant of practical hardware, and its state while it is being replaced after a crash."""
    _write("practical.toml", scenarios.load("practical-pilot").to_toml())
    events = crashing_plant().simulate(site()).events
    crash = events[events["event"] == "loss"]["time"].iloc[0]
    stopped = crashing_plant().simulate(site(), until=crash + np.timedelta64(2, "D"))
    _write("practical-state.json", stopped.state.to_json())


def _write_places():
    """A site prepared from a station's table, and the cache of a year from the stand-in for Open-Meteo."""
    hours = np.arange("2001-01-01", "2001-01-11", 3, dtype="M8[h]")
    rows = [f"{hour}:00,{3 + row % 5},14,{500 if row % 3 else 5000}\n" for row, hour in enumerate(hours)]
    _write("station.csv", "".join(["time,wind (m/s),temperature (C),ceiling (m)\n", *rows]))
    weather.save_site(weather.read(weather.Source(files=("station.csv",), table_height_m=10)), "station-site.nc")

    with Feed().serving() as feed:
        feed.wind = lambda time, altitude_m, member: np.full(len(time), 4 + altitude_m / 400)
        os.environ.update(AIRHES_OPEN_METEO_URL=feed.url, AIRHES_CACHE="cache", no_proxy="127.0.0.1")
        described = printed(CACHED_RUN)
    _write("cached-run.json", json.dumps({key: described[key] for key in ("hours", "water_m3")}) + "\n")
    for lock in Path("cache").rglob(".*"):
        lock.unlink()


def _write_forecast():
    """Two days from the log's end, with a storm on the second."""
    hours = site()["time"].values[-1].astype("M8[h]") + np.arange(48)
    rows = [f"{hour}:00,{8 if row < 24 else 30},0.3,10\n" for row, hour in enumerate(hours)]
    _write("forecast.csv", "".join(["time,wind (m/s),lwc (g/m3),temperature (C)\n", *rows]))


def _write(path, text):
    Path(path).write_text(text, "utf-8", newline="\n")


def _git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout


if __name__ == "__main__":
    record(*sys.argv[1:])
