"""Designs the cheapest plant for a demand, and ranks it against ground nets, a truck and desalination."""

from dataclasses import dataclass, field
from math import inf

import xarray as xr

import weather as weather_package
from sim.months import Months
from sim.twin import LogSource

from ...compute.runner import Compute, Runner
from ...definition.default_ranges import SourcedRange
from ...definition.scenario import Scenario
from ..nets.nets import Nets
from ..outcome import Outcome
from ..parts.margins import Part
from ..parts.sheet import check_budget, margins_in, one_plant
from .break_even import FACTORS, TRUCK, WATER_SUPPLIERS, BreakEven, Hills, hills
from .budget import Budget, budget_of
from .final_design import Design
from .layouts import demand_of
from .measured_nets import MeasuredNets
from .options import Option, designed_option, measured_option, option_for_budget, supplier_option
from .ranking import drawn_costs, ranked
from .sampling import CostUncertainty, Swing, ranges_of
from .search import Candidate
from .site import Site, yearly_mean
from .start import check_reach, prepared
from .trials import without_sounding

#: The part of the progress bar that each step fills.
_SEARCH_SPANS = {"airhes": (0.0, 0.6), "ground-net": (0.6, 0.65)}
_DRAW_SPANS = ((0.65, 0.82), (0.82, 0.88))
_NETS_SWINGS_SPAN = (0.88, 0.89)
_SWINGS_SPAN = (0.89, 0.94)
_BREAK_EVEN_SPAN = (0.94, 0.97)
_HILLS_SPAN = (0.97, 1.0)
#: The option with the lowest median must lead every other by this much chance of being the cheapest.
_CLEAR_LEAD = 0.1
#: In m3 a day, for a budget that builds no balloon where no demand is given.
_DEMAND_TO_COMPARE = 1.0
#: Where `plan.draws` is not set. A budget's answer is the design, and the ranking of the options comes second.
_DRAWS_FOR_A_BUDGET = 80


@dataclass(frozen=True, kw_only=True)
class Plan(Outcome):
    """The outcome of `plan`. Its `scenario` is the airborne plant or fleet, if one was found."""

    VARIES = ("plant.*", "control.*", "supply.*", "fleet.*", "crew.teams")

    weather: xr.Dataset
    #: The weather that the nets meet. It is `weather` itself, unless its air is lifted to their hill.
    nets_weather: xr.Dataset
    #: The scenario that the plan started from.
    start: Scenario
    options: dict[str, Option]
    #: The option with the lowest median cost.
    best: str | None
    #: The uncertainty range of each input, and the swing that it causes in the balloon's cost.
    ranges: dict[str, SourcedRange]
    swings: list[Swing]
    #: The swings in the cost of the nets, if they are the best option.
    nets_swings: list[Swing]
    break_even: dict[str, float | None]
    hills: Hills | None
    #: What a common mesh would give at each height, in L/m2 a day.
    yields: dict[float, float]
    #: The same for nets on a hill of each height.
    hill_yields: dict[float, float]
    #: The years that were drawn from, and the share of the cloud's water that is frozen at the plant's height.
    years: int
    frozen_share: float
    #: The calendar months of the weather, as the design that lacks most of them meets it.
    weather_months: Months
    #: The same, or those of the nets from a collector's readings if they lack more.
    months: Months
    #: For a design that follows the cloud: the water with each policy that needs no sounding, over its own.
    without_sounding: dict[str, float] = field(default_factory=dict)
    #: The loads and margins of the airborne design.
    parts: list[Part] = field(default_factory=list)
    budget: Budget | None = None
    #: With a collector's readings: the nets that were designed from them.
    measured: Nets | None = None

    @property
    def has_design(self) -> bool:
        """Whether a balloon or nets were designed."""
        return any(each.design for each in self.options.values())

    @property
    def nets_scenario(self) -> Scenario | None:
        """The nets that were designed, ready to run."""
        design = self.options["ground-net"].design
        if not design:
            return None
        description = f"Nets for a demand of {demand_of(self.start):g} m3 a day"
        named = design.scenario.changed({"name": "planned-nets", "description": description})
        return named if named.kind.name == "net" else named.changed({"control.height_m": None})

    @property
    def toss_up(self) -> list[str]:
        """The best option and those with about its chance of being the cheapest, or more. Empty if it leads clearly."""
        if not self.best:
            return []
        chances = {name: each.chance_cheapest for name, each in self.options.items() if each.chance_cheapest}
        least = chances.pop(self.best, 0.0) - _CLEAR_LEAD
        rivals = [name for name in sorted(chances, key=lambda name: -chances[name]) if chances[name] > least]
        return [self.best, *rivals] if rivals else []


