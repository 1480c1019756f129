"""The twin's stored state: one SQLite file, whose transactions make each update atomic and keep writers apart.

SQLite does not notice a changed byte within a value, or a row that is gone. So a second table has a checksum of each.
"""

import io
import json
import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from airhes_base.messages import Phrase

from ..settings import SimulationError
from .state_schema import Damage, check_blocks, check_part
from .telemetry import Columns

#: Version 1 has no checksums. It gains them when it is next written to.
STORE_FILE = "twin.sqlite"
STORE_VERSION = 2
BLOCK_S = 32 * 86400
_APPLICATION_ID = int.from_bytes(b"AHES")
_WAIT_S = 600.0

#: By the name and the block of each part.
Checksums = dict[tuple[str, int], int]


class Store:
    """Named values for each numbered block of time, and for the whole. A value is columns, or else JSON."""

    def __init__(self, connection: sqlite3.Connection, checksums: Checksums) -> None:
        self._connection = connection
        self._checksums = checksums

    def get(self, name: str, block: int = 0) -> Any:
        """The stored value, checked against its checksum; None if there is none."""
        if (name, block) not in self._checksums:
            return None
        found = self._connection.execute("SELECT value FROM parts WHERE name = ? AND block = ?", (name, block))
        row = found.fetchone()
        if row is None or _checksum(row[0]) != self._checksums[name, block]:
            raise Damage(f"its part {name!r} has changed")
        return _decoded(name, row[0])

    def put(self, name: str, value: object, block: int = 0) -> None:
        self._write(name, block, json.dumps(value))

    def put_columns(self, name: str, columns: Columns, block: int) -> None:
        buffer = io.BytesIO()
        np.savez_compressed(buffer, allow_pickle=False, **columns)
        self._write(name, block, buffer.getvalue())

    def drop(self, name: str, first: int = -(2**62), last: int = 2**62) -> None:
        """Delete a name's values in the blocks from `first` to `last`."""
        for table in ("parts", "checksums"):
            self._connection.execute(
                f"DELETE FROM {table} WHERE name = ? AND block BETWEEN ? AND ?", (name, first, last)
            )
        for block in self.blocks(name):
            if first <= block <= last:
                del self._checksums[name, block]

    def blocks(self, name: str) -> list[int]:
        """The blocks that have a value under a name, in order."""
        return sorted(block for each, block in self._checksums if each == name)

    def _write(self, name: str, block: int, value: str | bytes) -> None:
        self._checksums[name, block] = _checksum(value)
        self._connection.execute("REPLACE INTO parts VALUES (?, ?, ?)", (name, block, value))
        self._connection.execute("REPLACE INTO checksums VALUES (?, ?, ?)", (name, block, self._checksums[name, block]))


@contextmanager
def opened_store(folder: Path | None, *, to_write: bool = True) -> Iterator[Store]:
    """Open a state folder for one transaction, which is committed only if no error is raised.

    With no folder, the store is in memory. One that is not opened `to_write` is left as it is, and may be read-only.
    """
    path = ":memory:" if folder is None else folder / STORE_FILE
    if folder is not None and to_write:
        _make_writable_folder(folder)
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT_S, isolation_level=None)) as connection:
            connection.execute("BEGIN IMMEDIATE" if to_write else "BEGIN")
            yield Store(connection, _prepare(connection, str(path), to_write))
            connection.execute("COMMIT" if to_write else "ROLLBACK")
    except (Damage, sqlite3.Error) as error:
        verdict = "is damaged" if isinstance(error, Damage) else "is damaged or cannot be used"
        raise SimulationError(
            f"the twin's state in {path} {verdict} ({error}), and is left as it was. To compute it again, give "
            "`airhes twin monitor` the whole log, and ",
            Phrase.unless_on_page("--state a new folder.", "a new folder for the state."),
        ) from error


def _make_writable_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise SimulationError(f"{folder} is a file. Give --state a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for path in (folder, folder / STORE_FILE):
        if path.exists() and not os.access(path, os.W_OK):
            raise SimulationError(
                f"{path} is read-only, so the state cannot take in a log. Leave out --telemetry to read what it "
                "holds, or give --state a copy that can be written to."
            )


def _prepare(connection: sqlite3.Connection, path: str, to_write: bool) -> Checksums:
    """Check that the file is a twin's state, create or migrate its tables, and return its checksums."""
    try:
        (application,) = connection.execute("PRAGMA application_id").fetchone()
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        tables = {name for (name,) in connection.execute("SELECT name FROM sqlite_master")}
    except UnicodeDecodeError as error:  # SQLite's own message quotes the damaged bytes.
        raise Damage("its list of tables cannot be read") from error
    if not tables:
        if not to_write:
            raise Damage("it is empty")
        connection.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
        connection.execute("CREATE TABLE parts (name TEXT, block INTEGER, value BLOB, PRIMARY KEY (name, block))")
    elif application != _APPLICATION_ID:
        cure = Phrase.unless_on_page("Give --state another folder.", "Start `airhes serve` with another folder.")
        raise SimulationError(f"{path} is not a twin's state, so it is left alone. ", cure)
    elif version > STORE_VERSION:
        raise SimulationError(f"{path} has format version {version}. Upgrade airhes to use it.")
    if version == STORE_VERSION and tables:
        return _stored_checksums(connection)
    checksums = _first_checksums(connection)
    if to_write:
        connection.execute("CREATE TABLE checksums (name TEXT, block INTEGER, crc INTEGER, PRIMARY KEY (name, block))")
        connection.executemany(
            "INSERT INTO checksums VALUES (?, ?, ?)", [(*key, crc) for key, crc in checksums.items()]
        )
        connection.execute(f"PRAGMA user_version = {STORE_VERSION}")
    return checksums


def _stored_checksums(connection: sqlite3.Connection) -> Checksums:
    checksums = {
        (name, block): crc for name, block, crc in connection.execute("SELECT name, block, crc FROM checksums")
    }
    if checksums.keys() != set(connection.execute("SELECT name, block FROM parts")):
        raise Damage("some of its parts are gone")
    return checksums


def _first_checksums(connection: sqlite3.Connection) -> Checksums:
    """Compute the checksums of a state of version 1, after checking the form of each part."""
    checksums = {}
    for name, block, value in connection.execute("SELECT name, block, value FROM parts"):
        if not isinstance(name, str) or not isinstance(block, int):
            raise Damage("a part has lost its name")
        check_part(name, _decoded(name, value))
        checksums[name, block] = _checksum(value)
    check_blocks(checksums.keys())
    return checksums


def _checksum(value: object) -> int:
    return zlib.crc32(value if isinstance(value, bytes) else str(value).encode())


def _decoded(name: str, value: Any) -> Any:
    try:
        return json.loads(value) if isinstance(value, str) else dict(np.load(io.BytesIO(value)))
    except Exception as error:  # What zipfile, zlib and NumPy raise depends on the byte that is wrong.
        raise Damage(f"its part {name!r} cannot be read") from error
