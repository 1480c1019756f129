"""What a twin's state holds, kept fresh. The page only reads it: `airhes twin monitor --follow` takes in the log."""

import time
from collections.abc import Callable
from pathlib import Path

from ...api.twin import forecast, monitor
from ...definition.writing import shell_word
from ...jobs.twin.initial_conditions import read_forecast
from ...jobs.twin.state_update import last_change, scenario_of
from ...results import Study
from ..background_jobs import Turn, message_of
from ..inputs import SCENARIO_FILE
from ..region import part
from ..session import Visit
from .tab import Tab, Takeaway

_LOOK_EVERY_MS = 2000
#: With no change to the files, the clock and a place's forecast still go on.
_RENEW_EVERY_S = 600
_PARTS = {"forecast": "The days ahead", "monitor": "The log against the model"}


class Twin(Tab):
    name = "twin"
    results = ("order", "alerts", *_PARTS)

    def __init__(self, visit: Visit) -> None:
        super().__init__(visit)
        self._start = visit.inputs.start
        self._mark: object = None
        self._is_watching = False

    def refresh(self) -> None:
        self.put("notice", part("notice", mistake=self.own_mistake))
        if self._start.state is None:
            self.put("order", part("no_twin"))
        elif not self._is_watching:
            self._is_watching = True
            self.visit.document.add_periodic_callback(self._look, _LOOK_EVERY_MS)
            self._look()

    def _look(self) -> None:
        """A job is left to end, or a log that grows quickly would never be shown."""
        state = self._start.state or Path()
        mark = last_change(state, self._start.forecast), time.time() // _RENEW_EVERY_S
        if mark != self._mark and self.lane.turn is None:
            self._mark = mark
            self.lane.start(lambda turn: self._job(state, turn), self._failed)

    def _failed(self, message: str) -> None:
        """An old order must not stand for the present one."""
        for name in (*self.results, "takeaway"):
            self.put(name, "")
        self.put("order", part("no_order", message=message))

    def _job(self, state: Path, turn: Turn) -> None:
        start = self._start
        files = self._start.forecast
        own = start.scenario if start.name else scenario_of(state)
        scenario = own if start.place is None else own.changed({"weather.place": start.place})
        words = f"{shell_word(Path(start.name or SCENARIO_FILE))} --state {shell_word(state)}"
        ahead = [f" --forecast {shell_word(name)}" for name in start.forecast]
        ahead += [f" --at={shell_word(start.place)}"] if start.place else []
        commands = [f"airhes twin forecast {words}{''.join(ahead)}", f"airhes twin monitor {words}"]
        takeaway = Takeaway({SCENARIO_FILE: own}, commands, {})
        turn.stage("Running the forecast")
        coming = _attempt(lambda: forecast(scenario, read_forecast(scenario, files) if files else None, state=state))
        past = _attempt(lambda: monitor(own, None, state=state))
        if isinstance(coming, Study):
            self.show(turn, "order", "order", order=coming.summary["order"], at=time.strftime("%H:%M:%S %Z"))
        else:
            self.show(turn, "order", "no_order", message=coming)
        if isinstance(past, Study):
            self.show(turn, "alerts", "alerts", monitor=past.summary)
        else:
            self.show(turn, "alerts", "failure", message=past)
        turn.stage("Drawing")
        for (name, heading), study in zip(_PARTS.items(), (coming, past), strict=True):
            html = ""
            if isinstance(study, Study):
                takeaway.reports[f"{name}.html"] = study._report
                with turn.drawing():
                    page = study._report()
                html = part("summary", page=page, heading=heading)
                html += self.drawn(turn, page.sections[:-1], folded=len(page.sections) - 2)
            turn.then(self.put, name, html)
        turn.then(self.offer, takeaway)


def _attempt(job: Callable[[], Study]) -> Study | str:
    """Or the message, since the alerts are worth showing without the order, and the order without them."""
    try:
        return job()
    except Exception as error:
        return message_of(error)
