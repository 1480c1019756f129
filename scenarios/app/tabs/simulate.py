"""A plant's keys, and the run that follows them."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import xarray as xr
from panel.viewable import Viewable

from ...definition.loading import presets
from ...definition.scenario import Scenario
from ...definition.writing import as_typed
from ...jobs.run.assess import Run, assess
from ...views.keys import sized
from ...views.page import Section
from ...views.run import page as run_page
from ...views.run.timeline import Timeline
from ...views.scale_drawing import plant_drawing
from ..background_jobs import Turn, message_of
from ..fields import MAIN, Field, Fields, Sliders
from ..inputs import SCENARIO_FILE, Inputs
from ..region import part
from ..session import Visit
from ..timeplot import TimePlot
from .tab import Tab, Takeaway

_HARDWARE = {"practical": "Practical: could be bought", "paper": "Paper: the inventor's"}
_CHOICES = {"plant.collector": "Mesh", "control.policy": "Policy"}
_BRIDGES = ("bridge", "cost_bridge")
#: In the list of presets, for the scenario that the command line gave and for one that was uploaded.
_GIVEN = "(given)"
_UPLOADED = "(uploaded)"


class Simulate(Tab):
    name = "simulate"
    results = ("tiles", "summary", "drawing", "findings", "time", "bridges", "sections")

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._plot = TimePlot(visit, self.regions["time"])
        self._table = "plant"
        self._uploaded = Path()
        self._sliders = Sliders(MAIN, visit.inputs.unchanged())
        self._tiles: dict[str, str] = {}

    def roots(self) -> dict[str, Viewable]:
        return super().roots() | {"plot": self._plot.pane}

    def refresh(self) -> None:
        self.follow(self._job)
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
        elif name in ("preset", "scenario"):
            try:
                base = self.visit.uploads.keep_scenario(value) if name == "scenario" else self._bases()[value]
                inputs = self.visit.inputs.with_base(base)
                self._sliders = Sliders(MAIN, inputs.unchanged())
            except Exception as error:
                return self.fail(message_of(error), name)
            self._uploaded = base if isinstance(base, Path) else self._uploaded
            self._tiles = {}
            self.visit.change(inputs, name)
        return None

    def _bases(self) -> dict[str, str | Path | None]:
        bases: dict[str, str | Path | None] = {} if self.visit.inputs.start.name in presets() else {_GIVEN: None}
        return bases | ({_UPLOADED: self._uploaded} if self._uploaded.name else {}) | {name: name for name in presets()}

    def _show_form(self) -> None:
        inputs = self.visit.inputs
        scenario = self.visit.scenario
        bases = self._bases()
        of = Fields(scenario, inputs.settings)
        names = {_GIVEN: f"{inputs.start.scenario.name} (as given)", _UPLOADED: self._uploaded.name}
        chosen = next(name for name, base in bases.items() if base == inputs.base)
        fields = [
            Field("preset", "Plant", chosen, "select", options={name: names.get(name, name) for name in bases}),
            Field("scenario", "Or drop a scenario file", kind="file", hint="TOML, up to 1 MiB."),
        ]
        for key in of.acting(["plant.hardware"]):
            hardware = of.plain(key, "Hardware")
            fields.append(hardware)
            hardware.kind = "radio"
            hardware.options = _HARDWARE
            hardware.hint = ""
        fields += self._sliders.fields(of)
        for key in of.acting(_CHOICES):
            choice = of.plain(key, _CHOICES[key])
            fields.append(choice)
            choice.hint = ""
        tables = [name for name in scenario.acting_tables if name not in ("weather", "estimate")]
        table = self._table if self._table in tables else tables[0]
        shown = {each.name for each in fields}
        more = [Field("table", "Table", table, "select", options={name: name for name in tables})]
        more += [each for each in of.table(table) if each.name not in shown]
        self.show_form("simulate_form", fields + more, shown=fields, more=more, settings=inputs.settings)

    def _job(self, inputs: Inputs, scenario: Scenario, turn: Turn) -> None:
        """What is quickest comes first."""
        record = self.visit.weather(scenario, turn)
        brief = scenario.changed({"report.bridge": False, "report.findings": False})
        run = _assessed(brief, record, turn)
        top = run_page.glance(run)
        turn.then(self._show_figures, top.tiles, sized(brief))
        self.show(turn, "summary", "summary", page=top, has_tiles=False)
        self._plot.show(turn, Timeline(run))
        turn.stage("Drawing")
        with turn.drawing():
            drawing = Section("The plant", figure=plant_drawing(scenario, run.result, record))
        self.show_sections(turn, "drawing", [drawing])

        run = _assessed(scenario, record, turn)
        top = run_page.glance(run)
        self.show(turn, "summary", "summary", page=top, has_tiles=False)
        changes = [(each["change"] or {}).get("overrides", {}) for each in top.findings]
        typed = [{key: as_typed(value) for key, value in each.items()} for each in changes]
        self.show(turn, "findings", "findings", pairs=list(zip(top.findings, typed, strict=True)))
        report = {"report.html": lambda: run_page.page(run, run_page.sections(run))}
        turn.then(self.offer, Takeaway({SCENARIO_FILE: scenario}, [f"airhes run {inputs.arguments()}"], report))
        turn.stage("Drawing")
        with turn.drawing():
            sections = run_page.sections(run)
        bridges = [
            Section(each.heading, each.text, each.figure, items=each.items)
            for each in sections
            if each.name in _BRIDGES
        ]
        self.show_sections(turn, "bridges", bridges)
        self.show_sections(turn, "sections", [each for each in sections if each.name not in _BRIDGES], folded=0)

    def _show_figures(self, tiles: list[tuple[str, str]], sizes: dict[str, float]) -> None:
        self.put("tiles", part("tiles", tiles=tiles, before=self._tiles))
        self._tiles = {label: value for value, label in tiles}
        if sizes != self._sliders.sizes:
            self._sliders.sizes = sizes
            self._show_form()


def _assessed(scenario: Scenario, record: xr.Dataset, turn: Turn) -> Run:
    """The weather is the scenario's own, kept from before."""
    return replace(assess(scenario, record, stages=turn.stage), has_other_weather=False)
