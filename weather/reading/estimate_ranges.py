"""How far the estimates in a record may be off. The scores behind them are in docs/explanation/validation.md."""

from dataclasses import fields
from typing import NamedTuple

import xarray as xr

from ..options import Estimate
from ..prepared_site import FOLLOWS_KEYS, is_site
from .estimates import CHANCE_KEYS, FOG_KEYS, LAYER_KEYS, SHEAR_KEYS


class _Kind(NamedTuple):
    keys: set[str]
    #: The real water over the estimated.
    water: tuple[float, float] | None = None


_VISIBILITY = FOG_KEYS["visibility"]
_HUMIDITY = FOG_KEYS["humidity"]
#: By its words in a record's `estimate`: the keys that may act in it, and the doubt of its water.
_KINDS = {
    "wind aloft is estimated from the surface wind": _Kind(SHEAR_KEYS),
    "wind at the plant is estimated from other heights": _Kind(SHEAR_KEYS),
    "cloud water is estimated from the cloud base": _Kind(
        {*LAYER_KEYS, *_VISIBILITY, "ceiling_cover_pct"}, (0.2, 11.0)
    ),
    "cloud water is estimated from that near the ground": _Kind(LAYER_KEYS, (0.2, 11.0)),
    "cloud water is estimated from visibility": _Kind(LAYER_KEYS | _VISIBILITY, (0.5, 6.0)),
    "cloud water is estimated from humidity": _Kind(LAYER_KEYS | _HUMIDITY, (0.09, 4.0)),
    "cloud water is estimated from humidity aloft": _Kind({*CHANCE_KEYS, "in_cloud_lwc_g_m3"}, (0.5, 5.0)),
    "cloud water is estimated from the cloud fraction": _Kind({"in_cloud_lwc_g_m3"}, (0.5, 2.0)),
}


def _kinds(record: xr.Dataset) -> list[_Kind]:
    return [_KINDS[words] for words in str(record.attrs.get("estimate") or "").split("; ") if words in _KINDS]


def estimate_keys(record: xr.Dataset) -> list[str]:
    """The keys of `Estimate` that acted on a record. If it does not list them, as a fitted one, those that may have."""
    possible = {key for kind in _kinds(record) for key in kind.keys}
    if "estimate_keys" in record.attrs:
        possible &= set(record.attrs["estimate_keys"].split())
    return [each.name for each in fields(Estimate) if each.name in possible]


def is_settled(record: xr.Dataset) -> bool:
    """Whether other keys can no longer change its estimates: it is simulated, or a site without its origin."""
    return (is_site(record) and FOLLOWS_KEYS not in record.attrs) or bool(record.attrs.get("simulated"))


def water_doubt(record: xr.Dataset) -> tuple[float, float] | None:
    """The range of the factor by which its cloud water may be off, if that is estimated. It stands for all the keys."""
    ranges = [kind.water for kind in _kinds(record) if kind.water]
    return (min(low for low, _ in ranges), max(high for _, high in ranges)) if ranges else None


def scaled(record: xr.Dataset, water: float) -> xr.Dataset:
    """The record with so many times its cloud water."""
    lwc = record["lwc_g_m3"]
    return record if water == 1 else record.assign(lwc_g_m3=lwc.copy(data=lwc.values * float(water)))
