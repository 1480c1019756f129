"""Policies on the same weather and the same failures."""

import hashlib
import re
import uuid
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import cast

import cloudpickle
import numpy as np
import xarray as xr

import sim
from airhes_model.basics import Floats
from airhes_model.money import Money
from sim.summary import Figures

from ..compute.json_data import Json
from ..compute.runner import Compute, Runner, failures
from ..definition.keys import Data, nearest
from ..definition.layers import parse_settings
from ..definition.policies import policy_code
from ..definition.scenario import Scenario
from ..errors import ScenarioError
from .cases import figures, shared_weather, weather_for
from .money import money_of
from .outcome import Outcome, labelled
from .statistics import batches_of, jackknife

#: A policy's name, its overrides, or the policy itself.
Choice = str | Mapping[str, object] | sim.Policy
#: Where a scenario has no threshold of its own, reefing starts this far above the angle's.
_REEF_LATER_M_S = 3


@dataclass(frozen=True)
class Entry:
    """A policy as it was asked for."""

    name: str
    overrides: Data
    #: Where it was passed in as an object.
    policy: sim.Policy | None = None

    def pickled(self) -> bytes | None:
        """As it is sent to other processes. None if it cannot be, as with a policy that holds an open file."""
        try:
            return cloudpickle.dumps(self.policy)
        except Exception:  # Pickling runs the user's code.
            return None

    def _fingerprint_(self) -> object:
        """A class from a notebook is pickled with its code. One from a module is pickled by its name alone."""
        code = [policy_code(f"{each.__module__}:") for each in type(self.policy).__mro__[:-1]]
        return [hashlib.sha256(self.pickled() or uuid.uuid4().bytes).hexdigest(), code]


@dataclass(frozen=True)
class Difference:
    """From the baseline, with its paired 95 % interval."""

    mean: float
    low: float
    high: float
    is_noise: bool


@dataclass(frozen=True)
class PolicyResult:
    entry: Entry
    figures: Figures
    money: Money
    bridge: list[Json]
    differences: dict[str, Difference]
    #: What the policy says of itself.
    note: str


@dataclass(frozen=True, kw_only=True)
class Comparison(Outcome):
    VARIES = ("control.*",)

    entries: list[Entry]
    #: Those that did not fail.
    flown: list[PolicyResult]
    baseline: PolicyResult
    is_resized: bool
    batches: int


def compare(
    scenario: Scenario,
    policies: Iterable[str | sim.Policy] | Mapping[str, Choice] | str | sim.Policy | None = None,
    weather: xr.Dataset | None = None,
    *,
    resize: bool = False,
    compute: Compute | None = None,
) -> Comparison:
    """Compare policies: names or objects in a list, or in a dict under your own names, where overrides do too.

    The default is the standard set. All fly the scenario's hardware, unless `resize` has it sized for each.
    """
    entries = _entries(policies or standard_policies(scenario), scenario)
    names = [each.name for each in entries]
    changed = [scenario.changed(each.overrides) for each in entries]
    for key in (key for each in entries for key in each.overrides):
        if re.match(r"weather\.|estimate\.|outages\.seed", key):
            raise ScenarioError(f"policies meet the same weather and failures, so none can set {key}. Use a sweep.")
        if not resize and re.match(r"plant\.|design\.|constants\.", key):
            raise ScenarioError(f"policies fly the same hardware, so none can set {key}. Add --resize to allow it.")
    if not all(each.pickled() for each in entries):
        compute = replace(compute or Compute(), workers=1, scheduler=None)
    shared = shared_weather(scenario, weather)
    cases = [(scenario, its, resize, *[each] * bool(each.policy)) for each, its in zip(entries, changed, strict=True)]
    with Runner(compute, shared) as runner:
        attempts = runner.run(_run_policy, cases)
    failed = failures(names, attempts)
    done = {row: each.result for row, each in enumerate(attempts) if not each.error}
    baseline = next((row for row in done if changed[row].control == scenario.control and not policies), min(done))
    flown = {row: _flown(entries[row], result, done[baseline]["batches"]) for row, result in done.items()}
    rows = [done[row]["figures"] | _flat(flown[row].differences) if row in done else None for row in range(len(names))]
    return Comparison(
        scenario=scenario,
        dataset=labelled(rows, {"policy": names}),
        weather=shared,
        failed=failed,
        resumed=runner.resumed,
        entries=entries,
        flown=list(flown.values()),
        baseline=flown[baseline],
        is_resized=resize,
        batches=len(done[baseline]["batches"]["hours"]),
    )


def _entries(policies: Iterable[Choice] | Mapping[str, Choice] | Choice, scenario: Scenario) -> list[Entry]:
    if isinstance(policies, Mapping):
        named = list(policies.items())
    else:
        listed = policies if isinstance(policies, Iterable) and not isinstance(policies, str) else [policies]
        named = [(each if isinstance(each, str) else type(each).__name__, each) for each in listed]
    entries = []
    names = [name for name, _ in named]
    for row, (name, choice) in enumerate(named):
        name += f" ({names[: row + 1].count(name)})" * (name in names[:row])
        if isinstance(choice, str | Mapping):
            entries.append(Entry(name, overrides_of(choice, scenario) if isinstance(choice, str) else dict(choice)))
        elif isinstance(choice, type) or not hasattr(choice, "orders"):
            raise ScenarioError(f"{choice!r} is no policy. Give a name, or an object such as sim.Threshold(control).")
        else:  # The plant reefs and sets its angle by the scenario's control, so that follows the policy's rules.
            rules = getattr(choice, "rules", None)
            own = vars(rules) if isinstance(rules, sim.Rules) else {}
            other = {key: value for key, value in own.items() if value != getattr(scenario.control, key, value)}
            entries.append(
                Entry(name, {f"control.{key}": value for key, value in other.items()}, cast(sim.Policy, choice))
            )
    return entries


