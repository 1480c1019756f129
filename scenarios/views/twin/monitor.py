"""The view of `airhes twin monitor`: alerts, what to check, and the measured figures beside the expected ones."""

from dataclasses import replace

import numpy as np

from sim.twin import Alert

from ...compute.json_data import Json
from ...jobs.twin.comparison import as_time
from ...jobs.twin.log_coverage import Coverage
from ...jobs.twin.monitor import Monitoring
from ..kinds import view_of
from ..page import Section, Table
from ..plots import BLUE, DARK, RED, date_axis, plot
from ..wording import axis, duration, number, percent, plural
from .clock import Clock, clock_of
from .comparison import by_day, log_summary
from .freshness import not_current

COMMAND = "twin monitor"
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
#: What to check, by an alert's kind or, for a stuck sensor, by its measure.
_CHECKS = {
    "yield_loss": "the mesh and the {duct}",
    "capped_flow": "the {duct}",
    "no_flow": "the water meter and the {duct}",
    "lift_loss": "the balloon",
    "overload": "the {holder} and the rigging",
    "water_m3_per_h": "the water meter",
    "tension_n": "the tension sensor",
    "wind_speed_m_s": "the wind sensor",
}
_BATCHES_A_DAY = 4
#: A total that is this much short needs a word, even with no alert.
_NOTABLE_SHORTFALL = 0.11
#: A log may go on for this long after the last row that could be judged, and all still be well.
_UNJUDGED_H = 6


def summary(outcome: Monitoring) -> Json:
    watch = outcome.watch
    hours_and_words = (
        (outcome.waiting_h, "of the log have no weather, and are not judged."),
        (watch.impossible_h, "have far more water than this plant can give, and are left out. Check the log's unit."),
        (watch.overload.foreseen_h, "had an overload, and the model expects that too. `airhes run` tries cures."),
    )
    warnings = []
    if outcome.is_redone:
        warnings.append("The scenario differs from the stored one, so the whole log was gone through again.")
    warnings += [f"{hours:,.0f} h {words}" for hours, words in hours_and_words if hours >= 0.5]
    warnings += _gap_warnings(outcome)
    return {
        "headline": headline(outcome),
        "is_well": _fault(outcome) is None,
        "is_current": outcome.too_old is None and outcome.log_end_s is not None,
        "notice": _notice(outcome) or None,
        "alerts": [_described(alert, _clock(outcome)) for alert in _alerts(outcome)],
        "new_rows": outcome.new_rows,
        "end": as_time(watch.last.end_s) if watch.last else None,
        "hours": watch.hours,
        "water_m3": watch.water_m3,
        "expected_water_m3": watch.expected_m3,
        "noise_pct": 100 * outcome.noise,
    } | log_summary(outcome, outcome.scenario, outcome.log, [], warnings)


def _gap_warnings(outcome: Monitoring) -> list[str]:
    """Warn if much of the log has no reading of water."""
    if outcome.coverage is None:
        return []
    whole = outcome.coverage.stretches[-1]
    lacking_h = whole.hours - whole.judged_h - outcome.waiting_h - outcome.watch.impossible_h
    if lacking_h <= max(_UNJUDGED_H, whole.hours / 10):
        return []
    return [
        f"{lacking_h:,.0f} of the log's {whole.hours:,.0f} h have no reading of water, and are not judged. If the "
        "logger writes a row only when the value changes, export the log on a fixed time step."
    ]


def _alerts(outcome: Monitoring) -> list[Alert]:
    """The detectors name causes for a plant that flies. Here they get this plant's own word for its hose."""
    duct = view_of(outcome.scenario).duct
    return [replace(alert, cause=alert.cause.replace("hose", duct)) for alert in outcome.watch.alerts]


def _part(alert: Alert, outcome: Monitoring) -> str:
    """What to check."""
    kind = view_of(outcome.scenario)
    return (_CHECKS.get(alert.kind) or _CHECKS[alert.measure]).format(duct=kind.duct, holder=kind.holder)


