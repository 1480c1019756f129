"""Simulated weather that goes on from the present."""

import numpy as np
import xarray as xr

from .dataset import Array, at_height
from .synthetic import STREAMS, Climate, Noise, heights_m, realise

#: Of this many states of the climate for each member, the one most like the present is kept.
_CANDIDATES = 500
_MATCHED = ("wind_speed_m_s", "lwc_g_m3", "temperature_c")


def continuations(climate: Climate, present: xr.Dataset, height_m: float, time: Array, count: int) -> list[xr.Dataset]:
    """Members on these times, each from a state of the climate that matches the last sample of `present` at a height.

    Stamps that follow that sample by one of the climate's steps give exactly the climate's persistence.
    """
    now = present["time"].values[-1:]
    samples = count * _CANDIDATES
    states = Noise(climate.seed + 2**32, samples, step_h=np.inf)
    candidates = realise(climate, now.repeat(samples), np.array([height_m]), states)
    distance = np.zeros(samples)
    for name in _MATCHED:
        values = candidates[name].values[:, 0]
        seen = at_height(present, name, height_m)[-1]
        if np.ptp(values) and np.isfinite(seen):
            distance += ((values - seen) / values.std()) ** 2 + (name == "lwc_g_m3") * ((values > 0) != (seen > 1e-3))
    scores = {stream: states.series(stream, 0) for stream in STREAMS}
    members = []
    for number, state in enumerate(np.argsort(distance)[:count]):
        first = {stream: float(values[state]) for stream, values in scores.items()}
        noise = Noise((climate.seed + 2) * 2**32 + number, len(time) + 1, climate.step_h, first)
        members.append(realise(climate, np.append(now, time), heights_m(climate), noise).isel(time=slice(1, None)))
    return members
