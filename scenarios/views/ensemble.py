"""The view of `airhes ensemble`: P50 and P90 of yield and cost, and the inputs that cause their spread."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from ..compute.json_data import Json
from ..jobs.cases import cost_key
from ..jobs.ensemble import WEATHER, Ensemble, members_needed
from .calibration_notes import fit_assumptions, fit_warnings
from .keys import meaning
from .kinds import view_of
from .months import study_month_warnings
from .page import Section, Table
from .plots import BLUE, DARK, ORANGE, plot
from .study import common_summary, height_warnings, ignored_value_warnings
from .wording import about_dollars, amount, axis, number, percent, plural, product_of, rough_dollars

COMMAND = "ensemble"
_MOST_CAUSES = 14


def _method(outcome: Ensemble) -> list[str]:
    notes = []
    if outcome.is_assumed:
        notes.append("The scenario gives no uncertainty range, so that of the efficiency is this project's assumption.")
    if outcome.scenario.is_practical:
        notes.append("Every member has the same sizes: an input that proves different does not resize the plant.")
    for key, each in outcome.spreads.items():
        source = f" ({outcome.sources[key]})" if key in outcome.sources else ""
        notes.append(f"{key} is {each.distribution}, from {each.low:.4g} to {each.high:.4g}{source}.")
    if outcome.spreads and any(outcome.variance_shares.values()):
        notes.append(f"A share of the variance that cannot be told from noise is 0, and counts as {WEATHER}.")
    return [
        *notes,
        *fit_assumptions(outcome.scenario, outcome.weather),
        "P90 is the yield that 90 % of members pass, and the cost that 90 % stay under. Each member is one year.",
    ]


def _warnings(outcome: Ensemble) -> list[str]:
    notes = []
    if outcome.weather is not None and outcome.years:
        notes.append(
            f"The members share the record's {len(outcome.years)} years, so the intervals leave out how other years "
            "may differ."
        )
    elif outcome.weather is not None:
        notes.append(
            "The record has under two full years, so every member uses all of it, and the spread leaves out how "
            "years differ. `airhes weather fit` makes more years."
        )
    ranges = len(outcome.spreads)
    needed = members_needed(ranges)
    if ranges and outcome.members < needed:
        notes.append(
            f"To rank the {plural(ranges, 'uncertain input')}, the ensemble needs --members {needed}. "
            "`airhes sensitivity` ranks them with the climate, and gives intervals."
        )
    if outcome.weather is not None:
        notes += study_month_warnings(outcome)
    return notes + fit_warnings(outcome.scenario, outcome.weather, outcome.spreads)


def _flat(levels: Mapping[str, Sequence[float]]) -> Json:
    """Each level with the ends of its interval: `p50`, `p50_low`, `p50_high` and so on."""
    flat: Json = {}
    for level, (value, low, high) in levels.items():
        flat |= {level: value, f"{level}_low": low, f"{level}_high": high}
    return flat


def summary(outcome: Ensemble) -> Json:
    method = _method(outcome)
    warnings = _warnings(outcome)
    levels = {
        name: each | ({"mean": outcome.mean} if name == outcome.product else {})
        for name, each in outcome.levels.items()
    }
    return {
        "members": outcome.members,
        **{name: _flat(each) for name, each in levels.items()},
        **outcome.scenario.kind.vocabulary.translated({"share_overloaded": outcome.share_overloaded}),
        "variance_shares": outcome.variance_shares,
    } | common_summary(
        outcome, method, warnings + ignored_value_warnings(outcome.scenario, outcome.stale) + height_warnings(outcome)
    )


def answer(outcome: Ensemble) -> str:
    key = outcome.product
    product = product_of(key)
    gives = [value for value, _, _ in outcome.levels[key].values()]
    costs = [value for value, _, _ in outcome.levels[cost_key(key)].values()]
    text = (
        f"Of {outcome.members:,} simulated years, half give more than {amount(gives[0], key)} (P50), and nine in ten "
        f"more than {amount(gives[1], key)} (P90). {_cost_words(costs, product.priced_by, product.noun)}"
    )
    served = outcome.levels.get("share_of_days_served")
    if served:
        delivered = [each[0] for each in outcome.levels["delivered_cost_usd_m3"].values()]
        text = (
            f"The demand is served on {percent(served['p50'][0])} of days at P50 and {percent(served['p90'][0])} at "
            f"P90. {_cost_words(delivered, 'm3 delivered', 'water')} {text}"
        )
    if outcome.scenario.kind.has_real_parts and any(each.startswith("costs.") for each in outcome.spreads):
        text += " Most uncertainty ranges are skewed to higher costs, so `airhes run` tends to give a lower one."
    shares = outcome.variance_shares[key]
    if shares and len(shares) > 1:
        name, share = next(iter(shares.items()))
        if name == WEATHER:
            text += f" Weather, failures and inputs too weak to rank cause {percent(share)} of the yield's variance."
        else:
            cause = f"“{meaning(name, outcome.scenario)}” ({name})"
            text += f" What matters most is {cause}, with {percent(share)} of the yield's variance."
    if outcome.share_overloaded and not outcome.scenario.is_practical:
        holder = view_of(outcome.scenario).holder
        text += f" The {holder} is overloaded in {percent(outcome.share_overloaded)} of the members."
    return text


def _cost_words(costs: list[float], unit: str, noun: str) -> str:
    """A member that yields nothing has no cost for each unit, and counts as the most costly."""
    p50, p90 = costs
    if not np.isfinite(p50):
        return f"Half the members or more give no {noun}, so there is no cost per {unit}."
    text = f"The cost per {unit} is {about_dollars(p50)} at P50"
    if not np.isfinite(p90):
        return f"{text}. It has no P90, as one member in ten or more gives no {noun}."
    return f"{text} and {rough_dollars(p90)} at P90."


def table(outcome: Ensemble) -> Table:
    key = outcome.product
    product = product_of(outcome.product, outcome.levels[outcome.product]["p50"][0])
    shown = {
        key: (product.heading, lambda value: number(value * product.factor)),
        cost_key(key): (f"Cost per {product.priced_by}", rough_dollars),
        "availability": ("Availability", percent),
        "share_of_days_served": ("Days served", percent),
        "delivered_cost_usd_m3": ("Cost per m3 delivered", rough_dollars),
        "losses_per_year": ("Crashes a year", lambda rate: number(rate, 2)),
    }
    rows = []
    for name in outcome.levels:
        label, show = shown[name]
        rows.append([label])
        for value, *ends in outcome.levels[name].values():
            rows[-1] += [show(value), _interval(ends, show)]
    return Table(["", "P50", "95 % interval", "P90", "95 % interval"], rows)


def _interval(ends: list[float], show: Callable[[float], str]) -> str:
    low, high = ends
    if np.isnan(ends).any():
        return "too few members"
    if np.isinf(low):
        return ""
    return f"{show(low)} or more" if np.isinf(high) else f"{show(low)} to {show(high)}"


def _main_causes(outcome: Ensemble) -> list[str]:
    """The inputs that cause most variance of yield or cost, sorted by their share of the yield's."""
    of_yield, of_cost = (each or {} for each in outcome.variance_shares.values())
    leading = sorted(of_yield, key=lambda cause: -max(of_yield[cause], of_cost.get(cause, 0)))[:_MOST_CAUSES]
    return [cause for cause in of_yield if cause in leading and (of_yield[cause] or of_cost.get(cause))]


