"""Changes worth trying against each loss and each risk.

They are only candidates: `findings` simulates them, and drops those whose keys the plant does not have.
"""

from collections.abc import Callable, Iterator

import numpy as np
import xarray as xr

from airhes_model.practical import WEAVES
from sim.summary import Figures

from ...definition.keys import Data
from ...definition.scenario import Scenario


def tidy(value: float) -> float:
    """Two significant digits, as one would order a part."""
    return float(f"{value:.2g}")


def _lift(scenario: Scenario, factor: float) -> Data:
    """More of whatever holds the plant up."""
    plant = scenario.plant
    if factor == 1:
        return {}
    volume_m3 = getattr(plant, "balloon_volume_m3", None)
    if volume_m3:
        return {"plant.balloon_volume_m3": tidy(volume_m3 * factor)}
    if plant.balloon_factor:
        return {"plant.balloon_factor": tidy(plant.balloon_factor * factor)}
    return {"plant.kite_area_m2": tidy(plant.kite_area_m2 + (factor - 1) * plant.area_m2 / 4)}


def _more_lift(scenario: Scenario, *_: object) -> Iterator[Data]:
    if scenario.built.rig.tether_length_m:
        yield from (_lift(scenario, factor) for factor in (1.3, 1.7, 2.2, 3, 4, 5.5, 7.5, 10))


def _longer_tether(scenario: Scenario, *_: object) -> Iterator[Data]:
    for stretch in (1.2, 1.5):
        length = {"plant.tether_length_m": tidy(scenario.built.rig.tether_length_m * stretch)}
        yield from (length | _lift(scenario, factor) for factor in (1, 2))


def _wider_hose(scenario: Scenario, *_: object) -> Iterator[Data]:
    for widening in (1.2, 1.5, 1.8, 2.1, 2.5, 3):
        bore = {"plant.hose_diameter_mm": tidy(scenario.built.design.hose_diameter_mm * widening)}
        yield from (bore | _lift(scenario, factor) for factor in (1, 1.5, 2.5))


def _other_heights(scenario: Scenario, record: xr.Dataset, _: Figures) -> Iterator[Data]:
    """The levels through which most water or power blows, with and without that below freezing."""
    if not scenario.built.rig.tether_length_m or record.sizes["height"] == 1:
        return
    levels = record.sel(height=slice(scenario.operations.lowest_flight_m, scenario.built.rig.tether_length_m))
    wind = levels["wind_speed_m_s"]
    flux = wind * (levels["lwc_g_m3"] if scenario.kind.collects_water else wind**2)
    means = [each.mean("time").fillna(0).values for each in (flux, flux.where(levels["temperature_c"] >= 0, 0))]
    levels_m = levels["height"].values.astype(float).tolist()
    best = {levels_m[index] for mean in means for index in np.argsort(-mean, kind="stable")[:3] if mean[index] > 0}
    # Keep the weather where it is: by default, the simulated cloud and a table follow the working height.
    stays = scenario.weather.has_record or scenario.given.get("weather", {}).get("reference_height_m")
    pinned = {} if stays else {"weather.reference_height_m": scenario.weather.reference_height_m}
    for height in sorted(best - {scenario.control.height_m}):
        yield {"control.height_m": height} | pinned


def following_cloud(scenario: Scenario, record: xr.Dataset, _: Figures) -> Iterator[Data]:
    if scenario.built.rig.tether_length_m and scenario.control.policy == "threshold" and record.sizes["height"] > 1:
        yield {"control.policy": "cloud-following"}


def _plain_policy(*_: object) -> Iterator[Data]:
    yield {"control.policy": "threshold"}


def _riding_more_wind(scenario: Scenario, *_: object) -> Iterator[Data]:
    control = scenario.control
    reef = {} if getattr(control, "vs_m_s", True) else {"control.vs_m_s": control.vd_m_s}
    yield from ({"control.vd_m_s": control.vd_m_s + more} | reef for more in (3, 6))


def _quicker_relaunch(scenario: Scenario, *_: object) -> Iterator[Data]:
    yield {"control.relaunch_hold_h": 0}
    yield {"control.relaunch_hold_h": 0, "control.relaunch_margin_m_s": tidy(scenario.control.relaunch_margin_m_s / 2)}


def _fewer_stops(scenario: Scenario, *_: object) -> Iterator[Data]:
    yield {"outages.mttr_h": tidy(scenario.outages.mttr_h / 2)}
    if scenario.built.rig.gas_volume_m3:
        yield {"outages.top_up_interval_days": tidy(scenario.outages.top_up_interval_days * 2)}


def _stronger_tether(scenario: Scenario, _: xr.Dataset, run: Figures) -> Iterator[Data]:
    least_n = max(run.peak_tension_n * scenario.operations.overload_safety_factor, run.tether_strength_n)
    yield from ({"plant.tether_strength_n": tidy(least_n * spare)} for spare in (1.1, 1.3, 1.6, 2, 3))


def _earlier_descent(scenario: Scenario, _: xr.Dataset, run: Figures) -> Iterator[Data]:
    same_tether = {"plant.tether_strength_n": float(round(run.tether_strength_n))}
    yield from ({"control.vd_m_s": scenario.control.vd_m_s - cut} | same_tether for cut in (2, 4, 6))


def _other_meshes(scenario: Scenario, *_: object) -> Iterator[Data]:
    own = scenario.plant.collector
    if isinstance(own, str):
        yield from ({"plant.collector": name} for name in WEAVES if name != own)


#: What gives the candidates for each risk, and for each step of the bridge that a change of the plant could mend.
REMEDIES: dict[str, tuple[Callable[[Scenario, xr.Dataset, Figures], Iterator[Data]], ...]] = {
    "site_means": (_other_heights, following_cloud),
    "wind_distribution": (_riding_more_wind,),
    "wind_cloud_dependence": (_riding_more_wind,),
    "ideal_run": (_riding_more_wind,),
    "height_policy": (_plain_policy,),
    "operations": (_quicker_relaunch, _riding_more_wind),
    "air_density": (_more_lift,),
    "tether_sag": (_more_lift, _other_heights, _longer_tether),
    "hose_capacity": (_wider_hose,),
    "icing": (_other_heights, following_cloud),
    "outages": (_fewer_stops,),
    "real_mesh": (_other_meshes,),
    "real_balloon": (_more_lift, _longer_tether),
    "breaks": (_stronger_tether, _earlier_descent),
    "overload": (_stronger_tether, _earlier_descent),
    "creep": (_stronger_tether,),
}
