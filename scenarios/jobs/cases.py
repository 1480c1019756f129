"""What the cases of all studies share: their weather, and the figures that they give."""

from collections.abc import Iterable, Mapping
from dataclasses import fields
from functools import lru_cache

import xarray as xr

import sim
import weather
from airhes_model.tank import days_served, demand_and_tank
from sim.result import daily_water
from sim.summary import Figures
from weather.reading import reestimated
from weather.record_estimates import has_fixed_estimates

from ..compute.json_data import Json
from ..definition.keys import keys_of
from ..definition.scenario import Scenario
from ..definition.uncertainty import Spread
from ..definition.unused_keys import first_unused_message
from ..errors import ScenarioError
from .money import has_demand, money_of
from .outcome import Numbers
from .plant_figures import served_load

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
#: And those where a demand is given.
SUPPLY_FIGURES = ("delivered_cost_usd_m3", "share_of_days_served")


def shared_weather(scenario: Scenario, given: xr.Dataset | None) -> xr.Dataset | None:
    """Files are read once for all cases. Simulated weather is quicker to make again than to send."""
    return scenario.load_weather() if given is None and scenario.weather.has_record else given


def weather_for(scenario: Scenario, overrides: Mapping[str, object], shared: xr.Dataset | None) -> xr.Dataset:
    """The weather of a changed scenario. It stays as it is when the plant or its height changes."""
    tables = ("estimate.", "weather.") if shared is not None else ("weather.", "design.")
    changes = {key: value for key, value in overrides.items() if key.startswith(tables)}
    if shared is not None and not (scenario.weather.has_record and changes.keys() - {"weather.seed"}):
        return shared
    changed = scenario.changed(changes) if changes else scenario
    is_scaled = changes.keys() <= {"weather.seed", "estimate.in_cloud_lwc_g_m3"} and scenario.kind.collects_water
    if is_scaled and shared is not None and "estimated_with" in shared.attrs:
        return reestimated(shared, changed.estimate)  # So no worker needs the cache or the service.
    if changed.weather.has_record:
        return changed.load_weather()
    return _generated(
        weather.Climate(**{each.name: getattr(changed.weather, each.name) for each in fields(weather.Climate)})
    )


def check_keys_act(keys: Iterable[str], scenario: Scenario, shared: xr.Dataset | None) -> None:
    """Refuse to vary a key that this plant or weather does not heed, which would look like a finding of no effect."""
    keys = list(keys)
    idle = first_unused_message(keys, scenario)
    if idle:
        raise ScenarioError(f"{idle} Varying it would change nothing.")
    for_files = {f"weather.{field.name}" for field in fields(weather.Source)}
    has_record = scenario.weather.has_record
    for key in keys:
        scenario.value(key)
        if key.startswith(("weather.", "estimate.")) and key not in ("weather.seed", "weather.files"):
            is_for_files = key in for_files or key.startswith("estimate.")
            if is_for_files != has_record or (shared is not None and not has_record):
                kind = "weather from files" if is_for_files else "weather that the scenario simulates"
                raise ScenarioError(f"{key} acts only on {kind}, so it would change nothing here. Vary another key.")
        if key.startswith("estimate.") and shared is not None and has_fixed_estimates(shared):
            is_scaled = key == "estimate.in_cloud_lwc_g_m3" and "estimated_with" in shared.attrs
            if not is_scaled:
                raise ScenarioError(
                    f"this prepared site keeps the weather that it was saved with, so {key} would change nothing. "
                    "Give the files themselves, or prepare the site again."
                )


def stale_ranges(scenario: Scenario) -> dict[str, Spread]:
    """The ranges of keys that were since changed to lie outside them. Draws come from the ranges."""
    return {
        key: each
        for key, each in scenario.uncertainty.spreads(keys_of(scenario.table_types)).items()
        if (value := scenario.value(key)) is not None
        and key.partition(".")[2] in scenario.given.get(key.partition(".")[0], {})
        and not each.low <= value <= each.high
    }


def seeds_of(scenario: Scenario, number: int) -> dict[str, int]:
    """The seeds of a numbered case. They are never those of the scenario itself, nor of a study from another seed."""
    return {f"{name}.seed": getattr(scenario, name).seed * 10**7 + 10**6 + number for name in ("weather", "outages")}


def cost_key(product: str) -> str:
    """The levelised cost of a plant's product."""
    return "power_cost_usd_kwh" if product == "power_kw" else "water_cost_usd_m3"


def creep_over_life(scenario: Scenario, run: Figures) -> float:
    """The share of the fibre's creep life that the plant's life would use."""
    return run.per_year["creep_life_used"] * scenario.prices.lifetime_years


def figure_names(scenario: Scenario) -> list[str]:
    names = [name for name in FIGURES if scenario.kind.collects_water or not name.startswith(("water", "spill"))]
    names += ["losses_per_year"] * scenario.is_practical
    names += SUPPLY_FIGURES * has_demand(scenario)
    return names + ["share_of_load_met"] * bool(scenario.store)


def figures(scenario: Scenario, result: sim.Result) -> Numbers:
    known = result.summary | vars(money_of(scenario, result))
    known["losses_per_year"] = result.risk.losses_per_year if result.risk else 0.0
    if has_demand(scenario):
        (water_m3, hours) = daily_water(result)
        (demand, tank_m3) = demand_and_tank(scenario.supply, 0.0)
        known["share_of_days_served"] = float(days_served(water_m3 - demand * hours / 24, tank_m3).mean())
    known |= served_load(scenario.store, result.series) if scenario.store else {}
    return {name: known[name] for name in figure_names(scenario)}


def run_case(shared: xr.Dataset | None, scenario: Scenario, overrides: Mapping[str, object]) -> Json:
    changed = scenario.changed(overrides)
    result = changed.simulate(weather_for(scenario, overrides, shared))
    found = figures(changed, result) | {"closed_form": changed.built.exact_output}
    return {"figures": found, "missing_months": result.months.missing}


@lru_cache(1)
def _generated(climate: weather.Climate) -> xr.Dataset:
    return weather.generate(climate)
