"""Keeping fitted keys within the bounds that the generator allows."""

from dataclasses import fields, replace

import numpy as np

from ..synthetic import Climate


def within_bounds(keys: dict[str, float]) -> dict[str, float]:
    """Keys of `Climate`, each clipped to its bounds. A bound that is itself not allowed is moved a little inward."""
    declared = {field.name: field.metadata for field in fields(Climate)}
    clipped = {}
    for name, value in keys.items():
        bounds = declared[name]
        lowest = bounds.get("ge", bounds.get("gt", -np.inf) + 1e-3)
        highest = bounds.get("le", bounds.get("lt", np.inf) - 1)
        clipped[name] = np.clip(value, lowest, highest) + 0.0  # The sum turns -0.0 into 0.0.
    return clipped


def climate_of(keys: dict[str, float]) -> Climate:
    """The default climate with these keys, clipped to their bounds."""
    return replace(Climate(), **within_bounds(keys))  # type: ignore[arg-type]
