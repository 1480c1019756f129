"""Compares control policies on the same weather and the same failures.

Because every policy meets the same conditions, the differences between them are far less noisy than the figures
themselves. `paired_differences` gives each its 95 % interval.

A policy that flies on demand makes less water on purpose. Where there is one, all are judged by the water that is
delivered, and for all the tank starts full, as it does in that policy's run.
"""

import hashlib
import re
import uuid
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import cast

import cloudpickle
import xarray as xr

import sim
from airhes_base.notes import Note
from airhes_model.basics import Floats
from airhes_model.money import Money
from airhes_model.practical import WEAVES
from sim.summary import Figures

from ..compute.json_data import Json
from ..compute.runner import Compute, Runner, failures
from ..definition.keys import Data, nearest
from ..definition.layers import parse_settings
from ..definition.policies import make_policy, policy_code
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from .cases import figures, shared_weather, weather_for
from .money import has_demand, money_of
from .outcome import Numbers, Outcome, labelled
from .paired_differences import Difference, batch_sums, delivery_sums, differences

#: A policy's name, its overrides, or the policy itself.
Choice = str | Mapping[str, object] | sim.Policy
#: Unless the scenario sets both, reefing starts this far above the wind at which the mesh starts to tilt.
_REEF_LATER_M_S = 3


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


@dataclass(frozen=True)
class PolicyResult:
    """How one policy did."""

    entry: Entry
    figures: Figures
    money: Money
    bridge: list[Json]
    differences: dict[str, Difference]
    #: What the policy says of itself.
    note: Note
    #: Whether it is cloud-following, which knows the cloud at every height.
    needs_sounding: bool = False
    #: Where the policies are judged by delivery: the water that is drawn, and the reliability.
    delivered_m3_per_day: float | None = None
    share_of_days_served: float | None = None


@dataclass(frozen=True, kw_only=True)
class Comparison(Outcome):
    """The outcome of `compare`."""

    VARIES = ("control.*",)

    entries: list[Entry]
    #: The results of the policies whose runs did not fail.
    results: list[PolicyResult]
    baseline: PolicyResult
    is_resized: bool
    batches: int
    #: Whether the policies are judged by the water that is delivered, and not by that which is made.
    is_by_delivery: bool = False


def compare(
    scenario: Scenario,
    policies: Iterable[str | sim.Policy] | Mapping[str, Choice] | str | sim.Policy | None = None,
    weather: xr.Dataset | None = None,
    *,
    resize: bool = False,
    compute: Compute | None = None,
) -> Comparison:
    """Run several control policies on the same weather and failures, as ``airhes compare`` does.

    Each policy's yield, availability, loads and cost are given as differences from a baseline, with 95 % intervals that
    tell a real difference from noise. The baseline is the first policy; in the standard set, it is the one that matches
    the scenario's own control, if any does.

    Parameters
    ----------
    scenario : Scenario
        The plant and its site.
    policies : str, sim.Policy, list or dict, optional
        A policy is a name such as ``"reefing"``, control keys such as ``"vd_m_s=18,vs_m_s=12"``, ``"file.py:Class"``,
        or a policy object. Give one, a list, or a dict under names of your own, whose values may also be dicts of
        scenario keys. By default, all the standard policies that the plant can follow.
    weather : xarray.Dataset, optional
        Weather to use in place of the scenario's own.
    resize : bool, default False
        Size the hardware anew for each policy. By default, all fly the scenario's hardware.
    compute : Compute, optional
        Workers, checkpoint and progress.

    Returns
    -------
    Study
        Its dataset has the figures and their differences along ``policy``.

    Raises
    ------
    ScenarioError
        If a policy is unknown, or changes the weather, or changes the hardware without `resize`.
    """
    entries = _entries(policies or standard_policies(scenario), scenario)
    names = [each.name for each in entries]
    changed = [scenario.changed(each.overrides) for each in entries]
    resize = resize or scenario.kind.name == "net"  # A net has no size that follows from its control.
    _check_comparable(entries, resize)
    if not all(each.pickled() for each in entries):
        compute = replace(compute or Compute(), workers=1, scheduler=None)

    shared = shared_weather(scenario, weather)
    is_by_delivery = all(map(has_demand, changed)) and any(map(_uses_tank, entries, changed))
    cases: list[tuple] = []
    for entry, changed_scenario in zip(entries, changed, strict=True):
        case = (scenario, changed_scenario, resize)
        # The arguments identify a case in the checkpoint, where a policy's name must not count.
        cases.append((*case, entry) if entry.policy else case)
    with Runner(compute, shared) as runner:
        attempts = runner.run(_run_for_delivery if is_by_delivery else _run_policy, cases)
    failed = failures(names, attempts)

    done = {row: each.result for row, each in enumerate(attempts) if not each.error}
    baseline = min(done)
    if not policies:
        baseline = next((row for row in done if _has_own_keys(entries[row], scenario)), baseline)
    baseline_batches = done[baseline]["batches"]
    results = {
        row: _policy_result(entries[row], changed[row], result, baseline_batches) for row, result in done.items()
    }
    words = scenario.kind.vocabulary
    rows: list[Numbers | None] = [None for _ in entries]
    for row, result in done.items():
        rows[row] = result["figures"] | _difference_columns(words.translated(results[row].differences))
    return Comparison(
        scenario=scenario,
        dataset=labelled(rows, {"policy": names}),
        weather=shared,
        failed=failed,
        resumed=runner.resumed,
        entries=entries,
        results=list(results.values()),
        baseline=results[baseline],
        is_resized=resize,
        batches=len(baseline_batches["hours"]),
        is_by_delivery=is_by_delivery,
    )


