"""What the library gives: a job's outcome, joined to its view."""

import inspect
import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

import pandas as pd
import xarray as xr

import sim
from airhes_base.arguments import checked
from sim.engine import RATES

from .compute.json_data import Json
from .definition.keys import nearest
from .definition.scenario import Scenario
from .errors import ScenarioError
from .jobs.compare import compare as compare_job
from .jobs.ensemble import ensemble as ensemble_job
from .jobs.map import site_map as site_map_job
from .jobs.plan.plan import plan as plan_job
from .jobs.run.assess import Run, assess as assess_job
from .jobs.search.optimize import optimize as optimize_job
from .jobs.sweep import sweep as sweep_job
from .jobs.twin.calibrate import calibrate as calibrate_job
from .jobs.twin.forecast import forecast as forecast_job
from .jobs.twin.monitor import monitor as monitor_job
from .jobs.validate import validate as validate_job
from .views import (
    compare as compare_view,
    ensemble as ensemble_view,
    map as map_view,
    plan as plan_view,
    search as search_view,
    sweep as sweep_view,
    validate as validate_view,
)
from .views.kinds import view_of
from .views.page import Page, Section, Table
from .views.plots import Figure, for_a_paper
from .views.result_folder import RUN_FILES, STUDY_FILES, site_files, write_folder
from .views.run import page as run_page, tables as run_tables, text as run_text
from .views.study import Shown, StudyView, cautions
from .views.twin import calibrate as calibrate_view, forecast as forecast_view, monitor as monitor_view

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")
Joined = TypeVar("Joined")
#: A longer table comes after the plots of a report, and is cut short in a notebook.
_SHORT_TABLE = 12
#: The studies whose answer says whose hardware and prices it is for.
_PRICED = (compare_view, ensemble_view, map_view, search_view, sweep_view)


@dataclass(frozen=True, repr=False)
class Assessment:
    """A run, with what explains it."""

    scenario: Scenario
    weather: xr.Dataset
    result: sim.Result
    #: The run's summary, with `bridge`, `findings`, `supply`, `money`, the totals by period and the assumptions.
    summary: Json
    _outcome: Run | None = None

    @checked(ScenarioError)
    def plot(self, name: str | None = None) -> Figure:
        """A plot of the report: `yield`, `height` (or `day`), `tension`, `downtime`, `wind` or `bridge`.

        Practical hardware also has `items` and `cost_bridge`.
        """
        return _figure(run_page.sections(self._run), name, self.summary)

    def to_frame(self) -> pd.DataFrame:
        """One row for each sample of weather. Units are in the columns' names."""
        return self._series.to_dataframe().reset_index()

    @checked(ScenarioError)
    def save(self, folder: str | Path) -> Path:
        """Write the summary, series, events, scenario and report."""
        run = self._run
        report = run_page.page(run, run_page.sections(run)).html()
        contents = [self._series, self._series, self.result.events, self.scenario.to_toml(), report]
        site = {} if run.has_other_weather else site_files(self.scenario, self.summary)
        return write_folder(folder, "run", self.summary, dict(zip(RUN_FILES, contents, strict=True)) | site)

    def __repr__(self) -> str:
        return f"<Assessment of {self.scenario.name}: {textwrap.shorten(run_text.answer(self._run), 240)}>"

    def _repr_html_(self) -> str:
        run = self._run
        return run_page.page(run, [Section("", tables=[run_tables.main_figures(run)])]).html("cell.html")

    @property
    def _run(self) -> Run:
        """One that was put together by hand has no outcome yet."""
        return self._outcome or assess_job(self.scenario, self.weather, policy=self.result.simulation.policy)

    @property
    def _series(self) -> xr.Dataset:
        watery = [*(name for name in RATES if name != "power_kw"), "lwc_g_m3", "ice_kg"]
        return self.result.series.drop_vars([] if self.scenario.kind.collects_water else watery)


