"""The changes that are worth trying against each yield loss and each risk.

A remedy takes the scenario, its weather and the figures of its run, and yields sets of changed keys. These are only
candidates: `findings` simulates them, and drops those whose keys the plant does not have. To add a remedy, write such a
function and list it in `REMEDIES`.
"""

from collections.abc import Callable, Iterator
from math import ceil

import numpy as np
import xarray as xr

from airhes_model.practical import WEAVES
from sim.summary import Figures

from ...definition.keys import Data
from ...definition.scenario import Scenario


def _two_digits(value: float) -> float:
    """Round to two significant digits, as one would to order a part."""
    return float(f"{value:.2g}")


def _lift(scenario: Scenario, factor: float) -> Data:
    """The keys that raise the lift by a factor, through the balloon or else the kite."""
    plant = scenario.plant
    if factor == 1:
        return {}
    volume_m3 = getattr(plant, "balloon_volume_m3", None)
    if volume_m3:
        return {"plant.balloon_volume_m3": _two_digits(volume_m3 * factor)}
    if plant.balloon_factor:
        return {"plant.balloon_factor": _two_digits(plant.balloon_factor * factor)}
    return {"plant.kite_area_m2": _two_digits(plant.kite_area_m2 + (factor - 1) * plant.area_m2 / 4)}


def _more_lift(scenario: Scenario, *_: object) -> Iterator[Data]:
    if scenario.built.rig.tether_length_m:
        yield from (_lift(scenario, factor) for factor in (1.3, 1.7, 2.2, 3, 4, 5.5, 7.5, 10))


def _longer_tether(scenario: Scenario, *_: object) -> Iterator[Data]:
    for stretch in (1.2, 1.5):
        length = {"plant.tether_length_m": _two_digits(scenario.built.rig.tether_length_m * stretch)}
        yield from (length | _lift(scenario, factor) for factor in (1, 2))


def _wider_hose(scenario: Scenario, *_: object) -> Iterator[Data]:
    for widening in (1.2, 1.5, 1.8, 2.1, 2.5, 3):
        bore = {"plant.hose_diameter_mm": _two_digits(scenario.built.design.hose_diameter_mm * widening)}
        yield from (bore | _lift(scenario, factor) for factor in (1, 1.5, 2.5))


def _other_heights(scenario: Scenario, record: xr.Dataset, _: Figures) -> Iterator[Data]:
    """Move to the three levels with the most water or wind power, counted with and without freezing hours."""
    tether_m = scenario.built.rig.tether_length_m
    if not tether_m or record.sizes["height"] == 1:
        return
    levels = record.sel(height=slice(scenario.operations.lowest_flight_m, tether_m))
    levels_m = levels["height"].values.astype(float).tolist()
    wind = levels["wind_speed_m_s"]
    flux = wind * (levels["lwc_g_m3"] if scenario.kind.collects_water else wind**2)
    ice_free_flux = flux.where(levels["temperature_c"] >= 0, 0)
    best_m: set[float] = set()
    for counted in (flux, ice_free_flux):
        mean = counted.mean("time").fillna(0).values
        top_three = np.argsort(-mean, kind="stable")[:3]
        best_m.update(levels_m[level] for level in top_three if mean[level] > 0)
    # Keep the weather where it is: by default, the simulated cloud and a table follow the working height.
    is_fixed = scenario.weather.has_record or scenario.given.get("weather", {}).get("reference_height_m")
    same_weather = {} if is_fixed else {"weather.reference_height_m": scenario.weather.reference_height_m}
    for height_m in sorted(best_m - {scenario.control.height_m}):
        yield {"control.height_m": height_m} | same_weather


def following_cloud(scenario: Scenario, record: xr.Dataset, _: Figures) -> Iterator[Data]:
    """Let a plant that holds one height follow the cloud instead."""
    if scenario.built.rig.tether_length_m and scenario.control.policy == "threshold" and record.sizes["height"] > 1:
        yield {"control.policy": "cloud-following"}


def _threshold_policy(*_: object) -> Iterator[Data]:
    yield {"control.policy": "threshold"}


