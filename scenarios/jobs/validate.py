"""Checks that ship with the package: the published tables, and the simulation against the closed form."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np
import xarray as xr

from airhes_model.airhes import PAPER_SCALE, design_trim, whole_winds
from airhes_model.wind import weibull_density

from ..compute.runner import check_count
from ..definition.keys import Data, keys_of
from ..definition.layers import bundled
from ..definition.loading import load
from ..definition.scenario import Scenario
from ..definition.schema import TABLES
from .statistics import mean_interval

#: A published figure is met within this share, or within one unit of its last printed digit.
PUBLISHED_TOLERANCE = 0.002
#: The related plants' papers round as they go.
RELATED_TOLERANCE = 0.01
SIMULATION_TOLERANCE = 0.01
SIMULATED_PRESETS = ("pilot-3", "kite-3", "km2-7", "aerial-turbine")


class Figure(NamedTuple):
    """A figure as a paper prints it, beside the computed one."""

    name: str
    printed: str
    computed: float
    #: The factor that corrects a known misprint.
    correction: float = 1.0


@dataclass(frozen=True)
class Check:
    """A preset against the figures that were published for it."""

    preset: str
    figures: int
    share_of_tolerance_used: float
    #: The name, the published value and the computed one of each figure that is missed.
    misses: list[tuple[str, float, float]]
    changes: Data | None = None


@dataclass(frozen=True)
class Convergence:
    """The mean yield of an ideal plant in simulated weather, beside the exact integral that it should reach."""

    preset: str
    product: str
    years: int
    exact: float
    #: The mean, and the ends of its 95 % interval.
    simulated: tuple[float, float, float]

    @property
    def error(self) -> float:
        return self.simulated[0] / self.exact - 1 if self.exact else np.nan

    @property
    def passed(self) -> bool:
        return bool(abs(self.error) <= SIMULATION_TOLERANCE)


@dataclass(frozen=True)
class Validation:
    """The outcome of `validate`."""

    #: For `designs`, wind `sweeps` and `related` plants.
    published: dict[str, list[Check]]
    simulations: list[Convergence]

    @property
    def passed(self) -> bool:
        is_missed = any(check.misses for checks in self.published.values() for check in checks)
        return not is_missed and all(each.passed for each in self.simulations)


@dataclass(frozen=True)
class DesignRun:
    """A published design with every effect on, in its own design climate."""

    name: str
    published_m3_per_h: float
    water_m3_per_h: float
    availability: float
    lowest_safety_factor: float | None
    largest_loss: str


def validate(
    overrides: Mapping[str, object] | None = None,
    *,
    years: int = 100,
    seeds: int = 5,
    progress: Callable[[float], None] | None = None,
) -> Validation:
    """Check the model against the published tables and the closed form, as ``airhes validate`` does.

    A published figure must be met within 0.2 % (1 % for the related plants), or within its last printed digit. An ideal
    plant in simulated weather must come within 1 % of the exact integral.

    Parameters
    ----------
    overrides : dict, optional
        Keys to change in each preset that has them, to see what a change would break.
    years : int, default 100
        The length of each simulation.
    seeds : int, default 5
        The number of simulations of each preset.
    progress : callable, optional
        Called with the share of the work that is done.

    Returns
    -------
    dict
        The summary that ``--json`` prints.
    """
    check_count(min(years, seeds), "years or seeds")
    overrides = dict(overrides or {})
    published = bundled("published_figures.toml")
    designs = [
        _check(name, _design_figures(_load(name, overrides), printed, published["misprints"].get(name)))
        for name, printed in published["designs"].items()
    ]
    sweeps = [
        _check(name, _sweep_figures(_load(name, overrides), printed)) for name, printed in published["sweeps"].items()
    ]
    checks = {"designs": designs, "sweeps": sweeps, "related": list(_related_checks(overrides))}
    return Validation(checks, _simulations(overrides, years, seeds, progress))


def fly_published(overrides: Mapping[str, object], progress: Callable[[float], None] | None = None) -> list[DesignRun]:
    """Simulate each published design with every effect on, and find its largest yield loss."""
    rows = []
    names = list(bundled("published_figures.toml")["designs"])
    for name in names:
        scenario = load(name, {"weather.years": 10, **overrides})
        record = scenario.load_weather()
        run = scenario.simulate(record).figures
        steps = scenario.bridge(record)
        waters = [step["water_m3_per_h"] for step in steps]
        loss = steps[1 + int(np.argmin(np.diff(waters)))]["step"]
        rows.append(DesignRun(name, waters[0], run.water_m3_per_h, run.availability, run.lowest_safety_factor, loss))
        if progress:
            progress(len(rows) / len(names))
    return rows


def _load(name: str, overrides: Mapping[str, object]) -> Scenario:
    """Load a preset with the overrides that its kind of plant has."""
    scenario = load(name)
    foreign = {key for types in TABLES.values() for key in keys_of(types)} - keys_of(scenario.table_types).keys()
    return scenario.changed({key: value for key, value in overrides.items() if key not in foreign})


def _related_checks(overrides: Mapping[str, object]) -> Iterator[Check]:
    """Check the figures in the related plants' papers: single cases, and each column of one table."""
    related = bundled("related_figures.toml")
    table = related["table"]
    columns = []
    for column, value in enumerate(table["values"]):
        cells = {name: row.split()[column] for name, row in table["figures"].items()}
        printed = {name: text for name, text in cells.items() if text != "-"}
        columns.append(
            {"preset": table["preset"], "set": {table["key"]: value}, "figures": printed, "units": table["units"]}
        )
    for case in related["cases"] + columns:
        changes = case.get("set", {})
        units = case.get("units", {})
        design = _load(case["preset"], {**overrides, **changes}).closed_form()
        figures = (Figure(name, text, design[name] / units.get(name, 1)) for name, text in case["figures"].items())
        yield replace(_check(case["preset"], figures, RELATED_TOLERANCE), changes=changes)


