"""Where scenarios come from: a preset, a file, or the example file that `airhes init` writes."""

from collections.abc import Mapping
from pathlib import Path

from airhes_base.arguments import checked

from ..errors import ScenarioError
from . import DEFAULT_PRESET, layers
from .scenario import Scenario
from .writing import template


@checked(ScenarioError)
def load(name: str | Path = DEFAULT_PRESET, overrides: Mapping[str, object] | None = None) -> Scenario:
    """Load a scenario from a preset or a file.

    Parameters
    ----------
    name
        The name of a preset, which `presets` lists, or the path of a scenario file.
    overrides
        Values by `table.key`, which replace those of the preset or file. None returns a key to its default.

    Returns
    -------
    Scenario

    Raises
    ------
    ScenarioError
        If there is no such preset or file, a key is unknown, or a value is out of bounds.

    Examples
    --------
    >>> scenario = airhes.load("pilot-sized", {"plant.area_m2": 200})
    >>> scenario.plant.area_m2
    200.0
    """
    merged_layers = layers.read_layers(name)
    given = layers.with_overrides(merged_layers[-1], overrides or {})
    return Scenario(given, earlier_plants=[each.get("plant") for each in merged_layers])


def presets() -> dict[str, str]:
    """List the scenarios that come with airhes.

    Returns
    -------
    dict
        The description of each preset, by the name that `load` takes.

    Examples
    --------
    >>> "practical-pilot" in airhes.presets()
    True
    """
    return {name: data["description"] for name, data in layers.preset_data().items()}


def example_file(base: str) -> str:
    """The text of a commented scenario file that starts from a preset or another file."""
    scenario = load(base)
    if base not in presets():
        base = str(Path(base).resolve())
    return template(scenario, scenario.given, scenario.acting_tables, scenario.kind.effects, base)
