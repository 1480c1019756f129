"""Brings a quantity's values to its own unit, and asks for the unit if they do not fit the one that is given."""

import numpy as np

from airhes_base.messages import Message

from .dataset import Array, WeatherError
from .quantities import Quantity
from .questions import which_unit
from .units import conversion

#: A record needs this many values before it is refused as impossible as a whole, or warned of as unusual.
_FEWEST_TO_REFUSE = 6
_FEWEST_TO_WARN = 72


def convert(values: Array, unit: str, quantity: Quantity, label: str, option: str) -> tuple[Array, int]:
    """Values in the quantity's own unit, with NaN for those that are implausible, and how many those were."""
    raw = np.asarray(values, float)
    raw = np.where(np.abs(raw) < 1e14, raw, np.nan)  # The fill values of netCDF and of MERRA-2.
    if not conversion(unit, quantity.units):
        problem = f"has the unit {unit!r}, which is not one that it can have" if unit else "has no unit"
        raise WeatherError(f"{label} {problem}. ", _ask_for_unit(raw, quantity, option))
    converted, is_impossible = _in_own_unit(raw, unit, quantity)
    if is_impossible.sum() > np.isfinite(raw).sum() / 2 and len(np.unique(raw[is_impossible])) > 1:
        problem = f"has values such as {raw[is_impossible][0]:g}, which cannot be in {unit}"
        raise WeatherError(f"{label} {problem}. ", _ask_for_unit(raw, quantity, option))
    return converted, int(is_impossible.sum())


def unit_override_warnings(own: str, given: str | None, quantity: Quantity, label: str, option: str) -> list[str]:
    """A warning, if the unit that a key gives is not the one that the file states."""
    stated = conversion(own, quantity.units) if own else None
    if not given or stated is None or stated == conversion(given, quantity.units):
        return []
    spelling = next((each for each in quantity.choices.split() if conversion(each, quantity.units) == stated), own)
    return [
        f"{label} is in {spelling} by the file's own account, but is read in {given}, as {option} says. "
        "Leave out that key, unless the file is wrong."
    ]


def plausibility_warnings(raw: Array, unit: str, quantity: Quantity, label: str, option: str) -> list[str]:
    """Refuse a record near the ground that as a whole cannot be, and warn of one that is unusual."""
    converted = _in_own_unit(raw, unit, quantity)[0]
    known = converted[np.isfinite(converted)]
    plausibility = quantity.plausibility
    if plausibility is None or len(known) < _FEWEST_TO_REFUSE:
        return []
    found = plausibility.statistic(known)
    problem = f"{label}, in {unit}, has {plausibility.words.format(found)}"
    if not plausibility.possible[0] <= found <= plausibility.possible[1]:
        raise WeatherError(f"{problem}, which cannot be. ", _ask_for_unit(raw, quantity, option))
    if len(known) >= _FEWEST_TO_WARN and not plausibility.usual[0] <= found <= plausibility.usual[1]:
        return [f"{problem}, which is rare. Check the sensor, and the unit ({option})."]
    return []


def _in_own_unit(raw: Array, unit: str, quantity: Quantity) -> tuple[Array, Array]:
    """The converted values, with NaN for those outside the quantity's range; and which those are."""
    factor, offset = conversion(unit, quantity.units) or (np.nan, np.nan)
    converted = raw * factor + offset
    is_impossible = (converted < quantity.low) | (converted > quantity.high)
    return np.where(is_impossible, np.nan, converted), is_impossible


def _ask_for_unit(raw: Array, quantity: Quantity, option: str) -> str:
    """The question for a column's unit, with those of the usual units that give plausible values as its choices."""

    def fits(unit: str) -> bool:
        converted, is_impossible = _in_own_unit(raw, unit, quantity)
        known = converted[np.isfinite(converted)]
        plausibility = quantity.plausibility
        if is_impossible.sum() > len(known) / 20:
            return False
        if plausibility is None or not len(known):
            return True
        low, high = plausibility.usual
        return low <= plausibility.statistic(known) <= high

    choices = quantity.choices.split()
    fitting = [unit for unit in choices if fits(unit)]
    known = raw[np.isfinite(raw)]
    are_small_integers = len(known) and not np.any(known % 1) and np.abs(known).max() < 1000
    if are_small_integers:
        fitting += filter(fits, quantity.whole_steps.split())
    question = which_unit(option, fitting)
    if len(fitting) == 1:
        return Message(f"Of the usual units, only {fitting[0]} fits its values. If that is right, add ", question)
    if fitting:
        return Message(f"Its values fit {', '.join(fitting)}. Find out which it is, and add ", question, ".")
    return Message(f"Its values fit none of {', '.join(choices)}. Add ", question, ", which may have a scale, as 0.1.")
