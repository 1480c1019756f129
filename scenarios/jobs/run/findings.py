"""The largest losses and risks of a run, each with a change that was simulated."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise

import xarray as xr

import sim
from airhes_model import DesignError
from airhes_model.money import Money
from sim.summary import Figures

from ...definition.keys import Data
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..cases import creep_over_life
from ..money import money_of
from .remedies import REMEDIES, following_cloud

#: Candidates are sifted on this many samples. The one chosen is then run on the whole record.
_SIFTING_SAMPLES = 2 * 8760
_MOST_LOSSES = 3
#: A step counts as a loss if it takes this share of what came before it, and a change as a gain if it adds this share.
_NOTABLE_LOSS = 0.04
_NOTABLE_GAIN = 0.01
#: Breaks a year that are worth a finding.
_NOTABLE_BREAKS = 0.05
#: A change cures a loss, rather than only making up for it, if it leaves less than this share of it.
_CURED = 0.9
_MOST_CHECKED = 6
#: The topic under which cloud-following is named if no loss has it as its remedy.
FIXED_HEIGHT = "fixed_height"


@dataclass(frozen=True)
class Trial:
    overrides: Data
    figures: Figures
    money: Money
    #: Of practical hardware: those to be expected from gusts and squalls.
    breaks_per_year: float

    @classmethod
    def of(cls, overrides: Data, scenario: Scenario, result: sim.Result) -> "Trial":
        breaks = sum(result.risk.by_cause[peril] for peril in ("turbulence", "squall")) if result.risk else 0.0
        return cls(overrides, result.figures, money_of(scenario, result), breaks)


@dataclass(frozen=True)
class Finding:
    #: A step of the bridge, `fixed_height`, or a risk: `overload`, `creep` or `breaks`.
    topic: str
    #: For a loss, the rate that is lost, and its share of what came before the step.
    lost: float = 0.0
    share_lost: float = 0.0
    changes_tried: int = 0
    best: Trial | None = None
    breaks_per_year: float = 0.0
    #: Whether its change is cloud-following, and does better than that of every other finding.
    beats_others: bool = False


def find(
    scenario: Scenario,
    record: xr.Dataset,
    policy: sim.Policy | None,
    result: sim.Result,
    bridge: dict[str, float],
    progress: Callable[[float], None] | None = None,
) -> list[Finding]:
    """Losses, largest first, then risks, and last cloud-following if it beats their remedies."""
    run = result.figures
    before = Trial.of({}, scenario, result)
    risks = {"overload": run.overload_hours > 0, "creep": creep_over_life(scenario, run) > 1}
    if scenario.is_practical:  # It pays for creep, and its hazard says more than its peak load.
        risks = {"breaks": before.breaks_per_year > _NOTABLE_BREAKS}
    topics = _losses(bridge, scenario.built.ideal_step) + [
        Finding(risk, breaks_per_year=before.breaks_per_year) for risk, holds in risks.items() if holds
    ]
    sample = record.isel(time=slice(_SIFTING_SAMPLES)).compute()
    is_whole = sample.sizes["time"] == record.sizes["time"]

    def trial(overrides: Data, weather: xr.Dataset) -> Trial | None:
        try:
            changed = scenario.changed(overrides)
            tried = changed.simulate(weather, policy=policy)
        except (ScenarioError, DesignError):
            return None  # Such as a balloon too large for any tether to hold.
        return Trial.of(overrides, changed, tried) if tried.figures.hours else None

    if not is_whole and not sample["lwc_g_m3"].notnull().all("height").any():
        sample = record
        is_whole = True
    sifted_before = before if is_whole else trial({}, sample) or before
    findings = []
    for done, finding in enumerate(topics, 1):
        candidates = [each for remedy in REMEDIES[finding.topic] for each in remedy(scenario, sample, run)]
        trials = [tried for overrides in candidates if (tried := trial(overrides, sample))]
        helping = _helping(finding, trials, sifted_before, scenario)
        lost_before = cache(partial(_share_lost, finding.topic, scenario, sample, policy))
        best = next(
            (
                each
                for each in helping[:_MOST_CHECKED]
                if finding.topic not in scenario.effects.active
                or _share_lost(finding.topic, scenario.changed(each.overrides), sample, policy) < _CURED * lost_before()
            ),
            None,
        )
        if best and not is_whole:
            tried = trial(best.overrides, record)
            whole = [tried] if tried else []
            best = next(iter(_helping(finding, whole, before, scenario)), None)
        findings.append(replace(finding, changes_tried=len(trials), best=best))
        if progress:
            progress(done / len(topics))

    # No step of the bridge shows the cloud that passes at other heights, so no loss need lead to this remedy.
    for overrides in following_cloud(scenario, sample, run) if bridge and policy is None else ():
        following = next((each.best for each in findings if each.best and each.best.overrides == overrides), None)
        if following is None:
            following = trial(overrides, sample)
            if following and not is_whole:
                following = trial(overrides, record) if _beats(following, sifted_before, [], scenario) else None
        rivals = [each.best for each in findings if each.best and each.best is not following]
        if following and _beats(following, before, rivals, scenario):
            findings = _with_following(findings, following)
    return findings


def _beats(trial: Trial, before: Trial, rivals: list[Trial], scenario: Scenario) -> bool:
    """Whether it gives notably more, and more cheaply, than before; and no rival's product is cheaper."""
    product = scenario.built.product
    gives = trial.figures.rate(product)
    cost = _unit_cost(trial, product)
    if gives <= before.figures.rate(product) * (1 + _NOTABLE_LOSS) or cost >= _unit_cost(before, product):
        return False
    return all(cost <= _unit_cost(rival, product) for rival in rivals)


