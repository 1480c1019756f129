"""Keeps a service's replies on disk, so that each is asked for once and a run can be repeated offline."""

import gzip
import json
import os
import time
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from ..netcdf import replacing

Reply = dict[str, Any]


def cache_folder() -> Path:
    """The folder that AIRHES_CACHE names, or else the system's own for caches."""
    given = os.environ.get("AIRHES_CACHE")
    if given:
        return Path(os.path.expanduser(given))  # noqa: PTH111 - Path.expanduser raises for an unknown user
    return user_cache_path("airhes", appauthor=False)


def read_reply(path: Path, is_valid: Callable[[Reply], bool]) -> Reply | None:
    """What a file holds; None if it is absent or damaged. gzip's checksum shows a changed byte."""
    try:
        reply = json.loads(gzip.decompress(path.read_bytes()))
        return reply if isinstance(reply, dict) and is_valid(reply) else None
    except (FileNotFoundError, gzip.BadGzipFile, EOFError, zlib.error, ValueError, RecursionError):
        return None


def age_s(path: Path) -> float:
    return time.time() - path.stat().st_mtime


def exclusive_lock(lock: Path) -> AbstractContextManager[object]:
    """A lock on a file: of the threads and processes that name it, one at a time goes ahead."""
    from filelock import FileLock  # noqa: PLC0415 - slow to import

    lock.parent.mkdir(parents=True, exist_ok=True)
    return FileLock(lock)


def cached_reply(
    path: Path,
    get: Callable[[], Reply],
    is_valid: Callable[[Reply], bool],
    is_fresh: Callable[[Reply], bool] = lambda _: True,
) -> Reply:
    """The stored reply if it is sound and fresh, or else a new one. Of processes that want the same, only one asks."""
    reply = read_reply(path, is_valid)
    if reply is not None and is_fresh(reply):
        return reply
    with exclusive_lock(path.with_name(".lock")):
        reply = read_reply(path, is_valid)
        if reply is None or not is_fresh(reply):
            for left in path.parent.glob(".*.part"):  # By a process that was killed.
                left.unlink(missing_ok=True)
            reply = get()
            with replacing(path) as draft:
                draft.write_bytes(gzip.compress(json.dumps(reply, separators=(",", ":")).encode(), 3))
    return reply
