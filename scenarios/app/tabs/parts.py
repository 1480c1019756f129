"""The tab Parts: the sheet for suppliers and the aviation authority."""

from ...api.parts import parts
from ...definition.layers import parse_value
from ...definition.scenario import Scenario
from ...definition.writing import shell_word
from ..fields import Field, Fields
from ..inputs import Inputs
from .study import Prepared, StudyTab

_TABLES = {"Strengths that are offered, and the fall": "parts", "Your quotes": "quotes"}


class Parts(StudyTab):
    name = "parts"
    verb = "List"
    purpose = (
        "What to order for the plant that is set in Simulate: each part's size, load and margin, the range of the "
        "cost, and the airspace that it needs."
    )

    def fields(self) -> list[Field]:
        hint = "Optional. The sheet gives the chance that the cost exceeds it."
        return [Field("budget", "Budget", self.entered.get("budget", ""), unit="$", hint=hint)]

    def folded_fields(self) -> dict[str, list[Field]]:
        of = Fields(self.visit.scenario, self.visit.inputs.settings)
        tables = {heading: of.table(table) for heading, table in _TABLES.items()}
        return {heading: table for heading, table in tables.items() if table}

    def prepared(self, inputs: Inputs, scenario: Scenario) -> Prepared:
        text = self.entered.get("budget")
        budget = parse_value(text) if text else None
        flags = [f"--budget {shell_word(str(budget))}"] if text else []
        return Prepared(lambda record, _: parts(scenario, record, budget=budget), flags)

    def field_of(self, message: str) -> str:
        return "budget" if "budget" in message else ""