def _higher_cut_out(scenario: Scenario, *_: object) -> Iterator[Data]:
    """Raise the cut-out speed. A plant that could reef, and does not, starts reefing at the old one."""
    control = scenario.control
    reef = {} if getattr(control, "vs_m_s", True) else {"control.vs_m_s": control.vd_m_s}
    yield from ({"control.vd_m_s": control.vd_m_s + more} | reef for more in (3, 6))


def _quicker_relaunch(scenario: Scenario, *_: object) -> Iterator[Data]:
    yield {"control.relaunch_hold_h": 0}
    yield {
        "control.relaunch_hold_h": 0,
        "control.relaunch_margin_m_s": _two_digits(scenario.control.relaunch_margin_m_s / 2),
    }


def _shorter_outages(scenario: Scenario, *_: object) -> Iterator[Data]:
    yield {"outages.mttr_h": _two_digits(scenario.outages.mttr_h / 2)}
    if scenario.built.rig.gas_volume_m3:
        yield {"outages.top_up_interval_days": _two_digits(scenario.outages.top_up_interval_days * 2)}


def _more_teams(scenario: Scenario, *_: object) -> Iterator[Data]:
    teams = scenario.crew.teams
    plants = scenario.fleet.plants
    if teams and teams < plants:
        counts = {min(count, plants) for count in (teams + 1, ceil(1.5 * teams), 2 * teams, 4 * teams)}
        yield from ({"crew.teams": count} for count in sorted(counts))


def _longer_shift(scenario: Scenario, *_: object) -> Iterator[Data]:
    """Start two hours earlier, and end two hours later."""
    if not scenario.crew.has_shift:
        return
    start_h, end_h = scenario.crew.shift
    is_all_day = (end_h - start_h) % 24 >= 20
    yield {"crew.shift": [0, 24] if is_all_day else [(start_h - 2) % 24, (end_h + 2) % 24 or 24]}


def _stronger_tether(scenario: Scenario, _: xr.Dataset, run: Figures) -> Iterator[Data]:
    share_left = scenario.risk.strength_left if scenario.is_practical else 1.0
    least_n = max(run.peak_tension_n * scenario.operations.overload_safety_factor / share_left, run.tether_strength_n)
    yield from ({"plant.tether_strength_n": _two_digits(least_n * spare)} for spare in (1.1, 1.3, 1.6, 2, 3))


def _lower_cut_out(scenario: Scenario, _: xr.Dataset, run: Figures) -> Iterator[Data]:
    """Lower the cut-out speed, and keep the tether, which would otherwise be sized down with it."""
    same_tether = {"plant.tether_strength_n": float(round(run.tether_strength_n))}
    yield from ({"control.vd_m_s": scenario.control.vd_m_s - cut} | same_tether for cut in (2, 4, 6))


def _other_meshes(scenario: Scenario, *_: object) -> Iterator[Data]:
    own = scenario.plant.collector
    if isinstance(own, str):
        yield from ({"plant.collector": name} for name in WEAVES if name != own)


def _other_facings(*_: object) -> Iterator[Data]:
    """Both sides of a net catch, so half the circle has every choice."""
    yield from ({"plant.facing_deg": facing_deg} for facing_deg in range(180, 360, 15))


#: The remedies for each risk, and for each step of the loss waterfall that a change of the plant could reduce.
REMEDIES: dict[str, tuple[Callable[[Scenario, xr.Dataset, Figures], Iterator[Data]], ...]] = {
    "site_means": (_other_heights, following_cloud),
    "wind_distribution": (_higher_cut_out,),
    "wind_cloud_dependence": (_higher_cut_out,),
    "wind_direction": (_other_facings,),
    "ideal_run": (_higher_cut_out,),
    "height_policy": (_threshold_policy,),
    "operations": (_quicker_relaunch, _higher_cut_out),
    "air_density": (_more_lift,),
    "tether_sag": (_more_lift, _other_heights, _longer_tether),
    "hose_capacity": (_wider_hose,),
    "icing": (_other_heights, following_cloud),
    "outages": (_shorter_outages,),
    "real_mesh": (_other_meshes,),
    "real_balloon": (_more_lift, _longer_tether),
    "crew_wait": (_more_teams, _longer_shift),
    "breaks": (_stronger_tether, _lower_cut_out),
    "overload": (_stronger_tether, _lower_cut_out),
    "creep": (_stronger_tether,),
}
