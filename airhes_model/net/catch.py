"""The water that an upright net catches, and the wind's load on it."""

from ..airhes.trim import M3_PER_H_IN_G_PER_S
from ..basics import Floats
from ..practical import drained_share, through_flow
from ..practical.mesh import deposited_share
from .spec import NetSpec


def catch_m3_per_h(spec: NetSpec, wind_m_s: Floats, lwc_g_m3: Floats) -> Floats:
    r"""Compute the water that reaches the gutter of a net in fog, with the wind square to it.

    Parameters
    ----------
    spec
        The nets, for their mesh and its area :math:`A`.
    wind_m_s
        Wind speed :math:`U` at the mesh. [m/s]
    lwc_g_m3
        Liquid water content of the fog, and not its mean over foggy and clear air. [g/m3]

    Returns
    -------
    float or numpy.ndarray
        The catch, with `plant.efficiency_factor`. For a wind from the side, multiply it by
        `airhes_model.wind.share_across`. [m3/h]

    Notes
    -----
    With the aerodynamic, deposition and drainage efficiencies of `airhes_model.practical.mesh`,

    .. math:: Q = \mathrm{LWC} \; U A \; \eta_a \eta_d \eta_{dr}

    References
    ----------
    Rivera, "Aerodynamic collection efficiency of fog water collectors".
    """
    aerodynamic, _ = through_flow(spec.weave, spec.mesh.screen_share)
    deposition = deposited_share(wind_m_s, lwc_g_m3, spec.weave.fibre_mm, spec.mesh.droplets_per_cm3)
    drainage = drained_share(wind_m_s, spec.mesh, spec.weave)
    efficiency = spec.plant.efficiency_factor * aerodynamic * deposition * drainage
    return efficiency * spec.plant.area_m2 * M3_PER_H_IN_G_PER_S * wind_m_s * lwc_g_m3


def wind_load_n(spec: NetSpec, wind_m_s: Floats, air_density_kg_m3: Floats) -> Floats:
    """Compute the force that the posts and their guys must hold in a steady wind, square to the net.

    Parameters
    ----------
    spec
        The nets.
    wind_m_s
        Wind speed at the mesh. [m/s]
    air_density_kg_m3
        Air density. [kg/m3]

    Returns
    -------
    float or numpy.ndarray
        The drag of all the mesh, dry and free of ice. [N]
    """
    _, drag_coefficient = through_flow(spec.weave, spec.mesh.screen_share)
    return 0.5 * air_density_kg_m3 * wind_m_s**2 * drag_coefficient * spec.plant.area_m2
