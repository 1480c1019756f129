"""Runs a scenario once, and gathers everything that its report shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import xarray as xr

import sim
from airhes_model.money import Money
from airhes_model.tank import Service
from sim.simulation import Process
from sim.summary import Figures

from ...definition.scenario import Scenario
from ..corrected_form import ClosedForms, closed_forms
from ..money import LongRun, long_run_of, money_of, service_of
from ..parts.margins import TetherMargin, is_flying_practical, tether_margin
from ..plant_figures import PlantFigures, plant_figures_of
from .findings import Finding, find
from .height import MissedCloud, missed_cloud
from .paper_comparison import PaperHardwareRun, cost_bridge, on_paper

#: Takes the name of a stage, and returns the callback that is told its progress, from 0 to 1.
Stages = Callable[[str], Callable[[float], None] | None]


@dataclass(frozen=True)
class Run:
    """The outcome of `assess`: a simulation with its loss waterfall, findings, supply and costs."""

    scenario: Scenario
    weather: xr.Dataset
    result: sim.Result
    #: The loss waterfall: the mean water flow or power that is left after each step.
    bridge: dict[str, float]
    findings: list[Finding]
    extras: PlantFigures
    supply: Service | None
    money: Money
    #: Whether these were passed in, in place of the scenario's own.
    has_other_weather: bool
    has_other_policy: bool
    #: For practical hardware only: the same plant built as in the paper, and the cost of a m3 after each step from
    #: that plant to this one.
    paper: PaperHardwareRun | None
    cost_bridge: dict[str, float | None]
    #: The user's own SimPy processes.
    processes: Sequence[Process] = ()

    @cached_property
    def missed_cloud(self) -> MissedCloud | None:
        return missed_cloud(self.scenario, self.weather)

    @cached_property
    def closed_forms(self) -> ClosedForms | None:
        is_own_climate = not self.has_other_weather and not self.scenario.weather.has_record
        return closed_forms(self.scenario, None if is_own_climate else self.weather)

    @cached_property
    def long_run(self) -> LongRun | None:
        return long_run_of(self.scenario, self.result, self.weather, self.processes)

    @cached_property
    def tether(self) -> TetherMargin | None:
        """For practical hardware that flies: the peak load on the tether, and its margin after splices and age."""
        has_flown = is_flying_practical(self.scenario) and self.figures.peak_tension_n
        return tether_margin(self.scenario, self.result) if has_flown else None

    @property
    def figures(self) -> Figures:
        return self.result.figures

    @property
    def closed_form_rate(self) -> float:
        """The closed form's mean yield, of all the plants."""
        return self.scenario.fleet.plants * self.scenario.built.rated_output

    @property
    def product(self) -> str:
        return self.scenario.built.product


def no_stages(_: str) -> None:
    """Report no progress."""
    return


def assess(
    scenario: Scenario,
    weather: xr.Dataset | None = None,
    *,
    policy: sim.Policy | None = None,
    stages: Stages = no_stages,
    processes: Sequence[Process] = (),
) -> Run:
    """Simulate a scenario and explain the result, as ``airhes run`` does.

    After the run itself, further runs switch on the physical effects one by one to build the loss waterfall (the
    "bridge"), and try changes against the largest losses and risks (the "findings"). Set ``report.bridge`` or
    ``report.findings`` to false to skip them.

    Parameters
    ----------
    scenario : Scenario
        The plant, its control and its site.
    weather : xarray.Dataset, optional
        Weather to use in place of the scenario's own.
    policy : sim.Policy, optional
        A control policy to use in place of the scenario's own.
    stages : callable, optional
        For progress bars. It is called with the name of each stage, and returns None or a function that takes the share
        of that stage that is done.
    processes : list of generator functions, optional
        SimPy processes of your own, as for `Scenario.simulate`. They are the last step of the loss waterfall, and are
        started anew in each run that tries a change.

    Returns
    -------
    Assessment
        The simulation's result, the summary that ``--json`` prints, and the report.

    Raises
    ------
    ScenarioError
        If the weather does not suit the plant.
    """
    product = scenario.simulation(policy).plant.product
    loaded = scenario.load_weather(stages("Reading the weather")) if weather is None else weather
    record = scenario.usable(loaded)
    result = scenario.simulate(record, policy=policy, progress=stages("Simulating"), processes=processes)

    bridge = {}
    if scenario.report.bridge:
        steps = scenario.bridge(record, policy=policy, progress=stages("Building the bridge"))
        bridge = {step["step"]: step[product] for step in steps}
        if processes:
            bridge["processes"] = result.figures.rate(product)

    findings = []
    if scenario.report.findings:
        findings = find(scenario, record, policy, result, bridge, stages("Trying changes"), processes)

    money = money_of(scenario, result)
    paper = None
    cost_steps = {}
    if scenario.is_practical:
        paper = on_paper(scenario, record, policy, processes)
        cost_steps = cost_bridge(paper, result.figures, money, bridge, scenario.prices.hours_per_year)

    return Run(
        scenario=scenario,
        weather=record,
        result=result,
        bridge=bridge,
        findings=findings,
        extras=plant_figures_of(scenario, result, record),
        supply=service_of(scenario, result, record, processes),
        money=money,
        has_other_weather=weather is not None,
        has_other_policy=policy is not None,
        paper=paper,
        cost_bridge=cost_steps,
        processes=processes,
    )
