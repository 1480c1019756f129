"""A run's findings in words: its largest losses and risks, each with the best change that was simulated."""

import math
from typing import NamedTuple

from airhes_base.messages import Message
from sim.summary import Figures

from ...compute.json_data import Json
from ...definition.keys import Data
from ...definition.scenario import Scenario
from ...definition.writing import proposal_of, set_words
from ...jobs.cases import creep_over_life
from ...jobs.run.assess import Run
from ...jobs.run.findings import CREW_WAIT, FIXED_HEIGHT, SEEKING, Finding, Trial
from ..kinds import view_of
from ..steps import STEPS
from ..wording import about_dollars, amount, digits_for, in_years, number, percent, product_of, rough_dollars, safety
from .fleet import pays_crew, shift_words

#: A change, by the keys that it sets.
_CHANGES = {
    "balloon_volume_m3": "a balloon of {0:,.0f} m3",
    "balloon_factor": "a balloon that lifts {0:g} times the load",
    "kite_area_m2": "a supporting kite of {0:,.0f} m2",
    "tether_length_m": "a tether of {0:,.0f} m",
    "hose_diameter_mm": "a hose bore of {0:g} mm",
    "height_m": "a working height of {0:,.0f} m",
    "height_m reference_height_m": "a working height of {0:,.0f} m",
    "vd_m_s": "a cut-out speed (Vd) of {0:g} m/s",
    "vd_m_s vs_m_s": "reefing up to a cut-out speed (Vd) of {0:g} m/s",
    "vd_m_s tether_strength_n": "a cut-out speed (Vd) of {0:g} m/s on the same tether",
    "relaunch_hold_h": "relaunching with no hold",
    "relaunch_hold_h relaunch_margin_m_s": "relaunching with no hold and a margin of {1:g} m/s",
    "teams": "a crew of {0} teams",
    "facing_deg": "a net that faces {0:g} degrees",
    "collector": "the {0} mesh",
    "mttr_h": "repairs in {0:g} h (their price is not modelled)",
    "top_up_interval_days": "topping up the gas every {0:g} days",
}
#: The figures that a change may move as well: label, key and format.
_WATCHED = (
    ("availability", "availability", percent),
    ("the lowest safety factor", "lowest_safety_factor", safety),
    ("overload", "overload_hours", lambda hours: f"{number(hours)} h"),
    ("the mean height", "mean_height_m", lambda height: f"{number(height, 2)} m"),
)
#: The short form names at most this many changes for yield, each of which must give this many times as much.
_MOST_GAINS = 2
_LEAST_GAIN = 1.03
#: A change that multiplies the rate of crashes by more than this says so.
_NOTABLY_MORE_CRASHES = 1.05


class Advice(NamedTuple):
    """One thing to try, for the terminal's short form."""

    text: str
    #: The flags that make the change. Empty for a risk that no simulated change cured.
    flags: str = ""


def findings(run: Run) -> list[Json]:
    """Each loss and risk with its best change, as the JSON and the report have them."""
    told: list[Json] = []
    for finding in _listed(run):
        change = _change(finding.best, run) if finding.best else None
        message = _message(finding, run)
        if change and finding.topic == "creep" and told and told[-1]["change"] == change:
            told[-1]["message"] += " " + message
            continue
        if change and any((each["change"] or {}).get("set") == change["set"] for each in told):
            words = _words(change["overrides"], run.scenario)
            change = change | {"message": f"The same change as above, {words}, is the best for this too."}
            change["message"] += _more_crashes(finding.best, run) if finding.best else ""
        head: Json = {"kind": _kind(finding), "topic": finding.topic}
        head |= {f"lost_{run.product}": finding.lost} if finding.lost else {}
        told.append(head | {"message": message, "changes_tried": finding.changes_tried, "change": change})
    return told


