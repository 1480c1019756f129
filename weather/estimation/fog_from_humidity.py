"""The chance of fog on the ground, or of cloud on a model's level, from the relative humidity."""

import numpy as np

from ..dataset import Array
from ..options import Estimate


def fog_chance(humidity: Array, estimate: Estimate) -> Array:
    """The share of a sample's time that is spent in fog.

    Parameters
    ----------
    humidity
        Relative humidity, as a fraction.
    estimate
        Gives `fog_onset_pct` and `fog_exponent`.

    Returns
    -------
    numpy.ndarray
        A fraction: 0 up to the onset, and 1 at saturation.

    Notes
    -----
    ``chance = ((humidity - onset) / (1 - onset)) ** fog_exponent``. The rule is our assumption. The manual's page on
    validation compares it with the fog at two collectors and three stations.
    """
    onset = estimate.fog_onset_pct / 100
    return np.clip((humidity - onset) / (1 - onset), 0, 1) ** estimate.fog_exponent
