"""The closed form of fog nets: their yield, load and cost in the design climate."""

from dataclasses import dataclass
from math import inf

from ..money import payback_years
from ..practical import AnnualOperation, CostItem, Counts, running_usd
from ..practical.costs import Sizes, price_items
from ..tank import tank_if_asked_m3
from ..wind import weibull_quadrature
from .catch import catch_m3_per_h, wind_load_n
from .spec import NetSpec


@dataclass(frozen=True)
class NetDesign:
    """Priced nets, as `net_design` gives them. A ratio with nothing to divide by is infinite.

    Attributes
    ----------
    water_m3_per_h, yield_l_m2_day
        The mean yield in the design climate: of all the mesh, and of each m2.
    wind_load_n
        The force on all the mesh in a steady wind at the cut-out speed.
    total_cost_usd, levelised_usd_per_year
        The cost to build; and capital recovery with the running costs.
    water_cost_usd_m3
        The levelised cost of the water that is caught.
    payback_years
        The cost to build, over a year's income less its running costs.
    """

    water_m3_per_h: float
    yield_l_m2_day: float
    wind_load_n: float
    total_cost_usd: float
    levelised_usd_per_year: float
    water_cost_usd_m3: float
    payback_years: float


def net_design(spec: NetSpec) -> NetDesign:
    """Compute the yield and cost of nets in their design climate, with the wind square to them.

    Parameters
    ----------
    spec
        The nets.

    Returns
    -------
    NetDesign

    Examples
    --------
    >>> net_design(NetSpec()).total_cost_usd
    1240.0
    """
    basis = spec.basis
    prices = spec.prices
    water_m3_per_h = mean_catch_m3_per_h(spec, basis.mean_wind_m_s, basis.lwc_g_m3) * basis.cloud_cover_pct / 100
    water_m3_per_year = water_m3_per_h * prices.hours_per_year
    items = cost_items(spec, 24 * water_m3_per_h)
    capital_usd = sum(item.capital_usd for item in items.values())
    levelised_usd = sum(item.yearly_usd(spec.finance.discount_rate_pct / 100) for item in items.values())
    net_income_usd = water_m3_per_year * prices.water_usd_m3 - running_usd(items, prices.lifetime_years)
    payback = payback_years(capital_usd, net_income_usd)
    return NetDesign(
        water_m3_per_h=water_m3_per_h,
        yield_l_m2_day=24_000 * water_m3_per_h / spec.plant.area_m2,
        wind_load_n=float(wind_load_n(spec, spec.cut_out_m_s, spec.constants.air_density_kg_m3)),
        total_cost_usd=capital_usd,
        levelised_usd_per_year=levelised_usd,
        water_cost_usd_m3=levelised_usd / water_m3_per_year if water_m3_per_year else inf,
        payback_years=inf if payback is None else payback,
    )


def mean_catch_m3_per_h(spec: NetSpec, mean_wind_m_s: float, lwc_g_m3: float) -> float:
    """Average the catch in fog over a Weibull wind, up to the cut-out speed.

    Parameters
    ----------
    spec
        The nets, and the wind's Weibull shape.
    mean_wind_m_s
        Mean wind speed. [m/s]
    lwc_g_m3
        Liquid water content of the fog. [g/m3]

    Returns
    -------
    float
        The mean catch while there is fog. [m3/h]
    """
    winds, probabilities = weibull_quadrature(mean_wind_m_s, spec.basis.weibull_shape, (0.0, spec.cut_out_m_s))
    return float(catch_m3_per_h(spec, winds, lwc_g_m3) @ probabilities)


def cost_items(spec: NetSpec, water_m3_per_day: float, count: int = 1) -> dict[str, CostItem]:
    """Price the nets, the pipe, the tank and their upkeep.

    Parameters
    ----------
    spec
        The nets, with their prices and quotes. There is a tank only if its supply has a demand or a tank.
    water_m3_per_day
        The mean yield of them all. [m3/day]
    count
        How many times `plant.area_m2` stands at the site. All share the one pipe and tank.

    Returns
    -------
    dict of str to CostItem
        Those of ``mesh``, ``pipe``, ``tank`` and ``upkeep`` that cost anything.
    """
    sizes = Sizes(spec.plant.area_m2, spec.weave.price_factor, pipe_m=spec.supply.pipe_length_m)
    year = AnnualOperation(365 * water_m3_per_day / count, tank_if_asked_m3(spec.supply, water_m3_per_day))
    return price_items(sizes, year, spec.costs, spec.quotes, spec.finance.upkeep_pct_per_year, Counts(plants=count))
