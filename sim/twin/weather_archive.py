"""Keeps the weather of the log's blocks in the store. New weather replaces all that was kept for its period."""

from collections.abc import Callable, Iterable
from typing import Literal, NamedTuple

import numpy as np
import xarray as xr

from weather import at_height
from weather.dataset import OPTIONAL_VARIABLES, VARIABLES, Array

from .store import BLOCK_S, Store
from .telemetry import Columns, joined, same, take

#: The first and the last time, in seconds.
Span = tuple[int, int]


class WeatherSource(NamedTuple):
    """The weather of one call: how it differs from the last call's, and a function that reads it from a time on."""

    #: `none`: unchanged. `edited`: the same files, changed. `other`: further weather, to keep beside the stored.
    #: `instead`: weather that replaces the stored.
    news: Literal["none", "edited", "other", "instead"]
    read_from: Callable[[np.datetime64], xr.Dataset]


def keep_weather(store: Store, record: xr.Dataset, levels_m: Array, wanting: set[int], news: str) -> list[int]:
    """Keep the record for these blocks and those beside them. Gives the blocks whose weather changed."""
    time_s = record["time"].values.astype("datetime64[s]").view(np.int64)
    spans = [(int(time_s[0]), int(time_s[-1]))]
    before = store.get("weather_span") or _extent(store)
    if news == "none" and before:
        store.put("weather_span", [min(before[0], spans[0][0]), max(before[1], spans[0][1])])
    else:
        store.put("weather_span", spans[0])
    if before and news == "instead":
        spans.append(before)
    elif before and news == "edited" and spans[0][0] < (before[0] + before[1]) / 2 and _reaches(spans[0], before):
        spans.append((spans[0][0], before[1]))  # What is gone from its end was deleted, and from its start, rotated.

    blocks = {block + side for block in wanting for side in (-1, 0, 1)}
    changed = []
    if _set_heights(store, levels_m, spans):
        changed = store.blocks("weather")
    heights = store.get("heights")
    for block in sorted(blocks.union(changed if news == "none" else store.blocks("weather"))):
        first, stop = np.searchsorted(time_s, [block * BLOCK_S, (block + 1) * BLOCK_S])
        old = store.get("weather", block)
        parts = [] if old is None else [take(old, _outside(old["time_s"], spans))]
        if first < stop:
            parts.append({"time_s": time_s[first:stop]} | _on_heights(record.isel(time=slice(first, stop)), heights))
        parts = [part for part in parts if len(part["time_s"])]
        if parts:
            new = with_shared_columns(parts)
            new = take(new, np.argsort(new["time_s"]))
            if old is None or not same(old, new):
                store.put_columns("weather", new, block)
                changed.append(block)
        elif old is not None:
            store.drop("weather", block, block)
            changed.append(block)
    return changed


def with_shared_columns(parts: list[Columns]) -> Columns:
    """Concatenate parts, keeping the columns that all of them have."""
    return joined([{name: part[name] for name in set.intersection(*map(set, parts))} for part in parts])


def _reaches(now: Span, before: Span) -> bool:
    """Whether a file is still that of the same time: it starts as it did, or covers most of it."""
    return now[0] == before[0] or min(now[1], before[1]) - max(now[0], before[0]) > (before[1] - before[0]) / 2


def _extent(store: Store) -> Span | None:
    blocks = store.blocks("weather")
    if not blocks:
        return None
    return int(store.get("weather", blocks[0])["time_s"][0]), int(store.get("weather", blocks[-1])["time_s"][-1])


def _outside(time_s: Array, spans: Iterable[Span]) -> Array:
    return ~np.any([(time_s >= first) & (time_s <= last) for first, last in spans], axis=0)


def _set_heights(store: Store, levels_m: Array, spans: list[Span]) -> bool:
    """Take the record's heights, and also those of any weather that stays. Gives whether they changed."""
    old = store.get("heights") or []
    if old == levels_m.tolist():
        return False
    stays = (_outside(store.get("weather", block)["time_s"], spans).any() for block in store.blocks("weather"))
    new = np.union1d(levels_m, old if any(stays) else []).tolist()
    if new == old:
        return False
    store.put("heights", new)
    for block in store.blocks("weather"):
        kept = store.get("weather", block)
        fields = {name: (("time", "height"), values) for name, values in kept.items() if name != "time_s"}
        store.put_columns("weather", kept | _on_heights(xr.Dataset(fields, {"height": old}), new), block)
    return True


def _on_heights(record: xr.Dataset, heights: list[float]) -> Columns:
    return {
        name: np.column_stack([at_height(record, name, height) for height in heights]).astype(np.float32)
        for name in VARIABLES | OPTIONAL_VARIABLES
        if name in record and "height" in record[name].dims
    }
