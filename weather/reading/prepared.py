"""Prepared sites as the weather of a run: they follow its keys as their files would, or say that they cannot."""

from collections.abc import Set
from dataclasses import fields
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..dataset import warnings
from ..estimation.methods import HILL_KEYS
from ..hill import on_hill
from ..netcdf import GROUPS
from ..options import Dialect, Estimate, Source
from ..prepared_site import FOLLOWS_KEYS, ORIGIN, joined_sites, load_site
from .column import in_period
from .provenance import Origin, states_table_height, stored_origin
from .reestimation import reestimated

#: The attributes that a site keeps when it is estimated anew.
_OWN_ATTRS = ("source", "title", "history", "airhes_format", "airhes_format_version")
#: The keys that act only while the files are read.
_READING_KEYS = (*(each.name for each in fields(Dialect)), "member")


class Prepared(NamedTuple):
    """An opened prepared site."""

    site: xr.Dataset
    #: None where the site does not hold what it was made from.
    origin: Origin | None


def open_prepared(dataset: xr.Dataset, file: str) -> Prepared:
    """Load a site's record and, if its file has that, the data that it was made from."""
    site = load_site(dataset, file)
    stored = dataset.encoding.get(GROUPS, {}).get(ORIGIN)
    return Prepared(site, None if stored is None else stored_origin(stored, site, file))


def weather_of(parts: list[Prepared], source: Source, estimate: Estimate | None, height_m: float | None) -> xr.Dataset:
    """The sites as one record, cut to the period."""
    sites = []
    notes = []
    for site, origin in parts:
        if origin is None:
            fixed = reestimated(site, estimate, source.elevation_m)
            is_lifted_now = source.hill_m is not None and source.hill_m != site.attrs.get("hill_m", 0)
            if is_lifted_now:
                fixed = on_hill(fixed, source.hill_m or 0, estimate, height_m=height_m)
            sites.append(fixed)
            notes += _fixed_estimate_warnings(site, estimate, acting=HILL_KEYS if is_lifted_now else frozenset())
        else:
            wanted = origin.under(source, estimate, height_m)
            sites.append(reestimated(_rebuilt(site, origin, wanted), wanted.estimate, source.elevation_m))
            notes += _reset_key_warnings(origin.estimate, wanted.estimate)
    follows_keys = all(origin for _, origin in parts)
    notes = (
        [note for site in sites for note in warnings(site)]
        + notes
        + _unused_key_warnings(source, height_m, follows_keys)
    )
    record = _cut(joined_sites(sites), source)
    if follows_keys:
        record = record.assign_attrs({FOLLOWS_KEYS: 1})
    return record.assign_attrs(warnings="\n".join(dict.fromkeys(notes))) if notes else record


def _rebuilt(site: xr.Dataset, origin: Origin, wanted: Origin) -> xr.Dataset:
    """The site under the wanted settings, on its own times."""
    if wanted.settings == origin.settings:
        record = site.copy()
        record.encoding = {ORIGIN: origin}
        return record
    record = wanted.record()
    if record.sizes["time"] != site.sizes["time"]:
        record = record.sel(time=site["time"].values)
    return record.assign_attrs({name: site.attrs[name] for name in _OWN_ATTRS if name in site.attrs})


def _fixed_estimate_warnings(site: xr.Dataset, estimate: Estimate | None, acting: Set[str]) -> list[str]:
    """For keys that a site without its source data cannot follow. `reestimated` covers those from Open-Meteo."""
    if estimate is None or "estimated_with" in site.attrs:
        return []
    return [
        f"estimate.{each.name} changes nothing here: this prepared site keeps the weather that it was saved with. "
        "Give the files themselves, or prepare it again with this key."
        for each in fields(Estimate)
        if getattr(estimate, each.name) != each.default and each.name not in acting
    ]


def _reset_key_warnings(before: Estimate, now: Estimate) -> list[str]:
    """For keys that were set when the site was prepared, and that this scenario leaves at their defaults."""
    return [
        f"The site was prepared with estimate.{each.name}={getattr(before, each.name):g}, but this scenario has the "
        f"default, {each.default:g}, which is used. Set the key again to keep it."
        for each in fields(Estimate)
        if getattr(before, each.name) != getattr(now, each.name) == each.default
    ]


def _unused_key_warnings(source: Source, height_m: float | None, follows_keys: bool) -> list[str]:
    """For keys that act only while files are read."""
    given = [name for name in _READING_KEYS if getattr(source, name)]
    if not follows_keys and height_m and states_table_height(source, height_m):
        given.append("table_height_m")
    return [
        f"weather.{name} changes nothing in a prepared site, whose files were read when it was made. "
        "Prepare it again with this key, or give the files themselves."
        for name in given
    ]


def _cut(site: xr.Dataset, source: Source) -> xr.Dataset:
    """Cut to the period. The `source` of fetched weather names its dates, so the cut is added to it."""
    part = site.isel(time=np.flatnonzero(in_period(site["time"].values, source)))
    if "place" in site.attrs and 0 < part.sizes["time"] < site.sizes["time"]:
        first, last = np.datetime_as_string(part["time"].values[[0, -1]], "D")
        return part.assign_attrs(source=f"{site.attrs['source']}, cut to {first} to {last}")
    return part
