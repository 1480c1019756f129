"""One open page: what was entered in it, and the weather that its tabs share."""

import re
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import ClassVar, NamedTuple

import xarray as xr
from bokeh.document import Document

from ..definition.scenario import Scenario
from ..jobs.weather import weather_cache_key
from ..views.questions import Prompt, for_page, prompts_of
from .background_jobs import Lane, Superseded, Turn, message_of
from .inputs import Inputs, Start
from .uploads import Uploads


class Mistake(NamedTuple):
    #: The name of the field beside which it is shown.
    field: str
    message: str
    #: How its question is answered, if it asks one.
    prompts: Sequence[Prompt] = ()


class _Loading:
    """Weather on its way. It outlasts the job that asked for it, since the next one is likely to want it too."""

    def __init__(self, scenario: Scenario) -> None:
        self.cache_key = weather_cache_key(scenario)
        self.record = Future[xr.Dataset]()
        self.share = 0.0
        self.is_wanted = True
        threading.Thread(target=self._load, args=(scenario,)).start()

    def serves(self, scenario: Scenario) -> bool:
        return self.cache_key == weather_cache_key(scenario) and not (self.record.done() and self.record.exception())

    def _load(self, scenario: Scenario) -> None:
        try:
            self.record.set_result(scenario.load_weather(self._progress))
        except (Exception, Superseded) as error:
            self.record.set_exception(error)

    def _progress(self, share: float) -> None:
        if not self.is_wanted:
            raise Superseded
        self.share = share


class Visit:
    #: Those that have not ended.
    open: ClassVar[set["Visit"]] = set()

    def __init__(self, start: Start, document: Document) -> None:
        self.document = document
        self.uploads = Uploads()
        self.inputs = Inputs.first(start)
        #: The last scenario that the inputs gave. While there is a mistake, it is from before that.
        self.scenario = start.scenario
        self.mistake: Mistake | None = None
        #: Is called after each change.
        self.on_change: Callable[[], None] = lambda: None
        self._last_field = ""
        self._lanes: list[Lane] = []
        self._loading: _Loading | None = None
        self._lock = threading.Lock()
        self.open.add(self)
        self.change(self.inputs, "place" * bool(start.place))

    def change(self, inputs: Inputs, field: str) -> None:
        """Inputs with a mistake are kept too, so that nothing has to be typed again."""
        self.inputs = inputs
        self._last_field = field
        self.mistake = None
        try:
            self.scenario = inputs.scenario()
        except Exception as error:
            self.mistake = self.placed(message_of(error))
        self.on_change()

    def weather(self, scenario: Scenario, turn: Turn) -> xr.Dataset:
        """For a job. Weather is read again only when what it rests on has changed, or when it failed."""
        with self._lock:
            turn.check()
            loading = self._loading
            tell = None
            if not loading or not loading.serves(scenario):
                if loading:
                    loading.is_wanted = False
                loading = self._loading = _Loading(scenario)
        while not wait([loading.record], 0.1).done:
            tell = tell or turn.stage("Reading the weather")
            tell(loading.share)
        if isinstance(loading.record.exception(), Superseded):  # Another tab has moved on from it.
            return scenario.load_weather(turn.stage("Reading the weather"))
        return loading.record.result()

    def lane(self, tell: Callable[[str, float | None], None] = lambda *_: None) -> Lane:
        self._lanes.append(lane := Lane(self.document, tell))
        return lane

    def end(self) -> None:
        """Its jobs stop at their next step."""
        self.open.discard(self)
        for lane in self._lanes:
            lane.turn = None
        if self._loading:
            self._loading.is_wanted = False
        self.uploads.remove()

    def placed(self, message: str) -> Mistake:
        """A question is at its files or place. Any other is at the last setting it names, or the last entry."""
        mistake = self.mistake_at(self._last_field, message)
        if mistake.prompts and self.inputs.source in ("files", "place"):
            return mistake._replace(field=self.inputs.source)
        named = [key for key in self.inputs.settings if re.search(rf"{re.escape(key)}\b", message)]
        return mistake._replace(field=named[-1]) if named else mistake

    def mistake_at(self, field: str, message: str) -> Mistake:
        """In the page's words, and with the means to answer what it asks."""
        text = self.uploads.by_name(str(for_page(message)))
        return Mistake(field, text, prompts_of(message, self.inputs.settings))
