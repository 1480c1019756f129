"""The inputs that `sensitivity` varies: the climate, and every input that has an uncertainty range."""

import numpy as np
import xarray as xr

from weather.dataset import Array
from weather.scaling import cloud_cover

from ...definition.default_ranges import SourcedRange
from ...definition.keys import keys_of
from ...definition.scenario import Scenario
from ...definition.uncertainty import Spread, within_bounds

LWC = "weather.lwc_g_m3"
COVER = "weather.cloud_cover_pct"
WIND = "weather.mean_wind_m_s"
SHAPE = "weather.weibull_shape"
#: The range of each climate input, as factors on its value. All are assumed.
CLIMATE_FACTORS = {LWC: (0.5, 2.0), COVER: (0.75, 1.25), WIND: (0.8, 1.2), SHAPE: (0.8, 1.4)}
#: In simulated weather, the shape's factors are on this shape, Rayleigh's, whatever the scenario's is.
_RAYLEIGH_SHAPE = 2.0


def climate_ranges(scenario: Scenario, record: xr.Dataset | None) -> dict[str, SourcedRange]:
    """The assumed ranges of the climate: of the generator's keys, or of factors on a record.

    Each is triangular, and peaks at the scenario's own climate. A key that `[uncertainty]` names is left to that table.
    """
    ranges = {}
    for key in _acting_keys(scenario, is_simulated=record is None):
        spread = _key_range(scenario, key) if record is None else _factor_range(scenario, record, key)
        if spread.low < spread.high and not scenario.uncertainty.names(key):
            ranges[key] = SourcedRange(spread, "assumed")
    return ranges


def _acting_keys(scenario: Scenario, *, is_simulated: bool) -> list[str]:
    """Simulated cloud also shades a solar balloon. A record's sunlight is taken as it is."""
    if scenario.kind.collects_water:
        return list(CLIMATE_FACTORS)
    is_shaded = is_simulated and scenario.kind.name == "solar-balloon"
    return [COVER, WIND, SHAPE] if is_shaded else [WIND, SHAPE]


def _key_range(scenario: Scenario, key: str) -> Spread:
    """A range always holds the key's value, and the cover leaves room for its seasonal and daily cycles."""
    value = scenario.value(key)
    ends = np.multiply(CLIMATE_FACTORS[key], _RAYLEIGH_SHAPE if key == SHAPE else value)
    if key == COVER:
        swing_pct = scenario.weather.cloud_seasonal_pct + scenario.weather.cloud_daily_pct
        ends = ends.clip(swing_pct, 100 - swing_pct)
    low, high = ends.clip(max=keys_of(scenario.table_types)[key].metadata["le"]).tolist()
    return Spread(low=min(low, value), high=max(high, value), distribution="triangular", likeliest=value)


def _factor_range(scenario: Scenario, record: xr.Dataset, key: str) -> Spread:
    """The cover at the working height cannot pass 100 %."""
    low, high = CLIMATE_FACTORS[key]
    if key == COVER:
        cover = np.interp(scenario.working_height_m, record["height"].values, cloud_cover(record))
        if cover * high > 1:
            high = max(1 / float(cover), 1.0)
    return Spread(low=low, high=high, distribution="triangular", likeliest=1.0)


def values_at(scenario: Scenario, key: str, spread: Spread, scores: Array, *, is_factor: bool) -> Array:
    """An input's values at standard normal scores, within the bounds of its key."""
    values = spread.at(scores)
    return values if is_factor else within_bounds(values, keys_of(scenario.table_types)[key], spread)
