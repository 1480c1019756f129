"""A Monte Carlo ensemble, which gives the P50 and P90 of yield and cost.

Each member is one year of operation, with its own weather, its own failures and its own draw of the uncertain inputs.
The hardware stays as it was bought, since a built plant is not resized when an input proves different.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

import numpy as np
import scipy
import xarray as xr

from sim.names import attributes_of
from weather.dataset import Array

from ..compute.runner import Compute, Runner, check_count, failures
from ..definition.default_ranges import (
    as_bought,
    hardware_ranges,
    is_known,
    only_prices,
    weather_ranges,
    without_user_ranges,
)
from ..definition.keys import Data, keys_of
from ..definition.scenario import Scenario
from ..definition.uncertainty import Spread, Uncertainty, by_key
from ..errors import ScenarioError
from .cases import check_keys_act, cost_key, figures, seeds_of, shared_weather, stale_ranges, weather_for
from .outcome import Numbers, Outcome, labelled
from .statistics import mean_interval, quantile_interval

#: The name for the rest of the variance: that of the weather, and of inputs whose shares are lost in the noise.
WEATHER = "weather and failures"
#: The chance that noise alone gives any input a share.
_FALSE_ALARM = 0.05
_EFFICIENCY = "plant.efficiency_factor"
#: With no range given, the efficiency may be off by these factors. That of a mesh was never measured in flight.
_MESH_EFFICIENCY_FACTOR = 1.5
_OTHER_EFFICIENCY_FACTOR = 1.1
#: A year of a record stands for a year if it has this share of the fullest one's hours.
_FULL_YEAR = 0.9
#: Figures that only some plants have, and the quantile that is their P90: 0.1 where more is better, or else 0.9.
_OPTIONAL_FIGURES = {"delivered_cost_usd_m3": 0.9, "share_of_days_served": 0.1, "losses_per_year": 0.9}


@dataclass(frozen=True, kw_only=True)
class Ensemble(Outcome):
    """The outcome of `ensemble`."""

    #: How many members ran without an error.
    members: int
    #: For the product, its cost and the availability: `p50` and `p90`, each with its 95 % interval.
    levels: dict[str, dict[str, tuple[float, float, float]]]
    #: The mean yield, with its 95 % interval.
    mean: tuple[float, float, float]
    #: The share of the members whose tether was overloaded at some time.
    share_overloaded: float
    #: For the yield and its cost, the share of the variance that each input explains.
    variance_shares: dict[str, Numbers | None]
    #: The uncertainty range of each input that was drawn.
    spreads: dict[str, Spread]
    #: Whether the efficiency has the fallback range, because the scenario states no range at all.
    is_assumed: bool
    #: The source of each default range.
    sources: dict[str, str]
    #: The ranges that do not hold their key's value.
    stale: dict[str, Spread]
    #: The years of a record that members take in turn. With none, each meets all the weather.
    years: list[str]


def ensemble(
    scenario: Scenario,
    members: int = 100,
    weather: xr.Dataset | None = None,
    *,
    weather_only: bool = False,
    uncertain: Mapping[str, object] | None = None,
    compute: Compute | None = None,
) -> Ensemble:
    """Estimate the P50 and P90 of yield and cost by Monte Carlo, as ``airhes ensemble`` does.

    Each member runs one year with its own weather, failures and draw of the uncertain inputs. With a record of two or
    more full years, the members take those years in turn; with a shorter one, each meets all of it. The P90 is the
    yield that nine members in ten exceed, or the cost that they stay under.

    Parameters
    ----------
    scenario : Scenario
        The plant and its site. Its ``[uncertainty]`` table gives the inputs' ranges, beside the default ranges of
        practical hardware and estimated weather.
    members : int, default 100
        The number of runs.
    weather : xarray.Dataset, optional
        Weather to use in place of the scenario's own.
    weather_only : bool, default False
        Take all inputs as certain, so that only weather and failures vary.
    uncertain : dict, optional
        Further 95 % ranges by key, such as ``{"plant.drag_factor": (0.8, 1.2)}``.
    compute : Compute, optional
        Workers, checkpoint and progress.

    Returns
    -------
    Study
        Its dataset has the figures and the drawn inputs along ``member``. Its summary has the P50 and P90, and each
        input's share of the variance.
    """
    check_count(members, "members")
    known = keys_of(scenario.table_types)
    if uncertain and weather_only:
        raise ScenarioError("weather_only takes every key as certain. Leave out either that or uncertain.")
    if uncertain:
        by_key(dict(uncertain), "uncertain", known)
        scenario = scenario.changed({f"uncertainty.ranges.{key}": ends for key, ends in uncertain.items()})
    shared = shared_weather(scenario, weather)
    uncertainty = Uncertainty() if weather_only else scenario.uncertainty
    ranges = InputRanges() if weather_only else input_ranges(scenario, shared, is_own_weather=weather is None)
    scores, drawn = uncertainty.draws(known, members, scenario.weather.seed, ranges.spreads)
    years = [] if shared is None else full_years(scenario, shared)

    with Runner(compute, shared) as runner:
        attempts = runner.run(_run_member, _cases(scenario, members, drawn, years, is_simulated=shared is None))
    failed = failures([f"member {member}" for member in range(members)], attempts)
    dataset = labelled([attempt.result for attempt in attempts], {"member": np.arange(members)})
    dataset = dataset.assign({name: ("member", values, attributes_of(name)) for name, values in drawn.items()})

    done = np.flatnonzero(dataset["hours"].notnull())
    finished = dataset.isel(member=done)
    product = scenario.built.product
    yields = finished[product].values
    costs = _infinite_if_missing(finished[cost_key(product)])
    scores_by_key = dict(zip(ranges.spreads, scores[done].T, strict=True))
    return Ensemble(
        scenario=scenario,
        dataset=dataset,
        weather=shared,
        failed=failed,
        resumed=runner.resumed,
        members=len(done),
        levels=_exceedance_levels(finished, product),
        mean=mean_interval(yields),
        share_overloaded=float(np.mean(finished.get("overload_hours", 0) > 0)),
        variance_shares={
            product: variance_shares(yields, scores_by_key, inert=list(filter(only_prices, scores_by_key))),
            cost_key(product): variance_shares(costs, scores_by_key),
        },
        spreads=ranges.spreads,
        is_assumed=ranges.is_assumed,
        sources=ranges.sources,
        stale={} if weather_only else stale_ranges(scenario),
        years=years,
    )


@dataclass(frozen=True)
class InputRanges:
    """The ranges to draw from. The fields are those of `Ensemble`."""

    spreads: dict[str, Spread] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    is_assumed: bool = False


def input_ranges(scenario: Scenario, shared: xr.Dataset | None, is_own_weather: bool) -> InputRanges:
    """The user's ranges, or else a fallback range for the efficiency; and the default ranges of other inputs."""
    spreads = scenario.uncertainty.spreads(keys_of(scenario.table_types))
    defaults = hardware_ranges(scenario)
    if shared is not None or scenario.weather.estimate:
        defaults |= weather_ranges(scenario, scenario.usable(shared), is_own_weather)
    defaults = without_user_ranges(scenario, defaults)

    is_efficiency_stated = is_known(scenario, _EFFICIENCY) or scenario.uncertainty.names(_EFFICIENCY)
    needs_fallback = not (spreads or is_efficiency_stated or scenario.kind.has_real_parts)
    if needs_fallback:
        factor = _MESH_EFFICIENCY_FACTOR if scenario.kind.collects_water else _OTHER_EFFICIENCY_FACTOR
        low, high = scenario.plant.efficiency_factor * np.array([1 / factor, factor])
        spreads = {_EFFICIENCY: Spread(low=low, high=high, distribution="lognormal")}
    check_keys_act(spreads, scenario, shared)
    return InputRanges(
        spreads=spreads | {key: each.spread for key, each in defaults.items()},
        sources={key: each.source for key, each in defaults.items()},
        is_assumed=needs_fallback and _EFFICIENCY not in defaults,
    )


