"""The JSON of `nets`."""

import numpy as np

from weather.statistics import month_days

from ...compute.json_data import Json
from ...jobs.nets.design import Layout
from ...jobs.nets.nets import Design, Nets
from ...jobs.nets.rose import SECTORS
from ..study import common_summary
from .notes import method_notes, moment, next_steps, warnings

_DESIGN_KEYS = ("nets", "net_area_m2", "tank_m3", "delivered_cost_usd_m3")


def summary(outcome: Nets) -> Json:
    common = common_summary(outcome, method_notes(outcome), warnings(outcome), under=outcome.start)
    if outcome.resource.basis != "estimated":  # The amount of water is measured, whatever the weather's own rests on.
        common |= {"estimate": None, "estimate_codes": []}
    return figures(outcome) | common


def figures(outcome: Nets) -> Json:
    """The part of the JSON that only `nets` has."""
    resource = outcome.resource
    long_term = resource.long_term
    found: Json = {
        "yield_l_m2_day": {"low": long_term.low, "median": long_term.median, "high": long_term.high},
        "p90_l_m2_day": resource.p90,
        "basis": resource.basis,
        "facing_deg": outcome.facing_deg,
        "missing_months": outcome.missing_months,
        "by_month_l_m2_day": [None if np.isnan(each) else float(each) for each in resource.days.by_month],
        "measured": _measured(outcome),
        "reference": _reference(outcome),
        "rose": _rose(outcome),
    }
    demand_m3_per_day = outcome.start.supply.demand_m3_per_day
    if demand_m3_per_day:
        found |= {"demand_m3_per_day": demand_m3_per_day, "people": outcome.people}
        found |= _design(outcome.design) if outcome.design else dict.fromkeys(_DESIGN_KEYS)
    return found | {"next_steps": [{"code": each.code, "text": str(each)} for each in next_steps(outcome)]}


def _measured(outcome: Nets) -> Json | None:
    readings = outcome.readings
    prediction = outcome.resource.prediction
    periods = outcome.resource.periods
    if not readings or not prediction or not periods:
        return None
    log = readings.log
    return {
        "source": log.source,
        "start": moment(log.start_s[0]),
        "end": moment(log.end_s[-1]),
        "readings": len(log.catch_l_m2),
        "days": float(log.days.sum()),
        "days_by_month": month_days(periods.time, periods.days).tolist(),
        "mean_l_m2_day": prediction.season_mean,
        "water_is": log.water_is,
        "stamps": log.stamps,
        "rainy_days": readings.rainy_days,
        "rain_l_m2": readings.rain_l_m2,
        "spells": [
            {"cause": each.cause, "start": moment(each.start_s), "end": moment(each.end_s)} for each in readings.spells
        ],
    }


def _reference(outcome: Nets) -> Json | None:
    prediction = outcome.resource.prediction
    if not prediction or not outcome.index:
        return None
    return {
        "is_used": prediction.uses_reference,
        "correlation": prediction.correlation,
        "season_over_usual": prediction.season_ratio,
        "days": float(outcome.index.days.known.sum()),
    }


def _rose(outcome: Nets) -> list[Json] | None:
    if not outcome.rose:
        return None
    shares = outcome.rose.shares.tolist()
    return [{"from_deg": sector * 360 / SECTORS, "share": share} for sector, share in enumerate(shares)]


def _design(design: Design) -> Json:
    layout = design.layout
    low, median, high = design.capital_levels_usd
    return {
        "nets": layout.nets,
        "net_area_m2": layout.net_area_m2,
        "tank_m3": layout.tank_m3,
        "delivered_cost_usd_m3": design.delivered_cost_usd_m3,
        "total_cost_usd": layout.capital_usd,
        "capital_usd": {"low": low, "median": median, "high": high},
        "capital_usd_by_item": {name: item.capital_usd for name, item in layout.items.items() if item.capital_usd},
        "levelised_usd_per_year": layout.yearly_usd,
        "share_of_days_served": design.usual.share_of_days_served,
        "dry_year_share_of_days_served": design.dry_year.share_of_days_served,
        "if_yield_is": {name: each and _layout(each) for name, each in design.if_yield_is.items()},
    }


def _layout(layout: Layout) -> Json:
    return {"nets": layout.nets, "tank_m3": layout.tank_m3, "total_cost_usd": layout.capital_usd}
