"""Simulated campaigns, cut from the members' years: how far they err, and what a sound plant collects in them.

A campaign estimates the long-term yield from its own water and the seasonal shape alone::

    estimate = water collected / sum of the seasonal shape over the days measured

Its *ratio* is that estimate over its plant's true long-term yield.
"""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from numpy.lib.stride_tricks import sliding_window_view

from weather.dataset import Array
from weather.statistics import SEASON_SIGMA

from .members import MONTH_OF_DAY, YEAR_DAYS, Members
from .years import Years

#: No campaign is longer than this.
LONGEST_DAYS = 2 * YEAR_DAYS
#: The share of the campaigns whose error is at most the promised one.
_CONFIDENCE = 0.8
#: The best month and the first day that will do are partly lucky ones. So that share is raised by this many times its
#: sampling error.
_FOR_LUCK = 0.75
#: The share of the plants just at their P90 that the stop rule ends. It leaves room for sampling error under 1 in 10.
FALSE_STOPS = 0.08
#: Campaigns that start this many days to either side of a date stand for that date too, as there are then more of them.
_START_OFFSETS = (-14, -7, 0, 7, 14)


def floor_sigma(days: Array, is_estimated: bool, lacks_months: bool) -> Array:
    """The standard deviation, in the logarithm, of the error that the simulated weather does not show.

    Parameters
    ----------
    days
        How long the campaign has measured.
    is_estimated
        Whether the weather is an estimate. The real seasons then differ in ways that it misses. The floor is that which
        was found for one season of fog collectors, and beyond a year it falls with the root of the years.
    lacks_months
        Whether the record lacks part of the year, so that the seasonal shape is not known. The floor then applies to
        the part of the year that the campaign has not measured.
    """
    years = days / YEAR_DAYS
    if is_estimated:
        return SEASON_SIGMA / np.sqrt(np.maximum(years, 1))
    if lacks_months:
        return SEASON_SIGMA * np.sqrt(np.maximum(1 - years, 0))
    return np.zeros(len(days))


