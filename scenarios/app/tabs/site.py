"""Where the weather comes from, and what it holds."""

from typing import Any

from ...definition.scenario import Scenario
from ...jobs.weather import described
from ...views.page import Page
from ...views.weather import inspect_page
from ..background_jobs import Turn, message_of
from ..fields import CLIMATE, Field, Fields, Sliders
from ..inputs import SCENARIO_FILE, Inputs
from ..session import Visit
from ..uploads import LIMIT_IN_WORDS
from .tab import Tab, Takeaway

_SOURCES = {"own": "The scenario's own", "climate": "A simulated climate", "place": "A place", "files": "Weather files"}
_CLIMATES = {
    "coastal-desert": "A desert coast under stratocumulus",
    "trade-winds": "Trade winds and broken cumulus",
    "temperate-storms": "A temperate coast with storms",
}


class Site(Tab):
    name = "site"

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._sliders = Sliders(CLIMATE, visit.scenario)

    def refresh(self) -> None:
        self.follow(self._job)
        inputs = self.visit.inputs
        scenario = self.visit.scenario
        of = Fields(scenario, inputs.settings)
        fields = [Field("source", "The weather", inputs.source, "radio", options=_SOURCES), *self._chosen(inputs)]
        is_lacking = {"place": not inputs.place, "files": not inputs.files}.get(inputs.source)
        more = {}
        if scenario.weather.has_record:
            more = {"How to read it": of.table("weather"), "How cloud is estimated": of.table("estimate")}
        elif not is_lacking:
            fields += self._sliders.fields(of)
            more = {"More of the climate": [each for each in of.table("weather") if each.name not in CLIMATE]}
        notice = "Until you give that, the weather is the scenario's own." * bool(is_lacking)
        every = fields + [each for group in more.values() for each in group]
        self.show_form("site_form", every, notice, shown=fields, more=more, settings=inputs.settings)

    def act(self, name: str, value: Any) -> None:
        inputs = self.visit.inputs
        if name == "files":
            try:
                value = self.visit.uploads.keep(value)
            except Exception as error:
                return self.fail(message_of(error), name)
        if name in ("files", "place", "source", "climate"):
            self.visit.change(inputs.with_site(**{name: value.strip() if name == "place" else value}), name)
        return None

    def _chosen(self, inputs: Inputs) -> list[Field]:
        place = "A name, or latitude and longitude. Its weather is fetched from Open-Meteo once, and then kept."
        files = f"CSV, Excel, NetCDF, GRIB, EPW or a zip, up to {LIMIT_IN_WORDS}. They stay on this computer."
        fields = [
            Field(
                "climate", "Climate", inputs.climate, "select", hint="Made up: it measures no place.", options=_CLIMATES
            ),
            Field("place", "Place", inputs.place, hint=place, placeholder="Iquique, Chile"),
            Field("files", "Drop weather files", ", ".join(path.name for path in inputs.files), "file", hint=files),
        ]
        return [each for each in fields if each.name == inputs.source]

    def _job(self, inputs: Inputs, scenario: Scenario, turn: Turn) -> None:
        record = self.visit.weather(scenario, turn)
        summary = described(scenario, record)

        def report() -> Page:
            return inspect_page(record, summary)

        turn.stage("Drawing")
        with turn.drawing():
            page = report()
        self.show(turn, "summary", "summary", page=page)
        command = f"airhes weather inspect --scenario {inputs.arguments(files_flag='')}"
        turn.then(self.offer, Takeaway({SCENARIO_FILE: scenario}, [command], {"report.html": report}))
        held, *plots, assumed = page.sections
        self.show_sections(turn, "sections", [*plots[:1], assumed, held, *plots[1:]])