def advice(run: Run) -> list[Advice]:
    """Every risk with its cure, and then a larger crew and what raises the yield most. Each change is named once."""
    risks = [finding for finding in _listed(run) if _kind(finding) == "risk"]
    by_keys: dict[tuple[str, ...], list[Finding]] = {}
    for risk in risks:
        keys = tuple(risk.best.overrides) if risk.best else ()
        by_keys.setdefault(keys, []).append(risk)
    against_risks = [_against(alike, run) for alike in by_keys.values()]

    cures = [risk.best.overrides for risk in risks if risk.best]
    trials = [each.best for each in _listed(run) if each.best and each.best.overrides not in cures]
    trials = [trial for trial in trials if (_gain(trial, run) or math.inf) >= _LEAST_GAIN]
    for_the_crew = [each.best for each in run.findings if each.topic == CREW_WAIT]
    trials.sort(key=lambda trial: (trial not in for_the_crew, -trial.figures.rate(run.product)))
    for_yield = dict.fromkeys(Advice(_gain_words(trial, run), set_words(trial.overrides)) for trial in trials)
    return against_risks + list(for_yield)[: 1 if risks else _MOST_GAINS]


def _against(risks: list[Finding], run: Run) -> Advice:
    """For risks whose cures set the same keys: the strongest cure serves them all."""
    text = " ".join(_message(risk, run) for risk in risks)
    cures = [risk.best for risk in risks if risk.best]
    if not cures:
        return Advice(f"{text} No change that was tried helps.")
    cure = max(cures, key=lambda trial: trial.figures.lowest_safety_factor or math.inf)
    return Advice(f"{text} {_cure_words(cure, risks[0].topic, run)}", set_words(cure.overrides))


def _listed(run: Run) -> list[Finding]:
    """A plant with no loss or risk has no findings. Its answer names cloud-following instead."""
    if all(finding.topic == FIXED_HEIGHT for finding in run.findings):
        return []
    return list(run.findings)


def cloud_following(run: Run) -> Json | None:
    """The change to cloud-following, where it does better than every other change that was tried."""
    return next((_change(each.best, run) for each in run.findings if each.best and each.beats_others), None)


def following_words(run: Run) -> str:
    """The sentence on cloud-following for the answer, unless the findings name it."""
    change = cloud_following(run)
    if not change or _listed(run):
        return ""
    words = _words(change["overrides"], run.scenario)
    gives = amount(change[run.product], run.product, digits_for(run.figures.estimate))
    text = f"The best change that was tried is {words}, which gives {gives}: add "
    following = next(each.best for each in run.findings if each.best and each.beats_others)
    caveats = _more_crashes(following, run) + _sounding_words(following, run)
    return Message(text, proposal_of(change["overrides"]), f".{caveats}")


def _kind(finding: Finding) -> str:
    if finding.topic == FIXED_HEIGHT:
        return "opportunity"
    return "loss" if finding.lost else "risk"


def _creep_life_years(figures: Figures, run: Run) -> float:
    """How long the tether's fibre would last at these loads."""
    return run.scenario.prices.lifetime_years / max(creep_over_life(run.scenario, figures), 1e-9)


def _message(finding: Finding, run: Run) -> str:
    scenario = run.scenario
    factor = run.figures.lowest_safety_factor or 0
    if finding.topic == FIXED_HEIGHT:
        medium = "cloud" if scenario.kind.collects_water else "wind"
        return f"At a fixed height, the plant misses the {medium} at other heights."
    if finding.lost:
        lost = f"{percent(finding.share_lost)} is lost at this step, or {amount(finding.lost, run.product, 2)}"
        return f"{STEPS[finding.topic].loss}: {lost}."
    if finding.topic == "breaks":
        plant = "each plant" if scenario.fleet.plants > 1 else "the plant"
        return f"Gusts and squalls would destroy {plant} {number(finding.breaks_per_year, 2)} times a year."
    if finding.topic == "creep":
        lasts = in_years(_creep_life_years(run.figures, run))
        return f"Creep would break the tether in {lasts}."
    when_new = " when new" if run.tether else ""
    required = scenario.operations.overload_safety_factor
    return (
        f"The {view_of(scenario).holder} is overloaded for {number(run.figures.overload_hours, 2)} h "
        f"(lowest safety factor {safety(factor)}{when_new}; {required:g} is required)."
    )


