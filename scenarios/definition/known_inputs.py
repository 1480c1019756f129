"""Which of the inputs that have an uncertainty range the user has set, and so knows.

A key that is set is known, whatever its value. A saved scenario lists every key, set or not. So there a key at its
default is known only if `uncertainty.known` names it, and that list is kept up as layers are laid over the file.
"""

from dataclasses import fields
from functools import cache

from .keys import Data, keys_of, table_in
from .schema import TABLES

#: Keys that are given a range although their fields declare none.
_ALSO_RANGED = (
    "plant.efficiency_factor",
    "plant.drag_factor",
    "outages.gas_loss_pct_per_day",
    "balloon.drag_coefficient",
    "balloon.lift_coefficient",
)
#: The fewest keys that any release has saved in a table. Nobody writes out two of these tables by hand.
_SIGNS_OF_SAVING = {"control": 13, "operations": 6, "prices": 8, "constants": 9}
#: The same for the kind `net`, whose tables are short. So it takes all of these.
_SIGNS_OF_SAVED_NETS = {"control": 1, "design": 4, "outages": 5, "finance": 2, "prices": 3, "constants": 1}
#: A table of a saved file that has fewer keys than this, half of what was saved, has been written by hand.
_LEAST_LISTED = {"plant": 5, "mesh": 5, "balloon": 4, "hose": 2, "risk": 7, "estimate": 5, "costs": 13, "outages": 5}
_LEAST_LISTED_ELSEWHERE = 5
#: A `[plant]` of this many keys over a saved base was copied from that base by `init`, and not set by the user.
_WHOLE_PLANT = 13


@cache
def ranged_defaults() -> Data:
    """The default of each key that this project may give a range."""
    declared = {key: field for types in reversed(TABLES.values()) for key, field in keys_of(types).items()}
    return {
        key: field.default for key, field in declared.items() if "uncertainty" in field.metadata or key in _ALSO_RANGED
    }


def known_keys(given: Data) -> set[str]:
    """The keys that could have a range, and that the user has set."""
    return _known_by_value(given) | _listed_as_known(given)


def with_known_updated(below: Data, layer: Data, merged: Data) -> Data:
    """The merged layers, in which `uncertainty.known` lists the set keys whose values do not show it."""
    listed_before = _listed_as_known(merged)
    if not listed_before and not _is_saved(merged):
        return merged
    stated = set(_ranged_values(layer))
    set_by_user = _known_by_value(layer)
    if _is_saved(below) and len(table_in(layer, "plant")) >= _WHOLE_PLANT:
        set_by_user = {key for key in set_by_user if not key.startswith("plant.")}
    set_by_user |= _known_by_value(below) - stated
    has_own_list = "known" in table_in(layer, "uncertainty")
    still_listed = listed_before if has_own_list else listed_before - stated
    listed = still_listed | (set_by_user - _known_by_value(merged))
    if listed == listed_before:
        return merged
    return merged | {"uncertainty": table_in(merged, "uncertainty") | {"known": sorted(listed)}}


def without_bookkeeping(given: Data) -> Data:
    """The data without `uncertainty.known` and `uncertainty.fit`, which choose what is drawn but change no run."""
    table = given.get("uncertainty", {})
    kept = {key: value for key, value in table.items() if key not in ("known", "fit")}
    if len(kept) == len(table):
        return given
    if kept:
        return given | {"uncertainty": kept}
    return {name: each for name, each in given.items() if name != "uncertainty"}


def _known_by_value(given: Data) -> set[str]:
    """The keys that have a value, but for those that a saved file only lists at their defaults."""
    is_saved = _is_saved(given)
    kind = "net" if _is_of_nets(given) else "airhes"

    def is_only_listed(key: str, value: object) -> bool:
        name = key.partition(".")[0]
        is_listing = is_saved and len(given[name]) >= _least_listed(kind, name)
        return is_listing and isinstance(value, int | float) and value == ranged_defaults()[key]

    return {key for key, value in _ranged_values(given).items() if _is_set(value) and not is_only_listed(key, value)}


@cache
def _least_listed(kind: str, name: str) -> int:
    """The fewest keys that a saved table has. A short table is never asked for more than it would save."""
    least = _LEAST_LISTED.get(name, _LEAST_LISTED_ELSEWHERE)
    table = TABLES[kind].get(name)
    return min(least, sum(field.default is not None for field in fields(table))) if table else least


def _is_set(value: object) -> bool:
    return value is not None and not (isinstance(value, str) and value.lower() == "none")


def _is_saved(given: Data) -> bool:
    """Whether the data comes from a file that airhes saved, which lists every key."""
    if _is_of_nets(given):
        return all(len(table_in(given, name)) >= least for name, least in _SIGNS_OF_SAVED_NETS.items())
    return sum(len(table_in(given, name)) >= least for name, least in _SIGNS_OF_SAVING.items()) >= 2


def _is_of_nets(given: Data) -> bool:
    return table_in(given, "plant").get("kind") == "net"


def _ranged_values(given: Data) -> Data:
    """What the data says of the keys that could have a range."""
    every = ((f"{name}.{key}", value) for name in given for key, value in table_in(given, name).items())
    return {key: value for key, value in every if key in ranged_defaults()}


def _listed_as_known(given: Data) -> set[str]:
    names = table_in(given, "uncertainty").get("known")
    if isinstance(names, str):
        return {names}
    return set(map(str, names)) if isinstance(names, list | tuple) else set()
