"""Giving a closed page's memory back to the system.

A page's objects refer to each other, so only the garbage collector frees them. And glibc keeps what is freed for the
thread that used it, while each job of the page has a thread of its own. Other C libraries need no help.
"""

import ctypes
import gc
import platform

#: glibc's `M_ARENA_MAX`: the most heaps that it keeps for the threads of a process.
_ARENA_MAX = -8
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def share_one_heap() -> None:
    """Let each job use the memory that earlier jobs have freed. Call this before any job starts."""
    if _GLIBC:
        _GLIBC.mallopt(_ARENA_MAX, 1)


def release() -> None:
    """Free all that is no longer used, and return it to the system."""
    gc.collect()
    if _GLIBC:
        _GLIBC.malloc_trim(0)
