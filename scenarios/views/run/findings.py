"""A run's findings in words."""

from ...compute.json_data import Json
from ...definition.keys import Data
from ...definition.scenario import Scenario
from ...definition.writing import set_words
from ...jobs.cases import creep_over_life
from ...jobs.run.assess import Run
from ...jobs.run.findings import FIXED_HEIGHT, Finding, Trial
from ..wording import STEPS, amount, dollars, number, percent, product_of, safety

#: A change, by the keys that it sets.
_CHANGES = {
    "balloon_volume_m3": "a balloon of {0:,.0f} m3",
    "balloon_factor": "a balloon that lifts {0:g} times the load",
    "kite_area_m2": "a supporting kite of {0:,.0f} m2",
    "tether_length_m": "a tether of {0:,.0f} m",
    "hose_diameter_mm": "a bore of {0:g} mm",
    "height_m": "a working height of {0:,.0f} m",
    "height_m reference_height_m": "a working height of {0:,.0f} m",
    "vd_m_s": "staying up to {0:g} m/s",
    "vd_m_s vs_m_s": "staying up, reefed, to {0:g} m/s",
    "vd_m_s tether_strength_n": "coming down at {0:g} m/s on the same tether",
    "relaunch_hold_h": "relaunching with no hold",
    "relaunch_hold_h relaunch_margin_m_s": "relaunching with no hold and a margin of {1:g} m/s",
    "collector": "a mesh of the kind {0}",
    "mttr_h": "repairs in {0:g} h (their price is not modelled)",
    "top_up_interval_days": "topping up the gas every {0:g} days",
}


def findings(run: Run) -> list[Json]:
    """A plant with no loss or risk has none. Only its answer names cloud-following."""
    told: list[Json] = []
    if all(finding.topic == FIXED_HEIGHT for finding in run.findings):
        return told
    for finding in run.findings:
        change = _change(finding.best, run) if finding.best else None
        message = _message(finding, run)
        if change and finding.topic == "creep" and told and told[-1]["change"] == change:
            told[-1]["message"] += " " + message
            continue
        if change and any((each["change"] or {}).get("set") == change["set"] for each in told):
            words = _words(change["overrides"], run.scenario)
            change = change | {"message": f"The same change as above, {words}, is the best for this too."}
        head: Json = {"kind": _kind(finding), "topic": finding.topic}
        head |= {f"lost_{run.product}": finding.lost} if finding.lost else {}
        told.append(head | {"message": message, "changes_tried": finding.changes_tried, "change": change})
    return told


def cloud_following(run: Run) -> Json | None:
    """The change to cloud-following, where it does better than every other change that was tried."""
    return next((_change(each.best, run) for each in run.findings if each.best and each.beats_others), None)


def following_words(run: Run) -> str:
    change = cloud_following(run)
    if not change:
        return ""
    words = _words(change["overrides"], run.scenario)
    gives = amount(change[run.product], run.product)
    return f"The best change that was tried is {words}, which gives {gives}: add {change['set']}."


def _kind(finding: Finding) -> str:
    if finding.topic == FIXED_HEIGHT:
        return "opportunity"
    return "loss" if finding.lost else "risk"


def _holder(scenario: Scenario) -> str:
    return "tether" if scenario.built.rig.tether_length_m else "support"


def _message(finding: Finding, run: Run) -> str:
    scenario = run.scenario
    factor = run.figures.lowest_safety_factor or 0
    life = run.scenario.prices.lifetime_years
    if finding.topic == FIXED_HEIGHT:
        medium = "cloud" if scenario.kind.collects_water else "wind"
        return f"At a fixed height, the plant misses the {medium} at other heights."
    if finding.lost:
        lost = f"{percent(finding.share_lost)} is lost at this step, or {amount(finding.lost, run.product)}"
        return f"{STEPS[finding.topic].loss}: {lost}."
    if finding.topic == "breaks":
        return f"Gusts and squalls would destroy the plant {number(finding.breaks_per_year, 2)} times a year."
    if finding.topic == "creep":
        years = number(life / creep_over_life(scenario, run.figures), 2)
        return f"At these loads the tether's fibre creeps to failure in {years} years, short of the plant's {life:g}."
    return (
        f"The {_holder(scenario)} is overloaded for {number(run.figures.overload_hours)} h. Its safety factor falls to "
        f"{safety(factor)}, against the {scenario.operations.overload_safety_factor:g} required"
        f"{': it would break, though the run flies on' if factor < 1 else ''}."
    )


