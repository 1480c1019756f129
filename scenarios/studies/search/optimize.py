"""The best design, by the closed form or on weather."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from airhes_model import DesignError

from ...errors import ScenarioError
from ...report.studies import optimize_report
from ...scenario import Scenario
from ...wording import cost_key
from ..cases import figure_names, seeds_of
from ..runner import Compute, Runner
from ..study import Study, labelled, setting
from .evolution import on_closed_form, on_weather, rounded, try_design
from .goal import Goal, Limit, parse_limit
from .space import Space, space_of

#: Simulated years for sizing the winner's tether, and for its score.
_SIZING_YEARS, _UNSEEN_YEARS = 30, 20
_SEARCH_SAMPLES = 8760
#: Other weather has stronger storms, so the safety factor must be this much more than the overload's: in the search's
#: short weather, and in the long weather for which the tether is sized.
_SEARCH_MARGIN, _SIZING_MARGIN = 1.3, 1.15
#: A kite must hold this much less than its working height at Vr.
_KITE_SLACK_M = 100


def optimize(
    scenario: Scenario, weather: xr.Dataset | None = None, *, simulate: bool = False, compute: Compute | None = None
) -> Study:
    """Search as the scenario's `[optimize]` table says. The study's `scenario` is the winner."""
    space, goal = space_of(scenario, simulate), _goal_of(scenario, simulate)
    goal.check([*figure_names(scenario), "creep_over_life"] if simulate else scenario.closed_form())
    for key, each in space.ranges.items():
        for end in (each.low, each.high) if "." in key else ():
            scenario.check_value(key, end)
    method = [f"The goal is {goal}.", "The method is differential evolution, within these bounds:"]
    method[-1] += (
        "".join(
            f" {key.replace('kite_share', 'the kite')} {each.low:.4g} to {each.high:.4g};"
            for key, each in space.ranges.items()
        )[:-1]
        + "."
    )
    if simulate:
        return _on_weather(space, goal, weather, compute, method)
    with Runner(compute) as runner:
        found = on_closed_form(space, goal, runner)
    try:
        winner = _named(scenario, found[0]["overrides"])
        design = winner.closed_form()
    except DesignError as error:
        raise ScenarioError(f"no design within the bounds can be built: {error}") from None
    _refuse_if_missed(goal, design)
    summary = design | _search_summary(goal, found[0]["overrides"], runner)
    summary |= {"before": scenario.closed_form()} | setting(
        scenario.ideal(), None, method, [], [optimize_report.CLOSED_FORM_ONLY]
    )
    summary["weather_source"], summary["assumptions"] = "the design climate, in the closed form", method
    rows = [
        {name: value for name, value in each["overrides"].items() if isinstance(value, float)}
        | _design_of(scenario, each)
        for each in found
    ]
    dataset = labelled(rows, {"family": [optimize_report.family_name(each["overrides"]) for each in found]})
    return _study(summary, dataset, winner, scenario, [each["history"] for each in found])


def _goal_of(scenario: Scenario, simulate: bool) -> Goal:
    table, rig = scenario.optimize, scenario.built.rig
    if table.minimize and table.maximize:
        raise ScenarioError("a search has one objective. Give optimize.minimize or optimize.maximize, not both.")
    limits, figure = [], cost_key(scenario.built.product) if simulate else "payback_years"
    if table.least_water_m3_per_day and not scenario.kind.collects_water:
        raise ScenarioError("this plant collects no water, so take away optimize.least_water_m3_per_day.")
    if table.least_water_m3_per_day:
        limits.append(Limit("water_m3_per_h", True, table.least_water_m3_per_day / 24))
        figure = "levelised_usd_per_year" if simulate else "total_cost_usd"
    if simulate:
        limits.append(Limit("lowest_safety_factor", True, scenario.operations.overload_safety_factor))
        limits.append(Limit("creep_over_life", False, 1))
    elif rig.tether_length_m and "head_m" in scenario.closed_form():
        limits.append(Limit("head_m", True, scenario.control.height_m))
        if not rig.gas_volume_m3:
            limits.append(Limit("head_at_vr_m", True, scenario.control.height_m - _KITE_SLACK_M))
    by_kind = {limit[:2]: limit for limit in (*limits, *map(parse_limit, table.require))}
    return Goal(table.maximize or table.minimize or figure, bool(table.maximize), tuple(by_kind.values()))


def _on_weather(
    space: Space, goal: Goal, weather: xr.Dataset | None, compute: Compute | None, method: list[str]
) -> Study:
    scenario = space.scenario
    searched, sizing, unseen, words = _split(scenario, weather)
    with Runner(compute, searched) as runner:
        found = on_weather(space, _with_margin(goal, _SEARCH_MARGIN), runner, scenario.optimize.generations, (0, 0.97))
    overrides = _sized(space, goal, found["overrides"], sizing)
    scores = {
        "search": try_design(searched, scenario, overrides),
        "unseen": try_design(unseen, scenario, overrides),
        "before": try_design(unseen, scenario, {}),
    }
    _refuse_if_missed(
        Goal(goal.figure, goal.is_maximum, tuple(x for x in goal.limits if x.figure == "lowest_safety_factor")),
        scores["search"],
    )
    warnings = [
        f"On {name} weather the winner misses {limit}: it has {scores[which][limit.figure]:.4g}."
        for which, name in (("search", "the search's"), ("unseen", "unseen"))
        for limit in goal.missed(scores[which])
    ]
    if scores["unseen"].get("water_m3_per_h", 0) < scores["before"].get("water_m3_per_h", 0) / 2:
        warnings.append("The winner gives much less water. To keep a yield, set optimize.least_water_m3_per_day.")
    if not scenario.weather.files and weather is None:
        overrides["weather.reference_height_m"] = scenario.weather.reference_height_m  # The cloud stays where it is.
    winner = _named(scenario, overrides)
    summary = winner.closed_form() | _search_summary(goal, overrides, runner) | {"scores": scores}
    summary |= setting(scenario, None if unseen.attrs.get("simulated") else unseen, [*method, words], [], warnings)
    dataset = labelled(list(scores.values()), {"case": ["winner, in the search", "winner, unseen", "before, unseen"]})
    return _study(summary, dataset, winner, scenario, [found["history"]])


def _split(scenario: Scenario, weather: xr.Dataset | None) -> tuple[xr.Dataset, xr.Dataset, xr.Dataset, str]:
    """Weather to search on, to size the tether on, and to score on; and how it was split, in words."""
    if weather is None and not scenario.weather.files:
        sizing = scenario.changed({"weather.years": _SIZING_YEARS}).load_weather()
        unseen = scenario.changed({"weather.years": _UNSEEN_YEARS} | seeds_of(scenario, 0)).load_weather()
        words = (
            f"The tether is sized on {_SIZING_YEARS} simulated years, and the winner is scored on "
            f"{_UNSEEN_YEARS} others."
        )
    else:
        record = scenario.usable(weather)
        if (cut := 2 * record.sizes["time"] // 3) < 20:
            raise ScenarioError("the weather is too short to search on one part and score on another. Give more.")
        sizing, unseen = record.isel(time=slice(cut)), record.isel(time=slice(cut, None))
        words = "The tether is sized on the first two thirds of the record, and the winner is scored on the last."
    count = sizing.sizes["time"]
    if count <= _SEARCH_SAMPLES:
        return sizing, sizing, unseen, words
    # Stretches from all through the record, so that no one year or season rules the search.
    stretches = 24
    starts = np.arange(stretches) * (0.618034 * count) % (count - _SEARCH_SAMPLES // stretches)
    rows = np.unique(starts.astype(int)[:, None] + np.arange(_SEARCH_SAMPLES // stretches))
    searched = sizing.isel(time=rows).map(lambda each: each.copy(data=np.asfortranarray(each.values)), keep_attrs=True)
    return (
        searched,
        sizing,
        unseen,
        f"{words} The search itself runs on {stretches} stretches of the former, {len(rows):,} samples in all.",
    )


def _with_margin(goal: Goal, margin: float) -> Goal:
    def tightened(limit: Limit) -> Limit:
        return limit._replace(value=limit.value * margin) if limit.figure == "lowest_safety_factor" else limit

    return replace(goal, limits=tuple(map(tightened, goal.limits)))


def _sized(space: Space, goal: Goal, overrides: dict[str, Any], record: xr.Dataset) -> dict[str, Any]:
    """Make the tether strong enough and the collector large enough for longer weather, and state the sizes outright."""
    scenario, goal = space.scenario, _with_margin(goal, _SIZING_MARGIN)
    strength = next(
        (key for key in ("constants.tension_safety_factor", "plant.tether_strength_n") if key in space.ranges), None
    )
    cures = {"lowest_safety_factor": strength, "creep_over_life": strength, "water_m3_per_h": "plant.area_m2"}
    for _ in range(10):
        found = try_design(record, scenario, overrides)
        steps = {
            key: min(1.02 + float(limit.shortfall(found)), 1.1 if limit.figure == "creep_over_life" else 1.5)
            for limit in goal.missed(found)
            if (key := cures.get(limit.figure)) in space.ranges and key and overrides[key] < space.ranges[key].high
        }
        if not steps:
            break
        overrides = overrides | rounded(
            {key: min(overrides[key] * step, space.ranges[key].high) for key, step in steps.items()}
        )
    design = scenario.changed(overrides).closed_form()
    sizes = {
        f"plant.{name}": design[name]
        for name in ("balloon_volume_m3", "tether_strength_n")
        if f"plant.{name}" in space.constant
    }
    return rounded(
        overrides
        | sizes
        | {
            key: scenario.value(key)
            for key in overrides
            if key == "constants.tension_safety_factor" and "plant.tether_strength_n" in sizes
        }
    )


def _refuse_if_missed(goal: Goal, found: dict[str, Any]) -> None:
    if missed := goal.missed(found):
        nearest = found[missed[0].figure]
        raise ScenarioError(
            f"no design was found with {missed[0]}; the best has {nearest or np.inf:.4g}. "
            "Ease the limit, or free more keys."
        )


def _named(scenario: Scenario, overrides: dict[str, Any]) -> Scenario:
    return scenario.changed(
        overrides | {"name": f"{scenario.name}-best", "description": f"Found by a search from {scenario.name}"}
    )


def _design_of(scenario: Scenario, found: dict[str, Any]) -> dict[str, Any]:
    try:
        return scenario.changed(found["overrides"]).closed_form()
    except (DesignError, ScenarioError):
        return {}


def _search_summary(goal: Goal, overrides: dict[str, Any], runner: Runner) -> dict[str, Any]:
    return {
        "objective": goal.figure,
        "maximized": goal.is_maximum,
        "limits": [str(limit) for limit in goal.limits],
        "overrides": overrides,
        "resumed_cases": runner.resumed,
    }


def _study(
    summary: dict[str, Any], dataset: xr.Dataset, winner: Scenario, before: Scenario, histories: list[list[float]]
) -> Study:
    return Study(
        "optimize",
        summary,
        dataset,
        winner,
        optimize_report.answer(summary, before.built.product),
        optimize_report.table(summary, before),
        partial(optimize_report.plots, summary, dataset, histories),
    )
