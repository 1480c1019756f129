"""What a practical plant costs: each item with its own price and life. No default price is a quote."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from airhes_base.keys import Range, key, uncertain_key

from ..money import capital_recovery_factor
from .body import heaviness

#: Prices are those for a balloon of this size, a tether of this strength and length, and a tank up to this size.
_BALLOON_M3 = 500.0
_STRENGTH_N = 34_000.0
_LENGTH_M = 1400.0
_TANK_M3 = 100.0


def _price(default: float, low: float, high: float, description: str, source: str = "assumed") -> Any:
    return uncertain_key(default, Range(low, high, source), description, ge=0, le=1e12)


def _life(default: float, of: str, *ends: float) -> Any:
    if ends:
        return uncertain_key(default, Range(ends[0], ends[1]), f"Life of {of}", ge=0.01, le=1000)
    return key(default, f"Life of {of}", ge=0.01, le=1000)


def _quote(description: str) -> Any:
    return key(None, description, ge=0, le=1e15)


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Practical hardware: prices and lives. Lump sums are for a balloon of 500 m3, and grow with the plant."""

    envelope_usd_m2: float = _price(60.0, 25, 150, "The balloon, by its skin")
    envelope_life_years: float = _life(4.0, "the balloon", 2, 7)
    mesh_usd_m2: float = _price(20.0, 8, 53, "Rigged Raschel mesh, and the kite; wire twice, a harp three times")
    mesh_life_years: float = _life(2.0, "the mesh and the kite", 1, 4)
    fibre_usd_kg: float = _price(200.0, 90, 300, "The hose's fibre, made up")
    plastic_usd_kg: float = _price(30.0, 15, 80, "The hose's liner and jacket, made up")
    hose_life_years: float = _life(3.0, "the hose, unless creep ends it sooner", 1.5, 5)
    controls_usd: float = _price(8000.0, 3000, 30_000, "Controls and lights")
    controls_life_years: float = _life(7.0, "the controls")
    winch_usd: float = _price(25_000.0, 10_000, 60_000, "A winch for 1,400 m of tether that breaks at 34 kN")
    mooring_usd: float = _price(15_000.0, 5000, 50_000, "The mooring and the site")
    tank_usd_m3: float = _price(200.0, 100, 400, "The first 100 m3 of storage")
    basin_usd_m3: float = _price(30.0, 10, 80, "Storage beyond that, as a lined basin")
    treatment_usd: float = key(2000.0, "Treatment of the water", ge=0, le=1e12)
    permit_usd: float = _price(20_000.0, 5000, 100_000, "Getting the permit")
    ground_life_years: float = _life(15.0, "the winch, mooring, turbine, tank and permit")
    hydrogen_usd_m3: float = _price(1.5, 0.5, 5, "Hydrogen, delivered")
    helium_usd_m3: float = _price(15.0, 7.6, 35, "Helium, delivered")
    permit_usd_per_year: float = _price(2000.0, 500, 10_000, "Keeping the permit")
    crew_usd_per_year: float = _price(12_000.0, 3000, 100_000, "The crew")
    liability_usd_per_year: float = _price(3000.0, 1000, 15_000, "Insurance against harm to others")
    upkeep_usd_m3: float = key(0.2, "Upkeep for each m3 of water, beside finance.upkeep_pct_per_year", ge=0, le=1e9)
    blower_usd_per_year: float = key(40.0, "Power for the blower and lights", ge=0, le=1e12)
    net_usd_m2: float = _price(31.0, 25, 60, "A Raschel net that stands on the ground, with its posts", "recalled")
    net_life_years: float = _life(10.0, "a net on the ground")
    net_upkeep_pct_per_year: float = key(5.0, "Yearly upkeep of a net on the ground", ge=0, le=1000)


@dataclass(frozen=True, kw_only=True)
class Quotes:
    """Practical hardware: your own price for a whole item. It replaces the estimate, and is taken as certain."""

    envelope_usd: float | None = _quote("The balloon")
    mesh_usd: float | None = _quote("The rigged mesh and the kite, or a net on the ground")
    hose_usd: float | None = _quote("The hose")
    controls_usd: float | None = _quote("Controls and lights")
    winch_usd: float | None = _quote("The winch")
    mooring_usd: float | None = _quote("The mooring and the site")
    turbine_usd: float | None = _quote("The turbine and generator")
    tank_usd: float | None = _quote("Storage and treatment")
    gas_usd: float | None = _quote("One filling of gas")
    permit_usd: float | None = _quote("Getting the permit")
    permit_usd_per_year: float | None = _quote("Keeping the permit")
    crew_usd_per_year: float | None = _quote("The crew")
    liability_usd_per_year: float | None = _quote("Insurance against harm to others")
    upkeep_usd_per_year: float | None = _quote("All upkeep")
    electricity_usd_per_year: float | None = _quote("Power for the winch")
    losses_usd_per_year: float | None = _quote("Insurance that replaces a plant that is lost")


#: The keys of `Costs` that each quote replaces.
QUOTED = {
    "envelope_usd": ("envelope_usd_m2",),
    "mesh_usd": ("mesh_usd_m2", "net_usd_m2"),
    "hose_usd": ("fibre_usd_kg", "plastic_usd_kg"),
    "tank_usd": ("tank_usd_m3", "basin_usd_m3", "treatment_usd"),
    "upkeep_usd_per_year": ("upkeep_usd_m3", "blower_usd_per_year", "net_upkeep_pct_per_year"),
    "gas_usd": ("hydrogen_usd_m3", "helium_usd_m3"),
}
#: What a loss destroys.
_FLIES = ("envelope", "mesh", "hose", "controls", "gas")


