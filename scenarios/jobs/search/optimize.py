"""Finds the best design for an objective and constraints, on the closed form or by simulation."""

from dataclasses import dataclass, replace

import numpy as np
import xarray as xr

from airhes_model import DesignError
from sim.months import Months, month_of
from weather.timeline import usual_step_s

from ...compute.runner import Compute, Runner
from ...definition.keys import Data
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..cases import cost_key, figure_names, seeds_of
from ..months import months_of
from ..outcome import Numbers, Outcome, labelled
from .evolution import HEIGHT_HELD, holds_a_height, on_closed_form, on_weather, rounded, try_design
from .goal import Goal, Limit, parse_limit
from .space import Range, Space, space_of

#: Simulated years for sizing the winner's tether, and for its score.
SIZING_YEARS = 30
UNSEEN_YEARS = 20
_SEARCH_SAMPLES = 8760
#: A long record is searched in stretches from all through it, so that no one year or season rules the search.
_STRETCHES = 24
#: The golden ratio, whose multiples spread the stretches evenly through the record.
_GOLDEN = 0.618034
#: A record is split into blocks of this length, of which every third is held out.
_BLOCK_DAYS = 10
#: Other weather has stronger storms, so the safety factor must be this much more than the overload's: in the search's
#: short weather, and in the long weather for which the tether is sized.
_SEARCH_MARGIN = 1.3
_SIZING_MARGIN = 1.15
#: A kite must hold this much less than its working height at Vr.
_KITE_SLACK_M = 100
#: A plant must fly this share of its working height, on average; and in the search, the larger share.
_LEAST_HEIGHT_HELD = 0.9
_SEARCHED_HEIGHT_HELD = 0.93
#: The keys with which a search can make a plant hold its height.
_LIFTING = {"control.height_m", "plant.tether_length_m", "plant.balloon_factor", "plant.balloon_volume_m3"}


@dataclass(frozen=True, kw_only=True)
class Search(Outcome):
    """The outcome of `optimize`. Its `scenario` is the winner."""

    VARIES = ("plant.*", "control.*")

    start: Scenario
    goal: Goal
    ranges: dict[str, Range]
    overrides: Data
    #: The winner's score after each generation.
    history: list[float]
    #: On weather: the winner's figures in the `search` and on `unseen` weather, and those of the start (`before`).
    scores: dict[str, Numbers] | None = None
    #: Whether the weather is one record that was split, and the samples searched if those are only stretches of it.
    is_split: bool = False
    sampled: int | None = None
    #: The calendar months of that record.
    months: Months | None = None


def optimize(
    scenario: Scenario, weather: xr.Dataset | None = None, *, simulate: bool = False, compute: Compute | None = None
) -> Search:
    """Find the best design, as ``airhes optimize`` does.

    The scenario's ``[optimize]`` table gives the objective, the constraints, and the keys that are fixed or bounded.
    The search is by differential evolution.

    Parameters
    ----------
    scenario : Scenario
        The design to start from, and its site.
    weather : xarray.Dataset, optional
        Weather to use in place of the scenario's own. Used only with `simulate`.
    simulate : bool, default False
        Judge each design by a run of about a year, and not by the closed form. The winner's tether is then sized on
        longer weather, and it is scored on weather that the search did not see.
    compute : Compute, optional
        Workers, checkpoint and progress.

    Returns
    -------
    Study
        Its ``scenario`` is the winner, ready to run.

    Raises
    ------
    ScenarioError
        If no design within the bounds can be built, or the best one misses a constraint.
    """
    space = space_of(scenario, simulate)
    goal = _goal_of(scenario, simulate)
    goal.check(_simulated_figures(scenario) if simulate else scenario.closed_form())
    for key, bounds in space.ranges.items():
        if "." in key:  # The other variables are no scenario keys.
            scenario.check_value(key, bounds.low)
            scenario.check_value(key, bounds.high)
    if simulate:
        return _on_weather(space, goal, weather, compute)
    return _on_closed_form(space, goal, compute)


def _simulated_figures(scenario: Scenario) -> list[str]:
    """The figures that a goal may name in a search by simulation."""
    names = [*figure_names(scenario), "creep_over_life"]
    if holds_a_height(scenario):
        names.append(HEIGHT_HELD)
    return names


def _on_closed_form(space: Space, goal: Goal, compute: Compute | None) -> Search:
    """Search on the closed form. The dataset has the best design of each family."""
    scenario = space.scenario
    with Runner(compute) as runner:
        found = on_closed_form(space, goal, runner)
    try:
        winner = _named(scenario, found[0]["overrides"])
        design = winner.closed_form()
    except DesignError as error:
        raise ScenarioError(f"no design within the bounds can be built: {error}") from None
    _refuse_if_missed(goal, design)
    rows = [
        {name: value for name, value in each["overrides"].items() if isinstance(value, float)}
        | _design_of(scenario, each)
        for each in found
    ]
    return Search(
        scenario=winner,
        dataset=labelled(rows, {"family": [_family_name(each["overrides"]) for each in found]}),
        weather=None,
        resumed=runner.resumed,
        start=scenario,
        goal=goal,
        ranges=space.ranges,
        overrides=found[0]["overrides"],
        history=found[0]["history"],
    )


