"""The corrected closed form of a scenario, beside the paper's Rayleigh formula for the same means."""

from dataclasses import replace
from typing import NamedTuple

import xarray as xr

import sim
import weather
from sim.corrected_form import LEFT_OUT_EFFECTS, corrected_water_m3_per_h

from ..definition.scenario import Scenario

#: With these keys, a climate is what the paper assumes, and keeps its means.
_RAYLEIGH = {
    "weibull_shape": 2.0,
    "wind_cloud_correlation": 0.0,
    "wind_seasonal_pct": 0.0,
    "wind_daily_pct": 0.0,
}
#: Frost matters to the relaunch rule in a climate that comes this close to freezing, in standard deviations.
_NEAR_FROST = 2.0


class ClosedForms(NamedTuple):
    """The mean yield of one plant in a climate, by both formulas. [m3/h]"""

    rayleigh_m3_per_h: float
    corrected_m3_per_h: float
    #: Whether the climate was fitted to a record, or is the scenario's own.
    is_fitted: bool
    #: What a run of this scenario has and the corrected form has not: effects, or `frost_wait`, `policy` and `crew`.
    left_out: list[str]


def has_corrected_form(scenario: Scenario) -> bool:
    """It is for the plants whose product is water. It knows no wind direction, so not for a net that faces one way."""
    return scenario.built.product == "water_m3_per_h" and getattr(scenario.plant, "facing_deg", None) is None


def closed_forms(scenario: Scenario, record: xr.Dataset | None = None) -> ClosedForms | None:
    """Both formulas, for the climate that is fitted to a record, or else for the scenario's simulated climate.

    None if the plant has no corrected form, or no climate can be fitted to the record.
    """
    if not has_corrected_form(scenario):
        return None
    try:
        return corrected_in(scenario, record)
    except weather.WeatherError:
        return None


def corrected_in(scenario: Scenario, record: xr.Dataset | None) -> ClosedForms:
    """As `closed_forms`, but a record to which no climate can be fitted raises its error."""
    climate = scenario.weather if record is None else weather.fit(record, scenario.working_height_m).climate
    rules = scenario.control
    setup = sim.Simulation(
        scenario.built, sim.Threshold(rules), scenario.effects, scenario.operations, scenario.outages
    )
    ideal = replace(setup, effects=sim.Effects.only())
    return ClosedForms(
        rayleigh_m3_per_h=corrected_water_m3_per_h(ideal, rules, replace(climate, **_RAYLEIGH)),  # type: ignore[arg-type]
        corrected_m3_per_h=corrected_water_m3_per_h(setup, rules, climate),
        is_fitted=record is not None,
        left_out=_left_out(scenario, climate),
    )


def closed_forms_in_own_weather(scenario: Scenario) -> ClosedForms | None:
    """For `design`, which fetches nothing, and works even if the scenario's weather files cannot be read."""
    if not scenario.weather.has_record:
        return closed_forms(scenario)
    if not scenario.weather.files or not has_corrected_form(scenario):
        return None
    try:
        return closed_forms(scenario, scenario.load_weather())
    except (weather.WeatherError, OSError):
        return None


def _left_out(scenario: Scenario, climate: weather.Climate) -> list[str]:
    effects = scenario.effects
    left_out = [name for name in effects.active if name in LEFT_OUT_EFFECTS and scenario.kind.has_real_parts]
    coldest_c = climate.temperature_c - climate.temperature_seasonal_c - _NEAR_FROST * climate.temperature_spread_c
    if effects.icing and effects.operations and coldest_c < 0:
        left_out.append("frost_wait")
    if scenario.control.policy != "threshold":
        left_out.append("policy")
    if scenario.crew.is_limited:
        left_out.append("crew")
    return left_out
