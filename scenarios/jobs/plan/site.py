"""The weather of a plan: the whole record, a thinned sample for quick trials, and a first look at each height's yield.

A plan chooses the plant's height, so it needs the weather at all heights, whatever plant the scenario starts from.
"""

from functools import cached_property

import numpy as np
import xarray as xr

import weather
from sim.months import Months
from weather.dataset import Array
from weather.hill import can_lift
from weather.reading import reach_m, reestimated
from weather.record_estimates import estimate_keys
from weather.sources import reading_of
from weather.timeline import usual_step_s

from ...definition.keys import Data
from ...definition.scenario import Scenario
from .hilltop import LIFTED_TO, NET_HEIGHT_M, hilltop_weather, place_of_nets, trial_weather, without_frozen_water
from .memory import remembered

#: The lowest working height of a balloon.
LOWEST_M = 100.0
_HIGHEST_HILL_M = 3000.0
#: The hills to which the air is lifted in the scan for the best one.
_LIFTED_HILLS_M = (*range(100, 1501, 100), 1750, 2000, 2500, 3000)
_MOST_SAMPLES = 5200
#: The time steps to which a record may be thinned. 5 and 7 do not divide 24, so they meet every hour of the day.
_STEPS_H = (3, 5, 7)
#: A sample of this many years or more may be halved.
_YEARS_TO_HALVE = 4
#: A rough yield, in L/m2 a day, from a liquid water flux of 1 g/m2 a second, of which a mesh catches a fifth.
_YIELD_PER_FLUX = 0.2 * 86.4


