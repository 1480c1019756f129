"""The best design, by the closed form or on weather."""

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
#: Multiples of this share spread evenly, and never repeat.
_GOLDEN = 0.618034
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
    """Its scenario is the winner."""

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
    """Search as the scenario's `[optimize]` table says. The study's `scenario` is the winner."""
    space = space_of(scenario, simulate)
    goal = _goal_of(scenario, simulate)
    of_a_search = ["creep_over_life", HEIGHT_HELD] if holds_a_height(scenario) else ["creep_over_life"]
    goal.check([*figure_names(scenario), *of_a_search] if simulate else scenario.closed_form())
    for key, each in space.ranges.items():
        for end in (each.low, each.high) if "." in key else ():
            scenario.check_value(key, end)
    if simulate:
        return _on_weather(space, goal, weather, compute)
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
    reefing = [] if "control.vs_m_s" not in overrides else ["reefing" if overrides["control.vs_m_s"] else "no reefing"]
    return ", ".join([overrides[key] for key in overrides if isinstance(overrides[key], str)] + reefing) or "all"


def _goal_of(scenario: Scenario, simulate: bool) -> Goal:
    table = scenario.optimize
    rig = scenario.built.rig
    if table.minimize and table.maximize:
        raise ScenarioError("a search has one objective. Give optimize.minimize or optimize.maximize, not both.")
    limits = []
    figure = cost_key(scenario.built.product) if simulate or scenario.is_practical else "payback_years"
    if table.least_water_m3_per_day and not scenario.kind.collects_water:
        raise ScenarioError("this plant collects no water, so take away optimize.least_water_m3_per_day.")
    if table.least_water_m3_per_day:
        limits.append(Limit("water_m3_per_h", True, table.least_water_m3_per_day / 24))
        figure = "levelised_usd_per_year" if simulate or scenario.is_practical else "total_cost_usd"
    if simulate and holds_a_height(scenario):
        limits.append(Limit(HEIGHT_HELD, True, _LEAST_HEIGHT_HELD))
    if simulate and not scenario.is_practical:  # That pays for its breaks and its creep.
        limits.append(Limit("lowest_safety_factor", True, scenario.operations.overload_safety_factor))
        limits.append(Limit("creep_over_life", False, 1))
    elif not simulate and rig.tether_length_m and "head_m" in scenario.closed_form():
        limits.append(Limit("head_m", True, scenario.control.height_m))
        if not rig.gas_volume_m3:
            limits.append(Limit("head_at_vr_m", True, scenario.control.height_m - _KITE_SLACK_M))
    by_kind = {limit[:2]: limit for limit in (*limits, *map(parse_limit, table.require))}
    return Goal(table.maximize or table.minimize or figure, bool(table.maximize), tuple(by_kind.values()))


def _on_weather(space: Space, goal: Goal, weather: xr.Dataset | None, compute: Compute | None) -> Search:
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
    _refuse_if_missed(replace(goal, limits=tuple(x for x in goal.limits if x.figure in vital)), scores["search"])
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
    is_held_out = np.arange(count) // max(min(per_block, count // 3), 1) % 3 == 2
    return record.isel(time=~is_held_out), record.isel(time=is_held_out)


def _stretches(record: xr.Dataset) -> xr.Dataset:
    """As many from each calendar month, and from different years."""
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
        steps = {
            key: min(1.02 + float(limit.shortfall(found)), 1.1 if limit.figure == "creep_over_life" else 1.5)
            for limit in goal.missed(found)
            if (key := cures.get(limit.figure)) in space.ranges and key and overrides[key] < space.ranges[key].high
        }
        changes = {key: min(overrides[key] * step, space.ranges[key].high) for key, step in steps.items()}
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
    try:
        return scenario.changed(found["overrides"]).closed_form()
    except (DesignError, ScenarioError):
        return {}
