"""Amounts that gather over intervals of time, and their sums over other intervals or over days."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from sim.months import month_of
from weather.dataset import Array
from weather.statistics import LEAST_MONTH_DAYS, mean_of_months, month_days

DAY_S = 86400


@dataclass(frozen=True)
class Days:
    """A daily series."""

    #: In datetime64[D], rising.
    date: Array
    #: The amount in the part of each day that is known, and that part's length in days.
    amount: Array
    known: Array

    @property
    def mean(self) -> float:
        """The daily mean, in which each calendar month that is held counts equally."""
        return mean_of_months(self.date, self.amount, self.known)

    @property
    def months(self) -> list[int]:
        """The calendar months that are held, from 1 to 12."""
        return (np.flatnonzero(month_days(self.date, self.known) >= LEAST_MONTH_DAYS) + 1).tolist()

    @property
    def by_month(self) -> Array:
        """The daily mean in each calendar month; NaN in one that is not held."""
        days = month_days(self.date, self.known)
        return np.bincount(month_of(self.date), self.amount, 12) / np.where(days >= LEAST_MONTH_DAYS, days, np.nan)

    @property
    def year(self) -> Array:
        """The number of each day's year, counted from the first day."""
        return ((self.date - self.date[0]).astype(int) / 365.25).astype(int)

    def with_mean(self, mean: float) -> "Days":
        """The series scaled to another mean."""
        return Days(self.date, self.amount * mean / (self.mean or 1), self.known)

    def filled(self) -> "Days":
        """Whole days with no gaps in the months that are held, for a tank to meet.

        A missing day takes its turn among the known days of its calendar month. Each month keeps its mean.
        """
        date = np.arange(self.date[0], self.date[-1] + 1)
        if self.months:
            date = date[np.isin(month_of(date) + 1, self.months)]
        is_telling = self.known >= min(0.5, self.known.max())
        rate = pd.Series((self.amount / self.known)[is_telling], self.date[is_telling])
        amount = rate.reindex(date).to_numpy(copy=True)
        for month, mean in enumerate(self.by_month):
            in_month = month_of(date) == month
            is_gap = in_month & np.isnan(amount)
            own = amount[in_month & ~is_gap]
            amount[is_gap] = np.resize(own, is_gap.sum()) if own.any() else np.nan_to_num(mean)
            if mean > 0:
                amount[in_month] *= mean / amount[in_month].mean()
        return Days(date, amount, np.ones(len(date)))


@dataclass(frozen=True)
class Intervals:
    """Amounts in intervals that do not overlap, in order of time. The time between them is not known."""

    #: In seconds since 1970.
    start_s: Array
    end_s: Array
    amount: Array

    def within(self, start_s: Array, end_s: Array) -> tuple[Array, Array]:
        """The amount in each of some other intervals, and how many days of it are known."""
        knots_s = np.column_stack([self.start_s, self.end_s]).ravel()

        def summed(values: Array) -> Array:
            after = np.cumsum(values)
            totals = np.column_stack([np.append(0, after[:-1]), after]).ravel()
            return np.maximum(np.interp(end_s, knots_s, totals) - np.interp(start_s, knots_s, totals), 0)

        return summed(self.amount), summed(self.end_s - self.start_s) / DAY_S

    def by_day(self) -> Days:
        """The sums over those days (UTC) of which any part is known."""
        day = np.arange(self.start_s[0] // DAY_S, self.end_s[-1] // DAY_S + 1).astype(np.int64)
        amount, known = self.within(day * DAY_S, (day + 1) * DAY_S)
        return Days(day[known > 0].astype("datetime64[D]"), amount[known > 0], known[known > 0])
