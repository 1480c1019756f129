"""Checks whether a plant works at the height where a real site's cloud is."""

from dataclasses import dataclass

import xarray as xr

import weather

from ...definition.policies import AT_ONE_HEIGHT
from ...definition.scenario import Scenario

#: A plant misses the cloud if less than this share of the best height's water blows through its own.
_MISSES_BELOW = 0.5


@dataclass(frozen=True)
class MissedCloud:
    """How much better another height would be."""

    #: The height through which most liquid water blows; None if there is none at any.
    best_height_m: float | None
    #: The liquid water that blows through the plant's height, as a share of that at the best height.
    share_of_best: float | None
    #: Whether the tether is long enough for the best height.
    is_in_reach: bool


def missed_cloud(scenario: Scenario, record: xr.Dataset) -> MissedCloud | None:
    """Compare the liquid water flux at the plant's height with that at the best height.

    A plant whose policy chooses its height is taken to be at the best one that its tether allows. Returns None if the
    plant is well placed, or if the weather is simulated or has only one level.
    """
    tether_m = scenario.built.rig.tether_length_m
    if not (tether_m and scenario.kind.collects_water):
        return None
    if record.attrs.get("simulated") or record.sizes["height"] < 2:
        return None
    described = weather.describe(record, scenario.working_height_m)
    best_m = described["best_height_m"]
    if best_m is None:
        return MissedCloud(None, None, is_in_reach=False) if "place" in record.attrs else None
    profile = [row["liquid_flux_g_m2_s"] or 0.0 for row in described["profile"]]
    fluxes = xr.DataArray(profile, {"height": record["height"].values})
    plant_flux = float(fluxes.interp(height=scenario.working_height_m, kwargs={"fill_value": 0.0}))
    if scenario.control.policy not in AT_ONE_HEIGHT:
        reachable = fluxes.sel(height=slice(scenario.operations.lowest_flight_m, tether_m))
        plant_flux = reachable.values.max(initial=plant_flux)
    share = float(plant_flux / described["best_liquid_flux_g_m2_s"])
    return MissedCloud(best_m, share, is_in_reach=best_m <= tether_m) if share < _MISSES_BELOW else None
