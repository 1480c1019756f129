"""The tab Campaign: when to start a test in the field, how long to measure, and when to give up."""

from ...api.campaign import campaign
from ...definition.scenario import Scenario
from ..fields import Field
from ..inputs import Inputs
from .logged import LoggedTab
from .study import Prepared, flags_of

_WITHIN = "The error of the long-term yield that 8 campaigns in 10 stay within."
_LOG = "Only if the test is under way. You then learn what is known so far, and whether to go on."


class Campaign(LoggedTab):
    name = "campaign"
    verb = "Plan the test"
    log_flag = "telemetry"
    log_name = name
    purpose = (
        "A test in the field of the plant that is set in Simulate: in which month to start, how long to measure, what "
        "that costs, and when to give up."
    )

    def fields(self) -> list[Field]:
        within = self.own_field("within", "The error that will do", "%", _WITHIN)
        within.placeholder = "default: 30"
        members = self.own_field("members", "Plants to simulate", hint="Fewer are quicker, and rougher.")
        members.placeholder = "default: up to 100"
        return [within, members, self.log_field("Drop the test's log", _LOG)]

    def folded_fields(self) -> dict[str, list[Field]]:
        return self.log_keys()

    def prepared(self, inputs: Inputs, scenario: Scenario) -> Prepared:
        values = self.numbers("within", "members", whole=["members"])
        start = self.with_log(scenario)
        telemetry = list(self.log.files) or None
        return Prepared(
            lambda record, compute: campaign(start, weather=record, telemetry=telemetry, compute=compute, **values),
            [*flags_of(values), *self.log_flags()],
        )
