"""From a collector's readings, the weather or both, to the long-term yield and the nets for a demand."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from sim.names import attributes_of
from sim.twin import LogSource, read_collector
from weather.dataset import Array
from weather.record_estimates import estimate_keys

from ...definition.default_ranges import declared_ranges, without_user_ranges
from ...definition.keys import keys_of
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..outcome import Outcome
from .design import Balance, Layout, Sizer
from .plant import fitted_sigma, in_simulated_fog, matched, modelled_days, one_net, with_fitted_range, with_mesh
from .reference import FogIndex, index_for, load_reference
from .resource import Resource, estimated_resource, measured_resource
from .rose import Rose, rose_of
from .screening import Screened, screen

_PRICE_DRAWS = 200


@dataclass(frozen=True)
class Design:
    """The nets and the tank that are advised, and how they serve."""

    layout: Layout
    #: With every year as dry as one in ten, and in the long series as it is.
    dry_year: Balance
    usual: Balance
    #: The cost to build that 10, 50 and 90 % of the draws of the prices stay under.
    capital_levels_usd: tuple[float, float, float]
    #: What would do if every year had the long-term mean's `low`, `median` or `high`.
    if_yield_is: dict[str, Layout | None]

    @property
    def delivered_cost_usd_m3(self) -> float:
        """The levelised cost of the water that is drawn."""
        return self.layout.yearly_usd / (365 * self.usual.delivered_m3_per_day)


@dataclass(frozen=True, kw_only=True)
class Nets(Outcome):
    """The outcome of `nets`. Its `scenario` has all the nets as one plant, with the catch that the readings show."""

    VARIES = ("plant.area_m2", "supply.*")

    weather: xr.Dataset
    #: The scenario of one net, from which the others were made.
    start: Scenario
    resource: Resource
    readings: Screened | None
    #: The weather's index of fog. None unless there are both weather and readings.
    index: FogIndex | None
    rose: Rose | None
    #: The user's own, or the rose's. `scenario` has it only if its weather has a direction.
    facing_deg: float | None
    #: None if there is no demand, or no nets meet it.
    design: Design | None
    people: float | None
    #: Whether `scenario` has a simulated climate, because the weather has no fog that could be scaled to the readings.
    has_stand_in_weather: bool

    @property
    def is_simulated(self) -> bool:
        """Whether the yield rests on nothing but simulated weather."""
        return not self.readings and bool(self.weather.attrs.get("simulated"))

    @property
    def missing_months(self) -> list[int]:
        """The calendar months, from 1 to 12, that the long series lacks."""
        return [month for month in range(1, 13) if month not in self.resource.days.months]

    @property
    def unmeasured_months(self) -> list[int]:
        """Those that the readings lack."""
        held = self.readings.days.months if self.readings else []
        return [month for month in range(1, 13) if month not in held]


def nets(
    scenario: Scenario,
    weather: xr.Dataset | None = None,
    *,
    measured: LogSource | None = None,
    demand: float | None = None,
    people: float | None = None,
    hill: float | None = None,
) -> Nets:
    """Find a site's long-term yield of fog, and size nets and a tank for a demand. `scenarios.nets` has the details."""
    start = _prepared(scenario, demand, people, hill)
    if measured is None:  # The model is then of the nets themselves.
        start = start.changed({"nets.net_share": None})
    log = None if measured is None else read_collector(measured, start.telemetry, start.nets.collector_area_m2 or 1)
    if log and weather is None and start.weather.has_record:
        start, weather = load_reference(start)
    record = None if log and weather is None else start.usable(weather)
    index = index_for(log, start, record) if log and record is not None else None
    readings = None
    if log:
        may_shift = start.given.get("telemetry", {}).get("stamps") != "end" and not start.telemetry.water_is
        readings = screen(log, index, start.nets.rain_catch_ratio, may_shift)

    every_way = None if record is None else FogIndex.of(record, start.working_height_m)
    rose = rose_of(readings.log if readings else None, every_way)
    facing_deg = rose.facing_deg if rose and start.plant.facing_deg is None else start.plant.facing_deg
    can_be_faced = every_way is not None and np.isfinite(every_way.direction_deg).any()
    faced = start.changed({"plant.facing_deg": facing_deg if can_be_faced else None})
    if readings:
        resource = measured_resource(readings, index, record, start.nets.year_to_year_pct)
    else:
        assert record is not None
        resource = _estimate(faced, record, is_own=weather is None)

    design = _design(Sizer(start, resource)) if start.supply.demand_m3_per_day else None
    built = _built(faced, design)
    has_stand_in_weather = False
    if readings:
        built, has_stand_in_weather = _calibrated(built, record, resource)
    return Nets(
        scenario=built,
        dataset=_dataset(resource, readings, design),
        weather=record if record is not None else xr.Dataset(attrs={"source": "none, only the readings"}),
        start=start,
        resource=resource,
        readings=readings,
        index=index,
        rose=rose,
        facing_deg=facing_deg,
        design=design,
        people=people,
        has_stand_in_weather=has_stand_in_weather,
    )


