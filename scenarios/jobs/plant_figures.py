"""The figures that only one kind of plant has."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

import sim
from airhes_model.pilot_unit import Store, dispatch
from sim.plants import OnTowers

from ..definition.scenario import Scenario


@dataclass(frozen=True)
class Towers:
    """The same turbines on towers."""

    hub_height_m: float
    power_kw: float
    energy_kwh: float
    gain_aloft: float | None
    has_own_wind: bool


@dataclass(frozen=True)
class Sun:
    direct_kwh_m2: float
    mean_direct_w_m2: float
    paper_w_m2: float
    full_sun_hours: float | None


@dataclass(frozen=True)
class PlantFigures:
    """Those of other kinds are None."""

    capacity_factor: float | None = None
    lowest_tip_clearance_m: float | None = None
    on_towers: Towers | None = None
    sun: Sun | None = None
    store: dict[str, float] | None = None


def _of_turbine(scenario: Scenario, result: sim.Result, record: xr.Dataset) -> PlantFigures:
    run = result.figures
    series = result.series
    effects = replace(scenario.effects, operations=False)
    outages = replace(scenario.outages, no_fly=())
    towers = sim.Simulation(OnTowers(scenario.built.spec), sim.Threshold(scenario.control), effects, outages=outages)
    on_towers = towers.run(record).figures
    power_kw = on_towers.power_kw
    gain = run.power_kw / power_kw if power_kw else None
    clearances_m = series["tip_clearance_m"].values[series["operating_share"].values > 0.999]
    return PlantFigures(
        run.power_kw / scenario.built.design.rated_power_kw,
        float(clearances_m.min()) if len(clearances_m) else None,
        Towers(scenario.plant.tower_height_m, power_kw, on_towers.energy_kwh, gain, record.sizes["height"] > 1),
    )


def _of_solar(scenario: Scenario, result: sim.Result, _: xr.Dataset) -> PlantFigures:
    run = result.figures
    series = result.series
    rated_kw = scenario.built.rated_output
    lit_kwh_m2 = float(np.nansum(series["direct_irradiance_w_m2"].values * series["hours"].values)) / 1000
    full_sun_h = run.energy_kwh / rated_kw if rated_kw else None
    return PlantFigures(sun=Sun(lit_kwh_m2, 1000 * lit_kwh_m2 / run.hours, scenario.design.irradiance_w_m2, full_sun_h))


def plant_figures_of(scenario: Scenario, result: sim.Result, record: xr.Dataset) -> PlantFigures:
    own = {"aerial-turbine": _of_turbine, "solar-balloon": _of_solar}.get(scenario.kind.name)
    if own:
        return own(scenario, result, record)
    return PlantFigures(store=served_load(scenario.store, result.series) if scenario.store else None)


def served_load(store: Store, series: xr.Dataset) -> dict[str, float]:
    known = series.isel(time=series["hours"].values > 0)
    hours = known["hours"].values
    shape = np.array(store.load_shape)
    # Each sample has the mean of the day's shape over the time for which it holds.
    start_h = (known["time"].values - known["time"].values[0].astype("datetime64[D]")) / np.timedelta64(1, "h")
    edges_h = np.linspace(0, 24, len(shape) + 1)
    so_far_h = np.append(0, np.cumsum(shape)) * 24 / shape.sum()
    before, after = (each // 24 * 24 + np.interp(each % 24, edges_h, so_far_h) for each in (start_h, start_h + hours))
    load_kw = store.load_kw * (after - before) / hours
    power_kw, water, share = (known[name].values for name in ("power_kw", "water_m3_per_h", "operating_share"))
    flows = dispatch(store, hours, power_kw, water, load_kw, share > 0.5)
    load_kwh = float(load_kw @ hours)
    return {
        "load_kw": store.load_kw,
        "electrolyser_efficiency": store.electrolyser_efficiency,
        "fuel_cell_efficiency": store.fuel_cell_efficiency,
        "share_of_load_met": 1 - flows["unmet_kwh"] / load_kwh if load_kwh else 1.0,
        "share_met_directly": flows["direct_kwh"] / load_kwh if load_kwh else 1.0,
        "load_kwh": load_kwh,
        **flows,
    }
