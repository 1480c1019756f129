"""The designs among which a search looks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from airhes_model import Collector
from airhes_model.basics import Floats

from ...definition.keys import Data, keys_of, nearest
from ...definition.kinds.airhes import KITE_SHARE, REEFS
from ...definition.scenario import Scenario
from ...definition.uncertainty import by_key
from ...errors import ScenarioError

#: Each of these sizes is searched through the factor that derives it, unless it has bounds of its own.
_DERIVED_BY = {
    "plant.balloon_volume_m3": "plant.balloon_factor",
    "plant.tether_strength_n": "constants.tension_safety_factor",
}
_THRESHOLDS = ("control.vm_m_s", "control.vs_m_s", "control.vd_m_s", "control.vr_m_s")
_HEIGHT = "control.height_m"
_LENGTH = "plant.tether_length_m"
#: Any wind leans a tether, so one that is no longer than the height never reaches it. The closed form has the lean
#: in its head; a run lets the plant sink instead.
_LEAST_STRETCH = 1.05


class Range(NamedTuple):
    low: float
    high: float
    is_whole: bool = False

    def at(self, share: Floats) -> Floats:
        """A range that spans a factor of ten or more is searched evenly in its logarithm."""
        share = np.clip(share, 0, 1)
        if self.is_whole:
            return np.round(self.low + (self.high - self.low) * share)
        if self.high >= 10 * self.low > 0:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share


@dataclass(frozen=True)
class Space:
    scenario: Scenario
    ranges: dict[str, Range]
    choices: dict[str, list[object]]
    #: Keys that every design sets alike.
    constant: Data
    #: Whether, as in the paper, a plant that reefs stays up to the highest wind.
    reefs_or_descends: bool = False
    #: The least length of the tether over the working height.
    least_stretch: float = 1.0

    def families(self) -> Iterator[Data]:
        """Each combination of the choices that can be built."""
        for values in product(*self.choices.values()):
            family = dict(zip(self.choices, values, strict=True))
            if not self._hangs(family) or self._material(family).can_hang:
                yield family

    def overrides(self, family: Data, shares: Floats) -> Data:
        """The keys of the design at a point of the unit cube, or of many, on (range, design)."""
        keys = self.constant | family
        keys |= {key: each.at(share) for (key, each), share in zip(self.ranges.items(), shares, strict=True)}
        if KITE_SHARE in keys:
            keys["plant.kite_area_m2"] = keys.pop(KITE_SHARE) ** 2 * self._value(keys, "plant.area_m2")
        if REEFS in keys and not keys.pop(REEFS):
            keys["control.vs_m_s"] = None
        elif self.reefs_or_descends:
            keys["control.vd_m_s"] = self.ranges["control.vd_m_s"].high
        if "control.vm_m_s" in keys and self._value(keys, "control.angle") != "regulated":
            keys["control.vm_m_s"] = None
        for key in _THRESHOLDS[:2]:
            if keys.get(key) is not None:
                keys[key] = np.minimum(keys[key], self._value(keys, "control.vd_m_s"))
        if "plant.angle_deg" in keys:
            steepest = self._material(keys).angle_deg[-1]
            keys["plant.angle_deg"] = steepest if self._hangs(keys) else np.minimum(keys["plant.angle_deg"], steepest)
        return keys | self._within_reach(keys)

    def _within_reach(self, keys: Data) -> Data:
        """A height and a tether that leave the slack: the height gives way first, as far as its range lets it."""
        if not getattr(self.scenario.plant, "tether_length_m", 0):
            return {}
        height_m = self._value(keys, _HEIGHT)
        length_m = self._value(keys, _LENGTH)
        changed = {}
        if _HEIGHT in self.ranges:
            height_m = np.clip(length_m / self.least_stretch, self.ranges[_HEIGHT].low, height_m)
            changed[_HEIGHT] = height_m
        if _LENGTH in self.ranges and self.least_stretch > 1:
            changed[_LENGTH] = np.clip(height_m * self.least_stretch, length_m, self.ranges[_LENGTH].high)
        return changed

    def _value(self, keys: Data, key: str) -> Floats:
        return keys[key] if key in keys else self.scenario.value(key)

    def _material(self, keys: Data) -> Collector:
        plant = self.scenario.plant
        return (
            replace(plant, collector=keys["plant.collector"]).material if "plant.collector" in keys else plant.material
        )

    def _hangs(self, keys: Data) -> bool:
        return keys.get("control.angle", getattr(self.scenario.control, "angle", None)) == "free-hanging"


def space_of(scenario: Scenario, simulated: bool) -> Space:
    known = keys_of(scenario.table_types)
    for name in scenario.optimize.fix:
        if name not in known and name not in scenario.table_types:
            raise ScenarioError(
                f"{name} is no key or table to hold. Did you mean {nearest(name, [*known, *scenario.table_types])}?"
            )
    bounds = {
        key: _range(key, ends) for key, ends in by_key(scenario.optimize.bounds, "optimize.bounds", known).items()
    }

    def is_free(key: str) -> bool:
        key = {REEFS: "control.vs_m_s", KITE_SHARE: "plant.kite_area_m2"}.get(key, key)
        return not {key, key.partition(".")[0]} & set(scenario.optimize.fix)

    clash = [key for key in bounds if not is_free(key)]
    if clash:
        raise ScenarioError(f"{clash[0]} is both held and given bounds. Take one of the two away.")
    search = scenario.kind.search(scenario, scenario.built, simulated)
    choices = search.choices
    constant = search.constant
    ranges = {key: Range(*ends) for key, ends in search.ranges.items() if is_free(key)}
    choices = {
        key: each for key, each in choices.items() if is_free(key) and not (key == REEFS and "control.vs_m_s" in bounds)
    }
    constant = {key: value for key, value in constant.items() if is_free(key) and key not in bounds}
    for size, factor in _DERIVED_BY.items():
        if {size, factor} <= known.keys() and (size in bounds or not is_free(size) or not is_free(factor)):
            ranges.pop(factor, None)
            constant.pop(size, None)
            if not is_free(size) and size in scenario.optimize.fix:
                constant[size] = getattr(scenario.built.design, size.partition(".")[2])
    if "plant.hose_diameter_mm" in known and not simulated and "plant.hose_diameter_mm" not in constant:
        if "plant.hose_diameter_mm" in scenario.optimize.fix:
            constant["plant.hose_diameter_mm"] = scenario.built.design.hose_diameter_mm
        ranges.pop("plant.head_loss_pct", None)  # With a given bore, the closed form would take any loss on trust.
    elif "plant.hose_diameter_mm" in scenario.optimize.fix:
        constant["plant.hose_diameter_mm"] = scenario.built.design.hose_diameter_mm
    if "control.vm_m_s" not in ranges and "control.vm_m_s" not in bounds:
        choices.pop("control.angle", None)
    if "plant.kite_area_m2" in bounds:
        ranges.pop(KITE_SHARE, None)
    is_paper = (
        not simulated and getattr(scenario.design, "method", "") == "paper" and bool(known.keys() >= set(_THRESHOLDS))
    )
    ranges = {key: each._replace(is_whole=is_paper and key in _THRESHOLDS) for key, each in (ranges | bounds).items()}
    if not ranges:
        raise ScenarioError("every key of the search is held. Hold fewer, or free one with --bounds KEY=LOW:HIGH.")
    reefs_or_descends = is_paper and REEFS in choices and "control.vd_m_s" in ranges.keys() - bounds
    return Space(scenario, ranges, choices, constant, reefs_or_descends, _LEAST_STRETCH if simulated else 1.0)


def _range(key: str, ends: object) -> Range:
    ends = [ends.get("low"), ends.get("high")] if isinstance(ends, dict) else ends
    if not (
        isinstance(ends, list | tuple)
        and len(ends) == 2
        and all(type(end) in (int, float) for end in ends)
        and ends[0] <= ends[1]
    ):
        raise ScenarioError(f"the bounds of {key} are {ends!r}. Give a low and a high, as --bounds {key}=1:5.")
    return Range(float(ends[0]), float(ends[1]))
