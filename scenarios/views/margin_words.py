"""The tether's margin in words, the same for `design`, `run`, `plan`, `parts` and the web page."""

from math import floor

from airhes_base.messages import Message, Proposal

from ..compute.json_data import Json
from ..definition.scenario import Scenario
from ..jobs.parts.margins import Peak, TetherMargin
from ..jobs.rounding import rounded_up
from .wording import number, safety

PEAK_METHODS = {
    "simulated_n": "simulated",
    "yearly_n": "expected once a year",
    "design_gust_n": "a gust at up to the cut-out",
}


def kilonewtons(force_n: float) -> str:
    return f"{number(force_n / 1000)} kN"


def margin_words(margin: float, least: float) -> str:
    """A margin that falls short is rounded down, so that it never reads as the one that is required."""
    return safety(floor(100 * margin) / 100 if least - 0.005 <= margin < least else margin)


def peak_words(peak: Peak) -> str:
    """As "21.7 kN (simulated)"."""
    return f"{kilonewtons(peak.load_n)} ({PEAK_METHODS[peak.method]})"


def margin_and_peak(tether: TetherMargin) -> str:
    """As "aged margin 1.66 on a peak of 21.7 kN"."""
    return f"aged margin {margin_words(tether.margin, tether.least)} on a peak of {kilonewtons(tether.peak.load_n)}"


def tether_words(tether: TetherMargin) -> str:
    """One sentence, which says first if the margin is too small."""
    margin = margin_words(tether.margin, tether.least)
    loads = f"{kilonewtons(tether.strength_n)} after splices and age, against a peak of {peak_words(tether.peak)}"
    if tether.is_too_small:
        return f"The tether's margin is too small, at {margin} where {tether.least:g} is required: {loads}."
    return f"The tether's margin is {margin}: {loads}."


def stronger_tether(scenario: Scenario, peak: Peak) -> str:
    """The change that gives the required margin, with 5 % to spare since a heavier tether flies otherwise."""
    if peak.is_outlier:
        return "That peak comes from one sample of the weather, which `airhes parts` names."
    needed_n = 1.05 * scenario.operations.overload_safety_factor * peak.load_n / scenario.risk.strength_left
    return Message("Try ", Proposal({"plant.tether_strength_n": f"{rounded_up(needed_n, 2):.0f}"}), ".")


def tether_summary(tether: TetherMargin) -> Json:
    """Under the names that the tether has in the JSON of `parts`."""
    return {
        "peak_load_n": tether.peak.load_n,
        "peak_from": tether.peak.method.removesuffix("_n"),
        "peaks": tether.peak._asdict(),
        "strength_n": tether.strength_n,
        "margin": tether.margin,
        "required_margin": tether.least,
    }
