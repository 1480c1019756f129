"""A list that keeps its items on disk, so that a long run needs no more memory than a short one."""

import pickle
import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import Generic, TypeVar

Item = TypeVar("Item")


class DiskList(Generic[Item]):
    """Its file has no name, and goes with it. A copy is a plain list."""

    def __init__(self) -> None:
        self._file = tempfile.TemporaryFile(prefix="airhes-")  # noqa: SIM115 - closed with the list
        weakref.finalize(self, self._file.close)
        self._lock = threading.Lock()
        self._starts = [0]
        self._last_read: dict[int, Item] = {}

    def append(self, item: Item) -> None:
        with self._lock:
            self._file.seek(self._starts[-1])
            try:
                pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
                self._file.flush()
            except OSError as error:  # That of a full disk names no file.
                raise OSError(error.errno, error.strerror, tempfile.gettempdir()) from error
            self._starts.append(self._file.tell())

    def __len__(self) -> int:
        return len(self._starts) - 1

    def __getitem__(self, index: int) -> Item:
        index = range(len(self))[index]
        with self._lock:
            if index not in self._last_read:
                self._file.seek(self._starts[index])
                # Two, since a stretch that is read column by column may lie across both.
                self._last_read = dict([*self._last_read.items()][-1:]) | {index: pickle.load(self._file)}
            return self._last_read[index]

    def __iter__(self) -> Iterator[Item]:
        return (self[index] for index in range(len(self)))

    def __reduce__(self) -> tuple:
        return list, ([*self],)
