"""The designs among which a search looks."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from airhes_model import COLLECTORS
from airhes_model.basics import Floats

from ...errors import ScenarioError
from ...files.keys import keys_of, nearest
from ...scenario import Scenario
from ...uncertainty import by_key

#: Stand-ins for keys: whether there is reefing, and the kite's area as a share of the collector's.
_REEFS, _KITE_SHARE = "reefs", "kite_share"
#: Each of these sizes is searched through the factor that derives it, unless it has bounds of its own.
_DERIVED_BY = {
    "plant.balloon_volume_m3": "plant.balloon_factor",
    "plant.tether_strength_n": "constants.tension_safety_factor",
}
_THRESHOLDS = ("control.vm_m_s", "control.vs_m_s", "control.vd_m_s", "control.vr_m_s")
_HIGHEST_WIND_M_S = 50.0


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
    choices: dict[str, list[Any]]
    #: Keys that every design sets alike.
    constant: dict[str, Any]
    #: Whether, as in the paper, a plant that reefs stays up to the highest wind.
    reefs_or_descends: bool = False

    def families(self) -> Iterator[dict[str, Any]]:
        """Each combination of the choices that can be built."""
        for values in product(*self.choices.values()):
            family = dict(zip(self.choices, values, strict=True))
            if (
                not self.choices
                or self._material(family).can_hang
                or self._value(family, "control.angle") != "free-hanging"
            ):
                yield family

    def overrides(self, family: dict[str, Any], shares: Floats) -> dict[str, Any]:
        """The keys of the design at a point of the unit cube, or of many, on (range, design)."""
        keys = (
            self.constant
            | family
            | {key: each.at(share) for (key, each), share in zip(self.ranges.items(), shares, strict=True)}
        )
        if _KITE_SHARE in keys:
            keys["plant.kite_area_m2"] = keys.pop(_KITE_SHARE) ** 2 * self._value(keys, "plant.area_m2")
        if _REEFS in keys and not keys.pop(_REEFS):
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
            hangs = self._value(keys, "control.angle") == "free-hanging"
            keys["plant.angle_deg"] = steepest if hangs else np.minimum(keys["plant.angle_deg"], steepest)
        if "control.height_m" in keys:
            keys["control.height_m"] = np.minimum(keys["control.height_m"], self._value(keys, "plant.tether_length_m"))
        return keys

    def _value(self, keys: dict[str, Any], key: str) -> Any:
        return keys[key] if key in keys else self.scenario.value(key)

    def _material(self, keys: dict[str, Any]) -> Any:
        collector = self._value(keys, "plant.collector")
        return COLLECTORS[collector] if isinstance(collector, str) else collector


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
        key = {_REEFS: "control.vs_m_s", _KITE_SHARE: "plant.kite_area_m2"}.get(key, key)
        return not {key, key.partition(".")[0]} & set(scenario.optimize.fix)

    if clash := [key for key in bounds if not is_free(key)]:
        raise ScenarioError(f"{clash[0]} is both held and given bounds. Take one of the two away.")
    ranges, choices, constant = _defaults(scenario, simulated)
    ranges = {key: each for key, each in ranges.items() if is_free(key)}
    choices = {
        key: each
        for key, each in choices.items()
        if is_free(key) and not (key == _REEFS and "control.vs_m_s" in bounds)
    }
    constant = {key: value for key, value in constant.items() if is_free(key) and key not in bounds}
    for size, factor in _DERIVED_BY.items():
        if size in known and (size in bounds or not is_free(size) or not is_free(factor)):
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
        ranges.pop(_KITE_SHARE, None)
    is_paper = (
        not simulated and getattr(scenario.design, "method", "") == "paper" and bool(known.keys() >= set(_THRESHOLDS))
    )
    ranges = {key: each._replace(is_whole=is_paper and key in _THRESHOLDS) for key, each in (ranges | bounds).items()}
    if not ranges:
        raise ScenarioError("every key of the search is held. Hold fewer, or free one with --bounds KEY=LOW:HIGH.")
    return Space(
        scenario,
        ranges,
        choices,
        constant,
        is_paper and _REEFS in choices and "control.vd_m_s" in ranges.keys() - bounds,
    )


def _defaults(scenario: Scenario, simulated: bool) -> tuple[dict[str, Range], dict[str, list[Any]], dict[str, Any]]:
    """The paper's nine parameters. On simulated weather, also the sizes that it derives and the working height."""
    plant, control = scenario.plant, scenario.control
    slowest = control.vr_m_s + 1 + 2 * control.relaunch_margin_m_s
    ranges = {
        "control.vm_m_s": Range(1, _HIGHEST_WIND_M_S),
        "control.vs_m_s": Range(1, _HIGHEST_WIND_M_S),
        "control.vd_m_s": Range(np.ceil(slowest), max(_HIGHEST_WIND_M_S, slowest)),
        "plant.angle_deg": Range(9.01 if simulated else 1, 90),
        "plant.weight_factor": Range(2, 10),
    }
    choices: dict[str, list[Any]] = {"control.angle": ["fixed", "regulated", "free-hanging"], _REEFS: [False, True]}
    if isinstance(plant.collector, str):
        choices["plant.collector"] = list(COLLECTORS)
    constant = dict.fromkeys(["plant.hose_diameter_mm", *_DERIVED_BY])
    if scenario.optimize.least_water_m3_per_day:
        like_m2 = plant.area_m2 * scenario.optimize.least_water_m3_per_day / (24 * scenario.built.rated_output or 1)
        ranges["plant.area_m2"] = Range(like_m2 / 4, like_m2 * (10 if simulated else 4))
    if plant.tether_length_m:
        ranges |= {"plant.tether_length_m": Range(control.height_m, control.height_m * 7 / 3), _KITE_SHARE: Range(0, 1)}
        if plant.balloon_factor:
            ranges["plant.balloon_factor"] = Range(1, 10)
        if not simulated:
            ranges["plant.head_loss_pct"] = Range(1, 100)
        else:
            bore_mm = scenario.built.design.hose_diameter_mm
            ranges["plant.tether_length_m"] = Range(control.height_m / 3, control.height_m * 7 / 3)
            ranges["plant.hose_diameter_mm"] = Range(bore_mm / 2, bore_mm * 5)
            ranges["control.height_m"] = Range(control.height_m / 5, control.height_m * 1.7)
    if simulated:
        ranges["constants.tension_safety_factor"] = Range(1, 10)
    return ranges, choices, constant


def _range(key: str, ends: Any) -> Range:
    ends = [ends.get("low"), ends.get("high")] if isinstance(ends, dict) else ends
    if not (
        isinstance(ends, list | tuple)
        and len(ends) == 2
        and all(type(end) in (int, float) for end in ends)
        and ends[0] <= ends[1]
    ):
        raise ScenarioError(f"the bounds of {key} are {ends!r}. Give a low and a high, as --bounds {key}=1:5.")
    return Range(float(ends[0]), float(ends[1]))
