"""Hose, tether and balloon, sized for a mean flow and a design wind."""

from dataclasses import dataclass

import numpy as np

from ..basics import WATER_KG_M3, Floats
from .averaging import threshold_winds, whole_winds
from .hose import section_m2
from .spec import Spec
from .trim import Trim, trim


@dataclass(frozen=True)
class Structure:
    """What it takes to hold the plant in the design wind. Forces are those at that wind."""

    design_wind_m_s: Floats
    design_angle_deg: Floats
    collector_drag_n: Floats
    collector_lift_n: Floats
    kite_drag_n: Floats
    kite_lift_n: Floats
    design_tension_n: Floats
    wall_for_pressure_mm: Floats
    wall_for_tension_mm: Floats
    tether_strength_n: Floats
    collector_kg: Floats
    kite_kg: Floats
    hose_kg: Floats
    water_in_hose_kg: Floats
    load_kg: Floats
    balloon_volume_m3: Floats
    balloon_radius_m: Floats
    shell_kg: Floats
    balloon_drag_n: Floats
    buoyancy_n: Floats
    final_force_n: Floats
    head_m: Floats


def longest_tether_m(spec: Spec) -> Floats:
    """Length at which the balloon needed to lift more fibre adds more tension than that fibre holds."""
    constants = spec.constants
    hanging_m = constants.fibre_strength_gpa * 1e9 / (constants.fibre_density_kg_m3 * constants.gravity_m_s2)
    derived = spec.plant.balloon_volume_m3 is None and spec.plant.tether_strength_n is None
    return hanging_m / constants.tension_safety_factor / (np.maximum(spec.plant.balloon_factor, 1) if derived else 1)


def design_tension_n(upward_n: Floats, level_n: Floats, feedback: Floats) -> Floats:
    """Larger root of T^2 = (upward + feedback T)^2 + level^2; NaN where the feedback is 1 or more."""
    slack = np.where(feedback < 1, 1 - feedback**2, np.nan)
    return (upward_n * feedback + np.sqrt(upward_n**2 + slack * level_n**2)) / slack


def wind_force_n(
    spec: Spec, setting: Trim, pressure_pa: Floats, volume_m3: Floats, drag_factor: float = 1.0
) -> tuple[Floats, Floats]:
    """Drag and lift of collector, kite and balloon together. The factor is on the collector's drag."""
    plant = spec.plant
    constants = spec.constants
    drag_m2 = constants.kite_drag_coefficient * plant.kite_area_m2
    drag_m2 = drag_m2 + constants.balloon_drag_coefficient * volume_m3 ** (2 / 3)
    lift_m2 = constants.kite_lift_coefficient * plant.kite_area_m2
    return (
        setting.drag_n_m2 * (drag_factor * plant.area_m2) + drag_m2 * pressure_pa,
        setting.lift_n_m2 * plant.area_m2 + lift_m2 * pressure_pa,
    )


def straight_head_m(length_m: Floats, level_n: Floats, upward_n: Floats) -> Floats:
    """Height of a straight tether that points along the force."""
    return length_m * np.maximum(upward_n, 0) / np.maximum(np.hypot(level_n, upward_n), 1e-12)


def design_trim(spec: Spec, wind_m_s: Floats) -> Trim:
    """The collector's setting in the closed form's air, with the method's rounding."""
    step = spec.basis.angle_step_deg if spec.basis.method == "paper" else None
    return trim(spec, wind_m_s, spec.constants.air_density_kg_m3, step)