def _uses_tank(entry: Entry, scenario: Scenario) -> bool:
    """Whether a policy flies by the tank's level."""
    try:
        return getattr(entry.policy or make_policy(scenario.control), "uses_tank", False)
    except ScenarioError:  # Its case fails, and says why.
        return False


def _has_own_keys(entry: Entry, scenario: Scenario) -> bool:
    """Whether a policy leaves the scenario as it is."""
    return all(scenario.value(key) == value for key, value in entry.overrides.items())


def _check_comparable(entries: list[Entry], resize: bool) -> None:
    """Refuse a policy that changes the weather or the failures, or the hardware unless it is resized."""
    keys = [key for entry in entries for key in entry.overrides]
    for key in keys:
        if key.startswith(("weather.", "estimate.", "outages.seed")):
            raise ScenarioError(f"policies meet the same weather and failures, so none can set {key}. Use a sweep.")
        if not resize and key.startswith(("plant.", "design.", "constants.")):
            raise ScenarioError(f"policies fly the same hardware, so none can set {key}. Add --resize to allow it.")


def _entries(policies: Iterable[Choice] | Mapping[str, Choice] | Choice, scenario: Scenario) -> list[Entry]:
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


def standard_policies(scenario: Scenario) -> dict[str, Data]:
    """The standard policies that this plant can follow, as scenario keys by name.

    Tilting and reefing start at the scenario's own thresholds, or else at the design's mean wind. Nets follow no
    policy, so for them the choice is between meshes.
    """
    if scenario.kind.name == "net":
        return {name: {"plant.collector": name} for name in WEAVES}
    control = scenario.control
    cloud_following = {"cloud-following": {"control.policy": "cloud-following"}}
    look_ahead = {"look-ahead": {"control.policy": "look-ahead"}}
    if not scenario.kind.collects_water:
        descent_only = {"descent-only": {"control.policy": "threshold"}}
        if scenario.built.rig.tether_length_m:
            return descent_only | cloud_following | look_ahead
        return descent_only | look_ahead

    first_m_s = min(control.vm_m_s or control.vs_m_s or scenario.design.mean_wind_m_s, control.vd_m_s)
    if control.vs_m_s and control.vm_m_s:
        later_m_s = control.vs_m_s
    else:
        later_m_s = min(first_m_s + _REEF_LATER_M_S, control.vd_m_s)
    policies = {
        "descent-only": _load_shedding("fixed"),
        "angle-reduction": _load_shedding("regulated", tilt_m_s=first_m_s),
        "reefing": _load_shedding("fixed", reef_m_s=control.vs_m_s or first_m_s),
        "angle-and-reefing": _load_shedding("regulated", tilt_m_s=first_m_s, reef_m_s=later_m_s),
    }
    if scenario.plant.material.can_hang:
        reef_m_s = control.vs_m_s if control.angle == "free-hanging" else None
        policies["free-hanging"] = _load_shedding("free-hanging", reef_m_s=reef_m_s)
    policies |= cloud_following
    if scenario.built.rig.tether_length_m:
        policies["cloud-seeking"] = {"control.policy": "cloud-seeking"}
    policies |= look_ahead
    if has_demand(scenario):
        policies["on-demand"] = {"control.policy": "on-demand"}
    return policies


