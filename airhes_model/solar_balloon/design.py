"""The closed form of the solar balloon: the columns of Table 1 in Hall's paper."""

from dataclasses import dataclass
from math import hypot, pi, sin, sqrt, tan
from typing import Any

import numpy as np

from ..basics import STANDARD_GRAVITY_M_S2 as GRAVITY, WATER_KG_M3, DesignError
from .receiver import NAK_KG_M3, size_coil, useful_heat_kw
from .spec import SolarSpec

#: Some attributes of a `SolarDesign`, by name.
_Figures = dict[str, Any]

#: Diameter and length of the seams within the eight main panels, which the paper found graphically.
_SUB_SEAMS_M = {2: 0, 4: 32, 8: 113, 16: 432, 32: 1770, 64: 7079, 128: 28318, 256: 113271}
_GORE_M = 2.0
_SKIN_KG_M2 = 0.15
_TAPE_KG_M = 0.0075
_YARN_PULL_N = 19 * GRAVITY
_YARN_WIDTH_M = 0.0005
_YARN_KG_M = 0.000435
_CONCRETE_WALL_M = 0.08
_CONCRETE_KG_M3 = 2482.0
_STEEL_KG_M3 = 7831.4
_CABLE_PA = 61.5e6 * GRAVITY
_SHEAR_PA = 10_543_983 * GRAVITY
_MODULUS_PA = 2.11e10 * GRAVITY
_CABLE_SAFETY = 2.0
_AIR_KG_M3 = 1.1744
_NITROGEN_KG_M3 = 1.1423
_SKIN_KW_M2_K = 0.0072
_ROLLING_FRICTION = 0.04
#: The sun climbs 76 degrees in six hours.
_TILT_TURNS_PER_H = 76 / 360 / 6


@dataclass(frozen=True)
class SolarDesign:
    """A sized and priced solar balloon. Each attribute has its unit in its name.

    Heat and power are those in the paper's constant sunlight. Forces are those in the survival wind.
    """

    power_kw: float
    heat_at_717k_kw: float
    heat_at_400k_kw: float
    balloon_volume_m3: float
    skin_m2: float
    aperture_m2: float
    seam_length_m: float
    base_diameter_m: float
    base_concrete_m3: float
    receiver_length_m: float
    receiver_diameter_m: float
    receiver_m2: float
    drag_n: float
    lift_n: float
    design_tension_n: float
    tether_strength_n: float
    skin_tension_n_m: float
    yarns_per_m: float
    light_reaching_pct: float
    sunlight_kw: float
    reaching_receiver_kw: float
    heat_flux_kw_m2: float
    loss_at_400k_kw: float
    loss_at_717k_kw: float
    efficiency_at_400k_pct: float
    efficiency_at_717k_pct: float
    skin_warming_k: float
    tube_diameter_mm: float
    tube_length_m: float
    water_flow_kg_s: float
    water_reynolds: float
    water_friction_factor: float
    water_pressure_loss_pa: float
    water_pump_kw: float
    nak_flow_kg_s: float
    nak_speed_m_s: float
    nak_reynolds: float
    nak_pressure_loss_pa: float
    nak_pump_kw: float
    cables: int
    cables_length_m: float
    cable_pull_n: float
    cables_kg: float
    tube_kg: float
    water_in_tube_kg: float
    nak_in_tube_kg: float
    skin_kg: float
    yarn_kg: float
    tape_kg: float
    balloon_kg: float
    buoyancy_kg: float
    base_kg: float
    mount_kg: float
    overturning_safety_factor: float
    swivel_diameter_m: float
    mount_diameter_m: float
    receiver_deflection_mm: float
    tracking_kw: float
    concrete_usd: float
    tubing_usd: float
    cables_usd: float
    skin_usd: float
    yarn_and_tape_usd: float
    mount_usd: float
    total_cost_usd: float
    cost_usd_kw: float
    heat_cost_usd_kw: float
    payback_years: float


def size_solar(spec: SolarSpec) -> SolarDesign:
    """Size and price a solar balloon of any diameter, as the paper's table does for nine.

    Parameters
    ----------
    spec
        The plant.

    Returns
    -------
    SolarDesign
        Its output, sizes, masses, loads and cost.

    Raises
    ------
    DesignError
        If the skin would need so much yarn that no light got through.

    References
    ----------
    Hall, "More on design of linear solar energy collectors having spherical reflectors", Table 1.
    """
    # Each step reads the figures of those before it, by their names in `SolarDesign`.
    figures = _geometry(spec)
    figures |= _wind_loads(spec, figures)
    clear_share = 1 - _YARN_WIDTH_M * figures["yarns_per_m"]
    share_reaching = spec.constants.optical_efficiency * clear_share
    if share_reaching <= 0:
        raise DesignError("the yarn that this skin needs would shut out all light. Lower plant.diameter_m.")
    figures |= _heat_balance(spec, figures, share_reaching)
    figures |= _receiver(spec, figures, share_reaching)
    figures |= _balloon_and_base(spec, figures)
    figures |= _tracking_mount(figures)
    figures |= _costs(spec, figures)
    return SolarDesign(**figures)


