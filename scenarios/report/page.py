"""The parts of a report."""

from __future__ import annotations

import base64
import io
from dataclasses import dataclass, field
from importlib.metadata import version
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass
class Table:
    """Text in rows. The first column labels them."""

    header: list[str]
    rows: list[list[str]]
    title: str = ""


@dataclass
class Section:
    heading: str
    text: str = ""
    figure: Figure | None = None
    tables: list[Table] = field(default_factory=list)
    items: list[str] = field(default_factory=list)
    #: Text to show as it is, folded away under the heading.
    listing: str = ""


@dataclass
class Page:
    title: str
    subtitle: str
    #: The result, in plain words.
    answer: str
    tiles: list[tuple[str, str]] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    findings: list[dict[str, Any]] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)

    def html(self) -> str:
        import jinja2

        loader = jinja2.PackageLoader("scenarios.report")
        environment = jinja2.Environment(
            loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
        )
        environment.filters["data_uri"] = _data_uri
        return environment.get_template("page.html").render(page=self, version=version("airhes"))


def _data_uri(figure: Figure) -> str:
    from .plots import style

    buffer = io.BytesIO()
    with style():
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
    return "data:image/svg+xml;base64," + base64.b64encode(buffer.getvalue()).decode()
