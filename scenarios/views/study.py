"""What the views of all studies share: their interface, the common part of their JSON, and common warnings."""

from dataclasses import asdict
from typing import Protocol, TypeVar

import xarray as xr

import weather
from airhes_base.messages import Message, Proposal
from weather.dataset import place_of
from weather.record_estimates import estimate_codes

from ..compute.json_data import Json
from ..definition.policies import bound_notes, code_notes
from ..definition.scenario import Scenario
from ..definition.uncertainty import Spread
from ..definition.unused_keys import fixed_size_warnings, unused_key_warnings, unused_on_record
from ..jobs.outcome import Outcome
from ..jobs.parts.margins import is_flying_practical
from ..jobs.run.height import missed_cloud
from .kinds import view_of
from .page import Section, Table
from .run.height import missed_cloud_words
from .wording import estimate_advice

Shown = TypeVar("Shown", bound=Outcome, contravariant=True)


class StudyView(Protocol[Shown]):
    """The module that shows a job's outcome."""

    COMMAND: str

    def summary(self, outcome: Shown, /) -> Json: ...
    def answer(self, outcome: Shown, /) -> str: ...
    def table(self, outcome: Shown, /) -> Table: ...
    def plots(self, outcome: Shown, /) -> list[Section]: ...


def common_summary(outcome: Outcome, method: list[str], warnings: list[str], under: Scenario | None = None) -> Json:
    """The part of the JSON that all studies have: scenario, weather, failed cases, assumptions and warnings.

    `under` is the scenario that the study started from, where the outcome's own is one that it found.
    """
    scenario = under or outcome.scenario
    record = outcome.weather
    if record is None:
        note = "The weather is simulated. It is no measurement of any place."
        record = xr.Dataset(attrs={"source": "simulated weather", "assumptions": note})
    effects = view_of(scenario).effects_words(scenario)
    unused = unused_key_warnings(scenario, outcome.varied_keys) + unused_on_record(
        scenario, record, outcome.varied_keys
    )
    warnings = warnings + [note for note in bound_notes(scenario.control.policy) if note not in warnings]
    return ({} if outcome.resumed is None else {"resumed_cases": outcome.resumed}) | {
        "scenario": scenario.name,
        "weather_source": record.attrs.get("source", "a Dataset"),
        "place": place_of(record),
        "estimate": record.attrs.get("estimate") or None,
        "estimate_codes": estimate_codes(record),
        "failed": [asdict(each) for each in outcome.failed],
        "assumptions": [
            *method,
            *_new_tether_notes(outcome),
            effects,
            *code_notes(scenario.control.policy),
            *weather.assumptions(record),
        ],
        "warnings": warnings + unused + fixed_size_warnings(scenario) + weather.warnings(record),
    }


def _new_tether_notes(outcome: Outcome) -> list[str]:
    """What the safety factor of a study's cases leaves out."""
    if "lowest_safety_factor" not in outcome.dataset or not is_flying_practical(outcome.scenario):
        return []
    return [
        f"A safety factor is that of a new tether. Splices and age leave {outcome.scenario.risk.strength_left:g} of it "
        "(risk.strength_left), and `airhes parts` gives that margin."
    ]


def cautions(summary: Json) -> list[str]:
    """What a reader of a study must know: its warnings, what is estimated, and the cases that failed."""
    notes = list(summary["warnings"])
    failed = summary["failed"]
    if summary["estimate"]:
        advice = estimate_advice(summary["estimate_codes"])
        notes.append(f"Every figure here is an estimate: {summary['estimate']}. {advice}")
    notes += [f"The case {each['case']} failed: " + each["error"] for each in failed[:3]]
    return notes + ([f"{len(failed) - 3:,} more cases failed. The summary lists them."] if failed[3:] else [])


def height_warnings(outcome: Outcome) -> list[str]:
    """Warn of a working height that misses the cloud, in a study that does not vary it."""
    scenario = outcome.scenario
    record = outcome.weather
    if record is None:
        return []
    missed = missed_cloud(scenario, record)
    return [missed_cloud_words(missed, scenario, record)] if missed else []


def ignored_value_warnings(scenario: Scenario, stale: dict[str, Spread]) -> list[str]:
    """For keys whose value is ignored, because it lies outside the uncertainty range that is sampled."""
    return [
        f"{key} is {scenario.value(key):.4g}, but its draws come from its range of {each.low:.4g} to {each.high:.4g}. "
        + Message("To use the value, add ", Proposal({f"uncertainty.ranges.{key}": "none"}), ".")
        for key, each in stale.items()
    ]
