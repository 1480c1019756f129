"""The reports of `weather inspect` and `weather fit`."""

import re
from collections.abc import Callable
from dataclasses import asdict

import numpy as np
import pandas as pd
import xarray as xr

import weather
from weather.estimation import METHODS
from weather.statistics import CLOUD_G_M3, autocorrelation, spells_h
from weather.timeline import usual_step_s

from ..compute.json_data import Json
from ..jobs.weather import FittedClimate
from .page import Page, Section, Table
from .plots import (
    BLUE,
    DARK,
    GREY,
    ORANGE,
    Axes,
    Figure,
    busiest_window,
    date_axis,
    plot,
    step_points,
    time_height,
    wind_histogram,
)
from .seasons import by_height_and_month
from .wording import count, duration, estimate_advice, flagged, number, percent, spoken

#: Wind times LWC in the paper's design climate.
_PAPER_FLUX_G_M2_S = 2.01
_PICTURE_DAYS = 62
_MOST_UNUSED = 30
_PLOTTED = {"lwc_g_m3": "Cloud water (g/m³)", "wind_speed_m_s": "Wind (m/s)"}
_COMPARED = {
    "mean_wind_m_s": "Mean wind, m/s",
    "weibull_shape": "Weibull shape",
    "mean_lwc_g_m3": "Mean LWC, g/m3",
    "flux_g_m2_s": "Mean wind x LWC, g/m2/s",
    "frost_share": "Share of the time below 0 C",
}
_CHECKED = {
    "usual_dry_spell_h": ("Usual dry spell", "h"),
    "longest_dry_spell_h": ("Longest dry spell", "h"),
    "monthly_spread_pct": ("Spread of the months' water", "%"),
}


def weather_answer(summary: Json) -> str:
    """The lead sentences of `weather inspect`, from what `weather.describe` gives."""
    if summary["mean_wind_m_s"] is None:
        return f"Every sample is missing at {summary['height_m']:,.0f} m."
    is_wind_estimated = any(METHODS[code].quantity == "wind" for code in summary["estimate_codes"])
    wind = "estimated wind" if is_wind_estimated else "wind"
    text = (
        f"Over {duration(summary['hours'])}, the {wind} at "
        f"{summary['height_m']:,.0f} m averages {number(summary['mean_wind_m_s'])} m/s."
    )
    flux = summary["flux_g_m2_s"]
    if flux is not None:
        carries = "carries an estimated" if summary["estimate"] else "carries"
        text += (
            f" It {carries} {number(flux, 2)} g of cloud water per m2 and second, "
            f"{percent(flux / _PAPER_FLUX_G_M2_S)} of what the paper assumes."
        )
    if summary["best_height_m"]:
        text += (
            f" The best fixed height is {summary['best_height_m']:,.0f} m, with "
            f"{number(summary['best_liquid_flux_g_m2_s'], 2)} g that does not freeze."
        )
    return text


def weather_tiles(summary: Json) -> list[tuple[str, str]]:
    """The headline figures, each with its label."""
    tiles: list[tuple[str, Callable[[float], str], str]] = [
        ("mean_wind_m_s", number, f"m/s of wind at {summary['height_m']:,.0f} m"),
        ("cloud_fraction", percent, "of the time in cloud"),
        ("flux_g_m2_s", lambda flux: number(flux, 2), "g of water per m2 and second"),
        ("best_height_m", count, "m is the best height"),
    ]
    estimate = summary["estimate"]
    return [(show(summary[key]), flagged(label, estimate)) for key, show, label in tiles if summary[key] is not None]


def weather_cautions(summary: Json) -> list[str]:
    """The record's warnings, and how far to trust its estimates."""
    estimate = summary["estimate"]
    if not estimate:
        return [*summary["warnings"]]
    advice = estimate_advice(summary["estimate_codes"])
    return [*summary["warnings"], f"These figures are estimates: {estimate}. {advice}"]