def standard_policies(scenario: Scenario) -> dict[str, Data]:
    """Those that this plant can follow. They take the scenario's thresholds, or else the design's mean wind."""
    control = scenario.control
    heights = {name: {"control.policy": name} for name in ("cloud-following", "look-ahead")}
    if not scenario.kind.collects_water:
        heights = heights if scenario.built.rig.tether_length_m else {"look-ahead": heights["look-ahead"]}
        return {"descent-only": {"control.policy": "threshold"}} | heights
    first = min(control.vm_m_s or control.vs_m_s or scenario.design.mean_wind_m_s, control.vd_m_s)
    later = control.vs_m_s if control.vs_m_s and control.vm_m_s else min(first + _REEF_LATER_M_S, control.vd_m_s)
    shedding = {
        "descent-only": ("fixed", None, None),
        "angle-reduction": ("regulated", first, None),
        "reefing": ("fixed", None, control.vs_m_s or first),
        "angle-and-reefing": ("regulated", first, later),
        "free-hanging": ("free-hanging", None, control.vs_m_s if control.angle == "free-hanging" else None),
    }
    if not scenario.plant.material.can_hang:
        del shedding["free-hanging"]
    keys = ("control.policy", "control.angle", "control.vm_m_s", "control.vs_m_s")
    return {name: dict(zip(keys, ("threshold", *values), strict=True)) for name, values in shedding.items()} | heights


def overrides_of(name: str, scenario: Scenario) -> Data:
    if "=" in name:
        settings = parse_settings(re.split(r"[,\s]+(?=[\w.]+=)", name))
        return {key if "." in key else f"control.{key}": value for key, value in settings.items()}
    known = standard_policies(scenario) | {"scenario": {}, "threshold": {"control.policy": "threshold"}}
    if name not in known and ":" not in name:
        raise ScenarioError(
            f"{name} is no policy for this plant. Did you mean {nearest(name, known)}? There are {', '.join(known)}; "
            "your own as file.py:Class; or keys, as vd_m_s=18,vs_m_s=12."
        )
    return known.get(name, {"control.policy": name})


def _run_policy(
    shared: xr.Dataset | None, scenario: Scenario, changed: Scenario, resize: bool, entry: Entry | None = None
) -> Json:
    flown = changed if resize else changed.on_hardware_of(scenario)
    record = weather_for(scenario, {}, shared)
    policy = entry.policy if entry else None
    result = flown.simulate(record, policy=policy)
    money = money_of(flown, result)
    bridge = flown.bridge(record, policy=policy) if flown.report.bridge else []
    return {
        "summary": result.summary | {"bridge": bridge, "money": money.summary()},
        "figures": figures(flown, result),
        "batches": batch_sums(result, money.levelised_usd_per_year / flown.prices.hours_per_year),
        "note": getattr(result.simulation.policy, "note", ""),
    }


def _flown(entry: Entry, result: Json, baseline: dict[str, Floats]) -> PolicyResult:
    summary = dict(result["summary"])
    money = Money(**summary.pop("money"))
    bridge = summary.pop("bridge")
    return PolicyResult(
        entry, Figures.from_summary(summary), money, bridge, differences(result["batches"], baseline), result["note"]
    )


def batch_sums(result: sim.Result, usd_per_h: float) -> dict[str, Floats]:
    """Totals over batches of the record that are as good as independent. Months weigh as in a year."""
    series = result.series
    time = series["time"].values
    hours = series["hours"].values
    batch = batches_of(hours)
    weights = result.months.weights_at(time)

    def total(rate: Floats) -> Floats:
        return np.bincount(batch, np.nan_to_num(rate * hours * weights))

    descents = result.events["time"][result.events["event"] == "descend"].to_numpy()
    descending = np.searchsorted(time, descents, side="right") - 1
    peaks = np.zeros(batch.max() + 1)
    np.fmax.at(peaks, batch, series["peak_tension_n"].values)
    return {
        "hours": total(1.0),
        "water": total(series["water_m3_per_h"].values),
        "energy": total(series["power_kw"].values),
        "working": total(series["operating_share"].values),
        "descents": np.bincount(batch[descending], weights[descending], minlength=len(peaks)),
        "cost": total(usd_per_h),
        "peak": peaks,
        "count": np.ones(len(peaks)),
    }


def differences(batches: dict[str, Floats], baseline: dict[str, Floats]) -> dict[str, Difference]:
    ratios = {
        "water_m3_per_h": ("water", "hours", 1),
        "power_kw": ("energy", "hours", 1),
        "availability": ("working", "hours", 1),
        "descents_per_year": ("descents", "hours", 8760),
        "batch_peak_tension_n": ("peak", "count", 1),
        "water_cost_usd_m3": ("cost", "water", 1),
        "power_cost_usd_kwh": ("cost", "energy", 1),
    }
    found = {}
    for name, (above, below, factor) in ratios.items():
        sums = np.array(
            [factor * np.array(batches[above]), batches[below], factor * np.array(baseline[above]), baseline[below]]
        )
        mean, low, high = jackknife(lambda total: total[0] / total[1] - total[2] / total[3], sums)
        found[name] = Difference(mean, low, high, not (low > 0 or high < 0))
    return found


def _flat(found: dict[str, Difference]) -> dict[str, float]:
    prefixes = {"mean": "difference", "low": "difference_low", "high": "difference_high"}
    return {f"{prefix}_{name}": getattr(each, end) for name, each in found.items() for end, prefix in prefixes.items()}
