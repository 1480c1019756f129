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
    """The outcome of `weather fit`: a record, the climate fitted to it, and 20 years simulated from that."""

    fit: weather.Fit
    record: xr.Dataset
    simulated: xr.Dataset
    #: What `weather.describe` says of each of the two.
    of_record: Json
    of_simulated: Json
    #: A plant in that climate.
    scenario: Scenario


def read_at(height_m: float, overrides: Data, progress: Callable[[float], None]) -> xr.Dataset:
    """Read the weather that these scenario keys name, for a plant at a height in m above ground."""
    if not 0 < height_m <= 10000:
        raise ScenarioError(f"--height is {height_m:g}, but it must be above 0 and at most 10000 m.")
    scenario = load(overrides={"weather.table_height_m": height_m} | overrides)
    return weather.read(scenario.weather, scenario.estimate, progress, height_m=height_m)


def site_record(scenario: Scenario, progress: Callable[[float], None] | None = None) -> xr.Dataset:
    """The scenario's weather as the site has it.

    `Scenario.load_weather` fits it to the plant: for one that takes no water, it fills in the cloud and drops the mark
    that it is an estimate. Whatever shows the cloud itself must start from this record.
    """
    if scenario.weather.has_record:
        return weather.read(scenario.weather, scenario.estimate, progress, height_m=scenario.working_height_m)
    return weather.generate(scenario.weather)


def keys_of_record(scenario: Scenario) -> Data:
    """What a scenario says of its own files or place, such as a unit or an estimate. It holds for no other weather."""
    if not scenario.weather.has_record:
        return {}
    said: Data = {}
    for table, defaults in (("weather", weather.Source()), ("estimate", weather.Estimate())):
        for name, value in scenario.given.get(table, {}).items():
            is_of_record = hasattr(defaults, name) and name not in ("files", "place")
            if is_of_record and isinstance(value, dict):
                said |= {f"{table}.{name}.{entry}": each for entry, each in value.items()}
            elif is_of_record and value is not None and value != getattr(defaults, name):
                said[f"{table}.{name}"] = value
    return said


def without_keys_of_record(scenario: Scenario) -> Scenario:
    """The scenario with those keys at their defaults, ready for other weather."""
    whole_keys = {".".join(key.split(".")[:2]) for key in keys_of_record(scenario)}
    return scenario.changed(dict.fromkeys(whole_keys))


def described(scenario: Scenario, record: xr.Dataset) -> Json:
    """What the weather holds where this plant works."""
    return weather.describe(record, scenario.working_height_m)


def in_climate(scenario: Scenario, preset: str) -> Scenario:
    """The plant in a preset's simulated climate, with its own seed and length of record."""
    climate = load(preset).weather
    names = [each.name for each in fields(weather.Climate) if each.name not in ("years", "seed")]
    keys: Data = {name: getattr(climate, name) for name in names}
    if scenario.weather.has_record:
        keys["files"] = []
    return scenario.changed({"weather": keys, "description": f"In the simulated climate of {preset}"})


def weather_cache_key(scenario: Scenario) -> object:
    """All in a scenario that decides its weather. Where two are equal, a loaded record can be used again."""
    if scenario.weather.has_record:
        return scenario.kind.name, scenario.weather, scenario.estimate, scenario.working_height_m
    return scenario.kind.name, scenario.tables_in_use()["weather"], getattr(scenario.design, "latitude_deg", None)


def self_contained(scenario: Scenario, site_name: str) -> tuple[str, xr.Dataset]:
    """For a scenario with a place: its weather as a prepared site, and a scenario file that reads it by this name."""
    source = scenario.weather
    whole = source if source.is_fetched else replace(source, start=None, end=None)
    site = weather.read(whole, scenario.estimate)
    return toml_on_site(scenario, site, site_name), as_site(site)


def toml_on_site(scenario: Scenario, site: xr.Dataset, site_name: str) -> str:
    """The scenario's file, with the weather of its place read from a prepared site of this name."""
    tables = scenario.tables_in_use()
    tables["weather"]["files"] = [site_name]
    place = place_of(site)
    if place:
        coordinates = f"{place['latitude_deg']},{place['longitude_deg']}"
        tables["weather"] |= {"place": coordinates, "elevation_m": place["elevation_m"]}
    return to_toml(scenario.name, scenario.description, tables)


def fit_climate(plant: Scenario, record: xr.Dataset, height_m: float) -> FittedClimate:
    """Fit the generator to a record at a height, and make a scenario of this plant in the fitted climate."""
    fit = weather.fit(record, height_m)
    of_record = weather.describe(record, height_m)
    step_h = min(max(of_record["step_h"], 1), 24)
    simulated = weather.generate(replace(fit.climate, years=_FIT_YEARS, step_h=step_h))
    source = of_record["source"]
    if of_record["estimate"]:
        source += f", in which {of_record['estimate']}"
    keys: Data = {"name": "fitted", "description": f"Simulated weather, fitted to {source}"}
    keys["weather"] = asdict(replace(fit.climate, years=10)) | {"files": []}
    if height_m <= plant.built.rig.tether_length_m:
        keys["control.height_m"] = height_m
    return FittedClimate(fit, record, simulated, of_record, weather.describe(simulated, height_m), plant.changed(keys))
