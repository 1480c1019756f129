"""The view of `airhes twin calibrate`: the fitted keys, the skill on held-out data, and warnings on the fit."""

from dataclasses import asdict, astuple
from math import log

from weather.timeline import moment

from ...compute.json_data import Json
from ...jobs.twin.calibrate import Calibration, too_much_water
from ..page import Section, Table
from ..plots import BLUE, DARK, GREY, ORANGE, date_axis, plot
from ..wording import number, percent
from .comparison import by_day, log_summary

COMMAND = "twin calibrate"
_WATERS = ["water_m3_per_h", "expected_water_m3_per_h", "uncalibrated_water_m3_per_h"]
_FEWEST_BLOCKS = 5
_NOTABLE_BIAS_PCT = 20
#: All the ranges of a mesh together keep its water well within these shares of its design's.
_LEAST_SHARE = 0.2
_MOST_SHARE = 3.0
#: Mix-ups, and how many times too large each makes the log's water. One is named if it is within `_NEAR` times the fit.
_MIX_UPS = {
    "litres were read as m3": 1000.0,
    "m3 were read as litres": 1 / 1000,
    "US gallons were read as m3": 264.2,
    "a flow per hour was read as per minute": 60.0,
    "a flow per minute was read as per hour": 1 / 60,
    "a flow per day was read as per hour": 24.0,
    "a flow per hour was read as per day": 1 / 24,
    "a flow per second was read as per hour": 1 / 3600,
    "litres a day were read as m3 an hour": 24_000.0,
    "litres a minute were read as m3 an hour": 1000 / 60,
    "litres a second were read as m3 an hour": 1 / 3.6,
    "the area was given in square feet": 1 / 10.76,
    "the volume of ten minutes was read as a flow per hour": 1 / 6,
    "litres were read as US gallons": 3.785,
    "US gallons were read as litres": 1 / 3.785,
    "the meter serves several meshes, and the area is that of one": 6.0,
}
_NEAR = 2.2
_BALANCED = (
    "Least squares missed the total of the water, as it does where the weather has errors of its own. So the fit is "
    "held to that total."
)


def summary(outcome: Calibration) -> Json:
    estimate = outcome.estimate
    keys = list(outcome.parameters)
    method = [
        f"The keys are fitted on the log before {moment(outcome.held_out_from)}, and scored on the rest.",
        "The loss is squared error, in which intervals and days that lie far out lose their weight. That was so for "
        f"{100 * estimate.outlier_share:.1f} % of the intervals with water.",
        f"The 95 % intervals come from a jackknife over {estimate.blocks} blocks of time.",
    ]
    if estimate.is_balanced:
        method.append(_BALANCED)
    skill = {f"{model}_{name}": value for model, each in outcome.skill.items() for name, value in asdict(each).items()}
    return {
        "parameters": {key: asdict(each) for key, each in outcome.parameters.items()},
        "confounded": [[keys[one], keys[other]] for one, other in estimate.confounded],
        "held_out_from": outcome.held_out_from,
        "has_unit": outcome.log.has_unit,
        **{name.removeprefix("calibrated_"): value for name, value in skill.items()},
        "fitted_rmse": outcome.fitted_rmse,
        "by_month": outcome.months.to_dict("records"),
    } | log_summary(outcome, outcome.start, outcome.log, method, _fit_warnings(outcome, keys))


def _fit_warnings(outcome: Calibration, keys: list[str]) -> list[str]:
    notes = [str(too_much_water(outcome.log, outcome.excess))] if outcome.excess and outcome.log.has_unit else []
    share = _unlikely_share(outcome)
    if share:
        notes.append(_mix_up_words(outcome, share))
    notes += [
        f"The log cannot tell {keys[one]} and {keys[other]} apart: a change in one can be made up by the other. Trust "
        "the two together, or fit only one."
        for one, other in outcome.estimate.confounded
    ]
    notes += [
        f"The log says next to nothing of {key}, so its value is not determined. It has no effect on the water or "
        "the tension that were logged."
        for key, acts in zip(keys, outcome.estimate.acts, strict=True)
        if not acts
    ]
    if outcome.estimate.blocks < _FEWEST_BLOCKS:
        notes.append("The log is short, so the intervals leave out errors that last for weeks.")
    rmse, before, baseline = (each.rmse for each in outcome.skill.values())
    bias_pct = outcome.skill["calibrated"].bias_pct or 0.0
    if rmse > min(baseline, 1.05 * before) + 1e-9:
        rival = "a constant" if rmse > baseline else "the uncalibrated model"
        notes.append(
            f"On the last third, the calibrated model does worse than {rival}. Check the units, the weather and the "
            "time zones, or look for a fault with `airhes twin monitor`."
        )
    elif abs(bias_pct) > _NOTABLE_BIAS_PCT:
        notes.append(
            f"On the last third, the calibrated model gives {abs(bias_pct):.0f} % {'more' if bias_pct > 0 else 'less'} "
            "water than the log. Look for outages that the log does not declare, a change in the plant, or errors in "
            "the weather."
        )
    return notes


