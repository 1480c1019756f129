"""Costs every option in the same Monte Carlo draws, and ranks the options by them."""

from dataclasses import replace

import numpy as np
import xarray as xr

from sim.names import attributes_of
from weather.dataset import Array

from ...definition.default_ranges import SourcedRange
from ...definition.keys import keys_of
from ...definition.scenario import Scenario
from .break_even import WATER_SUPPLIERS, supplier_usd_m3
from .measured_nets import MeasuredNets
from .options import Option
from .sampling import CostUncertainty

OPTIONS = ("airhes", "ground-net", *WATER_SUPPLIERS)
#: A draw resamples at most this many years of weather.
_MOST_YEARS = 1000


def drawn_costs(
    scenario: Scenario,
    options: dict[str, Option],
    uncertainties: dict[str, CostUncertainty | MeasuredNets],
    ranges: dict[str, SourcedRange],
    spans: tuple[tuple[float, float], ...],
) -> xr.Dataset:
    """The cost of each option and the mesh that it needs, in the same draws."""
    count = scenario.plan.draws
    seed = scenario.plan.seed
    spreads = {key: each.spread for key, each in ranges.items()}
    _, drawn = scenario.uncertainty.draws(keys_of(scenario.table_types), count, seed, spreads)
    year_picks = np.random.default_rng([seed, 401]).random((min(_MOST_YEARS, 10**7 // count), count)).T
    usd_m3: Array = np.full((len(OPTIONS), count), np.nan)
    mesh_factors = usd_m3.copy()
    for (name, uncertainty), span in zip(uncertainties.items(), spans, strict=False):
        row = OPTIONS.index(name)
        usd_m3[row], mesh_factors[row] = uncertainty.draws(drawn, year_picks, span)

    suppliers = [name for name in WATER_SUPPLIERS if not options[name].reason]
    price_keys = [key for key in drawn if key.startswith(("alternatives.", "finance."))]
    for draw in range(count):
        changed = scenario.changed({key: float(drawn[key][draw]) for key in price_keys})
        for name in suppliers:
            usd_m3[OPTIONS.index(name), draw] = supplier_usd_m3(name, changed)

    figures = {"delivered_cost_usd_m3": usd_m3, "mesh_factor": mesh_factors}
    variables = {name: (("option", "draw"), rows, attributes_of(name)) for name, rows in figures.items()}
    inputs = {key: (("draw",), values, attributes_of(key)) for key, values in drawn.items()}
    return xr.Dataset(variables | inputs, {"option": list(OPTIONS), "draw": np.arange(count)})


def ranked(options: dict[str, Option], dataset: xr.Dataset) -> dict[str, Option]:
    """Give each feasible option its range of cost and its chance of being the cheapest."""
    feasible = [name for name in OPTIONS if not options[name].reason]
    costs = dataset["delivered_cost_usd_m3"].sel(option=feasible).values
    found = {}
    for index, name in enumerate(feasible):
        found[name] = replace(
            options[name],
            levels_usd_m3=_levels(costs[index]),
            chance_cheapest=float(np.mean(costs.argmin(axis=0) == index)),
            levels_of_mesh=None if name in WATER_SUPPLIERS else _levels(dataset["mesh_factor"].sel(option=name).values),
        )
    return options | found


def _levels(values: Array) -> tuple[float, float, float]:
    """The 10th, 50th and 90th percentiles."""
    low, median, high = np.quantile(values, [0.1, 0.5, 0.9], method="nearest").tolist()
    return low, median, high
