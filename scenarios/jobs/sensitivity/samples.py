"""Runs one sample of a sensitivity study: the plant at two draws of the inputs, and at each mix of the two."""

from collections.abc import Mapping

import xarray as xr

import sim
from weather.scaling import scaled

from ...compute.json_data import Json
from ...definition.default_ranges import only_prices
from ...definition.scenario import Scenario
from ..cases import cost_key, seeds_of, weather_for
from ..money import long_run_from, money_of
from .inputs import CLIMATE_FACTORS, COVER, LWC, SHAPE, WIND

#: Beside the keys, a draw has the number of its year, which picks its weather and its failures.
YEAR = "year"
#: The argument of `scaled` that each climate key stands for on a record.
_SCALED_AS = {LWC: "cloud_water", COVER: "cover", WIND: "mean_wind", SHAPE: "weibull_shape"}
_WEATHER_TABLES = ("weather.", "estimate.", "design.")
#: A hazard threshold that no run reaches. The run then counts its hazard, and draws no crash.
_NEVER_REACHED = 2**62

#: A value for each input, by its key.
Draw = Mapping[str, float]


def run_sample(shared: xr.Dataset | None, scenario: Scenario, years: list[str], first: Draw, second: Draw) -> Json:
    """Run one sample in a worker.

    Parameters
    ----------
    shared
        The record, or None where weather is simulated.
    scenario
        The plant, with its sizes fixed.
    years
        The record's years to choose from. With none, all of the record is used.
    first, second
        The sample's rows of the matrices A and B.

    Returns
    -------
    dict
        For the yield and for its unit cost, a list: the figure at `first`, at `second`, and at `first` with each input
        in turn taken from `second`. A plant that yields nothing has None for its cost.
    """
    site = _Site(scenario, shared, years)
    plant = site.plant(first)
    record = site.weather(first)
    flight = _fly(plant, record)
    found = [_long_term_figures(plant, flight)]

    plant = site.plant(second)
    found.append(_long_term_figures(plant, _fly(plant, site.weather(second))))

    for key in first:
        mixed = {**first, key: second[key]}
        plant = site.plant(mixed)
        if only_prices(key):
            found.append(_long_term_figures(plant, flight))
            continue
        has_own_weather = key == YEAR or key.startswith(_WEATHER_TABLES)
        found.append(_long_term_figures(plant, _fly(plant, site.weather(mixed) if has_own_weather else record)))

    yields, costs = zip(*found, strict=True)
    product = scenario.built.product
    return {product: yields, cost_key(product): costs}


class _Site:
    """Makes the plant and the weather of a draw."""

    def __init__(self, scenario: Scenario, shared: xr.Dataset | None, years: list[str]) -> None:
        self.scenario = scenario
        self.shared = shared
        self.years = years
        self._records: dict[tuple, xr.Dataset] = {}

    def plant(self, draw: Draw) -> Scenario:
        return self.scenario.changed(self._overrides(draw))

    def weather(self, draw: Draw) -> xr.Dataset:
        overrides = self._overrides(draw)
        if self.shared is None:
            return weather_for(self.scenario, overrides | {"weather.years": min(self.scenario.weather.years, 1)}, None)
        record = self._record(overrides)
        if self.years:
            record = record.sel(time=self.years[int(draw[YEAR]) % len(self.years)])
        return scaled(record, **{name: draw[key] for key, name in _SCALED_AS.items() if key in draw})

    def _overrides(self, draw: Draw) -> dict[str, float]:
        """The scenario's keys. On a record, the climate's inputs are factors and no keys."""
        no_keys = {YEAR} if self.shared is None else {YEAR, *CLIMATE_FACTORS}
        keys = {key: value for key, value in draw.items() if key not in no_keys}
        return keys | seeds_of(self.scenario, int(draw[YEAR]))

    def _record(self, overrides: dict[str, float]) -> xr.Dataset:
        """The record under a draw's estimates, on the plant's hill. Files are read once for each set of estimates."""
        changes = {key: value for key, value in overrides.items() if key.startswith(("weather.", "estimate."))}
        del changes["weather.seed"]
        name = tuple(changes.items())
        if name not in self._records:
            record = weather_for(self.scenario, changes, self.shared)
            self._records[name] = self.scenario.changed(changes).usable(record)
        return self._records[name]


def _fly(plant: Scenario, record: xr.Dataset) -> sim.Result:
    """A run with no crash in it. One that came in some runs and not in others would be noise in every index."""
    return plant.simulate(record, state=sim.State(luck=_NEVER_REACHED))


def _long_term_figures(plant: Scenario, flight: sim.Result) -> tuple[float, float | None]:
    """The yield and its unit cost at this plant's prices, with crashes at their expected rate."""
    product = plant.built.product
    mean_yield = getattr(flight.figures, product)
    if not flight.risk:
        return mean_yield, getattr(money_of(plant, flight), cost_key(product))
    long_run = long_run_from(plant, flight, flight.risk.losses_per_year_whole)
    return mean_yield * (1 - long_run.share_down), long_run.water_cost_usd_m3
