"""A seeded weather generator on time and height.

Each quantity follows its own first-order autoregressive Gaussian series, mapped onto its distribution. So the wind
is exactly Weibull at any time of day and year, whatever its persistence.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import gamma
from typing import NamedTuple

import numpy as np
import scipy
import xarray as xr

from airhes_base.arguments import checked
from airhes_base.keys import bounded, key
from airhes_base.lazy_arrays import LONG, lazy

from .atmosphere import ZERO_C_IN_K, pressure_above_pa
from .dataset import MAX_YEARS, Array, Floats, WeatherError, assemble, check_size

DAYS_PER_YEAR = 365.2425
STREAMS = ("wind", "cloud", "base", "thickness", "lwc", "temperature")
_TEMPERATURE_PERSISTENCE_H = 72.0
_LEVELS_M = (2, 10, 50, 100, 200, 400, 600, 900, 1200, 1500, 1800, 2100, 2400, 2700, 3000, 3500)


@checked(WeatherError)
@bounded(WeatherError)
@dataclass(frozen=True, kw_only=True)
class Climate:
    """The statistics of the weather that `generate` simulates.

    Every field is also a key of the table `[weather]` in a scenario file, and is described where it is declared and in
    the manual's list of keys. `fit` finds them for a real record. The defaults are the climate that the closed form
    assumes: a Rayleigh wind of 10 m/s, with no cycles, shear, frost or correlation of wind and cloud.

    Raises
    ------
    WeatherError
        If a value is outside the bounds of its key.
    """

    years: float = key(1.0, "Length of the record, in calendar years", gt=0, le=MAX_YEARS)
    seed: int = key(1, "The same seed gives the same weather", ge=0)
    start_year: int = key(2001, "The record starts on 1 January of this year", ge=1000, le=8000)
    step_h: float = key(1.0, "Time between samples", ge=1 / 60, le=24)
    reference_height_m: float = key(1500.0, "Height at which wind, temperature and density are given", ge=0.01, le=2e4)
    mean_wind_m_s: float = key(10.0, "Mean wind at the reference height", gt=0, le=60)
    weibull_shape: float = key(2.0, "Weibull shape of the wind; 2 is Rayleigh", ge=1, le=20)
    wind_persistence_h: float = key(12.0, "Time in which the wind's correlation falls to 1/e", ge=0, le=8760)
    shear_exponent: float = key(0.0, "Wind grows as height to this power", ge=-1, le=1)
    wind_seasonal_pct: float = key(0.0, "Seasonal swing of the mean wind, to each side", ge=0, lt=100)
    wind_peak_day: float = key(15.0, "Day of the year with the most wind", ge=0, le=366)
    wind_daily_pct: float = key(0.0, "Daily swing of the mean wind, to each side", ge=0, lt=100)
    wind_peak_hour: float = key(15.0, "Hour (UTC) with the most wind", ge=0, le=24)
    cloud_cover_pct: float = key(67.0, "Share of the time with a cloud layer", ge=0, le=100)
    cloud_persistence_h: float = key(12.0, "Time in which the cloud's correlation falls to 1/e", ge=0, le=8760)
    cloud_seasonal_pct: float = key(0.0, "Seasonal swing of the cover, in points to each side", ge=0, le=50)
    cloud_peak_day: float = key(15.0, "Day of the year with the most cloud", ge=0, le=366)
    cloud_daily_pct: float = key(0.0, "Daily swing of the cover, in points to each side", ge=0, le=50)
    cloud_peak_hour: float = key(5.0, "Hour (UTC) with the most cloud", ge=0, le=24)
    wind_cloud_correlation: float = key(0.0, "Correlation of the series behind wind and cloud", ge=-1, le=1)
    cloud_base_m: float = key(1300.0, "Mean height of the cloud's base", ge=0, le=20000)
    cloud_base_spread_m: float = key(0.0, "Standard deviation of the base", ge=0, le=3000)
    cloud_thickness_m: float = key(2200.0, "Mean thickness of the cloud", gt=0, le=10000)
    cloud_thickness_spread_pct: float = key(0.0, "Standard deviation of the thickness over its mean", ge=0, le=200)
    lwc_g_m3: float = key(0.3, "Mean liquid water content inside cloud", ge=0, le=10)
    lwc_spread_pct: float = key(0.0, "Standard deviation of that content in time, over its mean", ge=0, le=300)
    lwc_rise: float = key(0.0, "0: the same from base to top; 1: rising from nothing at the base", ge=0, le=1)
    temperature_c: float = key(15.0, "Mean temperature at the reference height", ge=-60, le=50)
    temperature_seasonal_c: float = key(0.0, "Seasonal swing of the temperature, to each side", ge=0, le=40)
    temperature_peak_day: float = key(200.0, "Warmest day of the year", ge=0, le=366)
    temperature_spread_c: float = key(0.0, "Standard deviation of the temperature about its season", ge=0, le=15)
    lapse_c_per_km: float = key(6.5, "Fall of temperature with height", ge=-10, le=10)
    air_density_kg_m3: float = key(1.0, "Air density at the reference height and the mean temperature", gt=0, le=100)
    estimate: str | None = key(None, "What was only estimated in the record to which these keys were fitted")


@checked(WeatherError)
def generate(climate: Climate) -> xr.Dataset:
    """Simulate weather with the statistics of a climate.

    Parameters
    ----------
    climate
        The statistics, the length of the record and the seed. A longer record from the same seed starts with the
        shorter one.

    Returns
    -------
    xarray.Dataset
        A weather record on (time, height), with the attribute `simulated`. The values of a long one are worked out
        when they are first read.

    Raises
    ------
    WeatherError
        If the cycles would take the cloud cover outside 0 to 100 %, or the record would be too large.

    Notes
    -----
    Each quantity is driven by a first-order autoregressive series of standard normal scores, whose autocorrelation is
    ``exp(-lag / persistence)``. The wind is the Weibull quantile of its score. There is a cloud layer when the cloud's
    score passes the threshold that gives the cover; that score is correlated with the wind's (a Gaussian copula). The
    layer's base is normal, and its thickness and water content are lognormal.

    Examples
    --------
    >>> import weather
    >>> record = weather.generate(weather.Climate(mean_wind_m_s=7, years=2, seed=3))
    >>> record.sizes["time"]
    17520
    """
    swing = climate.cloud_seasonal_pct + climate.cloud_daily_pct
    if swing > min(climate.cloud_cover_pct, 100 - climate.cloud_cover_pct) + 1e-9:
        raise WeatherError(
            f"a cloud cover of {climate.cloud_cover_pct:g} % cannot swing by {swing:g} points and stay within 0 to "
            "100 %. Lower weather.cloud_seasonal_pct or weather.cloud_daily_pct."
        )
    heights = heights_m(climate)
    time = _stamps(climate, len(heights))
    noise = Noise(climate.seed, len(time), climate.step_h)
    return realise(climate, time, heights, noise)


class Noise:
    """Independent first-order autoregressive series of normal scores, with one seeded stream for each quantity.

    `first` gives the value at which a stream starts. Without it, the start is drawn too.
    """

    def __init__(self, seed: int, samples: int, step_h: float, first: dict[str, float] | None = None) -> None:
        self.seed = seed
        self.samples = samples
        self.step_h = step_h
        self.first = first or {}

    def series(self, stream: str, persistence_h: float) -> Array:
        """``x[i] = r x[i-1] + sqrt(1 - r**2) e[i]``, with ``r = exp(-step / persistence)`` and white noise `e`."""
        values = np.random.default_rng([self.seed, STREAMS.index(stream)]).standard_normal(self.samples)
        correlation = np.exp(-self.step_h / persistence_h) if persistence_h else 0.0
        values[0] = self.first.get(stream, values[0])
        values[1:] *= np.sqrt(1 - correlation**2)
        lag = 1
        # The recurrence, without a loop over samples: each pass doubles the number of earlier values that are added.
        while lag < self.samples and correlation > 1e-17:
            values[lag:] += correlation * values[:-lag]
            lag = 2 * lag
            correlation = correlation**2
        return values

    def lognormal(self, stream: str, persistence_h: float, spread_pct: float) -> Floats:
        """A lognormal series with a mean of 1 and this coefficient of variation."""
        if spread_pct == 0:
            return 1.0
        return lognormal(self.series(stream, persistence_h), spread_pct)


def lognormal(normal_score: Array, spread_pct: float) -> Array:
    """The lognormal value, with a mean of 1 and this coefficient of variation, at a standard normal score."""
    variance = np.log1p((spread_pct / 100) ** 2)
    return np.exp(np.sqrt(variance) * normal_score - variance / 2)


def seasonal(time: Array, peak_day: float) -> Array:
    """A cosine over the year, 1 on the peak day."""
    days = (time - np.datetime64("2001-01-01")) / np.timedelta64(1, "D")
    return np.cos(2 * np.pi * (days - peak_day) / DAYS_PER_YEAR)


def daily(time: Array, peak_hour: float) -> Array:
    """A cosine over the day, 1 at the peak hour."""
    hours = (time - np.datetime64("2001-01-01")) / np.timedelta64(1, "h")
    return np.cos(2 * np.pi * (hours - peak_hour) / 24)


def wind_scale_m_s(climate: Climate, time: Array) -> Floats:
    """Weibull scale at the reference height, through its cycles."""
    scale: Floats = climate.mean_wind_m_s / gamma(1 + 1 / climate.weibull_shape)
    if climate.wind_seasonal_pct or climate.wind_daily_pct:
        scale = scale * (1 + climate.wind_seasonal_pct / 100 * seasonal(time, climate.wind_peak_day))
        scale = scale * (1 + climate.wind_daily_pct / 100 * daily(time, climate.wind_peak_hour))
    return scale


def weibull_wind(normal_score: Floats, scale_m_s: Floats, shape: float) -> Floats:
    """The wind in m/s with the same quantile as a standard normal score `z`: ``scale * (-ln Phi(-z)) ** (1/shape)``."""
    return scale_m_s * (-scipy.special.log_ndtr(-normal_score)) ** (1 / shape)


def cloud_chance(climate: Climate, time: Array) -> Floats:
    """Probability of a cloud layer, through its cycles."""
    cover: Floats = climate.cloud_cover_pct
    if climate.cloud_seasonal_pct or climate.cloud_daily_pct:
        cover = cover + climate.cloud_seasonal_pct * seasonal(time, climate.cloud_peak_day)
        cover = cover + climate.cloud_daily_pct * daily(time, climate.cloud_peak_hour)
    return cover / 100


def realise(climate: Climate, time: Array, heights: Array, noise: Noise) -> xr.Dataset:
    """The weather that these Gaussian series give. Of a long record, only the series are held, not their levels."""
    drivers = _drivers(climate, time, noise)
    shape = (len(time), len(heights))
    fields = {}
    for name, profile in _PROFILES.items():
        read = partial(_field, profile, climate, drivers, heights)
        if len(time) > LONG:
            fields[name] = lazy(shape, np.float32, read, cache=True)
        else:
            fields[name] = read(range(len(time)), range(len(heights)))
    note = "The weather is simulated from a statistical climate. It is no measurement of any place."
    source = f"simulated weather, seed {noise.seed}"
    return assemble(
        time,
        heights,
        fields,
        source,
        [note],
        simulated=1,
        instants_s=round(climate.step_h * 3600),
        estimate=climate.estimate or None,
    )


class Drivers(NamedTuple):
    """What makes the weather at all heights. Each is a series over time, or one number."""

    wind_m_s: Floats
    is_cloudy: Floats
    base_m: Floats
    thickness_m: Floats
    lwc_g_m3: Floats
    temperature_c: Floats


def _drivers(climate: Climate, time: Array, noise: Noise) -> Drivers:
    wind_score = noise.series("wind", climate.wind_persistence_h)
    wind = weibull_wind(wind_score, wind_scale_m_s(climate, time), climate.weibull_shape)

    correlation = climate.wind_cloud_correlation
    own_score = noise.series("cloud", climate.cloud_persistence_h)
    cloud_score = correlation * wind_score + np.sqrt(1 - correlation**2) * own_score
    is_cloudy = scipy.special.ndtr(-cloud_score) < cloud_chance(climate, time)
    base: Floats = climate.cloud_base_m
    if climate.cloud_base_spread_m:
        base = np.maximum(base + climate.cloud_base_spread_m * noise.series("base", climate.cloud_persistence_h), 0)
    thickness = climate.cloud_thickness_m * noise.lognormal(
        "thickness", climate.cloud_persistence_h, climate.cloud_thickness_spread_pct
    )
    lwc = climate.lwc_g_m3 * noise.lognormal("lwc", climate.cloud_persistence_h / 2, climate.lwc_spread_pct)

    temperature: Floats = climate.temperature_c
    if climate.temperature_seasonal_c or climate.temperature_spread_c:
        temperature = temperature + climate.temperature_seasonal_c * seasonal(time, climate.temperature_peak_day)
        temperature += climate.temperature_spread_c * noise.series("temperature", _TEMPERATURE_PERSISTENCE_H)
    return Drivers(wind, is_cloudy, base, thickness, lwc, temperature)


def _wind_m_s(climate: Climate, now: Drivers, height_m: float) -> Floats:
    return now.wind_m_s * (height_m / climate.reference_height_m) ** climate.shear_exponent


def _place_in_cloud(now: Drivers, height_m: float) -> tuple[Floats, Floats]:
    """The share of the way from the cloud's base to its top, and whether that is in cloud."""
    depth = (height_m - now.base_m) / now.thickness_m
    return depth, now.is_cloudy & (depth >= 0) & (depth <= 1)


