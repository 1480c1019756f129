"""The view of `airhes sensitivity`: the inputs, ranked by their share of the variance of yield and of cost."""

from typing import NamedTuple

import numpy as np

from ..compute.json_data import Json
from ..jobs.sensitivity.inputs import COVER, LWC, SHAPE, WIND
from ..jobs.sensitivity.samples import YEAR
from ..jobs.sensitivity.sensitivity import Sensitivity
from .calibration_notes import fit_assumptions, fit_warnings
from .keys import meaning
from .months import study_month_warnings
from .page import Section, Table
from .plots import BLUE, DARK, Axes, plot
from .study import common_summary, height_warnings, ignored_value_warnings
from .wording import amount, listed, percent, plural, product_of, rough_dollars

COMMAND = "sensitivity"
#: The table and the plot show the inputs with this total index or more, and at most so many.
_LEAST_SHOWN = 0.005
_MOST_SHOWN = 16
#: Fewer samples than this give intervals that are too narrow.
_ENOUGH_SAMPLES = 64
#: A variance rests on too few draws if one of them gives more than this share of it.
_MOST_FROM_ONE_DRAW = 0.25
#: A total index of this size or more is unsettled, if its interval reaches below the second share of it.
_WORTH_SETTLING = 0.02
_LEAST_LOW_END = 0.2
_YEAR_LABEL = "year to year"
_CLIMATE_MEANINGS = {
    LWC: "The water in cloud",
    COVER: "The cloud cover",
    WIND: "The mean wind",
    SHAPE: "The wind's Weibull shape",
}


class _Share(NamedTuple):
    """One input's indices for one figure."""

    key: str
    first: float
    first_low: float
    first_high: float
    total: float
    total_low: float
    total_high: float

    @property
    def is_unsettled(self) -> bool:
        """Whether its total index comes from a few samples, in which the input has a large effect."""
        return self.total >= _WORTH_SETTLING and self.total_low < _LEAST_LOW_END * self.total


def _shares(outcome: Sensitivity, figure: str) -> dict[str, _Share]:
    """Of each input and of the year, by falling total index. Empty where the figure has no indices."""
    indices = outcome.variances[figure].indices
    if indices is None:
        return {}
    rows = zip([*outcome.spreads, YEAR], np.transpose(indices).tolist(), strict=True)
    shares = sorted((_Share(key, *row) for key, row in rows), key=lambda share: -share.total)
    return {share.key: share for share in shares}


def _noun(outcome: Sensitivity, figure: str) -> str:
    return product_of(figure).noun if figure == outcome.product else "cost"


def summary(outcome: Sensitivity) -> Json:
    indices = {}
    year_to_year = {}
    for figure in outcome.variances:
        shares = {key: share._asdict() for key, share in _shares(outcome, figure).items()}
        year = shares.pop(YEAR, None)
        year_to_year[figure] = year and {name: value for name, value in year.items() if name != "key"}
        indices[figure] = list(shares.values())
    return {
        "indices": indices,
        "year_to_year": year_to_year,
        "samples": outcome.samples,
        "samples_used": {figure: each.samples for figure, each in outcome.variances.items()},
        "ranges": [_range(outcome, key) for key in outcome.spreads],
    } | common_summary(outcome, _method(outcome), _warnings(outcome))


def _range(outcome: Sensitivity, key: str) -> Json:
    return {"key": key, **vars(outcome.spreads[key])} | {
        "source": outcome.sources.get(key),
        "is_factor": key in outcome.factors,
    }


def _method(outcome: Sensitivity) -> list[str]:
    notes = [
        "An input's first-order index is the share of the variance that it causes alone. Its total index adds its "
        "interactions with other inputs. The intervals are 95 % bootstrap intervals.",
        "Runs that differ in one input meet the same random numbers, for weather and for failures.",
        _period_words(outcome),
    ]
    if outcome.scenario.is_practical:
        notes.append("Every run has the same sizes, and crashes count at their expected rate.")
    if outcome.price_keys:
        notes.append(f"{plural(len(outcome.price_keys), 'input')} can change only the cost, and took no simulation.")
    for key, each in outcome.spreads.items():
        subject = f"The factor on the record's {key}" if key in outcome.factors else key
        source = f" ({outcome.sources[key]})" if key in outcome.sources else ""
        notes.append(f"{subject} is {each.distribution}, from {each.low:.4g} to {each.high:.4g}{source}.")
    return notes + fit_assumptions(outcome.scenario, outcome.weather)


