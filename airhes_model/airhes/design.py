"""The closed form: a plant's size, yield and cost in its design climate, with no simulation.

The paper's cost items are in `_materials_usd` and `_capital_cost_usd`. Those of practical hardware are in
`airhes_model.practical.costs`.

References
----------
Kazantsev, "Complex model of AirHES".
"""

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
    """A sized and priced plant, as `closed_form` gives it.

    Each attribute has its unit in its name. It is a float for one plant, and an array for a population. A ratio with
    nothing to divide by is infinite. Forces are those in the design wind, unless their name says otherwise.

    Attributes
    ----------
    water_m3_per_h, power_kw
        The mean yield in the design climate.
    water_at_mean_wind_m3_per_h
        The yield in a steady mean wind, at the set angle and with the whole area open.
    hose_diameter_mm, flow_velocity_m_s
        The hose's bore, and the water's speed in it at the mean flow.
    design_wind_m_s, design_angle_deg
        The wind at which the loads are taken (the paper's Vf), and the collector's angle there.
    collector_force_n_m2, collector_drag_n_m2, collector_lift_n_m2
        The wind's force on the collector, per m2 of its whole area.
    collector_drag_n, collector_lift_n, kite_drag_n, kite_lift_n, balloon_drag_n
        The wind's force on each part.
    design_tension_n
        The tension for which the tether is sized (Tmax). It leaves out the balloon's shell and drag.
    final_force_n, head_m
        The whole force on the tether (T), and the height of a straight tether along it (H).
    force_at_vr_n, head_at_vr_m
        The same at the cut-in wind speed Vr.
    balance_error_pct
        How far Tmax falls short of T, as a share of T.
    wall_for_pressure_mm, wall_for_tension_mm, tether_strength_n
        The hose wall that a blocked outlet needs, that which the tension needs, and the breaking load.
    collector_kg, kite_kg, hose_kg, water_in_hose_kg, load_kg
        The masses that the balloon carries, and their sum.
    balloon_volume_m3, balloon_radius_m, shell_kg, buoyancy_n
        The balloon, which is a sphere.
    materials_usd, total_cost_usd, cost_usd_kw
        The price of the materials, the capital cost, and that cost per kW of mean power.
    water_cost_usd_m3, electricity_cost_usd_kwh
        The capital cost over the lifetime's yield, with no discounting or running costs.
    water_income_usd, electricity_income_usd
        Income over the whole lifetime.
    roi_pct, payback_years
        The lifetime's income over the capital cost, and the capital cost over a year's income.
    """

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
    """Size and price a plant for its design climate.

    Parameters
    ----------
    spec
        The plant, or a population of plants.

    Returns
    -------
    Design
        Its yield, sizes, loads and costs. In a population, all are NaN for a plant whose tether is too long.

    Raises
    ------
    DesignError
        If a single plant cannot be built: its tether is too long, it catches nothing, or it cannot lift itself.

    Notes
    -----
    The steps are those of the paper:

    1. The mean flow is the catch averaged over the wind's distribution (`mean_flow_m3_per_h`).
    2. The hose's bore loses `plant.head_loss_pct` of the head at that flow.
    3. Tether and balloon are sized for the design wind, at which the load peaks.
    4. The head is the height of a straight tether along the whole force, and gives the power.
    5. The capital cost is twice the materials, plus gas, turbine and posts.

    References
    ----------
    Kazantsev, "Complex model of AirHES".

    Examples
    --------
    >>> design = closed_form(Spec())
    >>> litres_per_day = 24_000 * design.water_m3_per_h
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        design = _evaluate(spec)
    if not spec.shape:
        _check_buildable(spec, design)
        return Design(**{name: float(value) for name, value in vars(design).items()})
    is_too_long = spec.plant.tether_length_m >= longest_tether_m(spec)
    figures = {}
    for name, value in vars(design).items():
        figures[name] = np.where(is_too_long, np.nan, np.broadcast_to(value, spec.shape))
    return Design(**figures)


def _evaluate(spec: Spec) -> Design:
    """The closed form, with no check that the plant can be built."""
    nominal_flow = nominal_flow_m3_per_h(spec)
    plant = spec.plant
    basis = spec.basis
    constants = spec.constants
    prices = spec.prices
    if plant.hose_diameter_mm is None:
        bore_m = design_bore_m(nominal_flow, plant.head_loss_pct / 100, constants)
    else:
        bore_m = plant.hose_diameter_mm / 1000
    structure = size_structure(spec, bore_m, design_wind_m_s(spec, bore_m))
    level_n, upward_n = _force_at_cut_in_n(spec, structure)

    flow = plant.efficiency_factor * nominal_flow
    mean_lwc_g_m3 = plant.efficiency_factor * basis.lwc_g_m3 * basis.cloud_cover_pct / 100
    net_head_m = (1 - plant.head_loss_pct / 100) * structure.head_m
    power_kw = hydro_power_kw(flow, net_head_m, constants)
    nominal_power_kw = hydro_power_kw(nominal_flow, net_head_m, constants)

    materials_usd = _materials_usd(spec, structure)
    cost_usd = _capital_cost_usd(spec, structure, materials_usd, nominal_power_kw)
    life_h = prices.lifetime_years * prices.hours_per_year
    water_usd = flow * life_h * prices.water_usd_m3
    electricity_usd = power_kw * life_h * prices.electricity_usd_kwh
    return Design(
        **vars(structure),
        water_m3_per_h=flow,
        water_at_mean_wind_m3_per_h=catch_m3_per_h(spec, basis.mean_wind_m_s, mean_lwc_g_m3, plant.angle_deg, 1.0),
        power_kw=power_kw,
        hose_diameter_mm=1000 * bore_m,
        flow_velocity_m_s=flow / SECONDS_PER_HOUR / section_m2(bore_m),
        collector_force_n_m2=np.hypot(structure.collector_drag_n, structure.collector_lift_n) / plant.area_m2,
        collector_drag_n_m2=structure.collector_drag_n / plant.area_m2,
        collector_lift_n_m2=structure.collector_lift_n / plant.area_m2,
        balance_error_pct=100 * (1 - structure.design_tension_n / structure.final_force_n),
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


def _materials_usd(spec: Spec, structure: Structure) -> Floats:
    """The price of the materials of all that flies."""
    plant = spec.plant
    prices = spec.prices
    collector_usd = plant.area_m2 * plant.material.price_usd_m2
    kite_usd = plant.kite_area_m2 * prices.kite_usd_m2
    hose_usd = structure.hose_kg * prices.fibre_usd_kg
    shell_usd = 4 * np.pi * structure.balloon_radius_m**2 * prices.shell_usd_m2
    return collector_usd + kite_usd + hose_usd + shell_usd


def _capital_cost_usd(spec: Spec, structure: Structure, materials_usd: Floats, power_kw: Floats) -> Floats:
    """The cost to build, with the paper's hardware."""
    prices = spec.prices
    built_parts_usd = prices.build_factor * materials_usd
    gas_usd = structure.balloon_volume_m3 * prices.gas_usd_m3
    turbine_usd = prices.turbine_usd * power_kw**prices.turbine_exponent
    return built_parts_usd + gas_usd + turbine_usd + prices.posts_usd


def _force_at_cut_in_n(spec: Spec, structure: Structure) -> tuple[Floats, Floats]:
    """The horizontal and the upward force on the tether at the cut-in wind speed Vr."""
    wind_m_s = spec.control.vr_m_s
    pressure_pa = 0.5 * spec.constants.air_density_kg_m3 * wind_m_s**2
    drag_n, lift_n = wind_force_n(spec, design_trim(spec, wind_m_s), pressure_pa, structure.balloon_volume_m3)
    weight_n = spec.constants.gravity_m_s2 * (structure.collector_kg + structure.kite_kg + structure.shell_kg)
    return drag_n, structure.buoyancy_n + lift_n - weight_n


def _check_buildable(spec: Spec, design: Design) -> None:
    """Raise `DesignError`, with the cause and the cure, for a plant that cannot be built."""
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
