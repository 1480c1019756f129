"""The part of the page that belongs to no tab. Its script is `static/frame.js`."""

import os

import param
from panel.custom import JSComponent

from .region import static_text

#: The time between two heartbeats of the server. At each, the Twin looks for changes too.
BEAT_S = float(os.environ.get("AIRHES_PAGE_BEAT_S", "1"))
#: After this many heartbeats are missed, the page shows that it has lost its server.
_MISSED_BEATS = 8


class Frame(JSComponent):
    """Carries the server's heartbeat to the browser."""

    beats = param.Integer(0)
    silence_ms = param.Number(1000 * BEAT_S * _MISSED_BEATS)

    _esm = static_text("frame.js")
