"""The data of the web page's zoomable time plot: any window of a run, thinned to what a screen can show."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from weather import durations_s
from weather.dataset import Array
from weather.timeline import moment

from ...jobs.run.assess import Run
from ..kinds import has_loads, view_of
from ..wording import axis_of, downtime_cause, product_of

#: Milliseconds since 1970, as a browser counts them.
Window = tuple[float, float]
STATES = ("Operating", "Going up or down", "Down for high wind", "Down otherwise")
#: What a net calls those that it has.
_STATES_OF_NETS = {STATES[0]: "Operating", STATES[2]: "Stopped for high wind", STATES[3]: "Stopped otherwise"}
_MOST_STEPS = 720
_PICTURE_ROWS = 60
_DAY_MS = 86_400_000
_STORM_DAYS = 5


@dataclass(frozen=True)
class Stretch:
    """One window of a run, ready to draw."""

    window: Window
    #: Points that draw level steps, by `time`. A step of several samples has their highest wind and tension.
    lines: dict[str, Array]
    #: For each step: its `start` and `end`, the share of each of `STATES`, and the `mode` in words.
    steps: dict[str, Array]
    #: The cloud, or else the wind, on (height, time) over the window and up to `top_m`.
    picture: Array
    top_m: float
    #: The label of each of `STATES` that the plant has.
    legend: dict[str, str]
    #: What each panel shows, and the limits that are drawn in it. A panel that has no title is not for this plant.
    titles: dict[str, str]
    limits: dict[str, float]

    @property
    def in_words(self) -> str:
        start, end = (moment(np.datetime64(round(ms), "ms")) for ms in self.window)
        return f"{start} to {end} UTC"


class Timeline:
    """Cuts a run into windows for the time plot."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._series = run.result.series
        time = self._series["time"].values
        self._start = time.astype("datetime64[ms]").astype(float)
        self._end = self._start + 1000.0 * durations_s(time)
        self.whole: Window = float(self._start[0]), float(self._end[-1])

    @property
    def storm(self) -> Window:
        """The days around the strongest wind that came within a day of the plant's operating."""
        wind, worked = (np.nan_to_num(self._series[name].values) for name in ("wind_speed_m_s", "operating_share"))
        last_operating = np.maximum.accumulate(np.where(worked > 0, self._start, -np.inf))
        peak = self._start[np.argmax(wind + 1000 * (self._start - last_operating <= _DAY_MS))]
        return self.within((peak - _STORM_DAYS / 2 * _DAY_MS, peak + _STORM_DAYS / 2 * _DAY_MS))

    def within(self, window: Window) -> Window:
        """Moved or cut to lie in the record, and no shorter than a few samples."""
        first, last = self.whole
        length = min(max(window[1] - window[0], 6 * np.median(self._end[:100] - self._start[:100])), last - first)
        start = min(max((window[0] + window[1] - length) / 2, first), last - length)
        return float(start), float(start + length)

    def stretch(self, window: Window) -> Stretch:
        run = self._run
        scenario = run.scenario
        window = self.within(window)
        first = min(int(np.searchsorted(self._end, window[0], "right")), len(self._end) - 1)
        part = slice(first, max(int(np.searchsorted(self._start, window[1])), first + 1))
        series = self._series.isel(time=part)
        start = self._start[part]
        end = self._end[part]
        step = (start - start[0]) // ((window[1] - window[0]) / _MOST_STEPS)
        firsts = np.flatnonzero(np.diff(step, prepend=-1))
        start = start[firsts]
        end = np.maximum.reduceat(end, firsts)
        hours = series["hours"].values

        def mean(values: Array) -> Array:
            weights = np.isfinite(values.T) * hours
            sums, known = (np.add.reduceat(each, firsts, -1) for each in (np.nan_to_num(values.T) * weights, weights))
            return sums / np.where(known > 0, known, np.nan)

        def highest(name: str) -> Array:
            if name not in series:
                return np.full(len(firsts), np.nan)
            return np.fmax.reduceat(series[name].values, firsts)

        product = product_of(run.product, run.figures.rate(run.product))
        height_m = series["height_m"].values if "height_m" in series else np.full(len(hours), scenario.working_height_m)
        values = {
            "wind": highest("wind_speed_m_s"),
            "height": mean(height_m),
            "tension": highest("tension_n") / 1000,
            "gusts": highest("peak_tension_n") / 1000,
            "yield": mean(series[run.product].values) * product.factor,
        }
        keep = np.column_stack([np.ones((len(start), 2), bool), np.append(end[:-1] < start[1:], False)])
        lines = {name: np.column_stack([each, each, each * np.nan])[keep] for name, each in values.items()}
        shares = {state: mean(each) for state, each in zip(STATES, _states(series), strict=True)}
        is_each = len(firsts) == len(hours)
        modes = _modes(series) if is_each else [f"operating {100 * share:.0f} %" for share in shares[STATES[0]]]
        medium = "lwc_g_m3" if run.scenario.kind.collects_water else "wind_speed_m_s"
        field = run.weather[medium].sel(time=series["time"].values).transpose("time", "height")
        least_top_m = 10 if scenario.is_net else 100
        top_m = max(1.1 * scenario.built.rig.tether_length_m, 1.5 * scenario.working_height_m, least_top_m)
        most = "" if is_each else ", highest of each step"
        titles = {
            "wind": axis_of("wind_speed_m_s") + most,
            "height": f"Height (m), with the {'cloud' if medium == 'lwc_g_m3' else 'wind'} in blue",
            "mode": "Mode",
            "yield": product.axis,
        }
        limits = {"wind": scenario.control.vd_m_s}
        if has_loads(scenario):
            titles["tension"] = f"{view_of(scenario).load.capitalize()} (kN), steady and in gusts{most}"
            strength_n = run.tether.strength_n if run.tether else run.figures.tether_strength_n
            limits["tension"] = strength_n / scenario.operations.overload_safety_factor / 1000
        return Stretch(
            window,
            lines | {"time": np.column_stack([start, end, end])[keep]},
            shares | values | {"start": start, "end": end, "mode": np.array(modes)},
            _picture(mean(field.values), field["height"].values, top_m, start, end, window),
            top_m,
            _STATES_OF_NETS if scenario.is_net else dict(zip(STATES, STATES, strict=True)),
            titles,
            limits,
        )


