"""Checks what a plan is asked, and makes the scenario from which it starts."""

from airhes_base.messages import Phrase
from airhes_model.practical import QUOTED

from ...definition.scenario import Scenario
from ...errors import ScenarioError
from .layouts import fixed_choices
from .site import Site, with_fixed_weather

#: The prefixes of the quotes that hold for a plant of any size.
_ANY_SIZE = ("permit_", "crew_", "liability_", "controls_")


def prepared(scenario: Scenario, demand: float | None, hill: float | None) -> Scenario:
    """The scenario to start from: checked, with practical hardware, and with its counts and tank left open."""
    if scenario.kind.name == "net":
        raise ScenarioError(
            f"a plan starts from a plant that flies, and {scenario.name} is a net. ",
            Phrase.unless_on_page("Leave the scenario out", "Choose practical-pilot in Simulate"),
            ": nets are one of every plan's options. For nets alone, use ",
            Phrase.unless_on_page("`airhes nets`.", "the tab Nets."),
        )
    if scenario.kind.name != "airhes":
        raise ScenarioError(f"a plan is for the plant of the kind airhes, and this one is {scenario.kind.name}.")
    given = {"supply.demand_m3_per_day": demand, "alternatives.hill_m": hill, "plant.hardware": "practical"}
    scenario = scenario.changed({key: value for key, value in given.items() if value is not None})
    if not scenario.supply.demand_m3_per_day:
        how = Phrase("Give --demand 15, or set", "Give demand=15, or set", "Type it under Demand, or set")
        raise ScenarioError("a plan needs the demand in m3 a day. ", how, " supply.demand_m3_per_day.")
    for name, usd in vars(scenario.quotes).items():
        if usd is not None and not name.startswith(_ANY_SIZE):
            instead = f"costs.{QUOTED[name][0]}" if name in QUOTED else "its price in [costs]"
            raise ScenarioError(
                f"quotes.{name} is the price of one size, and a plan chooses the sizes. Set {instead} instead."
            )
    fixed_choices(scenario)  # Raises if they are wrong.
    chosen = [key for key in ("supply.tank_m3", "fleet.plants", "crew.teams") if key not in scenario.plan.fix]
    return with_fixed_weather(scenario).changed(dict.fromkeys(chosen))


def check_reach(scenario: Scenario, site: Site) -> None:
    """Refuse a hill that is higher than the weather's top level."""
    heights_m = site.record["height"].values
    hill_m = scenario.alternatives.hill_m or 0.0
    if scenario.alternatives.ground_net and not site.reaches_hill(hill_m):
        raise ScenarioError(
            f"the weather reaches {heights_m[-1]:,.0f} m, and tells nothing of a hill of {hill_m:,.0f} m. "
            "Give the hill's height above the site, not above the sea."
        )
