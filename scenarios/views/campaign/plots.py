"""The plots of `airhes campaign`: the error by length, the stop rule, and the months."""

import calendar

import numpy as np

from ...jobs.campaign.campaign import SHORTEST_DAYS, Campaign
from ...jobs.campaign.trials import LONGEST_DAYS
from ..page import Section
from ..plots import BLUE, DARK, GREEN, GREY, ORANGE, RED, plot
from ..wording import axis

_PALE_BLUE = "#b9d3e8"
_DAY_TICKS = (7, 14, 30, 60, 90, 180, 365, 730)


def plots(outcome: Campaign) -> list[Section]:
    return [_error(outcome), _stop_rule(outcome), _months(outcome)]


def _error(outcome: Campaign) -> Section:
    days = outcome.dataset["day"].values
    error_pct = outcome.dataset["error_pct"].values
    by_month = outcome.error_pct_by_month
    month = calendar.month_name[outcome.start_month]
    with plot(3.3) as (figure, axes):
        axes.plot(days, error_pct, color=BLUE, linewidth=2, label=f"From {month}")
        axes.fill_between(days, by_month.min(axis=0), by_month.max(axis=0), color=_PALE_BLUE, label="From any month")
        axes.axhline(outcome.within_pct, color=ORANGE, linestyle="--", label=f"Goal: {outcome.within_pct:g} %")
        if outcome.days:
            axes.plot(outcome.days, error_pct[outcome.days - 1], "o", color=DARK, label=f"{outcome.days} days")
        top_pct = 1.08 * max(by_month[:, SHORTEST_DAYS - 1 :].max(), outcome.within_pct)
        axes.set(xscale="log", xlim=(SHORTEST_DAYS, LONGEST_DAYS), ylim=(0, top_pct))
        axes.set(xlabel="Length of the campaign (days)", ylabel=axis("Error of the long-term yield", "%"))
        axes.set_xticks(_DAY_TICKS, [str(day) for day in _DAY_TICKS])
        axes.minorticks_off()
    text = "Eight simulated campaigns in ten have a smaller error than this."
    return Section("The error against the length", text, figure, name="error")


def _stop_rule(outcome: Campaign) -> Section:
    by_day = outcome.dataset.isel(day=slice(outcome.last_day))
    is_small = by_day["expected_water_m3"].values[-1] < 1
    factor, unit = (1000, "litres") if is_small else (1, "m3")

    def from_zero(water_m3: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return np.arange(len(water_m3) + 1), factor * np.append(0, water_m3)

    with plot() as (figure, axes):
        axes.plot(*from_zero(by_day["expected_water_m3"].values), color=GREY, label="The median plant")
        axes.fill_between(*from_zero(by_day["least_water_m3"].values), color=RED, alpha=0.3, linewidth=0, label="Stop")
        if outcome.progress:
            axes.plot(*from_zero(np.cumsum(outcome.progress.log.water_m3)), color=BLUE, linewidth=2, label="The log")
        axes.set(xlabel="Day of the campaign", ylabel=axis("Water so far", unit), xlim=(0, outcome.last_day))
        axes.set_ylim(bottom=0)
    text = "A plant whose water falls into the shaded area is unlikely ever to give its P90."
    return Section("The stop rule", text, figure, name="stop_rule")


def _months(outcome: Campaign) -> Section:
    names = [name[0] for name in calendar.month_abbr[1:]]
    months = np.arange(1, 13)
    colours = [GREEN if month == outcome.start_month else _PALE_BLUE for month in months]
    is_ever_reached = any(outcome.days_by_month)
    with plot(2.7, 1, 2) as (figure, (needed, shape)):
        if is_ever_reached:
            bars = needed.bar(months, [days or LONGEST_DAYS for days in outcome.days_by_month], color=colours)
            needed.bar_label(bars, [str(days or "never") for days in outcome.days_by_month], fontsize=7.5)
            needed.set_ylabel("Days needed")
        else:
            needed.bar(months, outcome.error_pct_by_month[:, 89], color=colours)
            needed.set_ylabel(axis("Error after 90 days", "%"))
        needed.set_xticks(months, names)
        needed.set_xlabel("Month of the start")
        shape.bar(months, outcome.seasonal_shape, color=BLUE)
        shape.axhline(1, color=DARK, linewidth=0.8)
        shape.set_xticks(months, names)
        shape.set(xlabel="Month", ylabel="Water over the yearly mean")
    text = "On the left, a campaign from the start of each month. On the right, the seasonal shape that it allows for."
    return Section("The months", text, figure, name="months")
