"""What all tabs have: a form, progress, the mistake if there is one, and a result to take away."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar

from panel.viewable import Viewable

from ...definition.scenario import Scenario
from ...views.page import Page, Section, data_uri
from ..background_jobs import Turn
from ..fields import Field
from ..inputs import Inputs
from ..region import Region, part
from ..session import Mistake, Visit


@dataclass(frozen=True)
class Takeaway:
    """What belongs to the result that is shown, whatever has been entered since."""

    #: By the name of its file.
    scenarios: dict[str, Scenario]
    commands: list[str]
    #: What makes each report, by the name of its file.
    reports: dict[str, Callable[[], Page]]


class Tab:
    name: ClassVar[str]
    #: The regions that show its result, from the top down.
    results: ClassVar[tuple[str, ...]] = ("summary", "sections")
    can_cancel: ClassVar[bool] = False

    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self.regions = {
            name: Region(self._handle) for name in ("form", "progress", "notice", *self.results, "takeaway")
        }
        self.lane = visit.lane(self._tell)
        #: The inputs that its result follows.
        self.started: Inputs | None = None
        #: One in the latest entry, which the inputs have not taken in; and one that the latest job found in them.
        self.own_mistake: Mistake | None = None
        self._failure: Mistake | None = None
        self._takeaway: Takeaway | None = None

    def roots(self) -> dict[str, Viewable]:
        return dict(self.regions)

    def refresh(self) -> None:
        """It has come into view, or the inputs have changed while it is in view."""
        raise NotImplementedError

    def leave(self) -> None:
        """A job that follows the inputs is not worth ending out of view. It starts anew on the visitor's return."""
        if self.started and self.lane.turn:
            self.started = None
            self.lane.stop()

    def beat(self) -> None:
        """Is called at each heartbeat, whether the tab is in view or not."""

    def act(self, name: str, value: Any) -> None:
        """On one of its own fields or buttons."""

    def follow(self, job: Callable[[Inputs, Scenario, Turn], None]) -> None:
        """Keep the result in step with the inputs."""
        visit = self.visit
        inputs = visit.inputs
        scenario = visit.scenario
        if visit.mistake or inputs is not self.started:
            self.mark_stale(True)
            self.started = None if visit.mistake else inputs
            self._failure = None
            if visit.mistake:
                self.lane.stop()
            else:
                self.lane.start(partial(job, inputs, scenario), self._job_failed)

    def _job_failed(self, message: str) -> None:
        if self.started is self.visit.inputs:
            self._failure = self.visit.placed(message)
            self.refresh()

    def mark_stale(self, is_stale: bool) -> None:
        for name in (*self.results, "takeaway"):
            self.regions[name].stale = is_stale

    def show_form(self, macro: str, fields: Iterable[Field], notice: str = "", **values: object) -> None:
        """A mistake stands beside its field, or else above the result."""
        mistake = self.own_mistake or self.visit.mistake or self._failure
        is_beside = bool(mistake and any(each.name == mistake.field for each in fields))
        form = part(macro, mistake=mistake if is_beside else None, **values)
        self.put("form", form)
        self.put("notice", part("notice", mistake=mistake, is_beside=is_beside, text=notice))

    def put(self, region: str, html: str) -> None:
        self.regions[region].put(self.visit.uploads.by_name(html))

    def show(self, turn: Turn, region: str, macro: str, **values: object) -> None:
        """From a job."""
        turn.then(self.put, region, part(macro, **values))

    def show_sections(self, turn: Turn, region: str, sections: list[Section], folded: int | None = None) -> None:
        """From a job."""
        turn.then(self.put, region, self.drawn(turn, sections, folded))

    def drawn(self, turn: Turn, sections: list[Section], folded: int | None = None, opens_at_end: bool = False) -> str:
        """The sections as HTML.

        Those from `folded` on show only their heading until they are opened. With `opens_at_end`, a plot that is wider
        than the screen shows its latest data first.
        """
        pictures = []
        for section in sections:
            with turn.drawing():
                pictures.append(section.figure and data_uri(section.figure))
        return part(
            "sections", pairs=list(zip(sections, pictures, strict=True)), folded=folded, opens_at_end=opens_at_end
        )

    def offer(self, takeaway: Takeaway) -> None:
        self._takeaway = takeaway
        self.put(
            "takeaway", part("takeaway", commands=takeaway.commands, files=[*takeaway.reports, *takeaway.scenarios])
        )

    def _handle(self, name: str, value: Any) -> None:
        visit = self.visit
        self.own_mistake = None
        if name == "download":
            self._download(value)
        elif name == "undo":
            visit.change(visit.inputs.with_settings(dict.fromkeys([value] if value else visit.inputs.settings)), value)
        elif name == "retry":
            visit.change(replace(visit.inputs), value)
        elif name == "apply":
            settings = json.loads(value)
            visit.change(visit.inputs.applying(settings), next(iter(settings)))
        elif name == "weather.place":
            visit.change(visit.inputs.with_site(source="place", place=value.strip()), "place")
        elif "." in name:
            visit.change(visit.inputs.with_settings({name: value.strip() or "none"}), name)
        else:
            self.act(name, value)

    def _download(self, name: str) -> None:
        takeaway = self._takeaway
        if takeaway is None:
            return

        def job(turn: Turn) -> None:
            with turn.drawing():
                text = (
                    takeaway.scenarios[name].to_toml()
                    if name in takeaway.scenarios
                    else takeaway.reports[name]().html()
                )
            turn.then(self.regions["takeaway"].download, name, self.visit.uploads.by_name(text))

        self.visit.lane().start(job, self.fail)

    def fail(self, message: str, field: str = "") -> None:
        self.own_mistake = self.visit.mistake_at(field, message)
        self.refresh()

    def _tell(self, stage: str, share: float | None) -> None:
        self.put("progress", part("progress", stage=stage, share=share, can_cancel=self.can_cancel))
