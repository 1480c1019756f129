"""The collector in a given wind: its angle, its open area, the force on it and the water that it catches.

To trim, as for a sail, is to set the angle and the open area for the wind.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..basics import SECONDS_PER_HOUR, WATER_KG_M3, Floats
from ..collectors import Collector
from .spec import Spec

#: A flow of 1 g/s of water, in m3/h.
M3_PER_H_IN_G_PER_S = SECONDS_PER_HOUR / 1000 / WATER_KG_M3


class Trim(NamedTuple):
    """How the collector is set for a wind, and the force on it.

    Attributes
    ----------
    angle_deg
        Angle between the collector and the wind. [degrees]
    open_fraction
        The share of the area that reefing leaves open, from 0 to 1. [-]
    drag_n_m2, lift_n_m2
        Drag and lift per m2 of the whole area, open or reefed. [N/m2]
    """

    angle_deg: Floats
    open_fraction: Floats
    drag_n_m2: Floats
    lift_n_m2: Floats


def regulated_angle_deg(collector: Collector, set_angle_deg: Floats, wind_m_s: Floats, vm_m_s: Floats) -> Floats:
    """Compute the angle of a regulated collector: the largest, down to 0, at which its force is no more than at Vm.

    Parameters
    ----------
    collector
        The collector's coefficients.
    set_angle_deg
        The angle in winds up to Vm. [degrees]
    wind_m_s
        Wind speed v. [m/s]
    vm_m_s
        The wind speed Vm at which regulation starts. [m/s]

    Returns
    -------
    numpy.ndarray
        The angle to the wind. [degrees]

    Notes
    -----
    With ``C^2 = Cx^2 + Cy^2``, the angle a solves ``C(a) v^2 = C(set angle) Vm^2``. Both coefficients are linear
    between two rows of the table, so there C^2 is a parabola, and the angle is its rising root.
    """
    set_c_squared = collector.drag(set_angle_deg) ** 2 + collector.lift(set_angle_deg) ** 2
    pressure_ratio = (vm_m_s / np.maximum(wind_m_s, vm_m_s)) ** 2
    allowed_c_squared = set_c_squared * np.square(pressure_ratio)
    angle_deg = np.zeros_like(allowed_c_squared)
    steepest_deg = np.max(set_angle_deg)
    rows = zip(collector.angle_deg, collector.drag_coefficient, collector.lift_coefficient, strict=True)
    for (low_deg, drag, lift), (high_deg, next_drag, next_lift) in pairwise(rows):
        # At the share x of the way to the next row: quadratic x^2 + 2 half_linear x + constant = 0.
        drag_rise = next_drag - drag
        lift_rise = next_lift - lift
        quadratic = drag_rise**2 + lift_rise**2
        if quadratic == 0 or low_deg > steepest_deg:
            continue
        half_linear = drag * drag_rise + lift * lift_rise
        constant = drag**2 + lift**2 - allowed_c_squared
        discriminant = half_linear**2 - quadratic * constant
        share = (np.sqrt(np.maximum(discriminant, 0)) - half_linear) / quadratic
        root_deg = low_deg + share * (high_deg - low_deg)
        is_between_rows = (discriminant >= 0) & (share >= 0) & (root_deg <= high_deg + 1e-9)
        angle_deg = np.where(is_between_rows & (root_deg <= set_angle_deg), root_deg, angle_deg)
    is_unregulated = allowed_c_squared >= set_c_squared * (1 - 1e-12)
    return np.where(is_unregulated, set_angle_deg, angle_deg)


def hanging_angle_deg(collector: Collector, weight_n_m2: Floats, pressure_pa: Floats) -> Floats:
    """Compute the angle of a free-hanging mesh, whose tangent is its weight over its drag.

    Parameters
    ----------
    collector
        The mesh.
    weight_n_m2
        Its weight, wet and rigged. [N/m2]
    pressure_pa
        The wind's dynamic pressure. [Pa]

    Returns
    -------
    float or numpy.ndarray
        The angle to the wind: 90 in still air, and towards 0 in a gale. [degrees]
    """
    return np.interp(np.arctan2(weight_n_m2, pressure_pa), *collector.hanging_curve)


def reefed_fraction(force_n: Floats, limit_n: Floats) -> Floats:
    """Compute the share of the area to leave open, so that a force on the whole area stays within a limit."""
    return (limit_n + 1e-30) / (np.maximum(force_n, limit_n) + 1e-30)


def trim(spec: Spec, wind_m_s: Floats, air_density_kg_m3: Floats, angle_step_deg: Floats = None) -> Trim:
    """Set the collector for a wind: first its angle, then its reefing.

    Parameters
    ----------
    spec
        The plant and its control.
    wind_m_s
        Wind speed at the collector. [m/s]
    air_density_kg_m3
        Air density at the collector. [kg/m3]
    angle_step_deg
        If given, a regulated or free-hanging angle is rounded up to this step, as in the paper's tables. [degrees]

    Returns
    -------
    Trim
        The angle, the open share of the area, and the drag and lift per m2.

    Notes
    -----
    A ``fixed`` angle is the set one. A ``regulated`` angle shrinks above Vm, to hold the force at its value there. A
    ``free-hanging`` mesh takes the angle whose tangent is its weight over its drag. Above Vs, reefing then shrinks the
    area to hold the force at its value at Vs. Cut-in and cut-out are left to the caller.

    References
    ----------
    Kazantsev, "Complex model of AirHES".
    """
    pressure_pa = 0.5 * air_density_kg_m3 * wind_m_s**2
    vs_m_s = spec.control.vs_m_s
    angle_deg, drag, lift = _angle_and_coefficients(spec, wind_m_s, air_density_kg_m3, angle_step_deg)
    if vs_m_s is None:
        return Trim(angle_deg, 1.0, drag * pressure_pa, lift * pressure_pa)

    _, drag_at_vs, lift_at_vs = _angle_and_coefficients(spec, vs_m_s, air_density_kg_m3, angle_step_deg)
    # Both forces are in the same air, so its density drops out.
    unreefed_force = np.sqrt(drag**2 + lift**2) * wind_m_s**2
    force_at_vs = np.sqrt(drag_at_vs**2 + lift_at_vs**2) * vs_m_s**2
    reefed = np.maximum(reefed_fraction(unreefed_force, force_at_vs), spec.plant.material.least_open)
    open_fraction = np.where(wind_m_s > vs_m_s, reefed, 1.0)
    effective_pressure_pa = open_fraction * pressure_pa
    return Trim(angle_deg, open_fraction, drag * effective_pressure_pa, lift * effective_pressure_pa)


def _angle_and_coefficients(
    spec: Spec, wind_m_s: Floats, air_density_kg_m3: Floats, angle_step_deg: Floats
) -> tuple[Floats, Floats, Floats]:
    """The collector's angle, with its coefficients of drag and lift there."""
    plant = spec.plant
    collector = plant.material
    if spec.control.angle == "regulated":
        angle_deg = regulated_angle_deg(collector, plant.angle_deg, wind_m_s, spec.control.vm_m_s)
        angle_deg = _rounded_up(angle_deg, angle_step_deg, steepest_deg=plant.angle_deg)
    elif spec.control.angle == "free-hanging":
        weight_n_m2 = plant.wet_mass_kg_m2 * spec.constants.gravity_m_s2
        pressure_pa = 0.5 * air_density_kg_m3 * wind_m_s**2
        angle_deg = hanging_angle_deg(collector, weight_n_m2, pressure_pa)
        angle_deg = _rounded_up(angle_deg, angle_step_deg, steepest_deg=90.0)
    else:
        angle_deg = plant.angle_deg
    return angle_deg, collector.drag(angle_deg), collector.lift(angle_deg)


