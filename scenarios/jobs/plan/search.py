"""Searches for the cheapest design that serves the demand.

It is a pattern search from several starting points. Each round polls a step down and up every axis, fits a parabola
along each, and tries moving along all axes at once. After each stage only the best candidates go on. Steps are in the
logarithm of each variable, and the mesh area is adjusted after each trial so as to meet the demand.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import product
from math import ceil, exp, inf, log

import numpy as np

from airhes_model.basics import Floats

from ...compute.runner import Runner
from ...definition.scenario import Scenario
from ..outcome import Numbers
from .hilltop import place_of_nets
from .layouts import FLYING, LAYOUTS, Axis, Layout, Point, demand_of, fixed_choices, with_area
from .site import Site
from .trials import try_point

#: A plant may fly this share under its working height. Each tenth more counts as costing e times as much.
_SAG = 0.03
_SINKING_PENALTY = 10.0
#: The factor on the area with which the economy of scale is measured.
GROWTH = 1.3
#: For each stage: how many candidates go on, and for how many rounds.
_STAGES = {"airhes": ((3, 2), (2, 2), (1, 7)), "ground-net": ((1, 6),)}
#: The search starts at this many heights, and at each with these surpluses.
_HEIGHTS = 4
_FIRST_SURPLUSES = (1.2, 2.5)
#: The multiples of the move along all axes that are tried.
_PATTERN_SHARES = (0.35, 0.7, 1.0, 1.6)


@dataclass(frozen=True)
class Candidate:
    """A design that the search is improving, with its present step along each axis. A lower score is better."""

    point: Point
    steps: dict[str, float]
    #: The yearly cost of the plant grows as its water to this power.
    elasticity: float
    score: float = inf

    def yearly_usd(self, trial: Numbers | None, more: Floats = 1.0) -> Floats:
        """A trial's yearly cost, scaled to the area that meets the demand, or to `more` times that area."""
        if not trial:
            return inf
        return trial["plant_usd"] * (more * trial["scale"]) ** self.elasticity + trial["tank_usd"]

    def score_of(self, trial: Numbers | None) -> float:
        """The logarithm of a trial's cost, with a penalty for not holding its height."""
        if not trial:
            return inf
        return log(self.yearly_usd(trial)) + _SINKING_PENALTY * max(trial["sinking"] - _SAG, 0)


