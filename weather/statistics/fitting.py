"""Fitting the generator to a record."""

from dataclasses import dataclass, field, replace

import numpy as np
import scipy
import xarray as xr

from airhes_base.arguments import checked
from airhes_base.messages import Phrase

from ..dataset import Array, WeatherError, at_height
from ..synthetic import Climate, seasonal, wind_scale_m_s
from ..timeline import usual_step_s
from .bounds import climate_of, within_bounds
from .cloud_fitting import fit_cloud
from .cycles import SEASONAL, Cycles, cycle_keys
from .dry_spells import Check, check_supply
from .persistence import decorrelation_time_h
from .weibull import shape_from_moments

_FEWEST_SAMPLES = 48
#: The highest Weibull shape that the generator takes.
_STEADIEST_SHAPE = 20
_Z_95 = 1.96


@dataclass(frozen=True)
class Fit:
    """A climate for the weather generator, fitted to a record by `fit`.

    Attributes
    ----------
    climate
        Give it to `generate`.
    keys
        The keys of `Climate` that the record tells. The others keep their defaults.
    cannot_tell
        What the record is too short or too poor to tell, in words.
    checks
        The record's dry spells and monthly spread beside the fit's, by name. Nothing was fitted to them, so they are a
        fair test. Each has `record`, `low`, `median`, `high` and `is_met`.
    """

    climate: Climate
    keys: dict[str, float]
    cannot_tell: list[str]
    checks: dict[str, Check] = field(default_factory=dict)


@checked(WeatherError)
def fit(weather: xr.Dataset, height_m: float) -> Fit:
    """Fit the weather generator to a record, so as to simulate more years like it.

    Parameters
    ----------
    weather
        A record of 48 samples or more, at most a day apart. Missing samples are left out.
    height_m
        The plant's working height, in m above ground. The fit is best at and around it.

    Returns
    -------
    Fit
        The climate, with what the record could not tell and how well its dry spells are matched.

    Raises
    ------
    WeatherError
        If the record is too short, does not reach that height, or has a wind that never changes.

    Notes
    -----
    Seasonal and daily cycles are fitted by harmonic regression, and kept only if they are significant. The Weibull
    shape is by the method of moments, after the cycles are taken out. The cloud is reduced to one layer, whose cover,
    correlation with the wind and persistence are matched in turn.

    Examples
    --------
    >>> import weather
    >>> record = weather.generate(weather.Climate(mean_wind_m_s=7, years=3))
    >>> round(weather.fit(record, height_m=1500).climate.mean_wind_m_s)
    7
    """
    levels = weather["height"].values
    if len(levels) > 1 and height_m > levels[-1]:
        raise WeatherError(
            f"the weather reaches only {levels[-1]:g} m above ground. Give a lower ",
            Phrase("--height", "height_m", "working height"),
            ".",
        )
    needed = [at_height(weather, name, height_m) for name in ("wind_speed_m_s", "lwc_g_m3") if name in weather]
    weather = weather.isel(time=np.flatnonzero(np.isfinite(sum(needed))))
    time = weather["time"].values
    if len(time) < _FEWEST_SAMPLES or usual_step_s(time) > 86400:
        raise WeatherError(f"a fit needs {_FEWEST_SAMPLES} samples or more, at most a day apart. Give more weather.")
    cycles = Cycles(time)
    wind = at_height(weather, "wind_speed_m_s", height_m)
    keys = {"reference_height_m": height_m} | _wind_keys(cycles, wind) | _air_keys(cycles, weather, height_m)
    if len(levels) > 1:
        keys |= _profile_keys(weather, height_m)
    notes = cycles.limitations()
    if "lwc_g_m3" in weather:
        notes += fit_cloud(keys, cycles, weather, wind, height_m)
    else:
        notes.append("The record has no cloud water. The cloud is the design climate's, and says nothing of this site.")
    if len(levels) == 1:
        notes.append("The record has one height, so it tells neither the shear nor the cloud's base and top.")
    notes.append(_sampling_error_note(cycles, wind, keys["wind_persistence_h"]))
    keys = {name: float(f"{value:.4g}") for name, value in within_bounds(keys).items()}
    climate = replace(climate_of(keys), estimate=weather.attrs.get("estimate") or None)
    checks = check_supply(weather, climate) if "lwc_g_m3" in weather else {}
    return Fit(climate, keys, notes, checks)


