"""Work beside the page, of which only the newest counts."""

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
    """As the command would print it."""
    message = explain(error)
    if message is None:
        logging.getLogger(__name__).error("A job of the page failed.", exc_info=error)
        message = f"airhes itself failed, with {type(error).__name__}: {error}. The terminal has the details."
    return message


class Lane:
    """Starting a job ends the one before, and nothing that an ended job gives reaches the page."""

    def __init__(self, document: Document, tell: Callable[[str, float | None], None]) -> None:
        #: Is told the stage and its share that is done; or "" when the lane is idle.
        self.tell = tell
        self.document = document
        self.turn: Turn | None = None

    @property
    def is_busy(self) -> bool:
        return self.turn is not None

    def start(self, job: Callable[["Turn"], None], failed: Callable[[str], None]) -> None:
        turn = self.turn = Turn(self)

        def run() -> None:
            with suppress(Superseded):
                try:
                    job(turn)
                except Exception as error:
                    turn.check()
                    turn.then(failed, message_of(error))
                turn.then(self.stop)

        self.tell("Starting", None)
        threading.Thread(target=run).start()

    def stop(self) -> None:
        self.turn = None
        self.tell("", None)


class Turn:
    """A job's way to the page. Each method raises `Superseded` once the job no longer counts."""

    def __init__(self, lane: Lane) -> None:
        self._lane = lane
        self._told_s = 0.0

    def check(self) -> None:
        if self._lane.turn is not self:
            raise Superseded

    def then(self, show: Callable[..., None], *values: object) -> None:
        """Call this in the page's own thread, if the job still counts by then."""
        self.check()
        self._lane.document.add_next_tick_callback(lambda: show(*values) if self._lane.turn is self else None)

    def stage(self, name: str) -> Callable[[float], None]:
        self._progress(name, None)
        return partial(self._progress, name)

    def _progress(self, name: str, share: float | None) -> None:
        self.check()
        if share is None or time.monotonic() - self._told_s > _TELL_EVERY_S:
            self._told_s = time.monotonic()
            self.then(self._lane.tell, name, share)

    @contextmanager
    def drawing(self) -> Iterator[None]:
        with _DRAWING:
            self.check()
            yield
