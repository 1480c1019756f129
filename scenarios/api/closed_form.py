"""The library's corrected closed form."""

import xarray as xr

from airhes_base.arguments import checked

from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.corrected_form import corrected_in, has_corrected_form


@checked(ScenarioError)
def corrected_water_m3_per_h(scenario: Scenario, weather: xr.Dataset | None = None) -> float:
    """Compute one plant's mean yield by the corrected closed form, with no simulation.

    This is the paper's integral with the wind's real shape, its correlation with the cloud, the relaunch rule, the
    winch, the hose's limit, sag and outages, as far as those effects are on. It is for the threshold policy, and leaves
    out crashes, the water that wets the mesh, the wait after frost and any wait for the crew.

    Parameters
    ----------
    scenario
        A plant whose product is water.
    weather
        A record, to which a climate is fitted. By default, the scenario's own weather.

    Returns
    -------
    float
        The mean flow in m3/h.

    Raises
    ------
    ScenarioError
        If the plant has no corrected closed form.
    weather.WeatherError
        If no climate can be fitted to the record.

    Examples
    --------
    >>> gusty = airhes.load("pilot-sized", {"weather.weibull_shape": 1.5})
    >>> litres_per_day = 24_000 * airhes.corrected_water_m3_per_h(gusty)
    """
    if not has_corrected_form(scenario):
        raise ScenarioError(
            "the corrected closed form is for a plant whose product is water, and that meets every wind. "
            "Simulate this one."
        )
    if weather is not None or scenario.weather.has_record:
        weather = scenario.usable(weather)
    return corrected_in(scenario, weather).corrected_m3_per_h
