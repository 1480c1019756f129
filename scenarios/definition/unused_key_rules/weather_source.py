"""Keys that the source of the weather switches off: a record replaces the simulated climate, and the reverse."""

from dataclasses import fields

import weather
from airhes_base.messages import Message, Phrase

from .rule import Rule, keys_in

_PLACE = ("latitude_deg", "longitude_deg")
_CLIMATE_KEYS = [each.name for each in fields(weather.Climate) if each.name != "seed"]  # It seeds the outages too.
_FILE_KEYS = [each.name for each in fields(weather.Source) if each.name not in ("files", "place", *_PLACE)]
_A_RECORD = Message(Phrase("--at or --weather", "weather.place or weather.files", "a place or weather files in Site"))

RULES = [
    Rule(
        "a plant that stands at the weather's reference height",
        lambda scenario: (
            not scenario.weather.has_record and scenario.plant.standing_height_m == scenario.weather.reference_height_m
        ),
        keys_in("weather", "shear_exponent lapse_c_per_km", "weather.reference_height_m"),
        decided_by=("weather.reference_height_m", "plant.mesh_height_m"),
    ),
    Rule(
        "a solar balloon in weather that has its own wind",
        lambda scenario: (
            scenario.plant.kind == "solar-balloon"
            and (scenario.weather.has_record or scenario.weather.mean_wind_m_s != scenario.design.mean_wind_m_s)
        ),
        {"design.mean_wind_m_s": None},
        decided_by=("weather.mean_wind_m_s",),
    ),
    Rule(
        "simulated weather, which knows nothing of the place",
        lambda scenario: not scenario.weather.has_record and scenario.plant.kind != "solar-balloon",
        keys_in("weather", _PLACE, _A_RECORD),
        decided_by=("weather.files", "weather.place"),
        is_partial=True,
    ),
    Rule(
        "weather from a file or a place",
        lambda scenario: scenario.weather.has_record,
        keys_in("weather", "years step_h start_year", "weather.start and weather.end")
        | keys_in("weather", _CLIMATE_KEYS),
        decided_by=("weather.files", "weather.place"),
    ),
    Rule(
        "simulated weather",
        lambda scenario: not scenario.weather.has_record,
        keys_in("weather", "start end", "weather.start_year and weather.years")
        | keys_in("weather", _FILE_KEYS)
        | {"estimate.*": None},
        decided_by=("weather.files", "weather.place"),
        is_partial=True,  # A program may pass a record in, and the twin reads its forecast by these keys.
    ),
]
