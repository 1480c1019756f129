"""The tab Nets: from a fog collector's readings to the nets and the tank for a demand."""

from typing import Any, ClassVar

from ...api.nets import nets
from ...definition.scenario import Scenario
from ...jobs.nets.plant import PRESET
from ...results import Study
from ...views.questions import prompts_of
from ...views.result_folder import NETS
from ..fields import Field, Fields
from ..inputs import Inputs
from ..weather_choice import WEATHER_TABLES
from .logged import LoggedTab, is_of_log
from .site import choose_weather, weather_fields
from .study import Prepared, flags_of

#: The key that each of its own fields stands for.
_KEYS = {"demand": "supply.demand_m3_per_day", "hill": "weather.hill_m"}
#: The design chooses the tank, and the demand has a field of its own.
_NOT_FOLDED = ("supply.tank_m3", *_KEYS.values())
_READINGS = "A table with a time and a catch, as “catch (L/m2)”. Rain and wind direction help."
_WEATHER = "Years of a place's or a station's weather tell how usual the measured season was."


class Nets(LoggedTab):
    name = "nets"
    verb = "Design"
    log_flag = "measured"
    log_name = name
    finds_design = True
    reads_weather = True
    opens: ClassVar = {"simulate": "Open these nets in Simulate"}
    purpose = (
        "Fog nets on the ground. Drop a collector's readings, and give the people or the demand. You get the long-term "
        "yield, the number of nets, the tank and the cost. With no readings, the yield is estimated from the weather."
    )

    def subject(self) -> str:
        subject = self.visit.inputs.in_words()
        return subject if self.visit.scenario.is_net else f"The nets of {PRESET}, at the site of {subject}"

    def fields(self) -> list[Field]:
        source, *weather = weather_fields(self.visit.inputs)
        source.hint = _WEATHER
        return [
            self.log_field("Drop the collector's readings", _READINGS),
            self.own_field("people", "People", hint="How many are to get water."),
            self.own_field("demand", "Or a demand", "m3 a day", key=_KEYS["demand"]),
            source,
            *weather,
            self.own_field("hill", "The hill", "m", "The nets' height above the place of the weather.", _KEYS["hill"]),
        ]

    def folded_fields(self) -> dict[str, list[Field]]:
        scenario = self.visit.scenario
        of = Fields(scenario, self.visit.inputs.settings)
        tables = {"The nets, the tank and the pipe": of.table("nets") + of.table("supply")}
        if scenario.weather.has_record:
            tables["How to read the weather"] = of.table("weather")
        return self.log_keys() | {
            heading: [each for each in table if each.name not in _NOT_FOLDED and not is_of_log(each)]
            for heading, table in tables.items()
        }

    def act(self, name: str, value: Any) -> None:
        if not choose_weather(self.visit, name, value):
            super().act(name, value)

    def prepared(self, inputs: Inputs, scenario: Scenario) -> Prepared:
        values = self.numbers("people", "demand", "hill", whole=["people"])
        start = self.with_log(scenario)
        measured = list(self.log.files) or None
        flags = [*self.log_flags(), *flags_of(values)]
        return Prepared(lambda *_: nets(start, measured=measured, **values), flags)

    def field_of(self, message: str) -> str:
        named = [name for name, key in (_KEYS | {"people": "number of people"}).items() if key in message]
        asks_of_weather = any(prompt.key.partition(".")[0] in WEATHER_TABLES for prompt in prompts_of(message))
        weather = self.visit.inputs.weather
        if asks_of_weather or any(path.name in message for path in weather.files):
            return weather.source
        return named[0] if named else super().field_of(message)

    def design_of(self, study: Study) -> Scenario | None:
        return study.scenario if study.summary.get("nets") else None

    def opened(self, inputs: Inputs, start: Scenario, design: Scenario) -> Inputs:
        """The nets may be another kind of plant, so they come as a file. How one log was written is left behind."""
        text = Scenario(design.given | {"telemetry": {}}).to_toml()
        return inputs.with_scenario_file(self.visit.uploads.write(NETS, text))
