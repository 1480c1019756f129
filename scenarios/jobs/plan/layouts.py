"""The design variables of an airborne plant and of a ground net, and the scenario keys that they stand for.

Each variable is a ratio or a rate rather than a size, so that changing one leaves the others about right. Those with a
dot in their name are scenario keys. The others are:

- `surplus`: the mean yield over the demand.
- `slack`: the tether's length beyond the working height, as a share of that height.
- `reefing`: the wind at which reefing starts, in m/s.
- `kite`: the kite's area over the mesh's, plus this axis's lower bound.
- `hose`: a factor on the cloud water for which the hose is sized.
- `hill_m`: for nets, the hill to which the air is lifted.
"""

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import xarray as xr

from airhes_model.practical import SHAPES, WEAVES, Counts

from ...definition.keys import Data, nearest
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from .hilltop import LIFTED_TO
from .site import LOWEST_M, climate_at

#: A design: a value for each variable; `total_m2`, the mesh of all plants; and the number of `plants`. That of a fleet
#: also has `teams_per_plant`.
Point = Data
#: A plan for a budget puts this into its points, to give the tether its margin.
SAFETY_FACTOR = "constants.tension_safety_factor"
#: Keys of the starting scenario that belong to its own plant. They return to their defaults.
_NOT_INHERITED = (
    "plant.hose_diameter_mm",
    "plant.balloon_volume_m3",
    "plant.tether_strength_n",
    "plant.weight_factor",
    "hose.turbine_kw",
    "prices.posts_usd",
)


class Axis(NamedTuple):
    """A continuous design variable: its bounds, its usual value and its first step."""

    low: float
    high: float
    start: float
    #: The first step of a search, in the logarithm.
    step: float


@dataclass(frozen=True)
class Layout:
    """The design variables of one option: continuous `axes`, and `choices` from lists."""

    axes: dict[str, Axis]
    choices: dict[str, tuple[str, ...]]
    #: Gives the scenario keys that only this option sets.
    own_keys: Callable[[Scenario, Point], Data]

    def overrides(self, scenario: Scenario, record: xr.Dataset, point: Point) -> Data:
        """The scenario keys of one plant, which serves its share of the demand. Its other sizes follow."""
        climate = climate_at(record, point["control.height_m"])
        keys = climate | {"design.lwc_g_m3": min(climate["design.lwc_g_m3"] * point.get("hose", 1), 10)}
        keys |= {key: value for key, value in point.items() if "." in key} | self.own_keys(scenario, point)
        return keys | {
            "plant.area_m2": point["total_m2"] / point["plants"],
            "plant.head_loss_pct": 100,
            "design.method": "exact",
            "control.angle": "fixed",
            "control.vr_m_s": 0,
            "supply.demand_m3_per_day": demand_of(scenario) / point["plants"],
            **dict.fromkeys(_NOT_INHERITED),
        }


def demand_of(scenario: Scenario) -> float:
    """The demand, in m3 a day."""
    assert scenario.supply.demand_m3_per_day
    return scenario.supply.demand_m3_per_day


def _flying(scenario: Scenario, point: Point) -> Data:
    """The keys of an airborne plant."""
    height_m = point["control.height_m"]
    length_m = height_m * (1 + point["slack"])
    if point["control.policy"] != "threshold":  # It would go as high as its tether lets it.
        length_m = min(length_m, scenario.plan.highest_m)
        # The wind leans the tether, which must therefore be longer than the height.
        least_stretch = 1 + FLYING.axes["slack"].low
        if "control.height_m" in scenario.plan.fix:
            length_m = max(length_m, height_m * least_stretch)
        else:
            height_m = min(height_m, length_m / least_stretch)
    return {
        "control.height_m": height_m,
        **dict.fromkeys(("plant.mesh_height_m", "plant.facing_deg", "supply.pipe_length_m")),
        "plant.tether_length_m": length_m,
        "plant.kite_area_m2": (point["kite"] - FLYING.axes["kite"].low) * point["total_m2"] / point["plants"],
        "control.vs_m_s": min(point["reefing"], point["control.vd_m_s"]),
        SAFETY_FACTOR: point.get(SAFETY_FACTOR, 2),
    }


