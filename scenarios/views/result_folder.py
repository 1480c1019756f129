"""Writing a folder of results: all of it or none, and never over a file that is not ours."""

import hashlib
import html
import json
import re
import tomllib
from collections.abc import Mapping
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TypeAlias

import pandas as pd
import xarray as xr

from weather.netcdf import write_netcdf

from ..compute.json_data import Json, plain
from ..definition.loading import load
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from ..jobs.weather import self_contained, toml_on_site
from .atomic_files import FolderTransaction
from .spreadsheet import write_csv

RESULT_FORMAT = "airhes-result"
RESULT_VERSION = 1
SUMMARY = "summary.json"
SCENARIO = "scenario.toml"
SITE = "site.nc"
#: The scenario of the nets that a plan designed, beside that of its balloon.
NETS = "nets.toml"
RUN_FILES = ["series.nc", "series.csv", "events.csv", "scenario.toml", "report.html"]
STUDY_FILES = ["results.nc", "results.csv", "scenario.toml", "report.html"]
#: The files of one result are written within this time of each other.
_TOGETHER_S = 0.1

#: A Dataset along one axis may also go to a CSV file.
Content: TypeAlias = str | bytes | pd.DataFrame | xr.Dataset


def to_json(value: object) -> str:
    """Strict JSON, in which a figure that is not finite is null."""
    return json.dumps(plain(value), indent=2, allow_nan=False)


def site_files(scenario: Scenario, summary: Mapping[str, object]) -> dict[str, Content]:
    """For a result on the weather of the scenario's place: the files that let it run again anywhere, offline."""
    if not (scenario.weather.place and summary.get("place")):
        return {}
    return dict(zip((SCENARIO, SITE), self_contained(scenario, SITE), strict=True))


def nets_file(nets: Scenario | None, site_files: Mapping[str, Content]) -> dict[str, Content]:
    """The scenario of a plan's nets, if it has any. It reads the folder's prepared site, if there is one."""
    if nets is None:
        return {}
    site = site_files.get(SITE) if nets.weather.has_record else None
    return {NETS: toml_on_site(nets, site, SITE) if isinstance(site, xr.Dataset) else nets.to_toml()}


def write_folder(
    folder: str | Path, command: str, summary: Mapping[str, object], contents: Mapping[str, Content]
) -> Path:
    """Write the files and a summary.json that lists them. If one cannot be written, the folder stays as it was."""
    folder = Path(folder)
    scenario = str(contents[SCENARIO]) if SCENARIO in contents else None
    # An earlier result's site may be this one's input, so it stays, and stays ours to replace.
    has_old_site = SITE not in contents and SITE in _earlier(folder)[1] and (folder / SITE).exists()
    names = [*contents, SITE] if has_old_site else list(contents)
    stamp = {
        "format": RESULT_FORMAT,
        "format_version": RESULT_VERSION,
        "airhes_version": version("airhes"),
        "command": command,
        "files": names,
    } | ({} if scenario is None else {"scenario_sha256": _digest(scenario)})
    if NETS in contents:
        stamp["nets_sha256"] = _digest(str(contents[NETS]))
    has_old_nets = NETS not in contents and NETS in _earlier(folder)[1]
    files = {**contents, SUMMARY: to_json({**summary, **stamp}) + "\n"}
    check_folder(folder, command, list(contents), scenario)
    folder.mkdir(parents=True, exist_ok=True)
    with _transaction(folder, list(contents)) as transaction:
        if _check(folder, command, list(contents), scenario):
            del files[SCENARIO]
        transaction.put({name: partial(_write, content=content) for name, content in files.items()})
        if has_old_nets:
            (folder / NETS).unlink(missing_ok=True)
    return folder


def check_folder(folder: Path, command: str, names: list[str], scenario: str | None = None) -> None:
    """Refuse a folder in which writing these files would replace anything but this command's earlier result.

    A scenario.toml that was edited may stay if it gives the `scenario` that would be written.
    """
    if folder.exists() and not folder.is_dir():
        raise ScenarioError(f"{folder} is a file. Give --out a folder.")
    if folder.exists():
        with _transaction(folder, names):
            _check(folder, command, names, scenario)


