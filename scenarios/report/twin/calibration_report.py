"""A calibration in words, tables and plots."""

from typing import Any

import xarray as xr

from ...wording import number
from ..page import Section, Table
from ..plots import BLUE, DARK, GREY, ORANGE, date_axis, plot
from .days import by_day

Summary = dict[str, Any]
_WATERS = ["water_m3_per_h", "expected_water_m3_per_h", "uncalibrated_water_m3_per_h"]


def answer(summary: Summary) -> str:
    fitted = "; ".join(
        f"{key} is {number(each['value'])} ({number(each['low'])} to {number(each['high'])})"
        for key, each in summary["parameters"].items()
    )
    return (
        f"From {summary['telemetry']}, {fitted}. On the last third, which the fit never saw, the error (RMSE) is "
        f"{number(summary['rmse'])}{' m3/h' * summary['has_unit']}, against {number(summary['uncalibrated_rmse'])} "
        f"before and {number(summary['baseline_rmse'])} for a constant."
    )


def table(summary: Summary) -> Table:
    def in_percent(value: float | None) -> str:
        return "none" if value is None else f"{number(value, 2)} %"

    rows = [
        [
            label,
            number(summary[f"{name}rmse"]),
            *(in_percent(summary[name + each]) for each in ("bias_pct", "monthly_error_pct")),
        ]
        for name, label in (("", "Calibrated"), ("uncalibrated_", "Uncalibrated"), ("baseline_", "The earlier mean"))
    ]
    return Table(
        ["On the last third", "RMSE" + ", m3/h" * summary["has_unit"], "Bias", "Error of monthly totals"], rows
    )


def plots(summary: Summary, dataset: xr.Dataset) -> list[Section]:
    days, unit = by_day(dataset, _WATERS), ", m3/h" * summary["has_unit"]
    measured, expected, _ = (days[name] for name in _WATERS)
    is_held = days.index >= summary["held_out_from"]
    with plot(3.2) as (in_time, axes):
        axes.plot(days.index, expected, color=BLUE, linewidth=1, label="Calibrated")
        axes.plot(days.index, measured, ".", color=DARK, markersize=3.5, label="Measured")
        axes.axvspan(summary["held_out_from"], days.index[-1], color=ORANGE, alpha=0.12, lw=0, label="Held out")
        axes.set(ylabel=f"Water, mean of the day{unit}")
        date_axis(axes)
    with plot(3.6, 1, 2, sharey=True) as (paired, both):
        for axes, name, label in zip(both, _WATERS[:0:-1], ("Uncalibrated", "Calibrated"), strict=True):
            axes.plot(days[name][~is_held], measured[~is_held], ".", color=GREY, markersize=4, label="Fitted on")
            axes.plot(days[name][is_held], measured[is_held], ".", color=ORANGE, markersize=4, label="Held out")
            axes.axline((0, 0), slope=1, color=DARK, linewidth=0.7)
            axes.set(xlabel=label + unit)
        both[0].set_ylabel(f"Measured{unit}")
    keys = [
        [key, *(number(each[end], 4) for end in ("before", "value", "low", "high"))]
        for key, each in summary["parameters"].items()
    ]
    months = [
        [each["month"], *(number(each[name]) for name in ("hours", "water_m3", "expected_water_m3"))]
        for each in summary["by_month"]
    ]
    volume = ", m3" * summary["has_unit"]
    return [
        Section("The fitted keys", tables=[Table(["Key", "Before", "Fitted", "95 % from", "to"], keys)]),
        Section("Measured and modelled", figure=in_time),
        Section("Day against day", "A model with no error would lie on the line.", paired),
        Section(
            "The months held out", tables=[Table(["Month", "Hours", f"Measured{volume}", f"Model{volume}"], months)]
        ),
    ]