def _words(overrides: Data, scenario: Scenario) -> str:
    plant = scenario.plant
    names = " ".join(key.partition(".")[2] for key in overrides)
    values = [*overrides.values()]
    if names == "policy":
        following = f"following the {'cloud' if scenario.kind.collects_water else 'wind'}"
        return "the threshold policy at a fixed height" if values == ["threshold"] else following
    if names == "tether_strength_n":
        return f"a {_holder(scenario)} that breaks at {number(values[0] / 1000)} kN"
    if names not in _CHANGES:
        return " with ".join(_CHANGES[name].format(value) for name, value in zip(names.split(), values, strict=True))
    is_sized = names == "hose_diameter_mm" and plant.balloon_factor and getattr(plant, "balloon_volume_m3", 0) is None
    return _CHANGES[names].format(*values) + " and the balloon sized for it" * bool(is_sized)


def _change(trial: Trial, run: Run) -> Json:
    product = run.product
    life = run.scenario.prices.lifetime_years
    was = run.figures.summary()
    now = trial.figures.summary()
    gain = now[product] / was[product] if was[product] else None
    extra_usd = trial.money.total_cost_usd - run.money.total_cost_usd
    noun = product_of(product).noun
    if gain is None or gain > 100:
        gives = amount(now[product], product)
    elif gain >= 1.5:
        gives = f"{gain:.1f} times the {noun} ({amount(now[product], product)})"
    elif abs(gain - 1) < 0.005:
        gives = f"the same {noun}"
    else:
        gives = f"{percent(abs(gain - 1))} {'more' if gain > 1 else 'less'} {noun}"
    costs = f"for {dollars(abs(extra_usd))} {'more' if extra_usd > 0 else 'less'}"
    costs = "at no more cost" if abs(extra_usd) < 0.5 else costs
    effects = [
        f"{label} goes from {show(was[key])} to {show(now[key])}"
        for label, key, show in (
            ("availability", "availability", percent),
            ("the lowest safety factor", "lowest_safety_factor", safety),
            ("overload", "overload_hours", lambda hours: f"{number(hours)} h"),
            ("the mean height", "mean_height_m", lambda height: f"{number(height, 2)} m"),
        )
        if was[key] is not None and now[key] is not None and show(was[key]) != show(now[key])
    ]
    lives = [life / max(creep_over_life(run.scenario, each), 1e-9) for each in (run.figures, trial.figures)]
    if run.scenario.is_practical:
        before, after = (each.water_cost_usd_m3 for each in (run.money, trial.money))
        if after:
            effects.append(f"a m3 costs {dollars(after)}" + (f" instead of {dollars(before)}" if before else ""))
    elif min(lives) < life and number(lives[0], 2) != number(lives[1], 2):
        effects.append(f"the creep life goes from {number(lives[0], 2)} to {number(lives[1], 2)} years")
    words = _words(trial.overrides, run.scenario)
    return {
        "message": f"{words[0].upper()}{words[1:]} gives {gives}, {costs}."
        + (f" With it, {'; '.join(effects)}." if effects else ""),
        "set": set_words(trial.overrides),
        "overrides": trial.overrides,
        "gain": gain,
        "extra_cost_usd": extra_usd,
        **{key: now[key] for key in (product, "availability", "lowest_safety_factor", "overload_hours")},
    }