def _family_name(overrides: Data) -> str:
    """A design's discrete choices, in words."""
    words = [value for value in overrides.values() if isinstance(value, str)]
    if "control.vs_m_s" in overrides:
        words.append("reefing" if overrides["control.vs_m_s"] else "no reefing")
    return ", ".join(words) or "all"


def _goal_of(scenario: Scenario, simulate: bool) -> Goal:
    """The user's objective and limits, with defaults that keep the plant aloft and its tether whole."""
    table = scenario.optimize
    rig = scenario.built.rig
    if table.minimize and table.maximize:
        raise ScenarioError("a search has one objective. Give optimize.minimize or optimize.maximize, not both.")
    limits = []
    figure = cost_key(scenario.built.product) if simulate or scenario.kind.has_real_parts else "payback_years"
    if table.least_water_m3_per_day and not scenario.kind.collects_water:
        raise ScenarioError("this plant collects no water, so take away optimize.least_water_m3_per_day.")
    if table.least_water_m3_per_day:
        limits.append(Limit("water_m3_per_h", True, table.least_water_m3_per_day / 24))
        figure = "levelised_usd_per_year" if simulate or scenario.kind.has_real_parts else "total_cost_usd"
    if simulate and holds_a_height(scenario):
        limits.append(Limit(HEIGHT_HELD, True, _LEAST_HEIGHT_HELD))
    if simulate and not scenario.kind.has_real_parts:  # Practical hardware has its breaks and creep in its costs.
        limits.append(Limit("lowest_safety_factor", True, scenario.operations.overload_safety_factor))
        limits.append(Limit("creep_over_life", False, 1))
    elif not simulate and rig.tether_length_m and "head_m" in scenario.closed_form():
        limits.append(Limit("head_m", True, scenario.control.height_m))
        if not rig.gas_volume_m3:
            limits.append(Limit("head_at_vr_m", True, scenario.control.height_m - _KITE_SLACK_M))
    limits += map(parse_limit, table.require)
    by_kind = {(limit.figure, limit.is_least): limit for limit in limits}  # The user's replace the defaults.
    return Goal(table.maximize or table.minimize or figure, bool(table.maximize), tuple(by_kind.values()))


def _on_weather(space: Space, goal: Goal, weather: xr.Dataset | None, compute: Compute | None) -> Search:
    """Search by simulation, size the winner on longer weather, and score it on unseen weather."""
    scenario = space.scenario
    is_split = weather is not None or space.scenario.weather.has_record
    record = scenario.usable(weather) if is_split else None
    sizing, unseen = _simulated(scenario) if record is None else _split(record)
    searched = sizing if sizing.sizes["time"] <= _SEARCH_SAMPLES else _stretches(sizing)
    with Runner(compute, searched) as runner:
        found = on_weather(space, _with_margin(goal, _SEARCH_MARGIN), runner, scenario.optimize.generations, (0, 0.97))
    overrides = _sized(space, goal, found["overrides"], sizing)
    scores = {
        "search": try_design(searched, scenario, overrides),
        "unseen": try_design(unseen, scenario, overrides),
        "before": try_design(unseen, scenario, {}),
    }
    vital = ["lowest_safety_factor", HEIGHT_HELD] if _LIFTING & space.ranges.keys() else ["lowest_safety_factor"]
    vital_limits = tuple(limit for limit in goal.limits if limit.figure in vital)
    _refuse_if_missed(replace(goal, limits=vital_limits), scores["search"])
    if not is_split:
        overrides["weather.reference_height_m"] = scenario.weather.reference_height_m  # The cloud stays where it is.
    winner = _named(scenario, overrides)
    return Search(
        scenario=winner,
        dataset=labelled([*scores.values()], {"case": ["winner, in the search", "winner, unseen", "before, unseen"]}),
        weather=None if unseen.attrs.get("simulated") else unseen,
        resumed=runner.resumed,
        start=scenario,
        goal=goal,
        ranges=space.ranges,
        overrides=overrides,
        history=found["history"],
        scores=scores,
        is_split=is_split,
        sampled=None if searched is sizing else searched.sizes["time"],
        months=None if record is None else months_of(winner, record),
    )


def _simulated(scenario: Scenario) -> tuple[xr.Dataset, xr.Dataset]:
    """Weather to size the tether on, and other weather to score on."""
    unseen = scenario.changed({"weather.years": UNSEEN_YEARS} | seeds_of(scenario, 0))
    return scenario.changed({"weather.years": SIZING_YEARS}).load_weather(), unseen.load_weather()


