"""The cheapest design that serves the demand: a pattern search from several starts, of which the best go on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import ceil, exp, inf, log

import numpy as np

from airhes_model.basics import Floats

from ...compute.runner import Runner
from ...definition.scenario import Scenario
from ..outcome import Numbers
from .layouts import FLYING, LAYOUTS, Axis, Layout, Point, demand_of, held, with_area
from .site import Site
from .trials import try_point

#: A plant may fly this share under its working height. Each tenth more counts as costing e times as much.
_SAG = 0.03
_SINKING_PENALTY = 10.0
_GROWTH = 1.3
#: For each stage: the starts that go on, and their rounds.
_STAGES = {"airhes": ((3, 2), (2, 2), (1, 7)), "ground-net": ((1, 6),)}
_HEIGHTS = 4


@dataclass(frozen=True)
class Candidate:
    point: Point
    steps: dict[str, float]
    #: The yearly cost of the plant grows as its water to this power.
    elasticity: float
    score: float = inf

    def yearly_usd(self, found: Numbers | None, more: Floats = 1.0) -> Floats:
        """Of a design that was tried, at the area that it should have, or so many times more."""
        return found["plant_usd"] * (more * found["scale"]) ** self.elasticity + found["tank_usd"] if found else inf

    def score_of(self, found: Numbers | None) -> float:
        return log(self.yearly_usd(found)) + _SINKING_PENALTY * max(found["sinking"] - _SAG, 0) if found else inf


class Search:
    def __init__(self, scenario: Scenario, option: str, site: Site, runner: Runner, span: tuple[float, float]) -> None:
        self.scenario = scenario
        self.option = option
        self.site = site
        self.runner = runner
        layout = LAYOUTS[option]
        self.held = held(scenario) if layout is FLYING else {}
        if layout is FLYING and site.has_one_height:
            self.held = {"control.height_m": max(site.flying_yields), "control.policy": "threshold"} | self.held
        self.axes = {name: axis for name, axis in layout.axes.items() if name not in self.held}
        if "control.height_m" in self.axes:
            self.axes["control.height_m"] = self.axes["control.height_m"]._replace(high=max(site.flying_yields))
        self.choices = {name: values for name, values in layout.choices.items() if name not in self.held}
        effort = scenario.plan.effort
        self.stages = [(kept * ceil(effort / 2), ceil(rounds * min(effort, 2))) for kept, rounds in _STAGES[option]]
        self._shares = iter(np.linspace(*span, 2 + 2 * sum(rounds for _, rounds in self.stages) + 1))
        self._share = next(self._shares)
        #: Why a design failed, for when all do.
        self.error = ""

    def best(self, heights_m: list[float]) -> Candidate | None:
        """None if no design serves the demand."""
        candidates = [*self._starts(heights_m)]
        for _ in range(2):
            found = self._try([each.point for each in candidates])
            candidates = [self._moved(each, each.point, result) for each, result in zip(candidates, found, strict=True)]
        for kept, rounds in self.stages:
            candidates = _varied([each for each in candidates if each.score < inf])[:kept]
            for number in range(rounds):
                candidates = self._round(candidates, with_choices=number % 3 == 0)
        return min(candidates, key=lambda each: each.score, default=None)

    def _starts(self, heights_m: list[float]) -> Iterator[Candidate]:
        scenario = self.scenario
        layout = LAYOUTS[self.option]
        rng = np.random.default_rng([scenario.plan.seed, 400])
        policies = self.choices.get("control.policy", ("threshold",))
        for number in range(ceil(scenario.plan.effort)):
            for height_m, policy, surplus in ((h, p, s) for h in heights_m for p in policies for s in (1.2, 2.5)):
                point = first_point(scenario, layout, height_m, self.site.yield_at(height_m), surplus)
                point |= {"control.policy": policy} if layout is FLYING else {}
                for name, axis in self.axes.items():  # The first starts are near the usual design, and others far.
                    point[name] = _stepped(point[name], axis, rng.normal() * axis.step * (2 if number else 0.1))
                point |= {name: str(rng.choice(values)) for name, values in self.choices.items() if number % 2}
                steps = {name: axis.step for name, axis in self.axes.items()}
                yield Candidate(point | self.held, steps, 0.6 if layout is FLYING else 1.0)

    def _round(self, candidates: list[Candidate], with_choices: bool) -> list[Candidate]:
        """Try a step each way along each axis, and then all the good ones together."""
        polls = [self._polls(each, with_choices) for each in candidates]
        results = iter(self._try([point for each in polls for point in each]))
        guided = []
        leaps = []
        for candidate, points in zip(candidates, polls, strict=True):
            found = [next(results) for _ in points]
            candidate = _with_elasticity(candidate, found[0], found[1])
            scores = [candidate.score_of(each) for each in found]
            steps, moves = self._moves(candidate, scores)
            best = min([0, *range(2, len(points))], key=scores.__getitem__)
            guided.append(self._moved(replace(candidate, steps=steps), points[best], found[best]))
            start = candidate.point | {name: points[best][name] for name in self.choices}
            leaps.append(
                [
                    start | {name: _stepped(start[name], self.axes[name], share * move) for name, move in moves.items()}
                    for share in (0.35, 0.7, 1.0, 1.6)
                ]
            )
        results = iter(self._try([point for each in leaps for point in each]))
        return [
            min(
                [candidate, *(self._moved(candidate, point, next(results)) for point in points)],
                key=lambda each: each.score,
            )
            for candidate, points in zip(guided, leaps, strict=True)
        ]

    def _polls(self, candidate: Candidate, with_choices: bool) -> list[Point]:
        """The point, a larger plant, a step down and up each axis, and the other choices."""
        point = candidate.point
        points = [point, point | {"total_m2": _GROWTH * point["total_m2"]}]
        for name, axis in self.axes.items():
            points += [point | {name: _stepped(point[name], axis, way * candidate.steps[name])} for way in (-1, 1)]
        others = ((name, value) for name, values in self.choices.items() for value in values if value != point[name])
        return points + [point | {name: value} for name, value in others if with_choices and name != "control.policy"]

    def _moves(self, candidate: Candidate, scores: list[float]) -> tuple[dict[str, float], dict[str, float]]:
        """The next steps; and for each axis, the move to the least of the parabola through its three scores."""
        steps = {}
        moves = {}
        here = scores[0]
        for (name, step), down, up in zip(candidate.steps.items(), scores[2::2], scores[3::2], strict=False):
            bend = down + up - 2 * here
            gains = min(down, up) < here - 1e-4
            if np.isfinite(bend) and bend > 1e-9:
                moves[name] = step * float(np.clip((down - up) / (2 * bend), -1.5, 1.5))
            else:
                moves[name] = step * gains * (1 if up < down else -1)
            first = self.axes[name].step
            steps[name] = min(1.2 * step, 2 * first) if gains else max(0.6 * step, first / 6)
        return steps, moves

    def _moved(self, candidate: Candidate, point: Point, found: Numbers | None) -> Candidate:
        """At a point that was tried, with the area that it should have."""
        if found:
            point = with_area(self.scenario, point, point["total_m2"] * float(np.clip(found["scale"], 0.1, 10)))
        return replace(candidate, point=point, score=candidate.score_of(found))

    def _try(self, points: list[Point]) -> list[Numbers | None]:
        span = self._share, next(self._shares)
        self._share, attempts = (
            span[1],
            self.runner.run(try_point, [(self.scenario, self.option, p) for p in points], span),
        )
        self.error = self.error or next((each.error for each in attempts if each.error), "")
        return [each.result for each in attempts]


def first_point(scenario: Scenario, layout: Layout, height_m: float, yield_l_m2_day: float, surplus: float) -> Point:
    point: Point = {name: axis.start for name, axis in layout.axes.items()}
    point |= {name: values[0] for name, values in layout.choices.items()}
    point |= {"control.height_m": height_m, "surplus": surplus}
    return with_area(scenario, point, 1000 * surplus * demand_of(scenario) / max(yield_l_m2_day, 1e-3))


def promising_heights(site: Site) -> list[float]:
    """The best heights, a quarter or more apart. Height itself costs hose and lift."""
    worth = {height: water / (1 + height / 2000) for height, water in site.flying_yields.items()}
    chosen: list[float] = []
    for height in sorted(worth, key=lambda each: -worth[each]):
        if worth[height] and all(abs(log(height / other)) > log(1.25) for other in chosen):
            chosen.append(height)
    return chosen[:_HEIGHTS]


def _varied(candidates: list[Candidate]) -> list[Candidate]:
    """Best first, but the best of each policy before any second best."""
    candidates = sorted(candidates, key=lambda each: each.score)
    policies = [each.point.get("control.policy") for each in candidates]
    return [candidates[at] for at in sorted(range(len(candidates)), key=lambda at: policies[at] in policies[:at])]


def _with_elasticity(candidate: Candidate, here: Numbers | None, larger: Numbers | None) -> Candidate:
    if not here or not larger or (gain := log(here["scale"] / larger["scale"])) < 0.1:
        return candidate
    return replace(candidate, elasticity=float(np.clip(log(larger["plant_usd"] / here["plant_usd"]) / gain, 0.05, 1.2)))


def _stepped(value: float, axis: Axis, step: float) -> float:
    return float(f"{min(max(value * exp(step), axis.low), axis.high):.4g}")
