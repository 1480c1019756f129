"""Tells the user of keys that are set and have no effect, and of what acts in their place.

The rules are rows of data in `unused_key_rules`. This module applies them to a scenario, and words the warnings.
"""

import fnmatch
import math
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import xarray as xr

from airhes_base.messages import Message
from weather.record_estimates import estimate_keys

from ..errors import ScenarioError
from . import layers
from .keys import Data, keys_of
from .scenario import Scenario
from .schema import TABLES
from .unused_key_rules import RULES, Rule
from .unused_key_rules.reading import READING_KEYS, usable_reading_keys
from .writing import proposal_of

_SIZES = ("hose_diameter_mm", "balloon_volume_m3", "tether_strength_n")
#: Sizes that differ by less than this share are the same, so that a saved one may be rounded.
_SAME_SIZE = 0.02
#: Varying one of these can make an unused key act.
_HARDWARE_CHOICES = {"plant.hardware", "plant.tether_length_m", "balloon.gas", "control.angle"}
#: The tables that only other commands than `run` read.
_READ_BY = {
    "uncertainty": "ensemble, sensitivity, plan, campaign and twin forecast",
    "optimize": "optimize",
    "plan": "plan",
    "alternatives": "plan",
    "nets": "nets and plan",
    "parts": "parts",
    "telemetry": "twin, nets and campaign",
    "order": "twin forecast",
}


class Unused(NamedTuple):
    """A key does not act on `what`. `instead` is the key that does, if there is one."""

    what: str
    instead: str | None
    #: As `Rule.size`.
    size: str | None = None

    def words(self, *keys: str) -> str:
        """The warning about these keys."""
        verb = "does" if len(keys) == 1 else "do"
        sentence = f"{_listed(keys)} {verb} not act on {self.what}."
        return f"{sentence} Set " + self.instead + " instead." if self.instead else sentence


def unused_keys(scenario: Scenario) -> dict[str, Unused]:
    """The keys that act on nothing in this scenario."""
    return _covered(scenario, [rule for rule in RULES if not rule.is_partial])


def unused_key_warnings(scenario: Scenario, varied: Iterable[str] = ()) -> list[str]:
    """Warnings about the keys that the user has set, or that a study varies, and that have no effect.

    `varied` are keys or patterns such as `control.*`. A rule that one of them could lift is not told.
    """
    varied = list(varied)
    rules = [rule for rule in RULES if not any(fnmatch.filter(rule.decided_by, pattern) for pattern in varied)]
    keys_by_reason: dict[Unused, list[str]] = {}
    for key, reason in _covered(scenario, rules).items():
        if key in varied or (_is_changed(scenario, key) and not _has_set_size(scenario, reason.size)):
            keys_by_reason.setdefault(reason, []).append(key)
    return [reason.words(*keys) for reason, keys in keys_by_reason.items()]


def _has_set_size(scenario: Scenario, size: str | None) -> bool:
    """Whether a size that is given is the one that the scenario's other keys would give."""
    if size is None:
        return False
    try:
        derived = scenario.changed({f"plant.{size}": None}).closed_form()[size]
    except ValueError:  # The plant cannot be sized without it.
        return False
    return math.isclose(derived, getattr(scenario.plant, size), rel_tol=_SAME_SIZE)


def unused_on_record(scenario: Scenario, record: xr.Dataset, varied: Iterable[str] = ()) -> list[str]:
    """Warnings about the keys of `[weather]` and `[estimate]` that are set, and that this record cannot use.

    A study that has `weather.files` among its `varied` keys reads other files too, on which the reading keys may act.
    """
    if not scenario.weather.has_record:
        return []
    reading = [] if "weather.files" in varied else _unused_reading_keys(scenario)
    return reading + _unused_estimates(scenario, record)


def _unused_reading_keys(scenario: Scenario) -> list[str]:
    source = scenario.weather
    given = [name for name in READING_KEYS if getattr(source, name)]
    if not given:
        return []
    what, usable = usable_reading_keys(source)
    keys = [f"weather.{name}" for name in given if name not in usable]
    return [Unused(what, None).words(*keys)] if keys else []


def _unused_estimates(scenario: Scenario, record: xr.Dataset) -> list[str]:
    in_use = estimate_keys(record)
    keys = [f"estimate.{name}" for name in scenario.given.get("estimate", {}) if name not in in_use]
    changed = [key for key in keys if _is_changed(scenario, key)]
    return [Unused("this weather, which needs no such estimate at the plant", None).words(*changed)] if changed else []


