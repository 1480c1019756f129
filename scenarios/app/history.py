"""The inputs that a page has had, for undo and redo."""

from collections.abc import Sequence
from itertools import pairwise

from ..definition.layers import UNSET
from .dropped_files import DroppedFiles, file_names
from .inputs import Inputs, Settings

_MOST_STEPS = 100
#: A step's label names at most this many settings.
_MOST_NAMED = 3
_IN_WORDS = {"": "nothing", UNSET: "its default"}


class History:
    """A list of steps, and the position of the present one. A new step drops those that were undone."""

    def __init__(self, steps: Sequence[Inputs], position: int = 0) -> None:
        self.steps = list(steps)
        self.position = 0
        self.go_to(position)

    @property
    def present(self) -> Inputs:
        return self.steps[self.position]

    def add(self, inputs: Inputs, continues: bool = False) -> None:
        """If it `continues` the last step, as a slider does while it is dragged, it replaces that step."""
        if inputs == self.present:
            return
        earlier = self.steps[: max(self.position, 1) if continues else self.position + 1]
        self.steps = [*earlier, inputs][-_MOST_STEPS:]
        self.position = len(self.steps) - 1

    def go_to(self, position: int) -> None:
        self.position = min(max(position, 0), len(self.steps) - 1)

    def labels(self) -> list[str]:
        """What each step did."""
        return [f"Start: {self.steps[0].in_words()}", *(_label(old, new) for old, new in pairwise(self.steps))]


def _label(old: Inputs, new: Inputs) -> str:
    before = old.choices[old.source]
    after = new.choices[new.source]
    if old.base != new.base:
        return f"Plant: {new.plant_name}"
    if (before.source, before.name, before.files) != (after.source, after.name, after.files):
        return f"Weather: {after.in_words()}"
    changes = _changes({**old.set_aside, **old.settings}, {**new.set_aside, **new.settings})
    for tab, form in new.forms.items():
        changes += [f"{tab.capitalize()}: {change}" for change in _changes(old.forms.get(tab, {}), form)]
    for tab, log in new.logs.items():
        earlier = old.logs.get(tab, DroppedFiles())
        if log.files != earlier.files:
            changes.append(f"{tab.capitalize()}: {file_names(log.files) or 'no log'}")
        changes += [f"{tab.capitalize()}: {change}" for change in _changes(earlier.settings, log.settings)]
    if len(changes) > _MOST_NAMED:
        changes[_MOST_NAMED:] = [f"and {len(changes) - _MOST_NAMED} more"]
    return ", ".join(changes) or new.in_words()


def _changes(old: Settings, new: Settings) -> list[str]:
    changed = [f"{key} = {_IN_WORDS.get(text, text)}" for key, text in new.items() if text != old.get(key)]
    return changed + [f"{key} reset" for key in old if key not in new]
