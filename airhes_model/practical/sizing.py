"""The sizes of a practical plant's hose, balloon and tether, for its design climate. A size that is given stands."""

from typing import NamedTuple

import numpy as np

from ..airhes.averaging import threshold_winds
from ..airhes.hose import hose_capacity_m3_per_h, section_m2
from ..airhes.trim import catch_m3_per_h, trim
from ..basics import WATER_KG_M3, DesignError, Floats
from ..wind import weibull_quadrature
from .balloon import gas_lift_kg_m3, skin_kg
from .hazard import SECONDS_PER_YEAR, GustLoading, breaking_gust_m_s, turbulence_m_s
from .hose import HoseSection, hose_section
from .mesh import drained_share
from .spec import PracticalSpec

#: With no record of the wind, a storm is taken to stay at its height for this long. It breaks a plant only once.
_STORM_S = 3 * 3600.0
#: Cloud is often wetter than its mean, so the hose passes this many times the highest catch in mean cloud.
_SPARE_CAPACITY = 2.0
_TRIAL_BORES_M = np.geomspace(1e-3, 100, 400)
#: The tensions that are tried run, in equal ratios, from that in the mean wind to that in a gust of so many deviations.
_TRIAL_STEPS = np.linspace(0, 1, 24)
_EXTREME_GUST_DEVIATIONS = 8
#: `mesh.rigging_kg_m2` is for a mesh of this area.
_RIGGING_REFERENCE_M2 = 160.0
_MOST_ITERATIONS = 200
#: A balloon that passes this volume is growing without end.
_LARGEST_M3 = 1e12


class Sizing(NamedTuple):
    """A sized plant, and its loading in the winds of the design climate."""

    bore_mm: float
    volume_m3: float
    strength_n: float
    section: HoseSection
    collector_kg: float
    kite_kg: float
    #: The envelope, the water on it, and the equipment.
    shell_kg: float
    hose_kg: float
    water_kg: float
    #: Midway between two top-ups.
    gas_lift_kg: float
    #: In each wind of the design climate from cut-in to cut-out.
    loading: GustLoading
    #: The probability of each of those winds.
    probabilities: Floats


def size_plant(spec: PracticalSpec) -> Sizing:
    """Size the hose, the balloon and the tether.

    A stronger tether is heavier and needs a larger balloon, which pulls harder. So the two are sized in turn until
    neither changes.

    Parameters
    ----------
    spec
        The plant and its design climate.

    Returns
    -------
    Sizing
        Its sizes, masses and loading.

    Raises
    ------
    DesignError
        If the balloon grows without end.
    """
    plant = spec.real.plant
    basis = spec.real.basis
    constants = spec.real.constants
    length_m = plant.tether_length_m
    is_airborne = length_m > 0
    winds, probabilities = weibull_quadrature(basis.mean_wind_m_s, basis.weibull_shape, threshold_winds(spec.real))
    winds = np.maximum(winds, 1e-3)

    bore_mm = plant.hose_diameter_mm or _needed_bore_mm(spec, winds)
    head_m = min(spec.working_height_m, length_m)
    water_kg = WATER_KG_M3 * section_m2(bore_mm / 1000) * length_m
    collector_kg = plant.area_m2 * _collector_kg_m2(spec)
    kite_kg = plant.kite_area_m2 * constants.kite_mass_kg_m2
    equipment_kg = spec.balloon.equipment_kg if is_airborne else 0.0
    payload_kg = collector_kg + kite_kg + equipment_kg
    gas_left = (1 - spec.leak_per_day) ** (spec.top_up_days / 2)
    lift_kg_m3 = gas_lift_kg_m3(spec.balloon, constants.air_density_kg_m3) * gas_left
    without_balloon = _mesh_and_kite_loading(spec, winds)

    is_volume_derived = is_airborne and plant.balloon_volume_m3 is None and plant.balloon_factor > 0
    volume_m3 = (plant.balloon_volume_m3 or 0.0) if is_airborne else 0.0
    strength_n = plant.tether_strength_n or 0.0
    for _ in range(_MOST_ITERATIONS):
        section = hose_section(spec.hose, bore_mm, strength_n, head_m)
        hose_kg = (section.fibre_kg_m + section.plastic_kg_m) * length_m
        envelope_kg = skin_kg(spec.balloon, volume_m3)
        free_lift_n = constants.gravity_m_s2 * (volume_m3 * lift_kg_m3 - envelope_kg - payload_kg)
        loading = _with_balloon(spec, without_balloon, volume_m3, free_lift_n)

        last_volume_m3 = volume_m3
        last_strength_n = strength_n
        strength_n = plant.tether_strength_n or _needed_strength_n(spec, loading, probabilities)
        if is_volume_derived:
            needed_lift_kg = plant.balloon_factor * (payload_kg + hose_kg + water_kg) + envelope_kg
            volume_m3 = needed_lift_kg / max(lift_kg_m3, 1e-9)
        if _has_converged(volume_m3, last_volume_m3) and _has_converged(strength_n, last_strength_n):
            return Sizing(
                bore_mm=bore_mm,
                volume_m3=volume_m3,
                strength_n=strength_n,
                section=section,
                collector_kg=collector_kg,
                kite_kg=kite_kg,
                shell_kg=envelope_kg + equipment_kg,
                hose_kg=hose_kg,
                water_kg=water_kg,
                gas_lift_kg=volume_m3 * lift_kg_m3,
                loading=loading,
                probabilities=probabilities,
            )
        if volume_m3 > _LARGEST_M3:
            break
    raise DesignError(
        f"no real balloon carries this plant on {length_m:,.0f} m of tether: each larger one needs a heavier tether "
        "than it can lift. Shorten plant.tether_length_m, or lower plant.balloon_factor or control.vd_m_s."
    )