def unused_by_closed_form(scenario: Scenario) -> list[str]:
    """A warning about the other keys that the user has set, and without which the closed form gives the same."""
    told = _covered(scenario, RULES)
    figures = repr(scenario.closed_form())  # As text, so that NaN equals NaN.
    unused = []
    for key in keys_of(scenario.table_types):
        if key in told or not _is_changed(scenario, key):
            continue
        try:
            is_unused = repr(scenario.changed({key: None}).closed_form()) == figures
        except ValueError:  # The plant cannot even be built without it.
            continue
        if is_unused:
            unused.append(key)
    if not unused:
        return []
    return [f"The closed form, whose climate is [design], gives the same without {_listed(unused)}."]


def read_by_other_commands(scenario: Scenario) -> list[str]:
    """A note for each table that has keys set, and that a run does not read."""
    notes = []
    for table, commands in _READ_BY.items():
        keys = [f"{table}.{name}" for name in scenario.given.get(table, {})]
        changed = [key for key in keys if _is_changed(scenario, key)]
        if changed:
            notes.append(f"A run does not use {_listed(changed)}: [{table}] is for {commands}.")
    return notes


def fixed_sizes(scenario: Scenario) -> list[str]:
    """The sizes that are given, and so do not follow the area."""
    is_aloft = scenario.kind.name == "airhes" and not scenario.is_net
    return [name for name in _SIZES if is_aloft and getattr(scenario.plant, name)]


def fixed_size_warnings(scenario: Scenario) -> list[str]:
    """A warning if the area was changed after other sizes were fixed for it."""
    plants = [each for each in scenario._plant_history if isinstance(each, dict)]
    before = next((each for each in reversed(plants) if each.get("area_m2") != plants[-1].get("area_m2")), {})
    stay = [name for name in fixed_sizes(scenario) if before.get(name) == getattr(scenario.plant, name)]
    return [fixed_size_message(stay)] if stay else []


def fixed_size_message(names: list[str]) -> str:
    """Say that these sizes do not follow the area, and how to free them."""
    keys = [f"plant.{name}" for name in names]
    stay = f"{_listed(keys)} stay as they were" if len(keys) > 1 else f"{keys[0]} stays as it was"
    return Message(
        f"The area is changed, but {stay}. To size the plant for its area, add ", proposal_of(dict.fromkeys(keys)), "."
    )


def first_unused_message(keys: Iterable[str], scenario: Scenario) -> str | None:
    """What to say of the first of these keys that the hardware does not use, unless another could make it act."""
    keys = list(keys)
    if _HARDWARE_CHOICES.intersection(keys):
        return None
    unused = _covered(scenario, [rule for rule in RULES if not rule.decided_by])
    return next((unused[key].words(key) for key in keys if key in unused), None)


def _covered(scenario: Scenario, rules: Iterable[Rule]) -> dict[str, Unused]:
    """The keys of the rules that apply to a scenario, each with the first such rule's reason."""
    covered: dict[str, Unused] = {}
    for rule in rules:
        if rule.applies(scenario):
            for pattern, instead in rule.keys.items():
                for key in _matching(scenario.kind.name, pattern):
                    covered.setdefault(key, Unused(rule.what, instead, rule.size))
    return covered


@cache
def _matching(kind: str, pattern: str) -> list[str]:
    return fnmatch.filter(keys_of(TABLES[kind]), pattern)


def _is_changed(scenario: Scenario, key: str) -> bool:
    """Whether a key was set to other than it would be anyway. A saved scenario lists every key, changed or not."""
    table, name = key.split(".")
    given = scenario.given.get(table, {}).get(name)
    if given is None:
        return False
    value = given if table == "effects" else scenario.value(key)  # An effect that cannot act reads as off.
    if table != "effects" and value == keys_of(scenario.table_types)[key].default:
        return False
    if given == _nearest_preset(scenario).get(table, {}).get(name):
        return False
    try:
        return value != scenario.changed({key: None}).value(key)
    except ScenarioError:
        return True


def _nearest_preset(scenario: Scenario) -> Data:
    """The preset that a scenario most likely started from. A saved scenario has no `base` to tell."""
    searched_from = scenario.name.removesuffix("-best")  # As `optimize` names its result.
    if searched_from != scenario.name and searched_from in _presets():
        return _presets()[searched_from]

    def agreement(preset: Data) -> int:
        tables = {name: table for name, table in preset.items() if isinstance(table, dict)}
        return sum(
            scenario.given.get(name, {}).get(key) == value for name in tables for key, value in tables[name].items()
        )

    return max(_presets().values(), key=agreement)


@cache
def _presets() -> dict[str, Data]:
    return {name: layers.read_layers(name)[-1] for name in layers.preset_data()}


def _listed(keys: Iterable[str]) -> str:
    *others, last = keys
    return f"{', '.join(others)} and {last}" if others else last
