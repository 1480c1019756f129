"""Opening NetCDF and GRIB files lazily, refusing those that are cut off or too large."""

import os
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from math import prod
from pathlib import Path
from typing import BinaryIO

import xarray as xr

from ...dataset import MAX_SAMPLES, WeatherError
from ...netcdf import GROUPS, LIBRARY_LOCK
from ...prepared_site import ORIGIN, is_site
from .attributes import tidied
from .grib import open_grib

#: The size of a value, by the number of its type in a classic header.
_CLASSIC_TYPE_BYTES = (0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8)


@contextmanager
def opened(path: Path, kind: str) -> Iterator[list[xr.Dataset]]:
    """Open a NetCDF or GRIB file, without loading its values.

    The libraries are not thread-safe, so other threads wait until the block ends. Load within it all that is needed.

    Parameters
    ----------
    path : Path
        The file.
    kind : str
        ``netcdf`` or ``grib``, as `kind_of` tells it.

    Yields
    ------
    list of xarray.Dataset
        One for NetCDF, and one for each kind of level for GRIB. Values are unpacked, but times are still numbers.

    Raises
    ------
    WeatherError
        If the file is cut off, damaged or too large.
    """
    with LIBRARY_LOCK, ExitStack() as stack, warnings.catch_warnings():
        warnings.simplefilter("ignore", xr.SerializationWarning)
        try:
            datasets = open_grib(path) if kind == "grib" else [_open_netcdf(path, stack)]
        except WeatherError:
            raise
        except Exception as error:  # Each library has errors of its own for a damaged file.
            raise _damaged(path, error) from error
        try:
            yield datasets
        except (OSError, RuntimeError) as error:
            raise _damaged(path, error) from error


def _damaged(path: Path, error: Exception) -> WeatherError:
    detail = getattr(error, "strerror", None) or error
    return WeatherError(f"{path.name} is cut off or damaged ({detail}). Download or copy it again.")


def _open_netcdf(path: Path, stack: ExitStack) -> xr.Dataset:
    import netCDF4  # noqa: PLC0415 - slow to import

    with path.open("rb") as file:
        needed = _classic_size(file) if file.read(3) == b"CDF" else 0
    size = path.stat().st_size
    if size < needed:
        raise EOFError(f"it has {size:,} of its {needed:,} bytes")
    try:
        handle = netCDF4.Dataset(path)
    except (OSError, UnicodeError):
        if str(path).isascii():
            raise
        handle = netCDF4.Dataset("in-memory.nc", memory=path.read_bytes())  # Some systems cannot pass it the name.
    stack.callback(handle.close)
    for name, dimension in handle.dimensions.items():  # Opening it as a Dataset loads each axis.
        if len(dimension) > MAX_SAMPLES:
            raise WeatherError(
                f"{path.name} has {len(dimension):,} steps along {name}, and the limit for an axis is "
                f"{MAX_SAMPLES:,} samples. Cut it to a shorter period or a smaller area."
            )
    dataset = _decoded(_TidyStore(handle))
    if is_site(dataset) and ORIGIN in handle.groups:
        dataset.encoding[GROUPS] = {ORIGIN: _decoded(_TidyStore(handle, group=ORIGIN))}
    return dataset


class _TidyStore(xr.backends.NetCDF4DataStore):
    """Mends the attributes before xarray decodes the variables by them."""

    def load(self) -> tuple[dict[str, xr.Variable], dict]:
        return tidied(*super().load())


def _decoded(store: _TidyStore) -> xr.Dataset:
    return xr.open_dataset(store, decode_times=False, decode_timedelta=False, cache=False)


def _padded(size: int) -> int:
    """Rounded up to a multiple of four bytes."""
    return size + -size % 4


def _classic_size(file: BinaryIO) -> int:
    """The size that a classic file's header promises. The library itself reads zeros past the end of one."""
    version = file.read(1)[0]
    wide = 8 if version == 5 else 4

    def number(size: int = wide) -> int:
        raw = file.read(size)
        if len(raw) < size:
            raise EOFError("its header is not whole")
        return int.from_bytes(raw)

    def skip(size: int) -> None:
        file.seek(_padded(size), os.SEEK_CUR)

    def named_items() -> Iterator[None]:
        number(4)  # The list's tag.
        for _ in range(number()):
            skip(number())
            yield

    def skip_attributes() -> None:
        for _ in named_items():
            skip(_CLASSIC_TYPE_BYTES[number(4)] * number())

    records = number()
    dimensions = [number() for _ in named_items()]
    skip_attributes()
    ends = [0]
    per_record = []
    for _ in named_items():
        shape = [dimensions[number()] for _ in range(number())]
        skip_attributes()
        size = _CLASSIC_TYPE_BYTES[number(4)] * prod(length or 1 for length in shape)
        number()  # The stated size, which overflows for a large variable.
        start = number(4 if version == 1 else 8)
        if shape[:1] == [0]:
            per_record.append((start, size))
        else:
            ends.append(start + size)
    sizes = [size for _, size in per_record]
    stride = sum(map(_padded, sizes)) if len(sizes) > 1 else sum(sizes)  # A lone record variable is not padded.
    is_streaming = records == 2 ** (8 * wide) - 1  # Such a header does not count its records.
    if records and not is_streaming:
        ends += [start + (records - 1) * stride + size for start, size in per_record]
    return max(ends)
