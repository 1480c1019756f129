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
from .cloud import fit_cloud
from .cycles import Cycles, cycle_keys
from .description import shape_for
from .dry_spells import Check, check_rhythm
from .persistence import autocorrelation, decay_h

_FEWEST_SAMPLES = 48


@dataclass(frozen=True)
class Fit:
    climate: Climate
    #: The keys that the record tells. The others keep their defaults.
    keys: dict[str, float]
    #: What the record is too short or too poor to tell, in plain words.
    cannot_tell: list[str]
    #: The record's dry spells and monthly spread beside the fit's, by name. Nothing was fitted to them.
    checks: dict[str, Check] = field(default_factory=dict)


@checked(WeatherError)
def fit(weather: xr.Dataset, height_m: float) -> Fit:
    """The climate whose simulated weather is most like a record's, at and around a working height."""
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
    keys: dict[str, float] = {"reference_height_m": height_m}
    _fit_wind(keys, cycles, wind)
    _fit_air(keys, cycles, weather, height_m)
    notes = cycles.notes()
    if "lwc_g_m3" in weather:
        notes += fit_cloud(keys, cycles, weather, wind, height_m)
    else:
        notes.append("The record has no cloud water. The cloud is the design climate's, and says nothing of this site.")
    if len(levels) == 1:
        notes.append("The record has one height, so it tells neither the shear nor the cloud's base and top.")
    spells = cycles.hours.sum() / max(2 * keys["wind_persistence_h"], cycles.step_s / 3600)
    notes.append(
        f"It holds about {spells:,.0f} independent spells of wind, so its mean wind is uncertain by "
        f"{196 * wind.std() / wind.mean() / np.sqrt(spells):.1f} % (at 95 %) from chance alone."
    )
    keys = {name: float(f"{value:.4g}") for name, value in within_bounds(keys).items()}
    climate = replace(climate_of(keys), estimate=weather.attrs.get("estimate") or None)
    return Fit(climate, keys, notes, check_rhythm(weather, climate) if "lwc_g_m3" in weather else {})


def _fit_wind(keys: dict[str, float], cycles: Cycles, wind: Array) -> None:
    mean, found, _ = cycles.fit(wind)
    if not mean > 0 or np.ptp(wind) == 0:
        raise WeatherError("the wind never changes, so nothing can be fitted. Check that its sensor worked.")
    keys |= {"mean_wind_m_s": mean} | cycle_keys("wind", found, 100 / mean)
    usual = wind_scale_m_s(climate_of(keys), cycles.time) * np.ones(len(wind))
    usual *= np.average(wind, weights=cycles.hours) / np.average(usual, weights=cycles.hours)
    keys["weibull_shape"] = shape_for(np.sum(cycles.hours * wind**2) / np.sum(cycles.hours * usual**2)) or 20
    windiness = scipy.special.ndtri(scipy.stats.rankdata(wind / usual) / (len(wind) + 1))
    keys["wind_persistence_h"] = decay_h(lambda lag: autocorrelation(cycles.time, windiness, lag), cycles.step_s)


def _fit_air(keys: dict[str, float], cycles: Cycles, weather: xr.Dataset, height_m: float) -> None:
    def mean(name: str, at_m: float) -> float:
        return float(np.nanmean(at_height(weather, name, at_m)))

    temperature = at_height(weather, "temperature_c", height_m)
    keys["temperature_c"], found, _ = cycles.fit(temperature)
    if seasonal in found:
        keys["temperature_seasonal_c"], keys["temperature_peak_day"] = found[seasonal]
        temperature = temperature - found[seasonal][0] * seasonal(cycles.time, found[seasonal][1])
    keys["temperature_spread_c"] = np.round(temperature.std(), 2)
    keys["air_density_kg_m3"] = mean("air_density_kg_m3", height_m)
    if weather.sizes["height"] > 1:  # Over the heights at which a plant would mostly be.
        low_m, high_m = (height_m / 4, height_m) if height_m > 100 else (height_m, 4 * height_m)
        winds = [mean("wind_speed_m_s", at_m) for at_m in (low_m, high_m)]
        keys["shear_exponent"] = np.round(np.log(winds[1] / max(winds[0], 1e-3)) / np.log(4), 3)
        keys["lapse_c_per_km"] = (
            1000 * (mean("temperature_c", low_m) - mean("temperature_c", high_m)) / (high_m - low_m)
        )
