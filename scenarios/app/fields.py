"""The fields of the page, made from the keys' own declarations."""

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple, get_args, get_origin

from airhes_base.shell import set_text

from ..definition.default_ranges import hardware_ranges
from ..definition.keys import bounds_in_words, keys_of
from ..definition.layers import UNSET
from ..definition.policies import BUILT_IN
from ..definition.scenario import Scenario
from ..definition.unused_keys import unused_keys
from ..definition.writing import as_typed
from ..views.keys import choices_of, label_of, sized
from ..views.wording import number


class Scale(NamedTuple):
    """The ends, the step and the position of a slider."""

    least: float
    most: float
    step: float
    position: float


@dataclass
class Field:
    """One field of a form, as the macro `field` of `parts.html` shows it."""

    name: str
    label: str
    value: str = ""
    #: `text`, `slider`, `select`, `radio`, `checkbox` or `file`.
    kind: str = "text"
    unit: str = ""
    hint: str = ""
    #: Labels by value. For a field of files, those that were dropped.
    options: Mapping[str, str] = field(default_factory=dict)
    #: What holds while it is empty.
    placeholder: str = ""
    scale: Scale | None = None
    is_changed: bool = False
    #: For a field of files, the settings that were made for them.
    answers: Mapping[str, str] = field(default_factory=dict)


class Main(NamedTuple):
    """A key that has a slider."""

    label: str
    #: Where its slider ends. With no `most`, that follows the size of the plant. Any value can be typed.
    least: float = 0
    most: float | None = None
    least_step: float = 0
    hint: str = ""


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
    "weather.cloud_cover_pct": Main("Cloud cover", 0, 100, hint="Its seasonal and daily swings shrink to fit."),
    "weather.cloud_base_m": Main("Cloud base", 0, 3000),
    "weather.cloud_thickness_m": Main("Cloud thickness", 50, 3000),
    "weather.lwc_g_m3": Main("Water in the cloud", 0, 1),
}
_ALOFT = ("plant.tether_length_m", "control.height_m")
#: These are chosen in other ways.
_NOT_FIELDS = ("plant.kind", "weather.files", "weather.place")
#: Keys under these hold names of columns and units.
_TABLES_OF_NAMES = ("weather.names.", "weather.units.")

#: A shift as people write it: "8-18", "8, 18" or "08:00 to 17:30".
_SHIFT = re.compile(r"(\d\d?)(?::([0-5]\d))?\s*(?:[-,\u2013]|to)\s*(\d\d?)(?::([0-5]\d))?")


class Fields:
    """Makes the fields of a scenario's keys, with what was entered in place of its values."""

    def __init__(self, scenario: Scenario, settings: Mapping[str, str]) -> None:
        self.scenario = scenario
        self.settings = settings
        self._declared = keys_of(scenario.table_types)
        self._unused = unused_keys(scenario)

    def acting(self, keys: Iterable[str]) -> list[str]:
        return [key for key in keys if key in self._declared and key not in self._unused and key not in _NOT_FIELDS]

    def table(self, name: str) -> list[Field]:
        """The keys of a table that bear on this plant and its weather."""
        ranges = hardware_ranges(self.scenario)
        in_use = self.scenario.tables_in_use(finds_files=False).get(name, {})
        fields = [self.plain(key) for key in self.acting(f"{name}.{key}" for key in in_use)]
        for each in fields:
            each.hint = f"{each.name}: {each.hint}."
            bounds = bounds_in_words(self._declared[each.name])
            if bounds:
                each.hint += f" {bounds.capitalize()}."
            likely = ranges.get(each.name)
            if likely:
                each.hint += f" Likely {number(likely.spread.low)} to {number(likely.spread.high)} ({likely.source})."
        return fields

    def plain(self, key: str, label: str | None = None) -> Field:
        """The field of one key. A box that was emptied shows, in grey, the default that is used."""
        declared = self._declared[key]
        value = self.scenario.value(key)
        used = UNSET if value is None else as_typed(value)
        text = self.settings.get(key, used)
        is_unset = text.lower() == UNSET
        own_label, unit = label_of(key)
        made = Field(key, label or own_label, text, unit=unit, hint=declared.metadata["description"])
        made.is_changed = key in self.settings
        options = _options(key, declared, self.scenario)
        if is_unset and (options or declared.type is bool):
            made.value = used
        if declared.type is bool:
            made.kind = "checkbox"
            made.value = made.value.lower()
        elif options:
            made.kind = "select"
            made.options = {each: each for each in (*options, made.value)}
        elif is_unset:
            made.value = ""
            made.placeholder = "not set" if value is None else f"default: {used}"
        return made


def as_setting(key: str, typed: str, scenario: Scenario) -> str:
    """What is typed in a key's box, as it stands after `--set key=`. A name such as the station 1.10 stays text."""
    text = typed.strip()
    if not text:
        return UNSET
    hours = _SHIFT.fullmatch(text) if key == "crew.shift" else None
    if hours:
        start_h, start_min, end_h, end_min = (float(each or 0) for each in hours.groups())
        return f"[{start_h + start_min / 60:g}, {end_h + end_min / 60:g}]"
    declared = keys_of(scenario.table_types).get(key)
    holds_text = key.startswith(_TABLES_OF_NAMES) or (declared is not None and declared.type in (str, str | None))
    return set_text(text) if holds_text and not text.startswith('"') else text


class Sliders:
    """The sliders for the main keys. Their ends follow a plant's first size, and stretch while a value lies beyond."""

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
        end = self._ends[key]
        value = of.scenario.value(key)
        position = self.sizes.get(key, end) if value is None else value
        if position > end + _round_step(end / 100):
            end = 1.5 * position
        step = max(_round_step(end / 100), main.least_step)
        least = main.least if main.most else step
        most = round(math.ceil(end / step) * step, 9)
        made = dataclasses.replace(of.plain(key, main.label), kind="slider", hint=main.hint)
        made.scale = Scale(least, most, step, position)
        if value is None and key in self.sizes:
            made.placeholder = f"auto: {number(self.sizes[key])}"
        return made


def _options(key: str, declared: dataclasses.Field, scenario: Scenario) -> list[str]:
    kinds = (declared.type, *get_args(declared.type))
    literals = [option for each in kinds if get_origin(each) is Literal for option in get_args(each)]
    if literals:
        return [UNSET, *literals] if type(None) in kinds else literals
    return list(BUILT_IN) if key == "control.policy" else choices_of(key, scenario)


def _round_step(most: float) -> float:
    """The largest of 1, 2 and 5 times a power of ten that is no more than this."""
    power = 10 ** math.floor(math.log10(most))
    return round(max(each for each in (1, 2, 5) if each * power <= most * (1 + 1e-9)) * power, 12)