class Search:
    """The search for one option, `airhes` or `ground-net`. `span` is its part of the progress bar."""

    def __init__(self, scenario: Scenario, option: str, site: Site, runner: Runner, span: tuple[float, float]) -> None:
        self.scenario = scenario
        self.option = option
        self.site = site
        self.runner = runner
        layout = LAYOUTS[option]
        hill_m = scenario.alternatives.hill_m or 0.0
        self.fixed = fixed_choices(scenario) if layout is FLYING else place_of_nets(site.record, hill_m)
        if layout is FLYING and site.has_one_height:
            self.fixed = {"control.height_m": max(site.flying_yields), "control.policy": "threshold"} | self.fixed
        self.axes = {name: axis for name, axis in layout.axes.items() if name not in self.fixed}
        if "control.height_m" in self.axes:
            self.axes["control.height_m"] = self.axes["control.height_m"]._replace(high=max(site.flying_yields))
        self.choices = {name: values for name, values in layout.choices.items() if name not in self.fixed}
        effort = scenario.plan.effort
        self.stages = [(kept * ceil(effort / 2), ceil(rounds * min(effort, 2))) for kept, rounds in _STAGES[option]]
        batches = 2 + 2 * sum(rounds for _, rounds in self.stages)
        self._progress_marks = iter(np.linspace(*span, batches + 1))
        self._progress = next(self._progress_marks)
        #: Why a design failed, for when all do.
        self.error = ""

    def best(self, heights_m: list[float]) -> Candidate | None:
        """The cheapest candidate from starts at these heights of flight, or hills. None if none serves the demand."""
        candidates = [*self._starts(heights_m)]
        for _ in range(2):  # Bring each start near the area that meets the demand.
            found = self._try([each.point for each in candidates])
            candidates = [self._moved(each, each.point, result) for each, result in zip(candidates, found, strict=True)]
        for kept, rounds in self.stages:
            candidates = _ranked_by_policy([each for each in candidates if each.score < inf])[:kept]
            for number in range(rounds):
                candidates = self._round(candidates, with_choices=number % 3 == 0)
        return min(candidates, key=lambda each: each.score, default=None)

    def _starts(self, heights_m: list[float]) -> Iterator[Candidate]:
        """The starting candidates. More `plan.effort` adds more widely scattered ones."""
        scenario = self.scenario
        layout = LAYOUTS[self.option]
        rng = np.random.default_rng([scenario.plan.seed, 400])
        policies = self.choices.get("control.policy", ("threshold",))
        yield_at = self.site.yield_at if layout is FLYING else self.site.net_yield
        for number in range(ceil(scenario.plan.effort)):
            for height_m, policy, surplus in product(heights_m, policies, _FIRST_SURPLUSES):
                point = first_point(scenario, layout, height_m, yield_at(height_m), surplus)
                if layout is FLYING:
                    point["control.policy"] = policy
                for name, axis in self.axes.items():  # The first starts are near the usual design, and others far.
                    point[name] = _stepped(point[name], axis, rng.normal() * axis.step * (2 if number else 0.1))
                if number % 2:
                    point |= {name: str(rng.choice(values)) for name, values in self.choices.items()}
                steps = {name: axis.step for name, axis in self.axes.items()}
                yield Candidate(point | self.fixed, steps, 0.6 if layout is FLYING else 1.0)

    def _round(self, candidates: list[Candidate], with_choices: bool) -> list[Candidate]:
        """Poll a step each way along each axis, and then try the moves along all axes together."""
        polls = [self._polls(each, with_choices) for each in candidates]
        polled = []
        patterns = []
        for candidate, points, trials in zip(candidates, polls, self._try_groups(polls), strict=True):
            candidate = with_elasticity(candidate, trials[0], trials[1])
            scores = [candidate.score_of(trial) for trial in trials]
            steps, moves = self._moves(candidate, scores)
            best = min([0, *range(2, len(points))], key=scores.__getitem__)  # Poll 1 only measures the elasticity.
            polled.append(self._moved(replace(candidate, steps=steps), points[best], trials[best]))
            start = candidate.point | {name: points[best][name] for name in self.choices}
            patterns.append([self._along(start, moves, share) for share in _PATTERN_SHARES])

        improved = []
        for candidate, points, trials in zip(polled, patterns, self._try_groups(patterns), strict=True):
            moved = [self._moved(candidate, point, trial) for point, trial in zip(points, trials, strict=True)]
            improved.append(min([candidate, *moved], key=lambda each: each.score))
        return improved

    def _along(self, start: Point, moves: dict[str, float], share: float) -> Point:
        """The point at a share of the moves along all axes."""
        return start | {name: _stepped(start[name], self.axes[name], share * move) for name, move in moves.items()}

    def _polls(self, candidate: Candidate, with_choices: bool) -> list[Point]:
        """The point, a larger plant, a step down and up each axis, and the other choices."""
        point = candidate.point
        points = [point, point | {"total_m2": GROWTH * point["total_m2"]}]
        for name, axis in self.axes.items():
            points += [point | {name: _stepped(point[name], axis, way * candidate.steps[name])} for way in (-1, 1)]
        for name, values in self.choices.items():
            if with_choices and name != "control.policy":  # Each policy has candidates of its own.
                points += [point | {name: value} for value in values if value != point[name]]
        return points

    def _moves(self, candidate: Candidate, scores: list[float]) -> tuple[dict[str, float], dict[str, float]]:
        """The next steps; and for each axis, the move to the least of the parabola through its three scores."""
        steps = {}
        moves = {}
        here = scores[0]
        for (name, step), down, up in zip(candidate.steps.items(), scores[2::2], scores[3::2], strict=False):
            curvature = down + up - 2 * here
            gains = min(down, up) < here - 1e-4
            if np.isfinite(curvature) and curvature > 1e-9:
                moves[name] = step * float(np.clip((down - up) / (2 * curvature), -1.5, 1.5))
            elif gains:
                moves[name] = step if up < down else -step
            else:
                moves[name] = 0.0
            first = self.axes[name].step
            steps[name] = min(1.2 * step, 2 * first) if gains else max(0.6 * step, first / 6)
        return steps, moves

    def _moved(self, candidate: Candidate, point: Point, found: Numbers | None) -> Candidate:
        """The candidate at a point that was tried, with its area adjusted to meet the demand."""
        if found:
            point = with_area(self.scenario, point, point["total_m2"] * float(np.clip(found["scale"], 0.1, 10)))
        return replace(candidate, point=point, score=candidate.score_of(found))

    def _try(self, points: list[Point]) -> list[Numbers | None]:
        """Run a trial of each point, as one batch."""
        start = self._progress
        self._progress = next(self._progress_marks)
        attempts = self.runner.run(*self._cases(points), (start, self._progress))
        self.error = self.error or next((each.error for each in attempts if each.error), "")
        return [each.result for each in attempts]

    def _cases(self, points: list[Point]) -> tuple[Callable, list[tuple]]:
        """The function that runs a trial, and its arguments for each point."""
        return try_point, [(self.scenario, self.option, point) for point in points]

    def _try_groups(self, groups: list[list[Point]]) -> list[list[Numbers | None]]:
        """Run several candidates' points as one batch, and return the trials in the same groups."""
        trials = iter(self._try([point for group in groups for point in group]))
        return [[next(trials) for _ in group] for group in groups]


