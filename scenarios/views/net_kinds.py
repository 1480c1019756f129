"""What nets on the ground add to a view: the kind `net`, and the paper's collector with a tether of no length."""

from typing import ClassVar

import numpy as np

from airhes_base.messages import Message, Proposal

from ..definition.scenario import Scenario
from ..jobs.run.assess import Run
from .kind_view import NO_QUOTES, KindView
from .wording import digits_for, number, percent

_DIRECTION = "wind_direction_deg"
#: A warning is given if the wind's direction is missing for this share of the time.
_NOTABLE_GAPS = 0.05


class _OnTheGround(KindView):
    """What all nets share."""

    holder = "support"
    load = "wind load"
    stop = "shutdown"
    duct = "pipe"
    closed_form_leaves_out = "frost, outages and the wind's direction"
    idle_effects = ("tether_sag", "hose_capacity", "real_balloon", "uptime", "losses")
    design_labels: ClassVar[dict[str, str]] = {
        "design_tension_n": "Design wind load",
        "tether_strength_n": "Strength of the supports",
    } | dict.fromkeys(("hose_diameter_mm", "wall_for_tension_mm", "flow_velocity_m_s"), "")

    def parts(self, scenario: Scenario) -> list[list[str]]:
        facing_deg = scenario.plant.facing_deg
        rows = [["Facing", "square to every wind" if facing_deg is None else f"{facing_deg:g} degrees from north"]]
        if scenario.kind.has_real_parts and scenario.supply.pipe_length_m:
            rows.append(["Pipe to the users", f"{number(scenario.supply.pipe_length_m)} m"])
        return rows

    def run_warnings(self, run: Run) -> list[str]:
        if _DIRECTION not in run.weather:
            return []
        share_unknown = float(np.isnan(run.weather[_DIRECTION]).mean())
        if run.scenario.plant.facing_deg is None and share_unknown < 1:
            return [
                "The net is taken to meet every wind squarely, so a fixed one would catch less. This weather has the "
                "wind's direction: set plant.facing_deg to use it."
            ]
        if run.scenario.plant.facing_deg is None or share_unknown < _NOTABLE_GAPS:
            return []
        return [
            f"The wind's direction is missing in {percent(share_unknown)} of the samples. There the net is given its "
            "mean over all directions, 64 % of the catch in a wind that is square to it."
        ]


class _PaperCollector(_OnTheGround):
    cost_leaves_out = "the pipe, the tank, the land and permits"
    limits = ("The collector's coefficients come from 2-D CFD. Its supports are sized for the design wind alone.",)
    price_note: ClassVar[str] = (
        "The hardware and prices are the inventor's. For a net that could be bought, add "
        + Message(Proposal({"plant.hardware": "practical"}), ", or see `airhes run fog-net`.")
    )


class _PracticalCollector(_OnTheGround):
    cost_leaves_out = "the land, transport to the site, taxes, and taps and pipes within the village"
    limits = (
        "The mesh's catch and drag come from theory. A season of readings from a standard collector is a better guide.",
        "Rain and drizzle on the mesh are left out, and so is the shelter that one net gives another.",
    )
    price_note = NO_QUOTES

    def closed_form_words(self, scenario: Scenario) -> str:
        return "its closed form gives for the design climate"

    def run_warnings(self, run: Run) -> list[str]:
        return super().run_warnings(run) + self.design_warnings(run.scenario)

    def design_warnings(self, scenario: Scenario) -> list[str]:
        supply = scenario.supply
        if not supply.demand_m3_per_day or supply.pipe_length_m or scenario.quotes.pipe_usd is not None:
            return []
        return ["No pipe to the users is priced, and it is often the largest item. Set supply.pipe_length_m."]


class _Net(_PracticalCollector):
    extras = ("yield_l_m2_day", "peak_wind_load_n")

    def headlines(self, run: Run) -> list[list[str]]:
        litres = number(run.extras.yield_l_m2_day, digits_for(run.figures.estimate))
        load_kn = number((run.extras.peak_wind_load_n or 0) / 1000, 2)
        return [["Yield", f"{litres} L/m2 a day"], ["Wind load", f"{load_kn} kN in the strongest mean wind"]]


def net_view_of(scenario: Scenario) -> KindView:
    if scenario.kind.name == "net":
        return _Net()
    return _PracticalCollector() if scenario.is_practical else _PaperCollector()
