"""`airhes serve` in a process of its own, and the system's Chromium on its page. The benchmark uses them too."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import contextmanager
from typing import NamedTuple
from unittest import mock

from playwright.sync_api import expect, sync_playwright

from tests.helpers import ROOT

PATIENCE_MS = int(os.environ.get("AIRHES_TEST_PATIENCE_MS", "90000"))
CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
expect.set_options(timeout=PATIENCE_MS)
#: Its weather is five simulated weeks, or January 2023 of a record.
PLANT = 'base = "practical-pilot"\n[weather]\nyears = 0.1\nstart = "2023-01"\nend = "2023-01"\n'
#: In a link: the plant with no findings and no loss waterfall, which take most of a run's time.
BRIEF = "v=1&given=plant&set:report.bridge=false&set:report.findings=false"


class Server(NamedTuple):
    address: str
    pid: int


@contextmanager
def serving(folder, *arguments, **environment):
    """Gives the `Server`. The server must end cleanly, and must have logged no failure."""
    command = [sys.executable, "-m", "scenarios", "serve", "--port", "0", "--no-browser", *map(str, arguments)]
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | environment
    with (log := folder / "server.log").open("w") as errors:
        server = subprocess.Popen(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=errors, text=True
        )
    with server:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/", server.stdout.readline())
            assert address, log.read_text()
            yield Server(address[0], server.pid)
        finally:
            server.terminate()
    assert server.returncode == 0 and not re.search("Traceback|ERROR", log.read_text()), log.read_text()


@contextmanager
def chromium():
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-gpu", "--no-proxy-server"]
    with sync_playwright() as driver, driver.chromium.launch(executable_path=CHROMIUM, args=quiet) as browser:
        yield browser


class Visitor:
    """One tab of the browser. `faults` has each console error, and each request for anything but the page's own."""

    def __init__(self, browser, address, width=1280, link=""):
        self.page, self.faults = browser.new_page(viewport={"width": width, "height": 900}), []
        own = (address, address.replace("http", "ws"), "data:", "blob:")
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", lambda said: self.faults.append(said.text) if said.type == "error" else None)
        self.page.on("pageerror", self.faults.append)
        for event in ("request", "websocket"):
            self.page.on(event, lambda each: None if each.url.startswith(own) else self.faults.append(each.url))
        self.page.goto(address + link)
        self.tab = self.page.locator("main > section:not([hidden])")

    def turn_to(self, name):
        self.page.get_by_role("tab", name=name).click()

    def open(self, link):
        """Put another link in the address bar."""
        self.page.evaluate("link => location.hash = link", link)

    def history(self, button):
        self.page.locator("#history").get_by_role("button", name=button, exact=True).click()

    def press(self, name):
        self.tab.get_by_role("button", name=name, exact=True).first.click()

    def field(self, name):
        return self.tab.locator(f'[id="in-{name}"]')

    def type(self, name, text):
        self.field(name).fill(text)
        self.field(name).press("Enter")

    def drop(self, field, name, text):
        self.field(field).set_input_files({"name": name, "mimeType": "text/plain", "buffer": text.encode()})

    def drop_anywhere(self, files):
        """Drop files, given as texts by name, on the page's title."""
        transfer = self.page.evaluate_handle(_TRANSFER, files)
        self.page.locator("h1").dispatch_event("drop", {"dataTransfer": transfer})

    def error(self):
        return self.tab.locator(".error")

    def commands(self, having=""):
        """Those of the result, once that is up to date and one of them has these words. `airhes` is left off."""
        shown = self.tab.locator("[aria-busy=false] .command code")
        shown.filter(has_text=having).first.wait_for()
        return [shlex.split(line)[1:] for line in shown.all_inner_texts()]

    def answer(self):
        return self.tab.locator(".answer").first.inner_text()

    def tiles(self):
        return self.tab.locator(".tiles b").all_inner_texts()

    def download(self, name, saved_as=None):
        with self.page.expect_download() as started:
            self.press(f"Download {name}")
        assert started.value.suggested_filename == (saved_as or name)
        return started.value.path().read_text("utf-8")

    def fits_its_width(self):
        return self.page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    def has_broken(self, selector):
        """Whether the text of any such element runs over two lines."""
        return self.page.locator(selector).evaluate_all(_HAS_BROKEN)

    def flags_named(self):
        """The flags in the tab's text, but for those in its commands."""
        texts = self.tab.locator("p:not(.command), li, td, label").all_text_contents()
        return [text for text in texts if re.search(r"(^|[\s(`])--[a-z]", text)]


def printed(airhes, visitor, having=""):
    """What the page's command prints, which must hold the page's answer."""
    with mock.patch("scenarios.cli.options.Flags.folder", return_value=None):  # It need draw no report.
        outcome = airhes(*visitor.commands(having)[0])
    answer = visitor.answer().partition("the setting")[0]  # Where the page names a setting, the terminal has a flag.
    assert outcome.code == 0 and answer in outcome.out, (visitor.answer(), outcome)
    return outcome.out


def figure(text):
    return float(re.sub(r"[^\d.]", "", text))


_TRANSFER = """files => {
    const transfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) transfer.items.add(new File([text], name));
    return transfer;
}"""
_HAS_BROKEN = """elements => elements.some((element) => {
    const range = document.createRange();
    range.selectNodeContents(element);
    return new Set([...range.getClientRects()].map((box) => box.top)).size > 1;
})"""
