"""The wind at heights where it was not measured, by the power law of wind shear."""

import numpy as np
import pandas as pd

from ..dataset import Array
from ..options import Estimate

#: A level under this height is too near to 10 m for the two winds to give a shear exponent.
_LOWEST_SHEAR_LEVEL_M = 20
_CALM_M_S = 0.1


def wind_aloft_m_s(winds: dict[float, Array], heights_m: Array, estimate: Estimate) -> Array:
    """Carry measured winds to other heights.

    Parameters
    ----------
    winds
        Wind speed over time in m/s, by the height of its anemometer in m, lowest first. NaN where it is missing.
    heights_m
        The heights wanted, in m above ground.
    estimate
        Gives `shear_exponent` and `shear_top_m`.

    Returns
    -------
    numpy.ndarray
        Wind speed in m/s, on (time, height).

    Notes
    -----
    The power law of wind engineering is ``u(z) = u(z0) * (z / z0) ** shear_exponent``. Above `shear_top_m`, which
    stands for the top of the boundary layer, the wind grows no more. Outside the anemometers the nearest one is used.
    Between two, their two laws are blended linearly in the logarithm of height, so the profile meets both. Where one
    anemometer is missing, its neighbour's law stands in.
    """
    measured_m = np.array([*winds])
    measured = np.column_stack([*winds.values()])
    at_1_m = measured / np.minimum(measured_m, estimate.shear_top_m) ** estimate.shear_exponent
    if len(winds) > 1:
        at_1_m = pd.DataFrame(at_1_m).ffill(axis=1).bfill(axis=1).to_numpy()

    position = np.interp(np.log(heights_m), np.log(measured_m), np.arange(len(measured_m)))
    below = at_1_m[:, position.astype(int)]
    above = at_1_m[:, np.ceil(position).astype(int)]
    blended = below + position % 1 * (above - below)
    return blended * np.minimum(heights_m, estimate.shear_top_m) ** estimate.shear_exponent


def wind_share_under_level(
    heights_m: Array, level_m: Array, level_wind_m_s: Array, wind_10_m_s: Array | None, estimate: Estimate
) -> Array:
    """How the wind falls off between a model's lowest level and the ground.

    Parameters
    ----------
    heights_m
        The heights wanted, in m above ground.
    level_m, level_wind_m_s
        The height in m and the wind in m/s of the lowest level, each on (time, 1).
    wind_10_m_s
        The wind at 10 m over time, if the record has it.
    estimate
        Gives `shear_exponent`, for samples that have no wind at 10 m.

    Returns
    -------
    numpy.ndarray
        The wind as a share of the level's, on (time, height). It is 1 from the level up.

    Notes
    -----
    The power law, with the exponent ``ln(u / u10) / ln(z / 10)`` that joins the two winds, kept within -0.5 to 1.
    """
    exponent = np.full((len(level_m), 1), estimate.shear_exponent, np.float32)
    if wind_10_m_s is not None:
        wind_ratio = np.maximum(level_wind_m_s, _CALM_M_S) / np.maximum(wind_10_m_s[:, None], _CALM_M_S)
        height_ratio = np.maximum(level_m, _LOWEST_SHEAR_LEVEL_M) / 10
        measured = np.clip(np.log(wind_ratio) / np.log(height_ratio), -0.5, 1)
        is_measured = np.isfinite(measured) & (level_m > _LOWEST_SHEAR_LEVEL_M)
        exponent = np.where(is_measured, measured, exponent).astype(np.float32)
    return np.minimum(heights_m / np.maximum(level_m, 1), 1) ** exponent
