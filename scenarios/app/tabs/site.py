"""The tab Site: where the weather comes from, and what it holds."""

from typing import Any

from ...definition.scenario import Scenario
from ...jobs.weather import described
from ...views.page import Page
from ...views.weather import inspect_page
from ..background_jobs import Job
from ..fields import CLIMATE, Field, Fields, Sliders
from ..inputs import SCENARIO_FILE, Inputs, Settings
from ..session import Visit
from ..takeaway import Takeaway
from ..uploads import LIMIT_IN_WORDS
from ..weather_choice import CLIMATES, WeatherChoice
from .tab import Tab

_SOURCES = {"own": "The scenario's own", "climate": "A simulated climate", "place": "A place", "files": "Weather files"}
_HINTS = {
    "climate": "Made up: it measures no place.",
    "place": "A name, or latitude and longitude, as -20.3,-70.1. Its weather is fetched once, from Open-Meteo.",
    "files": f"CSV, Excel, NetCDF, GRIB, EPW or a zip, up to {LIMIT_IN_WORDS} each. They stay on this computer.",
}


class Site(Tab):
    name = "site"

    def refresh(self) -> None:
        self.follow(self._work)
        inputs = self.visit.inputs
        scenario = self.visit.scenario
        chosen = inputs.choices[inputs.source]
        of = Fields(scenario, inputs.settings)
        shown = weather_fields(inputs)
        folded = {}
        if chosen.is_given and scenario.weather.has_record:
            folded = {"How to read it": of.table("weather"), "How cloud is estimated": of.table("estimate")}
        elif chosen.is_given:
            shown += Sliders(CLIMATE, scenario).fields(of)
            folded = {"More of the climate": [each for each in of.table("weather") if each.name not in CLIMATE]}
        notice = "" if chosen.is_given else "Until you give that, the weather is the scenario's own."
        every = shown + [each for group in folded.values() for each in group]
        self.show_form("site_form", every, notice, shown=shown, folded=folded, inputs=inputs, left_out=self._left_out())

    def act(self, name: str, value: Any) -> None:
        choose_weather(self.visit, name, value)

    def _left_out(self) -> Settings:
        """What the scenario says of its own weather, and the user has not taken over for this weather."""
        inputs = self.visit.inputs
        if self.visit.mistake or not self.visit.scenario.weather.has_record:
            return {}
        return {key: text for key, text in inputs.keys_left_out().items() if key not in inputs.settings}

    def _work(self, inputs: Inputs, scenario: Scenario, job: Job) -> None:
        record = self.visit.site_weather(scenario, job)
        summary = described(scenario, record)

        def report() -> Page:
            return inspect_page(record, summary)

        job.stage("Drawing")
        with job.drawing():
            page = report()
        self.show(job, "summary", "summary", page=page)
        job.then(self.takeaway.offer, Takeaway({SCENARIO_FILE: scenario}, _commands(inputs), {"report.html": report}))
        contents, *plots, assumptions = page.sections
        self.show_sections(job, "sections", [*plots[:1], assumptions, contents, *plots[1:]])


def weather_fields(inputs: Inputs) -> list[Field]:
    """The fields that choose the weather, which all tabs share."""
    source = Field("source", "The weather", inputs.source, "radio", options=_SOURCES)
    return [source, *_source_fields(inputs.choices[inputs.source])]


def choose_weather(visit: Visit, name: str, value: Any) -> bool:
    """Take an entry in one of those fields. Tell whether it was one."""
    inputs = visit.inputs
    if name == "source":
        visit.change(inputs.with_weather(inputs.choices[value]), name)
    elif name == "remove-files":
        visit.change(inputs.with_weather(inputs.choices["files"].without_file(value)), "files")
    elif name == "place" or (name == "climate" and value in CLIMATES):
        visit.change(inputs.with_weather(inputs.choices[name].with_name(value.strip())), name)
    else:
        return False
    return True


def _commands(inputs: Inputs) -> list[str]:
    return [f"airhes weather inspect --scenario {inputs.arguments(files_flag='')}"]


def _source_fields(chosen: WeatherChoice) -> list[Field]:
    """The field that names the climate, the place or the files."""
    source = chosen.source
    if source == "climate":
        return [Field(source, "Climate", chosen.name, "select", hint=_HINTS[source], options=CLIMATES)]
    if source == "place":
        return [Field(source, "Place", chosen.name, hint=_HINTS[source], placeholder="Iquique, Chile")]
    if source == "files":
        label = "Drop more weather files" if chosen.files else "Drop weather files"
        names = {path.name: path.name for path in chosen.files}
        return [Field(source, label, kind="file", hint=_HINTS[source], options=names)]
    return []
