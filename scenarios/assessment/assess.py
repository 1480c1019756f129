"""All that `airhes run` does: the run, its bridge, findings, supply and money, and the folder of results."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

import sim
import weather as weather_package
from sim.plants.interface import RATES

from ..files.folder import write_folder
from ..scenario import Scenario
from .findings import find
from .money import money_figures
from .supply import supply_figures

#: Given the name of a stage, gives what to tell the share of it that is done.
Stages = Callable[[str], Callable[[float], None] | None]

RUN_FILES = ["series.nc", "series.csv", "events.csv", "scenario.toml", "report.html"]


@dataclass(frozen=True)
class Assessment:
    scenario: Scenario
    weather: xr.Dataset
    result: sim.Result
    #: The run's summary, with `bridge`, `findings`, `supply`, `money`, the totals by period and the assumptions.
    summary: dict[str, Any]

    def save(self, folder: str | Path) -> Path:
        """Write the summary, series, events, scenario and report."""
        from ..report.run_page import run_page

        series = self.result.series
        if not self.scenario.kind.collects_water:
            series = series.drop_vars([*(name for name in RATES if name != "power_kw"), "lwc_g_m3", "ice_kg"])
        contents = [
            series,
            series.to_dataframe().reset_index(),
            self.result.events,
            self.scenario.to_toml(),
            run_page(self).html(),
        ]
        return write_folder(folder, "run", self.summary, dict(zip(RUN_FILES, contents, strict=True)))


def no_stages(_: str) -> None:
    return None


def assess(
    scenario: Scenario,
    weather: xr.Dataset | None = None,
    *,
    policy: sim.Policy | None = None,
    stages: Stages = no_stages,
) -> Assessment:
    """Run a scenario and explain the result. `report.bridge` and `report.findings` switch off the further runs."""
    simulation = scenario.simulation(policy)
    record = scenario.usable(scenario.load_weather(stages("Reading the weather")) if weather is None else weather)
    result = scenario.simulate(record, policy=policy, progress=stages("Simulating"))
    summary = result.summary
    bridge = (
        scenario.bridge(record, policy=policy, progress=stages("Building the bridge")) if scenario.report.bridge else []
    )
    findings = []
    if scenario.report.findings:
        findings = find(
            scenario,
            record,
            summary,
            bridge,
            lambda other, part: other.simulate(part, policy=policy).summary,
            stages("Trying changes"),
        )
    notes = [getattr(simulation.policy, "note", "")]
    if policy is not None:
        notes.append(
            f"The policy was passed in as a {type(policy).__name__} object, which the scenario file does not hold."
        )
    warnings = weather_package.warnings(record) + scenario.kind.run_warnings(scenario, result)
    if scenario.weather.files and (unused := {"years", "seed", "step_h"} & scenario.given["weather"].keys() - {"seed"}):
        warnings.append(
            f"weather.{min(unused)} is for simulated weather. "
            "To use a part of the files, set weather.start and weather.end."
        )
    if (
        weather is None
        and not scenario.weather.files
        and "sun_elevation_deg" not in record
        and scenario.weather.latitude_deg is not None
    ):
        warnings.append("The place is not used: simulated weather knows nothing of it. Add its weather with --weather.")
    return Assessment(
        scenario,
        record,
        result,
        {
            "scenario": scenario.name,
            "weather_source": record.attrs.get("source"),
            **summary,
            f"closed_form_{scenario.built.product}": scenario.built.rated_output,
            "bridge": bridge,
            "findings": findings,
            **scenario.kind.extras(scenario, result, record),
            "supply": scenario.supply and supply_figures(result.totals("day"), scenario.supply),
            "money": money_figures(scenario, summary),
            **{
                f"by_{period}": result.totals(period).reset_index().to_dict("records")
                for period in ("month", "season", "year")
            },
            "effects": scenario.effects.active,
            "assumptions": weather_package.assumptions(record) + [note for note in notes if note],
            "warnings": warnings,
        },
    )
