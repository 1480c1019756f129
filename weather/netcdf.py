"""Writing files so that a reader sees the old one or the new one, never a part; and what all NetCDF access shares."""

import os
import shutil
import tempfile
import threading
import uuid
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from airhes_base.dask_import import dask_hidden
from airhes_base.lazy_arrays import is_lazy

from .dataset import MAX_VALUES, WeatherError
from .timeline import durations_s

#: Held from the opening of a NetCDF or GRIB file to its closing. Their C libraries crash if two threads are in them.
LIBRARY_LOCK = threading.RLock()
TIME_BOUNDS = "time_bnds"
#: It has no time, path or version, so that the same data gives the same file.
HISTORY = "Written by airhes."
#: The entry of a Dataset's `encoding` that holds, by name, the Datasets that are groups of its file.
GROUPS = "groups"
_CHUNK = 2**14


def check_values(variable: xr.Variable, name: str, file: str) -> None:
    """Refuse a variable from its dimensions, before it is loaded."""
    if variable.size > MAX_VALUES:
        shape = " by ".join(f"{size:,} of {dim}" for dim, size in variable.sizes.items() if size > 1)
        raise WeatherError(
            f"{name} in {file} has {shape}, and the limit is {MAX_VALUES:,} values of a variable. "
            "Use a shorter period, fewer levels or a smaller area."
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name beside `path` to write to. It takes the place of `path` if the block ends well."""
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.part")
    try:
        yield draft
        with draft.open("rb+") as file:
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def write_netcdf(dataset: xr.Dataset, path: Path) -> None:
    """Write a compressed CF file, atomically, with time in seconds, time bounds, a title and a history.

    It is first written to a temporary folder, since the netCDF library cannot open every path that a user may give.
    """
    groups = dataset.encoding.get(GROUPS, {})
    dataset = _with_bounds(dataset).assign_attrs({"title": "Results of airhes", "history": HISTORY} | dataset.attrs)
    streamed = {
        str(name): dataset.variables[name] for name in dataset.data_vars if _is_streamed(dataset.variables[name])
    }
    dataset = dataset.drop_vars(streamed)
    encoding: dict[Hashable, dict[str, object]] = {
        name: {"zlib": True, "complevel": 1}
        for name, variable in dataset.data_vars.items()
        if variable.dtype.kind in "fi" and variable.ndim
    }
    encoding |= {name: {"_FillValue": None} for name, variable in dataset.coords.items() if variable.dtype.kind == "f"}
    if "time" in dataset.coords:
        encoding["time"] = {"units": "seconds since 1970-01-01", "calendar": "proleptic_gregorian", "dtype": "int64"}
    if TIME_BOUNDS in dataset.coords:
        encoding[TIME_BOUNDS] = encoding["time"] | {"zlib": True, "complevel": 1}
    with tempfile.TemporaryDirectory(prefix="airhes-") as folder, replacing(path) as draft:
        with LIBRARY_LOCK:
            with dask_hidden():
                dataset.drop_encoding().to_netcdf(Path(folder, "draft.nc"), engine="netcdf4", encoding=encoding)
                for name, group in groups.items():
                    packed = {each: {"zlib": True, "complevel": 1} for each in group.data_vars}
                    group.to_netcdf(Path(folder, "draft.nc"), "a", group=name, engine="netcdf4", encoding=packed)
            if streamed:
                _append_in_chunks(streamed, Path(folder, "draft.nc"))
        shutil.move(Path(folder, "draft.nc"), draft)


def _is_streamed(variable: xr.Variable) -> bool:
    """A long series that is worked out on demand is written in chunks, so that it is never in memory as a whole."""
    return is_lazy(variable) and variable.dims == ("time",) and variable.dtype.kind in "fO"


def _append_in_chunks(variables: dict[str, xr.Variable], path: Path) -> None:
    """Append series of numbers or text to a file, one chunk at a time. xarray would load each all at once."""
    import netCDF4  # noqa: PLC0415 - slow to import

    with netCDF4.Dataset(path, "a") as file:
        count = len(file.dimensions["time"])
        numbers: dict[str, Any] = {
            "zlib": True,
            "complevel": 1,
            "chunksizes": [min(_CHUNK, count)],
            "fill_value": np.nan,
        }
        for name, variable in variables.items():
            if variable.dtype == object:
                file.createVariable(name, str, "time")
            else:
                file.createVariable(name, variable.dtype, "time", **numbers).set_var_chunk_cache(8 * _CHUNK)
            file[name].setncatts(variable.attrs)
        for first in range(0, count, _CHUNK):
            for name, variable in variables.items():
                file[name][first : first + _CHUNK] = variable[first : first + _CHUNK].values


def _with_bounds(dataset: xr.Dataset) -> xr.Dataset:
    """A sample holds from its stamp on, which a reader of CF knows only by bounds."""
    if "time" not in dataset.indexes or dataset["time"].dtype.kind != "M":
        return dataset
    time = dataset["time"].values
    end = time + np.maximum(durations_s(time)[: len(time)], 0).astype("timedelta64[s]")
    bounds = (("time", "bnds"), np.stack([time, end], axis=1))
    return dataset.assign_coords({"time": dataset["time"].assign_attrs(bounds=TIME_BOUNDS), TIME_BOUNDS: bounds})
