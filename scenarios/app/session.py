"""One open page: what was entered in it, and the weather that its tabs share."""

import re
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from typing import ClassVar, NamedTuple

import xarray as xr
from bokeh.document import Document

from ..definition.scenario import Scenario
from ..jobs.weather import site_record, weather_cache_key
from ..views.questions import Prompt, for_page, prompts_of, proposals_of
from .background_jobs import Job, JobSlot, Superseded, message_of
from .history import History
from .inputs import Inputs, Start
from .uploads import Uploads
from .weather_choice import WEATHER_TABLES


class Mistake(NamedTuple):
    """An error as the page shows it."""

    #: The name of the field beside which it is shown.
    field: str
    message: str
    #: How its question is answered, if it asks one.
    prompts: Sequence[Prompt] = ()
    #: Other ways on: the label of each button, by its name.
    buttons: Mapping[str, str] = {}
    #: Each group of settings that it advises.
    proposals: Sequence[Mapping[str, str]] = ()


class _Loading:
    """Weather on its way. It outlasts the job that asked for it, since the next one is likely to want it too."""

    def __init__(self, scenario: Scenario) -> None:
        self.cache_key = weather_cache_key(scenario)
        self.record = Future[xr.Dataset]()
        self.share = 0.0
        self.is_wanted = True
        threading.Thread(target=self._load, args=(scenario,)).start()

    @property
    def has_failed(self) -> bool:
        return self.record.done() and self.record.exception() is not None

    def is_for(self, scenario: Scenario) -> bool:
        return self.cache_key == weather_cache_key(scenario)

    def _load(self, scenario: Scenario) -> None:
        try:
            self.record.set_result(site_record(scenario, self._progress))
        except (Exception, Superseded) as error:
            self.record.set_exception(error)

    def _progress(self, share: float) -> None:
        if not self.is_wanted:
            raise Superseded
        self.share = share


class Visit:
    """The state that the tabs of one page share."""

    #: Those that have not ended.
    open: ClassVar[set["Visit"]] = set()

    def __init__(self, start: Start, uploads: Uploads, document: Document) -> None:
        self.document = document
        self.uploads = uploads
        self.history = History([Inputs.first(start)])
        #: The last scenario that the inputs gave. While there is a mistake, it is from before that.
        self.scenario = start.scenario
        self.mistake: Mistake | None = None
        #: The page sets these. One is called after each change, one brings a tab into view, and one starts its study.
        self.on_change: Callable[[], None] = lambda: None
        self.show_tab: Callable[[str], None] = lambda _: None
        self.start_study: Callable[[str], None] = lambda _: None
        self._last_field = ""
        self._slots: list[JobSlot] = []
        self._loading: _Loading | None = None
        self._lock = threading.Lock()
        self.open.add(self)

    @property
    def inputs(self) -> Inputs:
        return self.history.present

    def change(self, inputs: Inputs, field: str, continues: bool = False) -> None:
        """Take an entry in a field. One with a mistake is kept too, so that nothing has to be typed again."""
        if inputs.identity != self.inputs.identity:
            self._last_field = field
        self.history.add(inputs, continues)
        self._update()

    def go_to(self, position: int) -> None:
        """Undo or redo, to a step of the history."""
        self.history.go_to(position)
        self._last_field = ""
        self._update()

    def _update(self) -> None:
        self.mistake = None
        try:
            self.scenario = self.inputs.scenario()
        except Exception as error:
            self.mistake = self._placed(message_of(error))
        self.on_change()

    def plant_weather(self, scenario: Scenario, job: Job) -> xr.Dataset:
        """The weather as `Scenario.load_weather` would give it, for a job."""
        return scenario.kind.prepared(scenario, self.site_weather(scenario, job))

    def site_weather(self, scenario: Scenario, job: Job) -> xr.Dataset:
        """The site's weather, for a job. It is read again only if what it rests on has changed, or if it failed."""
        with self._lock:
            job.check()
            loading = self._loading
            if not loading or not loading.is_for(scenario) or loading.has_failed:
                if loading:
                    loading.is_wanted = False
                loading = self._loading = _Loading(scenario)
        tell = None
        while not wait([loading.record], 0.1).done:
            tell = tell or job.stage("Reading the weather")
            tell(loading.share)
        if isinstance(loading.record.exception(), Superseded):  # Another tab has moved on from it.
            return site_record(scenario, job.stage("Reading the weather"))
        return loading.record.result()

    def job_slot(self, tell: Callable[[str, float | None], None] = lambda *_: None) -> JobSlot:
        slot = JobSlot(self.document, tell)
        self._slots.append(slot)
        return slot

    def end(self) -> None:
        """Its jobs stop at their next step."""
        self.open.discard(self)
        for slot in self._slots:
            slot.job = None
        if self._loading:
            self._loading.is_wanted = False

    def failure(self, message: str) -> Mistake:
        """The mistake that a job has met. If a service failed to give the weather, a new try may help."""
        loading = self._loading
        is_of_weather = bool(loading and loading.has_failed and loading.is_for(self.scenario))
        mistake = self._placed(message, is_of_weather)
        if is_of_weather and self.scenario.weather.is_fetched:
            return mistake._replace(buttons={"retry": "Try again"})
        return mistake

    def mistake_at(self, field: str, message: str) -> Mistake:
        """A message in the page's words, with the means to answer what it asks."""
        text = self.uploads.by_name(str(for_page(message)))
        return Mistake(field, text, prompts_of(message, self.inputs.settings), proposals=proposals_of(message))

    def _placed(self, message: str, is_of_weather: bool = False) -> Mistake:
        """A question of the weather stands at its files or place. Any other is at its setting, or the last entry."""
        weather = self.inputs.weather
        mistake = self.mistake_at(self._last_field, message)
        if weather.unconfirmed:
            return mistake._replace(field="files", buttons=weather.confirmations())
        has_field = weather.source in ("files", "place")
        named = [key for key in self.inputs.settings if re.search(rf"{re.escape(key)}\b", message)]
        asks_of_weather = any(prompt.key.partition(".")[0] in WEATHER_TABLES for prompt in mistake.prompts)
        if has_field and (asks_of_weather or (is_of_weather and not named)):
            return mistake._replace(field=weather.source)
        return mistake._replace(field=named[-1]) if named else mistake
