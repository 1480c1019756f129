"""The sizing of Baibikov, "Example of calculation for the pilot unit with power of 27 kW"."""

from dataclasses import dataclass
from math import hypot, pi, sqrt

import numpy as np

from ..airhes.hose import section_m2
from ..basics import SECONDS_PER_HOUR, WATER_KG_M3, DesignError
from .spec import PLATE, UnitSpec


@dataclass(frozen=True)
class UnitDesign:
    """Loads are those on a solid plate in the mean wind, as the paper has them. The paper gives no costs."""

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
    plant = spec.plant
    basis = spec.basis
    constants = spec.constants
    prices = spec.prices
    gravity = constants.gravity_m_s2
    length_m = plant.tether_length_m
    bore_m = plant.hose_diameter_mm / 1000
    flow_m3_per_h = basis.catch_l_m2_day * plant.area_m2 / 1000 / 24
    flow_m3_s = flow_m3_per_h / SECONDS_PER_HOUR
    loss_m = constants.friction_factor * length_m / bore_m * (flow_m3_s / section_m2(bore_m)) ** 2 / (2 * gravity)
    if loss_m >= length_m:
        raise DesignError(
            f"a bore of {plant.hose_diameter_mm:g} mm cannot pass {flow_m3_per_h:.3g} m3/h: friction would take more "
            "than the whole head. Widen plant.hose_diameter_mm."
        )
    gross_kw = WATER_KG_M3 * gravity * flow_m3_s * length_m / 1000
    net_kw = gross_kw * (1 - loss_m / length_m)
    jet_m_s = constants.nozzle_speed_factor * sqrt(2 * gravity * (length_m - loss_m))

    fabric_m = min(constants.fabric_hose_m, length_m)
    wall_m = plant.hose_wall_mm / 1000
    mesh_kg = plant.mesh_kg_m2 * plant.area_m2
    rope_kg = plant.tether_strength_n / constants.rope_n_per_kg_m * length_m
    fabric_hose_kg = 2 * pi * bore_m * fabric_m * constants.fabric_kg_m2
    fibre_hose_kg = pi * bore_m * wall_m * (length_m - fabric_m) * constants.fibre_density_kg_m3
    aloft_kg = mesh_kg + fabric_hose_kg + fibre_hose_kg + rope_kg + constants.rigging_kg
    lift_kg = plant.balloon_factor * aloft_kg
    volume_m3 = lift_kg * gravity / constants.gas_lift_n_m3
    radius_m = (3 * volume_m3 / (4 * pi)) ** (1 / 3)
    shell_m2 = 4 * pi * radius_m**2
    but_machine_kg = aloft_kg + shell_m2 * constants.fabric_kg_m2 + constants.winch_kg

    angles, *coefficients = zip(*PLATE, strict=True)
    pressure_n = 0.5 * constants.air_density_kg_m3 * basis.mean_wind_m_s**2 * plant.area_m2
    drag_n, lift_n = (pressure_n * float(np.interp(plant.angle_deg, angles, each)) for each in coefficients)
    hose_pressure_pa = 0.5 * constants.hose_air_density_kg_m3 * basis.hose_wind_m_s**2

    power_kw = spec.efficiency * net_kw
    materials_usd = (
        plant.area_m2 * plant.material.price_usd_m2
        + (fibre_hose_kg + rope_kg) * prices.fibre_usd_kg
        + (shell_m2 + constants.gas_tube_m2) * prices.shell_usd_m2
    )
    machine_usd = prices.turbine_usd * power_kw**prices.turbine_exponent
    cost_usd = prices.build_factor * materials_usd + volume_m3 * prices.gas_usd_m3 + machine_usd + prices.posts_usd
    return UnitDesign(
        water_m3_per_h=flow_m3_per_h,
        power_kw=power_kw,
        head_m=length_m,
        hose_diameter_mm=plant.hose_diameter_mm,
        gross_power_kw=gross_kw,
        head_loss_m=float(loss_m),
        jet_speed_m_s=jet_m_s,
        nozzle_diameter_mm=1000 * sqrt(4 / pi * flow_m3_s / jet_m_s),
        rim_speed_m_s=constants.runner_speed_factor * jet_m_s,
        runner_diameter_mm=1000 * 60 * constants.runner_speed_factor * jet_m_s / (pi * plant.runner_rpm),
        pelton_power_kw=constants.pelton_efficiency * constants.generator_efficiency * net_kw,
        screw_power_kw=constants.screw_efficiency * constants.generator_efficiency * net_kw,
        burst_head_m=2 * wall_m * constants.fibre_strength_gpa * 1e9 / (WATER_KG_M3 * gravity * bore_m),
        mesh_kg=mesh_kg,
        gas_tubes_kg=constants.gas_tube_m2 * constants.fabric_kg_m2,
        fabric_hose_kg=fabric_hose_kg,
        fibre_hose_kg=fibre_hose_kg,
        rope_kg=rope_kg,
        aloft_kg=aloft_kg,
        water_in_hose_kg=WATER_KG_M3 * section_m2(bore_m) * length_m,
        balloon_lift_kg=lift_kg,
        balloon_volume_m3=volume_m3,
        balloon_radius_m=radius_m,
        shell_kg=shell_m2 * constants.fabric_kg_m2,
        mesh_drag_n=drag_n,
        mesh_lift_n=lift_n,
        design_tension_n=hypot(drag_n, lift_n),
        tether_strength_n=plant.tether_strength_n,
        hose_drag_n=constants.tether_drag_coefficient * hose_pressure_pa * bore_m * length_m,
        winch_power_kw=constants.winch_gust_factor * lift_kg * gravity * length_m / (constants.descent_h * 3.6e6),
        total_with_pelton_kg=but_machine_kg + constants.pelton_kg,
        total_with_screw_kg=but_machine_kg + constants.screw_kg,
        total_cost_usd=cost_usd,
        payback_years=prices.payback_years(cost_usd, power_kw, flow_m3_per_h * prices.water_usd_m3),
    )