def _check(preset: str, figures: Iterator[Figure], tolerance: float = PUBLISHED_TOLERANCE) -> Check:
    """Compare a preset's figures with the printed ones."""
    errors = []
    misses = []
    for name, printed, computed, correction in figures:
        expected = float(printed) * correction
        last_digit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
        errors.append(abs(computed - expected) / max(tolerance * abs(expected), last_digit * (1 + 1e-6)))
        if not errors[-1] <= 1:
            misses.append((name, expected, computed))
    return Check(preset, len(errors), max(errors), misses)


def _design_figures(scenario: Scenario, printed: dict[str, str], misprint: Data | None) -> Iterator[Figure]:
    design = scenario.closed_form()
    for name, text in printed.items():
        correction = 1.0
        if misprint:  # The paper carried a wrong flow into each figure that depends on it.
            correction = (misprint["right"] / misprint["printed"]) ** misprint["flow_exponents"].get(name, 0)
        yield Figure(name, text, design[name], correction)


def _sweep_figures(scenario: Scenario, printed: Data) -> Iterator[Figure]:
    """The columns of a published table by wind speed."""
    spec = scenario.built.spec
    winds, _ = whole_winds(spec)
    setting = design_trim(spec, winds)
    force = np.hypot(setting.drag_n_m2, setting.lift_n_m2)
    efficiency_pct = 100 * spec.plant.material.efficiency(setting.angle_deg)
    chance = weibull_density(winds, PAPER_SCALE * spec.basis.mean_wind_m_s)
    density = winds * np.sin(np.radians(setting.angle_deg)) * efficiency_pct * chance
    columns = {
        "angle_deg": np.broadcast_to(setting.angle_deg, len(winds)),
        "force_n_m2": np.maximum.accumulate(force) if printed["force_is_running_maximum"] else force,
        "flow_density": density,
        "cumulative_flow_density": np.cumsum(density),
    }
    for name, values in columns.items():
        for wind, text in enumerate(printed[name].split()):
            yield Figure(f"{name} at {wind} m/s", text, float(values[wind]) if wind < len(values) else np.nan)


def _simulations(
    overrides: Data, years: int, seeds: int, progress: Callable[[float], None] | None
) -> list[Convergence]:
    """Run the ideal presets. Hours are correlated, so each interval comes from the yearly means."""
    yearly: dict[str, list[float]] = {name: [] for name in SIMULATED_PRESETS}
    scenarios = {}
    for seed in range(1, seeds + 1):
        records: dict[str, xr.Dataset] = {}
        for name in SIMULATED_PRESETS:
            scenario = _load(name, overrides | {"weather.years": years, "weather.seed": seed}).ideal()
            scenarios[name] = scenario
            climate = repr(scenario.weather)
            if climate not in records:
                records[climate] = scenario.load_weather().sel(height=[scenario.working_height_m], method="nearest")
            yearly[name] += scenario.simulate(records[climate]).totals("year")[scenario.built.product].tolist()
        if progress:
            progress(seed / seeds)
    built = {name: scenario.built for name, scenario in scenarios.items()}
    return [
        Convergence(name, built[name].product, len(means), built[name].exact_output, mean_interval(np.array(means)))
        for name, means in yearly.items()
    ]
