"""The years of weather on which campaigns are simulated: the scenario's climate, a long record, or a fitted climate."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import xarray as xr

import sim
import weather
from sim.result import days_of
from weather.timeline import usual_step_s

from ...definition.scenario import Scenario

#: A record with fewer full years than this holds too few campaigns, so a climate is fitted to it.
FEWEST_YEARS = 8
#: A year is full if this many of its days have weather.
_FULL_YEAR_DAYS = 300
#: A member flies this many simulated years, or at most this many of a record.
_SIMULATED_YEARS = 4
_MOST_RECORD_YEARS = 10
#: The members together meet about this many samples of weather, which is 400 years of hours.
_SAMPLES = 400 * 8784
_FEWEST_MEMBERS = 12
_MOST_MEMBERS = 100
#: A policy that reacts to its sensors takes up to this many times as long to simulate.
_REACTING_COST = 25
#: A fitted climate's yield is compared with its record's over this many years.
_COMPARED_YEARS = 20


@dataclass(frozen=True, kw_only=True)
class Years:
    """Where the members' weather comes from."""

    basis: Literal["simulated", "record", "fitted"]
    #: How many years each member flies, and the time step of its weather.
    per_member: int
    step_s: float
    #: The full calendar years of a record.
    of_record: list[int] = field(default_factory=list)
    #: The calendar months, 1 to 12, that the record lacks.
    missing_months: list[int] = field(default_factory=list)
    fit: weather.Fit | None = None
    #: The plant's yield on the record over that in the fitted climate. The members' water is multiplied by it.
    scale: float = 1.0

    def members_for(self, scenario: Scenario) -> int:
        """As many as there is time for. No clock is read, so that the result is the same on any machine."""
        samples = self.per_member * 365 * 86400 / self.step_s
        if getattr(scenario.simulation().policy, "process", None):
            samples *= _REACTING_COST
        return int(np.clip(_SAMPLES // samples, _FEWEST_MEMBERS, _MOST_MEMBERS))

    def of_member(self, member: int) -> list[int]:
        """The years of the record that a member flies. Of a long record, each member starts a year later."""
        return sorted(np.roll(self.of_record, -member)[: self.per_member].tolist())


def years_for(scenario: Scenario, record: xr.Dataset | None) -> Years:
    """Choose the weather for the members. `record` is None if the scenario simulates its own."""
    if record is None:
        return Years(basis="simulated", per_member=_SIMULATED_YEARS, step_s=3600 * scenario.weather.step_h)

    result = _without_outages(scenario, record)
    step_s = usual_step_s(record["time"].values)
    years, days = np.unique(days_of(result).date.astype("datetime64[Y]").astype(int) + 1970, return_counts=True)
    full_years = years[days >= _FULL_YEAR_DAYS].tolist()
    missing = result.months.missing
    if len(full_years) >= FEWEST_YEARS and not missing:
        per_member = min(len(full_years), _MOST_RECORD_YEARS)
        return Years(basis="record", per_member=per_member, step_s=step_s, of_record=full_years)

    fit = weather.fit(scenario.usable(record), scenario.working_height_m)
    climate = replace(fit.climate, step_h=float(np.clip(step_s / 3600, 1, 24)))
    facing_every_way = scenario.changed(without_facing(scenario))
    fitted = _without_outages(facing_every_way, weather.generate(replace(climate, years=_COMPARED_YEARS)))
    fitted_m3_per_h = fitted.figures.water_m3_per_h
    return Years(
        basis="fitted",
        per_member=_SIMULATED_YEARS,
        step_s=3600 * climate.step_h,
        of_record=full_years,
        missing_months=missing,
        fit=replace(fit, climate=climate),
        scale=result.figures.water_m3_per_h / fitted_m3_per_h if fitted_m3_per_h else 0.0,
    )


def without_facing(scenario: Scenario) -> dict[str, None]:
    """The change for a fitted climate, which has no wind direction. `Years.scale` then holds a fixed net's loss."""
    return {} if getattr(scenario.plant, "facing_deg", None) is None else {"plant.facing_deg": None}


def _without_outages(scenario: Scenario, record: xr.Dataset) -> sim.Result:
    """A run whose water depends on the weather alone."""
    simulation = scenario.simulation()
    effects = replace(simulation.effects, outages=False, uptime=False, losses=False)
    return replace(simulation, effects=effects).run(scenario.usable(record))
