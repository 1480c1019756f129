import gc
import json
import socket
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from scenarios.cli import main
from tests.weather import open_meteo, stand_in

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # As the command does.


@pytest.fixture(autouse=True, scope="session")
def _no_service(tmp_path_factory):
    """No test reaches Open-Meteo or the user's cache. The port is held, and nothing listens on it."""
    with socket.socket() as dead, pytest.MonkeyPatch.context() as patch:
        dead.bind(("127.0.0.1", 0))
        patch.setenv("AIRHES_OPEN_METEO_URL", f"http://127.0.0.1:{dead.getsockname()[1]}")
        patch.setenv("AIRHES_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("no_proxy", "127.0.0.1,localhost")
        patch.delenv("AIRHES_OPEN_METEO_KEY", raising=False)
        yield


@pytest.fixture(autouse=True, scope="session")
def _cheap_processes():
    """A study starts workers only where a test asks for them, and each process reuses the compiled source."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("scenarios.compute.runner.cpu_count", lambda: 1)
        patch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        yield


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    def refuses(self, *words):
        return self.code == 2 and all(word in self.err for word in words)


@pytest.fixture
def airhes(capsys, tmp_path, monkeypatch):
    """The command, run in an empty folder. An error that is not a user's mistake fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Outcome(stop.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def store(monkeypatch, tmp_path):
    """A stand-in for the Climate Data Store, at which cdsapi is pointed, and an empty cache."""
    with stand_in.Store().serving() as store:
        settings = {"CDSAPI_URL": store.url, "CDSAPI_KEY": stand_in.KEY, "CDSAPI_RC": str(tmp_path / "none")}
        for name, value in (settings | {"AIRHES_CACHE": str(tmp_path / "cache")}).items():
            monkeypatch.setenv(name, value)
        yield store


@pytest.fixture
def feed(monkeypatch, tmp_path):
    """A stand-in for Open-Meteo, and an empty cache. Its `now` is the product's clock too; `waits` are not slept."""
    with open_meteo.Feed().serving() as feed:
        feed.waits = []
        monkeypatch.setenv("AIRHES_OPEN_METEO_URL", feed.url)
        monkeypatch.setenv("AIRHES_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr("weather.fetching.open_meteo.client.sleep", feed.waits.append)
        monkeypatch.setattr("weather.fetching.open_meteo.client.now", lambda: feed.now())
        yield feed