def _with_following(findings: list[Finding], following: Trial) -> list[Finding]:
    """Mark the finding that has cloud-following as its change, or else add one."""
    if any(each.best is following for each in findings):
        return [replace(each, beats_others=each.best is following) for each in findings]
    return [*findings, Finding(FIXED_HEIGHT, changes_tried=1, best=following, beats_others=True)]


def _unit_cost(trial: Trial, product: str) -> tuple[float, float]:
    """For ranking: the yearly cost over the mean rate of the product, and then the yearly cost."""
    gives = trial.figures.rate(product)
    yearly_usd = trial.money.levelised_usd_per_year
    return yearly_usd / gives if gives else float("inf"), yearly_usd


def _losses(bridge: dict[str, float], ideal_step: str) -> list[Finding]:
    losses = [
        Finding(step, before - after, (before - after) / before)
        for (_, before), (step, after) in pairwise(bridge.items())
        if step in REMEDIES and before - after > max(_NOTABLE_LOSS * before, _NOTABLE_GAIN * bridge[ideal_step])
    ]
    return sorted(losses, key=lambda loss: -loss.lost)[:_MOST_LOSSES]


def _share_lost(effect: str, scenario: Scenario, record: xr.Dataset, policy: sim.Policy | None) -> float:
    """At an effect's step of the bridge."""
    simulation = scenario.simulation(policy)
    active = scenario.effects.active
    before, after = (
        replace(simulation, effects=sim.Effects.only(*active[:count])).run(record).figures.rate(scenario.built.product)
        for count in (active.index(effect), active.index(effect) + 1)
    )
    return 1 - after / before if before else 0.0


def _helping(finding: Finding, trials: list[Trial], before: Trial, scenario: Scenario) -> list[Trial]:
    """The changes that help, that with the cheapest product first. Against a risk, it must first do the most good."""

    def gives(trial: Trial) -> float:
        return trial.figures.rate(scenario.built.product)

    unit_cost = partial(_unit_cost, product=scenario.built.product)

    def danger(trial: Trial) -> float:
        run = trial.figures
        if finding.topic == "breaks":
            return max(trial.breaks_per_year, _NOTABLE_BREAKS)
        return run.overload_hours if finding.topic == "overload" else max(creep_over_life(scenario, run), 1)

    if finding.lost:
        return sorted((t for t in trials if gives(t) > gives(before) * (1 + _NOTABLE_GAIN)), key=unit_cost)
    helping = [t for t in trials if danger(t) < danger(before) and gives(t) >= gives(before) / 2]
    return sorted(helping, key=lambda t: (danger(t), unit_cost(t)))
