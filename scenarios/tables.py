"""The tables of a scenario file that belong to no other package."""

from dataclasses import dataclass

from airhes_model.basics import key
from weather import Climate, Source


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