@dataclass(frozen=True)
class Trials:
    """All the simulated campaigns that start on one day of the year. Arrays are on (campaign, day).

    Attributes
    ----------
    members, years
        The plants and their weather. A member's years are joined into a ring, so a campaign may start in any of them.
    is_estimated
        Whether that weather is an estimate.
    start_day
        The day of the year, from 0.
    measured
        The share of each day of the campaign for which its water is known.
    """

    members: Members
    years: Years
    is_estimated: bool
    start_day: int
    measured: Array

    @cached_property
    def seasonal_days(self) -> Array:
        """By each day, how many days of the long-term mean the campaign can expect."""
        return self._seasonal_days(self.start_day)

    @cached_property
    def ratios(self) -> Array:
        """The estimate of each campaign over the true long-term yield, by each day."""
        member, first_day = self._starts
        water_m3 = np.cumsum(self._daily(self.members.water_m3) * self.measured, axis=1)
        start_days, start = np.unique(first_day % YEAR_DAYS, return_inverse=True)
        seasonal_days = np.array([self._seasonal_days(day) for day in start_days])[start]
        expected_m3 = self.members.long_term_m3_per_day[member, None] * seasonal_days
        ratios = np.divide(water_m3, expected_m3, out=np.zeros_like(water_m3), where=expected_m3 > 0)
        return ratios**self._widening * self._unseen_factors(len(member))

    @property
    def share_to_hold(self) -> float:
        """The share of these campaigns that a promise must hold for, so that it holds for 8 new ones in 10."""
        sampling_error = np.sqrt(_CONFIDENCE * (1 - _CONFIDENCE) / self._independent_years)
        return float(_CONFIDENCE + _FOR_LUCK * sampling_error)

    @cached_property
    def error_pct(self) -> Array:
        """By each day, the error that 8 campaigns in 10 stay within."""
        errors = np.abs(self.ratios - 1).T.copy()  # Sorting rows is several times quicker than numpy.quantile.
        errors.sort()
        return 100 * errors[:, int(self.share_to_hold * errors.shape[1])]

    @property
    def crash_chance(self) -> Array | None:
        """The chance of at least one crash by each day. None for a plant that cannot crash."""
        if self.members.hazard is None:
            return None
        return -np.expm1(-np.cumsum(self._daily(self.members.hazard), axis=1)).mean(axis=0)

    def least_shares(self, days: int) -> Array:
        """The stop rule: by each day, the least water of a sound plant, in days of its long-term mean.

        A plant is looked at every day, and each look is a chance to end it wrongly. So all days take the same quantile
        of the simulated campaigns: the highest at which no more than `FALSE_STOPS` of them ever fall below the line.
        """
        shares = self._weaker_shares(days)
        ordered = np.sort(shares, axis=0)

        def false_stops(rank: int) -> float:
            return float(np.any(shares < ordered[rank], axis=1).mean())

        rank = bisect_right(range(len(shares)), FALSE_STOPS, key=false_stops) - 1
        return np.minimum.accumulate(ordered[rank, ::-1])[::-1]  # The least water never falls from a day to the next.

    def stop_chance(self, least_shares: Array, share_of_sound: float) -> float:
        """The chance that a stop rule ends a plant whose yield is this share of the least sound one."""
        shares = share_of_sound * self._weaker_shares(len(least_shares))
        return float(np.any(shares < least_shares, axis=1).mean())

    def _weaker_shares(self, days: int) -> Array:
        """The water of the weaker half of the plants, in days of each one's mean. They have more outages."""
        member, _ = self._starts
        long_term = self.members.long_term_m3_per_day[member]
        return self.ratios[long_term <= np.median(long_term), :days] * self.seasonal_days[:days]

    @cached_property
    def _starts(self) -> tuple[Array, Array]:
        """Each campaign's member and first day. It starts with a whole plant, which gives water in the long run."""
        first_days = np.add.outer(YEAR_DAYS * np.arange(self.members.years), _START_OFFSETS).ravel() + self.start_day
        first_days %= self.members.water_m3.shape[1]
        gives_water = self.members.long_term_m3_per_day[:, None] > 0
        can_start = self.members.is_whole[:, first_days] & gives_water
        member, start = np.nonzero(can_start if can_start.any() else gives_water | can_start)
        return member, first_days[start]

    def _daily(self, values: Array) -> Array:
        """The members' daily values, on the days of each campaign."""
        member, first_day = self._starts
        ring = np.concatenate([values, values[:, :LONGEST_DAYS]], axis=1)
        return sliding_window_view(ring, len(self.measured), axis=1)[member, first_day]

    def _seasonal_days(self, start_day: int) -> Array:
        months = MONTH_OF_DAY[(start_day + np.arange(len(self.measured))) % YEAR_DAYS]
        return np.cumsum(self.members.seasonal_shape[months] * self.measured)

    @property
    def _independent_years(self) -> int:
        """The members share the years of a record, and each has simulated ones of its own."""
        return len(self.years.of_record) if self.years.basis == "record" else self.members.water_m3.size // YEAR_DAYS

    @property
    def _widening(self) -> Array:
        """The factor on the logarithm of a ratio that makes up for what a campaign shares with its own yardstick.

        Its days are part of its member's mean, which takes their share off its variance: the correction for a finite
        population. On a record of N years they are also one N-th of the seasonal shape, which a new campaign is not.
        """
        own_share = np.cumsum(self.measured) / self.members.water_m3.shape[1]
        variance_factor = 1 / (1 - own_share)
        if self.years.basis == "record":
            count = len(self.years.of_record)
            variance_factor = np.maximum(variance_factor, (count + 1) / (count - 1))
        return np.sqrt(variance_factor)

    def _unseen_factors(self, count: int) -> Array | float:
        """The floor, as a lognormal factor that each campaign keeps through all its days."""
        sigma = floor_sigma(np.cumsum(self.measured), self.is_estimated, bool(self.years.missing_months))
        if not sigma.any():
            return 1.0
        scores = scipy.special.ndtri((np.random.default_rng(0).permutation(count) + 0.5) / count)
        return np.exp(np.outer(scores, sigma))
