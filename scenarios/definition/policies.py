"""Makes the control policy that `control.policy` names: a built-in one, or a class of the user's.

`sim/policies/__init__.py` has the steps for adding a built-in policy.
"""

import importlib
import importlib.util
import runpy
import sys
from functools import cache
from pathlib import Path

from sim import CloudFollowing, CloudSeeking, LookAhead, OnDemand, Optimal, Policy, Rules, Threshold

from ..errors import ScenarioError, escaped
from .keys import nearest

#: Each policy's class, by its name in `control.policy`. The class is called with the `[control]` table.
BUILT_IN = {
    "threshold": Threshold,
    "cloud-following": CloudFollowing,
    "cloud-seeking": CloudSeeking,
    "look-ahead": LookAhead,
    "on-demand": OnDemand,
    "optimal": Optimal,
}
#: Those that fly at `control.height_m`. The others choose their own height.
AT_ONE_HEIGHT = ("threshold", "look-ahead", "on-demand")


def check_policy_name(name: str) -> None:
    """Refuse a name that is neither built in nor of the form `file.py:Class`."""
    if name not in BUILT_IN and ":" not in name:
        raise ScenarioError(
            f"control.policy is {name!r}. Did you mean {nearest(name, BUILT_IN)}? Name your own as file.py:Class. "
            "Reefing and the angle are set by control.vs_m_s, control.vm_m_s and control.angle."
        )


def code_notes(policy: str) -> list[str]:
    """A note that names the code which a user's policy runs; none for a built-in policy."""
    where = policy.rpartition(":")[0]
    if not where:
        return []
    kind = "file" if where.endswith(".py") else "module"
    return [f"control.policy runs the Python {kind} {where}."]


def bound_notes(policy: str) -> list[str]:
    """A note for a policy whose result is an upper bound; none for any other."""
    return [Optimal.note] if policy == "optimal" else []


@cache
def announce(policy: str) -> None:
    """Say once that a policy's code is about to run. It may come from a base that the user has never opened."""
    for note in code_notes(policy):
        print(f"Note: {escaped(note)}", file=sys.stderr, flush=True)


def make_policy(rules: Rules) -> Policy:
    """A user's class is named as `file.py:Class` or `module:Class`, and is called with the control table."""
    if rules.policy in BUILT_IN:
        return BUILT_IN[rules.policy](rules)
    where, _, name = rules.policy.rpartition(":")
    if where.endswith(".py") and not Path(where).is_file():
        raise ScenarioError(
            f"control.policy names {where}, which does not exist. Its path counts from the scenario file."
        )
    announce(rules.policy)
    try:
        found = runpy.run_path(where) if where.endswith(".py") else vars(importlib.import_module(where))
        policy = found[name](rules) if name in found else None
    except (Exception, SystemExit) as error:
        raise ScenarioError(
            f"the policy {rules.policy} cannot be made: {type(error).__name__}: {error}. "
            "It must be a class that takes the control table as its one argument."
        ) from error
    if not callable(getattr(policy, "orders", None)):
        raise ScenarioError(f"{where} has no class {name} with a method orders(outlook). Check control.policy.")
    return policy  # type: ignore[return-value]


def policy_code(policy: str) -> str:
    """The text of the file that holds a user's policy."""
    where = policy.rpartition(":")[0]
    if not where:
        return ""
    try:
        module = None if where.endswith(".py") else importlib.util.find_spec(where)
        file = module.origin if module else where
        return Path(file or "").read_text("utf-8", "replace")
    except (OSError, ImportError, ValueError):
        return ""  # The run itself says what is wrong with it.