class Site:
    """A site's weather at all heights: the scenario's own, or the record that is `given`."""

    def __init__(self, scenario: Scenario, given: xr.Dataset | None) -> None:
        self.scenario = scenario
        self.is_own = given is None
        self._reading = reading_of(_aloft(scenario).weather) if self.is_own and scenario.weather.has_record else None
        self.record = self._weather_of(scenario) if given is None else _usable(scenario, given.copy())
        self._samples: dict[tuple[str, float], xr.Dataset] = {}

    @cached_property
    def sample(self) -> xr.Dataset:
        """The record, thinned for quick trials."""
        return sampled(self.record)

    @cached_property
    def months(self) -> Months:
        """The calendar months in which wind and cloud are known at some height."""
        return _known_months(self.record)

    @property
    def has_one_height(self) -> bool:
        return self.record.sizes["height"] == 1

    @cached_property
    def yields(self) -> dict[float, float]:
        """What a common mesh would give at each height that a hill or a balloon may have, in L/m2 a day."""
        if self.has_one_height:
            heights_m = [self.scenario.working_height_m]
        else:
            top_m = max(self._highest_hill_m, self.scenario.plan.highest_m)
            heights_m = [float(each) for each in self.record["height"].values if each <= top_m]
        return {each: self.yield_at(each) for each in heights_m}

    @cached_property
    def hill_yields(self) -> dict[float, float]:
        """The rough yield of nets on each hill that is tried, by its height. `plan.highest_m` does not limit these."""
        if can_lift(self.record):
            own_m = self.scenario.alternatives.hill_m or 0.0
            hills_m = sorted({0.0, own_m, *map(float, _LIFTED_HILLS_M)})
            return {hill_m: self.net_yield(hill_m) for hill_m in hills_m if self.reaches_hill(hill_m)}
        if self.has_one_height:
            return {}
        hills_m = [0.0, *(each for each in self.yields if NET_HEIGHT_M < each <= self._highest_hill_m)]
        return {hill_m: self.net_yield(hill_m) for hill_m in hills_m}

    @cached_property
    def nets_record(self) -> xr.Dataset:
        """The whole record as the nets meet it, on the user's hill if there is one."""
        hill_m = self.scenario.alternatives.hill_m or 0.0
        if self.scenario.alternatives.ground_net and LIFTED_TO in place_of_nets(self.record, hill_m):
            return hilltop_weather(self.record, self.scenario, hill_m)
        return self.record

    def reaches_hill(self, hill_m: float) -> bool:
        """Whether the weather tells of nets on a hill. That of a mast does, as it is carried upward."""
        is_at_mast = self.has_one_height or ("measured_at_m" in self.record.attrs and can_lift(self.record))
        return is_at_mast or hill_m + NET_HEIGHT_M <= self.record["height"].values[-1]

    def net_yield(self, hill_m: float) -> float:
        """The rough yield of nets on a hill, or with 0 on the ground, in L/m2 a day."""
        place = place_of_nets(self.record, hill_m)
        if LIFTED_TO not in place:
            return self.yield_at(place["control.height_m"])
        return _rough_yield(trial_weather(self.sample, self.scenario, place), NET_HEIGHT_M)

    @cached_property
    def flying_yields(self) -> dict[float, float]:
        """The `yields` at the heights where a balloon may fly; none if the weather is only near the ground."""
        scenario = self.scenario
        top_m = min(scenario.plan.highest_m, reach_m(self.record.attrs.get("measured_at_m", np.inf)))
        if self.has_one_height:
            own_m = scenario.working_height_m if scenario.plant.tether_length_m else self.record["height"].item()
            height_m = min(own_m, top_m)
            heights_m = [height_m] if height_m >= scenario.operations.lowest_flight_m else []
        else:
            top_m = min(top_m, float(self.record["height"].max()))
            heights_m = [each for each in sorted({*self.yields, top_m}) if LOWEST_M <= each <= top_m]
        return {each: self.yield_at(each) for each in heights_m}

    @property
    def _highest_hill_m(self) -> float:
        return max(_HIGHEST_HILL_M, self.scenario.alternatives.hill_m or 0.0)

    def yield_at(self, height_m: float) -> float:
        """The rough yield of a common mesh, in L/m2 a day."""
        return _rough_yield(self.record, height_m)

    def record_for(self, design: Scenario) -> xr.Dataset:
        """The weather as `airhes run` would read it for a design. How a table is read depends on the plant's height."""
        is_table = self.record.attrs.get("estimate") or self.has_one_height
        if self._reading and is_table and "place" not in self.record.attrs:
            return design.load_weather()
        return self.record if design.weather.hill_m == self.scenario.weather.hill_m else self.nets_record

    def sample_under(self, key: str, value: float) -> xr.Dataset:
        """The sample, with another value for one key of the weather or its estimate."""
        table, _, name = key.partition(".")
        if table == "estimate" and not (self.is_own and name in estimate_keys(self.record)):
            return self.sample  # The key acts only where the air is lifted to a hill.
        if (key, value) not in self._samples:
            changed = self.scenario.changed({key: value})
            if "estimated_with" in self.record.attrs and key == "estimate.in_cloud_lwc_g_m3":
                return reestimated(self.sample, changed.estimate)
            record = self._weather_of(changed) if key.startswith("estimate.") else Site(changed, None).record
            self._samples[key, value] = sampled(record)
        return self._samples[key, value]

    def _weather_of(self, scenario: Scenario) -> xr.Dataset:
        if self._reading is None:
            return _usable(scenario, scenario.load_weather())
        try:
            record = self._reading.weather(scenario.estimate, _aloft(scenario).working_height_m)
        except weather.WeatherError:
            if scenario.plant.tether_length_m:
                raise
            record = None
        if record is None or (record.sizes["height"] == 1 and not scenario.plant.tether_length_m):
            record = scenario.load_weather()  # The table is that of the net's own height.
        return _usable(scenario, record)


def _rough_yield(record: xr.Dataset, height_m: float) -> float:
    """In L/m2 a day. Freezing cloud gives nothing."""
    wind, water, temperature = (
        weather.at_height(record, name, height_m) for name in ("wind_speed_m_s", "lwc_g_m3", "temperature_c")
    )
    return _YIELD_PER_FLUX * yearly_mean(record, wind * water * (temperature >= 0))


def _aloft(scenario: Scenario) -> Scenario:
    """A station's file is carried upward only for a plant that flies, so a net on the ground is given a tether."""
    if scenario.plant.tether_length_m:
        return scenario
    height_m = max(scenario.control.height_m, LOWEST_M)
    return scenario.changed({"plant.tether_length_m": height_m, "control.height_m": height_m})


def _usable(scenario: Scenario, record: xr.Dataset) -> xr.Dataset:
    """Check the weather as if for a plant on the ground, since it need not reach the starting plant's height."""
    if scenario.weather.hill_m and not record.attrs.get("simulated"):
        record = weather.on_hill(record, scenario.weather.hill_m, scenario.estimate)
    return scenario.changed({"plant.tether_length_m": 0, "plant.mesh_height_m": 0.01}).usable(record)


