"""What a kind of plant is to a scenario: its tables, its checks, and what a search varies."""

from dataclasses import dataclass, field
from typing import ClassVar

import xarray as xr

import sim
from sim.engine import Vocabulary
from sim.settings import PRACTICAL_EFFECTS
from weather.note_codes import NoteCode
from weather.record_estimates import without_estimates
from weather.record_notes import without_assumptions

from .. import tables
from ..tables import Built, Tables


@dataclass
class Search:
    """What `optimize` varies unless told otherwise."""

    ranges: dict[str, tuple[float, float]]
    choices: dict[str, list[object]] = field(default_factory=dict)
    #: Keys that every design sets alike.
    constant: dict[str, object] = field(default_factory=dict)


class Kind:
    """The base class of each kind of plant."""

    #: Its value of `plant.kind`.
    name: ClassVar[str]
    #: Its own tables of a scenario file, and the defaults that differ from those that the tables declare.
    tables: ClassVar[dict[str, type]]
    defaults: ClassVar[dict[str, dict[str, object]]] = {}
    #: The effects that act on it.
    effects: ClassVar[tuple[str, ...]] = tuple(name for name in vars(sim.Effects()) if name not in PRACTICAL_EFFECTS)
    #: Tables that it accepts and does not use, so that one key can switch the hardware.
    spare_tables: ClassVar[tuple[str, ...]] = ()
    collects_water: ClassVar[bool] = False
    #: Whether it is priced item by item, from inputs that have uncertainty ranges.
    has_real_parts: ClassVar[bool] = False
    #: The names of its results, as its rig has them.
    vocabulary: ClassVar[Vocabulary] = Vocabulary()
    #: Whether its closed form takes a population of designs at once.
    is_vectorised: ClassVar[bool] = False

    def build(self, scenario: Tables) -> Built:
        """The sized plant, for the engine."""
        raise NotImplementedError

    def search(self, scenario: Tables, built: Built, simulated: bool) -> Search:
        """What `optimize` varies: on weather if `simulated`, and otherwise on the closed form."""
        raise NotImplementedError

    def check(self, scenario: Tables) -> None:
        """Refuse keys that do not agree with each other."""

    def prepared(self, scenario: Tables, record: xr.Dataset) -> xr.Dataset:
        """The weather with what this plant needs. Weather that has it comes back as it is."""
        return record


def parts_of(scenario: Tables) -> "tuple[tables.Plant, tables.Control, tables.Basis, tables.Constants, tables.Prices]":
    """The tables that describe a plant, in the order of every kind's spec."""
    return scenario.plant, scenario.control, scenario.design, scenario.constants, scenario.prices


def lowest_cut_out_m_s(control: sim.Rules) -> float:
    """The least cut-out wind that a search tries. It leaves 1 m/s in which to launch, between both margins."""
    return control.vr_m_s + 1 + 2 * control.relaunch_margin_m_s


def without_cloud(record: xr.Dataset) -> xr.Dataset:
    """For a plant that takes no water: cloud that is not known neither bars a record nor makes a sample missing."""
    if "wind_speed_m_s" not in record:
        return record
    names = ("lwc_g_m3", "cloud_fraction")
    lacking = [name for name in names if name not in record or record[name].isnull().any()]
    if lacking:
        clear = xr.zeros_like(record["wind_speed_m_s"])
        record = record.assign({name: record[name].fillna(0) if name in record else clear for name in lacking})
    record = without_estimates(record, "cloud_water")
    return without_assumptions(record, NoteCode.CEILING_ONLY, NoteCode.CLOUD_LAYER, NoteCode.NO_CLOUD_FRACTION)
