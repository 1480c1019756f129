"""What is said of a tank that starts full."""

from airhes_model.tank import demand_and_tank
from sim.summary import Figures

from ..definition.scenario import Scenario
from .wording import percent

#: A first filling that is over this share of the record's demand flatters the supply.
_NOTABLE_FILLING = 0.1


def full_tank_warnings(scenario: Scenario, figures: Figures, starts_full: bool) -> list[str]:
    """For a record so short that the water which the tank starts with meets much of the demand."""
    if not starts_full:
        return []
    demand_m3_per_day, tank_m3 = demand_and_tank(scenario.supply, 0.0)
    share = tank_m3 / (demand_m3_per_day * figures.hours / 24)
    if share <= _NOTABLE_FILLING:
        return []
    return [
        f"The tank starts full, which alone could meet {percent(min(share, 1))} of this record's demand. That flatters "
        "the days served and the cost of the water delivered. Give longer weather."
    ]