def plan(
    scenario: Scenario,
    weather: xr.Dataset | None = None,
    *,
    demand: float | None = None,
    hill: float | None = None,
    budget: float | None = None,
    measured: LogSource | None = None,
    compute: Compute | None = None,
) -> Plan:
    """Design the cheapest plant for a demand, and compare it with other supplies, as ``airhes plan`` does.

    A search finds the cheapest airborne plant with practical hardware, and the cheapest fog nets on the ground or a
    hill, each with its tank. These, a water truck and desalination are then costed in the same Monte Carlo draws of the
    uncertain inputs. That gives each option a range of cost, and a chance of being the cheapest.

    Parameters
    ----------
    scenario : Scenario
        The site and the prices. Its ``[plan]``, ``[supply]`` and ``[alternatives]`` tables steer the plan.
    weather : xarray.Dataset, optional
        Weather to use in place of the scenario's own.
    demand : float, optional
        Water to deliver, in m3 a day. By default ``supply.demand_m3_per_day``.
    hill : float, optional
        The height above the site of a hill for nets, in m. By default ``alternatives.hill_m``.
    budget : float, optional
        The money to build with, in USD. The demand is then the greatest that an airborne plant serves for it.
    measured : path or pandas.DataFrame, optional
        A fog collector's log. The nets are then those that `nets` designs from it.
    compute : Compute, optional
        Workers, checkpoint and progress.

    Returns
    -------
    Study
        Its ``scenario`` is the airborne plant or fleet, ready to run. Its dataset has the cost of each option in each
        draw.

    Raises
    ------
    ScenarioError
        If there is no demand or budget, the plant is of another kind, or a quote fixes a size that is to be chosen.
    """
    wanted = demand if demand is not None or not scenario.supply else scenario.supply.demand_m3_per_day
    if budget is not None:
        check_budget(budget)
        demand = _DEMAND_TO_COMPARE if wanted is None else wanted
    start = prepared(scenario, demand, hill)
    from_readings = None if measured is None else MeasuredNets.of(start, weather, measured)
    if from_readings:
        start = start.changed({"weather.assumed_wind_m_s": from_readings.nets.start.weather.assumed_wind_m_s})
    own_draws = start.given.get("plan", {}).get("draws")
    if budget is not None and own_draws is None:
        start = start.changed({"plan.draws": _DRAWS_FOR_A_BUDGET})
    site = Site(start, weather)
    options = dict[str, Option]()
    candidates = dict[str, Candidate]()
    check_reach(start, site)
    with Runner(compute, site.sample) as runner:
        for name, span in _SEARCH_SPANS.items():
            if name == "airhes" and budget is not None:
                options[name], candidate = option_for_budget(start, budget, site, runner, span)
                start = site.scenario = _at_the_demand_of(options[name], start)
                from_readings = None if measured is None else MeasuredNets.of(start, weather, measured)
            elif name == "ground-net" and from_readings:
                options[name] = measured_option(from_readings)
                continue
            else:
                options[name], candidate = designed_option(start, name, site, runner, span)
            if candidate:
                candidates[name] = candidate
        designs = {name: option.design for name, option in options.items() if option.design}
        options |= {name: supplier_option(start, name) for name in WATER_SUPPLIERS}
        airborne = designs.get("airhes")

        ranges = ranges_of(start, site, airborne.scenario if airborne else None)
        uncertainties = {
            name: CostUncertainty(name, design, candidates[name], site, ranges, runner)
            for name, design in designs.items()
            if name in candidates
        }
        costed: dict[str, CostUncertainty | MeasuredNets] = dict(uncertainties)
        if from_readings and "ground-net" in designs:
            costed["ground-net"] = from_readings
        dataset = drawn_costs(start, options, costed, ranges, _DRAW_SPANS)
        options = ranked(options, dataset)
        medians = {name: option.levels_usd_m3[1] for name, option in options.items() if option.levels_usd_m3}

        best = min(medians, key=medians.__getitem__, default=None)
        nets_swings = []
        if best == "ground-net" and not from_readings:
            nets_swings = uncertainties[best].swings(_NETS_SWINGS_SPAN)
        swings = []
        break_even = dict[str, float | None](dict.fromkeys([TRUCK, *FACTORS]))
        if airborne:
            swings = uncertainties["airhes"].swings(_SWINGS_SPAN)
            break_even = BreakEven(start, uncertainties, medians, runner, from_readings).values(_BREAK_EVEN_SPAN)

        on_hills = None
        scans_hills = start.alternatives.ground_net and not from_readings  # Readings are of one place.
        if scans_hills:
            rivals = [option.likeliest_usd_m3 for name, option in options.items() if name != "ground-net"]
            on_hills = hills(start, site, min(filter(None, rivals), default=inf), runner, _HILLS_SPAN)

    found = airborne.scenario if airborne else start
    weather_months = _most_lacking(site.months, *(design.result.months for design in designs.values()))
    return Plan(
        scenario=found.changed(
            {"name": "planned", "description": _description(start, airborne), "plan.draws": own_draws}
        ),
        dataset=dataset,
        weather=site.record,
        nets_weather=site.nets_record,
        resumed=runner.resumed,
        start=start,
        options=options,
        best=best,
        ranges=ranges,
        swings=swings,
        nets_swings=nets_swings,
        break_even=break_even,
        hills=on_hills,
        yields=site.yields,
        hill_yields=site.hill_yields if scans_hills else {},
        years=max((len(each.yearly_water) for each in uncertainties.values()), default=0),
        frozen_share=_frozen_share(site.record, found.working_height_m),
        weather_months=weather_months,
        months=_most_lacking(weather_months, from_readings.months) if from_readings else weather_months,
        without_sounding=without_sounding(airborne.scenario, site.sample) if airborne else {},
        parts=_parts_of(airborne, site) if airborne else [],
        budget=None if budget is None else budget_of(budget, wanted, airborne),
        measured=from_readings.nets if from_readings else None,
    )


