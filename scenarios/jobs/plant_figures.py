"""The figures that only one kind of plant has: nets, the aerial turbine, the solar balloon, or a plant with a store."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

import sim
from airhes_model.net import wind_load_n
from airhes_model.pilot_unit import Store, dispatch
from sim.plants import OnTowers

from ..definition.scenario import Scenario

_STORE_SIZES = ("electrolyser_kw", "ballonet_kg", "tank_aloft_m3")


@dataclass(frozen=True)
class Towers:
    """What the aerial turbine's rotors would give on towers, in the same weather."""

    hub_height_m: float
    power_kw: float
    energy_kwh: float
    gain_aloft: float | None
    has_own_wind: bool


@dataclass(frozen=True)
class Sun:
    """The direct sunlight that the solar balloon met, beside the figure that its paper assumes."""

    direct_kwh_m2: float
    mean_direct_w_m2: float
    paper_w_m2: float
    full_sun_hours: float | None


@dataclass(frozen=True)
class PlantFigures:
    """The figures of one kind of plant. Those of the other kinds are None."""

    capacity_factor: float | None = None
    lowest_tip_clearance_m: float | None = None
    on_towers: Towers | None = None
    sun: Sun | None = None
    store: dict[str, float] | None = None
    yield_l_m2_day: float | None = None
    #: The force on `plant.area_m2` in the strongest mean wind below cut-out, were that wind square to the net.
    peak_wind_load_n: float | None = None


def _of_net(scenario: Scenario, result: sim.Result, _: xr.Dataset) -> PlantFigures:
    area_m2 = scenario.plant.area_m2 * scenario.fleet.plants
    strongest_m_s = min(np.nanmax(result.series["wind_speed_m_s"].values), scenario.control.vd_m_s)
    load_n = wind_load_n(scenario.built.spec, strongest_m_s, scenario.constants.air_density_kg_m3)
    return PlantFigures(yield_l_m2_day=24_000 * result.figures.water_m3_per_h / area_m2, peak_wind_load_n=float(load_n))


def _of_turbine(scenario: Scenario, result: sim.Result, record: xr.Dataset) -> PlantFigures:
    run = result.figures
    series = result.series
    effects = replace(scenario.effects, operations=False)
    outages = replace(scenario.outages, no_fly=())
    towers = sim.Simulation(
        plant=OnTowers(scenario.built.spec),
        policy=sim.Threshold(scenario.control),
        effects=effects,
        outages=outages,
        crew=scenario.crew,
        fleet=scenario.fleet,
    )
    on_towers = towers.run(record).figures
    power_kw = on_towers.power_kw
    gain = run.power_kw / power_kw if power_kw else None
    clearances_m = series["tip_clearance_m"].values[series["operating_share"].values > 0.999]
    has_own_wind = record.sizes["height"] > 1
    return PlantFigures(
        capacity_factor=run.power_kw / (scenario.fleet.plants * scenario.built.design.rated_power_kw),
        lowest_tip_clearance_m=float(clearances_m.min()) if len(clearances_m) else None,
        on_towers=Towers(scenario.plant.tower_height_m, power_kw, on_towers.energy_kwh, gain, has_own_wind),
    )


def _of_solar(scenario: Scenario, result: sim.Result, _: xr.Dataset) -> PlantFigures:
    run = result.figures
    series = result.series
    rated_kw = scenario.fleet.plants * scenario.built.rated_output
    lit_kwh_m2 = float(np.nansum(series["direct_irradiance_w_m2"].values * series["hours"].values)) / 1000
    full_sun_h = run.energy_kwh / rated_kw if rated_kw else None
    return PlantFigures(sun=Sun(lit_kwh_m2, 1000 * lit_kwh_m2 / run.hours, scenario.design.irradiance_w_m2, full_sun_h))


def plant_figures_of(scenario: Scenario, result: sim.Result, record: xr.Dataset) -> PlantFigures:
    """Compute the figures that belong to the scenario's kind of plant."""
    own = {"net": _of_net, "aerial-turbine": _of_turbine, "solar-balloon": _of_solar}.get(scenario.kind.name)
    if own:
        return own(scenario, result, record)
    return PlantFigures(store=served_load(scenario, result.series) if scenario.store else None)


def served_load(scenario: Scenario, series: xr.Dataset) -> dict[str, float]:
    """Dispatch a run's power and its store against a daily load, and return the energy totals in kWh.

    A fleet serves one load. Its stores count as one large store, which is aloft while most of the plants are.
    """
    sizes = {name: scenario.fleet.plants * getattr(scenario.store, name) for name in _STORE_SIZES}
    store = replace(scenario.store, **sizes)
    known = series.isel(time=series["hours"].values > 0)
    hours = known["hours"].values
    load_kw = _mean_load_kw(store, known["time"].values, hours)
    is_operating = known["operating_share"].values > 0.5
    flows = dispatch(store, hours, known["power_kw"].values, known["water_m3_per_h"].values, load_kw, is_operating)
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


def _mean_load_kw(store: Store, time: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """The mean of the daily load profile over each sample."""
    shape = np.array(store.load_shape)
    edges_h = np.linspace(0, 24, len(shape) + 1)
    cumulative_h = np.append(0, np.cumsum(shape)) * 24 / shape.sum()

    def mean_load_hours(clock_h: np.ndarray) -> np.ndarray:
        """The energy used since the first midnight, in hours of the mean load."""
        return clock_h // 24 * 24 + np.interp(clock_h % 24, edges_h, cumulative_h)

    start_h = (time - time[0].astype("datetime64[D]")) / np.timedelta64(1, "h")
    return store.load_kw * (mean_load_hours(start_h + hours) - mean_load_hours(start_h)) / hours
