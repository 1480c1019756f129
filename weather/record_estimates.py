"""Which estimates a record rests on, and how far they may be off.

Three attributes of a record tell of them. `estimate` has their words, for people; it is empty or absent if nothing
is estimated. `estimate_codes` has their codes in `estimation.METHODS`. `estimate_keys` has the keys that acted.
"""

from collections.abc import Iterable
from dataclasses import fields

import xarray as xr

from .estimation import METHODS, Method
from .options import Estimate
from .prepared_site import FOLLOWS_KEYS, is_site
from .stored_sentences import method_for

_SEPARATOR = "; "


def estimates_of(record: xr.Dataset) -> list[Method]:
    """The methods by which parts of a record were estimated, in the order in which they were applied."""
    return [method for _, method in _entries(record) if method]


def estimate_codes(record: xr.Dataset) -> list[str]:
    """The codes of those methods, as a summary lists them."""
    return [method.code for method in estimates_of(record)]


def is_estimated(record: xr.Dataset, quantity: str) -> bool:
    """Whether a record's `wind`, `cloud_water` or `sunlight` is an estimate."""
    return any(method.quantity == quantity for method in estimates_of(record))


def estimate_attrs(methods: Iterable[Method]) -> dict[str, str]:
    """The attributes of a new record that rests on these methods."""
    entries: list[_Entry] = [(method.words, method) for method in dict.fromkeys(methods)]
    return _attrs(entries) if entries else {}


def with_estimate(record: xr.Dataset, method: Method) -> xr.Dataset:
    """The record, marked as resting on one more estimate."""
    return record.assign_attrs(_attrs([*_entries(record), (method.words, method)]))


def without_estimates(record: xr.Dataset, *quantities: str) -> xr.Dataset:
    """The record without its marks for the estimates of these quantities, for a use on which they do not bear."""
    kept = [(words, method) for words, method in _entries(record) if not method or method.quantity not in quantities]
    return record.assign_attrs(_attrs(kept))


def estimate_keys(record: xr.Dataset) -> list[str]:
    """The keys of `Estimate` that acted on a record. If it does not list them, as a fitted one, those that may have."""
    keys = {key for method in estimates_of(record) for key in method.keys}
    if "estimate_keys" in record.attrs:
        keys &= set(record.attrs["estimate_keys"].split())
    return [each.name for each in fields(Estimate) if each.name in keys]


def has_fixed_estimates(record: xr.Dataset) -> bool:
    """Whether other keys cannot change its estimates: it is simulated, or a prepared site without its source data."""
    is_fixed_site = is_site(record) and FOLLOWS_KEYS not in record.attrs
    return is_fixed_site or bool(record.attrs.get("simulated"))


def water_range(methods: Iterable[Method]) -> tuple[float, float] | None:
    """The lowest and highest ratio of real to estimated cloud water under these methods. None if none estimates it."""
    ranges = [method.water_range for method in methods if method.water_range]
    if not ranges:
        return None
    return min(low for low, _ in ranges), max(high for _, high in ranges)


def with_scaled_water(record: xr.Dataset, factor: float) -> xr.Dataset:
    """The record with its cloud water multiplied by a factor."""
    if factor == 1:
        return record
    lwc = record["lwc_g_m3"]
    return record.assign(lwc_g_m3=lwc.copy(data=lwc.values * float(factor)))


#: An estimate's words and its method. It has no method if a user wrote the words, or a later release.
_Entry = tuple[str, Method | None]
_NO_CODE = "-"


def _entries(record: xr.Dataset) -> list[_Entry]:
    text = str(record.attrs.get("estimate") or "")
    phrases = text.split(_SEPARATOR) if text else []
    codes = str(record.attrs.get("estimate_codes", "")).split()
    if len(codes) == len(phrases):
        return [(words, METHODS.get(code)) for words, code in zip(phrases, codes, strict=True)]
    return [(words, method_for(words)) for words in phrases]


def _attrs(entries: list[_Entry]) -> dict[str, str]:
    return {
        "estimate": _SEPARATOR.join(words for words, _ in entries),
        "estimate_codes": " ".join(method.code if method else _NO_CODE for _, method in entries),
    }