def _transaction(folder: Path, names: list[str]) -> FolderTransaction:
    return FolderTransaction(folder, {*names, *RUN_FILES, *STUDY_FILES, SITE, NETS}, SUMMARY)


def _earlier(folder: Path) -> tuple[Json, list[str]]:
    """The summary of the result that the folder holds, and that result's files."""
    try:
        earlier = json.loads((folder / SUMMARY).read_text("utf-8"))
        return earlier, [SUMMARY, *earlier["files"]] if earlier["format"] == RESULT_FORMAT else []
    except (OSError, ValueError, KeyError, TypeError, RecursionError):
        return {}, []


def _check(folder: Path, command: str, names: list[str], scenario: str | None) -> bool:
    """Raise if the folder may not be written. Return whether the user's edited scenario.toml is to stay."""
    earlier, ours = _earlier(folder)
    if ours and earlier.get("command") != command:
        raise ScenarioError(
            f"{folder} holds the result of `airhes {earlier.get('command')}`. Give --out another folder."
        )
    foreign = [name for name in (SUMMARY, *names) if (folder / name).exists() and name not in ours]
    if foreign:
        raise ScenarioError(
            f"{folder / foreign[0]} is not an earlier result, so it is left alone. Give --out another folder."
        )
    nets = folder / NETS
    if NETS in ours and nets.is_file() and _digest(nets.read_text("utf-8", "replace")) != earlier.get("nets_sha256"):
        raise ScenarioError(
            f"{nets} was edited, so it is left alone. Give --out another folder, or move that file away."
        )
    path = folder / SCENARIO
    if SCENARIO not in names or not path.is_file() or not _is_edited(path, earlier):
        return False
    if scenario is None or not _gives(path, scenario):
        raise ScenarioError(
            f"{path} was edited, and this result has another scenario, so it is left alone. Give --out another "
            "folder, or move that file away."
        )
    return True


def _is_edited(path: Path, summary: Json) -> bool:
    """Judge by the hash in the summary. An older result has none: use the report's listing, or the files' times."""
    text = path.read_text("utf-8", "replace")
    report = path.with_name("report.html")
    if "scenario_sha256" in summary:
        return _digest(text) != summary["scenario_sha256"]
    page = report.read_text("utf-8", "replace") if report.is_file() else ""
    listing = re.findall(r"<pre>(.*?)</pre>", page, re.DOTALL)
    if listing:
        return html.unescape(listing[-1]).strip() != text.strip()
    others = [each for each in (report, path.with_name(SUMMARY)) if each.exists()]
    return path.stat().st_mtime > max(each.stat().st_mtime for each in others) + _TOGETHER_S


def _gives(path: Path, scenario: str) -> bool:
    """Whether a file stands for this scenario, whichever parts of the report were asked for."""
    try:
        theirs, ours = (tomllib.loads(text) for text in (load(path).to_toml(), scenario))
    except ValueError:
        return False
    if ours["weather"].get("files") == [SITE]:
        ours["weather"]["files"] = [str(path.with_name(SITE).resolve())]
    return theirs | {"report": None} == ours | {"report": None}


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", "replace")).hexdigest()


def _write(path: Path, content: Content) -> None:
    if isinstance(content, str):
        path.write_text(content, "utf-8", "backslashreplace")
    elif isinstance(content, bytes):
        path.write_bytes(content)
    elif isinstance(content, pd.DataFrame):
        write_csv({str(name): column.to_numpy() for name, column in content.items()}, path)
    elif path.suffix == ".csv":
        write_csv({str(name): content.variables[name] for name in (*content.dims, *content.data_vars)}, path)
    else:
        marks = {"Conventions": "CF-1.11", "airhes_format": RESULT_FORMAT, "airhes_format_version": RESULT_VERSION}
        write_netcdf(content.assign_attrs(marks | content.attrs), path)