def _period_words(outcome: Sensitivity) -> str:
    if outcome.weather is None:
        return "Each run has a year of simulated weather, or weather.years if that is shorter."
    if outcome.years:
        return f"Each run meets one of the record's {len(outcome.years)} full years."
    return "Each run meets all of the record, so the share from year to year is that of failures alone."


def _warnings(outcome: Sensitivity) -> list[str]:
    scenario = outcome.scenario
    notes = _left_out_warnings(outcome)
    if outcome.samples < _ENOUGH_SAMPLES:
        notes.append(f"With under {_ENOUGH_SAMPLES} samples, the indices are rough and their intervals too narrow.")
    else:
        notes += _tail_warnings(outcome) + _unsettled_warnings(outcome)
    for first, second, correlation in scenario.uncertainty.correlations:
        if correlation and {first, second} <= outcome.spreads.keys():
            notes.append(
                f"Sobol indices need independent inputs, so the correlation of {correlation:.2f} between {first} and "
                f"{second} is left out. Their shares may be far off."
            )
    if outcome.weather is not None:
        notes += study_month_warnings(outcome)
    elif scenario.weather.years < 1:
        notes.append(
            f"weather.years is {scenario.weather.years:g}, so each run covers only the start of a year. That leaves "
            "out the other seasons, and gives the luck of the weather too large a share."
        )
    notes += fit_warnings(scenario, outcome.weather, outcome.spreads)
    return notes + ignored_value_warnings(scenario, outcome.stale) + height_warnings(outcome)


def _left_out_warnings(outcome: Sensitivity) -> list[str]:
    notes = []
    if outcome.failed:
        notes.append(
            f"{len(outcome.failed):,} of the {outcome.samples:,} samples failed, and are left out of every index. So "
            "the indices hold only where the plant can run, and understate the inputs that make it fail. Narrow their "
            "ranges."
        )
    for figure, variance in outcome.variances.items():
        if variance.without_figure:
            notes.append(
                f"In {variance.without_figure:,} of the {outcome.samples:,} samples some run gives no "
                f"{_noun(outcome, outcome.product)}. They are left out of the indices of the {_noun(outcome, figure)}, "
                "which therefore understate the inputs that stop the plant."
            )
    return notes


def _tail_warnings(outcome: Sensitivity) -> list[str]:
    return [
        f"One draw gives {percent(variance.share_of_furthest)} of the variance of the {_noun(outcome, figure)}, so its "
        "indices may be further off than their intervals show. Take more samples, or narrow the widest ranges."
        for figure, variance in outcome.variances.items()
        if variance.share_of_furthest > _MOST_FROM_ONE_DRAW
    ]


def _unsettled_warnings(outcome: Sensitivity) -> list[str]:
    notes = []
    for figure in outcome.variances:
        labels = [_label(key) for key, share in _shares(outcome, figure).items() if share.is_unsettled]
        if labels:
            notes.append(
                f"For the {_noun(outcome, figure)}, a few extreme samples give most of the share of {listed(labels)}. "
                "Such an input matters little as a rule, and much in rare combinations. Go by its interval, or take "
                "more samples."
            )
    return notes


def answer(outcome: Sensitivity) -> str:
    sentences = [_figure_words(outcome, figure) for figure in outcome.variances]
    method = (
        f"The shares are total Sobol indices from {outcome.samples:,} samples, and hold only for the ranges of the "
        f"{plural(len(outcome.spreads), 'input')}."
    )
    return " ".join([*sentences, method])


