"""The report of `nets`: the months, the readings against the reference, the rose, the tank and costs."""

import calendar

import numpy as np

from sim.months import month_of
from weather.dataset import Array
from weather.statistics import LEAST_MONTH_DAYS, Periods, month_days

from ...jobs.nets.nets import Design, Nets
from ...jobs.nets.rose import SECTORS, Rose
from ..page import Section, Table
from ..plots import BLUE, DARK, GREY, ORANGE, RED, date_axis, plot
from ..wording import axis, number, percent, plural, rough_dollars, spoken
from .notes import next_steps
from .text import UNIT, compass

_YIELD_AXIS = axis("Catch", UNIT)


def plots(outcome: Nets) -> list[Section]:
    return [Section("What to do next", items=[*next_steps(outcome)]), *evidence(outcome)]


def evidence(outcome: Nets) -> list[Section]:
    """The plots and tables, as far as the data allow."""
    sections = [_months(outcome)] if outcome.resource.long_term.median else []
    if outcome.readings:
        sections.append(_readings(outcome))
    if outcome.rose:
        sections.append(_rose(outcome.rose, outcome.facing_deg))
    if outcome.design:
        sections += [_tank(outcome, outcome.design), _costs(outcome, outcome.design)]
    return sections


def _months(outcome: Nets) -> Section:
    resource = outcome.resource
    long_term = resource.long_term
    months = np.arange(12)
    with plot() as (figure, axes):
        axes.axhspan(long_term.low, long_term.high, color=GREY, alpha=0.15, linewidth=0, label="80 % range of the mean")
        axes.bar(months, np.nan_to_num(resource.days.by_month), color=BLUE, label="Long term")
        axes.axhline(long_term.median, color=DARK, linewidth=1, label="Long-term mean")
        if resource.periods and resource.basis == "corrected":
            axes.plot(months, _by_month(resource.periods), "o", color=ORANGE, label="Measured")
        for month in outcome.missing_months:
            axes.annotate("no data", (month - 1, 0), (0, 4), textcoords="offset points", ha="center", color=GREY)
        axes.set_xticks(months, calendar.month_abbr[1:])
        axes.set(ylabel=_YIELD_AXIS, ylim=(0, None), xlim=(-0.6, 11.6))
    return Section("The months", "The mean catch of each calendar month.", figure, name="months")


def _by_month(periods: Periods) -> Array:
    days = month_days(periods.time, periods.days)
    return np.bincount(month_of(periods.time), periods.measured, 12) / np.where(days >= LEAST_MONTH_DAYS, days, np.nan)


def _readings(outcome: Nets) -> Section:
    """The readings in time and, where a reference covers them, against its index scaled to the same sum."""
    periods = outcome.resource.periods
    prediction = outcome.resource.prediction
    assert periods
    assert prediction
    assert outcome.readings
    concurrent = periods.concurrent
    is_compared = prediction.correlation is not None
    widths = [3, 1] if is_compared else [1]
    with plot(columns=len(widths), width_ratios=widths, squeeze=False) as (figure, panels):
        axes = panels[0, 0]
        axes.bar(periods.time, periods.measured / periods.days, periods.days, color=ORANGE, label="Measured")
        for spell in outcome.readings.spells:
            ends = np.array([spell.start_s, spell.end_s], "datetime64[s]")
            axes.axvspan(*ends, color=GREY, alpha=0.25, linewidth=0, label=f"{spell.cause.capitalize()} gauge")
        if is_compared:
            predicted = concurrent.index / concurrent.days * concurrent.measured.sum() / concurrent.index.sum()
            axes.plot(concurrent.time, predicted, ".", color=BLUE, markersize=4, label="Predicted from the weather")
            measured = concurrent.measured / concurrent.days
            top = 1.05 * max(predicted.max(), measured.max())
            panels[0, 1].plot([0, top], [0, top], color=GREY, linewidth=1)
            panels[0, 1].plot(predicted, measured, ".", color=BLUE, alpha=0.6)
            panels[0, 1].set(xlabel="Predicted", ylabel="Measured", xlim=(0, top), ylim=(0, top))
        axes.set(ylabel=_YIELD_AXIS, ylim=(0, None))
        date_axis(axes)
    if not is_compared:
        return Section("The readings", "The catch that counts as fog.", figure, name="readings")
    text = (
        "The prediction is the weather's flux of fog, scaled to the same sum. "
        f"The correlation is {prediction.correlation:z.2f}."
    )
    return Section("Measured against predicted", text, figure, name="readings")


