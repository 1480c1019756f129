"""What the cases of all studies share: their weather, and the figures that they give."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from functools import lru_cache
from typing import Any

import xarray as xr

import sim
import weather

from ..assessment.money import money_figures
from ..errors import ScenarioError
from ..files.keys import keys_of
from ..scenario import Scenario

#: The figures of a run that a study stores for each case.
FIGURES = (
    "hours",
    "water_m3_per_h",
    "power_kw",
    "spill_m3",
    "availability",
    "descents",
    "mean_height_m",
    "peak_tension_n",
    "lowest_safety_factor",
    "overload_hours",
    "creep_life_used",
    "total_cost_usd",
    "levelised_usd_per_year",
    "water_cost_usd_m3",
    "power_cost_usd_kwh",
    "payback_years",
)


def shared_weather(scenario: Scenario, given: xr.Dataset | None) -> xr.Dataset | None:
    """Files are read once for all cases. Simulated weather is quicker to make again than to send."""
    return scenario.load_weather() if given is None and scenario.weather.files else given


def weather_for(scenario: Scenario, overrides: Mapping[str, Any], shared: xr.Dataset | None) -> xr.Dataset:
    """The weather of a changed scenario. It stays as it is when the plant or its height changes."""
    tables = ("estimate.", "weather.") if shared is not None else ("weather.", "design.")
    changes = {key: value for key, value in overrides.items() if key.startswith(tables)}
    if shared is not None and not (scenario.weather.files and changes.keys() - {"weather.seed"}):
        return shared
    changed = scenario.changed(changes) if changes else scenario
    if changed.weather.files:
        return changed.load_weather()
    return _generated(
        weather.Climate(**{each.name: getattr(changed.weather, each.name) for each in fields(weather.Climate)})
    )


def check_keys_act(keys: Iterable[str], scenario: Scenario, shared: xr.Dataset | None) -> None:
    """Refuse to vary a key that this weather does not heed, which would look like a finding of no effect."""
    for_files = {f"weather.{field.name}" for field in fields(weather.Source)}
    for key in keys:
        scenario.value(key)
        if key.startswith(("weather.", "estimate.")) and key not in ("weather.seed", "weather.files"):
            is_for_files = key in for_files or key.startswith("estimate.")
            if is_for_files != bool(scenario.weather.files) or (shared is not None and not scenario.weather.files):
                kind = "weather from files" if is_for_files else "weather that the scenario simulates"
                raise ScenarioError(f"{key} acts only on {kind}, so it would change nothing here. Vary another key.")


def stale_ranges(scenario: Scenario) -> list[str]:
    """Warn of keys that were changed after their ranges were set, since draws come from the ranges."""
    return [
        f"{key} is {value:.4g}, but its draws come from its range of {each.low:.4g} to {each.high:.4g}. To use the "
        f"value, add --set uncertainty.ranges.{key}=none."
        for key, each in scenario.uncertainty.spreads(keys_of(scenario.table_types)).items()
        if (value := scenario.value(key)) is not None
        and key.partition(".")[2] in scenario.given.get(key.partition(".")[0], {})
        and not each.low <= value <= each.high
    ]


def seeds_of(scenario: Scenario, number: int) -> dict[str, int]:
    """The seeds of a numbered case. They are never those of the scenario itself, nor of a study from another seed."""
    return {f"{name}.seed": getattr(scenario, name).seed * 10**7 + 10**6 + number for name in ("weather", "outages")}


def figure_names(scenario: Scenario) -> list[str]:
    return [name for name in FIGURES if scenario.kind.collects_water or not name.startswith(("water", "spill"))] + [
        *scenario.kind.own_figures
    ]


def figures(scenario: Scenario, result: sim.Result) -> dict[str, Any]:
    known = result.summary | money_figures(scenario, result.summary) | scenario.kind.study_figures(scenario, result)
    return {name: known[name] for name in figure_names(scenario)}


def run_case(shared: xr.Dataset | None, scenario: Scenario, overrides: Mapping[str, Any]) -> dict[str, Any]:
    changed = scenario.changed(overrides)
    result = changed.simulate(weather_for(scenario, overrides, shared))
    return figures(changed, result) | {"closed_form": changed.built.exact_output}


@lru_cache(1)
def _generated(climate: weather.Climate) -> xr.Dataset:
    return weather.generate(climate)
