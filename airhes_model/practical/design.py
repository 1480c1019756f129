"""The closed form of a practical plant: its sizes, and its yield and cost in the design climate."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..airhes.design import Design
from ..airhes.hose import hydro_power_kw, section_m2
from ..airhes.sizing import straight_head_m
from ..airhes.trim import trim
from ..basics import SECONDS_PER_HOUR, DesignError
from ..money import payback_years
from ..tank import demand_and_tank, tank_if_asked_m3
from ..tether import creep_life_years
from .balloon import skin_m2
from .costs import ONE_PLANT, AnnualOperation, CostItem, Counts, Sizes, price_items, running_usd
from .hazard import lightning_crashes_per_year, squall_crashes_per_year
from .sizing import Sizing, catch_in_cloud_m3_per_h, design_breaks_per_year, size_plant
from .spec import PracticalSpec

#: A turbine whose rating is not given takes this many times the mean power in cloud.
_RATED_OVER_MEAN = 2.0


@dataclass(frozen=True)
class PracticalDesign(Design):
    """A sized and priced practical plant.

    It has the attributes of `Design`, with two differences. Its yield allows for further outages and for crashes. Its
    costs per m3 and per kWh are levelised, and its payback and return are net of running costs.

    Attributes
    ----------
    balloon_skin_m2
        The envelope's area.
    gas_lift_kg
        The gross lift of the gas, midway between two top-ups.
    mass_aloft_kg
        The wet mesh, kite, envelope and equipment, without the hose.
    free_lift_n
        The pull on the top of the tether in still air.
    hose_fibre_kg, hose_outer_diameter_mm
        The hose's load-bearing fibre, and its diameter over the jacket.
    turbine_kw
        The turbine's rating.
    losses_per_year
        The expected number of crashes a year.
    levelised_usd_per_year
        Capital recovery and running costs of all the items.
    """

    balloon_skin_m2: float
    gas_lift_kg: float
    mass_aloft_kg: float
    free_lift_n: float
    hose_fibre_kg: float
    hose_outer_diameter_mm: float
    turbine_kw: float
    losses_per_year: float
    levelised_usd_per_year: float


def practical_design(spec: PracticalSpec) -> PracticalDesign:
    """Size and price one practical plant for its design climate.

    Parameters
    ----------
    spec
        The plant.

    Returns
    -------
    PracticalDesign
        Its yield, sizes, loads and costs.

    Raises
    ------
    DesignError
        If no balloon carries the plant, or the one that is given cannot lift it.
    """
    sizing = size_plant(spec)
    forces = _forces(spec, sizing)
    if spec.paper.plant.tether_length_m and not forces["head_m"] > 0:
        raise DesignError(
            "the plant cannot lift itself, even in its design wind. "
            "Raise plant.balloon_factor, plant.balloon_volume_m3 or plant.kite_area_m2."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        output = _mean_output(spec, sizing)
        figures = forces | _masses(spec, sizing) | _yield(spec, sizing, output) | _costs(spec, sizing, output)
    return PracticalDesign(**{name: float(value) for name, value in figures.items()})


def cost_items(
    spec: PracticalSpec, design: PracticalDesign, year: AnnualOperation, counts: Counts = ONE_PLANT
) -> dict[str, CostItem]:
    """Price a plant that is already sized, for a year of operation such as a simulated one.

    Parameters
    ----------
    spec
        The plant, with its prices and quotes.
    design
        Its sizes.
    year
        What a year of operation makes and uses up, for one plant.
    counts
        The plants and the teams to be priced.

    Returns
    -------
    dict of str to CostItem
        The items that cost anything, by name.
    """
    return _price(
        spec,
        year,
        volume_m3=design.balloon_volume_m3,
        strength_n=design.tether_strength_n,
        fibre_kg=design.hose_fibre_kg,
        hose_kg=design.hose_kg,
        turbine_kw=design.turbine_kw,
        counts=counts,
    )


def stored_m3(spec: PracticalSpec, water_m3_per_day: float) -> float | None:
    """Give the capacity, in m3, of the tank that is paid for, for a plant with this mean yield.

    A net on the ground has a tank only if a demand or a tank is given. Otherwise this is None.
    """
    if spec.paper.plant.standing_height_m:
        return tank_if_asked_m3(spec.supply, water_m3_per_day)
    _, tank_m3 = demand_and_tank(spec.supply, water_m3_per_day)
    return tank_m3


def _price(
    spec: PracticalSpec,
    year: AnnualOperation,
    volume_m3: float,
    strength_n: float,
    fibre_kg: float,
    hose_kg: float,
    turbine_kw: float,
    counts: Counts = ONE_PLANT,
) -> dict[str, CostItem]:
    """Draw up the bill of quantities for these sizes, and price it."""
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
        pipe_m=spec.supply.pipe_length_m,
    )
    return price_items(sizes, year, spec.costs, spec.quotes, spec.finance.upkeep_pct_per_year, counts)


def _masses(spec: PracticalSpec, sizing: Sizing) -> dict[str, float]:
    """The design's figures of size and mass."""
    length_m = spec.paper.plant.tether_length_m
    is_airborne = length_m > 0
    return {
        "hose_diameter_mm": sizing.bore_mm,
        "hose_outer_diameter_mm": sizing.section.outer_mm if is_airborne else 0.0,
        "hose_fibre_kg": sizing.section.fibre_kg_m * length_m,
        "tether_strength_n": sizing.strength_n,
        "collector_kg": sizing.collector_kg,
        "kite_kg": sizing.kite_kg,
        "hose_kg": sizing.hose_kg,
        "water_in_hose_kg": sizing.water_kg,
        "load_kg": sizing.collector_kg + sizing.kite_kg + sizing.hose_kg + sizing.water_kg,
        "shell_kg": sizing.shell_kg,
        "mass_aloft_kg": sizing.collector_kg + sizing.kite_kg + sizing.shell_kg if is_airborne else 0.0,
        "balloon_volume_m3": sizing.volume_m3,
        "balloon_radius_m": np.cbrt(3 * sizing.volume_m3 / (4 * np.pi)),
        "balloon_skin_m2": skin_m2(spec.balloon, sizing.volume_m3),
        "gas_lift_kg": sizing.gas_lift_kg,
        "buoyancy_n": sizing.gas_lift_kg * spec.paper.constants.gravity_m_s2,
        "free_lift_n": sizing.loading.still_lift_n if is_airborne else 0.0,
        # These belong to the paper's hose of one wall, whose tension is solved for apart from its balloon.
        "wall_for_pressure_mm": 0.0,
        "wall_for_tension_mm": 0.0,
        "balance_error_pct": 0.0,
    }


