"""Replacing several files of a folder together: all of them, or none.

The new files are written to a hidden folder, and the old ones are linked there too. If one cannot take its place,
those that did are put back. After a kill, the next writer does that.
"""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ..errors import ScenarioError

if sys.platform != "win32":
    import fcntl

_PREFIX = ".airhes-"
#: Suffixes in the staging folder: the backup of a file, and an empty marker for a file that did not exist before.
_OLD = ".old"
_NO_OLD = ".first"
#: Where a folder cannot be locked, a younger staging folder may belong to a writer that is still running.
_STALE_S = 600


class FolderTransaction:
    """A context that keeps other writers out of a folder, and first clears what killed ones left.

    `names` are the files that may be written. The file `last` is moved into place last, and so marks a finished change.
    """

    def __init__(self, folder: Path, names: Collection[str], last: str) -> None:
        self.folder = folder
        self.names = {*names, last}
        self.last = last
        self._lock = ExitStack()

    def __enter__(self) -> "FolderTransaction":
        is_alone = self._locked()
        for staging in self.folder.glob(f"{_PREFIX}*"):
            with suppress(OSError):
                if self._is_staging(staging) and (is_alone or time.time() - staging.stat().st_mtime > _STALE_S):
                    self._clear(staging)
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.close()

    def put(self, writers: Mapping[str, Callable[[Path], None]]) -> None:
        names = sorted(writers, key=lambda name: name == self.last)
        with _errors_naming(self.folder / names[0]):
            staging = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=self.folder))
        try:
            for name in names:
                with _errors_naming(self.folder / name):
                    _write(staging / name, writers[name])
            for name in names:
                with _errors_naming(self.folder / name):
                    self._back_up(staging, name)
            for name in names:
                with _errors_naming(self.folder / name):
                    (staging / name).replace(self.folder / name)
        finally:
            self._clear(staging)

    def _locked(self) -> bool:
        if sys.platform == "win32":
            return False
        try:
            handle = os.open(self.folder, os.O_RDONLY)
            self._lock.callback(os.close, handle)
            fcntl.flock(handle, fcntl.LOCK_EX)
        except OSError:
            return False
        return True

    def _is_staging(self, path: Path) -> bool:
        held = (each.name.removesuffix(_OLD).removesuffix(_NO_OLD) for each in path.iterdir())
        return not path.is_symlink() and all(name in self.names or name.endswith(".part") for name in held)

    def _back_up(self, staging: Path, name: str) -> None:
        old = self.folder / name
        if not os.path.lexists(old):
            (staging / f"{name}{_NO_OLD}").touch()
            return
        try:
            os.link(old, staging / f"{name}{_OLD}", follow_symlinks=False)
        except (OSError, NotImplementedError):
            shutil.copy2(old, staging / f"{name}{_OLD}", follow_symlinks=False)

    def _clear(self, staging: Path) -> None:
        """Undo a change that was not finished. If that fails too, the staging folder stays, with the backups."""
        if (staging / self.last).exists():
            for kept in list(staging.iterdir()):
                if kept.suffix == _OLD and not (staging / kept.stem).exists():
                    kept.replace(self.folder / kept.stem)
                elif kept.suffix in (_OLD, _NO_OLD):
                    if not (staging / kept.stem).exists():
                        (self.folder / kept.stem).unlink(missing_ok=True)
                    kept.unlink()
        shutil.rmtree(staging, ignore_errors=True)


def _write(path: Path, writer: Callable[[Path], None]) -> None:
    writer(path)
    with path.open("rb+") as file:
        os.fsync(file.fileno())  # Some disks say only now that they are full.


@contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    """Turn a failure to write into a message that names the file."""
    try:
        yield
    except (OSError, RuntimeError) as error:  # The second is the netCDF library's, for a full disk.
        raise ScenarioError(
            f"{path} cannot be written ({getattr(error, 'strerror', None) or error}), so the folder is left as it was. "
            "Close the file if a program has it open, and check the permissions and the free space."
        ) from error
