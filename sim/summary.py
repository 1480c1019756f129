"""The totals of a run, exact over its part-steps."""

from collections import Counter, defaultdict
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np

from airhes_model import creep_life_years
from airhes_model.basics import Floats
from weather.dataset import Array

from .engine.atmosphere import MS_PER_HOUR
from .engine.gas import leak_per_h
from .engine.log import Ledger, Log
from .engine.plant import RATES, Plant
from .engine.setup import Setup
from .engine.state import MODES, OPERATING
from .months import Months

HOURS_PER_YEAR = 8760


@dataclass(frozen=True)
class Figures:
    """Totals of the record, and rates in which each calendar month weighs as it does in a year.

    Missing weather is left out, and a ratio with nothing to divide by is None.
    """

    hours: float
    missing_hours: float
    catch_m3: float
    water_m3: float
    spill_m3: float
    ice_m3: float
    energy_kwh: float
    water_m3_per_h: float
    power_kw: float
    winch_energy_kwh: float
    gas_lost_m3: float
    availability: float
    production_availability: float | None
    descents: int
    mode_hours: dict[str, float]
    downtime_hours: dict[str, float]
    mean_height_m: float | None
    peak_tension_n: float
    design_tension_n: float
    tether_strength_n: float
    lowest_safety_factor: float | None
    hours_above_design_tension: float
    overload_hours: float
    creep_life_used: float
    #: What a year of 8,760 h has of each output, and of `descents`, `winch_energy_kwh`, `gas_lost_m3` and
    #: `creep_life_used`.
    per_year: dict[str, float]
    #: The calendar months, 1 to 12, that the weather lacks. Rates and `per_year` take them to be like the rest.
    missing_months: list[int]
    #: What in the weather is only estimated, if anything is.
    estimate: str | None
    #: The totals of outputs that only this kind of plant has.
    own: dict[str, float]

    @classmethod
    def from_summary(cls, summary: dict[str, Any], **more: Any) -> Self:
        own = summary | more
        return cls(**{field.name: own.pop(field.name) for field in fields(cls)[:-1]}, own=own)

    def summary(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "own"} | self.own

    def rate(self, product: str) -> float:
        """The mean of `water_m3_per_h`, `power_kw` or another output."""
        return getattr(self, product) if hasattr(self, product) else self.per_year[total_name(product)] / HOURS_PER_YEAR


def total_name(rate: str) -> str:
    """The name of a rate's sum over time."""
    return "energy_kwh" if rate == "power_kw" else rate.removesuffix("_per_h").replace("_kw", "_kwh")


def months_of(log: Log) -> Months:
    """The calendar months that a run met."""
    clocks_ms, times_ms = log.stretches()
    lengths_ms = np.diff(clocks_ms, append=clocks_ms[:1] + log.known_ms)
    return Months.of(log.stamps_ms, int(log.stamps_ms[0]) + log.elapsed_ms, times_ms, lengths_ms)


class Totals:
    """The sums over one plant's ledgers, which are added one at a time."""

    def __init__(self, simulation: Setup, log: Log, months: Months) -> None:
        self.simulation = simulation
        self.stamps_ms = log.stamps_ms
        self.first_row = log.first_row
        self.months = months
        self.by_mode = np.zeros(len(MODES))
        #: Hours on the ground, by the code of their cause.
        self.by_cause: defaultdict[int, float] = defaultdict(float)
        self.outputs = dict.fromkeys(RATES)
        self.sums = Counter[str]()
        #: The same sums, with each calendar month weighing as it does in a year.
        self.weighted = Counter[str]()
        self.peak_n = 0.0

    def add(self, ledger: Ledger) -> None:
        plant = self.simulation.plant
        hours = ledger.hours
        peaks_n = ledger.states["peak_tension_n"]
        working_h = hours * (ledger.mode == OPERATING)
        idle = np.flatnonzero(ledger.mode != OPERATING)
        self.by_mode += np.bincount(ledger.mode[idle], hours[idle], len(MODES))
        self.by_mode[OPERATING] += working_h.sum()
        for code, cause_h in enumerate(np.bincount(ledger.cause[idle], hours[idle]).tolist()):
            self.by_cause[code] += cause_h
        self.outputs |= dict.fromkeys(ledger.outputs)
        self.peak_n = max(self.peak_n, float(peaks_n.max()))

        amounts = _amounts(plant, ledger, 1.0)
        self.sums.update(amounts)
        if not self.months.is_even:
            starts = self.stamps_ms[ledger.row - self.first_row].view("datetime64[ms]")
            amounts = _amounts(plant, ledger, self.months.weights_at(starts))
        self.weighted.update(amounts)
        overload_n = plant.rig.strength_n / self.simulation.operations.overload_safety_factor
        self.sums.update(
            {
                "height": _dot(ledger.states["height_m"], working_h),
                "above_design": hours[peaks_n > plant.rig.design_tension_n].sum(),
                "overload": hours[peaks_n > overload_n].sum(),
            }
        )


