"""The part of the page that belongs to no tab. Its script is `static/frame.js`."""

import os

import param
from panel.custom import JSComponent

from .region import Handler, static_text
from .uploads import MAX_UPLOAD_BYTES

#: The time between two heartbeats of the server. At each, the Twin looks for changes too.
BEAT_S = float(os.environ.get("AIRHES_PAGE_BEAT_S", "1"))
#: After this many heartbeats are missed, the page shows that it has lost its server.
_MISSED_BEATS = 8


class Frame(JSComponent):
    """Carries the heartbeat and the address to the browser, and from it the tab in view, links and dropped files."""

    beats = param.Integer(0)
    silence_ms = param.Number(1000 * BEAT_S * _MISSED_BEATS)
    max_upload_bytes = param.Integer(MAX_UPLOAD_BYTES)
    #: The link of each step of the history, and the position of the present one. The browser keeps them for a reload.
    history = param.Dict({})

    _esm = static_text("frame.js")

    def __init__(self, handle: Handler) -> None:
        super().__init__()
        self._handle = handle

    def show_tab(self, name: str) -> None:
        self._send_msg(name)

    def _handle_msg(self, data: dict) -> None:
        self._handle(data["name"], data["value"])
