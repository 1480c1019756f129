"""The base class of a tab whose job takes a while, and so starts with a button and can be cancelled."""

import math
import tempfile
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import xarray as xr

from ...compute.runner import Compute
from ...definition.keys import keys_of
from ...definition.layers import parse_value
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ...results import Study
from ...views.result_folder import NETS
from ...views.spreadsheet import write_csv
from ..background_jobs import Job, message_of
from ..fields import Field
from ..inputs import SCENARIO_FILE, Inputs, Settings, settings_between
from ..region import part
from ..session import Visit
from ..takeaway import Takeaway
from .tab import Tab

#: The name of the scenario that a study started from, where `SCENARIO_FILE` is the design that it found.
_START_FILE = "start.toml"
#: The scenario that a study started from, and the design that it found.
_Design = tuple[Scenario, Scenario]


class Prepared(NamedTuple):
    """A study that is ready to run, and the flags that make its command do the same."""

    #: Is given the weather, or None if that is simulated.
    run: Callable[[xr.Dataset | None, Compute], Study]
    flags: list[str]


class _EntryError(ScenarioError):
    """A mistake in one of a tab's own fields."""

    field = ""


def flags_of(values: Mapping[str, float]) -> list[str]:
    return [f"--{name} {value}" for name, value in values.items()]


def _as_csv(study: Study) -> bytes:
    """Its cases, as its result folder has them."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "results.csv")
        write_csv({str(name): column.to_numpy() for name, column in study.to_frame().items()}, path)
        return path.read_bytes()


class StudyTab(Tab):
    is_started_by_hand = True
    #: The word on its button, and what it says before the first result.
    verb: ClassVar[str]
    purpose: ClassVar[str]
    #: Whether its command writes the design that it finds as its scenario file.
    finds_design: ClassVar[bool] = False
    #: The tabs in which that design can be opened, with the label of each one's button.
    opens: ClassVar[Mapping[str, str]] = {}
    #: Whether its job reads the weather itself, to try other heights or estimates.
    reads_weather: ClassVar[bool] = False

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        #: Each `question` that the result answers: the one that was asked, and the same with its design opened.
        self._answered: list[object] = []
        self._is_cancelled = False
        self._design: _Design | None = None

    @property
    def entered(self) -> Settings:
        """What its own fields hold."""
        return self.visit.inputs.forms.get(self.name, {})

    def subject(self) -> str:
        """What the study is of."""
        return self.visit.inputs.in_words()

    def own_field(self, name: str, label: str, unit: str = "", hint: str = "", key: str = "") -> Field:
        """A box of its own. While it is empty, the scenario's `key` holds."""
        scenario = self.visit.scenario
        own = scenario.value(key) if key in keys_of(scenario.table_types) else None
        placeholder = f"{own:g}, as in the scenario" if own else ""
        return Field(name, label, self.entered.get(name, ""), unit=unit, hint=hint, placeholder=placeholder)

    def numbers(self, *names: str, whole: Sequence[str] = ()) -> dict[str, Any]:
        """The numbers in those of these boxes that are not empty."""
        values = {name: parse_value(self.entered[name]) for name in names if self.entered.get(name)}
        for name, value in values.items():
            kinds, words = ((int,), "a whole number") if name in whole else ((int, float), "a number")
            if type(value) not in kinds or not math.isfinite(value):
                error = _EntryError(f"{name} must be {words}, with no comma and no unit. It is “{self.entered[name]}”.")
                error.field = name
                raise error
        return values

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
        """The design that a study has found, if it is one to open."""
        return None

    def opened(self, inputs: Inputs, start: Scenario, design: Scenario) -> Inputs:
        """The inputs that give that design."""
        return inputs.applying(settings_between(start, design))

    def answer(self, settings: Settings) -> None:
        """The study goes on with the answer, if it was the study that asked."""
        has_asked = not self.visit.mistake
        self.enter(settings)
        if has_asked:
            self.act("start", "")

    def refresh(self) -> None:
        is_old = bool(self._answered) and self.question() not in self._answered
        self.mark_stale(is_old)
        shown = self.fields()
        folded = {heading: group for heading, group in self.folded_fields().items() if group}
        every = shown + [each for group in folded.values() for each in group]
        subject = self.subject()
        notice = self._notice(is_old)
        self.show_form("study_form", every, notice, shown=shown, folded=folded, verb=self.verb, subject=subject)

    def act(self, name: str, value: Any) -> None:
        self._is_cancelled = name == "cancel"
        if name == "cancel":
            self.slot.stop()
        elif name == "start":
            self._start()
        elif name == "open":
            self._open(value)
        else:
            self.visit.change(self.visit.inputs.with_form(self.name, {name: value.strip()}), name)
        self.refresh()

    def question(self) -> object:
        """All that a result rests on."""
        return self.visit.inputs.identity, [each.value for each in self.fields()]

    def _open(self, tab: str) -> None:
        """Make the design the scenario of all tabs, as one step of the history, and go on with it in one of them."""
        if self._design and tab in self.opens:
            self.visit.show_tab(tab)
            self.visit.change(self.opened(self.visit.inputs, *self._design), "")
            self._answered.append(self.question())
            self.visit.start_study(tab)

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
        question = self.question()
        try:
            prepared = self.prepared(inputs, scenario)
        except _EntryError as error:
            self.fail(error.message, error.field)
            return
        except Exception as error:
            self._failed(message_of(error))
            return

        def work(job: Job) -> None:
            is_given_weather = scenario.weather.has_record and not self.reads_weather
            record = self.visit.plant_weather(scenario, job) if is_given_weather else None
            study = prepared.run(record, Compute(progress=job.stage("Running the cases")))
            job.stage("Drawing")
            design = self.design_of(study)
            summary, sections = self._result_html(job, study, self.opens if design else {})
            takeaway = self._takeaway(study, inputs, scenario, prepared)
            job.then(self._finish, question, summary, sections, takeaway, (scenario, design) if design else None)

        self.slot.start(work, self._failed)

    def _failed(self, message: str) -> None:
        self.fail(message, self.field_of(message))

    def _result_html(self, job: Job, study: Study, opens: Mapping[str, str]) -> tuple[str, str]:
        """The answer, and the sections under it. The method and the scenario, which end a report, are folded."""
        with job.drawing():
            page = study._report()
        first = self.drawn(job, [each for each in page.sections if each.is_first])
        rest = [each for each in page.sections if not each.is_first]
        summary = part("summary", page=page, first=first, opens=opens)
        return summary, self.drawn(job, rest, folded=len(rest) - 2)

    def _takeaway(self, study: Study, inputs: Inputs, scenario: Scenario, prepared: Prepared) -> Takeaway:
        arguments = inputs.arguments()
        scenarios = {SCENARIO_FILE: study.scenario if self.finds_design else scenario}
        if self.finds_design and arguments == SCENARIO_FILE:
            arguments = _START_FILE
            scenarios[_START_FILE] = scenario
        if study.nets_scenario:
            scenarios[NETS] = study.nets_scenario
        command = " ".join(["airhes", self.name, arguments, *prepared.flags])
        others: dict[str, Callable[[], bytes]] = {**study._files, "results.csv": partial(_as_csv, study)}
        return Takeaway(scenarios, [command], {"report.html": study._report}, others)

    def _finish(
        self, question: object, summary: str, sections: str, takeaway: Takeaway, design: _Design | None
    ) -> None:
        self._design = design
        self._answered = [question]
        self.put("summary", summary)
        self.put("sections", sections)
        self.takeaway.offer(takeaway)
        self.slot.stop()
        self.refresh()
