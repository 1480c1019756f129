"""The largest losses and risks of a run, each with a change that was simulated."""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, NamedTuple

import xarray as xr

from airhes_model import DesignError

from ..errors import ScenarioError
from ..files.writing import set_words
from ..scenario import Scenario
from ..wording import STEPS, amount, dollars, number, percent, product_of
from .money import money_figures
from .remedies import Remedy, remedies

#: Candidates are sifted on this many samples. The one chosen is then run on the whole record.
_SIFTING_SAMPLES = 2 * 8760
_MOST_LOSSES = 3
#: A step counts as a loss if it takes this share of what came before it, and a change as a gain if it adds this share.
_NOTABLE_LOSS, _NOTABLE_GAIN = 0.04, 0.01


class Trial(NamedTuple):
    remedy: Remedy
    summary: dict[str, Any]
    money: dict[str, Any]


def find(
    scenario: Scenario,
    record: xr.Dataset,
    summary: dict[str, Any],
    bridge: list[dict[str, Any]],
    try_change: Callable[[Scenario, xr.Dataset], dict[str, Any]],
    progress: Callable[[float], None] | None = None,
) -> list[dict[str, Any]]:
    """Losses, largest first, and then risks. `try_change` gives the summary of a changed scenario."""
    topics = _losses(bridge, scenario.built.product, scenario.built.ideal_step) + _risks(scenario, summary)
    sample = record.isel(time=slice(_SIFTING_SAMPLES))
    is_whole = sample.sizes["time"] == record.sizes["time"]

    def trial(remedy: Remedy, weather: xr.Dataset) -> Trial | None:
        try:
            changed = scenario.changed(remedy.overrides)
            tried = try_change(changed, weather)
        except (ScenarioError, DesignError):
            return None  # Such as a balloon too large for any tether to hold.
        return Trial(remedy, tried, money_figures(changed, tried)) if tried["hours"] else None

    before = Trial(Remedy("", {}), summary, money_figures(scenario, summary))
    if not is_whole and not sample["lwc_g_m3"].notnull().all("height").any():
        sample, is_whole = record, True
    sifted_before = before if is_whole or not topics else trial(before.remedy, sample) or before
    findings: list[dict[str, Any]] = []
    for done, finding in enumerate(topics, 1):
        candidates = remedies(finding["topic"], scenario, sample, summary)
        trials = [tried for remedy in candidates if (tried := trial(remedy, sample))]
        best = _best(finding, trials, sifted_before, scenario)
        if best and not is_whole:
            best = _best(finding, [tried] if (tried := trial(best.remedy, record)) else [], before, scenario)
        change = _change(best, before, scenario) if best else None
        if change and finding["topic"] == "creep" and findings and findings[-1]["change"] == change:
            findings[-1]["message"] += " " + finding["message"]
        else:
            if change and any(earlier["change"] == change for earlier in findings):
                change = change | {"message": "The same change as above is the best for this too."}
            findings.append(finding | {"changes_tried": len(trials), "change": change})
        if progress:
            progress(done / len(topics))
    return findings


def _losses(bridge: list[dict[str, Any]], product: str, ideal_step: str) -> list[dict[str, Any]]:
    losses = []
    ideal = next((step[product] for step in bridge if step["step"] == ideal_step), 0.0)
    for before, after in pairwise(bridge):
        lost = before[product] - after[product]
        if STEPS[after["step"]].loss and lost > max(_NOTABLE_LOSS * before[product], _NOTABLE_GAIN * ideal):
            text = (
                f"{STEPS[after['step']].loss}: "
                f"{percent(lost / before[product])} is lost at this step, or {amount(lost, product)}."
            )
            losses.append({"kind": "loss", "topic": after["step"], f"lost_{product}": lost, "message": text})
    return sorted(losses, key=lambda loss: -loss[f"lost_{product}"])[:_MOST_LOSSES]


def _creep_over_life(scenario: Scenario, summary: dict[str, Any]) -> float:
    return summary["creep_life_used"] * scenario.prices.lifetime_years * 8760 / summary["hours"]


