"""Prepared sites as the weather of a run: they follow its keys as their files would, or say that they cannot."""

from dataclasses import fields
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..dataset import warnings
from ..netcdf import GROUPS
from ..options import Dialect, Estimate, Source
from ..prepared_site import FOLLOWS_KEYS, ORIGIN, joined_sites, load_site
from .column import in_period
from .provenance import Origin, states_table_height, stored_origin
from .reestimation import reestimated

#: What a site says of itself, whatever is estimated anew.
_OWN_ATTRS = ("source", "title", "history", "airhes_format", "airhes_format_version")
#: The keys that act only while the files are read.
_READING_KEYS = (*(each.name for each in fields(Dialect)), "member")


class Prepared(NamedTuple):
    site: xr.Dataset
    #: None where the site does not hold what it was made from.
    origin: Origin | None


def open_prepared(dataset: xr.Dataset, file: str) -> Prepared:
    site = load_site(dataset, file)
    stored = dataset.encoding.get(GROUPS, {}).get(ORIGIN)
    return Prepared(site, None if stored is None else stored_origin(stored, site, file))


def weather_of(parts: list[Prepared], source: Source, estimate: Estimate | None, height_m: float | None) -> xr.Dataset:
    """The sites as one record, cut to the period."""
    sites = []
    notes = []
    for site, origin in parts:
        if origin is None:
            sites.append(reestimated(site, estimate, source.elevation_m))
            notes += _kept_estimate(site, estimate)
        else:
            wanted = origin.under(source, estimate, height_m)
            sites.append(reestimated(_remade(site, origin, wanted), wanted.estimate, source.elevation_m))
            notes += _reverted(origin.estimate, wanted.estimate)
    follows = all(origin for _, origin in parts)
    notes = [note for site in sites for note in warnings(site)] + notes + _unheeded(source, height_m, follows)
    record = _cut(joined_sites(sites), source)
    if follows:
        record = record.assign_attrs({FOLLOWS_KEYS: 1})
    return record.assign_attrs(warnings="\n".join(dict.fromkeys(notes))) if notes else record


def _remade(site: xr.Dataset, origin: Origin, wanted: Origin) -> xr.Dataset:
    if wanted.settings == origin.settings:
        record = site.copy()
        record.encoding = {ORIGIN: origin}
        return record
    record = wanted.record()
    if record.sizes["time"] != site.sizes["time"]:
        record = record.sel(time=site["time"].values)
    return record.assign_attrs({name: site.attrs[name] for name in _OWN_ATTRS if name in site.attrs})


def _kept_estimate(site: xr.Dataset, estimate: Estimate | None) -> list[str]:
    """A site from the feed says what it was made with, so `reestimated` tells of those."""
    if estimate is None or "estimated_with" in site.attrs:
        return []
    return [
        f"estimate.{each.name} changes nothing here: this prepared site keeps the weather that it was saved with. "
        "Give the files themselves, or prepare it again with this key."
        for each in fields(Estimate)
        if getattr(estimate, each.name) != each.default
    ]


def _reverted(before: Estimate, now: Estimate) -> list[str]:
    """One who set a key to prepare a site may expect it to stay."""
    return [
        f"The site was prepared with estimate.{each.name}={getattr(before, each.name):g}, but this scenario has the "
        f"default, {each.default:g}, which is used. Set the key again to keep it."
        for each in fields(Estimate)
        if getattr(before, each.name) != getattr(now, each.name) == each.default
    ]


def _unheeded(source: Source, height_m: float | None, follows: bool) -> list[str]:
    given = [name for name in _READING_KEYS if getattr(source, name)]
    if not follows and height_m and states_table_height(source, height_m):
        given.append("table_height_m")
    return [
        f"weather.{name} changes nothing in a prepared site, whose files were read when it was made. "
        "Prepare it again with this key, or give the files themselves."
        for name in given
    ]


def _cut(site: xr.Dataset, source: Source) -> xr.Dataset:
    """To the period. The source of a place's weather names its dates, so it must name the cut too."""
    part = site.isel(time=np.flatnonzero(in_period(site["time"].values, source)))
    if "place" in site.attrs and 0 < part.sizes["time"] < site.sizes["time"]:
        first, last = np.datetime_as_string(part["time"].values[[0, -1]], "D")
        return part.assign_attrs(source=f"{site.attrs['source']}, cut to {first} to {last}")
    return part
