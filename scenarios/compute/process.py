"""Speeds up a process that runs nothing but airhes: the command's, or a worker's."""

import atexit
import gc

from airhes_base.dask_import import dask_hidden


def own_process() -> None:
    """Collect garbage less often, and keep xarray from importing Dask. Never call this in a user's program."""
    # Imports and runs make many objects that live on, and few cycles. Each collection takes a tenth of a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)

    with dask_hidden():
        import xarray as xr  # noqa: PLC0415 - it looks for Dask now, and once more at its first array

        xr.Variable("time", [0])
