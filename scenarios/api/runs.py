"""The library's functions for one plant at one site, and the check of the model itself."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import xarray as xr

import sim
from airhes_base.arguments import checked
from sim.simulation import Process
from sim.twin import LogSource

from ..compute.json_data import Json
from ..compute.runner import Compute
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.plan.plan import plan as plan_job
from ..jobs.run.assess import Stages, assess as assess_job, no_stages
from ..jobs.validate import validate as validate_job
from ..results import Assessment, Study, assessment_of, study_of
from ..views import plan as plan_view, validate as validate_view


@checked(ScenarioError)
def assess(
    scenario: Scenario,
    weather: xr.Dataset | None = None,
    *,
    policy: sim.Policy | None = None,
    stages: Stages = no_stages,
    processes: Sequence[Process] = (),
) -> Assessment:
    """Simulate a scenario and explain the result, as `airhes run` does.

    The loss waterfall (the bridge) and the suggested changes each cost further runs. The keys `report.bridge` and
    `report.findings` switch them off. For the simulation alone, use `Scenario.simulate`.

    Parameters
    ----------
    scenario
        The plant, its control and its assumptions, as `load` gives.
    weather
        A record as `weather.read` gives. By default, the scenario's own weather.
    policy
        A control policy object, to use in place of `control.policy`.
    stages
        For a progress display. It is called with the name of each stage as that starts, and gives None or a function
        that is then told the share of the stage that is done, from 0 to 1.
    processes
        SimPy processes of your own, as for `Scenario.simulate`. They are the last step of the loss waterfall, and are
        started anew in each run that tries a change.

    Returns
    -------
    Assessment
        The yield, the costs, the time series and the report.

    Raises
    ------
    ScenarioError
        If the keys contradict each other, or the weather does not reach the plant's height.
    weather.WeatherError
        If the weather cannot be read.

    Examples
    --------
    >>> assessment = airhes.assess(airhes.load("pilot-sized", {"weather.years": 1}))
    >>> water_m3 = assessment.summary["water_m3"]
    >>> figure = assessment.plot("yield")
    """
    return assessment_of(assess_job(scenario, weather, policy=policy, stages=stages, processes=processes))


@checked(ScenarioError)
def plan(
    scenario: Scenario,
    weather: xr.Dataset | None = None,
    *,
    demand: float | None = None,
    hill: float | None = None,
    budget: float | None = None,
    measured: LogSource | None = None,
    compute: Compute | None = None,
) -> Study:
    """Design the cheapest practical plant for a demand, and compare it with fog nets, a truck and desalination.

    Parameters
    ----------
    scenario
        The site and the prices. Its `[plan]` table limits the search.
    weather
        A record as `weather.read` gives. By default, the scenario's own weather.
    demand
        The water that is needed, in m3 a day. It replaces `supply.demand_m3_per_day`.
    hill
        The height above the site of a hill on which nets could stand, in m. It replaces `alternatives.hill_m`.
    budget
        The money to build with, in USD at the default prices. The plan then designs the balloon that serves the
        greatest demand for it, with the margins that `parts` asks for, and compares the others at that demand.
    measured
        The log of a fog collector where the nets would stand. The nets are then those that `nets` designs from it.
    compute
        Where the cases run. By default, on this machine's cores.

    Returns
    -------
    Study
        The cost of water from each option, with its uncertainty range. Its `scenario` is the design that flies.

    Raises
    ------
    ScenarioError
        If neither a demand nor a budget is given, or the scenario is of a kind of plant that cannot be planned.

    Examples
    --------
    >>> study = airhes.plan(airhes.load("practical-pilot"), demand=2, hill=600)
    >>> folder = study.save("plan")
    """
    outcome = plan_job(scenario, weather, demand=demand, hill=hill, budget=budget, measured=measured, compute=compute)
    study = study_of(outcome, plan_view, headline=plan_view.headline(outcome))
    return replace(study, nets_scenario=outcome.nets_scenario)


@checked(ScenarioError)
def validate(
    overrides: Mapping[str, object] | None = None,
    *,
    years: int = 100,
    seeds: int = 5,
    progress: Callable[[float], None] | None = None,
) -> Json:
    """Check the model against the published designs, and the simulator against the closed form.

    Parameters
    ----------
    overrides
        Values by `table.key`, applied to each preset that has the key. They show what a change would break.
    years
        The length of each simulation, in years.
    seeds
        The number of independent draws of weather for each simulation.
    progress
        Is told the share that is done, from 0 to 1.

    Returns
    -------
    dict
        Every check with its figures, as `airhes validate --json` prints. `passed` is true if all of them hold.

    Raises
    ------
    ScenarioError
        If `years` or `seeds` is less than 1, or an override is not valid.

    Examples
    --------
    >>> checks = airhes.validate(years=10, seeds=2)
    >>> all_hold = checks["passed"]
    """
    return validate_view.summary(validate_job(overrides, years=years, seeds=seeds, progress=progress))