def _words(overrides: Data, scenario: Scenario) -> str:
    """A change of keys as the subject of a sentence: "a balloon of 600 m3"."""
    plant = scenario.plant
    names = " ".join(key.partition(".")[2] for key in overrides)
    values = [*overrides.values()]
    if names == "policy":
        return {
            "threshold": "the threshold policy at a fixed height",
            "cloud-following": f"following the {'cloud' if scenario.kind.collects_water else 'wind'}",
        }[values[0]]
    if names == "shift":
        return "a crew on call all day" if values[0] == [0, 24] else f"a shift {shift_words(values[0])}"
    if names == "tether_strength_n":
        return f"a {view_of(scenario).holder} that breaks at {number(values[0] / 1000)} kN"
    if names not in _CHANGES:
        return " with ".join(_CHANGES[name].format(value) for name, value in zip(names.split(), values, strict=True))
    words = _CHANGES[names].format(*values)
    if names == "hose_diameter_mm" and plant.balloon_factor and getattr(plant, "balloon_volume_m3", 0) is None:
        words += " with a balloon to suit"
    return words


def _subject(trial: Trial, run: Run) -> str:
    words = _words(trial.overrides, run.scenario)
    return words[0].upper() + words[1:]


def _gain(trial: Trial, run: Run) -> float | None:
    """The yield with the change over the yield without it."""
    before = run.figures.rate(run.product)
    return trial.figures.rate(run.product) / before if before else None


def _yield_words(trial: Trial, run: Run) -> str:
    gain = _gain(trial, run)
    noun = product_of(run.product).noun
    if gain is None or gain > 100:
        return amount(trial.figures.rate(run.product), run.product, digits_for(run.figures.estimate))
    if gain >= 2:
        return f"{number(gain, 2)} times the {noun}"
    if abs(gain - 1) < 0.005:
        return f"the same {noun}"
    return f"{percent(abs(gain - 1))} {'more' if gain > 1 else 'less'} {noun}"


def _price_words(trial: Trial, run: Run) -> str:
    if "crew.teams" in trial.overrides and pays_crew(run.scenario):
        crew_usd = [(money.usd_per_year_by_item or {}).get("crew", 0.0) for money in (run.money, trial.money)]
        return f"for {about_dollars(crew_usd[1] - crew_usd[0])} more a year"
    if trial.overrides.keys() & {"crew.teams", "crew.shift"}:
        return "for wages that are not modelled"
    extra_usd = trial.money.total_cost_usd - run.money.total_cost_usd
    if abs(extra_usd) < 0.5:
        return "at no more cost"
    return f"for {about_dollars(abs(extra_usd))} {'more' if extra_usd > 0 else 'less'}"


def _sounding_words(trial: Trial, run: Run) -> str:
    """For cloud-following, what it takes and what a real plant gains. It goes on from a sentence on the gain."""
    if trial.overrides.get("control.policy") != "cloud-following":
        return ""
    seeking = cloud_seeking(run)
    if not seeking:
        return " It needs a perfect sounding."
    gain = seeking["gain"]
    change = f"{number(gain, 2)} times as much"
    if gain < 2:
        change = f"{percent(abs(gain - 1))} {'more' if gain >= 1 else 'less'}"
    return f" It needs a perfect sounding; cloud-seeking needs none, and gave {change} in a trial."


def cloud_seeking(run: Run) -> Json | None:
    """What cloud-seeking gains, wherever cloud-following is recommended."""
    seeking = next((each.seeking for each in run.findings if each.seeking), None)
    return seeking._asdict() | {"set": set_words(SEEKING)} if seeking else None


def _gain_words(trial: Trial, run: Run) -> str:
    """What a change gives and costs, and whether it leaves too little strength."""
    text = f"{_subject(trial, run)} gives {_yield_words(trial, run)}, {_price_words(trial, run)}"
    before = run.figures.lowest_safety_factor or math.inf
    after = trial.figures.lowest_safety_factor or math.inf
    share_left = run.scenario.risk.strength_left if run.tether else 1.0
    if after < min(before, run.scenario.operations.overload_safety_factor / share_left):
        text += f", but the {'aged margin' if run.tether else 'safety factor'} falls to {safety(share_left * after)}"
    return f"{text}.{_more_crashes(trial, run)}{_sounding_words(trial, run)}"


