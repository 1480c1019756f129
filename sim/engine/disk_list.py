"""Lists that keep their items on disk, so that a long run needs no more memory than a short one."""

import pickle
import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import Any, Generic, TypeVar

Item = TypeVar("Item")


class ScratchFile:
    """Pickled items in a file that has no name, and goes with this object. Many lists can share one."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(prefix="airhes-")  # noqa: SIM115 - closed by the finalizer
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._size = 0
        self._last_read: dict[int, Any] = {}

    def write(self, item: object) -> int:
        """Store an item, and give its position."""
        with self._lock:
            position = self._size
            self._file.seek(position)
            try:
                pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
                self._file.flush()
            except OSError as error:  # That of a full disk names no file.
                raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from error
            self._size = self._file.tell()
            return position

    def read(self, position: int) -> Any:
        """The last two items stay in memory, since a stretch that is read column by column may lie across both."""
        with self._lock:
            if position not in self._last_read:
                self._file.seek(position)
                latest = list(self._last_read.items())[-1:]
                self._last_read = dict(latest) | {position: pickle.load(self._file)}
            return self._last_read[position]


class DiskList(Generic[Item]):
    """A list whose items are in a scratch file. A copy is a plain list."""

    def __init__(self, file: ScratchFile) -> None:
        self._file = file
        self._positions: list[int] = []

    def append(self, item: Item) -> None:
        self._positions.append(self._file.write(item))

    def __len__(self) -> int:
        return len(self._positions)

    def __getitem__(self, index: int) -> Item:
        return self._file.read(self._positions[index])

    def __iter__(self) -> Iterator[Item]:
        return map(self._file.read, self._positions)

    def __reduce__(self) -> tuple:
        return list, ([*self],)
