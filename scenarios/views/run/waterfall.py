"""The loss waterfall of a run (`bridge` in the JSON): the steps from the closed form's yield to the simulated one."""

import math
from itertools import pairwise
from typing import NamedTuple

from ...jobs.run.assess import Run
from ..kinds import view_of
from ..page import Table
from ..steps import STEPS, step_label
from ..wording import digits_for, flagged, number, percent, product_of, signed

#: Steps that restate the closed form, and are no effect of weather.
_RESTATEMENTS = ("integration", "as_flown", "daylight", "sunlight")
#: Steps that raise the yield only if the plant is sent too high.
_SINKING = ("tether_sag", "outages")
_BY_CHANCE = "by chance, it moves the plant's outages to times of little yield"
#: The shares of the yield that a step must change: to be listed at all, to have its gain explained, and to be named
#: in the short table.
_LISTED = 0.0005
_EXPLAINED = 0.005
_MAJOR = 0.03
_MOST_MAJOR_STEPS = 4


class Change(NamedTuple):
    """The yield before and after one step."""

    step: str
    before: float
    after: float

    @property
    def size(self) -> float:
        return self.after - self.before

    @property
    def share(self) -> float:
        """Of the yield before the step."""
        if self.before:
            return self.size / self.before
        return math.inf if self.after else 0.0

    @property
    def in_percent(self) -> str:
        return signed(self.share, percent) if self.before else ""


def changes(bridge: dict[str, float]) -> list[Change]:
    """The steps that change the yield."""
    every = [Change(step, before, after) for (_, before), (step, after) in pairwise(bridge.items())]
    return [change for change in every if abs(change.share) >= _LISTED]


def short_table(run: Run) -> Table:
    """The largest steps by name, and the rest as one. The column adds up to the run's yield."""
    first_step, *_, last_step = run.bridge
    start = run.bridge[first_step]
    end = run.bridge[last_step]
    product = product_of(run.product, max(run.bridge.values()))

    largest_figure = product.factor * max(run.bridge.values())

    def shown(rate: float) -> str:
        """A third digit only in the decade of the table's largest figure, so that the column still adds up."""
        figure = rate * product.factor
        is_same_decade = figure >= 10 ** math.floor(math.log10(largest_figure))
        return number(figure, 3 if is_same_decade else 2)

    major = [change for change in changes(run.bridge) if abs(change.share) >= _MAJOR]
    largest = sorted(major, key=lambda change: -abs(change.size))[:_MOST_MAJOR_STEPS]
    rows = [[step_label(first_step), number(start * product.factor), ""]]
    for change in major:
        if change in largest:
            rows.append([f"  {step_label(change.step)}", signed(change.size, shown), change.in_percent])
    remainder = end - start - sum(change.size for change in largest)
    if abs(remainder) > _EXPLAINED * (end or start):
        label = "All other steps" if largest else "Small steps, together"
        rows.append([f"  {label}", signed(remainder, shown), ""])
    rows.append(["This run", number(end * product.factor, digits_for(run.figures.estimate)), ""])
    return Table(["Loss waterfall", flagged(product.heading, run.figures.estimate), "Change"], rows)


def full_table(run: Run) -> Table:
    """The yield after each step that changes it."""
    first_step = next(iter(run.bridge))
    product = product_of(run.product, max(run.bridge.values()))
    rows = [[step_label(first_step), number(run.bridge[first_step] * product.factor), ""]]
    for change in changes(run.bridge):
        rows.append([step_label(change.step), number(change.after * product.factor), change.in_percent])
    return Table(["Loss waterfall (bridge)", flagged(product.heading, run.figures.estimate), "Change"], rows)


def remarks(run: Run) -> list[str]:
    """Why some steps raise the yield, and which steps leave it as it is."""
    notes = [_gain_words(change) for change in _gains(run)]
    listed = {change.step for change in changes(run.bridge)}
    untold = listed.union(view_of(run.scenario).idle_effects)
    unchanged = [step_label(step).lower() for step in list(run.bridge)[1:] if step not in untold]
    if unchanged:
        notes.append(f"No change from: {'; '.join(unchanged)}.")
    return notes


def sinking_warnings(run: Run) -> list[str]:
    """For a plant that gains by sinking below its working height."""
    return [_gain_words(change) for change in _gains(run) if change.step in _SINKING and change.share >= _MAJOR]


def _gains(run: Run) -> list[Change]:
    raised = [change for change in changes(run.bridge) if change.before and change.share > _EXPLAINED]
    return [change for change in raised if change.step not in _RESTATEMENTS]


def _gain_words(change: Change) -> str:
    step = STEPS[change.step]
    return f"“{step.label}” adds {percent(change.share)}: {step.gain or _BY_CHANCE}."