def _more_crashes(trial: Trial, run: Run) -> str:
    """A sentence to add for a change that makes crashes notably more likely, or else nothing."""
    before = run.result.risk.losses_per_year if run.result.risk else 0.0
    if trial.crashes_per_year <= before * _NOTABLY_MORE_CRASHES:
        return ""
    return f" It raises crashes from {number(before, 2)} to {number(trial.crashes_per_year, 2)} a year."


def _cure_words(trial: Trial, risk: str, run: Run) -> str:
    """What a change against a risk achieves, and its price in money and yield."""
    if risk == "breaks":
        result = f"cuts that to {number(trial.breaks_per_year, 2)}"
    elif risk == "creep":
        result = f"lasts {in_years(_creep_life_years(trial.figures, run))}"
    else:
        result = f"raises the factor to {safety(trial.figures.lowest_safety_factor)}"
    text = f"{_subject(trial, run)} {result}, {_price_words(trial, run)}"
    if (_gain(trial, run) or 1) < 0.995:
        text += f", with {_yield_words(trial, run)}"
    return f"{text}.{_more_crashes(trial, run)}"


def _side_effects(trial: Trial, run: Run) -> list[str]:
    """The other figures that the change moves, each as a clause."""
    was = run.figures.summary()
    now = trial.figures.summary()
    watched = [each for each in _WATCHED if not (run.tether and each[1] == "lowest_safety_factor")]
    effects = [
        f"{label} goes from {show(was[key])} to {show(now[key])}"
        for label, key, show in watched
        if was[key] is not None and now[key] is not None and show(was[key]) != show(now[key])
    ]
    if run.tether:
        effects += _aged_margin_effect(trial, run)
    if run.scenario.kind.has_real_parts:
        before = run.money.water_cost_usd_m3
        after = trial.money.water_cost_usd_m3
        if after:
            instead = f" instead of {rough_dollars(before)}" if before else ""
            effects.append(f"a m3 costs {about_dollars(after)}{instead}")
        return effects
    life = run.scenario.prices.lifetime_years
    lives = [_creep_life_years(each, run) for each in (run.figures, trial.figures)]
    if min(lives) < life and number(lives[0], 2) != number(lives[1], 2):
        effects.append(f"the creep life goes from {number(lives[0], 2)} to {number(lives[1], 2)} years")
    return effects


def _aged_margin_effect(trial: Trial, run: Run) -> list[str]:
    """The tether's margin after splices and age, if the change moves it, and whether it is then too small."""
    when_new = run.figures.lowest_safety_factor, trial.figures.lowest_safety_factor
    if not when_new[0] or not when_new[1]:
        return []
    before, after = (run.scenario.risk.strength_left * factor for factor in when_new if factor)
    if safety(before) == safety(after):
        return []
    required = run.scenario.operations.overload_safety_factor
    warning = f", under the {required:g} that is required" if after < required else ""
    return [f"the tether's aged margin goes from {safety(before)} to {safety(after)}{warning}"]


def _change(trial: Trial, run: Run) -> Json:
    message = f"{_subject(trial, run)} gives {_yield_words(trial, run)}, {_price_words(trial, run)}."
    message += _more_crashes(trial, run)
    effects = _side_effects(trial, run)
    if effects:
        message += f" With it, {'; '.join(effects)}."
    message += _sounding_words(trial, run)
    figures = run.scenario.kind.vocabulary.translated(trial.figures.summary())
    watched = (run.product, "availability", "lowest_safety_factor", "overload_hours")
    return {
        "message": message,
        "set": set_words(trial.overrides),
        "overrides": trial.overrides,
        "gain": _gain(trial, run),
        "extra_cost_usd": trial.money.total_cost_usd - run.money.total_cost_usd,
        **{key: figures[key] for key in watched if key in figures},
    }
