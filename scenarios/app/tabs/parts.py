"""The tab Parts: the sheet for suppliers and the aviation authority."""

from ...api.parts import parts
from ...definition.scenario import Scenario
from ..fields import Field, Fields
from ..inputs import Inputs
from .study import Prepared, StudyTab, flags_of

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
        return [self.own_field("budget", "Budget", "$", hint)]

    def folded_fields(self) -> dict[str, list[Field]]:
        of = Fields(self.visit.scenario, self.visit.inputs.settings)
        return {heading: of.table(table) for heading, table in _TABLES.items()}

    def prepared(self, inputs: Inputs, scenario: Scenario) -> Prepared:
        values = self.numbers("budget")
        return Prepared(lambda record, _: parts(scenario, record, **values), flags_of(values))

    def field_of(self, message: str) -> str:
        return "budget" if "budget" in message else ""