def size_structure(spec: Spec, bore_m: Floats, wind_m_s: Floats) -> Structure:
    """Size tether and balloon for one wind. Where the plant gives a volume or a strength, that is used."""
    plant = spec.plant
    constants = spec.constants
    gravity = constants.gravity_m_s2
    length_m = plant.tether_length_m
    strength_pa = constants.fibre_strength_gpa * 1e9
    setting = design_trim(spec, wind_m_s)
    pressure_pa = 0.5 * constants.air_density_kg_m3 * wind_m_s**2
    collector_kg = plant.area_m2 * plant.wet_mass_kg_m2
    kite_kg = plant.kite_area_m2 * constants.kite_mass_kg_m2
    water_kg = WATER_KG_M3 * section_m2(bore_m) * length_m
    fibre_kg_per_n = constants.fibre_density_kg_m3 * length_m / strength_pa

    drag_n, lift_n = wind_force_n(spec, setting, pressure_pa, volume_m3=0.0)
    net_lift_n = lift_n - gravity * (collector_kg + kite_kg)
    if plant.balloon_volume_m3 is not None:
        lifted_kg = plant.balloon_volume_m3 * constants.balloon_lift_kg_m3
        feedback = 0.0
    else:
        lifted_kg = plant.balloon_factor * (
            collector_kg + kite_kg + water_kg + fibre_kg_per_n * _given(plant.tether_strength_n, 0)
        )
        derived = plant.tether_strength_n is None
        feedback = derived * plant.balloon_factor * gravity * constants.tension_safety_factor * fibre_kg_per_n
    tension_n = design_tension_n(gravity * lifted_kg + net_lift_n, drag_n, feedback)

    pressure_wall_m = constants.pressure_safety_factor * WATER_KG_M3 * gravity * length_m * bore_m / (2 * strength_pa)
    n_per_m_of_wall = np.pi * bore_m * strength_pa
    tension_wall_m = _given(plant.tether_strength_n, constants.tension_safety_factor * tension_n) / n_per_m_of_wall
    strength_n = _given(plant.tether_strength_n, np.maximum(pressure_wall_m, tension_wall_m) * n_per_m_of_wall)
    load_kg = collector_kg + kite_kg + water_kg + fibre_kg_per_n * strength_n

    volume_m3 = _given(plant.balloon_volume_m3, plant.balloon_factor * load_kg / constants.balloon_lift_kg_m3)
    radius_m = np.cbrt(3 * volume_m3 / (4 * np.pi))
    shell_kg = 4 * np.pi * radius_m**2 * constants.shell_mass_kg_m2
    buoyancy_n = constants.air_density_kg_m3 * gravity * volume_m3
    level_n, _ = wind_force_n(spec, setting, pressure_pa, volume_m3)
    upward_n = buoyancy_n + net_lift_n - gravity * shell_kg
    return Structure(
        design_wind_m_s=wind_m_s,
        design_angle_deg=setting.angle_deg,
        collector_drag_n=setting.drag_n_m2 * plant.area_m2,
        collector_lift_n=setting.lift_n_m2 * plant.area_m2,
        kite_drag_n=constants.kite_drag_coefficient * plant.kite_area_m2 * pressure_pa,
        kite_lift_n=constants.kite_lift_coefficient * plant.kite_area_m2 * pressure_pa,
        design_tension_n=tension_n,
        wall_for_pressure_mm=1000 * pressure_wall_m,
        wall_for_tension_mm=1000 * tension_wall_m,
        tether_strength_n=strength_n,
        collector_kg=collector_kg,
        kite_kg=kite_kg,
        hose_kg=fibre_kg_per_n * strength_n,
        water_in_hose_kg=water_kg,
        load_kg=load_kg,
        balloon_volume_m3=volume_m3,
        balloon_radius_m=radius_m,
        shell_kg=shell_kg,
        balloon_drag_n=level_n - drag_n,
        buoyancy_n=buoyancy_n,
        final_force_n=np.hypot(level_n, upward_n),
        head_m=straight_head_m(length_m, level_n, upward_n),
    )


def design_wind_m_s(spec: Spec, bore_m: Floats) -> Floats:
    """The wind at which all loads are taken.

    `paper`: the highest whole wind at which the collector's force is at its maximum.
    `exact`: the wind between Vr and Vd at which the whole force on the tether peaks.
    """
    if spec.basis.method == "paper":
        winds, flying = whole_winds(spec)
        setting = design_trim(spec, winds)
        return _highest_at_peak(winds, flying * np.hypot(setting.drag_n_m2, setting.lift_n_m2))
    thresholds = threshold_winds(spec)
    winds = np.concatenate([np.linspace(thresholds[0], thresholds[-1], 201), thresholds])
    return _highest_at_peak(winds, size_structure(spec, bore_m, winds).final_force_n)


def _highest_at_peak(winds: Floats, force: Floats) -> Floats:
    return np.max(np.where(force >= force.max(axis=0) * (1 - 1e-9), winds, 0), axis=0)


def _given(value: Floats, derived: Floats) -> Floats:
    return derived if value is None else value
