"""A result folder is all old or all new, and what the user wrote there stays."""

import errno
import json
import os
import shutil
import time
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from scenarios import ScenarioError
from scenarios.views.atomic_files import FolderTransaction
from scenarios.views.result_folder import check_folder, write_folder
from tests.helpers import ROOT

NAMES = ["series.nc", "series.csv", "scenario.toml", "summary.json"]


def write(folder, value):
    contents = [xr.Dataset({"a": ("x", [value])}), pd.DataFrame({"a": [value]}), f"name = '{value}'\n"]
    write_folder(folder, "run", {"value": value}, dict(zip(NAMES, contents, strict=False)))


def held(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in Path(folder).iterdir()}


def hold_open(monkeypatch, path):
    """As Windows does for a file that Excel has open."""
    replace = Path.replace

    def refusing(source, target):
        if path in (source, target):
            raise PermissionError(errno.EACCES, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("is_first", [False, True])
def test_a_file_that_cannot_be_replaced_leaves_all_as_it_was(name, is_first, tmp_path, monkeypatch):
    if not is_first:
        write(tmp_path, 1)
    before = held(tmp_path)
    hold_open(monkeypatch, tmp_path / name)
    with pytest.raises(ScenarioError, match=f"{name} cannot be written"):
        write(tmp_path, 2)
    assert held(tmp_path) == before


def test_a_full_disk_leaves_all_as_it_was(tmp_path, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    write(tmp_path, 1)
    before = held(tmp_path)
    monkeypatch.setattr("scenarios.views.result_folder.write_csv", full)
    with pytest.raises(ScenarioError, match=r"series.csv cannot be written \(No space"):
        write(tmp_path, 2)
    assert held(tmp_path) == before


@pytest.mark.parametrize("has_links", [True, False])
def test_what_a_killed_writer_left_is_undone_and_cleared(has_links, tmp_path, monkeypatch):
    write(tmp_path, 1)
    (tmp_path / ".airhes-mine").mkdir()
    (tmp_path / ".airhes-mine/notes.txt").touch()
    before = held(tmp_path)
    with monkeypatch.context() as killed, pytest.raises(ScenarioError):
        if not has_links:
            killed.setattr(os, "link", lambda *_, **__: os.stat(""))  # noqa: PTH116
        killed.setattr(FolderTransaction, "_clear", lambda *_: None)
        hold_open(killed, tmp_path / "summary.json")
        write(tmp_path, 2)
    (tmp_path / ".airhes-0ld3r").mkdir()
    (tmp_path / ".airhes-0ld3r/summary.json").write_text("{")
    assert held(tmp_path)["series.csv"] != before["series.csv"]
    check_folder(tmp_path, "run", NAMES)
    assert held(tmp_path) == before


def test_an_edited_scenario_stays_and_can_be_run_in_its_folder(airhes, monkeypatch):
    monkeypatch.setattr("scenarios.views.page.Page.html", lambda *_: "")
    run = ("--out", "out", "--json", "--no-bridge", "--no-findings", "--set", "weather.years=0.01")
    first, path = airhes("run", "fog-1", *run).json, Path("out/scenario.toml")
    path.write_text(
        edited := "# Mine.\n" + path.read_text().replace("efficiency_factor = 1.0", "efficiency_factor = 0.5")
    )
    for _ in range(2):
        before = held("out")
        assert airhes("run", "fog-1", *run).refuses(str(path), "was edited") and held("out") == before
        assert airhes("run", path, *run).code == 0 and path.read_text() == edited
    assert json.loads(Path("out/summary.json").read_text())["catch_m3"] == pytest.approx(first["catch_m3"] / 2)


@pytest.mark.parametrize("has_listing", [True, False])
def test_an_edit_is_seen_in_a_folder_of_the_release(has_listing, tmp_path):
    folder = shutil.copytree(ROOT / "tests/release/cdeda32/result", tmp_path / "out")
    text = (path := folder / "scenario.toml").read_text()
    (folder / "report.html").write_text(f"<pre>{text.replace(chr(34), '&#34;')}</pre>" * has_listing)
    check_folder(folder, "run", NAMES)
    path.write_text(text.replace("vd_m_s = 12", "vd_m_s = 13"))
    os.utime(path, (time.time() + 60 * (not has_listing),) * 2)
    with pytest.raises(ScenarioError, match="was edited"):
        check_folder(folder, "run", NAMES)
