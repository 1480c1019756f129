"""Fog nets that stand on the ground."""

from dataclasses import dataclass
from typing import ClassVar, cast

import sim
from airhes_base.keys import inheriting_only, key
from airhes_base.messages import Phrase
from airhes_model.net import NetBasis, NetConstants, NetCosts, NetMesh, NetPlant, NetPrices, NetQuotes, NetSpec
from airhes_model.practical import WEAVES
from airhes_model.tank import Supply
from sim.plants import Net
from sim.twin import LogFormat, OrderRules

from ...errors import ScenarioError
from ..tables import Built, Nets, Tables
from .kind import Kind, Search


@dataclass(frozen=True, kw_only=True)
@inheriting_only("")
class NetControl(sim.Rules):
    """The only control that a net has."""

    vd_m_s: float = key(25.0, "Cut-out wind speed, Vd: above it the mesh is unhooked to save it", gt=0, le=150)


@dataclass(frozen=True, kw_only=True)
@inheriting_only("")
class NetOperations(sim.Operations):
    """The engine's settings for a winch, none of which a net has."""


@dataclass(frozen=True, kw_only=True)
@inheriting_only("seed maintenance_* mtbf_h mttr_h")
class NetOutages(sim.Outages):
    """Stops that come whatever the weather: cleaning, and the repair of a torn mesh or a blocked pipe."""

    gas_loss_pct_per_day = 0.0
    top_up_interval_days = 0.0


@dataclass(frozen=True, kw_only=True)
@inheriting_only("log_stale_h time_zone")
class NetOrder(OrderRules):
    """The clock by which `twin monitor` judges a log and tells its times."""


class NetKind(Kind):
    name = "net"
    tables: ClassVar = {
        "plant": NetPlant,
        "control": NetControl,
        "design": NetBasis,
        "mesh": NetMesh,
        "operations": NetOperations,
        "outages": NetOutages,
        "supply": Supply,
        "prices": NetPrices,
        "costs": NetCosts,
        "quotes": NetQuotes,
        "constants": NetConstants,
        "nets": Nets,
        "telemetry": LogFormat,
        "order": NetOrder,
    }
    effects = ("icing", "outages", "hold_up")
    collects_water = True
    has_real_parts = True
    vocabulary = Net.vocabulary

    def build(self, scenario: Tables) -> Net:
        return Net(
            NetSpec(
                plant=cast(NetPlant, scenario.plant),
                cut_out_m_s=scenario.control.vd_m_s,
                basis=cast(NetBasis, scenario.design),
                constants=cast(NetConstants, scenario.constants),
                prices=scenario.prices,
                mesh=scenario.mesh,
                costs=scenario.costs,
                quotes=scenario.quotes,
                finance=scenario.finance,
                supply=scenario.supply,
            )
        )

    def search(self, scenario: Tables, built: Built, simulated: bool) -> Search:
        """The mesh; the area, where an amount of water is asked for; and on weather, the facing of a fixed net."""
        ranges: dict[str, tuple[float, float]] = {}
        least_m3 = scenario.optimize.least_water_m3_per_day
        if least_m3:
            plants = scenario.fleet.plants if simulated else 1
            scaled_area_m2 = scenario.plant.area_m2 * least_m3 / (24 * plants * built.rated_output or 1)
            ranges["plant.area_m2"] = (scaled_area_m2 / 10, scaled_area_m2 * 10)
        if simulated and scenario.plant.facing_deg is not None:
            ranges["plant.facing_deg"] = (180, 360)  # Both sides of a net catch, so half the circle has every choice.
        if not ranges and not scenario.optimize.bounds:
            raise ScenarioError(
                "nets have no size that is best by itself, so there is nothing to search. Ask for an amount with "
                "optimize.least_water_m3_per_day, or free a key with ",
                Phrase("--bounds", "optimize.bounds", "optimize.bounds"),
                ". `airhes compare` compares the meshes.",
            )
        return Search(ranges, {"plant.collector": list(WEAVES)})
