"""The operator's order (stay up, come down, launch or stay down) in words, with a plot of the forecast wind."""

import numpy as np
import pandas as pd

from airhes_base.messages import Message, Phrase, paragraph
from sim.twin import OVERLOAD, UNKNOWN, WAITING, Limit
from weather.note_codes import NoteCode
from weather.record_estimates import is_estimated
from weather.record_notes import find_notes

from ...compute.json_data import Json
from ...jobs.twin.forecast import Forecast
from ..page import Section
from ..plots import BLUE, DARK, GREEN, ORANGE, RED, date_axis, plot, step_points
from ..wording import duration, number, spoken
from .clock import Clock
from .freshness import not_current
from .monitor import alert_in_short

_CAUSES = {
    "high_wind": "wind aloft over the cut-out limit of {control.vd_m_s:g} m/s",
    "low_wind": "wind aloft under the {control.vr_m_s:g} m/s that keeps the plant up",
    "icing": "freezing cloud",
    "no_lift": "weather in which the plant cannot hold its height",
    "hose_frost": "frost that would freeze the full hose",
    OVERLOAD: "a load on the tether over the limit of {overload_kn} kN",
    WAITING: "weather that is not yet far enough inside the limits, or has not been for long enough",
}


def summary(outcome: Forecast, clock: Clock) -> Json:
    order = outcome.briefing.order
    freshness = outcome.briefing.freshness
    is_limited = order.start_down is not None
    return {
        "action": order.action,
        "is_current": freshness.is_current,
        "is_replay": freshness.is_replay,
        "notice": notice(outcome, clock) or None,
        "age_h": {age.of: age.hours for age in freshness.too_old},
        "by": order.by,
        "reason": _reason(outcome, clock),
        "message": headline(outcome, clock),
        "now": order.now,
        "time_zone": clock.name,
        "cause": outcome.briefing.distrust or (order.limit.cause if is_limited else None),
        "limit_at": order.limit.time if is_limited else None,
        "next_launch": order.next_launch,
        "reel_in_h": order.reel_in_h,
        "margin_h": outcome.scenario.order.margin_h,
    }


def headline(outcome: Forecast, clock: Clock) -> str:
    order = outcome.briefing.order
    freshness = outcome.briefing.freshness
    verb = order.action.replace("-", " ").capitalize()
    if order.by is None:
        what = f"{verb}, as of {clock.told(order.now)}."
    else:
        what = f"{verb} {'by' if order.by > order.now else 'now, at'} {clock.told(order.by)}."
    if freshness.is_replay:
        what = f"The order at that time: {what}"
    elif not freshness.is_current and order.action in ("stay-up", "launch"):
        what = f"If nothing has changed since: {what}"
    return f"{notice(outcome, clock)} {what} {_reason(outcome, clock)}".lstrip()


def notice(outcome: Forecast, clock: Clock) -> str:
    """The warning before an order that is out of date. It is also shown alone, so it names any storm still ahead."""
    briefing = outcome.briefing
    freshness = outcome.briefing.freshness
    if freshness.is_current:
        return ""
    sentences = [not_current(freshness.too_old, clock)]
    if freshness.is_replay:
        sentences.append("This is a replay: do not act on it.")
    elif any(age.of == "log" for age in freshness.too_old):
        sentences.append("Check the plant and its logger.")
    is_withheld = briefing.order.action in ("stay-up", "launch")
    if briefing.limit_still_ahead and (freshness.is_replay or is_withheld):
        sentences.append(f"Still ahead: {_limit_in_words(outcome, briefing.limit_still_ahead, clock)}")
    return " ".join(sentences)


def _reason(outcome: Forecast, clock: Clock) -> str:
    fair = ["The weather allows a flight."] if outcome.briefing.order.action == "launch" else []
    why = [_why(outcome, clock), *_what_follows(outcome, clock), *_hidden_limit(outcome, clock)]
    return paragraph([*fair, *why, *_caveats(outcome, clock)])


def _why(outcome: Forecast, clock: Clock) -> str:
    briefing = outcome.briefing
    rules = outcome.scenario.order
    order = briefing.order
    limit = briefing.order.limit
    at = clock.stamp(limit.time)
    if briefing.distrust == "simulated":
        how = Phrase.unless_on_page(
            "Give one with --at or --forecast.", "Start `airhes serve` with a place or a forecast."
        )
        return Message("There is no weather forecast, so a storm would not be seen. ", how)
    if briefing.distrust == "stale":
        return (
            f"The forecast is stale: it began {duration(briefing.age_h)} before, and may be {rules.stale_h:g} hours "
            "old (order.stale_h). Get a new one."
        )
    if briefing.distrust == "dead_log":
        return "The log has stopped, so nothing tells that the plant is sound."
    if order.start_down is None:
        return f"No limit is expected up to {at}, as far as the forecast is known."
    if limit.cause != UNKNOWN:
        return _limit_in_words(outcome, limit, clock)
    uncovered = f"does not cover the next {rules.horizon_h:g} hours: it has no weather for {at}."
    if -briefing.age_h > rules.log_stale_h and order.now == outcome.present.log_end:
        silence = duration(-briefing.age_h)
        return f"The log stopped {silence} before the forecast begins, so that {uncovered}"
    return f"The forecast {uncovered}"


