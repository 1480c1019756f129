"""Averages over the wind's distribution: the paper's sum and the exact integral."""

import numpy as np

from ..basics import DesignError, Floats
from ..wind import weibull_density, weibull_quadrature
from .spec import Spec
from .trim import catch_m3_per_h, trim

#: The paper's Rayleigh scale over the mean wind. The exact value is 1.1284.
PAPER_SCALE = 1.13


def threshold_winds(spec: Spec) -> list[Floats]:
    """Vr, Vd and the thresholds between them, each in the population's shape."""
    control = spec.control
    shape = spec.shape
    winds = (control.vr_m_s, control.vm_m_s, control.vs_m_s, control.vd_m_s)
    return [np.broadcast_to(np.clip(w, control.vr_m_s, control.vd_m_s), shape) for w in winds if w is not None]


def _jump_winds(spec: Spec) -> list[Floats]:
    """Winds between which a free-hanging mesh is held at a jump in its drag."""
    material = spec.plant.material
    control = spec.control
    constants = spec.constants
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
    if not isinstance(spec, Spec):
        raise DesignError(
            f"spec is a {type(spec).__name__}, but a Spec is wanted. A scenario has its own closed_form()."
        )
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
    return nominal_flow_m3_per_h(spec) * spec.plant.efficiency_factor
