"""The closed form of Kazantsev, "Complex model of AirHES": size, yield and cost in the design climate."""

from dataclasses import dataclass

import numpy as np

from ..basics import SECONDS_PER_HOUR, DesignError, Floats
from .averaging import nominal_flow_m3_per_h
from .hose import design_bore_m, hydro_power_kw, section_m2
from .sizing import (
    Structure,
    design_trim,
    design_wind_m_s,
    longest_tether_m,
    size_structure,
    straight_head_m,
    wind_force_n,
)
from .spec import Spec
from .trim import catch_m3_per_h


@dataclass(frozen=True)
class Design(Structure):
    """A sized plant. Incomes are totals for its life. A ratio with nothing to divide by is infinite."""

    water_m3_per_h: Floats
    water_at_mean_wind_m3_per_h: Floats
    power_kw: Floats
    hose_diameter_mm: Floats
    flow_velocity_m_s: Floats
    collector_force_n_m2: Floats
    collector_drag_n_m2: Floats
    collector_lift_n_m2: Floats
    balance_error_pct: Floats
    force_at_vr_n: Floats
    head_at_vr_m: Floats
    materials_usd: Floats
    total_cost_usd: Floats
    cost_usd_kw: Floats
    water_cost_usd_m3: Floats
    electricity_cost_usd_kwh: Floats
    water_income_usd: Floats
    electricity_income_usd: Floats
    roi_pct: Floats
    payback_years: Floats


def closed_form(spec: Spec) -> Design:
    """Size and cost a plant. One that cannot be built raises `DesignError`; in a population, its figures are NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        design = _evaluate(spec)
    if spec.shape:
        too_long = spec.plant.tether_length_m >= longest_tether_m(spec)
        return Design(
            **{name: np.where(too_long, np.nan, np.broadcast_to(v, spec.shape)) for name, v in vars(design).items()}
        )
    _check_buildable(spec, design)
    return Design(**{name: float(value) for name, value in vars(design).items()})


def _evaluate(spec: Spec) -> Design:
    nominal_flow = nominal_flow_m3_per_h(spec)
    plant = spec.plant
    basis = spec.basis
    constants = spec.constants
    prices = spec.prices
    if plant.hose_diameter_mm is None:
        bore_m = design_bore_m(nominal_flow, plant.head_loss_pct / 100, constants)
    else:
        bore_m = plant.hose_diameter_mm / 1000
    built = size_structure(spec, bore_m, design_wind_m_s(spec, bore_m))
    level_n, upward_n = _force_at_vr_n(spec, built)

    flow = plant.efficiency_factor * nominal_flow
    mean_lwc = plant.efficiency_factor * basis.lwc_g_m3 * basis.cloud_cover_pct / 100
    net_head_m = (1 - plant.head_loss_pct / 100) * built.head_m
    power_kw = hydro_power_kw(flow, net_head_m, constants)
    turbine_usd = prices.turbine_usd * hydro_power_kw(nominal_flow, net_head_m, constants) ** prices.turbine_exponent
    materials_usd = (
        plant.area_m2 * plant.material.price_usd_m2
        + plant.kite_area_m2 * prices.kite_usd_m2
        + built.hose_kg * prices.fibre_usd_kg
        + 4 * np.pi * built.balloon_radius_m**2 * prices.shell_usd_m2
    )
    cost_usd = (
        prices.build_factor * materials_usd
        + built.balloon_volume_m3 * prices.gas_usd_m3
        + turbine_usd
        + prices.posts_usd
    )
    life_h = prices.lifetime_years * prices.hours_per_year
    water_usd = flow * life_h * prices.water_usd_m3
    electricity_usd = power_kw * life_h * prices.electricity_usd_kwh
    return Design(
        **vars(built),
        water_m3_per_h=flow,
        water_at_mean_wind_m3_per_h=catch_m3_per_h(spec, basis.mean_wind_m_s, mean_lwc, plant.angle_deg, 1.0),
        power_kw=power_kw,
        hose_diameter_mm=1000 * bore_m,
        flow_velocity_m_s=flow / SECONDS_PER_HOUR / section_m2(bore_m),
        collector_force_n_m2=np.hypot(built.collector_drag_n, built.collector_lift_n) / plant.area_m2,
        collector_drag_n_m2=built.collector_drag_n / plant.area_m2,
        collector_lift_n_m2=built.collector_lift_n / plant.area_m2,
        balance_error_pct=100 * (1 - built.design_tension_n / built.final_force_n),
        force_at_vr_n=np.hypot(level_n, upward_n),
        head_at_vr_m=straight_head_m(plant.tether_length_m, level_n, upward_n),
        materials_usd=materials_usd,
        total_cost_usd=cost_usd,
        cost_usd_kw=cost_usd / power_kw,
        water_cost_usd_m3=cost_usd / (flow * life_h),
        electricity_cost_usd_kwh=cost_usd / (power_kw * life_h),
        water_income_usd=water_usd,
        electricity_income_usd=electricity_usd,
        roi_pct=100 * (water_usd + electricity_usd) / cost_usd,
        payback_years=cost_usd * prices.lifetime_years / (water_usd + electricity_usd),
    )


def _force_at_vr_n(spec: Spec, built: Structure) -> tuple[Floats, Floats]:
    wind_m_s = spec.control.vr_m_s
    pressure_pa = 0.5 * spec.constants.air_density_kg_m3 * wind_m_s**2
    drag_n, lift_n = wind_force_n(spec, design_trim(spec, wind_m_s), pressure_pa, built.balloon_volume_m3)
    weight_n = spec.constants.gravity_m_s2 * (built.collector_kg + built.kite_kg + built.shell_kg)
    return drag_n, built.buoyancy_n + lift_n - weight_n


def _check_buildable(spec: Spec, design: Design) -> None:
    length_m = spec.plant.tether_length_m
    longest_m = longest_tether_m(spec)
    if length_m >= longest_m:
        raise DesignError(
            f"a tether of {length_m:,.0f} m is too long to carry itself: with this fibre and balloon the limit is "
            f"{longest_m:,.0f} m. Shorten plant.tether_length_m, or lower plant.balloon_factor."
        )
    if not design.hose_diameter_mm > 0:
        raise DesignError(
            "the plant catches nothing in its design climate, so its hose cannot be sized. "
            "Widen the range from control.vr_m_s to control.vd_m_s, or give plant.hose_diameter_mm."
        )
    if length_m > 0 and not design.head_m > 0:
        raise DesignError(
            "the plant cannot lift itself, even in its design wind. "
            "Raise plant.balloon_factor, plant.balloon_volume_m3 or plant.kite_area_m2."
        )
