"""What a study says of a calibrated scenario: the ranges that its fit replaces, and where the fit may not hold."""

from collections.abc import Iterable

import xarray as xr

from airhes_base.messages import Message, Proposal

from ..definition.calibration import MESH_CATCH, absorbed_estimates, estimates_in, fit_of
from ..definition.scenario import Scenario
from .wording import number

#: Beyond this ratio of heights, a plant meets other cloud than the one that it was fitted in.
_OTHER_HEIGHT = 1.25


def fit_assumptions(scenario: Scenario, record: xr.Dataset | None) -> list[str]:
    """Say which uncertainty ranges are not sampled, because the calibration already includes their error."""
    fit = fit_of(scenario, scenario.given)
    absorbed = _absorbed(scenario, record)
    if not fit or not absorbed:
        return []
    text = f"The fit of {' and '.join(fit.keys)} to a log has absorbed the ranges of {', '.join(absorbed)}."
    if "estimate.shear_exponent" in absorbed:
        text += " So the loads leave out the error of the estimated wind."
    if fit.estimates is None and any(key.startswith("estimate.") for key in absorbed):
        text += " The file does not tell whether that log measured the cloud water. If it did, calibrate again."
    return [text]


def fit_warnings(scenario: Scenario, record: xr.Dataset | None, drawn: Iterable[str]) -> list[str]:
    """Where the scenario, its weather or the keys that are `drawn` are not those for which the fit holds."""
    fit = fit_of(scenario, scenario.given)
    if not fit:
        return []
    absorbed = _absorbed(scenario, record)
    holds_estimates = any(key.startswith("estimate.") for key in absorbed)
    is_estimated = record is not None and any(estimates_in(record))
    notes = []
    if not holds_estimates and (fit.estimates or (fit.estimates is None and is_estimated and fit.source)):
        outcome = (
            "This weather's estimates are drawn on top" if is_estimated else "The range here leaves that error out"
        )
        notes.append(
            f"The catch was fitted on other weather ({fit.source or 'unnamed'}), and holds the error of its estimates. "
            f"{outcome}. Calibrate on the weather that you study."
        )
    height_m = scenario.working_height_m
    if holds_estimates and fit.height_m and not 1 / _OTHER_HEIGHT <= height_m / fit.height_m <= _OTHER_HEIGHT:
        notes.append(
            f"The catch was fitted at {number(fit.height_m)} m, and this plant works at {number(height_m)} m. The "
            "estimated cloud may be off by another factor there, which the range leaves out."
        )
    if fit.collector and fit.collector != scenario.plant.collector:
        notes.append(f"The catch was fitted with {fit.collector}. The range leaves out how another mesh may differ.")
    return notes + [
        Message(
            f"The fit has absorbed {key}, so its own range counts it twice. Add ",
            Proposal({f"uncertainty.ranges.{key}": "none"}),
            ".",
        )
        for key in drawn
        if key in absorbed
    ]


def _absorbed(scenario: Scenario, record: xr.Dataset | None) -> list[str]:
    fit = fit_of(scenario, scenario.given)
    if not fit:
        return []
    keys = list(MESH_CATCH) if scenario.kind.has_real_parts else []
    if record is not None:
        estimates = absorbed_estimates(fit, scenario, record, scenario.weather.has_record)
        keys += estimates.wind + estimates.water
    return [key for key in keys if key not in fit.keys]
