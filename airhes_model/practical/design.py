"""The closed form of a practical plant: its sizes, and its yield and cost in the design climate."""

from dataclasses import dataclass

import numpy as np

from ..airhes.design import Design
from ..airhes.hose import hydro_power_kw, section_m2
from ..airhes.sizing import straight_head_m
from ..airhes.trim import trim
from ..basics import SECONDS_PER_HOUR, DesignError
from ..money import payback_years
from ..tank import demand_and_tank
from ..tether import creep_life_years
from .body import skin_m2
from .costs import AnnualOperation, CostItem, Sizes, bill
from .hazard import lightning_crashes_per_year, squall_crashes_per_year
from .sizing import Sized, catch_in_cloud_m3_per_h, design_breaks_per_year, size
from .spec import PracticalSpec

#: A turbine whose rating is not given takes this many times the mean power in cloud.
_RATED_OVER_MEAN = 2.0


@dataclass(frozen=True)
class PracticalDesign(Design):
    """Its water allows for the uptime and for losses, and its unit costs are levelised."""

    balloon_skin_m2: float
    gas_lift_kg: float
    mass_aloft_kg: float
    free_lift_n: float
    hose_fibre_kg: float
    hose_outer_diameter_mm: float
    turbine_kw: float
    losses_per_year: float
    levelised_usd_per_year: float


def cost_items(spec: PracticalSpec, design: PracticalDesign, year: AnnualOperation) -> dict[str, CostItem]:
    """The bill for a plant as it was built."""
    sizes = design.balloon_volume_m3, design.tether_strength_n, design.hose_fibre_kg, design.hose_kg, design.turbine_kw
    return _items(spec, year, *sizes)


def running_usd(items: dict[str, CostItem], lifetime_years: float) -> float:
    """What must be paid each year: running costs, and the parts that wear out before the plant does."""
    worn = (usd / years for usd, years, _ in items.values() if years and years < lifetime_years)
    return sum(each.running_usd for each in items.values()) + sum(worn)


def _items(
    spec: PracticalSpec,
    year: AnnualOperation,
    volume_m3: float,
    strength_n: float,
    fibre_kg: float,
    hose_kg: float,
    turbine_kw: float,
) -> dict[str, CostItem]:
    plant = spec.paper.plant
    prices = spec.paper.prices
    sizes = Sizes(
        area_m2=plant.area_m2,
        mesh_price_factor=spec.weave.price_factor if spec.weave else 1.0,
        kite_m2=plant.kite_area_m2,
        volume_m3=volume_m3,
        skin_m2=skin_m2(spec.balloon, volume_m3),
        is_helium=spec.balloon.gas == "helium",
        length_m=plant.tether_length_m,
        strength_n=strength_n,
        fibre_kg=fibre_kg,
        plastic_kg=hose_kg - fibre_kg,
        turbine_usd=prices.turbine_usd * turbine_kw**prices.turbine_exponent,
    )
    return bill(sizes, year, spec.costs, spec.quotes, spec.finance.upkeep_pct_per_year)


def stored_m3(spec: PracticalSpec, water_m3_per_day: float) -> float | None:
    """The tank that is paid for. A net on the ground has one only if a demand or a tank is given."""
    supply = spec.supply
    is_wanted = spec.paper.plant.tether_length_m or supply.demand_m3_per_day or supply.tank_m3 is not None
    return demand_and_tank(supply, water_m3_per_day)[1] if is_wanted else None


