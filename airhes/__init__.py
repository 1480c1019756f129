"""Simulator and digital twin of AirHES, a tethered plant that catches cloud water and sends it down a hose.

This is the front door. It has every name of `scenarios`, and the other packages as `sim`, `weather` and `model`.
Each name is imported when it is first used.

Examples
--------
>>> import airhes
>>> scenario = airhes.load("pilot-sized", {"weather.years": 1})
>>> assessment = airhes.assess(scenario)
>>> water_m3 = assessment.summary["water_m3"]
"""

import sys

from airhes_base.name_clashes import import_own

_scenarios = import_own("scenarios")
sim = import_own("sim")
weather = import_own("weather")
model = import_own("airhes_model")

# As `os` does for `os.path`, so that `from airhes.sim import Threshold` works.
sys.modules.update({"airhes.sim": sim, "airhes.weather": weather, "airhes.model": model})

__all__ = [*_scenarios.__all__, "model", "sim", "weather"]


def __getattr__(name: str) -> object:
    if name not in _scenarios.__all__:
        raise AttributeError(f"module 'airhes' has no attribute {name!r}", name=name, obj=sys.modules[__name__])
    return getattr(_scenarios, name)


def __dir__() -> list[str]:
    return sorted(__all__)
