"""Differential evolution on the closed form and on simulated weather."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy
import xarray as xr

from airhes_model import DesignError, closed_form
from airhes_model.money import single_life_outlay
from weather.dataset import Array

from ...compute.runner import Runner, failures
from ...definition.keys import Data
from ...definition.scenario import Scenario
from ...errors import ScenarioError
from ..cases import creep_over_life, figures
from ..outcome import Numbers
from .goal import WORST, Goal
from .space import Space, space_of

#: The search reaches a little past each bound and is clipped to it, so that a best value at a bound is met exactly.
_OVERREACH = 0.05
#: For each round on the closed form: how many families go on, the designs in a generation, and the generations.
_ROUNDS = ((None, 48, 60), (5, 64, 300))
#: Practical hardware is sized one design at a time, and its cost is smooth, so it settles in far fewer.
_PRACTICAL_ROUNDS = ((None, 28, 15), (2, 28, 60))
_POPULATION = 48
#: The figure for the mean height at work over the working height.
HEIGHT_HELD = "share_of_height_held"
#: The figures that have a floor before any run, by their names in an outlay.
_FLOORED = {"total_cost_usd": "capital_usd", "levelised_usd_per_year": "levelised_usd"}
_SPEC_PARTS = {"plant": "plant", "control": "control", "design": "basis", "constants": "constants", "prices": "prices"}


def evolve(
    scores: Callable[[Array, Array], Array], size: int, population: int, generations: int, seed: int | list[int]
) -> tuple[Array, list[float]]:
    """The best point of the unit cube, and the best score after each generation.

    `scores` takes points on (axis, point), and the score that each must beat to be kept.
    """
    rng = np.random.default_rng(seed)
    history = list[float]()
    to_beat = np.full(population, WORST)

    def note(intermediate_result: "scipy.optimize.OptimizeResult") -> None:
        history.append(float(intermediate_result.fun))
        to_beat[:] = intermediate_result.population_energies

    strata = rng.random((population, size)).argsort(axis=0)  # A Latin hypercube.
    start = (strata + rng.random(strata.shape)) / population * (1 + 2 * _OVERREACH) - _OVERREACH
    found = scipy.optimize.differential_evolution(
        lambda points: scores(points, to_beat),
        [(-_OVERREACH, 1 + _OVERREACH)] * size,
        strategy="randtobest1bin",
        maxiter=generations,
        init=start,
        mutation=(0.5, 1.0),
        recombination=0.9,
        tol=0,
        atol=1e-6,
        rng=rng,
        polish=False,
        vectorized=True,
        updating="deferred",
        callback=note,
    )
    return found.x, history


def rounded(overrides: Data) -> Data:
    return {
        key: float(f"{value:.6g}") if isinstance(value, float | np.ndarray) else value
        for key, value in overrides.items()
    }


def on_closed_form(space: Space, goal: Goal, runner: Runner) -> list[Data]:
    """The best design of each family, best first.

    Collector and control split the space into families with optima of their own. All get a short search, and the
    best of them a long one.
    """
    families = list(space.families())
    best = dict[int, Data]()
    rounds = _PRACTICAL_ROUNDS if space.scenario.is_practical else _ROUNDS
    for number, (kept, population, generations) in enumerate(rounds):
        chosen = sorted(best, key=lambda index: best[index]["score"])[:kept] or list(range(len(families)))
        cases = [(space.scenario, goal, index, population, generations) for index in chosen]
        outcomes = runner.run(_search_family, cases, (number / len(rounds), (number + 1) / len(rounds)))
        failures([str(families[index]) for index in chosen], outcomes)
        for index, (found, _) in zip(chosen, outcomes, strict=True):
            if found and found["score"] < best.get(index, {"score": np.inf})["score"]:
                best[index] = found
    return sorted(best.values(), key=lambda found: found["score"])


def _search_family(_: None, scenario: Scenario, goal: Goal, index: int, population: int, generations: int) -> Data:
    space = space_of(scenario, simulated=False)
    family = list(space.families())[index]

    def scores(points: Array, _to_beat: Array) -> Array:
        spec = scenario.built.spec
        tables = dict[str, Data]()
        for key, value in space.overrides(family, points).items():
            table, _, name = key.partition(".")
            if table in _SPEC_PARTS:
                tables.setdefault(_SPEC_PARTS[table], {})[name] = value
        spec = replace(spec, **{part: replace(getattr(spec, part), **values) for part, values in tables.items()})
        design = vars(closed_form(spec))
        floats = (design["head_m"] > 0) | (spec.plant.tether_length_m == 0)
        return np.where(floats & (design["water_m3_per_h"] > 0), goal.score(design), WORST) * np.ones(points.shape[1])

    def score_alone(point: Array) -> float:
        try:
            return float(goal.score(scenario.changed(rounded(space.overrides(family, point))).closed_form()))
        except (DesignError, ScenarioError):
            return WORST

    size = len(space.ranges)
    seed = [scenario.optimize.seed, index, generations]
    if scenario.kind.is_vectorised:
        point, history = evolve(scores, size, population, generations, seed)
    else:
        population = max(population, 4 * size) if scenario.is_practical else 8 * size
        point, history = evolve(
            lambda points, _: np.array([*map(score_alone, points.T)]), size, population, generations, seed
        )
    return {"overrides": rounded(space.overrides(family, point)), "score": history[-1], "history": history}


def on_weather(space: Space, goal: Goal, runner: Runner, generations: int, span: tuple[float, float]) -> Data:
    """The best design on the runner's weather. Each choice is one more axis."""
    families = list(space.families())
    done = 0

    def design_at(point: Array) -> Data:
        shares = np.clip(point[len(space.ranges) :], 0, 1 - 1e-9)
        wanted = {
            key: each[int(share * len(each))] for (key, each), share in zip(space.choices.items(), shares, strict=True)
        }
        family = max(families, key=lambda family: sum(family[key] == value for key, value in wanted.items()))
        return rounded(space.overrides(family, point[: len(space.ranges)]))

    def scores(points: Array, to_beat: Array) -> Array:
        nonlocal done
        part = np.interp([done, done + 1], [0, generations + 1], span)
        cases: list[tuple] = [(space.scenario, design_at(point)) for point in points.T]
        if goal.figure in _FLOORED and not goal.is_maximum and not space.scenario.is_practical:
            cases = [(*case, goal, score) for case, score in zip(cases, to_beat.tolist(), strict=True)]
        outcomes = runner.run(try_design, cases, (part[0], part[1]))
        if not done:
            failures(["of the search"] * len(outcomes), outcomes)
        done += 1
        return np.array([goal.score(result) if result else WORST for result, _ in outcomes])

    size = len(space.ranges) + len(space.choices)
    point, history = evolve(scores, size, min(_POPULATION, 8 * size), generations, space.scenario.optimize.seed)
    if history[-1] >= WORST:
        raise ScenarioError(
            f"no design that was tried has a {goal.figure}. Check that the plant can yield in this weather."
        )
    return {"overrides": design_at(point), "score": history[-1], "history": history}


def try_design(
    record: xr.Dataset | None, scenario: Scenario, overrides: Data, goal: Goal | None = None, to_beat: float = WORST
) -> Numbers:
    """Under a goal of cost, a design that loses even with no gas or power to pay for is not run, and has no figures."""
    changed = scenario.changed(overrides)
    if goal:
        least = single_life_outlay(changed.built.design.total_cost_usd, changed.prices, changed.finance, 0.0, 0.0)
        if replace(goal, limits=()).score({goal.figure: getattr(least, _FLOORED[goal.figure])}) > to_beat:
            return {}
    result = changed.simulate(record)
    found = figures(changed, result) | {"creep_over_life": creep_over_life(changed, result.figures)}
    if holds_a_height(changed):
        found[HEIGHT_HELD] = (result.figures.mean_height_m or 0.0) / changed.working_height_m
    return found


def holds_a_height(scenario: Scenario) -> bool:
    """Whether the plant flies, and is sent to one height. One that follows the cloud chooses its own."""
    return bool(scenario.built.rig.tether_length_m) and scenario.control.policy in ("threshold", "look-ahead")
