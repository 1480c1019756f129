"""Where Dask is installed, xarray takes most of a second to import it, only to find that no data is Dask's."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def dask_hidden() -> Iterator[None]:
    """Dask cannot be imported in the block, unless it already was."""
    is_unused = "dask" not in sys.modules
    if is_unused:
        sys.modules["dask"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        if is_unused:
            sys.modules.pop("dask", None)
