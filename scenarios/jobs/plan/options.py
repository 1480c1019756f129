"""The ways to meet a demand: each is designed or priced here, or is given the reason why it is not feasible."""

from dataclasses import dataclass
from math import isfinite

from ...compute.runner import Runner
from ...definition.scenario import Scenario
from ..rounding import rounded_up
from .break_even import NETS_SHARE, WATER_SUPPLIERS, supplier_usd_m3
from .budget import BudgetSearch
from .final_design import MOST_PLANTS, Design, final_design
from .layouts import demand_of
from .measured_nets import MeasuredNets
from .search import Candidate, Search, promising_heights
from .site import LOWEST_M, Site
from .teams import with_crew_of

_ONLY_GROUND_WEATHER = (
    "The weather tells only of the air near the ground, so no balloon can be judged. "
    "Give a station's cloud base, weather on several levels, or a place."
)


@dataclass(frozen=True)
class Option:
    """One way to meet the demand, as totals over its plants. If it is not feasible, it has only a `reason`."""

    reason: str = ""
    design: Design | None = None
    capital_usd: float | None = None
    tank_m3: float | None = None
    share_of_days_served: float | None = None
    #: The cost of a m3 delivered: at the likeliest inputs, and that which 10, 50 and 90 % of the draws stay under.
    likeliest_usd_m3: float | None = None
    levels_usd_m3: tuple[float, float, float] | None = None
    chance_cheapest: float = 0.0
    #: The mesh that would be needed, over the design's, at the same three levels.
    levels_of_mesh: tuple[float, float, float] | None = None
    #: Whether the reason is that the user does not want it.
    is_ruled_out: bool = False


def designed_option(
    scenario: Scenario, name: str, site: Site, runner: Runner, span: tuple[float, float]
) -> tuple[Option, Candidate | None]:
    """Search for the cheapest airborne plant or ground net, or say why there is none."""
    heights_m = _starting_heights(scenario, name, site)
    if isinstance(heights_m, Option):
        return heights_m, None
    search = Search(scenario, name, site, runner, span)
    candidate = search.best(heights_m)
    if candidate and candidate.point["plants"] > MOST_PLANTS:
        return Option(f"It would take over {MOST_PLANTS:,} balloons, each of at most plan.largest_mesh_m2."), None
    design = final_design(scenario, name, candidate, site) if candidate else None
    if design is None:
        reliability = f"serves the demand on {scenario.supply.reliability_pct:g} % of days"
        return Option(f"No design that was tried {reliability}. {search.error.capitalize()}".strip()), None
    return _option_of(design), candidate and with_crew_of(design.scenario, candidate)


def option_for_budget(
    scenario: Scenario, budget_usd: float, site: Site, runner: Runner, span: tuple[float, float]
) -> tuple[Option, Candidate | None]:
    """Search for the airborne plant that serves the greatest demand for a budget, or say why there is none."""
    heights_m = _starting_heights(scenario, "airhes", site)
    if isinstance(heights_m, Option):
        return heights_m, None
    search = BudgetSearch(scenario, budget_usd, site, runner, span)
    found = search.affordable(heights_m)
    if found.design:
        return _option_of(found.design), found.candidate
    if found.least_usd and isfinite(found.least_usd):
        least = f"${rounded_up(found.least_usd, 2):,.0f}"
        return Option(f"The smallest balloon that was found, with 1 m2 of mesh, costs about {least} to build."), None
    return Option(f"No design that was tried gives a steady supply. {search.error.capitalize()}".strip()), None


def measured_option(nets: MeasuredNets) -> Option:
    """The ground nets that were designed from a collector's readings."""
    design = nets.design
    return _option_of(design) if design else Option("By the collector's readings, no nets serve the demand.")


def _option_of(design: Design) -> Option:
    return Option(
        design=design,
        capital_usd=design.money.total_cost_usd,
        tank_m3=design.service.tank_m3,
        share_of_days_served=design.service.share_of_days_served,
        likeliest_usd_m3=design.money.delivered_cost_usd_m3,
    )


def _starting_heights(scenario: Scenario, name: str, site: Site) -> list[float] | Option:
    """The heights of flight or the hills from which a search starts; or else the option that is not feasible."""
    least = scenario.plan.least_yield_l_m2_day
    hill_m = scenario.alternatives.hill_m
    if name == "airhes":
        if not site.flying_yields:
            return Option(_ONLY_GROUND_WEATHER)
        is_fixed = "control.height_m" in scenario.plan.fix
        heights_m = [scenario.control.height_m] if is_fixed else promising_heights(site)
        where = _heights_in_words(heights_m if is_fixed else [*site.flying_yields], scenario.plan.highest_m)
    elif not scenario.alternatives.ground_net:
        return Option("You ruled it out.", is_ruled_out=True)
    else:
        heights_m = [hill_m or 0.0]
        least = NETS_SHARE * least
        where = f"on a hill of {hill_m:,.0f} m" if hill_m else "on the ground at the site"
    most = max(map(site.yield_at if name == "airhes" else site.net_yield, heights_m), default=0.0)
    if most < least:
        gives = f"a m2 of mesh would give at most {most:.2g} litres a day" if most >= 0.005 else "a mesh would stay dry"
        return Option(f"There is too little liquid cloud {where}: {gives}. Working fog nets give 3 to 10 litres.")
    return heights_m


def _heights_in_words(heights_m: list[float], highest_m: float) -> str:
    top_m = max(heights_m)
    where = f"at {top_m:,.0f} m" if len(heights_m) == 1 else f"from {LOWEST_M:g} to {top_m:,.0f} m"
    return f"{where}, the greatest height that is allowed" if top_m == highest_m else where


def supplier_option(scenario: Scenario, name: str) -> Option:
    """A truck or desalination, which needs no design and serves every day."""
    if not getattr(scenario.alternatives, name):
        return Option("You ruled it out.", is_ruled_out=True)
    capital_usd, _ = WATER_SUPPLIERS[name](scenario.alternatives, demand_of(scenario), 0.0)
    usd_m3 = supplier_usd_m3(name, scenario)
    return Option(capital_usd=capital_usd, tank_m3=0.0, share_of_days_served=1.0, likeliest_usd_m3=usd_m3)