def weather_table(summary: Json) -> Table:
    """The record's extent, and its means at the height asked for."""
    start, end = (f"{pd.Timestamp(summary[name]):%Y-%m-%d %H:%M}" for name in ("start", "end"))
    rows = [
        ["Period", f"{start} to {end} UTC"],
        ["Samples", f"{summary['samples']:,}, usually {number(summary['step_h'])} h apart"],
        [
            "Missing",
            f"{summary['missing_samples']:,} samples and {summary['gaps']:,} gaps, "
            f"{count(summary['missing_hours'])} h in all",
        ],
        ["Heights", f"up to {summary['top_m']:,.0f} m" if len(summary["profile"]) > 1 else "one"],
    ]
    if summary["rows_read"]:
        left_out = ", ".join(f"{count:,} {spoken(reason)}" for reason, count in summary["rows_left_out"].items())
        rows.insert(1, ["Rows", f"{summary['rows_read']:,} read; left out: {left_out or 'none'}"])
    figures = [
        ["Wind", f"{number(summary['mean_wind_m_s'])} m/s, at most {number(summary['highest_wind_m_s'])}"],
        ["Weibull shape", f"{number(summary['weibull_shape'])}; Rayleigh has 2"],
        ["Below 0 C", f"{percent(summary['frost_share'])} of the time"],
    ]
    if summary["mean_lwc_g_m3"] is not None:
        cloud = f"{number(summary['mean_lwc_g_m3'])} g/m3, with cloud {percent(summary['cloud_fraction'])} of the time"
        figures.append(["Mean LWC", cloud])
    return Table([], rows + [[label, flagged(text, summary["estimate"])] for label, text in figures])


def columns_table(summary: Json) -> Table:
    """What became of each of the file's columns. Those that differ only in their pressure level share a row."""
    alike: dict[tuple[str, str, str], list[str]] = {}
    unused = []
    for column in summary["columns"]:
        if column["quantity"]:
            pattern = re.sub(r"(?i)\d+(?= ?hPa)", "*", column["name"])
            alike.setdefault((pattern, spoken(column["quantity"]), column["unit"] or ""), []).append(column["name"])
        else:
            unused.append(column["name"])
    rows = []
    for (pattern, quantity, unit), names in alike.items():
        rows.append([f"{pattern}, on {len(names)} levels" if len(names) > 1 else names[0], quantity, unit])
    if unused:
        listed = ", ".join(unused[:_MOST_UNUSED])
        if len(unused) > _MOST_UNUSED:
            listed += f" and {len(unused) - _MOST_UNUSED} more"
        rows.append([listed, "not used", ""])
    return Table(["Column", "Became", "Unit"], rows)


def inspect_page(record: xr.Dataset, summary: Json) -> Page:
    """The report of `weather inspect`."""
    tables = [weather_table(summary)]
    if summary["columns"]:
        tables.append(columns_table(summary))
    sections = [Section("What the weather holds", tables=tables)]
    if summary["mean_wind_m_s"] is not None:
        sections += _plot_sections(record, summary)
    sections.append(Section("Assumptions", items=summary["assumptions"] or ["None were needed."]))
    return Page(
        "The weather",
        summary["source"],
        weather_answer(summary),
        weather_tiles(summary),
        weather_cautions(summary),
        [],
        sections,
    )


def _plot_sections(record: xr.Dataset, summary: Json) -> list[Section]:
    height_m = summary["height_m"]
    estimate = summary["estimate"]
    has_heights = record.sizes["height"] > 1
    shown = {name: label for name, label in _PLOTTED.items() if name in record}
    sections = []
    seasons = by_height_and_month(record, shown, height_m)
    if seasons is not None:
        heading = "By height and month" if has_heights else "By month"
        text = "Means over cloudy and clear air. A month that the record lacks is left out."
        sections.append(Section(flagged(heading, estimate), text, seasons))
    part, period = _plotted_period(record, summary["step_h"])
    sections.append(Section(flagged("Through time", estimate), f"{period}, in UTC.", _through_time(part, shown)))
    if has_heights:
        sections.append(Section(flagged("Means by height", estimate), figure=_by_height(summary)))
    sections.append(
        Section(flagged(f"Wind at {height_m:,.0f} m", estimate), figure=_wind_distribution(record, summary))
    )
    return sections


def _plotted_period(record: xr.Dataset, step_h: float) -> tuple[xr.Dataset, str]:
    """The part of a record that has most cloud, or else most wind, and the words for it."""
    time = record["time"].values
    has_cloud = "lwc_g_m3" in record
    activity = record["lwc_g_m3" if has_cloud else "wind_speed_m_s"].fillna(0).sum("height").values + 1e-9
    part = record.isel(time=busiest_window(time, activity, _PICTURE_DAYS)) if step_h <= 24 else record
    if part.sizes["time"] == len(time):
        return part, "The whole record"
    return part, f"The {_PICTURE_DAYS} days with most {'cloud' if has_cloud else 'wind'}"


