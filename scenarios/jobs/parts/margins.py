"""The load on each part that bears one, the strength that it has left, and the margin between the two.

A margin is the strength after splices and age, over the peak load. It should be at least
`operations.overload_safety_factor`.
"""

from dataclasses import dataclass
from math import inf
from typing import NamedTuple

import numpy as np

import sim
from airhes_model.basics import SECONDS_PER_HOUR, Floats
from airhes_model.practical import (
    GustLoading,
    PracticalDesign,
    PracticalSpec,
    gust_loadings,
    hourly_gust_m_s,
    steady_load_n,
    yearly_load_n,
)
from sim.plants import PracticalAirHES

from ...definition.scenario import Scenario
from ..rounding import rounded_up
from .flown import Flown

_WINDS = 201
_OUTLIER = 2.0


class Peak(NamedTuple):
    """The highest load on a part, by three methods. A method that does not apply gives None."""

    #: The highest gust of the simulation.
    simulated_n: float | None
    #: What the risk model expects once a year, with the winds between the samples.
    yearly_n: float | None
    #: The hourly gust in the worst wind up to the cut-out. It stands in for the storms that a short record lacks.
    design_gust_n: float | None

    @property
    def load_n(self) -> float:
        return max(each or 0.0 for each in self)

    @property
    def expected_n(self) -> float:
        """The peak without the simulation's own."""
        return max(self.yearly_n or 0.0, self.design_gust_n or 0.0)

    @property
    def is_outlier(self) -> bool:
        """Whether the simulated peak is so far above the expected one that a single reading must have caused it."""
        return 0 < _OUTLIER * self.expected_n < self.load_n

    @property
    def method(self) -> str:
        """The name of the field that gives the highest load."""
        loads_n = [each or 0.0 for each in self]
        return self._fields[loads_n.index(self.load_n)]


class TetherMargin(NamedTuple):
    """The one margin that `design`, `run` and the web page lead with."""

    peak: Peak
    #: After splices and age.
    strength_n: float
    least: float

    @property
    def margin(self) -> float:
        return self.strength_n / self.peak.load_n

    @property
    def is_too_small(self) -> bool:
        return self.margin < self.least


@dataclass(frozen=True)
class Part:
    """A row of the sheet."""

    name: str
    #: In the mean wind of its operating hours, and in the worst steady wind up to the cut-out.
    working_load_n: float
    highest_steady_load_n: float
    peak: Peak
    #: As it is ordered, and after splices and age.
    new_strength_n: float
    strength_n: float
    #: Whether no strength was given, so that these are the ones to ask for.
    is_to_ask_for: bool

    @property
    def margin(self) -> float:
        return self.strength_n / self.peak.load_n if self.peak.load_n else inf


def is_flying_practical(scenario: Scenario) -> bool:
    """Whether the plant has the parts that a sheet lists."""
    return scenario.is_practical and scenario.plant.tether_length_m > 0


def spec_and_design(scenario: Scenario) -> tuple[PracticalSpec, PracticalDesign]:
    built = scenario.built
    assert isinstance(built, PracticalAirHES)
    return built.practical, built.design


def tether_margin(scenario: Scenario, result: sim.Result | None) -> TetherMargin:
    """The tether's margin in a run; with no run, in the design gust."""
    spec, design = spec_and_design(scenario)
    simulated_n = result.figures.peak_tension_n if result and spec.risk.simulated_peak else None
    yearly_n = result.risk.yearly_peak_tension_n if result and result.risk else None
    design_gust_n = None
    if result is None or _needs_design_gust(scenario, result):
        loading = up_to_cut_out(scenario, spec.real.constants.air_density_kg_m3)["tether"]
        design_gust_n = _in_hourly_gust_n(scenario, loading)
    peak = Peak(simulated_n or None, yearly_n or None, design_gust_n)
    strength_n = design.tether_strength_n * spec.risk.strength_left
    return TetherMargin(peak, strength_n, scenario.operations.overload_safety_factor)


