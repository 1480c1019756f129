"""A GRIB file as Datasets that each mean one thing.

A forecast file has the same short names on many kinds of level: GFS has u on pressure levels, at the tropopause, at
the level of the strongest wind and on several more. One kind gives the profile, and a few give the surface.
"""

import logging
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import xarray as xr

from airhes_base.optional_dependencies import needs_extra

from ...dataset import WeatherError
from .variables import NEAR_GROUND_M

_PRESSURE = "isobaricInhPa"
_ABOVE_GROUND = "heightAboveGround"
_ABOVE_SEA = "heightAboveSea"
#: The kinds of level that can give a profile, best first.
_PROFILES = (_PRESSURE, "hybrid", "generalVerticalLayer", _ABOVE_GROUND, _ABOVE_SEA)
_WINDS = {"u", "v", "ws", "u10", "v10", "si10", "u100", "v100", "si100", "u200", "v200", "si200"}
#: Cloud fields count as surface weather, though GRIB puts them on these kinds of level.
_CLOUD_LEVELS = {
    "lcc": ("lowCloudLayer", "isobaricLayer"),
    "tcc": ("atmosphere", "entireAtmosphere", "atmosphereSingleLayer"),
    "cbh": ("cloudBase", "entireAtmosphere"),
}
#: Up to this height, a field is the weather at the surface.
_SURFACE_M = 10
_PRELIMINARY = "0005"


def open_grib(path: Path) -> list[xr.Dataset]:
    """The profile's Datasets come first. The last may hold the bare names of all that is on other levels."""
    try:
        import cfgrib  # noqa: PLC0415 - an extra
    except (ImportError, RuntimeError) as error:
        raise WeatherError(f"{path.name} is GRIB, which {needs_extra('grib')}") from error
    logging.getLogger("cfgrib").setLevel(logging.CRITICAL)
    warnings.simplefilter("ignore", FutureWarning)
    # Opening alone would pass over a broken message.
    preliminary = [
        cfgrib.cfmessage.from_grib_date_time(message, "validityDate", "validityTime")
        for _, message in cfgrib.FileStream(str(path), errors="raise").items()
        if message.get("experimentVersionNumber") == _PRELIMINARY
    ]
    with tempfile.TemporaryDirectory(prefix="airhes-") as folder:  # The index is made once, and not beside the file.
        options = {"indexpath": str(Path(folder, "{short_hash}.idx")), "time_dims": ("valid_time",)}
        datasets = cfgrib.open_datasets(str(path), backend_kwargs=options, decode_times=False, decode_timedelta=False)
    if preliminary:
        datasets = [
            each.assign_coords(expver=xr.where(each["valid_time"].isin(preliminary), 5, 1).variable)
            for each in datasets
        ]
    return _wanted_datasets(datasets)


def _wanted_datasets(datasets: list[xr.Dataset]) -> list[xr.Dataset]:
    """The fields of the profile and of the surface. A last Dataset lists the rest by name, for the user to see."""
    profile = _profile_level_type(datasets)
    fields = [(str(name), field.attrs) for each in datasets for name, field in each.data_vars.items()]
    instants = {name for name, attrs in fields if attrs.get("GRIB_stepType") == "instant"}
    kept = []
    others = {}
    for dataset in sorted(datasets, key=lambda each: _level_type(each) != profile):
        kind = _level_type(dataset)
        for part in _parts(dataset, profile):
            wanted = []
            for name, field in part.data_vars.items():
                step = field.attrs.get("GRIB_stepType")
                # A forecast's means run from the start of its cycle, so they are for no one sample.
                is_timely = step in ("instant", "accum") or not instants
                yields_to_low_cloud = name == "tcc" and kind != profile and "lcc" in instants
                if is_timely and _is_wanted(str(name), part, profile) and not yields_to_low_cloud:
                    wanted.append(name)
                else:
                    others[_label(str(name), part, kind, step)] = np.str_("")
            if wanted:
                kept.append(part[wanted])
    if others:
        kept.append(xr.Dataset(others))
    return kept


def _label(name: str, part: xr.Dataset, kind: str, step: str | None) -> str:
    """Such as `t (heightAboveGround 80 m)` or `tcc (atmosphere, avg)`."""
    where = kind
    if kind == _ABOVE_GROUND and not part[kind].ndim:
        where += f" {float(part[kind]):g} m"
    if step != "instant":
        where += f", {step}"
    return f"{name} ({where})"


def _level_type(dataset: xr.Dataset) -> str:
    return next((str(field.attrs.get("GRIB_typeOfLevel")) for field in dataset.data_vars.values()), "")


def _profile_level_type(datasets: list[xr.Dataset]) -> str | None:
    """The best kind of level that has the wind, or else the best that has anything."""
    found = []
    for dataset in datasets:
        kind = _level_type(dataset)
        has_wind = not _WINDS.isdisjoint(dataset.data_vars)
        if kind == _ABOVE_GROUND:
            is_profile = has_wind and kind in dataset.dims and dataset[kind].values.max() > NEAR_GROUND_M
        else:
            is_profile = kind == _PRESSURE or (kind in _PROFILES and kind in dataset.dims)
        if is_profile:
            has_water = not {"clwc", "clwmr"}.isdisjoint(dataset.data_vars)
            found.append((not (has_wind or has_water), _PROFILES.index(kind), kind))
    return min(found)[2] if found else None


def _parts(dataset: xr.Dataset, profile: str | None) -> Iterator[xr.Dataset]:
    """Heights above the ground that are no profile, one by one."""
    kind = _level_type(dataset)
    if kind == _ABOVE_GROUND and kind != profile and kind in dataset.dims:
        yield from (dataset.isel({kind: index}) for index in range(dataset.sizes[kind]))
    elif kind == _ABOVE_SEA and kind == profile:
        yield dataset.assign_coords({kind: dataset[kind].assign_attrs(standard_name="altitude", units="m")})
    else:
        yield dataset


def _is_wanted(name: str, dataset: xr.Dataset, profile: str | None) -> bool:
    kind = _level_type(dataset)
    if kind == profile and (kind in dataset.dims or kind == _PRESSURE):
        return True
    if kind == _ABOVE_GROUND:
        return float(dataset[kind]) <= _SURFACE_M or (name in _WINDS and profile is None)
    if kind == "surface":
        return name != "t"  # That is the ground's temperature, not the air's.
    return kind in _CLOUD_LEVELS.get(name, ())
