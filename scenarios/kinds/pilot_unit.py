"""The pilot unit of Baibikov, with its energy store."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np
import xarray as xr

import sim
from airhes_model import Prices
from airhes_model.pilot_unit.spec import UnitBasis, UnitConstants, UnitPlant, UnitSpec
from airhes_model.pilot_unit.store import Store, dispatch
from sim.plants.pilot_unit import PilotUnit
from sim.twin.reading import LogFormat

from .. import checks, tables
from ..errors import ScenarioError
from ..report.page import Section, Table
from ..wording import number, percent
from .airhes import FLIGHT_LIMITS
from .kind import Kind, Search, Summary, parts_of

if TYPE_CHECKING:
    from ..scenario import Scenario

_FLOWS = {
    "load_kwh": "The load",
    "direct_kwh": "Served directly",
    "from_water_kwh": "Served from water held aloft",
    "from_hydrogen_kwh": "Served from hydrogen",
    "unmet_kwh": "Not served",
    "conversion_loss_kwh": "Lost in the electrolyser and the fuel cell",
    "curtailed_kwh": "Made, but neither used nor stored",
    "left_kwh": "Left in the store",
}


class PilotUnitKind(Kind):
    name = "pilot-unit"
    tables: ClassVar = {
        "plant": UnitPlant,
        "control": tables.Control,
        "design": UnitBasis,
        "store": Store,
        "supply": tables.Supply,
        "prices": Prices,
        "constants": UnitConstants,
        "telemetry": LogFormat,
    }
    defaults: ClassVar = {"control": {"height_m": 2000.0}}
    collects_water = True
    own_figures = ("share_of_load_met",)
    cost_leaves_out = "the winch, the energy store, the land and permits, and uses the prices of the AirHES paper"
    limits = (
        "The mesh's forces and catch are assumed: a plate's times its solidity, and a Raschel mesh's.",
        "The store's sizes and efficiencies are this project's assumptions. Its ballonet adds no lift or drag.",
        "The mesh comes down under load, so the winch takes much energy. That is not a part of the users' load.",
        *FLIGHT_LIMITS,
    )

    def build(self, scenario: Scenario) -> PilotUnit:
        return PilotUnit(UnitSpec(*parts_of(scenario), height_m=scenario.control.height_m))

    def check(self, scenario: Scenario) -> None:
        checks.check_shedding(scenario.control)
        checks.check_angle(scenario.plant, scenario.control)
        if min(shape := scenario.store.load_shape or (0,)) < 0 or not sum(shape):
            raise ScenarioError(
                "store.load_shape needs values of 0 or more, and not all 0. Write [1] for an even load."
            )

    def closed_form_words(self, scenario: Scenario) -> str:
        return "the paper gives for its solid mesh at the full head"

    def design_warnings(self, scenario: Scenario) -> list[str]:
        design, plant, control, notes = scenario.built.design, scenario.plant, scenario.control, []
        if design.design_tension_n > min(design.tether_strength_n, plant.winch_pull_n):
            flown = f"is reefed above {control.vs_m_s:g} m/s and " if control.vs_m_s else ""
            notes.append(
                f"As the paper has it, the mesh pulls {design.design_tension_n / 1000:,.0f} kN at "
                f"{scenario.design.mean_wind_m_s:g} m/s, on a rope of {design.tether_strength_n / 1000:,.0f} kN and a "
                f"winch of {plant.winch_pull_n / 1000:,.0f} kN: "
                + ("the rope would break, and " if design.design_tension_n > design.tether_strength_n else "")
                + f"the winch could {'' if design.design_tension_n <= plant.winch_pull_n else 'not '}bring it in. "
                f"A run flies a mesh with {plant.solidity:g} of that force, which {flown}comes down above "
                f"{control.vd_m_s:g} m/s."
            )
        if design.water_in_hose_kg > design.balloon_lift_kg - design.aloft_kg:
            notes.append(
                f"The balloon cannot lift the {design.water_in_hose_kg:,.0f} kg of water in the hose. The mesh's lift "
                "must, so the plant sinks in light wind."
            )
        if design.burst_head_m < design.head_m:
            notes.append(f"The hose bursts at a head of {design.burst_head_m:,.0f} m. Raise plant.hose_wall_mm.")
        return notes

    def search(self, scenario: Scenario, simulated: bool) -> Search:
        plant, control = scenario.plant, scenario.control
        ranges = {"plant.hose_diameter_mm": (plant.hose_diameter_mm / 2, plant.hose_diameter_mm * 2)}
        if simulated:
            ranges |= {
                "plant.balloon_factor": (1, 10),
                "plant.angle_deg": (5, 45),
                "plant.tether_strength_n": (plant.tether_strength_n / 3, plant.tether_strength_n * 10),
                "control.vs_m_s": (2, 20),
                "control.vd_m_s": (control.vr_m_s + 1 + 2 * control.relaunch_margin_m_s, 30),
                "control.height_m": (plant.tether_length_m / 10, plant.tether_length_m),
            }
        return Search(ranges, {"plant.machine": ["pelton", "screw"]})

    def study_figures(self, scenario: Scenario, result: sim.Result) -> dict[str, float]:
        return {"share_of_load_met": _served(scenario.store, result.series)["share_of_load_met"]}

    def extras(self, scenario: Scenario, result: sim.Result, record: xr.Dataset) -> Summary:
        return {"store": _served(scenario.store, result.series)}

    def headlines(self, summary: Summary) -> list[list[str]]:
        store = summary["store"]
        met = f"{percent(store['share_of_load_met'])} of {number(store['load_kw'])} kW is met"
        return [["Load", f"{met}, or {percent(store['share_met_directly'])} with no store"]]

    def run_warnings(self, scenario: Scenario, result: sim.Result) -> list[str]:
        series = result.series
        pull_n = series["tension_n"].values[(series["winch_kw"].values > 0)].max(initial=0)
        text = (
            f"The winch would need to pull up to {pull_n / 1000:,.0f} kN, and is built for "
            f"{scenario.plant.winch_pull_n / 1000:,.0f}. The run takes it to be strong enough."
        )
        return [text] * bool(pull_n > scenario.plant.winch_pull_n)

    def sections(self, summary: Summary) -> list[Section]:
        store = summary["store"]
        text = (
            "It starts empty. "
            f"We assume an electrolyser of {percent(store['electrolyser_efficiency'])} and a fuel cell "
            f"of {percent(store['fuel_cell_efficiency'])}, on hydrogen's 120.9 MJ/kg."
        )
        rows = [[label, number(store[key])] for key, label in _FLOWS.items()]
        return [Section("The energy store", text, tables=[Table(["", "kWh"], rows)])]


def _served(store: Store, series: xr.Dataset) -> dict[str, float]:
    known = series.isel(time=series["hours"].values > 0)
    hours, shape = known["hours"].values, np.array(store.load_shape)
    # Each sample has the mean of the day's shape over the time for which it holds.
    start_h = (known["time"].values - known["time"].values[0].astype("datetime64[D]")) / np.timedelta64(1, "h")
    edges_h, so_far_h = np.linspace(0, 24, len(shape) + 1), np.append(0, np.cumsum(shape)) * 24 / shape.sum()
    before, after = (each // 24 * 24 + np.interp(each % 24, edges_h, so_far_h) for each in (start_h, start_h + hours))
    load_kw = store.load_kw * (after - before) / hours
    power_kw, water, share = (known[name].values for name in ("power_kw", "water_m3_per_h", "operating_share"))
    flows, load_kwh = dispatch(store, hours, power_kw, water, load_kw, share > 0.5), float(load_kw @ hours)
    return {
        "load_kw": store.load_kw,
        "electrolyser_efficiency": store.electrolyser_efficiency,
        "fuel_cell_efficiency": store.fuel_cell_efficiency,
        "share_of_load_met": 1 - flows["unmet_kwh"] / load_kwh if load_kwh else 1.0,
        "share_met_directly": flows["direct_kwh"] / load_kwh if load_kwh else 1.0,
        "load_kwh": load_kwh,
        **flows,
    }
