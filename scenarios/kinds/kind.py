"""What a kind of plant tells scenarios, studies and reports."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import xarray as xr

import sim
import weather

from ..report.page import Section

if TYPE_CHECKING:
    from ..scenario import Scenario

Summary = dict[str, Any]


@dataclass
class Search:
    """What `optimize` varies unless told otherwise."""

    ranges: dict[str, tuple[float, float]]
    choices: dict[str, list[Any]] = field(default_factory=dict)
    #: Keys that every design sets alike.
    constant: dict[str, Any] = field(default_factory=dict)


class Kind:
    name: ClassVar[str]
    #: Its own tables of a scenario file, and the defaults that differ from those that the tables declare.
    tables: ClassVar[dict[str, type]]
    defaults: ClassVar[dict[str, dict[str, Any]]] = {}
    #: The effects that act on it.
    effects: ClassVar[tuple[str, ...]] = tuple(vars(sim.Effects()))
    collects_water: ClassVar[bool] = False
    #: The names of its `study_figures`.
    own_figures: ClassVar[tuple[str, ...]] = ()
    #: Whether its closed form takes a population of designs at once.
    is_vectorised: ClassVar[bool] = False
    #: What the cost and the model leave out, in words.
    cost_leaves_out: ClassVar[str]
    limits: ClassVar[tuple[str, ...]]

    def build(self, scenario: Scenario) -> Any:
        """The plant for the engine. It also has a `spec`, a `design`, and the `exact_output` of its closed form."""
        raise NotImplementedError

    def search(self, scenario: Scenario, simulated: bool) -> Search:
        raise NotImplementedError

    def check(self, scenario: Scenario) -> None:
        """Refuse keys that do not agree with each other."""

    def closed_form_words(self, scenario: Scenario) -> str:
        """What a run is compared with."""
        is_papers = getattr(scenario.design, "method", "") == "paper"
        return f"{'the paper' if is_papers else 'the exact closed form'} gives for the design climate"

    def design_warnings(self, scenario: Scenario) -> list[str]:
        return []

    def prepared(self, scenario: Scenario, record: xr.Dataset) -> xr.Dataset:
        """The weather with what this plant needs. Weather that has it comes back as it is."""
        return record

    def study_figures(self, scenario: Scenario, result: sim.Result) -> dict[str, float]:
        """Its own figures among those that a study stores."""
        return {}

    def extras(self, scenario: Scenario, result: sim.Result, record: xr.Dataset) -> Summary:
        """Its own keys in the summary of `run`."""
        return {}

    def headlines(self, summary: Summary) -> list[list[str]]:
        """Those as rows of a label and a text."""
        return []

    def run_warnings(self, scenario: Scenario, result: sim.Result) -> list[str]:
        return []

    def sections(self, summary: Summary) -> list[Section]:
        return []


def parts_of(scenario: Scenario) -> tuple[Any, Any, Any, Any, Any]:
    """The tables that describe a plant, in the order of every kind's spec."""
    return scenario.plant, scenario.control, scenario.design, scenario.constants, scenario.prices


def without_cloud(record: xr.Dataset) -> xr.Dataset:
    """For a plant that takes no water: cloud that is not known neither bars a record nor makes a sample missing."""
    if "wind_speed_m_s" not in record:
        return record
    names = ("lwc_g_m3", "cloud_fraction")
    if lacking := [name for name in names if name not in record or record[name].isnull().any()]:
        clear = xr.zeros_like(record["wind_speed_m_s"])
        record = record.assign({name: record[name].fillna(0) if name in record else clear for name in lacking})
    estimates = [each for each in str(record.attrs.get("estimate") or "").split("; ") if "cloud water" not in each]
    notes = [each for each in weather.assumptions(record) if not each.startswith(("Cloud is", "No cloud fraction"))]
    return record.assign_attrs(estimate="; ".join(estimates), assumptions="\n".join(notes))
