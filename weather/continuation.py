"""Simulated weather that goes on from the present."""

import numpy as np
import xarray as xr

from .dataset import Array, at_height
from .synthetic import STREAMS, Climate, Noise, heights_m, realise

#: Of this many states of the climate for each member, the one most like the present is kept.
_CANDIDATES = 500
_MATCHED = ("wind_speed_m_s", "lwc_g_m3", "temperature_c")


def continuations(climate: Climate, present: xr.Dataset, height_m: float, time: Array, count: int) -> list[xr.Dataset]:
    """An ensemble of simulated weather that starts like the last sample of a record.

    It stands in for a forecast. Many states of the generator are drawn, and each member goes on from one of those that
    are most like the present in wind, cloud water and temperature (an analogue method).

    Parameters
    ----------
    climate
        The statistics of the weather.
    present
        A record, of which only the last sample is used.
    height_m
        The height at which the states are compared, in m above ground.
    time
        The members' stamps. If they follow that sample in the climate's steps, they have exactly its persistence.
    count
        How many members to give.

    Returns
    -------
    list of xarray.Dataset
        The members, with the closest first.
    """
    now = present["time"].values[-1:]
    samples = count * _CANDIDATES
    states = Noise(climate.seed + 2**32, samples, step_h=np.inf)  # With an infinite step, they are independent.
    candidates = realise(climate, now.repeat(samples), np.array([height_m]), states)
    closest = np.argsort(_distances(candidates, present, height_m))[:count]
    scores = {stream: states.series(stream, 0) for stream in STREAMS}
    members = []
    for number, state in enumerate(closest):
        first = {stream: float(values[state]) for stream, values in scores.items()}
        noise = Noise((climate.seed + 2) * 2**32 + number, len(time) + 1, climate.step_h, first)
        from_now = realise(climate, np.append(now, time), heights_m(climate), noise)
        members.append(from_now.isel(time=slice(1, None)))
    return members


def _distances(candidates: xr.Dataset, present: xr.Dataset, height_m: float) -> Array:
    """Each candidate's sum of squared standard scores, plus 1 if only one of the two is in cloud."""
    distances = np.zeros(candidates.sizes["time"])
    for name in _MATCHED:
        values = candidates[name].values[:, 0]
        observed = at_height(present, name, height_m)[-1]
        if not np.ptp(values) or not np.isfinite(observed):
            continue
        distances += ((values - observed) / values.std()) ** 2
        if name == "lwc_g_m3":
            distances += (values > 0) != (observed > 1e-3)
    return distances
