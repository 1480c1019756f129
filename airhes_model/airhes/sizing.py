"""The sizes of tether and balloon that hold the plant in its design wind.

The hose is also the tether. A stronger one is heavier, so it needs a larger balloon, which pulls harder on it. The
paper closes this loop with a quadratic equation for the tension.

References
----------
Kazantsev, "Complex model of AirHES".
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..basics import WATER_KG_M3, Floats
from .averaging import threshold_winds, whole_winds
from .hose import section_m2
from .spec import Spec
from .trim import Trim, trim


@dataclass(frozen=True)
class Structure:
    """The tether and balloon that hold a plant in its design wind. All forces are those at that wind.

    Attributes
    ----------
    design_wind_m_s, design_angle_deg
        The wind at which the loads are taken (the paper's Vf), and the collector's angle there.
    collector_drag_n, collector_lift_n, kite_drag_n, kite_lift_n, balloon_drag_n
        The wind's force on each part.
    design_tension_n
        The tension for which the tether is sized (Tmax). It leaves out the balloon's shell and drag.
    wall_for_pressure_mm, wall_for_tension_mm
        The hose wall that a blocked outlet needs, and that which the tension needs.
    tether_strength_n
        The breaking load: that of the thicker wall, unless it is given.
    collector_kg, kite_kg, hose_kg, water_in_hose_kg, load_kg
        The masses that the balloon carries, and their sum.
    balloon_volume_m3, balloon_radius_m, shell_kg, buoyancy_n
        The balloon, which is a sphere.
    final_force_n
        The whole force on the tether (T), with the balloon's shell and drag.
    head_m
        The height of a straight tether along that force (H).
    """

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
    """Compute the length, in m, beyond which a tether cannot carry itself.

    This is the fibre's breaking length, ``strength / (density g)``, over the safety factor. Where tether and balloon
    are both sized, the balloon pulls with the balloon factor times the tether's weight, which shortens it again.
    """
    plant = spec.plant
    constants = spec.constants
    breaking_length_m = constants.fibre_strength_gpa * 1e9 / (constants.fibre_density_kg_m3 * constants.gravity_m_s2)
    safe_length_m = breaking_length_m / constants.tension_safety_factor
    if plant.balloon_volume_m3 is None and plant.tether_strength_n is None:
        return safe_length_m / np.maximum(plant.balloon_factor, 1)
    return safe_length_m


def design_tension_n(upward_n: Floats, level_n: Floats, feedback: Floats) -> Floats:
    """Solve the paper's equation for the design tension: ``T^2 = (upward + feedback T)^2 + level^2``.

    Parameters
    ----------
    upward_n
        Net upward force, without the lift that carries the tether's own fibre. [N]
    level_n
        Horizontal force. [N]
    feedback
        The lift that must be added to carry the fibre for each newton of tension. [-]

    Returns
    -------
    numpy.ndarray
        The larger root. It is NaN where the feedback is 1 or more, as the tether is too long to carry itself. [N]
    """
    quadratic = np.where(feedback < 1, 1 - feedback**2, np.nan)
    return (upward_n * feedback + np.sqrt(upward_n**2 + quadratic * level_n**2)) / quadratic


def wind_force_n(
    spec: Spec, setting: Trim, pressure_pa: Floats, volume_m3: Floats, drag_factor: float = 1.0
) -> tuple[Floats, Floats]:
    """Compute the wind's force on collector, kite and balloon together.

    Parameters
    ----------
    spec
        The plant.
    setting
        The collector's trim for this wind.
    pressure_pa
        The wind's dynamic pressure, ``rho v^2 / 2``. [Pa]
    volume_m3
        The balloon's volume. Its drag coefficient is referred to the volume to the power 2/3. [m3]
    drag_factor
        Scales the collector's drag. [-]

    Returns
    -------
    drag, lift : float or numpy.ndarray
        The horizontal and the upward force. [N]
    """
    plant = spec.plant
    constants = spec.constants
    kite_drag_m2 = constants.kite_drag_coefficient * plant.kite_area_m2
    kite_lift_m2 = constants.kite_lift_coefficient * plant.kite_area_m2
    balloon_drag_m2 = constants.balloon_drag_coefficient * volume_m3 ** (2 / 3)
    drag_n = setting.drag_n_m2 * (drag_factor * plant.area_m2) + (kite_drag_m2 + balloon_drag_m2) * pressure_pa
    lift_n = setting.lift_n_m2 * plant.area_m2 + kite_lift_m2 * pressure_pa
    return drag_n, lift_n


def straight_head_m(length_m: Floats, level_n: Floats, upward_n: Floats) -> Floats:
    """Compute the height, in m, of a straight tether that points along the force on its top."""
    force_n = np.maximum(np.hypot(level_n, upward_n), 1e-12)
    return length_m * np.maximum(upward_n, 0) / force_n


def design_trim(spec: Spec, wind_m_s: Floats) -> Trim:
    """Trim the collector in the closed form's air. The method ``paper`` rounds the angle up."""
    step = spec.basis.angle_step_deg if spec.basis.method == "paper" else None
    return trim(spec, wind_m_s, spec.constants.air_density_kg_m3, step)


def size_structure(spec: Spec, bore_m: Floats, wind_m_s: Floats) -> Structure:
    """Size the tether and the balloon for one wind. A volume or a strength that the plant gives is used as it is.

    Parameters
    ----------
    spec
        The plant.
    bore_m
        The hose's inner diameter. The hose is taken to be full of water. [m]
    wind_m_s
        The wind at which the loads are taken. [m/s]

    Returns
    -------
    Structure
        Sizes, masses and forces.
    """
    plant = spec.plant
    constants = spec.constants
    gravity = constants.gravity_m_s2
    setting = design_trim(spec, wind_m_s)
    pressure_pa = 0.5 * constants.air_density_kg_m3 * wind_m_s**2

    collector_kg = plant.area_m2 * plant.wet_mass_kg_m2
    kite_kg = plant.kite_area_m2 * constants.kite_mass_kg_m2
    water_kg = WATER_KG_M3 * section_m2(bore_m) * plant.tether_length_m
    payload_kg = collector_kg + kite_kg + water_kg

    # The paper sizes the tether before it knows the balloon, so without the balloon's drag and shell.
    drag_n, lift_n = wind_force_n(spec, setting, pressure_pa, volume_m3=0.0)
    net_lift_n = lift_n - gravity * (collector_kg + kite_kg)
    tether = _size_tether(spec, bore_m, payload_kg, drag_n, net_lift_n)
    load_kg = payload_kg + tether.mass_kg

    volume_m3 = plant.balloon_volume_m3
    if volume_m3 is None:
        volume_m3 = plant.balloon_factor * load_kg / constants.balloon_lift_kg_m3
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
        design_tension_n=tether.tension_n,
        wall_for_pressure_mm=1000 * tether.pressure_wall_m,
        wall_for_tension_mm=1000 * tether.tension_wall_m,
        tether_strength_n=tether.strength_n,
        collector_kg=collector_kg,
        kite_kg=kite_kg,
        hose_kg=tether.mass_kg,
        water_in_hose_kg=water_kg,
        load_kg=load_kg,
        balloon_volume_m3=volume_m3,
        balloon_radius_m=radius_m,
        shell_kg=shell_kg,
        balloon_drag_n=level_n - drag_n,
        buoyancy_n=buoyancy_n,
        final_force_n=np.hypot(level_n, upward_n),
        head_m=straight_head_m(plant.tether_length_m, level_n, upward_n),
    )


