"""What the library's functions return: an `Assessment` of one run, or a `Study` of many.

Each is a job's outcome joined to its view, so it can be read as data, plotted, shown in a notebook and saved.
"""

import textwrap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pandas as pd
import xarray as xr

import sim
from airhes_base.arguments import checked
from airhes_base.messages import paragraph
from sim.engine import RATES

from .compute.json_data import Json
from .definition.keys import nearest
from .definition.scenario import Scenario
from .errors import ScenarioError
from .jobs.run.assess import Run, assess as assess_job
from .views.kinds import view_of
from .views.page import Page, Section, Table
from .views.plots import Figure, for_a_paper
from .views.result_folder import RUN_FILES, STUDY_FILES, nets_file, site_files, write_folder
from .views.run import page as run_page, tables as run_tables, text as run_text
from .views.study import Shown, StudyView, cautions

#: A longer table comes after the plots of a report, and is cut short in a notebook.
_SHORT_TABLE = 12
#: The reports that are of a site, and not of the scenario's plant.
_TITLES = {"plan": "Should we build it here?", "nets": "Fog nets for this site"}


@dataclass(frozen=True, repr=False)
class Assessment:
    """One run with its explanation, as `assess` gives.

    Attributes
    ----------
    scenario
        The scenario that was run.
    weather
        The record that it was run on.
    result
        The simulation's totals, time series and events.
    summary
        What `airhes run --json` prints: the result's summary, with `bridge` (the loss waterfall), `findings`,
        `supply`, `money`, the totals by period and the assumptions.
    """

    scenario: Scenario
    weather: xr.Dataset
    result: sim.Result
    summary: Json
    _outcome: Run | None = None

    @checked(ScenarioError)
    def plot(self, name: str | None = None) -> Figure:
        """Draw one plot of the report.

        Parameters
        ----------
        name
            `yield` (the default), `height` (for a solar balloon, `day`), `tension`, `downtime`, `wind` or `bridge`.
            Practical hardware also has `items` and `cost_bridge`.

        Returns
        -------
        matplotlib.figure.Figure
            Two columns of a paper wide, with a caption that names the weather.

        Raises
        ------
        ScenarioError
            If there is no such plot. The message lists those that there are.
        """
        return _figure(run_page.sections(self._run), name, self.summary)

    def to_frame(self) -> pd.DataFrame:
        """The time series as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each sample of weather. Units are in the columns' names.
        """
        return self._series.to_dataframe().reset_index()

    @checked(ScenarioError)
    def save(self, folder: str | Path) -> Path:
        """Write a result folder: the summary, the time series, the events, the scenario and the HTML report.

        Parameters
        ----------
        folder
            It is made if it does not exist.

        Returns
        -------
        pathlib.Path
            The folder.

        Raises
        ------
        ScenarioError
            If writing there would overwrite files that are not a result of airhes.
        """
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
        """The job's outcome. An Assessment that a program has built by itself has none, so the job is run for it."""
        return self._outcome or assess_job(self.scenario, self.weather, policy=self.result.simulation.policy)

    @property
    def _series(self) -> xr.Dataset:
        if self.scenario.kind.collects_water:
            return self.result.series
        water_rates = [name for name in RATES if name != "power_kw"]
        return self.result.series.drop_vars([*water_rates, "lwc_g_m3", "ice_kg"])