def lwc_at_g_m3(climate: Climate, now: Drivers, height_m: float) -> Floats:
    depth, inside = _place_in_cloud(now, height_m)
    return inside * np.abs(now.lwc_g_m3 * (1 + climate.lwc_rise * (2 * depth - 1)))


def _cloud_fraction(_: Climate, now: Drivers, height_m: float) -> Floats:
    return _place_in_cloud(now, height_m)[1]


def _temperature_c(climate: Climate, now: Drivers, height_m: float) -> Floats:
    return now.temperature_c - climate.lapse_c_per_km * (height_m - climate.reference_height_m) / 1000


def _density_kg_m3(climate: Climate, now: Drivers, height_m: float) -> Floats:
    rise_m = height_m - climate.reference_height_m
    thinning = pressure_above_pa(1.0, climate.temperature_c, rise_m) * (climate.temperature_c + ZERO_C_IN_K)
    return climate.air_density_kg_m3 * thinning / (_temperature_c(climate, now, height_m) + ZERO_C_IN_K)


_PROFILES = {
    "wind_speed_m_s": _wind_m_s,
    "lwc_g_m3": lwc_at_g_m3,
    "cloud_fraction": _cloud_fraction,
    "temperature_c": _temperature_c,
    "air_density_kg_m3": _density_kg_m3,
}


