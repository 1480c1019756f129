"""The form of each part of a stored state, by which damage is found in one that has no checksums."""

from collections.abc import Callable, Collection
from typing import Any

from ..engine.state import State
from .watch.alerts import MEASURES
from .watch.watch import Watch


class Damage(Exception):
    """What is wrong with a stored state. The store tells it, with the cure."""


def _has(*keys: str) -> Callable[[Any], bool]:
    return lambda value: isinstance(value, dict) and value.keys() >= set(keys)


def _is_closing_state(value: Any) -> bool:
    State.from_json(value["engine"])
    Watch.from_json(value["watch"])
    return True


_READINGS = _has("time_s", "water", "mode")
_FORMS: dict[str, Callable[[Any], bool]] = {
    "about": _has(),
    "bookmark": lambda value: _has("offset", "digest")(value["at"]),
    "cells": _has(*MEASURES),
    "clock": _has("time_zone", "date_order"),
    "heights": lambda value: all(height >= 0 for height in value) and len(value) > 0,
    "readings": _READINGS,
    "scenario": lambda value: value is None or isinstance(value, dict),
    "setting": _has("model", "water_is", "stamps", "is_onboard"),
    "shown_form": lambda value: value in (None, "rate", "volume", "meter", "can"),
    "source": _has("keys", "files"),
    "state": _is_closing_state,
    "waiting": lambda value: value >= 0,
    "weather": _has("time_s", "wind_speed_m_s"),
    "weather_span": lambda value: value[0] <= value[1],
}


def check_part(name: str, value: Any) -> None:
    """Raise `Damage` if a stored value does not have the form that its name calls for."""
    has_form = _READINGS if name.startswith("held by") else _FORMS.get(name, lambda _: True)
    try:
        is_sound = has_form(value)
    except (ValueError, TypeError, LookupError):
        is_sound = False
    if not is_sound:
        raise Damage(f"its part {name!r} has not the form that it was given")


def check_blocks(parts: Collection[tuple[str, int]]) -> None:
    """Each part, given by its name and block, must have those that are always stored with it."""
    needed = set()
    for name, block in parts:
        if name in ("readings", "state", "cells"):
            needed |= {("readings", block), ("state", block), ("setting", 0)}
        elif name == "weather":
            needed.add(("heights", 0))
    if not needed <= set(parts):
        raise Damage("some of its parts are gone")