def _figure_words(outcome: Sensitivity, figure: str) -> str:
    variance = outcome.variances[figure]
    noun = _noun(outcome, figure)
    if variance.spread is None:
        return f"The {noun} is known in {variance.samples:,} of the samples, which is too few to rank its inputs."
    if figure == outcome.product:
        low, high = (amount(end, figure, 2) for end in variance.spread)
        spread = f"Eight draws in ten give from {low} to {high}."
    else:
        low, high = map(rough_dollars, variance.spread)
        spread = f"Eight draws in ten cost from {low} to {high} per {product_of(outcome.product).priced_by}."
    if variance.indices is None:
        return f"No input changes the {noun}, which is {low} in every draw."

    most, *others = _shares(outcome, figure).values()
    text = (
        f"What matters most to the {noun} is {_named(outcome, most.key)}, with {percent(most.total)} of its "
        f"variance ({_interval(most)})."
    )
    notable = [each for each in others if each.total >= _LEAST_SHOWN]
    if outcome.samples >= _ENOUGH_SAMPLES:
        notable = [each for each in notable if not each.is_unsettled]  # A warning names the others.
    following = [f"{_label(each.key)} ({percent(each.total)})" for each in notable[:2]]
    if following:
        text += f" Next: {listed(following)}."
    if others[0].total_high > most.total_low:
        text += " The first two intervals overlap, so more samples may change their order."
    return f"{text} {spread}"


def _named(outcome: Sensitivity, key: str) -> str:
    if key == YEAR:
        return "the weather and the failures of the year"
    return f"“{_CLIMATE_MEANINGS.get(key) or meaning(key, outcome.scenario)}” ({key})"


def _label(key: str) -> str:
    return _YEAR_LABEL if key == YEAR else key


def _interval(share: _Share) -> str:
    return f"{percent(share.total_low).removesuffix(' %')} to {percent(share.total_high)}"


def _shown_keys(shares_by_figure: dict[str, dict[str, _Share]]) -> list[str]:
    """The inputs that matter to either figure, by their largest total index."""
    largest: dict[str, float] = {}
    for shares in shares_by_figure.values():
        for key, share in shares.items():
            largest[key] = max(share.total, largest.get(key, 0))
    ranked = sorted(largest, key=lambda key: -largest[key])
    return [key for key in ranked if largest[key] >= _LEAST_SHOWN][:_MOST_SHOWN]


def _ranked_figures(outcome: Sensitivity) -> dict[str, dict[str, _Share]]:
    return {figure: _shares(outcome, figure) for figure, each in outcome.variances.items() if each.indices}


def table(outcome: Sensitivity) -> Table:
    ranked = _ranked_figures(outcome)
    header = ["Input"]
    for figure in ranked:
        header += [f"{_noun(outcome, figure).capitalize()}: first", "Total", "95 % interval"]
    rows = []
    for key in _shown_keys(ranked):
        row = [_label(key)]
        for shares in ranked.values():
            row += _cells(shares[key])
        rows.append(row)
    return Table(header, rows, "Shares of the variance, %")


def _cells(share: _Share) -> list[str]:
    """An input that changes nothing has a plain 0."""
    if not share.total:
        return ["0", "0", ""]
    first, total, low, high = 100 * np.array([share.first, share.total, share.total_low, share.total_high])
    return [f"{first:.1f}", f"{total:.1f}", f"{low:.1f} to {high:.1f}"]


def plots(outcome: Sensitivity) -> list[Section]:
    ranked = _ranked_figures(outcome)
    keys = _shown_keys(ranked)
    if not keys:
        return []
    with plot(1.2 + 0.32 * len(keys), 1, len(ranked), sharex=True, sharey=True, squeeze=False) as (picture, panels):
        for axes, (figure, shares) in zip(panels.flat, ranked.items(), strict=True):
            _draw_bars(axes, [shares[key] for key in keys])
            axes.set_xlabel(f"Variance of the {_noun(outcome, figure)} (%)")
        panels[0, 0].set_yticks(range(len(keys)), map(_label, keys))
        panels[0, 0].set(ylim=(len(keys) - 0.4, -0.6), xlim=(0, None))
    text = "Sobol indices of the inputs that matter most, with 95 % intervals."
    return [Section("What matters most", text, picture, name="indices")]


def _draw_bars(axes: Axes, shares: list[_Share]) -> None:
    rows = np.arange(len(shares))
    first, first_low, first_high, total, total_low, total_high = 100 * np.transpose([each[1:] for each in shares])
    axes.barh(rows - 0.2, total, 0.4, color=BLUE, label="Total: with its interactions")
    axes.barh(rows + 0.2, first, 0.4, color="#b9d3e8", label="First-order: alone")
    axes.hlines(rows - 0.2, total_low, total_high, DARK, linewidth=0.8)
    axes.hlines(rows + 0.2, first_low, first_high, DARK, linewidth=0.8)
