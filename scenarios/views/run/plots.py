"""The plots of a run."""

import textwrap
from collections.abc import Callable

import numpy as np
import pandas as pd
import xarray as xr

from sim.series import SEASONS

from ..plots import BLUE, DARK, GREEN, GREY, ORANGE, RED, Figure, date_axis, plot, step_points, time_height
from ..steps import step_label
from ..wording import axis, axis_of, count, dollars, downtime_cause, number, product_of, signed
from .waterfall import changes

_MOST_POINTS = 1500


def monthly_yield(months: pd.DataFrame, key: str, closed_form: float) -> Figure:
    product = product_of(key, max(months[key].max(), closed_form))
    with plot() as (figure, axes):
        rates = months[key] * product.factor
        axes.bar_label(
            axes.bar(months.index, rates, color=BLUE, width=0.7, label="Simulated"), [number(rate) for rate in rates]
        )
        axes.axhline(closed_form * product.factor, color=ORANGE, linestyle="--", label="The closed form")
        spare = max(6 - len(months), 0) / 2
        axes.set(ylabel=product.axis, xlim=(-0.6 - spare, len(months) - 0.4 + spare))
        axes.margins(y=0.12)
    return figure


def path_through_weather(record: xr.Dataset, series: xr.Dataset, name: str, label: str, top_m: float) -> Figure:
    with plot(3.2) as (figure, axes):
        time_height(figure, axes, record, name, label, top_m)
        path = step_points(series["time"].values, series["height_m"].values)
        axes.plot(*path, color=ORANGE, linewidth=1.3, label="The plant", clip_on=False)
    return figure


def fog_and_yield(series: xr.Dataset, key: str) -> Figure:
    """The fog at a plant that stands still, and the water that it gives."""
    product = product_of(key, np.nanmax(series[key].values))
    time, fog, water = step_points(*(series[name].values for name in ("time", "lwc_g_m3", key)))
    with plot(3.4, 2, sharex=True) as (figure, (above, below)):
        above.fill_between(time, fog, color=GREY, linewidth=0)
        above.set(ylabel=axis("Fog water", "g/m3"), ylim=(0, None))
        below.fill_between(time, water * product.factor, color=BLUE, linewidth=0)
        below.set(ylabel=product.axis, ylim=(0, None))
        below.margins(x=0)
        date_axis(below)
    return figure


def through_the_day(series: xr.Dataset, key: str) -> Figure:
    time = pd.DatetimeIndex(series["time"].values)
    means = series[key].to_series().groupby([time.month % 12 // 3, time.hour]).mean()
    with plot() as (figure, axes):
        for season in means.index.unique(0):
            day = means[season]
            axes.step([*day.index, 24], [*day, day.iloc[-1]], where="post", label=SEASONS[season])
        axes.set(xlabel="Hour (UTC)", ylabel=axis_of(key), xticks=range(0, 25, 3), xlim=(0, 24), ylim=(0, None))
    return figure


def tension(series: xr.Dataset, lines_n: dict[str, float], load: str) -> Figure:
    """With a dashed and a red line. A long run is drawn by the highest value in each stretch, so no peak is lost."""
    time, peak, mean = (series[name].values for name in ("time", "peak_tension_n", "tension_n"))
    starts = np.arange(0, len(time), -(-len(time) // _MOST_POINTS))
    time, peak, mean = step_points(time[starts], np.fmax.reduceat(peak, starts), np.fmax.reduceat(mean, starts))
    with plot() as (figure, axes):
        if not np.array_equal(peak, mean, equal_nan=True):
            axes.plot(time, peak / 1000, color="#a9c9e3", linewidth=0.7, label="In gusts")
        axes.plot(time, mean / 1000, color=BLUE, linewidth=0.7, label="In the mean wind")
        for (label, line_n), colour, style in zip(lines_n.items(), (DARK, RED), ("--", "-"), strict=True):
            axes.axhline(line_n / 1000, color=colour, linestyle=style, linewidth=1, label=label)
        axes.set(ylabel=f"{load.capitalize()} (kN)", ylim=(0, None))
        axes.margins(x=0)
        date_axis(axes)
    return figure


def downtime(hours_by_cause: dict[str, float], hours: float) -> Figure:
    with plot(0.8 + 0.28 * len(hours_by_cause)) as (figure, axes):
        rows = range(len(hours_by_cause))
        bars = axes.barh(rows, [100 * h / hours for h in hours_by_cause.values()], color=GREY)
        labels = [textwrap.fill(downtime_cause(cause), 50, max_lines=2) for cause in hours_by_cause]
        axes.set_yticks(rows, labels, parse_math=False)
        axes.bar_label(bars, [f"{count(h)} h" for h in hours_by_cause.values()], padding=3)
        axes.invert_yaxis()
        axes.margins(x=0.12)
        axes.set_xlabel("Time (%)")
    return figure


def waterfall(bridge: dict[str, float], key: str) -> Figure:
    """The steps of the loss waterfall that change the yield."""
    product = product_of(key, max(bridge.values()))
    shown = [next(iter(bridge)), *(change.step for change in changes(bridge))]
    rates = {step_label(step): bridge[step] * product.factor for step in shown}
    return _steps(rates, product.axis, GREEN, RED, lambda rate: number(rate, 3 if rate >= 100 else 2))


def cost_waterfall(costs: dict[str, float]) -> Figure:
    return _steps(costs, axis("Cost", "$/m3"), RED, GREEN, lambda usd: dollars(usd) if usd >= 0.1 else f"${usd:.2f}")


def cost_by_item(usd_by_item: dict[str, float]) -> Figure:
    items = dict(sorted(usd_by_item.items(), key=lambda item: -item[1]))
    with plot(0.8 + 0.24 * len(items)) as (figure, axes):
        bars = axes.barh([name.capitalize() for name in items], [*items.values()], color=BLUE)
        axes.bar_label(bars, [number(usd) for usd in items.values()], padding=3)
        axes.invert_yaxis()
        axes.margins(x=0.12)
        axes.set_xlabel("Cost ($ a year)")
    return figure


def _steps(steps: dict[str, float], label: str, rise: str, fall: str, show: Callable[[float], str]) -> Figure:
    figures = np.array([*steps.values()])
    starts = np.array([0, *figures[:-1], 0])
    ends = np.append(figures, figures[-1])
    sizes = ends - starts
    with plot(0.9 + 0.28 * len(ends)) as (figure, axes):
        labels = [*steps, "This run"]
        colours = [BLUE, *(rise if change > 0 else fall for change in sizes[1:-1]), BLUE]
        axes.barh(labels, np.abs(sizes), left=np.minimum(starts, ends), color=colours, height=0.65)
        axes.vlines(figures, np.arange(len(figures)), np.arange(len(figures)) + 1, color=GREY, linewidth=0.6)
        for row, change in enumerate(sizes):
            is_total = row in (0, len(figures))
            text = show(change) if is_total else signed(change, show)
            axes.annotate(text, (max(starts[row], ends[row]), row), (4, 0), textcoords="offset points", va="center")
        axes.invert_yaxis()
        axes.set(xlabel=label, xlim=(0, 1.12 * figures.max() or 1))
    return figure
