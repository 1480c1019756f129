"""The part of `airhes compare` that sets each policy against the upper bound."""

import numpy as np

from ..jobs.compare import Comparison, PolicyResult
from .page import Section, Table
from .plots import BLUE, GREEN, GREY, ORANGE, plot
from .wording import amount, listed, number, percent, product_of

#: The parts of the bound, by their names in `Gap`: a heading and a colour.
_PARTS = {
    "share": ("Reached", BLUE),
    "caution": ("Caution", GREY),
    "knowing_profile": ("Knowing the profile", ORANGE),
    "knowing_future": ("Knowing the future", GREEN),
}
#: A policy may pass the bound by this much, through heights between those that the bound tries.
_HIGHEST_SHARE = 1.002


def label(row: PolicyResult) -> str:
    """A policy's name in a table or a plot."""
    return f"{row.entry.name} (bound)" if row.is_bound else row.entry.name


def with_shares(table: Table, outcome: Comparison) -> Table:
    """The table of policies, with each one's share of its bound if there is one."""
    if not any(row.gap for row in outcome.results):
        return table
    shares = [percent(row.gap.share) if row.gap else "" for row in outcome.results]
    rows = [[*cells, share] for cells, share in zip(table.rows, shares, strict=True)]
    meaning = "Each share is of the bound for that policy's own limits"
    if _can_crash(outcome):
        meaning += ", before crashes"
    return Table([*table.header, "Of bound"], rows, f"{table.title}. {meaning}" if table.title else meaning)


def method_notes(outcome: Comparison) -> list[str]:
    if not _policies_with_gaps(outcome):
        return []
    note = "A share of the bound is that of optimal with the policy's own limits, reefing and angle."
    if _can_crash(outcome):
        note += " Both are flown without crashes for it."
    return [note]


def warnings(outcome: Comparison) -> list[str]:
    beyond = [row.entry.name for row in outcome.results if row.gap and row.gap.share > _HIGHEST_SHARE]
    if not beyond:
        return []
    return [
        f"The bound is passed by {listed(beyond)}. It does not foresee outages, waits for the crew or vented gas, "
        "and it holds only for a policy that keeps to Vr, Vd and frost."
    ]


def words(outcome: Comparison) -> str:
    """Sentences on the gap of the baseline, or of the first policy that is no bound."""
    rows = _policies_with_gaps(outcome)
    row = next((each for each in rows if each is outcome.baseline), rows[0] if rows else None)
    if row is None or row.gap is None:
        return ""
    gap = row.gap
    bound = amount(gap.bound, outcome.product)
    if _can_crash(outcome):
        bound += " before crashes"
    return (
        f" The upper bound on any policy with the same limits as {row.entry.name} is {bound}, of which "
        f"{row.entry.name} gets {percent(gap.share)}. "
        f"Knowing the profile is worth {_share(gap.knowing_profile)} of the bound, knowing the future "
        f"{_share(gap.knowing_future)}, and caution costs {_share(gap.caution)}."
    )


def sections(outcome: Comparison) -> list[Section]:
    """Each policy's share of its bound, and the three parts of the rest."""
    gaps = {row.entry.name: row.gap for row in _policies_with_gaps(outcome) if row.gap}
    if not gaps:
        return []
    with plot(1.3 + 0.26 * len(gaps)) as (figure, axes):
        start_pct = np.zeros(len(gaps))
        for name, (heading, colour) in _PARTS.items():
            part_pct = np.array([100 * getattr(gap, name) for gap in gaps.values()])
            # A part below 0 runs back over the others, so it is drawn thinner.
            axes.barh(list(gaps), part_pct, np.where(part_pct < 0, 0.3, 0.8), start_pct, color=colour, label=heading)
            start_pct += part_pct
        axes.set(xlabel="Share of the bound (%)", ylim=(len(gaps) - 0.5, -0.5))

    product = product_of(outcome.product, max(gap.bound for gap in gaps.values()))
    rows = [
        [name, number(gap.bound * product.factor), *(_share(getattr(gap, part)) for part in _PARTS)]
        for name, gap in gaps.items()
    ]
    table = Table(["Policy", f"Bound, {product.unit}", *(heading for heading, _ in _PARTS.values())], rows)
    text = (
        "Each policy has the bound for its own limits, reefing and angle. The rest is what it would gain, in turn, "
        "with no relaunch margin, hold, dead band or early descent; by knowing the wind and cloud at every height; and "
        "by knowing the weather to come. A part is below 0 where that step loses."
    )
    return [Section("What is left to gain", text, figure, [table], name="bound")]


def _policies_with_gaps(outcome: Comparison) -> list[PolicyResult]:
    return [row for row in outcome.results if row.gap and not row.is_bound]


def _can_crash(outcome: Comparison) -> bool:
    return outcome.scenario.is_practical and outcome.scenario.effects.losses


def _share(share: float) -> str:
    """With one decimal, since the parts are often small."""
    return f"{100 * share:z.1f} %"
