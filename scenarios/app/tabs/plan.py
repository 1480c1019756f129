"""The tab Plan: a demand for water, and the cheapest way to meet it."""

from ...api.runs import plan
from ...definition.layers import parse_value
from ...definition.scenario import Scenario
from ...definition.writing import shell_word
from ...results import Study
from ..fields import Field, Fields
from ..inputs import Inputs
from .study import Prepared, StudyTab

#: The key that each of its own fields stands for.
_KEYS = {"demand": "supply.demand_m3_per_day", "hill": "alternatives.hill_m"}
_TABLES = {"The other ways to get water": "alternatives", "Limits and effort": "plan"}


class Plan(StudyTab):
    name = "plan"
    verb = "Plan"
    finds_design = True
    purpose = (
        "Should we build it here? Give the demand. The plan designs the cheapest practical plant that meets it at this "
        "site, and holds it against nets on the ground, a truck and desalination."
    )

    def fields(self) -> list[Field]:
        scenario = self.visit.scenario
        hints = {"demand": "The water that is needed.", "hill": "Its height above the site, if there is one."}
        fields = [Field("demand", "Demand", unit="m3 a day"), Field("hill", "A hill for nets", unit="m")]
        for each in fields:
            each.value = self.entered.get(each.name, "")
            each.hint = hints[each.name]
            own = scenario.value(_KEYS[each.name]) if scenario.kind.name == "airhes" else None
            if own:
                each.placeholder = f"{own:g}, as in the scenario"
        hint = "In place of a demand: the plan then designs for the most water that this builds."
        return [*fields, Field("budget", "Or a budget", self.entered.get("budget", ""), unit="$", hint=hint)]

    def folded_fields(self) -> dict[str, list[Field]]:
        of = Fields(self.visit.scenario, self.visit.inputs.settings)
        tables = {heading: of.table(table) for heading, table in _TABLES.items()}
        return {
            heading: [each for each in table if each.name != _KEYS["hill"]]
            for heading, table in tables.items()
            if table
        }

    def prepared(self, inputs: Inputs, scenario: Scenario) -> Prepared:
        texts = {name: text for name, text in self.entered.items() if text and name in (*_KEYS, "budget")}
        values = {name: parse_value(text) for name, text in texts.items()}
        for name, value in values.items():
            if scenario.kind.name == "airhes" and name in _KEYS:
                scenario.check_value(_KEYS[name], value)
        flags = [f"--{name} {shell_word(str(value))}" for name, value in values.items()]
        # It reads the weather itself, to try other heights and estimates.
        return Prepared(lambda _, compute: plan(scenario, compute=compute, **values), flags)

    def field_of(self, message: str) -> str:
        return next((name for name, key in _KEYS.items() if key in message), "budget" if "budget" in message else "")

    def design_of(self, study: Study) -> Scenario | None:
        return study.scenario if study.summary["options"][0]["feasible"] else None
