"""What a study or the twin gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import weather
from sim.series import units_of

from ..files.folder import write_folder
from ..report.page import Page, Section, Table
from ..scenario import Scenario

STUDY_FILES = ["results.nc", "results.csv", "scenario.toml", "report.html"]
#: A longer table comes after the plots.
_SHORT_TABLE = 12


@dataclass(frozen=True)
class Study:
    command: str
    #: What `--json` prints.
    summary: dict[str, Any]
    #: The figures of each case, labelled.
    dataset: xr.Dataset
    #: The scenario that was studied; for `optimize` the best one, and for `calibrate` the calibrated one.
    scenario: Scenario
    #: The result in plain words, and as a table.
    answer: str
    table: Table
    _plots: Callable[[], list[Section]] = field(repr=False)

    @property
    def cautions(self) -> list[str]:
        notes, failed = list(self.summary["warnings"]), self.summary["failed"]
        if self.summary["estimate"]:
            notes.append(f"Every figure here is an estimate: {self.summary['estimate']}.")
        notes += [f"The case {each['case']} failed: {each['error']}" for each in failed[:3]]
        return notes + ([f"{len(failed) - 3:,} more cases failed. The summary lists them."] if failed[3:] else [])

    def save(self, folder: str | Path) -> Path:
        """Write the summary, the results as NetCDF and CSV, the scenario and the report."""
        figures, plots = [Section("Figures", tables=[self.table])] * bool(self.table.rows), self._plots()
        page = Page(
            f"{self.scenario.name}: {self.command}",
            f"Weather: {self.summary['weather_source']}.",
            self.answer,
            cautions=self.cautions,
            sections=[
                *(figures + plots if len(self.table.rows) <= _SHORT_TABLE else plots + figures),
                Section("Method and assumptions", items=self.summary["assumptions"]),
                Section("The complete scenario", listing=self.scenario.to_toml()),
            ],
        )
        marks = {"title": f"airhes {self.command}", "source": self.summary["weather_source"]}
        marks |= {"estimate": self.summary["estimate"]} if self.summary["estimate"] else {}
        contents = [
            self.dataset.assign_attrs(marks),
            self.dataset.to_dataframe().reset_index(),
            self.scenario.to_toml(),
            page.html(),
        ]
        return write_folder(folder, self.command, self.summary, dict(zip(STUDY_FILES, contents, strict=True)))


def labelled(rows: Sequence[dict[str, Any] | None], coordinates: dict[str, Any]) -> xr.Dataset:
    """The figures of cases that run through a grid, last axis fastest. A case that failed is NaN."""
    table = pd.DataFrame([row or {} for row in rows], dtype=float)
    shape = [len(values) for values in coordinates.values()]
    variables = {
        name: (tuple(coordinates), column.to_numpy().reshape(shape), _attributes(str(name)))
        for name, column in table.items()
    }
    axes = {name: (name, np.array(values), _attributes(name)) for name, values in coordinates.items()}
    return xr.Dataset(variables, axes)


def setting(
    scenario: Scenario, record: xr.Dataset | None, method: list[str], failed: list, warnings: list[str]
) -> dict[str, Any]:
    """The part of the summary that all studies have. With no record, the weather is simulated."""
    attrs = {} if record is None else record.attrs
    assumed = (
        ["The weather is simulated. It is no measurement of any place."]
        if record is None
        else weather.assumptions(record)
    )
    effects = f"Effects that are on: {', '.join(scenario.effects.active).replace('_', ' ') or 'none'}."
    return {
        "scenario": scenario.name,
        "weather_source": attrs.get("source", "simulated weather" if record is None else "a Dataset"),
        "estimate": attrs.get("estimate") or None,
        "failed": failed,
        "assumptions": [*method, effects, *assumed],
        "warnings": warnings + ([] if record is None else weather.warnings(record)),
    }


def _attributes(name: str) -> dict[str, str]:
    return {"long_name": name.replace("_", " "), "units": units_of(name)}
