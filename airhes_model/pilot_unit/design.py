"""The closed form of the pilot unit: the paper's worked example, for any inputs.

References
----------
Baibikov, "Example of calculation for the pilot unit with power of 27 kW".
"""

from dataclasses import dataclass
from math import hypot, pi, sqrt

import numpy as np

from ..airhes.hose import section_m2
from ..basics import SECONDS_PER_HOUR, WATER_KG_M3, DesignError
from .spec import PLATE, UnitSpec

_JOULES_PER_KWH = 3.6e6


@dataclass(frozen=True)
class UnitDesign:
    """A sized and priced pilot unit. Each attribute has its unit in its name.

    The loads are those on a solid plate in the mean wind, as the paper has them.
    """

    water_m3_per_h: float
    power_kw: float
    head_m: float
    hose_diameter_mm: float
    gross_power_kw: float
    head_loss_m: float
    jet_speed_m_s: float
    nozzle_diameter_mm: float
    rim_speed_m_s: float
    runner_diameter_mm: float
    pelton_power_kw: float
    screw_power_kw: float
    burst_head_m: float
    mesh_kg: float
    gas_tubes_kg: float
    fabric_hose_kg: float
    fibre_hose_kg: float
    rope_kg: float
    #: The paper's sum, which leaves out the gas tubes and the balloon's shell.
    aloft_kg: float
    water_in_hose_kg: float
    balloon_lift_kg: float
    balloon_volume_m3: float
    balloon_radius_m: float
    shell_kg: float
    mesh_drag_n: float
    mesh_lift_n: float
    design_tension_n: float
    tether_strength_n: float
    hose_drag_n: float
    winch_power_kw: float
    total_with_pelton_kg: float
    total_with_screw_kg: float
    total_cost_usd: float
    payback_years: float


def size_unit(spec: UnitSpec) -> UnitDesign:
    """Size a pilot unit as the paper does, for a steady mean catch that falls through the hose's whole length.

    Parameters
    ----------
    spec
        The plant.

    Returns
    -------
    UnitDesign
        Its output, sizes, masses, loads and cost.

    Raises
    ------
    DesignError
        If friction in the hose would take more than the whole head.

    References
    ----------
    Baibikov, "Example of calculation for the pilot unit with power of 27 kW".
    """
    figures = _hydraulics(spec) | _masses(spec)
    figures |= _loads(spec, figures["balloon_lift_kg"])
    cost_usd = _capital_cost_usd(spec, figures)
    water_usd_per_h = figures["water_m3_per_h"] * spec.prices.water_usd_m3
    payback_years = spec.prices.payback_years(cost_usd, figures["power_kw"], water_usd_per_h)
    return UnitDesign(**figures, total_cost_usd=cost_usd, payback_years=payback_years)


def _hydraulics(spec: UnitSpec) -> dict[str, float]:
    """The flow, its friction by Darcy-Weisbach, the jet and the runner, and the power."""
    plant = spec.plant
    constants = spec.constants
    gravity = constants.gravity_m_s2
    head_m = plant.tether_length_m
    bore_m = plant.hose_diameter_mm / 1000
    flow_m3_per_h = spec.basis.catch_l_m2_day * plant.area_m2 / 1000 / 24
    flow_m3_s = flow_m3_per_h / SECONDS_PER_HOUR
    speed_m_s = flow_m3_s / section_m2(bore_m)
    friction_m = constants.friction_factor * plant.tether_length_m / bore_m * speed_m_s**2 / (2 * gravity)
    if friction_m >= head_m:
        raise DesignError(
            f"a bore of {plant.hose_diameter_mm:g} mm cannot pass {flow_m3_per_h:.3g} m3/h: friction would take more "
            "than the whole head. Widen plant.hose_diameter_mm."
        )
    gross_kw = WATER_KG_M3 * gravity * flow_m3_s * head_m / 1000
    net_kw = gross_kw * (1 - friction_m / head_m)
    jet_m_s = constants.nozzle_speed_factor * sqrt(2 * gravity * (head_m - friction_m))
    wall_m = plant.hose_wall_mm / 1000
    return {
        "water_m3_per_h": flow_m3_per_h,
        "power_kw": spec.efficiency * net_kw,
        "head_m": head_m,
        "hose_diameter_mm": plant.hose_diameter_mm,
        "gross_power_kw": gross_kw,
        "head_loss_m": float(friction_m),
        "jet_speed_m_s": jet_m_s,
        "nozzle_diameter_mm": 1000 * sqrt(4 / pi * flow_m3_s / jet_m_s),
        "rim_speed_m_s": constants.runner_speed_factor * jet_m_s,
        "runner_diameter_mm": 1000 * 60 * constants.runner_speed_factor * jet_m_s / (pi * plant.runner_rpm),
        "pelton_power_kw": constants.pelton_efficiency * constants.generator_efficiency * net_kw,
        "screw_power_kw": constants.screw_efficiency * constants.generator_efficiency * net_kw,
        "burst_head_m": 2 * wall_m * constants.fibre_strength_gpa * 1e9 / (WATER_KG_M3 * gravity * bore_m),
    }


