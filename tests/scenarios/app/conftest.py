"""One server, one stand-in for the weather service and one browser, which the browser tests share."""

import os
from pathlib import Path

import pytest

from tests.weather.open_meteo import Feed

from .driving import CHROMIUM, PLANT, Visitor, chromium, serving
from .watched_plant import WatchedPlant


@pytest.fixture(scope="package")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("served")
    (folder / "plant.toml").write_text(PLANT)
    return folder


@pytest.fixture(scope="package")
def stand_in():
    with Feed().serving() as feed:
        yield feed


@pytest.fixture(scope="package")
def environment(folder, stand_in):
    """That of a server. Its heart beats quickly, so that no test waits long."""
    return {"AIRHES_OPEN_METEO_URL": stand_in.url, "AIRHES_CACHE": str(folder / "cache"), "AIRHES_PAGE_BEAT_S": "0.4"}


@pytest.fixture(scope="package")
def watched(folder):
    return WatchedPlant(folder)


@pytest.fixture(scope="package")
def server(folder, environment, watched):
    with serving(folder, "plant.toml", "--state", watched.state, "--forecast", watched.ahead, **environment) as server:
        yield server


@pytest.fixture(scope="package")
def browser():
    if not CHROMIUM and not os.environ.get("CI"):
        pytest.skip("Chromium is not on the PATH")
    with chromium() as browser:
        yield browser


@pytest.fixture
def visit(browser, server, airhes):
    """Opens a page at a link. The command runs in a folder that has the same scenario."""
    Path("plant.toml").write_text(PLANT)
    visitors = []

    def visit(link="#simulate", width=1280, address=server.address):
        visitors.append(Visitor(browser, address, width, link))
        return visitors[-1]

    yield visit
    for visitor in visitors:
        visitor.page.close()
    assert [fault for visitor in visitors for fault in visitor.faults] == []
