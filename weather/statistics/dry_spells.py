"""Whether a fitted climate has a record's dry spells and monthly spread, on which the size of a tank rests."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..dataset import Array, at_height
from ..synthetic import Climate, Noise, realise
from ..timeline import durations_s, usual_step_s
from .layer import CLOUD_G_M3
from .persistence import spells_h

#: One more record from the same climate lies outside the range of this many one time in ten.
_DRAWS = 19
_MOST_SAMPLES = 180_000
#: A smaller factor between the record and the fit's median does not count as a miss.
_SLACK = 1.25
_FEWEST_MONTHS = 6
_HALF_A_MONTH_H = 360


@dataclass(frozen=True)
class Check:
    """A figure of a record, and its range over simulated records with the same dates and gaps."""

    record: float
    low: float
    median: float
    high: float

    @property
    def is_met(self) -> bool:
        return self.low <= self.record <= self.high or self.median / _SLACK <= self.record <= self.median * _SLACK


def rhythm(time: Array, wind: Array, lwc: Array) -> dict[str, float]:
    """The usual dry spell is that in which a dry hour lies, on average. A gap ends a spell."""
    spells = spells_h(time, lwc < CLOUD_G_M3)
    hours = durations_s(time) / 3600
    found = {}
    found["usual_dry_spell_h"] = float(spells @ spells / spells.sum()) if len(spells) else 0.0
    found["longest_dry_spell_h"] = float(spells.max(initial=0))
    month = (time.astype("datetime64[M]") - time[0].astype("datetime64[M]")).astype(int)
    known_h = np.bincount(month, hours)
    water = np.bincount(month, hours * wind * lwc)
    flux = water[known_h >= _HALF_A_MONTH_H] / known_h[known_h >= _HALF_A_MONTH_H]
    if len(flux) >= _FEWEST_MONTHS:
        found["monthly_spread_pct"] = float(100 * flux.std() / flux.mean()) if flux.any() else 0.0
    return found


def check_rhythm(weather: xr.Dataset, climate: Climate) -> dict[str, Check]:
    """At the reference height, on samples an hour or more apart: at most about 20 hourly years of them."""
    time = weather["time"].values
    height_m = climate.reference_height_m
    step = np.timedelta64(max(usual_step_s(time), 3600), "s")
    slots, kept = np.unique((time - time[0]) // step, return_index=True)
    slots, kept = slots[slots < _MOST_SAMPLES], kept[slots < _MOST_SAMPLES]
    grid = time[0] + step * np.arange(slots[-1] + 1)

    def measure(record: xr.Dataset, samples: Array) -> dict[str, float]:
        return rhythm(
            grid[slots], *(at_height(record, name, height_m)[samples] for name in ("wind_speed_m_s", "lwc_g_m3"))
        )

    noises = (Noise(seed, len(grid), float(step / np.timedelta64(1, "h"))) for seed in range(_DRAWS))
    drawn = [measure(realise(climate, grid, np.array([height_m]), noise), slots) for noise in noises]
    return {
        name: Check(value, *np.quantile([each[name] for each in drawn], [0, 0.5, 1]).tolist())
        for name, value in measure(weather, kept).items()
    }
