"""Compares control policies on the same weather and the same failures.

Because every policy meets the same conditions, the differences between them are far less noisy than the figures
themselves. `paired_differences` gives each its 95 % interval.

A policy that flies on demand makes less water on purpose. Where there is one, all are judged by the water that is
delivered, and for all the tank starts full, as it does in that policy's run.

Where `optimal` is one of the policies, `policy_gaps` sets each of the others against that bound.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from math import nan

import xarray as xr

import sim
from airhes_base.messages import Phrase
from airhes_base.notes import Note
from airhes_model.basics import Floats
from airhes_model.money import Money
from sim.engine import CRASH
from sim.summary import Figures

from ..compute.json_data import Json
from ..compute.runner import Compute, Runner, failures
from ..definition.policies import make_policy
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from .cases import figures, shared_weather, weather_for
from .money import has_demand, money_of
from .outcome import Numbers, Outcome, labelled
from .paired_differences import Difference, batch_sums, delivery_sums, differences
from .policy_entries import Choice, Entry, entries_of
from .policy_gaps import Flown, Gap, gaps_of
from .standard_policies import standard_policies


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
    #: Its sums over each batch of the record, from which its difference from any other policy follows.
    batch_sums: dict[str, Floats]
    #: Whether it is cloud-following, which knows the cloud at every height.
    needs_sounding: bool = False
    #: Where the policies are judged by delivery: the water that is drawn, and the reliability.
    delivered_m3_per_day: float | None = None
    share_of_days_served: float | None = None
    #: Whether it knows all the weather in advance. It is then no candidate for the best.
    is_bound: bool = False
    #: Its distance from the bound, if one of the policies is a bound.
    gap: Gap | None = None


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
    the scenario's own control, if any does. If ``"optimal"`` is one of the policies, as it is in the standard set, each
    also gets its share of that upper bound.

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
    entries = entries_of(policies or standard_policies(scenario), scenario)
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
    has_bound = any(map(_is_bound, entries, changed))
    gaps: dict[int, Gap | None] = {}
    with Runner(compute, shared) as runner:
        share_of_work = 0.5 if has_bound else 1.0
        attempts = runner.run(_run_for_delivery if is_by_delivery else _run_policy, cases, (0, share_of_work))
        failed = failures(names, attempts)
        done = {row: each.result for row, each in enumerate(attempts) if not each.error}
        if any(_is_bound(entries[row], changed[row]) for row in done):
            flown = [Flown(entries[row], changed[row], _rate_if_no_crash(scenario, done[row])) for row in done]
            found, failed_steps = gaps_of(runner, scenario, flown, resize, (share_of_work, 1))
            gaps = dict(zip(done, found, strict=True))
            failed += failed_steps

    baseline = min(done)
    if not policies:
        baseline = next((row for row in done if _has_own_keys(entries[row], scenario)), baseline)
    baseline_batches = done[baseline]["batches"]
    results = {
        row: _policy_result(entries[row], changed[row], result, baseline_batches, gaps.get(row))
        for row, result in done.items()
    }
    words = scenario.kind.vocabulary
    rows: list[Numbers | None] = [None for _ in entries]
    for row, result in done.items():
        rows[row] = result["figures"] | _difference_columns(words.translated(results[row].differences))
        if gaps:
            rows[row] = (rows[row] or {}) | _gap_columns(gaps[row])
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


def _is_bound(entry: Entry, scenario: Scenario) -> bool:
    return getattr(entry.policy, "is_bound", False) if entry.policy else scenario.control.policy == "optimal"


def _rate_if_no_crash(scenario: Scenario, result: Json) -> float | None:
    summary = result["summary"]
    return None if summary["downtime_hours"].get(CRASH) else summary[scenario.built.product]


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
            resizing = Phrase("Add --resize", "Give resize=True", "Tick “Size the hardware for each”")
            raise ScenarioError(f"policies fly the same hardware, so none can set {key}. ", resizing, " to allow it.")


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


def _policy_result(
    entry: Entry, scenario: Scenario, result: Json, baseline: dict[str, Floats], gap: Gap | None
) -> PolicyResult:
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
        batch_sums=batches,
        needs_sounding=isinstance(entry.policy, sim.CloudFollowing) if entry.policy else is_following,
        delivered_m3_per_day=delivered_m3_per_day,
        share_of_days_served=result["figures"].get("share_of_days_served"),
        is_bound=_is_bound(entry, scenario),
        gap=gap,
    )


def _gap_columns(gap: Gap | None) -> Numbers:
    parts = {"share_of_bound": "share"} | {
        f"gap_{name}": name for name in ("caution", "knowing_profile", "knowing_future")
    }
    return {column: getattr(gap, name, nan) for column, name in parts.items()}


def _difference_columns(found: dict[str, Difference]) -> Numbers:
    columns = {}
    for name, difference in found.items():
        columns[f"difference_{name}"] = difference.mean
        columns[f"difference_low_{name}"] = difference.low
        columns[f"difference_high_{name}"] = difference.high
    return columns
