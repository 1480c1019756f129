"""Searches the design space by differential evolution, on the closed form or by simulation.

Designs are points of the unit cube, which `Space.overrides` turns into scenario keys. A family is one combination of
the discrete choices, such as the collector and the way of control.
"""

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
from ...definition.policies import AT_ONE_HEIGHT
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
#: The costs that have a lower bound before any run, with their names in an `Outlay`.
_FLOORED = {"total_cost_usd": "capital_usd", "levelised_usd_per_year": "levelised_usd"}
_SPEC_PARTS = {"plant": "plant", "control": "control", "design": "basis", "constants": "constants", "prices": "prices"}


def evolve(
    scores: Callable[[Array, Array], Array], size: int, population: int, generations: int, seed: int | list[int]
) -> tuple[Array, list[float]]:
    """Minimise over the unit cube with `size` axes. Returns the best point, and the best score after each generation.

    `scores` takes a generation's points on (axis, point), and the score that each must beat to be kept.
    """
    rng = np.random.default_rng(seed)
    history = list[float]()
    to_beat = np.full(population, WORST)

    def record_generation(intermediate_result: "scipy.optimize.OptimizeResult") -> None:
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
        callback=record_generation,
    )
    return found.x, history


def rounded(overrides: Data) -> Data:
    """Round the numbers among some keys to six significant digits."""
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
    rounds = _PRACTICAL_ROUNDS if space.scenario.kind.has_real_parts else _ROUNDS
    for number, (kept, population, generations) in enumerate(rounds):
        chosen = sorted(best, key=lambda index: best[index]["score"])[:kept] or list(range(len(families)))
        cases = [(space.scenario, goal, index, population, generations) for index in chosen]
        attempts = runner.run(_search_family, cases, (number / len(rounds), (number + 1) / len(rounds)))
        failures([str(families[index]) for index in chosen], attempts)
        for index, (found, _) in zip(chosen, attempts, strict=True):
            if found and found["score"] < best.get(index, {"score": np.inf})["score"]:
                best[index] = found
    return sorted(best.values(), key=lambda found: found["score"])


def _search_family(_: None, scenario: Scenario, goal: Goal, index: int, population: int, generations: int) -> Data:
    """Search one family on the closed form, in a worker."""
    space = space_of(scenario, simulated=False)
    family = list(space.families())[index]

    def scores(points: Array, _to_beat: Array) -> Array:
        """Score a whole generation in one call of the closed form."""
        spec = scenario.built.spec
        tables = dict[str, Data]()
        for key, value in space.overrides(family, points).items():
            table, _, name = key.partition(".")
            if table in _SPEC_PARTS:
                tables.setdefault(_SPEC_PARTS[table], {})[name] = value
        spec = replace(spec, **{part: replace(getattr(spec, part), **values) for part, values in tables.items()})
        design = vars(closed_form(spec))
        stays_up = (design["head_m"] > 0) | (spec.plant.tether_length_m == 0)
        works = stays_up & (design["water_m3_per_h"] > 0)
        return np.where(works, goal.score(design), WORST) * np.ones(points.shape[1])

    def score_alone(point: Array) -> float:
        try:
            return float(goal.score(scenario.changed(rounded(space.overrides(family, point))).closed_form()))
        except (DesignError, ScenarioError):
            return WORST

    def scores_one_by_one(points: Array, _to_beat: Array) -> Array:
        return np.array([score_alone(point) for point in points.T])

    size = len(space.ranges)
    seed = [scenario.optimize.seed, index, generations]
    if scenario.kind.is_vectorised:
        point, history = evolve(scores, size, population, generations, seed)
    else:
        population = max(population, 4 * size) if scenario.kind.has_real_parts else 8 * size
        point, history = evolve(scores_one_by_one, size, population, generations, seed)
    return {"overrides": rounded(space.overrides(family, point)), "score": history[-1], "history": history}


def on_weather(space: Space, goal: Goal, runner: Runner, generations: int, span: tuple[float, float]) -> Data:
    """Search by simulating each design on the runner's weather. Each discrete choice is one more axis."""
    families = list(space.families())
    done = 0

    def design_at(point: Array) -> Data:
        """The keys at a point. If its choices cannot be built together, the nearest family stands in."""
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
        if goal.figure in _FLOORED and not goal.is_maximum and not space.scenario.kind.has_real_parts:
            cases = [(*case, goal, score) for case, score in zip(cases, to_beat.tolist(), strict=True)]
        attempts = runner.run(try_design, cases, (part[0], part[1]))
        if not done:
            failures(["of the search" for _ in attempts], attempts)  # Raises if the whole first generation failed.
        done += 1
        return np.array([goal.score(result) if result else WORST for result, _ in attempts])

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
    """Simulate a design, and return its figures.

    With a `goal` of cost, a design that cannot beat `to_beat` even with free gas and power is not run, and has none.
    """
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
    return bool(scenario.built.rig.tether_length_m) and scenario.control.policy in AT_ONE_HEIGHT
