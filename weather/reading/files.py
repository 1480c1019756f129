"""Finding files, telling their kind by their content, and unpacking them."""

import glob
import gzip
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Literal

from ..dataset import WeatherError

MAX_UNPACKED_BYTES = 20 * 2**30
MAX_ZIP_MEMBERS = 10_000
#: Weather data packs to a third or so, and an empty field to a thousandth. Far more than that overall is no weather.
_MAX_PACKING = 500

Kind = Literal["netcdf", "grib", "zip", "gzip", "xlsx", "text"]
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls). Save it as .xlsx or CSV",
    b"%PDF": "a PDF. Export the data as CSV",
    b"\x0e\x03\x13\x01": "HDF4. Download the NetCDF form",
}


def find_files(patterns: Iterable[str]) -> list[Path]:
    """The files that names and globs stand for, each once, in the order given."""
    found: list[Path] = []
    for pattern in patterns:
        path = Path(os.path.expanduser(pattern))  # noqa: PTH111 - Path.expanduser raises for ~$name.csv
        if path.is_dir():
            raise WeatherError(f"{pattern} is a folder. Name the files in it, for example '{path / '*.nc'}'.")
        matches = [path] if path.exists() else [Path(name) for name in sorted(glob.glob(str(path), recursive=True))]  # noqa: PTH207
        matches = [match for match in matches if not match.is_dir()]
        if not matches:
            raise WeatherError(f"there is no file {pattern}. Check its name and folder.")
        found += [match.resolve() for match in matches]
    return list(dict.fromkeys(found))


def kind_of(path: Path) -> Kind:
    """What a file is, by its first bytes. Its name may say anything."""
    with path.open("rb") as file:
        head = file.read(1024)
    if not head:
        raise WeatherError(f"{path.name} is empty. Download or export it again.")
    if head.startswith((b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")):
        return "netcdf"
    at = head.find(b"GRIB", 0, 128)
    if at >= 0 and head[at + 7 : at + 8] in (b"\x01", b"\x02"):
        return "grib"
    if head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with _opened_zip(path) as archive:
            return "xlsx" if "xl/workbook.xml" in archive.namelist() else "zip"
    if head.startswith(b"\x1f\x8b"):
        return "gzip"
    for magic, advice in _UNREADABLE.items():
        if head.startswith(magic):
            raise WeatherError(f"{path.name} is {advice}.")
    if head.lstrip().lower().startswith((b"<!doctype html", b"<html")) and b"Wyoming" not in head:
        raise WeatherError(f"{path.name} is a web page, as a failed download leaves. Download the data again.")
    return "text"


def unpacked(paths: Iterable[Path], depth: int = 0) -> Iterator[tuple[Path, Kind]]:
    """Each file with its kind, and in place of a zip its members, which exist until the next one is asked for."""
    for path in paths:
        kind = kind_of(path)
        if kind not in ("zip", "gzip"):
            yield path, kind
        elif depth > 1:
            raise WeatherError(f"{path.name} is packed three times over. Unpack it first.")
        else:
            with tempfile.TemporaryDirectory(prefix="airhes-") as folder:
                unpack = _members if kind == "zip" else _gunzipped
                yield from unpacked(unpack(path, Path(folder)), depth + 1)


def _members(path: Path, folder: Path) -> Iterator[Path]:
    with _opened_zip(path) as archive:
        for number, member in enumerate(sorted(archive.infolist(), key=lambda member: member.filename)):
            name = member.filename.replace("\\", "/").rpartition("/")[2].replace(":", "_")
            if not name or name.startswith(".") or name.lower().startswith(("readme", "licen", "thumbs.db")):
                continue
            target = folder / str(number) / name[-100:]  # Only the last part of a name, so nothing leaves the folder.
            target.parent.mkdir()
            try:
                with archive.open(member) as packed, target.open("wb") as out:
                    shutil.copyfileobj(packed, out)
            except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
                raise WeatherError(
                    f"{path.name} cannot be unpacked ({error}). Download it again, or unpack it."
                ) from error
            yield target
            target.unlink(missing_ok=True)


def _gunzipped(path: Path, folder: Path) -> Iterator[Path]:
    """Unpack under the same name, which messages then use. The size is known, and limited, only while unpacking."""
    target = folder / path.name
    most = min(MAX_UNPACKED_BYTES, _MAX_PACKING * path.stat().st_size + 2**28)
    try:
        with gzip.open(path) as packed, target.open("wb") as out:
            while out.write(packed.read(2**22)):
                if out.tell() > most:
                    raise WeatherError(
                        f"{path.name} unpacks to over {most / 2**30:.1f} GiB, its limit. Unpack it yourself."
                    )
    except (gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise WeatherError(f"{path.name} is cut off or damaged ({error}). Download it again.") from error
    yield target


def _opened_zip(path: Path) -> zipfile.ZipFile:
    try:
        archive = zipfile.ZipFile(path)
    except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError) as error:
        raise WeatherError(f"{path.name} is a zip that is cut off or damaged. Download or save it again.") from error
    size = sum(member.file_size for member in archive.infolist())
    if (
        size > min(MAX_UNPACKED_BYTES, _MAX_PACKING * path.stat().st_size + 2**28)
        or len(archive.infolist()) > MAX_ZIP_MEMBERS
    ):
        count = len(archive.infolist())
        archive.close()
        raise WeatherError(
            f"{path.name} unpacks to {size / 2**30:.1f} GiB in {count:,} files, which is past the limit for a zip "
            f"({MAX_UNPACKED_BYTES // 2**30} GiB, {_MAX_PACKING} times its size, {MAX_ZIP_MEMBERS:,} files). "
            "Unpack it yourself."
        )
    return archive