def _split(record: xr.Dataset) -> tuple[xr.Dataset, xr.Dataset]:
    """Every third block is held out, so that both parts have all seasons."""
    count = record.sizes["time"]
    if count < 30:
        raise ScenarioError("the weather is too short to search on one part and score on another. Give more.")
    per_block = round(_BLOCK_DAYS * 86400 / usual_step_s(record["time"].values))
    per_block = max(min(per_block, count // 3), 1)
    is_held_out = np.arange(count) // per_block % 3 == 2
    return record.isel(time=~is_held_out), record.isel(time=is_held_out)


def _stretches(record: xr.Dataset) -> xr.Dataset:
    """About a year of samples from a long record: equal stretches of each calendar month, from different years."""
    months = month_of(record["time"].values)
    held = np.unique(months)
    parts = [
        part for month in held for part in np.array_split(np.flatnonzero(months == month), _STRETCHES // len(held))
    ]
    length = _SEARCH_SAMPLES // len(parts)
    stretches = []
    for number, part in enumerate(parts):
        start = int(number * _GOLDEN % 1 * max(len(part) - length, 0))
        stretches.append(part[start : start + length])
    rows = np.sort(np.concatenate(stretches))
    return record.isel(time=rows).map(lambda each: each.copy(data=np.asfortranarray(each.values)), keep_attrs=True)


def _with_margin(goal: Goal, margin: float) -> Goal:
    """The goal with stricter limits on the safety factor and the height held."""

    def tightened(limit: Limit) -> Limit:
        if limit == Limit(HEIGHT_HELD, True, _LEAST_HEIGHT_HELD):
            return limit._replace(value=_SEARCHED_HEIGHT_HELD)
        return limit._replace(value=limit.value * margin) if limit.figure == "lowest_safety_factor" else limit

    return replace(goal, limits=tuple(map(tightened, goal.limits)))


def _sized(space: Space, goal: Goal, overrides: Data, record: xr.Dataset) -> Data:
    """Fit the tether's strength, the collector's area and the height to longer weather, and state the sizes."""
    scenario = space.scenario
    goal = _with_margin(goal, _SIZING_MARGIN)
    strength = next(
        (key for key in ("constants.tension_safety_factor", "plant.tether_strength_n") if key in space.ranges), None
    )
    cures = {"lowest_safety_factor": strength, "creep_over_life": strength, "water_m3_per_h": "plant.area_m2"}
    for _ in range(10):
        found = try_design(record, scenario, overrides)
        changes = {}
        for limit in goal.missed(found):
            key = cures.get(limit.figure)
            if key and key in space.ranges and overrides[key] < space.ranges[key].high:
                largest_step = 1.1 if limit.figure == "creep_over_life" else 1.5
                step = min(1.02 + float(limit.shortfall(found)), largest_step)
                changes[key] = min(overrides[key] * step, space.ranges[key].high)
        changes |= _lowered(space, goal, overrides, found)
        if not changes:
            break
        overrides = overrides | rounded(changes)
    design = scenario.changed(overrides).closed_form()
    sizes = {
        f"plant.{name}": design[name]
        for name in ("balloon_volume_m3", "tether_strength_n")
        if f"plant.{name}" in space.constant
    }
    factor = "constants.tension_safety_factor"
    if factor in overrides and "plant.tether_strength_n" in sizes:
        sizes[factor] = scenario.value(factor)
    return rounded(overrides | sizes)


def _lowered(space: Space, goal: Goal, overrides: Data, found: Numbers) -> Data:
    """A plant that sinks is sent to the height that it really flies, if that may change."""
    key = "control.height_m"
    sinks = any(limit.figure == HEIGHT_HELD for limit in goal.missed(found))
    if not sinks or key not in space.ranges or overrides[key] <= space.ranges[key].low:
        return {}
    return {key: max(overrides[key] * found[HEIGHT_HELD], space.ranges[key].low)}


def _refuse_if_missed(goal: Goal, found: Data) -> None:
    missed = goal.missed(found)
    if missed:
        nearest = found[missed[0].figure]
        raise ScenarioError(
            f"no design was found with {missed[0]}; the best has {nearest or np.inf:.4g}. "
            "Ease the limit, or free more keys."
        )


def _named(scenario: Scenario, overrides: Data) -> Scenario:
    return scenario.changed(
        overrides | {"name": f"{scenario.name}-best", "description": f"Found by a search from {scenario.name}"}
    )


def _design_of(scenario: Scenario, found: Data) -> Data:
    """The closed form's figures for a family's best design; none if it cannot be built."""
    try:
        return scenario.changed(found["overrides"]).closed_form()
    except (DesignError, ScenarioError):
        return {}
