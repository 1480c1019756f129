"""The ground nets of a plan that has a collector's readings: those that `nets` designs, with the readings' range."""

from dataclasses import dataclass

import numpy as np
import scipy
import xarray as xr

from sim.months import Months
from sim.twin import LogSource
from weather.dataset import Array
from weather.statistics import month_days

from ...definition.default_ranges import declared_ranges
from ...definition.keys import keys_of
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..money import money_of, service_of
from ..nets.design import Sizer
from ..nets.nets import Nets, nets
from .final_design import Design

_SHARE = "nets.net_share"


@dataclass(frozen=True)
class MeasuredNets:
    """Costs the designed nets under other inputs, as `CostUncertainty` does for an option that was searched for."""

    nets: Nets

    @classmethod
    def of(cls, scenario: Scenario, weather: xr.Dataset | None, measured: LogSource) -> "MeasuredNets":
        """Design the nets for a plan's scenario, on its hill."""
        if not scenario.alternatives.ground_net:
            raise ScenarioError("the readings are for nets, which alternatives.ground_net rules out. Leave one out.")
        return cls(nets(scenario, weather, measured=measured, hill=scenario.alternatives.hill_m or None))

    @property
    def design(self) -> Design | None:
        """The nets with a run of their scenario. None if no nets serve the demand."""
        if not self.nets.design:
            return None
        scenario = self.nets.scenario
        result = scenario.simulate(None if self.nets.has_stand_in_weather else self.nets.weather)
        service = service_of(scenario, result)
        assert service
        return Design(scenario, result, service, money_of(scenario, result), result)

    @property
    def months(self) -> Months:
        """The calendar months on which the tank is sized."""
        days = self.nets.resource.days
        hours = tuple((24 * month_days(days.date, days.known)).tolist())
        return Months(hours, hours)

    def draws(self, drawn: dict[str, Array], picks: Array, _span: tuple[float, float]) -> tuple[Array, Array]:
        """For each draw, the cost of a m3 delivered, and the mesh area that is needed over the design's.

        `picks` has a row of uniform random numbers for each draw. They pick the yield and what a large net makes of it.
        """
        start = self.nets.start
        long_term = self.nets.resource.long_term
        scores = scipy.special.ndtri(picks[:, :2])
        mesh_factors = long_term.median / long_term.at(scores[:, 0])
        for guess in declared_ranges(start, [_SHARE]).values():
            mesh_factors *= start.nets.net_share / guess.spread.at(scores[:, 1])
        price_keys = [key for key in drawn if key.startswith("costs.") and key in keys_of(start.table_types)]
        yearly_usd = [
            self._yearly_usd(factor, 1.0, {key: float(drawn[key][draw]) for key in price_keys})
            for draw, factor in enumerate(mesh_factors)
        ]
        assert self.nets.design
        return np.array(yearly_usd) / (365 * self.nets.design.usual.delivered_m3_per_day), mesh_factors

    def resized_usd(self, demand_factors: Array) -> Array:
        """The yearly cost for other demands. The catch is measured, so it does not follow the weather's cloud water."""
        return np.array([self._yearly_usd(factor, factor, {}) for factor in demand_factors])

    def _yearly_usd(self, mesh_factor: float, tank_factor: float, prices: dict[str, float]) -> float:
        assert self.nets.design
        layout = self.nets.design.layout
        sizer = Sizer(self.nets.start, self.nets.resource)
        return sizer.yearly_usd(sizer.items(mesh_factor * layout.area_m2, tank_factor * layout.tank_m3, prices))