def _geometry(spec: SolarSpec) -> _Figures:
    diameter_m = spec.plant.diameter_m
    radius_m = diameter_m / 2
    aperture_m2 = pi * radius_m**2
    tabled_diameters_m, tabled_seams_m = np.array(list(_SUB_SEAMS_M.items())).T
    sub_seams_per_m2 = float(np.interp(diameter_m, tabled_diameters_m, tabled_seams_m / tabled_diameters_m**2))
    main_seams_m = 3 * pi * diameter_m
    base_m = radius_m / sin(pi / 3)  # A hollow cone of 60 degrees, with its floor and a cone of half its size inside.
    return {
        "balloon_volume_m3": 4 / 3 * pi * radius_m**3,
        "skin_m2": 4 * pi * radius_m**2,
        "aperture_m2": aperture_m2,
        "seam_length_m": main_seams_m + diameter_m**2 * sub_seams_per_m2,
        "base_diameter_m": base_m,
        "base_concrete_m3": _CONCRETE_WALL_M * 3.75 * pi / 4 * base_m**2,
        "receiver_length_m": diameter_m / 4,
        "receiver_diameter_m": diameter_m / spec.plant.concentration,
        "receiver_m2": aperture_m2 / spec.plant.concentration,
    }


def _wind_loads(spec: SolarSpec, figures: _Figures) -> _Figures:
    """The force of the survival wind, and the yarn with which the skin bears it around its equator."""
    constants = spec.constants
    drag_n = constants.drag_coefficient * constants.survival_pressure_pa * figures["aperture_m2"]
    lift_n = constants.lift_coefficient * constants.survival_pressure_pa * figures["aperture_m2"]
    force_n = hypot(drag_n, lift_n)
    skin_tension_n_m = force_n / (pi * spec.plant.diameter_m)
    return {
        "drag_n": drag_n,
        "lift_n": lift_n,
        "design_tension_n": force_n,
        "tether_strength_n": _CABLE_SAFETY * force_n,
        "skin_tension_n_m": skin_tension_n_m,
        "yarns_per_m": 2 * skin_tension_n_m / _YARN_PULL_N,
    }


def _heat_balance(spec: SolarSpec, figures: _Figures, share_reaching: float) -> _Figures:
    """From the paper's constant sunlight to heat at its two working temperatures, and to power."""
    constants = spec.constants
    receiver_m2 = figures["receiver_m2"]
    sunlight_kw = spec.basis.irradiance_w_m2 / 1000 * figures["aperture_m2"]
    reaching_kw = spec.plant.efficiency_factor * share_reaching * sunlight_kw
    loss_at_400k_kw = constants.loss_at_400k_kw_m2 * receiver_m2
    loss_at_717k_kw = constants.loss_at_717k_kw_m2 * receiver_m2
    heat_at_400k_kw = float(useful_heat_kw(constants, reaching_kw, loss_at_400k_kw))
    heat_at_717k_kw = float(useful_heat_kw(constants, reaching_kw, loss_at_717k_kw))
    return {
        "power_kw": constants.cycle_efficiency * heat_at_717k_kw,
        "heat_at_717k_kw": heat_at_717k_kw,
        "heat_at_400k_kw": heat_at_400k_kw,
        "light_reaching_pct": 100 * share_reaching,
        "sunlight_kw": sunlight_kw,
        "reaching_receiver_kw": reaching_kw,
        "heat_flux_kw_m2": reaching_kw / receiver_m2,
        "loss_at_400k_kw": loss_at_400k_kw,
        "loss_at_717k_kw": loss_at_717k_kw,
        "efficiency_at_400k_pct": 100 * heat_at_400k_kw / sunlight_kw,
        "efficiency_at_717k_pct": 100 * heat_at_717k_kw / sunlight_kw,
        "skin_warming_k": loss_at_717k_kw / (_SKIN_KW_M2_K * figures["skin_m2"]),
    }


