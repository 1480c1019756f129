"""How old a log and a forecast are by the clock, and so whether anyone may act on what they say."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import xarray as xr

from sim.twin import OrderRules
from weather import durations_s

HOUR = np.timedelta64(3600, "s")


@dataclass(frozen=True)
class Age:
    """A log or forecast that is out of date by the clock. `hours` is negative if it lies in the future."""

    of: Literal["log", "forecast", "weather"]
    #: The end of a log or of past weather, or the start of a forecast.
    time: np.datetime64
    hours: float


@dataclass(frozen=True)
class Freshness:
    """The time for which an order is given, and what is too old for it to be acted on."""

    clock: np.datetime64
    now: np.datetime64
    #: Whether `now` is the data's own time, as nothing in them is of the present.
    is_replay: bool
    too_old: list[Age]

    @property
    def is_current(self) -> bool:
        return not self.too_old


def log_age(log_end: np.datetime64 | None, clock: np.datetime64, rules: OrderRules) -> Age | None:
    """The age of a log that is out of date. None if it is up to date, or there is no log."""
    if log_end is None:
        return None
    hours = float((clock - log_end) / HOUR)
    # A daily row holds until the end of its day.
    is_fresh = -max(rules.log_stale_h, 24) <= hours <= rules.log_stale_h
    return None if is_fresh else Age("log", log_end, hours)


def freshness_of(
    members: Sequence[xr.Dataset],
    log_end: np.datetime64 | None,
    clock: np.datetime64,
    rules: OrderRules,
    *,
    is_live: bool,
    is_simulated: bool,
) -> Freshness:
    """Choose the time for which the order is given, and list the evidence that is too old.

    That time is the clock's if the forecast is live or fresh, or the log is fresh. Otherwise the order is a replay, for
    the end of the log or else the start of the forecast.
    """
    clock = clock.astype("M8[s]")
    old_log = log_age(log_end, clock, rules)
    first = min(member["time"].values[0] for member in members).astype("M8[s]")
    if is_simulated:  # Its members start where the log or the weather ends.
        age = old_log if log_end is not None else log_age(first, clock, rules)
        too_old = [Age("weather" if log_end is None else "log", age.time, age.hours)] if age else []
        return Freshness(clock, first if log_end is None else log_end, bool(too_old), too_old)
    old_forecast = _forecast_age(members, clock, rules)
    has_fresh_log = log_end is not None and old_log is None
    is_replay = not (is_live or has_fresh_log or old_forecast is None)
    own_time = first if log_end is None else log_end
    too_old = [age for age in (old_log, old_forecast) if age]
    return Freshness(clock, own_time if is_replay else clock, is_replay, too_old)


def made_at(members: Sequence[xr.Dataset]) -> np.datetime64:
    """When the oldest member was made: at its first sample, or when it was issued, up to a day later."""
    times = []
    for member in members:
        first = member["time"].values[0].astype("M8[s]")
        issued = member.attrs.get("issued")
        times.append(min(np.datetime64(issued, "s"), first + 24 * HOUR) if issued else first)
    return min(times)


def _forecast_age(members: Sequence[xr.Dataset], clock: np.datetime64, rules: OrderRules) -> Age | None:
    made = made_at(members)
    hours = float((clock - made) / HOUR)
    times = [member["time"].values for member in members]
    end = max(time[-1] + np.timedelta64(durations_s(time)[-1], "s") for time in times)
    return None if abs(hours) <= rules.stale_h and clock < end else Age("forecast", made, hours)