def sampled(record: xr.Dataset) -> xr.Dataset:
    """Thin a record to about `_MOST_SAMPLES`: every third, fifth or seventh hour, and then only some of the years.

    The water of freezing cloud is set to zero.
    """
    seconds = record["time"].values.astype("datetime64[s]").view(np.int64)
    seconds = seconds - seconds[0]
    step_s = usual_step_s(record["time"].values)
    kept = np.ones(len(seconds), bool)
    attrs = {}
    for step_h in _STEPS_H:
        if step_s <= 3600 and kept.sum() > _MOST_SAMPLES:
            kept = np.diff(seconds // (3600 * step_h), prepend=-1) > 0
            attrs = {"instants_s": 3600 * step_h}
    stride = round(kept.sum() / _MOST_SAMPLES)
    if stride > 1:
        year = seconds // (365 * 86400)
        kept &= year % stride == (stride - 1) // 2
    return _by_level(without_frozen_water(record.isel(time=np.flatnonzero(kept)).assign_attrs(attrs)))


@remembered(1)
def halved(sample: xr.Dataset) -> xr.Dataset:
    """Every other year of a long sample, for trials of which only the ratios count.

    Both trials of a ratio meet the same weather, so the luck of the years cancels. A sample stays whole if it is short,
    or if the half would lack one of its months.
    """
    time = sample["time"].values
    year = (time - time[0]) // np.timedelta64(365, "D")
    years, counts = np.unique(year, return_counts=True)
    years = years[counts > counts.max() / 2]
    if len(years) < _YEARS_TO_HALVE:
        return sample
    half = _by_level(sample.isel(time=np.flatnonzero(np.isin(year, years[1::2]))))
    return half if _known_months(half).missing == _known_months(sample).missing else sample


def _by_level(sample: xr.Dataset) -> xr.Dataset:
    """The sample with each level contiguous in memory."""
    return sample.map(lambda each: each.copy(data=np.asfortranarray(each.values)), keep_attrs=True)


def _known_months(record: xr.Dataset) -> Months:
    is_known = record["wind_speed_m_s"].notnull() & record["lwc_g_m3"].notnull()
    return months_with(record, is_known.any("height").values)


def months_with(record: xr.Dataset, is_known: Array) -> Months:
    """The calendar months of the samples that are known."""
    time = record["time"].values
    stamps_ms = time.astype("datetime64[ms]").astype(np.int64)
    lengths_ms = np.round(1000 * weather.durations_s(time)).astype(np.int64)
    return Months.of(stamps_ms, int(stamps_ms[-1] + lengths_ms[-1]), stamps_ms[is_known], lengths_ms[is_known])


def yearly_mean(record: xr.Dataset, values: Array) -> float:
    """The mean of a value for each sample, with each calendar month weighted as in a year; 0 if none is known."""
    is_known = np.isfinite(values)
    return float(_weights(record, is_known) @ values[is_known])


def _weights(record: xr.Dataset, is_known: Array) -> Array:
    """The share of a year for which each known sample stands."""
    time = record["time"].values
    weights = (months_with(record, is_known).weights_at(time) * weather.durations_s(time))[is_known]
    return weights / (weights.sum() or 1)


@remembered(32)
def climate_at(record: xr.Dataset, height_m: float) -> Data:
    """Summarise the weather at a height as the keys of the design climate, for which a plant is sized."""
    names = "wind_speed_m_s", "lwc_g_m3", "cloud_fraction", "air_density_kg_m3"
    columns: Array = np.array([weather.at_height(record, name, height_m) for name in names])
    is_known = np.asarray(np.isfinite(columns).all(axis=0))
    wind, water, cover, density = columns[:, is_known]
    weights = _weights(record, is_known)
    mean_wind = weights @ wind
    wind_spread = np.sqrt(weights @ (wind - mean_wind) ** 2)
    cover = np.clip(weights @ np.maximum(cover, water / 3), 1e-3, 1)
    variation = (wind_spread + 1e-9) / (mean_wind + 1e-9)
    weibull_shape = variation**-1.086  # The usual empirical fit to the coefficient of variation.
    keys = {
        "design.mean_wind_m_s": max(mean_wind, 0.5),
        "design.weibull_shape": np.clip(weibull_shape, 1.2, 5),
        "design.lwc_g_m3": np.clip(weights @ water / cover, 0.01, 3),
        "design.cloud_cover_pct": 100 * cover,
        "constants.air_density_kg_m3": weights @ density,
    }
    return {key: float(f"{value:.3g}") for key, value in keys.items()}


def with_fixed_weather(scenario: Scenario) -> Scenario:
    """State every key of simulated weather, which would otherwise follow the plant's height and design climate."""
    if scenario.weather.has_record:
        return scenario
    return scenario.changed({"weather": scenario.tables_in_use()["weather"]})
