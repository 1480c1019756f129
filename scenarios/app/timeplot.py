"""The run through time, on plots that zoom together. Each window is asked of the view anew, so no peak is lost."""

from math import nan
from typing import Any

import panel as pn
from bokeh import models
from bokeh.events import RangesUpdate
from bokeh.layouts import column
from bokeh.palettes import interp_palette
from bokeh.plotting import figure

from ..views.plots import BLUE, DARK, GREY, ORANGE, RED
from ..views.run.timeline import STATES, Stretch, Timeline, Window
from .background_jobs import Job
from .region import Region, part
from .session import Visit

#: They differ in lightness as well as in hue.
_STATE_COLOURS = dict(zip(STATES, ("#cfe3f3", DARK, ORANGE, "#6f7b87"), strict=True))
_HEIGHTS = {"wind": 130, "height": 170, "mode": 62, "tension": 130, "yield": 140}
_LIMITS = {"wind": "Cut-out", "tension": "Overload"}
#: By how many of its lengths the window's start and end move.
_MOVES = {"earlier": (-0.5, -0.5), "later": (0.5, 0.5), "in": (0.3, -0.3), "out": (-0.75, 0.75)}
_TIPS = [
    ("UTC", "@start{%F %H:%M}"),
    ("Mode", "@mode"),
    ("Wind", "@wind{0.0} m/s"),
    ("Height", "@height{0,0} m"),
]
_LOAD_TIPS = [("In gusts", "@gusts{0,0.0} kN")]


class TimePlot:
    def __init__(self, visit: Visit, heading: Region) -> None:
        self._heading = heading
        self._slot = visit.job_slot()
        self._timeline: Timeline | None = None
        self._window: Window | None = None
        self._range = models.Range1d(start=0, end=1)
        self._lines = models.ColumnDataSource({name: [] for name in ("time", "gusts", *_HEIGHTS) if name != "mode"})
        self._steps = models.ColumnDataSource({name: [] for name in ("start", "end", *STATES)})
        self._picture = models.ColumnDataSource({name: [] for name in ("image", "x", "dw", "dh")})
        self._limits = {name: models.ColumnDataSource({"x": [], "y": []}) for name in _LIMITS}
        self._plots = {name: self._panel(name, height) for name, height in _HEIGHTS.items()}
        self._draw()
        self.pane = pn.pane.Bokeh(
            column(*self._plots.values(), sizing_mode="stretch_width"), sizing_mode="stretch_width", margin=0
        )
        self.mark_stale()

    def show(self, job: Job, timeline: Timeline) -> None:
        """From a job. The window stays where it is, unless the weather has another span."""
        is_same = self._timeline is not None and self._timeline.whole == timeline.whole
        job.then(self._show, timeline, timeline.stretch((is_same and self._window) or timeline.storm))

    def move(self, how: str) -> None:
        timeline = self._timeline
        if timeline:
            start, end = self._window or timeline.whole
            if how in _MOVES:
                self._go((start + _MOVES[how][0] * (end - start), end + _MOVES[how][1] * (end - start)))
            else:
                self._go(timeline.storm if how == "storm" else timeline.whole)

    def mark_stale(self) -> None:
        self._slot.stop()
        self.pane.styles = {"opacity": "0.45" if self._timeline else "0"}

    def _go(self, window: Window) -> None:
        timeline = self._timeline
        if timeline and not self._heading.stale:
            self._window = timeline.within(window)
            self._slot.start(
                lambda job: job.then(self._show, timeline, timeline.stretch(window)),
                lambda message: self._heading.put(part("failure", message=message)),
            )

    def _show(self, timeline: Timeline, stretch: Stretch) -> None:
        self._timeline = timeline
        self._window = stretch.window
        start, end = stretch.window
        self._range.update(start=start, end=end)
        self._lines.data = stretch.lines
        self._steps.data = stretch.steps
        self._picture.data = {"image": [stretch.picture], "x": [start], "dw": [end - start], "dh": [stretch.top_m]}
        self._plots["height"].y_range.end = stretch.top_m
        for name, source in self._limits.items():
            source.data = {"x": [start, end], "y": [stretch.limits.get(name, nan)] * 2}
        for name, plot in self._plots.items():
            plot.visible = name in stretch.titles
            plot.title.text = stretch.titles.get(name, " ")
            plot.hover.tooltips = _TIPS + _LOAD_TIPS if "tension" in stretch.titles else _TIPS
        self.pane.styles = {"opacity": "1"}
        colours = {label: _STATE_COLOURS[state] for state, label in stretch.legend.items()}
        self._heading.put(part("time", colours=colours, span=stretch.in_words))

    def _panel(self, name: str, height: int) -> Any:
        zoom = models.BoxZoomTool(dimensions="width")
        wheel = models.WheelZoomTool(dimensions="width", modifiers={"ctrl": True})
        plot: Any = figure(
            height=height,
            sizing_mode="stretch_width",
            x_axis_type="datetime",
            x_range=self._range,
            y_range=models.Range1d(start=0, end=1)
            if name in ("mode", "height")
            else models.DataRange1d(start=0, range_padding=0.3),
            tools=[zoom, wheel],
            toolbar_location=None,
            title=" ",
            min_border_left=52,
            min_border_right=8,
            outline_line_color=None,
        )
        plot.toolbar.update(active_drag=zoom, active_scroll=wheel)
        plot.title.update(text_font="system-ui", text_font_size="12px", text_color=DARK)
        for axis in plot.axis:
            axis.update(major_label_text_font="system-ui", minor_tick_line_color=None, axis_line_color=GREY)
        plot.xaxis.visible = name == "yield"
        plot.yaxis.visible = name != "mode"
        plot.ygrid.visible = False
        plot.xaxis.formatter = models.DatetimeTickFormatter(days="%d %b", hours="%H:%M", months="%b %Y")
        plot.yaxis.ticker.desired_num_ticks = 3
        plot.on_event(RangesUpdate, lambda event: self._go((event.x0, event.x1)))
        return plot

    def _draw(self) -> None:
        plots = self._plots
        lines = self._lines
        cloud = models.LinearColorMapper(
            palette=interp_palette(("#ffffff", "#b5d2e8", "#4f97cc"), 64), low=0, nan_color="#dddddd"
        )
        plots["height"].image("image", x="x", y=0, dw="dw", dh="dh", source=self._picture, color_mapper=cloud)
        plots["height"].line("time", "height", source=lines, color=DARK, line_width=2)
        plots["tension"].line("time", "gusts", source=lines, color="#8fbbdc", line_width=1.2)
        for name in ("wind", "tension", "yield"):
            plots[name].line("time", name, source=lines, color=BLUE, line_width=1.5)
        for name, label in _LIMITS.items():
            plots[name].line("x", "y", source=self._limits[name], color=RED, line_dash="dashed", line_width=1.2)
            style: Any = {"text_color": RED, "text_font_size": "11px", "x_offset": 4}
            plots[name].text("x", "y", {"value": label}, source=self._limits[name], **style)
        for row, colour in enumerate(_STATE_COLOURS.values()):
            bottom, top = ({"expr": models.Stack(fields=list(STATES[:count]))} for count in (row, row + 1))
            plots["mode"].quad("start", "end", top, bottom, source=self._steps, color=colour, line_width=0.3)
        for plot in plots.values():
            strips = plot.vstrip("start", "end", source=self._steps, alpha=0, hover_color=DARK, hover_alpha=0.1)
            plot.add_tools(models.HoverTool(renderers=[strips], tooltips=_TIPS, formatters={"@start": "datetime"}))
