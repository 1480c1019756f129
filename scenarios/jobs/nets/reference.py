"""The reference of a measured season: a long record of weather, and the index of fog that is made from it."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
import pandas as pd
import xarray as xr

import weather
from airhes_model.net import NetSpec, catch_m3_per_h
from airhes_model.wind import share_across
from sim.twin import CollectorLog
from weather.dataset import Array
from weather.record_estimates import estimate_codes, is_estimated
from weather.statistics import Periods, correlation_of

from ...definition.scenario import Scenario
from .series import DAY_S, Days, Intervals

#: The wind that a reference without one is given. Only the timing of its fog is used, so the figure hardly matters.
_STEADY_WIND_M_S = 4.0
#: A reading is compared with the reference if that covers this share of its interval.
_LEAST_COVERED = 0.5
_LEAST_FOG_SHARE = 0.01
#: An index is clearly better than another if it leaves under this share of the variance that the other does.
_CLEARLY_BETTER = 0.9
#: The chances of fog by the humidity, above which a site may in truth be in fog. By default they are 90 to 99 %.
_THRESHOLDS = (0.0, 0.2, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
#: A threshold is taken if it lowers n x ln(unexplained variance) of n periods by this. That is twice the usual price
#: for choosing one of eight on a season of days, since foggy days come in spells.
_THRESHOLD_GAIN = 18.0


@dataclass(frozen=True)
class FogIndex:
    """The flux of liquid water past the nets, wind x LWC, in L/m2. A collector's catch rises and falls with it."""

    flux: Intervals
    #: Where the wind of each interval came from; NaN if that is not known.
    direction_deg: Array
    #: The humidity above which the readings show the site to be in fog, if they show one.
    fog_above_pct: float | None = None

    @classmethod
    def of(
        cls, record: xr.Dataset, height_m: float, facing_deg: float | None = None, net: NetSpec | None = None
    ) -> "FogIndex | None":
        """The index at a height, for a net that faces one way or every way. None if no sample is known.

        With a `net`, it is only that part of the flux which the model's mesh catches.
        """
        wind_m_s, lwc_g_m3, temperature_c = (
            weather.at_height(record, name, height_m) for name in ("wind_speed_m_s", "lwc_g_m3", "temperature_c")
        )
        direction_deg = _direction_deg(record, height_m)
        lwc_g_m3 = np.maximum(lwc_g_m3, 0) * ~(temperature_c < 0)
        flux_l_m2_s = wind_m_s * lwc_g_m3 / 1000
        if net:
            fog_share = np.fmax(weather.at_height(record, "cloud_fraction", height_m), _LEAST_FOG_SHARE)
            catch_l_per_s = fog_share * catch_m3_per_h(net, wind_m_s, lwc_g_m3 / fog_share) / 3.6
            flux_l_m2_s = catch_l_per_s / net.plant.area_m2
        if facing_deg is not None:
            flux_l_m2_s = flux_l_m2_s * share_across(direction_deg, facing_deg)
        time = record["time"].values
        start_s = time.astype("datetime64[s]").view(np.int64)
        lengths_s = weather.durations_s(time)
        flux_l_m2 = flux_l_m2_s * lengths_s
        known = np.isfinite(flux_l_m2)
        if not known.any():
            return None
        return cls(Intervals(start_s[known], (start_s + lengths_s)[known], flux_l_m2[known]), direction_deg[known])

    @cached_property
    def days(self) -> Days:
        return self.flux.by_day()


def _direction_deg(record: xr.Dataset, height_m: float) -> Array:
    if "wind_direction_deg" not in record:
        return np.full(record.sizes["time"], np.nan)
    return weather.at_height(record, "wind_direction_deg", height_m)


def index_for(log: CollectorLog, scenario: Scenario, record: xr.Dataset) -> FogIndex | None:
    """The index to compare some readings with.

    A mesh catches a larger share of dense fog than of thin fog. So where the cloud water is measured, the model's catch
    is an index too. The one that follows the readings clearly better is taken, or else their geometric mean.
    """
    place = record, scenario.working_height_m, scenario.plant.facing_deg
    flux = FogIndex.of(*place)
    if flux and rests_on_hygrometer(record):
        return _with_fitted_threshold(log, flux, scenario, record)
    if flux is None or is_estimated(record, "cloud_water"):
        return flux

    unexplained = partial(_unexplained, log)
    catch = FogIndex.of(*place, scenario.built.spec)
    assert catch
    if unexplained(flux) < _CLEARLY_BETTER * unexplained(catch):
        return flux
    if unexplained(catch) < _CLEARLY_BETTER * unexplained(flux):
        return catch
    return replace(flux, flux=replace(flux.flux, amount=np.sqrt(flux.flux.amount * catch.flux.amount)))