@dataclass(frozen=True, repr=False)
class Study:
    """The result of a study or of the twin, as `compare`, `sweep`, `plan`, `monitor` and the others give.

    Attributes
    ----------
    command
        The command that gives the same, such as `sweep` or `twin monitor`.
    summary
        What that command prints with `--json`.
    dataset
        The figures of each case, on labelled dimensions.
    scenario
        The scenario that was studied. For `optimize` and `plan` it is the best design, and for `calibrate` the
        calibrated scenario.
    answer
        The result in plain words.
    table
        The main figures, as the report shows them.
    headline
        What the reader must act on, where the study has that. The answer starts with it.
    nets_scenario
        For `plan`: the nets that it designed, if any. Its `scenario` is the balloon, whichever of the two is cheaper.
    """

    command: str
    summary: Json
    dataset: xr.Dataset
    scenario: Scenario
    answer: str
    table: Table
    _plots: Callable[[], list[Section]]
    headline: str = ""
    nets_scenario: Scenario | None = None
    #: The answer after its headline.
    _details: str = ""
    #: What makes each further file of the result folder, by the file's name.
    _files: Mapping[str, Callable[[], bytes]] = field(default_factory=dict)

    @property
    def cautions(self) -> list[str]:
        """What limits trust in the answer: warnings, estimated weather and failed cases, one sentence each."""
        return cautions(self.summary)

    @checked(ScenarioError)
    def plot(self, name: str | None = None) -> Figure:
        """Draw one plot of the report.

        Parameters
        ----------
        name
            The plot's name, which depends on the study. By default, the first plot.

        Returns
        -------
        matplotlib.figure.Figure
            Two columns of a paper wide, with a caption that names the weather.

        Raises
        ------
        ScenarioError
            If there is no such plot. The message lists those that there are.
        """
        return _figure(self._plots(), name, self.summary)

    def to_frame(self) -> pd.DataFrame:
        """The cases as a table.

        Returns
        -------
        pandas.DataFrame
            One row for each case. Units are in the columns' names.
        """
        return self.dataset.to_dataframe().reset_index()

    @checked(ScenarioError)
    def save(self, folder: str | Path) -> Path:
        """Write a result folder: the summary, the cases as NetCDF and CSV, the scenario and the HTML report.

        Parameters
        ----------
        folder
            It is made if it does not exist.

        Returns
        -------
        pathlib.Path
            The folder.

        Raises
        ------
        ScenarioError
            If writing there would overwrite files that are not a result of airhes.
        """
        attributes = {"title": f"airhes {self.command}", "source": self.summary["weather_source"]}
        if self.summary["estimate"]:
            attributes["estimate"] = self.summary["estimate"]
        dataset = self.dataset.assign_attrs(attributes)
        report = self._report().html()
        contents = [dataset, self.to_frame(), self.scenario.to_toml(), report]
        # A twin's weather goes on with its log, so its scenario keeps the place.
        site = {} if self.command.startswith("twin") else site_files(self.scenario, self.summary)
        files = dict(zip(STUDY_FILES, contents, strict=True)) | site | nets_file(self.nets_scenario, site)
        files |= {name: make() for name, make in self._files.items()}
        return write_folder(folder, self.command, self.summary, files)

    def __repr__(self) -> str:
        return f"<Study ({self.command}) of {self.scenario.name}: {textwrap.shorten(self.answer, 240)}>"

    def _repr_html_(self) -> str:
        rows = self.table.rows
        title = f"The first {_SHORT_TABLE} rows" if len(rows) > _SHORT_TABLE else self.table.title
        tables = [Table(self.table.header, rows[:_SHORT_TABLE], title)] if rows else []
        return self._page([Section("", tables=tables)]).html("cell.html")

    def _report(self) -> Page:
        plots = self._plots()
        is_first = self.command in ("plan", "parts")
        figures = Section("" if is_first else "Figures", tables=[self.table], is_first=is_first)
        if not self.table.rows:
            results = plots
        elif len(self.table.rows) <= _SHORT_TABLE:
            results = [figures, *plots]
        else:
            results = [*plots, figures]
        shown = self.nets_scenario if self.nets_scenario and self.summary["best"] == "ground-net" else self.scenario
        sections = [
            *results,
            Section("Method and assumptions", items=self.summary["assumptions"]),
            Section("The complete scenario", listing=shown.to_toml()),
        ]
        return self._page(sections)

    def _page(self, sections: list[Section]) -> Page:
        title = _TITLES.get(self.command, f"{self.scenario.name}: {self.command}")
        subtitle = f"Weather: {self.summary['weather_source']}."
        return Page(title, subtitle, self._details, cautions=self.cautions, sections=sections, headline=self.headline)


def assessment_of(run: Run) -> Assessment:
    """Join a run to its view."""
    return Assessment(run.scenario, run.weather, run.result, run_text.summary(run), run)


def study_of(outcome: Shown, view: StudyView[Shown], *, headline: str = "", names_hardware: bool = False) -> Study:
    """Join a job's outcome to its view. With `names_hardware`, the answer says whose hardware and prices it is for."""
    hardware = view_of(outcome.scenario).price_note if names_hardware else ""
    details = paragraph([view.answer(outcome), hardware])
    return Study(
        command=view.COMMAND,
        answer=paragraph([headline, details]),
        table=view.table(outcome),
        summary=view.summary(outcome),
        dataset=outcome.dataset,
        scenario=outcome.scenario,
        _plots=partial(view.plots, outcome),
        headline=headline,
        _details=details,
    )


def _figure(sections: list[Section], name: str | None, summary: Json) -> Figure:
    """The plot of one section, with a caption that names its weather."""
    plots = {section.name: (section.figure, _caption(section)) for section in sections if section.figure}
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


def _caption(section: Section) -> str:
    caption = f"{section.heading}. {section.text}".strip(". ")
    return f"{caption}." if section.heading else caption
