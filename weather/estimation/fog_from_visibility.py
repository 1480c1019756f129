"""The water in fog, from the visibility."""

import numpy as np

from ..dataset import Array
from ..options import Estimate

#: An object is just visible at a contrast of 2 %.
_LN_CONTRAST = np.log(50)
_KUNKEL_PER_KM = 144.7
_KUNKEL_EXPONENT = 0.88
#: Poor visibility in drier air than this is snow, dust or haze.
_LEAST_FOG_HUMIDITY = 0.85


def fog_lwc_g_m3(visibility_m: Array, humidity: Array | None, estimate: Estimate) -> Array:
    """The liquid water content (LWC) that would give this visibility.

    Parameters
    ----------
    visibility_m
        Horizontal visibility, in m.
    humidity
        Relative humidity as a fraction, if it is known. Under 0.85 there is no fog.
    estimate
        Gives `fog_visibility_m`, `least_visibility_m` and `visibility_water_factor`.

    Returns
    -------
    numpy.ndarray
        LWC in g/m3. It is 0 where the visibility is `fog_visibility_m` or more.

    Notes
    -----
    Koschmieder's law gives the extinction, ``beta = ln(50) / visibility``. Kunkel's relation for fog,
    ``beta = 144.7 * LWC ** 0.88`` with `beta` per km, is then solved for the LWC. It tells when there is fog far
    better than how much water that holds, since extinction also depends on the size of the droplets.

    References
    ----------
    Kunkel (1984), "Parameterization of droplet terminal velocity and extinction coefficient in fog models".
    """
    visibility_km = np.maximum(visibility_m, estimate.least_visibility_m) / 1000
    extinction_per_km = _LN_CONTRAST / visibility_km
    lwc = (extinction_per_km / _KUNKEL_PER_KM) ** (1 / _KUNKEL_EXPONENT)
    is_clear = visibility_m >= estimate.fog_visibility_m
    if humidity is not None:
        is_clear |= humidity < _LEAST_FOG_HUMIDITY
    return np.where(is_clear, 0.0, estimate.visibility_water_factor * lwc)
