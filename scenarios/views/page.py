"""The parts that every view is built from (page, section, table), and their rendering as HTML."""

import base64
from dataclasses import dataclass, field
from functools import cache
from importlib.metadata import version
from typing import TYPE_CHECKING

from ..compute.json_data import Json
from .plots import Figure, svg

if TYPE_CHECKING:
    import jinja2


@dataclass
class Table:
    """Text in rows. The first column labels them."""

    header: list[str]
    rows: list[list[str]]
    title: str = ""
    #: Whether its cells are sentences, which a page sets to the left.
    is_prose: bool = False


@dataclass
class Section:
    """A part of a report: a heading with any of text, a figure, tables and a list."""

    heading: str
    text: str = ""
    figure: Figure | None = None
    tables: list[Table] = field(default_factory=list)
    items: list[str] = field(default_factory=list)
    #: Text to show as it is, folded away under the heading.
    listing: str = ""
    #: The name under which `plot()` gives the figure.
    name: str = ""
    #: Whether it belongs to the first screen, before the cautions.
    is_first: bool = False


@dataclass
class Page:
    """A whole report. The answer, tiles, cautions and findings stand before the sections."""

    title: str
    subtitle: str
    #: The result, in plain words.
    answer: str
    tiles: list[tuple[str, str]] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    findings: list[Json] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    #: What the reader must act on. It stands above all else.
    headline: str = ""

    def html(self, template: str = "page.html") -> str:
        """A whole offline page; or with `cell.html`, its top for a notebook."""
        return templates().get_template(template).render(page=self, version=version("airhes"))


@cache
def templates(*packages: str) -> "jinja2.Environment":
    """The Jinja templates of these packages and of the views. Every value that they show is escaped."""
    import jinja2  # noqa: PLC0415 - slow to import, and --json needs no page

    loader = jinja2.ChoiceLoader([jinja2.PackageLoader(name) for name in (*packages, "scenarios.views")])
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    environment.filters["data_uri"] = data_uri
    return environment


def data_uri(figure: Figure) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg(figure)).decode()
