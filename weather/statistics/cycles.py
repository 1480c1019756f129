"""The seasonal and daily (diurnal) cycles of a series, by harmonic regression."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..dataset import Array
from ..synthetic import DAYS_PER_YEAR, daily, seasonal
from ..timeline import LONGEST_UNSEEN_H, durations_s, longest_unseen_h, usual_step_s
from .persistence import decorrelation_time_h

_YEARS_FOR_CLIMATE = 10
#: A cycle counts if its amplitude is this many standard errors, which chance gives about one time in twenty.
_SIGNIFICANT = 2.45
#: A record shows the seasons if it has over ten days in each of ten calendar months.
_LEAST_MONTH_H = 240
_FEWEST_MONTHS = 10
#: It shows the daily cycle if it has two weeks of samples, at most six hours apart.
_LEAST_DAILY_RECORD_H = 14 * 24
_LONGEST_DAILY_STEP_S = 6 * 3600


class Cycle(NamedTuple):
    """A kind of cycle. Its period and its peak are in days for the year, and in hours for the day."""

    cosine: Callable[[Array, float], Array]
    period: float
    hours_per_unit: int
    #: The ends of the names of its keys in `Climate`.
    amplitude_key: str
    peak_key: str


SEASONAL = Cycle(seasonal, DAYS_PER_YEAR, 24, "seasonal_pct", "peak_day")
DAILY = Cycle(daily, 24.0, 1, "daily_pct", "peak_hour")


class Harmonic(NamedTuple):
    """A fitted cosine: its amplitude in the unit of the series, and the day of the year or the hour of its peak."""

    amplitude: float
    peak: float


class Cycles:
    """The cycles that a record is long enough and fine enough to show.

    Parameters
    ----------
    time
        The record's stamps, as rising datetime64.
    """

    def __init__(self, time: Array) -> None:
        self.time = time
        self.hours = durations_s(time) / 3600
        self.step_s = usual_step_s(time)
        hours_by_month = np.bincount(pd.DatetimeIndex(time).month, self.hours)
        self.has_seasons = np.sum(hours_by_month > _LEAST_MONTH_H) >= _FEWEST_MONTHS
        # A cosine fitted to a station that is staffed only by day would make up the weather of its nights.
        self.is_all_day = longest_unseen_h(time) <= LONGEST_UNSEEN_H
        self.is_fine = self.step_s <= _LONGEST_DAILY_STEP_S
        self.has_days = self.is_fine and self.is_all_day and self.hours.sum() >= _LEAST_DAILY_RECORD_H
        self.shown = [cycle for cycle, is_shown in ((SEASONAL, self.has_seasons), (DAILY, self.has_days)) if is_shown]

    def fit(self, values: Array) -> tuple[float, dict[Cycle, Harmonic]]:
        """Fit a mean and one cosine for each cycle, by least squares weighted by the samples' durations.

        Parameters
        ----------
        values
            One for each stamp, with none missing.

        Returns
        -------
        mean : float
            The mean over whole cycles.
        harmonics : dict
            The significant ones, by their cycle.

        Notes
        -----
        Weather persists, so a slow swing can look like a cycle. Each amplitude is therefore tested against red noise:
        a first-order autoregressive series with the residual's variance and decorrelation time `tau`. At a period `P`
        its spectrum is ``S = 2 tau / (1 + (2 pi tau / P) ** 2)``, and in a record of length `T` the standard error of
        each coefficient is ``sigma * sqrt(2 S / T)``.
        """
        waves = [cycle.cosine(self.time, peak) for cycle in self.shown for peak in (0, cycle.period / 4)]
        design = np.column_stack([np.ones(len(values)), *waves])
        weights = np.sqrt(self.hours)
        mean, *terms = np.linalg.lstsq(design * weights[:, None], values * weights)[0]
        residual = values - design @ [mean, *terms]
        half_step_h = self.step_s / 7200
        tau_h = max(decorrelation_time_h(self.time, residual, self.step_s), half_step_h)

        harmonics = {}
        for cycle, cosine, sine in zip(self.shown, terms[::2], terms[1::2], strict=True):
            period_h = cycle.period * cycle.hours_per_unit
            spectrum_h = 2 * tau_h / (1 + (2 * np.pi * tau_h / period_h) ** 2)
            standard_error = residual.std() * np.sqrt(2 * spectrum_h / self.hours.sum())
            amplitude = np.hypot(cosine, sine)
            if amplitude > _SIGNIFICANT * standard_error + 1e-6:
                phase = np.arctan2(sine, cosine) / (2 * np.pi) % 1
                harmonics[cycle] = Harmonic(float(amplitude), float(phase * cycle.period))
        return float(mean), harmonics

    def harmonics(self, time: Array) -> Array:
        """A basis for cycles of any shape, on (time, harmonic): two harmonics of the year, times two of the day."""
        of_year = _fourier_basis(time, DAYS_PER_YEAR * 86400, 2 if self.has_seasons else 0)
        of_day = _fourier_basis(time, 86400, 2 if self.has_days else 0)
        return (of_year[:, :, None] * of_day[:, None, :]).reshape(len(time), -1)

    def limitations(self) -> list[str]:
        """What the record is too short or too coarse to tell, in words."""
        years = self.hours.sum() / 24 / DAYS_PER_YEAR
        notes = []
        if not self.has_seasons:
            notes.append(
                "The record does not cover the year, so it tells no seasons: all year is made like its months."
            )
        elif years < 2.5:
            notes.append("With under three years, the seasons cannot be told apart from these years' own weather.")
        if self.is_fine and not self.is_all_day:
            notes.append(
                "The record lacks part of each day, so it tells no daily cycle: all day is made like its hours."
            )
        elif not self.has_days:
            notes.append("The record is too short or too coarse to tell a daily cycle.")
        if years < _YEARS_FOR_CLIMATE - 0.1:
            notes.append("It is too short to tell how years differ, or how strong rare storms are.")
        return notes


def cycle_keys(quantity: str, harmonics: dict[Cycle, Harmonic], pct_per_unit: float) -> dict[str, float]:
    """The keys of `Climate` for the cycles of `wind` or `cloud`, such as `wind_daily_pct` and `wind_peak_hour`."""
    keys = {}
    for cycle, harmonic in harmonics.items():
        keys[f"{quantity}_{cycle.amplitude_key}"] = pct_per_unit * harmonic.amplitude
        keys[f"{quantity}_{cycle.peak_key}"] = harmonic.peak
    return keys


def _fourier_basis(time: Array, period_s: float, count: int) -> Array:
    """Columns for a constant, and for the cosine and the sine of the first `count` harmonics of a period."""
    periods = time.astype("datetime64[s]").view(np.int64) / period_s
    angles = 2 * np.pi * np.outer(periods, np.arange(1, count + 1))
    return np.column_stack([np.ones(len(time)), np.cos(angles), np.sin(angles)])