def _receiver(spec: SolarSpec, figures: _Figures, share_reaching: float) -> _Figures:
    """The coil, its two coolants, and how far it sags as a cantilever under an even load: W L^3 / (8 E I)."""
    coil = size_coil(share_reaching * figures["sunlight_kw"], figures["receiver_m2"], headers_m=spec.plant.diameter_m)
    tube_kg = pi * coil.bore_m * coil.length_m * coil.wall_m * _STEEL_KG_M3
    tube_m3 = pi / 4 * coil.bore_m**2 * coil.length_m
    water_kg = WATER_KG_M3 * tube_m3
    outer_m = figures["receiver_diameter_m"]
    inner_m = max(outer_m - 2 * coil.bore_m, 0)
    inertia_m4 = pi / 64 * (outer_m**4 - inner_m**4)
    stiffness_n_m2 = 8 * _MODULUS_PA * inertia_m4
    deflection_mm = 1000 * GRAVITY * (tube_kg + water_kg) * figures["receiver_length_m"] ** 3 / stiffness_n_m2
    return {
        "tube_diameter_mm": 1000 * coil.bore_m,
        "tube_length_m": coil.length_m,
        "water_flow_kg_s": coil.water.flow_kg_s,
        "water_reynolds": coil.water.reynolds,
        "water_friction_factor": coil.water.friction_factor,
        "water_pressure_loss_pa": coil.water.pressure_loss_pa,
        "water_pump_kw": coil.water.pump_kw,
        "nak_flow_kg_s": coil.nak.flow_kg_s,
        "nak_speed_m_s": coil.nak.speed_m_s,
        "nak_reynolds": coil.nak.reynolds,
        "nak_pressure_loss_pa": coil.nak.pressure_loss_pa,
        "nak_pump_kw": coil.nak.pump_kw,
        "tube_kg": tube_kg,
        "water_in_tube_kg": water_kg,
        "nak_in_tube_kg": NAK_KG_M3 * tube_m3,
        "receiver_deflection_mm": deflection_mm,
    }


def _balloon_and_base(spec: SolarSpec, figures: _Figures) -> _Figures:
    """The cables that hold the balloon, its mass, and the base that keeps it from overturning."""
    radius_m = spec.plant.diameter_m / 2
    force_n = figures["design_tension_n"]
    cables = max(round(pi * radius_m / _GORE_M), 4)
    cable_m = radius_m * tan(pi / 6)
    cable_pull_n = _CABLE_SAFETY * force_n / cables
    cables_kg = cables * cable_m * cable_pull_n / _CABLE_PA * _STEEL_KG_M3
    skin_kg = _SKIN_KG_M2 * figures["skin_m2"]
    yarn_kg = _YARN_KG_M * figures["skin_m2"] * figures["yarns_per_m"]
    tape_kg = _TAPE_KG_M * figures["seam_length_m"]
    righting_n_m = GRAVITY * _CONCRETE_KG_M3 * figures["base_concrete_m3"] * figures["base_diameter_m"] / 2
    overturning_n_m = force_n * radius_m
    return {
        "cables": cables,
        "cables_length_m": cables * cable_m,
        "cable_pull_n": cable_pull_n,
        "cables_kg": cables_kg,
        "skin_kg": skin_kg,
        "yarn_kg": yarn_kg,
        "tape_kg": tape_kg,
        "balloon_kg": skin_kg + yarn_kg + tape_kg + cables_kg,
        "buoyancy_kg": (_AIR_KG_M3 - _NITROGEN_KG_M3) * figures["balloon_volume_m3"],
        "base_kg": _CONCRETE_KG_M3 * figures["base_concrete_m3"],
        "overturning_safety_factor": righting_n_m / overturning_n_m,
    }


def _tracking_mount(figures: _Figures) -> _Figures:
    """The steel that bears the wind in shear, and the power that turns it once a day and tilts it."""
    force_n = figures["design_tension_n"]
    swivel_m = sqrt(4 / pi * force_n / _SHEAR_PA)
    mount_m = 1.5 * figures["receiver_diameter_m"]
    turning = figures["drag_n"] * mount_m / 24
    tilting = figures["lift_n"] * swivel_m * _TILT_TURNS_PER_H
    tracking_j_per_h = _ROLLING_FRICTION * pi * (turning + tilting)
    return {
        "swivel_diameter_m": swivel_m,
        "mount_diameter_m": mount_m,
        "mount_kg": 2 * force_n / _SHEAR_PA * 3 * mount_m * _STEEL_KG_M3,
        "tracking_kw": tracking_j_per_h / 3.6e6,
    }


def _costs(spec: SolarSpec, figures: _Figures) -> _Figures:
    """Each cost item, their sum, and the payback."""
    prices = spec.prices
    items = {
        "concrete_usd": figures["base_concrete_m3"] * prices.concrete_usd_m3,
        "tubing_usd": figures["tube_kg"] * prices.tubing_usd_kg,
        "cables_usd": figures["cables_kg"] * prices.cable_usd_kg,
        "skin_usd": figures["skin_m2"] * prices.skin_usd_m2,
        "yarn_and_tape_usd": (figures["yarn_kg"] + figures["tape_kg"]) * prices.yarn_usd_kg,
        "mount_usd": figures["mount_kg"] * prices.mount_usd_kg + prices.drive_usd,
    }
    cost_usd = sum(items.values())
    power_kw = figures["power_kw"]
    heat_kw = figures["heat_at_400k_kw"]
    mean_power_kw = power_kw * spec.basis.full_sun_h_per_year / prices.hours_per_year
    return items | {
        "total_cost_usd": cost_usd,
        "cost_usd_kw": cost_usd / power_kw if power_kw else np.inf,
        "heat_cost_usd_kw": cost_usd / heat_kw if heat_kw else np.inf,
        "payback_years": prices.payback_years(cost_usd, mean_power_kw),
    }
