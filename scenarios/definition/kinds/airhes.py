"""The cloud-water plant of Kazantsev."""

from math import ceil
from typing import ClassVar

import sim
from airhes_model import COLLECTORS, Basis, Constants, Prices, Spec
from airhes_model.alternatives import Alternatives
from airhes_model.practical import Parts
from airhes_model.tank import Supply
from sim.twin import LogFormat, OrderRules

from .. import checks, tables
from ..hardware import PRACTICAL_TABLES, Plant
from ..tables import Built, Tables
from .kind import Kind, Search, lowest_cut_out_m_s, parts_of

#: Stand-ins for keys in a search: whether there is reefing, and the kite's area as a share of the collector's.
REEFS = "reefs"
KITE_SHARE = "kite_share"
_HIGHEST_WIND_M_S = 50.0


class AirhesKind(Kind):
    name = "airhes"
    tables: ClassVar = {
        "plant": Plant,
        "control": tables.Control,
        "design": Basis,
        "supply": Supply,
        "prices": Prices,
        "constants": Constants,
        "telemetry": LogFormat,
        "order": OrderRules,
        "alternatives": Alternatives,
        "plan": tables.Planning,
        "nets": tables.Nets,
        "parts": Parts,
    } | PRACTICAL_TABLES
    spare_tables: ClassVar[tuple[str, ...]] = (*PRACTICAL_TABLES, "parts")
    collects_water = True
    is_vectorised = True

    def build(self, scenario: Tables) -> Built:
        return sim.AirHES(Spec(*parts_of(scenario)))

    def check(self, scenario: Tables) -> None:
        checks.check_shedding(scenario.control)
        checks.check_collector_name(scenario.plant)
        checks.check_angle(scenario.plant, scenario.control)

    def search(self, scenario: Tables, built: Built, simulated: bool) -> Search:
        """The paper's nine parameters. On simulated weather, also the sizes that it derives and the working height."""
        plant = scenario.plant
        control = scenario.control
        slowest = lowest_cut_out_m_s(control)
        ranges: dict[str, tuple[float, float]] = {
            "control.vm_m_s": (1, _HIGHEST_WIND_M_S),
            "control.vs_m_s": (1, _HIGHEST_WIND_M_S),
            "control.vd_m_s": (ceil(slowest), max(_HIGHEST_WIND_M_S, slowest)),
            "plant.angle_deg": (9.01 if simulated else 1, 90),
            "plant.weight_factor": (2, 10),
        }
        choices: dict[str, list[object]] = {
            "control.angle": ["fixed", "regulated", "free-hanging"],
            REEFS: [False, True],
        }
        if isinstance(plant.collector, str):
            choices["plant.collector"] = list(COLLECTORS)
        least_m3 = scenario.optimize.least_water_m3_per_day
        if least_m3:
            plants = scenario.fleet.plants if simulated else 1
            scaled_area_m2 = plant.area_m2 * least_m3 / (24 * plants * built.rated_output or 1)
            ranges["plant.area_m2"] = (scaled_area_m2 / 4, scaled_area_m2 * (10 if simulated else 4))
        if plant.tether_length_m:
            ranges |= {"plant.tether_length_m": (control.height_m, control.height_m * 7 / 3), KITE_SHARE: (0, 1)}
            if plant.balloon_factor:
                ranges["plant.balloon_factor"] = (1, 10)
            if not simulated:
                ranges["plant.head_loss_pct"] = (1, 100)
            else:
                bore_mm = built.design.hose_diameter_mm
                ranges["plant.tether_length_m"] = (control.height_m / 3, control.height_m * 7 / 3)
                ranges["plant.hose_diameter_mm"] = (bore_mm / 2, bore_mm * 5)
                ranges["control.height_m"] = (control.height_m / 5, control.height_m * 1.7)
        if simulated:
            ranges["constants.tension_safety_factor"] = (1, 10)
        derived = ("plant.hose_diameter_mm", "plant.balloon_volume_m3", "plant.tether_strength_n")
        return Search(ranges, choices, dict.fromkeys(derived))
