"""The solar balloon of Hall."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np
import xarray as xr

import sim
import weather
from airhes_model.solar_balloon.spec import SolarBasis, SolarConstants, SolarPlant, SolarPrices, SolarSpec
from sim.plants.solar_balloon import SolarBalloon

from ..errors import ScenarioError
from ..report.page import Section, Table
from ..wording import number, percent
from .kind import Kind, Search, Summary, parts_of, without_cloud

if TYPE_CHECKING:
    from ..scenario import Scenario

_FLOWS = {
    "sunlight_kwh": "Direct sunlight on the balloon",
    "optical_loss_kwh": "Lost in film, mirror, yarn and rim",
    "heat_loss_kwh": "Lost as heat from the receiver",
    "heat_kwh": "Heat at 717 K",
    "energy_kwh": "Electricity",
}


class SolarBalloonKind(Kind):
    name = "solar-balloon"
    tables: ClassVar = {
        "plant": SolarPlant,
        "control": sim.Rules,
        "design": SolarBasis,
        "prices": SolarPrices,
        "constants": SolarConstants,
    }
    defaults: ClassVar = {"weather": {"cloud_base_m": 1300.0, "temperature_c": 20.0}}
    effects = ("operations", "air_density", "outages")
    cost_leaves_out = "the steam plant, engineering and site work, and is in dollars of 1982"
    limits = (
        "The power is gross: the coolant's pump is not taken off.",
        "The receiver and the steam cycle need no time to warm up, and keep their efficiency at part load.",
        "A stowed balloon yields nothing, and its loads are not logged.",
    )

    def build(self, scenario: Scenario) -> SolarBalloon:
        return SolarBalloon(SolarSpec(*parts_of(scenario)))

    def closed_form_words(self, scenario: Scenario) -> str:
        return "the paper's constant sunlight would give, day and night"

    def design_warnings(self, scenario: Scenario) -> list[str]:
        design = scenario.built.design
        text = (
            f"Through the paper's single coil, the hot coolant would need a pump of {number(design.nak_pump_kw)} kW: "
            "its friction leaves out the square of the speed. The power is gross, as if many tubes shared the flow."
        )
        return [text] * (design.nak_pump_kw > 0.05 * design.power_kw) + [f"The cost leaves out {self.cost_leaves_out}."]

    def prepared(self, scenario: Scenario, record: xr.Dataset) -> xr.Dataset:
        if "sun_elevation_deg" in record or "wind_speed_m_s" not in record:
            return without_cloud(record)
        latitude, longitude = (
            record.attrs.get(name, getattr(scenario.weather, name)) for name in ("latitude_deg", "longitude_deg")
        )
        if record.attrs.get("simulated"):
            latitude, longitude = scenario.design.latitude_deg if latitude is None else latitude, longitude or 0.0
        if latitude is None or longitude is None:
            raise ScenarioError("the sun's path needs the place, which the weather does not give. Add --lat and --lon.")
        # The wind only stows the balloon, so an estimate of it does not make the yield one.
        return without_cloud(weather.with_sun(record.assign_attrs(estimate=""), latitude, longitude))

    def search(self, scenario: Scenario, simulated: bool) -> Search:
        slowest = scenario.control.vr_m_s + 1 + 2 * scenario.control.relaunch_margin_m_s
        return Search({"plant.diameter_m": (4, 256)} | ({"control.vd_m_s": (slowest, 40)} if simulated else {}))

    def extras(self, scenario: Scenario, result: sim.Result, record: xr.Dataset) -> Summary:
        summary, series = result.summary, result.series
        lit_kwh_m2 = float(np.nansum(series["direct_irradiance_w_m2"].values * series["hours"].values)) / 1000
        rated_kw = scenario.built.rated_output
        return {
            "sun": {
                "direct_kwh_m2": lit_kwh_m2,
                "mean_direct_w_m2": 1000 * lit_kwh_m2 / summary["hours"],
                "paper_w_m2": scenario.design.irradiance_w_m2,
                "full_sun_hours": summary["energy_kwh"] / rated_kw if rated_kw else None,
            }
        }

    def headlines(self, summary: Summary) -> list[list[str]]:
        sun = summary["sun"]
        light = f"{number(sun['direct_kwh_m2'], 4)} kWh/m2, a mean of {number(sun['mean_direct_w_m2'])} W/m2"
        return [
            ["Direct sunlight", f"{light} against the paper's {sun['paper_w_m2']:g}"],
            ["Full power", f"{number(sun['full_sun_hours'])} hours' worth"],
        ]

    def run_warnings(self, scenario: Scenario, result: sim.Result) -> list[str]:
        constants, wind = scenario.constants, float(np.nanmax(result.series["wind_speed_m_s"].values))
        most = (2 * constants.survival_pressure_pa / constants.air_density_kg_m3) ** 0.5
        gust = wind * scenario.operations.gust_factor
        storm = [f"Gusts reach {gust:.0f} m/s, and even stowed the balloon is built for {most:.0f}."] * (gust > most)
        return [*storm, f"The cost leaves out {self.cost_leaves_out}."]

    def sections(self, summary: Summary) -> list[Section]:
        light = summary["sunlight_kwh"] or float("nan")
        rows = [[label, number(summary[key]), percent(summary[key] / light)] for key, label in _FLOWS.items()]
        return [Section("From sunlight to electricity", tables=[Table(["While at work", "kWh", "Share"], rows)])] * (
            light > 0
        )
