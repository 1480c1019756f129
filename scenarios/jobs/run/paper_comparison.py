"""Explains why water from practical hardware costs more than water from the paper's idealised hardware."""

from collections.abc import Sequence
from dataclasses import dataclass

import xarray as xr

import sim
from airhes_model import DesignError
from airhes_model.money import Money
from sim.settings import PRACTICAL_EFFECTS
from sim.simulation import Process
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


def on_paper(
    scenario: Scenario, record: xr.Dataset, policy: sim.Policy | None, processes: Sequence[Process]
) -> PaperHardwareRun | None:
    """The same scenario with the paper's hardware; None if the paper's rules cannot build it."""
    overrides = {"plant.hardware": "paper"}
    collector = scenario.plant.collector
    if isinstance(collector, str) and collector in STAND_INS:
        overrides["plant.collector"] = STAND_INS[collector]
    paper = scenario.changed(overrides)
    try:
        result = paper.simulate(record, policy=policy, processes=processes)
    except DesignError:
        return None
    return PaperHardwareRun(result.figures, money_of(paper, result))


def cost_bridge(
    paper: PaperHardwareRun | None, run: Figures, money: Money, bridge: dict[str, float], hours_per_year: float
) -> dict[str, float | None]:
    """Build the cost waterfall: the cost of a m3, in USD, after each step from the paper's plant to the practical one.

    The cost items are added first, one by one, at the paper's yield. The practical effects then lower the yield, one by
    one, at the full cost. A step that leaves no water has the cost None.
    """
    items = money.usd_per_year_by_item or {}
    flow = (paper.figures if paper else run).water_m3_per_h
    steps = {}  # The yearly cost and the mean flow after each step.
    if paper:
        steps["paper"] = paper.money.levelised_usd_per_year, flow
    yearly_usd = sum(usd for name, usd in items.items() if name in _PAPERS_ITEMS)
    steps["parts"] = yearly_usd, flow
    further_items = {name: usd for name, usd in items.items() if name not in _PAPERS_ITEMS}
    for name, usd in further_items.items():
        yearly_usd += usd
        steps["replacements" if name == "losses" else name] = yearly_usd, flow
    flows = {}
    # Processes, and policies that have one, act on the paper's water but only on the waterfall's last step.
    if paper and next(reversed(bridge), None) not in ("tank_full", "height_policy", "processes"):
        flows = {step: rate for step, rate in bridge.items() if step in PRACTICAL_EFFECTS}
    if flows and "crew_wait" in bridge:
        flows["crew_wait"] = bridge["crew_wait"]
    for step, rate in (flows or {"practical_water": run.water_m3_per_h}).items():
        steps[step] = money.levelised_usd_per_year, rate
    return {step: usd / (rate * hours_per_year) if rate else None for step, (usd, rate) in steps.items()}
