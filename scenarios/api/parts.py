"""The library's function for the parts sheet."""

from dataclasses import replace
from functools import partial

import xarray as xr

from airhes_base.arguments import checked

from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.parts.sheet import parts as parts_job
from ..results import Study, study_of
from ..views import parts as parts_view


@checked(ScenarioError)
def parts(scenario: Scenario, weather: xr.Dataset | None = None, *, budget: float | None = None) -> Study:
    """Draw up the sheet for suppliers and the aviation authority: parts, margins, masses, costs and airspace.

    Parameters
    ----------
    scenario
        A flying plant of practical hardware. For a fleet, the sheet is that of one plant.
    weather
        A record as `weather.read` gives. By default, the scenario's own weather.
    budget
        The money at hand for one plant, in USD. The sheet then gives the chance that the cost exceeds it.

    Returns
    -------
    Study
        Its `headline` names each margin that is too small, and its dataset has a row for each part. `save` writes the
        printable sheet as `report.html`, and the spreadsheet as `parts.xlsx`.

    Raises
    ------
    ScenarioError
        If the plant stands on the ground or has the paper's hardware, or the budget is not above 0.

    Examples
    --------
    >>> sheet = airhes.parts(airhes.load("practical-pilot", {"weather.years": 1}), budget=150_000)
    >>> margins = sheet.to_frame().set_index("part")["margin"]
    >>> figure = sheet.plot("airspace")
    """
    sheet = parts_job(scenario, weather, budget=budget)
    study = study_of(sheet, parts_view, headline=parts_view.headline(sheet))
    return replace(study, _files={parts_view.WORKBOOK: partial(parts_view.workbook, sheet)})
