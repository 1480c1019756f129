"""The aerial turbine of Martinez, McIsaac and Thayer."""

from typing import ClassVar

import numpy as np
import xarray as xr

import sim
from airhes_model.aerial_turbine import TurbineBasis, TurbineConstants, TurbinePlant, TurbinePrices, TurbineSpec
from sim.plants import AerialTurbine

from ...errors import ScenarioError
from ..tables import Built, Tables
from .kind import Kind, Search, lowest_cut_out_m_s, parts_of, without_cloud


class AerialTurbineKind(Kind):
    name = "aerial-turbine"
    tables: ClassVar = {
        "plant": TurbinePlant,
        "control": sim.Rules,
        "design": TurbineBasis,
        "prices": TurbinePrices,
        "constants": TurbineConstants,
    }
    defaults: ClassVar = {
        "control": {"height_m": 300.0, "vd_m_s": 25.0},
        "weather": {"shear_exponent": 1 / 7, "air_density_kg_m3": 1.19, "temperature_c": 13.0},
    }
    effects = ("operations", "air_density", "tether_sag", "outages")

    def build(self, scenario: Tables) -> AerialTurbine:
        return AerialTurbine(TurbineSpec(*parts_of(scenario), height_m=scenario.control.height_m))

    def check(self, scenario: Tables) -> None:
        least_m = (scenario.plant.rotor_area_m2 / np.pi) ** 0.5 + scenario.constants.clearance_m
        for key in ("operations.lowest_flight_m", "control.height_m"):
            if scenario.value(key) < least_m:
                raise ScenarioError(
                    f"{key} is {scenario.value(key):g}, but the blades and their clearance reach {least_m:.0f} m "
                    "below the hub. Raise it."
                )

    def prepared(self, scenario: Tables, record: xr.Dataset) -> xr.Dataset:
        return without_cloud(record)

    def search(self, scenario: Tables, built: Built, simulated: bool) -> Search:
        control = scenario.control
        ranges: dict[str, tuple[float, float]] = {"plant.tether_angle_deg": (20, 55)}
        if simulated:
            ranges |= {
                "plant.balloon_factor": (1, 3),
                "control.height_m": (
                    max(control.height_m / 3, scenario.operations.lowest_flight_m),
                    control.height_m * 2,
                ),
                "control.vd_m_s": (lowest_cut_out_m_s(control), 35),
            }
        return Search(ranges, {"plant.material": ["composite", "steel"]})
