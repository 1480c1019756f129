"""Scenario keys as people read them: labels, choices, derived sizes and short meanings."""

import re

from sim.names import label_and_unit

from ..definition.checks import collectors_for
from ..definition.keys import keys_of
from ..definition.scenario import Scenario
from ..errors import explain
from .wording import spoken

_SIZES = ("hose_diameter_mm", "balloon_volume_m3", "tether_strength_n")


def label_of(key: str) -> tuple[str, str]:
    """Its name in words, and its unit."""
    return label_and_unit(key)


def choices_of(key: str, scenario: Scenario) -> list[str]:
    """For a key whose type does not list them."""
    is_named = key == "plant.collector" and isinstance(scenario.plant.collector, str)
    return collectors_for(scenario.plant) if is_named else []


def sized(scenario: Scenario) -> dict[str, float]:
    """The sizes that the design works out where their keys are not set. A plant that cannot be built has none."""
    try:
        design = vars(scenario.built.design)
    except ValueError as error:
        if explain(error) is None:
            raise
        return {}
    return {f"plant.{name}": float(design[name]) for name in _SIZES if design.get(name)}


def meaning(key: str, scenario: Scenario) -> str:
    """An uncertain input in a few words, from the start of its description."""
    if key == "plant.efficiency_factor" and scenario.kind.has_real_parts:
        return "The catch, over the design's" if scenario.uncertainty.fit else "The cloud's water, over its estimate"
    if key.startswith("balloon.") and "coefficient" in key:
        return f"The balloon's {spoken(key.partition('.')[2])}"
    field = keys_of(scenario.table_types).get(key)
    description = field.metadata["description"] if field else label_of(key)[0]
    words = re.split("; |: |, ", description)[0]
    if key.startswith("costs.") and "_usd" in key:
        return f"Price: {words[0].lower()}{words[1:]}"
    return words
