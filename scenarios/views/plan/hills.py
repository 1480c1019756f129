"""What a plan says of hills: which one nets would need, and what was assumed in lifting the air to it."""

import xarray as xr

from weather import assumptions, warnings
from weather.hill import can_lift, has_levels
from weather.note_codes import NoteCode
from weather.record_estimates import estimate_keys, estimates_of, with_estimate
from weather.record_notes import with_notes

from ...jobs.plan.plan import Plan
from ..wording import about_dollars


def all_weather(plan: Plan) -> xr.Dataset:
    """The site's weather, with the estimates and the notes of the nets' hill too."""
    record = plan.weather
    hilltop = plan.nets_weather
    if hilltop is record:
        return record
    for method in estimates_of(hilltop):
        if method not in estimates_of(record):
            record = with_estimate(record, method)
    keys = {*estimate_keys(plan.weather), *estimate_keys(hilltop)}
    assumed = [f"For the nets: {each}" for each in assumptions(hilltop) if each not in assumptions(record)]
    warned = [each for each in warnings(hilltop) if each not in warnings(record)]
    record = with_notes(record, assumed, warned, without=[NoteCode.UNUSED_HILL_TEMPERATURE])
    return record.assign_attrs(estimate_keys=" ".join(sorted(keys)))


def hill_words(plan: Plan) -> str:
    """Which hill nets would need, and how far to trust that."""
    words = "" if plan.best == "ground-net" or len(plan.hill_yields) < 2 else _hills_found(plan)
    if words and can_lift(plan.weather) and not has_levels(plan.weather):
        words += " That scan lifts the station's air with no temperature aloft, so it has little skill."
    return words


def _hills_found(plan: Plan) -> str:
    hills = plan.hills
    if not hills:
        return "Nets would work on no hill either."
    best = f"on a hill of {hills.best_m:,.0f} m, at {about_dollars(hills.best_usd_m3)} per m3"
    if hills.winning_m is None:
        return f"At the default inputs, no hill would make nets the cheapest; they do best {best}."
    hill_m = plan.start.alternatives.hill_m
    if hill_m is not None and abs(hills.best_m - hill_m) < 50:
        return ""
    if hills.winning_m == hills.best_m:
        return f"At the default inputs, nets would be the cheapest {best}."
    return (
        f"At the default inputs, nets need a hill of {hills.winning_m:,.0f} m to be the cheapest, and do best {best}."
    )
