"""A part of the page: HTML from a template, whose fields and buttons report back. Its script is `static/region.js`."""

import base64
from collections.abc import Callable
from importlib.resources import files
from typing import Any, ClassVar

import param
from panel.custom import JSComponent

from ..views.page import templates
from ..views.questions import for_page, prompts_of, proposals_of


def static_text(name: str) -> str:
    return files(__package__).joinpath("static", name).read_text("utf-8")


STYLE = static_text("page.css")
#: Every message that a template shows is worded for the page.
_TEMPLATES = templates(__package__).overlay(finalize=for_page)
#: Is given the name of a field or a button, and its value.
Handler = Callable[[str, Any], None]
#: The buttons that work in a stale region too. Any other would act on a result that is out of date.
TAKING = ("download", "copy")


def part(name: str, **values: object) -> str:
    """A macro of `parts.html`, filled in."""
    template = _TEMPLATES.get_template("parts.html", globals={"proposals_of": proposals_of, "prompts_of": prompts_of})
    return str(getattr(template.module, name)(**values))


class Region(JSComponent):
    """Its fields are the browser's own, which have labels and work by keyboard, and it keeps their focus and text."""

    html = param.String("")
    #: Whether what it shows is from before the latest change.
    stale = param.Boolean(False)
    #: The number of the last entry that `html` has taken in.
    seen = param.Integer(0)

    _esm = static_text("region.js")
    _stylesheets: ClassVar = [STYLE]

    def __init__(self, handle: Handler) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0)
        self._handle = handle

    def put(self, html: str, is_stale: bool = False) -> None:
        self.param.update(html=html, stale=is_stale)

    def download(self, name: str, content: bytes) -> None:
        self._send_msg({"file": name, "base64": base64.b64encode(content).decode()})

    def copy(self, text: str) -> None:
        """Put a text on the visitor's clipboard."""
        self._send_msg({"text": text})

    def _handle_msg(self, data: dict) -> None:
        try:
            if data["name"] in TAKING or not self.stale:
                self._handle(data["name"], data["value"])
        finally:
            self.seen = data["number"]
