"""The plants of a campaign study. Each member has its own draw of the uncertain inputs, and flies for several years."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import xarray as xr

import sim
import weather
from airhes_model.practical import cost_items, crash_cost_usd
from sim.plants import PracticalAirHES
from sim.result import days_of
from weather.dataset import Array

from ...compute.json_data import Json
from ...compute.runner import Compute, Failure, Runner, failures
from ...definition.default_ranges import as_bought
from ...definition.keys import Data, keys_of
from ...definition.scenario import Scenario
from ...definition.uncertainty import Spread
from ..cases import seeds_of, weather_for
from ..money import money_of, year_of
from .years import Years, without_facing

#: Every year has this many days here: 29 February is left out.
YEAR_DAYS = 365
#: The calendar month of each of those days, with January as 0.
MONTH_OF_DAY = pd.date_range("2001-01-01", periods=YEAR_DAYS).month.to_numpy() - 1


@dataclass(frozen=True, kw_only=True)
class Members:
    """What the members gave. Daily values are on (member, day), over whole years from 1 January on."""

    water_m3: Array
    #: The expected number of crashes on each day, for a plant that is whole. None if it cannot crash.
    hazard: Array | None
    #: Whether the day starts with a plant, and not with the wait for a new one.
    is_whole: Array
    capital_usd: Array
    #: With crashes at their expected cost.
    running_usd_per_year: Array
    crash_usd: Array
    failed: list[Failure]
    resumed: int

    @property
    def years(self) -> int:
        return self.water_m3.shape[1] // YEAR_DAYS

    @cached_property
    def long_term_m3_per_day(self) -> Array:
        return self.water_m3.mean(axis=1)

    @property
    def yearly_m3_per_day(self) -> Array:
        """The mean of each year of each member."""
        return self.water_m3.reshape(-1, YEAR_DAYS).mean(axis=1)

    @cached_property
    def seasonal_shape(self) -> Array:
        """The daily water of each calendar month, over that of the year."""
        by_day = self.water_m3.reshape(-1, YEAR_DAYS).mean(axis=0)
        return np.bincount(MONTH_OF_DAY, by_day) / np.bincount(MONTH_OF_DAY) / by_day.mean()


def day_of_year(dates: Array) -> Array:
    """Each date's place in a year of 365 days, from 0. 29 February takes that of the 28th."""
    index = pd.DatetimeIndex(dates)
    return index.day_of_year.to_numpy() - 1 - (index.is_leap_year & (index.day_of_year >= 60))


def fly_members(
    scenario: Scenario,
    count: int,
    record: xr.Dataset | None,
    years: Years,
    spreads: dict[str, Spread],
    compute: Compute | None,
) -> Members:
    """Draw the inputs from their ranges, and fly the plant as it was bought with each draw."""
    _, drawn = scenario.uncertainty.draws(keys_of(scenario.table_types), count, scenario.weather.seed, spreads)
    cases = []
    for member in range(count):
        overrides = as_bought(scenario) | seeds_of(scenario, member)
        overrides |= {key: float(values[member]) for key, values in drawn.items()}
        climate = None
        if years.basis == "simulated":
            overrides["weather.years"] = years.per_member
        elif years.fit:
            climate = replace(years.fit.climate, years=years.per_member, seed=overrides["weather.seed"])
            overrides |= without_facing(scenario)
        cases.append((scenario, overrides, climate, years.of_member(member)))

    with Runner(compute, record if years.basis == "record" else None) as runner:
        attempts = runner.run(_fly_member, cases)
    failed = failures([f"member {member}" for member in range(count)], attempts)
    flown = [attempt.result for attempt in attempts if attempt.result]

    def gathered(name: str) -> Array:
        return np.array([member[name] for member in flown], float)

    water_m3 = years.scale * gathered("water_m3")
    is_whole = np.ones(water_m3.shape, bool)
    for row, member in zip(is_whole, flown, strict=True):
        row[member["days_without_plant"]] = False
    return Members(
        water_m3=water_m3,
        hazard=gathered("hazard") if flown[0]["hazard"] else None,
        is_whole=is_whole,
        capital_usd=gathered("capital_usd"),
        running_usd_per_year=gathered("running_usd_per_year"),
        crash_usd=gathered("crash_usd"),
        failed=failed,
        resumed=runner.resumed,
    )


def _fly_member(
    shared: xr.Dataset | None, scenario: Scenario, overrides: Data, climate: weather.Climate | None, years: list[int]
) -> Json:
    """Run one member in a worker: in a fitted climate, on some years of a record, or in the scenario's climate."""
    if climate:
        record = weather.generate(climate)
    elif shared is not None:
        record = shared.isel(time=np.flatnonzero(shared["time"].dt.year.isin(years)))
    else:
        record = weather_for(scenario, overrides, None)
    changed = scenario.changed(overrides)
    result = changed.simulate(record)
    days = days_of(result)
    if shared is None:
        years = np.unique(record["time"].dt.year).tolist()
    return {
        "water_m3": _rounded(_on_calendar(days.date, 24 * days.water_m3 / days.hours, years)),
        "hazard": _rounded(_on_calendar(*result.risk.hazard_by_date, years)) if result.risk else None,
        "days_without_plant": _days_without_plant(changed, result, years),
    } | _costs(changed, result)


def _on_calendar(dates: Array, values: Array, years: list[int]) -> Array:
    """Daily values over whole years. A day that has none takes that of another year, or else the mean."""
    year = pd.DatetimeIndex(dates).year.to_numpy()
    is_held = np.isin(year, years)
    calendar = np.full((len(years), YEAR_DAYS), np.nan)
    calendar[np.searchsorted(years, year[is_held]), day_of_year(dates[is_held])] = values[is_held]
    filled = calendar
    for shift in range(1, len(years)):
        filled = np.where(np.isnan(filled), np.roll(calendar, shift, axis=0), filled)
    return np.nan_to_num(filled, nan=float(values.mean())).ravel()


def _days_without_plant(scenario: Scenario, result: sim.Result, years: list[int]) -> list[int]:
    """The days on the calendar that follow a crash, until the plant is replaced."""
    if not (result.risk and result.risk.losses):
        return []
    crashes = result.events.loc[result.events["event"] == "loss", "time"]
    crash_days = YEAR_DAYS * np.searchsorted(years, crashes.dt.year) + day_of_year(crashes.to_numpy())
    days = np.add.outer(crash_days, np.arange(1, round(scenario.risk.loss_days) + 1))
    return days[days < YEAR_DAYS * len(years)].tolist()


def _costs(scenario: Scenario, result: sim.Result) -> Json:
    """What is paid to build the plant, to run it for a year, and to replace it after a crash."""
    built = scenario.built
    money = money_of(scenario, result)
    running_usd = money.upkeep_usd_per_year + money.gas_usd_per_year + money.winch_usd_per_year
    crash_usd = 0.0
    if isinstance(built, PracticalAirHES):
        items = cost_items(built.practical, built.design, year_of(scenario, result))
        running_usd = sum(item.running_usd for item in items.values())
        crash_usd = crash_cost_usd(items)
    return {"capital_usd": money.total_cost_usd, "running_usd_per_year": running_usd, "crash_usd": crash_usd}


def _rounded(values: Array) -> list[float]:
    """To four digits, which keeps a checkpoint small."""
    return [float(f"{value:.4g}") for value in values.tolist()]
