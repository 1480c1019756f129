"""The tab Simulate: a plant's keys, and the run that follows them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr
from panel.viewable import Viewable

from ...definition.loading import presets
from ...definition.scenario import Scenario
from ...definition.writing import as_typed
from ...errors import ScenarioError
from ...jobs.run.assess import Run, assess
from ...views.keys import sized
from ...views.page import Section
from ...views.run import fleet as fleet_view, page as run_page
from ...views.run.timeline import Timeline
from ...views.scale_drawing import plant_drawing
from ..background_jobs import Job
from ..fields import MAIN, Field, Fields, Sliders
from ..inputs import SCENARIO_FILE, Inputs
from ..region import part
from ..session import Visit
from ..takeaway import Takeaway
from ..timeplot import TimePlot
from ..weather_choice import WEATHER_TABLES
from .tab import Tab

_HARDWARE = {"practical": "Practical: could be bought", "paper": "Paper: the inventor's"}
_CHOICES = {"plant.collector": "Mesh", "control.policy": "Policy"}
#: The labels of the keys of a fleet, its crew and its users, and what holds while each box is empty.
_FLEET = {
    "fleet.plants": ("Plants", ""),
    "crew.teams": ("Teams", "no limit"),
    "crew.shift": ("Shift", "all day"),
    "crew.time_zone": ("Time zone of the shift", "UTC"),
    "supply.demand_m3_per_day": ("Demand", "not set"),
}
_BRIDGES = ("bridge", "cost_bridge")
#: In the list of plants, the values of the scenario that the command line gave and of one that was dropped.
_GIVEN = "(given)"
_DROPPED = "(dropped)"


class Simulate(Tab):
    name = "simulate"
    results = ("tiles", "summary", "drawing", "findings", "time", "bridges", "sections")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._plot = TimePlot(visit, self.regions["time"])
        #: The table that is shown under "More keys".
        self._table = "plant"
        #: The plant to which the sliders' ends and the last tiles belong.
        self._base = visit.inputs.base
        self._sliders = Sliders(MAIN, visit.scenario)
        self._tiles: dict[str, str] = {}

    def roots(self) -> dict[str, Viewable]:
        return super().roots() | {"plot": self._plot.pane}

    def refresh(self) -> None:
        inputs = self.visit.inputs
        if inputs.base != self._base and not self.visit.mistake:
            self._base = inputs.base
            self._sliders = Sliders(MAIN, inputs.unchanged())
            self._tiles = {}
        self.follow(self._work)
        self._show_form()

    def mark_stale(self, is_stale: bool) -> None:
        super().mark_stale(is_stale)
        self._plot.mark_stale()

    def act(self, name: str, value: Any) -> None:
        if name == "table":
            self._table = value
            self._show_form()
        elif name == "window":
            self._plot.move(value)
        elif name == "preset":
            try:
                self.visit.change(self.visit.inputs.with_plant(self._bases()[value]), name)
            except ScenarioError as error:
                self.fail(error.message, name)

    def _bases(self) -> dict[str, str | Path | None]:
        """The plants to choose from, by their values in the list."""
        history = self.visit.history
        bases: dict[str, str | Path | None] = {}
        if history.present.start.name not in presets():
            bases[_GIVEN] = None
        dropped = [step.base for step in (*history.steps, history.present) if isinstance(step.base, Path)]
        if dropped:
            bases[_DROPPED] = dropped[-1]
        return bases | {name: name for name in presets()}

    def _plant_field(self) -> Field:
        inputs = self.visit.inputs
        bases = self._bases()
        labels = {value: replace(inputs, base=base).plant_name for value, base in bases.items()}
        if _GIVEN in labels:
            labels[_GIVEN] += " (as given)"
        chosen = next(value for value, base in bases.items() if base == inputs.base)
        return Field("preset", "Plant", chosen, "select", options=labels)

    def _show_form(self) -> None:
        inputs = self.visit.inputs
        scenario = self.visit.scenario
        of = Fields(scenario, inputs.settings)
        shown = [self._plant_field(), Field("scenario", "Or drop a scenario file", kind="file")]
        for key in of.acting(["plant.hardware"]):
            shown.append(replace(of.plain(key, "Hardware"), kind="radio", options=_HARDWARE, hint=""))
        shown += self._sliders.fields(of)
        shown += [replace(of.plain(key, _CHOICES[key]), hint="") for key in of.acting(_CHOICES)]
        fleet = [_fleet_field(of, key) for key in of.acting(_FLEET)]

        tables = [name for name in scenario.acting_tables if name not in (*WEATHER_TABLES, "fleet", "crew")]
        table = self._table if self._table in tables else tables[0]
        names_shown = {each.name for each in shown + fleet}
        more = [Field("table", "Table", table, "select", options={name: name for name in tables})]
        more += [each for each in of.table(table) if each.name not in names_shown]
        self.show_form("simulate_form", shown + fleet + more, shown=shown, fleet=fleet, more=more, inputs=inputs)

    def _work(self, inputs: Inputs, scenario: Scenario, job: Job) -> None:
        """Show what is quickest first: the run alone, and then what takes further runs."""
        record = self.visit.plant_weather(scenario, job)
        self._show_run(scenario, record, job)
        self._show_report(inputs, _assessed(scenario, record, job), job)

    def _show_run(self, scenario: Scenario, record: xr.Dataset, job: Job) -> None:
        brief = scenario.changed({"report.bridge": False, "report.findings": False})
        run = _assessed(brief, record, job)
        top = run_page.glance(run)
        job.then(self._show_figures, top.tiles, sized(brief))
        self.show(job, "summary", "summary", page=top, has_tiles=False)
        self._plot.show(job, Timeline(run))
        job.stage("Drawing")
        with job.drawing():
            drawing = Section("The plant", figure=plant_drawing(scenario, run.result, record))
        crew = [Section(heading, f"{words[0].upper()}{words[1:]}.") for heading, words in fleet_view.headlines(run)]
        self.show_sections(job, "drawing", [*crew, drawing])

    def _show_report(self, inputs: Inputs, run: Run, job: Job) -> None:
        top = run_page.glance(run)
        self.show(job, "summary", "summary", page=top, has_tiles=False)
        changes = [(each["change"] or {}).get("overrides", {}) for each in top.findings]
        typed = [{key: as_typed(value) for key, value in each.items()} for each in changes]
        self.show(job, "findings", "findings", pairs=list(zip(top.findings, typed, strict=True)))
        report = {"report.html": lambda: run_page.page(run, run_page.sections(run))}
        job.then(
            self.takeaway.offer, Takeaway({SCENARIO_FILE: run.scenario}, [f"airhes run {inputs.arguments()}"], report)
        )
        job.stage("Drawing")
        with job.drawing():
            sections = run_page.sections(run)
        bridges = [
            Section(each.heading, each.text, each.figure, items=each.items)
            for each in sections
            if each.name in _BRIDGES
        ]
        self.show_sections(job, "bridges", bridges)
        self.show_sections(job, "sections", [each for each in sections if each.name not in _BRIDGES], folded=0)

    def _show_figures(self, tiles: list[tuple[str, str]], sizes: dict[str, float]) -> None:
        self.put("tiles", part("tiles", tiles=tiles, before=self._tiles))
        self._tiles = {label: value for value, label in tiles}
        if sizes != self._sliders.sizes:
            self._sliders.sizes = sizes
            self._show_form()


def _fleet_field(of: Fields, key: str) -> Field:
    label, while_empty = _FLEET[key]
    made = of.plain(key, label)
    made.value = made.value.removeprefix("[]")
    made.placeholder = made.placeholder if of.scenario.value(key) else while_empty
    return made


def _assessed(scenario: Scenario, record: xr.Dataset, job: Job) -> Run:
    """A run on the scenario's own weather, which the visit has kept."""
    return replace(assess(scenario, record, stages=job.stage), has_other_weather=False)
