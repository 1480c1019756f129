"""Arrays over time that are too long to hold, and are worked out where they are read."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.core import indexing

#: A record or a series of more samples than this, sixty hourly years, is not held whole.
LONG = 2**19


def lazy(shape: tuple[int, ...], dtype: type, read: Callable[..., NDArray], *, keeps: bool) -> Any:
    """Data for an xarray variable. `read` takes a range for each axis, and is never given an empty one.

    If it `keeps`, it stays in memory once it is read whole, as a variable of an opened file does.
    """
    array: Any = indexing.LazilyIndexedArray(_Read(shape, dtype, read))
    array = indexing.CopyOnWriteArray(array)
    return indexing.MemoryCachedArray(array) if keeps else array


def is_lazy(variable: xr.Variable) -> bool:
    return not getattr(variable, "_in_memory", False)


class _Read(xr.backends.BackendArray):
    def __init__(self, shape: tuple[int, ...], dtype: type, read: Callable[..., NDArray]) -> None:
        self.shape = shape
        self.dtype = np.dtype(dtype)
        self.read = read

    def __getitem__(self, key: indexing.ExplicitIndexer) -> NDArray:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._basic)

    def _basic(self, key: tuple[int | slice, ...]) -> NDArray:
        picks = [range(size)[each] for size, each in zip(self.shape, key, strict=True)]
        ranges = [each if isinstance(each, range) else range(each, each + 1) for each in picks]
        values = self.read(*ranges) if all(ranges) else np.empty([*map(len, ranges)], self.dtype)
        return values.reshape([len(each) for each in picks if isinstance(each, range)])
