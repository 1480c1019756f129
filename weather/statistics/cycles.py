"""The seasonal and daily cycles of a series."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from ..dataset import Array
from ..synthetic import DAYS_PER_YEAR, daily, seasonal
from ..timeline import LONGEST_UNSEEN_H, durations_s, longest_unseen_h, usual_step_s
from .persistence import autocorrelation, decay_h

_YEARS_FOR_CLIMATE = 10
#: A cycle counts if its amplitude is this many standard errors, which chance gives about one time in twenty.
_SIGNIFICANT = 2.45


class Cycles:
    """Least squares on the seasonal and daily cosines that the record is long and fine enough to show."""

    def __init__(self, time: Array) -> None:
        self.time = time
        self.hours = durations_s(time) / 3600
        self.step_s = usual_step_s(time)
        by_month = np.bincount(pd.DatetimeIndex(time).month, self.hours)
        self.has_seasons = np.sum(by_month > 240) >= 10
        # Else a cosine would make up the weather: no wind at night, at a station staffed by day.
        self.is_all_day = longest_unseen_h(time) <= LONGEST_UNSEEN_H
        self.has_days = self.step_s <= 6 * 3600 and self.hours.sum() >= 14 * 24 and self.is_all_day
        self.kinds = [(seasonal, DAYS_PER_YEAR, 24)] * int(self.has_seasons) + [(daily, 24.0, 1)] * int(self.has_days)

    def fit(self, values: Array) -> tuple[float, dict[Callable, tuple[float, float]], Array]:
        """The mean; the amplitude and peak of each cycle that chance would hardly give; and what is left."""
        waves = [wave(self.time, peak) for wave, period, _ in self.kinds for peak in (0, period / 4)]
        design = np.column_stack([np.ones(len(values)), *waves])
        root = np.sqrt(self.hours)
        mean, *terms = np.linalg.lstsq(design * root[:, None], values * root)[0]
        rest = values - design @ [mean, *terms]
        memory_h = max(decay_h(lambda lag: autocorrelation(self.time, rest, lag), self.step_s), self.step_s / 7200)
        found = {}
        for (wave, period, unit_h), cosine, sine in zip(self.kinds, terms[::2], terms[1::2], strict=True):
            spectrum_h = 2 * memory_h / (1 + (2 * np.pi * memory_h / (period * unit_h)) ** 2)
            if np.hypot(cosine, sine) > _SIGNIFICANT * rest.std() * np.sqrt(2 * spectrum_h / self.hours.sum()) + 1e-6:
                found[wave] = float(np.hypot(cosine, sine)), float(np.arctan2(sine, cosine) / (2 * np.pi) % 1 * period)
        return float(mean), found, rest

    def every_wave(self, time: Array) -> Array:
        """Columns that hold cycles of any shape: the first harmonics of the year, each with those of the day."""
        waves = []
        for period_s, count in ((DAYS_PER_YEAR * 86400, 2 * self.has_seasons), (86400, 2 * self.has_days)):
            angles = (
                2 * np.pi * np.outer(time.astype("datetime64[s]").view(np.int64) / period_s, np.arange(1, count + 1))
            )
            waves.append(np.column_stack([np.ones(len(time)), np.cos(angles), np.sin(angles)]))
        return (waves[0][:, :, None] * waves[1][:, None, :]).reshape(len(time), -1)

    def notes(self) -> list[str]:
        years = self.hours.sum() / 24 / DAYS_PER_YEAR
        notes = []
        if not self.has_seasons:
            notes.append(
                "The record does not cover the year, so it tells no seasons: all year is made like its months."
            )
        elif years < 2.5:
            notes.append("With under three years, the seasons cannot be told apart from these years' own weather.")
        if self.step_s <= 6 * 3600 and not self.is_all_day:
            notes.append(
                "The record lacks part of each day, so it tells no daily cycle: all day is made like its hours."
            )
        elif not self.has_days:
            notes.append("The record is too short or too coarse to tell a daily cycle.")
        if years < _YEARS_FOR_CLIMATE - 0.1:
            notes.append("It is too short to tell how years differ, or how strong rare storms are.")
        return notes


def cycle_keys(name: str, found: dict[Callable, tuple[float, float]], scale: float) -> dict[str, float]:
    keys: dict[str, float] = {}
    for wave, size, peak in ((seasonal, "seasonal_pct", "peak_day"), (daily, "daily_pct", "peak_hour")):
        if wave in found:
            keys |= {f"{name}_{size}": scale * found[wave][0], f"{name}_{peak}": found[wave][1]}
    return keys
