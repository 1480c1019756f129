"""The pilot unit of Baibikov, with its energy store."""

from typing import ClassVar, cast

from airhes_model import Prices
from airhes_model.pilot_unit import Store, UnitBasis, UnitConstants, UnitPlant, UnitSpec
from airhes_model.tank import Supply
from sim.plants import PilotUnit
from sim.twin import LogFormat, OrderRules

from ...errors import ScenarioError
from .. import checks, tables
from ..tables import Built, Tables
from .kind import Kind, Search, lowest_cut_out_m_s, parts_of


class PilotUnitKind(Kind):
    name = "pilot-unit"
    tables: ClassVar = {
        "plant": UnitPlant,
        "control": tables.Control,
        "design": UnitBasis,
        "store": Store,
        "supply": Supply,
        "prices": Prices,
        "constants": UnitConstants,
        "telemetry": LogFormat,
        "order": OrderRules,
    }
    defaults: ClassVar = {"control": {"height_m": 2000.0}}
    collects_water = True

    def build(self, scenario: Tables) -> PilotUnit:
        return PilotUnit(UnitSpec(*parts_of(scenario), height_m=scenario.control.height_m))

    def check(self, scenario: Tables) -> None:
        checks.check_shedding(scenario.control)
        checks.check_angle(scenario.plant, scenario.control)
        shape = scenario.store.load_shape or (0,)
        if min(shape) < 0 or not sum(shape):
            raise ScenarioError(
                "store.load_shape needs values of 0 or more, and not all 0. Write [1] for an even load."
            )

    def search(self, scenario: Tables, built: Built, simulated: bool) -> Search:
        plant = cast(UnitPlant, scenario.plant)
        control = scenario.control
        ranges = {"plant.hose_diameter_mm": (plant.hose_diameter_mm / 2, plant.hose_diameter_mm * 2)}
        if simulated:
            ranges |= {
                "plant.balloon_factor": (1, 10),
                "plant.angle_deg": (5, 45),
                "plant.tether_strength_n": (plant.tether_strength_n / 3, plant.tether_strength_n * 10),
                "control.vs_m_s": (2, 20),
                "control.vd_m_s": (lowest_cut_out_m_s(control), 30),
                "control.height_m": (plant.tether_length_m / 10, plant.tether_length_m),
            }
        return Search(ranges, {"plant.machine": ["pelton", "screw"]})