def plots(outcome: Ensemble) -> list[Section]:
    key = outcome.product
    product = product_of(outcome.product, outcome.levels[outcome.product]["p50"][0])
    shown = {key: (product.axis, product.factor), cost_key(key): (axis("Cost", f"$/{product.priced_by}"), 1)}
    with plot(2.9, 1, 2) as (spread, pair):
        for axes, (name, (label, factor)) in zip(pair, shown.items(), strict=True):
            axes.hist(factor * outcome.dataset[name].dropna("member").values, bins=30, color="#b9d3e8")
            for level, colour in (("p50", DARK), ("p90", ORANGE)):
                axes.axvline(factor * outcome.levels[name][level][0], color=colour, label=level.upper())
            axes.set(xlabel=label, ylabel="Members")
    sections = [Section("The spread", figure=spread, name="spread")]
    causes = _main_causes(outcome)
    if len(causes) > 1:
        with plot(0.9 + 0.3 * len(causes), 1, 2, sharey=True) as (sources, pair):
            for axes, name, label in zip(pair, shown, (product.noun, "cost"), strict=True):
                axes.barh(
                    causes, [100 * (outcome.variance_shares[name] or {}).get(each, 0) for each in causes], color=BLUE
                )
                axes.set(xlabel=f"Variance of the {label} (%)", xlim=(None, 100))
            pair[0].invert_yaxis()
        text = "The weather's share includes the keys whose own cannot be told from noise."
        sections.append(Section("Which uncertainty matters", text, sources, name="variance"))
    return sections
