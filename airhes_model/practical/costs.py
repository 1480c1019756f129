"""The cost items of a practical plant, each with its own price and life.

Each item is a small function that gives a `CostItem`, and a row in one of the tables at the end of this file.
`price_items` goes through those tables and puts the user's quotes in place of the estimates. The reports, the cost
waterfall and the studies all list whatever it gives.

To add a cost item, such as the rent of the land:

1. Declare its price in `Costs`, in ``cost_keys.py``: ``land_usd_per_year: float = _price(500.0, 100, 2000, "Rent")``.
   To let users quote it, declare ``land_usd`` (capital) or ``land_usd_per_year`` (running) in `Quotes` too.
2. Write its function here::

       def _land(bill: _Bill) -> CostItem:
           return CostItem(running_usd=bill.costs.land_usd_per_year)

3. Add the row ``"land": _land`` to ``_AIRBORNE_EQUIPMENT`` if the item bears upkeep, and otherwise to
   ``_AIRBORNE_OPERATION``. If a net on the ground pays it too, also add it to the matching ``_GROUND_NET`` table.
4. If a net on the ground does not pay it, add ``land*`` to ``_FLYING_ITEMS`` in
   ``scenarios/definition/unused_key_rules/hardware.py``, so that a user who sets it for a net is told.
5. Rewrite the manual's list of keys with ``python -m tests.keys_page``.

No default price is a quote. The exponents by which the prices grow with the plant are assumed.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from ..money import capital_recovery_factor
from .balloon import fabric_mass_factor
from .cost_keys import Costs, Quotes

#: The lump sums in `Costs` are the prices for a balloon of this size, and a tether of this strength and length.
_REFERENCE_BALLOON_M3 = 500.0
_REFERENCE_STRENGTH_N = 34_000.0
_REFERENCE_LENGTH_M = 1400.0
#: Storage up to this size is a tank, and any more is a lined basin.
_LARGEST_TANK_M3 = 100.0
#: The items that a crash destroys.
_LOST_IN_A_CRASH = ("envelope", "mesh", "hose", "controls", "gas")


class Sizes(NamedTuple):
    """The bill of quantities: how much of each thing is bought."""

    area_m2: float
    #: The mesh's price over that of Raschel.
    mesh_price_factor: float
    kite_m2: float = 0.0
    volume_m3: float = 0.0
    skin_m2: float = 0.0
    is_helium: bool = False
    #: Of the tether. With none, the bill is that of nets on the ground.
    length_m: float = 0.0
    strength_n: float = 0.0
    fibre_kg: float = 0.0
    plastic_kg: float = 0.0
    turbine_usd: float = 0.0
    #: From nets on the ground to the users.
    pipe_m: float = 0.0


class AnnualOperation(NamedTuple):
    """What one plant makes and uses up in a year, as far as its costs depend on that."""

    water_m3: float
    #: The storage that is paid for, which a fleet shares; None if there is none.
    tank_m3: float | None
    #: Lifting gas that leaks or is vented.
    gas_m3: float = 0.0
    #: For the winch.
    electricity_usd: float = 0.0
    #: The expected number of crashes.
    losses: float = 0.0
    #: The share of the hose's creep life that is used.
    creep_used: float = 0.0


class CostItem(NamedTuple):
    """One line of the bill: a capital cost with its life, a yearly running cost, or both."""

    capital_usd: float = 0.0
    #: None for what is never replaced as a whole.
    life_years: float | None = None
    running_usd: float = 0.0

    def yearly_usd(self, discount_rate: float) -> float:
        """Compute the levelised cost in USD a year: ``capital x capital recovery factor + running cost``."""
        recovery = capital_recovery_factor(discount_rate, self.life_years) if self.life_years else 0
        return self.capital_usd * recovery + self.running_usd

    def times(self, count: float) -> "CostItem":
        """Give the cost of so many of this item."""
        return CostItem(self.capital_usd * count, self.life_years, self.running_usd * count)


class Counts(NamedTuple):
    """How many equal plants stand at the site, and how many teams are paid to look after them."""

    plants: int = 1
    teams: int = 1

    def for_each_plant(self, item: str) -> float:
        """Give one plant's share of an item. The plants share the tank, its pipe and the teams, and nothing else."""
        return {"tank": 1, "pipe": 1, "crew": self.teams}.get(item, self.plants) / self.plants


ONE_PLANT = Counts()


