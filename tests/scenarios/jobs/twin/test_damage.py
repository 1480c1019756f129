"""A stored state that is damaged, or that may not be written to."""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest

import scenarios
from sim import SimulationError
from sim.twin import STORE_FILE
from tests.helpers import even_weather

from .logs import WATER

SCENARIO = scenarios.load("pilot-sized", {"effects.outages": False})
WEATHER = even_weather(8 + np.sin(np.arange(96)))
LOG = SCENARIO.simulate(WEATHER).series[[WATER]].to_dataframe()[:48]
_NOBODY = 65534


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sound")
    scenarios.monitor(SCENARIO, LOG, WEATHER, state=folder)
    return (folder / STORE_FILE).read_bytes()


@pytest.fixture(params=[1, 2], ids=["format 1", "format 2"])
def state(request, sound, tmp_path):
    (tmp_path / STORE_FILE).write_bytes(sound)
    if request.param == 1:
        run_sql(tmp_path, "DROP TABLE checksums; PRAGMA user_version = 1")
    return tmp_path


def run_sql(folder, script):
    with closing(sqlite3.connect(folder / STORE_FILE)) as database:
        database.executescript(script)


def water_m3(folder):
    return scenarios.monitor(SCENARIO, None, state=folder).summary["water_m3"]


@pytest.mark.parametrize(
    "damage",
    [
        "UPDATE parts SET value = substr(value, 1, 200) WHERE name = 'readings'",
        "UPDATE parts SET value = x'00ff' WHERE name = 'cells'",
        "UPDATE parts SET value = substr(value, 1, 20) WHERE name = 'state'",
        "UPDATE parts SET value = replace(value, 'stuck_wind\\\": {', 'stuck_wind\\\": [') WHERE name = 'state'",
        "UPDATE parts SET value = '[]' WHERE name = 'setting'",
        "UPDATE parts SET value = NULL WHERE name = 'state'",
        "UPDATE parts SET block = 'x' WHERE name = 'cells'",
        "DELETE FROM parts WHERE name = 'setting'",
        "DELETE FROM parts WHERE name = 'state'",
        "DROP TABLE parts; CREATE TABLE other (x)",
    ],
)
def test_a_damaged_part_is_named_and_left_as_it_is(state, damage):
    run_sql(state, damage)
    before = (state / STORE_FILE).read_bytes()
    for use in (
        lambda: water_m3(state),
        lambda: scenarios.forecast(SCENARIO, WEATHER, state=state, runs=1),
    ):
        with pytest.raises(SimulationError, match=r"is damaged.*new folder"):
            use()
    assert (state / STORE_FILE).read_bytes() == before


def test_a_changed_figure_is_noticed(sound, tmp_path):
    (tmp_path / STORE_FILE).write_bytes(sound)
    run_sql(tmp_path, "UPDATE parts SET value = replace(value, '48.0', '98.0') WHERE name = 'state'")
    with pytest.raises(SimulationError, match="is damaged"):
        water_m3(tmp_path)


def test_a_file_that_is_cut_short_or_overwritten_gives_an_error_or_the_logs_own_total(sound, tmp_path):
    random = np.random.default_rng(1)
    damaged = [sound[:size] for size in (0, 10, 100, 4096, len(sound) // 2, len(sound) - 100)]
    damaged += [sound[:at] + random.bytes(40) + sound[at + 40 :] for at in random.integers(len(sound) - 40, size=40)]
    refused = 0
    for content in damaged:
        (tmp_path / STORE_FILE).write_bytes(content)
        try:
            assert water_m3(tmp_path) == pytest.approx(LOG[WATER].sum())
        except SimulationError:
            refused += 1
    assert refused > 6


@contextmanager
def as_a_plain_user():
    """Root may write to anything."""
    if os.getuid():
        yield
        return
    os.setresuid(_NOBODY, _NOBODY, 0)
    try:
        yield
    finally:
        os.setresuid(0, 0, 0)


@pytest.mark.skipif(not hasattr(os, "setresuid"), reason="needs Linux's users")
@pytest.mark.parametrize(("file_mode", "folder_mode"), [(0o444, 0o777), (0o666, 0o555), (0o444, 0o555)])
def test_a_read_only_state_can_be_read(state, file_mode, folder_mode):
    def read(folder):
        coming = scenarios.forecast(SCENARIO, WEATHER.isel(time=slice(48, None)), state=folder, runs=1)
        return water_m3(folder), coming.summary["order"]["action"]

    read(state)  # Imports all that is needed, which the other user may not be able to.
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        Path(shutil.copy(state / STORE_FILE, folder)).chmod(file_mode)
        folder.chmod(folder_mode)
        with as_a_plain_user():
            assert not (os.access(folder, os.W_OK) and os.access(folder / STORE_FILE, os.W_OK))
            assert read(folder) == (pytest.approx(LOG[WATER].sum()), "stay-up")
            with pytest.raises(SimulationError, match="read-only"):
                scenarios.monitor(SCENARIO, LOG, WEATHER, state=folder)
