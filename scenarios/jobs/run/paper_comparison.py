"""A practical plant beside the same plant with the paper's hardware, and each dollar between the two."""

from dataclasses import dataclass

import xarray as xr

import sim
from airhes_model import DesignError
from airhes_model.money import Money
from sim.settings import PRACTICAL_EFFECTS
from sim.summary import Figures

from ...definition.hardware import STAND_INS
from ...definition.scenario import Scenario
from ..money import money_of

#: The items that the paper prices too. Each other one is a step of its own.
_PAPERS_ITEMS = ("envelope", "mesh", "hose", "turbine", "gas", "upkeep", "electricity")


@dataclass(frozen=True)
class PaperHardwareRun:
    figures: Figures
    money: Money


def on_paper(scenario: Scenario, record: xr.Dataset, policy: sim.Policy | None) -> PaperHardwareRun | None:
    """The same scenario with the paper's hardware; None if the paper's rules cannot build it."""
    collector = scenario.plant.collector
    stand_in = (
        {"plant.collector": STAND_INS[collector]} if isinstance(collector, str) and collector in STAND_INS else {}
    )
    paper = scenario.changed({"plant.hardware": "paper"} | stand_in)
    try:
        result = paper.simulate(record, policy=policy)
    except DesignError:
        return None
    return PaperHardwareRun(result.figures, money_of(paper, result))


def cost_bridge(
    paper: PaperHardwareRun | None, run: Figures, money: Money, bridge: dict[str, float], hours_per_year: float
) -> dict[str, float | None]:
    """The cost of a m3 after each step: first each item at the paper's water, then each effect that takes water."""
    items = money.usd_per_year_by_item or {}
    flow = (paper.figures if paper else run).water_m3_per_h
    steps = {"paper": (paper.money.levelised_usd_per_year, flow)} if paper else {}
    yearly_usd = sum(usd for name, usd in items.items() if name in _PAPERS_ITEMS)
    steps["parts"] = yearly_usd, flow
    for name in (name for name in items if name not in _PAPERS_ITEMS):
        yearly_usd += items[name]
        steps["replacements" if name == "losses" else name] = yearly_usd, flow
    flows = {step: rate for step, rate in bridge.items() if paper and step in PRACTICAL_EFFECTS}
    for step, rate in (flows or {"practical_water": run.water_m3_per_h}).items():
        steps[step] = money.levelised_usd_per_year, rate
    return {step: usd / (rate * hours_per_year) if rate else None for step, (usd, rate) in steps.items()}
