"""Merging a log into the stored readings, and taking out those that it has since blanked or deleted.

The store keeps which readings each log's last version held. A reading that a new version lacks is taken out, unless it
lies before that version's first row: so a log that is rotated keeps its history.
"""

from typing import NamedTuple

import numpy as np

from weather.dataset import Array

from .store import BLOCK_S, Store
from .telemetry import READINGS, Columns, in_order, joined, same, take

_NOTHING: Columns = {"time_s": np.empty(0, np.int64)} | {name: np.empty(0) for name in READINGS}


class Origin(NamedTuple):
    """Where rows come from."""

    #: Stands for the log's files; empty for a table in memory.
    name: str = ""
    #: Whether the rows are all that the log holds, and not just those that were added to it.
    is_whole: bool = True
    #: For a state that has no record of its logs: about how many rows this one had, if it has become shorter.
    rows_before: float = 0


class Revision(NamedTuple):
    """What a new version of a log changed in the store."""

    #: The blocks whose readings changed.
    blocks: list[int]
    new_rows: int
    #: Rows that lost a reading, and rows that are gone from the log's start but are kept.
    withdrawn_rows: int
    trimmed_rows: int


def revise(store: Store, readings: Columns, origin: Origin) -> Revision:
    """Merge a log's readings into the store, and take out those that its last version had and this one lacks."""
    part = f"held by {origin.name}"
    time_s = readings["time_s"]
    withdrawn = _NOTHING
    trimmed = 0
    if origin.is_whole and len(time_s):
        held = _stored(store, part) if origin.name else _NOTHING
        if origin.rows_before and not len(held["time_s"]):
            since = _stored(store, "readings", time_s[0])
            held = since if 0.8 * len(since["time_s"]) < origin.rows_before else held
        withdrawn, trimmed = _withdrawn(store, held, readings)
        store.drop(part)
    if origin.name:  # Remember which readings this version has, without their values.
        _merge(store, part, readings | {name: 0 * readings[name] for name in READINGS}, _NOTHING)
    blocks, new_rows, withdrawn_rows = _merge(store, "readings", readings, withdrawn)
    return Revision(blocks, new_rows, withdrawn_rows, trimmed)


def _withdrawn(store: Store, held: Columns, new: Columns) -> tuple[Columns, int]:
    """The stored readings that a log's new version replaces, and how many rows are gone from its start."""
    was_s = held["time_s"]
    now_s = new["time_s"]
    if not len(was_s):
        return _restated(store, new), 0
    starts_alike = was_s[0] == now_s[0]
    inside = _within(now_s, was_s).sum()
    covered = _within(was_s, now_s).sum()
    if not starts_alike and inside <= max(1, covered / 2) and np.isin(now_s, was_s).mean() <= 0.5:
        return _restated(store, new), 0  # Other rows under the same name.
    has_its_end = starts_alike or inside > len(was_s) / 2
    own = take(held, (was_s >= now_s[0]) & (has_its_end | (was_s <= now_s[-1])))
    before, after = (_restated(store, take(new, side)) for side in (now_s < was_s[0], now_s > was_s[-1]))
    return joined([before, own, after]), int(np.sum(was_s < now_s[0]))


def _restated(store: Store, new: Columns) -> Columns:
    """The stored readings that new rows replace because they repeat most of their times, for the same sensors."""
    sensors = [name for name in READINGS if np.isfinite(new[name]).any()]
    if not sensors:
        return _NOTHING
    old = _stored(store, "readings", new["time_s"][0], new["time_s"][-1])
    old |= {name: np.nan * old[name] for name in READINGS if name not in sensors}
    old = take(old, _has_any(old))
    return old if np.isin(old["time_s"], new["time_s"]).sum() > max(1, len(old["time_s"]) / 2) else _NOTHING


def _merge(store: Store, part: str, new: Columns, withdrawn: Columns) -> tuple[list[int], int, int]:
    """Merge block by block. Returns the changed blocks, and the counts of new rows and of rows that lost a reading."""
    changed = []
    new_rows = 0
    lost_rows = 0
    for block in np.union1d(new["time_s"] // BLOCK_S, withdrawn["time_s"] // BLOCK_S).tolist():
        coming, going = (take(each, each["time_s"] // BLOCK_S == block) for each in (new, withdrawn))
        old = store.get(part, block) or _NOTHING
        left = dict(old)
        for name in READINGS:
            left[name] = np.where(np.isin(old["time_s"], going["time_s"][np.isfinite(going[name])]), np.nan, old[name])
        left = take(left, _has_any(left) | ~np.isin(old["time_s"], going["time_s"]))
        merged = in_order(joined([left, coming]))
        if same(old, merged):
            continue
        changed.append(block)
        new_rows += len(np.setdiff1d(merged["time_s"], old["time_s"]))
        lost = [np.setdiff1d(_times_of(old, name), _times_of(merged, name)) for name in READINGS]
        lost_rows += len(np.unique(np.concatenate(lost)))
        if len(merged["time_s"]):
            store.put_columns(part, merged, block)
        else:
            store.drop(part, block, block)
    return changed, new_rows, lost_rows


def _stored(store: Store, part: str, first_s: int = -(2**62), last_s: int = 2**62) -> Columns:
    blocks = [block for block in store.blocks(part) if first_s // BLOCK_S <= block <= last_s // BLOCK_S]
    rows = joined([_NOTHING, *(store.get(part, block) for block in blocks)])
    return take(rows, (rows["time_s"] >= first_s) & (rows["time_s"] <= last_s))


def _within(time_s: Array, span_s: Array) -> Array:
    return (time_s >= span_s[0]) & (time_s <= span_s[-1])


def _times_of(rows: Columns, sensor: str) -> Array:
    return rows["time_s"][np.isfinite(rows[sensor])]


def _has_any(rows: Columns) -> Array:
    return np.any([np.isfinite(rows[name]) for name in READINGS], axis=0)
