"""Changes worth trying against each loss and each risk.

They are only candidates: `findings` simulates them, and drops those whose keys the plant does not have.
"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ..scenario import Scenario
from ..wording import number


class Remedy(NamedTuple):
    words: str
    overrides: dict[str, Any]


def tidy(value: float) -> float:
    """Two significant digits, as one would order a part."""
    return float(f"{value:.2g}")


def remedies(topic: str, scenario: Scenario, record: xr.Dataset, summary: dict[str, Any]) -> list[Remedy]:
    """Candidates for a step of the bridge, for `overload` or for `creep`."""
    kinds = {
        "site_means": (_other_heights, _following_cloud),
        "wind_distribution": (_riding_more_wind, _other_heights),
        "wind_cloud_dependence": (_riding_more_wind, _other_heights, _following_cloud),
        "ideal_run": (_riding_more_wind,),
        "height_policy": (_plain_policy,),
        "operations": (_quicker_relaunch, _riding_more_wind),
        "air_density": (_more_lift,),
        "tether_sag": (_more_lift, _other_heights, _longer_tether),
        "hose_capacity": (_wider_hose,),
        "icing": (_other_heights, _following_cloud),
        "outages": (_fewer_stops,),
        "overload": (_stronger_tether, _earlier_descent),
        "creep": (_stronger_tether,),
    }
    return [remedy for kind in kinds.get(topic, ()) for remedy in kind(scenario, record, summary)]


def _lift(scenario: Scenario, factor: float) -> Remedy:
    """More of whatever holds the plant up."""
    plant = scenario.plant
    if factor == 1:
        return Remedy("", {})
    if getattr(plant, "balloon_volume_m3", None):
        volume = tidy(plant.balloon_volume_m3 * factor)
        return Remedy(f"a balloon of {volume:,.0f} m3", {"plant.balloon_volume_m3": volume})
    if plant.balloon_factor:
        times = tidy(plant.balloon_factor * factor)
        return Remedy(f"a balloon that lifts {times:g} times the load", {"plant.balloon_factor": times})
    area = tidy(plant.kite_area_m2 + (factor - 1) * plant.area_m2 / 4)
    return Remedy(f"a supporting kite of {area:,.0f} m2", {"plant.kite_area_m2": area})


def _both(first: Remedy, second: Remedy) -> Remedy:
    return (
        Remedy(f"{first.words} with {second.words}", first.overrides | second.overrides) if second.overrides else first
    )


def _more_lift(scenario: Scenario, *_: Any) -> Iterator[Remedy]:
    if scenario.built.rig.tether_length_m:
        yield from (_lift(scenario, factor) for factor in (1.3, 1.7, 2.2, 3, 4, 5.5, 7.5, 10))


def _longer_tether(scenario: Scenario, *_: Any) -> Iterator[Remedy]:
    for stretch in (1.2, 1.5):
        length = tidy(scenario.built.rig.tether_length_m * stretch)
        for factor in (1, 2):
            yield _both(
                Remedy(f"a tether of {length:,.0f} m", {"plant.tether_length_m": length}), _lift(scenario, factor)
            )


def _wider_hose(scenario: Scenario, *_: Any) -> Iterator[Remedy]:
    plant = scenario.plant
    for widening in (1.2, 1.5, 1.8, 2.1, 2.5, 3):
        bore = tidy(scenario.built.design.hose_diameter_mm * widening)
        sized = (
            " and the balloon sized for it"
            if plant.balloon_factor and getattr(plant, "balloon_volume_m3", 0) is None
            else ""
        )
        yield Remedy(f"a bore of {bore:g} mm{sized}", {"plant.hose_diameter_mm": bore})
        for factor in (1.5, 2.5):
            yield _both(Remedy(f"a bore of {bore:g} mm", {"plant.hose_diameter_mm": bore}), _lift(scenario, factor))


def _other_heights(scenario: Scenario, record: xr.Dataset, *_: Any) -> Iterator[Remedy]:
    """The levels through which most water or power blows, with and without that below freezing."""
    if not scenario.built.rig.tether_length_m or record.sizes["height"] == 1:
        return
    levels = record.sel(height=slice(scenario.operations.lowest_flight_m, scenario.built.rig.tether_length_m))
    wind = levels["wind_speed_m_s"]
    flux = wind * (levels["lwc_g_m3"] if scenario.kind.collects_water else wind**2)
    means = [each.mean("time").fillna(0).values for each in (flux, flux.where(levels["temperature_c"] >= 0, 0))]
    best = {
        float(levels["height"][index])
        for mean in means
        for index in np.argsort(-mean, kind="stable")[:3]
        if mean[index] > 0
    }
    # Keep the weather where it is: by default, the simulated cloud and a table follow the working height.
    pinned = (
        {}
        if scenario.weather.files or scenario.given.get("weather", {}).get("reference_height_m")
        else {"weather.reference_height_m": scenario.weather.reference_height_m}
    )
    for height in sorted(best - {scenario.control.height_m}):
        yield Remedy(f"a working height of {height:,.0f} m", {"control.height_m": height} | pinned)


def _following_cloud(scenario: Scenario, record: xr.Dataset, *_: Any) -> Iterator[Remedy]:
    if scenario.built.rig.tether_length_m and scenario.control.policy == "threshold" and record.sizes["height"] > 1:
        yield Remedy(
            f"following the {'cloud' if scenario.kind.collects_water else 'wind'}",
            {"control.policy": "cloud-following"},
        )


def _plain_policy(*_: Any) -> Iterator[Remedy]:
    yield Remedy("the threshold policy at a fixed height", {"control.policy": "threshold"})


def _riding_more_wind(scenario: Scenario, *_: Any) -> Iterator[Remedy]:
    control = scenario.control
    for wind in (control.vd_m_s + 3, control.vd_m_s + 6):
        reef = {} if getattr(control, "vs_m_s", True) else {"control.vs_m_s": control.vd_m_s}
        yield Remedy(f"staying up{', reefed,' if reef else ''} to {wind:g} m/s", {"control.vd_m_s": wind} | reef)


def _quicker_relaunch(scenario: Scenario, *_: Any) -> Iterator[Remedy]:
    yield Remedy("relaunching with no hold", {"control.relaunch_hold_h": 0})
    margin = tidy(scenario.control.relaunch_margin_m_s / 2)
    yield Remedy(
        f"relaunching with no hold and a margin of {margin:g} m/s",
        {"control.relaunch_hold_h": 0, "control.relaunch_margin_m_s": margin},
    )


def _fewer_stops(scenario: Scenario, *_: Any) -> Iterator[Remedy]:
    outages = scenario.outages
    repair_h, days = tidy(outages.mttr_h / 2), tidy(outages.top_up_interval_days * 2)
    yield Remedy(f"repairs in {repair_h:g} h (their price is not modelled)", {"outages.mttr_h": repair_h})
    if scenario.built.rig.gas_volume_m3:
        yield Remedy(f"topping up the gas every {days:g} days", {"outages.top_up_interval_days": days})


def _stronger_tether(scenario: Scenario, _: xr.Dataset, summary: dict[str, Any]) -> Iterator[Remedy]:
    least_n = max(summary["peak_tension_n"] * scenario.operations.overload_safety_factor, summary["tether_strength_n"])
    for spare in (1.1, 1.3, 1.6, 2, 3):
        strength = tidy(least_n * spare)
        yield Remedy(
            f"a {'tether' if scenario.built.rig.tether_length_m else 'support'} that breaks at "
            f"{number(strength / 1000)} "
            "kN",
            {"plant.tether_strength_n": strength},
        )


def _earlier_descent(scenario: Scenario, _: xr.Dataset, summary: dict[str, Any]) -> Iterator[Remedy]:
    for cut in (2, 4, 6):
        wind = scenario.control.vd_m_s - cut
        kept = {"control.vd_m_s": wind, "plant.tether_strength_n": float(round(summary["tether_strength_n"]))}
        yield Remedy(f"coming down at {wind:g} m/s on the same tether", kept)