def _cases(
    scenario: Scenario, members: int, drawn: dict[str, Array], years: list[str], is_simulated: bool
) -> list[tuple]:
    """The arguments of `_run_member` for each member."""
    sizes = as_bought(scenario)
    cases = []
    for member in range(members):
        overrides = sizes | seeds_of(scenario, member)
        if is_simulated:
            overrides["weather.years"] = 1
        overrides |= {key: float(values[member]) for key, values in drawn.items()}
        year = years[member % len(years)] if years else None
        cases.append((scenario, overrides, year))
    return cases


def members_needed(inputs: int) -> int:
    """The fewest members with which `variance_shares` can be fitted: five for each term of the regression."""
    return 5 * (1 + 2 * inputs)


def variance_shares(values: Array, scores: dict[str, Array], inert: Collection[str] = ()) -> dict[str, float] | None:
    """Apportion a figure's variance among the inputs, by regression.

    The figure, or its logarithm if it is always positive, is fitted by a parabola in each input's normal score. An
    input's share is the covariance of its parabola with the figure, over the figure's variance. Correlated inputs
    therefore share what they explain together. An input has a share of 0 if it is `inert`, which is to say known not to
    act, or if its parabola cannot be told from noise.

    Returns the shares, largest first, with the rest under `WEATHER`. Returns None if there are too few members or the
    figure is constant.
    """
    finite = np.isfinite(values)
    values = np.log(values[finite]) if np.all(values[finite] > 0) else values[finite]
    if len(values) < members_needed(len(scores)) or not np.ptp(values):
        return None
    terms = {name: np.column_stack([score[finite], score[finite] ** 2]) for name, score in scores.items()}
    terms = _significant({name: term for name, term in terms.items() if name not in inert}, values)
    coefficients, _ = _fit(list(terms.values()), values)
    coefficients_by_input = coefficients[1:].reshape(-1, 2)
    shares = dict.fromkeys(scores, 0.0)
    for (name, term), pair in zip(terms.items(), coefficients_by_input, strict=True):
        shares[name] = max(float(np.cov(term @ pair, values)[0, 1] / values.var(ddof=1)), 0.0)
    explained = max(sum(shares.values()), 1.0)
    shares = {name: share / explained for name, share in shares.items()}
    shares[WEATHER] = max(1 - sum(shares.values()), 0.0)
    return dict(sorted(shares.items(), key=lambda item: -item[1]))


