"""Payback and levelised costs from simulated yield."""

from dataclasses import dataclass
from math import expm1, log1p
from typing import NamedTuple

from airhes_base.keys import key

from .shared_keys import Earnings


@dataclass(frozen=True, kw_only=True)
class Finance:
    """What the closed form's payback leaves out."""

    discount_rate_pct: float = key(7.0, "Yearly discount rate", ge=0, least=1e-6, le=100)
    upkeep_pct_per_year: float = key(3.0, "Yearly upkeep, as a share of the plant's cost", ge=0, le=1000)


@dataclass(frozen=True)
class Money:
    """Each levelised cost bears the whole cost of the plant. A figure with nothing to divide by is None."""

    total_cost_usd: float
    income_usd_per_year: float
    upkeep_usd_per_year: float
    gas_usd_per_year: float
    winch_usd_per_year: float
    levelised_usd_per_year: float
    payback_years: float | None
    water_cost_usd_m3: float | None
    power_cost_usd_kwh: float | None
    #: The length of the record, if it is short of a year.
    scaled_from_days: float | None
    #: For the water that is drawn. Where no demand is given, that is all of it.
    delivered_cost_usd_m3: float | None
    #: Of practical hardware. The items add up to the levelised cost, and to the cost to build.
    usd_per_year_by_item: dict[str, float] | None = None
    capital_usd_by_item: dict[str, float] | None = None

    def summary(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if value is not None or "by_item" not in name}


def capital_recovery_factor(rate: float, years: float) -> float:
    """The yearly payment that repays 1 with interest over a life."""
    return rate / -expm1(-years * log1p(rate)) if rate else 1 / years


def payback_years(capital_usd: float, net_usd_per_year: float) -> float | None:
    return capital_usd / net_usd_per_year if net_usd_per_year > 0 else None


class Outlay(NamedTuple):
    """The cost to build, and then what a year costs."""

    capital_usd: float
    upkeep_usd: float
    gas_usd: float
    winch_usd: float
    #: All that must be paid out in a year; and the same with the capital's recovery.
    running_usd: float
    levelised_usd: float


def single_life_outlay(
    capital_usd: float, prices: Earnings, finance: Finance, gas_m3: float, winch_kwh: float
) -> Outlay:
    """For a plant whose parts all last its life, from the gas and power that it uses in a year."""
    upkeep_usd = capital_usd * finance.upkeep_pct_per_year / 100
    gas_usd = gas_m3 * getattr(prices, "gas_usd_m3", 0)
    winch_usd = winch_kwh * prices.electricity_usd_kwh
    running_usd = upkeep_usd + gas_usd + winch_usd
    recovery = capital_recovery_factor(finance.discount_rate_pct / 100, prices.lifetime_years)
    return Outlay(capital_usd, upkeep_usd, gas_usd, winch_usd, running_usd, capital_usd * recovery + running_usd)


def appraise(
    outlay: Outlay, prices: Earnings, hours: float, *, water_m3: float, delivered_m3: float, energy_kwh: float
) -> Money:
    """From what a plant gives in a year, as found from a record of these hours. Only delivered water earns anything."""
    yearly_usd = outlay.levelised_usd
    income_usd = delivered_m3 * getattr(prices, "water_usd_m3", 0) + energy_kwh * prices.electricity_usd_kwh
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
        scaled_from_days=hours / 24 if hours < 8759 else None,
        delivered_cost_usd_m3=yearly_usd / delivered_m3 if delivered_m3 else None,
    )
