import json
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from scenarios.cli import main
from tests.weather import stand_in

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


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
    with stand_in.serving() as store:
        settings = {"CDSAPI_URL": store.url, "CDSAPI_KEY": stand_in.KEY, "CDSAPI_RC": str(tmp_path / "none")}
        for name, value in (settings | {"XDG_CACHE_HOME": str(tmp_path / "cache"), "no_proxy": "127.0.0.1"}).items():
            monkeypatch.setenv(name, value)
        yield store