def catch_in_cloud_m3_per_h(spec: PracticalSpec, wind_m_s: Floats) -> Floats:
    """Compute the water that reaches the hose in the design climate's cloud, in m3/h, for a wind in m/s."""
    real = spec.real
    lwc_g_m3 = real.basis.lwc_g_m3
    setting = trim(real, wind_m_s, real.constants.air_density_kg_m3)
    intercepted_m3_per_h = catch_m3_per_h(real, wind_m_s, lwc_g_m3, setting.angle_deg, setting.open_fraction)
    share_kept = spec.deposited(wind_m_s, lwc_g_m3) * drained_share(wind_m_s, spec.mesh, spec.weave)
    return share_kept * intercepted_m3_per_h


def breaks_per_year(loading: GustLoading, probabilities: Floats, gust_m_s: Floats) -> Floats:
    """Compute how often turbulence breaks a plant in a wind climate.

    Parameters
    ----------
    loading
        The plant in each wind of the climate.
    probabilities
        The probability of each wind. [-]
    gust_m_s
        The gust that breaks the plant in each wind. Leading axes give several cases at once. [m/s]

    Returns
    -------
    float or numpy.ndarray
        Breaks for each year aloft. [1/year]

    Notes
    -----
    Each wind is taken to last for 3 h, in which the chance of a break is ``1 - exp(-3 h x upcrossing rate)``.
    """
    chance_in_a_storm = -np.expm1(-_STORM_S * loading.upcrossing_rate_hz(gust_m_s))
    return chance_in_a_storm @ probabilities * SECONDS_PER_YEAR / _STORM_S


def design_breaks_per_year(spec: PracticalSpec, sizing: Sizing) -> float:
    """Compute `breaks_per_year` for a sized plant in its design climate."""
    gust_m_s = breaking_gust_m_s(sizing.loading, sizing.strength_n, spec.risk)
    return float(breaks_per_year(sizing.loading, sizing.probabilities, gust_m_s))


def _has_converged(value: float, last_value: float) -> bool:
    return abs(value - last_value) <= 1e-7 * value


