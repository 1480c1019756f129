"""Looking at weather files, and fitting the generator to them."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace

import xarray as xr

import weather
from weather.dataset import place_of
from weather.prepared_site import as_site

from ..compute.json_data import Json
from ..definition.keys import Data
from ..definition.loading import load
from ..definition.scenario import Scenario
from ..definition.writing import to_toml
from ..errors import ScenarioError

_FIT_YEARS = 20


@dataclass(frozen=True)
class FittedClimate:
    fit: weather.Fit
    record: xr.Dataset
    simulated: xr.Dataset
    #: What `weather.describe` says of each of the two.
    of_record: Json
    of_simulated: Json
    #: A plant in that climate.
    scenario: Scenario


def read_at(height_m: float, overrides: Data, progress: Callable[[float], None]) -> xr.Dataset:
    if not 0 < height_m <= 10000:
        raise ScenarioError(f"--height is {height_m:g}, but it must be above 0 and at most 10000 m.")
    scenario = load(overrides={"weather.table_height_m": height_m} | overrides)
    return weather.read(scenario.weather, scenario.estimate, progress, height_m=height_m)


def described(scenario: Scenario, record: xr.Dataset) -> Json:
    """What the weather holds where this plant works."""
    return weather.describe(record, scenario.working_height_m)


def in_climate(scenario: Scenario, preset: str) -> Scenario:
    """The plant in a preset's simulated climate, with its own seed and length of record."""
    climate = load(preset).weather
    names = [each.name for each in fields(weather.Climate) if each.name not in ("years", "seed")]
    keys: Data = {name: getattr(climate, name) for name in names} | (
        {"files": []} if scenario.weather.has_record else {}
    )
    return scenario.changed({"weather": keys, "description": f"In the simulated climate of {preset}"})


def weather_mark(scenario: Scenario) -> object:
    """Two scenarios with equal marks load the same weather."""
    if scenario.weather.has_record:
        return scenario.kind.name, scenario.weather, scenario.estimate, scenario.working_height_m
    return scenario.kind.name, scenario.tables_in_use()["weather"], getattr(scenario.design, "latitude_deg", None)


def self_contained(scenario: Scenario, site_name: str) -> tuple[str, xr.Dataset]:
    """For a scenario with a place: its weather as a prepared site, and a scenario file that reads it by this name."""
    source = scenario.weather
    whole = source if source.is_fetched else replace(source, start=None, end=None)
    site = weather.read(whole, scenario.estimate)
    tables = scenario.tables_in_use()
    tables["weather"]["files"] = [site_name]
    place = place_of(site)
    if place:
        coordinates = f"{place['latitude_deg']},{place['longitude_deg']}"
        tables["weather"] |= {"place": coordinates, "elevation_m": place["elevation_m"]}
    return to_toml(scenario.name, scenario.description, tables), as_site(site)


def fit_climate(plant: Scenario, record: xr.Dataset, height_m: float) -> FittedClimate:
    fit = weather.fit(record, height_m)
    described = weather.describe(record, height_m)
    simulated = weather.generate(replace(fit.climate, years=_FIT_YEARS, step_h=min(max(described["step_h"], 1), 24)))
    source = described["source"] + (f", in which {described['estimate']}" if described["estimate"] else "")
    keys: Data = {"name": "fitted", "description": f"Simulated weather, fitted to {source}"}
    keys["weather"] = asdict(replace(fit.climate, years=10)) | {"files": []}
    if height_m <= plant.built.rig.tether_length_m:
        keys["control.height_m"] = height_m
    return FittedClimate(fit, record, simulated, described, weather.describe(simulated, height_m), plant.changed(keys))
