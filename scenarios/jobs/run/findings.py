"""Finds a run's largest yield losses and risks, and a change of design or control that helps against each.

The losses come from the loss waterfall, and the candidate changes from `remedies`. Every candidate is simulated, so a
finding reports a computed gain and not a rule of thumb. To save time, candidates are screened on the start of the
weather, and only the best is run on all of it. For a fleet they are screened on one plant, unless they change the crew.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial
from itertools import pairwise
from typing import NamedTuple

import xarray as xr

import sim
from airhes_model import DesignError
from airhes_model.money import Money
from sim.simulation import Process
from sim.summary import Figures

from ...definition.keys import Data
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..cases import creep_over_life
from ..money import money_of
from .remedies import REMEDIES, following_cloud

#: Candidates are screened on this many samples. The one chosen is then run on the whole record.
_SCREENING_SAMPLES = 2 * 8760
_MOST_LOSSES = 3
#: A step counts as a loss if it takes this share of what came before it, and a change as a gain if it adds this share.
_NOTABLE_LOSS = 0.04
_NOTABLE_GAIN = 0.01
#: Breaks a year that are worth a finding.
_NOTABLE_BREAKS = 0.05
#: A change cures a loss, rather than only making up for it, if it leaves less than this share of it.
_CURED = 0.9
#: At most this many changes are checked for being a cure.
_MOST_CHECKED = 6
#: The topic under which cloud-following is named if no loss has it as its remedy.
FIXED_HEIGHT = "fixed_height"
CREW_WAIT = "crew_wait"
_FOLLOWING = {"control.policy": "cloud-following"}
SEEKING = {"control.policy": "cloud-seeking"}
#: Cloud-seeking is slow to simulate, so it is tried on only this many samples.
_SEEKING_SAMPLES = 8760


@dataclass(frozen=True)
class Trial:
    """A run of the scenario with some keys changed."""

    overrides: Data
    figures: Figures
    money: Money
    #: The expected tether breaks of one plant, from gusts and squalls; 0 unless the hardware is practical.
    breaks_per_year: float
    #: The expected crashes of all plants, from all causes.
    crashes_per_year: float = 0.0

    @classmethod
    def of(cls, overrides: Data, scenario: Scenario, result: sim.Result) -> "Trial":
        breaks = sum(result.risk.by_cause[cause] for cause in ("turbulence", "squall")) if result.risk else 0.0
        crashes = result.risk.losses_per_year if result.risk else 0.0
        return cls(overrides, result.figures, money_of(scenario, result), breaks / scenario.fleet.plants, crashes)


class Seeking(NamedTuple):
    """The water with cloud-seeking over that without, and the hours of weather on which both were run."""

    gain: float
    hours: float


@dataclass(frozen=True)
class Finding:
    """A yield loss or a risk, with the best change that was found against it, if any."""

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
    #: If its change is cloud-following, the gain of cloud-seeking, which needs no sounding.
    seeking: Seeking | None = None


def find(
    scenario: Scenario,
    record: xr.Dataset,
    policy: sim.Policy | None,
    result: sim.Result,
    bridge: dict[str, float],
    progress: Callable[[float], None] | None = None,
    processes: Sequence[Process] = (),
) -> list[Finding]:
    """List a run's findings: losses, largest first; then risks; then cloud-following, if it beats their remedies."""
    baseline = Trial.of({}, scenario, result)
    search = _RemedySearch(scenario, record, policy, baseline, processes)
    problems = _losses(bridge, scenario.built.ideal_step) + _risks(scenario, baseline)
    findings = []
    for done, problem in enumerate(problems, 1):
        findings.append(search.with_best_remedy(problem))
        if progress:
            progress(done / len(problems))
    if bridge and policy is None:
        findings = search.with_cloud_following(findings)
    return search.with_cloud_seeking(findings)