def _unexplained(log: CollectorLog, index: FogIndex) -> float:
    """The share of the readings' variance from day to day that an index does not follow."""
    return 1 - max(correlation_of(periods_of(log, index).concurrent) or 0.0, 0.0) ** 2


def _with_fitted_threshold(log: CollectorLog, flux: FogIndex, scenario: Scenario, record: xr.Dataset) -> FogIndex:
    """The index with fog above one humidity and none below, if that follows the readings clearly better.

    The estimate's chance of fog rises over a wide band of humidity. Where fog in truth sets in sharply, it counts
    merely damp hours too, and so understates how unusual a season was.
    """
    time_s = record["time"].values.astype("datetime64[s]").view(np.int64)
    chance = weather.at_height(record, "cloud_fraction", scenario.working_height_m)[np.isin(time_s, flux.flux.start_s)]
    estimate = scenario.estimate

    def with_fog_above(threshold: float) -> FogIndex:
        amount = np.divide(flux.flux.amount, chance, out=np.zeros(len(chance)), where=chance > threshold)
        above_pct = estimate.fog_onset_pct + (100 - estimate.fog_onset_pct) * threshold ** (1 / estimate.fog_exponent)
        return replace(flux, flux=replace(flux.flux, amount=amount), fog_above_pct=above_pct)

    best = min(map(with_fog_above, _THRESHOLDS), key=partial(_unexplained, log))
    periods = max(len(periods_of(log, flux).concurrent.days), 1)
    is_better = _unexplained(log, best) < np.exp(-_THRESHOLD_GAIN / periods) * _unexplained(log, flux)
    return best if is_better else flux


def load_reference(scenario: Scenario) -> tuple[Scenario, xr.Dataset]:
    """Read the scenario's weather as a reference, and give the scenario that reads it so.

    The readings give the amount of water, and the reference only its timing. So it may lack a wind, but a hygrometer
    that it rests on must not drift.
    """
    try:
        record = scenario.load_weather()
    except weather.WeatherError as error:
        if error.question is None or error.question.key != "weather.names.wind" or "wind" in scenario.weather.names:
            raise
        scenario = scenario.changed({"weather.assumed_wind_m_s": _STEADY_WIND_M_S})
        record = scenario.load_weather()
    is_left_open = scenario.given.get("weather", {}).get("hygrometer_drift") is None
    if is_left_open and rests_on_hygrometer(record):
        scenario = scenario.changed({"weather.hygrometer_drift": True})
        record = scenario.load_weather()
    return scenario, record


def rests_on_hygrometer(record: xr.Dataset) -> bool:
    """Whether its fog is estimated from the humidity near the ground."""
    return "fog_from_humidity" in estimate_codes(record)


def periods_of(log: CollectorLog, index: FogIndex | None) -> Periods:
    """The readings by day, with the index over the very same hours."""
    days = log.days
    beside = np.full(len(days), np.nan)
    if index:
        flux_l_m2, known_days = index.flux.within(log.start_s, log.end_s)
        is_covered = known_days >= _LEAST_COVERED * days
        beside[is_covered] = (flux_l_m2 * days)[is_covered] / known_days[is_covered]
    middle_s = (log.start_s + log.end_s) / 2
    rows = pd.DataFrame({"middle_s": middle_s, "days": days, "measured": log.catch_l_m2, "index": beside})
    groups = rows.groupby([middle_s // DAY_S, np.isnan(beside)])
    sums = groups.sum(min_count=1).assign(middle_s=groups["middle_s"].mean()).sort_values("middle_s")
    time = sums["middle_s"].to_numpy().astype(np.int64).astype("datetime64[s]")
    return Periods(time, *(sums[name].to_numpy() for name in ("days", "measured", "index")))
