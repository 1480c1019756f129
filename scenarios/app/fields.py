"""The fields of the page, made from the keys' own declarations."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args, get_origin

from ..definition.default_ranges import hardware_ranges
from ..definition.keys import bounds_in_words, keys_of
from ..definition.policies import BUILT_IN
from ..definition.scenario import Scenario
from ..definition.unused_keys import unused_keys
from ..definition.writing import as_typed
from ..views.keys import choices_of, label_of, sized
from ..views.wording import number


@dataclass
class Field:
    name: str
    label: str
    value: str = ""
    #: `text`, `slider`, `select`, `radio`, `checkbox` or `file`.
    kind: str = "text"
    unit: str = ""
    hint: str = ""
    #: Labels by value.
    options: Mapping[str, str] = field(default_factory=dict)
    #: What holds while it is empty.
    placeholder: str = ""
    #: A slider's least, most, step and position.
    scale: tuple[float, float, float, float] | None = None
    is_changed: bool = False


class Main(NamedTuple):
    label: str
    #: Where its slider ends. With no `most`, that follows the size of the plant. Any value can be typed.
    least: float = 0
    most: float | None = None
    least_step: float = 0


MAIN = {
    "plant.area_m2": Main("Mesh area"),
    "plant.diameter_m": Main("Diameter"),
    "plant.rotor_area_m2": Main("Rotor area"),
    "plant.rated_power_kw": Main("Rated power"),
    "control.height_m": Main("Working height", 50, 3000),
    "plant.mesh_height_m": Main("Height of the mesh", 1, 20),
    "plant.tether_length_m": Main("Tether length", 100, 4000),
    "plant.balloon_volume_m3": Main("Balloon"),
    "plant.tether_strength_n": Main("Tether strength"),
    "plant.hose_diameter_mm": Main("Bore of the hose"),
    "control.vs_m_s": Main("Reef above", 2, 30),
    "control.vd_m_s": Main("Cut-out wind", 4, 35),
}
CLIMATE = {
    "weather.years": Main("Length of the record", 1, 30, 1),
    "weather.mean_wind_m_s": Main("Mean wind", 1, 20),
    "weather.cloud_cover_pct": Main("Cloud cover", 0, 100),
    "weather.cloud_base_m": Main("Cloud base", 0, 3000),
    "weather.cloud_thickness_m": Main("Cloud thickness", 50, 3000),
    "weather.lwc_g_m3": Main("Water in the cloud", 0, 1),
}
_ALOFT = ("plant.tether_length_m", "control.height_m")
#: These are chosen in other ways.
_NOT_FIELDS = ("plant.kind", "weather.files", "weather.place")


class Fields:
    """Those of a scenario, with what was entered in place of its values."""

    def __init__(self, scenario: Scenario, settings: Mapping[str, str]) -> None:
        self.scenario = scenario
        self.settings = settings
        self._declared = keys_of(scenario.table_types)
        self._idle = unused_keys(scenario)

    def acting(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if key in self._declared and key not in self._idle and key not in _NOT_FIELDS]

    def table(self, name: str) -> list[Field]:
        """The keys of a table that bear on this plant and its weather."""
        guessed = hardware_ranges(self.scenario)
        in_use = self.scenario.tables_in_use(finds_files=False).get(name, {})
        fields = [self.plain(key) for key in self.acting(f"{name}.{key}" for key in in_use)]
        for each in fields:
            bounds = bounds_in_words(self._declared[each.name])
            guess = guessed.get(each.name)
            each.hint = f"{each.name}: {each.hint}." + f" {bounds.capitalize()}." * bool(bounds)
            if guess:
                each.hint += f" Likely {number(guess.spread.low)} to {number(guess.spread.high)} ({guess.source})."
        return fields

    def plain(self, key: str, label: str | None = None) -> Field:
        declared = self._declared[key]
        value = self.scenario.value(key)
        text = self.settings.get(key, "none" if value is None else as_typed(value))
        own_label, unit = label_of(key)
        made = Field(key, label or own_label, text, unit=unit, hint=declared.metadata["description"])
        made.is_changed = key in self.settings
        if declared.type is bool:
            made.kind = "checkbox"
            made.value = text.lower()
        elif options := _options(key, declared, self.scenario):
            made.kind = "select"
            made.options = {each: each for each in (*options, text)}
        elif text == "none":
            made.value = ""
            made.placeholder = "none"
        return made


class Sliders:
    """Their ends follow the scenario that they start from, and move only to take in a value that lies beyond."""

    def __init__(self, mains: Mapping[str, Main], start: Scenario) -> None:
        self._mains = mains
        self._ends = dict[str, float]()
        #: What the design has worked out for keys that have no value.
        self.sizes = sized(start)
        for key in mains.keys() & keys_of(start.table_types).keys():
            first = start.value(key) or self.sizes.get(key, 0)
            most = mains[key].most
            is_lacking = key in _ALOFT and start.plant.standing_height_m
            if (first or most) and not is_lacking:
                self._ends[key] = most or 4 * first

    def fields(self, of: Fields) -> list[Field]:
        return [self._slider(key, of) for key in of.acting(self._mains) if key in self._ends]

    def _slider(self, key: str, of: Fields) -> Field:
        main = self._mains[key]
        value = of.scenario.value(key)
        at = self.sizes.get(key, self._ends[key]) if value is None else value
        made = of.plain(key, main.label)
        made.kind = "slider"
        made.hint = ""
        if not made.value and key in self.sizes:
            made.placeholder = f"auto: {number(self.sizes[key])}"
        step = _round_step(self._ends[key] / 100)
        if at > self._ends[key] + step:
            self._ends[key] = 1.5 * at
            step = _round_step(1.5 * at / 100)
        step = max(step, main.least_step)
        made.scale = main.least if main.most else step, round(math.ceil(self._ends[key] / step) * step, 9), step, at
        return made


def _options(key: str, declared: dataclasses.Field, scenario: Scenario) -> list[str]:
    kinds = (declared.type, *get_args(declared.type))
    literals = [option for each in kinds if get_origin(each) is Literal for option in get_args(each)]
    if literals:
        return ["none"] * (type(None) in kinds) + literals
    return list(BUILT_IN) if key == "control.policy" else choices_of(key, scenario)


def _round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no more than this."""
    power = 10 ** math.floor(math.log10(most))
    return round(max(each for each in (1, 2, 5) if each * power <= most * (1 + 1e-9)) * power, 12)
