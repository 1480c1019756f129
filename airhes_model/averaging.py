"""Averages over the wind's distribution: the paper's sum and the exact integral."""

from collections.abc import Sequence
from math import gamma

import numpy as np

from .basics import Floats
from .spec import Spec
from .trim import catch_m3_per_h, trim

#: The paper's Rayleigh scale over the mean wind. The exact value is 1.1284.
PAPER_SCALE = 1.13

_PANELS = 24
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(4)


def weibull_scale_m_s(mean_wind_m_s: Floats, shape: Floats) -> Floats:
    return mean_wind_m_s / np.vectorize(gamma)(1 + 1 / shape)


def weibull_density(wind_m_s: Floats, scale_m_s: Floats, shape: Floats = 2.0) -> Floats:
    """Probability per m/s."""
    relative = wind_m_s / scale_m_s
    return shape / scale_m_s * relative ** (shape - 1) * np.exp(-(relative**shape))


def weibull_quadrature(mean_wind_m_s: Floats, shape: Floats, edges_m_s: Sequence[Floats]) -> tuple[Floats, Floats]:
    """Winds and weights, along a new first axis, that integrate over a Weibull wind between the outer edges.

    The inner edges are the winds at which the integrand has a kink.
    """
    scale = weibull_scale_m_s(mean_wind_m_s, shape)
    negligible_above = scale * 30 ** (1 / shape)
    edges = np.sort(np.broadcast_arrays(*(np.minimum(edge, negligible_above) for edge in edges_m_s)), axis=0)
    along = (1, -1, *[1] * (edges.ndim - 1))
    shares = ((np.arange(_PANELS)[:, None] + (_NODES + 1) / 2) / _PANELS).reshape(along)
    widths = np.diff(edges, axis=0)[:, None]
    winds = edges[:-1, None] + widths * shares
    weights = widths * np.tile(_WEIGHTS / 2 / _PANELS, _PANELS).reshape(along) * weibull_density(winds, scale, shape)
    return winds.reshape(-1, *edges.shape[1:]), weights.reshape(-1, *edges.shape[1:])


def threshold_winds(spec: Spec) -> list[Floats]:
    """Vr, Vd and the thresholds between them, each in the population's shape."""
    control, shape = spec.control, spec.shape
    winds = (control.vr_m_s, control.vm_m_s, control.vs_m_s, control.vd_m_s)
    return [np.broadcast_to(np.clip(w, control.vr_m_s, control.vd_m_s), shape) for w in winds if w is not None]


def _jump_winds(spec: Spec) -> list[Floats]:
    """Winds between which a free-hanging mesh is held at a jump in its drag."""
    material, control, constants = spec.plant.material, spec.control, spec.constants
    jumps = np.flatnonzero((np.diff(material.angle_deg) < 0.01) & (control.angle == "free-hanging"))
    angles = [material.angle_deg[jump + side] for jump in jumps for side in (0, 1)]
    weight = spec.plant.wet_mass_kg_m2 * constants.gravity_m_s2
    winds = (
        np.sqrt(2 * weight / (constants.air_density_kg_m3 * np.tan(np.radians(a)) * material.drag(a) + 1e-30))
        for a in angles
    )
    return [np.clip(wind, control.vr_m_s, control.vd_m_s) for wind in winds]


def whole_winds(spec: Spec) -> tuple[Floats, Floats]:
    """The paper's wind speeds along a new first axis, and whether the plant flies at each."""
    winds = np.arange(np.floor(np.max(spec.control.vd_m_s)) + 1).reshape(-1, *[1] * len(spec.shape))
    return winds, (winds >= spec.control.vr_m_s) & (winds <= spec.control.vd_m_s)


def nominal_flow_m3_per_h(spec: Spec) -> Floats:
    """Mean catch in the design climate, by the spec's method, before the efficiency factor."""
    basis = spec.basis
    if basis.method == "paper":
        winds, flying = whole_winds(spec)
        weights = flying * weibull_density(winds, PAPER_SCALE * basis.mean_wind_m_s)
        setting = trim(spec, winds, spec.constants.air_density_kg_m3, basis.angle_step_deg)
    else:
        winds, weights = weibull_quadrature(
            basis.mean_wind_m_s, basis.weibull_shape, threshold_winds(spec) + _jump_winds(spec)
        )
        setting = trim(spec, winds, spec.constants.air_density_kg_m3)
    mean_lwc = basis.lwc_g_m3 * basis.cloud_cover_pct / 100
    return np.sum(weights * catch_m3_per_h(spec, winds, mean_lwc, setting.angle_deg, setting.open_fraction), axis=0)


def mean_flow_m3_per_h(spec: Spec) -> Floats:
    """Mean water in the design climate, by the spec's method."""
    return spec.plant.efficiency_factor * nominal_flow_m3_per_h(spec)