def _masses(spec: UnitSpec) -> dict[str, float]:
    """The dry load, the spherical balloon that lifts it, and the mass of the whole unit."""
    plant = spec.plant
    constants = spec.constants
    length_m = plant.tether_length_m
    bore_m = plant.hose_diameter_mm / 1000
    wall_m = plant.hose_wall_mm / 1000
    fabric_m = min(constants.fabric_hose_m, length_m)

    mesh_kg = plant.mesh_kg_m2 * plant.area_m2
    rope_kg = plant.tether_strength_n / constants.rope_n_per_kg_m * length_m
    fabric_hose_kg = 2 * pi * bore_m * fabric_m * constants.fabric_kg_m2  # Its fabric is doubled.
    fibre_hose_kg = pi * bore_m * wall_m * (length_m - fabric_m) * constants.fibre_density_kg_m3
    aloft_kg = mesh_kg + fabric_hose_kg + fibre_hose_kg + rope_kg + constants.rigging_kg

    lift_kg = plant.balloon_factor * aloft_kg
    volume_m3 = lift_kg * constants.gravity_m_s2 / constants.gas_lift_n_m3
    radius_m = (3 * volume_m3 / (4 * pi)) ** (1 / 3)
    shell_kg = 4 * pi * radius_m**2 * constants.fabric_kg_m2
    without_machine_kg = aloft_kg + shell_kg + constants.winch_kg
    return {
        "mesh_kg": mesh_kg,
        "gas_tubes_kg": constants.gas_tube_m2 * constants.fabric_kg_m2,
        "fabric_hose_kg": fabric_hose_kg,
        "fibre_hose_kg": fibre_hose_kg,
        "rope_kg": rope_kg,
        "aloft_kg": aloft_kg,
        "water_in_hose_kg": WATER_KG_M3 * section_m2(bore_m) * length_m,
        "balloon_lift_kg": lift_kg,
        "balloon_volume_m3": volume_m3,
        "balloon_radius_m": radius_m,
        "shell_kg": shell_kg,
        "total_with_pelton_kg": without_machine_kg + constants.pelton_kg,
        "total_with_screw_kg": without_machine_kg + constants.screw_kg,
    }


def _loads(spec: UnitSpec, balloon_lift_kg: float) -> dict[str, float]:
    """The mean wind's force on a solid plate and on the hose, and the power to winch the balloon down."""
    plant = spec.plant
    basis = spec.basis
    constants = spec.constants
    length_m = plant.tether_length_m
    angles_deg, drag_coefficients, lift_coefficients = zip(*PLATE, strict=True)
    force_per_coefficient_n = 0.5 * constants.air_density_kg_m3 * basis.mean_wind_m_s**2 * plant.area_m2
    drag_n = force_per_coefficient_n * float(np.interp(plant.angle_deg, angles_deg, drag_coefficients))
    lift_n = force_per_coefficient_n * float(np.interp(plant.angle_deg, angles_deg, lift_coefficients))
    hose_pressure_pa = 0.5 * constants.hose_air_density_kg_m3 * basis.hose_wind_m_s**2
    bore_m = plant.hose_diameter_mm / 1000
    winch_pull_n = constants.winch_gust_factor * balloon_lift_kg * constants.gravity_m_s2
    return {
        "mesh_drag_n": drag_n,
        "mesh_lift_n": lift_n,
        "design_tension_n": hypot(drag_n, lift_n),
        "tether_strength_n": plant.tether_strength_n,
        "hose_drag_n": constants.tether_drag_coefficient * hose_pressure_pa * bore_m * length_m,
        "winch_power_kw": winch_pull_n * length_m / (constants.descent_h * _JOULES_PER_KWH),
    }


def _capital_cost_usd(spec: UnitSpec, figures: dict[str, float]) -> float:
    """The paper gives no costs, so the unit is priced as the cloud-water plant is."""
    prices = spec.prices
    shell_m2 = 4 * pi * figures["balloon_radius_m"] ** 2
    mesh_usd = spec.plant.area_m2 * spec.plant.material.price_usd_m2
    fibre_usd = (figures["fibre_hose_kg"] + figures["rope_kg"]) * prices.fibre_usd_kg
    fabric_usd = (shell_m2 + spec.constants.gas_tube_m2) * prices.shell_usd_m2
    built_parts_usd = prices.build_factor * (mesh_usd + fibre_usd + fabric_usd)
    gas_usd = figures["balloon_volume_m3"] * prices.gas_usd_m3
    machine_usd = prices.turbine_usd * figures["power_kw"] ** prices.turbine_exponent
    return built_parts_usd + gas_usd + machine_usd + prices.posts_usd
