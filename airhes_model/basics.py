"""What every part of the model shares: the array type, physical constants and `DesignError`."""

from typing import Any, TypeAlias

#: A number or a NumPy array of numbers. Arguments broadcast against each other.
Floats: TypeAlias = Any

WATER_KG_M3 = 1000.0
SECONDS_PER_HOUR = 3600.0
STANDARD_GRAVITY_M_S2 = 9.80665


class DesignError(ValueError):
    """A plant that cannot be built as described. The message names the cause and the cure."""
