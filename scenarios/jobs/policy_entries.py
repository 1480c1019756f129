"""The policies of a comparison, brought to one form from the ways in which they may be given."""

import hashlib
import uuid
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import cast

import cloudpickle

import sim

from ..definition.keys import Data
from ..definition.policies import policy_code
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from .standard_policies import overrides_of

#: A policy's name, its overrides, or the policy itself.
Choice = str | Mapping[str, object] | sim.Policy


@dataclass(frozen=True)
class Entry:
    """A policy to compare: its name, and the scenario keys that select it."""

    name: str
    overrides: Data
    #: The policy itself, if it was passed in as an object.
    policy: sim.Policy | None = None

    def pickled(self) -> bytes | None:
        """The policy as it is sent to workers. None if it cannot be pickled, as when it holds an open file."""
        try:
            return cloudpickle.dumps(self.policy)
        except Exception:  # Pickling runs the user's code.
            return None

    def _fingerprint_(self) -> object:
        """What identifies the policy in a checkpoint. A pickle lacks a module's code, so that is added."""
        code = [policy_code(f"{each.__module__}:") for each in type(self.policy).__mro__[:-1]]
        return [hashlib.sha256(self.pickled() or uuid.uuid4().bytes).hexdigest(), code]


def entries_of(policies: Iterable[Choice] | Mapping[str, Choice] | Choice, scenario: Scenario) -> list[Entry]:
    """Bring the ways of giving policies to one form. A repeated name is numbered."""
    if isinstance(policies, Mapping):
        named = list(policies.items())
    else:
        listed = policies if isinstance(policies, Iterable) and not isinstance(policies, str) else [policies]
        named = [(each if isinstance(each, str) else type(each).__name__, each) for each in listed]
    entries = []
    uses = Counter[str]()
    for name, choice in named:
        uses[name] += 1
        label = name if uses[name] == 1 else f"{name} ({uses[name]})"
        entries.append(_entry(label, choice, scenario))
    return entries


def _entry(name: str, choice: object, scenario: Scenario) -> Entry:
    if isinstance(choice, str):
        return Entry(name, overrides_of(choice, scenario))
    if isinstance(choice, Mapping):
        return Entry(name, dict(choice))
    if isinstance(choice, type) or not hasattr(choice, "orders"):
        raise ScenarioError(f"{choice!r} is no policy. Give a name, or an object such as sim.Threshold(control).")
    # The plant reefs and sets its angle by the scenario's control table, so that must follow the policy's rules.
    rules = getattr(choice, "rules", None)
    settings = vars(rules) if isinstance(rules, sim.Rules) else {}
    overrides = {
        f"control.{key}": value for key, value in settings.items() if value != getattr(scenario.control, key, value)
    }
    return Entry(name, overrides, cast(sim.Policy, choice))
