"""Checks that ship with the package: the published tables, and the simulation against the closed form."""

from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from airhes_model.averaging import PAPER_SCALE, weibull_density, whole_winds
from airhes_model.sizing import design_trim

from .files.keys import keys_of
from .files.layers import bundled
from .scenario import Scenario, load
from .schema import TABLES
from .statistics import mean_interval

#: A published figure is met within this share, or within one unit of its last printed digit.
PUBLISHED_TOLERANCE = 0.002
#: The related plants' papers round as they go.
RELATED_TOLERANCE = 0.01
SIMULATION_TOLERANCE = 0.01
SIMULATED_PRESETS = ("pilot-3", "kite-3", "km2-7", "aerial-turbine")
_FIGURES = ("exact", "simulated", "low", "high")


class Figure(NamedTuple):
    name: str
    printed: str
    computed: float
    #: What puts a known misprint right.
    correction: float = 1.0


def validate(
    overrides: Mapping[str, Any] | None = None,
    *,
    years: int = 100,
    seeds: int = 5,
    progress: Callable[[float], None] | None = None,
) -> dict[str, Any]:
    """Run every check. `overrides` apply to each preset that has their keys, to show what a change would break."""
    overrides, published = dict(overrides or {}), bundled("published_figures.toml")
    designs = [
        _judged(name, _design_figures(_load(name, overrides), printed, published["misprints"].get(name)))
        for name, printed in published["designs"].items()
    ]
    sweeps = [
        _judged(name, _sweep_figures(_load(name, overrides), printed)) for name, printed in published["sweeps"].items()
    ]
    related = list(_related_checks(overrides))
    simulations = _simulations(overrides, years, seeds, progress)
    return {
        "passed": all(check["passed"] for check in designs + sweeps + related + simulations),
        "designs": designs,
        "sweeps": sweeps,
        "related": related,
        "simulations": simulations,
    }


def published_against_simulated(
    overrides: Mapping[str, Any], progress: Callable[[float], None] | None = None
) -> list[dict[str, Any]]:
    """Each published design with every effect on, in its own design climate."""
    rows, names = [], list(bundled("published_figures.toml")["designs"])
    for name in names:
        scenario = load(name, {"weather.years": 10, **overrides})
        record = scenario.load_weather()
        summary, steps = scenario.simulate(record).summary, scenario.bridge(record)
        change = np.diff([step["water_m3_per_h"] for step in steps])
        rows.append(
            {
                "name": name,
                "published_m3_per_h": steps[0]["water_m3_per_h"],
                **{key: summary[key] for key in ("water_m3_per_h", "availability", "lowest_safety_factor")},
                "largest_loss": steps[1 + int(np.argmin(change))]["step"],
            }
        )
        if progress:
            progress(len(rows) / len(names))
    return rows


def _load(name: str, overrides: Mapping[str, Any]) -> Scenario:
    """Without the overrides that only other kinds of plant have."""
    scenario = load(name)
    foreign = {key for types in TABLES.values() for key in keys_of(types)} - keys_of(scenario.table_types).keys()
    return scenario.changed({key: value for key, value in overrides.items() if key not in foreign})


def _related_checks(overrides: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    related = bundled("related_figures.toml")
    table = related["table"]
    columns = [
        {
            "preset": table["preset"],
            "set": {table["key"]: value},
            "figures": {name: text for name, row in table["figures"].items() if (text := row.split()[column]) != "-"},
            "units": table["units"],
        }
        for column, value in enumerate(table["values"])
    ]
    for case in related["cases"] + columns:
        changes, units = case.get("set", {}), case.get("units", {})
        design = _load(case["preset"], {**overrides, **changes}).closed_form()
        figures = (Figure(name, text, design[name] / units.get(name, 1)) for name, text in case["figures"].items())
        yield _judged(case["preset"], figures, RELATED_TOLERANCE) | {"set": changes}


def _judged(preset: str, figures: Iterator[Figure], tolerance: float = PUBLISHED_TOLERANCE) -> dict[str, Any]:
    errors, misses = [], []
    for name, printed, computed, correction in figures:
        expected, last_digit = float(printed) * correction, 10.0 ** int(Decimal(printed).as_tuple().exponent)
        errors.append(abs(computed - expected) / max(tolerance * abs(expected), last_digit * (1 + 1e-6)))
        if not errors[-1] <= 1:
            misses.append({"figure": name, "published": expected, "computed": computed})
    return {
        "preset": preset,
        "passed": not misses,
        "figures": len(errors),
        "share_of_tolerance_used": max(errors),
        "misses": misses,
    }


def _design_figures(scenario: Scenario, printed: dict[str, str], misprint: dict[str, Any] | None) -> Iterator[Figure]:
    design = scenario.closed_form()
    for name, text in printed.items():
        correction = (
            (misprint["right"] / misprint["printed"]) ** misprint["flow_exponents"].get(name, 0) if misprint else 1.0
        )
        yield Figure(name, text, design[name], correction)


def _sweep_figures(scenario: Scenario, printed: dict[str, Any]) -> Iterator[Figure]:
    spec = scenario.built.spec
    winds, _ = whole_winds(spec)
    setting = design_trim(spec, winds)
    force = np.hypot(setting.drag_n_m2, setting.lift_n_m2)
    efficiency_pct = 100 * spec.plant.material.efficiency(setting.angle_deg)
    density = (
        winds
        * np.sin(np.radians(setting.angle_deg))
        * efficiency_pct
        * weibull_density(winds, PAPER_SCALE * spec.basis.mean_wind_m_s)
    )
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
    overrides: dict[str, Any], years: int, seeds: int, progress: Callable[[float], None] | None
) -> list[dict[str, Any]]:
    """Ideal runs against the exact integral.

    Hours depend on each other, so the interval comes from the means of whole years, which are as good as independent.
    """
    yearly: dict[str, list[float]] = {name: [] for name in SIMULATED_PRESETS}
    scenarios = {}
    for seed in range(1, seeds + 1):
        records: dict[str, xr.Dataset] = {}
        for name in SIMULATED_PRESETS:
            scenario = scenarios[name] = _load(name, overrides | {"weather.years": years, "weather.seed": seed}).ideal()
            if (climate := repr(scenario.weather)) not in records:
                records[climate] = scenario.load_weather().sel(height=[scenario.working_height_m], method="nearest")
            yearly[name] += scenario.simulate(records[climate]).totals("year")[scenario.built.product].tolist()
        if progress:
            progress(seed / seeds)
    checks = []
    for name, means in yearly.items():
        exact, unit = scenarios[name].built.exact_output, scenarios[name].built.product.partition("_")[2]
        mean, low, high = mean_interval(np.array(means))
        error = mean / exact - 1 if exact else np.nan
        checks.append(
            {
                "preset": name,
                "passed": bool(abs(error) <= SIMULATION_TOLERANCE),
                "years": len(means),
                "unit": unit,
                **{f"{which}_{unit}": each for which, each in zip(_FIGURES, (exact, mean, low, high), strict=True)},
                "error_pct": 100 * error,
            }
        )
    return checks
