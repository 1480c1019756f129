"""A prepared site: a weather record saved as one small NetCDF file, which reads back as it was."""

from pathlib import Path

import numpy as np
import xarray as xr

from airhes_base.arguments import checked

from .coordinates import Place, distance_km
from .dataset import WeatherError
from .netcdf import GROUPS, HISTORY, LIBRARY_LOCK, TIME_BOUNDS, check_values, write_netcdf

SITE_FORMAT = "airhes-site"
SITE_VERSION = 1
#: What a record was made from: the entry of its `encoding` that holds it, and the group of a site's file.
ORIGIN = "origin"
#: The attribute of a site that was read with its origin, and so is estimated anew under other keys.
FOLLOWS_KEYS = "follows_keys"
_SAME_PLACE_KM = 100.0
#: Sites that are joined need not all have these variables, which are missing for the times of the others.
_MAY_DIFFER = {"wind_direction_deg", "surface_temperature_c", "surface_dew_point_c", "hill_temperature_c"}
_TITLE = "Weather at one site, prepared by airhes"


@checked(WeatherError)
def save_site(weather: xr.Dataset, path: str | Path) -> None:
    """Save a record as a prepared site: one small NetCDF file, which `read` opens quickly and as it was.

    A record that rests on estimates is saved with the data that they came from, so that it can be estimated anew for
    another height or other constants. That is left out if the record was changed, other than cut in time.

    Parameters
    ----------
    weather
        A weather record.
    path
        The file to write, whose folder is made if need be. A reader sees the old file or the new one, never a part.

    Raises
    ------
    WeatherError
        If `path` exists and is not a prepared site. Such a file is left alone.
    """
    path = Path(path)
    if path.exists() and not _holds_site(path):
        raise WeatherError(f"{path} exists and is not a prepared site, so it is left alone. Choose another name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    write_netcdf(as_site(weather), path)


def as_site(weather: xr.Dataset) -> xr.Dataset:
    """The record as it is written: marked, and with what it was made from, if it is still as that gave it."""
    title = weather.attrs.get("title", _TITLE)
    site = weather.assign_attrs(title=title, airhes_format=SITE_FORMAT, airhes_format_version=SITE_VERSION)
    site.attrs.pop(FOLLOWS_KEYS, None)
    stored = weather.encoding[ORIGIN].stored_with(weather) if ORIGIN in weather.encoding else None
    site.encoding = {} if stored is None else {GROUPS: {ORIGIN: stored}}
    return site


def load_site(dataset: xr.Dataset, file: str) -> xr.Dataset:
    """The record in an opened site, without what writing it added."""
    version = dataset.attrs.get("airhes_format_version", 1)
    if not np.array_equal(version, SITE_VERSION):
        raise WeatherError(f"this prepared site has format version {version}. Upgrade airhes to read it.")
    dataset = dataset.drop_vars(TIME_BOUNDS, errors="ignore")
    for name, variable in dataset.variables.items():
        check_values(variable, str(name), file)
    site = xr.decode_cf(dataset, decode_times=xr.coders.CFDatetimeCoder(time_unit="s")).load()
    site.set_close(None)
    site.encoding = {}
    site.attrs.pop(FOLLOWS_KEYS, None)
    if "time" in site.variables:
        site["time"].attrs.pop("bounds", None)
    for name, ours in (("title", _TITLE), ("history", HISTORY)):
        if site.attrs.get(name) == ours:
            del site.attrs[name]
    return site


def is_site(dataset: xr.Dataset) -> bool:
    """Whether a Dataset is marked as a prepared site."""
    return dataset.attrs.get("airhes_format") == SITE_FORMAT


def check_sites(sites: list[xr.Dataset], place: Place) -> None:
    """Refuse sites that are not all at the place, or else at one place."""
    for site in sites:
        here = site.attrs.get("latitude_deg"), site.attrs.get("longitude_deg")
        place = here if None in place else place
        if None in (*here, *place):
            continue
        away_km = distance_km(*here, *place)
        if away_km > _SAME_PLACE_KM:
            raise WeatherError(
                f"the prepared site is at {here[0]:g}, {here[1]:g}, which is {away_km:,.0f} km away. "
                "Prepare one for this place."
            )


def joined_sites(sites: list[xr.Dataset]) -> xr.Dataset:
    """Several sites as one record in time. Where they overlap, the first counts."""
    needed = [set(site.data_vars) - _MAY_DIFFER for site in sites]
    for site, variables in zip(sites, needed, strict=True):
        if not site["height"].equals(sites[0]["height"]) or variables != needed[0]:
            raise WeatherError("the prepared sites differ in their heights or variables. Prepare their files together.")
    return sites[0] if len(sites) == 1 else xr.concat(sites, "time").drop_duplicates("time").sortby("time")


def _holds_site(path: Path) -> bool:
    import netCDF4  # noqa: PLC0415 - slow to import

    try:
        with LIBRARY_LOCK, netCDF4.Dataset(path) as handle:  # A Dataset would load its axes, however long.
            return str(getattr(handle, "airhes_format", None)) == SITE_FORMAT
    except (OSError, ValueError):
        return False
