"""The plant's mean yield over the wind's distribution, by the paper's sum or by the exact integral."""

import numpy as np

from ..basics import DesignError, Floats
from ..wind import weibull_density, weibull_quadrature
from .spec import Spec
from .trim import catch_m3_per_h, trim

#: The paper's Rayleigh scale over the mean wind. The exact value is 1.1284.
PAPER_SCALE = 1.13
#: Two rows of a collector's table that are closer than this make a jump.
_JUMP_DEG = 0.01


def threshold_winds(spec: Spec) -> list[Floats]:
    """List the cut-in speed Vr, any Vm and Vs, and the cut-out speed Vd, in m/s and in the population's shape.

    The yield has a kink at each. A Vm or Vs outside the operating range is moved to its nearer end.
    """
    control = spec.control
    thresholds = (control.vr_m_s, control.vm_m_s, control.vs_m_s, control.vd_m_s)
    in_range = [np.clip(wind, control.vr_m_s, control.vd_m_s) for wind in thresholds if wind is not None]
    return [np.broadcast_to(wind, spec.shape) for wind in in_range]


def _drag_jump_winds(spec: Spec) -> list[Floats]:
    """The winds between which a free-hanging mesh stays at an angle where its drag coefficient jumps."""
    control = spec.control
    if control.angle != "free-hanging":
        return []
    material = spec.plant.material
    weight_n_m2 = spec.plant.wet_mass_kg_m2 * spec.constants.gravity_m_s2
    winds = []
    for row in np.flatnonzero(np.diff(material.angle_deg) < _JUMP_DEG):
        for angle_deg in material.angle_deg[row : row + 2]:
            # The mesh hangs at this angle in the wind v at which tan(a) Cx rho v^2 / 2 is its weight.
            resistance = spec.constants.air_density_kg_m3 * np.tan(np.radians(angle_deg)) * material.drag(angle_deg)
            wind_m_s = np.sqrt(2 * weight_n_m2 / (resistance + 1e-30))
            winds.append(np.clip(wind_m_s, control.vr_m_s, control.vd_m_s))
    return winds


def whole_winds(spec: Spec) -> tuple[Floats, Floats]:
    """Give the wind speeds of the paper's sum: 0, 1, 2 m/s and so on, up to the cut-out speed Vd.

    Returns
    -------
    winds : numpy.ndarray
        The speeds, along a new first axis. [m/s]
    is_flying : numpy.ndarray
        Whether each lies from cut-in to cut-out, both included.
    """
    control = spec.control
    highest_m_s = np.floor(np.max(control.vd_m_s))
    population_axes = tuple(range(1, 1 + len(spec.shape)))
    winds = np.expand_dims(np.arange(highest_m_s + 1), population_axes)
    is_flying = (winds >= control.vr_m_s) & (winds <= control.vd_m_s)
    return winds, is_flying


def nominal_flow_m3_per_h(spec: Spec) -> Floats:
    """Compute `mean_flow_m3_per_h` without `plant.efficiency_factor`. The hardware is sized for this flow."""
    if not isinstance(spec, Spec):
        raise DesignError(
            f"spec is a {type(spec).__name__}, but a Spec is wanted. A scenario has its own closed_form()."
        )
    basis = spec.basis
    if basis.method == "paper":
        winds, is_flying = whole_winds(spec)
        weights = is_flying * weibull_density(winds, PAPER_SCALE * basis.mean_wind_m_s)
        setting = trim(spec, winds, spec.constants.air_density_kg_m3, basis.angle_step_deg)
    else:
        kinks_m_s = threshold_winds(spec) + _drag_jump_winds(spec)
        winds, weights = weibull_quadrature(basis.mean_wind_m_s, basis.weibull_shape, kinks_m_s)
        setting = trim(spec, winds, spec.constants.air_density_kg_m3)
    mean_lwc_g_m3 = basis.lwc_g_m3 * basis.cloud_cover_pct / 100
    catches = catch_m3_per_h(spec, winds, mean_lwc_g_m3, setting.angle_deg, setting.open_fraction)
    return np.sum(weights * catches, axis=0)


def mean_flow_m3_per_h(spec: Spec) -> Floats:
    r"""Compute a plant's mean yield of water in its design climate.

    Parameters
    ----------
    spec
        The plant, or a population of plants.

    Returns
    -------
    float or numpy.ndarray
        The mean flow, scaled by `plant.efficiency_factor`. [m3/h]

    Notes
    -----
    With :math:`Q(v)` from `catch_m3_per_h`, for the mean liquid water content of cloudy and clear air, and with
    the wind's probability density :math:`p(v)`,

    .. math:: \bar Q = \int_{V_r}^{V_d} Q(v) \, p(v) \, dv

    from the cut-in speed :math:`V_r` to the cut-out speed :math:`V_d`. The method ``exact`` takes this integral for any
    Weibull shape, and a simulation converges to it. The method ``paper`` sums over whole wind speeds, with a Rayleigh
    density whose scale is 1.13 times the mean wind.

    References
    ----------
    Kazantsev, "Complex model of AirHES".
    """
    return nominal_flow_m3_per_h(spec) * spec.plant.efficiency_factor
