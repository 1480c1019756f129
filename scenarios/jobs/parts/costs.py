"""The range of the cost to build a plant and to run it for its first year, by Monte Carlo over prices and risks."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

import sim
from airhes_model.practical import CostItem, PracticalSpec, cost_items, crash_cost_usd
from weather.dataset import Array

from ...definition.default_ranges import SourcedRange, hardware_ranges, without_user_ranges
from ...definition.keys import keys_of
from ...definition.scenario import Scenario
from ..money import counts_of, year_of
from .margins import spec_and_design

DRAWS = 2000
_LEAK = "outages.gas_loss_pct_per_day"
#: The tables whose keys price a plant of given sizes.
_PRICE_TABLES = ("costs", "quotes", "finance")
#: The key to which the rate of each cause of a crash is proportional.
_CRASH_RATES = {
    "squall": "risk.squalls_per_year",
    "lightning": "risk.flashes_per_km2_year",
    "mishap": "risk.mishaps_per_year",
}


class CostRange(NamedTuple):
    """What 10, 50 and 90 % of the draws stay under, and the cost with every input at its default, in USD."""

    low: float
    median: float
    high: float
    at_defaults: float

    @classmethod
    def of(cls, draws_usd: Array, at_defaults: float) -> "CostRange":
        low, median, high = np.quantile(draws_usd, [0.1, 0.5, 0.9]).tolist()
        return cls(low, median, high, float(at_defaults))


class CostRow(NamedTuple):
    """One thing to get a quote for."""

    item: str
    #: Its key, as `quotes.NAME`.
    quote_key: str
    is_yearly: bool
    is_quoted: bool
    usd: CostRange


@dataclass(frozen=True)
class CostDraws:
    """The cost of each item, and the totals in each draw."""

    rows: list[CostRow]
    capital_usd: Array
    #: Running costs, and the crashes that the year happens to have. Nothing wears out within it.
    first_year_usd: Array
    ranges: dict[str, SourcedRange]
    #: The chance of at least one crash in the first year, and what one costs at the default prices.
    crash_chance: float
    crash_usd: float

    @property
    def capital(self) -> CostRange:
        return CostRange.of(self.capital_usd, self._at_defaults(is_yearly=False))

    @property
    def first_year(self) -> CostRange:
        return CostRange.of(self.first_year_usd, self._at_defaults(is_yearly=True))

    @property
    def both(self) -> CostRange:
        at_defaults = self.capital.at_defaults + self.first_year.at_defaults
        return CostRange.of(self.capital_usd + self.first_year_usd, at_defaults)

    def chances_over(self, budget_usd: float) -> tuple[float, float]:
        """The chance that building costs more than a budget, and that building and the first year do."""
        with_first_year_usd = self.capital_usd + self.first_year_usd
        return float(np.mean(self.capital_usd > budget_usd)), float(np.mean(with_first_year_usd > budget_usd))

    def _at_defaults(self, is_yearly: bool) -> float:
        return sum(row.usd.at_defaults for row in self.rows if row.is_yearly == is_yearly)


def draw_costs(scenario: Scenario, result: sim.Result) -> CostDraws:
    """Price a plant or a fleet, with its sizes held, in each draw of the uncertain prices, gas leak and crash rates."""
    spec, design = spec_and_design(scenario)
    year = year_of(scenario, result)
    counts = counts_of(scenario)
    ranges = _ranges(scenario)
    spreads = {key: each.spread for key, each in ranges.items()}
    _, drawn = scenario.uncertainty.draws(keys_of(scenario.table_types), DRAWS, scenario.outages.seed, spreads)

    def over_default(key: str) -> Array:
        return drawn[key] / scenario.value(key) if key in drawn and scenario.value(key) else np.ones(DRAWS)

    crashes_per_year = np.zeros(DRAWS)
    for cause, rate in (result.risk.by_cause if result.risk else {}).items():
        crashes_per_year += rate * over_default(_CRASH_RATES.get(cause, ""))
    crashes = np.random.default_rng([scenario.outages.seed, 500]).poisson(crashes_per_year)
    gas_m3 = year.gas_m3 * over_default(_LEAK)

    def bill(draw: int) -> dict[str, CostItem]:
        prices = {key: float(values[draw]) for key, values in drawn.items()}
        drawn_year = year._replace(gas_m3=gas_m3[draw], losses=crashes[draw] / counts.plants)
        return cost_items(_with_prices(spec, prices), design, drawn_year, counts)

    bills = [bill(draw) for draw in range(DRAWS)]
    at_defaults = cost_items(spec, design, year, counts)
    return CostDraws(
        rows=_rows(scenario, at_defaults, bills),
        capital_usd=np.array([sum(item.capital_usd for item in each.values()) for each in bills]),
        first_year_usd=np.array([sum(item.running_usd for item in each.values()) for each in bills]),
        ranges=ranges,
        crash_chance=float(np.mean(-np.expm1(-crashes_per_year))),
        crash_usd=float(crash_cost_usd(at_defaults)) / counts.plants,
    )


def _ranges(scenario: Scenario) -> dict[str, SourcedRange]:
    """The ranges that bear on the bill. The user's own replace the default ones."""
    own = scenario.uncertainty.spreads(keys_of(scenario.table_types))
    ranges = without_user_ranges(scenario, hardware_ranges(scenario))
    ranges |= {key: SourcedRange(spread, "your own") for key, spread in own.items()}

    def bears_on_the_bill(key: str) -> bool:
        is_price = key.partition(".")[0] in _PRICE_TABLES and not key.endswith("life_years")
        return is_price or key in (_LEAK, *_CRASH_RATES.values())

    return {key: each for key, each in ranges.items() if bears_on_the_bill(key)}


def _with_prices(spec: PracticalSpec, values: dict[str, float]) -> PracticalSpec:
    tables = {}
    for table in _PRICE_TABLES:
        own = {key.partition(".")[2]: value for key, value in values.items() if key.startswith(f"{table}.")}
        if own:
            tables[table] = replace(getattr(spec, table), **own)
    return replace(spec, **tables)


def _rows(scenario: Scenario, at_defaults: dict[str, CostItem], bills: list[dict[str, CostItem]]) -> list[CostRow]:
    """The capital items, and then the yearly ones."""
    quotes = vars(scenario.quotes)
    rows = []
    for field, suffix in (("capital_usd", "_usd"), ("running_usd", "_usd_per_year")):
        for name, item in at_defaults.items():
            if not getattr(item, field):
                continue
            # A year's gas has no key of its own: it is priced by the filling.
            quote = name + suffix if name + suffix in quotes else f"{name}_usd"
            draws_usd = np.array([getattr(bill.get(name, CostItem()), field) for bill in bills])
            usd = CostRange.of(draws_usd, getattr(item, field))
            rows.append(CostRow(name, f"quotes.{quote}", field == "running_usd", quotes.get(quote) is not None, usd))
    return rows
