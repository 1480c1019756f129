"""The design space of an optimisation: which keys vary, between which bounds, and how they constrain each other.

Each kind of plant offers a default space. The user narrows it with `optimize.fix`, and widens it with
`optimize.bounds`.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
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
_BORE = "plant.hose_diameter_mm"
_HEIGHT = "control.height_m"
_LENGTH = "plant.tether_length_m"
#: Any wind leans a tether, so one that is no longer than the height never reaches it. The closed form has the lean
#: in its head; a run lets the plant sink instead.
_LEAST_STRETCH = 1.05


class Range(NamedTuple):
    """The bounds of a continuous variable. If `is_whole`, it takes whole numbers only."""

    low: float
    high: float
    is_whole: bool = False

    def at(self, share: Floats) -> Floats:
        """The value at a share of the range. One that spans a factor of ten or more is even in its logarithm."""
        share = np.clip(share, 0, 1)
        if self.is_whole:
            return np.round(self.low + (self.high - self.low) * share)
        if self.high >= 10 * self.low > 0:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share


@dataclass(frozen=True)
class Space:
    """The variables of a search: continuous `ranges`, and discrete `choices`."""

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
        """The scenario keys at a point of the unit cube, or at many points on (range, design).

        Keys are made consistent: no threshold lies above the cut-out speed, and the tether reaches the height.
        """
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
        for key in ("control.vm_m_s", "control.vs_m_s"):
            if keys.get(key) is not None:
                keys[key] = np.minimum(keys[key], self._value(keys, "control.vd_m_s"))
        if "plant.angle_deg" in keys:
            steepest = self._material(keys).angle_deg[-1]
            keys["plant.angle_deg"] = steepest if self._hangs(keys) else np.minimum(keys["plant.angle_deg"], steepest)
        return keys | self._within_reach(keys)

    def _within_reach(self, keys: Data) -> Data:
        """Leave the tether its slack: lower the height as far as its range allows, then lengthen the tether."""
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
    """The default space of the scenario's plant, less the keys that are fixed, with the user's bounds."""
    known = keys_of(scenario.table_types)
    fixed = scenario.optimize.fix
    bounds = _user_bounds(scenario)
    is_free = partial(_is_free, scenario)
    default = scenario.kind.search(scenario, scenario.built, simulated)
    ranges = {key: Range(*ends) for key, ends in default.ranges.items() if is_free(key)}
    choices = {key: values for key, values in default.choices.items() if is_free(key)}
    constant = {key: value for key, value in default.constant.items() if is_free(key) and key not in bounds}

    for size, factor in _DERIVED_BY.items():
        is_derived = size not in bounds and is_free(size) and is_free(factor)
        if {size, factor} <= known.keys() and not is_derived:
            ranges.pop(factor, None)
            constant.pop(size, None)
            if size in fixed:
                constant[size] = getattr(scenario.built.design, size.partition(".")[2])
    if _BORE in known and not simulated and _BORE not in constant:
        ranges.pop("plant.head_loss_pct", None)  # With a given bore, the closed form would take any loss on trust.
    if _BORE in fixed:
        constant[_BORE] = scenario.built.design.hose_diameter_mm
    if "control.vs_m_s" in bounds:
        choices.pop(REEFS, None)
    if "control.vm_m_s" not in ranges and "control.vm_m_s" not in bounds:
        choices.pop("control.angle", None)
    if "plant.kite_area_m2" in bounds:
        ranges.pop(KITE_SHARE, None)

    # The paper's method sums over whole wind speeds, so its thresholds are whole numbers.
    is_paper = not simulated and getattr(scenario.design, "method", "") == "paper" and known.keys() >= set(_THRESHOLDS)
    ranges = {key: each._replace(is_whole=is_paper and key in _THRESHOLDS) for key, each in (ranges | bounds).items()}
    if not ranges:
        raise ScenarioError("every key of the search is held. Hold fewer, or free one with --bounds KEY=LOW:HIGH.")
    reefs_or_descends = is_paper and REEFS in choices and "control.vd_m_s" in ranges.keys() - bounds
    return Space(scenario, ranges, choices, constant, reefs_or_descends, _LEAST_STRETCH if simulated else 1.0)


def _is_free(scenario: Scenario, variable: str) -> bool:
    """Whether `optimize.fix` names neither a variable's key nor its table."""
    key = {REEFS: "control.vs_m_s", KITE_SHARE: "plant.kite_area_m2"}.get(variable, variable)
    table = key.partition(".")[0]
    return key not in scenario.optimize.fix and table not in scenario.optimize.fix


def _user_bounds(scenario: Scenario) -> dict[str, Range]:
    """Read `optimize.bounds`, and check it together with `optimize.fix`."""
    known = keys_of(scenario.table_types)
    for name in scenario.optimize.fix:
        if name not in known and name not in scenario.table_types:
            raise ScenarioError(
                f"{name} is no key or table to hold. Did you mean {nearest(name, [*known, *scenario.table_types])}?"
            )
    given = by_key(scenario.optimize.bounds, "optimize.bounds", known)
    bounds = {key: _range(key, ends) for key, ends in given.items()}
    for key in bounds:
        if not _is_free(scenario, key):
            raise ScenarioError(f"{key} is both held and given bounds. Take one of the two away.")
    return bounds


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