def _mesh_and_kite_loading(spec: PracticalSpec, winds: Floats) -> GustLoading:
    """The part of the loading that does not depend on the balloon's size."""
    drag_n, lift_n = spec.wind_forces_n(winds, spec.real.constants.air_density_kg_m3, volume_m3=0.0)
    return GustLoading(
        wind_m_s=winds,
        turbulence_m_s=turbulence_m_s(winds, spec.working_height_m, spec.risk.turbulence),
        drag=drag_n * spec.risk.dynamic_factor / winds**2,
        lift=lift_n * spec.risk.dynamic_factor / winds**2,
        still_lift_n=0.0,
    )


def _with_balloon(spec: PracticalSpec, loading: GustLoading, volume_m3: float, free_lift_n: float) -> GustLoading:
    """The loading of mesh and kite, with a balloon's drag and lift added."""
    per_coefficient = 0.5 * spec.real.constants.air_density_kg_m3 * spec.risk.dynamic_factor * volume_m3 ** (2 / 3)
    return loading._replace(
        drag=loading.drag + spec.balloon.drag * per_coefficient,
        lift=loading.lift + spec.balloon.lift * per_coefficient,
        still_lift_n=free_lift_n,
    )


def _collector_kg_m2(spec: PracticalSpec) -> float:
    """The wet mesh with its spars, gutter and reefing gear. A mesh that hangs free also has its ballast."""
    plant = spec.real.plant
    mesh_kg_m2 = plant.material.mass_kg_m2 + spec.mesh.hold_up_kg_m2
    if spec.real.control.angle == "free-hanging":
        mesh_kg_m2 = max(mesh_kg_m2, plant.wet_mass_kg_m2)
    return mesh_kg_m2 + mesh_rigging_kg_m2(spec)


def mesh_rigging_kg_m2(spec: PracticalSpec) -> float:
    """Compute the mass of spars, gutter and reefing gear, in kg for each m2 of mesh. It grows slowly with the area."""
    return spec.mesh.rigging_kg_m2 * (spec.real.plant.area_m2 / _RIGGING_REFERENCE_M2) ** 0.15


def _needed_bore_mm(spec: PracticalSpec, winds: Floats) -> float:
    """The bore that passes the highest catch, with capacity to spare, on the head that friction may take."""
    plant = spec.real.plant
    slope = spec.working_height_m / max(plant.tether_length_m, spec.working_height_m)
    gradient = slope * plant.head_loss_pct / 100
    needed_m3_per_h = _SPARE_CAPACITY * catch_in_cloud_m3_per_h(spec, winds).max()
    capacities_m3_per_h = hose_capacity_m3_per_h(_TRIAL_BORES_M, gradient, spec.real.constants)
    return 1000 * float(np.interp(needed_m3_per_h, capacities_m3_per_h, _TRIAL_BORES_M))


def _needed_strength_n(spec: PracticalSpec, loading: GustLoading, probabilities: Floats) -> float:
    """Enough for the safety factor in a steady wind, and for gusts to break it no more often than is allowed."""
    risk = spec.risk
    # The loading has the dynamic factor in it. A wind that is lower by its root takes it out again.
    steady_m_s = 1 / risk.dynamic_factor**0.5 * loading.wind_m_s
    for_steady_wind_n = spec.real.constants.tension_safety_factor * loading.tension_n(steady_m_s).max()

    extreme_gust_m_s = loading.wind_m_s + _EXTREME_GUST_DEVIATIONS * loading.turbulence_m_s
    lowest_n = max(loading.tension_n(loading.wind_m_s).max(), 1e-6)
    highest_n = max(loading.tension_n(extreme_gust_m_s).max(), 1e-6)
    trials_n = lowest_n * (highest_n / lowest_n) ** _TRIAL_STEPS
    trial_breaks_per_year = breaks_per_year(loading, probabilities, loading.gust_m_s(trials_n[:, None]))
    log_return_periods = -np.log(trial_breaks_per_year + 1e-300)
    for_gusts_n = np.interp(-np.log(risk.design_breaks_per_year), log_return_periods, trials_n)
    return float(max(for_steady_wind_n, for_gusts_n / risk.strength_left))
