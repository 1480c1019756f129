"""Hose, balloon and tether of a practical plant, sized for the design climate where they are not given."""

from typing import NamedTuple

import numpy as np

from ..airhes.averaging import threshold_winds
from ..airhes.hose import hose_capacity_m3_per_h, section_m2
from ..airhes.trim import catch_m3_per_h, trim
from ..basics import WATER_KG_M3, DesignError, Floats
from ..wind import weibull_quadrature
from .body import Section, gas_lift_kg_m3, hose_section, skin_kg
from .hazard import SECONDS_PER_YEAR, GustLoading, breaking_gust_m_s, turbulence_m_s
from .mesh import drained_share
from .spec import PracticalSpec

#: With no record of the wind, a storm is taken to stay at its height for this long. It breaks a plant only once.
_STORM_S = 3 * 3600.0
#: Cloud is often wetter than its mean, so the hose passes this many times the highest catch in mean cloud.
_SPARE_CAPACITY = 2.0
_BORES_M = np.geomspace(1e-3, 100, 400)
#: The strengths that are tried, as shares of the way from the least to the most, on a scale of ratios.
_TRIED = np.linspace(0, 1, 24)
_RIGGED_M2 = 160.0
_ROUNDS = 200
_LARGEST_M3 = 1e12


class Sized(NamedTuple):
    bore_mm: float
    volume_m3: float
    strength_n: float
    section: Section
    collector_kg: float
    kite_kg: float
    #: The skin, the water on it, and the equipment.
    shell_kg: float
    hose_kg: float
    water_kg: float
    #: Midway between two top-ups.
    gas_lift_kg: float
    #: The winds of the design climate in which it flies, and the chance of each.
    loading: GustLoading
    chances: Floats


def catch_in_cloud_m3_per_h(spec: PracticalSpec, wind_m_s: Floats) -> Floats:
    real = spec.real
    setting = trim(real, wind_m_s, real.constants.air_density_kg_m3)
    lwc = real.basis.lwc_g_m3
    kept = spec.deposited(wind_m_s, lwc) * drained_share(wind_m_s, spec.mesh, spec.weave)
    return kept * catch_m3_per_h(real, wind_m_s, lwc, setting.angle_deg, setting.open_fraction)


def breaks_per_year(loading: GustLoading, chances: Floats, gust_m_s: Floats) -> Floats:
    return -np.expm1(-_STORM_S * loading.upcrossing_rate_hz(gust_m_s)) @ chances * SECONDS_PER_YEAR / _STORM_S


