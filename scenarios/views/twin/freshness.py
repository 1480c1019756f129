"""The warning that a log or a forecast is too old, or dated too far ahead, to act on."""

from collections.abc import Sequence

from ...jobs.twin.freshness import Age
from ..wording import duration
from .clock import Clock

_PAST = {"log": "the log ended", "forecast": "the forecast began", "weather": "the weather ended"}
_FUTURE = {"log": "the log ends", "forecast": "the forecast begins", "weather": "the weather ends"}


def not_current(too_old: Sequence[Age], clock: Clock) -> str:
    """One sentence with each age, or nothing if all is fresh."""
    if not too_old:
        return ""
    return f"Not current: {', and '.join(_aged(age, clock) for age in too_old)}."


def _aged(age: Age, clock: Clock) -> str:
    if age.hours < 0:
        return f"{_FUTURE[age.of]} {duration(-age.hours)} ahead of the clock, at {clock.told(age.time)}"
    return f"{_PAST[age.of]} {duration(age.hours)} ago, at {clock.told(age.time)}"
