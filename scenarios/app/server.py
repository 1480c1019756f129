"""The server: on loopback, for its own page alone."""

import asyncio
import errno
import logging
import secrets
import signal
import socket
import sys
import tempfile
import webbrowser
from contextlib import suppress
from pathlib import Path

from bokeh.settings import settings
from panel.io.server import get_server
from tornado.httputil import HTTPHeaders, HTTPServerRequest
from tornado.routing import Matcher, Rule
from tornado.web import OutputTransform, RequestHandler
from tornado.websocket import WebSocketClosedError

from ..errors import ScenarioError
from . import memory
from .inputs import Start
from .page import open_page
from .session import Visit
from .uploads import UploadHandler, Uploads

_ADDRESS = "127.0.0.1"
_STOPS = (signal.SIGINT, signal.SIGTERM)
#: The browser itself then refuses anything from elsewhere. Bokeh and Panel need inline and evaluated scripts.
_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self' data: blob: 'unsafe-inline' 'unsafe-eval'; frame-ancestors 'none'; form-action 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
}


class _Foreign(Matcher):
    """A request for another host, or from another site's page. Bokeh checks only the origin of a websocket."""

    def __init__(self, hosts: list[str]) -> None:
        self.hosts = hosts
        self.origins = [None, *(f"http://{host}" for host in hosts)]

    def match(self, request: HTTPServerRequest) -> dict | None:
        headers = request.headers
        is_embedded = headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        is_embedded &= headers.get("Sec-Fetch-Dest") != "document"
        is_ours = headers.get("Host", "").lower() in self.hosts and headers.get("Origin") in self.origins
        return None if is_ours and not is_embedded else {}


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.finish("airhes serves only its own page, at the address that it printed.")


class _WithHeaders(OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers.update(_HEADERS)
        return status_code, headers, chunk


def serve(start: Start, port: int, opens_browser: bool) -> None:
    """Serve the page until Ctrl-C."""
    memory.share_one_heap()
    dropped_files = tempfile.TemporaryDirectory(prefix="airhes-", ignore_cleanup_errors=True)
    with dropped_files as folder, suppress(KeyboardInterrupt):
        asyncio.run(_serve(start, Uploads(Path(folder)), port or _free_port(), opens_browser))


async def _serve(start: Start, uploads: Uploads, port: int, opens_browser: bool) -> None:
    hosts = [name if port == 80 else f"{name}:{port}" for name in (_ADDRESS, "localhost")]
    settings.resources = "server"
    try:
        server = get_server(
            {"/": lambda: open_page(start, uploads)},
            port,
            _ADDRESS,
            websocket_origin=list(hosts),
            location=False,
            title="airhes",
            keep_alive_milliseconds=0,  # Loopback needs no pings, and Bokeh trips over one to a page that is closing.
            check_unused_sessions_milliseconds=3000,
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            extra_patterns=[("/upload", UploadHandler, {"uploads": uploads})],
            transforms=[_WithHeaders],
        )
    except OSError as error:
        why = "is in use, perhaps by another `airhes serve`" if error.errno == errno.EADDRINUSE else "cannot be used"
        raise ScenarioError(f"port {port} {why}. Give another with --port, or --port 0 for any free one.") from error
    server._tornado.add_handlers(".*", [Rule(_Foreign(hosts), _Refusal)])
    stopped = asyncio.Event()
    loop = asyncio.get_running_loop()
    loop.set_exception_handler(_unless_closed)
    logging.getLogger("bokeh.server.views.ws").setLevel(logging.ERROR)
    for each in _STOPS:
        signal.signal(each, lambda *_: loop.call_soon_threadsafe(stopped.set))
    # A run gives up Python's lock at each step of NumPy, and beside a long job would wait 5 ms to get it back.
    sys.setswitchinterval(0.0005)
    server.start()
    print(f"The page is at http://{hosts[0]}/ until you press Ctrl-C.", flush=True)
    if opens_browser:
        loop.run_in_executor(None, webbrowser.open, f"http://{hosts[0]}/")
    await stopped.wait()
    for each in _STOPS:  # A second one does not wait for the jobs.
        signal.signal(each, signal.SIG_DFL)
    for visit in list(Visit.open):
        visit.end()


def _unless_closed(loop: asyncio.AbstractEventLoop, context: dict) -> None:
    """A page may be closed while something is on its way to it, which is no failure."""
    if not isinstance(context.get("exception"), WebSocketClosedError):
        loop.default_exception_handler(context)


def _free_port() -> int:
    with socket.create_server((_ADDRESS, 0)) as probe:
        return probe.getsockname()[1]