def _at_the_demand_of(option: Option, start: Scenario) -> Scenario:
    """The other options are designed for the demand that the budget's balloon serves."""
    return start.changed({"supply.demand_m3_per_day": demand_of(option.design.scenario)}) if option.design else start


def _parts_of(design: Design, site: Site) -> list[Part]:
    """The margins of one plant. A fleet's run keeps no series for each, so one of its plants is run alone."""
    record = site.record_for(design.scenario)
    plant = one_plant(design.scenario)
    return margins_in(plant, design.result if plant is design.scenario else plant.simulate(record), record)


def _most_lacking(*months: Months) -> Months:
    return max(months, key=lambda each: len(each.missing))


def _frozen_share(record: xr.Dataset, height_m: float) -> float:
    """The share of the cloud water at a height that comes below freezing."""
    lwc = weather_package.at_height(record, "lwc_g_m3", height_m)
    is_freezing = weather_package.at_height(record, "temperature_c", height_m) < 0
    return yearly_mean(record, lwc * is_freezing) / (yearly_mean(record, lwc) or 1)


def _description(start: Scenario, design: Design | None) -> str:
    demand = f"a demand of {demand_of(start):g} m3 a day"
    if not design:
        return f"The start of a plan for {demand}, which found no plant"
    return f"A fleet of {design.plants} plants for {demand}" if design.plants > 1 else f"A plant for {demand}"
