"""The water inside cloud, for a model that gives only the cloud's fraction or the humidity."""

import numpy as np

from ..dataset import Floats
from ..options import Estimate

#: At this temperature and below, cloud is taken to be all ice.
ALL_ICE_C = -23.0


def in_cloud_lwc_g_m3(temperature_c: Floats, estimate: Estimate) -> Floats:
    """The liquid water content (LWC) inside cloud. Times the cloud fraction, it is the mean LWC of a level.

    Parameters
    ----------
    temperature_c
        In C. Where it is NaN, the cloud is taken to be all liquid.
    estimate
        Gives `in_cloud_lwc_g_m3`.

    Returns
    -------
    float or numpy.ndarray
        LWC in g/m3.

    Notes
    -----
    A constant content, whose liquid share falls linearly from 1 at 0 C to 0 at -23 C. The rule is our assumption. The
    manual's page on validation compares it with three model columns that have both fraction and water.
    """
    liquid_share = np.clip(1 - np.nan_to_num(temperature_c) / ALL_ICE_C, 0, 1)
    return estimate.in_cloud_lwc_g_m3 * liquid_share
