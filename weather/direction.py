"""Wind direction: where the wind comes from, in degrees clockwise from north."""

import numpy as np
from numpy.typing import NDArray


def direction_from_components_deg(east_m_s: NDArray, north_m_s: NDArray) -> NDArray:
    """The direction of a wind with these eastward and northward components. A calm has none, so it is NaN."""
    direction_deg = np.degrees(np.arctan2(-east_m_s, -north_m_s)) % 360
    return np.where((east_m_s == 0) & (north_m_s == 0), np.nan, direction_deg)


def turn_deg(from_deg: NDArray, to_deg: NDArray) -> NDArray:
    """The shorter turn from one direction to another, from -180 to 180. Clockwise is positive."""
    return (to_deg - from_deg + 180) % 360 - 180