def _states(series: xr.Dataset) -> list[Array]:
    """The share of each sample that is spent in each of `STATES`."""
    working, mode, cause = (series[name].values for name in ("operating_share", "mode", "cause"))
    is_winched = (mode == "launching") | (mode == "descending") | (cause == "")
    is_windy = ~is_winched & (cause == "high_wind")
    return [working, *((1 - working) * each for each in (is_winched, is_windy, ~is_winched & ~is_windy))]


def _modes(series: xr.Dataset) -> list[str]:
    pairs = zip(series["mode"].values, series["cause"].values, strict=True)
    return [
        f"{mode}: {downtime_cause(cause)}" if mode in ("grounded", "stopped") and cause else mode
        for mode, cause in pairs
    ]


def _picture(field: Array, levels: Array, top_m: float, start: Array, end: Array, window: Window) -> Array:
    """From values on (level, step) to an even grid, with NaN where there is no weather."""
    heights = (np.arange(_PICTURE_ROWS) + 0.5) * top_m / _PICTURE_ROWS
    position = np.interp(heights, levels, np.arange(len(levels)))
    below = position.astype(int)
    share = position[:, None] % 1
    rows = field[below] * (1 - share) + field[np.minimum(below + 1, len(levels) - 1)] * share
    times = window[0] + (np.arange(_MOST_STEPS) + 0.5) * (window[1] - window[0]) / _MOST_STEPS
    step = np.searchsorted(start, times, "right") - 1
    return np.where((step >= 0) & (times < end[step]), rows[:, step], np.nan).astype(np.float32)