def _forces(spec: PracticalSpec, sizing: Sizing) -> dict[str, float]:
    """The design's figures of force: in the steady wind that pulls hardest, and at the cut-in wind speed."""
    real = spec.real
    control = spec.real.control
    plant = spec.real.plant
    constants = spec.real.constants
    cut_in_to_cut_out = np.linspace(control.vr_m_s, control.vd_m_s, 201)
    reefing_m_s = max(control.vs_m_s or control.vd_m_s, control.vr_m_s)  # The force may peak just there.
    winds = np.append(cut_in_to_cut_out, reefing_m_s)
    level_n, lift_n = spec.wind_forces_n(winds, constants.air_density_kg_m3, sizing.volume_m3)
    upward_n = lift_n + sizing.loading.still_lift_n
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
        "balloon_drag_n": spec.balloon.drag * sizing.volume_m3 ** (2 / 3) * pressure_pa,
    }


class _MeanOutput(NamedTuple):
    """Long-term means in the design climate."""

    water_m3_per_h: float
    power_kw: float
    turbine_kw: float
    crashes_per_year: float
    #: The share of the time free of further outages, and not waiting for a new plant after a crash.
    availability: float


def _crashes_per_year(spec: PracticalSpec, sizing: Sizing) -> float:
    """The long-term rate from all causes. A plant that is being replaced cannot crash."""
    risk = spec.risk
    in_turbulence = design_breaks_per_year(spec, sizing)
    in_squalls = squall_crashes_per_year(sizing.loading, sizing.strength_n, risk) @ sizing.probabilities
    by_lightning = lightning_crashes_per_year(spec.working_height_m, risk)
    per_year_with_a_plant = risk.uptime * (in_turbulence + in_squalls + by_lightning) + risk.mishaps_per_year
    return per_year_with_a_plant / (1 + per_year_with_a_plant * risk.loss_days / 365)