def _wind_keys(cycles: Cycles, wind: Array) -> dict[str, float]:
    """The mean and its cycles; then the Weibull shape and the persistence of what the cycles leave."""
    mean, harmonics = cycles.fit(wind)
    if not mean > 0 or np.ptp(wind) == 0:
        raise WeatherError("the wind never changes, so nothing can be fitted. Check that its sensor worked.")
    keys = {"mean_wind_m_s": mean} | cycle_keys("wind", harmonics, 100 / mean)

    cyclic_mean = wind_scale_m_s(climate_of(keys), cycles.time) * np.ones(len(wind))
    cyclic_mean *= np.average(wind, weights=cycles.hours) / np.average(cyclic_mean, weights=cycles.hours)
    moment_ratio = np.sum(cycles.hours * wind**2) / np.sum(cycles.hours * cyclic_mean**2)
    keys["weibull_shape"] = shape_from_moments(moment_ratio) or _STEADIEST_SHAPE

    quantiles = scipy.stats.rankdata(wind / cyclic_mean) / (len(wind) + 1)
    normal_scores = scipy.special.ndtri(quantiles)
    keys["wind_persistence_h"] = decorrelation_time_h(cycles.time, normal_scores, cycles.step_s)
    return keys


def _air_keys(cycles: Cycles, weather: xr.Dataset, height_m: float) -> dict[str, float]:
    """Temperature, with its season and its spread about that, and density."""
    temperature = at_height(weather, "temperature_c", height_m)
    mean_c, harmonics = cycles.fit(temperature)
    keys = {"temperature_c": mean_c}
    if SEASONAL in harmonics:
        season = harmonics[SEASONAL]
        keys["temperature_seasonal_c"] = season.amplitude
        keys["temperature_peak_day"] = season.peak
        temperature = temperature - season.amplitude * seasonal(cycles.time, season.peak)
    keys["temperature_spread_c"] = np.round(temperature.std(), 2)
    keys["air_density_kg_m3"] = _mean(weather, "air_density_kg_m3", height_m)
    return keys


def _profile_keys(weather: xr.Dataset, height_m: float) -> dict[str, float]:
    """Shear exponent and lapse rate, over a factor of four in height: under a flying plant, and above a low one."""
    low_m = height_m / 4 if height_m > 100 else height_m
    high_m = 4 * low_m
    wind_ratio = _mean(weather, "wind_speed_m_s", high_m) / max(_mean(weather, "wind_speed_m_s", low_m), 1e-3)
    cooling_c = _mean(weather, "temperature_c", low_m) - _mean(weather, "temperature_c", high_m)
    return {
        "shear_exponent": np.round(np.log(wind_ratio) / np.log(4), 3),
        "lapse_c_per_km": 1000 * cooling_c / (high_m - low_m),
    }


def _sampling_error_note(cycles: Cycles, wind: Array, persistence_h: float) -> str:
    """A persistent series has one independent sample in each two decorrelation times."""
    independent = cycles.hours.sum() / max(2 * persistence_h, cycles.step_s / 3600)
    error_pct = 100 * _Z_95 * wind.std() / wind.mean() / np.sqrt(independent)
    return (
        f"It holds about {independent:,.0f} independent spells of wind, so its mean wind is uncertain by "
        f"{error_pct:.1f} % (at 95 %) from chance alone."
    )


def _mean(weather: xr.Dataset, name: str, height_m: float) -> float:
    return float(np.nanmean(at_height(weather, name, height_m)))