def parts_of(scenario: Scenario, result: sim.Result, flown: Flown, foot_load_n: float) -> list[Part]:
    """Every part that bears a load. `foot_load_n` is the tether's pull on the ground in the working wind.

    Anchor and winch take the tether's peak: the tension is less at the foot only by the weight of the hanging hose, and
    a plant that is hauled down in a storm has ever less of that.
    """
    spec, design = spec_and_design(scenario)
    offered = scenario.parts
    least = scenario.operations.overload_safety_factor
    left = spec.risk.strength_left
    steady = up_to_cut_out(scenario, flown.density_kg_m3)
    working = _loadings(scenario, flown.working_wind_m_s, scenario.working_height_m, flown.density_kg_m3)
    working_n = {name: float(steady_load_n(each, spec.risk.dynamic_factor)) for name, each in working.items()}
    steady_n = {name: float(steady_load_n(each, spec.risk.dynamic_factor).max()) for name, each in steady.items()}
    peaks = _peaks_aloft(scenario, result, flown, steady) | {"tether": tether_margin(scenario, result).peak}

    def part(name: str, carries: str, new_n: float | None, share_left: float, at_least_n: float = 0.0) -> Part:
        """A part that `carries` the load of one of the loadings. With no `new_n`, it gets the strength to ask for."""
        peak = peaks[carries]
        is_on_ground = name in ("anchor", "winch")
        strength_n = new_n or max(rounded_up(least * peak.load_n / share_left, 2), at_least_n)
        load_n = foot_load_n if is_on_ground else working_n[carries]
        return Part(name, load_n, steady_n[carries], peak, strength_n, share_left * strength_n, new_n is None)

    # An anchor that holds a new tether's breaking load is never the first to fail.
    parts = [
        part("tether", "tether", design.tether_strength_n, left),
        part("anchor", "tether", offered.anchor_strength_n, 1.0, at_least_n=rounded_up(design.tether_strength_n, 2)),
        part("winch", "tether", offered.winch_strength_n, 1.0),
    ]
    if design.balloon_volume_m3:
        at_its_limit_n = float(working["envelope"].tension_n(spec.risk.envelope_limit_m_s))
        parts.append(part("envelope", "envelope", at_its_limit_n, 1.0))
    parts.append(part("mesh_rigging", "mesh", offered.rigging_strength_n, left))
    if scenario.plant.kite_area_m2:
        parts.append(part("kite_bridle", "kite", offered.bridle_strength_n, left))
    return parts


def _peaks_aloft(
    scenario: Scenario, result: sim.Result, flown: Flown, steady: dict[str, GustLoading]
) -> dict[str, Peak]:
    """The peak on the envelope, the mesh and the kite, by the same three methods as the tether's."""
    loadings = _loadings(scenario, flown.wind_m_s, flown.height_m, flown.density_kg_m3)
    # As in the risk model, the plant is taken to be down above its cut-out.
    seconds_per_year = SECONDS_PER_HOUR * flown.hours_per_year * (flown.wind_m_s <= scenario.control.vd_m_s)
    peaks = {}
    for name in ("envelope", "mesh", "kite"):
        loading = loadings[name]
        simulated_n = (
            float(loading.tension_n(flown.gust_m_s).max(initial=0.0)) if scenario.risk.simulated_peak else None
        )
        design_gust_n = _in_hourly_gust_n(scenario, steady[name]) if _needs_design_gust(scenario, result) else None
        peaks[name] = Peak(simulated_n or None, yearly_load_n(loading, seconds_per_year) or None, design_gust_n)
    return peaks


def _loadings(scenario: Scenario, wind_m_s: Floats, height_m: Floats, density_kg_m3: float) -> dict[str, GustLoading]:
    """The envelope's limit is a gust, so its load is the wind's alone: its buoyancy would hide a large one's margin."""
    loadings = gust_loadings(*spec_and_design(scenario), wind_m_s, height_m, density_kg_m3)
    return loadings | {"envelope": loadings["envelope"]._replace(still_lift_n=0.0)}


def _needs_design_gust(scenario: Scenario, result: sim.Result) -> bool:
    """Whether the plant never flew, the weather has only part of a year, or its own peak is not to count."""
    figures = result.figures
    return bool(figures.missing_months) or not figures.peak_tension_n or not scenario.risk.simulated_peak


def up_to_cut_out(scenario: Scenario, density_kg_m3: float) -> dict[str, GustLoading]:
    """The loadings in all winds up to the cut-out, with that in which reefing starts, where a load may peak."""
    control = scenario.control
    reefing_m_s = min(control.vs_m_s or control.vd_m_s, control.vd_m_s)
    winds = np.append(np.linspace(0, control.vd_m_s, _WINDS), reefing_m_s)
    return _loadings(scenario, winds, scenario.working_height_m, density_kg_m3)


def _in_hourly_gust_n(scenario: Scenario, loading: GustLoading) -> float:
    gust_m_s = hourly_gust_m_s(loading.wind_m_s, scenario.working_height_m, scenario.risk.turbulence)
    return float(loading.tension_n(gust_m_s).max())
