"""The view of `airhes twin forecast`: the water, energy and load of the coming days, with their ranges."""

from dataclasses import asdict

import numpy as np

from sim.twin import DOWN_CHANCE, Range

from ...compute.json_data import Json
from ...jobs.twin.forecast import Forecast
from ..page import Section, Table
from ..plots import BLUE, DARK, ORANGE, RED, date_axis, plot
from ..study import common_summary, ignored_value_warnings
from ..wording import axis, downtime_cause, duration, number, percent, plural
from . import order
from .clock import Clock, clock_of
from .comparison import crew_warnings

COMMAND = "twin forecast"
_FIGURES = {"water_m3": ("Water, m3", 1), "energy_kwh": ("Energy, kWh", 1), "peak_tension_n": ("Peak load, kN", 0.001)}
_FEW_MEMBERS = 9


def _clock(outcome: Forecast) -> Clock:
    return clock_of(outcome.scenario, outcome.weather)


def headline(outcome: Forecast) -> str:
    return order.headline(outcome, _clock(outcome))


def summary(outcome: Forecast) -> Json:
    def ranges(figures: dict[str, Range]) -> Json:
        return {name: asdict(each) for name, each in figures.items()}

    return {
        "order": order.summary(outcome, _clock(outcome)),
        "start": outcome.span.start,
        "end": outcome.span.end,
        "members": outcome.members,
        "members_are_simulated": outcome.weather is None,
        **ranges(outcome.whole),
        "ranges_hold_pct": None if outcome.members < _FEW_MEMBERS else 80,
        "overload_n": outcome.overload_n,
        "chance_of_overload": outcome.chance_of_overload,
        "days": [{"start": start, **ranges(figures)} for start, figures in outcome.days.items()],
        "advice": [asdict(each) for each in outcome.advice],
        "chance_of_descent": outcome.chance_of_descent,
    } | common_summary(
        outcome, _method(outcome), _warnings(outcome) + ignored_value_warnings(outcome.scenario, outcome.stale)
    )


def _method(outcome: Forecast) -> list[str]:
    state = outcome.present.state
    share = outcome.present.catch_share
    runs = outcome.dataset.sizes["run"]
    draws = f" and its own draw of {', '.join(outcome.drawn)}." if outcome.drawn else ". Every key is taken as certain."
    lasting = []
    if share < 1:
        lasting.append(f"The open loss of yield is taken to last: the catch is {share:.2f} of the model's.")
    return [
        f"At the start the plant is {state.mode}, as the log has it. It goes up whenever the policy allows."
        if state
        else "With no log and no state, the plant is taken to be operating at the start, if the weather allows.",
        *lasting,
        f"There are {runs} runs on {_members(outcome)}, each with its own failures{draws}",
        *order.method(outcome, _clock(outcome)),
    ]


def _members(outcome: Forecast) -> str:
    return plural(outcome.members, "member")


def _warnings(outcome: Forecast) -> list[str]:
    span = outcome.span
    told = _clock(outcome).told
    notes = crew_warnings(outcome.scenario)
    if outcome.weather is None:
        whose = "a climate fitted to the past weather" if outcome.is_fitted else "the scenario's climate"
        notes.append(
            "There is no forecast, so the members are simulated: they start from the present weather and drift to "
            f"{whose}. They know nothing of the weather that is on its way."
        )
    if span.cut_at:
        notes.append(f"Some members end at {told(span.cut_at)}, and so does the forecast.")
    if span.log_end:
        notes.append(f"The log ends at {told(span.log_end)}, and the plant is taken to be as it was then.")
    if outcome.present.state and outcome.present.weather is None:
        notes.append("No row of the log has weather, so it tells only where the plant is, and no fault would be seen.")
    if span.is_short:
        notes.append(f"The forecast reaches only {(span.end - span.start) / np.timedelta64(1, 'D'):.3g} days ahead.")
    if span.members_with_gaps:
        notes.append(
            f"The forecast has gaps in {span.members_with_gaps} of its members. They give no water, so the ranges are "
            "too low. For the order, an hour whose cloud is not known is taken to be in cloud."
        )
    notes += [
        f"The forecast leaves out an open alert, whose likely cause is {alert.cause}."
        for alert in outcome.present.open_alerts
        if alert.measure != "share_of_water_lost" or outcome.present.catch_share == 1
    ]
    if outcome.members < _FEW_MEMBERS:
        notes.append(
            f"With {_members(outcome)}, the ranges and the order leave out most of the forecast's own error. "
            f"They need {_FEW_MEMBERS} or more; with fewer, allow a wider order.margin_h."
        )
    return notes


