"""The library's function that plans a test campaign, and follows one that is under way."""

import xarray as xr

from airhes_base.arguments import checked
from sim.twin import LogSource

from ..compute.runner import Compute
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.campaign.campaign import campaign as campaign_job
from ..results import Study, study_of
from ..views import campaign as campaign_view


@checked(ScenarioError)
def campaign(
    scenario: Scenario,
    within: float = 30,
    weather: xr.Dataset | None = None,
    *,
    telemetry: LogSource | None = None,
    members: int | None = None,
    compute: Compute | None = None,
) -> Study:
    """Find in which month to start a test, and how long to measure until the long-term yield is known.

    Campaigns are simulated over years of weather and over the inputs' ranges. Each knows only its own water and the
    climate's seasonal shape.

    Parameters
    ----------
    scenario
        The plant, or a collector on the ground, and its site. Of a fleet, one plant is tested.
    within
        The error of the long-term yield that 8 campaigns in 10 must stay within. [%]
    weather
        A record as `weather.read` gives. By default, the scenario's own weather. To a record of under eight years, a
        climate is fitted.
    telemetry
        The log of a campaign that is under way: a path, a glob, a list of paths, a DataFrame or a Dataset. The study
        then says what is known so far, and whether to go on.
    members
        The number of simulated plants. By default 100, or fewer where each takes long: on a long record, in short time
        steps, or under a policy that reacts.
    compute
        Where the cases run. By default, on this machine's cores.

    Returns
    -------
    Study
        The month and the days, the cost, the chance of a crash and the stop rule. Its `headline` says what to do, and
        its `dataset` has the figures of each day. Its plots are `error`, `stop_rule` and `months`.

    Raises
    ------
    ScenarioError
        If `within` is not above 0, the plant gives no water, or the log has no water in a known unit.

    Examples
    --------
    >>> study = airhes.campaign(airhes.load("practical-pilot"), within=20)
    >>> figure = study.plot("error")
    """
    outcome = campaign_job(scenario, within, weather, telemetry=telemetry, members=members, compute=compute)
    is_costed = outcome.progress is None
    return study_of(outcome, campaign_view, headline=campaign_view.headline(outcome), names_hardware=is_costed)