def _rounded_up(angle_deg: Floats, step_deg: Floats, steepest_deg: Floats) -> Floats:
    """The next angle that an actuator with this resolution can set; with no step, the angle itself."""
    if step_deg is None:
        return angle_deg
    steps = np.ceil(angle_deg / step_deg - 1e-9)
    return np.minimum(steps * step_deg, steepest_deg)


def catch_m3_per_h(spec: Spec, wind_m_s: Floats, lwc_g_m3: Floats, angle_deg: Floats, open_fraction: Floats) -> Floats:
    r"""Compute the water that the collector takes from the air.

    Parameters
    ----------
    spec
        The plant, for its collector and that collector's area :math:`A`.
    wind_m_s
        Wind speed :math:`v`. [m/s]
    lwc_g_m3
        Liquid water content of the air. For a mean over time, give the mean over cloudy and clear air. [g/m3]
    angle_deg
        Angle :math:`a` between the collector and the wind, as from `trim`. [degrees]
    open_fraction
        The share :math:`\phi` of the area that is open, as from `trim`. [-]

    Returns
    -------
    float or numpy.ndarray
        The catch, without `plant.efficiency_factor`. [m3/h]

    Notes
    -----
    With the collection efficiency :math:`X(a)`,

    .. math:: Q = \mathrm{LWC} \; v \; \phi A \sin a \; X(a)

    References
    ----------
    Kazantsev, "Complex model of AirHES".
    """
    projected_m2 = spec.plant.area_m2 * np.sin(np.radians(angle_deg))
    effective_m2 = projected_m2 * spec.plant.material.efficiency(angle_deg) * open_fraction
    return effective_m2 * M3_PER_H_IN_G_PER_S * wind_m_s * lwc_g_m3
