"""What each part of a practical plant weighs, and the load that it bears in a wind and in a gust."""

from typing import NamedTuple

import numpy as np
import scipy

from ..basics import Floats
from .balloon import gas_lift_kg_m3
from .design import PracticalDesign
from .hazard import GustLoading, turbulence_m_s
from .sizing import mesh_rigging_kg_m2
from .spec import PracticalSpec

#: The items of `masses_kg` that are water, and those that hang below the top of the tether.
WATER_ITEMS = ("water_on_envelope", "water_on_mesh", "water_in_hose")
HOSE_ITEMS = ("hose", "water_in_hose")
#: The least wind for which a force over the wind's square is taken.
_CALM_M_S = 0.01
#: A gust of this many standard deviations is never met.
_NEVER_DEVIATIONS = 12


class Force(NamedTuple):
    """The wind's force on one part, in N: downwind, and upward."""

    drag_n: Floats
    lift_n: Floats


def masses_kg(spec: PracticalSpec, design: PracticalDesign) -> dict[str, float]:
    """List all that the plant lifts, wet and with the whole hose out and full.

    Parameters
    ----------
    spec, design
        The plant, and its sizes.

    Returns
    -------
    dict of str to float
        The mass of each item that the plant has, without the lifting gas. [kg]
    """
    plant = spec.real.plant
    water_on_envelope_kg = design.balloon_skin_m2 * spec.balloon.wet_kg_m2
    mesh = {
        "mesh": plant.area_m2 * plant.material.mass_kg_m2,
        "water_on_mesh": plant.area_m2 * spec.mesh.hold_up_kg_m2,
        "mesh_rigging": plant.area_m2 * mesh_rigging_kg_m2(spec),
    }
    masses = {
        "envelope": design.shell_kg - spec.balloon.equipment_kg - water_on_envelope_kg,
        "water_on_envelope": water_on_envelope_kg,
        "equipment": spec.balloon.equipment_kg,
        **mesh,
        "ballast": design.collector_kg - sum(mesh.values()),
        "kite": design.kite_kg,
        "hose": design.hose_kg,
        "water_in_hose": design.water_in_hose_kg,
    }
    return {name: float(kg) for name, kg in masses.items() if kg > 1e-6}


def gas_lift_n(spec: PracticalSpec, design: PracticalDesign, density_kg_m3: float, leaked_days: float = 0.0) -> float:
    """Compute the gross lift of the gas, in N, so many days after a top-up, for this air at the working height."""
    full_kg = design.balloon_volume_m3 * gas_lift_kg_m3(spec.balloon, density_kg_m3)
    return float(spec.real.constants.gravity_m_s2 * full_kg * (1 - spec.leak_per_day) ** leaked_days)


def wind_forces(
    spec: PracticalSpec, design: PracticalDesign, wind_m_s: Floats, density_kg_m3: float
) -> dict[str, Force]:
    """Share the force of a steady wind among the `envelope`, the `mesh` and the `kite`.

    Parameters
    ----------
    spec, design
        The plant, and its sizes.
    wind_m_s
        The wind, for which the mesh is trimmed. [m/s]
    density_kg_m3
        Air density. [kg/m3]

    Returns
    -------
    dict of str to Force
        They add up to `PracticalSpec.wind_forces_n`.
    """
    plant = spec.real.plant
    constants = spec.real.constants
    whole = Force(*spec.wind_forces_n(wind_m_s, density_kg_m3, design.balloon_volume_m3))
    cloth = Force(*spec.wind_forces_n(wind_m_s, density_kg_m3, volume_m3=0.0))
    on_kite_n = 0.5 * density_kg_m3 * wind_m_s**2 * plant.kite_area_m2
    kite = Force(constants.kite_drag_coefficient * on_kite_n, constants.kite_lift_coefficient * on_kite_n)
    return {
        "envelope": Force(whole.drag_n - cloth.drag_n, whole.lift_n - cloth.lift_n),
        "mesh": Force(cloth.drag_n - kite.drag_n, cloth.lift_n - kite.lift_n),
        "kite": kite,
    }


def gust_loadings(
    spec: PracticalSpec, design: PracticalDesign, wind_m_s: Floats, height_m: Floats, density_kg_m3: float
) -> dict[str, GustLoading]:
    """Describe how the load on each part answers a gust, with the plant wet and its gas topped up.

    Parameters
    ----------
    spec, design
        The plant, and its sizes.
    wind_m_s
        The 10-minute wind, for which the mesh is trimmed. [m/s]
    height_m
        The plant's height, which sets the turbulence. [m]
    density_kg_m3
        Air density. [kg/m3]

    Returns
    -------
    dict of str to GustLoading
        For the `envelope`, `mesh` and `kite`, the force with which each pulls on its lines. For the `tether`, the
        tension at its top, where those three meet.
    """
    wind_m_s = np.maximum(wind_m_s, _CALM_M_S)
    gravity_m_s2 = spec.real.constants.gravity_m_s2
    in_still_air_n = {
        "envelope": gas_lift_n(spec, design, density_kg_m3) - gravity_m_s2 * design.shell_kg,
        "mesh": -gravity_m_s2 * design.collector_kg,
        "kite": -gravity_m_s2 * design.kite_kg,
    }
    in_still_air_n["tether"] = sum(in_still_air_n.values())
    forces = wind_forces(spec, design, wind_m_s, density_kg_m3)
    forces["tether"] = Force(*spec.wind_forces_n(wind_m_s, density_kg_m3, design.balloon_volume_m3))
    turbulence = turbulence_m_s(wind_m_s, height_m, spec.risk.turbulence)
    per_gust_squared = spec.risk.dynamic_factor / wind_m_s**2
    return {
        name: GustLoading(wind_m_s, turbulence, drag_n * per_gust_squared, lift_n * per_gust_squared, still_n)
        for (name, (drag_n, lift_n)), still_n in zip(forces.items(), in_still_air_n.values(), strict=True)
    }


def steady_load_n(loading: GustLoading, dynamic_factor: float) -> Floats:
    """Compute a part's load, in N, in its mean wind: with no gust, and without the loading's dynamic factor."""
    return loading.tension_n(loading.wind_m_s / dynamic_factor**0.5)


def yearly_load_n(loading: GustLoading, seconds_per_year: Floats) -> float:
    """Find the load that gusts pass once a year, by Rice's formula.

    Parameters
    ----------
    loading
        A part in each wind in which the plant flies.
    seconds_per_year
        The time that it flies in each of those winds. [s/year]

    Returns
    -------
    float
        The load; 0 for a plant that flies too little to meet one gust a year. [N]
    """

    def passings_over_one(load_n: float) -> float:
        return float(np.sum(seconds_per_year * loading.upcrossing_rate_hz(loading.gust_m_s(load_n)))) - 1

    if passings_over_one(0.0) <= 0:
        return 0.0
    never_m_s = loading.wind_m_s + _NEVER_DEVIATIONS * loading.turbulence_m_s
    highest_n = 2 * np.max(loading.tension_n(never_m_s) + np.abs(loading.still_lift_n)) + 1
    return float(scipy.optimize.brentq(passings_over_one, 0.0, highest_n, rtol=1e-6))