def first_point(scenario: Scenario, layout: Layout, height_m: float, yield_l_m2_day: float, surplus: float) -> Point:
    """The usual design at a height, with the area that a rough yield suggests."""
    point: Point = {name: axis.start for name, axis in layout.axes.items()}
    point |= {name: values[0] for name, values in layout.choices.items()}
    point |= {"control.height_m": height_m, "surplus": surplus}
    return with_area(scenario, point, 1000 * surplus * demand_of(scenario) / max(yield_l_m2_day, 1e-3))


def promising_heights(site: Site) -> list[float]:
    """The heights with the best yield, at least 25 % apart. Yield is discounted for the cost of height."""
    worth = {height: water / (1 + height / 2000) for height, water in site.flying_yields.items()}
    chosen: list[float] = []
    for height in sorted(worth, key=lambda each: -worth[each]):
        if worth[height] and all(abs(log(height / other)) > log(1.25) for other in chosen):
            chosen.append(height)
    return chosen[:_HEIGHTS]


def _ranked_by_policy(candidates: list[Candidate]) -> list[Candidate]:
    """Best first, but the best of each policy before any second best."""
    candidates = sorted(candidates, key=lambda each: each.score)
    policies = [each.point.get("control.policy") for each in candidates]
    return [candidates[at] for at in sorted(range(len(candidates)), key=lambda at: policies[at] in policies[:at])]


def with_elasticity(candidate: Candidate, here: Numbers | None, larger: Numbers | None) -> Candidate:
    """Measure how the plant's cost grows with its yield, from trials at two sizes."""
    if not here or not larger:
        return candidate
    yield_growth = log(here["scale"] / larger["scale"])
    if yield_growth < 0.1:
        return candidate
    cost_growth = log(larger["plant_usd"] / here["plant_usd"])
    return replace(candidate, elasticity=float(np.clip(cost_growth / yield_growth, 0.05, 1.2)))


def _stepped(value: float, axis: Axis, step: float) -> float:
    """Take a step in a value's logarithm, within the axis's bounds, and round to four digits."""
    return float(f"{min(max(value * exp(step), axis.low), axis.high):.4g}")