def price_items(
    sizes: Sizes, year: AnnualOperation, costs: Costs, quotes: Quotes, upkeep_pct_per_year: float, counts: Counts
) -> dict[str, CostItem]:
    """Price every item of a plant, or of a fleet of equal plants.

    Parameters
    ----------
    sizes
        What is bought.
    year
        What a year of operation makes and uses up.
    costs
        Unit prices and lives.
    quotes
        The user's own prices for whole items, which replace the estimates.
    upkeep_pct_per_year
        Yearly upkeep, as a share of the equipment's capital cost. [%]
    counts
        The plants and the teams. All the other arguments are for one plant, one team and the one tank.

    Returns
    -------
    dict of str to CostItem
        The items that cost anything, by name, in the order of the tables.
    """
    is_airborne = bool(sizes.length_m)
    equipment = _AIRBORNE_EQUIPMENT if is_airborne else _GROUND_NET_EQUIPMENT
    operation = _AIRBORNE_OPERATION if is_airborne else _GROUND_NET_OPERATION

    bill = _Bill(sizes, year, costs, quotes, upkeep_pct_per_year, counts)
    bill.add(equipment)
    bill.equipment_usd = sum(item.capital_usd for item in bill.items.values())
    bill.add(operation)
    return {
        name: item.times(counts.plants) for name, item in bill.items.items() if item.capital_usd or item.running_usd
    }


def crash_cost_usd(items: dict[str, CostItem]) -> float:
    """Compute the cost of one crash, in USD: the capital cost of all that flies, with its gas."""
    return sum(items[name].capital_usd for name in _LOST_IN_A_CRASH if name in items)


def running_usd(items: dict[str, CostItem], lifetime_years: float) -> float:
    """Compute what must be paid out in a year, with no discounting, as payback needs it.

    Parameters
    ----------
    items
        The plant's cost items.
    lifetime_years
        The plant's life. [years]

    Returns
    -------
    float
        The running costs, and the replacement of parts that wear out before the plant does. [USD/year]
    """
    short_lived = [item for item in items.values() if item.life_years and item.life_years < lifetime_years]
    replacements_usd = sum(item.capital_usd / item.life_years for item in short_lived if item.life_years)
    return sum(item.running_usd for item in items.values()) + replacements_usd


@dataclass
class _Bill:
    """One plant's bill, as it is being drawn up: all that an item's price may depend on."""

    sizes: Sizes
    year: AnnualOperation
    costs: Costs
    quotes: Quotes
    upkeep_pct_per_year: float
    counts: Counts
    #: Those priced so far.
    items: dict[str, CostItem] = field(default_factory=dict)
    #: The capital cost that bears upkeep. It is known once the equipment is priced.
    equipment_usd: float = 0.0

    @property
    def scale(self) -> float:
        """The plant's size over the reference. A kite counts as the balloon that would carry its cloth."""
        cloth_m2 = self.sizes.area_m2 + self.sizes.kite_m2
        return max(self.sizes.volume_m3, 2 * cloth_m2) / _REFERENCE_BALLOON_M3

    def add(self, table: "_Table") -> None:
        """Price a table's items in turn. The quotes NAME_usd and NAME_usd_per_year replace the estimates."""
        for name, estimate in table.items():
            item = estimate(self)
            if item is None:
                continue
            capital_usd = self.quoted(f"{name}_usd", item.capital_usd)
            yearly_usd = self.quoted(f"{name}_usd_per_year", item.running_usd)
            self.items[name] = CostItem(capital_usd, item.life_years, yearly_usd).times(
                self.counts.for_each_plant(name)
            )

    def quoted(self, quote_name: str, estimate_usd: float) -> float:
        quote_usd = getattr(self.quotes, quote_name, None)
        return estimate_usd if quote_usd is None else quote_usd


def _envelope(bill: _Bill) -> CostItem:
    """By its area. A large balloon's heavier fabric costs more, as the root of its mass."""
    fabric_factor = fabric_mass_factor(bill.sizes.volume_m3) ** 0.5
    return CostItem(bill.sizes.skin_m2 * bill.costs.envelope_usd_m2 * fabric_factor, bill.costs.envelope_life_years)


def _mesh_and_kite(bill: _Bill) -> CostItem:
    """By their area, rigged."""
    cloth_m2 = bill.sizes.area_m2 * bill.sizes.mesh_price_factor + bill.sizes.kite_m2
    return CostItem(cloth_m2 * bill.costs.mesh_usd_m2, bill.costs.mesh_life_years)


def _hose(bill: _Bill) -> CostItem:
    """By its mass. It is retired at the end of its life or of its creep life, whichever comes first."""
    fibre_usd = bill.sizes.fibre_kg * bill.costs.fibre_usd_kg
    plastic_usd = bill.sizes.plastic_kg * bill.costs.plastic_usd_kg
    life_used_per_year = max(1 / bill.costs.hose_life_years, bill.year.creep_used)
    return CostItem(fibre_usd + plastic_usd, 1 / life_used_per_year)


def _controls(bill: _Bill) -> CostItem:
    return CostItem(bill.costs.controls_usd * bill.scale**0.3, bill.costs.controls_life_years)


def _winch(bill: _Bill) -> CostItem:
    strength_factor = (bill.sizes.strength_n / _REFERENCE_STRENGTH_N) ** 0.7
    length_factor = (bill.sizes.length_m / _REFERENCE_LENGTH_M) ** 0.3
    return CostItem(bill.costs.winch_usd * (strength_factor * length_factor), bill.costs.ground_life_years)


