"""A campaign that is under way: its log, what that says of the long-term yield, and whether to go on."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from airhes_base.messages import Question
from airhes_base.notes import with_code
from sim.twin import LogSource, read_collector, read_telemetry, take
from weather.dataset import Array

from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..nets.screening import Screened, screen
from .members import day_of_year
from .trials import LONGEST_DAYS, Trials

_DAY_S = 86400
#: No mesh catches more than this, in m3 an hour for each m2. Such a reading is a fault, or a code such as 9999.
_MOST_M3_M2_H = 0.05
#: A flow meter may read this far below zero when nothing flows.
_NOISE_M3_M2_H = 1e-4


@dataclass(frozen=True, kw_only=True)
class Readings:
    """A log's water in intervals that do not overlap, in order of time."""

    #: In seconds since 1970, UTC.
    start_s: Array
    end_s: Array
    water_m3: Array
    source: str
    assumptions: list[str]
    #: Of a plant's log: what reading it found, and how many readings were impossible and are left out.
    warnings: list[str] = field(default_factory=list)
    impossible: int = 0
    #: Of a collector's log: what was found to be rain, or a faulty gauge.
    screened: Screened | None = None


@dataclass(frozen=True, kw_only=True)
class DailyLog:
    """A log's water in days of 24 hours, counted from its first reading."""

    start: np.datetime64
    water_m3: Array
    #: The share of each day for which the water is known.
    measured: Array
    #: The days from the first reading to the end of the last.
    span_days: float
    #: Whether it was longer than two years, and only the last two are kept.
    is_cut: bool
    readings: Readings

    @property
    def days(self) -> int:
        return len(self.water_m3)

    @property
    def start_day(self) -> int:
        """Its first day of the year, from 0."""
        return int(day_of_year(np.array([self.start]))[0])

    @property
    def measured_from_here_on(self) -> Array:
        """`measured` for the longest campaign, if the log has no more gaps."""
        return np.pad(self.measured, (0, LONGEST_DAYS - self.days), constant_values=1)


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a campaign knows so far."""

    log: DailyLog
    #: The long-term yield: the low end of its 80 % range, the estimate and the high end. NaN if it is not known.
    long_term_m3_per_day: tuple[float, float, float]
    error_pct: float
    #: What the stop rule asks for by now.
    least_water_m3: float
    #: `stop`: the water is under the stop rule. `done`: the yield is known well enough. `go_on`: it will be.
    #: `out_of_reach`: it will not be within two years.
    verdict: Literal["stop", "done", "go_on", "out_of_reach"]


def read_log(scenario: Scenario, telemetry: LogSource) -> DailyLog:
    """Read the log of a plant or of a collector, and sum its water by day."""
    readings = _collector_readings(scenario, telemetry) if scenario.is_net else _plant_readings(scenario, telemetry)
    start_s = readings.start_s
    end_s = readings.end_s
    if not len(start_s):
        raise ScenarioError(f"{readings.source} has no reading of water that can be used. Check its unit and times.")

    first_s = max(start_s[0], end_s[-1] - LONGEST_DAYS * _DAY_S)
    span_days = (end_s[-1] - first_s) / _DAY_S
    edges_s = first_s + _DAY_S * np.arange(np.ceil(span_days) + 1)
    return DailyLog(
        start=np.datetime64(int(first_s), "s"),
        water_m3=_sums_between(edges_s, start_s, end_s, readings.water_m3),
        measured=_sums_between(edges_s, start_s, end_s, end_s - start_s) / _DAY_S,
        span_days=float(span_days),
        is_cut=bool(first_s > start_s[0]),
        readings=readings,
    )


def _collector_readings(scenario: Scenario, telemetry: LogSource) -> Readings:
    """As `airhes nets` reads and screens them, so that a can which is emptied by hand will do."""
    area_m2 = scenario.plant.area_m2
    log = read_collector(telemetry, scenario.telemetry, area_m2)
    screened = screen(log, None, scenario.nets.rain_catch_ratio, may_shift=False)
    fog = screened.log
    about_area = with_code(log.assumptions, "collector_area")  # It names a key that only `nets` reads.
    assumptions = [note for note in log.assumptions if note not in about_area]
    return Readings(
        start_s=fog.start_s,
        end_s=fog.end_s,
        water_m3=fog.catch_l_m2 * area_m2 / 1000,
        source=log.source,
        assumptions=[*assumptions, f"The log is taken to be of the scenario's own {area_m2:g} m2 of mesh."],
        screened=screened,
    )


def _plant_readings(scenario: Scenario, telemetry: LogSource) -> Readings:
    """As the twin reads them, without those that are impossible."""
    area_m2 = scenario.plant.area_m2
    log = read_telemetry(telemetry, scenario.telemetry).for_mesh_of(area_m2)
    if not log.has_unit:
        raise ScenarioError(
            f"the water in {log.source} has no unit, so it cannot be set beside the plant's yield. Give it with ",
            Question("unit", "telemetry.units.water", examples=("L/h",), is_open=True),
            ".",
        )
    rows = log.rows()
    is_impossible = (rows["water"] < -_NOISE_M3_M2_H * area_m2) | (rows["water"] > _MOST_M3_M2_H * area_m2)
    rows = take(rows, np.isfinite(rows["water"]) & ~is_impossible)
    return Readings(
        start_s=rows["start_s"],
        end_s=rows["end_s"],
        water_m3=rows["water"] * (rows["end_s"] - rows["start_s"]) / 3600,
        source=log.source,
        assumptions=log.assumptions,
        warnings=log.warnings,
        impossible=int(is_impossible.sum()),
    )


def _sums_between(edges_s: Array, start_s: Array, end_s: Array, amounts: Array) -> Array:
    """Share each interval's amount out over the days that it covers."""
    by_end = np.cumsum(amounts)
    times_s = np.column_stack([start_s, end_s]).ravel()
    totals = np.column_stack([by_end - amounts, by_end]).ravel()
    return np.maximum(np.diff(np.interp(edges_s, times_s, totals)), 0)


def progress_of(log: DailyLog, trials: Trials, least_water_m3: Array, days_needed: int | None) -> Progress:
    """Set a log beside the simulated campaigns that start on its day and have its gaps."""
    today = log.days - 1
    water_m3 = log.water_m3.sum()
    if water_m3 < least_water_m3[today]:
        verdict = "stop"
    elif days_needed is None:
        verdict = "out_of_reach"
    else:
        verdict = "done" if days_needed <= log.days else "go_on"
    return Progress(
        log=log,
        long_term_m3_per_day=_long_term(water_m3, trials, today),
        error_pct=float(trials.error_pct[today]),
        least_water_m3=float(least_water_m3[today]),
        verdict=verdict,  # type: ignore[arg-type]
    )


def _long_term(water_m3: float, trials: Trials, day: int) -> tuple[float, float, float]:
    """The estimate, and the true yields that would make it unusually high and unusually low."""
    seasonal_days = trials.seasonal_days[day]
    if not seasonal_days:
        return np.nan, np.nan, np.nan
    estimate = float(water_m3 / seasonal_days)
    tail = (1 - trials.share_to_hold) / 2
    ends = np.quantile(trials.ratios[:, day], [1 - tail, tail])
    low, high = (estimate / ratio if ratio and estimate else np.nan for ratio in ends.tolist())
    return low, estimate, high
