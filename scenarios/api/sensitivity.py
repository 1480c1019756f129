"""The library's function that ranks a scenario's inputs by their share of the variance."""

import xarray as xr

from airhes_base.arguments import checked

from ..compute.runner import Compute
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.sensitivity.sensitivity import sensitivity as sensitivity_job
from ..results import Study, study_of
from ..views import sensitivity as sensitivity_view


@checked(ScenarioError)
def sensitivity(
    scenario: Scenario, weather: xr.Dataset | None = None, *, samples: int = 256, compute: Compute | None = None
) -> Study:
    """Find which inputs matter most to the yield and to its cost, by first-order and total Sobol indices.

    It varies every input that has an uncertainty range, and the climate: the cloud's water and cover, the mean wind and
    its Weibull shape. The plant keeps its sizes, and crashes count at their expected rate.

    Parameters
    ----------
    scenario
        The plant and its site. Its `[uncertainty]` table adds ranges, or replaces the default ones.
    weather
        A record as `weather.read` gives. By default, the scenario's own weather. On a record, the climate's inputs are
        factors.
    samples
        A power of two. Each sample simulates a year once for each input that is not a price, and three times more.
        Four times the samples halve the intervals.
    compute
        Where the cases run. By default, on this machine's cores.

    Returns
    -------
    Study
        Its `dataset` has `first` and `total` with their 95 % intervals, on `figure` and `key`. Its plot is `indices`.

    Raises
    ------
    ScenarioError
        If `samples` is no power of two, a range is not valid, or every sample fails.

    Examples
    --------
    >>> study = airhes.sensitivity(airhes.load("pilot-sized"), samples=32)
    >>> most = study.summary["indices"]["water_m3_per_h"][0]
    >>> figure = study.plot("indices")
    """
    outcome = sensitivity_job(scenario, samples, weather, compute=compute)
    return study_of(outcome, sensitivity_view, names_hardware=True)