def _mean_output(spec: PracticalSpec, sizing: Sizing) -> _MeanOutput:
    plant = spec.real.plant
    constants = spec.real.constants
    if plant.tether_length_m > 0:
        crashes_per_year = _crashes_per_year(spec, sizing)
        share_being_replaced = crashes_per_year * spec.risk.loss_days / 365
        availability = spec.risk.uptime * (1 - share_being_replaced)
    else:
        crashes_per_year = 0.0
        availability = 1.0

    cloud_cover = spec.real.basis.cloud_cover_pct / 100
    in_cloud_m3_per_h = catch_in_cloud_m3_per_h(spec, sizing.loading.wind_m_s) @ sizing.probabilities
    water_m3_per_h = plant.efficiency_factor * in_cloud_m3_per_h * cloud_cover * availability

    net_head_m = (1 - plant.head_loss_pct / 100) * min(spec.working_height_m, plant.tether_length_m)
    turbine_kw = spec.hose.turbine_kw
    if turbine_kw is None or not net_head_m:
        turbine_kw = _RATED_OVER_MEAN * hydro_power_kw(in_cloud_m3_per_h, net_head_m, constants)
    turbine_limit_kw = turbine_kw * cloud_cover * availability
    power_kw = np.minimum(hydro_power_kw(water_m3_per_h, net_head_m, constants), turbine_limit_kw)
    return _MeanOutput(water_m3_per_h, power_kw, turbine_kw, crashes_per_year, availability)


def _yield(spec: PracticalSpec, sizing: Sizing, output: _MeanOutput) -> dict[str, float]:
    """The design's figures of water, power and crashes."""
    basis = spec.real.basis
    cloud_cover = basis.cloud_cover_pct / 100
    at_mean_wind_m3_per_h = catch_in_cloud_m3_per_h(spec, np.float64(basis.mean_wind_m_s))
    return {
        "water_m3_per_h": output.water_m3_per_h,
        "water_at_mean_wind_m3_per_h": spec.real.plant.efficiency_factor * cloud_cover * at_mean_wind_m3_per_h,
        "flow_velocity_m_s": output.water_m3_per_h / SECONDS_PER_HOUR / section_m2(sizing.bore_mm / 1000),
        "power_kw": output.power_kw,
        "turbine_kw": output.turbine_kw,
        "losses_per_year": output.crashes_per_year,
    }


def _annual_operation(spec: PracticalSpec, sizing: Sizing, output: _MeanOutput) -> AnnualOperation:
    """A mean year in the design climate. The closed form has no launches, so the winch uses no electricity."""
    loading = sizing.loading
    # The loading has the dynamic factor in it. A wind that is lower by its root takes it out again.
    steady_tension_n = loading.tension_n(loading.wind_m_s / spec.risk.dynamic_factor**0.5)
    stress_gpa = spec.real.constants.fibre_strength_gpa * steady_tension_n / sizing.strength_n
    creep_used_per_year_aloft = 1 / creep_life_years(stress_gpa) @ sizing.probabilities
    return AnnualOperation(
        water_m3=output.water_m3_per_h * spec.real.prices.hours_per_year,
        tank_m3=stored_m3(spec, 24 * output.water_m3_per_h),
        gas_m3=sizing.volume_m3 * spec.leak_per_day * 365,
        losses=output.crashes_per_year,
        creep_used=creep_used_per_year_aloft * output.availability,
    )


def _costs(spec: PracticalSpec, sizing: Sizing, output: _MeanOutput) -> dict[str, float]:
    """The design's figures of cost and income."""
    prices = spec.real.prices
    year = _annual_operation(spec, sizing, output)
    fibre_kg = sizing.section.fibre_kg_m * spec.real.plant.tether_length_m
    items = _price(spec, year, sizing.volume_m3, sizing.strength_n, fibre_kg, sizing.hose_kg, output.turbine_kw)
    discount_rate = spec.finance.discount_rate_pct / 100
    # As NumPy's floats, these give infinity when they are divided by nothing.
    capital_usd = np.float64(sum(item.capital_usd for item in items.values()))
    levelised_usd = np.float64(sum(item.yearly_usd(discount_rate) for item in items.values()))

    energy_kwh = output.power_kw * prices.hours_per_year
    water_income_usd = year.water_m3 * prices.water_usd_m3
    electricity_income_usd = energy_kwh * prices.electricity_usd_kwh
    net_income_usd = water_income_usd + electricity_income_usd - running_usd(items, prices.lifetime_years)
    return {
        "materials_usd": sum(items[name].capital_usd for name in ("envelope", "mesh", "hose") if name in items),
        "total_cost_usd": capital_usd,
        "levelised_usd_per_year": levelised_usd,
        "cost_usd_kw": capital_usd / output.power_kw,
        "water_cost_usd_m3": levelised_usd / year.water_m3,
        "electricity_cost_usd_kwh": levelised_usd / energy_kwh,
        "water_income_usd": water_income_usd * prices.lifetime_years,
        "electricity_income_usd": electricity_income_usd * prices.lifetime_years,
        "roi_pct": 100 * net_income_usd * prices.lifetime_years / capital_usd,
        "payback_years": payback_years(capital_usd, net_income_usd) or np.inf,
    }
