"""The end of each tab: its result's files to download, and the commands that give the same."""

from collections.abc import Callable
from dataclasses import dataclass, field

from ..definition.scenario import Scenario
from ..views.page import Page
from .background_jobs import Job
from .region import Region, part
from .session import Visit

_EARLIER = "earlier-"
_NOTES = {
    "earlier": f"These are from before your last change, so the files' names start with “{_EARLIER}”.",
    "blocked": "There is nothing to take until the error above is mended.",
    "awaited": "That will follow as soon as the result is up to date.",
}


@dataclass(frozen=True)
class Takeaway:
    """What belongs to one result."""

    #: By the name of its file.
    scenarios: dict[str, Scenario]
    commands: list[str]
    #: What makes each report, by the name of its file.
    reports: dict[str, Callable[[], Page]]
    #: What makes each other file, such as a spreadsheet.
    others: dict[str, Callable[[], bytes]] = field(default_factory=dict)

    @property
    def files(self) -> list[str]:
        return [*self.reports, *self.others, *self.scenarios]

    def text_of(self, file: str) -> str:
        return self.scenarios[file].to_toml() if file in self.scenarios else self.reports[file]().html()


class TakeawayRegion:
    """The buttons Download and Copy, which never pass off an old result as the present one.

    With `waits`, a click on a stale result is served when the new result comes. Without it, no new result is on its
    way, so the old files are given under other names.
    """

    def __init__(self, visit: Visit, failed: Callable[[str], None], waits: bool) -> None:
        self.region = Region(self._ask)
        self._visit = visit
        self._failed = failed
        self._waits = waits
        self._takeaway: Takeaway | None = None
        self._is_blocked = False
        #: The name and the value of each button that was clicked and is not served yet.
        self._clicks: list[tuple[str, str]] = []

    @property
    def is_awaited(self) -> bool:
        return bool(self._clicks)

    @property
    def is_blocked(self) -> bool:
        """Whether an error keeps a new result from coming."""
        return self._is_blocked

    @is_blocked.setter
    def is_blocked(self, is_blocked: bool) -> None:
        self._is_blocked = is_blocked
        self._update(self.region.stale)

    def offer(self, takeaway: Takeaway | None, is_stale: bool = False) -> None:
        self._takeaway = takeaway
        self._update(is_stale)

    def mark_stale(self, is_stale: bool) -> None:
        self._update(is_stale)

    def _ask(self, button: str, value: str) -> None:
        if (button, value) not in self._clicks:
            self._clicks.append((button, value))
        self._update(self.region.stale)

    def _update(self, is_stale: bool) -> None:
        """Serve the clicks that can be served, and show the buttons."""
        takeaway = self._takeaway
        must_wait = is_stale and self._waits
        if takeaway and not must_wait:
            for button, value in self._clicks:
                self._serve(takeaway, button, value, _EARLIER if is_stale else "")
        if not (takeaway and must_wait) or self._is_blocked:
            self._clicks = []
        html = ""
        if takeaway:
            note = self._note() if is_stale else ""
            html = part("takeaway", commands=takeaway.commands, files=takeaway.files, note=note)
        self.region.put(self._visit.uploads.by_name(html), is_stale)

    def _note(self) -> str:
        if not self._waits:
            return _NOTES["earlier"]
        if self._is_blocked:
            return _NOTES["blocked"]
        return _NOTES["awaited"] if self._clicks else ""

    def _serve(self, takeaway: Takeaway, button: str, value: str, prefix: str) -> None:
        def download(job: Job) -> None:
            with job.drawing():
                if value in takeaway.others:
                    content = takeaway.others[value]()
                else:
                    content = self._visit.uploads.by_name(takeaway.text_of(value)).encode("utf-8", "backslashreplace")
            job.then(self.region.download, prefix + value, content)

        if button == "copy":
            self.region.copy(takeaway.commands[int(value)])
        elif value in takeaway.files:
            self._visit.job_slot().start(download, self._failed)
