"""The page of one visitor: its tabs, its history, its address, and the files that are dropped on it."""

import asyncio
from contextlib import suppress
from pathlib import Path
from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS

from ..errors import ScenarioError
from ..views.page import templates
from . import memory
from .background_jobs import message_of
from .frame import BEAT_S, Frame
from .history import History
from .inputs import Inputs, Start
from .links import inputs_of, link_of
from .region import STYLE, Region, part
from .session import Visit
from .tabs.campaign import Campaign
from .tabs.compare import Compare
from .tabs.nets import Nets
from .tabs.parts import Parts
from .tabs.plan import Plan
from .tabs.simulate import Simulate
from .tabs.site import Site
from .tabs.twin import Twin
from .uploads import LIMIT_IN_WORDS, Uploads

_TABS = (Site, Simulate, Compare, Plan, Parts, Campaign, Nets, Twin)
#: For each tab that has one, the field beside which a mistake in dropped files is shown.
_DROP_FIELDS = {"site": "files", "simulate": "scenario", "campaign": "log", "nets": "log"}
#: By this time after a page has ended, Bokeh and its jobs have let go of it.
_LET_GO_S = 1


class _Page:
    """Only the tab in view follows the inputs. The others catch up when they come into view."""

    def __init__(self, visit: Visit) -> None:
        self.visit = visit
        self.tabs = {kind.name: kind(visit) for kind in _TABS}
        self.active = "simulate" if visit.inputs.start.state is None else "twin"
        self.frame = Frame(self._handle)
        self.history = Region(self._handle)
        visit.on_change = self._changed
        visit.show_tab = self._show_tab
        visit.start_study = lambda name: self.tabs[name].act("start", "")

    def beat(self) -> None:
        """The tabs come first, so that after a pause the red bar goes only when all that is old is pale."""
        for tab in self.tabs.values():
            tab.beat()
        self.frame.beats += 1

    def _handle(self, name: str, value: Any) -> None:
        try:
            match name:
                case "load":
                    self._load(**value)
                case "link":
                    self.visit.change(self._inputs_of(value), "")
                case "tab":
                    self._turn_to(value)
                    self.tabs[self.active].refresh()
                case "files":
                    self._take_files(**value)
                case "step":
                    self.visit.go_to(int(value))
                case "move":
                    self.visit.go_to(self.visit.history.position + int(value))
        except Exception as error:
            self._show_history()  # The address stays, so that a link which was refused is not lost.
            field = _DROP_FIELDS.get(self.active, "") if name == "files" else ""
            self.tabs[self.active].fail(message_of(error), field)

    def _changed(self) -> None:
        history = self.visit.history
        links = [link_of(step, self.visit.uploads) for step in history.steps]
        self.frame.history = {"links": links, "position": history.position}
        self._show_history()
        for tab in self.tabs.values():
            tab.own_mistake = None
        self.tabs[self.active].refresh()

    def _show_history(self) -> None:
        history = self.visit.history
        self.history.put(part("history", labels=history.labels(), position=history.position))

    def _turn_to(self, name: str) -> None:
        if name != self.active and name in self.tabs:
            self.tabs[self.active].leave()
            self.active = name

    def _show_tab(self, name: str) -> None:
        self._turn_to(name)
        self.frame.show_tab(self.active)

    def _inputs_of(self, link: str) -> Inputs:
        return inputs_of(link, self.visit.inputs.start, self.visit.uploads)

    def _load(self, tab: str, link: str, links: list[str], position: int) -> None:
        """Start from the link in the address, if there is one. After a reload, the browser has the history too."""
        self._turn_to(tab)
        if link:
            self.visit.history = History([self._inputs_of(link)])
        if link in links[position : position + 1]:
            with suppress(ScenarioError):  # A step that cannot be opened costs only the history.
                self.visit.history = History([*map(self._inputs_of, links)], position)
        self.visit.go_to(self.visit.history.position)

    def _take_files(self, files: list[dict], field: str) -> None:
        """Take a scenario, weather files or both, wherever they were dropped. A tab that wants a log gets that."""
        paths = [self._path_of(file) for file in files]
        scenarios = [path for path in paths if ".toml" in path.name.lower()]
        weather = [path for path in paths if path not in scenarios]
        if len(scenarios) > 1:
            raise ScenarioError(f"{len(scenarios)} scenario files were dropped. Drop one at a time.")
        if len({path.name for path in paths}) < len(paths):
            raise ScenarioError("two of the files have the same name. Rename one.")
        if not scenarios and self.tabs[self.active].take(paths, field):
            return
        inputs = self.visit.inputs
        is_awaited = self.visit.mistake and inputs.base in scenarios
        if scenarios and not is_awaited:
            inputs = inputs.with_scenario_file(scenarios[0])
        if weather:
            inputs = inputs.with_weather(inputs.choices["files"].with_files(weather))
        if scenarios or field != "files":
            self._show_tab("simulate" if scenarios else "site")
        self.visit.change(inputs, "scenario" if scenarios else "files")

    def _path_of(self, file: dict) -> Path:
        if file["is_too_large"]:
            raise ScenarioError(
                f"{file['name']} is too large: the page takes files of up to {LIMIT_IN_WORDS}. In a terminal, `airhes "
                "weather inspect` can save one small site of it. Drop that."
            )
        if not file["id"]:
            raise ScenarioError(f"{file['name']} could not be read. If it is a folder, drop the files in it.")
        return self.visit.uploads.path_of(file["id"])


class _Template(pn.Template):
    def server_doc(self, doc: Any = None, *args: Any, **kwargs: Any) -> Document:
        """Bokeh goes through all its models for each region that is added, unless it is told to wait."""
        with doc.models.freeze():
            return super().server_doc(doc, *args, **kwargs)


def open_page(start: Start, uploads: Uploads) -> pn.Template:
    """Make the page for a new visitor. It stays empty until the browser has told its address."""
    document = pn.state.curdoc
    assert document is not None
    visit = Visit(start, uploads, document)
    page = _Page(visit)
    roots = {f"{tab.name}_{name}": root for tab in page.tabs.values() for name, root in tab.roots().items()}
    roots |= {"history": page.history, "frame": page.frame}
    environment = templates(__package__)
    assert environment.loader is not None
    source, *_ = environment.loader.get_source(environment, "app.html")
    template = _Template(source, items=roots)
    template.add_variable("style", STYLE)
    template.add_variable("active", page.active)
    template.add_variable("tabs", {name: tab.results for name, tab in page.tabs.items()})
    document.js_on_event("connection_lost", CustomJS(code="document.body.classList.add('lost')"))
    document.add_periodic_callback(page.beat, round(1000 * BEAT_S))
    document.on_session_destroyed(lambda _: _close(visit))
    return template


def _close(visit: Visit) -> None:
    visit.end()
    asyncio.get_running_loop().call_later(_LET_GO_S, memory.release)
