"""The page of one visitor: its tabs, of which the one in view is kept up to date."""

from typing import Any

import panel as pn
from bokeh.document import Document
from bokeh.models import CustomJS

from ..views.page import templates
from .frame import BEAT_S, Frame
from .inputs import Start
from .region import STYLE, Region, part
from .session import Visit
from .tabs.compare import Compare
from .tabs.plan import Plan
from .tabs.simulate import Simulate
from .tabs.site import Site
from .tabs.twin import Twin

_TABS = (Site, Simulate, Compare, Plan, Twin)


class _Page:
    def __init__(self, visit: Visit) -> None:
        self.tabs = {kind.name: kind(visit) for kind in _TABS}
        self.active = "simulate" if visit.inputs.start.state is None else "twin"
        self.bar = Region(self.turn_to)
        self.frame = Frame()
        visit.on_change = lambda: self.tabs[self.active].refresh()

    def beat(self) -> None:
        """The tabs come first, so that after a pause the red bar goes only when all that is old is pale."""
        for tab in self.tabs.values():
            tab.beat()
        self.frame.beats += 1

    def turn_to(self, _: str, name: str) -> None:
        if name != self.active:
            self.tabs[self.active].leave()
        self.active = name
        self.bar.put(part("bar", names=list(self.tabs), active=name))
        self.tabs[name].refresh()


class _Template(pn.Template):
    def server_doc(self, doc: Any = None, *args: Any, **kwargs: Any) -> Document:
        """Bokeh goes through all its models for each region that is added, unless it is told to wait."""
        with doc.models.freeze():
            return super().server_doc(doc, *args, **kwargs)


def open_page(start: Start) -> pn.Template:
    document = pn.state.curdoc
    assert document is not None
    visit = Visit(start, document)
    page = _Page(visit)
    roots = {f"{tab.name}_{name}": root for tab in page.tabs.values() for name, root in tab.roots().items()}
    environment = templates(__package__)
    assert environment.loader is not None
    template = _Template(
        environment.loader.get_source(environment, "app.html")[0], items=roots | {"bar": page.bar, "frame": page.frame}
    )
    template.add_variable("style", STYLE)
    template.add_variable("active", page.active)
    template.add_variable("tabs", {name: tab.results for name, tab in page.tabs.items()})
    document.js_on_event("connection_lost", CustomJS(code="document.body.classList.add('lost')"))
    document.add_periodic_callback(page.beat, round(1000 * BEAT_S))
    document.on_session_destroyed(lambda _: visit.end())
    pn.state.onload(lambda: page.turn_to("tab", page.active))
    return template
