"""What all tabs have: a form, progress, the mistake if there is one, and a result to take away."""

import json
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

from panel.viewable import Viewable

from ...definition.scenario import Scenario
from ...views.page import Section, data_uri
from ..background_jobs import Job
from ..fields import Field, as_setting
from ..inputs import Inputs, Settings
from ..region import Region, part
from ..session import Mistake, Visit
from ..takeaway import TakeawayRegion


class Tab:
    """The base class of the tabs. A tab has `refresh`, and `act` for the fields and buttons that only it has."""

    name: ClassVar[str]
    #: The regions that show its result, from the top down.
    results: ClassVar[tuple[str, ...]] = ("summary", "sections")
    #: Whether its job starts with a button and can be cancelled, or else follows each change.
    is_started_by_hand: ClassVar[bool] = False

    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self.regions = {name: Region(self._handle) for name in ("form", "progress", "notice", *self.results)}
        self.takeaway = TakeawayRegion(visit, self.fail, waits=not self.is_started_by_hand)
        self.slot = visit.job_slot(self._show_progress)
        #: A mistake in the latest entry, which the inputs have not taken in.
        self.own_mistake: Mistake | None = None
        #: The `identity` of the inputs that `follow` last started a job for, and the mistake that this job met.
        self._followed: object = None
        self._failure: Mistake | None = None

    def roots(self) -> dict[str, Viewable]:
        """What it has on the page, by the names in `app.html`."""
        return {**self.regions, "takeaway": self.takeaway.region}

    def refresh(self) -> None:
        """Is called when it comes into view, and when the inputs change while it is in view."""
        raise NotImplementedError

    def beat(self) -> None:
        """Is called at each heartbeat, whether the tab is in view or not."""

    def act(self, name: str, value: Any) -> None:
        """Is called for one of its own fields or buttons."""

    def take(self, paths: Sequence[Path], field: str) -> bool:
        """Is offered the files that are dropped on it, or on one of its fields. Those that it leaves are weather."""
        return False

    def answer(self, settings: Settings) -> None:
        """Take the answer to a question."""
        self.enter(settings)

    def leave(self) -> None:
        """Out of view, a job that follows the inputs is stopped. It starts anew on return, as does one that failed."""
        is_unfinished = self.slot.is_busy or self._failure
        if self._followed and is_unfinished and not self.takeaway.is_awaited:
            self._followed = None
            self.slot.stop()

    def follow(self, work: Callable[[Inputs, Scenario, Job], None]) -> None:
        """Keep the result in step with the inputs."""
        visit = self.visit
        if visit.inputs.identity == self._followed and not visit.mistake:
            return
        self.mark_stale(True)
        self._failure = None
        if visit.mistake:
            self._followed = None
            self.slot.stop()
        else:
            self._followed = visit.inputs.identity
            self.slot.start(partial(work, visit.inputs, visit.scenario), self._job_failed)

    def mark_stale(self, is_stale: bool) -> None:
        for name in self.results:
            self.regions[name].stale = is_stale
        self.takeaway.mark_stale(is_stale)

    def enter(self, settings: Settings, continues: bool = False) -> None:
        """Take what was typed for scenario keys."""
        visit = self.visit
        inputs = visit.inputs
        if "weather.place" in settings:
            place = inputs.choices["place"].with_name(settings["weather.place"].strip())
            visit.change(inputs.with_weather(place), "place")
        elif settings:
            typed = {key: as_setting(key, text, visit.scenario) for key, text in settings.items()}
            visit.change(inputs.with_settings(typed), next(iter(typed)), continues)

    def apply(self, settings: Settings) -> None:
        """Take the settings that a result proposes, as one step of the history."""
        self.visit.change(self.visit.inputs.applying(settings), next(iter(settings)))

    def fail(self, message: str, field: str = "") -> None:
        self.own_mistake = self.visit.mistake_at(field, message)
        self.refresh()

    def show_form(self, macro: str, fields: Iterable[Field], notice: str = "", **values: object) -> None:
        """Show the form, and any mistake: beside its field, or else above the result."""
        mistake = self.own_mistake or self.visit.mistake or self._failure
        is_beside = bool(mistake and any(each.name == mistake.field for each in fields))
        self.put("form", part(macro, mistake=mistake if is_beside else None, **values))
        self.put("notice", part("notice", mistake=mistake, is_beside=is_beside, text=notice))
        self.takeaway.is_blocked = bool(self.visit.mistake or self._failure)

    def put(self, region: str, html: str) -> None:
        self.regions[region].put(self.visit.uploads.by_name(html))

    def show(self, job: Job, region: str, macro: str, **values: object) -> None:
        """From a job's thread, fill a region with a macro."""
        job.then(self.put, region, part(macro, **values))

    def show_sections(self, job: Job, region: str, sections: list[Section], folded: int | None = None) -> None:
        """From a job's thread, fill a region with sections."""
        job.then(self.put, region, self.drawn(job, sections, folded))

    def drawn(self, job: Job, sections: list[Section], folded: int | None = None, opens_at_end: bool = False) -> str:
        """The sections as HTML.

        Those from `folded` on show only their heading until they are opened. With `opens_at_end`, a plot that is wider
        than the screen shows its latest data first.
        """
        pairs = []
        for section in sections:
            with job.drawing():
                pairs.append((section, section.figure and data_uri(section.figure)))
        return part("sections", pairs=pairs, folded=folded, opens_at_end=opens_at_end)

    def _handle(self, name: str, value: Any) -> None:
        visit = self.visit
        inputs = visit.inputs
        self.own_mistake = None
        match name:
            case "answer":
                self.answer(json.loads(value))
            case "apply":
                self.apply(json.loads(value))
            case "drag":
                self.enter({value["key"]: value["text"]}, value["continues"])
            case "reset":
                keys = [value] if value else [*inputs.settings, *inputs.set_aside]
                visit.change(inputs.with_settings(dict.fromkeys(keys)), value)
            case "retry":
                self._followed = None
                self.refresh()
            case "keep_settings" | "drop_settings" | "only_new_files":
                visit.change(inputs.with_weather(inputs.weather.confirmed(name)), "files")
            case _ if name.partition(".")[0] in visit.scenario.table_types and "." in name:
                self.enter({name: value})
            case _:
                self.act(name, value)

    def _job_failed(self, message: str) -> None:
        if self._followed == self.visit.inputs.identity:
            self._failure = self.visit.failure(message)
            self.refresh()

    def _show_progress(self, stage: str, share: float | None) -> None:
        self.put("progress", part("progress", stage=stage, share=share, can_cancel=self.is_started_by_hand))
