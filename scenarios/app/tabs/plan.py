"""The tab Plan: a demand for water, and the cheapest way to meet it."""

from typing import ClassVar

from ...api.runs import plan
from ...definition.scenario import Scenario
from ...results import Study
from ..fields import Field, Fields
from ..inputs import Inputs
from .logged import LoggedTab
from .study import Prepared, flags_of

#: The key that each of its own fields stands for.
_KEYS = {"demand": "supply.demand_m3_per_day", "hill": "alternatives.hill_m"}
_TABLES = {"The other ways to get water": "alternatives", "Limits and effort": "plan"}


class Plan(LoggedTab):
    name = "plan"
    verb = "Plan"
    log_flag = "measured"
    log_name = "nets"
    takes_any_drop = False
    finds_design = True
    reads_weather = True
    opens: ClassVar = {
        "simulate": "Open this design in Simulate",
        "parts": "List its parts",
        "campaign": "Plan a test of it",
    }
    purpose = (
        "Should we build it here? Give the demand. The plan designs the cheapest practical plant that meets it at this "
        "site, and holds it against nets on the ground, a truck and desalination."
    )

    def fields(self) -> list[Field]:
        return [
            self.own_field("demand", "Demand", "m3 a day", "The water that is needed.", _KEYS["demand"]),
            self.own_field("budget", "Or a budget", "$", "The plan then designs for the most water that this builds."),
            self.own_field("hill", "A hill for nets", "m", "Its height above the site, if any.", _KEYS["hill"]),
            self.log_field("Drop a collector's readings", "Optional, and shared with Nets. They give the nets' yield."),
        ]

    def folded_fields(self) -> dict[str, list[Field]]:
        of = Fields(self.visit.scenario, self.visit.inputs.settings)
        tables = {heading: of.table(table) for heading, table in _TABLES.items()}
        folded = {heading: [each for each in table if each.name != _KEYS["hill"]] for heading, table in tables.items()}
        return folded | self.log_keys()

    def prepared(self, inputs: Inputs, scenario: Scenario) -> Prepared:
        values = self.numbers("demand", "hill", "budget")
        start = self.with_log(scenario)
        measured = list(self.log.files) or None
        flags = [*flags_of(values), *self.log_flags()]
        return Prepared(lambda _, compute: plan(start, measured=measured, compute=compute, **values), flags)

    def field_of(self, message: str) -> str:
        named = [name for name, words in (_KEYS | {"budget": "budget"}).items() if words in message]
        return named[0] if named else super().field_of(message)

    def design_of(self, study: Study) -> Scenario | None:
        return study.scenario if study.summary["options"][0]["feasible"] else None

    def opened(self, inputs: Inputs, start: Scenario, design: Scenario) -> Inputs:
        """The parts sheet is of one plant, so it gets the budget only if that is for one."""
        opened = super().opened(inputs, self.with_log(start), design)
        budget = self.entered.get("budget")
        return opened.with_form("parts", {"budget": budget}) if budget and design.fleet.plants == 1 else opened
