"""The finished cases of a study, saved as they come: one line of JSON each, under a hash of all that went into it.

A line's `case` is that hash, a colon, and a checksum of the hash and the result. A line that fails its checksum is
passed over, and so computed again. Lines with no checksum are of earlier revisions, whose hashes no study asks for.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import xarray as xr

from ..errors import ScenarioError
from .json_data import Json, plain

CHECKPOINT_FILE = "checkpoint.jsonl"
_HEADER = {"format": "airhes-checkpoint", "version": 1}
#: Part of every case's hash. Raise it when a change to the model changes results, so that old ones are not mixed in.
RESULTS_REVISION = 3


class Checkpoint:
    """With no path, it only remembers."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.results: Json = {}
        lines = path.read_bytes().split(b"\n") if path and path.exists() else [b""]
        self._start = json.dumps(_HEADER) + "\n" if lines == [b""] else "\n" * bool(lines[-1])
        if lines != [b""]:
            header = _parsed(lines[0])
            if header.get("format") != _HEADER["format"] or not isinstance(header.get("version"), int):
                raise ScenarioError(
                    f"{path} is not a study's checkpoint, or its first line is damaged, so it is left alone. "
                    "Delete it, or choose another folder."
                )
            if header.get("version") != _HEADER["version"]:
                raise ScenarioError(f"{path} has format version {header.get('version')}. Upgrade airhes to use it.")
            for entry in map(_parsed, lines[1:]):
                case, colon, checksum = str(entry.get("case")).partition(":")
                if {"case", "result"} <= entry.keys() and (not colon or checksum == _checksum(case, entry["result"])):
                    self.results[case] = entry["result"]

    def add(self, case: str, result: object) -> None:
        self.results[case] = result
        if self.path:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            entry = {"case": f"{case}:{_checksum(case, result)}", "result": result}
            try:
                with self.path.open("a", encoding="utf-8") as file:
                    file.write(self._start + json.dumps(entry) + "\n")
            except OSError as error:  # That of a full disk names no file.
                raise OSError(error.errno, error.strerror, str(self.path)) from error
            self._start = ""


def fingerprint(*inputs: object) -> str:
    """A hash of plain data, files, Datasets, and objects whose `_fingerprint_` gives all that bears on a result."""
    # Twins' states hold such hashes, so the leading 1 must stay.
    return hashlib.sha256(json.dumps([1, *inputs], sort_keys=True, default=_data).encode()).hexdigest()


def _data(value: object) -> object:
    if hasattr(value, "_fingerprint_"):
        return value._fingerprint_()
    if isinstance(value, xr.Dataset):
        arrays = {str(name): np.ascontiguousarray(each.values) for name, each in value.variables.items()}
        return [
            plain(value.attrs),
            {name: hashlib.sha256(each.view("u1").data).hexdigest() for name, each in arrays.items()},
        ]
    if isinstance(value, Path):  # Too large to read again, but no edit leaves these as they were.
        return [str(value), value.stat().st_size, value.stat().st_mtime_ns, value.stat().st_ctime_ns]
    return plain(value) if isinstance(value, np.generic | np.ndarray) else repr(value)


def _checksum(case: str, result: object) -> str:
    return hashlib.sha256(json.dumps([case, result]).encode()).hexdigest()[:16]


def _parsed(line: bytes) -> Json:
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}
