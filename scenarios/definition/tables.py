"""Declares the tables of a scenario that belong to no other package, and gives each table's type to type checkers."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Protocol

import airhes_model
import sim
from airhes_base.keys import Range, key, uncertain_key
from airhes_model import aerial_turbine, pilot_unit, solar_balloon
from airhes_model.alternatives import Alternatives
from airhes_model.money import Finance
from airhes_model.practical import Balloon, Costs, Hose, Mesh, Parts, Quotes, Risk
from airhes_model.tank import Supply
from sim import Rules
from sim.twin import LogFormat, OrderRules
from weather import Climate, Estimate, Source

from ..errors import ScenarioError
from . import hardware
from .keys import Data, keys_of, nearest
from .uncertainty import Uncertainty

if TYPE_CHECKING:
    # The kind of plant is known only once the file is read. So to a type checker, a table has the keys of all kinds.
    class Plant(hardware.Plant, pilot_unit.UnitPlant, aerial_turbine.TurbinePlant, solar_balloon.SolarPlant): ...  # type: ignore[misc]

    class Basis(airhes_model.Basis, pilot_unit.UnitBasis, aerial_turbine.TurbineBasis, solar_balloon.SolarBasis): ...

    class Prices(airhes_model.Prices, aerial_turbine.TurbinePrices, solar_balloon.SolarPrices): ...

    class Constants(
        airhes_model.Constants, pilot_unit.UnitConstants, aerial_turbine.TurbineConstants, solar_balloon.SolarConstants
    ): ...


@dataclass(frozen=True, kw_only=True)
class Control(Rules, airhes_model.Control):
    """The control thresholds, how the collector sheds load, and the settings of the policies."""


@dataclass(frozen=True, kw_only=True)
class Weather(Climate, Source):
    """Weather from files or for a place, or simulated where there is neither."""


@dataclass(frozen=True, kw_only=True)
class Report:
    """The parts of a run's report that cost further runs."""

    bridge: bool = key(True, "Explain the difference from the closed form")
    findings: bool = key(True, "Try changes against the largest losses and risks")


@dataclass(frozen=True, kw_only=True)
class Optimize:
    """What `optimize` looks for."""

    minimize: str | None = key(
        None, "The figure to make least; the default is the payback, or on weather the unit cost"
    )
    maximize: str | None = key(None, "The figure to make most, instead")
    least_water_m3_per_day: float | None = key(
        None, "Free the area, and find the cheapest plant that gives this", gt=0, le=1e9
    )
    require: tuple[str, ...] = key((), 'Limits on figures: ["total_cost_usd<=5000"]')
    fix: tuple[str, ...] = key((), "Keys or tables to hold as they are")
    bounds: Data = field(
        default_factory=dict, metadata={"description": "Ranges to search: {plant.area_m2 = [50, 500]}"}
    )
    generations: int = key(80, "Length of a search on weather", ge=1, le=10000)
    seed: int = key(1, "The same seed gives the same search", ge=0)


@dataclass(frozen=True, kw_only=True)
class Planning:
    """The limits and the effort of `plan`."""

    highest_m: float = key(3000.0, "The greatest height that is allowed", ge=100, le=10_000)
    largest_mesh_m2: float = key(20_000.0, "Beyond this area, several plants share the demand", ge=10, le=1e7)
    least_yield_l_m2_day: float = key(
        1.0, "No balloon is designed where a mesh would give less, and no net below a tenth of it", ge=0.001, le=1000
    )
    fix: tuple[str, ...] = key((), 'Choices to hold as the scenario has them: ["plant.collector", "control.height_m"]')
    effort: float = key(1.0, "The search takes about this many times as long", ge=0.1, le=100)
    draws: int = key(200, "Draws of all that is uncertain", ge=20, le=100_000)
    seed: int = key(1, "The same seed gives the same plan", ge=0)


@dataclass(frozen=True, kw_only=True)
class Nets:
    """How `nets` reads a collector's log and sizes fog nets."""

    litres_per_person_day: float = key(20.0, "The water that each person is to get", gt=0, le=10_000)
    collector_area_m2: float | None = key(
        None, "The mesh that gave readings in mL, L or tips; the default is a standard collector's 1 m2", gt=0, le=1e6
    )
    net_area_m2: float | None = key(None, "The mesh of each net; the default is the plant's", ge=0.1, le=1e6)
    largest_tank_m3: float | None = key(None, "More nets are built rather than a larger tank", ge=0, le=1e12)
    net_share: float = uncertain_key(
        1.0, Range(0.6, 1.2), "What a m2 of the nets catches over a m2 of the collector", ge=0.01, le=10
    )
    year_to_year_pct: float = uncertain_key(
        25.0,
        Range(10, 40, "five summers on Santa Cruz Island vary by 24 %; the ends are assumed"),
        "Standard deviation of a year's yield, where the record has too few years to show it",
        ge=0,
        le=200,
    )
    rain_catch_ratio: float = uncertain_key(
        1.0,
        Range(0.3, 3),
        "L/m2 that the collector takes from each mm of rain, where too few readings are free of rain",
        ge=0,
        le=100,
    )


class Built(sim.Plant, Protocol):
    """A plant for the engine, with the spec and the design of its own kind, and its closed form's exact mean."""

    @property
    def spec(self) -> Any: ...

    @property
    def design(self) -> Any: ...

    @property
    def exact_output(self) -> float: ...


class Tables:
    """Each table of a scenario file, as an attribute."""

    plant: "Plant"
    control: Control
    design: "Basis"
    weather: Weather
    estimate: Estimate
    effects: sim.Effects
    operations: sim.Operations
    outages: sim.Outages
    crew: sim.Crew
    fleet: sim.Fleet
    finance: Finance
    prices: "Prices"
    constants: "Constants"
    report: Report
    uncertainty: Uncertainty
    optimize: Optimize
    #: These are None where the kind of plant has no such table.
    mesh: Mesh
    balloon: Balloon
    hose: Hose
    risk: Risk
    costs: Costs
    quotes: Quotes
    store: pilot_unit.Store
    supply: Supply
    telemetry: LogFormat
    order: OrderRules
    alternatives: Alternatives
    plan: Planning
    nets: Nets
    parts: Parts
    table_types: dict[str, type]

    @property
    def is_practical(self) -> bool:
        """Whether the plant is of hardware that could be bought, as opposed to the paper's."""
        return getattr(self.plant, "hardware", None) == "practical"

    @property
    def is_net(self) -> bool:
        """Whether it is mesh on the ground: the kind `net`, or the kind `airhes` with a tether of no length."""
        return self.plant.kind in ("net", "airhes") and self.plant.standing_height_m is not None

    @property
    def working_height_m(self) -> float:
        """The height above ground at which the plant flies or stands, in m."""
        return self.plant.standing_height_m or self.control.height_m

    def value(self, key: str) -> Any:
        """Look up a key by its name.

        Parameters
        ----------
        key
            As `table.key`.

        Returns
        -------
        object
            Its value, whether set or left at its default.

        Raises
        ------
        ScenarioError
            If this kind of plant has no such key.
        """
        if not isinstance(key, str) or key not in keys_of(self.table_types):
            raise ScenarioError(f"{key} is not a key. Did you mean {nearest(str(key), keys_of(self.table_types))}?")
        table, name = key.split(".")
        return getattr(getattr(self, table), name)
