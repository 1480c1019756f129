"""How often a plant crashes, and the load that it meets once a year. Neither rests on the luck of one run."""

from collections import deque
from functools import cached_property
from typing import Any

import numpy as np

from airhes_model.practical import GustLoading
from weather.dataset import Array

from .engine.atmosphere import MS_PER_HOUR
from .engine.hazard import CRASH_CAUSES, Exposure
from .engine.log import Log
from .months import Months

_MS_PER_DAY = 24 * MS_PER_HOUR
#: A common gust and the rarest that counts, in standard deviations of the turbulence. A wind can set the yearly peak
#: only if its rarest gust pulls as hard as a common gust does in the windiest hundredth of the time.
_COMMON = 3.0
_RAREST = 6.5
_BISECTIONS = 14


class CrashRisk:
    """The risks of a run."""

    def __init__(self, log: Log, months: Months, loss_days: float) -> None:
        self._log = log
        self._months = months
        self._loss_days = loss_days
        #: The losses that were drawn in this run.
        self.losses = [event[1] for event in log.events].count("loss")

    @cached_property
    def by_cause(self) -> dict[str, float]:
        """The losses a year that are to be expected in this weather. A plant that is being replaced cannot be lost."""
        _, hazards = self._by_day
        total = hazards.sum(axis=0)
        lost = _chances_of_loss(-np.expm1(-total), round(self._loss_days))
        shares = hazards / np.maximum(total, 1e-300)
        return {peril: self._per_year(lost * share) for peril, share in zip(CRASH_CAUSES, shares, strict=True)}

    @cached_property
    def losses_per_year_as_run(self) -> float:
        """The losses a year to be expected over the days on which this run had a plant.

        This is the rate that goes with the run's water. `losses_per_year` allows for outages that the run may never
        have had, so with the run's water it would make a slower replacement look cheaper.
        """
        days, hazards = self._by_day
        whole = np.ones(len(days))
        for clock_ms in (event[0] for event in self._log.events if event[1] == "loss"):
            lost_on = clock_ms // _MS_PER_DAY
            back_at = clock_ms / _MS_PER_DAY + self._loss_days
            whole -= (days > lost_on) * np.clip(back_at - days, 0, 1)
        return self._per_year(-np.expm1(-hazards.sum(axis=0) * whole))

    @cached_property
    def losses_per_year_whole(self) -> float:
        """The losses for each year in which there is a plant, leaving out the time that it takes to replace one."""
        days, hazards = self._by_day
        lost = _chances_of_loss(-np.expm1(-hazards.sum(axis=0)), round(self._loss_days))
        days_down = np.minimum(self._loss_days, len(days) - 1 - np.arange(len(days)))
        share_down = float(np.sum(lost * days_down)) / len(days)
        return self.losses_per_year / (1 - share_down)

    @property
    def losses_per_year(self) -> float:
        return sum(self.by_cause.values())

    @cached_property
    def yearly_peak_tension_n(self) -> float:
        """The tension that gusts pass on one day a year; 0 for a plant that flies less often than that."""
        exposures = self._log.exposures
        years = self._log.exposure_ms / (365 * _MS_PER_DAY)
        day, seconds, *columns = np.concatenate([_strongest(each) for each in exposures], axis=1)
        if not len(day):
            return 0.0
        loading = GustLoading(*columns)
        days, day = np.unique(day, return_inverse=True)
        weights = self._months.weights_at(days.astype(np.int64).astype("datetime64[D]"))
        low_n = 0.0
        high_n = float(_in_gust_n(loading, _RAREST).max())
        for _ in range(_BISECTIONS):
            middle_n = (low_n + high_n) / 2
            passings = np.bincount(day, seconds * loading.upcrossing_rate_hz(loading.gust_m_s(middle_n)))
            days_passed = np.sum(-np.expm1(-passings) * weights)
            if days_passed > years:
                low_n = middle_n
            else:
                high_n = middle_n
        return low_n

    @property
    def hazard_by_date(self) -> tuple[Array, Array]:
        """UTC dates, and the expected number of crashes on each for a plant that is whole."""
        days, hazards = self._by_day
        noons = self._log.times_at(days * _MS_PER_DAY + _MS_PER_DAY // 2)
        dates, date = np.unique(noons.astype("datetime64[D]"), return_inverse=True)
        return dates, np.bincount(date, hazards.sum(axis=0))

    @cached_property
    def _by_day(self) -> tuple[Array, Array]:
        """Each day of the clock, and the hazard of each peril on it."""
        days = np.concatenate([days for days, _ in self._log.daily_hazards])
        hazards = np.concatenate([hazards for _, hazards in self._log.daily_hazards], axis=1)
        return np.arange(days[0], days[-1] + 1), np.array([np.bincount(days - days[0], row) for row in hazards])

    @cached_property
    def _day_weights(self) -> Array:
        days, _ = self._by_day
        return self._months.weights_at(self._log.times_at(days * _MS_PER_DAY + _MS_PER_DAY // 2))

    def _per_year(self, by_day: Array) -> float:
        return float(np.sum(by_day * self._day_weights)) * 365 * _MS_PER_DAY / self._log.known_ms

    def summary(self) -> dict[str, Any]:
        names = "losses", "losses_per_year", "losses_per_year_as_run", "by_cause", "yearly_peak_tension_n"
        return {name: getattr(self, name) for name in names}

    def __repr__(self) -> str:
        return f"<CrashRisk: {self.losses_per_year:.2g} losses a year expected, {self.losses} drawn>"


class FleetCrashRisk(CrashRisk):
    """The crashes of all the plants together. The yearly peak is that of one plant."""

    def __init__(self, plants: list[CrashRisk]) -> None:
        self._first = plants[0]
        self.losses = sum(plant.losses for plant in plants)
        self.by_cause = {cause: sum(plant.by_cause[cause] for plant in plants) for cause in CRASH_CAUSES}
        self.losses_per_year_as_run = sum(plant.losses_per_year_as_run for plant in plants)
        self.losses_per_year_whole = sum(plant.losses_per_year_whole for plant in plants)

    @cached_property
    def yearly_peak_tension_n(self) -> float:
        return self._first.yearly_peak_tension_n


def _chances_of_loss(if_whole: Array, loss_days: int) -> Array:
    """For each day, from the chance that a plant which is whole on that day is lost."""
    chances = []
    rebuilt = deque([0.0] * (loss_days - 1))
    whole = 1.0
    for chance in if_whole.tolist():
        lost = whole * chance
        chances.append(lost)
        rebuilt.append(lost)
        whole += rebuilt.popleft() - lost
    return np.array(chances)


def _in_gust_n(loading: GustLoading, deviations: float) -> Array:
    return loading.tension_n(loading.wind_m_s + deviations * loading.turbulence_m_s)


def _strongest(exposure: Exposure) -> Array:
    """Rows of the day, the seconds and the loading, for the 10-minute winds that could set the yearly peak."""
    sample, loading, share = exposure.ten_minute_winds(np.flatnonzero(exposure.exposed_s))
    rows = np.array([exposure.start_ms[sample] // _MS_PER_DAY, exposure.exposed_s[sample] * share, *loading])
    if not len(sample):
        return rows
    return rows[:, _in_gust_n(loading, _RAREST) >= np.quantile(_in_gust_n(loading, _COMMON), 0.99)]