def fields_of(climate: Climate, drivers: Drivers, heights: Array) -> dict[str, Array]:
    """Each variable that some drivers give, on (height, time)."""
    rows = range(len(drivers.wind_m_s))
    levels = range(len(heights))
    return {name: _field(profile, climate, drivers, heights, rows, levels).T for name, profile in _PROFILES.items()}


def _field(profile: Callable, climate: Climate, drivers: Drivers, heights: Array, rows: range, levels: range) -> Array:
    """On (time, height). It lies height by height in memory, as the engine reads it."""
    now = Drivers(*(each[rows.start : rows.stop : rows.step] if np.ndim(each) else each for each in drivers))
    values = np.empty((len(levels), len(rows)), np.float32)
    for row, level in zip(values, levels, strict=True):
        row[:] = profile(climate, now, heights[level])
    return values.T


def _stamps(climate: Climate, levels: int) -> Array:
    start = np.datetime64(f"{climate.start_year:04d}")
    whole, part = divmod(climate.years, 1)
    end = (start + int(whole)).astype("datetime64[s]") + round(part * 365 * 86400)
    step = np.timedelta64(round(climate.step_h * 3600), "s")
    check_size((end - start) / step, levels)
    return np.arange(start.astype("datetime64[s]"), max(end, start + step), step)


def heights_m(climate: Climate) -> Array:
    """Coarse levels, with the reference height, and enough more to resolve the cloud's base and top."""
    base = climate.cloud_base_m
    top = climate.cloud_base_m + climate.cloud_thickness_m
    levels = [*_LEVELS_M, climate.reference_height_m]
    if climate.cloud_base_spread_m or climate.cloud_thickness_spread_pct:
        top += 2 * (climate.cloud_base_spread_m + climate.cloud_thickness_m * climate.cloud_thickness_spread_pct / 100)
        lowest = 100 * np.floor((base - 2 * climate.cloud_base_spread_m) / 100)
        levels += np.arange(lowest, min(top, _LEVELS_M[-1]), 100).tolist()
    else:
        levels += [base - 1, base, top]
        if top < _LEVELS_M[-1]:
            levels.append(top + 1)
    return np.unique([level for level in levels if level >= min(_LEVELS_M[0], climate.reference_height_m)])
