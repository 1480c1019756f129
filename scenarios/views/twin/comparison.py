"""What `twin calibrate` and `twin monitor` share, as both set the model beside a plant's log."""

import numpy as np
import pandas as pd
import xarray as xr

from sim.twin import Telemetry

from ...compute.json_data import Json
from ...definition.scenario import Scenario
from ...jobs.outcome import Outcome
from ..study import common_summary

_FOLLOWING = (
    "The model follows the log's mode and height where it has them, and else the policy. It has no random outages, "
    "and its gas stands at the mean between two top-ups."
)
_FOLLOWING_NETS = "The model follows the log's mode where it has one. It has no random outages."
_WATER_FORMS = {
    "rate": "a rate",
    "volume": "the volume in each interval",
    "meter": "a running meter",
    "can": "all that gathered since the reading before",
}


def water_form_note(water_is: str, stamps: str) -> str:
    """Say what a log's water and times were taken to be."""
    note = f"The water is taken as {_WATER_FORMS[water_is]} (telemetry.water_is)."
    if water_is in ("meter", "can"):
        return note
    return f"{note} A row's time is its interval's {stamps} (telemetry.stamps)."


def log_summary(outcome: Outcome, under: Scenario, log: Telemetry, method: list[str], warnings: list[str]) -> Json:
    if outcome.weather is not None and outcome.weather.attrs.get("simulated"):
        warnings = [*warnings, "The weather is simulated, so this holds only for a log simulated in the same weather."]
    following = _FOLLOWING_NETS if under.is_net else _FOLLOWING
    method = [*method, following, *log.assumptions, water_form_note(log.water_is, log.stamps)]
    warnings = warnings + crew_warnings(under)
    followed = under.changed({"effects.outages": False})
    return {"telemetry": log.source} | common_summary(outcome, method, log.warnings + warnings, followed)


def crew_warnings(scenario: Scenario) -> list[str]:
    if not scenario.crew.is_limited:
        return []
    return ["[crew] does not act on the twin, which takes a team to be at hand at any hour."]


def by_day(dataset: xr.Dataset, names: list[str]) -> pd.DataFrame:
    """Means over the hours for which the first name is known, and those `hours`. A day with none is NaN."""
    table = dataset[[*names, "hours"]].to_dataframe().dropna()
    sums = table[names].mul(table["hours"], axis=0).assign(hours=table["hours"]).resample("D").sum()
    means = sums[names].div(sums["hours"].replace(0, np.nan), axis=0).assign(hours=sums["hours"])
    return means.set_axis(means.index + pd.Timedelta(hours=12))
