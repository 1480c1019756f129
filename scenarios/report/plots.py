"""The look that all plots share, and the plots of weather."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import xarray as xr
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from airhes_model.averaging import weibull_density, weibull_scale_m_s
from weather import durations_s
from weather.form import Array

BLUE, ORANGE, RED, GREEN, GREY, DARK = "#1f6fae", "#e08a1e", "#c2452d", "#3a8f5c", "#8b97a3", "#1d2733"
_STYLE: Any = {
    "font.size": 9.5,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.prop_cycle": f"cycler(color={[BLUE, ORANGE, GREEN, RED, '#7a5aa6', GREY, DARK]})",
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-5, 8),
    "legend.frameon": False,
    "svg.hashsalt": "airhes",
    "text.parse_math": False,
}


def style() -> AbstractContextManager:
    return mpl.rc_context(_STYLE)


@contextmanager
def plot(height_in: float = 2.9, rows: int = 1, columns: int = 1, **options: Any) -> Iterator[tuple[Figure, Any]]:
    """A figure and its axes. Labelled lines of single axes get a legend above them."""
    with style():
        figure = Figure((9.2, height_in), layout="constrained", dpi=130)
        yield figure, figure.subplots(rows, columns, **options)
        if labelled := next((axes for axes in figure.axes if axes.get_legend_handles_labels()[0]), None):
            figure.legend(*labelled.get_legend_handles_labels(), loc="outside upper left", ncols=4)


def date_axis(axes: Any) -> None:
    locator = AutoDateLocator()
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator))


def held(time: Array, *values: Array) -> tuple[Array, ...]:
    """Points that draw each sample as a level step for as long as it holds, with a break at each gap."""
    end = time + durations_s(time).astype("timedelta64[s]")
    keep = np.ones((len(time), 3), bool)
    keep[:, 2] = np.append(end[:-1] < time[1:], False)
    lines = [np.column_stack([each, each, np.full(len(time), np.nan)])[keep] for each in values]
    return np.column_stack([time, end, end])[keep], *lines


def busiest_window(time: Array, activity: Array, days: int) -> slice:
    """The stretch of this length, starting at a multiple of it, with the most activity."""
    window = (time - time[0]) // np.timedelta64(days, "D")
    best = np.argmax(np.bincount(window, np.nan_to_num(activity)))
    return slice(*np.searchsorted(window, (best, best + 1)))


def time_height(figure: Figure, axes: Any, record: xr.Dataset, name: str, label: str, top_m: float) -> None:
    """A variable of the weather as a picture. Missing weather is grey."""
    time, levels = record["time"].values, record["height"].values
    heights = np.linspace(0, top_m, 161)
    position = np.interp((heights[1:] + heights[:-1]) / 2, levels, np.arange(len(levels)))
    below, share = position.astype(int), position % 1
    values = record[name].transpose("time", "height").values
    end = time + durations_s(time).astype("timedelta64[s]")
    edges = time[0] + ((end[-1] - time[0]) / np.timedelta64(1, "s") * np.linspace(0, 1, 1441)).astype("timedelta64[s]")
    middles = edges[:-1] + (edges[1:] - edges[:-1]) // 2
    sample = np.searchsorted(time, middles, side="right") - 1
    picture = values[sample][:, below] * (1 - share) + values[sample][:, np.minimum(below + 1, len(levels) - 1)] * share
    picture[middles >= end[sample]] = np.nan
    colours = mpl.colors.LinearSegmentedColormap.from_list(
        "cloud", ["#ffffff", "#8fbbdc", BLUE, "#123a5c"]
    ).with_extremes(bad="#dddddd")
    highest = np.percentile(picture[picture > 0], 99) if np.any(picture > 0) else 0.1
    extent = (*mpl.dates.date2num(edges[[0, -1]]), 0, top_m)
    image = axes.imshow(
        picture.T,
        origin="lower",
        aspect="auto",
        extent=extent,
        cmap=colours,
        vmin=0,
        vmax=highest,
        interpolation="none",
    )
    figure.colorbar(image, ax=axes, label=label, pad=0.01)
    axes.set_ylabel("Height above ground, m")
    date_axis(axes)


def wind_histogram(
    wind: Array, hours: Array, curves: dict[str, tuple[float, float]], limit_m_s: float | None = None
) -> Figure:
    """The wind's distribution against Weibull curves, each given as (mean, shape)."""
    known = np.isfinite(wind)
    top = max(float(np.ceil(wind[known].max())) + 1, 5)
    with plot() as (figure, axes):
        bins = np.arange(0, top + 0.5, 1.0 if top > 15 or known.sum() < 500 else 0.5)
        density, _ = np.histogram(wind[known], bins, weights=hours[known], density=True)
        axes.stairs(100 * density, bins, fill=True, color="#b9d3e8", label="This weather")
        speeds = np.linspace(0.01, top, 200)
        for (label, (mean, shape)), colour in zip(curves.items(), (BLUE, ORANGE, GREEN), strict=False):
            axes.plot(
                speeds,
                100 * weibull_density(speeds, weibull_scale_m_s(max(mean, 0.01), shape), shape),
                color=colour,
                label=label,
            )
        if limit_m_s and limit_m_s < top:
            axes.axvline(limit_m_s, color=RED, linestyle=":", label="Descent")
        axes.set(xlabel="Wind, m/s", ylabel="% of the time per m/s", xlim=(0, top))
    return figure