def _described(alert: Alert, clock: Clock) -> Json:
    times = {"start": alert.start_s, "raised": alert.raised_s, "end": alert.end_s}
    described: Json = {name: None if seconds is None else as_time(seconds) for name, seconds in times.items()}
    described |= {name: value for name, value in vars(alert).items() if not name.endswith("_s")}
    return described | {"message": _message(alert, clock)}


def _when(seconds: float, clock: Clock) -> str:
    return clock.stamp(as_time(seconds))


def _message(alert: Alert, clock: Clock) -> str:
    start = _when(alert.start_s, clock)
    when = f"from {start} to {_when(alert.end_s, clock)}" if alert.end_s else f"since {start}"
    if clock.is_known:
        when += f" ({clock.name})"
    lost = f" Water lost: {number(alert.water_lost_m3)} m3." if alert.water_lost_m3 else ""
    if alert.end_s and alert.measure == "share_of_water_lost":
        lost += " If nothing was mended, it was more likely an error of the weather or the meter."
    return f"{_NAMES[alert.kind]} {when}: {_size(alert)}. The likely cause is {alert.cause}.{lost}"


def _size(alert: Alert) -> str:
    size = alert.size
    return _SIZES[alert.measure].format(share=percent(size), size=number(size), kilo=number(size / 1000))


def alert_in_short(alert: Alert, clock: Clock) -> str:
    return f"{_NAMES[alert.kind].lower()} since {clock.told(as_time(alert.start_s))}, likely {alert.cause}"


def headline(outcome: Monitoring) -> str:
    """What to check, or that all is well. If the log is too old, that comes first."""
    verdict = _fault(outcome)
    if verdict is None:
        assert outcome.coverage
        verdict = f"All is well, up to {_clock(outcome).told(as_time(outcome.coverage.until_s))}."
    return f"{_notice(outcome)} At that time: {verdict}" if outcome.too_old else verdict


def _clock(outcome: Monitoring) -> Clock:
    return clock_of(outcome.scenario, outcome.weather)


def _notice(outcome: Monitoring) -> str:
    if outcome.too_old is None:
        return ""
    cure = "Check the logger" if outcome.too_old.hours > 0 else "Check the log's time zone and dates"
    return f"{not_current([outcome.too_old], _clock(outcome))} {cure}, unless this is a replay."


def _fault(outcome: Monitoring) -> str | None:
    """What to check, or None if all is well. That needs most hours to have been compared, the latest ones too."""
    watch = outcome.watch
    clock = _clock(outcome)
    lasting = [alert for alert in _alerts(outcome) if not alert.end_s]
    if lasting:
        return " ".join(f"Check {_part(alert, outcome)}: {alert_in_short(alert, clock)}." for alert in lasting)
    if outcome.log_end_s is None:
        return "Check the log: it has no rows yet."
    if watch.impossible_h > _UNJUDGED_H and watch.impossible_h > watch.hours / 10:
        return f"Check the log's unit: {watch.impossible_h:,.0f} h have far more water than this plant can give."
    coverage = outcome.coverage
    if coverage is None or outcome.log_end_s - coverage.until_s > 3600 * _UNJUDGED_H:
        since = f" after {clock.told(as_time(coverage.until_s))}" if coverage else ""
        lacks_weather = not watch.last or outcome.log_end_s - watch.last.end_s > 3600 * _UNJUDGED_H
        what = "the weather: there is none" if lacks_weather else "the water meter: there is no usable reading"
        return f"Check {what} for the log's rows{since}, so they are not judged."
    if not all(stretch.is_mostly_judged for stretch in coverage.stretches):
        return _too_few_hours(coverage, outcome.waiting_h)
    if not watch.alerts and watch.water_m3 < (1 - _NOTABLE_SHORTFALL) * watch.expected_m3:
        return f"Check the plant's outages: its water is {percent(1 - watch.water_m3 / watch.expected_m3)} short."
    if coverage.is_dry:
        return "Check the plant: next to none of the expected water came in the log's last day."
    return None


