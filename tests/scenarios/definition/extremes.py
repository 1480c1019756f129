"""Scenarios with keys at the ends of their ranges. Run as a module with SEED and COUNT, it tries many."""

import math
import random
import sys
import traceback
import warnings
from typing import Literal, get_args, get_origin

import scenarios
from scenarios.definition.keys import SMALLEST, keys_of
from scenarios.errors import explain
from scenarios.jobs.corrected_form import closed_forms_in_own_weather
from scenarios.views import design
from scenarios.views.result_folder import to_json

PRESETS = (
    "pilot-3",
    "pilot-sized",
    "practical-pilot",
    "km2-7",
    "fog-1",
    "temperate-storms",
    "pilot-27kw",
    "aerial-turbine",
    "solar-balloon",
)
SHORT = {"weather.years": 0.006}
_ODD = (1e-300, 1e300, -1, 10**400, 10**5000, math.nan, math.inf, "", "x", "~x", "\0", True, [], [[]], {"a": 1}, None)
_WORDS = {
    "control.policy": ["threshold", "cloud-following", "look-ahead", ":", "a\0.py:A"],
    "plant.collector": ["raschel-single", "raschel-double", "kite-fabric"],
    "outages.no_fly": [[["2001-01-01", "2001-01-02"]], [["0001", "9999"]], [["", "NaT"]]],
}


def ends(field):
    """The least and the greatest value that a key for a number takes, and those beside a 0."""
    bounds = field.metadata
    low = bounds.get("ge", bounds.get("gt", -1e300) + SMALLEST)
    high = bounds["le"] if "le" in bounds else math.nextafter(bounds.get("lt", 1e300), 0)
    if int in (field.type, *get_args(field.type)):
        return [low, int(high)]
    return [low, high] + [bounds.get("least", SMALLEST)] * (low <= 0 < high)


def _value(rng, key, field):
    options = (field.type, *get_args(field.type))
    if rng.random() < 0.03:
        return rng.choice(_ODD)
    if key == "plant.collector" and rng.random() < 0.5:
        pair = lambda *among: [rng.choice(among), rng.choice(among)]  # noqa: E731
        table = {"angle_deg": [rng.choice([0, 1e-9, 89.9]), 90], "efficiency_pct": pair(0, 1e-9, 30, 100)}
        table |= {"drag_coefficient": pair(0, 1e-9, 0.3, 100), "lift_coefficient": pair(0, 0, -100, 1e-9, 1, 100)}
        return table | {"mass_kg_m2": rng.choice([1e-9, 0.1, 1e4]), "price_usd_m2": rng.choice([0, 1, 1e9])}
    if key in _WORDS:
        return rng.choice(_WORDS[key])
    if get_origin(field.type) is Literal or bool in options:
        return rng.choice(get_args(field.type) or [True, False])
    if float not in options and int not in options:
        return rng.choice(_ODD)
    low, high, *_ = among = ends(field)
    if rng.random() < 0.6 or int in options:
        return rng.choice(among)
    return (
        rng.uniform(low, high)
        if low < 0
        else math.exp(rng.uniform(math.log(max(low, among[-1] * (low == 0))), math.log(high)))
    )


def drawn(seed):
    """A preset, and from one to a dozen of its keys."""
    rng = random.Random(seed)
    keys = keys_of(scenarios.load(preset := rng.choice(PRESETS)).table_types)
    idle = ("telemetry.", "estimate.", "optimize.", "plan.", "alternatives.", "order.", "plant.kind", "weather.years")
    weights = [0.1 if key.startswith(idle) else 3 if key.startswith(("plant.", "control.")) else 1 for key in keys]
    overrides = {
        key: _value(rng, key, keys[key]) for key in rng.choices([*keys], weights, k=rng.choice([1, 2, 4, 7, 12]))
    }
    if isinstance(years := overrides.get("weather.years"), float | int) and 0.01 < years <= 1000:
        del overrides["weather.years"]
    if "plant.curve_wind_m_s" in overrides:
        overrides["plant.curve_wind_m_s"] = sorted(rng.sample([0, 1e-9, 3, 12, 1000], 3))
        overrides["plant.curve_power_kw"] = rng.choices([0, 1e-9, 500, 1e7], k=3)
    return preset, overrides


def runs(preset, overrides, report=False):
    """Whether it gives a result, and not the product's own error. Anything else is raised."""
    try:
        scenario = scenarios.load(preset, SHORT | {"report.bridge": report, "report.findings": report} | overrides)
        forms = closed_forms_in_own_weather(scenario)
        to_json(design.summary(scenario, forms=forms)), design.answer(scenario, forms=forms), design.tables(scenario)
        assessment = scenarios.assess(scenario)
        to_json(assessment.summary), assessment._repr_html_(), scenario.to_toml()
    except ValueError as error:
        if explain(error) is None:
            raise
        return False
    figures = [assessment.summary[name] for name in ("hours", "water_m3", "energy_kwh", "availability")]
    assert all(0 <= each < math.inf for each in [*figures, assessment.summary["money"]["total_cost_usd"]]), figures
    return True


if __name__ == "__main__":
    warnings.simplefilter("error", RuntimeWarning)
    first, count = map(int, sys.argv[1:])
    for seed in range(first, first + count):
        try:
            runs(*drawn(seed), report=seed % 10 == 0)
        except Exception:
            print(seed, *drawn(seed), traceback.format_exc(-1))