def _wind_distribution(record: xr.Dataset, summary: Json) -> Figure:
    curves = {"Rayleigh, same mean": (summary["mean_wind_m_s"], 2.0)}
    shape = summary["weibull_shape"]
    if shape:
        curves[f"Weibull, shape {shape:.2f}"] = (summary["mean_wind_m_s"], shape)
    wind = weather.at_height(record, "wind_speed_m_s", summary["height_m"])
    return wind_histogram(wind, weather.durations_s(record["time"].values) / 3600, curves)


def _through_time(record: xr.Dataset, shown: dict[str, str]) -> Figure:
    with plot(2.3 * len(shown) + 0.3, len(shown), squeeze=False, sharex=True) as (figure, grid):
        for axes, (name, label) in zip(grid[:, 0], shown.items(), strict=True):
            if record.sizes["height"] > 1:
                time_height(figure, axes, record, name, label, float(record["height"][-1]))
            else:
                axes.plot(*step_points(record["time"].values, record[name].values.ravel()), linewidth=0.8)
                axes.set_ylabel(label)
                date_axis(axes)
    return figure


def _by_height(summary: Json) -> Figure:
    profile = pd.DataFrame(summary["profile"], dtype=float).set_index("height_m")
    labels = {"flux_g_m2_s": "Wind x LWC (g/m²/s)", "lwc_g_m3": "LWC (g/m³)", "wind_m_s": "Wind (m/s)"}
    labels = {name: label for name, label in labels.items() if profile[name].notna().any()}
    with plot(3.3, 1, len(labels), squeeze=False, sharey=True) as (figure, (row,)):
        for axes, (name, label) in zip(row, labels.items(), strict=True):
            axes.plot(profile[name], profile.index, color=BLUE)
            axes.axhline(summary["height_m"], color=GREY, linestyle=":", label="The height asked for")
            axes.set(xlabel=label, xlim=(0, None), ylim=(0, None))
        if summary["best_height_m"]:
            row[0].plot(profile["liquid_flux_g_m2_s"], profile.index, "--", color=ORANGE, label="Not freezing")
            row[0].axhline(summary["best_height_m"], color=DARK, linewidth=0.8, label="The best height")
        row[0].set_ylabel("Height above ground (m)")
    return figure


def fit_summary(fitted: FittedClimate) -> Json:
    """The JSON of `weather fit`."""
    record = fitted.of_record
    checks = {name: asdict(check) | {"is_met": check.is_met} for name, check in fitted.fit.checks.items()}
    head = {
        "weather": fitted.fit.keys,
        "cannot_tell": fitted.fit.cannot_tell + _misfit_warnings(fitted),
        "checks": checks,
    }
    return head | {"estimate": record["estimate"], "record": record, "fit": fitted.of_simulated}


def _misfit_warnings(fitted: FittedClimate) -> list[str]:
    notes = []
    flux = fitted.of_record["flux_g_m2_s"]
    if flux and abs(fitted.of_simulated["flux_g_m2_s"] / flux - 1) > 0.1:
        notes.append("One layer of cloud fits this record poorly. Trust a run on the record itself more.")
    missed = []
    for name, (label, unit) in _CHECKED.items():
        check = fitted.fit.checks.get(name)
        if check and not check.is_met:
            missed.append(
                f"the {label.lower()} is {number(check.median)} {unit}, against {number(check.record)} {unit}"
            )
    if missed:
        notes.append(f"The fit is unlike the record: {'; '.join(missed)}. Size a tank on the record itself.")
    return notes


def fit_answer(summary: Json) -> str:
    """The lead sentences of `weather fit`."""
    record = summary["record"]
    fitted = summary["fit"]
    text = f"The generator is fitted to {duration(record['hours'])} of weather, at {record['height_m']:,.0f} m."
    if record["flux_g_m2_s"]:
        text += (
            f" Its wind carries {percent(fitted['flux_g_m2_s'] / record['flux_g_m2_s'])} of the cloud water that "
            "the record's does."
        )
    return text


def fit_table(summary: Json) -> Table:
    """The record's statistics beside those of the fitted climate."""
    rows = [
        [label, number(summary["record"][key]), number(summary["fit"][key])]
        for key, label in _COMPARED.items()
        if summary["record"][key] is not None
    ]
    for name, check in summary["checks"].items():
        record, low, median, high = (number(check[key]) for key in ("record", "low", "median", "high"))
        rows.append([", ".join(_CHECKED[name]), record, f"{median} ({low} to {high})"])
    return Table(["", flagged("Record", summary["estimate"]), "Fit (simulated)"], rows)


