"""The aerial turbine of Martinez, McIsaac and Thayer."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, ClassVar

import numpy as np
import xarray as xr

import sim
from airhes_model.aerial_turbine.spec import TurbineBasis, TurbineConstants, TurbinePlant, TurbinePrices, TurbineSpec
from sim.plants.aerial_turbine import AerialTurbine, OnTowers

from ..errors import ScenarioError
from ..wording import amount, number, percent
from .airhes import FLIGHT_LIMITS
from .kind import Kind, Search, Summary, parts_of, without_cloud

if TYPE_CHECKING:
    from ..scenario import Scenario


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
    cost_leaves_out = "the winch, the anchor, the grid, the land and permits"
    limits = (
        "Unless you give a power curve, the rotors take a fixed share of the wind's power up to their rating. A real "
        "turbine gives less near its rating.",
        "Ice, and the tilt and sway of the rotors, are left out.",
        *FLIGHT_LIMITS,
    )

    def build(self, scenario: Scenario) -> AerialTurbine:
        return AerialTurbine(TurbineSpec(*parts_of(scenario), height_m=scenario.control.height_m))

    def check(self, scenario: Scenario) -> None:
        least_m = (scenario.plant.rotor_area_m2 / np.pi) ** 0.5 + scenario.constants.clearance_m
        for key in ("operations.lowest_flight_m", "control.height_m"):
            if scenario.value(key) < least_m:
                raise ScenarioError(
                    f"{key} is {scenario.value(key):g}, but the blades and their clearance reach {least_m:.0f} m "
                    "below the hub. Raise it."
                )

    def design_warnings(self, scenario: Scenario) -> list[str]:
        return [
            "The supports and the beam follow the paper's equations, which make them too light, and it leaves out the "
            "wing's induced drag. The prices are assumed. The validation page has the details."
        ]

    def prepared(self, scenario: Scenario, record: xr.Dataset) -> xr.Dataset:
        return without_cloud(record)

    def search(self, scenario: Scenario, simulated: bool) -> Search:
        control, ranges = scenario.control, dict[str, tuple[float, float]]()
        ranges["plant.tether_angle_deg"] = (20, 55)
        if simulated:
            ranges |= {
                "plant.balloon_factor": (1, 3),
                "control.height_m": (
                    max(control.height_m / 3, scenario.operations.lowest_flight_m),
                    control.height_m * 2,
                ),
                "control.vd_m_s": (control.vr_m_s + 1 + 2 * control.relaunch_margin_m_s, 35),
            }
        return Search(ranges, {"plant.material": ["composite", "steel"]})

    def extras(self, scenario: Scenario, result: sim.Result, record: xr.Dataset) -> Summary:
        simulation, series = result.simulation, result.series
        effects = replace(simulation.effects, operations=False)
        towers = sim.Simulation(OnTowers(scenario.built.spec), sim.Threshold(scenario.control), effects)
        outages = replace(simulation.outages, no_fly=())
        power_kw = replace(towers, outages=outages).run(record).summary["power_kw"]
        clearances_m = series["tip_clearance_m"].values[series["operating_share"].values > 0.999]
        return {
            "capacity_factor": result.summary["power_kw"] / scenario.built.design.rated_power_kw,
            "lowest_tip_clearance_m": float(clearances_m.min()) if len(clearances_m) else None,
            "on_towers": {
                "hub_height_m": scenario.plant.tower_height_m,
                "power_kw": power_kw,
                "energy_kwh": power_kw * result.summary["hours"],
                "gain_aloft": result.summary["power_kw"] / power_kw if power_kw else None,
                "has_own_wind": record.sizes["height"] > 1,
            },
        }

    def run_warnings(self, scenario: Scenario, result: sim.Result) -> list[str]:
        return ["The paper has no costs, so the prices are this project's assumptions."] * (
            "prices" not in scenario.given
        )

    def headlines(self, summary: Summary) -> list[list[str]]:
        towers = summary["on_towers"]
        text = f"{amount(towers['power_kw'], 'power_kw')} at {towers['hub_height_m']:g} m"
        if not towers["has_own_wind"]:
            text += ", but the weather has one height, so they meet the same wind"
        elif towers["gain_aloft"] is not None:
            text += f"; aloft they give {number(towers['gain_aloft'])} times that"
        height = f"{number(summary['mean_height_m'])} m on average"
        return [
            ["Capacity factor", percent(summary["capacity_factor"])],
            ["Height", f"{height}, and the blade tips at least {number(summary['lowest_tip_clearance_m'])} m up"],
            ["On towers", text],
        ]
