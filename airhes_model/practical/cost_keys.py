"""The scenario keys of ``[costs]`` and ``[quotes]``: the prices and lives of practical hardware.

The items that use them are in ``costs.py``, which also says how to add one. No default price is a quote. The AWE-Eco
cost model has $45 to $53 per m2 of kite, and $80 per kg of fibre before manufacture; nearly all the rest is assumed.
"""

from dataclasses import dataclass
from typing import Any

from airhes_base.keys import Range, key, uncertain_key


def _price(default: float, low: float, high: float, description: str, source: str = "assumed") -> Any:
    """A key for a price, with its uncertainty range."""
    return uncertain_key(default, Range(low, high, source), description, ge=0, le=1e12)


def _life(default: float, of: str, uncertainty: Range | None = None) -> Any:
    """A key for the life of a part, in years."""
    if uncertainty:
        return uncertain_key(default, uncertainty, f"Life of {of}", ge=0.01, le=1000)
    return key(default, f"Life of {of}", ge=0.01, le=1000)


def _quote(description: str) -> Any:
    """A key for the user's own price of a whole item."""
    return key(None, description, ge=0, le=1e15)


@dataclass(frozen=True, kw_only=True)
class Costs:
    """Practical hardware: prices and lives. Lump sums are for a balloon of 500 m3, and grow with the plant."""

    envelope_usd_m2: float = _price(60.0, 25, 150, "The balloon, by its skin")
    envelope_life_years: float = _life(4.0, "the balloon", Range(2, 7))
    mesh_usd_m2: float = _price(20.0, 8, 53, "Rigged Raschel mesh, and the kite; wire twice, a harp three times")
    mesh_life_years: float = _life(2.0, "the mesh and the kite", Range(1, 4))
    fibre_usd_kg: float = _price(200.0, 90, 300, "The hose's fibre, made up")
    plastic_usd_kg: float = _price(30.0, 15, 80, "The hose's liner and jacket, made up")
    hose_life_years: float = _life(3.0, "the hose, unless creep ends it sooner", Range(1.5, 5))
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
    crew_usd_per_year: float = _price(12_000.0, 3000, 100_000, "One team of the crew, whatever its shift")
    liability_usd_per_year: float = _price(3000.0, 1000, 15_000, "Insurance against harm to others")
    upkeep_usd_m3: float = key(0.2, "Upkeep for each m3 of water, beside finance.upkeep_pct_per_year", ge=0, le=1e9)
    blower_usd_per_year: float = key(40.0, "Power for the blower and lights", ge=0, le=1e12)
    net_usd_m2: float = _price(31.0, 25, 60, "A Raschel net that stands on the ground, with its posts", "recalled")
    net_life_years: float = _life(10.0, "a net on the ground")
    net_upkeep_pct_per_year: float = key(5.0, "Yearly upkeep of a net on the ground", ge=0, le=1000)
    pipe_usd_m: float = _price(
        7.0, 2, 20, "Plastic pipe from the nets, laid, with its break-pressure tanks", "recalled"
    )
    pipe_life_years: float = _life(20.0, "that pipe", Range(10, 30))


@dataclass(frozen=True, kw_only=True)
class Quotes:
    """Practical hardware: your own price for an item of one plant. It replaces the estimate, and counts as certain."""

    envelope_usd: float | None = _quote("The balloon")
    mesh_usd: float | None = _quote("The rigged mesh and the kite, or a net on the ground")
    hose_usd: float | None = _quote("The hose")
    controls_usd: float | None = _quote("Controls and lights")
    winch_usd: float | None = _quote("The winch")
    mooring_usd: float | None = _quote("The mooring and the site")
    turbine_usd: float | None = _quote("The turbine and generator")
    pipe_usd: float | None = _quote("The pipe from nets on the ground to the users")
    tank_usd: float | None = _quote("Storage and treatment, for the whole fleet")
    gas_usd: float | None = _quote("One filling of gas")
    permit_usd: float | None = _quote("Getting the permit")
    permit_usd_per_year: float | None = _quote("Keeping the permit")
    crew_usd_per_year: float | None = _quote("One team of the crew")
    liability_usd_per_year: float | None = _quote("Insurance against harm to others")
    upkeep_usd_per_year: float | None = _quote("All upkeep")
    electricity_usd_per_year: float | None = _quote("Power for the winch")
    losses_usd_per_year: float | None = _quote("Insurance that replaces a plant that crashes")


#: The keys of `Costs` that each quote replaces. A quote that is not listed replaces the key of its own name.
QUOTED = {
    "envelope_usd": ("envelope_usd_m2",),
    "mesh_usd": ("mesh_usd_m2", "net_usd_m2"),
    "hose_usd": ("fibre_usd_kg", "plastic_usd_kg"),
    "pipe_usd": ("pipe_usd_m",),
    "tank_usd": ("tank_usd_m3", "basin_usd_m3", "treatment_usd"),
    "upkeep_usd_per_year": ("upkeep_usd_m3", "blower_usd_per_year", "net_upkeep_pct_per_year"),
    "gas_usd": ("hydrogen_usd_m3", "helium_usd_m3"),
}