@dataclass(frozen=True)
class _RemedySearch:
    """Simulates candidate changes to one scenario, and judges them against its unchanged run, the `baseline`."""

    scenario: Scenario
    record: xr.Dataset
    policy: sim.Policy | None
    baseline: Trial
    processes: Sequence[Process]

    def with_best_remedy(self, finding: Finding) -> Finding:
        """Screen all remedies for a finding on the sample, and confirm the best on the whole record."""
        screen = self if finding.topic == CREW_WAIT else self._on_one_plant
        best, changes_tried = screen._best_on_sample(finding)
        if best and not (self._sample_is_whole and screen is self):
            best = self._try(best.overrides, self.record)
            if best and not _helping(finding, [best], self.baseline, self.scenario):
                best = None
        return replace(finding, changes_tried=changes_tried, best=best)

    def _best_on_sample(self, finding: Finding) -> tuple[Trial | None, int]:
        """The best remedy, and how many were tried."""
        trials = []
        for remedy in REMEDIES[finding.topic]:
            for overrides in remedy(self.scenario, self._sample, self.baseline.figures):
                trial = self._try(overrides, self._sample)
                if trial:
                    trials.append(trial)
        helping = _helping(finding, trials, self._sample_baseline, self.scenario)
        return self._first_cure(finding.topic, helping[:_MOST_CHECKED]), len(trials)

    @cached_property
    def _on_one_plant(self) -> "_RemedySearch":
        """The search on one plant of a fleet, with a team of its own and its share of the demand and the tank."""
        plants = self.scenario.fleet.plants
        if plants == 1:
            return self
        keys: Data = {"fleet.plants": 1, "crew.teams": None}
        if self.scenario.supply:
            for key in ("supply.demand_m3_per_day", "supply.tank_m3"):
                if self.scenario.value(key):
                    keys[key] = self.scenario.value(key) / plants
        alone = replace(self, scenario=self.scenario.changed(keys))
        return replace(alone, baseline=alone._try({}, self.record) or self.baseline)

    def with_cloud_seeking(self, findings: list[Finding]) -> list[Finding]:
        """Beside cloud-following, which needs a perfect sounding, run the policy that a real plant could fly."""
        following = [each for each in findings if each.best and each.best.overrides == _FOLLOWING]
        if not following or not self.scenario.kind.collects_water:
            return findings
        start = self._start(_SEEKING_SAMPLES)
        no_crashes = {"effects.losses": False}  # One would swamp the gain of so short a run.
        before = self._on_one_plant._try(no_crashes, start)
        after = self._on_one_plant._try(no_crashes | SEEKING, start)
        if not (before and after and before.figures.water_m3):
            return findings
        seeking = Seeking(after.figures.water_m3_per_h / before.figures.water_m3_per_h, after.figures.hours)
        return [replace(each, seeking=seeking) if each in following else each for each in findings]

    def with_cloud_following(self, findings: list[Finding]) -> list[Finding]:
        """Try cloud-following too, since no step of the waterfall shows the cloud that passes at other heights."""
        remedies = [finding.best for finding in findings if finding.best]
        for overrides in following_cloud(self.scenario, self._sample, self.baseline.figures):
            already_tried = next((trial for trial in remedies if trial.overrides == overrides), None)
            following = already_tried or self._screen_and_confirm(overrides)
            rivals = [trial for trial in remedies if trial is not following]
            if following and _beats(following, self.baseline, rivals, self.scenario):
                return _with_following(findings, following)
        return findings

    def _screen_and_confirm(self, overrides: Data) -> Trial | None:
        """Run a change on the whole record, unless the sample shows that it is not worth it."""
        trial = self._try(overrides, self._sample)
        if trial is None or self._sample_is_whole:
            return trial
        if not _beats(trial, self._sample_baseline, [], self.scenario):
            return None
        return self._try(overrides, self.record)

    def _first_cure(self, topic: str, trials: list[Trial]) -> Trial | None:
        """The first change that shrinks an effect's own loss. For a topic that is no effect, the first change."""
        if topic not in self.scenario.effects.active:
            return trials[0] if trials else None
        share_lost = partial(_share_lost, topic, record=self._sample, policy=self.policy)
        lost_before = cache(lambda: share_lost(self.scenario))
        for trial in trials:
            if share_lost(self.scenario.changed(trial.overrides)) < _CURED * lost_before():
                return trial
        return None

    def _try(self, overrides: Data, weather: xr.Dataset) -> Trial | None:
        """Simulate a change. None if the changed plant cannot be built, or has no weather."""
        try:
            changed = self.scenario.changed(overrides)
            result = changed.simulate(weather, policy=self.policy, processes=self.processes)
        except (ScenarioError, DesignError):
            return None  # Such as a balloon too large for any tether to hold.
        return Trial.of(overrides, changed, result) if result.figures.hours else None

    @cached_property
    def _sample(self) -> xr.Dataset:
        return self._start(_SCREENING_SAMPLES)

    def _start(self, samples: int) -> xr.Dataset:
        """The start of the record; or all of it, if the start has no complete profile of cloud water."""
        start = self.record.isel(time=slice(samples)).compute()
        is_whole = start.sizes["time"] == self.record.sizes["time"]
        if is_whole or start["lwc_g_m3"].notnull().all("height").any():
            return start
        return self.record

    @property
    def _sample_is_whole(self) -> bool:
        return self._sample.sizes["time"] == self.record.sizes["time"]

    @cached_property
    def _sample_baseline(self) -> Trial:
        if self._sample_is_whole:
            return self.baseline
        return self._try({}, self._sample) or self.baseline


