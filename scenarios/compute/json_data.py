"""Data as JSON holds it: in checkpoints, between processes, and in summaries."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

#: An object on its way to or from JSON.
Json = dict[str, Any]


def plain(value: object) -> Any:
    """The value in JSON's types. Arrays become lists, times become ISO text in UTC, and NaN and infinity None."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [plain(item) for item in value]
    if isinstance(value, np.datetime64):
        return f"{value.astype('datetime64[s]')}Z"
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value + 0.0 if math.isfinite(value) else None  # The sum turns -0.0 into 0.0.
    return value