def _prepared(scenario: Scenario, demand: float | None, people: float | None, hill: float | None) -> Scenario:
    """The scenario of one net, with the demand and the hill."""
    if demand is not None and people is not None:
        raise ScenarioError("give either the demand or the number of people, and not both.")
    if people is not None and not 0 < people < np.inf:
        raise ScenarioError(f"the number of people is {people:g}, but must be above 0.")
    start = one_net(scenario)
    if people is not None:
        demand = people * start.nets.litres_per_person_day / 1000
    given = {"supply.demand_m3_per_day": demand, "weather.hill_m": hill}
    return start.changed({key: value for key, value in given.items() if value is not None})


def _estimate(scenario: Scenario, record: xr.Dataset, is_own: bool) -> Resource:
    """The resource by the model. Where lifted air and a model's own cloud are mixed, its range spans both alone."""
    rivals_l_m2_day = []
    if is_own and "lifted_share" in estimate_keys(record):
        for share in (0, 1):
            rival = scenario.changed({"estimate.lifted_share": share})
            rivals_l_m2_day.append(modelled_days(rival, rival.load_weather()).mean)
    days = modelled_days(scenario, record)
    sigma = fitted_sigma(scenario, record, is_own)
    return estimated_resource(days, record, scenario.nets.year_to_year_pct, rivals_l_m2_day, sigma)


def _design(sizer: Sizer) -> Design | None:
    resource = sizer.resource
    layout = sizer.cheapest(resource.p90)
    if layout is None:
        return None
    draws = drawn_prices(sizer.scenario, _PRICE_DRAWS, seed=1)
    capitals_usd = [
        sum(item.capital_usd for item in sizer.items(layout.area_m2, layout.tank_m3, prices).values())
        for prices in draws
    ]
    low, median, high = np.quantile(capitals_usd, [0.1, 0.5, 0.9]).tolist()
    long_term = resource.long_term
    yields = {"low": long_term.low, "median": long_term.median, "high": long_term.high}
    return Design(
        layout=layout,
        dry_year=sizer.balance(layout, resource.p90),
        usual=sizer.balance(layout),
        capital_levels_usd=(low, median, high),
        if_yield_is={name: sizer.cheapest(each) for name, each in yields.items()},
    )


def drawn_prices(scenario: Scenario, count: int, seed: int) -> list[dict[str, float]]:
    """Draws of the uncertain keys of ``[costs]``."""
    declared = keys_of(scenario.table_types)
    guessed = declared_ranges(scenario, [key for key in declared if key.startswith("costs.")])
    spreads = {key: each.spread for key, each in without_user_ranges(scenario, guessed).items()}
    spreads |= {key: each for key, each in scenario.uncertainty.spreads(declared).items() if key.startswith("costs.")}
    _, drawn = scenario.uncertainty.draws(declared, count, seed, spreads)
    return [{key: float(values[draw]) for key, values in drawn.items()} for draw in range(count)]


def _built(scenario: Scenario, design: Design | None) -> Scenario:
    """The scenario of all the nets and their tank."""
    if design is None:
        return scenario
    layout = design.layout
    description = f"Fog nets, {layout.nets:,} of {layout.net_area_m2:g} m2, with a tank of {layout.tank_m3:g} m3"
    keys = {"supply.tank_m3": layout.tank_m3, "nets.net_area_m2": layout.net_area_m2}
    return with_mesh(scenario, layout.area_m2).changed(keys | {"name": "nets", "description": description})


def _calibrated(scenario: Scenario, record: xr.Dataset | None, resource: Resource) -> tuple[Scenario, bool]:
    """The scenario whose run gives the long-term yield, with its range; and whether its weather is a stand-in."""
    yield_l_m2_day = resource.long_term.median * scenario.nets.net_share
    found = None if record is None else matched(scenario, record, yield_l_m2_day)
    is_stand_in = found is None
    if found is None:
        simulated = in_simulated_fog(scenario, resource.days)
        found = matched(simulated, None, yield_l_m2_day) or simulated
    if not yield_l_m2_day:
        return found, is_stand_in
    return with_fitted_range(found, None if is_stand_in else record, resource.long_term), is_stand_in


def _dataset(resource: Resource, readings: Screened | None, design: Design | None) -> xr.Dataset:
    """The long series by day, with the readings and the tank beside it."""
    days = resource.days
    series: dict[str, tuple[Array, Array]] = {"yield_l_m2_day": (days.date, days.amount / days.known)}
    if readings:
        measured = readings.days
        series["measured_l_m2_day"] = measured.date, measured.amount / measured.known
    if design:
        series["tank_level_m3"] = design.usual.date, design.usual.level_m3
        series["dry_year_tank_level_m3"] = design.dry_year.date, design.dry_year.level_m3
    variables = [
        xr.DataArray(values, {"time": date.astype("datetime64[s]")}, name=name, attrs=attributes_of(name))
        for name, (date, values) in series.items()
    ]
    return xr.merge(variables, join="outer", compat="no_conflicts").drop_attrs(deep=False)