def _load_shedding(angle: str, tilt_m_s: float | None = None, reef_m_s: float | None = None) -> Data:
    """The keys of a policy that holds one height, and sheds load by tilting or reefing the mesh."""
    return {
        "control.policy": "threshold",
        "control.angle": angle,
        "control.vm_m_s": tilt_m_s,
        "control.vs_m_s": reef_m_s,
    }


def overrides_of(name: str, scenario: Scenario) -> Data:
    """The scenario keys that a policy's text stands for: a standard name, `key=value,...` or `file.py:Class`."""
    if "=" in name:
        settings = parse_settings(re.split(r"[,\s]+(?=[\w.]+=)", name))
        return {key if "." in key else f"control.{key}": value for key, value in settings.items()}
    known = standard_policies(scenario) | {"scenario": {}}
    if scenario.kind.name == "net" and name not in known:
        raise ScenarioError(
            f"nets follow no control policy, so {name} cannot be compared. Compare meshes ({', '.join(known)}), "
            "or keys, as plant.facing_deg=270."
        )
    known["threshold"] = {"control.policy": "threshold"}
    if name == "on-demand":  # With no demand, the scenario says what is lacking.
        return {"control.policy": name}
    if name not in known and ":" not in name:
        raise ScenarioError(
            f"{name} is no policy for this plant. Did you mean {nearest(name, known)}? There are {', '.join(known)}; "
            "your own as file.py:Class; or keys, as vd_m_s=18,vs_m_s=12."
        )
    return known.get(name, {"control.policy": name})


def _run_for_delivery(
    shared: xr.Dataset | None, scenario: Scenario, changed: Scenario, resize: bool, entry: Entry | None = None
) -> Json:
    """Run one policy in a worker, with a tank that starts full."""
    return _run_policy(shared, scenario, changed, resize, entry, starts_full=True)


def _run_policy(
    shared: xr.Dataset | None,
    scenario: Scenario,
    changed: Scenario,
    resize: bool,
    entry: Entry | None = None,
    starts_full: bool = False,
) -> Json:
    """Run one policy in a worker."""
    plant = changed if resize else changed.on_hardware_of(scenario)
    record = weather_for(scenario, {}, shared)
    policy = entry.policy if entry else None
    result = plant.simulate(record, policy=policy)
    money = money_of(plant, result, starts_full)
    usd_per_h = money.levelised_usd_per_year / plant.prices.hours_per_year
    batches = batch_sums(result, usd_per_h)
    if starts_full:
        batches |= delivery_sums(result, usd_per_h, plant.supply, len(batches["hours"]))
    bridge = plant.bridge(record, policy=policy) if plant.report.bridge else []
    return {
        "summary": result.figures.summary() | {"bridge": bridge, "money": money.summary()},
        "figures": figures(plant, result, starts_full),
        "batches": batches,
        "note": str(_note_of(result.simulation.policy)),
        "note_code": _note_of(result.simulation.policy).code,
    }


def _note_of(policy: sim.Policy) -> Note:
    """What a policy says of itself. The note of a user's own policy may be a plain string, or missing."""
    note = getattr(policy, "note", "") or ""
    return note if isinstance(note, Note) else Note(note, code="")


def _policy_result(entry: Entry, scenario: Scenario, result: Json, baseline: dict[str, Floats]) -> PolicyResult:
    """Turn a worker's JSON back into values, and compare its batches with the baseline's."""
    summary = dict(result["summary"])
    money = Money(**summary.pop("money"))
    bridge = summary.pop("bridge")
    note_code = result.get("note_code")
    if note_code is None:  # The checkpoint of an earlier release has only the note's words.
        note_code = _note_of(scenario.simulation(entry.policy).policy).code
    batches = result["batches"]
    delivered_m3_per_day = None
    if "delivered" in batches:
        delivered_m3_per_day = 24 * sum(batches["delivered"]) / sum(batches["supplied_hours"])
    is_following = scenario.control.policy == "cloud-following"
    return PolicyResult(
        entry=entry,
        figures=Figures.from_summary(summary),
        money=money,
        bridge=bridge,
        differences=differences(batches, baseline),
        note=Note(result["note"] or "", note_code),
        needs_sounding=isinstance(entry.policy, sim.CloudFollowing) if entry.policy else is_following,
        delivered_m3_per_day=delivered_m3_per_day,
        share_of_days_served=result["figures"].get("share_of_days_served"),
    )


def _difference_columns(found: dict[str, Difference]) -> Numbers:
    columns = {}
    for name, difference in found.items():
        columns[f"difference_{name}"] = difference.mean
        columns[f"difference_low_{name}"] = difference.low
        columns[f"difference_high_{name}"] = difference.high
    return columns