def _mooring(bill: _Bill) -> CostItem:
    """It grows with the ground that the balloon covers."""
    return CostItem(bill.costs.mooring_usd * bill.scale ** (2 / 3), bill.costs.ground_life_years)


def _turbine(bill: _Bill) -> CostItem:
    return CostItem(bill.sizes.turbine_usd, bill.costs.ground_life_years)


def _tank(bill: _Bill) -> CostItem | None:
    """Storage, and the treatment of the water."""
    storage_m3 = bill.year.tank_m3
    if storage_m3 is None:
        return None
    tank_usd = min(storage_m3, _LARGEST_TANK_M3) * bill.costs.tank_usd_m3
    basin_usd = max(storage_m3 - _LARGEST_TANK_M3, 0) * bill.costs.basin_usd_m3
    return CostItem(tank_usd + basin_usd + bill.costs.treatment_usd, bill.costs.ground_life_years)


def _gas(bill: _Bill) -> CostItem:
    """The first filling; and each year one refill and all that leaks. A quote is for one filling, so it sets both."""
    volume_m3 = bill.sizes.volume_m3
    gas_usd_m3 = bill.costs.helium_usd_m3 if bill.sizes.is_helium else bill.costs.hydrogen_usd_m3
    filling_usd = bill.quoted("gas_usd", volume_m3 * gas_usd_m3)
    fillings_per_year = 1 + bill.year.gas_m3 / (volume_m3 or 1)  # A kite has no volume, and loses no gas.
    return CostItem(filling_usd, running_usd=filling_usd * fillings_per_year)


def _permit(bill: _Bill) -> CostItem:
    return CostItem(bill.costs.permit_usd, bill.costs.ground_life_years, bill.costs.permit_usd_per_year)


def _crew(bill: _Bill) -> CostItem:
    return CostItem(running_usd=bill.costs.crew_usd_per_year * bill.scale**0.3)


def _liability(bill: _Bill) -> CostItem:
    return CostItem(running_usd=bill.costs.liability_usd_per_year * bill.scale**0.3)


def _upkeep(bill: _Bill) -> CostItem:
    """Of the equipment, for each m3 of water, and for the ballonet's blower and the lights."""
    equipment_usd = bill.equipment_usd * bill.upkeep_pct_per_year / 100
    water_usd = bill.costs.upkeep_usd_m3 * bill.year.water_m3
    blower_usd = bill.costs.blower_usd_per_year * bill.scale
    return CostItem(running_usd=equipment_usd + water_usd + blower_usd)


def _electricity(bill: _Bill) -> CostItem:
    return CostItem(running_usd=bill.year.electricity_usd)


def _crashes(bill: _Bill) -> CostItem:
    """Their expected cost, so that one unlucky year does not set the price."""
    return CostItem(running_usd=bill.year.losses * crash_cost_usd(bill.items))


def _ground_net(bill: _Bill) -> CostItem:
    """By its area, standing on its posts."""
    net_usd = bill.sizes.area_m2 * bill.sizes.mesh_price_factor * bill.costs.net_usd_m2
    return CostItem(net_usd, bill.costs.net_life_years)


def _pipe(bill: _Bill) -> CostItem:
    """By its length."""
    return CostItem(bill.sizes.pipe_m * bill.costs.pipe_usd_m, bill.costs.pipe_life_years)


def _ground_net_upkeep(bill: _Bill) -> CostItem:
    """The net has a rate of its own, and the other equipment the usual one."""
    net_usd = bill.items["mesh"].capital_usd
    other_usd = bill.equipment_usd - net_usd
    upkeep_usd = (net_usd * bill.costs.net_upkeep_pct_per_year + other_usd * bill.upkeep_pct_per_year) / 100
    return CostItem(running_usd=upkeep_usd)


# The tables of cost items. A row's name is the item's name in reports and in JSON. Equipment bears upkeep.
_Table = dict[str, Callable[[_Bill], CostItem | None]]

_AIRBORNE_EQUIPMENT: _Table = {
    "envelope": _envelope,
    "mesh": _mesh_and_kite,
    "hose": _hose,
    "controls": _controls,
    "winch": _winch,
    "mooring": _mooring,
    "turbine": _turbine,
    "tank": _tank,
}
_AIRBORNE_OPERATION: _Table = {
    "gas": _gas,
    "permit": _permit,
    "crew": _crew,
    "liability": _liability,
    "upkeep": _upkeep,
    "electricity": _electricity,
    "losses": _crashes,
}
_GROUND_NET_EQUIPMENT: _Table = {"mesh": _ground_net, "pipe": _pipe, "tank": _tank}
_GROUND_NET_OPERATION: _Table = {"upkeep": _ground_net_upkeep}
