"""The differences between two runs on the same weather, with 95 % intervals.

Each run is summed over the same batches of the record, and a jackknife over those batches gives the intervals.
"""

from dataclasses import dataclass

import numpy as np

import sim
from airhes_model.basics import Floats
from airhes_model.tank import Supply, demand_and_tank, shortfalls_m3
from sim.result import daily_water

from .statistics import batches_of, jackknife

#: Each figure that is compared, as a ratio of two of the `batch_sums` and a factor on it.
_RATIOS = {
    "water_m3_per_h": ("water", "hours", 1),
    "power_kw": ("energy", "hours", 1),
    "availability": ("working", "hours", 1),
    "descents_per_year": ("descents", "hours", 8760),
    "batch_peak_tension_n": ("peak", "count", 1),
    "water_cost_usd_m3": ("cost", "water", 1),
    "power_cost_usd_kwh": ("cost", "energy", 1),
    "delivered_m3_per_day": ("delivered", "supplied_hours", 24),
    "delivered_cost_usd_m3": ("supplied_cost", "delivered", 1),
}


@dataclass(frozen=True)
class Difference:
    """A figure's difference from the baseline policy, with its paired 95 % interval."""

    mean: float
    low: float
    high: float
    #: Whether the interval includes zero, or the record is too short to have one.
    is_noise: bool


def batch_sums(result: sim.Result, usd_per_h: float) -> dict[str, Floats]:
    """Sum a run over nearly independent batches of the record, with each month weighted as in a full year."""
    series = result.series
    time = series["time"].values
    hours = series["hours"].values
    batch = batches_of(hours)
    weights = result.months.weights_at(time)

    def total(rate: Floats) -> Floats:
        return np.bincount(batch, np.nan_to_num(rate * hours * weights))

    is_descent = result.events["event"] == result.simulation.plant.rig.vocabulary.name_of("descend")
    descents = result.events["time"][is_descent].to_numpy()
    descending = np.searchsorted(time, descents, side="right") - 1
    peaks = np.zeros(batch.max() + 1)
    if "peak_tension_n" in series:
        np.fmax.at(peaks, batch, series["peak_tension_n"].values)
    return {
        "hours": total(1.0),
        "water": total(series["water_m3_per_h"].values),
        "energy": total(series["power_kw"].values),
        "working": total(series["operating_share"].values),
        "descents": np.bincount(batch[descending], weights[descending], minlength=len(peaks)),
        "cost": total(usd_per_h),
        "peak": peaks,
        "count": np.ones(len(peaks)),
    }


def delivery_sums(result: sim.Result, usd_per_h: float, supply: Supply, batches: int) -> dict[str, Floats]:
    """Sum the water that is drawn from a tank that starts full, over so many batches of days."""
    water_m3, hours = daily_water(result)
    demand_m3_per_day, tank_m3 = demand_and_tank(supply, 0.0)
    demand_m3 = demand_m3_per_day * hours / 24
    delivered_m3 = demand_m3 - shortfalls_m3(water_m3 - demand_m3, tank_m3, starts_full=True)
    batch = np.arange(len(hours)) * batches // len(hours)
    days = {"delivered": delivered_m3, "supplied_hours": hours, "supplied_cost": usd_per_h * hours}
    return {name: np.bincount(batch, amounts, minlength=batches) for name, amounts in days.items()}


def differences(batches: dict[str, Floats], baseline: dict[str, Floats]) -> dict[str, Difference]:
    """Each figure's difference between two runs, from their `batch_sums`."""

    def difference_of_ratios(totals: Floats) -> Floats:
        return totals[0] / totals[1] - totals[2] / totals[3]

    found = {}
    for name, (numerator, denominator, factor) in _RATIOS.items():
        if numerator not in batches:
            continue
        sums = []
        for run in (batches, baseline):
            sums += [factor * np.array(run[numerator]), run[denominator]]
        mean, low, high = jackknife(difference_of_ratios, np.array(sums))
        is_significant = low > 0 or high < 0
        found[name] = Difference(mean, low, high, is_noise=not is_significant)
    return found
