"""Levelised cost and payback, from what a plant costs and what it yields in a year.

This module knows no single cost item. The paper's hardware is priced in `airhes.design`, and practical hardware item
by item in `practical.costs`.
"""

from dataclasses import dataclass
from math import expm1, log1p
from typing import NamedTuple

from airhes_base.keys import key

from .shared_keys import Earnings

#: A record of this length counts as a year, though it may lack the last hour.
_WHOLE_YEAR_H = 8759


@dataclass(frozen=True, kw_only=True)
class Finance:
    """The discount rate and the upkeep, which the paper's payback leaves out."""

    discount_rate_pct: float = key(7.0, "Yearly discount rate", ge=0, least=1e-6, le=100)
    upkeep_pct_per_year: float = key(3.0, "Yearly upkeep, as a share of the plant's cost", ge=0, le=1000)


@dataclass(frozen=True)
class Money:
    """The financial result of a run.

    Water and power each bear the whole cost of the plant. A figure with nothing to divide by is None.

    Attributes
    ----------
    total_cost_usd
        Capital cost. [USD]
    income_usd_per_year
        The value of the delivered water and of the electricity. [USD/year]
    upkeep_usd_per_year, gas_usd_per_year, winch_usd_per_year
        Running costs: upkeep, lifting gas, and electricity for the winch. [USD/year]
    levelised_usd_per_year
        Capital recovery and all running costs. [USD/year]
    payback_years
        Capital cost over a year's income less running costs. [years]
    water_cost_usd_m3
        Levelised cost of the water that is made. [USD/m3]
    power_cost_usd_kwh
        Levelised cost of electricity. [USD/kWh]
    scaled_from_days
        The length of the record, if it is short of a year. [days]
    delivered_cost_usd_m3
        Levelised cost of the water that is drawn. Where no demand is given, that is all of it. [USD/m3]
    usd_per_year_by_item, capital_usd_by_item
        For practical hardware, the items that add up to the levelised cost and to the capital cost.
    """

    total_cost_usd: float
    income_usd_per_year: float
    upkeep_usd_per_year: float
    gas_usd_per_year: float
    winch_usd_per_year: float
    levelised_usd_per_year: float
    payback_years: float | None
    water_cost_usd_m3: float | None
    power_cost_usd_kwh: float | None
    scaled_from_days: float | None
    delivered_cost_usd_m3: float | None
    usd_per_year_by_item: dict[str, float] | None = None
    capital_usd_by_item: dict[str, float] | None = None

    def summary(self) -> dict[str, object]:
        """Give the figures by name. The items are left out for hardware that has none."""
        figures = dict(vars(self))
        for name in ("usd_per_year_by_item", "capital_usd_by_item"):
            if figures[name] is None:
                del figures[name]
        return figures


def capital_recovery_factor(rate: float, years: float) -> float:
    """Compute the yearly payment that repays a loan of 1 with interest: ``r / (1 - (1 + r)^-n)``.

    Parameters
    ----------
    rate
        Yearly discount rate r, as a fraction. [-]
    years
        The life n. [years]

    Returns
    -------
    float
        The share of a capital cost that each year bears. [1/year]
    """
    if not rate:
        return 1 / years
    return rate / -expm1(-years * log1p(rate))  # This form keeps its precision at a tiny rate.


def payback_years(capital_usd: float, net_usd_per_year: float) -> float | None:
    """Compute the simple payback time in years; None if the net income never repays the capital."""
    return capital_usd / net_usd_per_year if net_usd_per_year > 0 else None


class Outlay(NamedTuple):
    """A plant's capital cost [USD], and its costs in one year [USD/year]."""

    capital_usd: float
    upkeep_usd: float
    gas_usd: float
    winch_usd: float
    #: All that must be paid out in a year.
    running_usd: float
    #: The same, with the recovery of the capital.
    levelised_usd: float


def single_life_outlay(
    capital_usd: float, prices: Earnings, finance: Finance, gas_m3: float, winch_kwh: float
) -> Outlay:
    """Compute the costs of a plant whose parts all last as long as it does.

    Parameters
    ----------
    capital_usd
        Capital cost. [USD]
    prices
        The plant's life, and the prices of electricity and of any gas.
    finance
        The discount rate and the upkeep.
    gas_m3
        Lifting gas lost in a year. [m3]
    winch_kwh
        Electricity that the winch uses in a year. [kWh]

    Returns
    -------
    Outlay
        Its levelised cost is ``capital x capital recovery factor + upkeep + gas + winch``.
    """
    upkeep_usd = capital_usd * finance.upkeep_pct_per_year / 100
    gas_usd = gas_m3 * getattr(prices, "gas_usd_m3", 0)
    winch_usd = winch_kwh * prices.electricity_usd_kwh
    running_usd = upkeep_usd + gas_usd + winch_usd
    recovery = capital_recovery_factor(finance.discount_rate_pct / 100, prices.lifetime_years)
    levelised_usd = capital_usd * recovery + running_usd
    return Outlay(capital_usd, upkeep_usd, gas_usd, winch_usd, running_usd, levelised_usd)


def appraise(
    outlay: Outlay, prices: Earnings, hours: float, *, water_m3: float, delivered_m3: float, energy_kwh: float
) -> Money:
    """Set a plant's costs against its yearly yield.

    Parameters
    ----------
    outlay
        What the plant costs.
    prices
        The value of electricity, and of any water.
    hours
        Length of the record from which the yearly amounts were found. [h]
    water_m3
        Water made in a year. [m3]
    delivered_m3
        The part of that water which is drawn. Only this earns anything. [m3]
    energy_kwh
        Electricity made in a year. [kWh]

    Returns
    -------
    Money
        Income, payback and levelised costs.
    """
    yearly_usd = outlay.levelised_usd
    water_usd_m3 = getattr(prices, "water_usd_m3", 0)  # A plant that makes only power has no such price.
    income_usd = delivered_m3 * water_usd_m3 + energy_kwh * prices.electricity_usd_kwh
    return Money(
        total_cost_usd=outlay.capital_usd,
        income_usd_per_year=income_usd,
        upkeep_usd_per_year=outlay.upkeep_usd,
        gas_usd_per_year=outlay.gas_usd,
        winch_usd_per_year=outlay.winch_usd,
        levelised_usd_per_year=yearly_usd,
        payback_years=payback_years(outlay.capital_usd, income_usd - outlay.running_usd),
        water_cost_usd_m3=yearly_usd / water_m3 if water_m3 else None,
        power_cost_usd_kwh=yearly_usd / energy_kwh if energy_kwh else None,
        scaled_from_days=hours / 24 if hours < _WHOLE_YEAR_H else None,
        delivered_cost_usd_m3=yearly_usd / delivered_m3 if delivered_m3 else None,
    )