def design_wind_m_s(spec: Spec, bore_m: Floats) -> Floats:
    """Find the wind at which all loads are taken (the paper's Vf).

    Parameters
    ----------
    spec
        The plant.
    bore_m
        The hose's inner diameter. [m]

    Returns
    -------
    float or numpy.ndarray
        For the method ``paper``, the highest whole wind at which the collector's force is at its maximum. For
        ``exact``, the wind from cut-in to cut-out at which the whole force on the tether peaks. [m/s]
    """
    if spec.basis.method == "paper":
        winds, is_flying = whole_winds(spec)
        setting = design_trim(spec, winds)
        collector_force_n_m2 = is_flying * np.hypot(setting.drag_n_m2, setting.lift_n_m2)
        return _highest_wind_at_peak(winds, collector_force_n_m2)
    thresholds = threshold_winds(spec)
    cut_in_to_cut_out = np.linspace(thresholds[0], thresholds[-1], 201)
    winds = np.concatenate([cut_in_to_cut_out, thresholds])
    return _highest_wind_at_peak(winds, size_structure(spec, bore_m, winds).final_force_n)


class _Tether(NamedTuple):
    tension_n: Floats
    pressure_wall_m: Floats
    tension_wall_m: Floats
    strength_n: Floats
    mass_kg: Floats


def _size_tether(spec: Spec, bore_m: Floats, payload_kg: Floats, drag_n: Floats, net_lift_n: Floats) -> _Tether:
    """The design tension, and the hose wall that bears both it and the pressure behind a blocked outlet."""
    plant = spec.plant
    constants = spec.constants
    gravity = constants.gravity_m_s2
    length_m = plant.tether_length_m
    strength_pa = constants.fibre_strength_gpa * 1e9
    fibre_kg_per_n = constants.fibre_density_kg_m3 * length_m / strength_pa

    feedback = 0.0
    if plant.balloon_volume_m3 is not None:
        balloon_lift_kg = plant.balloon_volume_m3 * constants.balloon_lift_kg_m3
    elif plant.tether_strength_n is not None:
        balloon_lift_kg = plant.balloon_factor * (payload_kg + fibre_kg_per_n * plant.tether_strength_n)
    else:
        balloon_lift_kg = plant.balloon_factor * payload_kg
        feedback = plant.balloon_factor * gravity * constants.tension_safety_factor * fibre_kg_per_n
    tension_n = design_tension_n(gravity * balloon_lift_kg + net_lift_n, drag_n, feedback)

    # The hoop stress of a thin wall is pressure x bore / (2 x wall).
    burst_pressure_pa = constants.pressure_safety_factor * WATER_KG_M3 * gravity * length_m
    pressure_wall_m = burst_pressure_pa * bore_m / (2 * strength_pa)
    strength_n_per_m_of_wall = np.pi * bore_m * strength_pa
    if plant.tether_strength_n is None:
        tension_wall_m = constants.tension_safety_factor * tension_n / strength_n_per_m_of_wall
        strength_n = np.maximum(pressure_wall_m, tension_wall_m) * strength_n_per_m_of_wall
    else:
        strength_n = plant.tether_strength_n
        tension_wall_m = strength_n / strength_n_per_m_of_wall
    return _Tether(tension_n, pressure_wall_m, tension_wall_m, strength_n, mass_kg=fibre_kg_per_n * strength_n)


def _highest_wind_at_peak(winds: Floats, force: Floats) -> Floats:
    """Control holds the force level over a range of winds, so its peak may be a plateau. This is the far end."""
    is_at_peak = force >= force.max(axis=0) * (1 - 1e-9)
    return np.max(np.where(is_at_peak, winds, 0), axis=0)
