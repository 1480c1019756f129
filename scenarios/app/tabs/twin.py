"""The tab Twin: the operator's order and the open alerts, from a twin's state.

The page only reads the state. `airhes twin monitor --follow` takes in the log.
"""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from ...api.twin import forecast, monitor
from ...definition.scenario import Scenario
from ...definition.writing import set_words, shell_word
from ...jobs.twin.initial_conditions import read_forecast
from ...jobs.twin.state_update import last_change, scenario_of
from ...results import Study
from ...views.twin.clock import present_time
from ..background_jobs import Job, message_of
from ..fields import as_setting
from ..inputs import SCENARIO_FILE, Settings, parsed
from ..region import part
from ..session import Visit
from ..takeaway import Takeaway
from .tab import Tab

#: With no change to the files, the clock and a place's forecast still go on.
_RENEW_EVERY_S = 600
_HEADINGS = {"forecast": "The days ahead", "monitor": "The log against the model"}
_OUT_OF_DATE = "What is shown is out of date. The order and the alerts are being worked out anew."


class Twin(Tab):
    name = "twin"
    results = ("order", "alerts", *_HEADINGS)

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._start = visit.inputs.start
        #: What `_evidence` gave when the latest job started. None until the tab is first opened.
        self._worked_from: object = None

    def refresh(self) -> None:
        self._show_notice()
        if self._start.state is None:
            self.put("order", part("no_twin"))
        else:
            self._look(self._start.state)

    def beat(self) -> None:
        if self._start.state is not None and self._worked_from is not None:
            self._look(self._start.state)

    def enter(self, settings: Settings, continues: bool = False) -> None:
        """An answer here is about the forecast, and leaves the other tabs' weather alone."""
        typed = {key: as_setting(key, text, self._start.scenario) for key, text in settings.items()}
        self.visit.change(self.visit.inputs.with_form(self.name, typed), "")

    def put(self, region: str, html: str) -> None:
        """A result stays pale if its files have changed while it was worked out."""
        is_result = region in self.results and self._start.state is not None
        self.regions[region].put(html, is_stale=is_result and self._evidence() != self._worked_from)
        if region == "order":
            self._show_notice()

    @property
    def _answers(self) -> Settings:
        return self.visit.inputs.forms.get(self.name, {})

    def _evidence(self) -> object:
        """A value that changes with the state, with the forecast's files and how they are read, and with the clock."""
        start = self._start
        return last_change(start.state or Path(), start.forecast), self._answers, time.time() // _RENEW_EVERY_S

    def _look(self, state: Path) -> None:
        """Pale the results at any change. A job is left to end, or a log that grows quickly would never be shown."""
        evidence = self._evidence()
        if evidence == self._worked_from:
            return
        self.mark_stale(True)
        self._show_notice()
        if not self.slot.is_busy:
            self._worked_from = evidence
            self.slot.start(partial(self._work, state, self._answers), self._failed)

    def _show_notice(self) -> None:
        order = self.regions["order"]
        text = _OUT_OF_DATE if order.stale and order.html else ""
        self.put("notice", part("notice", mistake=self.own_mistake, text=text))

    def _failed(self, message: str) -> None:
        """An old order must not stand for the present one."""
        for name in self.results:
            self.put(name, "")
        self.takeaway.offer(None)
        self.put("order", part("no_order", mistake=self.visit.mistake_at("", message)))

    def _work(self, state: Path, answers: Settings, job: Job) -> None:
        start = self._start
        own = start.scenario if start.name else scenario_of(state)
        job.stage("Running the forecast")
        coming = _attempt(lambda: self._forecast(own, state, answers))
        same_zone = {}
        if isinstance(coming, Study):
            order = coming.summary["order"]
            self.show(job, "order", "order", order=order, at=present_time(order["time_zone"]))
            if start.place and not own.order.time_zone:  # Only the forecast knows the zone of the place.
                same_zone = {"order.time_zone": order["time_zone"]}
        else:
            self.show(job, "order", "no_order", mistake=self.visit.mistake_at("", coming))

        past = _attempt(lambda: monitor(own.changed(same_zone), None, state=state))
        if isinstance(past, Study):
            self.show(job, "alerts", "alerts", monitor=past.summary)
        else:
            self.show(job, "alerts", "failure", message=past)

        job.stage("Drawing")
        reports = {}
        for name, study in (("forecast", coming), ("monitor", past)):
            html = ""
            if isinstance(study, Study):
                reports[f"{name}.html"] = study._report
                html = self._report_html(job, name, study)
            job.then(self.put, name, html)
        job.then(
            self.takeaway.offer, Takeaway({SCENARIO_FILE: own}, self._commands(state, answers, same_zone), reports)
        )

    def _forecast(self, own: Scenario, state: Path, answers: Settings) -> Study:
        start = self._start
        scenario = own if start.place is None else own.changed({"weather.place": start.place})
        if answers:
            scenario = scenario.changed(parsed(answers))
            self.visit.inputs.check(scenario)
        members = read_forecast(scenario, start.forecast) if start.forecast else None
        return forecast(scenario, members, state=state)

    def _report_html(self, job: Job, name: str, study: Study) -> str:
        """A report without its scenario, and with its method folded away."""
        with job.drawing():
            page = study._report()
        sections = page.sections[:-1]
        drawn = self.drawn(job, sections, folded=len(sections) - 1, opens_at_end=name == "monitor")
        return part("summary", page=page, heading=_HEADINGS[name]) + drawn

    def _commands(self, state: Path, answers: Settings, same_zone: Settings) -> list[str]:
        start = self._start
        subject = f"{shell_word(Path(start.name or SCENARIO_FILE))} --state {shell_word(state)}"
        sources = [f"--forecast {shell_word(name)}" for name in start.forecast]
        if start.place:
            sources.append(f"--at={shell_word(start.place)}")
        return [
            " ".join(["airhes twin forecast", subject, *sources, set_words(answers)]).strip(),
            f"airhes twin monitor {subject} {set_words(same_zone)}".strip(),
        ]


def _attempt(job: Callable[[], Study]) -> Study | str:
    """The study, or else its error's message: the alerts are worth showing without the order, and the reverse."""
    try:
        return job()
    except Exception as error:
        return message_of(error)