@dataclass(frozen=True, repr=False)
class Study:
    """What a study or the twin gives."""

    command: str
    #: What `--json` prints.
    summary: Json
    #: The figures of each case, labelled.
    dataset: xr.Dataset
    #: The scenario that was studied; for `optimize` and `plan` the best one, and for `calibrate` the calibrated one.
    scenario: Scenario
    #: The result in plain words, and as a table.
    answer: str
    table: Table
    _plots: Callable[[], list[Section]]
    #: What an operator must act on, where a study has that. The answer starts with it.
    headline: str = ""

    @property
    def _details(self) -> str:
        return self.answer.removeprefix(self.headline).lstrip()

    @property
    def cautions(self) -> list[str]:
        return cautions(self.summary)

    @checked(ScenarioError)
    def plot(self, name: str | None = None) -> Figure:
        """A plot of the report; by default the first. A name that it does not have gets the list of those it has."""
        return _figure(self._plots(), name, self.summary)

    def to_frame(self) -> pd.DataFrame:
        """One row for each case. Units are in the columns' names."""
        return self.dataset.to_dataframe().reset_index()

    @checked(ScenarioError)
    def save(self, folder: str | Path) -> Path:
        """Write the summary, the results as NetCDF and CSV, the scenario and the report."""
        marks = {"title": f"airhes {self.command}", "source": self.summary["weather_source"]}
        marks |= {"estimate": self.summary["estimate"]} if self.summary["estimate"] else {}
        dataset = self.dataset.assign_attrs(marks)
        report = self._report().html()
        contents = [dataset, self.to_frame(), self.scenario.to_toml(), report]
        # A twin's weather goes on with its log, so its scenario keeps the place.
        site = {} if self.command.startswith("twin") else site_files(self.scenario, self.summary)
        return write_folder(folder, self.command, self.summary, dict(zip(STUDY_FILES, contents, strict=True)) | site)

    def __repr__(self) -> str:
        return f"<Study ({self.command}) of {self.scenario.name}: {textwrap.shorten(self.answer, 240)}>"

    def _repr_html_(self) -> str:
        header, rows, title = vars(self.table).values()
        title = f"The first {_SHORT_TABLE} rows" if rows[_SHORT_TABLE:] else title
        return self._page([Section("", tables=[Table(header, rows[:_SHORT_TABLE], title)] * bool(rows))]).html(
            "cell.html"
        )

    def _report(self) -> Page:
        plots = self._plots()
        is_first = self.command == "plan"
        figures = [Section("" if is_first else "Figures", tables=[self.table], is_first=is_first)] * bool(
            self.table.rows
        )
        sections = [
            *(figures + plots if len(self.table.rows) <= _SHORT_TABLE else plots + figures),
            Section("Method and assumptions", items=self.summary["assumptions"]),
            Section("The complete scenario", listing=self.scenario.to_toml()),
        ]
        return self._page(sections)

    def _page(self, sections: list[Section]) -> Page:
        title = "Should we build it here?" if self.command == "plan" else f"{self.scenario.name}: {self.command}"
        subtitle = f"Weather: {self.summary['weather_source']}."
        return Page(title, subtitle, self._details, cautions=self.cautions, sections=sections, headline=self.headline)


def _figure(sections: list[Section], name: str | None, summary: Json) -> Figure:
    plots = {
        section.name: (
            section.figure,
            f"{section.heading}. {section.text}".strip(". ") + "." * bool(section.heading),
        )
        for section in sections
        if section.figure
    }
    if not plots:
        raise ScenarioError("there is nothing to plot in this result.")
    name = name or next(iter(plots))
    if name not in plots:
        raise ScenarioError(
            f"there is no plot {name!r}. Did you mean {nearest(name, plots)}? There are {', '.join(plots)}."
        )
    figure, caption = plots[name]
    estimate = f" An estimate: {summary['estimate']}." if summary["estimate"] else ""
    return for_a_paper(figure, f"{caption} Weather: {summary['weather_source']}.{estimate}".strip())


def _public(
    job: Callable[Arguments, Outcome], join: Callable[[Outcome], Joined], gives: type
) -> Callable[Arguments, Joined]:
    """The library's function for a job. It has the job's name, arguments and docstring."""
    checked_job = checked(ScenarioError)(job)

    @wraps(job)
    def function(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Joined:
        return join(checked_job(*args, **kwargs))

    function.__module__ = __name__
    function.__signature__ = inspect.signature(job).replace(return_annotation=gives)  # type: ignore[attr-defined]
    return function


def _study(
    job: Callable[Arguments, Shown], view: StudyView[Shown], headline: Callable[[Shown], str] = lambda _: ""
) -> Callable[Arguments, Study]:
    def join(outcome: Shown) -> Study:
        whose = view_of(outcome.scenario).whose_figures * (view in _PRICED)
        first = headline(outcome)
        answer = f"{first} {view.answer(outcome)} {whose}".strip()
        shown = answer, view.table(outcome), partial(view.plots, outcome), first
        return Study(view.COMMAND, view.summary(outcome), outcome.dataset, outcome.scenario, *shown)

    return _public(job, join, Study)


def _assessment(run: Run) -> Assessment:
    return Assessment(run.scenario, run.weather, run.result, run_text.summary(run), run)


assess = _public(assess_job, _assessment, Assessment)
validate = _public(validate_job, validate_view.summary, dict)
plan = _study(plan_job, plan_view, plan_view.headline)
compare = _study(compare_job, compare_view)
ensemble = _study(ensemble_job, ensemble_view)
sweep = _study(sweep_job, sweep_view)
optimize = _study(optimize_job, search_view)
site_map = _study(site_map_job, map_view)
calibrate = _study(calibrate_job, calibrate_view)
monitor = _study(monitor_job, monitor_view, monitor_view.headline)
forecast = _study(forecast_job, forecast_view, forecast_view.headline)
