"""Many years of weather, each with its own draw of what is uncertain."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sim.names import attributes_of
from weather.dataset import Array

from ..compute.runner import Compute, Runner, check_count, failures
from ..definition.default_ranges import as_bought, hardware_ranges, is_known, weather_ranges, without_user_ranges
from ..definition.keys import Data, keys_of
from ..definition.scenario import Scenario
from ..definition.uncertainty import Spread, Uncertainty, by_key
from ..errors import ScenarioError
from .cases import check_keys_act, cost_key, figures, seeds_of, shared_weather, stale_ranges, weather_for
from .outcome import Numbers, Outcome, labelled
from .statistics import mean_interval, quantile_interval

WEATHER = "weather and failures"
#: Unless told otherwise, the efficiency may be off by this factor: that of a mesh, which was never measured in
#: flight, and that of any other plant.
_EFFICIENCY_DOUBT = {True: 1.5, False: 1.1}
#: A year of a record stands for a year if it has this share of the fullest one's hours.
_FULL_YEAR = 0.9
#: Figures that only some plants have, and the share of the members that lie under their P90.
_FURTHER = {"delivered_cost_usd_m3": 0.9, "share_of_days_served": 0.1, "losses_per_year": 0.9}


@dataclass(frozen=True, kw_only=True)
class Ensemble(Outcome):
    #: How many did not fail.
    members: int
    #: For the product, its cost and the availability: `p50` and `p90`, each with its 95 % interval.
    levels: dict[str, dict[str, tuple[float, float, float]]]
    #: Of the product, with its 95 % interval.
    mean: tuple[float, float, float]
    share_overloaded: float
    variance_shares: dict[str, Numbers | None]
    spreads: dict[str, Spread]
    #: Whether those are this project's, as the scenario states none.
    is_assumed: bool
    #: The source of each range that is this project's.
    sources: dict[str, str]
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
    """Run one year for each member, and give the spread of yield and cost and where it comes from.

    `uncertain` adds 95 % ranges to the scenario's own, as `{"plant.drag_factor": (0.8, 1.2)}`.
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
    spreads = uncertainty.spreads(known)
    efficiency = scenario.plant.efficiency_factor
    guessed = {} if weather_only else hardware_ranges(scenario)
    if not weather_only and (shared is not None or scenario.weather.estimate):
        guessed |= weather_ranges(scenario, scenario.usable(shared), weather is None)
    guessed = without_user_ranges(scenario, guessed)
    is_stated = is_known(scenario, "plant.efficiency_factor") or uncertainty.names("plant.efficiency_factor")
    is_assumed = not (spreads or weather_only or is_stated or scenario.is_practical)
    if is_assumed:
        low, high = efficiency * _EFFICIENCY_DOUBT[scenario.kind.collects_water] ** np.array([-1.0, 1.0])
        spreads = {"plant.efficiency_factor": Spread(low=low, high=high, distribution="lognormal")}
    check_keys_act(spreads, scenario, shared)
    is_assumed = is_assumed and not spreads.keys() & guessed.keys()
    spreads |= {key: each.spread for key, each in guessed.items()}
    sizes = as_bought(scenario)
    scores, drawn = uncertainty.draws(known, members, scenario.weather.seed, spreads)
    years = [] if shared is None else _full_years(scenario, shared)
    cases = [
        (
            scenario,
            sizes
            | seeds_of(scenario, member)
            | ({} if shared is not None else {"weather.years": 1})
            | {name: float(values[member]) for name, values in drawn.items()},
            years[member % len(years)] if years else None,
        )
        for member in range(members)
    ]
    with Runner(compute, shared) as runner:
        outcomes = runner.run(_run_member, cases)
    failed = failures([f"member {member}" for member in range(members)], outcomes)
    dataset = labelled([outcome.result for outcome in outcomes], {"member": np.arange(members)})
    dataset = dataset.assign({name: ("member", values, attributes_of(name)) for name, values in drawn.items()})
    done = np.flatnonzero(dataset["hours"].notnull())
    product = scenario.built.product
    yields = dataset[product].values[done]
    costs = np.nan_to_num(dataset[cost_key(product)].values[done], nan=np.inf)
    return Ensemble(
        scenario=scenario,
        dataset=dataset,
        weather=shared,
        failed=failed,
        resumed=runner.resumed,
        members=len(done),
        levels={
            product: _levels(yields, 0.1),
            cost_key(product): _levels(costs, 0.9),
            "availability": _levels(dataset["availability"].values[done], 0.1),
        }
        | {
            name: _levels(np.nan_to_num(dataset[name].values[done], nan=np.inf), p90_share)
            for name, p90_share in _FURTHER.items()
            if name in dataset
        },
        mean=mean_interval(yields),
        share_overloaded=float(np.mean(dataset["overload_hours"].values[done] > 0)),
        variance_shares={
            name: variance_shares(values, dict(zip(spreads, scores[done].T, strict=True)))
            for name, values in ((product, yields), (cost_key(product), costs))
        },
        spreads=spreads,
        is_assumed=is_assumed,
        sources={key: each.source for key, each in guessed.items()},
        stale={} if weather_only else stale_ranges(scenario),
        years=years,
    )


def members_needed(inputs: int) -> int:
    """To share out the variance: five for each term that is fitted."""
    return 5 * (1 + 2 * inputs)


def variance_shares(values: Array, scores: dict[str, Array]) -> dict[str, float] | None:
    """The share of the spread that each input explains, largest first; None if there are too few members to tell.

    A parabola in each input's normal score is fitted, to the logarithm where there is one. An input's share is the
    covariance of its part with the whole, so that correlated inputs share what they explain together.
    """
    finite = np.isfinite(values)
    values = np.log(values[finite]) if np.all(values[finite] > 0) else values[finite]
    if len(values) < members_needed(len(scores)) or not np.ptp(values):
        return None
    terms = {name: np.column_stack([score[finite], score[finite] ** 2]) for name, score in scores.items()}
    _, *weights = np.linalg.lstsq(np.column_stack([np.ones(len(values)), *terms.values()]), values)[0]
    parts = {name: term @ weights[2 * index : 2 * index + 2] for index, (name, term) in enumerate(terms.items())}
    shares = {name: float(np.cov(part, values)[0, 1] / values.var(ddof=1)) for name, part in parts.items()}
    return dict(sorted((shares | {WEATHER: 1 - sum(shares.values())}).items(), key=lambda item: -item[1]))


def _levels(values: Array, p90_share: float) -> dict[str, tuple[float, float, float]]:
    return {"p50": quantile_interval(values, 0.5), "p90": quantile_interval(values, p90_share)}


def _full_years(scenario: Scenario, record: xr.Dataset) -> list[str]:
    """The calendar years that can each stand for a year, if there are two or more.

    Such a year has known weather for nearly as long as the fullest, and lacks no month that the record has.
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
    changed = scenario.changed(overrides)
    record = weather_for(scenario, overrides, shared)
    return figures(changed, changed.simulate(record.sel(time=year) if year else record))