def _standing(scenario: Scenario, point: Point) -> Data:
    """The keys of a net on the ground or a hill."""
    on_hill = {"weather.hill_m": point[LIFTED_TO]} if LIFTED_TO in point else {}
    return on_hill | {
        "plant.mesh_height_m": point["control.height_m"],
        "plant.efficiency_factor": scenario.plant.efficiency_factor * scenario.alternatives.hill_catch_share,
        "plant": {"tether_length_m": 0, "kite_area_m2": 0, "balloon_factor": 0},
        "control": {"policy": "threshold", "vs_m_s": None, "vd_m_s": 25},
    }


#: The mean yield over the demand. More of it needs less of a tank.
_SURPLUS = Axis(0.97, 30, 1.2, 0.15)
_MESHES = tuple(sorted(WEAVES))
FLYING = Layout(
    {
        "surplus": _SURPLUS,
        "control.height_m": Axis(LOWEST_M, 10_000, 900, 0.1),
        "slack": Axis(0.03, 10, 0.5, 0.4),
        "plant.angle_deg": Axis(30, 90, 70, 0.12),
        "reefing": Axis(2, 40, 10, 0.2),
        "control.vd_m_s": Axis(6, 40, 15, 0.15),
        "plant.balloon_factor": Axis(0.4, 8, 1.2, 0.2),
        "kite": Axis(0.05, 1.5, 0.15, 0.5),
        "hose": Axis(0.1, 30, 1.2, 0.5),
        "risk.design_breaks_per_year": Axis(1e-6, 1, 0.01, 1.5),
    },
    {"plant.collector": _MESHES, "balloon.shape": tuple(SHAPES), "control.policy": ("threshold", "cloud-following")},
    _flying,
)
STANDING = Layout(
    {"surplus": _SURPLUS, "plant.angle_deg": Axis(30, 90, 80, 0.1)}, {"plant.collector": _MESHES}, _standing
)
LAYOUTS = {"airhes": FLYING, "ground-net": STANDING}
_FIXABLE = ("control.height_m", "plant.angle_deg", "control.vd_m_s", *FLYING.choices, "crew.teams")


def fixed_choices(scenario: Scenario) -> Point:
    """The values of the airborne plant's variables that the user has fixed with `plan.fix`."""
    for key in scenario.plan.fix:
        if key not in _FIXABLE:
            raise ScenarioError(
                f"plan.fix has {key}. Did you mean {nearest(key, _FIXABLE)}? It can hold {', '.join(_FIXABLE)}."
            )
    if "plant.collector" in scenario.plan.fix and not isinstance(scenario.plant.collector, str):
        raise ScenarioError("plan.fix can hold a collector that has a name. Describe your own by the keys of [mesh].")
    if "control.policy" in scenario.plan.fix and scenario.control.policy == "on-demand":
        raise ScenarioError(
            "plan.fix cannot hold on-demand, which flies by the tank that the plan is to size. "
            "Plan without it, and then compare it on the planned scenario."
        )
    if "control.policy" in scenario.plan.fix and scenario.control.policy == "optimal":
        raise ScenarioError(
            "plan.fix cannot hold optimal, which is an upper bound that no real plant can fly. "
            "Plan without it, and then compare it on the planned scenario."
        )
    if "control.height_m" in scenario.plan.fix:
        _check_fixed_height(scenario)
    return {key: scenario.value(key) for key in scenario.plan.fix}


def _check_fixed_height(scenario: Scenario) -> None:
    held_at = f"plan.fix holds control.height_m at {scenario.control.height_m:g} m"
    if scenario.control.height_m > scenario.plan.highest_m:
        raise ScenarioError(f"{held_at}, above plan.highest_m ({scenario.plan.highest_m:g} m). Change one of the two.")
    if scenario.control.height_m < scenario.operations.lowest_flight_m:
        raise ScenarioError(f"{held_at}, and no balloon flies under {scenario.operations.lowest_flight_m:g} m.")


def with_area(scenario: Scenario, point: Point, total_m2: float) -> Point:
    """A point with another mesh area. An airborne one is split into plants of at most `plan.largest_mesh_m2`."""
    total_m2 = min(max(total_m2, 0.1), 1e9)
    plants = ceil(total_m2 / scenario.plan.largest_mesh_m2) if "slack" in point else 1
    fleet = {"teams_per_plant": 1.0} if plants > 1 else {}
    return fleet | point | {"total_m2": float(f"{total_m2:.4g}"), "plants": plants}


def counts_at(point: Point) -> Counts:
    """The plants and the teams of a design."""
    teams = point.get("crew.teams") or ceil(point.get("teams_per_plant", 1) * point["plants"] - 1e-9)
    return Counts(point["plants"], teams)
