"""The look that all plots share, and the plots of weather."""

import io
import textwrap
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import tzinfo
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import xarray as xr

from airhes_model.wind import weibull_density, weibull_scale_m_s
from weather import durations_s
from weather.dataset import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure
else:
    Figure = object

#: One Axes, or an array of them.
Axes: TypeAlias = Any

BLUE = "#1f6fae"
ORANGE = "#e08a1e"
RED = "#c2452d"
GREEN = "#3a8f5c"
GREY = "#8b97a3"
DARK = "#1d2733"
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


@contextmanager
def plot(height_in: float = 2.9, rows: int = 1, columns: int = 1, **options: Any) -> Iterator[tuple[Figure, Axes]]:
    """A figure and its axes. Labelled lines of single axes get a legend above them."""
    import matplotlib.figure  # noqa: PLC0415 - slow to import, and --json needs no plot

    with matplotlib.rc_context(_STYLE):
        figure = matplotlib.figure.Figure((9.2, height_in), layout="constrained", dpi=130)
        yield figure, figure.subplots(rows, columns, **options)
        labelled = next((axes for axes in figure.axes if axes.get_legend_handles_labels()[0]), None)
        if labelled:
            figure.legend(*labelled.get_legend_handles_labels(), loc="outside upper left", ncols=4)


def picture(figure: Figure, form: str) -> bytes:
    import matplotlib  # noqa: PLC0415 - as in plot

    with matplotlib.rc_context(_STYLE):
        buffer = io.BytesIO()
        figure.savefig(buffer, format=form, dpi=130, metadata={"Date": None, "Creator": None})
    return buffer.getvalue()


def svg(figure: Figure) -> bytes:
    """As `picture` gives it, without the trial drawing that takes a fifth of the time."""
    import matplotlib.backends.backend_svg  # noqa: PLC0415 - as in plot

    canvas = figure.canvas
    dpi = figure.dpi
    with matplotlib.rc_context(_STYLE):
        drawn = matplotlib.backends.backend_svg.FigureCanvasSVG(figure)
        buffer = io.BytesIO()
        drawn.print_svg(buffer, metadata={"Date": None, "Creator": None})
    figure.set_canvas(canvas)
    figure.set_dpi(dpi)
    return buffer.getvalue()


def for_a_paper(figure: Figure, note: str) -> Figure:
    """Resize a figure to a journal's page width, with a note under it. A notebook shows it without pyplot."""
    figure.set_size_inches(7.2, figure.get_figheight() + 0.2)
    figure.supxlabel(textwrap.fill(note, 135), x=0.01, ha="left", fontsize=7, color="#55626f", parse_math=False)
    figure._repr_png_ = partial(picture, figure, "png")  # type: ignore[attr-defined]
    return figure


def date_axis(axes: Axes, zone: tzinfo | None = None) -> None:
    """Label the x axis with dates: in UTC, or in a time zone that the axis then names."""
    from matplotlib.dates import AutoDateLocator, ConciseDateFormatter  # noqa: PLC0415 - as in plot

    locator = AutoDateLocator(zone)
    axes.xaxis.set_major_locator(locator)
    axes.xaxis.set_major_formatter(ConciseDateFormatter(locator, zone))
    if zone:
        axes.set_xlabel(f"Time ({zone})")


def step_points(time: Array, *values: Array) -> tuple[Array, ...]:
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


def time_height(figure: Figure, axes: Axes, record: xr.Dataset, name: str, label: str, top_m: float) -> None:
    """A variable of the weather as a picture. Missing weather is grey."""
    import matplotlib as mpl  # noqa: PLC0415 - as in plot

    time = record["time"].values
    levels = record["height"].values
    heights = np.linspace(0, top_m, 161)
    position = np.interp((heights[1:] + heights[:-1]) / 2, levels, np.arange(len(levels)))
    below = position.astype(int)
    share = position % 1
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
    image = axes.imshow(picture.T, colours, origin="lower", aspect="auto", extent=extent, interpolation="none")
    image.set_clim(0, highest)
    figure.colorbar(image, ax=axes, label=label, pad=0.01)
    axes.set_ylabel("Height above ground (m)")
    date_axis(axes)


def wind_histogram(
    wind: Array, hours: Array, curves: dict[str, tuple[float, float]], limit_m_s: float | None = None
) -> Figure:
    """The wind's distribution against Weibull curves, each given as (mean, shape)."""
    known = np.isfinite(wind)
    top = max(float(np.ceil(wind[known].max())) + 1, 5)
    with plot() as (figure, axes):
        bins = np.arange(0, top + 0.5, max(1.0, top / 200) if top > 15 or known.sum() < 500 else 0.5)
        density, _ = np.histogram(wind[known], bins, weights=hours[known], density=True)
        axes.stairs(100 * density, bins, fill=True, color="#b9d3e8", label="This weather")
        speeds = np.linspace(0.01, top, 200)
        for (label, (mean, shape)), colour in zip(curves.items(), (BLUE, ORANGE, GREEN), strict=False):
            density = weibull_density(speeds, weibull_scale_m_s(max(mean, 0.01), shape), shape)
            axes.plot(speeds, 100 * density, color=colour, label=label)
        if limit_m_s and limit_m_s < top:
            axes.axvline(limit_m_s, color=RED, linestyle=":", label="Cut-out (Vd)")
        axes.set(xlabel="Wind (m/s)", ylabel="Time (% per m/s)", xlim=(0, top))
    return figure