class Sizes(NamedTuple):
    """What is bought."""

    area_m2: float
    mesh_price_factor: float
    kite_m2: float
    volume_m3: float
    skin_m2: float
    is_helium: bool
    length_m: float
    strength_n: float
    fibre_kg: float
    plastic_kg: float
    turbine_usd: float


class AnnualOperation(NamedTuple):
    """What a year of work takes."""

    water_m3: float
    tank_m3: float | None
    gas_m3: float = 0.0
    electricity_usd: float = 0.0
    losses: float = 0.0
    creep_used: float = 0.0


class CostItem(NamedTuple):
    capital_usd: float = 0.0
    #: None for what is not replaced as a whole.
    life_years: float | None = None
    running_usd: float = 0.0

    def yearly_usd(self, discount_rate: float) -> float:
        recovery = capital_recovery_factor(discount_rate, self.life_years) if self.life_years else 0
        return self.capital_usd * recovery + self.running_usd


def bill(
    sizes: Sizes, year: AnnualOperation, costs: Costs, quotes: Quotes, upkeep_pct_per_year: float
) -> dict[str, CostItem]:
    """Every item that costs anything, by name."""

    def quoted(name: str, item: CostItem) -> CostItem:
        capital, running = (getattr(quotes, name + unit, None) for unit in ("_usd", "_usd_per_year"))
        return CostItem(
            item.capital_usd if capital is None else capital,
            item.life_years,
            item.running_usd if running is None else running,
        )

    # A kite needs the crew and the site of a balloon that would carry its cloth.
    scale = max(sizes.volume_m3, 2 * (sizes.area_m2 + sizes.kite_m2)) / _BALLOON_M3
    parts = _aloft(sizes, year, costs, scale) if sizes.length_m else _standing(sizes, costs)
    if year.tank_m3 is not None:
        storage_usd = min(year.tank_m3, _TANK_M3) * costs.tank_usd_m3
        storage_usd += max(year.tank_m3 - _TANK_M3, 0) * costs.basin_usd_m3
        parts["tank"] = CostItem(storage_usd + costs.treatment_usd, costs.ground_life_years)
    items = {name: quoted(name, item) for name, item in parts.items()}
    parts_usd = sum(item.capital_usd for item in items.values())
    if sizes.length_m:
        gas_usd_m3 = costs.helium_usd_m3 if sizes.is_helium else costs.hydrogen_usd_m3
        fill_usd = quoted("gas", CostItem(sizes.volume_m3 * gas_usd_m3)).capital_usd
        items["gas"] = CostItem(fill_usd, None, fill_usd * (1 + year.gas_m3 / (sizes.volume_m3 or 1)))
        upkeep_usd = parts_usd * upkeep_pct_per_year / 100 + costs.upkeep_usd_m3 * year.water_m3
        rest = {
            "permit": CostItem(costs.permit_usd, costs.ground_life_years, costs.permit_usd_per_year),
            "crew": CostItem(running_usd=costs.crew_usd_per_year * scale**0.3),
            "liability": CostItem(running_usd=costs.liability_usd_per_year * scale**0.3),
            "upkeep": CostItem(running_usd=upkeep_usd + costs.blower_usd_per_year * scale),
            "electricity": CostItem(running_usd=year.electricity_usd),
            "losses": CostItem(running_usd=year.losses * crash_cost_usd(items)),
        }
    else:
        net_usd = items["mesh"].capital_usd
        upkeep_usd = (net_usd * costs.net_upkeep_pct_per_year + (parts_usd - net_usd) * upkeep_pct_per_year) / 100
        rest = {"upkeep": CostItem(running_usd=upkeep_usd)}
    items |= {name: quoted(name, item) for name, item in rest.items()}
    return {name: item for name, item in items.items() if item.capital_usd or item.running_usd}


def crash_cost_usd(items: dict[str, CostItem]) -> float:
    return sum(items[name].capital_usd for name in _FLIES if name in items)


def _aloft(sizes: Sizes, year: AnnualOperation, costs: Costs, scale: float) -> dict[str, CostItem]:
    envelope_usd = sizes.skin_m2 * costs.envelope_usd_m2 * heaviness(sizes.volume_m3) ** 0.5
    cloth_m2 = sizes.area_m2 * sizes.mesh_price_factor + sizes.kite_m2
    hose_usd = sizes.fibre_kg * costs.fibre_usd_kg + sizes.plastic_kg * costs.plastic_usd_kg
    winch_scale = (sizes.strength_n / _STRENGTH_N) ** 0.7 * (sizes.length_m / _LENGTH_M) ** 0.3
    return {
        "envelope": CostItem(envelope_usd, costs.envelope_life_years),
        "mesh": CostItem(cloth_m2 * costs.mesh_usd_m2, costs.mesh_life_years),
        "hose": CostItem(hose_usd, 1 / max(1 / costs.hose_life_years, year.creep_used)),
        "controls": CostItem(costs.controls_usd * scale**0.3, costs.controls_life_years),
        "winch": CostItem(costs.winch_usd * winch_scale, costs.ground_life_years),
        "mooring": CostItem(costs.mooring_usd * scale ** (2 / 3), costs.ground_life_years),
        "turbine": CostItem(sizes.turbine_usd, costs.ground_life_years),
    }


def _standing(sizes: Sizes, costs: Costs) -> dict[str, CostItem]:
    return {"mesh": CostItem(sizes.area_m2 * sizes.mesh_price_factor * costs.net_usd_m2, costs.net_life_years)}
