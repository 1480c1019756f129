"""The tables of a scenario file that belong to no other package."""

from dataclasses import dataclass, field
from typing import Any

import airhes_model
from airhes_model.basics import key
from sim import Rules
from weather import Climate, Source


@dataclass(frozen=True, kw_only=True)
class Control(Rules, airhes_model.Control):
    """The control thresholds, how the collector sheds load, and the settings of the policies."""


@dataclass(frozen=True, kw_only=True)
class Weather(Climate, Source):
    """Weather from files, or simulated where there are none."""


@dataclass(frozen=True, kw_only=True)
class Supply:
    """A tank and those who draw on it."""

    demand_m3_per_day: float | None = key(
        None, "Water drawn each day; the default is half the mean yield", gt=0, le=1e12
    )
    tank_m3: float | None = key(None, "Size of the tank; the default is a week's demand", ge=0, le=1e15)
    reliability_pct: float = key(95.0, "Share of days to be served, for which a tank is sized", gt=0, le=100)


@dataclass(frozen=True, kw_only=True)
class Finance:
    """What the closed form's payback leaves out."""

    discount_rate_pct: float = key(7.0, "Yearly discount rate", ge=0, le=100)
    upkeep_pct_per_year: float = key(3.0, "Yearly upkeep, as a share of the plant's cost", ge=0, le=1000)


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
    bounds: dict[str, Any] = field(
        default_factory=dict, metadata={"description": "Ranges to search: {plant.area_m2 = [50, 500]}"}
    )
    generations: int = key(80, "Length of a search on weather", ge=1, le=10000)
    seed: int = key(1, "The same seed gives the same search", ge=0)