def _beats(trial: Trial, before: Trial, rivals: list[Trial], scenario: Scenario) -> bool:
    """Whether a change yields notably more than `before` at a lower unit cost, and no rival has a lower one."""
    product = scenario.built.product
    gains = trial.figures.rate(product) > before.figures.rate(product) * (1 + _NOTABLE_LOSS)
    cost = _unit_cost(trial, product)
    if not gains or cost >= _unit_cost(before, product):
        return False
    return all(cost <= _unit_cost(rival, product) for rival in rivals)


def _with_following(findings: list[Finding], following: Trial) -> list[Finding]:
    """Mark the finding that has cloud-following as its change, or else add one."""
    if any(each.best is following for each in findings):
        return [replace(each, beats_others=each.best is following) for each in findings]
    return [*findings, Finding(FIXED_HEIGHT, changes_tried=1, best=following, beats_others=True)]


def _unit_cost(trial: Trial, product: str) -> tuple[float, float]:
    """A sort key: the yearly cost over the mean yield, with the yearly cost to break ties."""
    mean_yield = trial.figures.rate(product)
    yearly_usd = trial.money.levelised_usd_per_year
    unit_cost = yearly_usd / mean_yield if mean_yield else float("inf")
    return unit_cost, yearly_usd


def _losses(bridge: dict[str, float], ideal_step: str) -> list[Finding]:
    """The largest steps down in the loss waterfall for which there are remedies."""
    losses = []
    for (_, before), (step, after) in pairwise(bridge.items()):
        lost = before - after
        if step in REMEDIES and lost > max(_NOTABLE_LOSS * before, _NOTABLE_GAIN * bridge[ideal_step]):
            losses.append(Finding(step, lost, share_lost=lost / before))
    losses.sort(key=lambda loss: -loss.lost)
    # The crew comes late in the waterfall, where all losses are small, yet it is the easiest thing to change.
    return [loss for place, loss in enumerate(losses) if place < _MOST_LOSSES or loss.topic == CREW_WAIT]


def _risks(scenario: Scenario, baseline: Trial) -> list[Finding]:
    """The risks to the tether that the run shows."""
    if scenario.is_practical:
        # Its costs already include creep, and its rate of breaks says more than its peak load.
        risks = {"breaks": baseline.breaks_per_year > _NOTABLE_BREAKS}
    else:
        risks = {
            "overload": baseline.figures.overload_hours > 0,
            "creep": creep_over_life(scenario, baseline.figures) > 1,
        }
    return [Finding(risk, breaks_per_year=baseline.breaks_per_year) for risk, is_present in risks.items() if is_present]


def _share_lost(effect: str, scenario: Scenario, record: xr.Dataset, policy: sim.Policy | None) -> float:
    """The share of the yield that is lost at an effect's step of the waterfall."""
    simulation = scenario.simulation(policy)

    def mean_yield(*effects: str) -> float:
        result = replace(simulation, effects=sim.Effects.only(*effects)).run(record)
        return result.figures.rate(scenario.built.product)

    active = scenario.effects.active
    earlier_effects = active[: active.index(effect)]
    before = mean_yield(*earlier_effects)
    after = mean_yield(*earlier_effects, effect)
    return 1 - after / before if before else 0.0


def _helping(finding: Finding, trials: list[Trial], before: Trial, scenario: Scenario) -> list[Trial]:
    """Keep the changes that help against a finding, best first.

    Against a loss, a change must raise the yield, and the lowest unit cost is best. Against a risk, it must lower the
    risk and keep half the yield; the lowest risk is best, and then the lowest unit cost.
    """

    def mean_yield(trial: Trial) -> float:
        return trial.figures.rate(scenario.built.product)

    unit_cost = partial(_unit_cost, product=scenario.built.product)

    def risk(trial: Trial) -> float:
        """Risks too small for a finding all count alike, so that cost decides between them."""
        if finding.topic == "breaks":
            return max(trial.breaks_per_year, _NOTABLE_BREAKS)
        if finding.topic == "overload":
            return trial.figures.overload_hours
        return max(creep_over_life(scenario, trial.figures), 1)

    if finding.lost:
        gaining = [trial for trial in trials if mean_yield(trial) > mean_yield(before) * (1 + _NOTABLE_GAIN)]
        return sorted(gaining, key=unit_cost)
    safer = [trial for trial in trials if risk(trial) < risk(before) and mean_yield(trial) >= mean_yield(before) / 2]
    return sorted(safer, key=lambda trial: (risk(trial), unit_cost(trial)))
