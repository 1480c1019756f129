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
    """The results so far, by the hash of each case. With no path, they are kept in memory only."""

    def __init__(self, path: Path | None) -> None:
        self.path = path
        self.results: Json = {}
        #: What must be written before the next line: a new file's header, or the end of a line that was cut short.
        self._pending = json.dumps(_HEADER) + "\n"
        content = path.read_bytes() if path and path.exists() else b""
        if not content:
            return
        self._pending = "" if content.endswith(b"\n") else "\n"
        header, *entries = map(_parsed, content.split(b"\n"))
        self._check_header(header)
        for entry in entries:
            if not {"case", "result"} <= entry.keys():
                continue
            case, has_checksum, checksum = str(entry["case"]).partition(":")
            if not has_checksum or checksum == _checksum(case, entry["result"]):
                self.results[case] = entry["result"]

    def _check_header(self, header: Json) -> None:
        if header.get("format") != _HEADER["format"] or not isinstance(header.get("version"), int):
            raise ScenarioError(
                f"{self.path} is not a study's checkpoint, or its first line is damaged, so it is left alone. "
                "Delete it, or choose another folder."
            )
        if header["version"] != _HEADER["version"]:
            raise ScenarioError(f"{self.path} has format version {header['version']}. Upgrade airhes to use it.")

    def add(self, case: str, result: object) -> None:
        """Keep a finished case, and append it to the file."""
        self.results[case] = result
        if self.path:
            self.path.parent.mkdir(parents=True, exist_ok=True)
            entry = {"case": f"{case}:{_checksum(case, result)}", "result": result}
            try:
                with self.path.open("a", encoding="utf-8") as file:
                    file.write(self._pending + json.dumps(entry) + "\n")
            except OSError as error:  # The error of a full disk names no file.
                raise OSError(error.errno, error.strerror, str(self.path)) from error
            self._pending = ""


def fingerprint(*inputs: object) -> str:
    """A hash of plain data, files, Datasets, and objects whose `_fingerprint_` gives all that bears on a result."""
    # Twins' states hold such hashes, so the leading 1 must stay.
    return hashlib.sha256(json.dumps([1, *inputs], sort_keys=True, default=_hashable).encode()).hexdigest()


def _hashable(value: object) -> object:
    """What stands for a value that JSON cannot hold."""
    if hasattr(value, "_fingerprint_"):
        return value._fingerprint_()
    if isinstance(value, xr.Dataset):
        arrays = {str(name): np.ascontiguousarray(each.values) for name, each in value.variables.items()}
        return [
            plain(value.attrs),
            {name: hashlib.sha256(each.view("u1").data).hexdigest() for name, each in arrays.items()},
        ]
    if isinstance(value, Path):  # A weather file is too large to hash, but any edit changes its size or its times.
        return [str(value), value.stat().st_size, value.stat().st_mtime_ns, value.stat().st_ctime_ns]
    return plain(value) if isinstance(value, np.generic | np.ndarray) else repr(value)


def _checksum(case: str, result: object) -> str:
    return hashlib.sha256(json.dumps([case, result]).encode()).hexdigest()[:16]


def _parsed(line: bytes) -> Json:
    """The object on a line; an empty one if the line is damaged."""
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}
