"""The solar balloon of Hall."""

from typing import ClassVar

import xarray as xr

import sim
import weather
from airhes_model.solar_balloon import SolarBasis, SolarConstants, SolarPlant, SolarPrices, SolarSpec
from sim.plants import SolarBalloon
from weather.questions import COORDINATES
from weather.record_estimates import without_estimates

from ...errors import ScenarioError
from ..tables import Built, Tables
from .kind import Kind, Search, lowest_cut_out_m_s, parts_of, without_cloud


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

    def build(self, scenario: Tables) -> SolarBalloon:
        return SolarBalloon(SolarSpec(*parts_of(scenario)))

    def prepared(self, scenario: Tables, record: xr.Dataset) -> xr.Dataset:
        if "sun_elevation_deg" in record or "wind_speed_m_s" not in record:
            return without_cloud(record)
        latitude, longitude = (
            record.attrs.get(name, getattr(scenario.weather, name)) for name in ("latitude_deg", "longitude_deg")
        )
        if record.attrs.get("simulated"):
            latitude = scenario.design.latitude_deg if latitude is None else latitude
            longitude = longitude or 0.0
        if latitude is None or longitude is None:
            raise ScenarioError(
                "the sun's path needs the place, which the weather does not give. Add ", COORDINATES, "."
            )
        # The wind only stows the balloon, so an estimate of it does not make the yield one.
        return without_cloud(weather.with_sun(without_estimates(record, "wind"), latitude, longitude))

    def search(self, scenario: Tables, built: Built, simulated: bool) -> Search:
        slowest = lowest_cut_out_m_s(scenario.control)
        ranges: dict[str, tuple[float, float]] = {"plant.diameter_m": (4, 256)}
        if simulated:
            ranges["control.vd_m_s"] = (slowest, 40)
        return Search(ranges)
