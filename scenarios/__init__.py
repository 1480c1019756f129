"""What a user runs: scenarios, presets, studies, reports and the command."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .assessment.assess import Assessment, assess
    from .errors import ScenarioError
    from .scenario import Scenario, load, presets
    from .studies.compare import compare
    from .studies.ensemble import ensemble
    from .studies.runner import Compute
    from .studies.search.optimize import optimize
    from .studies.site_map import site_map
    from .studies.study import Study
    from .studies.sweep import sweep
    from .twin.calibration import calibrate
    from .twin.forecasting import forecast
    from .twin.monitoring import monitor
    from .validation import validate

__all__ = [
    "Assessment",
    "Compute",
    "Scenario",
    "ScenarioError",
    "Study",
    "assess",
    "calibrate",
    "compare",
    "ensemble",
    "forecast",
    "load",
    "monitor",
    "optimize",
    "presets",
    "site_map",
    "sweep",
    "validate",
]

#: Names are imported when first used, so that `airhes --help` need not load NumPy.
_HOMES = {
    "Assessment": "assessment.assess",
    "assess": "assessment.assess",
    "ScenarioError": "errors",
    "Scenario": "scenario",
    "load": "scenario",
    "presets": "scenario",
    "validate": "validation",
    "Compute": "studies.runner",
    "Study": "studies.study",
    "compare": "studies.compare",
    "ensemble": "studies.ensemble",
    "optimize": "studies.search.optimize",
    "site_map": "studies.site_map",
    "sweep": "studies.sweep",
    "calibrate": "twin.calibration",
    "monitor": "twin.monitoring",
    "forecast": "twin.forecasting",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scenarios' has no attribute {name!r}")
    return getattr(import_module(f".{_HOMES[name]}", __name__), name)


def __dir__() -> list[str]:
    return __all__
