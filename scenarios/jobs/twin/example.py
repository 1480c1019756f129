"""A worked example: the simulated log of a plant that is poorer than its design, and whose mesh tears."""

from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from weather import at_height, save_site
from weather.continuation import continuations
from weather.synthetic import Noise

from ...definition.loading import load
from ...definition.scenario import Scenario
from ...errors import ScenarioError

#: The plant's true efficiency factor, and the share of its catch that it loses on the day when its mesh tears.
EFFICIENCY = 0.8
TORN_SHARE = 0.35
TORN_ON = "2001-08-10"
FILES = (
    "plant.toml",
    "simulated-weather.nc",
    "simulated-first-months.csv",
    "simulated-log.csv",
    "simulated-forecast.csv",
)
_SITE = "coastal-desert"
_CALIBRATED_UNTIL = "2001-07-01"
_UNTIL = "2001-09-01"
_MEMBERS = 10
_FORECAST_H = 72
#: A gale: the hour of its peak, by how much the members differ on that, and its width.
_GALE_AT_H = 44
_GALE_SPREAD_H = 3
_GALE_WIDTH_H = 5


def with_noise(series: xr.Dataset, seed: int, water_pct: float = 15.0) -> pd.DataFrame:
    """Turn a run's series into a log, with a sensor's errors.

    The water has `water_pct` of error that is new each hour, and half as much that persists for about 12 hours.
    """
    log = series[["mode", "height_m", "tension_n", "water_m3_per_h"]].to_dataframe()
    noise = Noise(seed + 2**40, len(log), step_h=1.0)
    log["water_m3_per_h"] *= noise.lognormal("lwc", 0, water_pct) * noise.lognormal("cloud", 12, water_pct / 2)
    log["tension_n"] *= noise.lognormal("wind", 0, 3)
    log["height_m"] *= noise.lognormal("base", 0, 0.5)
    return log[np.isfinite(log["water_m3_per_h"])]


def _forecast(scenario: Scenario, past: xr.Dataset) -> pd.DataFrame:
    """Members at the working height that go on from the past weather, with a gale on the second day."""
    hours = np.arange(_FORECAST_H)
    time = np.datetime64(_UNTIL, "s") + hours * np.timedelta64(3600, "s")
    height_m = scenario.working_height_m
    random = np.random.default_rng(1)
    tables = {}
    for number, member in enumerate(continuations(scenario.weather, past, height_m, time, _MEMBERS)):
        columns = {name: at_height(member, name, height_m) for name in ("wind_speed_m_s", "lwc_g_m3", "temperature_c")}
        peak_h = random.normal(_GALE_AT_H, _GALE_SPREAD_H)
        gale = np.exp(-0.5 * ((hours - peak_h) / _GALE_WIDTH_H) ** 2)
        columns["wind_speed_m_s"] += 0.8 * scenario.control.vd_m_s * gale
        tables[number] = pd.DataFrame(columns, pd.Index(time, name="time"))
    return pd.concat(tables, names=["member"]).reset_index("member")


def write_example(folder: Path) -> list[Path]:
    """Write the example's scenario, weather, logs and forecast into a folder, and return their paths."""
    paths = [folder / name for name in FILES]
    scenario_file, weather_file, early_file, log_file, forecast_file = paths
    taken = [path for path in paths if path.exists()]
    if taken:
        raise ScenarioError(f"{taken[0]} exists, and is left alone. Give another folder.")
    sound = load(_SITE, {"plant.efficiency_factor": EFFICIENCY})
    weather = sound.load_weather().sel(time=slice(np.datetime64(_UNTIL) - np.timedelta64(1, "s")))
    before = sound.simulate(weather, until=TORN_ON)
    torn = sound.changed({"plant.efficiency_factor": EFFICIENCY * (1 - TORN_SHARE)})
    after = torn.simulate(weather, state=before.state)
    log = with_noise(xr.concat([before.series, after.series], "time"), seed=2)
    save_site(weather, weather_file)
    scenario_file.write_text(f'base = "{_SITE}"\n\n[weather]\nfiles = ["{weather_file.name}"]\n', "utf-8")
    tables = {early_file: log[log.index < _CALIBRATED_UNTIL], log_file: log, forecast_file: _forecast(sound, weather)}
    for path, rows in tables.items():
        text = rows.to_csv(float_format="%.5g", date_format="%Y-%m-%dT%H:%MZ", lineterminator="\n")
        path.write_text(f"# Simulated by airhes. No plant measured this.\n{text}", "utf-8")
    return paths