def _risks(scenario: Scenario, summary: dict[str, Any]) -> list[dict[str, Any]]:
    risks = []
    if summary["overload_hours"]:
        factor = summary["lowest_safety_factor"]
        text = (
            f"The {'tether' if scenario.built.rig.tether_length_m else 'support'} is overloaded for "
            f"{number(summary['overload_hours'])} h. "
            f"Its safety factor falls to {factor:.2f}, against the "
            f"{scenario.operations.overload_safety_factor:g} required"
            f"{': it would break, though the run flies on' if factor < 1 else ''}."
        )
        risks.append({"kind": "risk", "topic": "overload", "message": text})
    if (used := _creep_over_life(scenario, summary)) > 1:
        life = scenario.prices.lifetime_years
        text = (
            f"At these loads the tether's fibre creeps to failure in {number(life / used, 2)} years, short of the "
            f"plant's {life:g}."
        )
        risks.append({"kind": "risk", "topic": "creep", "message": text})
    return risks


def _best(finding: dict[str, Any], trials: list[Trial], before: Trial, scenario: Scenario) -> Trial | None:
    """Of the changes that help, the one with the cheapest product. Against a risk, it must first do the most good."""
    product = scenario.built.product

    def unit_cost(trial: Trial) -> tuple[float, float]:
        yearly_usd = trial.money["levelised_usd_per_year"]
        return yearly_usd / trial.summary[product] if trial.summary[product] else float("inf"), yearly_usd

    def danger(trial: Trial) -> float:
        return (
            trial.summary["overload_hours"]
            if finding["topic"] == "overload"
            else max(_creep_over_life(scenario, trial.summary), 1)
        )

    if finding["kind"] == "loss":
        return min(
            (t for t in trials if t.summary[product] > before.summary[product] * (1 + _NOTABLE_GAIN)),
            key=unit_cost,
            default=None,
        )
    helping = [t for t in trials if danger(t) < danger(before) and t.summary[product] >= before.summary[product] / 2]
    return min(helping, key=lambda t: (danger(t), unit_cost(t)), default=None)


def _change(trial: Trial, before: Trial, scenario: Scenario) -> dict[str, Any]:
    product, was, now = scenario.built.product, before.summary, trial.summary
    gain = now[product] / was[product] if was[product] else None
    extra_usd = trial.money["total_cost_usd"] - before.money["total_cost_usd"]
    noun = product_of(product).noun
    if gain is None or gain > 100:
        gives = f"gives {amount(now[product], product)}"
    elif gain >= 1.5:
        gives = f"gives {gain:.1f} times the {noun} ({amount(now[product], product)})"
    else:
        gives = (
            f"gives the same {noun}"
            if abs(gain - 1) < 0.005
            else f"gives {percent(abs(gain - 1))} {'more' if gain > 1 else 'less'} {noun}"
        )
    costs = (
        "at no more cost"
        if abs(extra_usd) < 0.5
        else f"for {dollars(abs(extra_usd))} {'more' if extra_usd > 0 else 'less'}"
    )
    effects = [
        f"{label} goes from {show(was[key])} to {show(now[key])}"
        for label, key, show in (
            ("availability", "availability", percent),
            ("the lowest safety factor", "lowest_safety_factor", lambda factor: number(factor, 2)),
            ("overload", "overload_hours", lambda hours: f"{number(hours)} h"),
            ("the mean height", "mean_height_m", lambda height: f"{number(height, 2)} m"),
        )
        if was[key] is not None and now[key] is not None and show(was[key]) != show(now[key])
    ]
    lives = [scenario.prices.lifetime_years / max(_creep_over_life(scenario, each), 1e-9) for each in (was, now)]
    if min(lives) < scenario.prices.lifetime_years and number(lives[0], 2) != number(lives[1], 2):
        effects.append(f"the creep life goes from {number(lives[0], 2)} to {number(lives[1], 2)} years")
    words = trial.remedy.words
    return {
        "message": f"{words[0].upper()}{words[1:]} {gives}, {costs}."
        + (f" With it, {'; '.join(effects)}." if effects else ""),
        "set": set_words(trial.remedy.overrides),
        "overrides": trial.remedy.overrides,
        "gain": gain,
        "extra_cost_usd": extra_usd,
        **{key: now[key] for key in (product, "availability", "lowest_safety_factor", "overload_hours")},
    }
