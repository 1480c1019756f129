"""A monitor's alerts in words, a table and plots."""

from typing import Any

import numpy as np
import xarray as xr

from ...wording import duration, moment, number, percent
from ..page import Section, Table
from ..plots import BLUE, DARK, RED, date_axis, plot
from .days import by_day

Summary = dict[str, Any]
_NAMES = {
    "yield_loss": "Loss of yield",
    "capped_flow": "Capped flow",
    "no_flow": "No flow",
    "lift_loss": "Loss of lift",
    "overload": "Overload",
    "stuck_sensor": "Stuck sensor",
}
_SIZES = {
    "share_of_water_lost": "{share} less water than expected",
    "cap_m3_per_h": "no more than {size} m3/h",
    "share_of_lift_lost": "{share} of the lift gone, by the tension",
    "share_of_height_lost": "{share} below its height",
    "peak_tension_n": "a peak of {kilo} kN",
    "water_m3_per_h": "the water reads {size} m3/h throughout",
    "tension_n": "the tension reads {kilo} kN throughout",
    "wind_speed_m_s": "the wind reads {size} m/s throughout",
}
_BATCHES_A_DAY = 4


def message(alert: Summary) -> str:
    when = (
        f"from {moment(alert['start'])} to {moment(alert['end'])}"
        if alert["end"]
        else f"since {moment(alert['start'])}"
    )
    lost = f" Water lost: {number(alert['water_lost_m3'])} m3." if alert["water_lost_m3"] else ""
    if alert["end"] and alert["measure"] == "share_of_water_lost":
        lost += " If nothing was mended, it was more likely an error of the weather or the meter."
    return f"{_NAMES[alert['kind']]} {when}: {_size(alert)}. The likely cause is {alert['cause']}.{lost}"


def _size(alert: Summary) -> str:
    size = alert["size"]
    return _SIZES[alert["measure"]].format(share=percent(size), size=number(size), kilo=number(size / 1000))


def answer(summary: Summary) -> str:
    if not summary["hours"]:
        return f"No row of {summary['telemetry']} has both water and weather yet."
    lasting, count = [alert for alert in summary["alerts"] if not alert["end"]], len(summary["alerts"])
    text = (
        f"In {duration(summary['hours'])} of {summary['telemetry']}, to {moment(summary['end'])}, the plant gave "
        f"{number(summary['water_m3'])} m3 of an expected {number(summary['expected_water_m3'])}. "
    )
    if lasting:
        return text + " ".join(alert["message"] for alert in lasting)
    return text + (f"It had {count} alert{'s' * (count > 1)}, and none is open." if count else "There is no alert.")


def table(summary: Summary) -> Table:
    rows = [
        [
            _NAMES[alert["kind"]],
            moment(alert["start"]),
            moment(alert["end"]) if alert["end"] else "open",
            _size(alert),
            alert["cause"],
            number(alert["water_lost_m3"]),
        ]
        for alert in summary["alerts"]
    ]
    return Table(["Alert", "Start (UTC)", "End", "Size", "Likely cause", "Lost, m3"], rows)


def plots(summary: Summary, dataset: xr.Dataset) -> list[Section]:
    sections = []
    for name, heading, label, factor in (
        ("water_m3_per_h", "Water", "m3 a day", 24),
        ("tension_n", "Tension at work", "kN", 0.001),
        ("height_m", "Height at work", "m", 1),
    ):
        if name not in dataset or not dataset[name].notnull().any():
            continue
        days, text = by_day(dataset, [name, f"expected_{name}"]), ""
        measured, expected = factor * days[name], factor * days[f"expected_{name}"]
        with plot() as (figure, axes):
            axes.plot(days.index, expected, color=BLUE, linewidth=1, label="Expected")
            axes.plot(days.index, measured, ".", color=DARK, markersize=4, label="Measured")
            if name == "water_m3_per_h":
                wet = by_day(dataset.assign(wet=1.0 * (dataset[f"expected_{name}"] > 0)), [name, "wet"])
                batches = np.maximum(_BATCHES_A_DAY * wet["wet"] * wet["hours"] / 24, 1)
                half = 1.96 * summary["noise_pct"] / 100 / np.sqrt(batches) * expected
                axes.fill_between(days.index, (expected - half).clip(0), expected + half, color=BLUE, alpha=0.2, lw=0)
                text = "The band holds about 95 % of a sound plant's days, by the scatter that this log has shown."
            shown = [each for each in summary["alerts"] if (each["end"] or summary["end"]) >= dataset["time"].values[0]]
            for index, alert in enumerate(shown):
                span = max(alert["start"], dataset["time"].values[0]), alert["end"] or summary["end"]
                axes.axvspan(*span, color=RED, alpha=0.12, label=None if index else "Alert")
            axes.set(ylabel=label, ylim=(0, 1.05 * axes.get_ylim()[1]))
            date_axis(axes)
        sections.append(Section(heading, text, figure))
    return sections
