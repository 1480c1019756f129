"""The air that a plant met while it was aloft, sample by sample."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

import sim
from airhes_model.practical import hourly_gust_m_s
from sim.summary import HOURS_PER_YEAR
from weather.dataset import Array

from ...definition.scenario import Scenario

#: A sample's mean height is that of the flight only if the plant operates for nearly all of it.
_WHOLE_SAMPLE = 0.99


@dataclass(frozen=True)
class Flown:
    """The samples in which the plant operates, is launched or comes down."""

    #: Their places in the record.
    samples: Array
    #: When the tether pulled hardest, and the mean wind then. None for a plant that never flies.
    hardest_pull: tuple[np.datetime64, float] | None
    #: The operating time that each stands for in a mean year.
    hours_per_year: Array
    height_m: Array
    wind_m_s: Array
    #: The record's gust, or where it has none, the gust that is passed once an hour.
    gust_m_s: Array
    #: The mean at the working height, over the whole record.
    density_kg_m3: float
    #: The mean wind while it operates; for a plant that never does, that of the design climate.
    working_wind_m_s: float


def flown_in(scenario: Scenario, result: sim.Result, record: xr.Dataset) -> Flown:
    """Gather the samples of a run in which one plant is off the ground."""
    series = result.series
    samples = np.flatnonzero(series["peak_tension_n"].values > 0)
    time, hours, share, height_m, wind_m_s = (
        series[name].values[samples] for name in ("time", "hours", "operating_share", "height_m", "wind_speed_m_s")
    )
    hours_per_year = hours * share * result.months.weights_at(time) * HOURS_PER_YEAR / result.figures.hours
    height_m = np.where(share > _WHOLE_SAMPLE, height_m, result.figures.mean_height_m or scenario.working_height_m)

    gust_m_s = hourly_gust_m_s(wind_m_s, height_m, scenario.risk.turbulence)
    if "gust_m_s" in record:
        measured_m_s = at_heights(record, "gust_m_s", samples, height_m)
        gust_m_s = np.where(np.isnan(measured_m_s), gust_m_s, np.maximum(measured_m_s, wind_m_s))

    working_wind_m_s = min(scenario.design.mean_wind_m_s, scenario.control.vd_m_s)
    if hours_per_year.any():
        working_wind_m_s = float(np.average(wind_m_s, weights=hours_per_year))
    every = np.arange(record.sizes["time"])
    density = at_heights(record, "air_density_kg_m3", every, np.full(len(every), scenario.working_height_m))
    hardest = np.argmax(series["peak_tension_n"].values[samples]) if len(samples) else None
    return Flown(
        samples=samples,
        hardest_pull=None if hardest is None else (time[hardest], float(wind_m_s[hardest])),
        hours_per_year=hours_per_year,
        height_m=height_m,
        wind_m_s=wind_m_s,
        gust_m_s=gust_m_s,
        density_kg_m3=float(np.nanmean(density)),
        working_wind_m_s=working_wind_m_s,
    )


def at_heights(record: xr.Dataset, name: str, samples: Array, height_m: Array) -> Array:
    """A variable in some samples, each at a height of its own: linear between levels, and level beyond them."""
    levels_m = record["height"].values
    position = np.interp(height_m, levels_m, np.arange(len(levels_m)))
    values = record[name].transpose("time", "height").values
    below = values[samples, np.floor(position).astype(int)].astype(float)
    above = values[samples, np.ceil(position).astype(int)]
    return below + position % 1 * (above - below)