def _significant(terms: dict[str, Array], values: Array) -> dict[str, Array]:
    """Drop the weakest input's terms until each that is left passes an F-test, with Bonferroni's correction."""
    kept = dict(terms)
    while kept:
        _, squares = _fit(list(kept.values()), values)
        squares_without = {
            name: _fit([term for other, term in kept.items() if other != name], values)[1] for name in kept
        }
        weakest = min(kept, key=squares_without.__getitem__)
        degrees_of_freedom = len(values) - 1 - 2 * len(kept)
        critical_f = scipy.special.fdtri(2, degrees_of_freedom, 1 - _FALSE_ALARM / len(terms))
        if (squares_without[weakest] - squares) / 2 > critical_f * squares / degrees_of_freedom:
            break
        del kept[weakest]
    return kept


def _fit(terms: list[Array], values: Array) -> tuple[Array, float]:
    """The least-squares coefficients, with the constant first, and the sum of the squared residuals."""
    design_matrix = np.column_stack([np.ones(len(values)), *terms])
    coefficients = np.linalg.lstsq(design_matrix.T @ design_matrix, design_matrix.T @ values)[0]
    return coefficients, float(np.sum((values - design_matrix @ coefficients) ** 2))


def _exceedance_levels(members: xr.Dataset, product: str) -> dict[str, dict[str, tuple[float, float, float]]]:
    """The P50 and P90 of each main figure, with their 95 % intervals."""
    p90_quantiles = {product: 0.1, cost_key(product): 0.9, "availability": 0.1} | _OPTIONAL_FIGURES
    levels = {}
    for name, quantile in p90_quantiles.items():
        if name in members:
            values = _infinite_if_missing(members[name])
            levels[name] = {"p50": quantile_interval(values, 0.5), "p90": quantile_interval(values, quantile)}
    return levels


def _infinite_if_missing(figure: xr.DataArray) -> Array:
    """A member that yields nothing has no unit cost, and ranks as the dearest."""
    return np.nan_to_num(figure.values, nan=np.inf)


def full_years(scenario: Scenario, record: xr.Dataset) -> list[str]:
    """The calendar years of a record that are complete enough to use; none unless there are two or more.

    Such a year has weather for nearly as many hours as the fullest, and lacks no month that the record has.
    """
    time = record["time"].values
    if time[-1] - time[0] < np.timedelta64(366, "D"):
        return []
    record = scenario.usable(record)
    simulation = scenario.simulation()
    years = np.unique(time.astype("datetime64[Y]")).astype(str).tolist()
    months = {year: simulation.months(record.sel(time=year)) for year in years}
    most_h = max(sum(each.known_h) for each in months.values())
    missing = simulation.months(record).missing
    full = [
        year for year, each in months.items() if sum(each.known_h) >= _FULL_YEAR * most_h and each.missing == missing
    ]
    return full if len(full) > 1 else []


def _run_member(shared: xr.Dataset | None, scenario: Scenario, overrides: Data, year: str | None) -> Numbers:
    """Run one member in a worker, on one year of the record if `year` is given."""
    changed = scenario.changed(overrides)
    record = weather_for(scenario, overrides, shared)
    return figures(changed, changed.simulate(record.sel(time=year) if year else record))