def size(spec: PracticalSpec) -> Sized:
    """A stronger tether needs a larger balloon, which pulls harder. So go round until neither changes."""
    real = spec.real
    balloon = spec.balloon
    plant = real.plant
    constants = real.constants
    length_m = real.plant.tether_length_m
    winds, chances = weibull_quadrature(real.basis.mean_wind_m_s, real.basis.weibull_shape, threshold_winds(real))
    winds = np.maximum(winds, 1e-3)
    bore_mm = plant.hose_diameter_mm or _bore_mm(spec, winds)
    collector_kg = plant.area_m2 * _collector_kg_m2(spec)
    kite_kg = plant.kite_area_m2 * constants.kite_mass_kg_m2
    water_kg = WATER_KG_M3 * section_m2(bore_mm / 1000) * length_m
    lift_kg_m3 = gas_lift_kg_m3(balloon, constants.air_density_kg_m3)
    lift_kg_m3 *= (1 - spec.leak_per_day) ** (spec.top_up_days / 2)
    equipment_kg = balloon.equipment_kg * bool(length_m)
    cloth = spec.wind_forces_n(winds, constants.air_density_kg_m3, 0.0)
    gusts = turbulence_m_s(winds, spec.working_height_m, spec.risk.turbulence)
    cloth_drag, cloth_lift = (force_n * spec.risk.dynamic_factor / winds**2 for force_n in cloth)

    volume_m3 = (plant.balloon_volume_m3 or 0.0) * bool(length_m)
    strength_n = plant.tether_strength_n or 0.0
    for _ in range(_ROUNDS):
        section = hose_section(spec.hose, bore_mm, strength_n, min(spec.working_height_m, length_m))
        hose_kg = (section.fibre_kg_m + section.plastic_kg_m) * length_m
        shell_kg = skin_kg(balloon, volume_m3)
        load_kg = collector_kg + kite_kg + equipment_kg
        still_n = constants.gravity_m_s2 * (volume_m3 * lift_kg_m3 - shell_kg - load_kg)
        per_coefficient = 0.5 * constants.air_density_kg_m3 * spec.risk.dynamic_factor * volume_m3 ** (2 / 3)
        drag = cloth_drag + balloon.drag * per_coefficient
        lift = cloth_lift + balloon.lift * per_coefficient
        loading = GustLoading(winds, gusts, drag, lift, still_n)
        before = (volume_m3, strength_n)
        strength_n = plant.tether_strength_n or _strength_n(spec, loading, chances)
        if plant.balloon_volume_m3 is None and plant.balloon_factor and length_m:
            volume_m3 = (plant.balloon_factor * (load_kg + hose_kg + water_kg) + shell_kg) / max(lift_kg_m3, 1e-9)
        if abs(volume_m3 - before[0]) <= 1e-7 * volume_m3 and abs(strength_n - before[1]) <= 1e-7 * strength_n:
            masses = collector_kg, kite_kg, shell_kg + equipment_kg, hose_kg, water_kg, volume_m3 * lift_kg_m3
            return Sized(bore_mm, volume_m3, strength_n, section, *masses, loading, chances)
        if volume_m3 > _LARGEST_M3:
            break
    raise DesignError(
        f"no real balloon carries this plant on {length_m:,.0f} m of tether: each larger one needs a heavier tether "
        "than it can lift. Shorten plant.tether_length_m, or lower plant.balloon_factor or control.vd_m_s."
    )


def design_breaks_per_year(spec: PracticalSpec, sized: Sized) -> float:
    gust_m_s = breaking_gust_m_s(sized.loading, sized.strength_n, spec.risk)
    return float(breaks_per_year(sized.loading, sized.chances, gust_m_s))


def _collector_kg_m2(spec: PracticalSpec) -> float:
    """A mesh that hangs free also has its ballast."""
    plant = spec.real.plant
    mesh = spec.mesh
    ballasted = plant.wet_mass_kg_m2 * (spec.real.control.angle == "free-hanging")
    rigging = mesh.rigging_kg_m2 * (plant.area_m2 / _RIGGED_M2) ** 0.15
    return max(plant.material.mass_kg_m2 + mesh.hold_up_kg_m2, ballasted) + rigging


def _bore_mm(spec: PracticalSpec, winds: Floats) -> float:
    plant = spec.real.plant
    gradient = spec.working_height_m / max(plant.tether_length_m, spec.working_height_m) * plant.head_loss_pct / 100
    wanted = _SPARE_CAPACITY * catch_in_cloud_m3_per_h(spec, winds).max()
    return 1000 * float(np.interp(wanted, hose_capacity_m3_per_h(_BORES_M, gradient, spec.real.constants), _BORES_M))


def _strength_n(spec: PracticalSpec, loading: GustLoading, chances: Floats) -> float:
    """Enough for the safety factor in the mean wind, and for gusts to break it no more often than is allowed."""
    risk = spec.risk
    steady = 1 / spec.risk.dynamic_factor**0.5
    least_n = spec.real.constants.tension_safety_factor * loading.tension_n(steady * loading.wind_m_s).max()
    calm_n, wild_n = (
        max(loading.tension_n(loading.wind_m_s + score * loading.turbulence_m_s).max(), 1e-6) for score in (0, 8)
    )
    tried_n = calm_n * (wild_n / calm_n) ** _TRIED
    rates = breaks_per_year(loading, chances, loading.gust_m_s(tried_n[:, None]))
    held_n = np.interp(-np.log(risk.design_breaks_per_year), -np.log(rates + 1e-300), tried_n)
    return float(max(least_n, held_n / risk.strength_left))
