"""The library's function for fog nets on the ground."""

import xarray as xr

from airhes_base.arguments import checked
from sim.twin import LogSource

from ..definition.loading import load
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.nets.nets import nets as nets_job
from ..jobs.nets.plant import PRESET
from ..results import Study, study_of
from ..views import nets as nets_view


@checked(ScenarioError)
def nets(
    scenario: Scenario | None = None,
    weather: xr.Dataset | None = None,
    *,
    measured: LogSource | None = None,
    demand: float | None = None,
    people: float | None = None,
    hill: float | None = None,
) -> Study:
    """Find a site's long-term yield of fog, and size nets and a tank for a demand, as `airhes nets` does.

    A collector's readings give the amount of water. The weather says how usual their season was, by
    measure-correlate-predict. Either may be left out, at the price of a less certain answer.

    Parameters
    ----------
    scenario
        One net, its prices and its weather; by default the preset `fog-net`. `[telemetry]` says how the log is written,
        and `[nets]` and `[supply]` steer the design. Of another plant, only the site and the prices are used.
    weather
        A record as `weather.read` gives. By default the scenario's own; but simulated weather is no reference.
    measured
        The collector's log: files, or a DataFrame. It needs a time and a catch with its unit, as `catch (L/m2)`.
    demand
        Water to deliver, in m3 a day. By default `supply.demand_m3_per_day`. With none, only the yield is found.
    people
        In place of `demand`: how many people are to get `nets.litres_per_person_day` each.
    hill
        The nets' height above the weather's ground, in m. By default `weather.hill_m`.

    Returns
    -------
    Study
        Its `scenario` is all the nets with their tank, ready to run. Its `dataset` has the long series by day. Its
        plots are `months`, `readings`, `rose` and `tank`, as far as the data allow.

    Raises
    ------
    ScenarioError
        If both `demand` and `people` are given, or the scenario's plant collects no water.
    weather.WeatherError
        If the log or the weather cannot be read.

    Examples
    --------
    >>> study = airhes.nets(airhes.load("fog-net"), people=100)
    >>> study.summary["net_area_m2"]
    40.0
    """
    outcome = nets_job(scenario or load(PRESET), weather, measured=measured, demand=demand, people=people, hill=hill)
    return study_of(outcome, nets_view, headline=nets_view.headline(outcome))
