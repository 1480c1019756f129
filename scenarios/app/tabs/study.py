"""The base class of a tab whose job takes a while, and so starts with a button and can be cancelled."""

import json
from collections.abc import Callable
from typing import Any, ClassVar, NamedTuple

import xarray as xr

from ...compute.runner import Compute
from ...definition.scenario import Scenario
from ...results import Study
from ..background_jobs import Job, message_of
from ..fields import Field
from ..inputs import SCENARIO_FILE, Inputs, Settings, settings_between
from ..region import part
from ..session import Visit
from ..takeaway import Takeaway
from .tab import Tab

#: The name of the scenario that a study started from, where `SCENARIO_FILE` is the design that it found.
_START_FILE = "start.toml"


class Prepared(NamedTuple):
    """A study that is ready to run, and the flags that make its command do the same."""

    #: Is given the weather, or None if that is simulated.
    run: Callable[[xr.Dataset | None, Compute], Study]
    flags: list[str]


class StudyTab(Tab):
    is_started_by_hand = True
    #: The word on its button, and what it says before the first result.
    verb: ClassVar[str]
    purpose: ClassVar[str]
    #: Whether its command writes the design that it finds as its scenario file.
    finds_design: ClassVar[bool] = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        #: Each `_question` that the result answers: the one that was asked, and the same with its design opened.
        self._answered: list[object] = []
        self._is_cancelled = False

    @property
    def entered(self) -> Settings:
        """What its own fields hold."""
        return self.visit.inputs.forms.get(self.name, {})

    def fields(self) -> list[Field]:
        raise NotImplementedError

    def folded_fields(self) -> dict[str, list[Field]]:
        """The keys of the scenario that concern it, by their headings."""
        return {}

    def prepared(self, inputs: Inputs, scenario: Scenario) -> Prepared:
        """The study for what is entered now."""
        raise NotImplementedError

    def field_of(self, message: str) -> str:
        """The name of the field that a mistake is in, if it is in one."""
        return ""

    def design_of(self, study: Study) -> Scenario | None:
        """The design that a study has found, if it is one to open in Simulate."""
        return None

    def refresh(self) -> None:
        is_old = bool(self._answered) and self._question() not in self._answered
        self.mark_stale(is_old)
        shown = self.fields()
        folded = self.folded_fields()
        every = shown + [each for group in folded.values() for each in group]
        subject = self.visit.inputs.in_words()
        notice = self._notice(is_old)
        self.show_form("study_form", every, notice, shown=shown, folded=folded, verb=self.verb, subject=subject)

    def act(self, name: str, value: Any) -> None:
        self._is_cancelled = name == "cancel"
        if name == "cancel":
            self.slot.stop()
        elif name == "start":
            self._start()
        elif name == "open":
            self.visit.show_tab("simulate")
            self.apply(json.loads(value))
            self._answered.append(self._question())
        else:
            self.visit.change(self.visit.inputs.with_form(self.name, {name: value.strip()}), name)
        self.refresh()

    def _question(self) -> object:
        """All that a result rests on."""
        return self.visit.inputs.identity, [each.value for each in self.fields()]

    def _notice(self, is_old: bool) -> str:
        if self.slot.is_busy:
            return ""
        notice = "" if self._answered else self.purpose
        if is_old:
            notice = f"This result is from before your last change. Press {self.verb} to bring it up to date."
        return f"Cancelled. {notice}" if self._is_cancelled else notice

    def _start(self) -> None:
        if self.visit.mistake:
            return
        inputs = self.visit.inputs
        scenario = self.visit.scenario
        question = self._question()
        try:
            prepared = self.prepared(inputs, scenario)
        except Exception as error:
            self._failed(message_of(error))
            return

        def work(job: Job) -> None:
            record = self.visit.plant_weather(scenario, job) if scenario.weather.has_record else None
            study = prepared.run(record, Compute(progress=job.stage("Running the cases")))
            job.stage("Drawing")
            summary, sections = self._result_html(job, study, scenario)
            job.then(self._finish, question, summary, sections, self._takeaway(study, inputs, scenario, prepared))

        self.slot.start(work, self._failed)

    def _failed(self, message: str) -> None:
        self.fail(message, self.field_of(message))

    def _result_html(self, job: Job, study: Study, scenario: Scenario) -> tuple[str, str]:
        """The answer, and the sections under it. The method and the scenario, which end a report, are folded."""
        with job.drawing():
            page = study._report()
        first = self.drawn(job, [each for each in page.sections if each.is_first])
        rest = [each for each in page.sections if not each.is_first]
        design = self.design_of(study)
        summary = part("summary", page=page, first=first, design=design and settings_between(scenario, design))
        return summary, self.drawn(job, rest, folded=len(rest) - 2)

    def _takeaway(self, study: Study, inputs: Inputs, scenario: Scenario, prepared: Prepared) -> Takeaway:
        arguments = inputs.arguments()
        scenarios = {SCENARIO_FILE: study.scenario if self.finds_design else scenario}
        if self.finds_design and arguments == SCENARIO_FILE:
            arguments = _START_FILE
            scenarios[_START_FILE] = scenario
        command = " ".join(["airhes", self.name, arguments, *prepared.flags])
        return Takeaway(scenarios, [command], {"report.html": study._report})

    def _finish(self, question: object, summary: str, sections: str, takeaway: Takeaway) -> None:
        self._answered = [question]
        self.put("summary", summary)
        self.put("sections", sections)
        self.takeaway.offer(takeaway)
        self.slot.stop()
        self.refresh()