def _rose(rose: Rose, facing_deg: float | None) -> Section:
    facing_deg = rose.facing_deg if facing_deg is None else facing_deg
    with plot(3.6, subplot_kw={"projection": "polar"}) as (figure, axes):
        axes.set_theta_zero_location("N")
        axes.set_theta_direction(-1)
        sectors = np.arange(SECTORS) * 2 * np.pi / SECTORS
        axes.bar(sectors, 100 * rose.shares, 1.8 * np.pi / SECTORS, color=BLUE, label="Share of the catch")
        top = 105 * rose.shares.max()
        line = np.radians([facing_deg - 90, facing_deg - 90, facing_deg + 90, facing_deg + 90])
        axes.plot(line, [top, 0, 0, top], color=RED, linewidth=2.5, label="The line of the nets")
        axes.set_xticks(sectors[::2], ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
        axes.set(ylim=(0, top), axisbelow=True)
        axes.yaxis.set_major_formatter("{x:g} %")
        axes.yaxis.get_major_locator().base.set_params(nbins=4)
        axes.set_rlabel_position(rose.facing_deg + 200)
    whose = "the measured catch" if rose.is_measured else "the weather's fog"
    text = (
        f"Where the wind came from that brought {whose}. A net that faces {compass(rose.facing_deg)} gets "
        f"{percent(rose.share_across)} of what one that turned with the wind would."
    )
    return Section("The catch by direction", text, figure, name="rose")


def _tank(outcome: Nets, design: Design) -> Section:
    tank_m3 = design.layout.tank_m3
    with plot() as (figure, axes):
        for balance, colour, label in ((design.usual, BLUE, "Long term"), (design.dry_year, ORANGE, "Every year dry")):
            gaps = np.flatnonzero(np.diff(balance.date).astype(int) > 1) + 1
            date = np.insert(balance.date, gaps, balance.date[gaps])
            axes.plot(date, np.insert(balance.level_m3, gaps, np.nan), color=colour, linewidth=1, label=label)
        axes.set(ylabel=axis("Water in the tank", "m3"), ylim=(0, 1.05 * tank_m3 or 1))
        date_axis(axes)
    days = "the measured days" if outcome.resource.basis == "measured" else "the weather's days"
    text = (
        f"The tank of {number(tank_m3)} m3 through {days}. It serves {percent(design.usual.share_of_days_served)} of "
        f"them at the long-term yield, and {percent(design.dry_year.share_of_days_served)} if every year is as dry as "
        "one in ten."
    )
    return Section("The tank", text, figure, name="tank")


def _costs(outcome: Nets, design: Design) -> Section:
    layout = design.layout
    rate = outcome.start.finance.discount_rate_pct / 100
    names = {"mesh": f"{plural(layout.nets, 'net')}, with posts", "tank": "Tank and treatment"}
    items = [
        [
            names.get(name, spoken(name).capitalize()),
            rough_dollars(item.capital_usd) if item.capital_usd else "",
            rough_dollars(item.yearly_usd(rate)),
        ]
        for name, item in layout.items.items()
    ]
    items.append(["In all", rough_dollars(layout.capital_usd), rough_dollars(layout.yearly_usd)])
    long_term = outcome.resource.long_term
    cases = [
        ("The dry year (advised)", outcome.resource.p90, layout),
        ("The low end of the mean", long_term.low, design.if_yield_is["low"]),
        ("The long-term mean", long_term.median, design.if_yield_is["median"]),
        ("The high end of the mean", long_term.high, design.if_yield_is["high"]),
    ]
    sizes = [
        [label, number(yield_l_m2_day, 2), f"{each.nets:,}", number(each.tank_m3), rough_dollars(each.capital_usd)]
        for label, yield_l_m2_day, each in cases
        if each
    ]
    tables = [
        Table(["Item", "To build", "Levelised, a year"], items),
        Table(["Sized for", UNIT, "Nets", "Tank, m3", "To build"], sizes, "What the uncertainty of the yield costs"),
    ]
    return Section("Costs", tables=tables)
