"""What both the recording and the tests do, in a folder that has a release's files."""

import io
import json
from contextlib import redirect_stdout

import scenarios
import weather
from scenarios.cli import main

#: A preset of each kind of plant.
KINDS = {
    "airhes": "pilot-sized",
    "pilot-unit": "pilot-27kw",
    "aerial-turbine": "aerial-turbine",
    "solar-balloon": "solar-balloon",
}
SHORT = {"weather.years": 0.01}
_HELD = ("collector", "weight_factor", "tether_length_m", "kite_area_m2", "balloon_factor", "hose_diameter_mm")
#: Leaves a search only the angle.
HELD = ["control", "constants", *(f"plant.{key}" for key in _HELD)]
SEARCH = {"optimize.fix": HELD, "optimize.generations": 1}
STUDIES = {
    "compare": lambda **how: scenarios.compare(plant(SHORT), ["scenario", "look-ahead"], **how),
    "ensemble": lambda **how: scenarios.ensemble(plant(), 2, **how),
    "sweep": lambda **how: scenarios.sweep(plant(SHORT), {"plant.area_m2": [100, 200]}, **how),
    "optimize": lambda **how: scenarios.optimize(plant(SEARCH), **how),
    "optimize-simulate": lambda **how: scenarios.optimize(plant(SEARCH), site(120), simulate=True, **how),
}
#: Reads a whole year from the stored cache.
CACHED_RUN = "run practical.toml --at Iquique,Chile --set weather.start=2022 --set weather.end=2022 --no-findings"


def crashing_plant():
    return scenarios.load("practical.toml", {"risk.mishaps_per_year": 30, "risk.loss_days": 5})


def plant(overrides=None):
    return scenarios.load("airhes.toml", overrides)


def site(samples=None):
    return weather.read(weather.Source(files=("site.nc",))).isel(time=slice(samples))


def study(name, checkpoint=None):
    return STUDIES[name](compute=scenarios.Compute(workers=1, checkpoint=checkpoint))


def printed(line):
    """The JSON that a command prints."""
    with redirect_stdout(io.StringIO()) as out:
        try:
            main([*line.split(), "--json"])
        except SystemExit as stop:
            assert not stop.code or (stop.code == 1 and line.startswith("validate")), line  # A short one may miss.
    return json.loads(out.getvalue())


def leaves(data, path=()):
    """Each innermost value, with the keys and indices that lead to it."""
    if data and isinstance(data, dict | list):
        for key, value in data.items() if isinstance(data, dict) else enumerate(data):
            yield from leaves(value, (*path, key))
    else:
        yield path, data
