"""Warnings for a weather record that lacks some months of the year, or holds some more than others."""

import calendar
from collections.abc import Sequence

from sim.months import LEAST_HOURS, Months

from ..jobs.money import has_demand
from ..jobs.months import months_of
from ..jobs.outcome import Outcome
from .wording import listed

#: Weights further from 1 than this are worth a note.
_NOTABLY_UNEVEN = 0.15


def month_names(months: Sequence[int]) -> str:
    """Months 1 to 12, each by its name: June, July and August."""
    return listed([calendar.month_name[month] for month in months])


def missing_words(missing: Sequence[int], *, has_tank: bool = False, whose: str = "The record") -> str:
    """The warning that goes with every yearly figure or tank from a record which lacks these months."""
    if len(missing) == 12:
        lack = f"{whose} has under {LEAST_HOURS // 24} days of any month, so all twelve count as missing."
    else:
        verb = "is" if len(missing) == 1 else "are"
        lack = f"{whose} lacks part of the year: {month_names(missing)} {verb} missing."
    text = f"{lack} Yearly figures take the missing time to be like the rest, so they may be far off."
    if has_tank:
        text += " A tank cannot be sized without it: a dry season there would need a far larger one."
    return text


def month_warnings(months: Months, *, has_tank: bool = False) -> list[str]:
    """Name the months that a record lacks, and those that rest on a few days."""
    notes = [missing_words(months.missing, has_tank=has_tank)] if months.missing else []
    if months.thin:
        notes.append(
            f"The record has under a week of {month_names(months.thin)}. Those few days stand for their whole month "
            "in yearly figures."
        )
    return notes


def study_month_warnings(outcome: Outcome) -> list[str]:
    """The same for a study whose cases all meet the outcome's weather."""
    return month_warnings(months_of(outcome.scenario, outcome.weather), has_tank=has_demand(outcome.scenario))


def weighing_notes(months: Months) -> list[str]:
    """Say so where yearly figures are not the record's plain means."""
    if max(abs(months.weights - 1)) < _NOTABLY_UNEVEN:
        return []
    return [
        "The record holds some months more than others. For rates, costs and the tank, each calendar month is "
        "weighted by its share of a year. Totals are those of the record."
    ]
