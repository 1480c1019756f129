"""Whether a fitted climate has a record's dry spells and monthly spread, on which the size of a tank rests."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from ..dataset import Array, at_height
from ..synthetic import Climate, Noise, realise
from ..timeline import durations_s, usual_step_s
from .cloud_layer import CLOUD_G_M3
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
        """Whether the record's figure is within the range, or near to its median."""
        is_in_range = self.low <= self.record <= self.high
        return is_in_range or self.median / _SLACK <= self.record <= self.median * _SLACK


def supply_statistics(time: Array, wind: Array, lwc: Array) -> dict[str, float]:
    """How steady a supply of cloud water is.

    Parameters
    ----------
    time
        The stamps, as rising datetime64. A gap in them ends a dry spell.
    wind, lwc
        Wind in m/s and LWC in g/m3 at one height, with none missing.

    Returns
    -------
    dict
        `usual_dry_spell_h` is the mean length of the spell in which a dry hour lies, ``sum(L ** 2) / sum(L)``.
        `longest_dry_spell_h` is the longest. `monthly_spread_pct` is the coefficient of variation of the monthly means
        of wind times LWC; it needs six months that are each at least half known.
    """
    spells = spells_h(time, lwc < CLOUD_G_M3)
    found = {
        "usual_dry_spell_h": float(spells @ spells / spells.sum()) if len(spells) else 0.0,
        "longest_dry_spell_h": float(spells.max(initial=0)),
    }
    hours = durations_s(time) / 3600
    month = (time.astype("datetime64[M]") - time[0].astype("datetime64[M]")).astype(int)
    known_h = np.bincount(month, hours)
    is_counted = known_h >= _HALF_A_MONTH_H
    flux = np.bincount(month, hours * wind * lwc)[is_counted] / known_h[is_counted]
    if len(flux) >= _FEWEST_MONTHS:
        found["monthly_spread_pct"] = float(100 * flux.std() / flux.mean()) if flux.any() else 0.0
    return found


def check_supply(weather: xr.Dataset, climate: Climate) -> dict[str, Check]:
    """Compare a record's `supply_statistics` with those of simulated records that have its dates and gaps.

    Parameters
    ----------
    weather
        A record with cloud water, and with no missing sample. It is thinned to one sample an hour, and cut to about 20
        years of those.
    climate
        The climate that was fitted to it. Both are taken at its reference height.

    Returns
    -------
    dict
        A `Check` for each statistic, by its name.
    """
    time = weather["time"].values
    height_m = climate.reference_height_m
    step = np.timedelta64(max(usual_step_s(time), 3600), "s")
    slots, first_in_slot = np.unique((time - time[0]) // step, return_index=True)
    first_in_slot = first_in_slot[slots < _MOST_SAMPLES]
    slots = slots[slots < _MOST_SAMPLES]
    even_time = time[0] + step * np.arange(slots[-1] + 1)

    def measure(record: xr.Dataset, samples: Array) -> dict[str, float]:
        wind = at_height(record, "wind_speed_m_s", height_m)[samples]
        lwc = at_height(record, "lwc_g_m3", height_m)[samples]
        return supply_statistics(even_time[slots], wind, lwc)

    simulated = []
    for seed in range(_DRAWS):
        noise = Noise(seed, len(even_time), float(step / np.timedelta64(1, "h")))
        simulated.append(measure(realise(climate, even_time, np.array([height_m]), noise), slots))
    checks = {}
    for name, value in measure(weather, first_in_slot).items():
        low, median, high = np.quantile([each[name] for each in simulated], [0, 0.5, 1]).tolist()
        checks[name] = Check(value, low, median, high)
    return checks
