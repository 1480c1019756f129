"""Arrays over time that are too long to hold in memory, and so are computed for the part that is read.

They are served through xarray's interface for backends, as the variables of an opened file are. The classes that are
used here are those of its guide "How to add a new backend".
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray
from xarray.core import indexing

#: A record or a series of more samples than this, sixty hourly years, is not held whole.
LONG = 2**19


def lazy(shape: tuple[int, ...], dtype: type, read: Callable[..., NDArray], *, cache: bool) -> Any:
    """Data for an xarray variable, whose values are computed when they are read.

    Parameters
    ----------
    shape
        The length of each dimension.
    dtype
        The type of the values.
    read
        Takes a range of indices for each dimension, never an empty one, and gives the values there.
    cache
        Keep the values in memory once they have been read whole.
    """
    array = _ComputedArray(shape, dtype, read)
    opened = xr.open_dataset(array, engine=_ComputedBackend, cache=cache)  # type: ignore[arg-type]
    return opened.variables["values"]


def is_lazy(variable: xr.Variable) -> bool:
    """Whether the values are still to be read.

    xarray has no public way to ask. Should it drop this attribute, every variable counts as lazy, which is only slower.
    """
    return not getattr(variable, "_in_memory", False)


class _ComputedArray(xr.backends.BackendArray):
    def __init__(self, shape: tuple[int, ...], dtype: type, read: Callable[..., NDArray]) -> None:
        self.shape = shape
        self.dtype = np.dtype(dtype)
        self.read = read

    def __getitem__(self, key: indexing.ExplicitIndexer) -> NDArray:
        return indexing.explicit_indexing_adapter(key, self.shape, indexing.IndexingSupport.BASIC, self._basic)

    def _basic(self, key: tuple[int | slice, ...]) -> NDArray:
        """The values at whole numbers and slices. As in NumPy, a whole number drops its dimension."""
        picks = [range(size)[each] for size, each in zip(self.shape, key, strict=True)]
        ranges = [each if isinstance(each, range) else range(each, each + 1) for each in picks]
        shape = [len(each) for each in picks if isinstance(each, range)]
        if 0 in shape:
            return np.empty(shape, self.dtype)
        return self.read(*ranges).reshape(shape)


class _ComputedBackend(xr.backends.BackendEntrypoint):
    def open_dataset(self, filename_or_obj: Any, *, drop_variables: object = None) -> xr.Dataset:
        array = indexing.LazilyIndexedArray(filename_or_obj)
        dims = [f"axis_{axis}" for axis in range(array.ndim)]
        return xr.Dataset({"values": (dims, array)})
