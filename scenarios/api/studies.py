"""The library's functions that run a scenario many times: over policies, years, values of keys, designs or places."""

from collections.abc import Iterable, Mapping

import xarray as xr

import sim
from airhes_base.arguments import checked

from ..compute.runner import Compute
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.compare import compare as compare_job
from ..jobs.ensemble import ensemble as ensemble_job
from ..jobs.map import site_map as site_map_job
from ..jobs.search.optimize import optimize as optimize_job
from ..jobs.sweep import sweep as sweep_job
from ..results import Study, study_of
from ..views import (
    compare as compare_view,
    ensemble as ensemble_view,
    map as map_view,
    search as search_view,
    sweep as sweep_view,
)

#: A policy's name, a policy object, or the overrides of keys that make a policy.
PolicyChoice = str | Mapping[str, object] | sim.Policy


@checked(ScenarioError)
def compare(
    scenario: Scenario,
    policies: Iterable[str | sim.Policy] | Mapping[str, PolicyChoice] | str | sim.Policy | None = None,
    weather: xr.Dataset | None = None,
    *,
    resize: bool = False,
    compute: Compute | None = None,
) -> Study:
    """Compare control policies on the same weather and the same failures.

    Parameters
    ----------
    scenario
        The plant and its site.
    policies
        A list of policy names and policy objects. Or a dict under labels of your own, whose values may also be
        overrides such as `{"control.vd_m_s": 15}`. By default, each standard policy that the plant can follow.
    weather
        A record as `weather.read` gives. By default, the scenario's own weather.
    resize
        Size the hardware anew for each policy. By default, all fly the scenario's hardware.
    compute
        Where the cases run. By default, on this machine's cores.

    Returns
    -------
    Study
        The yield, loads and cost of each policy, and the differences between them.

    Raises
    ------
    ScenarioError
        If a policy is unknown, changes the weather, or changes the hardware without `resize`.

    Examples
    --------
    >>> scenario = airhes.load("pilot-sized", {"weather.years": 1})
    >>> study = airhes.compare(scenario, {"reefing": "reefing", "early cut-out": {"control.vd_m_s": 15}})
    >>> table = study.to_frame()
    """
    outcome = compare_job(scenario, policies, weather, resize=resize, compute=compute)
    return study_of(outcome, compare_view, names_hardware=True)


@checked(ScenarioError)
def ensemble(
    scenario: Scenario,
    members: int = 100,
    weather: xr.Dataset | None = None,
    *,
    weather_only: bool = False,
    uncertain: Mapping[str, object] | None = None,
    compute: Compute | None = None,
) -> Study:
    """Find the spread of a year's yield and cost, and its causes, by Monte Carlo simulation.

    Each member runs for one year, with its own weather and its own draw of the uncertain inputs.

    Parameters
    ----------
    scenario
        The plant and its site. Its `[uncertainty]` table gives the ranges of inputs.
    members
        The number of members.
    weather
        A record as `weather.read` gives. By default, the scenario's own weather.
    weather_only
        Take every input as certain, so that the spread is that from year to year.
    uncertain
        Further 95 % ranges, as `{"table.key": (low, high)}`.
    compute
        Where the cases run. By default, on this machine's cores.

    Returns
    -------
    Study
        The figures of each member, their percentiles, and each cause's share of the variance.

    Raises
    ------
    ScenarioError
        If a range is not valid, or both `uncertain` and `weather_only` are given.

    Examples
    --------
    >>> study = airhes.ensemble(airhes.load("pilot-sized"), 20, uncertain={"plant.drag_factor": (0.8, 1.2)})
    >>> figure = study.plot("spread")
    """
    outcome = ensemble_job(scenario, members, weather, weather_only=weather_only, uncertain=uncertain, compute=compute)
    return study_of(outcome, ensemble_view, names_hardware=True)


@checked(ScenarioError)
def sweep(
    scenario: Scenario,
    grid: Mapping[str, Iterable[object]] | str,
    weather: xr.Dataset | None = None,
    *,
    seeds: int | None = None,
    show: str | None = None,
    compute: Compute | None = None,
) -> Study:
    """Run every combination of the values of some keys.

    Parameters
    ----------
    scenario
        The scenario in which the keys are varied.
    grid
        The values of each key, as `{"table.key": [...]}`. Or the name of a ready sweep: `weibull-shape`,
        `persistence`, `correlation`, `relaunch-delay` or `record-length`.
    weather
        A record as `weather.read` gives. By default, the scenario's own weather.
    seeds
        The number of draws of weather and failures at each point. By default 1, or the ready sweep's own number.
    show
        The figure to lead with and to plot, such as `water_cost_usd_m3`. By default, the plant's yield.
    compute
        Where the cases run. By default, on this machine's cores.

    Returns
    -------
    Study
        Its `dataset` has a dimension for each key.

    Raises
    ------
    ScenarioError
        If a key or the figure is unknown, or every case fails.

    Examples
    --------
    >>> study = airhes.sweep(airhes.load("pilot-sized"), {"plant.area_m2": [100, 200]})
    >>> study.dataset["water_m3_per_h"].size
    2
    """
    outcome = sweep_job(scenario, grid, weather, seeds=seeds, show=show, compute=compute)
    return study_of(outcome, sweep_view, names_hardware=True)


@checked(ScenarioError)
def optimize(
    scenario: Scenario, weather: xr.Dataset | None = None, *, simulate: bool = False, compute: Compute | None = None
) -> Study:
    """Search for the best design.

    Parameters
    ----------
    scenario
        The starting design. Its `[optimize]` table gives the objective, the constraints and the bounds.
    weather
        The record for a search with `simulate`. By default, the scenario's own weather.
    simulate
        Judge each design by a simulation with every effect. By default the closed form judges, which is much quicker.
    compute
        Where the cases run. By default, on this machine's cores.

    Returns
    -------
    Study
        Its `scenario` is the best design found.

    Raises
    ------
    ScenarioError
        If no design within the bounds can be built, or none meets the constraints.

    Examples
    --------
    >>> scenario = airhes.load("pilot-sized", {"optimize.fix": ["plant.collector", "control.angle"]})
    >>> best = airhes.optimize(scenario).scenario
    """
    outcome = optimize_job(scenario, weather, simulate=simulate, compute=compute)
    return study_of(outcome, search_view, names_hardware=True)


@checked(ScenarioError)
def site_map(scenario: Scenario, *, compute: Compute | None = None) -> Study:
    """Run a scenario at each cell of gridded weather, with heights counted from that cell's own ground.

    Parameters
    ----------
    scenario
        The plant. Its `weather.files` name the gridded weather, such as ERA5 on pressure levels.
    compute
        Where the cases run. By default, on this machine's cores.

    Returns
    -------
    Study
        Its `dataset` has the figures of each cell.

    Raises
    ------
    ScenarioError
        If the scenario names no weather files, or every cell fails.

    Examples
    --------
    >>> study = airhes.site_map(airhes.load("pilot-sized", {"weather.files": "era5-*.nc"}))
    >>> figure = study.plot("water_m3_per_h")
    """
    return study_of(site_map_job(scenario, compute=compute), map_view, names_hardware=True)
