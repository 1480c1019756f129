"""Jobs that run in threads beside the page. Of the jobs of one kind, only the newest counts."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from bokeh.document import Document

from ..errors import explain

#: Matplotlib's style is one for the whole process.
_DRAWING = threading.Lock()
_TELL_EVERY_S = 0.2


class Superseded(BaseException):
    """Ends a job from within its progress. It is no Exception, so that no job takes it for a failed case."""


def message_of(error: Exception) -> str:
    """The message for an error. A fault of the program itself is logged too."""
    message = explain(error)
    if message is None:
        logging.getLogger(__name__).error("A job of the page failed.", exc_info=error)
        message = f"airhes itself failed, with {type(error).__name__}: {error}. The terminal has the details."
    return message


class JobSlot:
    """Runs one job at a time. Starting a job ends the one before, and nothing that an ended job gives is shown."""

    def __init__(self, document: Document, tell: Callable[[str, float | None], None]) -> None:
        #: Is told the stage and the share of it that is done; or "" when no job runs.
        self.tell = tell
        self.document = document
        self.job: Job | None = None

    @property
    def is_busy(self) -> bool:
        return self.job is not None

    def start(self, work: Callable[["Job"], None], failed: Callable[[str], None]) -> None:
        job = self.job = Job(self)

        def run() -> None:
            with suppress(Superseded):
                try:
                    work(job)
                except Exception as error:
                    job.check()
                    job.then(failed, message_of(error))
                job.then(self.stop)

        self.tell("Starting", None)
        threading.Thread(target=run).start()

    def stop(self) -> None:
        self.job = None
        self.tell("", None)


class Job:
    """What a job's thread has of the page. Each method raises `Superseded` once the job no longer counts."""

    def __init__(self, slot: JobSlot) -> None:
        self._slot = slot
        self._told_s = 0.0

    def check(self) -> None:
        if self._slot.job is not self:
            raise Superseded

    def then(self, show: Callable[..., None], *values: object) -> None:
        """Have a function called in the page's own thread, if the job still counts by then."""
        self.check()
        self._slot.document.add_next_tick_callback(lambda: show(*values) if self._slot.job is self else None)

    def stage(self, name: str) -> Callable[[float], None]:
        """Show the name of a stage, and give the function that is told how much of it is done."""
        self._progress(name, None)
        return partial(self._progress, name)

    def _progress(self, name: str, share: float | None) -> None:
        self.check()
        if share is None or time.monotonic() - self._told_s > _TELL_EVERY_S:
            self._told_s = time.monotonic()
            self.then(self._slot.tell, name, share)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        """Hold this while Matplotlib draws."""
        with _DRAWING:
            self.check()
            yield