def answer(outcome: Forecast) -> str:
    span = outcome.span
    whole = outcome.whole
    hours = (span.end - span.start) / np.timedelta64(1, "h")
    energy = f" and {_range(whole['energy_kwh'])} kWh" if whole["energy_kwh"].high else ""
    text = (
        f"In the {duration(hours)} from {_clock(outcome).told(span.start)}, expect {_range(whole['water_m3'])} m3 of "
        f"water{energy}, with a peak load of {_range(whole['peak_tension_n'], 0.001)} kN. "
    )
    if not span.has_cloud:
        return (
            "The forecast has no cloud water, so it tells nothing of the yield. Expect a peak load of "
            f"{_range(whole['peak_tension_n'], 0.001)} kN."
        )
    if outcome.members < _FEW_MEMBERS:
        text += f"With {_members(outcome)}, how sure that is cannot be told."
        return f"{text} Some runs have an overload." if outcome.chance_of_overload else text
    if outcome.cloud_varies:
        text += "The ranges hold 80 %. "
    else:
        text += "The ranges hold 80 % of the runs, but all have the same cloud, so the water is less sure than that. "
    if outcome.chance_of_overload:
        text += f"The chance of an overload is {percent(outcome.chance_of_overload)}. "
    return f"{text}The chance of a descent, for weather, upkeep or a fault, is {percent(outcome.chance_of_descent)}."


def _range(figure: Range, factor: float = 1) -> str:
    low, median, high = (number(factor * each) for each in (figure.low, figure.median, figure.high))
    return median if low == high else f"{median} ({low} to {high})"


def _shown(outcome: Forecast) -> dict[str, tuple[str, float]]:
    is_told = {"water_m3": outcome.span.has_cloud, "energy_kwh": bool(outcome.whole["energy_kwh"].high)}
    return {name: each for name, each in _FIGURES.items() if is_told.get(name, True)}


def table(outcome: Forecast) -> Table:
    shown = _shown(outcome) | {"operating_h": ("Hours operating", 1)}
    rows = [
        [_clock(outcome).stamp(start), *(_range(day[name], factor) for name, (_, factor) in shown.items())]
        for start, day in outcome.days.items()
    ]
    return Table([f"Day from ({_clock(outcome).name})", *(label for label, _ in shown.values())], rows)


def plots(outcome: Forecast) -> list[Section]:
    edges = np.array([*outcome.days, outcome.span.end])
    days = [*outcome.days.values()]
    shown = _shown(outcome)
    clock = _clock(outcome)
    band = "Spread of the runs" if outcome.members < _FEW_MEMBERS else "80 % range"
    with plot(1.8 * len(shown) + 0.4, len(shown), sharex=True) as (daily, panels):
        panels = np.atleast_1d(panels)
        for axes, (name, (label, factor)) in zip(panels, shown.items(), strict=True):
            ranges = [day[name] for day in [*days, days[-1]]]
            low, median, high = factor * np.array([(each.low, each.median, each.high) for each in ranges]).T
            axes.step(edges, median, where="post", color=BLUE, label="Median")
            axes.fill_between(edges, low, high, step="post", color=BLUE, alpha=0.2, lw=0, label=band)
            axes.set(ylabel=axis(*label.split(", ")), ylim=(0, None))
        panels[-1].axhline(outcome.overload_n / 1000, color=RED, linestyle=":")
        panels[-1].set_ylim(0, 1.1 * max(outcome.overload_n / 1000, high.max()))
        date_axis(panels[-1], clock.zone)
    with plot(2.3) as (down, axes):
        times, chance = outcome.chance_down
        axes.fill_between([*times, edges[-1]], [*100 * chance, 0], step="post", color=ORANGE, lw=0)
        axes.axhline(100 * DOWN_CHANCE, color=DARK, linestyle="--", linewidth=0.8)
        axes.set(ylabel="Runs on the ground (%)", ylim=(0, 100), xlim=edges[[0, -1]])
        date_axis(axes, clock.zone)
    rows = [
        [
            clock.stamp(each.come_down),
            clock.stamp(each.go_up) if each.go_up else "later",
            downtime_cause(each.cause),
            percent(each.chance),
        ]
        for each in outcome.advice
    ]
    text = "A run starts down only when it meets a limit or has an outage, so use these times only for planning."
    text += " Act on the order."
    tables = []
    if rows:
        text += f" The table has the spells in which {percent(DOWN_CHANCE)} of the runs are down."
        tables.append(Table([f"From ({clock.name})", "To", "Cause", "Chance"], rows))
    return [
        order.wind_section(outcome, clock),
        Section("Day by day", "The dotted line is the overload.", daily, name="days"),
        Section("Time on the ground", text, down, tables, name="down"),
    ]