def _unlikely_share(outcome: Calibration) -> float | None:
    """The measured water as a share of the design's, if that is too far off for any mesh to explain."""
    factor = outcome.parameters.get("plant.efficiency_factor")
    shares = [outcome.share_of_design, factor.value if factor else None] if outcome.log.has_unit else []
    return next((share for share in shares if share and not _LEAST_SHARE <= share <= _MOST_SHARE), None)


def _mix_up_words(outcome: Calibration, share: float) -> str:
    area_m2 = outcome.start.plant.area_m2
    mix_ups = _MIX_UPS | {"the log is for one m2 of mesh, not for the plant": 1 / area_m2}
    misses = {words: abs(log(share / times)) for words, times in mix_ups.items()}
    likely = [words for words in sorted(misses, key=misses.__getitem__) if misses[words] < log(_NEAR)][:4]
    text = (
        f"The plant gives {_times(share)} its design's water, which a mesh alone would hardly explain. Check the unit "
        f"of the log's water (telemetry.units.water), and that the mesh is {number(area_m2)} m2 (plant.area_m2)."
    )
    if likely:
        text += f" A factor of about this size arises if {'; or if '.join(likely)}."
    fit = outcome.scenario.uncertainty.fit
    if fit and fit.estimates:
        text += " If both are right, the weather's estimate is that far off at this site."
    return text


def _times(share: float) -> str:
    return f"{number(share)} times" if share > 1 else f"one part in {number(1 / share)} of"


def answer(outcome: Calibration) -> str:
    fitted = "; ".join(
        f"{key} is {number(each.value)} ({number(each.low)} to {number(each.high)})"
        for key, each in outcome.parameters.items()
    )
    rmse, before, baseline = (number(each.rmse) for each in outcome.skill.values())
    factor = outcome.parameters.get("plant.efficiency_factor")
    is_known = outcome.log.has_unit and all(outcome.estimate.acts) and not outcome.estimate.confounded
    plain = f"The mesh catches {percent(factor.value)} of its design's water. " if factor and is_known else ""
    if _unlikely_share(outcome):
        plain += "The water is so far from the design's that the log's unit or the mesh's area may be wrong. "
    unit = " m3/h" if outcome.log.has_unit else ""
    return (
        f"{plain}From {outcome.log.source}, {fitted}. On the last third, which the fit never saw, the error (RMSE) is "
        f"{rmse}{unit}, against {before} before and {baseline} for a constant."
    )


def table(outcome: Calibration) -> Table:
    rows = [
        [label, number(each.rmse), *("none" if pct is None else f"{number(pct, 2)} %" for pct in astuple(each)[1:])]
        for label, each in zip(("Calibrated", "Uncalibrated", "The earlier mean"), outcome.skill.values(), strict=True)
    ]
    rmse = "RMSE, m3/h" if outcome.log.has_unit else "RMSE"
    return Table(["On the last third", rmse, "Bias", "Error of monthly totals"], rows)


def plots(outcome: Calibration) -> list[Section]:
    days = by_day(outcome.dataset, _WATERS)
    unit = " (m³/h)" if outcome.log.has_unit else ""
    measured, expected, _ = (days[name] for name in _WATERS)
    is_held = days.index >= outcome.held_out_from
    with plot(3.2) as (in_time, axes):
        axes.plot(days.index, expected, color=BLUE, linewidth=1, label="Calibrated")
        axes.plot(days.index, measured, ".", color=DARK, markersize=3.5, label="Measured")
        axes.axvspan(outcome.held_out_from, days.index[-1], color=ORANGE, alpha=0.12, lw=0, label="Held out")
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
        [key, *(number(value, 4) for value in (each.before, *astuple(each)[:3]))]
        for key, each in outcome.parameters.items()
    ]
    months = [[month, *map(number, figures)] for month, *figures in outcome.months.itertuples(index=False)]
    volume = ", m3" if outcome.log.has_unit else ""
    header = ["Month", "Hours", f"Measured{volume}", f"Model{volume}"]
    return [
        Section("The fitted keys", tables=[Table(["Key", "Before", "Fitted", "95 % from", "to"], keys)]),
        Section("Measured and modelled", figure=in_time, name="water"),
        Section("Day against day", "A model with no error would lie on the line.", paired, name="scatter"),
        Section("The months held out", tables=[Table(header, months)]),
    ]
