"""The scenarios of `nets`: the one net that it starts from, and the nets that it hands on to `run`."""

from dataclasses import fields

import numpy as np
import xarray as xr

import weather
from airhes_model.practical import WEAVES
from weather.statistics import LongTerm

from ...definition.calibration import EFFICIENCY, absorbed_estimates, estimates_in, fit_of
from ...definition.keys import Data, keys_of
from ...definition.loading import load
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from .design import mesh_quote_usd
from .series import Days

PRESET = "fog-net"
#: A plant with no more mesh than this is a gauge. The readings are its own, and the nets are those of `PRESET`.
_LARGEST_GAUGE_M2 = 4.0
_STANDARD_COLLECTOR_M2 = 1.0
#: The tables that tell of the site, the users and the prices, and so hold for nets whatever the scenario's plant.
_SITE_TABLES = ("weather", "estimate", "supply", "finance", "costs", "mesh", "nets", "telemetry")
_NET_KEYS = ("area_m2", "mesh_height_m", "facing_deg", "efficiency_factor")
#: The bounds of the factor by which a run's catch is brought to the readings.
_FACTORS = (1e-4, 1e4)
#: The ranges of a scenario hold 95 %, which is this many standard deviations to each side.
_Z_95 = 1.96
#: A day with more than this share of the mean catch is a foggy one.
_FOGGY_SHARE = 0.1


def one_net(scenario: Scenario) -> Scenario:
    """The scenario with one net for its plant, and with the collector's area stated."""
    if scenario.kind.name != "net":
        scenario = _with_nets_instead(scenario)
    if scenario.quotes.tank_usd is not None:
        raise ScenarioError(
            "quotes.tank_usd is the price of one size, and the size is to be found. Set costs.tank_usd_m3 instead."
        )
    area_m2 = scenario.plant.area_m2
    is_gauge = area_m2 <= _LARGEST_GAUGE_M2
    net_area_m2 = scenario.nets.net_area_m2 or (load(PRESET).plant.area_m2 if is_gauge else area_m2)
    collector_m2 = scenario.nets.collector_area_m2 or (area_m2 if is_gauge else _STANDARD_COLLECTOR_M2)
    keys = {"nets.collector_area_m2": collector_m2, "fleet.plants": None, "supply.tank_m3": None}
    return with_mesh(scenario, net_area_m2).changed(keys)


def with_mesh(scenario: Scenario, area_m2: float) -> Scenario:
    """The scenario with another area of mesh."""
    return scenario.changed({"plant.area_m2": area_m2, "quotes.mesh_usd": mesh_quote_usd(scenario, area_m2)})


def _with_nets_instead(scenario: Scenario) -> Scenario:
    """The preset's nets at the site of another plant. A collector on the ground also keeps its own mesh."""
    if not scenario.kind.collects_water:
        raise ScenarioError(f"nets are designed from a plant that collects water, and not from a {scenario.kind.name}.")
    nets = load(PRESET)
    given = {
        f"{table}.{name}": value for table in _SITE_TABLES for name, value in scenario.given.get(table, {}).items()
    }
    given |= {"quotes.pipe_usd": getattr(scenario.quotes, "pipe_usd", None)}
    if scenario.plant.standing_height_m:
        given |= {f"plant.{name}": scenario.given["plant"].get(name) for name in _NET_KEYS}
        if isinstance(scenario.plant.collector, str) and scenario.plant.collector in WEAVES:
            given["plant.collector"] = scenario.plant.collector
    has_key = keys_of(nets.table_types)
    return nets.changed({key: value for key, value in given.items() if key in has_key and value is not None})


def modelled_days(scenario: Scenario, record: xr.Dataset) -> Days:
    """The daily catch of the scenario's nets in a run, in L/m2."""
    sums = scenario.simulate(record).totals("day")
    sums = sums[sums["hours"] > 0]
    catch_l_m2 = 1000 * sums["water_m3"].to_numpy() / scenario.plant.area_m2
    return Days(sums.index.to_numpy().astype("datetime64[D]"), catch_l_m2, sums["hours"].to_numpy() / 24)


def matched(scenario: Scenario, record: xr.Dataset | None, yield_l_m2_day: float) -> Scenario | None:
    """The scenario with the efficiency at which a run gives this yield. None if its weather has too little fog.

    The water that clings to the mesh is lost whatever the efficiency, so the factor is found in a few steps.
    """
    if not yield_l_m2_day:
        return scenario.changed({"plant.efficiency_factor": 0})
    record = scenario.usable(record)
    factor = scenario.plant.efficiency_factor or 1.0
    for _ in range(6):
        scenario = scenario.changed({"plant.efficiency_factor": float(f"{factor:.4g}")})
        shortfall = yield_l_m2_day / max(modelled_days(scenario, record).mean, yield_l_m2_day / 30)
        if abs(shortfall - 1) < 0.005:
            return scenario
        factor *= shortfall
        if not _FACTORS[0] <= factor <= _FACTORS[1]:
            return None
    return scenario


def with_fitted_range(scenario: Scenario, record: xr.Dataset | None, long_term: LongTerm) -> Scenario:
    """The scenario with the long-term range on its efficiency, in place of the ranges of the mesh and the weather."""
    ends = long_term.at(np.array([-_Z_95, _Z_95])) / long_term.median * scenario.plant.efficiency_factor
    low, high = (float(f"{each:.4g}") for each in ends)
    fit: Data = {"keys": [EFFICIENCY], "height_m": scenario.working_height_m, "collector": scenario.plant.collector}
    if record is not None:
        estimates = estimates_in(record)
        fit |= {"estimates": estimates.wind + estimates.water, "source": record.attrs.get("source")}
        fit |= {name: float(record.attrs[name]) for name in ("latitude_deg", "longitude_deg") if name in record.attrs}
    spread = {"low": low, "high": high, "distribution": "lognormal"}
    table = scenario.changed({f"uncertainty.ranges.{EFFICIENCY}": spread}).given["uncertainty"]
    return Scenario(scenario.given | {"uncertainty": table | {"fit": fit}})


def fitted_sigma(scenario: Scenario, record: xr.Dataset, is_own: bool) -> float | None:
    """The standard deviation of the logarithm of an efficiency that was fitted on this weather; None if none was."""
    fit = fit_of(scenario, scenario.given)
    spread = scenario.uncertainty.spreads(keys_of(scenario.table_types)).get(EFFICIENCY)
    if not fit or EFFICIENCY not in fit.keys or not spread or spread.low <= 0:
        return None
    if absorbed_estimates(fit, scenario, record, is_own).water != estimates_in(record).water:
        return None
    return float(np.log(spread.high / spread.low) / (2 * _Z_95))


def in_simulated_fog(scenario: Scenario, days: Days) -> Scenario:
    """The scenario in a simulated climate that has fog on about as many days as a series."""
    is_foggy = days.amount / days.known > _FOGGY_SHARE * days.mean
    keys: Data = {f"weather.{each.name}": None for each in (*fields(weather.Source), *fields(weather.Climate))}
    keys |= {f"estimate.{each.name}": None for each in fields(weather.Estimate)}
    # Fog fills about half of a foggy day.
    cover_pct = float(np.clip(round(50 * is_foggy.mean()), 2, 50))
    return scenario.changed(keys | {"plant.facing_deg": None, "weather.years": 5, "weather.cloud_cover_pct": cover_pct})
