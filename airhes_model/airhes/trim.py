"""The collector in a given wind: its angle, its open area, its force and its catch."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..basics import SECONDS_PER_HOUR, WATER_KG_M3, Floats
from ..collectors import Collector
from .spec import Spec


class Trim(NamedTuple):
    """The collector's setting, and its force per m2 of the whole area."""

    angle_deg: Floats
    open_fraction: Floats
    drag_n_m2: Floats
    lift_n_m2: Floats


def regulated_angle_deg(collector: Collector, set_angle_deg: Floats, wind_m_s: Floats, vm_m_s: Floats) -> Floats:
    """The largest angle, down to 0, at which the force is no more than it is at Vm."""
    at_set_angle = collector.drag(set_angle_deg) ** 2 + collector.lift(set_angle_deg) ** 2
    limit = at_set_angle * np.square((vm_m_s / np.maximum(wind_m_s, vm_m_s)) ** 2)
    angle = np.zeros_like(limit)
    steepest_deg = np.max(set_angle_deg)
    rows = zip(collector.angle_deg, collector.drag_coefficient, collector.lift_coefficient, strict=True)
    for (low, drag, lift), (high, next_drag, next_lift) in pairwise(rows):
        # Along one stretch of the table the squared force coefficient is a parabola. Its rising root meets the limit.
        square = (next_drag - drag) ** 2 + (next_lift - lift) ** 2
        if square == 0 or low > steepest_deg:
            continue
        linear = drag * (next_drag - drag) + lift * (next_lift - lift)
        discriminant = linear**2 - square * (drag**2 + lift**2 - limit)
        share = (np.sqrt(np.maximum(discriminant, 0)) - linear) / square
        root = low + share * (high - low)
        angle = np.where(
            (discriminant >= 0) & (share >= 0) & (root <= high + 1e-9) & (root <= set_angle_deg), root, angle
        )
    return np.where(limit >= at_set_angle * (1 - 1e-12), set_angle_deg, angle)


def hanging_angle_deg(collector: Collector, weight_n_m2: Floats, pressure_pa: Floats) -> Floats:
    """Angle of a free-hanging mesh: its tangent is weight over drag."""
    return np.interp(np.arctan2(weight_n_m2, pressure_pa), *collector.hanging_curve)


def reefed_fraction(force_n: Floats, limit_n: Floats) -> Floats:
    """Share of the area to leave open so that the force stays within the limit."""
    return (limit_n + 1e-30) / (np.maximum(force_n, limit_n) + 1e-30)


def trim(spec: Spec, wind_m_s: Floats, air_density_kg_m3: Floats, angle_step_deg: Floats = None) -> Trim:
    """Set the angle, then reef. With `angle_step_deg`, a controlled angle is rounded up to that step."""
    pressure_pa = 0.5 * air_density_kg_m3 * wind_m_s**2
    vs_m_s = spec.control.vs_m_s
    angle, drag, lift = _angled(spec, wind_m_s, air_density_kg_m3, angle_step_deg)
    if vs_m_s is None:
        return Trim(angle, 1.0, drag * pressure_pa, lift * pressure_pa)
    _, drag_at_vs, lift_at_vs = _angled(spec, vs_m_s, air_density_kg_m3, angle_step_deg)
    # Both forces are in the same air, so its density drops out.
    force = np.sqrt(drag**2 + lift**2) * wind_m_s**2
    limit = np.sqrt(drag_at_vs**2 + lift_at_vs**2) * vs_m_s**2
    fraction = np.maximum(reefed_fraction(force, limit), spec.plant.material.least_open)
    fraction = np.where(wind_m_s > vs_m_s, fraction, 1.0)
    open_pa = fraction * pressure_pa
    return Trim(angle, fraction, drag * open_pa, lift * open_pa)


def _angled(
    spec: Spec, wind_m_s: Floats, air_density_kg_m3: Floats, angle_step_deg: Floats
) -> tuple[Floats, Floats, Floats]:
    """The collector's angle, with its coefficients of drag and lift there."""
    plant = spec.plant
    collector = spec.plant.material
    if spec.control.angle == "regulated":
        angle = regulated_angle_deg(collector, plant.angle_deg, wind_m_s, spec.control.vm_m_s)
    elif spec.control.angle == "free-hanging":
        pressure_pa = 0.5 * air_density_kg_m3 * wind_m_s**2
        angle = hanging_angle_deg(collector, plant.wet_mass_kg_m2 * spec.constants.gravity_m_s2, pressure_pa)
    else:
        angle = plant.angle_deg
    if angle_step_deg is not None and spec.control.angle != "fixed":
        rounded = np.ceil(angle / angle_step_deg - 1e-9) * angle_step_deg
        angle = np.minimum(rounded, plant.angle_deg if spec.control.angle == "regulated" else 90.0)
    return angle, collector.drag(angle), collector.lift(angle)


def catch_m3_per_h(spec: Spec, wind_m_s: Floats, lwc_g_m3: Floats, angle_deg: Floats, open_fraction: Floats) -> Floats:
    """Water that the collector takes from the air, at its nominal efficiency."""
    effective_m2 = spec.plant.area_m2 * np.sin(np.radians(angle_deg)) * spec.plant.material.efficiency(angle_deg)
    return effective_m2 * open_fraction * (SECONDS_PER_HOUR / 1000 / WATER_KG_M3) * wind_m_s * lwc_g_m3
