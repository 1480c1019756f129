"""A run with its bridge, findings, supply and money."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import xarray as xr

import sim
from airhes_model.money import Money
from airhes_model.tank import Service
from sim.summary import Figures

from ...definition.scenario import Scenario
from ..money import LongRun, long_run_of, money_of, service_of
from ..plant_figures import PlantFigures, plant_figures_of
from .findings import Finding, find
from .height import MissedCloud, missed_cloud
from .paper_comparison import PaperHardwareRun, cost_bridge, on_paper

#: Given the name of a stage, gives what to tell the share of it that is done.
Stages = Callable[[str], Callable[[float], None] | None]


@dataclass(frozen=True)
class Run:
    scenario: Scenario
    weather: xr.Dataset
    result: sim.Result
    #: The mean of the product after each step.
    bridge: dict[str, float]
    findings: list[Finding]
    extras: PlantFigures
    supply: Service | None
    money: Money
    #: Whether these were passed in, in place of the scenario's own.
    has_other_weather: bool
    has_other_policy: bool
    #: Of practical hardware: the same plant with the paper's, and the cost of a m3 after each step from there.
    paper: PaperHardwareRun | None
    cost_bridge: dict[str, float | None]

    @cached_property
    def missed_cloud(self) -> MissedCloud | None:
        return missed_cloud(self.scenario, self.weather)

    @cached_property
    def long_run(self) -> LongRun | None:
        return long_run_of(self.scenario, self.result, self.weather)

    @property
    def figures(self) -> Figures:
        return self.result.figures

    @property
    def product(self) -> str:
        return self.scenario.built.product


def no_stages(_: str) -> None:
    return None


def assess(
    scenario: Scenario,
    weather: xr.Dataset | None = None,
    *,
    policy: sim.Policy | None = None,
    stages: Stages = no_stages,
) -> Run:
    """Run a scenario and explain the result. `report.bridge` and `report.findings` switch off the further runs."""
    product = scenario.simulation(policy).plant.product
    record = scenario.usable(scenario.load_weather(stages("Reading the weather")) if weather is None else weather)
    result = scenario.simulate(record, policy=policy, progress=stages("Simulating"))
    bridge = {}
    findings = []
    if scenario.report.bridge:
        steps = scenario.bridge(record, policy=policy, progress=stages("Building the bridge"))
        bridge = {step["step"]: step[product] for step in steps}
    if scenario.report.findings:
        findings = find(scenario, record, policy, result, bridge, stages("Trying changes"))
    extras = plant_figures_of(scenario, result, record)
    money = money_of(scenario, result)
    paper = None
    costs = {}
    if scenario.is_practical:
        paper = on_paper(scenario, record, policy)
        costs = cost_bridge(paper, result.figures, money, bridge, scenario.prices.hours_per_year)
    supply = service_of(scenario, result)
    is_passed = (weather is not None, policy is not None)
    return Run(scenario, record, result, bridge, findings, extras, supply, money, *is_passed, paper, costs)
