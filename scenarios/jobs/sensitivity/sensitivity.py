"""Apportions the variance of a plant's yield and unit cost among its inputs, by Sobol indices."""

from dataclasses import dataclass

import numpy as np
import scipy
import xarray as xr

from weather.dataset import Array

from ...compute.runner import Compute, Runner, failures
from ...definition.calibration import EFFICIENCY
from ...definition.default_ranges import as_bought, only_prices
from ...definition.scenario import Scenario
from ...definition.uncertainty import Spread
from ...errors import ScenarioError
from ..cases import cost_key, shared_weather, stale_ranges
from ..ensemble import full_years, input_ranges
from ..outcome import Outcome
from .inputs import CLIMATE_FACTORS, climate_ranges, values_at
from .samples import YEAR, Draw, run_sample
from .sobol import Indices, indices_of, sample_pairs

FEWEST_SAMPLES = 8
_MOST_SAMPLES = 2**16
#: A draw's year is a number below this.
_YEAR_NUMBERS = 10**6
_LONG_NAMES = {"first": "first-order Sobol index", "total": "total Sobol index"}


@dataclass(frozen=True)
class Variance:
    """One figure's variance, over the samples that have the figure in all their cases."""

    samples: int
    #: The samples that ran, but in which some plant yields nothing and so has no unit cost.
    without_figure: int
    #: For each input in the order of the ranges, and last for the year. None if too few samples are left.
    indices: Indices | None = None
    #: The values that one draw in ten stays under, and that one in ten passes.
    spread: tuple[float, float] | None = None
    #: The share of the variance that comes from the one draw that is furthest from the mean.
    share_of_furthest: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Outcome):
    """The outcome of `sensitivity`."""

    samples: int
    #: For the yield and for its unit cost.
    variances: dict[str, Variance]
    #: The range of each input.
    spreads: dict[str, Spread]
    #: The source of each default range.
    sources: dict[str, str]
    #: The inputs that are factors on a record.
    factors: list[str]
    #: The ranges that do not hold their key's value.
    stale: dict[str, Spread]
    #: The years of a record that samples choose from. With none, each meets all of it.
    years: list[str]

    @property
    def price_keys(self) -> list[str]:
        return list(filter(only_prices, self.spreads))


def sensitivity(
    scenario: Scenario, samples: int, weather: xr.Dataset | None = None, *, compute: Compute | None = None
) -> Sensitivity:
    """Run Saltelli's scheme over the climate and every input that has a range. See `scenarios.sensitivity`."""
    _check_samples(samples)
    shared = shared_weather(scenario, weather)
    record = None if shared is None else scenario.usable(shared)
    climate = climate_ranges(scenario, record)
    ranges = input_ranges(scenario, shared, is_own_weather=weather is None)
    spreads = {key: each.spread for key, each in climate.items()} | ranges.spreads
    sources = {key: each.source for key, each in climate.items()} | ranges.sources
    if ranges.is_assumed:
        sources[EFFICIENCY] = "assumed"
    if not spreads:
        raise ScenarioError("no input has a range, so there is nothing to rank. Give one in [uncertainty].")
    factors = [] if shared is None else [key for key in spreads if key in CLIMATE_FACTORS]
    years = [] if shared is None else full_years(scenario, shared)

    seed = scenario.weather.seed
    matrices = sample_pairs(len(spreads) + 1, samples, seed)
    firsts, seconds = (_draws(scenario, spreads, factors, chances) for chances in matrices)
    built = scenario.changed(as_bought(scenario))
    with Runner(compute, shared) as runner:
        attempts = runner.run(run_sample, [(built, years, *pair) for pair in zip(firsts, seconds, strict=True)])
    failed = failures([f"sample {number}" for number in range(samples)], attempts)

    product = scenario.built.product
    variances = {}
    for figure in (product, cost_key(product)):
        values = np.array([each.result[figure] for each in attempts if not each.error], float)
        variances[figure] = _variance_of(values, samples, seed)
    return Sensitivity(
        scenario=scenario,
        dataset=_dataset(variances, spreads),
        weather=shared,
        failed=failed,
        resumed=runner.resumed,
        samples=samples,
        variances=variances,
        spreads=spreads,
        sources=sources,
        factors=factors,
        stale=stale_ranges(scenario),
        years=years,
    )


def _check_samples(samples: int) -> None:
    if not FEWEST_SAMPLES <= samples <= _MOST_SAMPLES or samples.bit_count() != 1:
        raise ScenarioError(
            f"{samples:,} samples were asked for. A Sobol sequence needs a power of two from {FEWEST_SAMPLES} to "
            f"{_MOST_SAMPLES:,}, such as 128, 256 or 512."
        )


def _draws(scenario: Scenario, spreads: dict[str, Spread], factors: list[str], chances: Array) -> list[Draw]:
    """The inputs at each row of cumulative probabilities. The last column picks the year."""
    scores = scipy.special.ndtri(chances[:, :-1])
    columns = {
        key: values_at(scenario, key, spread, column, is_factor=key in factors).tolist()
        for (key, spread), column in zip(spreads.items(), scores.T, strict=True)
    }
    columns[YEAR] = (chances[:, -1] * _YEAR_NUMBERS).astype(int).tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _variance_of(values: Array, samples: int, seed: int) -> Variance:
    """A sample that lacks a value is left out whole, so that every index rests on the same samples.

    With half of them gone, the rest no longer stand for the ranges, and there are no indices.
    """
    kept = values[np.isfinite(values).all(axis=1)]
    without_figure = len(values) - len(kept)
    if 2 * len(kept) <= samples:
        return Variance(len(kept), without_figure)
    independent = kept[:, :2].ravel()
    low, high = np.quantile(independent, [0.1, 0.9]).tolist()
    if not np.ptp(independent):
        return Variance(len(kept), without_figure, spread=(low, high))
    squares = (independent - independent.mean()) ** 2
    return Variance(len(kept), without_figure, indices_of(kept, seed), (low, high), squares.max() / squares.sum())


def _dataset(variances: dict[str, Variance], spreads: dict[str, Spread]) -> xr.Dataset:
    """The indices on (figure, key), and each key's range."""
    unknown = np.full((len(Indices._fields), len(spreads) + 1), np.nan)
    table = np.array([each.indices or unknown for each in variances.values()])
    dataset = xr.Dataset(coords={"figure": list(variances), "key": list(spreads)})
    for position, name in enumerate(Indices._fields):
        order, _, end = name.partition("_")
        long_name = f"{end} end of the 95 % interval of the {_LONG_NAMES[order]}" if end else _LONG_NAMES[order]
        dataset[name] = ("figure", "key"), table[:, position, :-1], {"long_name": long_name, "units": "1"}
    for end in ("low", "high"):
        ends = [getattr(each, end) for each in spreads.values()]
        dataset[f"range_{end}"] = "key", ends, {"long_name": f"{end} end of the input's range"}
    return dataset