def summarise(simulation: Setup, log: Log, months: Months, estimate: str | None) -> Figures:
    """The figures of a plant whose log has its ledgers."""
    totals = Totals(simulation, log, months)
    for ledger in log.ledgers:
        totals.add(ledger)
    return figures_of(totals, log, estimate)


def figures_of(added: Totals, log: Log, estimate: str | None) -> Figures:
    """The figures of a plant whose ledgers have been added up."""
    simulation = added.simulation
    plant = simulation.plant
    rig = plant.rig
    months = added.months
    by_mode = added.by_mode
    sums = added.sums
    weighted = added.weighted
    peak_n = added.peak_n
    known_h = log.known_ms / MS_PER_HOUR
    downtime = {log.causes.names[code]: hours for code, hours in added.by_cause.items() if code and hours}
    winching_h = float(by_mode[MODES.index("launching")] + by_mode[MODES.index("descending")])
    if winching_h:
        downtime["winching"] = winching_h
    descents = log.times_at(np.array([event[0] for event in log.events if event[1] == "descend"], np.int64))
    leaking_per_h = leak_per_h(simulation.outages) if simulation.effects.outages else 0.0

    def totals(of: Counter[str]) -> dict[str, float]:
        return {total_name(name): float(of[name]) for name in added.outputs} | {
            "winch_energy_kwh": float(of["winch"]),
            "gas_lost_m3": float(rig.gas_volume_m3 * leaking_per_h * of["gas"]) + log.vented_m3,
            "creep_life_used": float(of["creep"]) / HOURS_PER_YEAR,
        }

    as_years = totals(weighted) | {"descents": float(months.weights_at(descents).sum())}
    return Figures.from_summary(
        totals(sums),
        hours=known_h,
        missing_hours=(log.elapsed_ms - log.known_ms) / MS_PER_HOUR,
        water_m3_per_h=_ratio(weighted["water_m3_per_h"], known_h),
        power_kw=_ratio(weighted["power_kw"], known_h),
        availability=_ratio(weighted["working"], weighted["hours"]),
        production_availability=_ratio(weighted[plant.product], weighted["possible"]),
        descents=len(descents),
        mode_hours=dict(zip(MODES, by_mode.tolist(), strict=True)),
        downtime_hours=dict(sorted(downtime.items(), key=lambda item: -item[1])),
        mean_height_m=_ratio(sums["height"], by_mode[OPERATING]),
        peak_tension_n=peak_n,
        design_tension_n=rig.design_tension_n,
        tether_strength_n=rig.strength_n,
        lowest_safety_factor=_ratio(rig.strength_n, peak_n),
        hours_above_design_tension=float(sums["above_design"]),
        overload_hours=float(sums["overload"]),
        per_year={name: total * HOURS_PER_YEAR / known_h if known_h else 0.0 for name, total in as_years.items()},
        missing_months=months.missing,
        estimate=estimate,
    )


def _amounts(plant: Plant, ledger: Ledger, weights: Floats) -> dict[str, float]:
    """The sums over one chunk that a yearly figure is made from. Each part-step counts by its weight."""
    rig = plant.rig
    hours = ledger.hours * weights
    working_h = hours * (ledger.mode == OPERATING)
    steady_n = ledger.states["tension_n"]
    if rig.perils:  # A load that breaks it is a loss, and in a wind above its limit it is taken to be down.
        steady_n = np.minimum(steady_n, rig.strength_n * rig.perils.risk.strength_left) * (working_h > 0)
    wear = 1 / creep_life_years(steady_n / (rig.fibre_section_m2 * 1e9)) if rig.fibre_section_m2 else 0.0
    return {name: _dot(rate, working_h) for name, rate in ledger.outputs.items()} | {
        "hours": float(hours.sum()),
        "working": float(working_h.sum()),
        "possible": _dot(ledger.outputs[plant.product], hours),
        "winch": float(np.sum(ledger.winch_kwh * weights)),
        "gas": _dot(ledger.states["gas_fraction"], hours),
        "creep": _dot(wear * (steady_n > 0), hours),
    }


def water_by_day(log: Log) -> tuple[Array, Array, Array]:
    """The UTC days that have weather, their water and their known hours. A sample counts in the day of its start."""
    days = log.stamps_ms // (24 * MS_PER_HOUR)
    first_day = days[0]
    days = days - first_day
    water_m3, hours = np.zeros((2, days[-1] + 1))
    for ledger in log.ledgers:
        day = days[ledger.row - log.first_row]
        made_m3 = ledger.outputs.get("water_m3_per_h", 0.0) * ledger.hours * (ledger.mode == OPERATING)
        for total, amounts in ((water_m3, made_m3), (hours, ledger.hours)):
            total[day[0] : day[-1] + 1] += np.bincount(day - day[0], amounts)
    known = np.flatnonzero(hours > 0)
    return (first_day + known).astype("datetime64[D]"), water_m3[known], hours[known]


def _dot(values: Array, weights: Array) -> float:
    """Not through BLAS, whose threads would make the last digits depend on the machine's cores."""
    return float(np.einsum("i,i", values, weights))


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
