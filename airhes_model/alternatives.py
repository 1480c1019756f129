"""The other sources of water that a buyer compares a plant with: ground nets, a truck and desalination."""

from dataclasses import dataclass

from airhes_base.keys import Range, key, uncertain_key

from .money import capital_recovery_factor


@dataclass(frozen=True, kw_only=True)
class Alternatives:
    """The other ways to get water, which `plan` compares with."""

    ground_net: bool = key(True, "Whether nets on the ground are possible")
    hill_m: float | None = key(None, "The nets' hill, above the site; with none they stand at the site", ge=0, le=9000)
    hill_catch_share: float = uncertain_key(
        1.0, Range(0.5, 1.3), "Their catch over that in free air: a hill slows or speeds the wind", ge=0.01, le=10
    )
    truck: bool = key(True, "Whether water can be trucked in")
    truck_usd_m3: float = uncertain_key(6.0, Range(3, 25, "recalled"), "Trucked water, delivered", ge=0.001, le=1e6)
    desalination: bool = key(True, "Whether there is sea water for a small solar desalination plant")
    desalination_usd_per_m3_day: float = uncertain_key(
        10_000.0, Range(5000, 15_000, "recalled"), "Its price for each m3 a day", ge=1, le=1e9
    )
    desalination_life_years: float = key(15.0, "Its life", ge=0.01, le=1000)
    desalination_upkeep_pct_per_year: float = key(6.0, "Its yearly upkeep", ge=0, le=1000)
    desalination_care_usd_per_year: float = uncertain_key(2400.0, Range(1000, 10_000), "Its attendant", ge=0, le=1e12)


def truck_usd(prices: Alternatives, demand_m3_per_day: float, _discount_rate: float) -> tuple[float, float]:
    """Compute the cost of meeting a demand with trucked water.

    Parameters
    ----------
    prices
        Holds the delivered price per m3.
    demand_m3_per_day
        The demand. [m3/day]
    _discount_rate
        Not used, as nothing is built. It gives this function the signature of `desalination_usd`.

    Returns
    -------
    capital : float
        Always 0. [USD]
    annual : float
        The cost of a year's water. [USD/year]
    """
    return 0.0, 365 * demand_m3_per_day * prices.truck_usd_m3


def desalination_usd(prices: Alternatives, demand_m3_per_day: float, discount_rate: float) -> tuple[float, float]:
    """Compute the cost of meeting a demand with a small solar reverse-osmosis plant.

    Parameters
    ----------
    prices
        Holds the plant's price, life and upkeep.
    demand_m3_per_day
        The demand, which is also the plant's capacity. [m3/day]
    discount_rate
        Yearly discount rate, as a fraction. [-]

    Returns
    -------
    capital : float
        The cost to build. [USD]
    annual : float
        Capital recovery, upkeep and an attendant. [USD/year]
    """
    capital_usd = demand_m3_per_day * prices.desalination_usd_per_m3_day
    recovery_rate = capital_recovery_factor(discount_rate, prices.desalination_life_years)
    upkeep_rate = prices.desalination_upkeep_pct_per_year / 100
    annual_usd = (recovery_rate + upkeep_rate) * capital_usd + prices.desalination_care_usd_per_year
    return capital_usd, annual_usd