def practical_design(spec: PracticalSpec) -> PracticalDesign:
    """Size and cost one plant. One that cannot be built raises `DesignError`."""
    sized = size(spec)
    forces = _forces(spec, sized)
    if spec.paper.plant.tether_length_m and not forces["head_m"] > 0:
        raise DesignError(
            "the plant cannot lift itself, even in its design wind. "
            "Raise plant.balloon_factor, plant.balloon_volume_m3 or plant.kite_area_m2."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        figures = forces | _masses(spec, sized) | _yield_and_cost(spec, sized)
    return PracticalDesign(**{name: float(value) for name, value in figures.items()})


def _masses(spec: PracticalSpec, sized: Sized) -> dict[str, float]:
    length_m = spec.paper.plant.tether_length_m
    return {
        "hose_diameter_mm": sized.bore_mm,
        "hose_outer_diameter_mm": sized.section.outer_mm * bool(length_m),
        "hose_fibre_kg": sized.section.fibre_kg_m * length_m,
        "tether_strength_n": sized.strength_n,
        "collector_kg": sized.collector_kg,
        "kite_kg": sized.kite_kg,
        "hose_kg": sized.hose_kg,
        "water_in_hose_kg": sized.water_kg,
        "load_kg": sized.collector_kg + sized.kite_kg + sized.hose_kg + sized.water_kg,
        "shell_kg": sized.shell_kg,
        "mass_aloft_kg": (sized.collector_kg + sized.kite_kg + sized.shell_kg) * bool(length_m),
        "balloon_volume_m3": sized.volume_m3,
        "balloon_radius_m": np.cbrt(3 * sized.volume_m3 / (4 * np.pi)),
        "balloon_skin_m2": skin_m2(spec.balloon, sized.volume_m3),
        "gas_lift_kg": sized.gas_lift_kg,
        "buoyancy_n": sized.gas_lift_kg * spec.paper.constants.gravity_m_s2,
        "free_lift_n": sized.loading.still_lift_n * bool(length_m),
        # The paper's hose is one wall, and its tension is solved for apart from its balloon.
        **dict.fromkeys(("wall_for_pressure_mm", "wall_for_tension_mm", "balance_error_pct"), 0.0),
    }


def _forces(spec: PracticalSpec, sized: Sized) -> dict[str, float]:
    """In the steady wind that pulls hardest, and in the least in which it flies."""
    real = spec.real
    control = spec.real.control
    plant = spec.real.plant
    constants = spec.real.constants
    winds = np.append(np.linspace(control.vr_m_s, control.vd_m_s, 201), control.vs_m_s or control.vd_m_s)
    winds = np.maximum(winds, control.vr_m_s)
    level_n, lift_n = spec.wind_forces_n(winds, constants.air_density_kg_m3, sized.volume_m3)
    upward_n = lift_n + sized.loading.still_lift_n
    force_n = np.hypot(level_n, upward_n)
    head_m = straight_head_m(plant.tether_length_m, level_n, upward_n)
    peak = int(np.argmax(force_n))
    setting = trim(real, winds[peak], constants.air_density_kg_m3)
    pressure_pa = 0.5 * constants.air_density_kg_m3 * winds[peak] ** 2
    return {
        "design_wind_m_s": winds[peak],
        "design_angle_deg": setting.angle_deg,
        "design_tension_n": force_n[peak],
        "final_force_n": force_n[peak],
        "head_m": head_m[peak],
        "force_at_vr_n": force_n[0],
        "head_at_vr_m": head_m[0],
        "collector_drag_n": setting.drag_n_m2 * plant.area_m2,
        "collector_lift_n": setting.lift_n_m2 * plant.area_m2,
        "collector_drag_n_m2": setting.drag_n_m2,
        "collector_lift_n_m2": setting.lift_n_m2,
        "collector_force_n_m2": np.hypot(setting.drag_n_m2, setting.lift_n_m2),
        "kite_drag_n": constants.kite_drag_coefficient * plant.kite_area_m2 * pressure_pa,
        "kite_lift_n": constants.kite_lift_coefficient * plant.kite_area_m2 * pressure_pa,
        "balloon_drag_n": spec.balloon.drag * sized.volume_m3 ** (2 / 3) * pressure_pa,
    }


def _losses_per_year(spec: PracticalSpec, sized: Sized) -> float:
    """A plant that is being replaced cannot be lost."""
    risk = spec.risk
    chances = sized.chances
    squalls = squall_crashes_per_year(sized.loading, sized.strength_n, risk) @ chances
    aloft = design_breaks_per_year(spec, sized) + squalls + lightning_crashes_per_year(spec.working_height_m, risk)
    rate = risk.uptime * aloft + risk.mishaps_per_year
    return rate / (1 + rate * risk.loss_days / 365)


def _yield_and_cost(spec: PracticalSpec, sized: Sized) -> dict[str, float]:
    plant = spec.real.plant
    basis = spec.real.basis
    constants = spec.real.constants
    prices = spec.real.prices
    loading = sized.loading
    cover = basis.cloud_cover_pct / 100
    is_aloft = plant.tether_length_m > 0
    in_cloud = catch_in_cloud_m3_per_h(spec, loading.wind_m_s) @ sized.chances
    losses = _losses_per_year(spec, sized) if is_aloft else 0.0
    at_work = spec.risk.uptime * (1 - losses * spec.risk.loss_days / 365) if is_aloft else 1.0
    flow = plant.efficiency_factor * in_cloud * cover * at_work
    net_head_m = (1 - plant.head_loss_pct / 100) * min(spec.working_height_m, plant.tether_length_m)
    turbine_kw = _RATED_OVER_MEAN * hydro_power_kw(in_cloud, net_head_m, constants)
    turbine_kw = turbine_kw if spec.hose.turbine_kw is None or not net_head_m else spec.hose.turbine_kw
    power_kw = np.minimum(hydro_power_kw(flow, net_head_m, constants), turbine_kw * cover * at_work)

    steady_n = loading.tension_n(loading.wind_m_s / spec.risk.dynamic_factor**0.5)
    creep = 1 / creep_life_years(constants.fibre_strength_gpa * steady_n / sized.strength_n) @ sized.chances
    water_m3 = flow * prices.hours_per_year
    energy_kwh = power_kw * prices.hours_per_year
    leaked_m3 = sized.volume_m3 * spec.leak_per_day * 365
    year = AnnualOperation(water_m3, stored_m3(spec, 24 * flow), leaked_m3, 0.0, losses, creep * at_work)
    fibre_kg = sized.section.fibre_kg_m * plant.tether_length_m
    items = _items(spec, year, sized.volume_m3, sized.strength_n, fibre_kg, sized.hose_kg, turbine_kw)
    capital_usd = np.float64(sum(each.capital_usd for each in items.values()))
    yearly_usd = np.float64(sum(each.yearly_usd(spec.finance.discount_rate_pct / 100) for each in items.values()))
    water_usd = water_m3 * prices.water_usd_m3
    electricity_usd = energy_kwh * prices.electricity_usd_kwh
    net_usd = water_usd + electricity_usd - running_usd(items, prices.lifetime_years)
    at_mean_wind = catch_in_cloud_m3_per_h(spec, np.float64(basis.mean_wind_m_s))
    return {
        "water_m3_per_h": flow,
        "water_at_mean_wind_m3_per_h": plant.efficiency_factor * cover * at_mean_wind,
        "flow_velocity_m_s": flow / SECONDS_PER_HOUR / section_m2(sized.bore_mm / 1000),
        "power_kw": power_kw,
        "turbine_kw": turbine_kw,
        "losses_per_year": losses,
        "materials_usd": sum(items[name].capital_usd for name in ("envelope", "mesh", "hose") if name in items),
        "total_cost_usd": capital_usd,
        "levelised_usd_per_year": yearly_usd,
        "cost_usd_kw": capital_usd / power_kw,
        "water_cost_usd_m3": yearly_usd / water_m3,
        "electricity_cost_usd_kwh": yearly_usd / energy_kwh,
        "water_income_usd": water_usd * prices.lifetime_years,
        "electricity_income_usd": electricity_usd * prices.lifetime_years,
        "roi_pct": 100 * net_usd * prices.lifetime_years / capital_usd,
        "payback_years": payback_years(capital_usd, net_usd) or np.inf,
    }
