"""A tab whose job takes a while, and so starts with a button and can be cancelled."""

from collections.abc import Callable
from typing import Any, ClassVar

import xarray as xr

from ...compute.runner import Compute
from ...definition.scenario import Scenario
from ...results import Study
from ..background_jobs import Turn, message_of
from ..fields import Field
from ..inputs import SCENARIO_FILE, Inputs, settings_between
from ..region import part
from ..session import Visit
from .tab import Tab, Takeaway

Work = Callable[[xr.Dataset | None, Compute], Study]
_ASKED = "start.toml"


class StudyTab(Tab):
    can_cancel = True
    #: On its button, and what it says before the first result.
    verb: ClassVar[str]
    purpose: ClassVar[str]

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        #: What its own fields hold.
        self.entered: dict[str, str] = {}
        self._shown_for: tuple[Inputs, dict[str, str]] | None = None
        self._is_cancelled = False

    def fields(self) -> list[Field]:
        raise NotImplementedError

    def more(self) -> dict[str, list[Field]]:
        """Keys of the scenario that concern it, folded under headings."""
        return {}

    def prepared(self, inputs: Inputs, scenario: Scenario) -> tuple[Work, str]:
        """The job for what is entered now, and the flags that give the same."""
        raise NotImplementedError

    def field_of(self, message: str) -> str:
        """The name of the field that a mistake is in, if it is in one."""
        return ""

    def found(self, study: Study) -> Scenario | None:
        """The design that the study has found, if it looks for one."""
        return None

    def refresh(self) -> None:
        fields = self.fields()
        inputs = self.visit.inputs
        notice = self.purpose * (self._shown_for is None and self.lane.turn is None)
        is_old = self._shown_for not in (None, (inputs, self.entered))
        if is_old:
            notice = f"This result is from before your last change. Press {self.verb} to bring it up to date."
        self.mark_stale(is_old)
        notice = f"Cancelled. {notice}" if self._is_cancelled else notice * (self.lane.turn is None)
        more = self.more()
        every = fields + [each for group in more.values() for each in group]
        self.show_form("study_form", every, notice, shown=fields, more=more, verb=self.verb, subject=inputs.in_words())

    def act(self, name: str, value: Any) -> None:
        self._is_cancelled = name == "cancel"
        if name == "cancel":
            self.lane.stop()
        elif name != "start":
            self.entered = self.entered | {name: value.strip()}
        elif not self.visit.mistake:
            self._start(self.visit.inputs, self.visit.scenario, self.entered)
        self.refresh()

    def _start(self, inputs: Inputs, scenario: Scenario, entered: dict[str, str]) -> None:
        def failed(message: str) -> None:
            self.fail(message, self.field_of(message))

        try:
            work, flags = self.prepared(inputs, scenario)
        except Exception as error:
            return failed(message_of(error))

        def job(turn: Turn) -> None:
            record = self.visit.weather(scenario, turn) if scenario.weather.has_record else None
            study = work(record, Compute(progress=turn.stage("Running the cases")))
            turn.stage("Drawing")
            with turn.drawing():
                page = study._report()
            first = self.drawn(turn, [each for each in page.sections if each.is_first])
            rest = [each for each in page.sections if not each.is_first]
            sections = self.drawn(turn, rest, folded=len(rest) - 2)
            design = self.found(study)
            turn.then(
                done,
                study,
                part("summary", page=page, first=first, design=design and settings_between(scenario, design)),
                sections,
            )

        def done(study: Study, summary: str, sections: str) -> None:
            self._shown_for = inputs, entered
            self.put("summary", summary)
            self.put("sections", sections)
            arguments = inputs.arguments()
            scenarios = {SCENARIO_FILE: study.scenario}
            if arguments == SCENARIO_FILE and self.name == "plan":  # That file is the design, as the command writes it.
                arguments = _ASKED
                scenarios[_ASKED] = scenario
            command = f"airhes {self.name} {arguments} {flags}".strip()
            self.offer(Takeaway(scenarios, [command], {"report.html": study._report}))
            self.lane.stop()
            self.refresh()

        return self.lane.start(job, failed)
