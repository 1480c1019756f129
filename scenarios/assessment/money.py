"""Payback and levelised costs from simulated yield."""

from typing import Any

from ..scenario import Scenario


def capital_recovery_factor(rate: float, years: float) -> float:
    """The yearly payment that repays 1 with interest over a life."""
    return rate / (1 - (1 + rate) ** -years) if rate else 1 / years


def money_figures(scenario: Scenario, summary: dict[str, Any]) -> dict[str, Any]:
    """Each levelised cost bears the whole cost of the plant. A figure with nothing to divide by is None."""
    prices, finance, capital_usd = scenario.prices, scenario.finance, scenario.built.design.total_cost_usd
    per_year = prices.hours_per_year / summary["hours"]
    water_m3, energy_kwh = summary["water_m3"] * per_year, summary["energy_kwh"] * per_year
    running = {
        "upkeep_usd_per_year": capital_usd * finance.upkeep_pct_per_year / 100,
        "gas_usd_per_year": summary["gas_lost_m3"] * per_year * getattr(prices, "gas_usd_m3", 0),
        "winch_usd_per_year": summary["winch_energy_kwh"] * per_year * prices.electricity_usd_kwh,
    }
    income_usd = water_m3 * getattr(prices, "water_usd_m3", 0) + energy_kwh * prices.electricity_usd_kwh
    net_usd = income_usd - sum(running.values())
    yearly_usd = capital_usd * capital_recovery_factor(finance.discount_rate_pct / 100, prices.lifetime_years) + sum(
        running.values()
    )
    return {
        "total_cost_usd": capital_usd,
        "income_usd_per_year": income_usd,
        **running,
        "levelised_usd_per_year": yearly_usd,
        "payback_years": capital_usd / net_usd if net_usd > 0 else None,
        "water_cost_usd_m3": yearly_usd / water_m3 if water_m3 else None,
        "power_cost_usd_kwh": yearly_usd / energy_kwh if energy_kwh else None,
        "scaled_from_days": summary["hours"] / 24 if summary["hours"] < 8759 else None,
    }
