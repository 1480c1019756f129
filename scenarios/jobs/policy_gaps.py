"""How far each policy of a comparison is from the upper bound, and why.

A policy is flown four times on the same hardware, limits and load shedding, with more knowledge each time: as it is;
with no caution; at the best height of the moment; and as `optimal`. The three differences add up to its gap. No run
has crashes, since one would take weeks from whichever step it fell on.
"""

from copy import copy
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import xarray as xr

import sim
from sim.policies import Greedy

from ..compute.checkpoint import fingerprint
from ..compute.json_data import Json
from ..compute.runner import Failure, Runner
from ..definition.keys import Data
from ..definition.scenario import Scenario
from .cases import weather_for
from .policy_entries import Entry

#: The keys of `[control]` that make a policy careful. With no caution, all are 0.
_CAUTION = ("relaunch_margin_m_s", "relaunch_hold_h", "dead_band_pct", "launch_cost_h")
#: Those that bear on neither the plant nor its limits, by the start of their names.
_OF_POLICY = (*_CAUTION, "policy", "forecast_", "search_", "refill_")

Step = Literal["as_it_is", "no_caution", "greedy", "bound"]
_STEPS: tuple[Step, ...] = ("as_it_is", "no_caution", "greedy", "bound")


@dataclass(frozen=True)
class Gap:
    """A policy against the bound for its own limits. The share and the three parts add up to 1."""

    #: The bound, in the unit of the plant's product.
    bound: float
    share: float
    #: What the policy would gain with no relaunch margin, hold, dead band or early descent.
    caution: float
    #: What it would then gain by knowing the wind and cloud at every height.
    knowing_profile: float
    #: What it would then gain by knowing the weather to come.
    knowing_future: float


class Flown(NamedTuple):
    """A policy of the comparison, its scenario, and its mean product; None for that if the plant crashed."""

    entry: Entry
    scenario: Scenario
    rate: float | None


class _Case(NamedTuple):
    """The arguments of `_run_step`."""

    scenario: Scenario
    overrides: Data
    resize: bool
    step: Step
    entry: Entry | None


def gaps_of(
    runner: Runner, scenario: Scenario, flown: list[Flown], resize: bool, span: tuple[float, float]
) -> tuple[list[Gap | None], list[Failure]]:
    """The gap of each policy, or None where the bound is 0 or a run failed; and the runs that failed."""
    cases: dict[str, _Case] = {}
    labels: dict[str, str] = {}
    rates: dict[str, float] = {}
    ladders = []
    for each in flown:
        steps = {step: _case(scenario, each, resize, step) for step in _STEPS}
        ladder = [fingerprint(*case) for case in steps.values()]
        ladders.append(ladder)
        for mark, (step, case) in zip(ladder, steps.items(), strict=True):
            cases[mark] = case
            labels.setdefault(mark, f"{each.entry.name} ({step.replace('_', ' ')})")
        if each.rate is not None:
            rates[ladder[0]] = each.rate

    to_run = [mark for mark in cases if mark not in rates]
    failed = []
    for mark, attempt in zip(to_run, runner.run(_run_step, [tuple(cases[mark]) for mark in to_run], span), strict=True):
        if attempt.error:
            failed.append(Failure(labels[mark], attempt.error))
        else:
            rates[mark] = attempt.result["rate"]
    is_whole = [all(mark in rates for mark in ladder) for ladder in ladders]
    gaps = [
        _gap(*map(rates.__getitem__, ladder)) if whole else None
        for ladder, whole in zip(ladders, is_whole, strict=True)
    ]
    return gaps, failed


def _gap(own: float, no_caution: float, greedy: float, bound: float) -> Gap | None:
    if bound <= 0:
        return None
    return Gap(
        bound=bound,
        share=own / bound,
        caution=(no_caution - own) / bound,
        knowing_profile=(greedy - no_caution) / bound,
        knowing_future=(bound - greedy) / bound,
    )


def _case(scenario: Scenario, flown: Flown, resize: bool, step: Step) -> _Case:
    """One step for one policy. Policies with the same limits get the same case for the last two."""
    entry = flown.entry
    policy = flown.scenario.control.policy
    overrides = {key: value for key, value in entry.overrides.items() if value != scenario.value(key)}
    overrides.pop("control.policy", None)
    if policy == "optimal" and not entry.policy:
        step = "bound"
    if step in ("greedy", "bound"):
        limits = {key: value for key, value in overrides.items() if not _is_of_policy(key)}
        return _Case(scenario, limits | {"control.policy": "optimal"}, resize, step, None)
    if step == "no_caution" and policy == "look-ahead":  # All that it does with its forecast is to be careful.
        policy = "threshold"
    return _Case(scenario, overrides | {"control.policy": policy}, resize, step, entry if entry.policy else None)


def _is_of_policy(key: str) -> bool:
    return key.startswith(tuple(f"control.{name}" for name in _OF_POLICY))


def _run_step(
    shared: xr.Dataset | None, scenario: Scenario, overrides: Data, resize: bool, step: Step, entry: Entry | None
) -> Json:
    """Run one step in a worker."""
    changed = scenario.changed(overrides)
    plant = changed if resize else changed.on_hardware_of(scenario)
    simulation = plant.simulation(entry.policy if entry else None)
    policy = simulation.policy
    if step == "no_caution":
        policy = _without_caution(policy)
    elif step == "greedy":
        policy = Greedy(plant.control)
    simulation = replace(simulation, policy=policy, effects=replace(simulation.effects, losses=False))
    result = simulation.run(plant.usable(weather_for(scenario, {}, shared)))
    return {"rate": result.figures.rate(simulation.plant.product)}


def _without_caution(policy: sim.Policy) -> sim.Policy:
    """A copy with other rules. A user's policy that keeps no `rules` stays as it is."""
    rules = getattr(policy, "rules", None)
    if not isinstance(rules, sim.Rules):
        return policy
    bold_rules = replace(rules, **dict.fromkeys(_CAUTION, 0.0))  # type: ignore[arg-type]
    if type(policy) is sim.LookAhead:
        return sim.Threshold(bold_rules)
    bold = copy(policy)
    object.__setattr__(bold, "rules", bold_rules)  # A policy may be frozen.
    return bold
