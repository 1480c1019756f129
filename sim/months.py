"""How the calendar months of a record weigh in a year, and which of them it lacks.

A record of 18 months may hold two wet seasons and one dry one, and a logger may fail in the fog. A plain mean of such
a record is no year's mean. So each hour counts by how much of its calendar month a year has, over how much the record
has.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from weather.dataset import Array

from .engine.atmosphere import MS_PER_HOUR

MONTH_HOURS = 24.0 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
#: A few hours say nothing of their month. With less than this it is missing, and its hours count only for themselves.
LEAST_HOURS = 72
#: A month with less than this stands for the whole month, but is named as thin.
_THIN_HOURS = 7 * 24
#: Weights that all lie this close to 1 are left out, so whole years stay as they are, leap days included.
_EVEN_WITHIN = 0.04


def month_of(time: Array) -> Array:
    """The calendar month of each datetime64 in UTC, with January as 0."""
    return time.astype("datetime64[M]").astype(np.int64) % 12


@dataclass(frozen=True)
class Months:
    """The hours that a record has of each calendar month, all years together, from January on.

    Attributes
    ----------
    known_h
        The hours with known weather.
    spanned_h
        The hours from the record's start to its end, with those that are missing.
    """

    known_h: tuple[float, ...]
    spanned_h: tuple[float, ...]

    @classmethod
    def of(cls, stamps_ms: Array, end_ms: int, known_from_ms: Array, known_for_ms: Array) -> Self:
        """From the starts of all samples, the end of the last, and the start and length of each known stretch.

        A sample counts in the month in which it starts.
        """
        first, last = stamps_ms[[0, -1]].astype("datetime64[ms]").astype("datetime64[M]")
        months = np.arange(first, last + 1)
        first_samples = stamps_ms.searchsorted(months.astype("datetime64[ms]").astype(np.int64))
        edges_ms = np.append(stamps_ms[first_samples], end_ms)
        known_before_ms = np.cumsum(known_for_ms) - known_for_ms
        clock_ms = np.zeros(len(edges_ms))
        if len(known_from_ms):
            stretch = np.maximum(known_from_ms.searchsorted(edges_ms, side="right") - 1, 0)
            clock_ms = known_before_ms[stretch] + np.clip(edges_ms - known_from_ms[stretch], 0, known_for_ms[stretch])
        known_h = np.bincount(month_of(months), np.diff(clock_ms), 12) / MS_PER_HOUR
        spanned_h = np.bincount(month_of(months), np.diff(edges_ms), 12) / MS_PER_HOUR
        return cls(tuple(known_h.tolist()), tuple(spanned_h.tolist()))

    @property
    def missing(self) -> list[int]:
        """The months, 1 to 12, of which the record has under three days."""
        return [month for month, hours in enumerate(self.known_h, 1) if hours < LEAST_HOURS]

    @property
    def thin(self) -> list[int]:
        """The months, 1 to 12, in which under a week of weather stands for much more."""
        is_thin = (np.array(self.known_h) < _THIN_HOURS) & (self.weights > 2)
        return (np.flatnonzero(is_thin) + 1).tolist()

    @property
    def is_part_of_a_year(self) -> bool:
        """Whether the record is under a year long and lacks months. It is then not stretched past its own ends."""
        return bool(self.missing) and sum(self.spanned_h) < MONTH_HOURS.sum()

    @property
    def is_even(self) -> bool:
        """Whether all hours weigh the same, so that a plain mean will do."""
        return bool(np.all(self.weights == 1))

    @cached_property
    def weights(self) -> Array:
        """What an hour of each month counts for. Over the record's known hours, their mean is 1."""
        known_h = np.array(self.known_h)
        if not known_h.any():
            return np.ones(12)
        stands_for_h = np.minimum(self.spanned_h, MONTH_HOURS) if self.is_part_of_a_year else MONTH_HOURS
        stands_for_h = np.where(known_h < LEAST_HOURS, known_h, stands_for_h)
        weights = np.ones(12)
        held = known_h > 0
        weights[held] = (stands_for_h[held] / stands_for_h.sum()) / (known_h[held] / known_h.sum())
        return np.ones(12) if np.all(np.abs(weights - 1) <= _EVEN_WITHIN) else weights

    def weights_at(self, time: Array) -> Array:
        """The weight of each datetime64."""
        return np.ones(len(time)) if self.is_even else self.weights[month_of(time)]

    def filled_days(self, days: Array, amounts: Array, hours: Array) -> tuple[Array, Array]:
        """A daily amount and its hours, with the seasons in the order and at the length that years have them.

        A tank needs that order, which weights do not give. An uneven record is made up to whole years: a day that it
        lacks takes a known day of the same calendar month. Each month is then scaled to its own mean. Missing months
        stay out.

        Parameters
        ----------
        days
            The days that have weather, as datetime64[D].
        amounts, hours
            The amount and the known hours of each.
        """
        if self.is_even:
            return amounts, hours
        wanted = np.arange(days[0], days[-1] + 1) if self.is_part_of_a_year else _whole_years(days)
        is_known = np.isin(wanted, days)
        is_kept = is_known | ~np.isin(month_of(wanted) + 1, self.missing)
        wanted = wanted[is_kept]
        source = np.where(is_known[is_kept], days.searchsorted(wanted), -1)
        filled_amounts = amounts[source]
        filled_hours = hours[source]
        wanted_months = month_of(wanted)
        known_months = month_of(days)
        for month in np.flatnonzero(np.array(self.known_h) >= LEAST_HOURS):
            own = np.flatnonzero(known_months == month)
            places = np.flatnonzero(wanted_months == month)
            taken = source[places]
            taken[taken < 0] = np.resize(own, np.count_nonzero(taken < 0))
            month_h = 24 * len(places)
            month_amount = month_h * amounts[own].sum() / hours[own].sum()
            filled_hours[places] = hours[taken] * month_h / hours[taken].sum()
            filled_amounts[places] = amounts[taken] * month_amount / (amounts[taken].sum() or 1)
        return filled_amounts, filled_hours


def _whole_years(days: Array) -> Array:
    """Every day of the years, counted from the first day, that hold any of these days."""
    first_month = days[0].astype("datetime64[M]")
    years = np.arange((days[-1] - days[0]).astype(int) // 365 + 2)
    starts = (first_month + 12 * years).astype("datetime64[D]") + (days[0] - first_month)
    held = np.unique(starts.searchsorted(days, side="right") - 1)
    return np.concatenate([np.arange(starts[year], starts[year + 1]) for year in held])