def fit_page(fitted: FittedClimate) -> Page:
    """The report of `weather fit`."""
    record = fitted.record
    simulated = fitted.simulated
    summary = fit_summary(fitted)
    with plot(8.2, 3, 2) as (figure, grid):
        _draw_statistics(grid, record, summary["record"], "Record", BLUE, "lwc_g_m3" in record)
        _draw_statistics(grid, simulated, summary["fit"], "Fit (simulated)", ORANGE, "lwc_g_m3" in record)
        for axes in grid.flat:
            axes.set_visible(axes.has_data())
    text = "At the working height, but for the last plot."
    if summary["checks"]:
        text += " Each range is that of simulated records with the real one's dates."
    sections = [
        Section("Record against fit", text, figure, [fit_table(summary)]),
        Section("What the record cannot tell", items=fitted.fit.cannot_tell),
        Section("Assumptions", items=summary["record"]["assumptions"]),
        Section("The scenario file", listing=fitted.scenario.to_toml()),
    ]
    cautions = weather_cautions(summary["record"]) + _misfit_warnings(fitted)
    return Page("A fitted climate", summary["record"]["source"], fit_answer(summary), [], cautions, [], sections)


def _draw_statistics(grid: Axes, record: xr.Dataset, summary: Json, label: str, colour: str, has_cloud: bool) -> None:
    """Add one record to six plots: wind distribution, autocorrelation, seasons, LWC by wind, spells and profile."""
    wind = weather.at_height(record, "wind_speed_m_s", summary["height_m"])
    lwc = weather.at_height(record, "lwc_g_m3", summary["height_m"]) if has_cloud else np.zeros(len(wind))
    known = np.isfinite(wind + lwc)
    time = record["time"].values[known]
    wind = wind[known]
    lwc = lwc[known]
    step_s = usual_step_s(record["time"].values)
    density, edges = np.histogram(wind, np.arange(0, wind.max() + 2, 1.0), density=True)
    grid[0, 0].stairs(100 * density, edges, color=colour, label=label, linewidth=1.5)
    grid[0, 0].set(xlabel="Wind (m/s)", ylabel="Time (% per m/s)")
    lags_s = np.unique(np.maximum(np.arange(1, 49) * 3600 // step_s, 1)) * step_s
    grid[0, 1].plot(lags_s / 3600, [autocorrelation(time, wind, lag) for lag in lags_s], color=colour)
    grid[0, 1].set(xlabel="Lag (h)", ylabel="Correlation of the wind")
    by_month = pd.DataFrame({"wind": wind, "flux": wind * lwc}).groupby(pd.DatetimeIndex(time).month).mean()
    grid[1, 0].plot(by_month["flux" if has_cloud else "wind"], "o-", color=colour, markersize=4)
    grid[1, 0].set(xlabel="Month", ylabel="Wind x LWC (g/m²/s)" if has_cloud else "Wind (m/s)", xticks=range(1, 13))
    if not has_cloud:
        return
    wind_rank = wind.argsort().argsort()
    classes = pd.DataFrame({"wind": wind, "lwc": lwc}).groupby(wind_rank * 8 // len(wind)).mean()
    grid[1, 1].plot(classes["wind"], classes["lwc"], "o-", color=colour, markersize=4)
    grid[1, 1].set(xlabel="Wind in eight equal classes (m/s)", ylabel="Mean LWC (g/m³)")
    spells = np.sort(spells_h(time, lwc >= CLOUD_G_M3))
    if len(spells):
        grid[2, 0].step(spells, 100 * (1 - np.arange(len(spells)) / len(spells)), color=colour)
        grid[2, 0].set(xlabel="Length of a spell of cloud (h)", ylabel="Spells that last so long (%)", xscale="log")
        grid[2, 0].xaxis.set_major_formatter("{x:g}")
        grid[2, 0].xaxis.set_minor_formatter("")
    if record.sizes["height"] > 1:
        profile = pd.DataFrame(summary["profile"], dtype=float)
        grid[2, 1].plot(profile["lwc_g_m3"], profile["height_m"], color=colour)
        grid[2, 1].set(xlabel="Mean LWC (g/m³)", ylabel="Height above ground (m)")