def _too_few_hours(coverage: Coverage, waiting_h: float) -> str:
    """What to check, for the longest stretch in which too few hours could be compared with the model."""
    stretch = [each for each in coverage.stretches if not each.is_mostly_judged][-1]
    unjudged_h = stretch.hours - stretch.judged_h
    lacking = "weather" if waiting_h > unjudged_h / 2 else "usable reading of water"
    return (
        f"Check the log: {number(unjudged_h)} of its last {number(stretch.hours)} hours could not be judged, as they "
        f"have no {lacking}."
    )


def answer(outcome: Monitoring) -> str:
    watch = outcome.watch
    clock = _clock(outcome)
    count = len(outcome.watch.alerts)
    if outcome.log_end_s is None:
        return f"{outcome.log.source} has no rows yet."
    if not watch.hours or not watch.last:
        return f"No row of {outcome.log.source} has both water and weather yet."
    text = (
        f"In {duration(watch.hours)} of {outcome.log.source}, to {_when(watch.last.end_s, clock)} {clock.name}, "
        f"the plant gave {number(watch.water_m3)} m3 of an expected {number(watch.expected_m3)}. "
    )
    lasting = [alert for alert in _alerts(outcome) if not alert.end_s]
    if lasting:
        return text + " ".join(_message(alert, clock) for alert in lasting)
    if count:
        return f"{text}It had {plural(count, 'alert')}, and none is open."
    if watch.water_m3 >= (1 - _NOTABLE_SHORTFALL) * watch.expected_m3:
        return f"{text}There is no alert."
    return (
        f"{text}There is no alert, yet that is {percent(1 - watch.water_m3 / watch.expected_m3)} short. Outages of a "
        "few days raise none where the log has no mode: log the mode, so that they can be told from a fault."
    )


def table(outcome: Monitoring) -> Table:
    clock = _clock(outcome)
    rows = []
    for alert in _alerts(outcome):
        span = _when(alert.start_s, clock), _when(alert.end_s, clock) if alert.end_s else "open"
        rows.append([_NAMES[alert.kind], *span, _size(alert), alert.cause, number(alert.water_lost_m3)])
    return Table(["Alert", f"Start ({clock.name})", "End", "Size", "Likely cause", "Lost, m3"], rows)


def plots(outcome: Monitoring) -> list[Section]:
    dataset = outcome.dataset
    watch = outcome.watch
    sections = []
    last_s = watch.last.end_s if watch.last else 0
    spans = [as_time(np.array([alert.start_s, alert.end_s or last_s])) for alert in watch.alerts]
    for name, heading, unit, factor in (
        ("water_m3_per_h", "Water", "m3 a day", 24),
        ("tension_n", "Tension while operating", "kN", 0.001),
        ("height_m", "Height while operating", "m", 1),
    ):
        if name not in dataset or not dataset[name].notnull().any():
            continue
        days = by_day(dataset, [name, f"expected_{name}"])
        text = ""
        measured = factor * days[name]
        expected = factor * days[f"expected_{name}"]
        with plot() as (figure, axes):
            axes.plot(days.index, expected, color=BLUE, linewidth=1, label="Expected")
            axes.plot(days.index, measured, ".", color=DARK, markersize=4, label="Measured")
            if name == "water_m3_per_h":
                wet = by_day(dataset.assign(wet=1.0 * (dataset[f"expected_{name}"] > 0)), [name, "wet"])
                batches = np.maximum(_BATCHES_A_DAY * wet["wet"] * wet["hours"] / 24, 1)
                half = 1.96 * outcome.noise / np.sqrt(batches) * expected
                axes.fill_between(days.index, (expected - half).clip(0), expected + half, color=BLUE, alpha=0.2, lw=0)
                text = "The band holds about 95 % of a sound plant's days, by the scatter that this log has shown."
            first = dataset["time"].values[0]
            for index, (start, end) in enumerate(span for span in spans if span[1] >= first):
                axes.axvspan(max(start, first), end, color=RED, alpha=0.12, label=None if index else "Alert")
            axes.set(ylabel=axis(heading, unit), ylim=(0, 1.05 * axes.get_ylim()[1]))
            date_axis(axes, _clock(outcome).zone)
        sections.append(Section(heading, text, figure, name=name.partition("_")[0]))
    return sections