def _limit_in_words(outcome: Forecast, limit: Limit, clock: Clock) -> str:
    at = clock.stamp(limit.time)
    has_begun = limit.time <= outcome.briefing.order.now
    if limit.cause == "no_fly":
        return "A no-fly period is in force." if has_begun else f"A no-fly period starts at {at}."
    words = _CAUSES.get(limit.cause, "").format(
        control=outcome.scenario.control, overload_kn=number(outcome.overload_n / 1000)
    )
    count = len(outcome.briefing.prospects)
    who = f"{limit.members} of {count} members {'have' if limit.members > 1 else 'has'}"
    since = "from the start" if has_begun else f"from as early as {at}"
    return f"{who if count > 1 else 'The forecast has'} {words or f'the cause “{spoken(limit.cause)}”'} {since}."


def _hidden_limit(outcome: Forecast, clock: Clock) -> list[str]:
    """If the order is due to missing data, also name the next limit that the forecast does show."""
    order = outcome.briefing.order
    limit = outcome.briefing.next_limit
    if limit is None or order.limit.cause != UNKNOWN or order.start_down is None:
        return []
    return [_limit_in_words(outcome, limit, clock)]


def _what_follows(outcome: Forecast, clock: Clock) -> list[str]:
    order = outcome.briefing.order
    margin = f"{60 * outcome.scenario.order.margin_h:.0f} min"
    if order.start_down is None or outcome.briefing.distrust:
        return []
    if order.action == "launch":
        return [f"Start down again by {clock.stamp(order.start_down)}."]
    if order.action == "stay-down":
        sentences = []
        if order.limit.time > order.now and order.limit.cause != UNKNOWN:
            sentences.append("That leaves too little time for a flight.")
        if order.next_launch:
            return [*sentences, f"The next launch may be at {clock.stamp(order.next_launch)}."]
        return [*sentences, "The forecast shows no time for a launch."]
    if not order.reel_in_h:
        return [f"The margin is {margin}."] if order.start_down >= order.now else []
    reeling = f"reeling in takes up to {np.ceil(60 * order.reel_in_h):.0f} min"
    if order.start_down >= order.now:
        return [f"Start the winch by {clock.stamp(order.start_down)}: {reeling}, and the margin is {margin}."]
    is_late = (order.limit.time - order.now) / np.timedelta64(1, "h") < order.reel_in_h
    left = "which is more than is left" if is_late else "so less than the margin is left"
    return [f"{reeling.capitalize()}, {left}."]


def _caveats(outcome: Forecast, clock: Clock) -> list[str]:
    notes = [f"Open alert: {alert_in_short(alert, clock)}." for alert in outcome.present.open_alerts]
    log_end = outcome.span.log_end
    state = outcome.present.state
    if log_end and state:
        where = "down" if state.mode in ("grounded", "descending") else "up"
        notes.append(f"The plant is taken to be {where}, as when its log ended at {clock.stamp(log_end)}.")
    if outcome.weather is not None and is_estimated(outcome.weather, "wind"):
        notes.append("The wind aloft is only estimated from the ground, so a storm up there may be missed.")
    has_icing = outcome.scenario.effects.icing
    if outcome.weather is not None and has_icing and find_notes(outcome.weather, NoteCode.NO_TEMPERATURE):
        notes.append("The forecast has no temperature, so frost would not be seen.")
    return notes


def method(outcome: Forecast, clock: Clock) -> list[str]:
    rules = outcome.scenario.order
    notes = [
        f"The order accepts a chance of {rules.risk_pct:g} % that a limit comes sooner (order.risk_pct), or else goes "
        "by the earliest member. It allows for reeling in the whole tether, and for a margin (order.margin_h).",
    ]
    if not clock.is_known:
        notes.append("The plant's time zone is not known, so times are in UTC. Set order.time_zone.")
    return notes


def wind_section(outcome: Forecast, clock: Clock) -> Section:
    order = outcome.briefing.order
    control = outcome.scenario.control
    prospects = outcome.briefing.prospects
    winds = pd.concat([pd.Series(each.wind_m_s, each.time) for each in prospects], axis=1, sort=True)
    with plot(3.3) as (figure, axes):
        for index, each in enumerate(prospects):
            style = {"alpha": 0.35, "linewidth": 0.7} if len(prospects) > 1 else {"linewidth": 1.6}
            label = "Members" if len(prospects) > 1 else "Forecast"
            axes.plot(*step_points(each.time, each.wind_m_s), color=BLUE, label=None if index else label, **style)
        if len(prospects) > 2 and winds.count(axis=1).nunique() == 1:
            axes.plot(*step_points(winds.index.values, winds.median(axis=1).to_numpy()), color=DARK, label="Median")
        axes.axhline(control.vd_m_s, color=RED, label=f"Cut-out (Vd), {control.vd_m_s:g} m/s")
        if control.vr_m_s:
            axes.axhline(control.vr_m_s, color=RED, linestyle="--", label=f"Cut-in (Vr), {control.vr_m_s:g} m/s")
        launch_m_s = control.vd_m_s - control.relaunch_margin_m_s
        if launch_m_s < control.vd_m_s:
            axes.axhline(launch_m_s, color=GREEN, linestyle=":", label=f"Launch only under {launch_m_s:g} m/s")
        if order.start_down is not None and order.action != "stay-down":
            axes.axvline(max(order.start_down, order.now), color=ORANGE, linewidth=2, label="Start down")
        axes.set(ylabel="Wind aloft (m/s)", ylim=(0, 1.08 * np.fmax(control.vd_m_s, winds.max().max())))
        date_axis(axes, clock.zone)
    text = "The wind at the plant's height."
    if outcome.weather is None:
        text += " These members are simulated."
    return Section("The wind aloft against the limits", text, figure, name="wind")
