"""Writes a fit's results into a scenario: the values, their uncertainty ranges, and the conditions of the fit.

A fit of the catch absorbs the errors of the estimated weather that it was made on. The ranges of those estimates are
therefore dropped, and the conditions are kept so that a later run can tell whether the fit still applies.
"""

from itertools import combinations

import numpy as np
import xarray as xr

from sim.twin import Columns, Estimate, overlaid

from ...definition.calibration import EFFICIENCY, MESH_CATCH, estimates_in
from ...definition.keys import SMALLEST, Data, keys_of
from ...definition.known_inputs import ranged_defaults
from ...definition.scenario import Scenario
from ...definition.uncertainty import by_key


def fit_conditions(scenario: Scenario, keys: list[str], record: xr.Dataset, rows: Columns) -> Data:
    """The table `uncertainty.fit`. An estimate that the log's own sensor replaced is not absorbed by the fit."""
    estimates = estimates_in(record)
    is_overlaid = overlaid(record, rows) is not record
    has_water = np.isfinite(rows["water"])

    def is_measured(name: str) -> bool:
        return is_overlaid and bool(np.isfinite(rows[name][has_water]).mean() > 0.5)

    wind = [] if is_measured("wind") else estimates.wind
    water = [] if is_measured("lwc") else estimates.water
    where = {name: float(record.attrs[name]) for name in ("latitude_deg", "longitude_deg") if name in record.attrs}
    collector = getattr(scenario.plant, "collector", None)
    return where | {
        "keys": keys,
        "estimates": wind + water,
        "source": record.attrs.get("source"),
        "height_m": scenario.working_height_m,
        "collector": collector if isinstance(collector, str) else None,
    }


def calibrated_scenario(
    scenario: Scenario, keys: list[str], estimate: Estimate, source: str, fitted_on: Data
) -> Scenario:
    """The scenario with the fitted values. Their ranges replace those of these keys and of what they absorb."""
    declared = keys_of(scenario.table_types)
    informed = _informed_keys(keys, estimate)
    replaced = set(informed)
    if fitted_on["keys"]:
        replaced |= {EFFICIENCY, *MESH_CATCH, *fitted_on["estimates"]}
    earlier = by_key(scenario.uncertainty.ranges, "uncertainty.ranges", declared)
    ranges: Data = {key: earlier.get(key) for key in declared if scenario.uncertainty.names(key)}
    ranges = {key: ends for key, ends in ranges.items() if key not in replaced}
    ranges |= {
        key: _range(low, high)
        for key, low, high in zip(keys, estimate.lows, estimate.highs, strict=True)
        if key in informed
    }
    correlations = [list(each) for each in scenario.uncertainty.correlations if replaced.isdisjoint(each[:2])]
    for one, other in combinations(range(len(keys)), 2):
        if keys[one] in informed and keys[other] in informed:
            correlations.append([keys[one], keys[other], float(np.clip(estimate.correlation[one, other], -1, 1))])
    name = scenario.name.removesuffix("-calibrated")
    values = {key: value for key, value in zip(keys, estimate.values, strict=True) if key in informed}
    changed = scenario.changed(
        values | {"name": f"{name}-calibrated", "description": f"{name}, calibrated on {source}"}
    )
    table = changed.given.get("uncertainty", {}) | {"ranges": ranges, "correlations": correlations}
    if fitted_on["keys"]:
        table["fit"] = fitted_on
    return Scenario(changed.given | {"uncertainty": table})


def _range(low: float, high: float) -> Data:
    """A 95 % interval as an uncertainty range: lognormal if it is positive, or else normal."""
    if low <= 0:
        return {"low": low, "high": high, "distribution": "normal"}
    # A scenario takes a smaller number for 0, which no lognormal range can reach.
    return {"low": max(low, SMALLEST), "high": max(high, SMALLEST), "distribution": "lognormal"}


def _informed_keys(keys: list[str], estimate: Estimate) -> list[str]:
    """The keys that take the fit's range. One of which the log says nothing keeps its default range, if any."""
    has_range = ranged_defaults().keys() - {EFFICIENCY, "plant.drag_factor"}
    return [key for key, acts in zip(keys, estimate.acts, strict=True) if acts or key not in has_range]
