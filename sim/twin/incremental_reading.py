"""Reading only what has been added to a log since it was last read."""

import hashlib
import tempfile
from dataclasses import dataclass
from pathlib import Path

from weather import WeatherError
from weather.reading import kind_of

from .reading import LogFormat, log_table, read_telemetry, telemetry_of
from .telemetry import Telemetry

#: This much of the file's top, and of what was read last, goes before the new rows. It holds the header, and shows
#: the order of the dates and the decimal mark.
_CONTEXT_BYTES = 2**16


@dataclass(frozen=True)
class Bookmark:
    """How far a file has been read, and a hash of all up to there, by which a correction is noticed."""

    offset: int = 0
    digest: str = ""


def read_new_rows(path: Path, form: LogFormat, bookmark: Bookmark) -> tuple[Telemetry, bool, Bookmark]:
    """Read the rows after a bookmark, or all rows if the file has changed before it. A half-written row is left.

    Returns the rows, whether they are the whole log, and the next bookmark.
    """
    if kind_of(path) != "text":
        return read_telemetry(path, form), True, Bookmark()
    size = path.stat().st_size
    last = _bytes(path, size - _CONTEXT_BYTES, size)
    end = size - len(last) + last.rfind(b"\n") + 1
    digest = hashlib.sha256()
    read_before = _hashed(digest, path, 0, min(bookmark.offset, end))
    following = Bookmark(end, _hashed(digest, path, bookmark.offset, end))
    context = _context(path, bookmark.offset)
    has_only_grown = bookmark.offset <= end and read_before == bookmark.digest
    is_long = bookmark.offset > 2 * _CONTEXT_BYTES
    has_wide_characters = b"\0" in context
    if has_only_grown and is_long and not has_wide_characters:
        with tempfile.TemporaryDirectory(prefix="airhes-") as folder:
            Path(folder, path.name).write_bytes(context + _bytes(path, bookmark.offset, end))
            try:
                table = log_table(Path(folder, path.name), "text", form, growing=True)
                return telemetry_of(table, form, from_line=context.count(b"\n") + 1), False, following
            except WeatherError:
                pass  # The whole file may settle it, or else gives the message with the right line.
    return read_telemetry(path, form, growing=True), True, following


def _bytes(path: Path, start: int, stop: int) -> bytes:
    with path.open("rb") as file:
        file.seek(max(start, 0))
        return file.read(stop - max(start, 0))


def _context(path: Path, offset: int) -> bytes:
    """The whole lines at the file's top, and those just before an offset."""
    top = _bytes(path, 0, min(_CONTEXT_BYTES, offset))
    before = _bytes(path, offset - _CONTEXT_BYTES, offset)
    return top[: top.rfind(b"\n") + 1] + before[before.find(b"\n") + 1 :]


def _hashed(digest: "hashlib._Hash", path: Path, start: int, stop: int) -> str:
    """Add a range of a file to a hash, and return the hash so far."""
    for first in range(start, stop, 2**22):
        digest.update(_bytes(path, first, min(first + 2**22, stop)))
    return digest.hexdigest()
