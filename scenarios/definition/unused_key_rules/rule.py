"""The form of a rule that says when keys have no effect."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..tables import Tables


@dataclass(frozen=True)
class Rule:
    """Some keys have no effect on `what`, in any scenario to which the rule `applies`."""

    what: str
    applies: Callable[[Tables], object]
    #: Patterns of keys, such as `balloon.*`, each with the key that acts in its place, if there is one.
    keys: dict[str, str | None]
    #: The settings that decide whether the rule applies, if a study may change them. With none, it is the hardware.
    decided_by: tuple[str, ...] = ()
    #: Whether the keys still act on something else.
    is_partial: bool = False
    #: The size in `[plant]` that the keys would set, were it not given. `plan` and `optimize` save a size beside the
    #: keys that gave it, so there is no warning while the two agree.
    size: str | None = None


def keys_in(table: str, names: str | Iterable[str], instead: str | None = None) -> dict[str, str | None]:
    """For `Rule.keys`: patterns in one table, as a list or parted by spaces, with the same key in their place."""
    patterns = names.split() if isinstance(names, str) else names
    return {f"{table}.{pattern}": instead for pattern in patterns}
